//! The snapshot with its references resolved to indices.

use std::cell::{Cell, OnceCell};

use kurbo::Point;
use smallvec::SmallVec;
use typed_index_collections::TiVec;

use super::index::{FaceIndex, PointIndex};
use super::tolerances::{MAX_CANDIDATES, MAX_FACES_ON_A_POINT, MAX_ON_A_SPOT};
use crate::map::geometry::{cell, centre, is_usable};
use crate::map::spatial::{Nearby, SpatialHash};
use crate::map::{Map, PointId, Polygon, PolygonId, PolygonKind};
use crate::plan::{PointRef, PolygonRef};

/// The positions of a triangle's or a zone's corners, in order.
pub(super) type Corners = SmallVec<[Point; 4]>;

pub(super) struct Mesh<'a> {
    pub map: &'a Map,
    pub faces: TiVec<FaceIndex, Face<'a>>,
    pub ids: TiVec<PointIndex, &'a PointId>,
    pub positions: TiVec<PointIndex, Point>,
    incident: TiVec<PointIndex, SmallVec<[FaceIndex; 8]>>,
    grid: OnceCell<SpatialHash<PointIndex>>,
    tree: OnceCell<Nearby<PointIndex>>,
    cap_reached: Cell<Option<Point>>,
}

/// A polygon of the snapshot.
pub(super) struct Face<'a> {
    pub id: &'a PolygonId,
    pub polygon: &'a Polygon,
    pub points: SmallVec<[PointIndex; 4]>,
    pub ring: Corners,
}

impl<'a> Mesh<'a> {
    pub fn new(map: &'a Map) -> Self {
        let (ids, positions): (TiVec<_, _>, TiVec<PointIndex, _>) =
            map.points().map(|(id, point)| (id, point.position)).unzip();
        let mut faces: TiVec<FaceIndex, _> = TiVec::with_capacity(map.polygons.len());
        let mut incident: TiVec<PointIndex, SmallVec<_>> =
            TiVec::from(vec![SmallVec::new(); ids.len()]);
        for (id, polygon) in map.polygons() {
            let indices = polygon.points().iter().filter_map(|id| map.points.get_index_of(id));
            let points: SmallVec<[PointIndex; 4]> = indices.map(PointIndex::from).collect();
            for &point in &points {
                incident[point].push(faces.next_key());
            }
            let ring = points.iter().map(|&point| positions[point]).collect();
            faces.push(Face { id, polygon, points, ring });
        }
        let (grid, tree, cap_reached) = Default::default();
        Self { map, faces, ids, positions, incident, grid, tree, cap_reached }
    }

    /// The faces that have the point as a corner.
    pub fn faces_on(&self, point: PointIndex) -> &[FaceIndex] {
        &self.incident[point]
    }

    /// Like [`Self::faces_on`], up to a cap.
    pub fn capped_faces_on(&self, point: PointIndex) -> impl Iterator<Item = FaceIndex> {
        self.capped(
            self.faces_on(point).iter().copied(),
            MAX_FACES_ON_A_POINT,
            self.positions[point],
        )
    }

    /// Like [`Nearby::items`], up to a cap.
    pub fn nearest<'n, T>(
        &self,
        among: &'n Nearby<T>,
        position: Point,
        limit: f64,
    ) -> impl Iterator<Item = (f64, &'n T)> {
        self.capped(among.items(position, limit), MAX_CANDIDATES, position)
    }

    /// The points at a position, to the pixel.
    pub fn points_at(&self, position: Point) -> impl Iterator<Item = PointIndex> {
        let grid = self.grid.get_or_init(|| SpatialHash::new(self.located()));
        self.capped(grid.at(position).copied(), MAX_ON_A_SPOT, position)
    }

    /// `None` for a point that the snapshot lacks.
    pub fn index_of(&self, id: &PointId) -> Option<PointIndex> {
        self.map.points.get_index_of(id).map(PointIndex::from)
    }

    pub fn reference(&self, point: PointIndex) -> PointRef {
        let name = self.map.points[usize::from(point)].name();
        PointRef { id: self.ids[point].clone(), name: name.map(str::to_owned) }
    }

    /// The first `cap` results of a search near `at`. Asking for more is noted.
    pub fn capped<T>(
        &self,
        search: impl Iterator<Item = T>,
        cap: usize,
        at: Point,
    ) -> impl Iterator<Item = T> {
        search.enumerate().map_while(move |(index, result)| {
            if index < cap {
                return Some(result);
            }
            self.note_cap(at);
            None
        })
    }

    /// Of several places the leftmost is kept, whatever the order of the searches.
    pub fn note_cap(&self, at: Point) {
        if self.cap_reached.get().is_none_or(|other| cell(at) < cell(other)) {
            self.cap_reached.set(Some(at));
        }
    }

    /// A place where a search was cut short.
    pub fn cap_reached(&self) -> Option<Point> {
        self.cap_reached.get()
    }

    pub fn forget_cap(&self) {
        self.cap_reached.set(None);
    }

    pub fn has_point_at(&self, position: Point) -> bool {
        self.points_at(position).next().is_some()
    }

    /// To the nearest point, if that is within `limit`. The position may be any number at all.
    pub fn distance_to_a_point(&self, position: Point, limit: f64) -> Option<f64> {
        if !is_usable(position) {
            return None;
        }
        self.nearby().items(position, limit).next().map(|(distance, _)| distance)
    }

    pub fn nearby(&self) -> &Nearby<PointIndex> {
        self.tree.get_or_init(|| Nearby::new(self.located()))
    }

    fn located(&self) -> impl Iterator<Item = (Point, PointIndex)> {
        self.positions.iter_enumerated().map(|(point, position)| (*position, point))
    }
}

impl Face<'_> {
    pub fn kind(&self) -> PolygonKind {
        self.id.kind
    }

    pub fn is_zone(&self) -> bool {
        self.kind() == PolygonKind::Zone
    }

    pub fn centre(&self) -> Point {
        centre(&self.ring)
    }

    pub fn label(&self) -> &str {
        self.polygon.label(self.id)
    }

    pub fn reference(&self) -> PolygonRef {
        PolygonRef { id: self.id.clone(), name: self.polygon.name().map(str::to_owned) }
    }
}
