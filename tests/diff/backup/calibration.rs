//! What a move clears, what `check` and `diff` see of calibration, and deleted points.

use serde_json::{Value, json};

use super::{DEFAULTS, POINTS, apply, point, records, sandbox, table};
use crate::floor::{Floor, id};
use crate::snapshot;
use crate::support::Sandbox;

const DISTORTION: &str = "consensusDistortionVectorArray";

#[test]
fn a_move_clears_the_distortion_and_outdates_the_photo() {
    let mut floor = Floor::new();
    for name in ["A1", "A3", "C1", "C3"] {
        floor.drag(name, [0.0, 40.0]);
    }
    let sandbox = sandbox(&floor, |tables| {
        for record in tables[POINTS].as_array_mut().unwrap() {
            record[DISTORTION] = json!([2, 0, 0]);
        }
        // How far south of its point each photo was taken. C3 has none.
        for (name, south) in [("A1", Some(0.0)), ("A3", Some(39.0)), ("C1", None), ("B2", None)] {
            let record = point(&mut tables[POINTS], name);
            (record["photoFilename"], record["photoOutdated"]) = ("photo.jpg".into(), false.into());
            if let Some(south) = south {
                record["photoCapturedAtPositionX"] = record["x"].clone();
                record["photoCapturedAtPositionY"] = (record["y"].as_f64().unwrap() + south).into();
            }
        }
    });
    apply(&sandbox, "e.svg --state b.tapmap -o new.tapmap").exits(0);
    let mut points = records(&sandbox.read("new.tapmap"), POINTS);
    let outcome = ["A1", "A3", "C1", "C3", "B2"].map(|name| {
        let record = point(&mut points, name);
        (name, record.get(DISTORTION).is_some(), record["photoOutdated"].as_bool())
    });
    let expected = [
        ("A1", false, Some(true)),
        ("A3", false, Some(false)),
        ("C1", false, Some(true)),
        ("C3", false, None),
        ("B2", true, Some(false)),
    ];
    assert_eq!(outcome, expected);
}

#[test]
fn a_photo_is_true_again_when_its_point_returns() {
    let sandbox = sandbox(Floor::new().drag("A1", [0.0, 40.0]), |tables| {
        let record = point(&mut tables[POINTS], "A1");
        (record["photoFilename"], record["photoOutdated"]) = ("photo.jpg".into(), true.into());
        record["photoCapturedAtPositionX"] = record["x"].clone();
        record["photoCapturedAtPositionY"] = (record["y"].as_f64().unwrap() + 40.0).into();
    });
    apply(&sandbox, "e.svg --state b.tapmap -o new.tapmap").exits(0);
    let mut points = records(&sandbox.read("new.tapmap"), POINTS);
    assert_eq!(point(&mut points, "A1")["photoOutdated"], false);
}

#[test]
fn check_looks_inside_the_samples() {
    let sandbox = sandbox(&Floor::new(), |tables| {
        let samples = |tables: &mut Value, index: usize, key: &str, value: Value| {
            tables[POINTS][index]["arPositionHistory"][0][key] = value;
        };
        samples(tables, 0, "positionArray", json!([1, 2]));
        samples(tables, 1, "sourceType", "guess".into());
        samples(tables, 2, "timestamp", "2026-01-05T08:00:00Z".into());
        tables[POINTS][3]["arPositionHistory"][0].as_object_mut().unwrap().remove("sessionID");
    });
    snapshot!("undecodable_samples", sandbox.run("check b.tapmap").exits(1));
}

#[test]
fn diff_sees_other_measurements_under_the_same_counts() {
    let measured_again = sandbox(&Floor::new(), |tables| {
        point(&mut tables[POINTS], "A1")["bakedCanonicalPositionArray"][0] = 1.5.into();
        point(&mut tables[POINTS], "A2")["bakedConfidence"] = 0.7.into();
        point(&mut tables[POINTS], "A3")["arPositionHistory"][0]["positionArray"][2] = 3.into();
    });
    let sandbox = sandbox(&Floor::new(), |_| {});
    sandbox.write("again.tapmap", measured_again.read("b.tapmap"));
    let run = sandbox.run("diff b.tapmap again.tapmap --exit-code").exits(1);
    snapshot!("calibration_by_value", run);

    let mut state = Floor::new().state();
    sandbox.write("a.json", state.to_string());
    state["mapPoints"][id("B2")]["canonicalPosition"] = json!([7, 0, 7]);
    let report = sandbox.write("b.json", state.to_string()).run("diff a.json b.json --format json");
    assert_eq!(report.json()["differences"][0]["properties"][0]["property"], "canonicalPosition");
}

#[test]
fn the_polygons_of_a_deleted_point_survive_in_a_backup() {
    let mut floor = Floor::new();
    let sandbox = sandbox(floor.drag("A1", [-40.0, 0.0]), |tables| {
        tables[POINTS].as_array_mut().unwrap().retain(|record| record["id"] != id("C3"));
    });
    apply(&sandbox, "e.svg --state b.tapmap -o new.tapmap").exits(0);
    let [old, new] = ["b.tapmap", "new.tapmap"].map(|name| sandbox.read(name));
    assert_eq!(table(&new, DEFAULTS, "triangles_v1"), table(&old, DEFAULTS, "triangles_v1"));
    assert_eq!(point(&mut records(&new, POINTS), "A1")["x"], 160.0);
}

#[test]
fn the_polygons_of_a_deleted_point_survive_in_a_json_state() {
    let (sandbox, mut floor) = (Sandbox::new(), Floor::new());
    let mut state = floor.state();
    state["mapPoints"].as_object_mut().unwrap().remove(&id("C3"));
    sandbox.write("e.svg", floor.drag("A1", [-40.0, 0.0]).svg()).write("s.json", state.to_string());
    apply(&sandbox, "e.svg --state s.json -o new.json").exits(0);
    let new: Value = serde_json::from_str(&sandbox.text("new.json")).unwrap();
    assert_eq!([&new["triangles"], &new["zones"]], [&state["triangles"], &state["zones"]]);
    assert_eq!(new["mapPoints"][id("A1")]["position"][0], 160.0);
    let findings = sandbox.run("check new.json --format json").exits(0).findings();
    assert_eq!(findings, ["warning dangling-point"; 2]);

    let map = tapdiff::Map::open(sandbox.path("new.json")).unwrap();
    assert!(map.polygons().all(|(_, polygon)| !polygon.points().contains(&id("C3")[..].into())));
}
