//! `apply --for-app` and `verify`.

use std::fs;

use serde_json::Value;
use tapdiff::formats::State;

use crate::floor::{Floor, edited};
use crate::snapshot;
use crate::support::{Run, Sandbox, fixture, unzip, zip};

const REPLACE: &str = "apply edited.svg --yes --for-app out --replace --state";

fn demo() -> Sandbox {
    let sandbox = Sandbox::new();
    for name in ["edited.svg", "export.svg", "state.json", "backup.tapmap", "survey.mapsurvey"] {
        sandbox.write(name, fs::read(fixture("demo").join(name)).unwrap());
    }
    sandbox
}

fn transcript(sandbox: &Sandbox, commands: &[&str]) -> String {
    commands.iter().map(|command| sandbox.run(command).to_string()).collect()
}

/// What is printed after the plan, whose wording is tested elsewhere.
fn steps_of(run: &Run) -> String {
    masked(&run.stdout[run.stdout.find("In the app").unwrap()..])
}

/// Without the digits in the names of the files, which follow the plan.
fn masked(steps: &str) -> String {
    let end = steps.find(".svg").unwrap();
    steps.replace(&steps[end - "-3fa9".len()..end], "-xxxx")
}

fn between<'a>(text: &'a str, start: &'a str, end: &'a str) -> impl Iterator<Item = &'a str> {
    text.split(start).skip(1).map(move |rest| rest.split_once(end).unwrap().0)
}

#[test]
fn the_terminal_and_the_page_show_the_steps() {
    let sandbox = Sandbox::new();
    sandbox.write("edited.svg", super::busy().svg());
    let run = sandbox.run("apply edited.svg --sync-deletions --yes --for-app out").exits(0);
    snapshot!("app-steps", steps_of(&run));
    let page = sandbox.text("out/steps.html");
    snapshot!("app-steps-page", masked(&page[page.find("<main>").unwrap()..]));
}

#[test]
fn each_step_on_the_page_has_the_file_and_the_switches_of_its_json() {
    let sandbox = demo();
    for options in ["", "--replace --survey survey.mapsurvey"] {
        let command = "apply edited.svg --yes --for-app out --state backup.tapmap";
        sandbox.run(format!("{command} {options}").trim()).exits(0);
        let json: Value = serde_json::from_str(&sandbox.text("out/steps.json")).unwrap();
        let steps = json["steps"].as_array().unwrap();
        let page = sandbox.text("out/steps.html");
        let items: Vec<_> = page.split("<input type=\"checkbox\">").skip(2).collect();
        assert_eq!(items.len(), steps.len() + 1);
        for (step, item) in steps.iter().zip(items) {
            let files: Vec<_> = between(item, "data-file=\"", "\"").collect();
            assert_eq!(files, Vec::from_iter(step["file"].as_str()));
            let drawn: Vec<_> =
                between(item, "<dd class=\"is-", "\"").map(|it| it == "on").collect();
            let switches = [step["triangles"].as_bool(), step["zones"].as_bool()];
            assert_eq!(drawn, Vec::from_iter(switches.into_iter().flatten()));
        }
    }
}

#[test]
fn what_repeats_is_shown_once_but_each_step_in_the_json_is_complete() {
    let sandbox = demo();
    let run = sandbox.run("apply edited.svg --yes --for-app out").exits(0);
    let (page, json) = (sandbox.text("out/steps.html"), sandbox.text("out/steps.json"));
    let imports = json.matches("import-svg").count();
    assert!(imports > 1);
    for words in ["Set both of its switches", "Tap “OK”"] {
        let times = [&run.stdout, &page, &json].map(|text| text.matches(words).count());
        assert_eq!(times, [1, 1, imports], "{words}");
    }
    assert!(json.contains("Under “Import from SVG”, turn “Triangles” off and “Zones” on."));
}

