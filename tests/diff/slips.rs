//! Slips on the command line. None may cost a file or an edit.

use std::process::Command;

use serde_json::json;

use crate::floor::{Floor, edited, id};
use crate::snapshot;
use crate::support::{Sandbox, fixture, unzip, zip};

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("e.svg", edited().svg()).write("untouched.svg", Floor::new().svg());
    sandbox.write("s.json", Floor::new().state().to_string());
    sandbox
}

fn transcript(sandbox: &Sandbox, commands: &[&str], status: i32) -> String {
    let run = |command: &&str| {
        format!("$ tapdiff {command}\n{}", sandbox.run(command).exits(status).stderr)
    };
    commands.iter().map(run).collect()
}

#[test]
fn no_output_replaces_a_file_of_another_kind_or_an_edited_drawing() {
    let sandbox = sandbox();
    let files = || sandbox.list(".").iter().map(|name| sandbox.read(name)).collect::<Vec<_>>();
    let before = files();
    let commands = [
        "plan e.svg -o new.tapmap",
        "plan e.svg -o s.json",
        "plan e.svg --html untouched.svg",
        "plan e.svg --html -",
        "export s.json -o e.svg",
        "apply untouched.svg -o e.svg --yes",
        "apply e.svg --state - --in-place --yes",
        "plan e.svg --state s.json --location attic",
    ];
    snapshot!("slips_refused", transcript(&sandbox, &commands, 2));
    assert_eq!(files(), before);
    sandbox.run("export s.json -o untouched.svg").exits(0);
}

/// Each command is refused and changes nothing, and then does its work with `--overwrite`.
fn refusals(sandbox: &Sandbox, cases: &[(&str, &str)]) -> String {
    let mut messages = String::new();
    for (command, file) in cases {
        let (command, before) = (format!("{command} {file}"), sandbox.read(file));
        messages += &transcript(sandbox, &[&command], 2);
        assert_eq!(sandbox.read(file), before, "{command}");
        sandbox.run(&format!("{command} --overwrite")).exits(0);
        assert_ne!(sandbox.read(file), before, "{command}");
    }
    messages
}

fn demo_backup() -> Vec<u8> {
    std::fs::read(fixture("demo/backup.tapmap")).unwrap()
}

