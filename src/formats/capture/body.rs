//! The temporary file that holds captured bodies so that memory need not, and what is known of each.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use flate2::bufread::GzDecoder;
use foldhash::HashMap;
use libdeflater::{CompressionLvl, Compressor};
use memchr::memchr;
use serde::de::DeserializeOwned;
use twox_hash::XxHash3_128;

use super::body_kind::{BodyKind, TileFormat};
use super::image::ImageFacts;
use super::positions;
use crate::base::error::{Error, Result};
use crate::base::input::GZIP_MAGIC;
use crate::base::text;

/// A body that inflates to more than this counts as damaged.
const MAX_INFLATED_BYTES: u64 = 64 << 20;

/// A place in the [`Store`]. The default holds nothing.
#[derive(Clone, Copy, Debug, Default, Eq, Hash, PartialEq)]
pub(super) struct Blob {
    offset: u64,
    pub length: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct StoredBody {
    pub kind: BodyKind,
    /// Of the inflated bytes, so that gzip makes no difference.
    pub digest: u128,
    /// As an archive holds it: gzipped if it is a vector tile, else plain.
    pub data: Blob,
    /// The layers of a vector tile.
    pub layers: Blob,
    pub image: ImageFacts,
    /// Whether it is a text with positions on a map.
    pub has_positions: bool,
    /// Whether it is a page or a script that counts the rows of some layer from the south.
    pub sets_tms: bool,
}

/// Bodies by content, each written once. It is shared by the threads that read a bundle.
#[derive(Debug)]
pub(super) struct Store {
    folder: PathBuf,
    keeps_tiles: bool,
    spool: Mutex<Spool>,
}

/// The temporary file, and where each digest is in it.
#[derive(Debug)]
struct Spool {
    file: BufWriter<File>,
    length: u64,
    known: HashMap<u128, Blob>,
}

impl Store {
    /// Tiles are only looked at unless `keeps_tiles`, which saves compressing them.
    pub fn new(folder: &Path, keeps_tiles: bool) -> Result<Self> {
        let file = tempfile::tempfile_in(folder).map_err(|error| Error::writing(folder, &error))?;
        let spool = Spool {
            file: BufWriter::with_capacity(1 << 18, file),
            length: 0,
            known: HashMap::default(),
        };
        Ok(Self { folder: folder.to_owned(), keeps_tiles, spool: Mutex::new(spool) })
    }

    /// A writer for one thread.
    pub fn writer(&self) -> StoreWriter<'_> {
        // On vector tiles, libdeflate's first level comes within 1 % of zlib's sixth in under half
        // the time.
        StoreWriter {
            store: self,
            compressor: Compressor::new(CompressionLvl::new(1).unwrap_or_default()),
        }
    }

    /// Ends the writing, which must come before any reading.
    pub fn finish_writing(&self) -> Result<()> {
        let mut spool = self.spool();
        spool.known = HashMap::default();
        spool.file.flush().map_err(|error| Error::writing(&self.folder, &error))
    }

    pub fn read(&self, blob: Blob) -> Result<Vec<u8>> {
        let spool = self.spool();
        let (mut file, mut bytes) = (spool.file.get_ref(), vec![0; blob.length as usize]);
        let read =
            file.seek(SeekFrom::Start(blob.offset)).and_then(|_| file.read_exact(&mut bytes));
        read.map(|()| bytes).map_err(|error| Error::reading(&self.folder, &error))
    }

    /// The body, if it is JSON of that shape. Any encoding will do: the extension writes Latin-1.
    pub fn json<T: DeserializeOwned>(&self, body: &StoredBody) -> Result<Option<T>> {
        if body.kind != BodyKind::Json {
            return Ok(None);
        }
        let decoded = text::decode(self.read(body.data)?).ok();
        Ok(decoded.and_then(|decoded| serde_json::from_str(&mend_surrogates(decoded.text)).ok()))
    }

    fn spool(&self) -> MutexGuard<'_, Spool> {
        self.spool.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Stores what `make` gives, unless something is stored under `key` already.
    fn put<B: AsRef<[u8]>>(
        &self,
        key: u128,
        make: impl FnOnce() -> io::Result<B>,
    ) -> io::Result<Blob> {
        if let Some(blob) = self.spool().known.get(&key) {
            return Ok(*blob);
        }
        let bytes = make()?;
        let mut spool = self.spool();
        let blob = Blob {
            offset: spool.length,
            length: bytes.as_ref().len().try_into().map_err(io::Error::other)?,
        };
        spool.file.write_all(bytes.as_ref())?;
        spool.length += u64::from(blob.length);
        Ok(*spool.known.entry(key).or_insert(blob))
    }
}

