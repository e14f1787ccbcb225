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

use super::Drawn;
use crate::diff::alignment::has_vertex_at;
use crate::diff::index::{FaceIndex, PointIndex};
use crate::diff::mesh::Mesh;
use crate::diff::tolerances::MAX_FACES_ON_A_POINT;
use crate::map::geometry::{JITTER, coincide};

/// For each point, the positions that its witnesses agree on: one, or one for each point that all
/// of them share, as they cannot tell those apart. None if they do not agree.
pub(super) type Destinations = TiVec<PointIndex, SmallVec<[Point; 1]>>;

/// Whether a point is still where it was, judging by the faces on it.
#[derive(Clone, Copy, PartialEq)]
enum Stays {
    No,
    /// Every face still has a vertex there, but that could be another corner that arrived.
    Perhaps,
    Surely,
}

pub(super) fn destinations(mesh: &Mesh<'_>, drawn: &Drawn) -> Destinations {
    let edited = |(face, ring): (FaceIndex, &Option<_>)| {
        ring.as_ref()
            .is_some_and(|ring: &SmallVec<_>| !coincide(&mesh.faces[face].ring, ring, JITTER))
    };
    let is_edited: TiVec<FaceIndex, bool> = drawn.iter_enumerated().map(edited).collect();

    let hear = |point: PointIndex| {
        let faces = mesh.faces_on(point).iter().copied();
        let edited = faces.clone().filter(|&face| is_edited[face]);
        let edited = edited.filter_map(|face| Some((face, &drawn[face].as_ref()?[..])));
        let witnesses: SmallVec<[(FaceIndex, &[Point]); MAX_FACES_ON_A_POINT]> =
            mesh.capped(edited, MAX_FACES_ON_A_POINT, mesh.positions[point]).collect();
        let is_there = |(_, ring): &(_, &[Point])| has_vertex_at(ring, mesh.positions[point]);
        let is_kept = witnesses.iter().all(is_there);
        let has_untouched = faces.clone().any(|face| !is_edited[face]);
        // A witness with a vertex on a point that is sure to stay has more likely stayed there too.
        // What it shares with the others is then another of its corners.
        let is_divided = has_untouched && !is_kept && witnesses.iter().any(is_there);
        let agreed = if is_divided { SmallVec::new() } else { common_vertices(mesh, &witnesses) };
        let is_sure = agreed.len() == 1 || has_untouched;
        let stays = match (is_kept, is_sure) {
            (false, _) => Stays::No,
            (true, false) => Stays::Perhaps,
            (true, true) => Stays::Surely,
        };
        (agreed, stays)
    };
    let (mut destinations, stays): (Destinations, TiVec<PointIndex, Stays>) =
        mesh.positions.keys().map(hear).unzip();

    // Two triangles whose diagonal was flipped share two vertices, but no point went there: those
    // are the places of points that stay.
    for (point, agreed) in destinations.iter_mut_enumerated() {
        let is_sole = agreed.len() == 1;
        if is_sole && stays[point] == Stays::Surely {
            continue;
        }
        let keeps_its_place = |owner: PointIndex| match stays[owner] {
            Stays::No => false,
            Stays::Perhaps => !is_sole,
            Stays::Surely => true,
        };
        if agreed.iter().any(|at| mesh.points_at(*at).any(keeps_its_place)) {
            agreed.clear();
        }
    }
    destinations
}

/// The vertices that all witnesses have, if they are as many as the points that all of them have.
fn common_vertices(mesh: &Mesh<'_>, witnesses: &[(FaceIndex, &[Point])]) -> SmallVec<[Point; 1]> {
    let [(first, ring), others @ ..] = witnesses else { return SmallVec::new() };
    let is_shared = |point: &&PointIndex| {
        others.iter().all(|(face, _)| mesh.faces[*face].points.contains(point))
    };
    let is_common = |vertex: &Point| others.iter().all(|(_, ring)| has_vertex_at(ring, *vertex));
    let shared = mesh.faces[*first].points.iter().filter(is_shared).count();
    let common: SmallVec<_> = ring.iter().copied().filter(is_common).collect();
    // Faces that share more than an edge say nothing about which of its points is which.
    if common.len() == shared && shared <= 2 { common } else { SmallVec::new() }
}
