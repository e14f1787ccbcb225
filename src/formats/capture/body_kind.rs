//! What a captured body is, told by its bytes.

use serde::{Deserialize, Serialize};

use super::protobuf::{self, TileLayer};

#[derive(Clone, Copy, Debug, Deserialize, Eq, Ord, PartialEq, PartialOrd, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum TileFormat {
    #[serde(alias = "mvt")]
    Pbf,
    Png,
    Jpg,
    Webp,
    Avif,
}

impl TileFormat {
    pub fn is_vector(self) -> bool {
        self == Self::Pbf
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Pbf => "pbf",
            Self::Png => "png",
            Self::Jpg => "jpg",
            Self::Webp => "webp",
            Self::Avif => "avif",
        }
    }
}

#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub(super) enum BodyKind {
    #[default]
    Empty,
    Tile(TileFormat),
    Glyphs,
    Json,
    Text,
    Unknown,
}

impl BodyKind {
    /// What the inflated bytes are, and their layers if they are a vector tile.
    pub fn of(bytes: &[u8]) -> (Self, Option<Vec<TileLayer>>) {
        let is_text = |byte: &u8| !byte.is_ascii_control() || byte.is_ascii_whitespace();
        let kind = match bytes {
            [] => Self::Empty,
            [0x89, b'P', b'N', b'G', ..] => Self::Tile(TileFormat::Png),
            [0xFF, 0xD8, 0xFF, ..] => Self::Tile(TileFormat::Jpg),
            [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => {
                Self::Tile(TileFormat::Webp)
            }
            [_, _, _, _, b'f', b't', b'y', b'p', b'a', b'v', b'i', b'f', ..] => {
                Self::Tile(TileFormat::Avif)
            }
            _ if let Some(layers) = protobuf::tile_layers(bytes) => {
                return (Self::Tile(TileFormat::Pbf), Some(layers));
            }
            _ if protobuf::is_glyph_range(bytes) => Self::Glyphs,
            _ if !bytes.iter().take(512).all(is_text) => Self::Unknown,
            _ if bytes.iter().find(|byte| byte.is_ascii_graphic()) == Some(&b'{') => Self::Json,
            _ => Self::Text,
        };
        (kind, None)
    }

    pub fn describe(self) -> String {
        match self {
            Self::Tile(format) => format!("{} data", format.name()),
            Self::Empty => "nothing".into(),
            Self::Glyphs => "glyphs".into(),
            Self::Json => "JSON".into(),
            Self::Text => "text".into(),
            Self::Unknown => "damaged or unknown data".into(),
        }
    }
}