#[test]
fn no_output_replaces_what_it_does_not_know_or_cannot_read() {
    let sandbox = sandbox();
    for name in ["a.json", "b.json", "c.html", "d.geojson", "e.apt", "f.tapmap"] {
        sandbox.write(name, r#"{"name": "mine"}"#);
    }
    sandbox.write("cut.svg", &edited().svg()[..400]).write("backup.tapmap", demo_backup());
    sandbox.write("cut.json", &sandbox.text("s.json")[..400]);
    let cases = [
        ("plan e.svg -o", "a.json"),
        ("apply e.svg --yes -o", "b.json"),
        ("plan e.svg --html", "c.html"),
        ("convert s.json --origin 1,1 -o", "d.geojson"),
        ("convert s.json --origin 1,1 -o", "e.apt"),
        ("pack backup.tapmap -o", "f.tapmap"),
        ("export s.json -o", "cut.svg"),
        ("apply e.svg --yes -o", "cut.json"),
    ];
    snapshot!("overwrite_unknown", refusals(&sandbox, &cases));
}

#[test]
fn no_output_replaces_work_in_a_drawing() {
    let sandbox = sandbox();
    let mut noted = Floor::new();
    noted.draw("notes", None, None, &[[10.0, 10.0], [90.0, 10.0], [50.0, 70.0]]);
    let saved = format!("<!-- Generator: Adobe Illustrator 30.1 -->\n{}", Floor::new().svg());
    sandbox.write("nudged.svg", Floor::new().drag("B2", [4.0, 0.0]).svg());
    sandbox.write("noted.svg", noted.svg()).write("saved.svg", saved);
    sandbox.write("logo.svg", "<svg><circle r='4'/></svg>");
    let cases = ["nudged.svg", "noted.svg", "saved.svg", "logo.svg"];
    let cases = cases.map(|file| ("export s.json -o", file));
    snapshot!("overwrite_drawings", refusals(&sandbox, &cases));
}

#[test]
fn no_output_replaces_work_that_was_done_in_the_app() {
    let sandbox = sandbox();
    let [mut measured, mut attic, mut later] = [(); 3].map(|()| Floor::new().state());
    measured["mapPoints"][id("C3")]["canonicalPosition"] = json!([7, 0, 7]);
    attic["location"]["id"] = "attic".into();
    later["tapResolver"]["exportedAt"] = "2026-09-01T10:00:00Z".into();
    later["zones"]["hall"]["displayName"] = "Foyer".into();
    later["zones"]["nook"] = later["zones"]["store"].clone();
    let mut grown = Floor::new();
    grown.triangle("tri-gained", ["C2", "C3", "X1"]);
    sandbox.write("measured.json", measured.to_string()).write("attic.json", attic.to_string());
    sandbox.write("later.json", later.to_string()).write("grown.json", grown.state().to_string());
    let files = ["measured.json", "attic.json", "later.json", "grown.json"];
    let mut cases = files.map(|file| ("apply e.svg --state s.json --yes -o", file)).to_vec();
    cases.push(("apply e.svg --yes -o", "s.json"));

    let mut entries = unzip(&demo_backup());
    entries.push(("museum/scan.json".into(), b"{}".into()));
    sandbox.write("fuller.tapmap", zip(entries.clone())).write("packed.tapmap", zip(entries));
    sandbox.write("backup.tapmap", demo_backup());
    sandbox.write("demo.svg", std::fs::read(fixture("demo/edited.svg")).unwrap());
    cases.push(("apply demo.svg --state backup.tapmap --yes -o", "fuller.tapmap"));
    cases.push(("pack backup.tapmap -o", "packed.tapmap"));
    sandbox.run("apply demo.svg --state backup.tapmap --yes -o moved.tapmap").exits(0);
    cases.push(("pack moved.tapmap -o", "backup.tapmap"));
    snapshot!("overwrite_states", refusals(&sandbox, &cases));
}

#[test]
fn a_command_replaces_its_own_earlier_output() {
    let sandbox = sandbox();
    sandbox.write("backup.tapmap", demo_backup()).write("empty.json", "");
    for name in ["edited.svg", "export.svg"] {
        sandbox.write(name, std::fs::read(fixture(&format!("demo/{name}"))).unwrap());
    }
    sandbox.run("unpack backup.tapmap -o folder").exits(0);
    // Between two runs the selection changes, or the designer takes every edit back.
    for drawing in ["edited.svg --skip 1", "edited.svg", "export.svg", "edited.svg --only 1"] {
        for command in [
            format!("plan {drawing} -o plan.json --html review.html"),
            format!("apply {drawing} --yes -o empty.json -o a.svg --for-app app"),
            format!("apply {drawing} --state backup.tapmap --yes -o b.json -o b.svg -o b.zip"),
            "export b.json -o c.svg".into(),
            "convert b.json --origin 1,1 -o d.geojson".into(),
            "convert b.json --origin 1,1 -o d.apt".into(),
            "pack folder -o packed.tapmap".into(),
        ] {
            sandbox.run(&command).exits(0);
        }
    }
}

#[test]
fn what_an_output_replaces_without_asking_can_be_made_again() {
    let sandbox = sandbox();
    sandbox.write("other.svg", Floor::new().drag("C3", [40.0, 0.0]).svg());
    sandbox.write("copy.svg", sandbox.read("untouched.svg"));
    sandbox.run("apply e.svg --state s.json --yes -o new.json -o untouched.svg").exits(0);
    let first = sandbox.read("new.json");
    sandbox.run("apply other.svg --state s.json --yes -o new.json").exits(0);
    assert_ne!(sandbox.read("new.json"), first);

    sandbox.run("apply e.svg --state s.json --yes -o new.json").exits(0);
    assert_eq!(sandbox.read("new.json"), first);
    sandbox.run("export e.svg -o untouched.svg").exits(0);
    sandbox.run("diff copy.svg untouched.svg --exit-code").exits(0);
}

fn without_manifest(svg: String) -> String {
    let (start, end) = (svg.find("<text").unwrap(), svg.rfind("</text>").unwrap());
    [&svg[..start], &svg[end + "</text>".len()..]].concat()
}

#[test]
fn a_drawing_with_no_manifest_is_not_taken_for_another_floor_in_silence() {
    let sandbox = sandbox();
    let museum = std::fs::read_to_string(fixture("demo/edited.svg")).unwrap();
    sandbox.write("museum.svg", without_manifest(museum));
    sandbox.write("annex.svg", without_manifest(edited().svg()));
    for role in ["--state", "--base"] {
        let warns = |drawing| {
            let run = sandbox.run(&format!("plan {drawing} {role} untouched.svg --format json"));
            run.stdout.contains("other-floor")
        };
        assert_eq!([warns("museum.svg"), warns("annex.svg")], [true, false]);
    }
}

#[test]
fn zones_of_the_same_names_in_other_places_do_not_make_it_this_floor() {
    let sandbox = sandbox();
    for (top, warns) in [(2000, true), (100, false)] {
        let zone = |(index, name)| {
            let (x, y) = (100 + 10 * index, top + 10 * index);
            format!(r#"<rect id="{name}" x="{x}" y="{y}" width="900" height="700"/>"#)
        };
        let zones: String = (0..).zip(["Hall", "Store"]).map(zone).collect();
        let svg =
            format!(r#"<svg xmlns="http://www.w3.org/2000/svg"><g id="zones">{zones}</g></svg>"#);
        let run = sandbox.write("z.svg", svg).run("plan z.svg --base untouched.svg --format json");
        assert_eq!(run.exits(0).stdout.contains("other-floor"), warns);
    }
}

#[test]
fn an_old_backup_cannot_show_that_a_move_clears_nothing() {
    let sandbox = sandbox();
    sandbox.write("first.svg", std::fs::read(fixture("demo/edited.svg")).unwrap());
    sandbox.write("old.tapmap", demo_backup());
    // North Pillar has no calibration once it has moved.
    sandbox.run("apply first.svg --state old.tapmap --only 1 -o b.tapmap --yes").exits(0);
    let dragged = |date: &str| {
        let export = std::fs::read_to_string(fixture("demo/export.svg")).unwrap();
        let export = export.replace("[560,100]", "[640,100]").replace("560,100", "700,100");
        sandbox.write("next.svg", export.replace("2026-03-02T09:15:00Z", date));
        sandbox.run("plan next.svg --state b.tapmap").exits(0).stdout
    };
    assert!(dragged("2026-03-02T09:30:00Z").contains("No calibration is lost."));
    snapshot!("old_backup", dragged("2026-03-09T09:15:00Z"));
    sandbox.run("apply next.svg --state b.tapmap --strict --for-app app --yes").exits(1);
    let run = sandbox.run("plan next.svg --state b.tapmap --skip 1").exits(0);
    assert!(!run.stdout.contains("warning"), "{run}");

    // Nor can it show that none has been cleared, or would be by an undo.
    sandbox.run("apply next.svg --for-app app -o fresh.svg --yes").exits(0);
    sandbox.run("apply next.svg --state b.tapmap -o after.tapmap --yes").exits(0);
    for command in ["verify", "undo"] {
        let run = sandbox.run(&format!("{command} app fresh.svg --state after.tapmap")).exits(1);
        assert!(run.stderr.contains("the backup is older than the export"), "{run}");
    }
}

#[test]
fn nor_can_a_recent_backup_that_lacks_what_the_export_has() {
    let sandbox = sandbox();
    sandbox.write("first.svg", std::fs::read(fixture("demo/edited.svg")).unwrap());
    sandbox.write("old.tapmap", demo_backup());
    let apply = "apply first.svg --state old.tapmap --yes --only";
    sandbox.run(&format!("{apply} 1 -o b.tapmap")).exits(0);
    let half_an_hour_later = |run: &mut Command| _ = run.env("SOURCE_DATE_EPOCH", "1772444700");
    sandbox.run_with(&format!("{apply} 1,4 -o next.svg"), half_an_hour_later).exits(0);
    let dragged = sandbox.text("next.svg").replace("640,100", "700,100");
    sandbox.write("next.svg", dragged.replace("[700,100]", "[640,100]"));
    let said = sandbox.run("plan next.svg --state b.tapmap").exits(0).stdout;
    assert!(said.contains("Make a new backup") && said.contains("1 move"), "{said}");
    assert!(!said.contains("No calibration is lost"), "{said}");
}

#[test]
fn a_backup_cannot_stand_in_for_the_manifest_of_a_drawing_with_zones() {
    let sandbox = sandbox();
    sandbox.write("b.tapmap", demo_backup()).run("export b.tapmap -o mesh.svg").exits(0);
    let export = std::fs::read_to_string(fixture("demo/export.svg")).unwrap();
    sandbox.write("export.svg", &export).write("lost.svg", without_manifest(export));
    sandbox.write("mesh.svg", without_manifest(sandbox.text("mesh.svg")));
    let commands =
        ["apply lost.svg --state b.tapmap --for-app app --yes", "plan export.svg --base b.tapmap"];
    snapshot!("backup_as_snapshot", transcript(&sandbox, &commands, 2));
    sandbox.run("plan lost.svg --state b.tapmap --base export.svg --exit-code").exits(0);
    sandbox.run("plan mesh.svg --state b.tapmap --exit-code").exits(0);
}

#[test]
fn a_state_from_before_the_export_is_warned_of_if_it_lacks_something() {
    let (sandbox, mut grown) = (sandbox(), Floor::new());
    grown.triangle("tri-gained", ["C2", "C3", "X1"]);
    sandbox.write("grown.svg", grown.drag("B2", [40.0, 0.0]).svg());
    for (name, date) in [("old.json", "2026-01-05T08:00:00Z"), ("new.json", "2026-03-01T08:00:00Z")]
    {
        let mut state = Floor::new().state();
        state["tapResolver"]["exportedAt"] = date.into();
        sandbox.write(name, state.to_string());
    }
    snapshot!("outdated_state", sandbox.run("plan grown.svg --state old.json"));
    for files in ["e.svg --state old.json", "grown.svg --state new.json"] {
        let run = sandbox.run(&format!("plan {files} --format json")).exits(0);
        assert!(!run.stdout.contains("outdated-state"), "{run}");
    }
}

#[test]
fn overwriting_spares_inputs_and_the_other_files_of_a_folder() {
    let sandbox = sandbox();
    sandbox.run("apply e.svg --state s.json --yes --overwrite -o s.json").exits(2);
    sandbox.write(
        "a.zip",
        zip([("top.txt", ""), ("sub/old.txt", "new"), ("sub/deep/added.txt", "added")]),
    );
    sandbox.write("out/sub/old.txt", "old").write("out/sub/mine.txt", "mine");
    sandbox.run("unpack a.zip -o out").exits(2);
    sandbox.run("unpack a.zip -o out --overwrite").exits(0);
    let files = ["old.txt", "mine.txt", "deep/added.txt"];
    assert_eq!(
        files.map(|name| sandbox.text(&format!("out/sub/{name}"))),
        ["new", "mine", "added"]
    );
    assert_eq!(sandbox.list("out"), ["sub", "top.txt"]);

    sandbox.write("clash/sub/old.txt", "old").write("clash/sub/deep", "a file");
    sandbox.run("unpack a.zip -o clash --overwrite").exits(2);
    assert_eq!(sandbox.text("clash/sub/old.txt"), "old");
}

#[test]
fn a_natural_mistake_gets_the_command_that_was_meant() {
    let commands = [
        "e.svg",
        "s.json",
        "e.svg s.json",
        "plan e.svg s.json --skip 1",
        "plan s.json e.svg",
        "apply e.svg new.json",
        "export s.json map.svg",
    ];
    snapshot!("natural_mistakes", transcript(&sandbox(), &commands, 2));
}

#[test]
fn edits_on_a_drawing_that_stands_for_a_state_are_not_dropped_in_silence() {
    let commands = [
        "export e.svg -o fresh.svg",
        "convert e.svg -o f.geojson --origin 1,1",
        "plan untouched.svg --base e.svg",
    ];
    snapshot!("edits_left_out", transcript(&sandbox(), &commands, 0));
}

#[test]
fn another_map_of_the_same_name_is_refused() {
    let sandbox = sandbox();
    sandbox.write("other.json", sandbox.text("s.json").replace("-4000-", "-4111-"));
    snapshot!("another_map", transcript(&sandbox, &["plan e.svg --state other.json"], 2));
}

#[test]
fn the_state_can_come_from_standard_input() {
    let sandbox = sandbox();
    let piped = sandbox.pipe("plan e.svg --state -", sandbox.read("s.json")).exits(0);
    assert_eq!(piped.stdout, sandbox.run("plan e.svg --state s.json").stdout);
}

#[test]
fn a_state_is_not_taken_for_a_plan_because_of_a_name() {
    let (sandbox, mut state) = (sandbox(), Floor::new().state());
    state["mapPoints"][id("B2")]["name"] = "basis".into();
    sandbox.write("s.json", state.to_string()).run("plan e.svg --state s.json").exits(0);
}

#[test]
fn an_unknown_member_hides_no_difference_however_it_is_named_or_nested() {
    let (sandbox, mut state) = (sandbox(), Floor::new().state());
    state["zones"]["hall"]["name"] =
        json!([(0..60).fold(json!(1), |inner, _| json!({"a": inner}))]);
    sandbox.write("a.json", state.to_string());
    state["zones"]["hall"]["displayName"] = "Foyer".into();
    let found =
        sandbox.write("b.json", state.to_string()).run("diff a.json b.json --exit-code").exits(1);
    assert!(found.stdout.contains("Foyer"), "{found}");
}

#[test]
fn a_negative_size_and_twin_keys_are_refused() {
    let (sandbox, [mut negative, mut twins]) =
        (sandbox(), [Floor::new().state(), Floor::new().state()]);
    negative["location"]["mapDimensions"][0] = (-1000).into();
    twins["zones"]["cafe\u{301}--bar"] = twins["zones"]["hall"].clone();
    sandbox.write("negative.json", negative.to_string()).write("twins.json", twins.to_string());
    let commands = ["plan e.svg --state negative.json", "plan e.svg --state twins.json"];
    snapshot!("impossible_states", transcript(&sandbox, &commands, 2));
}

#[test]
#[cfg(unix)]
fn a_state_from_standard_input_leaves_no_copy_behind() {
    let sandbox = sandbox();
    let (before, state) = (sandbox.list("."), std::fs::File::open(sandbox.path("s.json")).unwrap());
    sandbox
        .run_with("plan e.svg --state -", |run| {
            _ = run.stdin(state).env("TMPDIR", sandbox.path("."))
        })
        .exits(0);
    assert_eq!(sandbox.list("."), before);
}
