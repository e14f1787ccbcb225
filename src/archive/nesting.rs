//! Archives that were wrapped once too often to be read.

use std::io::{Read, Seek};

use super::Archive;
use crate::base::error::{Error, Result};
use crate::base::input::starts_as_zip;

/// Why an archive has none of its format's files at its top, even without one wrapping folder.
#[derive(Clone, Debug)]
pub(super) enum Nesting {
    /// Everything is in this path of two or more folders.
    Folders(String),
    /// The only entry, of this name, is a ZIP itself.
    Zip(String),
}

impl Nesting {
    pub fn error(&self) -> Error {
        match self {
            Self::Folders(path) => Error::invalid(
                format!("everything is wrapped in more than one folder: `{path}`"),
                "Unzip it, and use the innermost of those folders, or zip only what is in it.",
            ),
            Self::Zip(name) => Error::invalid(
                format!("it holds nothing but another ZIP archive, `{name}`"),
                "Unzip it once, and use that file.",
            ),
        }
    }
}

impl<R: Read + Seek> Archive<R> {
    /// Fails if the archive's content lies in several wrapping folders, or in another ZIP.
    pub fn expect_unnested(&self) -> Result<()> {
        match &self.nesting {
            Some(nesting) => Err(nesting.error().in_file(&self.path)),
            None => Ok(()),
        }
    }

    pub(super) fn find_nesting(&mut self) -> Option<Nesting> {
        let first = self.entries().next()?.name.clone();
        if self.entries.len() == 1 && self.reader(&first).is_ok_and(starts_as_zip) {
            return Some(Nesting::Zip(first));
        }
        let mut shared = first.rsplit_once('/')?.0;
        for entry in self.entries() {
            while !entry.name.strip_prefix(shared).is_some_and(|rest| rest.starts_with('/')) {
                shared = shared.rsplit_once('/')?.0;
            }
        }
        shared.contains('/').then(|| Nesting::Folders(shared.to_owned()))
    }
}
