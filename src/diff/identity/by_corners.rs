//! Matches shapes with faces that they share most corners with.

use std::cmp::Ordering;
use std::hash::Hash;

use foldhash::{HashMap, HashSet};
use kurbo::Point;

use super::{Free, Pair};
use crate::diff::alignment::{corner_pairs, displacement, has_vertex_at, orders};
use crate::diff::index::{FaceIndex, PointIndex, ShapeIndex};
use crate::diff::mesh::Corners;
use crate::diff::pairing::Drawn;
use crate::diff::scene::Scene;
use crate::map::PolygonKind;
use crate::map::geometry::{signed_area, snap_distance, within};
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

/// Corners count within the threshold, and also where the faces that are `drawn` took them. Each
/// match tells where more points went, so a wing without names is found from its edge inwards.
pub(super) fn pairs_with_neighbours(scene: &Scene<'_>, free: &[Free], drawn: &Drawn) -> Vec<Pair> {
    let mut search = OverlayFinder::new(scene, free, scene.tolerances.threshold);
    for (face, ring) in drawn.iter_enumerated() {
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
        let of_face = sole_best(all.iter().map(|overlay| (overlay.pair.face, overlay.shared)));
        let of_shape = sole_best(all.iter().map(|overlay| (overlay.pair.shape, overlay.shared)));
        all.retain(|&Overlay { pair, shared, .. }| {
            of_face[&pair.face] == (shared, true) && of_shape[&pair.shape] == (shared, true)
        });
        all
    }

    fn overlays_of(&self, index: FaceIndex) -> Vec<Overlay> {
        let face = &self.scene.mesh.faces[index];
        let limit = snap_distance(&face.ring, self.limit);
        let destination = |(point, was)| *self.destinations.get(point).unwrap_or(was);
        let expected: Corners = face.points.iter().zip(&face.ring).map(destination).collect();
        let mut shapes: Vec<_> = (midpoints(&face.ring))
            .chain(midpoints(&expected).filter(|_| expected != face.ring))
            .flat_map(|middle| self.scene.mesh.nearest(&self.midpoints, middle, limit))
            .filter(|(_, (shape, kind))| *kind == face.kind() && !self.taken.contains(shape))
            .map(|(_, (shape, _))| *shape)
            .collect();
        shapes.sort_unstable();
        shapes.dedup();

        let shared = |drawn: &Corners| {
            let is_at = |ring: &Corners, corner: usize| within(ring[corner], drawn[corner], limit);
            (0..drawn.len()).filter(|&c| is_at(&face.ring, c) || is_at(&expected, c)).count()
        };
        // A neighbour across an edge has two corners in common too, but runs the other way.
        let keeps_winding = |drawn: &Corners| signed_area(drawn) * signed_area(&face.ring) >= 0.0;
        let overlay = |shape| {
            let corners = self.scene.corners_as(shape, index)?;
            let drawn = orders(&corners).filter(keeps_winding).max_by_key(shared)?;
            // The half that a cut leaves of a neighbour has a vertex on a corner's old place, and
            // another where that corner seems to have gone. It is not this face.
            let is_left_behind = |corner: usize| {
                !within(face.ring[corner], drawn[corner], limit)
                    && within(expected[corner], drawn[corner], limit)
                    && has_vertex_at(&drawn, face.ring[corner])
            };
            let is_half = shared(&drawn) < drawn.len() && (0..drawn.len()).any(is_left_behind);
            let pair = Pair { shape, face: index };
            (!is_half).then(|| Overlay { pair, shared: shared(&drawn), drawn })
        };
        let overlays = shapes.into_iter().filter_map(overlay).filter(|overlay| overlay.shared >= 2);
        self.with_one_half(index, overlays.collect())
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

/// For each key, its highest score, and whether it has that only once.
fn sole_best<K: Eq + Hash>(scores: impl Iterator<Item = (K, usize)>) -> HashMap<K, (usize, bool)> {
    let mut best = HashMap::default();
    for (key, score) in scores {
        let (highest, is_sole) = best.entry(key).or_insert((0, false));
        match score.cmp(highest) {
            Ordering::Greater => (*highest, *is_sole) = (score, true),
            Ordering::Equal => *is_sole = false,
            Ordering::Less => {}
        }
    }
    best
}
