//! What commands take from outside their arguments: the time, and standard input.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use jiff::Timestamp;
use tempfile::TempPath;

use crate::base::error::{Error, Result};
use crate::job::Input;

/// The time in whole seconds: `SOURCE_DATE_EPOCH` if it is set, so that output can be reproduced.
pub(super) fn now() -> Result<Timestamp> {
    let clock = || Timestamp::from_second(Timestamp::now().as_second()).unwrap_or_default();
    Ok(source_date()?.unwrap_or_else(clock))
}

/// `SOURCE_DATE_EPOCH`, if it is set.
pub(super) fn source_seconds() -> Result<Option<i64>> {
    Ok(source_date()?.map(Timestamp::as_second))
}

fn source_date() -> Result<Option<Timestamp>> {
    let Some(text) = std::env::var_os("SOURCE_DATE_EPOCH").filter(|text| !text.is_empty()) else {
        return Ok(None);
    };
    let text = text.to_string_lossy();
    match text.parse().ok().and_then(|seconds| Timestamp::from_second(seconds).ok()) {
        Some(date) => Ok(Some(date)),
        None => Err(Error::usage(
            format!("expected seconds since 1970 in SOURCE_DATE_EPOCH, but found `{text}`"),
            "Correct or unset it.",
        )),
    }
}

/// Whether an argument is `-`, or names a pipe.
pub(super) fn is_stream(argument: &Path) -> bool {
    argument == Path::new("-")
        || argument.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// A file named on the command line. `-` is standard input. That, or any other pipe, is kept in a
/// temporary file, because a file is read more than once and archives need random access.
pub(super) struct FileArgument {
    named: PathBuf,
    spooled: Option<TempPath>,
}

impl FileArgument {
    /// Endless input must not fill the disk.
    const MAX_SPOOLED_BYTES: u64 = crate::base::input::MAX_INPUT_BYTES;

    pub fn new(argument: &Path) -> Result<Self> {
        let is_stdin = argument == Path::new("-");
        let named = if is_stdin { Input::STANDARD_INPUT.into() } else { argument.to_owned() };
        if !is_stream(argument) {
            return Ok(Self { named, spooled: None });
        }
        let failed = |error| Error::reading(&named, &error);
        let source: Box<dyn Read> = if is_stdin {
            Box::new(io::stdin())
        } else {
            Box::new(File::open(argument).map_err(failed)?)
        };
        let mut spool = tempfile::NamedTempFile::new().map_err(failed)?;
        let size =
            io::copy(&mut source.take(Self::MAX_SPOOLED_BYTES + 1), &mut spool).map_err(failed)?;
        if size > Self::MAX_SPOOLED_BYTES {
            return Err(Error::limit(
                "it is longer than the limit of 1 GiB",
                "Name the file instead.",
            )
            .in_file(&named));
        }
        Ok(Self { named, spooled: Some(spool.into_temp_path()) })
    }

    /// Where the bytes are.
    pub fn path(&self) -> &Path {
        self.spooled.as_deref().unwrap_or(&self.named)
    }

    /// What to call it.
    pub fn name(&self) -> String {
        self.named.display().to_string()
    }

    pub fn input(&self) -> Input {
        Input::open_as(self.path(), &self.name())
    }

    /// For work on several inputs: renames an error about this one, and leaves any other alone.
    pub fn rename_in(&self, error: Error) -> Error {
        let is_mine = error.file().is_some_and(|file| Path::new(file) == self.path());
        if is_mine { error.renaming(self.path(), &self.named) } else { error }
    }

    /// Runs `work` on the file, and has its errors use the name that the user knows.
    pub fn with<T>(&self, work: impl FnOnce(&Path) -> Result<T>) -> Result<T> {
        work(self.path()).map_err(|error| error.renaming(self.path(), &self.named))
    }
}
