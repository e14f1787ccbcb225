//! Files, as the worker holds them. They stay with the browser, and cross in slices.

use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};

use tapdiff::job::Input;
use wasm_bindgen::prelude::*;

use crate::problem;

/// The first slice after a seek, which is often only for the header of an entry in a ZIP.
const MIN_SLICE: usize = 4 << 10;
/// Each crossing has a cost of its own, so slices grow to this while a file is read or written on.
const MAX_SLICE: usize = 4 << 20;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(catch, js_namespace = host, js_name = readSlice)]
    fn read_slice(handle: u32, offset: f64, into: &mut [u8]) -> Result<(), JsValue>;

    #[wasm_bindgen(js_namespace = host, js_name = sizeOf)]
    fn file_size(handle: u32) -> f64;

    #[wasm_bindgen(js_namespace = host, js_name = writeSlice)]
    fn write_slice(offset: f64, bytes: &[u8]);

    #[wasm_bindgen(js_namespace = host, js_name = notePanic)]
    pub fn note_panic(message: &str);
}

/// The file that the worker knows by `handle`.
pub fn input(name: &str, handle: u32) -> Input {
    Input::from_reader(name, HeldFile::new(handle))
}

/// Has `write` make a file, which the worker hands to the page with its answer.
pub fn download<T>(
    write: impl FnOnce(&mut BufWriter<WrittenFile>) -> tapdiff::Result<T>,
) -> problem::Result<T> {
    let mut file = BufWriter::with_capacity(MAX_SLICE, WrittenFile(Place::default()));
    let answer = write(&mut file)?;
    file.flush()?;
    Ok(answer)
}

#[derive(Clone, Default)]
struct Place {
    position: u64,
    size: u64,
}

impl Place {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.size.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

#[derive(Clone)]
pub struct HeldFile {
    handle: u32,
    place: Place,
    /// The bytes from `ahead_start` on. Unlike a `BufReader`'s, they outlast a seek, and a ZIP
    /// reader seeks often.
    ahead: Vec<u8>,
    ahead_start: u64,
}

impl HeldFile {
    pub fn new(handle: u32) -> Self {
        let place = Place { position: 0, size: file_size(handle) as u64 };
        Self { handle, place, ahead: Vec::new(), ahead_start: 0 }
    }

    fn fetch(&mut self, length: usize) -> io::Result<()> {
        self.ahead.resize(length, 0);
        self.ahead_start = self.place.position;
        read_slice(self.handle, self.ahead_start as f64, &mut self.ahead).map_err(|_| {
            self.ahead.clear();
            io::Error::other("it was changed or moved after it was chosen, so choose it again")
        })
    }
}

impl Read for HeldFile {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let Place { position, size } = self.place;
        if position >= size {
            return Ok(0);
        }
        let held = self.ahead_start..self.ahead_start + self.ahead.len() as u64;
        if !held.contains(&position) {
            let grown = if position == held.end { 4 * self.ahead.len() } else { 0 };
            self.fetch((size - position).min(grown.clamp(MIN_SLICE, MAX_SLICE) as u64) as usize)?;
        }
        let length = (&self.ahead[(position - self.ahead_start) as usize..]).read(into)?;
        self.place.position += length as u64;
        Ok(length)
    }
}

impl Seek for HeldFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.place.seek(to)
    }
}

pub struct WrittenFile(Place);

impl Write for WrittenFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Self(place) = self;
        write_slice(place.position as f64, bytes);
        place.position += bytes.len() as u64;
        place.size = place.size.max(place.position);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for WrittenFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}
