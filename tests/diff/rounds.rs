//! One drawing that is applied, edited further, and planned against the first result.

use serde_json::json;
use tapdiff::{Drawing, Gate, Map, Op, Options, Plan, Selection};

use crate::choices::choosing;
use crate::floor::{Floor, at, codes, id, map, near, ops, value};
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

#[test]
fn a_copy_keeps_its_number_although_the_one_before_it_was_skipped() {
    let mut floor = Floor::new();
    floor.copy("Store", "Store", [0.0, 150.0]).copy("Store", "Store", [0.0, 300.0]);
    let (snapshot, skip) = (floor.snapshot(), Selection::default().skip("1"));
    let state = floor.plan().select(&skip, &snapshot).unwrap().apply(&snapshot).unwrap();
    assert!(value(&state)["zones"]["store-02"].is_object());
    let plan = plan_against(&floor, &state, &[]);
    assert_eq!((ops(&plan), codes(&plan)), (vec![Op::Add], vec!["already-in-state"]), "{plan}");
    assert_eq!(value(&plan.apply(&state).unwrap())["zones"], floor.applied()["zones"]);
}

#[test]
fn a_chosen_join_takes_along_the_other_corners_on_its_spot() {
    let (mut floor, spot) = (Floor::new(), near("X1", [12.0, 0.0]));
    floor.triangle("tri-store", ["S1", "S2", "S3"]).drag("C3", [262.0, 100.0]);
    floor.shape("Store").ring[1] = spot;
    let first = choosing(&floor, &["join:000000C3"]);
    assert_eq!(ops(&first), [Op::Attach; 2], "{first}");
    let state = first.apply_with(&floor.snapshot(), Gate::Force).unwrap();
    let second = plan_against(&floor, &state, &[]);
    assert!(ops(&second).is_empty() && !codes(&second).contains(&"unaccounted-corner"), "{second}");
}

#[test]
fn a_corner_that_the_state_has_just_as_drawn_is_accounted_for() {
    let mut floor = Floor::new();
    floor.drag("C1", [60.0, 0.0]).triangle("tri-store", ["S1", "S2", "S3"]);
    floor.shape("Store").ring[0] = near("C1", [63.0, 0.0]);
    let second = plan_against(&floor, &state_after(&floor, &["apart:00000051"]), &[]);
    assert!(ops(&second).is_empty() && !codes(&second).contains(&"unaccounted-corner"), "{second}");
}

fn state_after(floor: &Floor, choices: &[&str]) -> Map {
    choosing(floor, choices).apply(&map(&floor.state())).unwrap()
}

fn plan_against(floor: &Floor, state: &Map, choices: &[&str]) -> Plan {
    try_against(floor, state, choices).unwrap()
}

fn try_against(floor: &Floor, state: &Map, choices: &[&str]) -> Result<Plan, tapdiff::Error> {
    let mut options = Options::default();
    options.choices = choices.iter().map(|&id| id.into()).collect();
    let drawing = Drawing::from_bytes(floor.svg()).unwrap();
    tapdiff::diff_against(&floor.snapshot(), &drawing, state, &options)
}

#[test]
fn an_earlier_nudge_does_not_lower_the_threshold() {
    let mut floor = Floor::new();
    let state = state_after(floor.drag("A1", [10.0, 0.0]), &["nudge:000000A1"]);
    for shape in ["Hall", "tri-A1-upper"] {
        let ring = &mut floor.shape(shape).ring;
        *ring.iter_mut().find(|it| **it == near("A1", [10.0, 0.0])).unwrap() =
            near("A1", [14.0, 3.0]);
    }
    assert_eq!(ops(&plan_against(&floor, &state, &[])), []);
}

#[test]
fn choices_for_a_point_may_be_given_again_or_left_out() {
    let (mut nudged, mut parted) = (Floor::new(), Floor::new());
    nudged.drag("A1", [10.0, 0.0]);
    parted.drag("B1", [40.0, 0.0]).shape("Café & Bar").ring[0] = near("B1", [56.0, 0.0]);
    let cases = [(nudged, &["nudge:000000A1", "keep:000000A1"][..]), (parted, &["apart:000000B1"])];
    for (floor, choices) in cases {
        let state = state_after(&floor, choices);
        for again in [choices, &[]] {
            let plan = plan_against(&floor, &state, again);
            assert_eq!((ops(&plan), codes(&plan)), (vec![], vec!["already-in-state"]), "{plan}");
        }
    }
}

