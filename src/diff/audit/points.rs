//! Are corners on one spot one point, and does each point that moves leave its place empty?

use std::collections::{BTreeMap, BTreeSet};

use foldhash::{HashMap, HashSet};
use kurbo::Point;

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
use crate::map::{Map, PointId, PolygonId, Table};
use crate::plan::{ChoiceKind, Outcome, PointRef};

/// The spots where a point that moves or is new is drawn, and another point too.
pub(super) fn parted<'a>(
    scene: &Scene<'_>,
    result: &Outcome<'_>,
    corners: impl Iterator<Item = DrawnCorner<'a>>,
) -> Vec<Breach> {
    if result.positions.is_empty() {
        return Vec::new();
    }
    // Most points are drawn on one spot in all their polygons, and one look at that is enough.
    let mut drawn = Table::default();
    for DrawnCorner { vertex, point, .. } in corners {
        drawn.insert((point, [vertex.x, vertex.y].map(f64::to_bits)), vertex);
    }
    let mut placed = BTreeMap::new();
    for (&(point, _), &vertex) in &drawn {
        if result.positions.contains_key(point) {
            placed.insert((cell(vertex), point), vertex);
        }
    }
    let placed = SpatialHash::new(placed.into_iter().map(|((_, id), vertex)| (vertex, id)));
    let mut spots = BTreeMap::new();
    for ((point, _), vertex) in drawn {
        for &other in scene.mesh.capped(placed.near(vertex, ROUNDING), MAX_ON_A_SPOT, vertex) {
            if other != point && !may_be_two(scene, result.before, point, other) {
                let spot = vertex.round();
                spots.insert(cell(spot), spot);
            }
        }
    }
    spots.into_values().map(Breach::Parted).collect()
}

/// Two points may share a spot if they did before, or if one was chosen to move there.
fn may_be_two(scene: &Scene<'_>, before: &Map, a: &PointId, b: &PointId) -> bool {
    let places = before.point(a).zip(before.point(b));
    places.is_some_and(|(a, b)| within(a.position, b.position, TWICE_ROUNDED))
        || scene.chosen.for_point(ChoiceKind::Move, a)
        || scene.chosen.for_point(ChoiceKind::Move, b)
}

/// The moves of points on whose place something that stays is drawn.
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
        for corner @ DrawnCorner { vertex, .. } in arrival.corners() {
            let near = at_hand.near(vertex, scene.exact());
            for &number in scene.mesh.capped(near, MAX_ON_A_SPOT, vertex) {
                if holds_its_place(scene, edited, arrival.polygon.id, corner) {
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
    let mut breaches = Vec::new();
    for change in wrong {
        let (id, was) = moves[&change];
        breaches.push(Breach::MovedFromUnder { point: PointRef::of(id, snapshot), was, change });
    }
    breaches
}

/// Whether the corner is of a new polygon, or has stayed. An old polygon that came to a point's
/// place may have done so along with the point's own.
fn holds_its_place(
    scene: &Scene<'_>,
    edited: &Outcome<'_>,
    polygon: &PolygonId,
    corner: DrawnCorner<'_>,
) -> bool {
    let Some(old) = edited.before.polygon(polygon) else { return true };
    old.points().contains(corner.point)
        && !edited.positions.contains_key(corner.point)
        && within(corner.position, corner.vertex, scene.exact())
}

/// The points that move only from one corner of their polygons to another. A polygon that is
/// turned or mirrored as a whole has reason to take them along, and one that stays has none.
pub(super) fn circulating(scene: &Scene<'_>, edited: &Outcome<'_>) -> Vec<Breach> {
    let mesh = scene.mesh;
    let mut breaches = Vec::new();
    for (point, id) in mesh.ids.iter_enumerated() {
        let Some(&to) = edited.positions.get(id) else { continue };
        let was = mesh.positions[point];
        if !within(to, was, TWICE_ROUNDED)
            && mesh.faces_on(point).iter().all(|&it| stays_on(scene, edited, &mesh.faces[it], was))
            && !scene.is_chosen(ChoiceKind::Move, point)
        {
            breaches.push(Breach::Circulates(point));
        }
    }
    breaches
}

/// Whether the face keeps a corner on this place, gives up at most one other, and was not moved as
/// a whole.
fn stays_on(scene: &Scene<'_>, edited: &Outcome<'_>, face: &Face<'_>, place: Point) -> bool {
    let now = edited.ring(edited.points(face.id).unwrap_or_default());
    has_vertex_at(&now, place)
        && face.ring.iter().filter(|corner| !has_vertex_at(&now, **corner)).count() <= 1
        && !fit(&face.ring, &now, scene.tolerances.threshold).is_similarity
}

/// The zones that move as a whole to where a zone with no shape was, with no word about that.
pub(super) fn needless_moves(case: &Case<'_>, edited: &Outcome<'_>) -> Vec<Breach> {
    let (mesh, threshold) = (case.scene.mesh, case.scene.tolerances.threshold);
    let vacant = vacant_zones(case, edited);
    let mut breaches = Vec::new();
    for (zone, face) in mesh.faces.iter_enumerated().filter(|(_, face)| face.is_zone()) {
        let moved = face.polygon.points().iter().map(|point| edited.positions.get(point).copied());
        let Some(ring) = moved.collect::<Option<Corners>>() else { continue };
        for (_, &other) in mesh.nearest(&vacant, centre(&ring), threshold) {
            let place = &mesh.faces[other].ring;
            if coincide(place, &ring, threshold) && !coincide(place, &face.ring, threshold) {
                breaches.push(Breach::TakesPlace { zone, of: other });
                break;
            }
        }
    }
    breaches
}

/// The zones that are missing or deleted, by their centres, unless a note or a choice tells what
/// lies on their place.
fn vacant_zones(case: &Case<'_>, edited: &Outcome<'_>) -> Nearby<FaceIndex> {
    let missing: HashSet<_> = case.seen.missing_faces().collect();
    let mut slid_onto = HashSet::<FaceIndex>::default();
    for observation in &case.seen.shapes {
        if let OfShape::Slid { faces } = observation {
            slid_onto.extend(faces);
        }
    }
    let mut vacant = Vec::new();
    for (index, face) in case.scene.mesh.faces.iter_enumerated() {
        if face.is_zone()
            && (missing.contains(&index) || edited.points(face.id).is_none())
            && !slid_onto.contains(&index)
            && !case.scene.is_chosen_for(ChoiceKind::ByName, index)
        {
            vacant.push((face.centre(), index));
        }
    }
    Nearby::new(vacant)
}
