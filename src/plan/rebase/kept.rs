//! Warns where the state differs from the drawing, and is kept.
//!
//! What the drawing leaves as it was exported is no edit, so the state's version stays. But in a
//! second round it may be an edit that the designer took back, and that must not vanish unseen.

use foldhash::HashSet;

use super::Sides;
use super::gained::Gained;
use super::rings::Rings;
use crate::base::words::{agree, short_list};
use crate::map::code_id::same_group;
use crate::map::geometry::{centre, coincide, within};
use crate::map::{Distance, Map, Polygon, PolygonId, PolygonKind, same_points, users_among};
use crate::plan::{Code, Edit, Effect, Label, Notice, PointRef, PolygonRef};

/// The polygons that are `missing` from the drawing have a notice already.
pub(super) fn warnings(
    sides: &Sides<'_>,
    edits: &[Edit],
    rings: &Rings<'_>,
    gained: &Gained<'_>,
    missing: &HashSet<&PolygonId>,
) -> Vec<Notice> {
    let Sides { snapshot, state, drawn, .. } = sides;
    let mut relabelled = HashSet::default();
    for effect in edits.iter().flat_map(Edit::results) {
        if let Effect::SetLabel { polygon, label, .. } = effect {
            relabelled.insert((&polygon.id, label));
        }
    }

    let (mut warnings, mut deleted) = (moved_points(sides), Vec::new());
    for (id, was) in snapshot.polygons() {
        if drawn.points(id).is_none() || rings.contested.contains(id) || missing.contains(id) {
            continue;
        }
        let Some(now) = state.polygon(id) else {
            deleted.push(id);
            continue;
        };
        let is_edited = |label| relabelled.contains(&(id, label));
        for difference in differences(sides, id, [was, now], is_edited) {
            let polygon = sides.title(id, snapshot);
            let message = format!("The app has {polygon} {difference}, and that is kept.");
            let warning = Notice::warning(Code::StateKept, message);
            warnings.push(warning.at(centre(&state.ring(now))).about(id));
        }
    }
    let stay_deleted = [
        "is in the drawing but was deleted in the app, and stays deleted",
        "are in the drawing but were deleted in the app, and stay deleted",
    ];
    warnings.extend(one_sided(sides, &deleted, snapshot, stay_deleted));
    let stay = [
        "is in the app but not in the drawing, and stays",
        "are in the app but not in the drawing, and stay",
    ];
    warnings.extend(one_sided(sides, &gained.undrawn, state, stay));
    warnings
}

/// The points that are drawn where they were exported, and that the state has moved.
fn moved_points(sides: &Sides<'_>) -> Vec<Notice> {
    let Sides { snapshot, state, drawn, landmarks, tolerances } = sides;
    let mut moved = Vec::new();
    for (id, was) in snapshot.points() {
        if !drawn.positions.contains_key(id)
            && let Some(now) = state.position(id)
            && !within(was.position, now, tolerances.threshold)
        {
            moved.push((id, was.position, now));
        }
    }
    let all_users = users_among(moved.iter().map(|(id, ..)| *id), drawn.rings());

    let mut warnings = Vec::new();
    for (id, was, now) in moved {
        let users = &all_users[id];
        if users.is_empty() {
            continue;
        }
        let is_on_it = |map: &Map, user| map.polygon(user).is_some_and(|it| it.points.contains(id));
        let follows = if users.iter().all(|user| is_on_it(snapshot, user) || is_on_it(state, user))
        {
            ""
        } else {
            " The corner that is newly drawn on it follows it there."
        };
        let users: Vec<_> = users.iter().map(|user| PolygonRef::of(user, snapshot)).collect();
        let message = format!(
            "{} has moved {} in the app but not in the drawing, and stays there.{follows}",
            PointRef::of(id, state).title(&users, &landmarks.locate(was)).to_start_a_sentence(),
            Distance::measured(was.distance(now), tolerances.scale),
        );
        warnings.push(Notice::warning(Code::StateKept, message).at(was));
    }
    warnings
}

/// What the state changed about a polygon and the drawing did not, each as the end of a clause.
fn differences(
    sides: &Sides<'_>,
    id: &PolygonId,
    [was, now]: [&Polygon; 2],
    is_edited: impl Fn(Label) -> bool,
) -> Vec<String> {
    let mut differences = Vec::new();
    let drawn = sides.drawn.points(id).unwrap_or_default();
    // Where the drawing drags a corner too, the merge has compared them all.
    if !same_points(was.points(), now.points())
        && !sides.drawn.rewired.contains_key(id)
        && !drawn.iter().any(|point| sides.drawn.positions.contains_key(point))
    {
        let (drawn, now) = (sides.drawn.ring(drawn), sides.state.ring(now));
        if !coincide(&drawn, &now, sides.tolerances.threshold) {
            differences.push("with other corners".into());
        }
    }
    if id.kind == PolygonKind::Zone {
        if !now.is_called(id, was.name_or_key(id)) && !is_edited(Label::Name) {
            differences.push(format!("under the name {}", now.name_or_key(id)));
        }
        if !same_group(now.group(), was.group()) && !is_edited(Label::Group) {
            differences.push(format!("in {}", now.group().unwrap_or("no group")));
        }
    }
    differences
}

/// One warning for the polygons that only one side has.
fn one_sided(
    sides: &Sides<'_>,
    ids: &[&PolygonId],
    map: &Map,
    [one, many]: [&str; 2],
) -> Option<Notice> {
    let at = centre(&map.ring(map.polygon(ids.first()?)?));
    let mut labels = vec![sides.title(ids[0], map).to_start_a_sentence()];
    labels.extend(ids[1..].iter().map(|id| sides.title(id, map).to_string()));
    let message = format!("{} {}.", short_list(&labels), agree(ids.len(), one, many));
    let warning = Notice::warning(Code::StateKept, message).at(at);
    Some(ids.iter().fold(warning, |warning, id| warning.about(id)))
}
