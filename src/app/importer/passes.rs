//! What the importer does with a file, step for step as in the app's `SVGImporter.swift`.

use foldhash::HashMap;
use kurbo::Point;

use super::file::{Claims, ImportFile, PolygonElement};
use super::mesh::TriangleLookup;
use super::model::{AppModel, PointIndex, StoredTriangle, StoredZone, TriangleIndex};
use super::{Import, MERGE_DISTANCE, is_triangle_name, zone_key};
use crate::base::text::composed;
use crate::map::spatial::Nearby;
use crate::map::{PointId, PolygonKind, Table};

/// What the app reports of an import.
#[derive(Default)]
pub(in crate::app) struct ImportResult {
    pub triangles: Option<TrianglesResult>,
    pub zones: Option<ZonesResult>,
}

pub(in crate::app) struct TrianglesResult {
    /// How many of the shapes that the manifest lists are triangles of the location.
    pub(super) found: usize,
    /// What became of each shape that the manifest does not list.
    pub unlisted: Vec<Result<TriangleIndex, Skip>>,
    pub(super) points: PointCounts,
}

#[derive(Default)]
pub(in crate::app) struct ZonesResult {
    /// The `id` and the number of corners of each shape that has not four.
    pub(super) misshapen: Vec<(String, usize)>,
    pub(super) created: usize,
    pub(super) groups: usize,
    pub(super) points: PointCounts,
}

#[derive(Default)]
pub(super) struct PointCounts {
    pub new: usize,
    pub reused: usize,
}

/// Why the importer did not make a triangle.
#[derive(Clone, Copy, Debug)]
pub(in crate::app) enum Skip {
    Flat,
    Exists,
    /// A corner is on no point, or on one that this very pass makes.
    NoPoint,
    Overlaps(TriangleIndex),
}

/// A vertex that is drawn away from where the manifest has its point.
struct VertexDiff<'a> {
    kind: PolygonKind,
    polygon: &'a str,
    drawn: Point,
}

