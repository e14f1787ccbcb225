//! Holds the model and the readers to what the app's own code wrote.
//!
//! The recordings are no part of the project. `TAPDIFF_RECORDINGS` names their folder:
//!
//! ```text
//! TAPDIFF_RECORDINGS=FOLDER cargo test --lib recordings -- --ignored
//! ```
//!
//! The model holds no roles, locks, recorded positions, memberships or colours, so an import is not
//! compared in those.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use kurbo::Point;
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::{Map as Object, json};

use super::{AppModel, Import, PointHandle};
use crate::base::text::composed;
use crate::map::{Map, PolygonKind};
use crate::svg::Drawing;

/// One import.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Recording {
    before: Stores,
    svg: String,
    switches: Switches,
    #[serde(flatten)]
    outcome: Outcome,
    /// The app takes the keys of a table in any order, so other runs can end otherwise.
    #[serde(default)]
    or_else: Vec<Outcome>,
}

#[derive(Deserialize)]
struct Switches {
    triangles: bool,
    zones: bool,
}

#[derive(Deserialize)]
struct Outcome {
    after: Stores,
    alert: String,
}

/// A location as the app stores it. What an import made has an id that starts with `new-`.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Stores {
    location: String,
    size: [f64; 2],
    pixels_per_meter: f64,
    points: Vec<PointRecord>,
    triangles: Vec<TriangleRecord>,
    zones: Vec<ZoneRecord>,
    groups: Vec<GroupRecord>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct PointRecord {
    id: String,
    x: f64,
    y: f64,
    name: Option<String>,
    roles: BTreeSet<String>,
    #[serde(default)]
    baked_sample_count: u64,
    #[serde(default)]
    ar_position_history: Vec<IgnoredAny>,
    baked_canonical_position_array: Option<IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct TriangleRecord {
    id: String,
    display_name: Option<String>,
    #[serde(rename = "vertexIDs")]
    corners: Vec<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct ZoneRecord {
    id: String,
    display_name: String,
    #[serde(rename = "groupID")]
    group: Option<String>,
    #[serde(rename = "cornerMapPointIDs")]
    corners: Vec<String>,
}

#[derive(Deserialize)]
struct GroupRecord {
    id: String,
}

fn folder() -> PathBuf {
    let folder = std::env::var_os("TAPDIFF_RECORDINGS");
    folder.expect("TAPDIFF_RECORDINGS must name the folder of the recordings").into()
}

fn read<T: DeserializeOwned>(path: &Path) -> T {
    let text = std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{path:?}: {error}"));
    serde_json::from_str(&text).unwrap_or_else(|error| panic!("{path:?}: {error}"))
}

impl Stores {
    fn to_map(&self) -> Map {
        let (mut points, mut triangles, mut zones) = (Object::new(), Object::new(), Object::new());
        for PointRecord { id, x, y, baked_sample_count, .. } in &self.points {
            let point = json!({"position": [x, y], "canonicalSampleCount": baked_sample_count});
            points.insert(id.clone(), point);
        }
        for TriangleRecord { id, display_name, corners } in &self.triangles {
            let triangle = json!({"id": id, "displayName": display_name, "vertices": corners});
            triangles.insert(format!("tri-{id}"), triangle);
        }
        for ZoneRecord { id, display_name, group, corners } in &self.zones {
            let zone = json!({"displayName": display_name, "groupID": group, "corners": corners});
            zones.insert(id.clone(), zone);
        }
        let state = json!({
            "tapResolver": {"version": "1.0"},
            "location": {
                "id": self.location,
                "mapDimensions": self.size,
                "pixelsPerMeter": self.pixels_per_meter,
            },
            "mapPoints": points,
            "triangles": triangles,
            "zones": zones,
        });
        Map::from_json(&state.to_string()).unwrap()
    }

    /// A corner on a point that is gone is only its id.
    fn describe(&self, id: &str) -> String {
        let Some(point) = self.points.iter().find(|point| point.id == id) else { return id.into() };
        let id = if id.starts_with("new-") { "new" } else { id };
        describe_point(id, Point::new(point.x, point.y), point.baked_sample_count)
    }

    fn lines(&self) -> Vec<String> {
        let mut lines: Vec<_> = self.points.iter().map(|point| self.describe(&point.id)).collect();
        for TriangleRecord { id, display_name, corners } in &self.triangles {
            let id = if id.starts_with("new-") { "new".into() } else { format!("tri-{id}") };
            let corners: Vec<_> = corners.iter().map(|id| self.describe(id)).collect();
            lines.push(format!("triangle {id} {display_name:?} {corners:?}"));
        }
        for ZoneRecord { id, display_name, group, corners } in &self.zones {
            let corners: Vec<_> = corners.iter().map(|id| self.describe(id)).collect();
            lines.push(format!("zone {} {display_name:?} {group:?} {corners:?}", composed(id)));
        }
        lines.extend(self.groups.iter().map(|group| format!("group {}", group.id)));
        lines.sort();
        lines
    }
}

fn describe_point(id: &str, at: Point, samples: u64) -> String {
    format!("{id} at {at} with {samples}")
}

/// Like those of [`Stores`].
impl AppModel {
    fn describe(&self, point: PointHandle) -> String {
        let old = self.point_by_id.iter().find(|(_, index)| **index == point);
        let id = old.map_or("new", |(id, _)| id.as_str());
        if !self.is_live(point) {
            return id.into();
        }
        describe_point(id, self.position(point), self.samples(point).unwrap())
    }

    fn lines(&self) -> Vec<String> {
        let mut lines: Vec<_> = self.live_points().map(|(_, point)| self.describe(point)).collect();
        for triangle in &self.triangles {
            let id = triangle.id.as_ref().map_or("new", |id| id.key());
            let corners: Vec<_> = triangle.corners.iter().map(|at| self.describe(*at)).collect();
            lines.push(format!("triangle {id} {:?} {corners:?}", triangle.name));
        }
        for (key, zone) in &self.zones {
            let corners: Vec<_> = zone.corners.iter().map(|at| self.describe(*at)).collect();
            lines.push(format!("zone {key} {:?} {:?} {corners:?}", zone.name, zone.group));
        }
        lines.extend(self.groups.iter().map(|id| format!("group {id}")));
        lines.sort();
        lines
    }
}

impl Outcome {
    fn lines(&self) -> Vec<String> {
        [self.after.lines(), vec![format!("Import Complete\n{}", self.alert)]].concat()
    }
}

/// How the model differs from the app in one import, if it does.
fn difference(recording: Recording) -> Option<String> {
    let Recording { before, svg, switches: Switches { triangles, zones }, outcome, or_else } =
        recording;
    let mut model = AppModel::new(&before.to_map());
    // A map shows no group that is empty.
    model.groups.extend(before.groups.into_iter().map(|group| group.id));
    let answer = model.import(&Import { svg, triangles, zones, contents: Default::default() });
    let found = [model.lines(), vec![answer.alert()]].concat();
    if or_else.iter().chain([&outcome]).any(|allowed| allowed.lines() == found) {
        return None;
    }
    Some(format!("the app has {:#?}\nand the model {found:#?}", outcome.lines()))
}

#[test]
#[ignore = "needs the recordings"]
fn the_model_does_what_the_app_did() {
    let imports = folder().join("imports");
    let entries = imports.read_dir().unwrap_or_else(|error| panic!("{imports:?}: {error}"));
    let files: BTreeSet<_> = entries.map(|entry| entry.unwrap().path()).collect();
    assert!(!files.is_empty(), "{imports:?} is empty");
    let mut failed = Vec::new();
    for file in &files {
        if let Some(difference) = difference(read(file)) {
            println!("{}: {difference}", file.display());
            failed.push(file);
        }
    }
    println!("{} of {} imports are as recorded", files.len() - failed.len(), files.len());
    assert!(failed.is_empty(), "the model differs from the app in {failed:#?}");
}

/// Compares all that both an export and a backup hold. An export has it in 32-bit floats.
#[track_caller]
fn assert_shows(map: &Map, stores: &Stores) {
    assert_eq!((map.location(), map.size_in_pixels()), (stores.location.as_str(), stores.size));
    assert_eq!(map.pixels_per_meter().unwrap() as f32, stores.pixels_per_meter as f32);
    assert_eq!(map.points().len(), stores.points.len());
    for stored in &stores.points {
        let point = map.point(&stored.id.as_str().into()).unwrap();
        assert_eq!(point.position().map(|x| x as f32), [stored.x as f32, stored.y as f32]);
        assert_eq!(point.name(), stored.name.as_deref());
        let roles: BTreeSet<_> = point.roles.iter().map(|role| role.as_str().to_owned()).collect();
        assert_eq!(roles, stored.roles);
    }
    assert_eq!(map.of_kind(PolygonKind::Triangle).count(), stores.triangles.len());
    for stored in &stores.triangles {
        let mut triangles = map.polygons().map(|(_, polygon)| polygon);
        let triangle = triangles.find(|triangle| triangle.uuid() == Some(&stored.id)).unwrap();
        assert_eq!(triangle.name(), stored.display_name.as_deref());
        assert_eq!(json!(triangle.points()), json!(stored.corners));
    }
}

#[test]
#[ignore = "needs the recordings"]
fn the_exports_are_read_as_the_app_has_them() {
    for (export, state) in [
        ("export-default.svg", "backup-state.json"),
        ("export-plain-with-mesh.svg", "backup-state.json"),
        ("export-malformed-names.svg", "export-malformed-names-state.json"),
    ] {
        println!("{export}");
        let drawing = Drawing::open(folder().join(export)).unwrap();
        let (map, stores) = (drawing.snapshot().unwrap(), read(&folder().join(state)));
        assert_shows(map, &stores);
        assert_eq!(map.of_kind(PolygonKind::Zone).count(), stores.zones.len());
        for stored in &stores.zones {
            let zone = map.polygon(&crate::PolygonId::new(PolygonKind::Zone, &stored.id)).unwrap();
            assert_eq!(zone.name(), Some(stored.display_name.as_str()));
            assert_eq!(zone.group(), stored.group.as_deref());
            assert_eq!(json!(zone.points()), json!(stored.corners));
        }
        // The shapes are read rightly if they show no edit, and none is missed.
        let options = crate::Options { sync_deletions: true, ..Default::default() };
        let plan = crate::diff(map, &drawing, &options).unwrap();
        assert!(plan.changes().is_empty(), "{}", plan.to_json());
    }
}

#[cfg(feature = "tapmap")]
#[test]
#[ignore = "needs the recordings"]
fn the_backup_and_the_survey_are_read_as_the_app_has_them() {
    use crate::state::State;
    use crate::state::backup::Survey;

    let stores: Stores = read(&folder().join("backup-state.json"));
    let mut state = State::open(folder().join("backup.tapmap"), None).unwrap();
    let map = state.map();
    assert_shows(map, &stores);
    assert!(AppModel::new(map).knows_order);
    for ((id, point), stored) in map.points().zip(&stores.points) {
        assert_eq!((id.as_str(), point.position()), (stored.id.as_str(), [stored.x, stored.y]));
        let calibration = crate::Calibration {
            samples: stored.baked_sample_count,
            recorded_positions: stored.ar_position_history.len(),
            has_canonical_position: stored.baked_canonical_position_array.is_some(),
        };
        assert_eq!(map.calibration(point), Some(calibration));
    }
    assert!(state.has_floor_plan() && !state.has_surveys());

    let file = folder().join("survey.mapsurvey");
    let (survey, written) = (Survey::open(&file).unwrap(), read::<serde_json::Value>(&file));
    assert_eq!(survey.location(), stores.location);
    assert_eq!(survey.exported_at(), written["exportedAt"].as_str());
    assert_eq!(Some(survey.points()), written["surveyPoints"].as_array().map(Vec::len));
    state.add_surveys(&survey).unwrap();
    assert!(state.has_surveys());
}
