//! The basis of a plan: the polygons that it touches, as they were when it was made.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::effect::Prior;
use super::{Change, Effect, Label, Plan, PolygonRef};
use crate::map::{Map, PointId, Polygon, PolygonId, PolygonKind, Table};

/// In the order of their ids.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(from = "Vec<Recorded>")]
#[schemars(inline)]
pub(super) struct Basis(Vec<Recorded>);

/// A polygon as it was when the plan was made.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
pub(crate) struct Recorded {
    #[serde(flatten)]
    polygon: PolygonRef,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    uuid: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    group: Option<String>,
    points: Vec<PointId>,
}

impl From<Vec<Recorded>> for Basis {
    fn from(mut polygons: Vec<Recorded>) -> Self {
        polygons.sort_by(|a, b| a.polygon.id.cmp(&b.polygon.id));
        Self(polygons)
    }
}

impl Recorded {
    fn of(id: &PolygonId, polygon: &Polygon) -> Self {
        Self {
            polygon: PolygonRef { id: id.clone(), name: polygon.name().map(str::to_owned) },
            uuid: polygon.uuid().map(str::to_owned),
            group: polygon.group().map(str::to_owned),
            points: polygon.points.clone(),
        }
    }

    pub fn zones_of(map: &Map) -> Vec<Self> {
        let zones = map.listed_polygons().filter(|(id, _)| id.kind == PolygonKind::Zone);
        zones.map(|(id, zone)| Self::of(id, zone)).collect()
    }
}

impl Basis {
    pub fn record(changes: &[Change], map: &Map) -> Self {
        let touched: foldhash::HashSet<_> = changes.iter().flat_map(Change::polygons).collect();
        let mut recorded = Vec::with_capacity(touched.len());
        // In the map's order, which is quick to read, and mostly that of the ids already.
        for (id, polygon) in map.listed_polygons() {
            recorded.extend(touched.get(id).map(|id| Recorded::of(id, polygon)));
        }
        recorded.into()
    }

    pub fn get(&self, id: &PolygonId) -> Option<Prior<'_>> {
        let index = self.0.binary_search_by(|recorded| recorded.polygon.id.cmp(id)).ok()?;
        let Recorded { polygon, group, points, .. } = &self.0[index];
        Some(Prior { points, name: polygon.name.as_deref(), group: group.as_deref() })
    }
}

/// See [`Plan::known_polygons`].
pub(super) fn known_polygons(plan: &Plan) -> Table<PolygonId, Polygon> {
    let mut known = Table::default();
    let recorded = plan.body.zones.iter().flatten().chain(&plan.body.basis.0);
    for Recorded { polygon, uuid, group, points } in recorded.cloned() {
        known.insert(polygon.id, Polygon::new(points, polygon.name, group.into(), uuid));
    }
    // An added triangle is known by its UUID, should the backup have it already.
    for (_, effect) in plan.effects() {
        if let Effect::SetLabel { polygon, label: Label::Uuid, after: Some(uuid), .. } = effect {
            let added = Polygon::new(Vec::new(), None, None.into(), Some(uuid.to_owned()));
            known.insert(polygon.id.clone(), added);
        }
    }
    known
}
