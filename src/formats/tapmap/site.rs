//! One location of a backup, read as a map.

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use foldhash::HashMap;
use kurbo::Size;
use serde::Deserialize;
use serde_json::{Number, Value};

use super::MAX_ENTRY_BYTES;
use super::defaults::{Defaults, POINTS, SQUARES, TRIANGLES};
use super::metadata::{self, Listed, Metadata};
use crate::archive::{Archive, Limits};
use crate::base::error::{Error, Result};
use crate::base::finding::{Finding, Level};
use crate::base::json;
use crate::map::geometry::{MAX_COORDINATE, is_usable};
use crate::map::nullable::Nullable;
use crate::map::{
    Location, Map, Point, PointId, Polygon, PolygonId, PolygonKind, Role, Scale, Table,
};
use crate::svg::{Artwork, Background};

/// Where a map came from in its backup.
#[derive(Clone, Debug)]
pub(in crate::formats) struct Site {
    pub(super) backup: PathBuf,
    pub(super) location: String,
    /// The entry, if the backup includes it.
    floor_plan: Option<String>,
}

/// `location.json`.
#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Description {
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
    roles: Option<Vec<Role>>,
    triangle_memberships: Option<Vec<String>>,
    ar_position_history: Option<Vec<Value>>,
    baked_canonical_position_array: Option<Box<Value>>,
    baked_confidence: Option<Number>,
    baked_sample_count: Option<Number>,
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

impl Site {
    /// `known` lends its zones, and its keys for the triangles.
    pub fn open(
        path: &Path,
        location: Option<&str>,
        known: &Table<PolygonId, Polygon>,
    ) -> Result<(Self, Map)> {
        let mut archive = Archive::open(path, Limits::DEFAULT)?;
        let metadata = Metadata::read(&mut archive)?;
        let (site, mut map) = Self::read(
            &mut archive,
            metadata.choose(location).map_err(|error| error.in_file(path))?,
            known,
        )?;
        (map.header.exported_at, map.header.app) = (metadata.export_date, metadata.exported_by);
        Ok((site, map))
    }

    pub(super) fn read(
        archive: &mut Archive,
        listed: &Listed,
        known: &Table<PolygonId, Polygon>,
    ) -> Result<(Self, Map)> {
        let description = Description::read(archive, &listed.id)?;
        let defaults = Defaults::read(archive, &listed.id)?;
        let size = description
            .display_width
            .zip(description.display_height)
            .or(listed.map_dimensions.map(Into::into));
        let size = Size::from(size.unwrap_or_default())
            .clamp(Size::ZERO, Size::new(MAX_COORDINATE, MAX_COORDINATE));
        let squares: Vec<Square> = defaults.table(SQUARES)?;
        let scale = squares
            .iter()
            .find(|square| square.locked)
            .or(squares.first())
            .and_then(|square| Scale::new(square.side / square.meters));

        let mut map =
            Map::empty(Location::new(&listed.id, size, scale.map(Scale::pixels_per_meter)));
        map.origin.file = Some(archive.path().to_owned());
        (map.origin.records_calibration, map.origin.zones_from_snapshot) = (true, true);
        map.points = defaults
            .table::<Vec<PointRecord>>(POINTS)?
            .into_iter()
            .map(PointRecord::into_point)
            .collect();
        if let Some((id, _)) = map.points().find(|(_, point)| !is_usable(point.position)) {
            return Err(defaults.fault(
                POINTS,
                &format!("the point {id} is more than a billion pixels from the map"),
            ));
        }
        // A polygon that has lost a point is of no use to the app either. A triangle stays in the file.
        let zones = known
            .iter()
            .filter(|(id, _)| id.kind == PolygonKind::Zone)
            .map(|(id, zone)| (id.clone(), zone.clone()));
        let is_whole = |(id, polygon): &(PolygonId, Polygon)| {
            polygon.points.len() == id.kind.corners()
                && polygon.points.iter().all(|point| map.points.contains_key(point))
        };
        map.polygons =
            keyed(defaults.table(TRIANGLES)?, known).chain(zones).filter(is_whole).collect();

        let floor_plan = description.floor_plan(&listed.id).filter(|entry| archive.contains(entry));
        Ok((
            Self { backup: archive.path().to_owned(), location: listed.id.clone(), floor_plan },
            map,
        ))
    }

    pub(super) fn has_floor_plan(&self) -> bool {
        self.floor_plan.is_some()
    }