#[test]
fn changes_that_fail_for_one_reason_share_it() {
    let sandbox = Sandbox::new();
    sandbox.write("e.svg", Floor::new().erase("tri-A2-lower").erase("tri-A2-upper").svg());
    let run = sandbox.run("apply e.svg --sync-deletions --yes --for-app out").exits(0);
    let cautions = run.stdout.split_once("2 changes will not arrive").unwrap().1;
    for text in [cautions, &sandbox.text("out/steps.html")] {
        assert_eq!(text.matches("delete tri-A2-").count(), 2, "{text}");
        assert_eq!(text.matches("Nothing in the app deletes one triangle").count(), 1, "{text}");
    }
}

#[test]
fn the_steps_are_shown_before_anything_is_written() {
    let sandbox = demo();
    let run = sandbox.run("apply edited.svg --for-app out").exits(2);
    assert!(run.stdout.contains("What else will happen") && !sandbox.path("out").exists());
}

#[test]
fn a_second_run_takes_away_its_own_files_and_no_other() {
    let sandbox = Sandbox::new();
    sandbox.write("first.svg", edited().svg()).write("out/notes.txt", "mine");
    sandbox.write("second.svg", Floor::new().drag("B2", [40.0, 0.0]).svg());
    sandbox.run("apply first.svg --yes --for-app out").exits(0);
    assert_eq!(sandbox.list("out").len(), 7);
    let second = sandbox.run("apply second.svg --yes --for-app out").exits(0);
    assert!(second.stdout.contains("Removed 3 files of an earlier run."), "{second}");
    assert_eq!(
        sandbox.list("out")[1..],
        ["calibrate.html", "notes.txt", "steps.html", "steps.json"]
    );

    sandbox.write("other/steps.json", "[\"left\", \"right\"]");
    sandbox.run("apply second.svg --yes --for-app other").exits(2);
    assert_eq!(sandbox.list("other"), ["steps.json"]);
    sandbox.run("apply second.svg --yes --for-app other --overwrite").exits(0);
}

#[test]
fn an_empty_plan_leaves_an_earlier_run_alone() {
    let sandbox = demo();
    sandbox.run("apply export.svg --yes --for-app out").exits(0);
    assert_eq!(sandbox.list("out"), ["steps.html", "steps.json"]);
    sandbox.run("apply edited.svg --yes --for-app out").exits(0);
    let files = || (sandbox.list("out"), sandbox.text("out/steps.json"));
    let before = files();
    let run = sandbox.run("apply export.svg --yes --for-app out").exits(0);
    assert!(run.stdout.contains("Nothing was written into out."), "{run}");
    assert_eq!(files(), before);
}

#[test]
fn strict_checking_blocks_a_change_that_would_not_arrive() {
    let sandbox = Sandbox::new();
    sandbox.write("e.svg", Floor::new().drag("B2", [40.0, 0.0]).erase("tri-A2-lower").svg());
    let command = "apply e.svg --sync-deletions --strict --yes --for-app out";
    snapshot!("app-strict", sandbox.run(command).exits(1).stderr);
    assert!(!sandbox.path("out").exists());
    sandbox.run(&format!("{command} --skip 2")).exits(0);
}

#[test]
fn replace_is_refused_while_it_would_lose_the_surveys_or_the_floor_plan() {
    let sandbox = demo();
    let entries = unzip(&sandbox.read("backup.tapmap"));
    sandbox
        .write("bare.tapmap", zip(entries.into_iter().filter(|(name, _)| !name.ends_with("png"))));
    let mut errors = String::new();
    for (state, status) in
        [("state.json", 2), ("backup.tapmap", 1), ("bare.tapmap --survey survey.mapsurvey", 1)]
    {
        errors += &sandbox.run(&format!("{REPLACE} {state}")).exits(status).stderr;
    }
    snapshot!("app-replace-refusals", errors);
    assert!(!sandbox.path("out").exists());

    sandbox.run(&format!("{REPLACE} bare.tapmap --force")).exits(0);
    let steps = sandbox.text("out/steps.json");
    assert!(steps.contains("\"surveys-lost\"") && steps.contains("\"floor-plan-lost\""));
}

