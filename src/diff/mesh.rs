//! The snapshot with its references resolved to indices.

use std::cell::OnceCell;

use kurbo::Point;

use crate::map::geometry::{JITTER, Ring};
use crate::map::spatial::Nearby;
use crate::map::{Map, PointId, Polygon, PolygonId, PolygonKind};
use crate::plan::PolygonRef;

pub(super) struct Mesh<'a> {
    pub map: &'a Map,
    pub faces: Vec<Face<'a>>,
    pub points: Vec<(&'a PointId, Point)>,
    nearby: OnceCell<Nearby<()>>,
}

/// A polygon of the snapshot.
pub(super) struct Face<'a> {
    pub id: &'a PolygonId,
    pub polygon: &'a Polygon,
    /// Indices into the mesh's points.
    pub points: Vec<usize>,
    pub ring: Ring,
}

impl<'a> Mesh<'a> {
    pub fn new(map: &'a Map) -> Self {
        let points: Vec<_> = map.points().map(|(id, point)| (id, point.position)).collect();
        let entry = |(id, polygon): (&'a PolygonId, &'a Polygon)| {
            let indices: Vec<_> = polygon
                .points()
                .iter()
                .filter_map(|point| map.points.get_index_of(point))
                .collect();
            Face {
                id,
                polygon,
                ring: indices.iter().map(|&index| points[index].1).collect(),
                points: indices,
            }
        };
        Self { map, faces: map.polygons().map(entry).collect(), points, nearby: OnceCell::new() }
    }

    /// Whether the snapshot has a point just here.
    pub fn has_point_at(&self, position: Point) -> bool {
        self.has_point_within(position, JITTER)
    }

    pub fn has_point_within(&self, position: Point, limit: f64) -> bool {
        self.nearby
            .get_or_init(|| Nearby::new(self.points.iter().map(|(_, at)| (*at, ()))))
            .any_within(position, limit)
    }
}

impl Face<'_> {
    pub fn kind(&self) -> PolygonKind {
        self.id.kind
    }

    pub fn label(&self) -> &str {
        self.polygon.label(self.id)
    }

    pub fn reference(&self) -> PolygonRef {
        PolygonRef { id: self.id.clone(), name: self.polygon.name().map(str::to_owned) }
    }
}
