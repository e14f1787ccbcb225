//! One drawing that is applied, edited further, and planned against the first result.

use serde_json::json;
use tapdiff::{Op, Plan};

use crate::floor::{Floor, at, codes, id, ops, value};
use crate::merge::merge;
use crate::snapshot;

fn second_round(first: &Floor, second: &Floor) -> Plan {
    let state = crate::floor::map(&first.state());
    let state = merge(first, &first.state(), None).apply(&state).unwrap();
    merge(second, &value(&state), None)
}

#[test]
fn an_edit_that_is_taken_back_stays_in_the_state_with_a_warning() {
    let mut first = Floor::new();
    first.drag("B2", [40.0, 0.0]).pull("Hall", "A1", [-40.0, 0.0]).erase("tri-B2-lower");
    first.rename("Store", Some("Depot")).regroup("Café & Bar", None);
    first.draw(
        "zones",
        Some("Nook"),
        None,
        &[[50.0, 650.0], [50.0, 750.0], [150.0, 750.0], [150.0, 650.0]],
    );
    let plan = second_round(&first, &Floor::new());
    snapshot!("second_round_takes_back", plan);
    assert_eq!((ops(&plan), codes(&plan)), (vec![], vec!["state-kept"; 6]));
}

#[test]
fn a_new_corner_that_follows_a_moved_point_is_warned_of() {
    let mut second = Floor::new();
    second.draw("triangles", None, None, &[at("C2"), at("C3"), [700.0, 500.0]]);
    let plan = second_round(Floor::new().drag("C3", [0.0, 60.0]), &second);
    let warning = plan.notices().iter().find(|notice| notice.code() == "state-kept").unwrap();
    assert!(warning.message().contains("follows it"), "{plan}");
}

#[test]
fn a_zone_of_the_first_round_can_be_renamed_and_dragged_along_in_the_second() {
    let mut first = Floor::new();
    first.draw("zones", Some("Nook"), None, &["A2", "A3", "B3", "B2"].map(at));
    assert_eq!(ops(&second_round(&first, first.clone().rename("Nook", Some("Den")))), [Op::Rename]);
    assert_eq!(ops(&second_round(&first, first.clone().drag("A3", [-40.0, 0.0]))), [Op::Move]);
}

#[test]
fn a_zone_that_came_back_under_another_key_is_the_same_zone() {
    let mut floor = Floor::new();
    floor.regroup("Store", Some("west-zones"));
    let mut state = floor.state();
    let mut zone = state["zones"].as_object_mut().unwrap().remove("store").unwrap();
    zone["groupID"] = "west-zones".into();
    state["zones"]["store-2"] = zone;
    assert_eq!(codes(&merge(&floor, &state, None)), ["already-in-state"]);
}

#[test]
fn settling_each_conflict_for_the_drawing_is_preferring_it() {
    let (mut floor, mut state) = (Floor::new(), Floor::new().state());
    state["mapPoints"][id("B2")]["position"] = json!([360, 400]);
    floor.drag("B2", [40.0, 30.0]);
    let [open, preferred] =
        [None, Some(tapdiff::Prefer::Drawing)].map(|prefer| merge(&floor, &state, prefer));
    assert_ne!(open.to_json(), preferred.to_json());
    assert_eq!(open.settle_for_drawing(1).to_json(), preferred.to_json());
}

#[test]
fn an_unnamed_zone_keeps_its_number_when_a_second_round_adds_another() {
    let mut first = Floor::new();
    first.draw("zones", None, None, &["B2", "B3", "C3", "C2"].map(at));
    let mut second = first.clone();
    second.draw("zones", None, None, &["A2", "A3", "B3", "B2"].map(at));
    let plan = second_round(&first, &second);
    assert_eq!((ops(&plan), codes(&plan)), (vec![Op::Add], vec!["already-in-state"]));
}
