//! A location as the app holds it, with what a person can do to its zones by hand.

use foldhash::{HashMap, HashSet};
use kurbo::Point;

use crate::base::text::composed;
use crate::map::geometry::{Ring, cell};
use crate::map::{Map, PointId, Polygon, PolygonId, PolygonKind, Table};

/// A point of an [`AppModel`]. The older of two points has the lower handle.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub(in crate::app) struct PointHandle(pub(super) usize);

#[derive(Clone, Copy, Debug)]
pub(in crate::app) struct TriangleHandle(pub(super) usize);

pub(super) struct StoredPoint {
    pub position: Point,
    /// `None` if the map does not tell.
    pub samples: Option<u64>,
    pub fate: Fate,
}

#[derive(Clone, Copy, Eq, PartialEq)]
pub(super) enum Fate {
    Live,
    MergedInto(PointHandle),
    /// In the app, or by a broken merge that it had no part in.
    Deleted,
}

pub(in crate::app) struct StoredTriangle {
    /// `None` if the importer made it.
    pub id: Option<PolygonId>,
    pub name: Option<String>,
    pub corners: Vec<PointHandle>,
}

pub(in crate::app) struct StoredZone {
    pub name: String,
    pub group: Option<String>,
    pub corners: Vec<PointHandle>,
}

#[derive(Default)]
pub(in crate::app) struct AppModel {
    pub(super) tolerance: f64,
    pub(super) points: Vec<StoredPoint>,
    pub(super) triangles: Vec<StoredTriangle>,
    /// By key, with accents composed: Swift compares strings so.
    pub(super) zones: Table<String, StoredZone>,
    /// The keys of the zones of each name. Both are composed.
    zones_by_name: HashMap<String, HashSet<String>>,
    /// With accents composed.
    pub(super) groups: HashSet<String>,
    /// The points that were there at the start. They come before all that the importer makes.
    pub(super) point_by_id: HashMap<PointId, PointHandle>,
    /// The points that were deleted from under polygons, which still have their ids.
    pub(super) deleted_by_id: HashMap<PointId, PointHandle>,
    /// The first point that the importer made at each place.
    made_at: HashMap<[i64; 2], PointHandle>,
    /// The triangles that were there at the start, under each `id` that the importer finds them by.
    pub(super) triangle_by_id: HashMap<String, TriangleHandle>,
    triangle_by_key: HashMap<PolygonId, TriangleHandle>,
    /// Whether the points are in the app's own order, as a backup's are. An export sorts them.
    pub(super) knows_order: bool,
    /// Points that stand for two that were merged a little apart, and may be at either place.
    pub(super) unsure_points: HashSet<PointHandle>,
    /// Places where the importer has three or more points to merge, and damages the map.
    pub broken_merges: Vec<Point>,
    /// Places where a merge may go wrong, depending on an order or samples that are not known.
    pub risky_merges: Vec<Point>,
}

impl AppModel {
    pub fn new(map: &Map) -> Self {
        let mut model = Self {
            tolerance: super::tolerance(map),
            knows_order: map.is_from_backup(),
            ..Self::default()
        };
        for (index, (id, point)) in map.points().enumerate() {
            let samples = map.calibration(point).map(|calibration| calibration.samples);
            model.points.push(StoredPoint { position: point.position, samples, fate: Fate::Live });
            model.point_by_id.insert(id.clone(), PointHandle(index));
        }
        // A polygon that has lost a point is not drawn, but its key and its name are still taken.
        for (id, polygon) in map.listed_polygons() {
            let corners = polygon.points().iter().map(|id| model.corner(id)).collect();
            match id.kind() {
                PolygonKind::Zone => {
                    let group = polygon.group().map(str::to_owned);
                    model.groups.extend(group.as_deref().map(|id| composed(id).into()));
                    let name = polygon.name_or_key(id).into();
                    model.add_zone(id.key(), StoredZone { name, group, corners });
                }
                PolygonKind::Triangle => {
                    let index = TriangleHandle(model.triangles.len());
                    for alias in aliases(id, polygon) {
                        model.triangle_by_id.entry(alias).or_insert(index);
                    }
                    model.triangle_by_key.insert(id.clone(), index);
                    let name = polygon.name().map(str::to_owned);
                    model.triangles.push(StoredTriangle { id: Some(id.clone()), name, corners });
                }
            }
        }
        model
    }

