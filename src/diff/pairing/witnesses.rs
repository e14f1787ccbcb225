//! Where the faces on a point say that it went, before any of them is paired.
//!
//! A point's *witnesses* are the edited faces on it. If they took it along together, all their
//! shapes have a vertex at its *destination*. That holds whichever way their rings run.
//!
//! ```text
//!   A ─── P ─── B      A ─────── B      Both faces on P now have a vertex at Q, and so P went
//!     ╲   │   ╱         ╲ ╲   ╱ ╱       there, unless Q is the place of a point that stays.
//!       ╲ │ ╱             ╲ Q ╱
//!         C                 C
//! ```

use kurbo::Point;
use smallvec::SmallVec;
use typed_index_collections::TiVec;

use super::{Drawn, is_edited};
use crate::diff::alignment::has_vertex_at;
use crate::diff::index::{FaceIndex, PointIndex};
use crate::diff::mesh::Mesh;
use crate::diff::tolerances::MAX_FACES_ON_A_POINT;

pub(super) type Destinations = TiVec<PointIndex, Agreed>;

/// The positions that a point's witnesses agree on: one, or one for each point that all of them
/// share, as they cannot tell those apart. None if they do not agree.
type Agreed = SmallVec<[Point; 1]>;

/// Whether a point is still where it was, judging by the faces on it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Stays {
    No,
    /// Every face still has a vertex there, but that could be another corner that arrived.
    Perhaps,
    Surely,
}

/// An edited face, and the vertices of its shape.
struct Witness<'a> {
    face: FaceIndex,
    ring: &'a [Point],
}

pub(super) fn destinations(mesh: &Mesh<'_>, drawn: &Drawn) -> Destinations {
    let mut edited = TiVec::with_capacity(mesh.faces.len());
    for (face, ring) in mesh.faces.iter().zip(drawn) {
        edited.push(ring.as_deref().filter(|ring| is_edited(face, ring)));
    }
    let (mut destinations, stays): (Destinations, TiVec<PointIndex, Stays>) =
        mesh.positions.keys().map(|point| hear(mesh, &edited, point)).unzip();

    // Two triangles whose diagonal was flipped share two vertices, but no point went there: those
    // are the places of points that stay.
    for (point, agreed) in destinations.iter_mut_enumerated() {
        let is_sole = agreed.len() == 1;
        if is_sole && stays[point] == Stays::Surely {
            continue;
        }
        let least = if is_sole { Stays::Surely } else { Stays::Perhaps };
        if agreed.iter().any(|at| mesh.points_at(*at).any(|owner| stays[owner] >= least)) {
            agreed.clear();
        }
    }
    destinations
}

/// What the faces on one point say. `edited` has the shapes of those that were edited.
fn hear(
    mesh: &Mesh<'_>,
    edited: &TiVec<FaceIndex, Option<&[Point]>>,
    point: PointIndex,
) -> (Agreed, Stays) {
    let (faces, was) = (mesh.faces_on(point), mesh.positions[point]);
    let witnesses = faces.iter().filter_map(|&face| Some(Witness { face, ring: edited[face]? }));
    let witnesses: SmallVec<[_; MAX_FACES_ON_A_POINT]> =
        mesh.capped(witnesses, MAX_FACES_ON_A_POINT, was).collect();
    let has_untouched = faces.iter().any(|&face| edited[face].is_none());
    let still_there = witnesses.iter().filter(|it| has_vertex_at(it.ring, was)).count();

    if still_there == witnesses.len() {
        let agreed = common_vertices(mesh, &witnesses);
        let is_sure = agreed.len() == 1 || has_untouched;
        (agreed, if is_sure { Stays::Surely } else { Stays::Perhaps })
    } else if has_untouched && still_there > 0 {
        // A witness with a vertex on a point that is sure to stay has more likely stayed there too.
        // What it shares with the others is then another of its corners.
        (Agreed::new(), Stays::No)
    } else {
        (common_vertices(mesh, &witnesses), Stays::No)
    }
}

/// The vertices that all witnesses have, if they are as many as the points that all of them have.
fn common_vertices(mesh: &Mesh<'_>, witnesses: &[Witness<'_>]) -> Agreed {
    let [first, others @ ..] = witnesses else { return Agreed::new() };
    let is_shared = |point| others.iter().all(|it| mesh.faces[it.face].points.contains(point));
    let is_common = |vertex: &Point| others.iter().all(|it| has_vertex_at(it.ring, *vertex));
    let shared = mesh.faces[first.face].points.iter().filter(|&point| is_shared(point)).count();
    let common: Agreed = first.ring.iter().copied().filter(is_common).collect();
    // Faces that share more than an edge say nothing about which of its points is which.
    if common.len() == shared && shared <= 2 { common } else { Agreed::new() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diff::example::{At, Example, at};

    fn destinations_of(point: At, example: Example) -> Vec<Point> {
        example.look(|scene| destinations(scene.mesh, &scene.paired())[scene.point(point)].to_vec())
    }

    #[test]
    fn two_faces_cannot_tell_the_ends_of_their_edge_apart_and_a_third_can() {
        let [a, p, b, c, d, q] = [(0, 0), (100, 0), (200, 0), (100, 200), (100, -90), (100, 60)];
        let two = Example::default().with("left", [a, c, p]).with("right", [p, c, b]);
        let slid = |(x, y): At| (x + 500, y);
        let both = two.clone().draw("left", [a, c, p].map(slid)).draw("right", [p, c, b].map(slid));
        assert_eq!(destinations_of(p, both), [c, p].map(slid).map(at));

        let three = two.with("top", [a, p, d]).drag(&["left", "right", "top"], p, q);
        assert_eq!(destinations_of(p, three), [at(q)]);
    }

    #[test]
    fn no_point_goes_to_the_ends_of_a_flipped_diagonal() {
        let [a, b, c, d] = [(0, 0), (100, 0), (100, 100), (0, 100)];
        let exported = Example::default().with("upper", [a, c, b]).with("lower", [a, d, c]);
        let flipped = exported.draw("upper", [a, d, b]).draw("lower", [b, d, c]);
        assert_eq!(destinations_of(a, flipped), []);
    }
}
