//! What an image's bytes tell without drawing it: its size, and whether it hides what is under it.

use std::io::Read;
use std::ops::Range;

use flate2::Crc;
use flate2::bufread::ZlibDecoder;
use memchr::memmem;

use super::body::TileFormat;

/// A larger image is no tile, so its pixels are not read.
const MAX_TILE_SIDE: u16 = 4096;

/// The default stands for a body that is no image.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ImageFacts {
    pub width: u16,
    pub height: u16,
    pub is_opaque: bool,
}

impl ImageFacts {
    /// `format` is `None` for one that no tile has, such as GIF.
    pub fn of(bytes: &[u8], format: Option<TileFormat>) -> Self {
        let size = imagesize::blob_size(bytes).map_or([0, 0], |size| [size.width, size.height]);
        let [width, height] = size.map(|side| side.try_into().unwrap_or(u16::MAX));
        let is_opaque = match format {
            Some(TileFormat::Jpg) => true,
            Some(TileFormat::Png) if width.max(height) <= MAX_TILE_SIDE => {
                is_opaque_png(bytes, width.into(), height.into())
            }
            Some(TileFormat::Webp) => is_opaque_webp(bytes),
            Some(TileFormat::Avif) => memmem::find(bytes, b"auxiliary:alpha").is_none(),
            _ => false,
        };
        Self { width, height, is_opaque }
    }
}

/// Whether the bytes end as a whole PNG, JPEG or WebP does.
pub(super) fn is_whole(bytes: &[u8]) -> bool {
    match *bytes {
        [b'R', b'I', b'F', b'F', a, b, c, d, ref rest @ ..] => {
            u32::from_le_bytes([a, b, c, d]) as usize <= rest.len()
        }
        [.., b'I', b'E', b'N', b'D', _, _, _, _] | [.., 0xFF, 0xD9] => true,
        _ => false,
    }
}

/// Makes a PNG valid again after its bytes were overwritten.
pub(super) fn renew_png_checksums(png: &mut [u8]) {
    for chunk in png_chunks(png) {
        let mut checksum = Crc::new();
        checksum.update(&png[chunk.clone()]);
        png[chunk.end..][..4].copy_from_slice(&checksum.sum().to_be_bytes());
    }
}

/// Where each chunk's name and data are. Its length comes before them, and its checksum after.
fn png_chunks(png: &[u8]) -> Vec<Range<usize>> {
    let (mut chunks, mut at) = (Vec::new(), 8);
    while let Some((length, rest)) = png[at.min(png.len())..].split_first_chunk() {
        let length = u32::from_be_bytes(*length) as usize;
        if length.saturating_add(8) > rest.len() {
            break;
        }
        chunks.push(at + 4..at + 8 + length);
        at += 12 + length;
    }
    chunks
}

fn is_opaque_png(png: &[u8], width: usize, height: usize) -> bool {
    let Some(&[depth, colour_type, _, _, interlacing]) = png.get(24..29) else { return false };
    let mut packed = Vec::new();
    for chunk in png_chunks(png) {
        match png[chunk].split_at(4) {
            (b"tRNS", alphas) if alphas.iter().any(|alpha| *alpha < 255) => return false,
            (b"IDAT", data) => packed.extend(data),
            _ => {}
        }
    }
    let channels = match colour_type {
        4 => 2,
        6 => 4,
        _ => return true,
    };
    let sample_bytes = if depth == 16 { 2 } else { 1 };
    let pixel_bytes = channels * sample_bytes;
    let (mut rows, mut row) = (ZlibDecoder::new(&packed[..]), vec![0; 1 + width * pixel_bytes]);
    for y in 0..height {
        if interlacing != 0 || rows.read_exact(&mut row).is_err() {
            return false;
        }
        for (x, pixel) in row[1..].chunks_exact(pixel_bytes).enumerate() {
            if pixel[pixel_bytes - sample_bytes] != filtered_full_alpha(row[0], x, y) {
                return false;
            }
        }
    }
    true
}

/// What a row's filter makes of an alpha of 255, if all before it are 255 too. A filter subtracts
/// what it predicts from the pixels to the left and above, which are 0 outside the image.
fn filtered_full_alpha(filter: u8, x: usize, y: usize) -> u8 {
    let [left, above] = [x, y].map(|place| if place == 0 { 0 } else { u8::MAX });
    let predicted = match filter {
        1 => left,
        2 => above,
        3 => left.midpoint(above),
        4 => left.max(above),
        _ => 0,
    };
    u8::MAX - predicted
}

/// The lossless and the extended form each have a flag for alpha. The simple form has no alpha.
fn is_opaque_webp(webp: &[u8]) -> bool {
    const HAS_ALPHA: u8 = 0x10;
    let flags = match webp.get(12..16) {
        Some(b"VP8L") => webp.get(24),
        Some(b"VP8X") => webp.get(20),
        _ => return true,
    };
    flags.is_some_and(|flags| flags & HAS_ALPHA == 0)
}
