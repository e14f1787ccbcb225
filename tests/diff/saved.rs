//! Saved plans.

use serde_json::{Value, json};
use tapdiff::{Change, ErrorKind, Gate, Op, Plan, Selection, Setting};

use crate::floor::{Floor, at, codes, edited, id, json_of, map, near};
use crate::snapshot;
use crate::support::{Sandbox, fixture};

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
        edited(&|plan| plan["version"] = 3.into()),
        edited(&|plan| plan["changes"][0]["op"] = "melt".into()),
        edited(&|plan| plan["changes"][2]["corners"] = json!([])),
    ];
    snapshot!("unusable_plans", messages.concat());
}

#[test]
fn the_published_schema_is_current() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/plan.schema.json");
    if std::env::var_os("INSTA_UPDATE").is_some_and(|update| update == "always") {
        std::fs::write(path, Plan::json_schema()).unwrap();
    }
    assert_eq!(
        std::fs::read_to_string(path).unwrap(),
        Plan::json_schema(),
        "run the tests with INSTA_UPDATE=always"
    );
}

#[test]
fn plans_agree_with_the_schema_and_broken_ones_do_not() {
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    let url = "https://example.com/plan.schema.json";
    compiler.add_resource(url, serde_json::from_str(&Plan::json_schema()).unwrap()).unwrap();
    let schema = compiler.compile(url, &mut schemas).unwrap();

    let mut floor = edited();
    floor.erase("Café & Bar").drag("A3", [0.0, 60.0]).drag("B3", [0.0, 60.0]);
    let plan = floor.plan_with(|options| options.sync_deletions = true);
    let frozen = std::fs::read_to_string(fixture("frozen/plan-v1.json")).unwrap();
    let plans = [
        json_of(&plan),
        json_of(&plan.against(&map(&floor.state())).unwrap()),
        json_of(&plan.select(&Selection::default().skip("1"), &floor.snapshot()).unwrap()),
        json_of(&Floor::new().plan()),
        json_of(&Plan::from_json(&frozen).unwrap()),
        serde_json::from_str(&frozen).unwrap(),
    ];
    for plan in &plans {
        schemas.validate(plan, schema).unwrap_or_else(|error| panic!("{error:#}"));
        assert_eq!(plan["version"], 1);
    }
    for pointer in ["/changes/0/op", "/changes/0/to", "/gestures/0/matrix", "/basis/0/points"] {
        let mut broken = plans[0].clone();
        *broken.pointer_mut(pointer).unwrap() = "wrong".into();
        assert!(schemas.validate(&broken, schema).is_err(), "{pointer}");
    }
}

#[test]
fn the_digest_follows_the_changes_and_nothing_else() {
    let (floor, plan) = (edited(), edited().plan());
    let same = [
        plan.against(&map(&floor.state())).unwrap(),
        plan.clone().select(&Selection::default().skip("1"), &floor.snapshot()).unwrap(),
    ];
    for same in same {
        assert_eq!(same.digest(), plan.digest());
        assert_eq!(Plan::from_json(&same.to_json()).unwrap().digest(), plan.digest());
    }
    assert_eq!(json_of(&plan)["digest"], plan.digest());

    let edits: [&dyn Fn(&mut Value); 4] = [
        &|plan| plan["changes"][0]["to"][0] = 440.1.into(),
        &|plan| plan["changes"][1]["polygons"][0]["key"] = "store".into(),
        &|plan| plan["changes"][2]["group"] = "shops".into(),
        &|plan| (plan["changes"][0]["number"], plan["changes"][1]["number"]) = (2.into(), 1.into()),
    ];
    for edit in edits {
        let mut other = json_of(&plan);
        edit(&mut other);
        assert_ne!(Plan::from_json(&other.to_string()).unwrap().digest(), plan.digest());
    }
}

#[test]
fn a_change_keeps_its_fingerprint_in_a_newer_save() {
    let fingerprints = |floor: &Floor| -> Vec<_> {
        floor.plan().changes().iter().map(Change::fingerprint).collect()
    };
    let mut newer = edited();
    newer.drag("C1", [0.0, -50.0]);
    for vertex in newer.shapes.iter_mut().flat_map(|shape| &mut shape.ring) {
        vertex[0] += 0.04;
    }
    let (old, new) = (fingerprints(&edited()), fingerprints(&newer));
    assert_eq!(new[1..], old, "each has another number now");
    assert_eq!(std::collections::BTreeSet::from_iter(&new).len(), 5);

    let mut further = Floor::new();
    further.drag("B2", [45.0, 30.0]);
    assert_ne!(fingerprints(&further)[0], old[0]);
}

