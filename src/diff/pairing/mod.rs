//! Which vertex of a shape is which corner of its face.
//!
//! A shape alone can mislead: a mirrored rectangle looks like one that slid. So the faces on each
//! point are heard first ([`witnesses`]), and a shape's own [`Fit`] settles what they leave open.
//! A face with no neighbours goes the way of the rest of the floor if it can ([`motions`]).
//!
//! ```text
//!   exported           mirrored
//!   P───Q───R          R───Q───P
//!   │ A │ B  ╲        ╱  B │ A │
//!   S───T─────U      U─────T───S
//! ```
//!
//! Alone, the square `A` slid to the right, with `P` and `S` still on its left. But its shape has
//! that edge in common with `B`'s, and so the edge is still `Q` and `T`.

mod motions;
mod witnesses;

use kurbo::Point;
use typed_index_collections::TiVec;

use super::alignment::{Fit, align, fit, has_vertex_at, orders};
use super::index::{FaceIndex, PointIndex, ShapeIndex};
use super::mesh::{Corners, Face};
use super::scene::Scene;
use crate::map::geometry::{JITTER, coincide};
use witnesses::Destinations;

/// For each face, where its corners are drawn. `None` if its shape is missing or skipped.
pub(super) type Drawn = TiVec<FaceIndex, Option<Corners>>;

pub(super) fn pair(scene: &Scene<'_>, shape_of: impl Fn(FaceIndex) -> Option<ShapeIndex>) -> Drawn {
    let (mesh, threshold) = (scene.mesh, scene.tolerances.threshold);
    let mut drawn = Drawn::with_capacity(mesh.faces.len());
    for (index, face) in mesh.faces.iter_enumerated() {
        let corners = shape_of(index).and_then(|shape| scene.corners_as(shape, index));
        drawn.push(corners.map(|corners| align(&face.ring, &corners, threshold)));
    }
    let destinations = witnesses::destinations(mesh, &drawn);
    follow_witnesses(scene, &destinations, &mut drawn);
    motions::carry_lone_faces(scene, &destinations, &mut drawn);
    drawn
}

/// Where witnesses leave a point two destinations, the first face chooses for its neighbours. So
/// this starts from the faces whose own outline decides, and spreads along such points.
fn follow_witnesses(scene: &Scene<'_>, destinations: &Destinations, drawn: &mut Drawn) {
    let (mesh, threshold) = (scene.mesh, scene.tolerances.threshold);
    let is_open = |point: PointIndex| destinations[point].len() > 1;
    let (mut sure, mut unsure) = (Vec::new(), Vec::new());
    for (index, face) in mesh.faces.iter_enumerated() {
        let Some(ring) = &drawn[index] else { continue };
        if face.points.iter().copied().any(is_open) && !fits_one_way(face, ring, threshold) {
            unsure.push(index);
        } else if has_witnesses(face, destinations) {
            sure.push(index);
        }
    }

    let mut chosen: TiVec<PointIndex, Option<Point>> = vec![None; mesh.ids.len()].into();
    let mut is_done: TiVec<FaceIndex, bool> = vec![false; mesh.faces.len()].into();
    let mut pending: Vec<_> = sure.into_iter().chain(unsure).rev().collect();
    while let Some(index) = pending.pop() {
        if is_done[index] {
            continue;
        }
        is_done[index] = true;
        let Some(ring) = &mut drawn[index] else { continue };
        let face = &mesh.faces[index];
        let judge = |way: &Corners| Agreement::of(face, way, destinations, &chosen);
        if !judge(ring).is_beyond_doubt(face) {
            let rank = |way: &Corners| judge(way).with(fit(&face.ring, way, threshold));
            *ring = orders(ring).max_by_key(rank).unwrap_or_default();
        }
        for (&point, &vertex) in face.points.iter().zip(&*ring) {
            if is_open(point)
                && chosen[point].is_none()
                && has_vertex_at(&destinations[point], vertex)
            {
                chosen[point] = Some(vertex);
                pending.extend(mesh.faces_on(point));
            }
        }
    }
}

fn has_witnesses(face: &Face<'_>, destinations: &Destinations) -> bool {
    face.points.iter().any(|&point| !destinations[point].is_empty())
}

/// Whether the shape is the face moved as a whole, and has no symmetry that leaves open how.
fn fits_one_way(face: &Face<'_>, ring: &[Point], threshold: f64) -> bool {
    orders(ring).filter(|way| fit(&face.ring, way, threshold).is_similarity).count() == 1
}

fn is_edited(face: &Face<'_>, ring: &[Point]) -> bool {
    !coincide(&face.ring, ring, JITTER)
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
            if has_vertex_at(destinations, vertex) {
                agreement.agreed += 1;
                let is_chosen = has_vertex_at(chosen[point].as_slice(), vertex);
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

#[cfg(test)]
mod tests {
    use crate::diff::example::{Example, at, bay};

    #[test]
    fn a_square_that_seems_to_have_slid_was_mirrored_with_its_neighbour() {
        let other = [(100, 0), (100, 100), (250, 100), (200, 0)];
        let mirror = |(x, y)| (600 - x, y);
        let exported = Example::default().with("A", bay(0)).with("B", other);
        let square =
            |example: Example| example.look(|it| it.paired()[it.face("A")].clone().unwrap());

        let alone = exported.draw("A", bay(0).map(mirror));
        assert_eq!(square(alone.clone())[..], bay(5).map(at));
        let together = alone.draw("B", other.map(mirror));
        assert_eq!(square(together)[..], bay(0).map(mirror).map(at));
    }
}