pub(super) struct StoreWriter<'a> {
    store: &'a Store,
    compressor: Compressor,
}

impl StoreWriter<'_> {
    pub fn add(&mut self, bytes: &[u8]) -> Result<StoredBody> {
        self.try_add(bytes).map_err(|error| Error::writing(&self.store.folder, &error))
    }

    fn try_add(&mut self, bytes: &[u8]) -> io::Result<StoredBody> {
        let inflated = if bytes.starts_with(GZIP_MAGIC) { gunzip(bytes) } else { None };
        let plain = inflated.as_deref().unwrap_or(bytes);
        let (store, digest, (kind, layers)) = (self.store, digest(plain), BodyKind::of(plain));
        let data = match kind {
            BodyKind::Empty | BodyKind::Text | BodyKind::Unknown => Blob::default(),
            BodyKind::Tile(_) if !store.keeps_tiles => Blob::default(),
            BodyKind::Tile(TileFormat::Pbf) if inflated.is_some() => {
                store.put(self::digest(bytes), || Ok(bytes))?
            }
            BodyKind::Tile(TileFormat::Pbf) => store.put(digest, || self.gzip(plain))?,
            BodyKind::Tile(_) | BodyKind::Glyphs | BodyKind::Json => {
                store.put(digest, || Ok(plain))?
            }
        };
        let layers = match layers.as_ref().map(serde_json::to_vec).transpose()? {
            Some(json) => store.put(self::digest(&json), || Ok(&json))?,
            None => Blob::default(),
        };
        let mut body = StoredBody { kind, digest, data, layers, ..<_>::default() };
        match kind {
            BodyKind::Json | BodyKind::Text => {
                body.has_positions = positions::are_in(plain);
                body.sets_tms = positions::sets_tms(plain);
            }
            BodyKind::Tile(TileFormat::Pbf) | BodyKind::Empty | BodyKind::Glyphs => {}
            BodyKind::Tile(format) => body.image = ImageFacts::of(plain, Some(format)),
            BodyKind::Unknown => body.image = ImageFacts::of(plain, None),
        }
        Ok(body)
    }

    pub fn gzip_tile(&mut self, bytes: &[u8]) -> Result<Vec<u8>> {
        self.gzip(bytes).map_err(|error| Error::writing(&self.store.folder, &error))
    }

    fn gzip(&mut self, bytes: &[u8]) -> io::Result<Vec<u8>> {
        let mut packed = vec![0; self.compressor.gzip_compress_bound(bytes.len())];
        let length = self.compressor.gzip_compress(bytes, &mut packed).map_err(io::Error::other)?;
        packed.truncate(length);
        Ok(packed)
    }
}

pub(super) fn digest(bytes: &[u8]) -> u128 {
    XxHash3_128::oneshot(bytes)
}

/// One whole gzip member and nothing after it, which is all that a browser will inflate.
pub(super) fn gunzip(mut bytes: &[u8]) -> Option<Vec<u8>> {
    let mut inflated = Vec::with_capacity(bytes.len() * 2);
    GzDecoder::new(&mut bytes).take(MAX_INFLATED_BYTES + 1).read_to_end(&mut inflated).ok()?;
    (bytes.is_empty() && inflated.len() as u64 <= MAX_INFLATED_BYTES).then_some(inflated)
}

/// Puts U+FFFD for each half of a surrogate pair that stands alone. JSON allows one, and a script
/// makes one when it shortens a text, but no Rust string can hold it.
pub(super) fn mend_surrogates(mut json: String) -> String {
    let mut scanned = 0;
    while let Some(found) = json.as_bytes().get(scanned..).and_then(|rest| memchr(b'\\', rest)) {
        let at = scanned + found;
        scanned = at + 2;
        match unit_at(&json, at) {
            Some(0xD800..0xDC00) if matches!(unit_at(&json, at + 6), Some(0xDC00..0xE000)) => {
                scanned = at + 12;
            }
            Some(0xD800..0xE000) => json.replace_range(at..at + 6, "\\ufffd"),
            _ => {}
        }
    }
    json
}

/// The UTF-16 unit of the `\uXXXX` that starts here.
fn unit_at(json: &str, at: usize) -> Option<u16> {
    u16::from_str_radix(json.get(at..at + 6)?.strip_prefix("\\u")?, 16).ok()
}
