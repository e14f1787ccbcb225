//! Writes a ZIP to a path: the whole file, or nothing.

use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::{Archive, Limits, Writer};
use crate::base::atomic::AtomicFile;
use crate::base::error::Result;

/// A temporary file beside its destination. Dropping it leaves nothing behind.
pub(crate) struct StagedFile {
    output: AtomicFile,
    destination: PathBuf,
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

impl Writer {
    pub fn create(destination: &Path) -> Result<Self> {
        let output = AtomicFile::create(destination)?;
        Self::new(StagedFile { output, destination: destination.to_owned() }, Some(destination))
    }

    /// Completes the file, still under its temporary name.
    pub fn finish(self) -> Result<Staged> {
        self.close().map(Staged)
    }
}

/// A complete ZIP file that has not yet taken its destination's place.
#[must_use = "the file is removed unless it is committed"]
pub(crate) struct Staged(StagedFile);

impl Staged {
    /// Opens what was written, to verify it. Errors call it by the destination's name.
    pub fn open(&self, limits: Limits) -> Result<Archive> {
        let temporary = self.0.output.temporary_path();
        let archive = Archive::open(temporary, limits)
            .map_err(|error| error.renaming(temporary, &self.0.destination))?;
        Ok(Archive { path: self.0.destination.clone(), ..archive })
    }

    /// Flushes the file to disk and renames it.
    pub fn commit(self) -> Result<()> {
        self.0.output.commit()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::archive::Method;

    #[test]
    fn a_raw_copy_keeps_the_compressed_bytes_and_drops_the_wrapper() {
        let folder = tempfile::tempdir().unwrap();
        let [first, second] = ["first.zip", "second.zip"].map(|name| folder.path().join(name));
        let text = "words and more words ".repeat(500);
        let mut writer = Writer::create(&first).unwrap();
        for (name, method) in
            [("w/a", Method::Store), ("w/b", Method::Deflate(1)), ("w/c", Method::Zstd)]
        {
            writer.add_reader(name, text.as_bytes(), u64::MAX, method).unwrap();
        }
        writer.finish().unwrap().commit().unwrap();

        let mut source = Archive::open(&first, Limits::DEFAULT).unwrap();
        let mut writer = Writer::create(&second).unwrap();
        for name in source.names() {
            writer.copy_raw(&mut source, &name).unwrap();
        }
        let staged = writer.finish().unwrap();
        let mut copy = staged.open(Limits::DEFAULT).unwrap();
        let layout = |archive: &Archive| -> Vec<_> {
            archive
                .entries()
                .map(|entry| (entry.name.clone(), entry.method, entry.compressed_size))
                .collect()
        };
        assert_eq!(layout(&copy), layout(&source));
        assert!(!copy.rezipping().happened() && copy.verify().is_empty());
        assert_eq!(copy.read("c", u64::MAX).unwrap(), text.as_bytes());

        drop(staged);
        assert_eq!(folder.path().read_dir().unwrap().count(), 1, "only a commit leaves a file");
    }
}
