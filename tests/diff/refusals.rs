//! Bad input gets a message with the place, the cause and the remedy, and nothing is written.

use serde_json::json;

use crate::floor::{Floor, edited, id};
use crate::snapshot;
use crate::support::Sandbox;

/// The message for a drawing that `apply` must refuse.
#[track_caller]
pub fn refusal(svg: impl AsRef<[u8]>, options: &str) -> String {
    let sandbox = Sandbox::new();
    let run = sandbox
        .write("edited.svg", svg)
        .run(&format!("apply edited.svg {options} --yes -o after.json"))
        .exits(2);
    assert_eq!(sandbox.list("."), ["edited.svg"]);
    run.stderr
}

fn with_manifest(edit: impl FnOnce(&mut serde_json::Value)) -> String {
    let mut floor = Floor::new();
    edit(&mut floor.manifest);
    floor.svg()
}

fn with_data_layer(layer: &str) -> String {
    let svg = edited().svg();
    format!("{}{layer}</svg>", &svg[..svg.find("<g id=\"data\">").unwrap()])
}

#[test]
fn files_that_are_no_svg() {
    let svg = Floor::new().svg();
    let files: [&[u8]; 10] = [
        b" \n",
        b"%PDF-1.6\n\xe2\xe3",
        b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
        b"PK\x03\x04",
        b"{}",
        b"floor plan",
        b"<html/>",
        b"\x1f\x8b\x08\0\0",
        &svg.as_bytes()[..300],
        b"<svg>\n<g>\n<image href='data:a\nb'/><text>\n</text>\n<text/></svg>",
    ];
    snapshot!("not_svg", files.map(|file| refusal(file, "")).concat());
}

#[test]
fn manifests_that_are_gone() {
    let layers = ["", "<g id=\"data\"/>", "<g id=\"data\"><path d=\"M0 0q5 5 9 0z\"/></g>"];
    snapshot!("missing_manifest", layers.map(|layer| refusal(with_data_layer(layer), "")).concat());
}

#[test]
fn manifests_that_are_damaged() {
    let other = with_manifest(|manifest| manifest["location"]["id"] = "other".into());
    let damaged = [
        Floor::new().svg().replace("&quot;annex&quot;,", "&quot;annex&quot;"),
        with_manifest(|manifest| manifest["mapPoints"][id("A1")]["position"] = json!([1])),
        with_manifest(|manifest| manifest["mapPoints"][id("A1")]["position"] = json!([1e300, 0])),
        with_manifest(|manifest| {
            *manifest = json!({"tapResolver": {"version": "2.1"}, "floors": []})
        }),
        with_manifest(|manifest| {
            _ = manifest["mapPoints"].as_object_mut().unwrap().remove(&id("A3"))
        }),
        with_manifest(|manifest| manifest["zones"]["store"]["corners"] = json!([id("S1")])),
        Floor::new().svg().replace("</svg>", &other[other.find("<g id=\"data\">").unwrap()..]),
    ];
    snapshot!("damaged_manifest", damaged.map(|svg| refusal(svg, "")).concat());
}

#[test]
fn a_later_minor_version_is_read() {
    assert!(
        crate::floor::plan(with_manifest(
            |manifest| manifest["tapResolver"]["version"] = "1.7".into()
        ))
        .changes()
        .is_empty()
    );
}

#[test]
fn options_that_do_not_fit() {
    let unscaled = with_manifest(|manifest| {
        _ = manifest["location"].as_object_mut().unwrap().remove("pixelsPerMeter")
    });
    let messages = [
        refusal(&unscaled, ""),
        refusal(&unscaled, "--pixels-per-meter 0"),
        refusal(&unscaled, "--threshold 5"),
        refusal(with_data_layer(""), "--first-import"),
        refusal(Floor::new().svg(), "--state nowhere.json"),
    ];
    snapshot!("unfit_options", messages.concat());
}

#[test]
fn a_map_without_a_scale_is_measured_in_pixels_or_by_the_option() {
    let mut floor = Floor::new();
    floor.drag("B2", [40.0, 0.0]).manifest["location"]
        .as_object_mut()
        .unwrap()
        .remove("pixelsPerMeter");
    let sandbox = Sandbox::new();
    sandbox.write("e.svg", floor.svg());
    snapshot!(
        "no_scale",
        ["--threshold 20px", "--pixels-per-meter 10"]
            .map(|option| sandbox.run(&format!("plan e.svg {option}")).to_string())
            .concat()
    );
}

#[test]
fn a_lost_manifest_is_made_up_for() {
    let sandbox = Sandbox::new();
    sandbox
        .write("e.svg", with_data_layer(""))
        .write("export.svg", Floor::new().svg())
        .write("s.json", Floor::new().manifest.to_string());
    let expected = crate::floor::changes(&edited().plan());
    assert_eq!(
        sandbox.run("plan e.svg --base export.svg --format json").json()["changes"],
        expected
    );
    let from_state = sandbox.run("plan e.svg --state s.json --format json").json();
    assert_eq!(
        (&from_state["changes"], from_state["notices"][0]["code"].as_str()),
        (&expected, Some("snapshot-from-state"))
    );
    snapshot!(
        "first_import",
        sandbox.run(
            "apply e.svg --first-import --pixels-per-meter 40 --location annex --yes -o first.svg"
        )
    );
    assert_eq!(sandbox.run("plan first.svg --exit-code").status, 0);
}

#[test]
fn the_base_wins_over_a_damaged_manifest_but_the_state_does_not() {
    let sandbox = Sandbox::new();
    sandbox
        .write("e.svg", edited().svg().replace("&quot;annex&quot;,", ""))
        .write("s.json", Floor::new().manifest.to_string());
    assert_eq!(
        [
            sandbox.run("plan e.svg --base s.json").status,
            sandbox.run("plan e.svg --state s.json").status
        ],
        [0, 2]
    );
}

/// The floor as the app exports it once the point `S1` is deleted: Store is listed, and not drawn.
fn with_a_deleted_point() -> Floor {
    let mut floor = Floor::new();
    floor.erase("Store").manifest["mapPoints"].as_object_mut().unwrap().remove(&id("S1"));
    floor
}

#[test]
fn the_polygons_of_a_deleted_point_are_kept_with_a_warning() {
    let mut floor = with_a_deleted_point();
    let plan = floor.drag("B2", [40.0, 0.0]).plan_with(|options| options.sync_deletions = true);
    snapshot!("undrawn_polygon", plan);
    assert_eq!(floor.applied()["zones"]["store"], floor.manifest["zones"]["store"]);
}

#[test]
fn a_polygon_of_a_deleted_point_is_not_confused_with_its_namesake() {
    let mut floor = with_a_deleted_point();
    floor.zone("store-2", "Store", None, ["B2", "B3", "C3", "C2"]);
    assert_eq!(crate::floor::codes(&floor.plan()), ["undrawn-polygon"]);
}

#[test]
fn a_drawn_polygon_whose_point_the_base_lacks_blocks_the_plan() {
    let base = with_a_deleted_point().snapshot();
    let drawing = tapdiff::Drawing::from_bytes(Floor::new().svg()).unwrap();
    let plan = tapdiff::diff(&base, &drawing, &Default::default()).unwrap();
    assert_eq!(plan.apply(&base).unwrap_err().kind(), tapdiff::ErrorKind::Blocked);
}
