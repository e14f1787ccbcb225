//! A point: its id, its roles and its calibration.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Number, Value};

use super::PolygonKind;
use super::geometry::xy;
use super::hashed::HashedText;
use super::nullable::Nullable;
use crate::base::json::Unknown;
use crate::base::words::count;

/// A point's id. The app uses upper-case UUIDs.
#[derive(
    Clone, Debug, Deserialize, Eq, Hash, JsonSchema, Ord, PartialEq, PartialOrd, Serialize,
)]
#[serde(transparent)]
pub struct PointId(HashedText);

impl PointId {
    /// The id as it stands in the file.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The first group of a UUID, which is how people tell unnamed points apart.
    pub(crate) fn short(&self) -> &str {
        match self.0.get(..8) {
            Some(first_group) if uuid::Uuid::try_parse(&self.0).is_ok() => first_group,
            _ => &self.0,
        }
    }
}

impl From<&str> for PointId {
    fn from(id: &str) -> Self {
        Self(id.into())
    }
}

impl fmt::Display for PointId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// A place on the map that polygons share, and that the app calibrates.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[serde(rename_all = "camelCase", expecting = "a point: an object with a `position`")]
pub struct Point {
    #[serde(with = "xy")]
    pub(crate) position: kurbo::Point,
    #[serde(default, skip_serializing_if = "Nullable::is_absent")]
    pub(crate) name: Nullable<String>,
    #[serde(default)]
    pub(crate) roles: Vec<PointRole>,
    // The app's records are carried through unread.
    #[serde(default, skip_serializing_if = "Nullable::is_absent")]
    pub(crate) ar_position_history: Nullable<Vec<Value>>,
    #[serde(default, skip_serializing_if = "Nullable::is_absent")]
    pub(crate) canonical_position: Nullable<Box<Value>>,
    #[serde(default, skip_serializing_if = "Nullable::is_absent")]
    pub(crate) canonical_confidence: Nullable<Number>,
    #[serde(default, skip_serializing_if = "Nullable::is_absent")]
    pub(crate) canonical_sample_count: Nullable<Number>,
    #[serde(default, skip_serializing_if = "Nullable::is_absent")]
    pub(crate) triangle_memberships: Nullable<Vec<String>>,
    #[serde(flatten)]
    pub(crate) unknown: Unknown,
    // Only a backup tells the rest.
    /// The measured position less the map's, which the app adds to what it predicts.
    #[serde(skip)]
    pub(crate) correction: Option<Box<Value>>,
    #[serde(skip)]
    pub(crate) has_scans: bool,
    #[serde(skip)]
    pub(crate) has_photo: bool,
}

/// All that a move clears from a point of a backup. The values are the app's, and are not read.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct CalibrationRecords {
    pub history: Option<Vec<Value>>,
    pub position: Option<Box<Value>>,
    pub confidence: Option<Number>,
    pub sample_count: Option<Number>,
    pub correction: Option<Box<Value>>,
}

impl Point {
    pub(crate) fn new(position: kurbo::Point, name: Nullable<String>) -> Self {
        Self {
            position,
            name,
            roles: Vec::new(),
            ar_position_history: Nullable::Absent,
            canonical_position: Nullable::Absent,
            canonical_confidence: Nullable::Absent,
            canonical_sample_count: Nullable::Absent,
            triangle_memberships: Nullable::Absent,
            unknown: Unknown::new(),
            correction: None,
            has_scans: false,
            has_photo: false,
        }
    }

    /// `[x, y]` in map pixels, with y downward.
    pub fn position(&self) -> [f64; 2] {
        [self.position.x, self.position.y]
    }

    /// The name given to it in the app.
    pub fn name(&self) -> Option<&str> {
        self.name.get().map(String::as_str).filter(|name| !name.is_empty())
    }

    pub(crate) fn calibration(&self) -> Calibration {
        Calibration {
            samples: self.canonical_sample_count.get().and_then(Number::as_f64).unwrap_or(0.0)
                as u64,
            recorded_positions: self.ar_position_history.get().map_or(0, Vec::len),
            has_canonical_position: self.canonical_position.get().is_some(),
        }
    }

    /// Whether it is known to have something that was collected on foot.
    pub(crate) fn holds_field_work(&self) -> bool {
        !self.calibration().is_empty() || self.has_scans || self.has_photo
    }

    pub(crate) fn mentions_calibration(&self) -> bool {
        !(self.ar_position_history.is_absent()
            && self.canonical_position.is_absent()
            && self.canonical_sample_count.is_absent())
    }

