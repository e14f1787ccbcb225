//! The `apply` command that the review page offers.

use std::ffi::OsString;
use std::path::Path;

use os_display::Quotable;

use super::{Planned, Planning};
use crate::formats::{Kind, State};

impl Planning {
    /// The command that applies what this run planned, without its selection. A plan that was
    /// `saved` is preferred to its drawing, which may be edited again in the meantime.
    pub fn apply_command(&self, file: &Path, saved: Option<&Path>, planned: &Planned) -> String {
        let file = if file == Path::new("-") { Path::new("EDITED.svg") } else { file };
        let saved = saved.filter(|_| self.state.is_some());
        let source = saved.unwrap_or(file);
        let source = if source.to_string_lossy().starts_with('-') {
            Path::new(".").join(source)
        } else {
            source.into()
        };

        let mut words: Vec<OsString> = vec!["tapdiff".into(), "apply".into(), source.into()];
        words.extend(self.state.iter().flat_map(|state| option("state", state.into())));
        words.extend(if saved.is_some() { Vec::new() } else { self.reading.arguments() });
        words.extend(flags([("strict", self.strict), ("force", self.force)]));
        words.extend(option("output", self.result_name(file, planned)));
        words.iter().map(|word| word.maybe_quote().to_string()).collect::<Vec<_>>().join(" ")
    }

    /// A file of the state's kind: `state-applied.json`. *Restore* in the app asks for a `.zip`.
    fn result_name(&self, file: &Path, planned: &Planned) -> OsString {
        let mut name = self
            .state
            .as_deref()
            .filter(|state| state.is_file())
            .unwrap_or(file)
            .file_stem()
            .unwrap_or_default()
            .to_owned();
        name.push(match planned.state.as_ref().map(State::kind) {
            Some(Kind::Tapmap) => "-applied.zip",
            Some(Kind::State) => "-applied.json",
            _ => "-applied.svg",
        });
        name
    }
}

/// An option and its value, joined where the value would pass for another option.
pub(super) fn option(name: &str, value: OsString) -> Vec<OsString> {
    if value.to_string_lossy().starts_with('-') {
        vec![OsString::from_iter([format!("--{name}=").into(), value])]
    } else {
        vec![format!("--{name}").into(), value]
    }
}

pub(super) fn flags<const N: usize>(flags: [(&str, bool); N]) -> impl Iterator<Item = OsString> {
    flags.into_iter().filter(|(_, is_set)| *is_set).map(|(name, _)| format!("--{name}").into())
}
