//! The output under a ZIP being written.

use std::io::{self, BufWriter, Seek, SeekFrom, Write};

/// After one failure it takes every write and does nothing. The zip crate finishes an archive when
/// it is dropped, and prints on standard error if that fails, as it would again on a full disk.
pub(super) struct Sink<W: Write> {
    /// `None` after a failure.
    file: Option<BufWriter<W>>,
    position: u64,
}

impl<W: Write> Sink<W> {
    /// `position` is where `file` stands.
    pub fn new(file: W, position: u64) -> Self {
        Self { file: Some(BufWriter::with_capacity(1 << 18, file)), position }
    }

    /// Fails if any write has.
    pub fn close(self) -> io::Result<W> {
        let mut file = self.file.ok_or_else(|| io::Error::other("an earlier write failed"))?;
        file.flush()?;
        Ok(file.into_parts().0)
    }

    fn attempt(
        &mut self,
        work: impl FnOnce(&mut BufWriter<W>) -> io::Result<()>,
    ) -> io::Result<()> {
        self.file.as_mut().map_or(Ok(()), work).inspect_err(|_| self.file = None)
    }
}

impl<W: Write> Write for Sink<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.position += bytes.len() as u64;
        self.attempt(|file| file.write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(Write::flush)
    }
}

impl<W: Write + Seek> Seek for Sink<W> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let mut position =
            if let SeekFrom::Start(position) = to { position } else { self.position };
        let outcome = self.attempt(|file| file.seek(to).map(|reached| position = reached));
        self.position = position;
        outcome.map(|()| position)
    }

    fn stream_position(&mut self) -> io::Result<u64> {
        Ok(self.position)
    }
}