#[test]
fn a_corner_that_was_kept_off_a_point_can_be_kept_off_again() {
    let (mut floor, corner) = (Floor::new(), near("C3", [10.0, 5.0]));
    floor.draw("zones", Some("Yard"), None, &[corner, [610., 700.], [750., 700.], [750., 605.]]);
    let choices = ["unsnap:000000C3"];
    let plan = plan_against(&floor, &state_after(&floor, &choices), &choices);
    assert_eq!((ops(&plan), codes(&plan)), (vec![], vec!["already-in-state"]));
}

#[test]
fn a_new_corner_goes_along_with_the_polygons_that_a_chosen_move_carries() {
    let mut floor = Floor::new();
    floor.pull("Hall", "A1", [-40.0, 0.0]);
    let state = state_after(&floor, &["move:000000A1"]);
    floor.draw("triangles", None, None, &[at("A1"), at("B1"), [300.0, 50.0]]);
    for plan in [choosing(&floor, &["move:000000A1"]), plan_against(&floor, &state, &[])] {
        let corners = plan.changes().last().unwrap().corners();
        assert!(corners.iter().any(|it| it.point().as_str() == id("A1")), "{plan}");
    }
}

#[test]
fn a_polygon_that_was_deleted_after_its_point_moved_blocks_nothing() {
    let mut floor = Floor::new();
    let mut state = value(&state_after(floor.drag("A1", [-40.0, 0.0]), &[]));
    state["zones"].as_object_mut().unwrap().remove("hall").unwrap();
    assert_eq!(codes(&merge(&floor, &state, None)), ["state-kept", "already-in-state"]);
}

#[test]
fn a_slight_drag_is_not_drawn_to_an_earlier_split() {
    let state = state_after(Floor::new().pull("Hall", "A1", [-22.0, 0.0]), &[]);
    let plan = plan_against(Floor::new().drag("A1", [-4.0, 0.0]), &state, &[]);
    assert_eq!((ops(&plan), codes(&plan)), (vec![], vec!["state-kept", "below-threshold"]));
}

#[test]
fn a_choice_that_the_state_does_not_show_is_refused() {
    let mut floor = Floor::new();
    let state = state_after(floor.pull("Hall", "A1", [-40.0, 0.0]), &[]);
    for choice in ["keep:000000A1", "nudge:000000A1"] {
        assert!(try_against(&floor, &state, &[choice]).is_err(), "{choice}");
    }
}

#[test]
fn a_nudge_that_moved_its_point_may_be_given_again() {
    let (mut floor, choices) = (Floor::new(), ["nudge:000000A1", "move:000000A1"]);
    let state = state_after(floor.pull("Hall", "A1", [-10.0, 0.0]), &choices);
    assert_eq!(ops(&plan_against(&floor, &state, &choices)), []);
}

#[test]
fn a_chosen_nudge_of_one_corner_does_not_move_a_point_that_the_state_nudged() {
    let state = state_after(Floor::new().drag("A1", [-10.0, 0.0]), &["nudge:000000A1"]);
    let mut floor = Floor::new();
    let plan = plan_against(floor.pull("Hall", "A1", [-16.0, 0.0]), &state, &["nudge:000000A1"]);
    assert!(!ops(&plan).contains(&Op::Move), "{plan}");
    assert!(codes(&plan).contains(&"unaccounted-corner"), "{plan}");
}

#[test]
fn a_move_that_is_chosen_again_stays_with_the_drag_that_it_was_for() {
    let (mut floor, choices) = (Floor::new(), ["nudge:000000A1", "move:000000A1"]);
    let state = state_after(floor.pull("Hall", "A1", [-10.0, 0.0]), &choices);
    floor.pull("tri-A1-upper", "A1", [-60.0, -40.0]).pull("tri-A1-lower", "A1", [-60.0, -40.0]);
    assert_eq!(ops(&plan_against(&floor, &state, &choices)), [Op::Split]);
}

#[test]
fn a_shift_in_the_state_does_not_decide_where_a_chosen_move_goes() {
    let state = state_after(Floor::new().drag("A1", [-3.0, 0.0]), &["nudge:000000A1"]);
    let mut floor = Floor::new();
    floor.drag("A1", [40.0, -60.0]).shape("Hall").ring[0] = near("A1", [-60.0, -40.0]);
    let plan = plan_against(&floor, &state, &["move:000000A1"]);
    let moved = plan.changes().iter().find(|it| it.op() == Op::Move).unwrap();
    assert_eq!(moved.destination(), Some(near("A1", [40.0, -60.0])), "{plan}");
}