    fn corner(&mut self, id: &PointId) -> PointHandle {
        self.point(id).unwrap_or_else(|| {
            *self.deleted_by_id.entry(id.clone()).or_insert_with(|| {
                self.points.push(StoredPoint {
                    position: Point::ZERO,
                    samples: None,
                    fate: Fate::Deleted,
                });
                PointHandle(self.points.len() - 1)
            })
        })
    }

    /// A point that was there at the start.
    pub fn point(&self, id: &PointId) -> Option<PointHandle> {
        self.point_by_id.get(id).copied()
    }

    /// The point that the importer made at this position.
    pub fn point_made_at(&self, position: Point) -> Option<PointHandle> {
        self.made_at.get(&cell(position)).copied()
    }

    /// The point itself, or the one that it was merged into.
    pub fn survivor(&self, mut point: PointHandle) -> PointHandle {
        while let Fate::MergedInto(kept) = self.points[point.0].fate {
            point = kept;
        }
        point
    }

    pub fn position(&self, point: PointHandle) -> Point {
        self.points[point.0].position
    }

    pub fn ring(&self, corners: &[PointHandle]) -> Ring {
        let live = corners.iter().filter(|corner| self.is_live(**corner));
        live.map(|corner| self.position(*corner)).collect()
    }

    /// The points that the app still has.
    pub fn live_points(&self) -> impl Iterator<Item = (Point, PointHandle)> {
        let live = self.points.iter().enumerate().filter(|(_, point)| point.fate == Fate::Live);
        live.map(|(index, point)| (point.position, PointHandle(index)))
    }

    /// A triangle that was there at the start.
    pub fn old_triangle(&self, id: &PolygonId) -> Option<&StoredTriangle> {
        self.triangle_by_key.get(id).map(|index| self.triangle(*index))
    }

    pub fn triangle(&self, index: TriangleHandle) -> &StoredTriangle {
        &self.triangles[index.0]
    }

    pub fn zone(&self, key: &str) -> Option<&StoredZone> {
        self.zones.get(&*composed(key))
    }

    pub fn zones(&self) -> impl ExactSizeIterator<Item = &StoredZone> {
        self.zones.values()
    }

    /// The zones that the drawer shows like this one, by name and group. It is among them.
    pub fn namesakes(&self, zone: &StoredZone) -> Vec<&StoredZone> {
        let keys = self.zones_by_name.get(&*composed(&zone.name)).into_iter().flatten();
        keys.filter_map(|key| self.zones.get(key)).filter(|it| it.group == zone.group).collect()
    }

    pub(super) fn add_zone(&mut self, key: &str, zone: StoredZone) {
        let key = composed(key).into_owned();
        self.zones_by_name.entry(composed(&zone.name).into()).or_default().insert(key.clone());
        self.zones.insert(key, zone);
    }

    pub fn delete_zone(&mut self, key: &str) -> Option<StoredZone> {
        let key = composed(key);
        let zone = self.zones.swap_remove(&*key)?;
        if let Some(keys) = self.zones_by_name.get_mut(&*composed(&zone.name)) {
            keys.remove(&*key);
        }
        Some(zone)
    }

    pub fn rename_zone(&mut self, key: &str, name: &str) {
        if let Some(zone) = self.delete_zone(key) {
            self.add_zone(key, StoredZone { name: name.trim().into(), ..zone });
        }
    }

    pub(super) fn is_live(&self, point: PointHandle) -> bool {
        self.points[point.0].fate == Fate::Live
    }

    /// Whether the point was there at the start.
    pub(super) fn is_old(&self, point: PointHandle) -> bool {
        point.0 < self.point_by_id.len()
    }

    pub(super) fn samples(&self, point: PointHandle) -> Option<u64> {
        self.points[point.0].samples
    }

    pub(super) fn make_point(&mut self, position: Point) -> PointHandle {
        let index = PointHandle(self.points.len());
        self.points.push(StoredPoint { position, samples: Some(0), fate: Fate::Live });
        self.made_at.entry(cell(position)).or_insert(index);
        index
    }
}

/// The importer finds a triangle by its name, its UUID, or the first eight digits of that. The key
/// is one of these, and all that some maps tell.
fn aliases(id: &PolygonId, triangle: &Polygon) -> Vec<String> {
    let mut aliases = vec![id.key().to_owned()];
    aliases.extend(triangle.name().map(str::to_owned));
    if let Some(uuid) = triangle.uuid().map(str::to_uppercase) {
        aliases.extend([format!("tri-{uuid}"), format!("tri-{uuid:.8}")]);
    }
    aliases
}