    /// Moves the point. What was measured at the old place no longer holds.
    pub(crate) fn move_to(&mut self, position: kurbo::Point) {
        self.position = position;
        self.ar_position_history.reset(Nullable::Given(Vec::new()));
        self.canonical_position.reset(Nullable::Null);
        self.canonical_confidence.reset(Nullable::Null);
        self.canonical_sample_count.reset(Nullable::Given(0.into()));
        self.correction = None;
        self.unknown.retain(|key, _| !key.starts_with("consensusDistortionVector"));
    }

    pub(crate) fn calibration_records(&self) -> CalibrationRecords {
        CalibrationRecords {
            history: self.ar_position_history.get().cloned(),
            position: self.canonical_position.get().cloned(),
            confidence: self.canonical_confidence.get().cloned(),
            sample_count: self.canonical_sample_count.get().cloned(),
            correction: self.correction.clone(),
        }
    }

    pub(crate) fn set_calibration(&mut self, records: CalibrationRecords) {
        self.ar_position_history = records.history.into();
        self.canonical_position = records.position.into();
        self.canonical_confidence = records.confidence.into();
        self.canonical_sample_count = records.sample_count.into();
        self.correction = records.correction;
    }

    /// Leaves out the records, and keeps what tells how much a move would lose.
    pub(crate) fn keep_only_sample_count(&mut self) {
        let Calibration { samples, .. } = self.calibration();
        // Without a count, the records are the only sign that there is something to lose.
        if samples > 0 {
            self.ar_position_history = Nullable::Absent;
            self.canonical_position = Nullable::Absent;
        }
        self.canonical_confidence = Nullable::Absent;
        self.triangle_memberships = Nullable::Absent;
    }

    pub(crate) fn is_corner_of(&self, kind: PolygonKind) -> bool {
        self.roles.iter().any(|role| matches!(role, PointRole::Corner(of, _) if *of == kind))
    }

    pub(crate) fn gain_role(&mut self, kind: PolygonKind, spelling: Spelling) {
        if !self.is_corner_of(kind) {
            self.roles.push(PointRole::Corner(kind, spelling));
        }
    }
}

/// What was measured on foot at a point, and is lost if it moves.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Calibration {
    /// How many samples its canonical position rests on.
    pub samples: u64,
    /// How many AR positions were recorded at it.
    pub recorded_positions: usize,
    /// Whether it has a canonical position.
    pub has_canonical_position: bool,
}

impl Calibration {
    /// Whether there is nothing to lose.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub(crate) fn is_count_only(&self) -> bool {
        self.samples > 0 && self.recorded_positions == 0
    }
}

/// `14 samples`, or the next best measure of it.
impl fmt::Display for Calibration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.samples, self.recorded_positions) {
            (0, 0) if self.has_canonical_position => f.write_str("a canonical position"),
            (0, 0) => f.write_str("none"),
            (0, recorded) => f.write_str(&count(recorded, "recorded position")),
            (samples, _) => f.write_str(&count(samples as usize, "sample")),
        }
    }
}

/// The specification and the app write the same manifest in two ways.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub(crate) enum Spelling {
    /// `zoneCorner`, and `null` for no value.
    Specification,
    /// `zone_corner`, and no key for no value.
    #[default]
    App,
}

impl Spelling {
    pub fn nullable<T>(self, value: Option<T>) -> Nullable<T> {
        match (value, self) {
            (None, Self::Specification) => Nullable::Null,
            (value, _) => value.into(),
        }
    }
}

#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(from = "String", into = "String")]
pub(crate) enum PointRole {
    Corner(PolygonKind, Spelling),
    Other(String),
}

impl PointRole {
    pub fn as_str(&self) -> &str {
        match self {
            Self::Corner(PolygonKind::Zone, Spelling::Specification) => "zoneCorner",
            Self::Corner(PolygonKind::Zone, Spelling::App) => "zone_corner",
            Self::Corner(PolygonKind::Triangle, Spelling::Specification) => "triangleEdge",
            Self::Corner(PolygonKind::Triangle, Spelling::App) => "triangle_edge",
            Self::Other(role) => role,
        }
    }
}

impl From<String> for PointRole {
    fn from(role: String) -> Self {
        match role.as_str() {
            "zoneCorner" => Self::Corner(PolygonKind::Zone, Spelling::Specification),
            "zone_corner" => Self::Corner(PolygonKind::Zone, Spelling::App),
            "triangleEdge" => Self::Corner(PolygonKind::Triangle, Spelling::Specification),
            "triangle_edge" => Self::Corner(PolygonKind::Triangle, Spelling::App),
            _ => Self::Other(role),
        }
    }
}

impl From<PointRole> for String {
    fn from(role: PointRole) -> Self {
        role.as_str().to_owned()
    }
}