type VertexDiffs<'a> = Table<&'a PointId, (Point, Vec<VertexDiff<'a>>)>;

impl AppModel {
    /// Runs an import from its text, so that what is foreseen is what the file says.
    pub fn import(&mut self, import: &Import<'_>) -> ImportResult {
        let file = ImportFile::parse(&import.svg);
        let triangles = import.triangles.then(|| self.triangles_pass(&file));
        let zones = import.zones.then(|| self.zones_pass(&file));
        ImportResult { triangles, zones }
    }

    fn triangles_pass(&mut self, file: &ImportFile) -> TrianglesResult {
        let manifest = file.manifest.as_ref();
        if let Some(manifest) = manifest {
            let listed = |shape| Some((shape, manifest.triangle_for(shape)?));
            let shapes = file.triangles.iter().filter_map(listed);
            self.apply(self.differences(manifest, PolygonKind::Triangle, shapes));
        }
        let is_listed = |shape: &&PolygonElement| {
            manifest.zip(shape.id.as_ref()).is_some_and(|(all, id)| all.triangles.contains_key(id))
        };
        let (listed, unlisted): (Vec<_>, Vec<_>) = file.triangles.iter().partition(is_listed);
        let ids = listed.iter().filter_map(|shape| shape.id.as_ref());
        let found = ids.filter(|id| self.triangle_by_id.contains_key(*id)).count();
        self.merge_points();

        let (mut resolver, mut mesh) = (Resolver::new(self), TriangleLookup::new(self));
        let make = |shape| self.make_triangle(shape, &mut resolver, &mut mesh);
        let unlisted = unlisted.into_iter().map(make).collect();
        TrianglesResult { found, unlisted, points: resolver.counts(self) }
    }

    fn make_triangle(
        &mut self,
        shape: &PolygonElement,
        resolver: &mut Resolver,
        mesh: &mut TriangleLookup,
    ) -> Result<TriangleIndex, Skip> {
        let [a, b, c] = shape.vertices[..] else { return Err(Skip::Flat) };
        let corners = [a, b, c].map(|vertex| resolver.resolve(self, vertex)).to_vec();
        for corner in &corners {
            if self.unsure_points.remove(corner) {
                self.risky_merges.push(self.position(*corner));
            }
        }
        if (b - a).cross(c - a).abs() < 1.0 {
            return Err(Skip::Flat);
        }
        let name = shape.id.clone().filter(|id| is_triangle_name(id));
        if let Some(existing) = mesh.on_corners(&corners) {
            if name.is_some() {
                self.triangles[existing.0].name = name;
            }
            return Err(Skip::Exists);
        }
        if corners.iter().any(|corner| *corner >= resolver.first_new) {
            return Err(Skip::NoPoint);
        }
        if let Some(other) = mesh.overlapped_by(self, &self.ring(&corners)) {
            return Err(Skip::Overlaps(other));
        }
        let index = TriangleIndex(self.triangles.len());
        self.triangles.push(StoredTriangle { id: None, name, corners });
        mesh.insert(self, index);
        Ok(index)
    }

    fn zones_pass(&mut self, file: &ImportFile) -> ZonesResult {
        if let Some(manifest) = &file.manifest {
            let listed = |shape| Some((shape, manifest.zone_for(shape)?));
            let shapes = file.groups.values().flat_map(|group| &group.zones).filter_map(listed);
            self.apply(self.differences(manifest, PolygonKind::Zone, shapes));
        }
        let (mut resolver, mut answer) = (Resolver::new(self), ZonesResult::default());
        for (group, content) in &file.groups {
            answer.groups += usize::from(self.groups.insert(group.clone()));
            for shape in &content.zones {
                let name = shape.id.clone().unwrap_or_default();
                let key = zone_key(&name);
                if shape.vertices.len() != 4 {
                    answer.misshapen.push((name, shape.vertices.len()));
                } else if !self.zones.contains_key(&key) {
                    let corners = shape.vertices.iter().map(|at| resolver.resolve(self, *at));
                    let zone =
                        StoredZone { corners: corners.collect(), name, group: Some(group.into()) };
                    self.zones.insert(key, zone);
                    answer.created += 1;
                }
            }
        }
        ZonesResult { points: resolver.counts(self), ..answer }
    }

    /// Compares each shape with the polygon that the manifest lists for it, vertex by index.
    fn differences<'a>(
        &self,
        manifest: &'a Claims,
        kind: PolygonKind,
        shapes: impl Iterator<Item = (&'a PolygonElement, (&'a str, &'a [PointId]))>,
    ) -> VertexDiffs<'a> {
        let mut differences = VertexDiffs::default();
        for (shape, (polygon, points)) in shapes {
            for (id, &drawn) in points.iter().zip(&shape.vertices) {
                if let Some(listed) = manifest.position(id)
                    && listed.distance(drawn) >= self.tolerance
                {
                    let (_, at_point) = differences.entry(id).or_insert((listed, Vec::new()));
                    at_point.push(VertexDiff { kind, polygon, drawn });
                }
            }
        }
        differences
    }

    /// A point whose differences agree moves. Otherwise they are grouped by whole pixel, and each
    /// group gets a new point, except one in the pixel where the manifest has the point.
    fn apply(&mut self, differences: VertexDiffs<'_>) {
        let pixel = |at: Point| [at.x as i64, at.y as i64];
        for (id, (listed, differences)) in differences {
            let (old, first) = (self.point(id), differences[0].drawn);
            if differences.iter().all(|difference| difference.drawn.distance(first) < 1.0) {
                if let Some(point) = old.map(|old| &mut self.points[old.0]) {
                    (point.position, point.samples) = (first, 0);
                }
                continue;
            }
            let mut made = HashMap::default();
            for VertexDiff { kind, polygon, drawn } in differences {
                if pixel(drawn) == pixel(listed) {
                    continue;
                }
                let new = *made.entry(pixel(drawn)).or_insert_with(|| self.make_point(drawn));
                let corners = self.corners_mut(kind, polygon).unwrap_or_default();
                if let Some(corner) = corners.iter_mut().find(|corner| Some(**corner) == old) {
                    *corner = new;
                }
            }
        }
    }

    fn corners_mut(&mut self, kind: PolygonKind, id: &str) -> Option<&mut [PointIndex]> {
        Some(match kind {
            PolygonKind::Zone => &mut self.zones.get_mut(&*composed(id))?.corners,
            PolygonKind::Triangle => &mut self.triangles[self.triangle_by_id.get(id)?.0].corners,
        })
    }

    /// Of two points that lie together, the one with more samples is kept, or else the older.
    ///
    /// When the older is dropped, the app goes on comparing it with a third. It then leaves
    /// polygons on a point that is gone, or deletes a point that had no part in it.
    fn merge_points(&mut self) {
        let live: Vec<_> = self.live_points().collect();
        let nearby = Nearby::new(live.iter().copied());
        for (at, older) in live {
            if self.survivor(older) != older {
                continue;
            }
            let near = nearby.items(at, MERGE_DISTANCE).map(|(_, other)| *other);
            let mut twins: Vec<_> = near
                .filter(|other| *other > older && self.survivor(*other) == *other)
                .filter(|other| self.position(*other).distance(at) < MERGE_DISTANCE)
                .collect();
            twins.sort_unstable();
            let old_twin = twins.first().filter(|twin| twin.0 < self.point_by_id.len());
            if let Some(twin) = old_twin.filter(|_| !self.knows_samples) {
                if twins.len() > 1 {
                    self.risky_merges.push(at);
                } else if self.position(*twin).distance(at) >= self.tolerance {
                    self.unsure_points.insert(older);
                }
            }
            for newer in twins {
                let kept = self.survivor(older);
                if kept != older {
                    self.broken_merges.push(at);
                }
                if self.points[kept.0].samples >= self.points[newer.0].samples {
                    self.points[newer.0].merged_into = Some(kept);
                } else {
                    self.points[kept.0].merged_into = Some(newer);
                }
            }
        }
        let survivors: Vec<_> =
            (0..self.points.len()).map(|index| self.survivor(PointIndex(index))).collect();
        let of_triangles = self.triangles.iter_mut().flat_map(|triangle| &mut triangle.corners);
        let of_zones = self.zones.values_mut().flat_map(|zone| &mut zone.corners);
        for corner in of_triangles.chain(of_zones) {
            *corner = survivors[corner.0];
        }
    }
}