#[test]
fn a_program_reads_changes_without_json() {
    let mut floor = edited();
    floor.rename("tri-A2-lower", Some("tri-stairs")).regroup("Hall", Some("food-zones"));
    let plan = floor.plan();
    let of = |op| plan.changes().iter().find(|change| change.op() == op).unwrap();

    let moved = of(Op::Move);
    assert_eq!((moved.name(), moved.origin()), (Some("Pillar"), Some(at("B2"))));
    assert_eq!(moved.destination(), Some(near("B2", [40.0, 30.0])));
    assert!(moved.loses_calibration() && !of(Op::Split).loses_calibration());
    let [corner] = of(Op::Split).corners() else { panic!("a split has one corner") };
    assert_eq!((corner.position(), corner.is_new()), (near("A1", [-40.0, 0.0]), true));
    let triangle = plan.changes().iter().find(|change| change.corners().len() == 3).unwrap();
    let existing = triangle.corners().iter().filter(|corner| !corner.is_new());
    let mut existing: Vec<_> = existing.map(|corner| corner.point().to_string()).collect();
    existing.sort();
    assert_eq!(existing, ["C2", "C3"].map(id));
    let renamed = of(Op::Rename);
    assert_eq!((renamed.name(), renamed.new_name()), (None, Some("tri-stairs")));
    assert_eq!(of(Op::Regroup).new_group(), Some("food-zones"));
}

/// The plan of [`edited`], with one notice.
fn with_notice(code: &str, level: &str) -> Plan {
    let mut plan = json_of(&edited().plan());
    plan["notices"] = json!([{"code": code, "level": level, "message": "Look.", "change": 1}]);
    Plan::from_json(&plan.to_string()).unwrap()
}

#[test]
fn a_notice_of_a_later_release_is_shown_kept_and_heeded() {
    let state = edited().snapshot();
    let plan = with_notice("too-steep", "error").against(&state).unwrap();
    assert_eq!(codes(&plan), ["too-steep"]);
    assert_eq!(json_of(&plan)["notices"][0]["code"], "too-steep");
    assert!(plan.to_string().contains("error: Look."), "{plan}");
    assert_eq!(plan.apply(&state).unwrap_err().kind(), ErrorKind::Blocked);
}

#[test]
fn an_ambiguous_frame_blocks_until_it_is_chosen_or_forced() {
    let (plan, state) = (with_notice("ambiguous-frame", "error"), edited().snapshot());
    assert_eq!(plan.apply(&state).unwrap_err().settings(), [Setting::Frame, Setting::Force]);
    assert!(["--frame file", "--frame shapes"].iter().all(|flag| plan.to_string().contains(flag)));
    plan.apply_with(&state, Gate::Force).unwrap();
}

#[test]
fn an_unaccounted_move_blocks_until_it_is_skipped() {
    let (plan, state) = (with_notice("unaccounted-move", "error"), edited().snapshot());
    let without = |number| plan.clone().select(&Selection::default().skip(number), &state).unwrap();
    assert_eq!(without("2").apply(&state).unwrap_err().kind(), ErrorKind::Blocked);
    without("1").apply(&state).unwrap();
}

#[test]
fn a_notice_that_no_setting_alters_is_not_told_of_one() {
    let mut plan = json_of(&edited().plan());
    let notice = |message: &str, is_final: bool| {
        let code = "missing-polygon";
        json!({"code": code, "level": "warning", "message": message, "isFinal": is_final})
    };
    plan["notices"] = json!([notice("A stays for good.", true), notice("B stays.", false)]);
    let plan = Plan::from_json(&plan.to_string()).unwrap().against(&edited().snapshot()).unwrap();
    let settings: Vec<_> = plan.notices().iter().map(tapdiff::Notice::settings).collect();
    assert_eq!(settings, [&[Setting::SyncDeletions][..], &[]]);
    let printed = plan.to_string();
    let (of_b, of_a) = printed.split_once("A stays for good.").unwrap();
    assert!(of_b.contains("B stays.\n    --sync-deletions deletes it."), "{plan}");
    assert!(!of_a.contains("--sync-deletions"), "{plan}");
}

#[test]
fn a_fault_that_only_the_state_brings_about_blocks_the_plan() {
    let mut floor = Floor::new();
    let plan = floor.drag("B2", [40.0, 30.0]).plan();
    // Halfway from A1 to where B2 goes, so that the triangle on these three has no area.
    floor.manifest["mapPoints"][id("B1")]["position"] = json!([320.0, 315.0]);
    assert_eq!(plan.apply(&floor.snapshot()).unwrap_err().kind(), ErrorKind::Blocked);
    assert!(plan.apply_with(&floor.snapshot(), Gate::Force).is_ok());
}
