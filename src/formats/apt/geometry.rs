//! Geometries, as GeoJSON has them, and distances on the WGS 84 ellipsoid.

use geo::{Area, BoundingRect, Contains, Distance, Geodesic, LineString, Point, Polygon, Winding};
pub(super) use geojson::{GeometryValue as Geometry, Position};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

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

/// Its lines and rings, or its points as one path.
pub(super) fn paths(geometry: &Geometry) -> Vec<&[Position]> {
    match geometry {
        Geometry::Point { coordinates } => vec![std::slice::from_ref(coordinates)],
        Geometry::MultiPoint { coordinates } | Geometry::LineString { coordinates } => vec![coordinates],
        Geometry::MultiLineString { coordinates } | Geometry::Polygon { coordinates } => {
            coordinates.iter().map(Vec::as_slice).collect()
        }
        Geometry::MultiPolygon { coordinates } => coordinates.iter().flatten().map(Vec::as_slice).collect(),
        Geometry::GeometryCollection { geometries } => geometries.iter().flat_map(|of| paths(&of.value)).collect(),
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
    let comparable = old.len() == new.len() && old.iter().chain(&new).all(|at| is_on_earth(at[0], at[1]));
    let moved = |(old, new): (&&Position, &&Position)| {
        let climbed = old.as_slice().get(2).zip(new.as_slice().get(2)).map_or(0.0, |(old, new)| new - old);
        Geodesic.distance(flat(old), flat(new)).hypot(climbed)
    };
    comparable.then(|| old.iter().zip(&new).map(moved).fold(0.0, f64::max)).filter(|meters| *meters > 0.0)
}

/// Closes a polygon's rings and winds them as GeoJSON wants: the first anticlockwise, holes clockwise.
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
    let outlines: Vec<_> = outers.iter().map(|ring| Polygon::new(line(ring), Vec::new())).collect();
    let areas: Vec<_> = outlines.iter().map(Area::unsigned_area).collect();
    let boxes = outlines.iter().enumerate().filter_map(|(index, outline)| {
        let around = outline.bounding_rect()?;
        Some(GeomWithData::new(Rectangle::from_corners(around.min().x_y(), around.max().x_y()), index))
    });
    let boxes = RTree::bulk_load(boxes.collect());
    let mut polygons: Vec<_> = outers.into_iter().map(|ring| vec![ring]).collect();
    for hole in holes {
        let near = hole.iter().take(1).flat_map(|at| boxes.locate_all_at_point((at[0], at[1])));
        let mut near: Vec<_> = near.map(|found| found.data).collect();
        near.sort_by(|a, b| areas[*a].total_cmp(&areas[*b]));
        // The largest is taken on trust, which spares a long coast a test for each of its lakes.
        let largest = near.pop();
        // A hole may touch its outer ring at one vertex, so two are tried.
        let holds = |index: &usize| hole.iter().take(2).any(|at| outlines[*index].contains(&flat(at)));
        match near.into_iter().find(holds).or(largest) {
            Some(index) => polygons[index].push(hole),
            None => polygons.push(vec![hole]),
        }
    }
    match <[_; 1]>::try_from(polygons) {
        Ok([rings]) => Geometry::Polygon { coordinates: wind(rings) },
        Err(polygons) => Geometry::MultiPolygon { coordinates: polygons.into_iter().map(wind).collect() },
    }
}
