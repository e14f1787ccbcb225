//! PMTiles version 3. The pmtiles crate writes it; its reader needs an async runtime, so the
//! directories are walked here.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use foldhash::HashMap;
use pmtiles::{Compression, Header, PmTilesWriter, PmtError, TileCoord, TileId, TileType};
use serde_json::json;

use super::body::{StoredBody, digest, gunzip};
use super::body_kind::{BodyKind, TileFormat};
use super::grid::{View, Zxy};
use super::manifest::SourceEntry;
use super::protobuf::varint;
use super::tileset::TileSet;
use crate::base::error::Error;
use crate::base::json::Unknown;

/// Runs of one tile make a small file stand for any number of tiles, and each takes memory.
const MAX_TILES: usize = 50_000_000;

fn header_codes(format: TileFormat) -> (TileType, Compression) {
    match format {
        TileFormat::Pbf => (TileType::Mvt, Compression::Gzip),
        TileFormat::Png => (TileType::Png, Compression::None),
        TileFormat::Jpg => (TileType::Jpeg, Compression::None),
        TileFormat::Webp => (TileType::Webp, Compression::None),
        TileFormat::Avif => (TileType::Avif, Compression::None),
    }
}

/// Writes the set in the order of its ids, which clusters it. `content` gives each tile's bytes.
pub(super) fn write(
    file: &File,
    set: &TileSet,
    entry: &SourceEntry,
    mut content: impl FnMut(&StoredBody) -> Result<Vec<u8>, Error>,
) -> io::Result<()> {
    let failed =
        |error| if let PmtError::Reading(error) = error { error } else { io::Error::other(error) };
    let mut metadata = json!({"name": entry.name, "format": entry.format});
    if let Some(attribution) = &entry.attribution {
        metadata["attribution"] = json!(attribution);
    }
    if entry.format.is_vector() {
        metadata["vector_layers"] = json!(set.layers.values().collect::<Vec<_>>());
    }
    let ((kind, compression), [west, south, east, north]) =
        (header_codes(entry.format), entry.bounds);
    let View { center: [longitude, latitude], zoom, .. } =
        View::of_tiles(set.coordinates()).unwrap_or_default();
    let mut writer = PmTilesWriter::new(kind)
        .dedup_by_key()
        .precompressed(compression)
        .min_zoom(entry.min_zoom)
        .max_zoom(entry.max_zoom)
        .bounds(west, south, east, north)
        .center(longitude, latitude)
        .center_zoom(zoom as u8)
        .metadata(metadata.to_string())
        .create(io::BufWriter::with_capacity(1 << 18, file))
        .map_err(failed)?;
    for (id, body) in &set.tiles {
        let (tile, bytes) = (TileCoord::from(TileId::new(*id).map_err(failed)?), content(body));
        writer
            .add_tile(tile, &bytes.map_err(io::Error::other)?, Some(body.digest))
            .map_err(failed)?;
    }
    writer.finalize().map_err(failed)
}

/// Reads every tile, and gives its id and digest; or else says how the file differs from `entry`.
/// `see` is shown the metadata and the tiles, inflated.
pub(super) fn read(
    file: &File,
    entry: &SourceEntry,
    see: &mut dyn FnMut(&[u8]),
) -> Result<Vec<(u64, u128)>, String> {
    let length = file.metadata().map_err(|error| error.to_string())?.len();
    let mut reader = DirectoryReader {
        file,
        see,
        length,
        sections: [0; 8],
        format: entry.format,
        room: entry.tiles.min(MAX_TILES),
        tiles: Vec::new(),
        known: HashMap::default(),
    };
    let head = reader.bytes(0, 127).ok_or("it is too short to be a PMTiles file")?;
    for (section, bytes) in reader.sections.iter_mut().zip(head.as_chunks().0.iter().skip(1)) {
        *section = u64::from_le_bytes(*bytes);
    }
    let header =
        Header::try_from_bytes(head.into()).ok().filter(|header| header.spec_version() == 3);
    let header = header.ok_or("it is not PMTiles version 3")?;
    if (header.tile_type, header.tile_compression) != header_codes(entry.format) {
        return Err(format!(
            "its header does not announce {} tiles, as the manifest does",
            entry.format.name()
        ));
    }
    let [root, root_length, metadata, metadata_length, ..] = reader.sections;
    let metadata = reader.bytes(metadata, metadata_length).and_then(|bytes| gunzip(&bytes));
    let metadata = metadata.unwrap_or_default();
    (reader.see)(&metadata);
    serde_json::from_slice::<Unknown>(&metadata).map_err(|_| "its metadata is damaged")?;
    reader.directory(root, root_length, true)?;
    let zooms = [reader.tiles.first(), reader.tiles.last()]
        .map(|tile| Zxy::from_id(tile?.0).map(|tile| tile.z as u8));
    if reader.tiles.len() != entry.tiles {
        return Err(format!(
            "it holds {} tiles, and the manifest says {}",
            reader.tiles.len(),
            entry.tiles
        ));
    }
    if zooms != [Some(header.min_zoom), Some(header.max_zoom)]
        || zooms != [Some(entry.min_zoom), Some(entry.max_zoom)]
    {
        return Err("its tiles, its header and the manifest disagree about its zooms".into());
    }
    Ok(reader.tiles)
}