#[test]
fn replace_carries_the_mesh_and_the_surveys_in_a_backup() {
    let sandbox = demo();
    let run = sandbox.run(&format!("{REPLACE} backup.tapmap --survey survey.mapsurvey")).exits(0);
    snapshot!("app-replace-steps", steps_of(&run));
    sandbox.run("apply edited.svg --yes --state backup.tapmap -o planned.json").exits(0);
    let name = format!("out/{}", sandbox.list("out")[0]);
    let written = State::open(sandbox.path(&name), None).unwrap();
    let planned = State::open(sandbox.path("planned.json"), None).unwrap();
    let points = |state: &State| -> Vec<_> {
        state.map().points().map(|(id, point)| (id.clone(), point.position())).collect()
    };
    assert!(written.has_surveys());
    assert_eq!(points(&written), points(&planned));

    // The backup of the earlier run is an input now, and must not be taken away.
    sandbox.run(&format!("apply edited.svg --yes --for-app out --state {name}")).exits(2);
    assert!(sandbox.path(&name).exists());
}

#[test]
fn replace_is_not_used_where_the_importer_does_as_much() {
    let sandbox = demo();
    let export = sandbox.text("export.svg");
    let group = export.find("-zones\">").unwrap() + "-zones\">".len();
    let yard = "<polygon id=\"Yard\" points=\"20,20 20,60 60,60 60,20\"/>";
    sandbox.write("edited.svg", [&export[..group], yard, &export[group..]].concat());
    sandbox.run(&format!("{REPLACE} backup.tapmap --survey survey.mapsurvey")).exits(0);
    let steps = sandbox.text("out/steps.json");
    assert!(steps.contains("import-svg") && !steps.contains("replace-location"));
}

