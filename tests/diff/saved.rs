//! Saved plans.

use serde_json::{Value, json};

use crate::floor::{Floor, edited, id};
use crate::snapshot;
use crate::support::Sandbox;

fn with_plan() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("e.svg", edited().svg()).write("state.json", edited().state().to_string());
    sandbox.run("plan e.svg --state state.json -o plan.json").exits(0);
    sandbox
}

#[test]
fn a_saved_plan_does_what_the_drawing_would() {
    let sandbox = with_plan();
    snapshot!("plan_json", sandbox.text("plan.json"));
    sandbox.run("apply e.svg --state state.json --yes -o direct.json").exits(0);
    std::fs::remove_file(sandbox.path("e.svg")).unwrap();
    sandbox.run("apply plan.json --state state.json --yes -o saved.json").exits(0);
    assert_eq!(sandbox.text("saved.json"), sandbox.text("direct.json"));
}

#[test]
fn the_state_can_be_the_export_and_the_selection_can_come_later() {
    let sandbox = with_plan();
    sandbox
        .write("export.svg", Floor::new().svg())
        .run("apply plan.json --state export.svg --only 1 --yes -o after.svg")
        .exits(0);
    snapshot!("saved_on_an_export", sandbox.run("diff export.svg after.svg"));
}

#[test]
fn a_stale_plan_is_refused_and_says_what_changed() {
    let sandbox = with_plan();
    let on = |edit: &dyn Fn(&mut Value)| {
        let mut state = edited().state();
        edit(&mut state);
        sandbox
            .write("now.json", state.to_string())
            .run("apply plan.json --state now.json --force --yes -o after.json")
    };
    let edits: [&dyn Fn(&mut Value); 5] = [
        &|state| state["mapPoints"][id("B2")]["position"] = json!([404, 400]),
        &|state| state["mapPoints"][id("B2")]["canonicalSampleCount"] = 12.into(),
        &|state| state["zones"]["store"]["corners"][0] = id("B2").into(),
        &|state| state["zones"]["hall"]["corners"][1] = id("A3").into(),
        &|state| {
            (state["zones"]["store-01"], state["mapPoints"][id("C3")]["position"]) =
                (state["zones"]["store"].clone(), json!([0, 0]))
        },
    ];
    snapshot!("stale_plans", edits.map(|edit| on(edit).exits(1).stderr).concat());
    assert!(!sandbox.path("after.json").exists());
    on(&|state| state["mapPoints"][id("A3")]["position"] = json!([150, 650])).exits(0);
    sandbox.run("apply plan.json --state after.json --yes -o twice.json").exits(1);
}

#[test]
fn plans_that_cannot_be_used() {
    let sandbox = with_plan();
    let edited = |edit: &dyn Fn(&mut Value)| {
        let mut plan: Value = serde_json::from_str(&sandbox.text("plan.json")).unwrap();
        edit(&mut plan);
        sandbox
            .write("bad.json", plan.to_string())
            .run("apply bad.json --state state.json --yes -o after.json")
            .exits(2)
            .stderr
    };
    let messages = [
        sandbox.run("apply plan.json --yes -o after.json").exits(2).stderr,
        sandbox
            .run("apply plan.json --state state.json --threshold 1cm --yes -o after.json")
            .exits(2)
            .stderr,
        sandbox.run("apply e.svg --state plan.json --yes -o after.json").exits(2).stderr,
        edited(&|plan| plan["version"] = 2.into()),
        edited(&|plan| plan["changes"][0]["op"] = "melt".into()),
        edited(&|plan| plan["changes"][2]["corners"] = json!([])),
    ];
    snapshot!("unusable_plans", messages.concat());
}

#[test]
fn the_published_schema_is_current() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/plan.schema.json");
    if std::env::var_os("INSTA_UPDATE").is_some_and(|update| update == "always") {
        std::fs::write(path, tapdiff::Plan::json_schema()).unwrap();
    }
    assert_eq!(
        std::fs::read_to_string(path).unwrap(),
        tapdiff::Plan::json_schema(),
        "run the tests with INSTA_UPDATE=always"
    );
}
