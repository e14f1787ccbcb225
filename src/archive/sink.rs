//! The output under a ZIP being written.

use std::cell::OnceCell;
use std::io::{self, BufWriter, Cursor, Read, Seek, SeekFrom, Write};

/// After one failure it takes every write and does nothing. The zip crate finishes an archive when
/// it is dropped, and prints on standard error if that fails, as it would again on a full disk.
pub(super) struct Sink<W: Write> {
    /// `None` after a failure.
    output: Option<BufWriter<W>>,
    position: u64,
    /// The furthest position so far.
    end: u64,
    /// A copy of what was written from `tail_start` on, since the output may not be readable.
    tail: Cursor<Vec<u8>>,
    tail_start: OnceCell<u64>,
}

impl<W: Write> Sink<W> {
    /// `position` is where `output` stands.
    pub fn new(output: W, position: u64) -> Self {
        Self {
            output: Some(BufWriter::with_capacity(1 << 18, output)),
            position,
            end: position,
            tail: Cursor::default(),
            tail_start: OnceCell::new(),
        }
    }

    /// Lets all that is appended from now on be read back: call it before the ZIP's directory.
    pub fn keep_tail(&self) {
        self.tail_start.get_or_init(|| self.end);
    }

    /// `None` before the tail.
    fn position_in_tail(&self) -> Option<u64> {
        self.position.checked_sub(*self.tail_start.get()?)
    }

    /// Fails if any write has.
    pub fn close(self) -> io::Result<W> {
        let mut output = self.output.ok_or_else(|| io::Error::other("an earlier write failed"))?;
        output.flush()?;
        Ok(output.into_parts().0)
    }

    /// `None` if an earlier failure has closed the output.
    fn attempt<T>(
        &mut self,
        work: impl FnOnce(&mut BufWriter<W>) -> io::Result<T>,
    ) -> io::Result<Option<T>> {
        self.output.as_mut().map(work).transpose().inspect_err(|_| {
            self.output = None;
            // The zip crate may have been mending a header, and will go on as if from the end.
            self.position = self.end;
        })
    }
}

impl<W: Write> Write for Sink<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|output| output.write_all(bytes))?;
        if let Some(position) = self.position_in_tail() {
            self.tail.set_position(position);
            self.tail.write_all(bytes)?;
        }
        self.position += bytes.len() as u64;
        self.end = self.end.max(self.position);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(Write::flush).map(drop)
    }
}

/// What lies before the tail reads as zeros.
impl<W: Write + Seek> Read for Sink<W> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = if let Some(position) = self.position_in_tail() {
            self.tail.set_position(position);
            self.tail.read(buffer)?
        } else {
            let zeros = self.tail_start.get().map_or(0, |start| start - self.position);
            io::repeat(0).take(zeros).read(buffer)?
        };
        self.seek(SeekFrom::Start(self.position + length as u64))?;
        Ok(length)
    }
}

impl<W: Write + Seek> Seek for Sink<W> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = match (self.attempt(|output| output.seek(to))?, to) {
            (Some(position), _) | (None, SeekFrom::Start(position)) => position,
            (None, _) => self.end,
        };
        Ok(self.position)
    }

    fn stream_position(&mut self) -> io::Result<u64> {
        Ok(self.position)
    }
}
