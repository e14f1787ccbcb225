//! The one error type: a file, a place in it, a cause and a remedy.

use std::fmt;
use std::io;
use std::panic::AssertUnwindSafe;
use std::path::Path;
use std::sync::Arc;

pub(crate) use super::setting::Setting;
use super::words::printable;

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A longer list of details is cut short in print.
const MAX_DETAILS_SHOWN: usize = 20;

/// What sort of failure an [`Error`] is.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read or written.
    Io,
    /// An input is malformed, or is not the kind of file expected.
    Invalid,
    /// An input is past a documented limit.
    Limit,
    /// The options are incomplete, or do not fit the input.
    Usage,
    /// The input was understood, and its errors forbid the work.
    Blocked,
    /// The state has changed since the plan was made.
    Stale,
}

/// Why something could not be done.
///
/// It prints as the place and the cause, then the remedy on a line of its own. Control
/// characters from the input are escaped, so the text is safe to show on a terminal.
#[derive(Clone, Debug)]
pub struct Error(Box<Parts>);

#[derive(Clone, Debug)]
struct Parts {
    kind: ErrorKind,
    file: Option<String>,
    entry: Option<String>,
    line: Option<usize>,
    column: Option<usize>,
    cause: String,
    details: Vec<String>,
    remedy: String,
    settings: Vec<Setting>,
    source: Option<SharedError>,
}

/// The error underneath. It is shared and never changed, so [`Error`] can be cloned and is
/// unwind safe, as `io::Error` is not.
type SharedError = Arc<AssertUnwindSafe<Box<dyn std::error::Error + Send + Sync>>>;

impl Error {
    pub(crate) fn new(
        kind: ErrorKind,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Self {
        Self(Box::new(Parts {
            kind,
            file: None,
            entry: None,
            line: None,
            column: None,
            cause: cause.into(),
            details: Vec::new(),
            remedy: remedy.into(),
            settings: Vec::new(),
            source: None,
        }))
    }

    pub(crate) fn invalid(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, cause, remedy)
    }

    pub(crate) fn limit(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, cause, remedy)
    }

    pub(crate) fn usage(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, cause, remedy)
    }

    pub(crate) fn reading(path: &Path, error: &io::Error) -> Self {
        let (cause, remedy) = match error.kind() {
            io::ErrorKind::NotFound => {
                ("there is no such file".into(), "Check the name and the folder.")
            }
            io::ErrorKind::IsADirectory => {
                ("expected a file, but found a folder".into(), "Name a file in it.")
            }
            _ => (
                format!("cannot read it: {error}"),
                "Check that the file is there and that you may read it.",
            ),
        };
        Self::new(ErrorKind::Io, cause, remedy).caused_by(copy_of(error)).in_file(path)
    }

    pub(crate) fn writing(path: &Path, error: &io::Error) -> Self {
        let (cause, remedy) = match error.kind() {
            io::ErrorKind::NotFound => {
                ("its folder does not exist".into(), "Create the folder, or choose another.")
            }
            io::ErrorKind::StorageFull
            | io::ErrorKind::QuotaExceeded
            | io::ErrorKind::FileTooLarge => {
                (error.to_string(), "Free some space, or choose another disk. Nothing was changed.")
            }
            _ => (error.to_string(), "Choose a place where you may write. Nothing was changed."),
        };
        Self::new(ErrorKind::Io, format!("cannot write it: {cause}"), remedy)
            .caused_by(copy_of(error))
            .in_file(path)
    }

    /// Points at a setting that would help. The remedy says in words what to do with it.
    pub(crate) fn suggesting(mut self, setting: Setting) -> Self {
        if !self.0.settings.contains(&setting) {
            self.0.settings.push(setting);
        }
        self
    }

    /// Keeps the error underneath, for [`std::error::Error::source`].
    pub(crate) fn caused_by(
        mut self,
        source: impl std::error::Error + Send + Sync + 'static,
    ) -> Self {
        self.0.source = Some(Arc::new(AssertUnwindSafe(Box::new(source))));
        self
    }

    /// Names the file, unless a deeper caller already has.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.0.file.get_or_insert_with(|| path.display().to_string());
        self
    }

    pub(crate) fn in_file_if_known(self, path: Option<&Path>) -> Self {
        match path {
            Some(path) => self.in_file(path),
            None => self,
        }
    }

    /// Calls a temporary file by the name of the file it stands for.
    pub(crate) fn renaming(mut self, temporary: &Path, known_as: &Path) -> Self {
        self.0.file.take_if(|file| *file == temporary.display().to_string());
        self.in_file(known_as)
    }

    /// Names the entry of an archive, unless a deeper caller already has.
    pub(crate) fn in_entry(mut self, entry: &str) -> Self {
        self.0.entry.get_or_insert_with(|| entry.to_owned());
        self
    }

    pub(crate) fn at_line(mut self, line: usize) -> Self {
        self.0.line = Some(line);
        self.0.column = None;
        self
    }

    pub(crate) fn at(mut self, line: usize, column: usize) -> Self {
        self.0.line = Some(line);
        self.0.column = Some(column);
        self
    }

    /// Lists the particulars under the cause, one a line.
    pub(crate) fn with_details(mut self, details: Vec<String>) -> Self {
        self.0.details = details;
        self
    }

    /// What sort of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The file at fault, if one is known.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The entry at fault, when the file is an archive.
    pub fn entry(&self) -> Option<&str> {
        self.0.entry.as_deref()
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// The column at fault, counted from 1.
    pub fn column(&self) -> Option<usize> {
        self.0.column
    }

    /// What went wrong, without the place or the remedy.
    pub fn reason(&self) -> &str {
        &self.0.cause
    }

    /// The particulars of the reason, such as each fault that was found. Print shows the first 20.
    pub fn details(&self) -> &[String] {
        &self.0.details
    }

    /// What to do about it.
    pub fn remedy(&self) -> &str {
        &self.0.remedy
    }

    /// The settings that the remedy speaks of, for a program to show its own controls for them.
    pub fn settings(&self) -> &[Setting] {
        &self.0.settings
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = &*self.0;
        let names: Vec<_> =
            [&parts.file, &parts.entry].into_iter().flatten().map(|name| printable(name)).collect();
        let mut place = names.join(": ");
        if let Some(line) = parts.line {
            place += &format!("{}line {line}", if place.is_empty() { "" } else { ", " });
        }
        if let Some(column) = parts.column {
            place += &format!(", column {column}");
        }
        if !place.is_empty() {
            write!(f, "{place}: ")?;
        }
        write!(f, "{}", printable(&parts.cause))?;
        for detail in parts.details.iter().take(MAX_DETAILS_SHOWN) {
            write!(f, "\n  - {}", printable(detail))?;
        }
        if let hidden @ 1.. = parts.details.len().saturating_sub(MAX_DETAILS_SHOWN) {
            write!(f, "\n  - and {hidden} more")?;
        }
        write!(f, "\n  help: {}", printable(&parts.remedy))
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.0.source.as_ref()?.0.as_ref())
    }
}

/// `io::Error` has no `clone`. This keeps its kind, its code and its words.
fn copy_of(error: &io::Error) -> io::Error {
    match error.raw_os_error() {
        Some(code) => io::Error::from_raw_os_error(code),
        None => io::Error::new(error.kind(), error.to_string()),
    }
}