    pub fn artwork(&self) -> Result<Artwork> {
        let mut artwork = Artwork::default();
        if let Some(entry) = &self.floor_plan {
            artwork.background = Background::from_image(
                &Archive::open(&self.backup, Limits::DEFAULT)?.read(entry, MAX_ENTRY_BYTES)?,
            );
        }
        Ok(artwork)
    }
}

impl Description {
    fn entry(location: &str) -> String {
        format!("{location}/location.json")
    }

    fn read(archive: &mut Archive, location: &str) -> Result<Self> {
        let entry = Self::entry(location);
        if !archive.contains(&entry) {
            return Ok(Self::default());
        }
        let (text, _) = archive.read_text(&entry, metadata::MAX_BYTES)?;
        json::parse(&text).map_err(|error: Error| error.in_entry(&entry).in_file(archive.path()))
    }

    fn floor_plan(&self, location: &str) -> Option<String> {
        Some(format!("{location}/{}", self.map_display_rel.as_ref()?))
    }
}

pub(super) fn check_description(archive: &mut Archive, location: &str) -> Option<Finding> {
    let entry = Description::entry(location);
    let finding = match Description::read(archive, location) {
        Err(error) => archive.finding("invalid-json", &error),
        Ok(_) if !archive.contains(&entry) => Finding::error(
            "missing-entry",
            "the location's description is missing. Export the backup again.",
        ),
        Ok(description) => {
            let plan = description.floor_plan(location).filter(|plan| !archive.contains(plan))?;
            Finding::new(
                Level::Info,
                "no-floor-plan",
                format!("`{plan}` is not included, so an export has no background."),
            )
        }
    };
    Some(finding.in_entry(entry))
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
            ..Point::new((self.x, self.y).into(), self.name.into())
        };
        (point_id(&self.id), point)
    }
}

/// Gives each triangle the key that a manifest has for it: by `id`, else by display name, else by
/// the digits in the key, else by its points, as when it was renamed since.
fn keyed(
    records: Vec<TriangleRecord>,
    known: &Table<PolygonId, Polygon>,
) -> impl Iterator<Item = (PolygonId, Polygon)> {
    let by_uuid: BTreeMap<_, _> = records
        .iter()
        .enumerate()
        .map(|(index, record)| (record.id.to_uppercase(), index))
        .collect();
    let by_name: HashMap<_, _> = records
        .iter()
        .enumerate()
        .filter_map(|(index, record)| Some((record.display_name.as_deref()?, index)))
        .collect();
    let by_prefix = |id: &PolygonId| {
        let digits = id.uuid_prefix()?.to_uppercase();
        by_uuid
            .range(digits.clone()..)
            .next()
            .filter(|(uuid, _)| uuid.starts_with(&digits))
            .map(|(_, index)| index)
    };
    let by_points = LazyCell::new(|| -> HashMap<BTreeSet<PointId>, usize> {
        records
            .iter()
            .map(|record| record.vertex_ids.iter().map(|id| point_id(id)).collect())
            .zip(0..)
            .collect()
    });
    let mut keys: Vec<Option<PolygonId>> = vec![None; records.len()];
    let mut unmatched: Vec<_> =
        known.iter().filter(|(id, _)| id.kind == PolygonKind::Triangle).collect();
    type Way<'a> = &'a dyn Fn(&PolygonId, &Polygon) -> Option<usize>;
    let ways: [Way<'_>; 4] = [
        &|_, triangle| by_uuid.get(&triangle.uuid()?.to_uppercase()).copied(),
        &|id, _| by_name.get(id.key()).copied(),
        &|id, _| by_prefix(id).copied(),
        &|_, triangle| by_points.get(&triangle.points.iter().cloned().collect()).copied(),
    ];
    for way in ways {
        unmatched.retain(|(id, triangle)| {
            let free = way(id, triangle).map(|index| &mut keys[index]).filter(|key| key.is_none());
            free.map(|key| *key = Some((*id).clone())).is_none()
        });
    }
    records.into_iter().zip(keys).map(|(TriangleRecord { id, vertex_ids, display_name }, key)| {
        let (uuid, points) =
            (id.to_uppercase(), vertex_ids.iter().map(|id| point_id(id)).collect());
        let key =
            key.unwrap_or_else(|| PolygonId::new(PolygonKind::Triangle, &format!("tri-{uuid}")));
        (key, Polygon::new(points, display_name, Nullable::Absent, Some(uuid)))
    })
}
