//! Geometries, as GeoJSON has them, and distances on the WGS 84 ellipsoid.

use std::cell::LazyCell;

use geo::indexed::IntervalTreeMultiPolygon;
use geo::{Area, BoundingRect, Contains, Distance, Geodesic, LineString, Point, Polygon, Winding};
pub(super) use geojson::{GeometryValue as Geometry, Position};
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

use crate::base::json::Unknown;

/// A shape and its row of the attribute table.
#[derive(Clone, Debug)]
pub(super) struct Feature {
    pub geometry: Option<Geometry>,
    pub properties: Unknown,
}

pub(super) type Ring = Vec<Position>;

pub(super) fn position(x: f64, y: f64, z: Option<f64>) -> Position {
    z.map_or_else(|| [x, y].into(), |z| [x, y, z].into())
}

pub(super) fn is_on_earth(longitude: f64, latitude: f64) -> bool {
    longitude.abs() <= 180.0 && latitude.abs() <= 90.0
}

/// To nine decimals, which are a tenth of a millimetre. Adding zero turns -0 into 0.
pub(super) fn round_degrees(degrees: f64) -> f64 {
    (degrees * 1e9).round() / 1e9 + 0.0
}

/// Its lines and rings, or its points as one path.
pub(super) fn paths(geometry: &Geometry) -> Vec<&[Position]> {
    match geometry {
        Geometry::Point { coordinates } => vec![std::slice::from_ref(coordinates)],
        Geometry::MultiPoint { coordinates } | Geometry::LineString { coordinates } => {
            vec![coordinates]
        }
        Geometry::MultiLineString { coordinates } | Geometry::Polygon { coordinates } => {
            coordinates.iter().map(Vec::as_slice).collect()
        }
        Geometry::MultiPolygon { coordinates } => {
            coordinates.iter().flatten().map(Vec::as_slice).collect()
        }
        Geometry::GeometryCollection { geometries } => {
            geometries.iter().flat_map(|of| paths(&of.value)).collect()
        }
    }
}

/// [`paths`], to edit.
pub(super) fn paths_mut(geometry: &mut Geometry) -> Vec<&mut [Position]> {
    match geometry {
        Geometry::Point { coordinates } => vec![std::slice::from_mut(coordinates)],
        Geometry::MultiPoint { coordinates } | Geometry::LineString { coordinates } => {
            vec![coordinates]
        }
        Geometry::MultiLineString { coordinates } | Geometry::Polygon { coordinates } => {
            coordinates.iter_mut().map(Vec::as_mut_slice).collect()
        }
        Geometry::MultiPolygon { coordinates } => {
            coordinates.iter_mut().flatten().map(Vec::as_mut_slice).collect()
        }
        Geometry::GeometryCollection { geometries } => {
            geometries.iter_mut().flat_map(|of| paths_mut(&mut of.value)).collect()
        }
    }
}

pub(super) fn positions(geometry: &Geometry) -> Vec<&Position> {
    paths(geometry).into_iter().flatten().collect()
}

pub(super) fn flat(position: &Position) -> Point {
    Point::new(position[0], position[1])
}

pub(super) fn line(positions: &[Position]) -> LineString {
    positions.iter().map(flat).collect()
}

/// How far the vertex that moved most has moved, in metres. Only vertices in equal number pair up.
pub(super) fn displacement(old: &Geometry, new: &Geometry) -> Option<f64> {
    let (old, new) = (positions(old), positions(new));
    if old.len() != new.len() || !old.iter().chain(&new).all(|at| is_on_earth(at[0], at[1])) {
        return None;
    }
    let meters = old.iter().zip(&new).map(|(old, new)| distance(old, new)).fold(0.0, f64::max);
    (meters > 0.0).then_some(meters)
}

/// Heights count where both have one.
fn distance(from: &Position, to: &Position) -> f64 {
    let climbed =
        from.as_slice().get(2).zip(to.as_slice().get(2)).map_or(0.0, |(from, to)| to - from);
    Geodesic.distance(flat(from), flat(to)).hypot(climbed)
}

