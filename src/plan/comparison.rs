//! The plan that turns one map into another.
//!
//! A drawing needs judgement, and two maps need none: points have ids, and new ones have places.
//! The final check, the steps that finish a job, undo, and the comparison of two exports all
//! stand on this.

use foldhash::{HashMap, HashSet};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    Addition, Change, Code, Corner, Departure, Draft, Edit, Effect, Landmarks, Notice, Op, Plan,
    PointRef, PolygonRef, Staying, Tolerances,
};
use crate::base::error::Result;
use crate::map::geometry::{ROUNDING, within};
use crate::map::{Map, PointId, Polygon, PolygonId, Table};

/// Why two maps were compared.
#[derive(Clone, Copy, Debug, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Purpose {
    /// To show what has happened.
    Compare,
    /// To do what the steps for the app were to do, and have not.
    Finish,
    /// To take back what the steps for the app did.
    Undo,
}

impl Plan {
    /// The changes that turn one map of a floor into another, such as two exports of the app.
    ///
    /// A point is known by its id or, if only one of the maps has that, by its place. A polygon is
    /// known by its UUID, its key or its points. Calibration and the names of points do not count.
    ///
    /// ```
    /// use tapdiff::{Drawing, Op, Plan};
    ///
    /// let drawing = Drawing::open("fixtures/demo/edited.svg")?;
    /// let before = drawing.snapshot()?;
    /// let after = tapdiff::diff(before, &drawing, &Default::default())?.apply(before)?;
    ///
    /// let back = Plan::between(&after, before)?;
    /// assert!(back.changes().iter().any(|change| change.op() == Op::Delete));
    /// assert!(Plan::between(&back.apply(&after)?, before)?.changes().is_empty());
    /// # Ok::<(), tapdiff::Error>(())
    /// ```
    ///
    /// # Errors
    /// When the maps are of two locations.
    pub fn between(from: &Map, to: &Map) -> Result<Self> {
        to.expect_location(from.location())?;
        Ok(Self::comparing(from, to, Purpose::Compare, Vec::new()))
    }

    pub(crate) fn comparing(from: &Map, to: &Map, purpose: Purpose, notices: Vec<Notice>) -> Self {
        let to = to.in_ids_of(from);
        let drafts = edits(from, &to).into_iter().map(Draft::from).collect();
        let tolerances = Tolerances { threshold: 0.0, snap: 0.0, scale: from.scale() };
        let landmarks = Landmarks::of(from);
        let mut plan = Self::unchecked(drafts, notices, &[], from, &landmarks, tolerances);
        plan.body.purpose = Some(purpose);
        free_moves_of_deletions(&mut plan.body.changes);
        delete_points_last(&mut plan.body.changes, from);
        plan.body.notices.extend(mended_polygons(&plan.body.changes, from));
        plan.checked(&landmarks)
    }
}

/// A map does not draw a polygon that has lost a point, so the plan has it as an addition.
fn mended_polygons(changes: &[Change], from: &Map) -> Vec<Notice> {
    let mut notices = Vec::new();
    for change in changes {
        if let Edit::Add(Addition { polygon, .. }) = &change.edit
            && from.dangling.contains_key(&polygon.id)
        {
            let message = format!("{polygon} is not new: it had lost a corner, and is mended.");
            notices.push(Notice::info(Code::UndrawnPolygon, message).on_change(change.number));
        }
    }
    notices
}

/// The two maps give one thing one id.
fn edits(from: &Map, to: &Map) -> Vec<Edit> {
    let mut edits = point_edits(from, to);
    let mut departures = Table::<(PointId, PointId), Vec<PolygonRef>>::default();
    for (id, new) in to.polygons() {
        let Some(old) = from.polygon(id) else {
            edits.push(addition(id, new, to));
            continue;
        };
        let polygon = || PolygonRef::of(id, from);
        if !new.has_ring_of(old) {
            let ring = new.laid_over(old.points());
            if has_a_point_twice(old) {
                let corners = ring.iter().filter_map(|point| corner(point, to)).collect();
                edits.push(Edit::Reshape { polygon: polygon(), corners });
            } else {
                for (left, taken) in old.points().iter().zip(ring).filter(|(a, b)| *a != b) {
                    departures.entry((left.clone(), taken)).or_default().push(polygon());
                }
            }
        }
        if new.comparable_name(id) != old.comparable_name(id) {
            let name = new.given_name(id).unwrap_or_default();
            edits.push(Edit::Rename { polygon: polygon(), to: name.into() });
        }
        if new.group() != old.group() {
            let [was, now] = [old, new].map(|zone| zone.group().map(str::to_owned));
            edits.push(Edit::Regroup { polygon: polygon(), from: was, to: now });
        }
    }
    for ((left, taken), polygons) in departures {
        if let Some((was, to)) = from.point(&left).zip(corner(&taken, to)) {
            let (point, staying) = (PointRef::of(&left, from), Staying::default());
            edits.push(Edit::Split(Departure { point, from: was.position, to, polygons, staying }));
        }
    }
    for (id, _) in from.listed_polygons().filter(|(id, _)| to.listed_polygon(id).is_none()) {
        edits.push(Edit::Delete { polygon: PolygonRef::of(id, from) });
    }
    edits
}

