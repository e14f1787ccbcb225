//! What the app's decoder accepts. One value that it does not makes the app load no points at
//! all, with no message.

use foldhash::HashSet;
use serde_json::Value;

use super::defaults::{Defaults, POINTS, SQUARES, TRIANGLES};
use crate::base::finding::Finding;
use crate::base::json::{Cursor, Document, Members, Unknown};

const ROLES: [&str; 5] =
    ["triangle_edge", "zone_corner", "feature_marker", "directional_north", "directional_south"];

const SOURCE_TYPES: [&str; 4] = ["calibration", "ghostConfirm", "ghostAdjust", "relocalized"];

/// The Swift type of a member.
#[derive(Clone, Copy)]
enum Type {
    Bool,
    Integer,
    Number,
    Text,
    Uuid,
    Role,
    SampleSource,
    /// Three numbers. The app reads them by index, and crashes if there are fewer.
    Vector,
    Record(&'static RecordSchema),
    /// ISO 8601 with whole seconds, or a number.
    Date,
    Object,
    List(&'static Type),
}

/// The members of a record.
struct RecordSchema {
    required: &'static [(&'static str, Type)],
    /// These may be `null`.
    optional: &'static [(&'static str, Type)],
}

const POINT: RecordSchema = RecordSchema {
    required: &[
        ("id", Type::Uuid),
        ("x", Type::Number),
        ("y", Type::Number),
        ("createdDate", Type::Number),
        ("sessions", Type::List(&Type::Object)),
    ],
    optional: &[
        ("name", Type::Text),
        ("roles", Type::List(&Type::Role)),
        ("isLocked", Type::Bool),
        ("triangleMemberships", Type::List(&Type::Uuid)),
        ("arPositionHistory", Type::List(&Type::Record(&SAMPLE))),
        ("bakedCanonicalPositionArray", Type::List(&Type::Number)),
        ("bakedConfidence", Type::Number),
        ("bakedSampleCount", Type::Integer),
        ("consensusDistortionVectorArray", Type::List(&Type::Number)),
        ("linkedARMarkerID", Type::Uuid),
        ("arMarkerID", Type::Text),
        ("locationPhotoData", Type::Text),
        ("photoFilename", Type::Text),
        ("photoOutdated", Type::Bool),
        ("photoCapturedAtPositionX", Type::Number),
        ("photoCapturedAtPositionY", Type::Number),
    ],
};

/// One position that was measured at a point.
const SAMPLE: RecordSchema = RecordSchema {
    required: &[
        ("id", Type::Uuid),
        ("sessionID", Type::Uuid),
        ("timestamp", Type::Number),
        ("sourceType", Type::SampleSource),
        ("confidenceScore", Type::Number),
        ("positionArray", Type::Vector),
    ],
    optional: &[("distortionArray", Type::Vector)],
};

const TRIANGLE: RecordSchema = RecordSchema {
    required: &[
        ("id", Type::Uuid),
        ("vertexIDs", Type::List(&Type::Uuid)),
        ("isCalibrated", Type::Bool),
        ("createdAt", Type::Date),
    ],
    optional: &[
        ("displayName", Type::Text),
        ("calibrationQuality", Type::Number),
        ("arMarkerIDs", Type::List(&Type::Text)),
        ("legMeasurements", Type::List(&Type::Object)),
        ("transform", Type::Object),
    ],
};

const SQUARE: RecordSchema = RecordSchema {
    required: &[("side", Type::Number), ("meters", Type::Number), ("locked", Type::Bool)],
    optional: &[],
};

