//! `convert STATE -o floor.apt` and `-o floor.geojson`.

use serde_json::{Value, json};

use crate::support::{Sandbox, fixture, unzip, zip};

/// A sandbox with the fixture as `floor.json`, after `change`.
fn floor(change: impl FnOnce(&mut Value)) -> Sandbox {
    let mut state =
        serde_json::from_slice(&std::fs::read(fixture("apt/floor.json")).unwrap()).unwrap();
    change(&mut state);
    let sandbox = Sandbox::new();
    sandbox.write("floor.json", state.to_string());
    sandbox
}

#[test]
fn the_archive_is_sound_reproducible_and_holds_what_the_geojson_does() {
    let sandbox = floor(|_| {});
    let convert = |output: &str| {
        let arguments =
            format!("convert floor.json -o {output} --origin -122.4,37.8 --bearing -30");
        sandbox
            .run_with(&arguments, |command| _ = command.env("SOURCE_DATE_EPOCH", "1700000000"))
            .exits(0)
    };
    let [run, ..] = ["a.apt", "b.apt", "direct.geojson"].map(convert);
    assert_eq!(sandbox.read("a.apt"), sandbox.read("b.apt"));
    sandbox.run("check --strict a.apt").exits(0);
    sandbox.run("convert a.apt -o through.geojson").exits(0);
    assert_eq!(sandbox.text("through.geojson"), sandbox.text("direct.geojson"));

    let texts =
        unzip(&sandbox.read("a.apt")).into_iter().filter(|(name, _)| !name.starts_with("layers/"));
    let texts: String = texts
        .map(|(name, bytes)| format!("\n# {name}\n{}", String::from_utf8(bytes).unwrap()))
        .collect();
    let texts = texts.replace(env!("CARGO_PKG_VERSION"), "VERSION");
    snapshot!("floor", format!("{run}\n{}{texts}", sandbox.text("direct.geojson")));
}

#[test]
fn the_floor_is_scaled_and_turned_about_its_corner() {
    // On the equator, a degree is 111,319.491 m east and 110,574.276 m north.
    let far_corner = |options: &str| {
        let sandbox = floor(|_| {});
        sandbox.run(&format!("convert floor.json -o a.geojson --origin 0,0 {options}")).exits(0);
        let collection: Value = serde_json::from_str(&sandbox.text("a.geojson")).unwrap();
        let features = collection["features"].as_array().unwrap();
        let corner = features
            .iter()
            .find(|it| it["properties"]["x_px"] == 500.0 && it["properties"]["y_px"] == 300.0);
        let degrees = &corner.unwrap()["geometry"]["coordinates"];
        [(0, 111_319.491), (1, 110_574.276)]
            .map(|(axis, meters)| (degrees[axis].as_f64().unwrap() * meters * 1e3).round() / 1e3)
    };
    assert_eq!(far_corner(""), [10.0, -6.0]);
    assert_eq!(far_corner("--bearing 90"), [-6.0, -10.0]);
    assert_eq!(far_corner("--pixels-per-meter 10"), [50.0, -30.0]);
}

#[test]
fn diff_names_the_features_that_moved() {
    let old = floor(|_| {});
    let new = floor(|state| {
        state["mapPoints"]["A0000000-0000-4000-8000-000000000001"]["position"] = json!([30, 40])
    });
    old.write("moved.json", new.read("floor.json"));
    for name in ["floor", "moved"] {
        let arguments = format!("convert {name}.json -o {name}.apt --origin 10.4,63.4");
        old.run_with(&arguments, |command| _ = command.env("SOURCE_DATE_EPOCH", "0")).exits(0);
    }
    snapshot!("floor_diff", old.run("diff floor.apt moved.apt").exits(0));
}

#[test]
fn long_text_is_cut_at_a_character_and_empty_layers_are_left_out() {
    let sandbox = floor(|state| {
        state["zones"]["cafe"]["displayName"] = "語".repeat(100).into();
        state["triangles"] = json!({});
    });
    let report =
        sandbox.run("convert floor.json -o a.apt --origin 0,0 --format json").exits(0).json();
    assert_eq!(
        (&report["features"], &report["findings"][0]["code"]),
        (&json!(6), &json!("text-cut"))
    );
    sandbox.run("convert a.apt -o a.geojson").exits(0);
    assert!(sandbox.text("a.geojson").contains(&format!("\"{}\"", "語".repeat(84))));
    assert!(unzip(&sandbox.read("a.apt")).iter().all(|(name, _)| !name.contains("triangles")));
}

