//! The three-way merge: edits made on the snapshot, carried over to a state that has moved on.

mod adoption;
mod edits;
mod gained;
mod kept;
mod rings;

use foldhash::HashSet;
use kurbo::Point;

use super::{
    Code, Corner, Draft, Edit, Landmarks, Notice, Outcome, PointRef, PolygonRef, Title, Tolerances,
};
use crate::base::finding::Level;
use crate::base::words::{agree, count};
use crate::map::geometry::{JITTER, ROUNDING, centre, within};
use crate::map::{Map, PointId, Polygon, PolygonId, same_points};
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

/// What is left of the edits on the state.
pub(crate) struct Rebased {
    pub drafts: Vec<Draft>,
    pub nudges: Vec<Nudge>,
}

/// A point that the state has nearly where it is drawn: an earlier round put it there, and it has
/// been dragged a little further since.
#[derive(Clone)]
pub(crate) struct Nudge {
    pub point: PointRef,
    pub from: Point,
    pub to: Point,
}

/// `missing` are the polygons that the drawing lacks. `notices` gets those of the merge.
pub(crate) fn rebase(
    mut edits: Vec<Edit>,
    missing: &HashSet<&PolygonId>,
    [snapshot, state]: [&Map; 2],
    prefer: Option<Prefer>,
    tolerances: Tolerances,
    notices: &mut Vec<Notice>,
) -> Rebased {
    adoption::adopt_points(&mut edits, snapshot, state, tolerances.snap);
    let (drawn, landmarks) = (Outcome::of(&edits, snapshot), Landmarks::of(snapshot));
    let sides = Sides { snapshot, state, drawn, landmarks, tolerances };
    let (rings, ring_conflicts) = rings::compare(&sides, &edits);
    let gained = Gained::new(&sides, &edits);
    notices.extend(kept::warnings(&sides, &edits, &rings, &gained, missing));
    let rebaser = edits::Rebaser::new(&sides, &rings, &gained, &edits, prefer);

    let (mut drafts, mut nudges, mut already_there) = (Vec::new(), Vec::new(), 0);
    for conflict in ring_conflicts {
        drafts.extend(conflict.settle(prefer, notices));
    }
    for edit in &edits {
        match rebaser.merge(edit) {
            OnState::Applies(edit) => drafts.push(edit.into()),
            OnState::AlreadyThere => {
                already_there += 1;
                nudges.extend(sides.nudges(edit));
            }
            OnState::Superseded => {}
            OnState::Conflict(conflict) => drafts.extend(conflict.settle(prefer, notices)),
        }
    }
    // Several new polygons can share a point.
    nudges.sort_by(|a, b| a.point.id.cmp(&b.point.id));
    nudges.dedup_by(|a, b| a.point.id == b.point.id);
    if already_there > 0 {
        let message = format!(
            "{} of the drawing {} in the app already.",
            count(already_there, "change"),
            agree(already_there, "is", "are")
        );
        notices.push(Notice::info(Code::AlreadyInState, message));
    }
    Rebased { drafts, nudges }
}

pub(super) const DRAWING_WINS: &str = " The drawing wins.";

/// Whether the state gave a polygon other corners, another name or another group.
pub(crate) fn changed_in(state: &Polygon, snapshot: &Polygon, id: &PolygonId) -> bool {
    !same_points(state.points(), snapshot.points())
        || !state.is_called(id, snapshot.name_or_key(id))
        || state.group() != snapshot.group()
}

/// What becomes of an edit on the state.
enum OnState {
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
    /// Where the state wins, only a notice is left. An unsettled conflict stays in the plan, where
    /// it can be skipped.
    fn settle(self, prefer: Option<Prefer>, notices: &mut Vec<Notice>) -> Option<Draft> {
        let (level, verdict) = match prefer {
            None => (Level::Error, ""),
            Some(Prefer::Drawing) => (Level::Info, DRAWING_WINS),
            Some(Prefer::State) => (Level::Info, " The app wins."),
        };
        let notice = Notice::new(level, Code::Conflict, self.what + verdict).at(self.at);
        if prefer == Some(Prefer::State) {
            notices.push(notice);
            return None;
        }
        Some(Draft { edit: self.wanted, conflict: Some(notice) })
    }
}

struct Sides<'a> {
    snapshot: &'a Map,
    state: &'a Map,
    drawn: Outcome<'a>,
    landmarks: Landmarks<'a>,
    tolerances: Tolerances,
}

impl Sides<'_> {
    /// A polygon in the snapshot and in the state, if both have it.
    fn versions(&self, id: &PolygonId) -> Option<(&Polygon, &Polygon)> {
        self.snapshot.polygon(id).zip(self.state.polygon(id))
    }

    /// What to call a polygon that `map` has.
    fn title(&self, id: &PolygonId, map: &Map) -> Title {
        let place = map.polygon(id).map(|it| self.landmarks.locate(centre(&map.ring(it))));
        PolygonRef::of(id, map).title(&place.unwrap_or_default())
    }

    /// Whether the state put the point at the same place as `to`, by making it or by moving it. A
    /// point that is still nearer to where it was has only been nudged.
    fn has_arrived(&self, id: &PointId, to: Point) -> bool {
        let Some(now) = self.state.position(id) else { return false };
        let was = self.snapshot.position(id);
        let has_left = was
            .is_none_or(|was| !within(was, now, ROUNDING) && now.distance(to) < now.distance(was));
        has_left && within(now, to, self.tolerances.snap)
    }

    /// Where the points that an edit moves or makes are not quite where the state has them.
    fn nudges(&self, edit: &Edit) -> Vec<Nudge> {
        let moved = edit.moved_point().map(|(id, _, to)| (id, to));
        let made = edit.corners().iter().filter(|corner| corner.new);
        let mut nudges = Vec::new();
        for (id, to) in made.map(|corner| (&corner.point.id, corner.position)).chain(moved) {
            if let Some(now) = self.state.position(id)
                && !within(now, to, JITTER)
            {
                nudges.push(Nudge { point: PointRef::of(id, self.state), from: now, to });
            }
        }
        nudges
    }

    /// A corner that the snapshot had and the state deleted.
    fn lost_point<'c>(&self, corners: &'c [Corner]) -> Option<&'c PointRef> {
        let mut points = corners.iter().map(|corner| &corner.point);
        points
            .find(|it| self.snapshot.point(&it.id).is_some() && self.state.point(&it.id).is_none())
    }
}