#[test]
fn verify_answers_with_its_status() {
    let sandbox = Sandbox::new();
    for name in ["steps", "before", "after"] {
        let bytes = fs::read(fixture(&format!("steps/{name}-v1.json"))).unwrap();
        sandbox.write(&format!("out/{name}.json"), bytes);
    }
    sandbox.write("other.svg", fs::read(fixture("demo/export.svg")).unwrap());
    sandbox.write("bare.svg", r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"/>"#);
    sandbox.write("later.json", r#"{"format": "tapdiff-steps", "version": 3}"#);
    let commands = [
        "verify out out/after.json",
        "verify out/steps.json out/before.json",
        "verify out other.svg",
        "verify out bare.svg",
        "verify other.svg out/after.json",
        "verify later.json out/after.json",
    ];
    snapshot!("app-verify", transcript(&sandbox, &commands));
}

fn files_in(sandbox: &Sandbox, folder: &str) -> Vec<(String, String)> {
    let with_text = |name: String| (sandbox.text(&format!("{folder}/{name}")), name);
    sandbox.list(folder).into_iter().map(with_text).map(|(text, name)| (name, text)).collect()
}

#[test]
fn a_saved_plan_gives_the_same_files_as_its_drawing() {
    let sandbox = demo();
    for state in ["backup.tapmap", "state.json", "export.svg"] {
        sandbox.run(&format!("plan edited.svg --state {state} -o plan.json")).exits(0);
        sandbox.run(&format!("apply edited.svg --state {state} --yes --for-app drawn")).exits(0);
        sandbox.run(&format!("apply plan.json --state {state} --yes --for-app saved")).exits(0);
        let files = files_in(&sandbox, "saved");
        assert!(files[0].1.contains("{ fill: #"), "the new group has its colour");
        assert_eq!(files, files_in(&sandbox, "drawn"), "with {state}");
    }
}

/// Runs the program on a disk that takes no file of more than so many blocks.
#[cfg(unix)]
fn on_a_full_disk(sandbox: &Sandbox, blocks: usize, arguments: &str) -> String {
    let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" {arguments}");
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_tapdiff")]).current_dir(sandbox.path("."));
    let output = shell.output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    String::from_utf8(output.stderr).unwrap()
}

#[cfg(unix)]
#[test]
fn a_full_disk_leaves_every_file_as_it_was() {
    let sandbox = demo();
    let apply = "apply edited.svg --yes --for-app new/out";
    let listed = sandbox.list(".");
    assert!(on_a_full_disk(&sandbox, 16, apply).contains("Nothing was changed."));
    assert_eq!(sandbox.list("."), listed);

    sandbox.run(&format!("{apply} --skip 1")).exits(0);
    let earlier = files_in(&sandbox, "new/out");
    on_a_full_disk(&sandbox, 16, apply);
    assert_eq!(files_in(&sandbox, "new/out"), earlier);

    // The state fits, and the export with its floor plan does not.
    sandbox.run("apply edited.svg --yes -o fits.json -o large.svg").exits(0);
    let [state, export] = ["fits.json", "large.svg"].map(|name| sandbox.read(name).len());
    assert!(2 * state + 2048 < export, "shells count blocks of 512 or of 1024 bytes");
    let listed = sandbox.list(".");
    let error =
        on_a_full_disk(&sandbox, state / 512 + 1, "apply edited.svg --yes -o a.json -o b.svg");
    assert!(error.starts_with("error: b.svg: "), "{error}");
    assert_eq!(sandbox.list("."), listed);
}

#[cfg(unix)]
#[test]
fn two_runs_at_once_leave_the_files_of_one() {
    let sandbox = demo();
    sandbox.write("out/notes.txt", "mine");
    // Both wait at the folder, and go on together.
    let folder = fs::File::open(sandbox.path("out")).unwrap();
    folder.lock().unwrap();
    let runs = ["", "--skip 1", "--skip 2"].map(|more| {
        let mut run = sandbox.command(&format!("apply edited.svg --yes --for-app out {more}"));
        run.stdout(std::process::Stdio::null()).spawn().unwrap()
    });
    drop(folder);
    for mut run in runs {
        assert!(run.wait().unwrap().success());
    }
    let steps = sandbox.text("out/steps.json");
    let imports = sandbox.list("out").into_iter().filter(|name| name.ends_with(".svg"));
    assert_eq!(imports.filter(|name| !steps.contains(name)).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn no_summary_denies_the_loss_of_a_merge() {
    let mut floor = Floor::new();
    super::add_point(&mut floor, "F1", crate::floor::at("A3"));
    let sandbox = Sandbox::new();
    sandbox.write("e.svg", floor.pull("Hall", "A1", [-40.0, 0.0]).svg());
    let planned = sandbox.run("plan e.svg --html review.html").exits(0).stdout;
    let applied = sandbox.run("apply e.svg --yes --for-app out").exits(0).stdout;
    let page = sandbox.text("review.html");
    for text in [&planned, &applied, &page[..page.find("<script").unwrap()]] {
        assert!(text.contains("1 point is merged into its twin"), "{text}");
        assert!(!text.contains("No calibration is lost"), "{text}");
    }
}

/// The demo after its steps. tapdiff's own result stands in for the app's.
fn demo_after_the_steps() -> Sandbox {
    let sandbox = demo();
    let results = "-o now.tapmap -o fresh.svg";
    let apply = format!("apply edited.svg --state backup.tapmap --yes --for-app out {results}");
    // Half an hour after the backup, which keeps its date and must not look old beside the export.
    sandbox.run_with(&apply, |command| _ = command.env("SOURCE_DATE_EPOCH", "1772444700")).exits(0);
    sandbox
}

#[test]
fn the_check_takes_the_zip_and_writes_the_steps_that_are_left() {
    let sandbox = demo_after_the_steps();
    let files = files_in(&sandbox, "out");
    sandbox
        .write("download.zip", zip(files.iter().map(|(name, text)| (format!("out/{name}"), text))));
    sandbox.write("other.zip", zip([("notes.txt", "")]));
    sandbox.run("apply edited.svg --yes --skip 1,6 -o half.svg").exits(0);
    let commands = [
        "verify download.zip fresh.svg",
        "verify download.zip fresh.svg --for-app again",
        "verify other.zip fresh.svg",
        "verify out half.svg",
    ];
    let mut printed = transcript(&sandbox, &commands);
    assert!(!sandbox.path("again").exists());
    printed += &sandbox.run("verify out half.svg --for-app out --yes").exits(2).stderr;
    snapshot!("app-follow-up", printed);

    let run = sandbox.run("verify out half.svg --for-app again --yes").exits(1);
    assert!(run.stdout.contains("Plan: 1 move, 1 rename."), "{run}");
    assert!(run.stdout.contains("run: tapdiff verify out EXPORT.svg"), "{run}");
    sandbox.run("verify again fresh.svg").exits(0);
}

#[test]
fn undoing_through_replace_returns_the_calibration_and_leaves_no_zone_dangling() {
    let sandbox = demo_after_the_steps();
    let undo =
        "undo out fresh.svg --for-app back --yes --replace --survey survey.mapsurvey --state";
    let stale = sandbox.run(&format!("{undo} backup.tapmap")).exits(1);
    assert!(stale.stderr.contains("not made at the same time"), "{stale}");
    fs::rename(sandbox.path("backup.tapmap"), sandbox.path("elsewhere")).unwrap();
    let run = sandbox.run(&format!("{undo} now.tapmap")).exits(0);
    assert!(run.stdout.contains("The calibration of the point North Pillar (73AB4876) returns."));

    // All but the points that the zones are still on is as it was, down to the last sample.
    let backup = format!("back/{}", sandbox.list("back")[0]);
    let differences = sandbox.run(&format!("diff elsewhere {backup} --format json")).json();
    let differences = differences["differences"].as_array().unwrap().iter();
    let is_about_calibration = |it: &&serde_json::Value| {
        it["subject"] != "setting" && !it.to_string().contains("\"roles\"")
    };
    let left: Vec<_> = differences.filter(is_about_calibration).collect();
    let steps = sandbox.text("back/steps.json");
    assert_eq!(left.len(), 2, "{left:#?}");
    for point in left {
        assert_eq!(point["op"], "added");
        let step = format!("\"do\": \"delete-point\",\n      \"id\": {}", point["id"]);
        assert!(steps.contains(&step), "{point}");
    }
}

#[test]
fn undo_shows_its_plan_before_anything_is_written() {
    let sandbox = demo_after_the_steps();
    let listed = sandbox.list(".");
    snapshot!("app-undo-command", sandbox.run("undo out fresh.svg --state now.tapmap").exits(0));
    sandbox.run("undo out fresh.svg --for-app back").exits(2);
    assert_eq!(sandbox.list("."), listed);
    sandbox.run("undo out fresh.svg --html review.html").exits(0);
    let page = sandbox.text("review.html");
    for caution in
        ["This is an undo", "will not arrive. Nothing in the app", "Replace brings it back"]
    {
        assert!(page.contains(caution), "{caution}");
    }

    let old_steps = fs::read(fixture("steps/steps-v1.json")).unwrap();
    sandbox
        .write("old.json", old_steps)
        .write("old-after.json", fs::read(fixture("steps/after-v1.json")).unwrap());
    let refusal = sandbox.run("undo old.json old-after.json").exits(2).stderr;
    assert!(refusal.contains("did not keep the map"), "{refusal}");
}

#[test]
fn an_export_that_is_older_than_the_steps_gets_no_clean_verdict() {
    let sandbox = demo_after_the_steps();
    sandbox.write("old.svg", fs::read(fixture("demo/export.svg")).unwrap());
    sandbox.run("apply edited.svg --only 1 --yes --for-app one -o moved.svg").exits(0);
    sandbox.run("undo one moved.svg --yes --for-app back").exits(0);
    let said = sandbox.run("verify back old.svg").exits(0).stdout;
    assert!(said.contains("not checked: This export is older than the steps"), "{said}");
    assert!(!said.contains("Everything arrived"), "{said}");
}

#[test]
fn the_command_that_undo_suggests_keeps_the_selection() {
    let sandbox = demo_after_the_steps();
    let shown = sandbox.run("undo out fresh.svg --only 1").exits(0).stdout;
    let command = shown.split("run: tapdiff ").nth(1).unwrap().trim();
    assert!(shown.contains("Plan: 1 move. "), "{shown}");
    assert!(sandbox.run(&format!("{command} --yes")).exits(0).stdout.contains("Plan: 1 move. "));
}

#[test]
fn a_second_round_into_one_folder_keeps_the_way_back_from_the_first() {
    let sandbox = demo_after_the_steps();
    let first = sandbox.text("out/steps.json");
    let second = sandbox.text("fresh.svg").replacen("id=\"Lobby\"", "id=\"Diner\"", 1);
    sandbox.write("second.svg", second).write("out/earlier-steps.json", "mine");
    let asked = sandbox.run("apply second.svg --for-app out").exits(2).stdout;
    assert!(asked.contains("will be kept as") && asked.contains("earlier-steps-2.json"), "{asked}");
    // The second run starts from the same map as the first of them.
    for _ in 0..2 {
        sandbox.run("apply second.svg --for-app out --yes").exits(0);
    }
    assert_eq!(
        sandbox.list("out"),
        ["earlier-steps-2.json", "earlier-steps.json", "steps.html", "steps.json"]
    );
    assert_eq!(sandbox.text("out/earlier-steps-2.json"), first);
}

#[test]
fn calibration_that_has_not_returned_is_missing_and_needs_replace() {
    let sandbox = crate::backup::sandbox(Floor::new().drag("B2", [40.0, 30.0]), |_| {});
    let yes = "--yes --force";
    let apply =
        format!("apply e.svg --state b.tapmap {yes} --for-app out -o moved.tapmap -o moved.svg");
    // The export is to be no newer than the backup.
    sandbox.run_with(&apply, |command| _ = command.env("SOURCE_DATE_EPOCH", "0")).exits(0);
    let replace = format!("--replace {yes} --for-app");
    sandbox.run(&format!("undo out moved.svg --state moved.tapmap {replace} back")).exits(0);
    // The point goes back without its calibration, as it does through the importer.
    sandbox.write("plan.json", sandbox.run("undo out moved.svg --format json").exits(0).stdout);
    sandbox.run(&format!("apply plan.json --state moved.tapmap {yes} -o now.tapmap")).exits(0);
    sandbox.write("now.svg", Floor::new().svg());

    let now = "now.svg --state now.tapmap";
    let only = sandbox.run(&format!("undo out {now} {replace} only")).exits(0).stdout;
    assert!(only.contains("These steps bring calibration back."), "{only}");
    for folder in ["back", "only"] {
        let verdict = sandbox.run(&format!("verify {folder} {now}")).exits(1).stdout;
        assert!(verdict.starts_with("The change did not arrive.\n"), "{verdict}");
        assert!(verdict.contains("has not returned") && verdict.contains("--replace"), "{verdict}");
    }
}

#[test]
fn two_maps_are_compared_on_the_floor_plan() {
    let sandbox = demo_after_the_steps();
    for (files, tally) in [
        ("export.svg fresh.svg", "1 move, 1 split, 1 new zone, 2 new triangles, 1 rename"),
        ("export.svg edited.svg", "1 move, 1 split, 1 new zone, 2 new triangles, 1 rename"),
        ("backup.tapmap now.tapmap", "1 move, 2 new triangles, 1 new point"),
        ("now.tapmap backup.tapmap", "1 move, 2 deletions, 2 deleted points"),
    ] {
        sandbox.run(&format!("diff {files} --html changes.html")).exits(0);
        let page = sandbox.text("changes.html");
        assert!(page.contains(&format!("Differences: {tally}.")), "for {files}");
        assert!(page.contains("data:image/png") && !page.contains("id=\"command\""));
        assert!(!page.contains("does not show"), "for {files}");
    }

    sandbox.run("diff backup.tapmap fresh.svg --html changes.html").exits(0);
    let page = sandbox.text("changes.html");
    assert!(page.contains("Differences: 1 move, 2 new triangles, 1 new point."));
    assert!(page.contains("zones are not compared"));

    let recalibrated = sandbox.text("state.json").replace("Count\": 14", "Count\": 15");
    sandbox.write("later.json", recalibrated);
    sandbox.run("diff state.json later.json --html changes.html").exits(0);
    assert!(sandbox.text("changes.html").contains("The map does not show 1 other difference"));
}
