//! Checks on the result. Only what the plan brings about is reported, not what the map had.

mod causes;
mod overlap;
mod points;
mod seams;
mod soundness;
mod state;

use std::cell::LazyCell;

use foldhash::HashMap;
use kurbo::{Affine, Point};

pub(super) use points::{UnusedPoint, left_unused, leftover_zone_corners};
use soundness::PlacedPolygon;
pub(crate) use soundness::geometry_faults;
pub(super) use soundness::may_find_errors;
pub(super) use state::outdated_state;

use super::{Change, Code, Label, Landmarks, Notice, Outcome, Place, Plan, PolygonRef};
use crate::base::text::composed;
use crate::map::geometry::centre;
use crate::map::{PolygonId, PolygonKind};

/// All the notices whose code [is a check's](Code::is_check).
pub(super) fn notices(
    plan: &Plan,
    outcome: &Outcome<'_>,
    landmarks: &Landmarks<'_>,
) -> Vec<Notice> {
    let mut found = causes::fold(plan, outcome, polygon_faults(plan, outcome, landmarks));
    found.extend(shared_names(plan, outcome));
    found.extend(points::faults(plan, outcome));
    found.extend(points::most_move(plan, outcome.before));
    found.extend(state::old_backup(plan, outcome.before));
    found.extend(state::zones_not_in_backup(plan, outcome.before));
    found
}

fn polygon_faults(plan: &Plan, outcome: &Outcome<'_>, landmarks: &Landmarks<'_>) -> Vec<Notice> {
    let placed = PlacedPolygon::all_of(outcome);
    // Most plans have no fault to place.
    let changes = LazyCell::new(|| changes_by_polygon(plan));
    let title = |id: &PolygonId| match changes.get(id) {
        Some((polygon, _)) => polygon.title(&Place::default()),
        None => PolygonRef::of(id, outcome.before).title(&Place::default()),
    };
    let mut found = soundness::faults(&placed, main_movement(plan), &title, plan.scale());
    found.extend(seams::torn_edges(outcome, &title));
    found.extend(seams::corners_on_edges(plan, &placed, &title));

    for notice in &mut found {
        let of_polygons = notice.polygons.iter().filter_map(|id| changes.get(id));
        let suspects = of_polygons.flat_map(|(_, changes)| changes);
        notice.change = notice.change.or_else(|| causes::blame(notice, suspects.copied(), outcome));
        // Few triangles have a name to find them by.
        if notice.polygons.iter().all(|id| id.kind == PolygonKind::Triangle)
            && let Some([x, y]) = notice.at
        {
            let place = landmarks.locate(Point::new(x, y));
            if !place.is_unknown() {
                notice.message += &format!(" This is{place}.");
            }
        }
    }
    found
}

/// Each with the polygon as its first change has it, which knows its name if it is new.
fn changes_by_polygon(plan: &Plan) -> HashMap<&PolygonId, (&PolygonRef, Vec<&Change>)> {
    let mut all = HashMap::default();
    for change in plan.changes() {
        for polygon in change.edit.polygons() {
            all.entry(&polygon.id).or_insert((polygon, Vec::new())).1.push(change);
        }
    }
    all
}

/// That of the gesture with the most changes.
fn main_movement(plan: &Plan) -> Affine {
    let runs = plan.changes().chunk_by(|a, b| a.gesture == b.gesture);
    let gestures = runs.filter_map(|run| Some((run.len(), plan.gesture_of(&run[0])?)));
    let largest = gestures.max_by_key(|(changes, _)| *changes);
    largest.map_or(Affine::IDENTITY, |(_, gesture)| gesture.transform())
}

/// Triangles that come to share a name. The app keys its export by name, so it lists only one.
fn shared_names(plan: &Plan, outcome: &Outcome<'_>) -> Vec<Notice> {
    let mut named = Vec::new();
    for change in plan.changes() {
        if let (Some(name), Some(id)) = (change.new_name(), change.polygons().next())
            && id.kind == PolygonKind::Triangle
        {
            named.push((change.number, id, name));
        }
    }
    if named.is_empty() {
        return Vec::new();
    }
    let mut bearers = HashMap::<_, usize>::default();
    for (id, _) in outcome.rings().filter(|(id, _)| id.kind == PolygonKind::Triangle) {
        // An older manifest has a triangle's name only as its key.
        let name = outcome.label(id, Label::Name).unwrap_or(id.key());
        *bearers.entry(composed(name.trim())).or_default() += 1;
    }
    let mut warnings = Vec::new();
    for (number, id, name) in named {
        if bearers.get(&composed(name.trim())).is_some_and(|bearers| *bearers > 1) {
            let message = format!(
                "Another triangle is called {name} too. The app's exports list only one triangle \
                 of each name, so give this one another."
            );
            let at = centre(&outcome.ring(outcome.points(id).unwrap_or_default()));
            let warning = Notice::warning(Code::SharedName, message);
            warnings.push(warning.at(at).about(id).on_change(number));
        }
    }
    warnings
}
