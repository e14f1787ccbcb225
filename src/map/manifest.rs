//! The manifest's JSON, in both of its spellings.

use std::borrow::Cow;

use foldhash::HashMap;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::geometry::xy;
use super::nullable::Nullable;
use super::{
    Map, Origin, Point, PointId, PointRole, Polygon, PolygonId, PolygonKind, Spelling, Table,
};
use crate::base::date::Date;
use crate::base::error::{Error, Result};
use crate::base::json::{self, Unknown};

const MAJOR_VERSION: u64 = 1;

#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[serde(rename_all = "camelCase", expecting = "an object with a `version`")]
pub(crate) struct Header {
    pub version: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub exported_at: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub app: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub device: Option<String>,
    #[serde(flatten)]
    pub unknown: Unknown,
}

impl Default for Header {
    fn default() -> Self {
        Self {
            version: format!("{MAJOR_VERSION}.0"),
            exported_at: None,
            app: None,
            device: None,
            unknown: Unknown::new(),
        }
    }
}

impl Header {
    pub fn date(&self) -> Date {
        Date::of(&self.exported_at)
    }

    /// Fills in what the app's decoder insists on.
    pub fn complete(&mut self, now: Timestamp) {
        self.exported_at.get_or_insert_with(|| now.strftime("%FT%TZ").to_string());
        self.app.get_or_insert_with(|| "tapdiff".into());
        self.device.get_or_insert_with(|| "computer".into());
    }
}

#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[serde(rename_all = "camelCase", expecting = "an object with an `id` and `mapDimensions`")]
pub(crate) struct Location {
    pub id: String,
    #[serde(with = "xy")]
    pub map_dimensions: kurbo::Point,
    #[serde(default, skip_serializing_if = "Nullable::is_absent")]
    pub pixels_per_meter: Nullable<f64>,
    #[serde(flatten)]
    pub unknown: Unknown,
}

impl Location {
    pub fn new(id: &str, size: kurbo::Size, pixels_per_meter: Option<f64>) -> Self {
        Self {
            id: id.to_owned(),
            map_dimensions: size.round().to_vec2().to_point(),
            pixels_per_meter: pixels_per_meter.into(),
            unknown: Unknown::new(),
        }
    }
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase", expecting = "a triangle: an object with `vertices`")]
struct Triangle<Id> {
    #[serde(default, skip_serializing_if = "Nullable::is_absent")]
    id: Nullable<String>,
    #[serde(default, skip_serializing_if = "Nullable::is_absent")]
    display_name: Nullable<String>,
    vertices: Vec<Id>,
    #[serde(flatten)]
    unknown: Unknown,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase", expecting = "a zone: an object with `corners`")]
struct ZoneRecord<Id> {
    #[serde(default, skip_serializing_if = "Nullable::is_absent")]
    display_name: Nullable<String>,
    #[serde(default, rename = "groupID", skip_serializing_if = "Nullable::is_absent")]
    group_id: Nullable<String>,
    corners: Vec<Id>,
    #[serde(flatten)]
    unknown: Unknown,
}

/// An id that is left where it stands in the JSON, unless it has escapes there.
#[derive(Deserialize, Eq, Hash, PartialEq)]
#[serde(transparent)]
struct IdText<'a>(#[serde(borrow)] Cow<'a, str>);

#[derive(Deserialize)]
#[serde(
    rename_all = "camelCase",
    expecting = "a manifest: an object with `tapResolver`, `location` and `mapPoints`"
)]
struct Read<'a> {
    tap_resolver: Header,
    location: Location,
    map_points: Table<PointId, Point>,
    #[serde(borrow, default)]
    triangles: Table<IdText<'a>, Triangle<IdText<'a>>>,
    #[serde(borrow, default)]
    zones: Table<IdText<'a>, ZoneRecord<IdText<'a>>>,
    #[serde(flatten)]
    unknown: Unknown,
}

pub(super) fn parse(text: &str) -> Result<Map> {
    /// A later version may have any shape, and its number is then the fault to report.
    #[derive(Deserialize)]
    #[serde(rename_all = "camelCase")]
    struct VersionOnly {
        tap_resolver: Header,
    }

    let read: Read<'_> = json::parse(text).map_err(|error| {
        let only = serde_json::from_str::<VersionOnly>(text).ok();
        only.and_then(|only| check_version(&only.tap_resolver.version).err()).unwrap_or(error)
    })?;
    check_version(&read.tap_resolver.version)?;
    let kurbo::Point { x: width, y: height } = read.location.map_dimensions;
    if width < 0.0 || height < 0.0 {
        let cause =
            format!("location.mapDimensions: expected a size, but found {width} by {height}");
        return Err(Error::invalid(cause, "Correct that value, or export the file again."));
    }

    let origin = Origin {
        spelling: spelling(&read),
        records_calibration: read.map_points.values().any(Point::mentions_calibration),
        ..Origin::default()
    };
    let known = read.map_points.keys().map(|id| (id.as_str(), id)).collect();
    let count = read.triangles.len() + read.zones.len();
    let mut polygons = Table::with_capacity_and_hasher(count, Default::default());
    for (IdText(key), Triangle { id, display_name, vertices, unknown }) in read.triangles {
        let points = point_ids(vertices, &known);
        let triangle =
            Polygon { points, name: display_name, group: Nullable::Absent, uuid: id, unknown };
        add_polygon(&mut polygons, PolygonKind::Triangle, &key, triangle)?;
    }
    for (IdText(key), ZoneRecord { display_name, group_id, corners, unknown }) in read.zones {
        let points = point_ids(corners, &known);
        let zone = Polygon {
            points,
            name: display_name,
            group: group_id,
            uuid: Nullable::Absent,
            unknown,
        };
        add_polygon(&mut polygons, PolygonKind::Zone, &key, zone)?;
    }
    let mut map = Map {
        header: read.tap_resolver,
        location: read.location,
        points: read.map_points,
        polygons,
        dangling: Table::default(),
        unknown: read.unknown,
        origin,
    };
    map.set_dangling_aside();
    Ok(map)
}

