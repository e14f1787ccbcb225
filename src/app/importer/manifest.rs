//! A file's manifest, with the members that the app's decoder insists on, and how the importer
//! finds a shape in it.
//!
//! It is not a [`Map`]'s: it decodes only where the app's would, holds 32-bit floats, and lists
//! polygons with any number of corners.

use kurbo::Point;
use serde::{Deserialize, Serialize};

use super::zone_key;
use crate::map::{Map, PointId, Table};

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Manifest {
    tap_resolver: ListedHeader,
    location: ListedLocation,
    pub map_points: Table<PointId, ListedPoint>,
    pub triangles: Table<String, ListedTriangle>,
    pub zones: Table<String, ListedZone>,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
struct ListedHeader {
    version: String,
    exported_at: String,
    app: String,
    device: String,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
struct ListedLocation {
    id: String,
    map_dimensions: [i64; 2],
}

#[derive(Deserialize, Serialize)]
pub(super) struct ListedPoint {
    pub position: [f32; 2],
    pub roles: Vec<String>,
}

#[derive(Deserialize, Serialize)]
pub(super) struct ListedTriangle {
    pub id: String,
    pub vertices: Vec<PointId>,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct ListedZone {
    pub display_name: String,
    pub corners: Vec<PointId>,
}

/// A polygon of the manifest: its key and its points.
pub(super) type Listing<'a> = (&'a str, &'a [PointId]);

impl Manifest {
    /// One for this map's location that lists nothing yet.
    pub fn new(map: &Map) -> Self {
        Self {
            tap_resolver: ListedHeader {
                version: "1.0".into(),
                exported_at: String::new(),
                app: "tapdiff".into(),
                device: String::new(),
            },
            location: ListedLocation {
                id: map.location().into(),
                map_dimensions: map.size_in_pixels().map(|side| side as i64),
            },
            map_points: Table::default(),
            triangles: Table::default(),
            zones: Table::default(),
        }
    }

    pub fn position(&self, id: &PointId) -> Option<Point> {
        let [x, y] = self.map_points.get(id)?.position;
        Some(Point::new(x.into(), y.into()))
    }

    /// By the key that its `id` would give, else by the `id`, else by either in another case.
    pub fn zone_for(&self, id: &str) -> Option<Listing<'_>> {
        let spellings = [zone_key(id), id.to_lowercase()];
        let (key, zone) = (self.zones.get_key_value(&spellings[0]))
            .or_else(|| self.zones.get_key_value(id))
            .or_else(|| {
                self.zones.iter().find(|zone| spellings.contains(&zone.0.to_lowercase()))
            })?;
        Some((key, &zone.corners))
    }

    /// By its `id`, else by a key that holds the `id` or is held in it, else by its place. Of
    /// several that fit, the app takes any.
    pub fn triangle_for(&self, id: Option<&str>, vertices: &[Point]) -> Option<Listing<'_>> {
        let (key, triangle) = id
            .and_then(|id| self.triangle_called(id))
            .or_else(|| self.triangles.iter().find(|(_, listed)| self.is_near(listed, vertices)))?;
        Some((key, &triangle.vertices))
    }

    fn triangle_called(&self, id: &str) -> Option<(&String, &ListedTriangle)> {
        (self.triangles.get_key_value(id)).or_else(|| {
            self.triangles.iter().find(|(key, _)| key.contains(id) || id.contains(*key))
        })
    }

    fn is_near(&self, listed: &ListedTriangle, vertices: &[Point]) -> bool {
        // In pixels, for each corner. The app has this number.
        const REACH: f64 = 500.0;
        listed.vertices.len() == vertices.len()
            && listed
                .vertices
                .iter()
                .zip(vertices)
                .all(|(id, drawn)| self.position(id).is_some_and(|at| at.distance(*drawn) <= REACH))
    }
}
