//! Reads a bundle's file once, on all cores, keeping an index in memory and the bodies on disk.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

use serde::de::{DeserializeOwned, IgnoredAny};

use super::body::{Store, mend_surrogates};
use super::bundle::{RawCapture, Responses};
use super::split::{Batch, MAX_HELD_BYTES, Splitter};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::progress::Progress;
use crate::base::{input, json, text};

/// Large enough that threads seldom meet, and small enough to stay in a core's cache.
const BATCH_BYTES: usize = 128 << 10;

type TextStream<'a> = Box<dyn Read + Send + 'a>;

/// The splitter, and how many batches it has given. `None` once a thread has failed, which stops
/// the others.
struct Queue<'a>(Mutex<Option<(Splitter<TextStream<'a>>, usize)>>);

impl<'a> Queue<'a> {
    fn lock(&self) -> MutexGuard<'_, Option<(Splitter<TextStream<'a>>, usize)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The next batch, with its place among them.
    fn next(&self) -> io::Result<Option<(usize, Batch)>> {
        let mut queue = self.lock();
        let Some((splitter, turn)) = queue.as_mut() else { return Ok(None) };
        *turn += 1;
        Ok(splitter.next_batch()?.map(|batch| (*turn, batch)))
    }

    /// One thread's work: it reads batches until there are no more.
    fn drain(&self, path: &Path, store: &Store) -> Result<Vec<(usize, Responses)>> {
        let (mut writer, mut parts) = (store.writer(), Vec::new());
        while let Some((turn, batch)) = self.next().map_err(|error| failure(path, &error))? {
            let items = parse(batch.json, path)?;
            parts.push((turn, Responses::read(batch.list, batch.first, items, &mut writer)?));
        }
        Ok(parts)
    }
}

pub(super) fn read(path: &Path, store: &Store, progress: &Progress) -> Result<RawCapture> {
    let queue = Queue(Mutex::new(Some((Splitter::new(open(path, progress)?, BATCH_BYTES), 0))));
    let work = || queue.drain(path, store).inspect_err(|_| *queue.lock() = None);
    let mut parts = Vec::new();
    thread::scope(|scope| {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let threads: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
        for thread in threads {
            parts.extend(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
        }
        Ok::<_, Error>(())
    })?;
    parts.sort_unstable_by_key(|(turn, _)| *turn);
    let rest = queue.lock().take().map(|(splitter, _)| splitter.into_rest()).unwrap_or_default();
    let parts = parts.into_iter().map(|(_, part)| part);
    let bundle = RawCapture::read(parse(rest, path)?, parts, &mut store.writer())?;
    store.finish_writing().map(|()| bundle)
}

/// A piece does not know its place in the file, so the file is read again to place a fault.
fn parse<T: DeserializeOwned>(piece: Vec<u8>, path: &Path) -> Result<T> {
    let parsed = text::decode(piece).and_then(|piece| json::parse(&mend_surrogates(piece.text)));
    let Err(fault) = parsed else { return parsed };
    let silent = Progress::default();
    match serde_json::from_reader::<_, IgnoredAny>(BufReader::new(open(path, &silent)?)) {
        Ok(_) => Err(Error::invalid(fault.reason(), fault.remedy())),
        Err(error) => Err(json::describe(&error, None)),
    }
}

/// The file as text, gunzipped and without a byte-order mark.
fn open<'a>(path: &Path, progress: &'a Progress) -> Result<TextStream<'a>> {
    let failed = |error| failure(path, &error);
    let file = File::open(path).map_err(failed)?;
    let total = file.metadata().map_err(failed)?.len();
    let file = ProgressReader { file, progress, done: 0, total };
    let mut bytes = BufReader::new(input::gunzipping(file).map_err(failed)?);
    match bytes.fill_buf().map_err(failed)? {
        [0xEF, 0xBB, 0xBF, ..] => bytes.consume(3),
        // UTF-16 and UTF-32, which only an editor writes, are read whole.
        head if head.iter().take(4).any(|byte| *byte == 0) => {
            return Ok(Box::new(io::Cursor::new(
                text::decode(input::gunzip(input::read(path)?)?)?.text,
            )));
        }
        _ => {}
    }
    Ok(Box::new(bytes))
}

fn failure(path: &Path, error: &io::Error) -> Error {
    match error.kind() {
        _ if error.raw_os_error().is_some() => Error::reading(path, error),
        io::ErrorKind::FileTooLarge => Error::new(
            ErrorKind::Limit,
            format!(
                "one tile, or all but the tiles and the HAR, is past the limit of {} MiB",
                MAX_HELD_BYTES >> 20
            ),
            "Remove the largest values from the bundle.",
        ),
        _ => input::damaged_gzip(error),
    }
}

struct ProgressReader<'a> {
    file: File,
    progress: &'a Progress,
    done: u64,
    total: u64,
}

impl Read for ProgressReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.file.read(buffer)?;
        self.done += length as u64;
        self.progress.report(self.done, self.total);
        Ok(length)
    }
}
