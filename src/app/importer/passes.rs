//! What the importer does with a file, step for step as in the app's `SVGImporter.swift`.

use foldhash::HashMap;
use kurbo::Point;

use super::manifest::{Listing, Manifest};
use super::mesh::TriangleLookup;
use super::model::{AppModel, PointHandle, StoredTriangle, StoredZone, TriangleHandle};
use super::parsers::{ParsedFile, RawTriangle, RawZone};
use super::{Import, is_triangle_name, zone_key};
use crate::base::text::composed;
use crate::map::spatial::Nearby;
use crate::map::{PointId, PolygonKind, Table};

// The app's own numbers, in pixels.
/// A new triangle with less area than this is skipped.
const MIN_AREA: f64 = 0.5;
/// Vertices that are nearer to each other than this agree on where their point goes.
const AGREEMENT: f64 = 1.0;

/// What the app reports of an import.
#[derive(Default)]
pub(in crate::app) struct ImportResult {
    pub triangles: Option<TrianglesResult>,
    pub zones: Option<ZonesResult>,
}

#[derive(Default)]
pub(in crate::app) struct TrianglesResult {
    /// The pass did nothing if there is one.
    pub(super) error: Option<ImportError>,
    /// How many of the shapes that the manifest lists are triangles of the location.
    pub(super) found: usize,
    /// What became of each shape that the manifest does not list.
    pub unlisted: Vec<Result<TriangleHandle, Skip>>,
    pub(super) points: PointCounts,
}

#[derive(Default)]
pub(in crate::app) struct ZonesResult {
    /// They do not stop the pass.
    pub(super) errors: Vec<ImportError>,
    pub(super) created: usize,
    pub(super) groups: usize,
    pub(super) points: PointCounts,
}

