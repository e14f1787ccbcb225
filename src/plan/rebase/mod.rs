//! The three-way merge: edits made on the snapshot, carried over to a state that has moved on.

mod adoption;
mod edits;
mod gained;
mod kept;
mod rings;

use kurbo::Point;

use super::outcome::same_points;
use super::{Code, Corner, Draft, Edit, Notice, Outcome, Plan, PointRef, Tolerances};
use crate::base::finding::Level;
use crate::base::text::composed;
use crate::base::words::{agree, count};
use crate::map::geometry::{ROUNDING, within};
use crate::map::{Map, PointId, Polygon, PolygonId};
use gained::Gained;

/// Who wins where the drawing and the state changed one thing differently.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Prefer {
    /// The edited SVG.
    Drawing,
    /// The app's data.
    State,
}

/// The edits that are left to make on the state. `notices` has the diff's, and gets the merge's.
pub(crate) fn rebase(
    mut edits: Vec<Edit>,
    snapshot: &Map,
    state: &Map,
    prefer: Option<Prefer>,
    tolerances: Tolerances,
    notices: &mut Vec<Notice>,
) -> Vec<Draft> {
    adoption::adopt_points(&mut edits, snapshot, state, tolerances.snap);
    let sides = Sides { snapshot, state, drawn: Outcome::of(&edits, snapshot), tolerances };
    let (rings, ring_conflicts) = rings::compare(&sides, &edits);
    let gained = Gained::new(&sides, &edits);
    notices.extend(kept::warnings(&sides, &edits, &rings, &gained, notices));
    let merger = edits::Merger::new(&sides, &rings, &gained, &edits, prefer);

    let (mut drafts, mut already_there) = (Vec::new(), 0);
    let ring_conflicts = ring_conflicts.into_iter().map(Merged::Conflict);
    for merged in ring_conflicts.chain(edits.iter().map(|edit| merger.merge(edit))) {
        match merged {
            Merged::Applies(edit) => drafts.push(edit.into()),
            Merged::AlreadyThere => already_there += 1,
            Merged::Superseded => {}
            Merged::Conflict(conflict) if prefer == Some(Prefer::State) => {
                notices.push(conflict.notice(prefer));
            }
            // Unsettled, it stays in the plan, where it can be skipped.
            Merged::Conflict(conflict) => {
                let notice = conflict.notice(prefer);
                drafts.push(Draft { conflict: Some(notice), edit: conflict.wanted });
            }
        }
    }
    if already_there > 0 {
        let message = format!(
            "{} of the drawing {} in the state already.",
            count(already_there, "change"),
            agree(already_there, "is", "are")
        );
        notices.push(Notice::info(Code::AlreadyInState, message));
    }
    drafts
}

impl Plan {
    /// Settles the conflict over one change for the drawing, as [`Prefer::Drawing`] does for all.
    /// To settle it for the state, leave the change out.
    #[must_use]
    pub fn settle_for_drawing(mut self, change: usize) -> Self {
        for notice in &mut self.body.notices {
            let is_open = notice.code == Code::Conflict && notice.level == Level::Error;
            if is_open && notice.change == Some(change) {
                notice.level = Level::Info;
                notice.message += DRAWING_WINS;
            }
        }
        super::notice::sort(&mut self.body.notices);
        self
    }
}

const DRAWING_WINS: &str = " The drawing wins.";

/// Whether the state gave a polygon other corners, another name or another group.
pub(crate) fn changed_in(state: &Polygon, snapshot: &Polygon, id: &PolygonId) -> bool {
    !same_points(state.points(), snapshot.points())
        || !is_called(state, id, name(snapshot, id))
        || state.group() != snapshot.group()
}

/// Older manifests have a triangle's display name only as its key.
fn name<'a>(polygon: &'a Polygon, id: &'a PolygonId) -> &'a str {
    polygon.name().unwrap_or(id.key())
}

pub(super) fn is_called(polygon: &Polygon, id: &PolygonId, called: &str) -> bool {
    composed(name(polygon, id)) == composed(called)
}

/// What becomes of an edit on the state.
enum Merged {
    Applies(Edit),
    AlreadyThere,
    /// A conflict over its polygon speaks for it.
    Superseded,
    Conflict(Conflict),
}

struct Conflict {
    /// The edit that makes the state as the drawing has it.
    wanted: Edit,
    at: Point,
    what: String,
}

impl Conflict {
    fn notice(&self, prefer: Option<Prefer>) -> Notice {
        let (level, verdict) = match prefer {
            None => (Level::Error, ""),
            Some(Prefer::Drawing) => (Level::Info, DRAWING_WINS),
            Some(Prefer::State) => (Level::Info, " The state wins."),
        };
        Notice::new(level, Code::Conflict, format!("{}{verdict}", self.what)).at(self.at)
    }
}

struct Sides<'a> {
    snapshot: &'a Map,
    state: &'a Map,
    drawn: Outcome<'a>,
    tolerances: Tolerances,
}

impl Sides<'_> {
    /// Whether the state put the point at the same place as `to`, by making it or by moving it. A
    /// point that is still nearer to where it was has only been nudged.
    fn has_arrived(&self, id: &PointId, to: Point) -> bool {
        let Some(now) = self.state.point(id).map(|point| point.position) else { return false };
        let was = self.snapshot.point(id).map(|point| point.position);
        let has_left = was
            .is_none_or(|was| !within(was, now, ROUNDING) && now.distance(to) < now.distance(was));
        has_left && within(now, to, self.tolerances.snap)
    }

    /// A corner that the snapshot had and the state deleted.
    fn lost_point<'c>(&self, corners: &'c [Corner]) -> Option<&'c PointRef> {
        let is_lost = |point: &&PointRef| {
            self.snapshot.point(&point.id).is_some() && self.state.point(&point.id).is_none()
        };
        corners.iter().map(|corner| &corner.point).find(is_lost)
    }
}