/// Every fault of a location's tables. Paths lead into the decoded tables: `$.MapPoints_v1[3].x`.
pub(crate) fn check(defaults: &Defaults) -> Vec<Finding> {
    let (mut findings, mut tables) = (Vec::new(), Unknown::new());
    for key in [POINTS, TRIANGLES, SQUARES] {
        match defaults.table::<Value>(key) {
            Ok(table) => _ = tables.insert(key.into(), table),
            Err(error) => findings.push(Finding::from_error("undecodable-table", &error)),
        }
    }
    let document = Document::new(tables.into(), Some(&defaults.entry));
    if let Some(mut tables) = document.root().object() {
        let [mut points, mut triangles, _] =
            [(POINTS, &POINT), (TRIANGLES, &TRIANGLE), (SQUARES, &SQUARE)].map(|(key, record)| {
                let items =
                    tables.optional(key).and_then(|table| table.items()).unwrap_or_default();
                items.iter().filter_map(|item| record.check(item)).collect::<Vec<_>>()
            });
        let point_ids = unique_ids(&mut points);
        unique_ids(&mut triangles);
        for triangle in &mut triangles {
            if let Some(vertices) = triangle.optional("vertexIDs") {
                check_vertices(&vertices, &point_ids);
            }
        }
    }
    findings.extend(document.into_findings());
    findings
}

impl RecordSchema {
    fn check<'a>(&self, item: &Cursor<'a>) -> Option<Members<'a>> {
        let mut members = item.object()?;
        for (key, expected) in self.required {
            if let Some(member) = members.required(key) {
                expected.check(&member);
            }
        }
        for (key, expected) in self.optional {
            if let Some(member) = members.given(key) {
                expected.check(&member);
            }
        }
        Some(members)
    }
}

impl Type {
    fn check(self, member: &Cursor<'_>) {
        let (value, text) = (member.value(), member.value().as_str().unwrap_or_default());
        let (fits, expected) = match self {
            Self::Bool => (value.is_boolean(), "true or false"),
            Self::Integer => {
                (value.as_f64().is_some_and(|number| number.fract() == 0.0), "a whole number")
            }
            Self::Number => (value.is_number(), "a number"),
            Self::Text => (value.is_string(), "a string"),
            Self::Uuid => (text.len() == 36 && uuid::Uuid::try_parse(text).is_ok(), "a UUID"),
            Self::Role => {
                (ROLES.contains(&text), "one of the app's five roles, such as `zone_corner`")
            }
            Self::SampleSource => (
                SOURCE_TYPES.contains(&text),
                "one of the app's four sources, such as `calibration`",
            ),
            Self::Vector => {
                Self::List(&Self::Number).check(member);
                if let Some(found) = value.as_array().map(Vec::len).filter(|length| *length < 3) {
                    member.error("wrong-value", format!("expected 3 numbers, but found {found}"));
                }
                return;
            }
            Self::Record(layout) => {
                layout.check(member);
                return;
            }
            Self::Date => (
                value.is_number()
                    || (!text.contains('.') && text.parse::<jiff::Timestamp>().is_ok()),
                "a number, or an ISO 8601 time with whole seconds",
            ),
            Self::Object => (value.is_object(), "an object"),
            Self::List(item) => {
                for member in member.items().unwrap_or_default() {
                    item.check(&member);
                }
                return;
            }
        };
        if !fits {
            member.expected::<()>(expected);
        }
    }
}

fn unique_ids(records: &mut [Members<'_>]) -> HashSet<String> {
    let mut ids = HashSet::default();
    for id in records.iter_mut().filter_map(|record| record.optional("id")) {
        if id.value().as_str().is_some_and(|text| !ids.insert(text.to_uppercase())) {
            id.warning(
                "duplicate-id",
                "an earlier item has this id. Delete one of them in the app.",
            );
        }
    }
    ids
}

fn check_vertices(vertices: &Cursor<'_>, points: &HashSet<String>) {
    let Some(ids) = vertices.value().as_array() else { return };
    if ids.len() != 3 {
        vertices.error(
            "wrong-corner-count",
            format!("expected 3 vertices, but found {}. Export the backup again.", ids.len()),
        );
    }
    for id in ids.iter().filter_map(Value::as_str).filter(|id| !points.contains(&id.to_uppercase()))
    {
        vertices.warning(
            "dangling-point",
            format!(
                "the point {id} was deleted. The app keeps the triangle without drawing it, and \
                 so does tapdiff."
            ),
        );
    }
}
