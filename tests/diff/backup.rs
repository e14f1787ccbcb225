//! `.tapmap` backups.

mod calibration;
mod library;
mod surveys;

use serde_json::{Value, json};

use crate::floor::{Floor, at, edited, id};
use crate::snapshot;
use crate::support::{Run, Sandbox, fixture, unzip, zip};

const POINTS: &str = "MapPoints_v1";
const DEFAULTS: &str = "annex/userdefaults.json";
/// More digits than a double holds, so that any parsing and printing would alter it.
const EXACT: &str = "0.1000000000000000055511151231257827";

fn sample() -> Value {
    json!({
        "id": id("A1"), "sessionID": id("A2"), "timestamp": 790_000_000,
        "sourceType": "calibration", "confidenceScore": 0.9, "positionArray": [1, 0, 2],
    })
}

/// The floor's tables as the app stores them.
fn tables(floor: &Floor) -> Value {
    let state = floor.state();
    let points = state["mapPoints"].as_object().unwrap().iter().map(|(id, point)| {
        json!({
            "id": id, "x": point["position"][0], "y": point["position"][1], "name": point["name"],
            "createdDate": 790_000_000.25, "sessions": [], "roles": point["roles"],
            "triangleMemberships": point["triangleMemberships"], "later": "EXACT",
            "arPositionHistory": [sample()], "bakedCanonicalPositionArray": [1, 0, 2],
            "bakedConfidence": 0.5, "bakedSampleCount": 9,
        })
    });
    let triangles = state["triangles"].as_object().unwrap().values().map(|triangle| {
        json!({
            "id": triangle["id"], "vertexIDs": triangle["vertices"], "isCalibrated": true,
            "createdAt": "2026-01-05T08:00:00Z",
        })
    });
    let squares = json!([
        {"side": 10, "meters": 1, "locked": false},
        {"side": 80, "meters": 2, "locked": true},
    ]);
    json!({
        "MapPoints_v1": points.collect::<Value>(),
        "triangles_v1": triangles.collect::<Value>(),
        "MetricSquares_v1": squares,
    })
}

fn entries(tables: &Value) -> Vec<(String, Vec<u8>)> {
    let binary = |(key, table): (&String, &Value)| {
        let data = base64_simd::STANDARD
            .encode_to_string(table.to_string().replace("\"EXACT\"", EXACT))
            .replace('/', "\\/");
        format!("  \"{key}\" : {{ \"__data_base64\" : \"{data}\" }},\n")
    };
    let defaults = format!(
        "{{\n{}  \"north\" : {EXACT}\n}}",
        tables.as_object().unwrap().iter().map(binary).collect::<String>()
    );
    let locations = json!([
        {"id": "annex", "name": "Annex"},
        {"id": "tower", "name": "Tower", "mapDimensions": [50, 50]},
    ]);
    let description = json!({
        "id": "annex", "displayWidth": 1000, "displayHeight": 800,
        "mapDisplayRel": "assets/map.png",
    });
    let metadata = json!({
        "format": "tapresolver.backup.v2", "exportDate": "2026-02-03T12:00:00Z",
        "totalLocations": 2, "locations": locations,
    });
    let files: [(&str, Vec<u8>); 8] = [
        (DEFAULTS, defaults.into()),
        ("annex/location.json", description.to_string().into()),
        ("annex/assets/map.png", std::fs::read(fixture("demo/floor.png")).unwrap()),
        ("annex/map-points/pillar.jpg", b"\xff\xd8 a photo".into()),
        ("annex/dots.json", b"[]".into()),
        ("tower/userdefaults.json", b"{}".into()),
        ("tower/location.json", b"{}".into()),
        ("metadata.json", metadata.to_string().into()),
    ];
    files.map(|(name, content)| (name.to_owned(), content)).into()
}

