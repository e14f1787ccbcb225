//! Edits the records of a backup's points and triangles. What is not edited keeps its text.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;
use jiff::Timestamp;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_json::value::RawValue;

use super::defaults::{Defaults, POINTS, TRIANGLES};
use super::location::point_id;
use crate::base::error::Result;
use crate::base::json;
use crate::map::{CalibrationRecords, Map, Point, PointId, Polygon, PolygonKind};

/// The app takes a photo for outdated when its point is further than this from where it was taken.
const MAX_PHOTO_DRIFT_PIXELS: f64 = 1.1;
/// Swift counts seconds from 2001-01-01 UTC.
const SWIFT_EPOCH: i64 = 978_307_200;

/// An item of a table. Members that are not set keep their text, and so their numbers.
#[derive(Default, Serialize)]
struct Record<'a>(IndexMap<String, Cow<'a, RawValue>>);

impl<'a> Record<'a> {
    fn parse(text: &'a str) -> serde_json::Result<Self> {
        let members: IndexMap<String, &RawValue> = serde_json::from_str(text)?;
        Ok(Self(members.into_iter().map(|(key, value)| (key, Cow::Borrowed(value))).collect()))
    }

    fn has(&self, key: &str) -> bool {
        self.0.get(key).is_some_and(|value| value.get() != "null")
    }

    fn get<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        serde_json::from_str(self.0.get(key)?.get()).ok()
    }

    fn set(&mut self, key: &str, value: impl Serialize) {
        if let Ok(value) = serde_json::value::to_raw_value(&value) {
            self.0.insert(key.to_owned(), Cow::Owned(value));
        }
    }
}

/// What becomes of the record of a `T`.
enum RecordEdit<'a, T> {
    Keep,
    Edit { old: &'a T, new: &'a T },
    Delete,
}

