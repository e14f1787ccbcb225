//! What users stored with a release opens in every later one.
//!
//! The files in `fixtures/frozen` are never edited. A new format version adds its own.

use tapdiff::{Drawing, Map, Options, Plan};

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
