//! What `steps.json` keeps of the floor, so that the steps can be checked, finished and undone.

use kurbo::Point;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::trial::Trial;
use crate::map::geometry::{ROUNDING, within, xy};
use crate::map::nullable::Nullable;
use crate::map::{self, CalibrationRecords, Map, NewIds, PointId, PolygonKind};

/// The floor before and after the steps. Steps from before there was an undo do not have this.
#[derive(Clone, Debug, Deserialize, JsonSchema, Serialize)]
pub(super) struct Record {
    /// The map that the steps start from, as a JSON state. Of calibration it has only the counts.
    #[serde(with = "as_state")]
    #[schemars(with = "serde_json::Map<String, serde_json::Value>")]
    pub before: Map,
    /// The map that they should leave, with the keys that the app gives to new zones.
    #[serde(with = "as_state")]
    #[schemars(with = "serde_json::Map<String, serde_json::Value>")]
    pub after: Map,
    /// The points that the importer makes one. Which of them stays may not be known.
    pub merges: Vec<Vec<PointId>>,
    /// The points on which one step puts a spare point, for a later one to merge away.
    pub hosts: Vec<PointId>,
    /// The calibration that the steps clear. Null if the plan was made without a backup.
    pub cleared: Option<Vec<KeptCalibration>>,
    /// The calibration that the steps of an undo bring back.
    pub returned: Vec<KeptCalibration>,
    /// Whether the last import only has the zones' members counted anew, and so leaves no trace in
    /// an export.
    #[serde(default, rename = "endsInRecount", skip_serializing_if = "std::ops::Not::not")]
    pub ends_in_recount: bool,
}

/// A point's calibration, as a backup had it.
#[derive(Clone, Debug, Deserialize, JsonSchema, Serialize)]
pub(super) struct KeptCalibration {
    pub point: PointId,
    /// Where the point was. The calibration holds nowhere else.
    #[serde(with = "xy")]
    #[schemars(with = "[f64; 2]")]
    pub at: Point,
    pub records: CalibrationRecords,
}

impl KeptCalibration {
    /// Whether the map has the point in that place, with no calibration that this would replace.
    pub fn fits(&self, map: &Map) -> bool {
        map.point(&self.point).is_some_and(|point| {
            within(point.position, self.at, ROUNDING) && point.calibration().is_empty()
        })
    }
}

impl Record {
    pub fn of(before: &Map, trial: &Trial<'_>, returned: Vec<KeptCalibration>) -> Self {
        let after = trial.work.goal;
        let merges = trial.merges.iter().map(|merge| &merge.points);
        let hosts = hosts(trial);
        Self {
            before: outline(before.clone()),
            after: outline(trial.map_in_app()),
            merges: merges.map(|points| points.iter().copied().cloned().collect()).collect(),
            // Without that import, a spare point would still lie on its host.
            ends_in_recount: trial.ends_idle && hosts.is_empty(),
            hosts,
            cleared: before.is_from_backup().then(|| cleared(before, after)),
            returned,
        }
    }

    /// Whether the point is there both before the steps and after them.
    pub fn keeps(&self, id: &PointId) -> bool {
        self.before.point(id).is_some() && self.after.point(id).is_some()
    }
}

fn hosts(trial: &Trial<'_>) -> Vec<PointId> {
    let mut hosts = Vec::new();
    for (id, point) in trial.work.goal.points() {
        let is_old = trial.work.start.point(id).is_some();
        if is_old && trial.model.point_made_at(point.position).is_some() {
            hosts.push(id.clone());
        }
    }
    hosts
}

fn cleared(before: &Map, after: &Map) -> Vec<KeptCalibration> {
    let mut cleared = Vec::new();
    for (id, old) in before.points() {
        let has_moved = after.point(id).is_some_and(|new| new.position != old.position);
        if has_moved && !old.calibration().is_empty() {
            let records = old.calibration_records();
            cleared.push(KeptCalibration { point: id.clone(), at: old.position, records });
        }
    }
    cleared
}

/// The map with only what is compared. Triangles are keyed by UUID, so that it comes out the same
/// from a backup as from an export.
fn outline(mut map: Map) -> Map {
    for point in map.points.values_mut() {
        *point = map::Point {
            canonical_sample_count: std::mem::take(&mut point.canonical_sample_count),
            ..map::Point::new(point.position, std::mem::take(&mut point.name))
        };
    }
    let mut keys = NewIds::default();
    for (id, triangle) in map.listed_of_kind(PolygonKind::Triangle) {
        keys.extend(triangle.key_by_uuid().map(|key| (id.clone(), key)));
    }
    for zone in map.polygons.values_mut().chain(map.dangling.values_mut()) {
        zone.unknown.clear();
        zone.group = Nullable::from(std::mem::take(&mut zone.group).into_option());
    }
    map.with_polygon_ids(&keys)
}

/// A map as a JSON state inside other JSON, with a line for each point and polygon.
mod as_state {
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};
    use serde_json::value::RawValue;

    use crate::map::Map;

    pub fn serialize<S: Serializer>(map: &Map, serializer: S) -> Result<S::Ok, S::Error> {
        let text = map.to_json_lines().join("\n      ");
        RawValue::from_string(text).map_err(ser::Error::custom)?.serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Map, D::Error> {
        let text = Box::<RawValue>::deserialize(deserializer)?;
        Map::from_json(text.get()).map_err(|error| de::Error::custom(error.reason()))
    }
}
