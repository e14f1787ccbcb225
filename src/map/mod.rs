//! A floor's points, triangles and zones: the manifest of an export, or a JSON state.

pub(crate) mod code_id;
mod compare;
mod faults;
pub(crate) mod geometry;
mod hashed;
mod ids;
mod manifest;
mod memberships;
pub(crate) mod merge;
pub(crate) mod nullable;
mod point;
mod polygon;
pub(crate) mod spatial;
mod units;

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use jiff::SignedDuration;
use kurbo::Size;

pub(crate) use ids::NewIds;
pub(crate) use manifest::{Header, Location};
pub use point::{Calibration, Point, PointId};
pub(crate) use point::{CalibrationRecords, PointRole, Spelling};
pub(crate) use polygon::{Edge, Users, edges_of, same_points, users_among};
pub use polygon::{Polygon, PolygonId, PolygonKind};
pub use units::Distance;
pub(crate) use units::Scale;

use crate::base::date::Date;
use crate::base::error::{Error, Result};
use crate::base::json::{self, Unknown};
use crate::base::{input, text};
use geometry::Ring;

/// Keeps the file's order, so that what is written back differs only where it was changed.
pub(crate) type Table<K, V> = IndexMap<K, V, foldhash::fast::RandomState>;

/// An upper-case version 5 UUID: the same text always gives the same one.
pub(crate) fn derived_uuid(text: &str) -> String {
    const NAMESPACE: uuid::Uuid = uuid::uuid!("5c1f6e0a-7b3d-4f52-9a86-2d4e0c7b91f3");
    format!("{:X}", uuid::Uuid::new_v5(&NAMESPACE, text.as_bytes()))
}

/// One floor: its points, and the triangles and zones that share them.
///
/// Every polygon's points exist. A polygon that has lost a point in the app is not listed, but is
/// written back. So are keys and roles that this library does not know, spelt as they came in.
#[derive(Clone, Debug)]
pub struct Map {
    pub(crate) header: Header,
    pub(crate) location: Location,
    pub(crate) points: Table<PointId, Point>,
    pub(crate) polygons: Table<PolygonId, Polygon>,
    /// The polygons of a point that was deleted in the app, which keeps them but draws none.
    /// They are only written back.
    pub(crate) dangling: Table<PolygonId, Polygon>,
    pub(crate) unknown: Unknown,
    pub(crate) origin: Origin,
}

/// What is known of where a map came from. None of it is written.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    pub file: Option<PathBuf>,
    pub spelling: Spelling,
    /// Exports leave calibration out, so there its absence says nothing.
    pub records_calibration: bool,
    /// For a map from a backup: a hash of its location's data, as that was read.
    pub backup_hash: Option<u64>,
    /// For a map from a backup: when that was made, and so how fresh its calibration is.
    pub backup_date: Date,
    /// A backup holds no zones: they were taken from a snapshot, and cannot be written back.
    pub zones_from_snapshot: bool,
    pub guessed_encoding: Option<&'static str>,
}

