//! A command that the program suggests, as a shell takes it.

use std::ffi::OsString;
use std::fmt;
use std::path::Path;

use os_display::Quotable;

/// The words after `tapdiff`.
pub(super) struct CommandLine(pub Vec<OsString>);

impl CommandLine {
    pub fn new(command: &str) -> Self {
        Self(vec![command.into()])
    }

    /// A file as an argument of its own. Standard input cannot be given again, and is `stand_in`.
    pub fn operand(&mut self, file: &Path, stand_in: &str) {
        if file == Path::new("-") {
            self.0.push(stand_in.into());
        } else if file.to_string_lossy().starts_with('-') {
            self.0.push(Path::new(".").join(file).into());
        } else {
            self.0.push(file.into());
        }
    }

    /// The two are joined where the value would pass for another option.
    pub fn option(&mut self, name: &str, value: impl Into<OsString>) {
        let value = value.into();
        if value.to_string_lossy().starts_with('-') {
            self.0.push(OsString::from_iter([format!("--{name}=").into(), value]));
        } else {
            self.0.extend([format!("--{name}").into(), value]);
        }
    }

    pub fn option_if_given(&mut self, name: &str, value: Option<impl Into<OsString>>) {
        if let Some(value) = value {
            self.option(name, value);
        }
    }

    pub fn flag(&mut self, name: &str, is_set: bool) {
        if is_set {
            self.0.push(format!("--{name}").into());
        }
    }
}

impl fmt::Display for CommandLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("tapdiff")?;
        self.0.iter().try_for_each(|word| write!(f, " {}", word.maybe_quote()))
    }
}
