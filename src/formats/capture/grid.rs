//! The Web Mercator tile grid, and views of it.
//!
//! A `Rect` is in degrees: `x` runs east and `y` north.

use std::f64::consts::PI;
use std::fmt;

use kurbo::{Rect, Vec2};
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

    pub fn is_on_grid(self) -> bool {
        self.id().is_some()
    }

    pub fn from_id(id: u64) -> Option<Self> {
        let tile = TileCoord::from(TileId::new(id).ok()?);
        Some(Self { z: tile.z().into(), x: tile.x(), y: tile.y() })
    }

    /// With the row counted from the other pole, as TMS does. What is off the grid stays as it is.
    pub fn flipped(self) -> Self {
        if self.is_on_grid() { Self { y: (1 << self.z) - 1 - self.y, ..self } } else { self }
    }

    /// With its column and row swapped.
    pub fn transposed(self) -> Self {
        Self { x: self.y, y: self.x, ..self }
    }

    pub fn bounds(self) -> Rect {
        let ([west, south], [east, north]) = (self.point(0.0, 1.0), self.point(1.0, 0.0));
        Rect::new(west, south, east, north)
    }

    fn place(&self) -> Vec2 {
        Vec2::new(self.x.into(), self.y.into())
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

/// Whether a box is in longitude and latitude, give or take rounding, and not in metres.
pub(super) fn are_degrees(bounds: Rect) -> bool {
    bounds.x0 >= -540.0 && bounds.x1 <= 540.0 && bounds.y0 >= -90.01 && bounds.y1 <= 90.01
}

/// Like [`Rect::overlaps`], but a common edge is not enough.
pub(super) fn share_area(a: Rect, b: Rect) -> bool {
    a.x0 < b.x1 && b.x0 < a.x1 && a.y0 < b.y1 && b.y0 < a.y1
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
    pub fn surroundings(&self) -> Rect {
        let ([x, y], reach) = (self.center, 180.0 / self.zoom.exp2());
        let x = (x + 180.0).rem_euclid(360.0) - 180.0;
        Rect::new(x - reach, y - reach, x + reach, y + reach)
    }

    /// A view that shows the whole box in a window of one tile, 512 pixels.
    pub fn of_bounds(bounds: Rect) -> Self {
        const STREET_ZOOM: f64 = 15.0;
        let center = [bounds.center().x, bounds.center().y.clamp(-85.0, 85.0)];
        let span = bounds.width().max(bounds.height() / center[1].to_radians().cos());
        let zoom = (360.0 / span).log2().floor().clamp(0.0, STREET_ZOOM);
        Self { center, zoom, ..Self::default() }
    }

    /// A view of the zoom with the most tiles. It centres on the tile nearest their middle,
    /// because the middle itself may lie between two areas.
    pub fn of_tiles(tiles: impl Iterator<Item = Zxy>) -> Option<Self> {
        let mut tiles: Vec<Zxy> = tiles.collect();
        tiles.sort_by_key(|tile| tile.z);
        let level = tiles.chunk_by(|a, b| a.z == b.z).max_by_key(|level| level.len())?;
        let total: Vec2 = level.iter().map(Zxy::place).sum();
        let middle = Vec2::new(total.x / level.len() as f64, total.y / level.len() as f64);
        let distance = |tile: &Zxy| (middle.x - tile.place().x).hypot(middle.y - tile.place().y);
        let nearest = level.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        let mut offset = middle - nearest.place();
        if offset.x.abs().max(offset.y.abs()) > 0.5 {
            offset = Vec2::ZERO;
        }
        Some(Self {
            center: nearest.point(0.5 + offset.x, 0.5 + offset.y),
            zoom: nearest.z.into(),
            ..Self::default()
        })
    }
}
