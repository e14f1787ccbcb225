//! What users stored with a release opens in every later one.
//!
//! The files in `fixtures/frozen` and `fixtures/steps` are never edited. A new format version adds its own.

use tapdiff::app::SideEffectCode;
use tapdiff::job::{FollowUp, Input};
use tapdiff::{Drawing, Gate, Map, Op, Options, Plan};

use crate::floor::value;
use crate::support::fixture;

fn frozen(name: &str) -> serde_json::Value {
    serde_json::from_slice(&std::fs::read(fixture(&format!("frozen/{name}"))).unwrap()).unwrap()
}

#[test]
fn a_version_1_plan_with_every_op_still_applies() {
    let (plan, state) = (
        Plan::open(fixture("frozen/plan-v1.json")).unwrap(),
        Map::open(fixture("frozen/state-v1.json")).unwrap(),
    );
    let ops: std::collections::BTreeSet<_> =
        plan.changes().iter().map(tapdiff::Change::op).collect();
    assert_eq!(
        (ops.len(), plan.skipped().len(), plan.notices().len()),
        (8, 1, frozen("plan-v1.json")["notices"].as_array().unwrap().len())
    );
    assert_eq!(value(&plan.apply(&state).unwrap()), frozen("applied-v1.json"));
}

#[test]
fn a_version_1_state_opens_whole() {
    assert_eq!(
        value(&Map::open(fixture("frozen/applied-v1.json")).unwrap()),
        frozen("applied-v1.json")
    );
}

#[test]
fn a_version_1_export_opens_whole_and_unchanged() {
    let drawing = Drawing::open(fixture("frozen/export-v1.svg")).unwrap();
    let plan = tapdiff::diff(drawing.snapshot().unwrap(), &drawing, &Options::default()).unwrap();
    assert_eq!((plan.changes().len(), plan.notices().len()), (0, 0));
    assert_eq!(value(drawing.snapshot().unwrap()), frozen("applied-v1.json"));
}

#[test]
fn a_version_2_plan_still_deletes_its_points() {
    let plan = Plan::open(fixture("frozen/plan-v2.json")).unwrap();
    let state = Map::open(fixture("steps/after-record.json")).unwrap();
    let original = Map::open(fixture("demo/state.json")).unwrap();
    assert_eq!(plan.changes().iter().filter(|it| it.op() == Op::DeletePoint).count(), 2);
    assert!(Plan::between(&plan.apply(&state).unwrap(), &original).unwrap().changes().is_empty());
}

#[test]
fn steps_with_a_record_are_still_checked_and_undone() {
    let follow_up = |steps: &str, fresh: &str| {
        let [steps, fresh] = [steps, fresh].map(|name| Input::open(fixture("steps").join(name)));
        FollowUp::new(&steps, &fresh).unwrap()
    };
    let forth = follow_up("steps-record.json", "after-record.json");
    assert!(forth.verdict().unwrap().summary().starts_with("Everything arrived: 6 changes."));
    let back = forth.undo(&Default::default()).unwrap();
    assert_eq!(back.plan().digest(), frozen("plan-v2.json")["digest"]);
    let effects = back.deliver(Gate::Normal, false).unwrap().side_effects().to_vec();
    assert!(effects.iter().any(|it| it.code == SideEffectCode::CalibrationNeedsReplace));

    let verdict = |fresh| follow_up("steps-v2.json", fresh).verdict().unwrap();
    assert_eq!((verdict("after-v2.json").arrived, verdict("after-record.json").arrived), (5, 0));
}
