//! A fault that `check` finds in a file.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::error::{Error, ErrorKind, Result};
use super::words::count;

/// How much a finding or a notice matters.
#[derive(
    Clone, Copy, Debug, Deserialize, Eq, Hash, JsonSchema, Ord, PartialEq, PartialOrd, Serialize,
)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Level {
    /// Worth knowing; nothing is wrong.
    Info,
    /// Probably a mistake.
    Warning,
    /// Certainly a mistake.
    Error,
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Info => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

/// One fault of a file, with its place.
#[derive(Clone, Debug, Eq, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// A stable name for the kind of fault, such as `missing-entry`.
    pub code: &'static str,
    /// How much it matters.
    pub level: Level,
    /// The entry, when the file is an archive.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub entry: Option<String>,
    /// The JSON path, such as `$.tiles[3].z`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub path: Option<String>,
    /// The line, counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    /// What is wrong, and how to mend it.
    pub message: String,
}

impl Finding {
    pub(crate) fn new(level: Level, code: &'static str, message: impl Into<String>) -> Self {
        Self { code, level, entry: None, path: None, line: None, message: message.into() }
    }

    pub(crate) fn error(code: &'static str, message: impl Into<String>) -> Self {
        Self::new(Level::Error, code, message)
    }

    pub(crate) fn warning(code: &'static str, message: impl Into<String>) -> Self {
        Self::new(Level::Warning, code, message)
    }

    /// A failure to read one part of a file, so that checking can go on with the rest.
    pub(crate) fn from_error(code: &'static str, error: &Error) -> Self {
        Self {
            entry: error.entry().map(str::to_owned),
            line: error.line(),
            ..Self::error(code, format!("{}. {}", error.reason(), error.remedy()))
        }
    }

    pub(crate) fn in_entry(self, entry: impl Into<String>) -> Self {
        Self { entry: Some(entry.into()), ..self }
    }

    pub(crate) fn at_path(self, path: impl Into<String>) -> Self {
        Self { path: Some(path.into()), ..self }
    }

    pub(crate) fn at_line(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }

    /// The entry, line and path, as far as they are known.
    pub(crate) fn place(&self) -> String {
        let line = self.line.map(|line| format!("line {line}"));
        [self.entry.clone(), line, self.path.clone()]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(", ")
    }
}

/// Fails with the errors among the findings, if there are any. `refusal` leads up to their count:
/// `not packed, because it has`.
pub(crate) fn refuse_errors<'a>(
    findings: impl IntoIterator<Item = &'a Finding>,
    kind: ErrorKind,
    refusal: &str,
    remedy: &str,
) -> Result<()> {
    let errors = findings.into_iter().filter(|finding| finding.level == Level::Error);
    let errors: Vec<_> = errors.map(|finding| format!("{finding} [{}]", finding.code)).collect();
    if errors.is_empty() {
        return Ok(());
    }
    Err(Error::new(kind, format!("{refusal} {}", count(errors.len(), "error")), remedy)
        .with_details(errors))
}

/// The place, then the message.
impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = self.place();
        let colon = if place.is_empty() { "" } else { ": " };
        f.write_str(&super::words::printable(&format!("{place}{colon}{}", self.message)))
    }
}
