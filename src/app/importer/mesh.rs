//! The importer's two tests of a new triangle: whether it exists, and whether it overlaps another.

use foldhash::HashMap;
use kurbo::Point;

use super::model::{AppModel, PointIndex, TriangleIndex};
use crate::map::geometry::{Ring, bounds, edges};
use crate::map::spatial::Boxes;

/// The location's triangles, by their corners and by their place.
pub(super) struct TriangleLookup {
    by_corners: HashMap<Vec<PointIndex>, TriangleIndex>,
    by_bounds: Boxes<TriangleIndex>,
}

impl TriangleLookup {
    pub fn new(location: &AppModel) -> Self {
        let all = (0..location.triangles.len()).map(TriangleIndex);
        let whole = all.filter(|index| is_whole(location, *index));
        let corners = |index| (as_set(&location.triangle(index).corners), index);
        Self {
            // Reversed, so that of two on the same corners the first is found.
            by_corners: whole.clone().rev().map(corners).collect(),
            by_bounds: Boxes::new(whole.map(|index| (bounds(&ring_of(location, index)), index))),
        }
    }

    pub fn insert(&mut self, location: &AppModel, index: TriangleIndex) {
        self.by_corners.insert(as_set(&location.triangle(index).corners), index);
        self.by_bounds.insert(bounds(&ring_of(location, index)), index);
    }

    pub fn on_corners(&self, corners: &[PointIndex]) -> Option<TriangleIndex> {
        self.by_corners.get(&as_set(corners)).copied()
    }

    pub fn overlapped_by(&self, location: &AppModel, ring: &[Point]) -> Option<TriangleIndex> {
        let mut near = self.by_bounds.meeting(bounds(ring)).copied();
        near.find(|other| overlap(ring, &ring_of(location, *other)))
    }
}

fn ring_of(location: &AppModel, index: TriangleIndex) -> Ring {
    location.ring(&location.triangle(index).corners)
}

fn is_whole(location: &AppModel, index: TriangleIndex) -> bool {
    let corners = &location.triangle(index).corners;
    corners.len() == 3 && corners.iter().all(|corner| location.is_live(*corner))
}

fn as_set(corners: &[PointIndex]) -> Vec<PointIndex> {
    let mut set = corners.to_vec();
    set.sort_unstable();
    set.dedup();
    set
}

/// The app's own test, with its own arithmetic: any crossing of two edges counts, however slight.
fn overlap(a: &[Point], b: &[Point]) -> bool {
    let side = |(from, to): (Point, Point), at: Point| (to - from).cross(at - from);
    let straddles = |edge, (from, to)| side(edge, from) * side(edge, to) < 0.0;
    let is_inside = |at: Point, triangle: &[Point]| {
        let area = side((triangle[0], triangle[1]), triangle[2]);
        edges(triangle).all(|edge| side(edge, at) / area > 1e-4)
    };
    edges(a).any(|one| edges(b).any(|other| straddles(one, other) && straddles(other, one)))
        || a.iter().any(|at| is_inside(*at, b))
        || b.iter().any(|at| is_inside(*at, a))
}