pub fn sandbox(floor: &Floor, edit: impl FnOnce(&mut Value)) -> Sandbox {
    let (sandbox, mut tables) = (Sandbox::new(), tables(&Floor::new()));
    edit(&mut tables);
    sandbox.write("e.svg", floor.svg()).write("b.tapmap", zip(entries(&tables)));
    sandbox
}

fn apply(sandbox: &Sandbox, arguments: &str) -> Run {
    sandbox.run_with(&format!("apply {arguments} --yes"), |command| {
        _ = command.env("SOURCE_DATE_EPOCH", "1800000000")
    })
}

fn entry(backup: &[u8], name: &str) -> String {
    String::from_utf8(unzip(backup).into_iter().find(|(found, _)| found == name).unwrap().1)
        .unwrap()
}

fn table(backup: &[u8], defaults: &str, key: &str) -> String {
    let defaults: Value = serde_json::from_str(&entry(backup, defaults)).unwrap();
    String::from_utf8(
        base64_simd::STANDARD
            .decode_to_vec(defaults[key]["__data_base64"].as_str().unwrap())
            .unwrap(),
    )
    .unwrap()
}

/// A table of the annex, parsed.
fn records(backup: &[u8], key: &str) -> Value {
    serde_json::from_str(&table(backup, DEFAULTS, key)).unwrap()
}

/// The record of the point with this name on the floor's grid.
fn point<'a>(points: &'a mut Value, name: &str) -> &'a mut Value {
    points.as_array_mut().unwrap().iter_mut().find(|point| point["id"] == id(name)).unwrap()
}

#[test]
fn only_what_the_plan_touches_changes() {
    let sandbox = sandbox(&edited(), |_| {});
    snapshot!(
        "apply_to_a_backup",
        apply(&sandbox, "e.svg --state b.tapmap -o new.tapmap").exits(0)
    );
    let (old, new) = (sandbox.read("b.tapmap"), sandbox.read("new.tapmap"));
    assert_eq!(unzip(&old)[1..], unzip(&new)[1..]);
    let [old_rest, new_rest] = [&old, &new]
        .map(|backup| entry(backup, DEFAULTS).split_once("MetricSquares_v1").unwrap().1.to_owned());
    assert_eq!(old_rest, new_rest);

    let changed = ["MapPoints_v1", "triangles_v1"].map(|key| {
        let (old, new) = (table(&old, DEFAULTS, key), table(&new, DEFAULTS, key));
        let items =
            new.trim_matches(['[', ']']).split("{\"id\":").map(|item| item.trim_end_matches(','));
        items
            .filter(|item| !old.contains(item))
            .map(|item| format!("{{\"id\":{item}\n"))
            .collect::<String>()
    });
    snapshot!("backup_records", changed.concat());
    sandbox.run("check new.tapmap --strict").exits(0);
}

#[test]
fn applying_twice_changes_nothing_more() {
    let mut floor = Floor::new();
    floor.drag("B2", [40.0, 0.0]).pull("tri-A2-upper", "B3", [-50.0, 0.0]).erase("tri-B1-upper");
    floor.copy("tri-A1-upper", "tri-A1-upper", [0.0, -250.0]);
    let sandbox = sandbox(&floor, |_| {});
    apply(&sandbox, "e.svg --state b.tapmap --sync-deletions --in-place").exits(0);
    sandbox.run("plan e.svg --state b.tapmap --sync-deletions --exit-code").exits(0);
    apply(&sandbox, "e.svg --state b.tapmap --sync-deletions -o again.zip").exits(0);
    assert_eq!(unzip(&sandbox.read("again.zip")), unzip(&sandbox.read("b.tapmap")));
    snapshot!("backup_diff", sandbox.run("diff b.old.tapmap b.tapmap"));
}

