//! One location of a backup, read as a map.

use std::fmt;
use std::io::{Read, Seek};
use std::path::PathBuf;
use std::sync::Arc;

use kurbo::Size;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;
use serde_json::{Number, Value};

use super::defaults::{Defaults, POINTS, SQUARES, SURVEYS, TRIANGLES};
use super::metadata::{self, ListedLocation, Metadata};
use super::{MAX_ENTRY_BYTES, Survey, keys};
use crate::archive::Archive;
use crate::base::error::Result;
use crate::map::geometry::{MAX_COORDINATE, is_usable};
use crate::map::nullable::Nullable;
use crate::map::{
    Location, Map, Point, PointId, PointRole, Polygon, PolygonId, PolygonKind, Scale, Table,
};
use crate::state::FloorChoice;
use crate::svg::{Artwork, Background};

/// What a state keeps of its backup, beside the map. The backup itself is not held open.
#[derive(Clone)]
pub(in crate::state) struct BackupFloor {
    /// Where to read the backup again, unless it came from a reader.
    pub file: Option<PathBuf>,
    pub(super) location: String,
    /// The image, if the backup includes it. A failure to read it matters only if it is used.
    floor_plan: Option<Result<Arc<Vec<u8>>>>,
    holds_surveys: bool,
    pub(super) added_surveys: Option<Survey>,
    known: Arc<Known>,
}

/// What the caller knew of the floor when it opened the backup.
enum Known {
    Snapshot(Box<Map>),
    /// Those that a plan touches, or none.
    Polygons(Table<PolygonId, Polygon>),
}

/// One location's map, and the entries that it was read from.
pub(crate) struct LocationData {
    pub map: Map,
    pub defaults: Defaults,
    /// The name of its entry, if the backup includes it.
    pub floor_plan: Option<String>,
}

/// `location.json`.
#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct LocationFile {
    display_width: Option<f64>,
    display_height: Option<f64>,
    map_display_rel: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct PointRecord {
    id: String,
    x: f64,
    y: f64,
    name: Option<String>,
    roles: Option<Vec<PointRole>>,
    triangle_memberships: Option<Vec<String>>,
    ar_position_history: Option<Vec<Value>>,
    baked_canonical_position_array: Option<Box<Value>>,
    baked_confidence: Option<Number>,
    baked_sample_count: Option<Number>,
    consensus_distortion_vector_array: Option<Box<Value>>,
    sessions: Option<Box<RawValue>>,
    photo_filename: Option<IgnoredAny>,
    location_photo_data: Option<IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct TriangleRecord {
    id: String,
    #[serde(rename = "vertexIDs")]
    vertex_ids: Vec<String>,
    display_name: Option<String>,
}

#[derive(Deserialize)]
struct Square {
    side: f64,
    meters: f64,
    #[serde(default)]
    locked: bool,
}

impl BackupFloor {
    pub fn open(
        mut archive: Archive<impl Read + Seek>,
        floor: FloorChoice<'_>,
    ) -> Result<(Self, Map)> {
        let metadata = Metadata::read(&mut archive)?;
        let listed =
            metadata.choose(floor.location()).map_err(|error| error.in_file(archive.path()))?;
        let known = match floor {
            FloorChoice::Snapshot(snapshot) => Known::Snapshot(Box::new(snapshot.clone())),
            FloorChoice::Plan(plan) => Known::Polygons(plan.known_polygons()),
            FloorChoice::Only | FloorChoice::Location(_) => Known::Polygons(Table::default()),
        };
        let LocationData { mut map, defaults, floor_plan } = match &known {
            Known::Snapshot(map) => LocationData::read(&mut archive, listed, map.listed_polygons()),
            Known::Polygons(polygons) => LocationData::read(&mut archive, listed, polygons.iter()),
        }?;
        let backup = Self {
            file: None,
            location: listed.id.clone(),
            floor_plan: floor_plan.map(|entry| archive.read(&entry, MAX_ENTRY_BYTES).map(Arc::new)),
            holds_surveys: defaults.contains(SURVEYS),
            added_surveys: None,
            known: Arc::new(known),
        };
        (map.header.exported_at, map.header.app) = (metadata.export_date, metadata.exported_by);
        map.origin.backup_date = map.header.date();
        Ok((backup, map))
    }

    pub fn has_floor_plan(&self) -> bool {
        self.floor_plan.is_some()
    }

    pub fn has_surveys(&self) -> bool {
        self.holds_surveys || self.added_surveys.is_some()
    }

    pub fn add_surveys(&mut self, survey: &Survey) -> Result<()> {
        survey.expect_location(&self.location)?;
        self.added_surveys = Some(survey.clone());
        Ok(())
    }

    pub fn artwork(&self) -> Result<Artwork> {
        let mut artwork = Artwork::default();
        if let Some(image) = self.floor_plan.clone().transpose()? {
            artwork.background = Background::from_image(&image);
        }
        Ok(artwork)
    }

    pub(super) fn snapshot(&self) -> Option<&Map> {
        match &*self.known {
            Known::Snapshot(snapshot) => Some(snapshot),
            Known::Polygons(_) => None,
        }
    }

    pub(super) fn known_polygons(&self) -> &Table<PolygonId, Polygon> {
        match &*self.known {
            Known::Snapshot(snapshot) => &snapshot.polygons,
            Known::Polygons(polygons) => polygons,
        }
    }
}

impl fmt::Debug for BackupFloor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BackupFloor").field("location", &self.location).finish_non_exhaustive()
    }
}

