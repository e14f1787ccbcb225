//! The importer's two tests of a new triangle: whether it exists, and whether it overlaps another.

use foldhash::HashMap;
use kurbo::Point;

use super::model::{AppModel, PointHandle, TriangleHandle};
use crate::map::geometry::{Ring, bounds, edges};
use crate::map::spatial::Boxes;

/// The location's triangles, by their corners and by their place.
pub(super) struct TriangleLookup {
    by_corners: HashMap<Vec<PointHandle>, TriangleHandle>,
    by_bounds: Boxes<TriangleHandle>,
}

impl TriangleLookup {
    pub fn new(model: &AppModel) -> Self {
        let all = (0..model.triangles.len()).map(TriangleHandle);
        let whole = all.filter(|index| is_whole(model, *index));
        let corners = |index| (as_set(&model.triangle(index).corners), index);
        Self {
            // Reversed, so that of two on the same corners the first is found.
            by_corners: whole.clone().rev().map(corners).collect(),
            by_bounds: Boxes::new(whole.map(|index| (bounds(&ring_of(model, index)), index))),
        }
    }

    pub fn insert(&mut self, model: &AppModel, index: TriangleHandle) {
        self.by_corners.insert(as_set(&model.triangle(index).corners), index);
        self.by_bounds.insert(bounds(&ring_of(model, index)), index);
    }

    pub fn on_corners(&self, corners: &[PointHandle]) -> Option<TriangleHandle> {
        self.by_corners.get(&as_set(corners)).copied()
    }

    pub fn overlapped_by(&self, model: &AppModel, ring: &[Point]) -> Option<TriangleHandle> {
        let mut near = self.by_bounds.meeting(bounds(ring)).copied();
        near.find(|other| overlap(ring, &ring_of(model, *other)))
    }
}

fn ring_of(model: &AppModel, index: TriangleHandle) -> Ring {
    model.ring(&model.triangle(index).corners)
}

fn is_whole(model: &AppModel, index: TriangleHandle) -> bool {
    let corners = &model.triangle(index).corners;
    corners.len() == 3 && corners.iter().all(|corner| model.is_live(*corner))
}

fn as_set(corners: &[PointHandle]) -> Vec<PointHandle> {
    let mut set = corners.to_vec();
    set.sort_unstable();
    set.dedup();
    set
}

/// The app's own test, with its own arithmetic: any crossing of two edges counts, however slight.
fn overlap(a: &[Point], b: &[Point]) -> bool {
    edges(a).any(|one| edges(b).any(|other| straddles(one, other) && straddles(other, one)))
        || a.iter().any(|at| is_inside(*at, b))
        || b.iter().any(|at| is_inside(*at, a))
}

/// Twice the area between an edge and a position. Its sign tells on which side that lies.
fn side((from, to): (Point, Point), at: Point) -> f64 {
    (to - from).cross(at - from)
}

/// Whether the ends of `other` lie on opposite sides of the line through `edge`.
fn straddles(edge: (Point, Point), other: (Point, Point)) -> bool {
    side(edge, other.0) * side(edge, other.1) < 0.0
}

fn is_inside(at: Point, triangle: &[Point]) -> bool {
    // The app asks this much of each barycentric coordinate, so a shared corner is outside.
    const MIN_WEIGHT: f64 = 1e-4;
    let area = side((triangle[0], triangle[1]), triangle[2]);
    edges(triangle).all(|edge| side(edge, at) / area > MIN_WEIGHT)
}