/// What the app calls an error.
pub(super) enum ImportError {
    Xml(roxmltree::Error),
    NoTriangles,
    NoZones,
    /// The `id` and the number of corners of a zone that has not four.
    Misshapen(String, usize),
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
    Overlaps(TriangleHandle),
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
        let file = ParsedFile::read(&import.svg);
        let triangles = import.triangles.then(|| self.triangles_pass(&file));
        let zones = import.zones.then(|| self.zones_pass(&file));
        ImportResult { triangles, zones }
    }

    fn triangles_pass(&mut self, file: &ParsedFile) -> TrianglesResult {
        if file.xml_error.is_some() || file.triangles.is_empty() {
            let error = file.xml_error.clone().map_or(ImportError::NoTriangles, ImportError::Xml);
            return TrianglesResult { error: Some(error), ..TrianglesResult::default() };
        }
        let manifest = file.manifest.as_ref();
        if let Some(manifest) = manifest {
            let shapes = file.triangles.iter().filter_map(|RawTriangle { id, vertices }| {
                Some((&vertices[..], manifest.triangle_for(id.as_deref(), vertices)?))
            });
            self.apply(self.differences(manifest, PolygonKind::Triangle, shapes));
        }
        let (mut found, mut unlisted) = (0, Vec::new());
        for shape in &file.triangles {
            if let Some((manifest, id)) = manifest.zip(shape.id.as_ref())
                && manifest.triangles.contains_key(id)
            {
                found += usize::from(self.triangle_by_id.contains_key(id));
            } else {
                unlisted.push(shape);
            }
        }
        self.merge_points();

        let (mut resolver, mut mesh) = (Resolver::new(self), TriangleLookup::new(self));
        let make = |shape| self.make_triangle(shape, &mut resolver, &mut mesh);
        let unlisted = unlisted.into_iter().map(make).collect();
        TrianglesResult { error: None, found, unlisted, points: resolver.counts(self) }
    }

    fn make_triangle(
        &mut self,
        shape: &RawTriangle,
        resolver: &mut Resolver,
        mesh: &mut TriangleLookup,
    ) -> Result<TriangleHandle, Skip> {
        let [a, b, c] = shape.vertices;
        let corners = [a, b, c].map(|vertex| resolver.resolve(self, vertex)).to_vec();
        for corner in &corners {
            if self.unsure_points.remove(corner) {
                self.risky_merges.push(self.position(*corner));
            }
        }
        if (b - a).cross(c - a).abs() / 2.0 < MIN_AREA {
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
        let index = TriangleHandle(self.triangles.len());
        self.triangles.push(StoredTriangle { id: None, name, corners });
        mesh.insert(self, index);
        Ok(index)
    }

    fn zones_pass(&mut self, file: &ParsedFile) -> ZonesResult {
        let mut answer = ZonesResult::default();
        for (id, corners) in &file.zones.misshapen {
            answer.errors.push(ImportError::Misshapen(id.clone(), *corners));
        }
        answer.errors.extend(file.xml_error.clone().map(ImportError::Xml));
        if file.zones.shapes.is_empty() {
            answer.errors.push(ImportError::NoZones);
            return answer;
        }
        if let Some(manifest) = &file.manifest {
            let shapes = (file.zones.shapes.iter())
                .filter_map(|shape| Some((&shape.corners[..], manifest.zone_for(&shape.id)?)));
            self.apply(self.differences(manifest, PolygonKind::Zone, shapes));
        }
        for group in file.zones.groups.keys() {
            answer.groups += usize::from(self.groups.insert(composed(group).into()));
        }
        let mut resolver = Resolver::new(self);
        for RawZone { id, group, corners } in &file.zones.shapes {
            let key = zone_key(id);
            if corners.len() == 4 && !self.zones.contains_key(&key) {
                let corners = corners.iter().map(|at| resolver.resolve(self, *at)).collect();
                let zone = StoredZone { name: id.clone(), group: Some(group.clone()), corners };
                self.add_zone(&key, zone);
                answer.created += 1;
            }
        }
        ZonesResult { points: resolver.counts(self), ..answer }
    }

    /// Compares each shape with the polygon that the manifest lists for it, vertex by index.
    fn differences<'a>(
        &self,
        manifest: &'a Manifest,
        kind: PolygonKind,
        shapes: impl Iterator<Item = (&'a [Point], Listing<'a>)>,
    ) -> VertexDiffs<'a> {
        let mut differences = VertexDiffs::default();
        for (vertices, (polygon, points)) in shapes {
            for (id, &drawn) in points.iter().zip(vertices) {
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
            if differences.iter().all(|difference| difference.drawn.distance(first) < AGREEMENT) {
                if let Some(point) = old.map(|old| &mut self.points[old.0]) {
                    (point.position, point.samples) = (first, Some(0));
                }
                continue;
            }
            // A polygon can be taken off a point that is gone.
            let old = old.or(self.deleted_by_id.get(id).copied());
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

    fn corners_mut(&mut self, kind: PolygonKind, id: &str) -> Option<&mut [PointHandle]> {
        Some(match kind {
            PolygonKind::Zone => &mut self.zones.get_mut(&*composed(id))?.corners,
            PolygonKind::Triangle => &mut self.triangles[self.triangle_by_id.get(id)?.0].corners,
        })
    }
}

/// Finds or makes the point for each vertex of a new polygon, preferring those that it has given
/// out before in this pass.
struct Resolver {
    first_new: PointHandle,
    stored: Nearby<PointHandle>,
    given: Nearby<PointHandle>,
    given_by_pixel: HashMap<[i64; 2], PointHandle>,
}

impl Resolver {
    fn new(model: &AppModel) -> Self {
        Self {
            first_new: PointHandle(model.points.len()),
            stored: Nearby::new(model.live_points()),
            given: Nearby::new([]),
            given_by_pixel: HashMap::default(),
        }
    }

    fn resolve(&mut self, model: &mut AppModel, at: Point) -> PointHandle {
        let pixel = [at.x.round() as i64, at.y.round() as i64];
        if let Some(point) = self.given_by_pixel.get(&pixel) {
            return *point;
        }
        let found = nearest(&self.given, at, model).or_else(|| nearest(&self.stored, at, model));
        let point = found.unwrap_or_else(|| model.make_point(at));
        self.given.insert(model.position(point), point);
        self.given_by_pixel.insert(pixel, point);
        point
    }

    fn counts(&self, model: &AppModel) -> PointCounts {
        let new = model.points.len() - self.first_new.0;
        PointCounts { new, reused: self.given_by_pixel.len() - new }
    }
}

fn nearest(among: &Nearby<PointHandle>, at: Point, model: &AppModel) -> Option<PointHandle> {
    let (distance, point) = among.items(at, model.tolerance).next()?;
    (distance < model.tolerance).then_some(*point)
}
