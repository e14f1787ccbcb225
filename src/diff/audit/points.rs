//! Are corners on one spot one point, and does each point that moves leave its place empty?

use std::collections::{BTreeMap, BTreeSet};

use foldhash::{HashMap, HashSet};
use kurbo::Point;

use super::shapes::Arrival;
use super::{Breach, Case, artwork};
use crate::diff::alignment::corner_pairs;
use crate::diff::index::FaceIndex;
use crate::diff::mesh::Corners;
use crate::diff::observations::OfShape;
use crate::diff::scene::Scene;
use crate::diff::tolerances::{MAX_ON_A_SPOT, TWICE_ROUNDED};
use crate::map::geometry::{ROUNDING, cell, centre, coincide, within};
use crate::map::spatial::{Nearby, SpatialHash};
use crate::map::{PointId, PolygonKind};
use crate::plan::{ChoiceKind, Outcome, PointRef};

/// Each corner as it is drawn, with its point and where that ends up.
fn corners<'a>(arrival: &'a Arrival<'a>) -> impl Iterator<Item = (Point, &'a PointId, Point)> {
    let corners = arrival.polygon.points.iter().zip(&arrival.polygon.ring);
    arrival.drawn.iter().zip(corners).map(|(vertex, (id, position))| (*vertex, id, *position))
}

/// The spots where a point that moves or is new is drawn, and another point too.
pub(super) fn parted(
    scene: &Scene<'_>,
    edited: &Outcome<'_>,
    arrivals: &[Arrival<'_>],
) -> Vec<Breach> {
    if edited.positions.is_empty() {
        return Vec::new();
    }
    // A polygon with two corners on one spot needs two points there, and has a notice of its own.
    let sound = || arrivals.iter().filter(|arrival| !is_pinched(&arrival.drawn));
    let mut placed = BTreeMap::new();
    for (vertex, id, _) in sound().flat_map(corners) {
        if edited.positions.contains_key(id) {
            placed.insert((cell(vertex), id), vertex);
        }
    }
    let placed = SpatialHash::new(placed.into_iter().map(|((_, id), vertex)| (vertex, id)));
    let were_on_one_spot = |a, b| {
        let places = edited.before.point(a).zip(edited.before.point(b));
        places.is_some_and(|(a, b)| within(a.position, b.position, TWICE_ROUNDED))
    };
    let was_chosen = |id| scene.chosen.for_point(ChoiceKind::Move, id);
    let mut spots = BTreeMap::new();
    for (vertex, id, _) in sound().flat_map(corners) {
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

fn is_pinched(ring: &[Point]) -> bool {
    corner_pairs(ring.len()).any(|(a, b)| within(ring[a], ring[b], TWICE_ROUNDED))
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
        for (vertex, id, position) in corners(arrival) {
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
    let pieces: Vec<_> = artwork(case.seen).filter(|&it| scene.may_be_a_piece(it)).collect();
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

/// The zones that move as a whole to where a zone with no shape was, with no word about that.
pub(super) fn needless_moves(case: &Case<'_>, edited: &Outcome<'_>) -> Vec<Breach> {
    let (scene, threshold) = (case.scene, case.scene.tolerances.threshold);
    let mut shapeless: HashSet<_> = case.seen.missing_faces().collect();
    let zones =
        || scene.mesh.faces.iter_enumerated().filter(|(_, it)| it.kind() == PolygonKind::Zone);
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
    let vacant = Nearby::new(vacant.map(|(index, zone)| (centre(&zone.ring), index)));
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
