//! How a plan refers to a point or a polygon: by id for programs, and by name for people.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::map::{Calibration, Map, Point, PointId, Polygon, PolygonId, PolygonKind};

/// A point, by id and by name.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
pub(crate) struct PointRef {
    pub id: PointId,
    pub name: Option<String>,
}

/// A polygon, by kind and key, and by display name.
#[derive(Clone, Debug, Deserialize, Eq, JsonSchema, Ord, PartialEq, PartialOrd, Serialize)]
pub(crate) struct PolygonRef {
    #[serde(flatten)]
    pub id: PolygonId,
    pub name: Option<String>,
}

impl PointRef {
    /// What to call it, given polygons on it. A point with no name is known by its zone.
    pub fn among<'a>(&self, polygons: impl IntoIterator<Item = &'a PolygonRef>) -> String {
        let zone = polygons.into_iter().find(|polygon| polygon.id.kind == PolygonKind::Zone);
        match (&self.name, zone) {
            (Some(_), _) => self.to_string(),
            (None, Some(zone)) => format!("a corner of {zone} ({self})"),
            (None, None) => format!("mesh point {self}"),
        }
    }

    /// Like [`PointRef::among`], with a capital unless it starts with the point's name.
    pub fn to_start_a_sentence<'a>(
        &self,
        polygons: impl IntoIterator<Item = &'a PolygonRef>,
    ) -> String {
        self.capitalised(self.among(polygons))
    }

    pub(super) fn capitalised(&self, mut words: String) -> String {
        if let Some(first) = words.get_mut(..1).filter(|_| self.name.is_none()) {
            first.make_ascii_uppercase();
        }
        words
    }

    /// What a move of the point would discard, if the map can tell.
    pub fn calibration_in(&self, map: &Map) -> Option<Calibration> {
        map.calibration(map.point(&self.id)?)
    }

    pub fn of(id: &PointId, map: &Map) -> Self {
        Self { id: id.clone(), name: map.point(id).and_then(Point::name).map(str::to_owned) }
    }
}

/// `Dunk NW (E325D867)`, or the short id alone.
impl fmt::Display for PointRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.name {
            Some(name) => write!(f, "{name} ({})", self.id.short()),
            None => f.write_str(self.id.short()),
        }
    }
}

impl PolygonRef {
    pub fn of(id: &PolygonId, map: &Map) -> Self {
        Self {
            id: id.clone(),
            name: map.listed_polygon(id).and_then(Polygon::name).map(str::to_owned),
        }
    }

    pub fn label(&self) -> &str {
        self.name.as_deref().unwrap_or_else(|| self.id.short())
    }
}

impl fmt::Display for PolygonRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.label())
    }
}
