//! What a plan was made against, and whether a state still agrees with it.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};
use kurbo::Point;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::outcome::{same_points, users};
use super::rebase::is_called;
use super::{Change, Edit, Op, Plan, PointRef, PolygonRef};
use crate::base::error::{Error, ErrorKind, Result};
use crate::map::geometry::{ROUNDING, format_position, within};
use crate::map::{Calibration, Map, PointId, Polygon, PolygonId, Table};

/// A polygon as it was when the plan was made.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
pub(super) struct Recorded {
    #[serde(flatten)]
    polygon: PolygonRef,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    uuid: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    group: Option<String>,
    points: Vec<PointId>,
}

pub(super) fn record(changes: &[Change], map: &Map) -> Vec<Recorded> {
    let touched: BTreeSet<_> = changes.iter().flat_map(Change::polygons).collect();
    let recorded = touched.into_iter().filter_map(|id| {
        let polygon = map.polygon(id)?;
        let [uuid, group] = [polygon.uuid(), polygon.group()].map(|text| text.map(str::to_owned));
        Some(Recorded {
            polygon: PolygonRef::of(id, map),
            uuid,
            group,
            points: polygon.points.clone(),
        })
    });
    recorded.collect()
}

impl Plan {
    /// The plan as it stands against a state: with that state's calibration, and checked anew.
    /// Use it on a saved plan before showing it.
    ///
    /// # Errors
    /// [`ErrorKind::Stale`] names whatever the plan touches that has changed since it was made.
    pub fn against(&self, state: &Map) -> Result<Self> {
        state.expect_location(self.location())?;
        let changed = Comparison::new(self, state).differences();
        if !changed.is_empty() {
            let remedy = "If it was applied already, there is nothing to do. If not, plan again from the drawing, with --state.";
            let error = Error::new(
                ErrorKind::Stale,
                "the plan is stale: the state has changed since it was made",
                remedy,
            );
            return Err(self.name_file(error.with_details(changed)));
        }
        let mut plan = self.clone();
        for change in &mut plan.body.changes {
            if let Edit::Move { point, calibration, .. } = &mut change.edit {
                *calibration = state
                    .point(&point.id)
                    .and_then(|point| state.calibration(point))
                    .or(*calibration);
            }
        }
        Ok(plan.reviewed(state))
    }

    /// The polygons that the plan speaks of, for a backup to find its own among.
    pub(crate) fn known_polygons(&self) -> Table<PolygonId, Polygon> {
        let recorded = self.body.basis.iter().map(|Recorded { polygon, uuid, group, points }| {
            (
                polygon.id.clone(),
                Polygon::new(
                    points.clone(),
                    polygon.name.clone(),
                    group.clone().into(),
                    uuid.clone(),
                ),
            )
        });
        // An added triangle is known by its UUID, should the backup have it already.
        let added = self.body.changes.iter().filter_map(|change| match &change.edit {
            Edit::Add(added) => Some((
                added.polygon.id.clone(),
                Polygon::new(Vec::new(), None, None.into(), Some(added.uuid.clone()?)),
            )),
            _ => None,
        });
        recorded.chain(added).collect()
    }
}

struct Comparison<'a> {
    plan: &'a Plan,
    state: &'a Map,
    recorded: HashMap<&'a PolygonId, &'a Recorded>,
    found: Vec<String>,
}

impl<'a> Comparison<'a> {
    fn new(plan: &'a Plan, state: &'a Map) -> Self {
        let recorded =
            plan.body.basis.iter().map(|recorded| (&recorded.polygon.id, recorded)).collect();
        Self { plan, state, recorded, found: Vec::new() }
    }

