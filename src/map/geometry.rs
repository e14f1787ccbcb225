//! Rings of positions, and the tolerances that the whole crate shares.

use kurbo::{Line, ParamCurveNearest, Point, Rect, Vec2};

/// A polygon's corners in order, the first not repeated.
pub(crate) type Ring = Vec<Point>;

/// Editors round and re-derive coordinates. A difference up to this was made by no hand.
pub(crate) const JITTER: f64 = 1.0;

/// The app draws polygons to one decimal and stores 32-bit floats, so one position can be
/// written up to this far apart: 0.05 px on each axis, and a little for the float.
pub(crate) const ROUNDING: f64 = 0.075;

/// Far beyond any map, and small enough that no product of coordinates overflows.
pub(crate) const MAX_COORDINATE: f64 = 1e9;

pub(crate) fn is_usable(point: Point) -> bool {
    point.x.abs() <= MAX_COORDINATE && point.y.abs() <= MAX_COORDINATE
}

/// Whether two positions are at most `limit` apart. A distance that is exactly the limit in
/// decimals must not come out beyond it in binary.
pub(crate) fn within(a: Point, b: Point, limit: f64) -> bool {
    a.distance_squared(b) <= reach(limit)
}

/// The squared distance that [`within`] accepts.
pub(crate) fn reach(limit: f64) -> f64 {
    (limit + 1e-6).powi(2)
}

/// How far a position is from the nearest place on the segment between two others.
pub(crate) fn distance_to_segment(point: Point, from: Point, to: Point) -> f64 {
    // The answer for a line is exact, whatever accuracy is asked for.
    Line::new(from, to).nearest(point, 0.0).distance_sq.sqrt()
}

/// To a hundredth of a pixel, which drops the noise of transforms and keeps all that was meant.
pub(crate) fn round_position(point: Point) -> Point {
    // Adding zero turns -0.0 into 0.0.
    let round = |value: f64| (value * 100.0).round() / 100.0 + 0.0;
    Point::new(round(point.x), round(point.y))
}

pub(crate) fn edges(ring: &[Point]) -> impl Iterator<Item = (Point, Point)> {
    ring.iter().copied().zip(ring.iter().copied().cycle().skip(1))
}

/// Positive when the ring runs clockwise as seen on the map, where y points down.
pub(crate) fn signed_area(ring: &[Point]) -> f64 {
    let Some(&origin) = ring.first() else { return 0.0 };
    edges(ring).map(|(a, b)| (a - origin).cross(b - origin)).sum::<f64>() / 2.0
}

pub(crate) fn perimeter(ring: &[Point]) -> f64 {
    edges(ring).map(|(a, b)| a.distance(b)).sum()
}

/// The mean of the corners, which no rotation or reversal of the ring changes.
pub(crate) fn centre(ring: &[Point]) -> Point {
    (ring.iter().map(|point| point.to_vec2()).sum::<Vec2>() / ring.len().max(1) as f64).to_point()
}

pub(crate) fn bounds(ring: &[Point]) -> Rect {
    let first = ring.first().copied().unwrap_or_default();
    ring.iter().fold(Rect::from_points(first, first), |bounds, point| bounds.union_pt(*point))
}

pub(crate) fn geo_coord(point: Point) -> geo::Coord {
    geo::Coord { x: point.x, y: point.y }
}

pub(crate) fn geo_polygon(ring: &[Point]) -> geo::Polygon {
    geo::Polygon::new(ring.iter().copied().map(geo_coord).collect(), Vec::new())
}

/// One way to lay a ring over another of as many corners.
#[derive(Clone, Copy)]
pub(crate) struct Pairing {
    corners: usize,
    start: usize,
    pub reversed: bool,
}

impl Pairing {
    pub fn partner(self, corner: usize) -> usize {
        (self.start + if self.reversed { self.corners - corner % self.corners } else { corner })
            % self.corners
    }
}

/// Every rotation in both directions, the ring as it stands first.
pub(crate) fn pairings(corners: usize) -> impl Iterator<Item = Pairing> {
    [false, true].into_iter().flat_map(move |reversed| {
        (0..corners).map(move |start| Pairing { corners, start, reversed })
    })
}

/// Whether two rings can be laid over each other so that no two partners are beyond `limit`.
pub(crate) fn coincide(a: &[Point], b: &[Point], limit: f64) -> bool {
    let fits = |pairing: Pairing| {
        a.iter().enumerate().all(|(corner, at)| within(*at, b[pairing.partner(corner)], limit))
    };
    a.len() == b.len() && pairings(a.len()).any(fits)
}

/// How far a vertex of the ring may be snapped: `limit`, or less in a ring with short edges,
/// which a longer snap would deform.
pub(crate) fn snap_distance(ring: &[Point], limit: f64) -> f64 {
    const MAX_SHARE_OF_EDGE: f64 = 0.2;
    let shortest = edges(ring).map(|(a, b)| a.distance(b)).fold(f64::INFINITY, f64::min);
    (shortest * MAX_SHARE_OF_EDGE).max(JITTER).min(limit)
}

/// A position as integers, for sorting and hashing. Positions that round alike are equal.
pub(crate) fn cell(point: Point) -> [i64; 2] {
    [point.x, point.y].map(|value| (value * 100.0).round() as i64)
}

/// The same for every rotation and reversal of a ring.
pub(crate) fn footprint(ring: &[Point]) -> Vec<[i64; 2]> {
    let mut cells: Vec<_> = ring.iter().copied().map(cell).collect();
    cells.sort_unstable();
    cells
}

/// `3532.4, 7055.6`.
pub(crate) fn format_position(point: Point) -> String {
    let [x, y] = [point.x, point.y].map(|value| if value.abs() < 0.05 { 0.0 } else { value });
    format!("{x:.1}, {y:.1}")
}

/// `0,0 10,0 10,5.5`, as SVG's `points`.
pub(crate) fn svg_points(ring: &[Point]) -> String {
    ring.iter()
        .copied()
        .map(round_position)
        .map(|at| format!("{},{}", at.x, at.y))
        .collect::<Vec<_>>()
        .join(" ")
}

/// A position as `[x, y]` in JSON.
pub(crate) mod xy {
    use kurbo::Point;
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};
    use serde_json::Value;

    /// Whole numbers have no fraction: the app decodes a map's dimensions as integers.
    pub fn serialize<S: Serializer>(point: &Point, serializer: S) -> Result<S::Ok, S::Error> {
        let number = |value: f64| {
            if value.fract() == 0.0 { Value::from(value as i64) } else { Value::from(value) }
        };
        [number(point.x), number(point.y)].serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Point, D::Error> {
        match Vec::<f64>::deserialize(deserializer)?[..] {
            [x, y] if super::is_usable(Point::new(x, y)) => Ok(Point::new(x, y)),
            [_, _] => {
                Err(D::Error::custom("expected coordinates within a billion pixels of the map"))
            }
            ref other => Err(D::Error::invalid_length(other.len(), &"two numbers")),
        }
    }
}
