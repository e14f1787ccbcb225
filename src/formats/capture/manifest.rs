//! `manifest.json` of a map archive, which is also what `inspect` tells of a bundle.

use serde::{Deserialize, Serialize};

use super::body_kind::TileFormat;
use super::grid::View;
use super::metadata::WebPage;
use super::style::MapStyle;
use super::tileset::Dropped;
use crate::base::finding::Finding;
use crate::base::summary::{Datum, Summary};

pub(super) const FORMAT: &str = "tapdiff-map-archive";
pub(super) const VERSION: u32 = 1;

pub(super) const MANIFEST: &str = "manifest.json";
pub(super) const STYLE: &str = "style.json";
pub(super) const VIEWER: &str = "viewer.html";

#[derive(Deserialize, Serialize)]
pub(super) struct MapManifest {
    pub format: String,
    pub version: u32,
    pub page: WebPage,
    pub viewport: View,
    pub sources: Vec<SourceEntry>,
    pub dropped: Dropped,
    /// `None` for a bundle.
    pub viewer: Option<ViewerEntry>,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct SourceEntry {
    pub name: String,
    pub path: String,
    pub format: TileFormat,
    pub tiles: usize,
    pub min_zoom: u8,
    pub max_zoom: u8,
    /// West, south, east and north.
    pub bounds: [f64; 4],
    pub layers: Vec<String>,
    pub attribution: Option<String>,
}

impl SourceEntry {
    fn row(&self) -> [Datum; 7] {
        [
            self.name.as_str().into(),
            self.format.name().into(),
            self.tiles.into(),
            Datum::Count(self.min_zoom.into()),
            Datum::Count(self.max_zoom.into()),
            self.layers.len().into(),
            self.bounds.map(|edge| (edge * 1e4).round() / 1e4).to_vec().into(),
        ]
    }
}

#[derive(Clone, Copy, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct ViewerEntry {
    pub embeds_libraries: bool,
    pub embeds_tiles: bool,
}

pub(super) fn needs_network() -> Finding {
    let message = "the viewer will need the network, because MapLibre GL JS and pmtiles.js are not \
                   in it. Convert again with npm installed and online, or with a folder that \
                   holds them.";
    Finding::warning("viewer-needs-network", message).in_entry(VIEWER)
}

pub(super) fn empty_map() -> Finding {
    let message = "the map has no tiles, features or images. Record again, and reload the page \
                   and move the map meanwhile. A HAR must be saved with its content.";
    Finding::warning("empty-map", message)
}

impl MapManifest {
    pub fn title(&self) -> &str {
        if self.page.title.trim().is_empty() { &self.page.url } else { &self.page.title }
    }

    pub fn tiles(&self) -> usize {
        self.sources.iter().map(|source| source.tiles).fold(0, usize::saturating_add)
    }

    pub fn summary(&self, style: &MapStyle, files: &[&str]) -> Summary {
        let under = |folder| files.iter().filter(|file| file.starts_with(folder)).count();
        Summary::new(self.title())
            .fact("url", self.page.url.as_str())
            .fact("capturedAt", self.page.captured_at.as_str())
            .fact("center", self.viewport.center.to_vec())
            .fact("zoom", self.viewport.zoom)
            .fact("tiles", self.tiles())
            .fact("droppedErrors", self.dropped.errors)
            .fact("droppedEmpty", self.dropped.empty)
            .fact("droppedRepeats", self.dropped.repeats)
            .fact("features", style.features())
            .fact("styleLayers", style.layers.len())
            .fact("spriteFiles", under("sprites/"))
            .fact("glyphRanges", under("glyphs/"))
            .fact("viewerWorksOffline", self.viewer.map(|viewer| viewer.embeds_libraries))
            .fact("viewerHoldsTiles", self.viewer.map(|viewer| viewer.embeds_tiles))
            .table(
                "sources",
                ["name", "format", "tiles", "minZoom", "maxZoom", "layers", "bounds"],
                self.sources.iter().map(SourceEntry::row),
            )
    }
}
