//! Matches shapes with faces that they share most corners with.
//!
//! ```text
//!   exported        drawn, under other names     The left shape has three corners of A, and so P
//!   ┌───P───┐       ┌─────P─────┐                went with the fourth. The right one has only Q
//!   │ A │ B │       │    ╱      │                where B had it, but another corner where P went.
//!   └───Q───┘       └───Q───────┘                That makes two, and so it is B.
//! ```

use std::cmp::Ordering;
use std::hash::Hash;

use foldhash::{HashMap, HashSet};
use kurbo::Point;

use super::{Free, Matching, Pair};
use crate::diff::alignment::{corner_pairs, displacement, has_vertex_at, orders, same_winding};
use crate::diff::index::{FaceIndex, PointIndex, ShapeIndex};
use crate::diff::mesh::Corners;
use crate::diff::pairing;
use crate::diff::scene::Scene;
use crate::diff::tolerances::NO_CHANCE;
use crate::map::PolygonKind;
use crate::map::geometry::{snap_distance, within};
use crate::map::spatial::Nearby;
use crate::svg::stroke::is_near;

/// A shape that has at least two corners of a face.
pub(super) struct Overlay {
    pub pair: Pair,
    /// How many.
    pub shared: usize,
    /// The shape's vertices, in the order of the face's corners.
    drawn: Corners,
}

/// The shapes that share corners with a face to the pixel, and with no other face as many.
pub(super) fn overlays(scene: &Scene<'_>, free: &Free) -> Vec<Overlay> {
    OverlayFinder::new(scene, std::slice::from_ref(free), scene.exact()).round(&free.faces)
}

/// Corners count within the threshold, and also where the faces that are matched took them. Each
/// match tells where more points went, so a wing without names is found from its edge inwards.
pub(super) fn pairs(matching: &Matching<'_>) -> Vec<Pair> {
    let (scene, free) = (matching.scene, matching.free());
    if free.is_empty() {
        return Vec::new();
    }
    let mut search = OverlayFinder::new(scene, &free, scene.tolerances.threshold);
    for (face, ring) in pairing::pair(scene, |face| matching.shape_of(face)).iter_enumerated() {
        search.learn(face, ring.as_deref().unwrap_or_default());
    }
    let mut frontier: Vec<_> = free.iter().flat_map(|free| &free.faces).copied().collect();
    let mut missing: HashSet<_> = frontier.iter().copied().collect();
    let mut pairs = Vec::new();
    while !frontier.is_empty() {
        let overlays = search.round(&frontier);
        frontier.clear();
        for Overlay { pair, drawn, .. } in overlays {
            missing.remove(&pair.face);
            search.taken.insert(pair.shape);
            let moved = search.learn(pair.face, &drawn);
            frontier.extend(moved.into_iter().flat_map(|point| scene.mesh.faces_on(point)));
            pairs.push(pair);
        }
        frontier.retain(|face| missing.contains(face));
        frontier.sort_unstable();
        frontier.dedup();
    }
    pairs
}

struct OverlayFinder<'a> {
    scene: &'a Scene<'a>,
    limit: f64,
    /// Two rings with two corners in common have the middle between them in common.
    midpoints: Nearby<(ShapeIndex, PolygonKind)>,
    taken: HashSet<ShapeIndex>,
    /// Where the first face to leave a point took it.
    destinations: HashMap<PointIndex, Point>,
}

impl<'a> OverlayFinder<'a> {
    fn new(scene: &'a Scene<'a>, free: &[Free], limit: f64) -> Self {
        let mut located = Vec::new();
        for &Free { kind, ref shapes, .. } in free {
            for &shape in shapes {
                let corners = scene.corners(shape, kind).unwrap_or_default();
                located.extend(midpoints(&corners).map(|middle| (middle, (shape, kind))));
            }
        }
        let (taken, destinations) = (HashSet::default(), HashMap::default());
        Self { scene, limit, midpoints: Nearby::new(located), taken, destinations }
    }

    /// Notes where a face's corners are drawn, and gives the points that were not known to move.
    fn learn(&mut self, face: FaceIndex, drawn: &[Point]) -> Vec<PointIndex> {
        let mut moved = Vec::new();
        for (&point, &now) in self.scene.mesh.faces[face].points.iter().zip(drawn) {
            let has_moved = !within(self.scene.mesh.positions[point], now, self.scene.exact());
            if has_moved && !self.destinations.contains_key(&point) {
                self.destinations.insert(point, now);
                moved.push(point);
            }
        }
        moved
    }

    /// The overlays that are better than any other of their face, and of their shape.
    fn round(&self, faces: &[FaceIndex]) -> Vec<Overlay> {
        let mut all: Vec<_> = faces.iter().flat_map(|&face| self.overlays_of(face)).collect();
        let of_face = best_by_key(all.iter().map(|overlay| (overlay.pair.face, overlay.shared)));
        let of_shape = best_by_key(all.iter().map(|overlay| (overlay.pair.shape, overlay.shared)));
        all.retain(|&Overlay { pair, shared, .. }| {
            of_face[&pair.face].is_only(shared) && of_shape[&pair.shape].is_only(shared)
        });
        all
    }

