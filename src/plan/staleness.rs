//! Whether a state still has the values that a plan's effects start from.

use std::collections::BTreeSet;

use foldhash::HashSet;
use indexmap::IndexSet;
use kurbo::Point;

use super::{Change, Effect, Label, Op, Plan, PointRef, PolygonRef};
use crate::base::error::{Error, ErrorKind, Result, Setting};
use crate::map::geometry::{ROUNDING, format_position, within};
use crate::map::{Calibration, Map, PolygonId, same_points};

/// Fails with [`ErrorKind::Stale`] unless `state` has them all.
pub(super) fn expect_fresh(plan: &Plan, state: &Map) -> Result<()> {
    state.expect_location(plan.location())?;
    let differences = StaleCheck { plan, state, found: IndexSet::new() }.differences();
    if differences.is_empty() {
        return Ok(());
    }
    let cause = "the plan is stale: the app's data has changed since it was made";
    let remedy = "If it was applied already, there is nothing to do. If not, plan again from the \
                  drawing, with this data.";
    let error = Error::new(ErrorKind::Stale, cause, remedy).with_details(differences);
    Err(plan.name_file(error.suggesting(Setting::State)))
}

struct StaleCheck<'a> {
    plan: &'a Plan,
    state: &'a Map,
    found: IndexSet<String>,
}

impl StaleCheck<'_> {
    fn differences(mut self) -> Vec<String> {
        let (mut moved, mut made_points) = (Vec::new(), HashSet::default());
        let (mut made, mut removed) = (HashSet::default(), HashSet::default());
        let mut leaving = HashSet::default();
        for (_, effect) in self.plan.effects() {
            if let Effect::MovePoint { point, .. } = effect {
                moved.push(&point.id);
            } else if let Effect::MakePoint { point, .. } = effect {
                made_points.insert(&point.id);
            } else if let Effect::SetCorner { polygon, before: (point, _), .. } = effect {
                leaving.insert((&polygon.id, &point.id));
            }
            made.extend(effect.made_polygon().map(|polygon| &polygon.id));
            removed.extend(effect.removed_polygon().map(|polygon| &polygon.id));
        }
        let users = self.state.users(moved);

        for (_, effect) in self.plan.effects() {
            for corner in effect.corners() {
                let id = &corner.point.id;
                let is_to_come = made_points.contains(id) && self.state.point(id).is_none();
                if !is_to_come && !users.contains_key(id) {
                    self.point_is_at(&corner.point, corner.position);
                }
            }
            match effect {
                Effect::MakePoint { .. } => {}
                Effect::MovePoint { point, before, polygons, calibration, .. } => {
                    if self.point_is_at(point, before) {
                        self.calibration_is(point, calibration);
                        let stays = |id: &&PolygonId| {
                            !removed.contains(*id) && !leaving.contains(&(*id, &point.id))
                        };
                        let reviewed = polygons.iter().map(|polygon| &polygon.id).filter(stays);
                        let now = users[&point.id].iter().copied().filter(stays);
                        self.users_are(point, reviewed.collect(), now.collect());
                    }
                }
                Effect::RemovePoint { point, before } => {
                    self.point_is_at(point, before);
                }
                Effect::SetCorner { polygon, before: (point, position), .. } => {
                    self.point_is_at(point, position);
                    self.ring_is_as_recorded(polygon);
                }
                Effect::SetRing { polygon, before: None, .. } => {
                    if self.state.polygon(&polygon.id).is_some() {
                        self.polygon_differs(polygon, "exists now");
                    }
                }
                Effect::SetRing { polygon, before: Some(_), .. } => {
                    self.ring_is_as_recorded(polygon);
                }
                Effect::SetLabel { polygon, label, before, .. } => {
                    if !made.contains(&polygon.id) && self.ring_is_as_recorded(polygon) {
                        self.label_is(polygon, label, before);
                    }
                }
            }
        }
        self.found.into_iter().collect()
    }

    fn point_is_at(&mut self, point: &PointRef, expected: Point) -> bool {
        let difference = match self.state.position(&point.id) {
            Some(now) if within(now, expected, ROUNDING) => return true,
            Some(now) => {
                let distance = self.plan.distance(now.distance(expected));
                format!("has moved {distance}, to {}", format_position(now))
            }
            None => "is gone".into(),
        };
        self.found.insert(format!("the point {point} {difference}"));
        false
    }

    /// The reviewer agreed to lose what the plan showed, and no more.
    fn calibration_is(&mut self, point: &PointRef, reviewed: Option<Calibration>) {
        let Some((reviewed, now)) = reviewed.zip(point.calibration_in(self.state)) else { return };
        // An export keeps the count of samples, but not the records behind it.
        let has_other_records =
            reviewed.recorded_positions != now.recorded_positions && !reviewed.is_count_only();
        if reviewed.samples != now.samples || has_other_records {
            self.found.insert(format!(
                "the point {point} was calibrated again: it had {reviewed}, and has {now}"
            ));
        }
    }

    fn users_are(
        &mut self,
        point: &PointRef,
        reviewed: BTreeSet<&PolygonId>,
        now: BTreeSet<&PolygonId>,
    ) {
        for id in reviewed.symmetric_difference(&now) {
            let verb = if now.contains(id) { "now uses" } else { "no longer uses" };
            let polygon = PolygonRef::of(id, self.state);
            self.polygon_differs(&polygon, &format!("{verb} the point {point}"));
        }
    }

    fn ring_is_as_recorded(&mut self, polygon: &PolygonRef) -> bool {
        let was = self.plan.body.basis.get(&polygon.id);
        let difference = match (was, self.state.polygon(&polygon.id)) {
            (Some(was), Some(now)) if same_points(was.points, now.points()) => return true,
            (Some(_), None) if self.is_deleting_dangling(&polygon.id) => return true,
            (Some(_), Some(_)) => "has other corners",
            (Some(_), None) => "is gone",
            (None, _) => "is missing from the plan's `basis`",
        };
        self.polygon_differs(polygon, difference);
        false
    }

    fn is_deleting_dangling(&self, id: &PolygonId) -> bool {
        let deletes = |change: &Change| change.op() == Op::Delete && change.polygons().eq([id]);
        self.state.dangling.contains_key(id) && self.plan.changes().iter().any(deletes)
    }

    fn label_is(&mut self, polygon: &PolygonRef, label: Label, was: Option<&str>) {
        let Some(now) = self.state.polygon(&polygon.id) else { return };
        match label {
            Label::Name => {
                if !now.is_called(&polygon.id, was.unwrap_or(polygon.id.key())) {
                    let name = now.name_or_key(&polygon.id);
                    self.polygon_differs(polygon, &format!("is now called {name}"));
                }
            }
            Label::Group if was != now.group() => {
                let group = now.group().unwrap_or("no group");
                self.polygon_differs(polygon, &format!("is now in {group}"));
            }
            Label::Group | Label::Uuid => {}
        }
    }

    fn polygon_differs(&mut self, polygon: &PolygonRef, how: &str) {
        self.found.insert(format!("the {} {polygon} {how}", polygon.id.kind));
    }
}