#[test]
fn triangles_are_found_by_id_by_name_or_by_the_digits_of_their_key() {
    let mut floor = Floor::new();
    let triangles = floor.manifest["triangles"].as_object_mut().unwrap();
    triangles["tri-A2-upper"].as_object_mut().unwrap().remove("id");
    let lower = triangles.remove("tri-A2-lower").unwrap();
    triangles.insert("tri-70000005".into(), json!({"vertices": lower["vertices"]}));
    floor
        .pull("tri-A2-upper", "B3", [-200.0, 0.0])
        .pull("tri-A2-lower", "A2", [200.0, 0.0])
        .rename("tri-A2-lower", Some("tri-70000005"));
    let sandbox = sandbox(floor.rename("tri-B2-upper", Some("Rooster")), |tables| {
        tables["triangles_v1"][4]["displayName"] = "tri-A2-upper".into()
    });
    apply(&sandbox, "e.svg --state b.tapmap --strict -o new.tapmap").exits(0);
    let after: Value =
        serde_json::from_str(&table(&sandbox.read("new.tapmap"), DEFAULTS, "triangles_v1"))
            .unwrap();
    assert_eq!(
        [&after[4]["vertexIDs"], &after[5]["vertexIDs"]],
        [&json!(["A2", "A3", "B2"].map(id)), &json!(["B2", "A3", "B3"].map(id))]
    );
    assert_eq!(after[6]["displayName"], "Rooster");
}

#[test]
fn a_saved_plan_applies_to_a_backup_once() {
    let mut floor = Floor::new();
    let sandbox = sandbox(
        floor.drag("A1", [-40.0, 0.0]).draw("triangles", None, None, &["C2", "C3", "X1"].map(at)),
        |_| {},
    );
    sandbox.run("plan e.svg -o plan.json").exits(0);
    apply(&sandbox, "e.svg --state b.tapmap -o direct.tapmap").exits(0);
    assert!(
        apply(&sandbox, "plan.json --state b.tapmap -o saved.tapmap")
            .exits(0)
            .stdout
            .contains("(9 samples)")
    );
    assert_eq!(sandbox.read("saved.tapmap"), sandbox.read("direct.tapmap"));
    apply(&sandbox, "plan.json --only 2 --state saved.tapmap -o twice.tapmap").exits(1);
}

#[test]
fn a_first_import_fills_an_empty_location() {
    let mut floor = Floor::new();
    floor.shapes.truncate(2);
    let sandbox = sandbox(&floor, |_| {});
    let first_import = "--first-import --pixels-per-meter 40 --location tower";
    apply(&sandbox, &format!("e.svg {first_import} --state b.tapmap -o new.tapmap")).exits(0);
    let points: Value = serde_json::from_str(&table(
        &sandbox.read("new.tapmap"),
        "tower/userdefaults.json",
        "MapPoints_v1",
    ))
    .unwrap();
    let memberships = ["A1", "A2", "B1", "B2"].map(|name| {
        let is_there = |point: &&Value| [&point["x"], &point["y"]] == at(name);
        let point = points.as_array().unwrap().iter().find(is_there).unwrap();
        point["triangleMemberships"].as_array().unwrap().len()
    });
    assert_eq!(memberships, [2, 1, 1, 2]);
}

#[test]
fn a_result_that_the_app_could_not_decode_is_not_written() {
    let sandbox = sandbox(&edited(), |tables| {
        (tables["MapPoints_v1"][0]["createdDate"], tables["MapPoints_v1"][1]["roles"]) =
            ("2026-01-05T08:00:00Z".into(), json!(["zoneCorner"]));
        (tables["triangles_v1"][0]["createdAt"], tables["triangles_v1"][7]["vertexIDs"][1]) =
            ("2026-01-05T08:00:00.5Z".into(), id("F1").into());
        tables["MapPoints_v1"][2].as_object_mut().unwrap().remove("sessions");
    });
    let refused = apply(&sandbox, "e.svg --state b.tapmap --prefer state --in-place").exits(1);
    snapshot!(
        "undecodable_backup",
        format!("{}{}", refused.stderr, sandbox.run("check b.tapmap").exits(1))
    );
    assert_eq!(sandbox.list("."), ["b.tapmap", "e.svg"]);
}