struct DirectoryReader<'a> {
    file: &'a File,
    see: &'a mut dyn FnMut(&[u8]),
    length: u64,
    /// The offset and the length of the root, the metadata, the leaves and the tiles.
    sections: [u64; 8],
    format: TileFormat,
    room: usize,
    tiles: Vec<(u64, u128)>,
    known: HashMap<(u64, u64), u128>,
}

impl DirectoryReader<'_> {
    fn bytes(&mut self, offset: u64, length: u64) -> Option<Vec<u8>> {
        if offset.checked_add(length)? > self.length || length > u32::MAX.into() {
            return None;
        }
        let mut bytes = vec![0; length as usize];
        self.file.seek(SeekFrom::Start(offset)).ok()?;
        self.file.read_exact(&mut bytes).ok()?;
        Some(bytes)
    }

    /// The writer nests directories no deeper than a root and its leaves.
    fn directory(&mut self, offset: u64, length: u64, is_root: bool) -> Result<(), String> {
        const DAMAGED: &str = "its directory is damaged";
        let entries = self
            .bytes(offset, length)
            .and_then(|bytes| entries(&gunzip(&bytes)?))
            .ok_or(DAMAGED)?;
        let [.., leaves, _, data, _] = self.sections;
        for [id, run, length, offset] in entries {
            if self.tiles.last().is_some_and(|(last, _)| *last >= id) || (run == 0 && !is_root) {
                return Err(DAMAGED.into());
            } else if run == 0 {
                self.directory(leaves.saturating_add(offset), length, false)?;
            } else if run > (self.room - self.tiles.len()) as u64 {
                return Err(format!(
                    "it holds more than {} tiles, the most that the manifest and the limits allow",
                    self.room
                ));
            } else {
                let place = Zxy::from_id(id).ok_or(DAMAGED)?;
                let digest = self
                    .tile(data.saturating_add(offset), length)
                    .ok_or_else(|| format!("tile {place} is damaged"))?;
                self.tiles.extend((id..id + run).map(|id| (id, digest)));
            }
        }
        Ok(())
    }

    fn tile(&mut self, offset: u64, length: u64) -> Option<u128> {
        if let Some(known) = self.known.get(&(offset, length)) {
            return Some(*known);
        }
        let (stored, is_vector) = (self.bytes(offset, length)?, self.format.is_vector());
        let plain = if is_vector { gunzip(&stored)? } else { stored };
        (self.see)(&plain);
        let (kind, _) = BodyKind::of(&plain);
        let fits = matches!(kind, BodyKind::Tile(found) if found.is_vector() == is_vector);
        fits.then(|| *self.known.entry((offset, length)).or_insert(digest(&plain)))
    }
}

/// The id, run length, length and offset of each entry. They are stored column by column.
fn entries(mut bytes: &[u8]) -> Option<Vec<[u64; 4]>> {
    let count = varint(&mut bytes).filter(|count| (1..=bytes.len() as u64 / 4).contains(count))?;
    let mut entries = vec![[0; 4]; count as usize];
    for column in 0..4 {
        for entry in &mut entries {
            entry[column] = varint(&mut bytes)?;
        }
    }
    let (mut last_id, mut end) = (0u64, 0u64);
    for [id, _, length, offset] in &mut entries {
        *id = last_id.checked_add(*id)?;
        *offset = offset.checked_sub(1).unwrap_or(end);
        (last_id, end) = (*id, offset.checked_add(*length)?);
    }
    Some(entries)
}
