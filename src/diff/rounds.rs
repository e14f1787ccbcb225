//! The choices of an earlier round. The drawing does not record them, but the state shows them.
//! Without them, the same drawing would be read the first way again, and undo or double their work.
//!
//! ```text
//!   exported        drawn           the state, after `move:P`
//!   ┌───P───┐       ┌─Q P───┐       ┌─P─────┐
//!   │ A │ B │       │A ╲│ B │       │A ╲  B │
//!   └───┴───┘       └───┴───┘       └───┴───┘
//! ```
//!
//! The drawing alone reads as a split of `A` off `P`, in the second round as in the first. But the
//! state has `P` at `Q`, so the move is [settled], and the drawing is read again with that choice.

use foldhash::HashSet;
use kurbo::Point;

use super::alignment::corner_pairs;
use super::choices::Settled;
use super::clusters::Vote;
use super::index::{FaceIndex, PointIndex};
use super::mesh::{Face, Mesh};
use super::scene::Scene;
use super::tolerances::MAX_FACES_ON_A_POINT;
use crate::map::geometry::{cell, within};
use crate::map::{Map, PointId, PolygonId};
use crate::plan::{ChoiceKind, Edit};

/// The moves and joins that the `edits` would undo.
pub(super) fn settled(scene: &Scene<'_>, edits: &[Edit]) -> Vec<Settled> {
    let mut settled = Vec::new();
    let Some(state) = scene.state else { return settled };
    for edit in edits {
        let Some((point, to)) = drag_of(scene.mesh, edit) else { continue };
        if edit.corners().iter().any(|corner| !corner.new) {
            continue;
        }
        let has_moved = has_moved_in(state, scene, point, to);
        let kind = if has_moved && matches!(edit, Edit::Split(_)) {
            ChoiceKind::Move
        } else if !has_moved && is_attached_in(state, scene, point, to) {
            ChoiceKind::Join
        } else {
            continue;
        };
        if !scene.is_chosen(kind, point) {
            settled.push(Settled { kind, point: scene.mesh.ids[point].clone() });
        }
    }
    settled
}

/// The ids that an earlier round's choices may have had. To give one again is no mistake.
pub(super) fn earlier_ids(scene: &Scene<'_>, edits: &[Edit]) -> HashSet<String> {
    use ChoiceKind::{Apart, Join, Keep, Move, Nudge};
    let (mesh, mut ids) = (scene.mesh, HashSet::default());
    let Some(state) = scene.state else { return ids };
    for edit in edits {
        let Some((point, to)) = drag_of(mesh, edit) else { continue };
        let id = mesh.ids[point];
        let has_left = |polygon| points_after_leaving(state, polygon, id).is_some();
        let mut kinds = Vec::new();
        if has_moved_in(state, scene, point, to) {
            kinds.push(Move);
        }
        if scene.is_chosen(Join, point) {
            kinds.push(Join);
        }
        if edit.polygons().iter().any(|polygon| has_left(&polygon.id)) {
            if within(mesh.positions[point], to, scene.tolerances.threshold) {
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
            ids.extend([kind.id(id.short()), kind.id(id.as_str())]);
        }
    }
    ids
}

/// The point that the edit drags faces off, and where to.
fn drag_of(mesh: &Mesh<'_>, edit: &Edit) -> Option<(PointIndex, Point)> {
    let (_, to) = edit.drag()?;
    Some((mesh.index_of(&edit.point()?.id)?, to))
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
        // Each face that was split off, with its corner where the state has it.
        let mut splits = Vec::new();
        // Votes that were joined share a place, so one that is still drawn there speaks for all.
        let mut nudges = HashSet::default();
        for &vote in votes {
            let Some(to) = split_in(state, scene, point, vote) else { continue };
            splits.push(Vote { at: to, ..vote });
            if within(was, to, tolerances.threshold) && vote.at.distance(to) < vote.at.distance(was)
            {
                nudges.insert(cell(to));
            }
        }
        let nudged = splits.iter().filter(|split| nudges.contains(&cell(split.at)));
        let places = splits.iter().map(|split| split.at);
        let places: Vec<_> = scene.mesh.capped(places, MAX_FACES_ON_A_POINT, was).collect();
        let are_apart = corner_pairs(places.len())
            .any(|(a, b)| places[a] != places[b] && within(places[a], places[b], tolerances.snap));
        Self { nudged: nudged.map(|split| split.face).collect(), are_apart }
    }
}

