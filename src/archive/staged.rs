//! Writes a ZIP to a path: the whole file, or nothing.

use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::{Archive, Limits};
use crate::base::atomic::AtomicFile;
use crate::base::error::Result;

/// A temporary file beside its destination. Dropping it leaves nothing behind.
#[must_use = "the file is removed unless it is committed"]
pub(crate) struct StagedFile {
    output: AtomicFile,
    destination: PathBuf,
}

impl StagedFile {
    pub(super) fn create(destination: &Path) -> Result<Self> {
        Ok(Self { output: AtomicFile::create(destination)?, destination: destination.to_owned() })
    }

    /// Opens what was written, to verify it. Errors call it by the destination's name.
    pub fn open(&self, limits: Limits) -> Result<Archive> {
        let temporary = self.output.temporary_path();
        let archive = Archive::open(temporary, limits)
            .map_err(|error| error.renaming(temporary, &self.destination))?;
        Ok(Archive { path: self.destination.clone(), ..archive })
    }

    /// Flushes the file to disk and renames it.
    pub fn commit(self) -> Result<()> {
        self.output.commit()
    }
}

impl Write for StagedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.output.file().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.file().flush()
    }
}

impl Seek for StagedFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.output.file().seek(to)
    }
}