    fn overlays_of(&self, index: FaceIndex) -> Vec<Overlay> {
        let face = &self.scene.mesh.faces[index];
        let mut expected = face.ring.clone();
        for (corner, point) in expected.iter_mut().zip(&face.points) {
            *corner = *self.destinations.get(point).unwrap_or(corner);
        }
        let sought =
            Sought { was: &face.ring, expected, limit: snap_distance(&face.ring, self.limit) };

        let mut overlays = Vec::new();
        for shape in self.shapes_near(&sought, face.kind()) {
            let Some(corners) = self.scene.corners_as(shape, index) else { continue };
            // A neighbour across an edge has two corners in common too, but runs the other way.
            let ways = orders(&corners).filter(|way| same_winding(way, &face.ring));
            let Some(drawn) = ways.max_by_key(|way| sought.shared_with(way)) else { continue };
            let shared = sought.shared_with(&drawn);
            if shared == drawn.len() || shared >= NO_CHANCE && !sought.is_half_a_neighbour(&drawn) {
                overlays.push(Overlay { pair: Pair { shape, face: index }, shared, drawn });
            }
        }
        self.with_one_half(index, overlays)
    }

    /// The free shapes that may have two of its corners.
    fn shapes_near(&self, sought: &Sought<'_>, kind: PolygonKind) -> Vec<ShapeIndex> {
        let mut middles: Vec<_> = midpoints(sought.was).collect();
        if sought.expected[..] != *sought.was {
            middles.extend(midpoints(&sought.expected));
        }
        let mut shapes = Vec::new();
        for middle in middles {
            for (_, &(shape, its_kind)) in
                self.scene.mesh.nearest(&self.midpoints, middle, sought.limit)
            {
                if its_kind == kind && !self.taken.contains(&shape) {
                    shapes.push(shape);
                }
            }
        }
        shapes.sort_unstable();
        shapes.dedup();
        shapes
    }

    /// The halves of a triangle that was cut in two fit it equally. Either will do, and one must:
    /// the app's importer can drag a triangle's corner, but cannot delete a triangle. Three pieces
    /// around a new point stay new triangles.
    fn with_one_half(&self, index: FaceIndex, mut overlays: Vec<Overlay>) -> Vec<Overlay> {
        let face = &self.scene.mesh.faces[index];
        let limit = snap_distance(&face.ring, self.limit);
        if let [a, b] = &overlays[..]
            && face.kind() == PolygonKind::Triangle
            && are_halves(&face.ring, [&a.drawn, &b.drawn], limit)
        {
            overlays.sort_by_cached_key(|it| {
                (displacement(&face.ring, &it.drawn), self.scene.shapes[it.pair.shape].order())
            });
            overlays.truncate(1);
        }
        overlays
    }
}

/// Where the corners of a face may be drawn, give or take `limit`.
struct Sought<'a> {
    was: &'a [Point],
    /// Where the neighbours took them.
    expected: Corners,
    limit: f64,
}

impl Sought<'_> {
    fn shared_with(&self, drawn: &[Point]) -> usize {
        (0..drawn.len())
            .filter(|&it| self.has_stayed(drawn, it) || self.is_expected(drawn, it))
            .count()
    }

    /// The half that a cut leaves of a neighbour has a vertex on a corner's old place, and another
    /// where that corner seems to have gone. It is not this face.
    fn is_half_a_neighbour(&self, drawn: &[Point]) -> bool {
        (0..drawn.len()).any(|corner| {
            !self.has_stayed(drawn, corner)
                && self.is_expected(drawn, corner)
                && has_vertex_at(drawn, self.was[corner])
        })
    }

    fn has_stayed(&self, drawn: &[Point], corner: usize) -> bool {
        within(self.was[corner], drawn[corner], self.limit)
    }

    fn is_expected(&self, drawn: &[Point], corner: usize) -> bool {
        within(self.expected[corner], drawn[corner], self.limit)
    }
}

/// Whether two triangles fill a third: each gives up another of its corners for one spot on the
/// edge between those two. Their vertices are in the order of its corners.
fn are_halves(whole: &[Point], halves: [&[Point]; 2], limit: f64) -> bool {
    let given_up = |half: &[Point]| -> Vec<usize> {
        (0..whole.len()).filter(|&it| !within(whole[it], half[it], limit)).collect()
    };
    let (&[a], &[b]) = (&given_up(halves[0])[..], &given_up(halves[1])[..]) else { return false };
    let cut = halves[0][a];
    a != b && within(cut, halves[1][b], limit) && is_near(&[whole[a], whole[b]], cut, limit)
}

fn midpoints(ring: &[Point]) -> impl Iterator<Item = Point> {
    corner_pairs(ring.len()).map(|(a, b)| ring[a].midpoint(ring[b]))
}

/// The highest of some scores.
#[derive(Default)]
struct Best {
    score: usize,
    is_tied: bool,
}

impl Best {
    fn is_only(&self, score: usize) -> bool {
        self.score == score && !self.is_tied
    }
}

fn best_by_key<K: Eq + Hash>(scores: impl Iterator<Item = (K, usize)>) -> HashMap<K, Best> {
    let mut all = HashMap::<K, Best>::default();
    for (key, score) in scores {
        let best = all.entry(key).or_default();
        match score.cmp(&best.score) {
            Ordering::Greater => *best = Best { score, is_tied: false },
            Ordering::Equal => best.is_tied = true,
            Ordering::Less => {}
        }
    }
    all
}

#[cfg(test)]
mod tests {
    use crate::diff::example::{Example, bay};

    #[test]
    fn a_match_tells_where_to_look_for_its_neighbour() {
        let exported = Example::default().with("A", bay(0)).with("B", bay(1));
        let drawn = (exported.erase("A").erase("B"))
            .draw("Left", [(0, 0), (0, 100), (100, 100), (150, 0)])
            .draw("Right", [(150, 0), (100, 100), (300, 100), (300, 0)]);
        assert_eq!(drawn.edits()[3..], ["rename A to Left", "rename B to Right"]);
    }
}