    fn differences(mut self) -> Vec<String> {
        let changes = self.plan.changes();
        let of = |op| changes.iter().filter(move |change| change.op() == op);
        let users = users(self.state, of(Op::Move).filter_map(Change::point));
        let deleted: HashSet<_> = of(Op::Delete).flat_map(Change::polygons).collect();
        let made: HashSet<_> = of(Op::Split)
            .flat_map(|change| change.edit.corners())
            .map(|corner| &corner.point.id)
            .collect();

        for Change { edit, .. } in changes {
            for corner in edit.corners() {
                let id = &corner.point.id;
                let is_to_come =
                    self.state.point(id).is_none() && (corner.new || made.contains(id));
                if !is_to_come && !users.contains_key(id) {
                    self.point_is_at(&corner.point, corner.position);
                }
            }
            match edit {
                Edit::Move { point, from, polygons, calibration, .. } => {
                    if self.point_is_at(point, *from) {
                        self.calibration_is(point, *calibration);
                        let users =
                            users[&point.id].iter().copied().filter(|id| !deleted.contains(id));
                        self.users_are(point, polygons, users.collect());
                    }
                }
                Edit::Split(departure) | Edit::Attach(departure) => {
                    self.point_is_at(&departure.point, departure.from);
                    departure
                        .polygons
                        .iter()
                        .for_each(|polygon| self.polygon_is_as_recorded(polygon, edit.op()));
                }
                Edit::Add(added) if self.state.polygon(&added.polygon.id).is_some() => {
                    self.found.push(format!(
                        "the {} {} exists now",
                        added.polygon.id.kind, added.polygon
                    ));
                }
                Edit::Add(_) => {}
                _ => edit
                    .polygons()
                    .iter()
                    .for_each(|polygon| self.polygon_is_as_recorded(polygon, edit.op())),
            }
        }
        let mut seen = HashSet::default();
        self.found.retain(|difference| seen.insert(difference.clone()));
        self.found
    }

    fn point_is_at(&mut self, point: &PointRef, expected: Point) -> bool {
        let difference = match self.state.point(&point.id).map(|point| point.position) {
            Some(now) if within(now, expected, ROUNDING) => return true,
            Some(now) => format!(
                "has moved {}, to {}",
                self.plan.distance(now.distance(expected)),
                format_position(now)
            ),
            None => "is gone".into(),
        };
        self.found.push(format!("the point {point} {difference}"));
        false
    }

    /// The reviewer agreed to lose what the plan showed, and no more.
    fn calibration_is(&mut self, point: &PointRef, reviewed: Option<Calibration>) {
        let now = self.state.point(&point.id).and_then(|point| self.state.calibration(point));
        // An export keeps the count of samples, but not the records behind it.
        let differs = |(reviewed, now): &(Calibration, Calibration)| {
            reviewed.samples != now.samples
                || (reviewed.recorded_positions != now.recorded_positions
                    && !reviewed.is_count_only())
        };
        if let Some((reviewed, now)) = reviewed.zip(now).filter(differs) {
            self.found.push(format!(
                "the point {point} was calibrated again: it had {reviewed}, and has {now}"
            ));
        }
    }

    fn users_are(&mut self, point: &PointRef, reviewed: &[PolygonRef], now: BTreeSet<&PolygonId>) {
        let reviewed: BTreeSet<_> = reviewed.iter().map(|polygon| &polygon.id).collect();
        for id in reviewed.symmetric_difference(&now) {
            let verb = if now.contains(id) { "now uses" } else { "no longer uses" };
            self.found.push(format!(
                "the {} {} {verb} the point {point}",
                id.kind,
                PolygonRef::of(id, self.state)
            ));
        }
    }

    fn polygon_is_as_recorded(&mut self, polygon: &PolygonRef, op: Op) {
        let key = polygon.id.key();
        let difference = match (self.recorded.get(&polygon.id), self.state.polygon(&polygon.id)) {
            (None, _) => "is missing from the plan's `basis`".into(),
            (_, None) => "is gone".into(),
            (Some(was), Some(now)) if !same_points(&was.points, now.points()) => {
                "has other corners".into()
            }
            (Some(was), Some(now))
                if matches!(op, Op::Rename | Op::Delete)
                    && !is_called(now, &polygon.id, was.polygon.name.as_deref().unwrap_or(key)) =>
            {
                format!("is now called {}", now.name().unwrap_or(key))
            }
            (Some(was), Some(now))
                if matches!(op, Op::Regroup | Op::Delete)
                    && was.group.as_deref() != now.group() =>
            {
                format!("is now in {}", now.group().unwrap_or("no group"))
            }
            _ => return,
        };
        self.found.push(format!("the {} {polygon} {difference}", polygon.id.kind));
    }
}