/// Closes a polygon's rings and winds them as GeoJSON wants: the first anticlockwise, holes
/// clockwise.
pub(super) fn wind(mut rings: Vec<Ring>) -> Vec<Ring> {
    for (index, ring) in rings.iter_mut().enumerate() {
        if ring.first() != ring.last() {
            ring.extend(ring.first().cloned());
        }
        if line(ring).is_cw() == (index == 0) {
            ring.reverse();
        }
    }
    rings
}

/// A shapefile lists outer rings and holes in any order. Each hole goes to the smallest outer ring
/// around it; one that has none was an outer ring, wound the wrong way.
pub(super) fn assemble(outers: Vec<Ring>, holes: Vec<Ring>) -> Geometry {
    let owners = owners(&outers, &holes);
    let mut polygons: Vec<_> = outers.into_iter().map(|ring| vec![ring]).collect();
    for (hole, owner) in holes.into_iter().zip(owners) {
        match owner {
            Some(index) => polygons[index].push(hole),
            None => polygons.push(vec![hole]),
        }
    }
    match <[_; 1]>::try_from(polygons) {
        Ok([rings]) => Geometry::Polygon { coordinates: wind(rings) },
        Err(polygons) => {
            Geometry::MultiPolygon { coordinates: polygons.into_iter().map(wind).collect() }
        }
    }
}

/// Each outer ring, from the smallest up, takes the holes in it that are still free. So a ring
/// never sees the holes of its islands, and a long coast is indexed once for all its lakes.
fn owners(outers: &[Ring], holes: &[Ring]) -> Vec<Option<usize>> {
    let mut owners = vec![None; holes.len()];
    if holes.is_empty() {
        return owners;
    }
    let starts = holes
        .iter()
        .enumerate()
        .filter_map(|(index, hole)| Some(GeomWithData::new(flat(hole.first()?).x_y(), index)));
    let mut free = RTree::bulk_load(starts.collect());
    let outlines = outers.iter().map(|ring| Polygon::new(line(ring), Vec::new()));
    let mut outlines: Vec<_> =
        outlines.enumerate().map(|(index, it)| (it.unsigned_area(), index, it)).collect();
    outlines.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (_, index, outline) in outlines {
        let Some(around) = outline.bounding_rect() else { continue };
        let near =
            free.locate_in_envelope(AABB::from_corners(around.min().x_y(), around.max().x_y()));
        let indexed = LazyCell::new(|| IntervalTreeMultiPolygon::new(&outline.into()));
        // A hole may touch its outer ring at a vertex, which may also be repeated.
        let is_inside = |hole: &Ring| hole.iter().take(3).any(|at| indexed.contains(&flat(at)));
        let taken: Vec<_> = near.filter(|start| is_inside(&holes[start.data])).copied().collect();
        for start in taken {
            owners[start.data] = Some(index);
            free.remove(&start);
        }
    }
    owners
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ring(corners: &[[f64; 2]]) -> Ring {
        corners.iter().map(|corner| (*corner).into()).collect()
    }

    fn square(half: f64) -> Ring {
        ring(&[[-half, -half], [half, -half], [half, half], [-half, half]])
    }

    #[test]
    fn each_of_many_nested_rings_gets_its_own_hole() {
        let sizes = || (1..=5000).map(f64::from);
        let outers: Vec<_> = sizes().rev().map(square).collect();
        let holes: Vec<_> = sizes().map(|half| square(half - 0.5)).collect();
        assert_eq!(owners(&outers, &holes), (0..5000).rev().map(Some).collect::<Vec<_>>());
    }

    #[test]
    fn a_ring_in_a_bay_is_no_hole_and_one_that_touches_the_coast_is() {
        let coast = ring(&[[0.0, 0.0], [9.0, 0.0], [9.0, 3.0], [3.0, 3.0], [3.0, 9.0], [0.0, 9.0]]);
        let (in_bay, touching) = (
            ring(&[[6.0, 6.0], [7.0, 6.0], [7.0, 7.0]]),
            ring(&[[0.0, 0.0], [2.0, 1.0], [1.0, 2.0]]),
        );
        assert_eq!(owners(&[coast], &[in_bay, touching]), [None, Some(0)]);
    }
}