impl LocationData {
    /// See [`read_map`] for `known`.
    pub fn read<'a>(
        archive: &mut Archive<impl Read + Seek>,
        listed: &ListedLocation,
        known: impl Iterator<Item = (&'a PolygonId, &'a Polygon)> + Clone,
    ) -> Result<Self> {
        let description = LocationFile::read(archive, &listed.id)?;
        let defaults = Defaults::read(archive, &listed.id)?;
        let described_size = description.display_width.zip(description.display_height);
        let size = described_size.or(listed.map_dimensions.map(Into::into)).unwrap_or_default();
        let size = Size::from(size).clamp(Size::ZERO, Size::new(MAX_COORDINATE, MAX_COORDINATE));
        let squares: Vec<Square> = defaults.table(SQUARES)?;
        let square = squares.iter().find(|square| square.locked).or(squares.first());
        let scale = square.and_then(|square| Scale::new(square.side / square.meters));

        let location = Location::new(&listed.id, size, scale.map(Scale::pixels_per_meter));
        let mut map = read_map(&defaults, location, known)?;
        map.origin.file = Some(archive.path().to_owned());
        let floor_plan = description.floor_plan(&listed.id).filter(|entry| archive.contains(entry));
        Ok(Self { map, defaults, floor_plan })
    }
}

/// The map in a location's tables. It takes its zones, and its triangles' keys, from `known`.
pub(super) fn read_map<'a>(
    defaults: &Defaults,
    location: Location,
    known: impl Iterator<Item = (&'a PolygonId, &'a Polygon)> + Clone,
) -> Result<Map> {
    let mut map = Map::empty(location);
    map.origin.records_calibration = true;
    map.origin.zones_from_snapshot = true;
    map.origin.backup_hash = Some(defaults.hash());

    let points: Vec<PointRecord> = defaults.table(POINTS)?;
    map.points = points.into_iter().map(PointRecord::into_point).collect();
    if let Some((id, _)) = map.points().find(|(_, point)| !is_usable(point.position)) {
        let cause = format!("the point {id} is more than a billion pixels from the map");
        return Err(defaults.fault(POINTS, &cause));
    }

    let triangles: Vec<TriangleRecord> = defaults.table(TRIANGLES)?;
    let triangles = triangles.into_iter().map(TriangleRecord::into_polygon).collect();
    let zones = known.clone().filter(|(id, _)| id.kind == PolygonKind::Zone);
    // A triangle with another number of corners stays in the file, where `check` finds it.
    map.polygons = keys::assign(triangles, known)
        .chain(zones.map(|(id, zone)| (id.clone(), zone.clone())))
        .filter(|(id, polygon)| polygon.points.len() == id.kind.corners())
        .collect();
    map.set_dangling_aside();
    Ok(map)
}

impl LocationFile {
    pub fn entry(location: &str) -> String {
        format!("{location}/location.json")
    }

    pub fn read(archive: &mut Archive<impl Read + Seek>, location: &str) -> Result<Self> {
        let entry = Self::entry(location);
        if !archive.contains(&entry) {
            return Ok(Self::default());
        }
        archive.read_json(&entry, metadata::MAX_BYTES)
    }

    pub fn floor_plan(&self, location: &str) -> Option<String> {
        Some(format!("{location}/{}", self.map_display_rel.as_ref()?))
    }
}

/// The app reads UUIDs in either case.
pub(super) fn point_id(uuid: &str) -> PointId {
    uuid.to_uppercase().as_str().into()
}

impl PointRecord {
    fn into_point(self) -> (PointId, Point) {
        let point = Point {
            roles: self.roles.unwrap_or_default(),
            ar_position_history: self.ar_position_history.into(),
            canonical_position: self.baked_canonical_position_array.into(),
            canonical_confidence: self.baked_confidence.into(),
            canonical_sample_count: Nullable::Given(self.baked_sample_count.unwrap_or(0.into())),
            triangle_memberships: Nullable::Given(self.triangle_memberships.unwrap_or_default()),
            correction: self.consensus_distortion_vector_array,
            has_scans: self.sessions.is_some_and(|sessions| sessions.get().contains('{')),
            has_photo: self.photo_filename.is_some() || self.location_photo_data.is_some(),
            ..Point::new((self.x, self.y).into(), self.name.into())
        };
        (point_id(&self.id), point)
    }
}

impl TriangleRecord {
    fn into_polygon(self) -> Polygon {
        let points = self.vertex_ids.iter().map(|id| point_id(id)).collect();
        Polygon::new(points, self.display_name, Nullable::Absent, Some(self.id.to_uppercase()))
    }
}