/// The table with `action` done to each record, by its upper-case UUID, and `added` appended.
/// `None` if all stays.
fn edit_table<'a, T: 'a>(
    defaults: &Defaults,
    key: &str,
    action: impl Fn(&str) -> RecordEdit<'a, T>,
    edit: fn(&mut Record<'_>, &T, &T),
    added: Vec<Record<'_>>,
) -> Result<Option<String>> {
    #[derive(Deserialize)]
    struct Identified {
        id: String,
    }

    let text = defaults.table_text(key)?;
    let damaged = |error: serde_json::Error| defaults.fault(key, &error.to_string());
    let (mut records, mut is_changed) = (Vec::<Cow<'_, str>>::new(), !added.is_empty());
    for raw in serde_json::from_str::<Vec<&RawValue>>(&text).map_err(damaged)? {
        let Identified { id } = serde_json::from_str(raw.get()).map_err(damaged)?;
        match action(&id.to_uppercase()) {
            RecordEdit::Keep => records.push(raw.get().into()),
            RecordEdit::Delete => is_changed = true,
            RecordEdit::Edit { old, new } => {
                let mut record = Record::parse(raw.get()).map_err(damaged)?;
                edit(&mut record, old, new);
                records.push(json::compact(&record).into());
                is_changed = true;
            }
        }
    }
    records.extend(added.iter().map(|record| json::compact(record).into()));
    Ok(is_changed.then(|| json_array(&records)))
}

/// In one allocation of the right size, since a table can hold photos.
fn json_array(items: &[Cow<'_, str>]) -> String {
    let mut array = String::with_capacity(items.iter().map(|it| it.len() + 1).sum::<usize>() + 2);
    array.push('[');
    for (index, item) in items.iter().enumerate() {
        array.extend([if index > 0 { "," } else { "" }, item]);
    }
    array + "]"
}

pub(super) fn edit_points(
    defaults: &Defaults,
    before: &Map,
    after: &Map,
    now: Timestamp,
) -> Result<Option<String>> {
    let mut memberships: HashMap<&PointId, Vec<&str>> = HashMap::default();
    for (_, triangle) in after.of_kind(PolygonKind::Triangle) {
        for point in before.missing_points(triangle) {
            memberships.entry(point).or_default().extend(triangle.uuid());
        }
    }
    let mut added = Vec::new();
    for (id, point) in after.points().filter(|(id, _)| before.point(id).is_none()) {
        added.push(new_point(id, point, &memberships.remove(id).unwrap_or_default(), now));
    }
    let action = |uuid: &str| match (before.point(&point_id(uuid)), after.point(&point_id(uuid))) {
        (Some(old), Some(new)) if old != new => RecordEdit::Edit { old, new },
        (Some(_), None) => RecordEdit::Delete,
        _ => RecordEdit::Keep,
    };
    edit_table(defaults, POINTS, action, edit_point, added)
}

fn new_point(id: &PointId, point: &Point, triangles: &[&str], now: Timestamp) -> Record<'static> {
    let mut record = Record::default();
    record.set("id", id);
    record.set("x", point.position.x);
    record.set("y", point.position.y);
    record.set("createdDate", now.as_second() - SWIFT_EPOCH);
    record.set("sessions", serde_json::json!([]));
    record.set("roles", &point.roles);
    record.set("isLocked", true);
    record.set("triangleMemberships", triangles);
    if let Some(name) = point.name() {
        record.set("name", name);
    }
    record
}

fn edit_point(record: &mut Record<'_>, old: &Point, new: &Point) {
    if old.position != new.position {
        record.set("x", new.position.x);
        record.set("y", new.position.y);
        // A point that returns to where its photo was taken has a true photo again.
        let is_outdated = photo_is_outdated(record, new.position);
        if is_outdated || record.get("photoOutdated") == Some(true) {
            record.set("photoOutdated", is_outdated);
        }
    }
    if old.position != new.position || old.calibration_records() != new.calibration_records() {
        set_calibration(record, new);
    }
    if old.roles != new.roles {
        record.set("roles", &new.roles);
    }
    if old.triangle_memberships != new.triangle_memberships {
        record.set("triangleMemberships", &new.triangle_memberships);
    }
}

/// The correction goes with the rest: kept after a move of 2 m, it puts the marker 2 m off.
fn set_calibration(record: &mut Record<'_>, point: &Point) {
    let CalibrationRecords { history, position, confidence, sample_count, correction } =
        point.calibration_records();
    let members = [
        ("arPositionHistory", history.map(Value::from)),
        ("bakedCanonicalPositionArray", position.map(|position| *position)),
        ("bakedConfidence", confidence.map(Value::from)),
        ("bakedSampleCount", sample_count.map(Value::from)),
        ("consensusDistortionVectorArray", correction.map(|correction| *correction)),
    ];
    for (key, value) in members {
        match value {
            Some(value) if !point.calibration().is_empty() => record.set(key, value),
            _ => _ = record.0.shift_remove(key),
        }
    }
}

/// A photo that does not say where it was taken was taken at the old place.
fn photo_is_outdated(record: &Record<'_>, position: kurbo::Point) -> bool {
    let taken_at =
        record.get("photoCapturedAtPositionX").zip(record.get("photoCapturedAtPositionY"));
    let has_drifted = |(x, y)| position.distance(kurbo::Point::new(x, y)) > MAX_PHOTO_DRIFT_PIXELS;
    (record.has("photoFilename") || record.has("locationPhotoData"))
        && taken_at.is_none_or(has_drifted)
}

pub(super) fn edit_triangles(
    defaults: &Defaults,
    before: &Map,
    after: &Map,
    now: Timestamp,
) -> Result<Option<String>> {
    fn by_uuid(map: &Map) -> IndexMap<String, &Polygon> {
        map.of_kind(PolygonKind::Triangle)
            .map(|(_, triangle)| (triangle.uuid().unwrap_or_default().to_uppercase(), triangle))
            .collect()
    }

    let (old, new) = (by_uuid(before), by_uuid(after));
    let added = new.iter().filter(|(uuid, _)| !old.contains_key(*uuid));
    let added = added.map(|(uuid, triangle)| new_triangle(uuid, triangle, now));
    let deleted = before.dangling.iter().filter(|(id, _)| after.listed_polygon(id).is_none());
    let deleted_dangling: HashSet<_> =
        deleted.filter_map(|(_, triangle)| triangle.uuid()).map(str::to_uppercase).collect();
    let action = |uuid: &str| match (old.get(uuid), new.get(uuid)) {
        (None, None) if deleted_dangling.contains(uuid) => RecordEdit::Delete,
        (Some(_), None) => RecordEdit::Delete,
        // A dangling triangle that the drawing restores gives way to its new record.
        (None, Some(_)) => RecordEdit::Delete,
        (Some(&old), Some(&new)) if old != new => RecordEdit::Edit { old, new },
        _ => RecordEdit::Keep,
    };
    edit_table(defaults, TRIANGLES, action, edit_triangle, added.collect())
}

fn new_triangle(uuid: &str, triangle: &Polygon, now: Timestamp) -> Record<'static> {
    let mut record = Record::default();
    record.set("id", uuid);
    record.set("vertexIDs", triangle.points());
    record.set("isCalibrated", false);
    record.set("calibrationQuality", 0);
    record.set("createdAt", now.strftime("%FT%TZ").to_string());
    if let Some(name) = triangle.name() {
        record.set("displayName", name);
    }
    record
}

fn edit_triangle(record: &mut Record<'_>, old: &Polygon, new: &Polygon) {
    record.set("vertexIDs", new.points());
    match new.name() {
        name if name == old.name() => {}
        Some(name) => record.set("displayName", name),
        None => _ = record.0.shift_remove("displayName"),
    }
}
