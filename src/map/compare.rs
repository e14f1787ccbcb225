//! Two maps compared by id, in all that their files hold.
//!
//! `Plan::between` compares only what a plan can change, and so sees no calibration, roles or
//! unknown members.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use serde_json::{Number, Value, json};

use super::geometry::{ROUNDING, within, xy};
use super::{
    Calibration, Map, Point, PointId, PointRole, Polygon, PolygonId, PolygonKind, Spelling,
};
use crate::base::difference::{Difference, pair_by_key};
use crate::base::json::Unknown;

#[derive(Serialize)]
struct PointView<'a> {
    #[serde(with = "xy")]
    position: kurbo::Point,
    name: Option<&'a str>,
    roles: BTreeSet<String>,
    calibration: Option<Calibration>,
    #[serde(flatten)]
    measurements: Option<Measurements<'a>>,
    #[serde(flatten)]
    unknown: Unknown,
}

/// The values of a calibration, where [`Calibration`] has only its counts.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Measurements<'a> {
    canonical_position: Option<&'a Value>,
    canonical_confidence: Option<&'a Number>,
    /// By index, so that a difference names its sample.
    ar_position_history: BTreeMap<usize, Value>,
}

impl<'a> Measurements<'a> {
    /// A backup and a JSON state lay a sample out differently. Without `whole_samples`, only
    /// what both have is taken.
    fn of(point: &'a Point, whole_samples: bool) -> Self {
        let view = |sample: &Value| {
            if whole_samples {
                return sample.clone();
            }
            let position = sample.get("positionArray").or(sample.get("position"));
            json!({"position": position, "confidenceScore": sample.get("confidenceScore")})
        };
        let samples = point.ar_position_history.get().map_or(&[][..], Vec::as_slice);
        Self {
            canonical_position: point.canonical_position.get().map(Box::as_ref),
            canonical_confidence: point.canonical_confidence.get(),
            ar_position_history: samples.iter().map(view).enumerate().collect(),
        }
    }
}

#[derive(Serialize)]
struct PolygonView<'a> {
    name: Option<&'a str>,
    group: Option<&'a str>,
    points: Vec<&'a PointId>,
    #[serde(flatten)]
    unknown: Unknown,
}

impl Map {
    /// What differs in `new`. The spelling, the export's date and device, the order of roles and
    /// the corner that a ring starts at do not count. Nor does what only one side can hold.
    pub(crate) fn differences(&self, new: &Map) -> Vec<Difference> {
        let mut location = new.location.clone();
        // The app exports the scale as a 32-bit float.
        if self.pixels_per_meter().map(|scale| scale as f32)
            == new.pixels_per_meter().map(|scale| scale as f32)
        {
            location.pixels_per_meter = self.location.pixels_per_meter.clone();
        }
        let [was, now] = [&self.location, &location];
        let mut found = Vec::new();
        found.extend(Difference::between("location", &now.id, Some(was), Some(now)));
        let [was, now] = [&self.unknown, &new.unknown];
        found.extend(Difference::between("manifest", "other keys", Some(was), Some(now)));
        for (id, was, now) in pair_by_key(&self.points, &new.points) {
            if was != now {
                found.extend(point_difference(id, (self, was), (new, now)));
            }
        }
        let compares_zones = !self.origin.zones_from_snapshot && !new.origin.zones_from_snapshot;
        for (id, was, now) in pair_by_key(self.listed_polygons(), new.listed_polygons()) {
            if was != now && (compares_zones || id.kind != PolygonKind::Zone) {
                found.extend(polygon_difference(id, was, now));
            }
        }
        found
    }
}

fn point_difference(
    id: &PointId,
    (old_map, old): (&Map, Option<&Point>),
    (new_map, new): (&Map, Option<&Point>),
) -> Option<Difference> {
    let with_calibration = old_map.origin.records_calibration && new_map.origin.records_calibration;
    let mut old_view = old.map(|point| point_view(point, with_calibration));
    let mut new_view = new.map(|point| point_view(point, with_calibration));
    let mut meters = None;
    if let (Some(old), Some(old_view)) = (old, &mut old_view)
        && let (Some(new), Some(new_view)) = (new, &mut new_view)
    {
        // Where the counts differ, they say all that a reader needs.
        if with_calibration && old.calibration() == new.calibration() {
            let is_same_layout = old_map.is_from_backup() == new_map.is_from_backup();
            old_view.measurements = Some(Measurements::of(old, is_same_layout));
            new_view.measurements = Some(Measurements::of(new, is_same_layout));
        }
        if within(old.position, new.position, ROUNDING) {
            new_view.position = old.position;
        } else if let Some(scale) = old_map.scale() {
            meters = Some(scale.meters(old.position.distance(new.position)));
        }
    }
    let found = Difference::between("point", id.as_str(), old_view.as_ref(), new_view.as_ref())?;
    Some(found.named(new.or(old).and_then(Point::name)).moved(meters))
}

fn polygon_difference(
    id: &PolygonId,
    old: Option<&Polygon>,
    new: Option<&Polygon>,
) -> Option<Difference> {
    let (was, now) = (old.map(polygon_view), new.map(polygon_view));
    let found = Difference::between(id.kind.noun(), id.key(), was.as_ref(), now.as_ref())?;
    Some(found.named(new.or(old).and_then(Polygon::name)))
}

fn point_view(point: &Point, with_calibration: bool) -> PointView<'_> {
    let in_one_spelling = |role: &PointRole| match role {
        PointRole::Corner(kind, _) => PointRole::Corner(*kind, Spelling::App).into(),
        PointRole::Other(role) => role.clone(),
    };
    PointView {
        position: point.position,
        name: point.name(),
        roles: point.roles.iter().map(in_one_spelling).collect(),
        calibration: with_calibration.then(|| point.calibration()),
        measurements: None,
        unknown: apart_from(&["calibration"], &point.unknown),
    }
}

fn polygon_view(polygon: &Polygon) -> PolygonView<'_> {
    let mut points: Vec<_> = polygon.points.iter().collect();
    let lowest = (0..points.len()).min_by_key(|&index| points[index]).unwrap_or(0);
    points.rotate_left(lowest);
    PolygonView {
        name: polygon.name(),
        group: polygon.group(),
        points,
        unknown: apart_from(&["name", "group", "points"], &polygon.unknown),
    }
}

/// An unknown member must not hide one of a view's `own`.
fn apart_from(own: &[&str], unknown: &Unknown) -> Unknown {
    let key = |key: &String| {
        if own.contains(&key.as_str()) { format!("other {key}") } else { key.clone() }
    };
    unknown.iter().map(|(name, value)| (key(name), value.clone())).collect()
}
