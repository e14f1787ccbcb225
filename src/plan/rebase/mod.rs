//! The three-way merge: edits made on the snapshot, carried over to a state that has moved on.

mod adoption;
mod edits;
mod rings;

use kurbo::Point;

use super::outcome::same_points;
use super::{Code, Corner, Draft, Edit, Notice, Outcome, PointRef, Tolerances};
use crate::base::finding::Level;
use crate::base::text::composed;
use crate::base::words::{agree, count};
use crate::map::geometry::{ROUNDING, within};
use crate::map::{Map, PointId, Polygon, PolygonId};

/// Who wins where the drawing and the state changed one thing differently.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Prefer {
    /// The edited SVG.
    Drawing,
    /// The app's data.
    State,
}

/// The edits that are left to make on the state, and notices about the rest.
pub(crate) fn rebase(
    mut edits: Vec<Edit>,
    snapshot: &Map,
    state: &Map,
    prefer: Option<Prefer>,
    tolerances: Tolerances,
) -> (Vec<Draft>, Vec<Notice>) {
    adoption::adopt_points(&mut edits, snapshot, state, tolerances.snap);
    let sides = Sides { snapshot, state, drawn: Outcome::of(&edits, snapshot), tolerances };
    let (rings, ring_conflicts) = rings::compare(&sides, &edits);
    let carrier = edits::Carrier::new(&sides, &rings, &edits, prefer);

    let (mut drafts, mut notices, mut already_there) = (Vec::new(), Vec::new(), 0);
    for fate in ring_conflicts
        .into_iter()
        .map(Fate::Conflict)
        .chain(edits.iter().map(|edit| carrier.carry(edit)))
    {
        match fate {
            Fate::Applies(edit) => drafts.push(edit.into()),
            Fate::AlreadyThere => already_there += 1,
            Fate::Superseded => {}
            Fate::Conflict(conflict) if prefer == Some(Prefer::State) => {
                notices.push(conflict.notice(prefer))
            }
            // Unsettled, it stays in the plan, where it can be skipped.
            Fate::Conflict(conflict) => drafts
                .push(Draft { conflict: Some(conflict.notice(prefer)), edit: conflict.wanted }),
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
    (drafts, notices)
}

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
enum Fate {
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
            None => (Level::Error, "This conflict needs --prefer drawing or --prefer state."),
            Some(Prefer::Drawing) => (Level::Info, "The drawing wins."),
            Some(Prefer::State) => (Level::Info, "The state wins."),
        };
        Notice::new(level, Code::Conflict, format!("{} {verdict}", self.what)).at(self.at)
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