impl Claims {
    fn position(&self, id: &PointId) -> Option<Point> {
        let [x, y] = self.map_points.get(id)?.position;
        Some(Point::new(x.into(), y.into()))
    }

    /// By the key that its `id` would give, else by the `id`, else by either in another case.
    fn zone_for(&self, shape: &PolygonElement) -> Option<(&str, &[PointId])> {
        let id = shape.id.as_ref()?;
        let spellings = [zone_key(id), id.to_lowercase()];
        let exact = self.zones.get_key_value(&spellings[0]).or(self.zones.get_key_value(id));
        let in_any_case =
            || self.zones.iter().find(|(key, _)| spellings.contains(&key.to_lowercase()));
        exact.or_else(in_any_case).map(|(key, zone)| (key.as_str(), &zone.corners[..]))
    }

    /// By its `id`, else by a key that holds the `id` or is held in it. The app has a third way, by
    /// place, which no shape of a composed file comes to.
    fn triangle_for(&self, shape: &PolygonElement) -> Option<(&str, &[PointId])> {
        let id = shape.id.as_ref()?;
        let in_part =
            || self.triangles.iter().find(|(key, _)| key.contains(id) || id.contains(*key));
        let (key, triangle) = self.triangles.get_key_value(id).or_else(in_part)?;
        Some((key, &triangle.vertices))
    }
}

/// Finds or makes the point for each vertex of a new polygon, preferring those that it has given
/// out before in this pass.
struct Resolver {
    first_new: PointIndex,
    stored: Nearby<PointIndex>,
    given: Nearby<PointIndex>,
    given_by_pixel: HashMap<[i64; 2], PointIndex>,
}

impl Resolver {
    fn new(location: &AppModel) -> Self {
        Self {
            first_new: PointIndex(location.points.len()),
            stored: Nearby::new(location.live_points()),
            given: Nearby::new([]),
            given_by_pixel: HashMap::default(),
        }
    }

    fn resolve(&mut self, location: &mut AppModel, at: Point) -> PointIndex {
        let pixel = [at.x.round() as i64, at.y.round() as i64];
        if let Some(point) = self.given_by_pixel.get(&pixel) {
            return *point;
        }
        let nearest = |among: &Nearby<PointIndex>| {
            let (distance, point) = among.items(at, location.tolerance).next()?;
            (distance < location.tolerance).then_some(*point)
        };
        let found = nearest(&self.given).or_else(|| nearest(&self.stored));
        let point = found.unwrap_or_else(|| location.make_point(at));
        self.given.insert(location.position(point), point);
        self.given_by_pixel.insert(pixel, point);
        point
    }

    fn counts(&self, location: &AppModel) -> PointCounts {
        let new = location.points.len() - self.first_new.0;
        PointCounts { new, reused: self.given_by_pixel.len() - new }
    }
}
