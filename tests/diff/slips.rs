//! Slips on the command line. None may cost a file or an edit.

use serde_json::json;

use crate::floor::{Floor, edited, id};
use crate::snapshot;
use crate::support::Sandbox;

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
