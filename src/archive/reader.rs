//! Streams an entry, holding it to its declared size and its checksum.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;

use super::{Archive, Entry, EntrySource, Storage, missing, names, zipped};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::words::bytes;

const CHUNK_BYTES: u64 = 1 << 18;

/// An entry's uncompressed bytes. The checksum is tested when the end is reached.
///
/// An error from [`Read`] holds an [`Error`], which `downcast` gives back.
pub(crate) struct EntryReader<'a> {
    source: Box<dyn Read + 'a>,
    archive: &'a Path,
    entry: &'a mut Entry,
    position: u64,
    progress: &'a Progress,
    bytes_read: &'a mut u64,
    bytes_in_all: u64,
}

impl<R: Read + Seek> Archive<R> {
    pub fn reader(&mut self, name: &str) -> Result<EntryReader<'_>> {
        let archive = self.path.as_path();
        let missing = || missing(archive, self.nesting.as_ref(), name);
        let entry = self.entries.get_mut(&*names::key(name)).ok_or_else(missing)?;
        let source: Box<dyn Read> = match (&entry.content, &mut self.storage) {
            (EntrySource::File(path), _) => {
                Box::new(File::open(path).map_err(|error| Error::reading(path, &error))?)
            }
            (EntrySource::Memory(content), _) => Box::new(io::Cursor::new(content.clone())),
            (EntrySource::Zip { index }, Storage::Zip(zip)) => Box::new(
                zip.by_index(*index)
                    .map_err(|error| zipped::damaged(&error).in_entry(name).in_file(archive))?,
            ),
            (EntrySource::Zip { .. }, _) => return Err(missing()),
        };
        let (progress, bytes_read, bytes_in_all) =
            (&self.progress, &mut self.bytes_read, self.bytes_in_all);
        Ok(EntryReader { source, archive, entry, position: 0, progress, bytes_read, bytes_in_all })
    }

    /// Hands the entry to `take`, a piece at a time.
    pub fn stream(&mut self, name: &str, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let mut reader = self.reader(name)?;
        let mut chunk = vec![0; reader.entry.size.clamp(1, CHUNK_BYTES) as usize];
        loop {
            match reader.read_checked(&mut chunk)? {
                0 => return Ok(()),
                length => take(&chunk[..length])?,
            }
        }
    }

    /// The whole entry, unless it is larger than `max_bytes`.
    pub fn read(&mut self, name: &str, max_bytes: u64) -> Result<Vec<u8>> {
        let size = self.require(name)?.size;
        if size > max_bytes {
            let cause =
                format!("it is {}, more than the limit of {}", bytes(size), bytes(max_bytes));
            return Err(Error::limit(cause, "Make it smaller.").in_entry(name).in_file(&self.path));
        }
        let mut content = Vec::with_capacity(size as usize);
        self.stream(name, |chunk| {
            content.extend_from_slice(chunk);
            Ok(())
        })?;
        Ok(content)
    }

    /// Reads every entry that has not yet been read to its end, and gives the failures.
    pub fn verify(&mut self) -> Vec<Error> {
        let unread: Vec<_> = self
            .entries()
            .filter(|entry| !entry.verified)
            .map(|entry| entry.name.clone())
            .collect();
        unread.iter().filter_map(|name| self.stream(name, |_| Ok(())).err()).collect()
    }
}

impl EntryReader<'_> {
    fn read_checked(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let length = self.source.read(buffer).map_err(|error| self.explain(&error))?;
        let at_end = length == 0 && !buffer.is_empty();
        self.position += length as u64;
        if self.position > self.entry.size || (at_end && self.position < self.entry.size) {
            return Err(self.wrong_size(if at_end { "ends before" } else { "inflates past" }));
        }
        self.entry.verified |= at_end;
        *self.bytes_read = self.bytes_read.saturating_add(length as u64).min(self.bytes_in_all);
        self.progress.report(*self.bytes_read, self.bytes_in_all);
        Ok(length)
    }

    fn explain(&self, error: &io::Error) -> Error {
        match (&self.entry.content, error.to_string()) {
            (EntrySource::File(path), _) => Error::reading(path, error),
            _ if error.raw_os_error().is_some() => Error::reading(self.archive, error),
            (_, why) if why.contains("larger than its declared") => {
                self.wrong_size("inflates past")
            }
            (_, why) if why.contains("checksum") => {
                self.damaged("its checksum is wrong, so it is damaged".into())
            }
            (_, why) => self.damaged(format!("it is damaged ({why})")),
        }
    }

    fn wrong_size(&self, how: &str) -> Error {
        self.damaged(match self.entry.content {
            EntrySource::File(_) | EntrySource::Memory(_) => {
                "it changed while it was being read".into()
            }
            EntrySource::Zip { .. } => {
                format!("it {how} its declared size of {}", bytes(self.entry.size))
            }
        })
    }

    fn damaged(&self, cause: String) -> Error {
        Error::invalid(cause, "Copy or export the archive again.")
            .in_entry(&self.entry.name)
            .in_file(self.archive)
    }
}

impl Read for EntryReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.read_checked(buffer).map_err(io::Error::other)
    }
}