impl Map {
    /// Reads a JSON state, in any common encoding.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_unchecked(path.as_ref())?.checked()
    }

    /// Reads a JSON state, or the text of a manifest.
    pub fn from_json(text: &str) -> Result<Self> {
        manifest::parse(text)?.checked()
    }

    /// Like [`Map::open`], but a polygon may still have the wrong number of corners.
    pub(crate) fn open_unchecked(path: &Path) -> Result<Self> {
        Self::from_bytes_unchecked(input::read(path)?, path)
    }

    /// Reads the bytes of a JSON state, which errors call `name`.
    pub(crate) fn from_bytes_unchecked(bytes: Vec<u8>, name: &Path) -> Result<Self> {
        let named = |error: Error| error.in_file(name);
        let decoded = input::gunzip(bytes).and_then(text::decode).map_err(named)?;
        let mut map = manifest::parse(&decoded.text).map_err(named)?;
        map.origin.file = Some(name.to_owned());
        map.origin.guessed_encoding = decoded.guessed;
        Ok(map)
    }

    pub(crate) fn from_json_unchecked(text: &str) -> Result<Self> {
        manifest::parse(text)
    }

    /// A map with nothing on it yet.
    pub(crate) fn empty(location: Location) -> Self {
        Self {
            header: Header::default(),
            location,
            points: Table::default(),
            polygons: Table::default(),
            dangling: Table::default(),
            unknown: Unknown::new(),
            origin: Origin::default(),
        }
    }

    /// The map as a JSON state.
    pub fn to_json(&self) -> String {
        json::pretty(&manifest::Written::of(self))
    }

    /// The map as JSON with one point or polygon on each line.
    pub(crate) fn to_json_lines(&self) -> Vec<String> {
        manifest::Written::of(self).lines()
    }

    /// The id of the location that the map shows.
    pub fn location(&self) -> &str {
        &self.location.id
    }

    /// The scale, if the map has one yet.
    pub fn pixels_per_meter(&self) -> Option<f64> {
        self.scale().map(Scale::pixels_per_meter)
    }

    /// `[width, height]` of the floor plan, in map pixels.
    pub fn size_in_pixels(&self) -> [f64; 2] {
        let Size { width, height } = self.size();
        [width, height]
    }

    /// Every point, in the file's order.
    pub fn points(&self) -> impl ExactSizeIterator<Item = (&PointId, &Point)> {
        self.points.iter()
    }

    /// Every triangle and zone.
    pub fn polygons(&self) -> impl ExactSizeIterator<Item = (&PolygonId, &Polygon)> {
        self.polygons.iter()
    }

    /// The point with this id.
    pub fn point(&self, id: &PointId) -> Option<&Point> {
        self.points.get(id)
    }

    /// The polygon with this id.
    pub fn polygon(&self, id: &PolygonId) -> Option<&Polygon> {
        self.polygons.get(id)
    }

    /// Where the corners of one of this map's polygons are: `[x, y]` in map pixels, in order.
    pub fn corners(&self, polygon: &Polygon) -> Vec<[f64; 2]> {
        polygon.points.iter().filter_map(|id| self.point(id)).map(Point::position).collect()
    }

    /// What a move of one of this map's points would discard. `None` if the map cannot tell:
    /// the app leaves calibration out of its SVG exports.
    pub fn calibration(&self, point: &Point) -> Option<Calibration> {
        self.origin.records_calibration.then(|| point.calibration())
    }

    pub(crate) fn position(&self, id: &PointId) -> Option<kurbo::Point> {
        Some(self.point(id)?.position)
    }

    /// A backup has every triangle and all calibration, and its points in the app's own order.
    pub(crate) fn is_from_backup(&self) -> bool {
        self.origin.backup_hash.is_some()
    }

    /// Calibrating changes nothing that an export shows, so only the dates tell that a backup may
    /// lack some. It is normal to make it a few minutes before the export.
    pub(crate) fn is_a_backup_older_than(&self, export: &Date) -> bool {
        const ONE_SITTING: SignedDuration = SignedDuration::from_hours(1);
        let times = export.time().zip(self.origin.backup_date.time());
        times.is_some_and(|(exported, saved)| exported.duration_since(saved) > ONE_SITTING)
    }

    /// Adds those of the points that it lacks.
    pub(crate) fn add_points<'a>(
        &mut self,
        points: impl Iterator<Item = (&'a PointId, &'a Point)>,
    ) {
        for (id, point) in points {
            self.points.entry(id.clone()).or_insert_with(|| point.clone());
        }
    }

    /// Removes these polygons, whole or dangling.
    pub(crate) fn remove_polygons(&mut self, is_removed: impl Fn(&PolygonId) -> bool) {
        self.polygons.retain(|id, _| !is_removed(id));
        self.dangling.retain(|id, _| !is_removed(id));
    }

    /// The corners of a polygon that are no points of this map.
    pub(crate) fn missing_points<'a>(
        &'a self,
        polygon: &'a Polygon,
    ) -> impl Iterator<Item = &'a PointId> {
        polygon.points.iter().filter(|id| !self.points.contains_key(*id))
    }

    /// Moves each polygon that has lost a point, and is otherwise sound, to `dangling`.
    pub(crate) fn set_dangling_aside(&mut self) {
        let is_dangling = |id: &PolygonId, polygon: &mut Polygon| {
            polygon.points.len() == id.kind.corners()
                && polygon.points.iter().any(|point| !self.points.contains_key(point))
        };
        self.dangling.extend(self.polygons.extract_if(.., is_dangling));
    }

    /// Every polygon that the app lists: the whole ones, and then the dangling ones.
    pub(crate) fn listed_polygons(&self) -> impl Iterator<Item = (&PolygonId, &Polygon)> + Clone {
        let dangling = self.dangling.iter().filter(|(id, _)| !self.polygons.contains_key(*id));
        self.polygons.iter().chain(dangling)
    }

    /// The zones or the triangles among [`Self::listed_polygons`].
    pub(crate) fn listed_of_kind(
        &self,
        kind: PolygonKind,
    ) -> impl Iterator<Item = (&PolygonId, &Polygon)> {
        self.listed_polygons().filter(move |(id, _)| id.kind == kind)
    }

    /// The polygon with this id, whole or dangling.
    pub(crate) fn listed_polygon(&self, id: &PolygonId) -> Option<&Polygon> {
        self.polygons.get(id).or_else(|| self.dangling.get(id))
    }

    /// The points that some whole polygon has as a corner.
    pub(crate) fn points_in_use(&self) -> foldhash::HashSet<&PointId> {
        self.polygons.values().flat_map(Polygon::points).collect()
    }

    /// The whole polygons on each of some points: zones first, and in the order of their keys.
    pub(crate) fn users<'p>(&self, points: impl IntoIterator<Item = &'p PointId>) -> Users<'_> {
        let mut users = users_among(points, self.polygons().map(|(id, it)| (id, it.points())));
        for users in users.values_mut() {
            users.sort_unstable();
        }
        users
    }

    pub(crate) fn scale(&self) -> Option<Scale> {
        self.location.pixels_per_meter.get().copied().and_then(Scale::new)
    }

    pub(crate) fn size(&self) -> Size {
        self.location.map_dimensions.to_vec2().to_size()
    }

    pub(crate) fn of_kind(
        &self,
        kind: PolygonKind,
    ) -> impl Iterator<Item = (&PolygonId, &Polygon)> {
        self.polygons.iter().filter(move |(id, _)| id.kind == kind)
    }

    /// Whether it has a whole polygon of this kind.
    pub(crate) fn has_any(&self, kind: PolygonKind) -> bool {
        self.of_kind(kind).next().is_some()
    }

    /// Where a polygon's corners are.
    pub(crate) fn ring(&self, polygon: &Polygon) -> Ring {
        polygon.points.iter().filter_map(|id| self.position(id)).collect()
    }

    /// How many points have calibration, if this map can tell.
    pub(crate) fn calibrated_points(&self) -> Option<usize> {
        self.origin
            .records_calibration
            .then(|| self.points.values().filter(|point| !point.calibration().is_empty()).count())
    }

    /// Names the map's file in an error about it.
    pub(crate) fn name_file(&self, error: Error) -> Error {
        error.in_file_if_known(self.origin.file.as_deref())
    }

    /// Refuses a state of another floor.
    pub(crate) fn expect_location(&self, expected: &str) -> Result<()> {
        if self.location() == expected {
            return Ok(());
        }
        let cause = format!(
            "expected the app's data for the location `{expected}`, but found that for `{}`",
            self.location()
        );
        Err(self.name_file(Error::usage(cause, "Use a backup or an export of the same floor.")))
    }
}
