//! What each change leaves in the app, in facts that do not depend on the ids that tapdiff made up.

use std::collections::BTreeSet;

use foldhash::HashSet;
use kurbo::Point;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::trial::Trial;
use super::what;
use crate::map::geometry::xy;
use crate::map::{Map, PointId, PolygonId, PolygonKind};
use crate::plan::{Change, Effect, Op, Plan};

/// What an export of the app shows after the steps.
#[derive(Clone, Debug, Deserialize, JsonSchema, Serialize)]
pub(super) struct Expected {
    /// How many points it has, if nothing else was done in the app meanwhile.
    pub points: usize,
    /// How many triangles, likewise.
    pub triangles: usize,
    /// How many zones, likewise.
    pub zones: usize,
    /// What shows that each delivered change has arrived.
    pub changes: Vec<Promise>,
}

#[derive(Clone, Debug, Deserialize, JsonSchema, Serialize)]
pub(super) struct Promise {
    /// The change's number in the plan.
    pub change: usize,
    /// The change, in a few words.
    pub what: String,
    pub facts: Vec<Fact>,
    /// The point that it deletes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub deletes: Option<PointId>,
}

#[derive(Clone, Debug, Deserialize, JsonSchema, Serialize)]
#[serde(tag = "has", rename_all = "kebab-case")]
pub(super) enum Fact {
    /// This point is at this place.
    Point(Spot),
    /// Some polygon fits the description.
    Polygon(PolygonPattern),
    /// None does.
    NoPolygon(PolygonPattern),
}

/// A point, by its id if the app has that, and else by its place.
#[derive(Clone, Debug, Deserialize, JsonSchema, Serialize)]
pub(super) struct Spot {
    /// Left out for a new point, which the app gives an id of its own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub id: Option<PointId>,
    #[serde(with = "xy")]
    #[schemars(with = "[f64; 2]")]
    pub at: Point,
}

/// A polygon. It has a key or corners, and a member that is left out does not matter.
#[derive(Clone, Debug, Deserialize, JsonSchema, Serialize)]
pub(super) struct PolygonPattern {
    pub kind: PolygonKind,
    /// A zone's key in the app.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub key: Option<String>,
    /// In order, from any corner and in either direction.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub corners: Vec<Spot>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
}

impl Promise {
    pub fn is_about(&self, kind: PolygonKind) -> bool {
        self.facts.iter().any(|fact| match fact {
            Fact::Point(_) => false,
            Fact::Polygon(polygon) | Fact::NoPolygon(polygon) => polygon.kind == kind,
        })
    }
}

impl Expected {
    pub fn of(plan: &Plan, before: &Map, trial: &Trial<'_>) -> Self {
        let after = trial.work.goal;
        let triangles = after.of_kind(PolygonKind::Triangle);
        let triangles = triangles.map(|(_, each)| each.points().iter().collect()).collect();
        let writer = FactWriter { before, after, trial, triangles };
        Self {
            points: trial.points().count(),
            triangles: after.listed_of_kind(PolygonKind::Triangle).count(),
            zones: trial.model.zones().len(),
            changes: plan.changes().iter().map(|change| writer.promise(plan, change)).collect(),
        }
    }
}

/// Turns effects into facts.
struct FactWriter<'a> {
    before: &'a Map,
    after: &'a Map,
    trial: &'a Trial<'a>,
    /// The points of each triangle afterwards.
    triangles: HashSet<BTreeSet<&'a PointId>>,
}

impl FactWriter<'_> {
    fn promise(&self, plan: &Plan, change: &Change) -> Promise {
        let mut facts = Vec::new();
        for effect in plan.effects_of(change) {
            self.write(effect, &mut facts);
        }
        let deletes = if change.op() == Op::DeletePoint { change.point().cloned() } else { None };
        Promise { change: change.number(), what: what(change), facts, deletes }
    }

    fn write(&self, effect: Effect<'_>, facts: &mut Vec<Fact>) {
        match effect {
            // The one shows as a corner, and the other is in the promise itself.
            Effect::MakePoint { .. } | Effect::RemovePoint { .. } => {}
            Effect::MovePoint { point, .. } => facts.extend(self.spot(&point.id).map(Fact::Point)),
            Effect::SetCorner { polygon, before: (left, was_at), .. } => {
                facts.extend(self.describe(&polygon.id, self.after).map(Fact::Polygon));
                // A split that was taken for a move has dragged this point along.
                facts.extend(self.spot(&left.id).filter(|spot| spot.at == was_at).map(Fact::Point));
            }
            Effect::SetRing { polygon, after: None, .. } => facts.extend(self.gone(&polygon.id)),
            Effect::SetRing { polygon, before: None, .. } => {
                facts.extend(self.labelled(&polygon.id))
            }
            Effect::SetRing { polygon, .. } => {
                facts.extend(self.describe(&polygon.id, self.after).map(Fact::Polygon));
            }
            // The labels of a new polygon come with its ring.
            Effect::SetLabel { polygon, .. } if self.before.polygon(&polygon.id).is_none() => {}
            Effect::SetLabel { polygon, .. } => {
                facts.extend(self.labelled(&polygon.id));
                if self.trial.makes_zone(&polygon.id) {
                    facts.extend(self.gone(&polygon.id));
                }
            }
        }
    }

    /// The polygon with its name and group. A key is enough to find it by.
    fn labelled(&self, id: &PolygonId) -> Option<Fact> {
        let (polygon, mut described) = (self.trial.polygon(id)?, self.describe(id, self.after)?);
        described.name = polygon.name.map(str::to_owned);
        described.group = polygon.group.map(str::to_owned);
        if described.key.is_some() {
            described.corners.clear();
        }
        Some(Fact::Polygon(described))
    }

    fn spot(&self, id: &PointId) -> Option<Spot> {
        let at = self.after.position(id)?;
        Some(Spot { id: self.before.point(id).map(|_| id.clone()), at })
    }

    /// By its corners in `map`, and by its key too if it is a zone that the app keeps.
    fn describe(&self, id: &PolygonId, map: &Map) -> Option<PolygonPattern> {
        let corners = map.polygon(id)?.points().iter().filter_map(|id| self.spot(id)).collect();
        let is_kept = id.kind() == PolygonKind::Zone && !self.trial.makes_zone(id);
        let key = is_kept.then(|| id.key().into());
        Some(PolygonPattern { kind: id.kind(), key, corners, name: None, group: None })
    }

    /// Nothing shows that a polygon is gone if another has its key, or its corners, afterwards.
    fn gone(&self, id: &PolygonId) -> Option<Fact> {
        let mut old = self.describe(id, self.before)?;
        let has_heir = match id.kind() {
            PolygonKind::Zone => {
                (old.key, old.corners) = (Some(id.key().into()), Vec::new());
                self.trial.model.zone(id.key()).is_some()
            }
            PolygonKind::Triangle => {
                let points: BTreeSet<_> = self.before.polygon(id)?.points().iter().collect();
                self.triangles.contains(&points)
            }
        };
        (!has_heir).then_some(Fact::NoPolygon(old))
    }
}
