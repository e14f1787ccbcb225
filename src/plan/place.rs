//! Says where a position is, by the zones and the named points around it.

use std::cell::OnceCell;
use std::fmt;
use std::sync::Arc;

use geo::{Area, Contains};
use kurbo::Point;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::map::geometry::{JITTER, bounds, edges, geo_coord, geo_polygon};
use crate::map::spatial::{Boxes, Nearby};
use crate::map::{Map, PolygonKind};

/// Where a change is, in names that people know.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Place {
    /// The name of the zone that it is in, or of the nearest one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub zone: Option<Arc<str>>,
    /// Whether it is in that zone, or on its outline.
    #[serde(default)]
    pub is_inside: bool,
    /// The name of a point that is nearer than any zone.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub point: Option<Arc<str>>,
}

impl Place {
    pub fn inside(zone: Arc<str>) -> Self {
        Self { zone: Some(zone), is_inside: true, point: None }
    }

    pub fn is_unknown(&self) -> bool {
        self.zone.is_none() && self.point.is_none()
    }
}

/// ` in Hall` or ` near Pillar`, with its space, to follow a noun. Nothing if it is unknown.
impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.point, &self.zone) {
            (None, Some(zone)) if self.is_inside => write!(f, " in {zone}"),
            (Some(name), _) | (None, Some(name)) => write!(f, " near {name}"),
            (None, None) => Ok(()),
        }
    }
}

struct ZoneOutline {
    name: Arc<str>,
    outline: geo::Polygon,
}

/// A map's zones and named points. They are indexed when the first position is located.
pub(crate) struct Landmarks<'a> {
    pub map: &'a Map,
    index: OnceCell<LandmarkIndex>,
}

impl<'a> Landmarks<'a> {
    pub fn of(map: &'a Map) -> Self {
        Self { map, index: OnceCell::new() }
    }

    pub fn locate(&self, position: Point) -> Place {
        self.index.get_or_init(|| LandmarkIndex::of(self.map)).locate(position)
    }
}

struct LandmarkIndex {
    zones: Boxes<ZoneOutline>,
    walls: RTree<GeomWithData<Line<[f64; 2]>, Arc<str>>>,
    points: Nearby<Arc<str>>,
    /// How far "near" goes, in pixels.
    reach: f64,
}

impl LandmarkIndex {
    fn of(map: &Map) -> Self {
        // About the width of a room. A map with no scale is taken to be ten rooms wide.
        const NEAR_METERS: f64 = 10.0;
        const ROOMS_ACROSS: f64 = 10.0;
        let (mut zones, mut walls) = (Vec::new(), Vec::new());
        for (id, zone) in map.of_kind(PolygonKind::Zone) {
            let (name, ring) = (Arc::<str>::from(zone.label(id)), map.ring(zone));
            for (a, b) in edges(&ring).filter(|(a, b)| a != b) {
                walls.push(GeomWithData::new(Line::new([a.x, a.y], [b.x, b.y]), name.clone()));
            }
            zones.push((bounds(&ring), ZoneOutline { name, outline: geo_polygon(&ring) }));
        }
        let named =
            map.points().filter_map(|(_, point)| Some((point.position, point.name()?.into())));
        let reach = match map.scale() {
            Some(scale) => scale.pixels_per_meter() * NEAR_METERS,
            None => map.size().max_side() / ROOMS_ACROSS,
        };
        Self {
            zones: Boxes::new(zones),
            walls: RTree::bulk_load(walls),
            points: Nearby::new(named),
            reach,
        }
    }

    fn locate(&self, position: Point) -> Place {
        // Zones may be stacked by the thousand.
        const MAX_COMPARED: usize = 16;
        let at = [position.x, position.y];
        let around = self.zones.at(position).take(MAX_COMPARED);
        let smallest = around
            .filter(|zone| zone.outline.contains(&geo_coord(position)))
            .min_by(|a, b| a.outline.unsigned_area().total_cmp(&b.outline.unsigned_area()));
        if let Some(zone) = smallest {
            return Place::inside(zone.name.clone());
        }
        let nearest_wall = self.walls.nearest_neighbor(at).and_then(|wall| {
            let [x, y] = wall.geom().nearest_point(&at);
            let distance = position.distance(Point::new(x, y));
            (distance <= self.reach).then_some((distance, &wall.data))
        });
        let reach = match nearest_wall {
            Some((distance, zone)) if distance <= JITTER => return Place::inside(zone.clone()),
            Some((distance, _)) => distance - JITTER,
            None => self.reach,
        };
        let point = self.points.items(position, reach).next().map(|(_, name)| name.clone());
        Place { zone: nearest_wall.map(|(_, name)| name.clone()), is_inside: false, point }
    }
}