#[test]
fn export_inspect_unpack_and_pack() {
    let sandbox = sandbox(&Floor::new(), |_| {});
    let commands = [
        "inspect b.tapmap",
        "export b.tapmap -o map.svg",
        "export b.tapmap -o map.svg --location attic",
        "export b.tapmap -o map.svg --location annex",
        "plan map.svg --state b.tapmap --exit-code --format json",
        "diff b.tapmap e.svg",
        "unpack b.tapmap -o tree",
        "pack tree -o again.tapmap",
        "diff b.tapmap again.tapmap",
    ];
    let runs = commands.map(|command| {
        sandbox
            .run_with(command, |command| _ = command.env("SOURCE_DATE_EPOCH", "1800000000"))
            .to_string()
    });
    snapshot!("backup_commands", runs.concat());
    assert!(
        sandbox.text("map.svg").contains("data:image/png;base64,")
            && !sandbox.text("map.svg").contains("arPositionHistory")
    );
}

#[test]
fn a_backup_zipped_again_by_finder_is_written_as_the_app_expects_it() {
    let (sandbox, plain) = (sandbox(&Floor::new(), |_| {}), entries(&tables(&Floor::new())));
    let wrapped = plain.iter().map(|(name, content)| (format!("Backup/{name}"), content.clone()));
    sandbox.write("b.tapmap", zip(wrapped.chain([("__MACOSX/Backup/._annex".into(), vec![0])])));
    apply(&sandbox, "e.svg --state b.tapmap -o new.tapmap").exits(0);
    assert_eq!(unzip(&sandbox.read("new.tapmap")), plain);
}

/// A limit on the size of files stops the write part-way: by a signal that kills, or, with the
/// signal ignored, by an error as from a full disk.
#[cfg(unix)]
#[test]
fn a_kill_or_a_full_disk_leaves_the_old_file_whole() {
    for (trap, status) in [("", None), ("trap '' XFSZ;", Some(2))] {
        let sandbox = sandbox(&edited(), |_| {});
        let original = sandbox.read("b.tapmap");
        let script = format!(
            "{trap} ulimit -c 0; ulimit -f 8; \
             exec \"$0\" apply e.svg --state b.tapmap --in-place --yes"
        );
        let output = std::process::Command::new("sh")
            .args(["-c", &script, env!("CARGO_BIN_EXE_tapdiff")])
            .current_dir(sandbox.path("."))
            .output()
            .unwrap();
        assert_eq!((output.status.code(), sandbox.read("b.tapmap")), (status, original));
        let partial = sandbox.list(".").iter().any(|name| name.ends_with(".tmp"));
        assert_eq!(partial, status.is_none(), "only a kill leaves its temporary file");
    }
}

#[test]
fn a_backup_serves_as_the_snapshot_of_triangles_drawn_under_their_digits() {
    let mut floor = Floor::new();
    floor.shapes.retain(|shape| shape.layer == "triangles");
    for (index, shape) in floor.shapes.iter_mut().enumerate() {
        shape.name = Some(format!("tri-7000000{index}"));
    }
    let plan = sandbox(floor.drag("B2", [40.0, 0.0]), |_| {})
        .run("plan e.svg --base b.tapmap --format json")
        .json();
    assert_eq!(
        plan["changes"].as_array().unwrap().iter().map(|change| &change["op"]).collect::<Vec<_>>(),
        ["move"]
    );
}