fn point_edits(from: &Map, to: &Map) -> Vec<Edit> {
    let mut dangling = HashMap::<&PointId, Vec<PolygonRef>>::default();
    for (id, polygon) in to.dangling.iter().filter(|(id, _)| from.polygon(id).is_some()) {
        for point in to.missing_points(polygon) {
            dangling.entry(point).or_default().push(PolygonRef::of(id, from));
        }
    }

    let mut edits = Vec::new();
    for (id, old) in from.points() {
        match to.point(id) {
            Some(new) if within(old.position, new.position, ROUNDING) => {}
            Some(new) => {
                edits.push(Edit::moving(PointRef::of(id, from), old.position, new.position));
            }
            None => {
                let mut polygons = dangling.remove(id).unwrap_or_default();
                polygons.sort();
                let (point, calibration) = (PointRef::of(id, from), from.calibration(old));
                edits.push(Edit::DeletePoint { point, at: old.position, polygons, calibration });
            }
        }
    }
    let in_use = to.points_in_use();
    for (id, _) in to.points().filter(|(id, _)| from.point(id).is_none()) {
        // Any other is made by the polygon that has it.
        if !in_use.contains(id) {
            edits.extend(corner(id, to).map(|point| Edit::AddPoint { point }));
        }
    }
    edits
}

fn addition(id: &PolygonId, new: &Polygon, to: &Map) -> Edit {
    let polygon = PolygonRef { id: id.clone(), name: new.given_name(id).map(str::to_owned) };
    let corners = new.points().iter().filter_map(|point| corner(point, to)).collect();
    let [uuid, group] = [new.uuid(), new.group()].map(|text| text.map(str::to_owned));
    Edit::Add(Addition::new(polygon, uuid, group, corners))
}

/// Whether it is new is settled when the plan is assembled.
fn corner(id: &PointId, map: &Map) -> Option<Corner> {
    Some(Corner { point: PointRef::of(id, map), position: map.position(id)?, new: false })
}

/// A merge of two of its corners leaves a polygon so. A corner is then not known by its point.
fn has_a_point_twice(polygon: &Polygon) -> bool {
    polygon.sorted_points().windows(2).any(|pair| pair[0] == pair[1])
}

/// In a drawing, a polygon that is deleted has no say in where its points go, so a move needs the
/// deletion. Here the move is certain, and a polygon that stays after all goes along.
fn free_moves_of_deletions(changes: &mut [Change]) {
    let mut deleted = HashMap::default();
    for change in changes.iter().filter(|change| change.op() == Op::Delete) {
        deleted.insert(change.number, change.edit.polygons().to_vec());
    }
    for Change { edit, needs, .. } in changes {
        if let Edit::Move { polygons, .. } = edit {
            for need in needs.extract_if(.., |need| deleted.contains_key(need)) {
                polygons.extend_from_slice(&deleted[&need]);
            }
            polygons.sort();
        }
    }
}

/// The deletion of a point needs each change that takes a polygon off it.
fn delete_points_last(changes: &mut [Change], map: &Map) {
    let mut freed_by = HashMap::<PointId, HashSet<usize>>::default();
    for change in changes.iter().filter(|change| change.op() != Op::DeletePoint) {
        for effect in change.edit.results() {
            let left = match effect {
                Effect::SetCorner { before: (point, _), .. } => std::slice::from_ref(&point.id),
                Effect::SetRing { polygon, .. } => {
                    map.polygon(&polygon.id).map_or(&[][..], Polygon::points)
                }
                _ => &[],
            };
            for point in left {
                freed_by.entry(point.clone()).or_default().insert(change.number);
            }
        }
    }
    for Change { edit, needs, .. } in changes {
        if let Edit::DeletePoint { point, .. } = edit {
            needs.extend(freed_by.remove(&point.id).unwrap_or_default());
            needs.sort_unstable();
        }
    }
}
