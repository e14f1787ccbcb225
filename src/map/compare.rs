//! Two maps compared by id.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use serde_json::{Number, Value, json};

use super::geometry::{ROUNDING, within, xy};
use super::{Calibration, Map, Point, PointId, PointRole, Polygon, PolygonKind, Spelling};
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
        let mut found = Vec::new();
        found.extend(Difference::between(
            "location",
            &new.location.id,
            Some(&self.location),
            Some(&location),
        ));
        found.extend(Difference::between(
            "manifest",
            "other keys",
            Some(&self.unknown),
            Some(&new.unknown),
        ));
        found.extend(self.point_differences(new));
        let compares_zones = !self.origin.zones_from_snapshot && !new.origin.zones_from_snapshot;
        for (id, old, new) in pair_by_key(self.listed_polygons(), new.listed_polygons()) {
            if old != new && (compares_zones || id.kind != PolygonKind::Zone) {
                let [old_view, new_view] = [old, new].map(|polygon| polygon.map(polygon_view));
                let difference = Difference::between(
                    id.kind.noun(),
                    id.key(),
                    old_view.as_ref(),
                    new_view.as_ref(),
                );
                found.extend(
                    difference
                        .map(|difference| difference.named(new.or(old).and_then(Polygon::name))),
                );
            }
        }
        found
    }

    fn point_differences(&self, new_map: &Map) -> Vec<Difference> {
        let compares_calibration =
            self.origin.records_calibration && new_map.origin.records_calibration;
        let is_same_layout = self.is_from_backup() == new_map.is_from_backup();
        let pairs = pair_by_key(&self.points, &new_map.points).filter(|(_, old, new)| old != new);
        let differences = pairs.filter_map(|(id, old, new)| {
            // Where the counts differ, they say all that a reader needs.
            let compares_values =
                compares_calibration && old.map(Point::calibration) == new.map(Point::calibration);
            let [old_view, mut new_view] = [old, new].map(|point| {
                point.map(|point| PointView {
                    measurements: compares_values.then(|| Measurements::of(point, is_same_layout)),
                    ..point_view(point, compares_calibration)
                })
            });
            let mut meters = None;
            if let (Some(old), Some(new)) = (&old_view, &mut new_view) {
                if within(old.position, new.position, ROUNDING) {
                    new.position = old.position;
                } else {
                    meters =
                        self.scale().map(|scale| scale.meters(old.position.distance(new.position)));
                }
            }
            let difference =
                Difference::between("point", id.as_str(), old_view.as_ref(), new_view.as_ref())?;
            Some(difference.named(new.or(old).and_then(Point::name)).moved(meters))
        });
        differences.collect()
    }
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
