//! The importer's two tests of a new triangle: whether it exists, and whether it overlaps another.

use foldhash::HashMap;
use kurbo::Point;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::model::{AppModel, PointIndex, TriangleIndex};
use crate::map::geometry::{bounds, edges};
use crate::map::spatial::envelope;

/// The location's triangles, by their corners and by their place.
pub(super) struct TriangleLookup {
    by_corners: HashMap<Vec<PointIndex>, TriangleIndex>,
    by_bounds: RTree<GeomWithData<Rectangle<[f64; 2]>, TriangleIndex>>,
}

impl TriangleLookup {
    pub fn new(location: &AppModel) -> Self {
        let all = (0..location.triangles.len()).map(TriangleIndex);
        let whole = all.filter(|index| is_whole(location, *index));
        let corners = |index| (as_set(&location.triangle(index).corners), index);
        Self {
            // Reversed, so that of two on the same corners the first is found.
            by_corners: whole.clone().rev().map(corners).collect(),
            by_bounds: RTree::bulk_load(whole.map(|index| Self::leaf(location, index)).collect()),
        }
    }

    fn leaf(
        location: &AppModel,
        index: TriangleIndex,
    ) -> GeomWithData<Rectangle<[f64; 2]>, TriangleIndex> {
        let ring = location.ring(&location.triangle(index).corners);
        GeomWithData::new(Rectangle::from_aabb(envelope(bounds(&ring))), index)
    }

    pub fn insert(&mut self, location: &AppModel, index: TriangleIndex) {
        self.by_corners.insert(as_set(&location.triangle(index).corners), index);
        self.by_bounds.insert(Self::leaf(location, index));
    }

    pub fn on_corners(&self, corners: &[PointIndex]) -> Option<TriangleIndex> {
        self.by_corners.get(&as_set(corners)).copied()
    }

    pub fn overlapped_by(&self, location: &AppModel, ring: &[Point]) -> Option<TriangleIndex> {
        let near = self.by_bounds.locate_in_envelope_intersecting(envelope(bounds(ring)));
        near.map(|leaf| leaf.data)
            .find(|other| overlap(ring, &location.ring(&location.triangle(*other).corners)))
    }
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
