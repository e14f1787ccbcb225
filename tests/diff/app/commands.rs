//! `apply --for-app` and `verify`.

use std::fs;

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

/// What is printed after the plan, whose wording is tested elsewhere. The digits in the names of
/// the files follow the plan, and are masked.
fn steps_of(run: &Run) -> String {
    let steps = &run.stdout[run.stdout.find("In the app").unwrap()..];
    let end = steps.find(".svg").unwrap();
    steps.replace(&steps[end - "-3fa9".len()..end], "-xxxx")
}

#[test]
fn the_terminal_and_the_page_show_the_steps() {
    let sandbox = Sandbox::new();
    sandbox.write("edited.svg", super::busy().svg());
    let run = sandbox.run("apply edited.svg --sync-deletions --yes --for-app out").exits(0);
    snapshot!("app-steps", steps_of(&run));

    let steps: serde_json::Value = serde_json::from_str(&sandbox.text("out/steps.json")).unwrap();
    let page = sandbox.text("out/steps.html").replace("&amp;", "&");
    for step in steps["steps"].as_array().unwrap() {
        for line in step["details"].as_array().unwrap().iter().chain([&step["title"]]) {
            let line = line.as_str().unwrap();
            assert!(page.contains(line) && run.stdout.contains(line), "{line}");
        }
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
    assert_eq!(sandbox.list("out").len(), 6);
    let second = sandbox.run("apply second.svg --yes --for-app out").exits(0);
    assert!(second.stdout.contains("Removed 3 files of an earlier run."), "{second}");
    assert_eq!(sandbox.list("out")[1..], ["notes.txt", "steps.html", "steps.json"]);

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
    sandbox.write("later.json", r#"{"format": "tapdiff-steps", "version": 2}"#);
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
