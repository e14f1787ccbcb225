//! The manifest. It serialises in one canonical form, which is what is written and compared.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use jiff::Timestamp;
use serde::{Deserialize, Serialize, Serializer};

use super::reference::Reference;
use crate::base::json::Unknown;

pub(super) const EWKT: &str = "text/x-ewkt";
pub(super) const SHAPEFILE: &str = "text/x-shapefile";
pub(super) const SLD: &str = "text/x-sld";
pub(super) const WORLD_FILE: &str = "text/x-worldfile";

/// As much of a manifest as could be read: what is missing or wrong is left empty.
#[derive(Debug, Default, Serialize)]
pub(super) struct Manifest {
    pub date: Option<Date>,
    pub description: String,
    pub generator: Generator,
    pub manifest_version: Option<serde_json::Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub asset: Option<Asset>,
    #[serde(flatten)]
    pub items: BTreeMap<ItemKind, Item>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sensor: Option<Sensor>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub observation: Option<Observation>,
    #[serde(flatten)]
    pub unknown: Unknown,
}

impl Manifest {
    pub fn layers(&self) -> impl Iterator<Item = (&str, &Layer)> {
        self.asset.iter().flat_map(|asset| &asset.layers).map(|(key, layer)| (key.as_str(), layer))
    }

    pub fn references(&self) -> impl Iterator<Item = &Reference> {
        let of_layers = self
            .layers()
            .flat_map(|(_, layer)| [layer.geometry(), layer.style(), layer.resources()]);
        of_layers
            .chain(self.items.values().flat_map(|item| [item.data(), item.world_files()]))
            .flatten()
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Date(pub Timestamp);

impl Date {
    /// An ISO 8601 date and time, extended or basic, with or without seconds. No zone means UTC.
    pub fn parse(text: &str) -> Option<Self> {
        // jiff also takes a date alone, a space for the `T`, and a zone's name in brackets.
        if !text.contains('T') || text.contains('[') {
            return None;
        }
        text.parse().or_else(|_| format!("{text}Z").parse()).ok().map(Self)
    }
}

impl Serialize for Date {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

#[derive(Debug, Default, Serialize)]
pub(super) struct Generator {
    pub program: String,
    pub creator: String,
    #[serde(flatten)]
    pub unknown: Unknown,
}

#[derive(Debug, Default, Serialize)]
pub(super) struct Asset {
    pub layers: IndexMap<String, Layer>,
    pub groups: IndexMap<String, Group>,
    #[serde(flatten)]
    pub unknown: Unknown,
}

/// A map layer: a shapefile and its style.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Layer {
    /// Its name for people.
    pub name: String,
    pub(super) geometry: Data,
    pub(super) style: Data,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) resources: Option<Data>,
    #[serde(flatten)]
    pub(super) unknown: Unknown,
}

impl Layer {
    /// The parts of its shapefile.
    pub fn geometry(&self) -> &[Reference] {
        &self.geometry.data
    }

    /// Its Styled Layer Descriptor.
    pub fn style(&self) -> &[Reference] {
        &self.style.data
    }

    /// The images that its style needs.
    pub fn resources(&self) -> &[Reference] {
        self.resources.as_ref().map_or(&[], |resources| &resources.data)
    }
}

/// Layers that are shown together.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Group {
    /// Its name for people.
    pub name: String,
    /// The keys of its layers.
    pub layers: Vec<String>,
    #[serde(flatten)]
    pub(super) unknown: Unknown,
}

/// References, and the type of what they name.
#[derive(Clone, Debug, Default, Serialize)]
pub(super) struct Data {
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub media_type: Option<&'static str>,
    pub data: Vec<Reference>,
    #[serde(flatten)]
    pub unknown: Unknown,
}

/// What an [`Item`] is.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ItemKind {
    /// A picture, perhaps placed on the map.
    Image,
    /// A film.
    Video,
    /// A point of interest.
    Point,
    /// A line.
    Route,
    /// A polygon.
    Area,
}

impl ItemKind {
    pub(super) const ALL: [Self; 5] =
        [Self::Image, Self::Video, Self::Point, Self::Route, Self::Area];

    pub(super) fn key(self) -> &'static str {
        match self {
            Self::Image => "image",
            Self::Video => "video",
            Self::Point => "point",
            Self::Route => "route",
            Self::Area => "area",
        }
    }

    /// The WKT type of its geometry, if it has one.
    pub(super) fn wkt_type(self) -> Option<&'static str> {
        match self {
            Self::Image | Self::Video => None,
            Self::Point => Some("POINT"),
            Self::Route => Some("LINESTRING"),
            Self::Area => Some("POLYGON"),
        }
    }
}

/// An image, a video, a point, a route or an area.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Item {
    /// Its short title.
    pub name: String,
    /// More about it.
    pub description: String,
    pub(super) created: Option<Date>,
    #[serde(rename = "object-type", skip_serializing_if = "Option::is_none")]
    pub(super) object_type: Option<ObjectType>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) geometry: Option<Data>,
    #[serde(rename = "data", skip_serializing_if = "Option::is_none")]
    pub(super) media: Option<Vec<Reference>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) georeference: Option<Georeference>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) bounds: Option<Bounds>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) oil_spill: Option<OilSpill>,
    #[serde(flatten)]
    pub(super) unknown: Unknown,
}

impl Item {
    /// The image or the video itself, or else the geometry as EWKT.
    pub fn data(&self) -> &[Reference] {
        self.media
            .as_ref()
            .or(self.geometry.as_ref().map(|geometry| &geometry.data))
            .map_or(&[], Vec::as_slice)
    }

    pub(super) fn world_files(&self) -> &[Reference] {
        match &self.bounds {
            Some(Bounds::WorldFile(files)) => &files.data,
            _ => &[],
        }
    }
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum ObjectType {
    Boat,
    /// The specification's spelling, and the only one that Aptomar's systems know.
    #[serde(rename = "bouy")]
    Buoy,
    Debris,
    Fishfarm,
    Green,
    Oil,
    Personnel,
    Red,
    Unknown,
    Vessel,
    Yellow,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct Georeference {
    pub longitude: f64,
    pub latitude: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub elevation: Option<f64>,
    #[serde(flatten)]
    pub unknown: Unknown,
}

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub(super) enum Bounds {
    WorldFile(Data),
    Grid(Box<Grid>),
}

// What follows is only in the schema that Aptomar published after the specification.

#[derive(Clone, Debug, Serialize)]
pub(super) struct Grid {
    pub pixel_width: Option<f64>,
    pub pixel_height: Option<f64>,
    pub pixel_units: String,
    pub rotation_x: Option<f64>,
    pub rotation_y: Option<f64>,
    pub upperleft: Option<Georeference>,
    #[serde(flatten)]
    pub unknown: Unknown,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct OilSpill {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_thickness: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_thickness: Option<f64>,
    #[serde(flatten)]
    pub unknown: Unknown,
}

#[derive(Debug, Serialize)]
pub(super) struct Sensor {
    pub shortname: String,
    pub location_name: String,
    pub manufacturer_name: String,
    pub model_number: String,
    pub serial_number: String,
    #[serde(flatten)]
    pub unknown: Unknown,
}

#[derive(Debug, Serialize)]
pub(super) struct Observation {
    pub date: Option<Date>,
    pub bounds_nw: Option<Georeference>,
    pub bounds_se: Option<Georeference>,
    #[serde(flatten)]
    pub unknown: Unknown,
}