/// The ids of `known` points share their text, and so compare without reading it.
fn point_ids(texts: Vec<IdText<'_>>, known: &HashMap<&str, &PointId>) -> Vec<PointId> {
    let ids = texts.into_iter().map(|IdText(text)| match known.get(&*text) {
        Some(&id) => id.clone(),
        None => PointId::from(&*text),
    });
    ids.collect()
}

fn add_polygon(
    polygons: &mut Table<PolygonId, Polygon>,
    kind: PolygonKind,
    key: &str,
    polygon: Polygon,
) -> Result<()> {
    if polygons.insert(PolygonId::new(kind, key), polygon).is_some() {
        let cause =
            format!("two {kind}s have the key `{key}`, with its accents composed differently");
        return Err(Error::invalid(cause, "Delete one of them, or give it another key."));
    }
    Ok(())
}

fn check_version(version: &str) -> Result<()> {
    match version.split('.').next().map(str::parse::<u64>) {
        Some(Ok(major)) if major <= MAJOR_VERSION => Ok(()),
        _ => Err(Error::invalid(
            format!("expected manifest version {MAJOR_VERSION}.x, but found {version}"),
            "It comes from a newer app. Update tapdiff.",
        )),
    }
}

fn spelling(read: &Read<'_>) -> Spelling {
    let by_role =
        read.map_points.values().flat_map(|point| &point.roles).find_map(|role| match role {
            PointRole::Corner(_, spelling) => Some(*spelling),
            PointRole::Other(_) => None,
        });
    let has_nulls = || read.map_points.values().any(|point| point.name == Nullable::Null);
    by_role.unwrap_or_else(|| if has_nulls() { Spelling::Specification } else { Spelling::App })
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Written<'a> {
    tap_resolver: &'a Header,
    location: &'a Location,
    map_points: &'a Table<PointId, Point>,
    triangles: Table<&'a str, Triangle<PointId>>,
    zones: Table<&'a str, ZoneRecord<PointId>>,
    #[serde(flatten)]
    unknown: &'a Unknown,
}

impl<'a> Written<'a> {
    pub fn of(map: &'a Map) -> Self {
        let of_kind = |kind| map.listed_polygons().filter(move |(id, _)| id.kind == kind);
        let triangles = of_kind(PolygonKind::Triangle).map(|(id, triangle)| {
            let Polygon { points, name, uuid, unknown, .. } = triangle.clone();
            (id.key(), Triangle { id: uuid, display_name: name, vertices: points, unknown })
        });
        let zones = of_kind(PolygonKind::Zone).map(|(id, zone)| {
            let Polygon { points, name, group, unknown, .. } = zone.clone();
            (id.key(), ZoneRecord { display_name: name, group_id: group, corners: points, unknown })
        });
        Self {
            tap_resolver: &map.header,
            location: &map.location,
            map_points: &map.points,
            triangles: triangles.collect(),
            zones: zones.collect(),
            unknown: &map.unknown,
        }
    }

    /// The same JSON with one member of each table on a line: an editor makes an object of
    /// every line, and slows down with their number.
    pub fn lines(&self) -> Vec<String> {
        fn member((key, value): (impl Serialize, impl Serialize)) -> String {
            format!("{}: {}", json::compact(&key), json::compact(&value))
        }
        fn table(name: &str, members: impl Iterator<Item = String>) -> Vec<String> {
            enclose(format!("\"{name}\": {{"), members.map(|line| vec![line]).collect())
        }
        fn enclose(opening: String, mut blocks: Vec<Vec<String>>) -> Vec<String> {
            let all_but_last = blocks.iter_mut().rev().skip(1);
            for line in all_but_last.filter_map(|block| block.last_mut()) {
                line.push(',');
            }
            [opening].into_iter().chain(blocks.into_iter().flatten()).chain(["}".into()]).collect()
        }

        let mut blocks = vec![
            vec![member(("tapResolver", self.tap_resolver))],
            vec![member(("location", self.location))],
            table("mapPoints", self.map_points.iter().map(member)),
            table("triangles", self.triangles.iter().map(member)),
            table("zones", self.zones.iter().map(member)),
        ];
        blocks.extend(self.unknown.iter().map(|unknown| vec![member(unknown)]));
        enclose("{".into(), blocks)
    }
}
