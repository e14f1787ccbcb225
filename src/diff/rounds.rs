//! The choices of an earlier round. The drawing does not record them, but the state shows them.
//! Without them, the same drawing would be read the first way again, and undo or double their work.

use kurbo::Point;

use super::Reading;
use super::alignment::has_vertex_at;
use super::index::PointIndex;
use super::observations::OfPoint;
use super::scene::Scene;
use super::votes::Vote;
use crate::map::geometry::within;
use crate::map::{Map, PointId};
use crate::plan::{ChoiceKind, Edit};

/// A choice that the state shows to have been taken.
pub(super) struct Settled {
    pub kind: ChoiceKind,
    pub point: PointId,
    /// Where the point's faces were dragged to.
    pub to: Point,
}

impl Settled {
    /// The ids that it may have had. To give it again is no mistake.
    pub fn ids(&self) -> [String; 2] {
        [self.point.short(), self.point.as_str()].map(|id| format!("{}:{id}", self.kind.word()))
    }
}

pub(super) fn settled(scene: &Scene<'_>, state: &Map, reading: &Reading) -> Vec<Settled> {
    let mut settled = Vec::new();
    let mut settle = |kind, point: &PointId, to| {
        if !scene.chosen.for_point(kind, point) {
            settled.push(Settled { kind, point: point.clone(), to });
        }
    };
    for observation in &reading.seen.points {
        let OfPoint::Nudged { point, to, ref votes, .. } = *observation else { continue };
        let is_in_state = |&(face, drawn): &Vote| {
            let face = &scene.mesh.faces[face];
            let ring = state.polygon(face.id).map(|now| state.ring(now)).unwrap_or_default();
            has_vertex_at(&ring, drawn) && !has_vertex_at(&face.ring, drawn)
        };
        if votes.iter().any(is_in_state) {
            settle(ChoiceKind::Nudge, scene.mesh.ids[point], to);
        }
    }
    for edit in &reading.edits {
        let Some((point, (from, to))) = edit.point().zip(edit.drag()) else { continue };
        if edit.corners().iter().any(|corner| !corner.new) {
            continue;
        }
        let now = state.point(&point.id).map_or(from, |now| now.position);
        let has_moved =
            within(now, to, scene.tolerances.snap) && now.distance(to) < now.distance(from);
        if has_moved && matches!(edit, Edit::Split(_)) {
            settle(ChoiceKind::Move, &point.id, to);
        } else if !has_moved && is_attached_in(state, scene, &point.id, to) {
            settle(ChoiceKind::Join, &point.id, to);
        }
    }
    settled
}

/// Whether the state has a face of the point on another old point instead, near `to`.
fn is_attached_in(state: &Map, scene: &Scene<'_>, point: &PointId, to: Point) -> bool {
    let mesh = &scene.mesh;
    let Some(index) = mesh.map.points.get_index_of(point) else { return false };
    mesh.faces_on(PointIndex::from(index)).iter().any(|&face| {
        let face = &mesh.faces[face];
        let Some(now) = state.polygon(face.id).filter(|now| !now.points().contains(point)) else {
            return false;
        };
        let gained = now.points().iter().filter(|id| !face.polygon.points().contains(id));
        let mut old = gained.filter_map(|id| mesh.map.point(id).and(state.point(id)));
        old.any(|other| within(other.position, to, scene.tolerances.snap))
    })
}
