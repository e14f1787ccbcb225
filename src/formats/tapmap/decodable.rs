//! What the app's decoder accepts. One value that it does not makes the app load no points at
//! all, with no message.

use foldhash::HashSet;
use serde_json::Value;

use super::defaults::{Defaults, POINTS, SQUARES, TRIANGLES};
use crate::archive::Archive;
use crate::base::finding::Finding;
use crate::base::json::{Cursor, Document, Members, Unknown};

const ROLES: [&str; 5] =
    ["triangle_edge", "zone_corner", "feature_marker", "directional_north", "directional_south"];

/// The Swift type of a member.
#[derive(Clone, Copy)]
enum Type {
    Bool,
    Integer,
    Number,
    Text,
    Uuid,
    Role,
    /// ISO 8601 with whole seconds, or a number.
    Date,
    Object,
    List(&'static Type),
}

struct Record {
    required: &'static [(&'static str, Type)],
    /// These may be `null`.
    optional: &'static [(&'static str, Type)],
}

const POINT: Record = Record {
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
        ("arPositionHistory", Type::List(&Type::Object)),
        ("bakedCanonicalPositionArray", Type::List(&Type::Number)),
        ("bakedConfidence", Type::Number),
        ("bakedSampleCount", Type::Integer),
        ("consensusDistortionVectorArray", Type::List(&Type::Number)),
        ("linkedARMarkerID", Type::Uuid),
        ("arMarkerID", Type::Text),
        ("locationPhotoData", Type::Text),
        ("photoFilename", Type::Text),
        ("photoOutdated", Type::Bool),
    ],
};

const TRIANGLE: Record = Record {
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

const SQUARE: Record = Record {
    required: &[("side", Type::Number), ("meters", Type::Number), ("locked", Type::Bool)],
    optional: &[],
};

/// Every fault of a location's tables. Paths lead into the decoded tables: `$.MapPoints_v1[3].x`.
pub(super) fn check(archive: &mut Archive, location: &str) -> Vec<Finding> {
    let defaults = match Defaults::read(archive, location) {
        Ok(defaults) => defaults,
        Err(error) => return vec![archive.finding("invalid-json", &error)],
    };
    let (mut findings, mut tables) = (Vec::new(), Unknown::new());
    for key in [POINTS, TRIANGLES, SQUARES] {
        match defaults.table::<Value>(key) {
            Ok(table) => drop(tables.insert(key.into(), table)),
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
        let vertices = triangles.iter_mut().filter_map(|triangle| triangle.optional("vertexIDs"));
        vertices.for_each(|vertices| check_vertices(&vertices, &point_ids));
    }
    findings.extend(document.into_findings());
    findings
}

impl Record {
    fn check<'a>(&self, item: &Cursor<'a>) -> Option<Members<'a>> {
        let mut members = item.object()?;
        for (key, expected) in self.required {
            members.required(key).inspect(|member| expected.check(member));
        }
        for (key, expected) in self.optional {
            members
                .optional(key)
                .filter(|member| !member.value().is_null())
                .inspect(|member| expected.check(member));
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
            Self::Date => (
                value.is_number()
                    || (!text.contains('.') && text.parse::<jiff::Timestamp>().is_ok()),
                "a number, or an ISO 8601 time with whole seconds",
            ),
            Self::Object => (value.is_object(), "an object"),
            Self::List(item) => {
                return member
                    .items()
                    .unwrap_or_default()
                    .iter()
                    .for_each(|member| item.check(member));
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
            format!(
                "expected 3 vertices, but found {}. Delete the triangle in the app.",
                ids.len()
            ),
        );
    }
    for id in ids.iter().filter_map(Value::as_str).filter(|id| !points.contains(&id.to_uppercase()))
    {
        vertices.warning(
            "dangling-point",
            format!("the point {id} does not exist, so the triangle is passed over. Delete it in the app."),
        );
    }
}
