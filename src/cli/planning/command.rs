//! The `apply` command that the review page offers.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use os_display::Quotable;

use super::Planning;
use crate::job::{Output, Planned};

impl Planning {
    /// The command that applies what this run planned, without its selection. A plan that was
    /// `saved` is preferred to its drawing, which may be edited again in the meantime.
    pub fn apply_command(&self, file: &Path, saved: Option<&Path>, planned: &Planned) -> String {
        // A saved plan can be applied only to a state.
        let saved = if self.state.is_some() { saved } else { None };
        let source = operand(saved.unwrap_or(file), "EDITED.svg");
        let mut words: Vec<OsString> = vec!["tapdiff".into(), "apply".into(), source];
        if let Some(state) = &self.state {
            words.extend(option("state", state.into()));
        }
        if saved.is_none() {
            words.extend(self.reading.arguments());
        }
        words.extend(self.choosing.gate_flags());
        let file = PathBuf::from(operand(file, "EDITED.svg"));
        let mut folder = file.file_stem().unwrap_or_default().to_owned();
        folder.push("-for-app");
        words.extend(option("for-app", folder));
        // A file of the state's kind too, but no backup: the app loses data when it takes one.
        let of_state = planned.state().and_then(|state| Output::of_kind(state.kind()));
        if let output @ (Output::Svg | Output::State) = of_state.unwrap_or(Output::Svg) {
            words.extend(option("output", planned.file_name(output).into()));
        }
        words.extend(option("expect", planned.plan().digest().into()));
        quoted(&words)
    }
}

/// The words as a shell takes them.
pub(in crate::cli) fn quoted(words: &[OsString]) -> String {
    let quoted: Vec<_> = words.iter().map(|word| word.maybe_quote().to_string()).collect();
    quoted.join(" ")
}

/// A file as an argument of its own. Standard input cannot be given again, and is `stand_in`.
pub(in crate::cli) fn operand(file: &Path, stand_in: &str) -> OsString {
    if file == Path::new("-") {
        stand_in.into()
    } else if file.to_string_lossy().starts_with('-') {
        Path::new(".").join(file).into()
    } else {
        file.into()
    }
}

/// An option and its value, joined where the value would pass for another option.
pub(in crate::cli) fn option(name: &str, value: OsString) -> Vec<OsString> {
    if value.to_string_lossy().starts_with('-') {
        vec![OsString::from_iter([format!("--{name}=").into(), value])]
    } else {
        vec![format!("--{name}").into(), value]
    }
}

pub(in crate::cli) fn flags<const N: usize>(
    flags: [(&str, bool); N],
) -> impl Iterator<Item = OsString> {
    flags.into_iter().filter(|(_, is_set)| *is_set).map(|(name, _)| format!("--{name}").into())
}
