//! The Web Mercator tile grid, and views of it.

use std::f64::consts::PI;
use std::fmt;

use pmtiles::{TileCoord, TileId};
use serde::{Deserialize, Serialize};

/// A tile's place as a file or a URL gives it, which may be off the grid.
#[derive(Clone, Copy, Debug, Default, Eq, Hash, PartialEq)]
pub(super) struct Zxy {
    pub z: u32,
    pub x: u32,
    pub y: u32,
}

impl Zxy {
    /// Its PMTiles id, if it is on the grid.
    pub fn id(self) -> Option<u64> {
        Some(TileId::from(TileCoord::new(self.z.try_into().ok()?, self.x, self.y).ok()?).value())
    }

    pub fn from_id(id: u64) -> Option<Self> {
        let tile = TileCoord::from(TileId::new(id).ok()?);
        Some(Self { z: tile.z().into(), x: tile.x(), y: tile.y() })
    }

    /// With the row counted from the other pole, as TMS does. What is off the grid stays as it is.
    pub fn flipped(self) -> Self {
        if self.id().is_some() { Self { y: (1 << self.z) - 1 - self.y, ..self } } else { self }
    }

    /// With its column and row swapped.
    pub fn transposed(self) -> Self {
        Self { x: self.y, y: self.x, ..self }
    }

    /// The longitude and latitude of a point in the tile, given as fractions from its north-west.
    fn point(self, east: f64, south: f64) -> [f64; 2] {
        let side = f64::from(self.z).exp2();
        let (x, y) = ((f64::from(self.x) + east) / side, (f64::from(self.y) + south) / side);
        // PMTiles keeps seven decimals, and the last bits differ between maths libraries.
        [x * 360.0 - 180.0, (PI * (1.0 - 2.0 * y)).sinh().atan().to_degrees()]
            .map(|angle| (angle * 1e7).round() / 1e7)
    }
}

impl fmt::Display for Zxy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}/{}", self.z, self.x, self.y)
    }
}

/// West, south, east and north of all the tiles.
pub(super) fn bounds(tiles: impl Iterator<Item = Zxy>) -> [f64; 4] {
    let of_tile = |tile: Zxy| {
        let ([west, south], [east, north]) = (tile.point(0.0, 1.0), tile.point(1.0, 0.0));
        [west, south, east, north]
    };
    tiles.map(of_tile).fold([180.0, 90.0, -180.0, -90.0], union)
}

pub(super) fn union(a: [f64; 4], b: [f64; 4]) -> [f64; 4] {
    [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])]
}

/// Whether a box is in longitude and latitude, give or take rounding, and not in metres.
pub(super) fn are_degrees([west, south, east, north]: [f64; 4]) -> bool {
    west >= -540.0 && east <= 540.0 && south >= -90.01 && north <= 90.01
}

/// Whether two boxes, each of west, south, east and north, have a point in common.
pub(super) fn intersect(a: [f64; 4], b: [f64; 4]) -> bool {
    a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3]
}

/// Like [`intersect`], but a common edge is not enough.
pub(super) fn overlap(a: [f64; 4], b: [f64; 4]) -> bool {
    a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3]
}

/// Where the viewer opens.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Serialize)]
pub(super) struct View {
    pub center: [f64; 2],
    pub zoom: f64,
    pub bearing: f64,
    pub pitch: f64,
}

impl View {
    /// What the extension writes when it cannot reach the map.
    pub fn is_placeholder(&self) -> bool {
        self.center == [0.0, 0.0] && self.zoom == 10.0
    }

    /// About what it shows in a window of one tile.
    pub fn surroundings(&self) -> [f64; 4] {
        let ([x, y], reach) = (self.center, 180.0 / self.zoom.exp2());
        let x = (x + 180.0).rem_euclid(360.0) - 180.0;
        [x - reach, y - reach, x + reach, y + reach]
    }

    /// A view that shows the whole box in a window of one tile, 512 pixels.
    pub fn of_bounds([west, south, east, north]: [f64; 4]) -> Self {
        const STREET_ZOOM: f64 = 15.0;
        let center = [west.midpoint(east), south.midpoint(north).clamp(-85.0, 85.0)];
        let span = (east - west).max((north - south) / center[1].to_radians().cos());
        let zoom = (360.0 / span).log2().floor().clamp(0.0, STREET_ZOOM);
        Self { center, zoom, ..Self::default() }
    }

    /// A view of the zoom with the most tiles. It centres on the tile nearest their middle,
    /// because the middle itself may lie between two areas.
    pub fn of_tiles(tiles: impl Iterator<Item = Zxy>) -> Option<Self> {
        let mut tiles: Vec<Zxy> = tiles.collect();
        tiles.sort_by_key(|tile| tile.z);
        let level = tiles.chunk_by(|a, b| a.z == b.z).max_by_key(|level| level.len())?;
        let mean = |of: fn(&Zxy) -> u32| {
            level.iter().map(|tile| f64::from(of(tile))).sum::<f64>() / level.len() as f64
        };
        let (x, y) = (mean(|tile| tile.x), mean(|tile| tile.y));
        let offset = |tile: &Zxy| (x - f64::from(tile.x), y - f64::from(tile.y));
        let distance = |tile: &Zxy| offset(tile).0.hypot(offset(tile).1);
        let nearest = level.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        let (east, south) =
            Some(offset(nearest)).filter(|(x, y)| x.abs().max(y.abs()) <= 0.5).unwrap_or_default();
        Some(Self {
            center: nearest.point(0.5 + east, 0.5 + south),
            zoom: nearest.z.into(),
            ..Self::default()
        })
    }
}