#[test]
fn a_triangle_known_only_by_its_name_is_renamed_once() {
    let mut floor = Floor::new();
    floor.manifest["triangles"]["tri-A2-upper"].as_object_mut().unwrap().remove("id");
    let sandbox = sandbox(floor.rename("tri-A2-upper", Some("Rooster")), |tables| {
        tables["triangles_v1"][4]["displayName"] = "tri-A2-upper".into()
    });
    apply(&sandbox, "e.svg --state b.tapmap --in-place").exits(0);
    sandbox.run("plan e.svg --state b.tapmap --exit-code").exits(0);
}

#[test]
fn the_plan_names_the_zone_changes_that_a_backup_cannot_hold() {
    let mut floor = Floor::new();
    floor
        .pull("Hall", "A1", [-40.0, 0.0])
        .rename("Café & Bar", Some("Bistro"))
        .regroup("Hall", None);
    snapshot!(
        "zones_not_in_backup",
        sandbox(floor.erase("Store"), |_| {}).run("plan e.svg --state b.tapmap --sync-deletions")
    );
}

#[test]
fn a_change_to_a_zone_is_a_warning_only_when_a_backup_is_written() {
    let sandbox = sandbox(Floor::new().rename("Hall", Some("Foyer")), |_| {});
    let run = sandbox.run("plan e.svg --state b.tapmap --strict -o p.json --html r.html").exits(0);
    assert!(!run.stdout.contains("cannot be applied"), "{run}");
    assert!(sandbox.text("p.json").contains("zones-not-in-backup"));
    assert!(!sandbox.text("r.html").contains("1 warning"));
    for file in ["e.svg", "p.json"] {
        apply(&sandbox, &format!("{file} --state b.tapmap --strict --for-app app")).exits(0);
        apply(&sandbox, &format!("{file} --state b.tapmap --strict -o new.tapmap")).exits(1);
    }
}

#[test]
fn a_folder_whose_accents_a_mac_decomposed_is_still_the_locations() {
    let (sandbox, mut floor) = (Sandbox::new(), edited());
    floor.manifest["location"]["id"] = "mus\u{e9}e".into();
    let renamed = entries(&tables(&Floor::new())).into_iter().map(|(name, content)| {
        let content = String::from_utf8(content.clone())
            .map_or(content, |text| text.replace("annex", "mus\u{e9}e").into());
        (name.replace("annex", "muse\u{301}e"), content)
    });
    sandbox.write("e.svg", floor.svg()).write("b.tapmap", zip(renamed));
    apply(&sandbox, "e.svg --state b.tapmap -o new.zip").exits(0);
    let new = sandbox.read("new.zip");
    let names = |zip: &[u8]| unzip(zip).into_iter().map(|(name, _)| name).collect::<Vec<_>>();
    assert_eq!(names(&new), names(&sandbox.read("b.tapmap")));

    // The same edits, to a backup whose folder has no accent.
    let plain = self::sandbox(&edited(), |_| {});
    apply(&plain, "e.svg --state b.tapmap -o new.zip").exits(0);
    let points = |zip: &[u8], defaults| {
        let points: Vec<Value> = serde_json::from_str(&table(zip, defaults, POINTS)).unwrap();
        let view = |point: &Value| ["x", "y", "bakedSampleCount"].map(|key| point[key].clone());
        points.iter().map(view).collect::<Vec<_>>()
    };
    let written = points(&new, "muse\u{301}e/userdefaults.json");
    assert_eq!(written, points(&plain.read("new.zip"), DEFAULTS));
    assert_ne!(written, points(&plain.read("b.tapmap"), DEFAULTS));
}

#[test]
fn no_output_replaces_a_file_of_an_unpacked_backup() {
    let sandbox = sandbox(&edited(), |_| {});
    sandbox.run("unpack b.tapmap -o open").exits(0);
    sandbox.write("open/annex/notes.zip", zip([("a", "b")]));
    for command in [
        &format!("apply e.svg --state open --yes -o open/{DEFAULTS}"),
        "pack open -o open/annex/notes.zip",
    ] {
        assert!(sandbox.run(command).exits(2).stderr.contains("would overwrite"));
    }
}
