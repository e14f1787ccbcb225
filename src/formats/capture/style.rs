//! A MapLibre style, as far as it says where things come from. The rest is carried through.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::geojson::GeoJsonText;
use crate::base::json::{Cursor, Unknown};

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, expecting = "a style")]
pub(super) struct MapStyle {
    #[serde(flatten)]
    pub rest: Unknown,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sprite: Option<Sprites>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub glyphs: Option<String>,
    pub sources: IndexMap<String, StyleSource>,
    pub layers: Vec<StyleLayer>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(untagged, expecting = "a URL, or a list of objects with `id` and `url`")]
pub(super) enum Sprites {
    One(String),
    Several(Vec<SpriteSheet>),
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(super) struct SpriteSheet {
    pub id: String,
    pub url: String,
}

/// A source of a style. A TileJSON has the same shape.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, expecting = "a source")]
pub(super) struct StyleSource {
    #[serde(rename = "type")]
    pub kind: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub url: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tiles: Vec<String>,
    #[serde(skip_serializing)]
    pub scheme: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub attribution: Option<String>,
    /// GeoJSON, or its URL.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub data: Option<GeoJsonText>,
    /// Whether only a recorded TileJSON tells of it, and no style.
    #[serde(skip)]
    pub is_added: bool,
    #[serde(flatten)]
    pub rest: Unknown,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(expecting = "a layer")]
pub(super) struct StyleLayer {
    pub id: String,
    #[serde(flatten)]
    pub rest: Unknown,
}

impl StyleSource {
    pub fn is_tiled(&self) -> bool {
        matches!(self.kind.as_str(), "vector" | "raster" | "raster-dem")
    }

    pub fn is_tms(&self) -> bool {
        self.scheme.as_deref() == Some("tms")
    }

    /// The map's zoom less that of the tiles which it then draws at their own size.
    pub fn zoom_offset(&self) -> f64 {
        const USUAL_SIZE: f64 = 512.0;
        match self.rest.get("tileSize").and_then(Value::as_f64) {
            Some(size) if size >= 1.0 && self.kind != "vector" => (size / USUAL_SIZE).log2(),
            _ => 0.0,
        }
    }

    /// Points it at a PMTiles file, whose header has the true zooms and bounds.
    pub fn point_at(&mut self, path: &str) {
        self.url = Some(format!("pmtiles://{path}"));
        self.rest.retain(|key, _| !["minzoom", "maxzoom", "bounds"].contains(&key.as_str()));
    }
}

impl MapStyle {
    pub fn read(style: &Cursor) -> Option<Self> {
        style.object()?;
        let fault = |error| {
            style.error("invalid-style", format!("{error}. Correct it, or set `style` to null."))
        };
        serde_path_to_error::deserialize(style.value()).map_err(fault).ok()
    }

    pub fn sprite_urls(&self) -> Vec<&String> {
        match &self.sprite {
            Some(Sprites::One(url)) => vec![url],
            Some(Sprites::Several(sheets)) => sheets.iter().map(|sheet| &sheet.url).collect(),
            None => Vec::new(),
        }
    }

    /// The URLs of its tiles, TileJSON, sprites and glyphs.
    pub fn urls(&self) -> impl Iterator<Item = &String> {
        let tiled = self.sources.values().filter(|source| source.is_tiled());
        tiled
            .flat_map(|source| source.tiles.iter().chain(&source.url))
            .chain(self.sprite_urls())
            .chain(&self.glyphs)
    }

    /// The number of features in its GeoJSON sources.
    pub fn features(&self) -> usize {
        let data = self.sources.values().filter_map(|source| source.data.as_ref());
        data.map(|data| data.features().len()).sum()
    }

    /// Whether no source has tiles, an image or features.
    pub fn is_empty(&self) -> bool {
        self.sources.values().all(|source| source.url.is_none()) && self.features() == 0
    }
}

impl StyleLayer {
    pub fn kind(&self) -> Option<&str> {
        self.rest.get("type").and_then(Value::as_str)
    }
}
