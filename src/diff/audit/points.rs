//! Are corners on one spot one point, and does each point that moves leave its place empty?

use std::collections::{BTreeMap, BTreeSet};

use foldhash::{HashMap, HashSet};

use super::shapes::{Arrival, DrawnCorner};
use super::{Breach, Case};
use crate::diff::alignment::{fit, has_vertex_at};
use crate::diff::index::FaceIndex;
use crate::diff::mesh::{Corners, Face};
use crate::diff::observations::{OfShape, Omission, left_out_as};
use crate::diff::scene::Scene;
use crate::diff::tolerances::{MAX_ON_A_SPOT, TWICE_ROUNDED};
use crate::map::geometry::{ROUNDING, cell, centre, coincide, within};
use crate::map::spatial::{Nearby, SpatialHash};
use crate::plan::{ChoiceKind, Outcome, PointRef};

/// The spots where a point that moves or is new is drawn, and another point too.
pub(super) fn parted<'a>(
    scene: &Scene<'_>,
    result: &Outcome<'_>,
    corners: impl Iterator<Item = DrawnCorner<'a>> + Clone,
) -> Vec<Breach> {
    if result.positions.is_empty() {
        return Vec::new();
    }
    let mut placed = BTreeMap::new();
    for DrawnCorner { vertex, point, .. } in corners.clone() {
        if result.positions.contains_key(point) {
            placed.insert((cell(vertex), point), vertex);
        }
    }
    let placed = SpatialHash::new(placed.into_iter().map(|((_, id), vertex)| (vertex, id)));
    let were_on_one_spot = |a, b| {
        let places = result.before.point(a).zip(result.before.point(b));
        places.is_some_and(|(a, b)| within(a.position, b.position, TWICE_ROUNDED))
    };
    let was_chosen = |id| scene.chosen.for_point(ChoiceKind::Move, id);
    let mut spots = BTreeMap::new();
    for DrawnCorner { vertex, point: id, .. } in corners {
        for &other in scene.mesh.capped(placed.near(vertex, ROUNDING), MAX_ON_A_SPOT, vertex) {
            if other != id && !were_on_one_spot(id, other) && !was_chosen(id) && !was_chosen(other)
            {
                let spot = vertex.round();
                spots.insert(cell(spot), spot);
            }
        }
    }
    spots.into_values().map(Breach::Parted).collect()
}

pub(super) fn moved_from_under(
    case: &Case<'_>,
    edited: &Outcome<'_>,
    arrivals: &[Arrival<'_>],
) -> Vec<Breach> {
    let (scene, snapshot) = (case.scene, case.scene.mesh.map);
    let mut moves = HashMap::default();
    for change in case.plan.changes() {
        if let Some((id, was, _)) = change.edit.moved_point()
            && edited.positions.contains_key(id)
            && !scene.chosen.for_point(ChoiceKind::Move, id)
        {
            let was = snapshot.point(id).map_or(was, |point| point.position);
            moves.insert(change.number, (id, was));
        }
    }
    if moves.is_empty() {
        return Vec::new();
    }
    let vacated = || moves.iter().map(|(number, (_, was))| (*was, *number));
    let (at_hand, mut wrong) = (SpatialHash::new(vacated()), BTreeSet::new());
    for arrival in arrivals {
        let old = snapshot.polygon(arrival.polygon.id);
        for DrawnCorner { vertex, point: id, position } in arrival.corners() {
            let numbers =
                scene.mesh.capped(at_hand.near(vertex, scene.exact()), MAX_ON_A_SPOT, vertex);
            for &number in numbers {
                // An old polygon may have come there along with the point's own.
                let stays = old.is_none_or(|old| {
                    old.points().contains(id)
                        && !edited.positions.contains_key(id)
                        && within(position, vertex, scene.exact())
                });
                if stays {
                    wrong.insert(number);
                }
            }
        }
    }
    // A piece of a polygon may have been left outside the layers.
    let artwork = left_out_as(Omission::Artwork, &case.seen.shapes);
    let pieces: Vec<_> = artwork.filter(|&it| scene.may_be_a_piece(it)).collect();
    if !pieces.is_empty() {
        let vacated = Nearby::new(vacated());
        for vertex in pieces.into_iter().flat_map(|shape| scene.shapes[shape].vertices()) {
            wrong.extend(vacated.items(*vertex, scene.by_hand()).map(|(_, number)| *number).next());
        }
    }
    let breach = |change: usize| {
        let (id, was) = moves[&change];
        Breach::MovedFromUnder { point: PointRef::of(id, snapshot), was, change }
    };
    wrong.into_iter().map(breach).collect()
}

/// The points that move only from one corner of their polygons to another. A polygon that is
/// turned or mirrored as a whole has reason to take them along, and one that stays has none.
pub(super) fn circulating(scene: &Scene<'_>, edited: &Outcome<'_>) -> Vec<Breach> {
    let mesh = scene.mesh;
    let mut breaches = Vec::new();
    for (&id, &to) in &edited.positions {
        let Some(point) = mesh.index_of(id) else { continue };
        let stays = |face: &FaceIndex| {
            let Face { id, ring: was, .. } = &mesh.faces[*face];
            let now = edited.ring(edited.points(id).unwrap_or_default());
            has_vertex_at(&now, mesh.positions[point])
                && was.iter().filter(|corner| !has_vertex_at(&now, **corner)).count() <= 1
                && !fit(was, &now, scene.tolerances.threshold).is_similarity
        };
        let has_left = !within(to, mesh.positions[point], TWICE_ROUNDED);
        if has_left
            && mesh.faces_on(point).iter().all(stays)
            && !scene.is_chosen(ChoiceKind::Move, point)
        {
            breaches.push(Breach::Circulates(point));
        }
    }
    breaches
}

/// The zones that move as a whole to where a zone with no shape was, with no word about that.
pub(super) fn needless_moves(case: &Case<'_>, edited: &Outcome<'_>) -> Vec<Breach> {
    let (scene, threshold) = (case.scene, case.scene.tolerances.threshold);
    let mut shapeless: HashSet<_> = case.seen.missing_faces().collect();
    let zones = || scene.mesh.faces.iter_enumerated().filter(|(_, it)| it.is_zone());
    shapeless
        .extend(zones().filter(|(_, it)| edited.points(it.id).is_none()).map(|(index, _)| index));
    for observation in &case.seen.shapes {
        if let OfShape::Slid { faces } = observation {
            for face in faces {
                shapeless.remove(face);
            }
        }
    }
    let vacant = zones().filter(|(index, zone)| {
        shapeless.contains(index) && !scene.chosen.for_polygon(ChoiceKind::ByName, zone.id)
    });
    let vacant = Nearby::new(vacant.map(|(index, zone)| (zone.centre(), index)));
    let mut breaches = Vec::new();
    for (zone, face) in zones() {
        let moved = face.polygon.points().iter().map(|point| edited.positions.get(point).copied());
        let Some(ring) = moved.collect::<Option<Corners>>() else { continue };
        let mut near = scene.mesh.nearest(&vacant, centre(&ring), threshold).map(|(_, it)| *it);
        let is_on = |other: &FaceIndex| {
            let other = &scene.mesh.faces[*other].ring;
            coincide(other, &ring, threshold) && !coincide(other, &face.ring, threshold)
        };
        breaches.extend(near.find(is_on).map(|of| Breach::TakesPlace { zone, of }));
    }
    breaches
}
