//! How a plan refers to a point or a polygon: by id for programs, and by name for people.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Place;
use crate::map::code_id::is_generated;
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

/// What people call a point or a polygon. It is shown as `a corner of Hall (E325D867)`.
#[derive(Default)]
pub(crate) struct Title {
    /// `North Pillar`, `a corner of Hall`, `a triangle near Lobby`.
    pub words: String,
    /// What selects it on the command line. Empty if its name does.
    pub id: String,
    /// Whether the words start with a name, whose spelling is the user's.
    pub is_name: bool,
}

impl Title {
    pub fn to_start_a_sentence(&self) -> String {
        let mut text = self.to_string();
        if !self.is_name
            && let Some(first) = text.get_mut(..1)
        {
            first.make_ascii_uppercase();
        }
        text
    }
}

impl fmt::Display for Title {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.words.as_str(), self.id.as_str()) {
            (only, "") | ("", only) => f.write_str(only),
            (words, id) => write!(f, "{words} ({id})"),
        }
    }
}

impl PointRef {
    /// A point with no name is known by a zone among the polygons on it, or else by its place.
    pub fn title(&self, polygons: &[PolygonRef], place: &Place) -> Title {
        let zone = polygons.iter().find(|polygon| polygon.id.kind == PolygonKind::Zone);
        let words = match (&self.name, zone) {
            (Some(name), _) => name.clone(),
            (None, Some(zone)) => format!("a corner of {zone}"),
            (None, None) => format!("a point{place}"),
        };
        Title { words, id: self.id.short().into(), is_name: self.name.is_some() }
    }

    /// Its [title](Self::title) where its place is not known.
    pub fn among(&self, polygons: &[PolygonRef]) -> Title {
        self.title(polygons, &Place::default())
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

    /// Whether it is a triangle whose label was made up, and tells nobody which it is.
    pub fn is_unnamed(&self) -> bool {
        let is_a_uuid = self.name.is_none() && self.id.uuid_prefix().is_some();
        self.id.kind == PolygonKind::Triangle && (is_a_uuid || is_generated(self.label()))
    }

    /// A triangle with no name is known by its place.
    pub fn title(&self, place: &Place) -> Title {
        let label = self.label().to_owned();
        if self.is_unnamed() {
            Title { words: format!("a triangle{place}"), id: label, is_name: false }
        } else {
            Title { words: label, id: String::new(), is_name: true }
        }
    }
}

impl fmt::Display for PolygonRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.label())
    }
}
