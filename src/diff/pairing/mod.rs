//! Which vertex of a shape is which corner of its face.
//!
//! A shape alone can mislead: a mirrored rectangle looks like one that slid. So the faces on each
//! point are heard first ([`witnesses`]), and a shape's own [`Fit`] settles what they leave open.
//! A face with no neighbours goes the way of the rest of the floor if it can ([`motions`]).

mod motions;
mod witnesses;

use kurbo::Point;
use typed_index_collections::TiVec;

use super::alignment::{Fit, align, fit, orders};
use super::index::{FaceIndex, PointIndex, ShapeIndex};
use super::mesh::{Corners, Face};
use super::scene::Scene;
use crate::map::geometry::{JITTER, within};
use witnesses::Destinations;

/// For each face, where its corners are drawn. `None` if its shape is missing or skipped.
pub(super) type Drawn = TiVec<FaceIndex, Option<Corners>>;

pub(super) fn pair(scene: &Scene<'_>, shape_of: impl Fn(FaceIndex) -> Option<ShapeIndex>) -> Drawn {
    let (mesh, threshold) = (scene.mesh, scene.tolerances.threshold);
    let alone = |(index, face): (FaceIndex, &Face<'_>)| {
        Some(align(&face.ring, &scene.corners_as(shape_of(index)?, index)?, threshold))
    };
    let mut drawn: Drawn = mesh.faces.iter_enumerated().map(alone).collect();
    let destinations = witnesses::destinations(mesh, &drawn);

    // Where witnesses leave a point two destinations, the first face chooses for its neighbours.
    // So start from the faces whose own outline decides, and spread along those points.
    let is_open = |point: PointIndex| destinations[point].len() > 1;
    let has_witnesses = |face: &Face<'_>| face.points.iter().any(|&p| !destinations[p].is_empty());
    let mut seeds: Vec<_> = mesh.faces.keys().filter(|&f| has_witnesses(&mesh.faces[f])).collect();
    seeds.sort_by_cached_key(|&index| {
        let face = &mesh.faces[index];
        let ring = drawn[index].as_ref().filter(|_| face.points.iter().copied().any(is_open));
        ring.is_some_and(|ring| {
            orders(ring).filter(|way| fit(&face.ring, way, threshold).is_similarity).count() != 1
        })
    });
    let mut chosen: TiVec<PointIndex, Option<Point>> = vec![None; mesh.ids.len()].into();
    let mut is_done: TiVec<FaceIndex, bool> = vec![false; mesh.faces.len()].into();
    let mut pending: Vec<_> = seeds.into_iter().rev().collect();
    while let Some(index) = pending.pop() {
        let face = &mesh.faces[index];
        if is_done[index] {
            continue;
        }
        let Some(ring) = &mut drawn[index] else { continue };
        is_done[index] = true;
        let judge = |way: &Corners| Agreement::of(face, way, &destinations, &chosen);
        if !judge(ring).is_beyond_doubt(face) {
            let rank = |way: &Corners| judge(way).with(fit(&face.ring, way, threshold));
            *ring = orders(ring).max_by_key(rank).unwrap_or_default();
        }
        for (&point, &vertex) in face.points.iter().zip(&*ring) {
            if is_open(point) && chosen[point].is_none() && is_among(vertex, &destinations[point]) {
                chosen[point] = Some(vertex);
                pending.extend(mesh.faces_on(point));
            }
        }
    }
    motions::carry_lone_faces(scene, &mut drawn, has_witnesses);
    drawn
}

/// How far a pairing agrees with the witnesses.
struct Agreement {
    /// Corners at a destination of their point.
    agreed: usize,
    /// Corners whose point has destinations, and that are at none.
    contradicted: usize,
    /// Corners at the destination that a neighbour has chosen, or at the only one.
    settled: usize,
}

impl Agreement {
    fn of(
        face: &Face<'_>,
        drawn: &[Point],
        destinations: &Destinations,
        chosen: &TiVec<PointIndex, Option<Point>>,
    ) -> Self {
        let mut agreement = Self { agreed: 0, contradicted: 0, settled: 0 };
        for (&point, &vertex) in face.points.iter().zip(drawn) {
            let destinations = &destinations[point];
            if is_among(vertex, destinations) {
                agreement.agreed += 1;
                let is_chosen = is_among(vertex, chosen[point].as_slice());
                agreement.settled += usize::from(destinations.len() == 1 || is_chosen);
            } else {
                agreement.contradicted += usize::from(!destinations.is_empty());
            }
        }
        agreement
    }

    fn is_beyond_doubt(&self, face: &Face<'_>) -> bool {
        self.settled == face.points.len()
    }

    /// All the evidence, the weightiest first. Witnesses who are split do not overrule a face
    /// that slid as a whole, or that was not touched.
    fn with(self, fit: Fit) -> impl Ord {
        let unanimous = if self.contradicted == 0 { (self.agreed, self.settled) } else { (0, 0) };
        (unanimous, fit.is_translation, self.agreed, fit)
    }
}

fn is_among(vertex: Point, positions: &[Point]) -> bool {
    positions.iter().any(|position| within(*position, vertex, JITTER))
}
