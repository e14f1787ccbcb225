//! The choices of an earlier round. The drawing does not record them, but the state shows them.
//! Without them, the same drawing would be read the first way again, and undo or double their work.

use foldhash::HashSet;
use kurbo::Point;

use super::alignment::corner_pairs;
use super::index::{FaceIndex, PointIndex};
use super::scene::Scene;
use super::tolerances::MAX_FACES_ON_A_POINT;
use super::votes::Vote;
use crate::map::geometry::{cell, within};
use crate::map::{Map, PointId, PolygonId};
use crate::plan::{ChoiceKind, Edit, PointRef};

/// A choice that the state shows to have been taken.
pub(super) struct Settled {
    pub kind: ChoiceKind,
    pub point: PointId,
}

/// The moves and joins that the `edits` would undo.
pub(super) fn settled(scene: &Scene<'_>, state: &Map, edits: &[Edit]) -> Vec<Settled> {
    let mut settled = Vec::new();
    for edit in edits {
        let Some((point, (from, to))) = edit.point().zip(edit.drag()) else { continue };
        if edit.corners().iter().any(|corner| !corner.new) {
            continue;
        }
        let has_moved = has_moved_in(state, scene, &point.id, (from, to));
        let kind = if has_moved && matches!(edit, Edit::Split(_)) {
            ChoiceKind::Move
        } else if !has_moved && is_attached_in(state, scene, &point.id, to) {
            ChoiceKind::Join
        } else {
            continue;
        };
        if !scene.chosen.for_point(kind, &point.id) {
            settled.push(Settled { kind, point: point.id.clone() });
        }
    }
    settled
}

/// The ids that an earlier round's choices may have had. To give one again is no mistake.
pub(super) fn earlier_ids(scene: &Scene<'_>, state: &Map, edits: &[Edit]) -> HashSet<String> {
    use ChoiceKind::{Apart, Join, Keep, Move, Nudge};
    let (mesh, mut ids) = (scene.mesh, HashSet::default());
    for edit in edits {
        let Some((PointRef { id, .. }, (from, to))) = edit.point().zip(edit.drag()) else {
            continue;
        };
        let Some(point) = mesh.index_of(id) else { continue };
        let has_left = |polygon: &PolygonId| {
            state.polygon(polygon).is_some_and(|now| !now.points().contains(id))
        };
        let mut kinds = Vec::new();
        if has_moved_in(state, scene, id, (from, to)) {
            kinds.push(Move);
        }
        if scene.chosen.for_point(Join, id) {
            kinds.push(Join);
        }
        if edit.polygons().iter().any(|polygon| has_left(&polygon.id)) {
            if within(from, to, scene.tolerances.threshold) {
                kinds.push(Nudge);
            }
            if edit.corners().iter().all(|corner| corner.new) {
                kinds.push(Apart);
            }
            if mesh.faces_on(point).iter().all(|&face| has_left(mesh.faces[face].id)) {
                kinds.push(Keep);
            }
        }
        for kind in kinds {
            ids.extend([id.short(), id.as_str()].map(|id| kind.id(id)));
        }
    }
    ids
}

/// What the state made of the votes on one point. What an earlier round took for an edit, or kept
/// apart, is still that.
#[derive(Default)]
pub(super) struct EarlierSplits {
    /// The faces that were split off by less than the threshold, and are not dragged back.
    pub nudged: HashSet<FaceIndex>,
    /// Whether two were split off to places that would be taken for one.
    pub are_apart: bool,
}

impl EarlierSplits {
    pub fn of(scene: &Scene<'_>, point: PointIndex, votes: &[Vote]) -> Self {
        let Some(state) = scene.state else { return Self::default() };
        let (was, tolerances) = (scene.mesh.positions[point], scene.tolerances);
        let mut splits = Vec::new();
        for &vote in votes {
            splits.extend(split_in(state, scene, point, vote).map(|to| (vote, to)));
        }
        // Votes that were joined share a place, so one that is still drawn there speaks for all.
        let mut nudges = HashSet::default();
        for &((_, drawn), to) in &splits {
            if within(was, to, tolerances.threshold) && drawn.distance(to) < drawn.distance(was) {
                nudges.insert(cell(to));
            }
        }
        let nudged = splits.iter().filter(|(_, to)| nudges.contains(&cell(*to)));
        let places = splits.iter().map(|(_, to)| *to);
        let places: Vec<_> = scene.mesh.capped(places, MAX_FACES_ON_A_POINT, was).collect();
        let are_apart = corner_pairs(places.len())
            .any(|(a, b)| places[a] != places[b] && within(places[a], places[b], tolerances.snap));
        Self { nudged: nudged.map(|((face, _), _)| *face).collect(), are_apart }
    }
}

/// Where the state has the corner of this vote, if it has split it off onto a new point there.
fn split_in(
    state: &Map,
    scene: &Scene<'_>,
    point: PointIndex,
    (face, drawn): Vote,
) -> Option<Point> {
    let mesh = scene.mesh;
    let now = state.polygon(mesh.faces[face].id)?.points();
    if now.contains(mesh.ids[point]) {
        return None;
    }
    let new = now.iter().filter(|id| mesh.map.point(id).is_none());
    let mut places = new.filter_map(|id| Some(state.point(id)?.position));
    places.find(|place| within(*place, drawn, scene.tolerances.snap))
}

/// Whether the state has the point about where a drag took it.
pub(super) fn has_moved_in(
    state: &Map,
    scene: &Scene<'_>,
    point: &PointId,
    (from, to): (Point, Point),
) -> bool {
    let now = state.point(point).map_or(from, |now| now.position);
    within(now, to, scene.tolerances.snap) && now.distance(to) < now.distance(from)
}

/// Whether the state has a face of the point on another old point instead, near `to`.
fn is_attached_in(state: &Map, scene: &Scene<'_>, point: &PointId, to: Point) -> bool {
    let mesh = scene.mesh;
    let Some(index) = mesh.index_of(point) else { return false };
    mesh.faces_on(index).iter().any(|&face| {
        let face = &mesh.faces[face];
        let Some(now) = state.polygon(face.id).filter(|now| !now.points().contains(point)) else {
            return false;
        };
        let gained = now.points().iter().filter(|id| !face.polygon.points().contains(id));
        let mut old = gained.filter_map(|id| mesh.map.point(id).and(state.point(id)));
        old.any(|other| within(other.position, to, scene.tolerances.snap))
    })
}