/// Where the state has the corner of this vote, if it has split it off onto a new point there.
pub(super) fn split_in(
    state: &Map,
    scene: &Scene<'_>,
    point: PointIndex,
    vote: Vote,
) -> Option<Point> {
    let mesh = scene.mesh;
    let now = points_after_leaving(state, mesh.faces[vote.face].id, mesh.ids[point])?;
    let new = now.iter().filter(|id| mesh.map.point(id).is_none());
    let mut places = new.filter_map(|id| Some(state.point(id)?.position));
    places.find(|place| within(*place, vote.at, scene.tolerances.snap))
}

/// Whether the state has the point about where a drag took it.
pub(super) fn has_moved_in(state: &Map, scene: &Scene<'_>, point: PointIndex, to: Point) -> bool {
    let Some(now) = state.point(scene.mesh.ids[point]) else { return false };
    within(now.position, to, scene.tolerances.snap)
        && now.position.distance(to) < now.position.distance(scene.mesh.positions[point])
}

/// Whether the state has a face of the point on another old point instead, near `to`.
fn is_attached_in(state: &Map, scene: &Scene<'_>, point: PointIndex, to: Point) -> bool {
    let mesh = scene.mesh;
    for &face in mesh.faces_on(point) {
        let Face { id, polygon, .. } = mesh.faces[face];
        for other in points_after_leaving(state, id, mesh.ids[point]).unwrap_or_default() {
            if !polygon.points().contains(other)
                && mesh.map.point(other).is_some()
                && state
                    .point(other)
                    .is_some_and(|it| within(it.position, to, scene.tolerances.snap))
            {
                return true;
            }
        }
    }
    false
}

/// The points of a polygon in the state, if `point` is no longer among them.
fn points_after_leaving<'s>(
    state: &'s Map,
    polygon: &PolygonId,
    point: &PointId,
) -> Option<&'s [PointId]> {
    let points = state.polygon(polygon)?.points();
    if points.contains(point) { None } else { Some(points) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diff::example::{Example, bay};
    use crate::diff::read;

    fn two_rooms() -> Example {
        Example::default().with("A", bay(0)).with("B", bay(1))
    }

    fn settled_in(example: &Example) -> Vec<String> {
        let settled = example.look(|scene| settled(scene, &read(scene, Default::default()).edits));
        settled.iter().map(|it| it.kind.id(it.point.as_str())).collect()
    }

    #[test]
    fn the_state_shows_whether_a_split_was_taken_as_a_move() {
        let drawn = two_rooms().drag(&["A"], (100, 0), (50, 0));
        assert_eq!(settled_in(&drawn.clone().applied(&[])), [""; 0]);
        assert_eq!(settled_in(&drawn.applied(&["move:100,0"])), ["move:100,0"]);
    }

    #[test]
    fn a_nudge_that_was_taken_is_still_an_edit() {
        let drawn = two_rooms().drag(&["A"], (100, 0), (90, 0));
        assert_eq!(drawn.edits(), [""; 0]);
        assert_eq!(drawn.applied(&["nudge:100,0"]).edits(), ["split 100,0 to 90,0"]);
    }

    #[test]
    fn the_last_face_follows_one_that_was_split_off_before() {
        let first = two_rooms().drag(&["A"], (100, 0), (100, -50));
        let second = |example: Example| example.drag(&["B"], (100, 0), (100, -50)).edits();
        assert_eq!(second(first.clone()), ["move 100,0 to 100,-50"]);
        assert_eq!(second(first.applied(&[])), ["split 100,0 to 100,-50"]);
    }
}