#[test]
fn an_impossible_placement_writes_nothing() {
    let sandbox = floor(|state| state["location"]["pixelsPerMeter"] = Value::Null);
    let runs = [
        "-o a.apt",
        "-o a.apt --origin 10",
        "-o a.apt --origin 37.8,-122.4",
        "-o a.apt --origin 0,0 --bearing nan",
        "-o a.apt --origin 0,0",
        "-o a.apt --origin 0,0 --pixels-per-meter -1",
        "-o a.apt --origin 0,0 --pixels-per-meter 0.001",
        "-o a.apt --origin 179.99999,0 --pixels-per-meter 50",
        "-o a.kml --origin 0,0 --pixels-per-meter 50",
    ];
    let runs = runs
        .map(|options| sandbox.run(&format!("convert floor.json {options}")).exits(2).to_string());
    snapshot!("floor_refused", runs.join("\n"));
    assert_eq!(sandbox.list("."), ["floor.json"]);
}

#[test]
fn an_exported_svg_gives_the_same_floor_as_its_state() {
    let sandbox = floor(|_| {});
    for command in [
        "export floor.json -o floor.svg",
        "convert floor.json -o state.geojson --origin 2,48",
        "convert floor.svg -o drawn.geojson --origin 2,48 --location annex",
    ] {
        sandbox.run(command).exits(0);
    }
    assert_eq!(sandbox.text("drawn.geojson"), sandbox.text("state.geojson"));
    sandbox.run("convert floor.svg -o other.geojson --origin 2,48 --location museum").exits(2);
}

#[test]
fn a_backup_gives_the_points_and_triangles_of_the_chosen_location() {
    let id = |number: u8| format!("A0000000-0000-4000-8000-00000000000{number}");
    let point =
        |number, x, y| json!({"id": id(number), "x": x, "y": y, "createdDate": 1, "sessions": []});
    let triangle = json!({
        "id": id(9), "vertexIDs": [id(1), id(2), id(3)], "isCalibrated": false,
        "createdAt": "2026-01-05T08:00:00Z",
    });
    let table = |rows: Value| {
        json!({
            "__data_base64": base64_simd::STANDARD.encode_to_string(rows.to_string()),
        })
    };
    let defaults = json!({
        "MapPoints_v1": table(json!([point(1, 0, 0), point(2, 100, 0), point(3, 0, 100)])),
        "triangles_v1": table(json!([triangle])),
        "MetricSquares_v1": table(json!([{"side": 100, "meters": 2, "locked": true}])),
    });
    let locations = json!([{"id": "annex", "name": "Annex"}, {"id": "tower", "name": "Tower"}]);
    let files = [
        (
            "metadata.json",
            json!({
                "format": "tapresolver.backup.v2", "exportDate": "2026-02-03T12:00:00Z",
                "totalLocations": 2, "locations": locations,
            }),
        ),
        ("annex/userdefaults.json", defaults),
        ("annex/location.json", json!({})),
        ("tower/userdefaults.json", json!({})),
        ("tower/location.json", json!({})),
    ];
    let sandbox = Sandbox::new();
    sandbox.write("b.tapmap", zip(files.map(|(name, content)| (name, content.to_string()))));
    let unchosen = sandbox.run("convert b.tapmap -o a.apt --origin 0,0").exits(2);
    assert!(unchosen.stderr.contains("--location"), "{unchosen}");
    for command in [
        "convert b.tapmap -o a.apt --origin 0,0 --location annex",
        "convert b.tapmap -o direct.geojson --origin 0,0 --location annex",
        "check --strict a.apt",
        "convert a.apt -o through.geojson",
    ] {
        sandbox.run(command).exits(0);
    }
    assert_eq!(sandbox.text("through.geojson"), sandbox.text("direct.geojson"));
    let collection: Value = serde_json::from_str(&sandbox.text("direct.geojson")).unwrap();
    let features = collection["features"].as_array().unwrap();
    let layers: Vec<_> = features.iter().map(|feature| &feature["properties"]["layer"]).collect();
    assert_eq!(layers, ["Triangles", "Points", "Points", "Points"]);
    // 100 px are 2 m, of the 111,319.491 m in a degree along the equator.
    assert_eq!(features[2]["geometry"]["coordinates"], json!([0.000017966, 0.0]));
}
