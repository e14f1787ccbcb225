//! Reads a bundle's file once, on all cores, keeping an index in memory and the bodies on disk.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::thread;

use flate2::bufread::MultiGzDecoder;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::Value;

use super::body::{Store, mend_surrogates};
use super::bundle::{RawCapture, Responses};
use super::split::{MAX_HELD_BYTES, Splitter};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::input::{self, GZIP_MAGIC};
use crate::base::progress::Progress;
use crate::base::{json, text};

/// Large enough that threads seldom meet, and small enough to stay in a core's cache.
const BATCH_BYTES: usize = 128 << 10;

type TextStream<'a> = Box<dyn Read + Send + 'a>;

pub(super) fn read(path: &Path, store: &Store, progress: &Progress) -> Result<RawCapture> {
    let splitter = Splitter::new(open(path, progress)?, BATCH_BYTES);
    // `None` once a thread has failed, which stops the others.
    let shared = Mutex::new(Some((splitter, 0usize)));
    let lock = || shared.lock().unwrap_or_else(PoisonError::into_inner);
    let next_batch = || {
        let mut shared = lock();
        let Some((splitter, turn)) = shared.as_mut() else { return Ok(None) };
        *turn += 1;
        splitter
            .next_batch()
            .map(|batch| Some(*turn).zip(batch))
            .map_err(|error| failure(path, &error))
    };
    let work = || {
        let (mut writer, mut parts) = (store.writer(), Vec::new());
        while let Some((turn, batch)) = next_batch()? {
            parts.push((
                turn,
                Responses::read(batch.list, batch.first, parse(batch.json, path)?, &mut writer)?,
            ));
        }
        Ok(parts)
    };
    let mut parts = Vec::new();
    thread::scope(|scope| {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let threads: Vec<_> =
            (0..cores).map(|_| scope.spawn(|| work().inspect_err(|_| *lock() = None))).collect();
        for thread in threads {
            let done: Result<_> =
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            parts.extend(done?);
        }
        Ok::<_, Error>(())
    })?;
    parts.sort_unstable_by_key(|(turn, _)| *turn);
    let rest = lock().take().map(|(splitter, _)| splitter.into_rest()).unwrap_or_default();
    let rest: Value = parse(rest, path)?;
    let bundle =
        RawCapture::read(rest, parts.into_iter().map(|(_, part)| part), &mut store.writer())?;
    store.finish_writing().map(|()| bundle)
}

/// A piece does not know its place in the file, so the file is read again to place a fault.
fn parse<T: DeserializeOwned>(piece: Vec<u8>, path: &Path) -> Result<T> {
    let parsed = text::decode(piece).and_then(|piece| json::parse(&mend_surrogates(piece.text)));
    parsed.or_else(|fault| {
        let whole = serde_json::from_reader::<_, IgnoredAny>(BufReader::new(open(
            path,
            &Progress::default(),
        )?));
        Err(whole.map_or_else(
            |error| json::describe(&error, None),
            |_| Error::invalid(fault.reason(), fault.remedy()),
        ))
    })
}

/// The file as text, gunzipped and without a byte-order mark.
fn open<'a>(path: &Path, progress: &'a Progress) -> Result<TextStream<'a>> {
    let failed = |error| failure(path, &error);
    let file = File::open(path).map_err(failed)?;
    let total = file.metadata().map_err(failed)?.len();
    let mut file = BufReader::new(ProgressReader { file, progress, done: 0, total });
    let is_gzip = file.fill_buf().map_err(failed)?.starts_with(GZIP_MAGIC);
    let bytes: TextStream =
        if is_gzip { Box::new(MultiGzDecoder::new(file)) } else { Box::new(file) };
    let mut bytes = BufReader::new(bytes);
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
        _ => Error::invalid(
            format!("the gzip data is damaged: {error}"),
            "Save or copy the file again.",
        ),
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
