//! What an image's bytes tell without drawing it: its size, and whether it hides what is under it.

use std::io::Cursor;

use flate2::Crc;
use memchr::memmem;
use png::{ColorType, Decoder, DecodingError, Transformations};

use super::body_kind::TileFormat;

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
                is_opaque_png(bytes).unwrap_or(false)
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
    // After the signature, each chunk has a length, a name, its data and a checksum.
    let mut rest = png.get_mut(8..).unwrap_or_default();
    while let Some((length, chunk)) = rest.split_first_chunk_mut()
        && let covered = (u32::from_be_bytes(*length) as usize).saturating_add(4)
        && let Some((content, after)) = chunk.split_at_mut_checked(covered)
        && let Some((stored, next)) = after.split_first_chunk_mut()
    {
        let mut checksum = Crc::new();
        checksum.update(content);
        *stored = checksum.sum().to_be_bytes();
        rest = next;
    }
}

/// A tile may have an alpha channel, or a clear colour in its palette, and not use it.
fn is_opaque_png(bytes: &[u8]) -> Result<bool, DecodingError> {
    let mut decoder = Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(Transformations::normalize_to_color8());
    let mut reader = decoder.read_info()?;
    let (colour, _) = reader.output_color_type();
    if !matches!(colour, ColorType::GrayscaleAlpha | ColorType::Rgba) {
        return Ok(true);
    }
    while let Some(row) = reader.next_row()? {
        if row.data().chunks_exact(colour.samples()).any(|pixel| pixel.last() != Some(&u8::MAX)) {
            return Ok(false);
        }
    }
    Ok(true)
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
