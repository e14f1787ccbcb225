//! A drawing against a state that has moved on.

use serde_json::{Value, json};
use tapdiff::{Drawing, ErrorKind, Gate, Options, Plan, Prefer, Selection};

use crate::floor::{Floor, at, codes, edited, id, map, near, remove, value};
use crate::snapshot;

pub fn merge(floor: &Floor, state: &Value, prefer: Option<Prefer>) -> Plan {
    let mut options = Options::default();
    (options.prefer, options.sync_deletions) = (prefer, true);
    tapdiff::diff_against(
        &floor.snapshot(),
        &Drawing::from_bytes(floor.svg()).unwrap(),
        &map(state),
        &options,
    )
    .unwrap()
}

fn state(edit: impl FnOnce(&mut Value)) -> Value {
    let mut state = Floor::new().state();
    edit(&mut state);
    state
}

/// Snapshots the conflict, and gives the states that preferring the drawing and the state lead to.
#[track_caller]
fn conflict(name: &str, floor: &Floor, state: &Value) -> [Value; 2] {
    let unsettled = merge(floor, state, None);
    snapshot!(name, unsettled);
    assert_eq!(
        unsettled.apply_with(&map(state), Gate::Force).unwrap_err().kind(),
        ErrorKind::Blocked
    );
    [Prefer::Drawing, Prefer::State].map(|side| {
        let plan = merge(floor, state, Some(side));
        let conflict = plan.notices().iter().find(|notice| notice.code() == "conflict");
        assert_eq!(conflict.map(tapdiff::Notice::level), Some(tapdiff::Level::Info));
        let after = value(&plan.apply(&map(state)).unwrap());
        let again = merge(floor, &after, Some(side));
        assert_eq!(again.changes().len(), 0, "{side:?} does not settle it for good");
        after
    })
}

#[test]
fn what_changed_only_in_the_state_is_kept() {
    let state = state(|state| {
        state["mapPoints"][id("A3")]["position"] = json!([150, 650]);
        state["mapPoints"][id("B2")]["name"] = "Column".into();
        state["zones"]["hall"]["displayName"] = "Great Hall".into();
    });
    let plan = merge(&edited(), &state, None);
    snapshot!("against_a_state", plan);
    let after = value(&plan.apply(&map(&state)).unwrap());
    assert_eq!(
        (&after["mapPoints"][id("A3")], after["zones"]["hall"]["displayName"].as_str()),
        (&state["mapPoints"][id("A3")], Some("Great Hall"))
    );
    snapshot!("applied_twice", merge(&edited(), &after, None));
}

#[test]
fn a_polygon_known_only_from_the_state_votes_to_stay() {
    let state = Floor::new().zone("nook", "Nook", None, ["A2", "A3", "B3", "B2"]).state();
    snapshot!("state_polygon_votes", merge(Floor::new().drag("A3", [-50.0, 0.0]), &state, None));
}

#[test]
fn a_move_to_the_same_place_is_no_change() {
    let state =
        state(|state| state["mapPoints"][id("B2")]["position"] = json!(near("B2", [43.0, 28.0])));
    assert_eq!(
        codes(&merge(Floor::new().drag("B2", [40.0, 30.0]), &state, None)),
        ["already-in-state", "below-threshold"]
    );
}

#[test]
fn a_new_corner_takes_a_point_that_the_state_gained() {
    let state =
        state(|state| state["mapPoints"][id("F1")] = json!({"position": [703, 501], "roles": []}));
    let mut floor = Floor::new();
    floor.draw("triangles", Some("tri-porch"), None, &[at("C2"), at("C3"), [700.0, 500.0]]);
    let after = value(&merge(&floor, &state, None).apply(&map(&state)).unwrap());
    assert_eq!(after["mapPoints"][id("F1")]["roles"], json!(["triangle_edge"]));
    assert_eq!(after["mapPoints"].as_object().unwrap().len(), 15);
}

#[test]
fn the_rest_of_a_plan_applies_after_a_part_of_it() {
    let mut floor = Floor::new();
    floor.slide("Hall", [-50.0, -50.0]);
    let whole = merge(&floor, &floor.state(), None);
    let part = whole
        .clone()
        .select(&Selection::default().only("1,3"), &map(&floor.state()))
        .unwrap()
        .apply(&map(&floor.state()))
        .unwrap();
    let rest = merge(&floor, &value(&part), None);
    assert_eq!(
        value(&rest.apply(&part).unwrap()),
        value(&whole.apply(&map(&floor.state())).unwrap())
    );
}

#[test]
fn a_point_moved_to_two_places() {
    let state = state(|state| state["mapPoints"][id("B2")]["position"] = json!([360, 400]));
    let [drawn, kept] = conflict("conflict_move", Floor::new().drag("B2", [40.0, 30.0]), &state);
    assert_eq!(
        (&drawn["mapPoints"][id("B2")]["position"], &kept["mapPoints"][id("B2")]),
        (&json!([440, 430]), &state["mapPoints"][id("B2")])
    );
}

#[test]
fn a_polygon_edited_here_and_deleted_there() {
    let state = state(|state| {
        remove(state, "zones", "store");
        remove(state, "mapPoints", &id("S1"));
    });
    let [drawn, kept] = conflict(
        "conflict_deleted",
        Floor::new().drag("S1", [-40.0, 0.0]).drag("S2", [-40.0, 0.0]),
        &state,
    );
    assert_eq!(
        (&drawn["zones"]["store"], &drawn["mapPoints"][id("S1")]["position"]),
        (&Floor::new().manifest["zones"]["store"], &json!([760, 200]))
    );
    assert_eq!(
        kept,
        value(&map(&state)),
        "no point of a zone that is gone may lose its calibration"
    );
}

#[test]
fn a_polygon_rewired_in_two_ways() {
    let state = state(|state| state["zones"]["hall"]["corners"][1] = id("A3").into());
    let [drawn, kept] =
        conflict("conflict_rewired", Floor::new().pull("Hall", "A1", [-40.0, 0.0]), &state);
    assert_eq!(
        (drawn["zones"]["hall"]["corners"][1].as_str(), &kept["zones"]),
        (Some(id("A2").as_str()), &state["zones"])
    );
}

#[test]
fn names_groups_additions_and_deletions_that_disagree() {
    let mut in_app = Floor::new();
    in_app.zone("nook", "Nook", None, ["B2", "B3", "C3", "C2"]);
    let mut state = in_app.state();
    (state["zones"]["store"]["displayName"], state["zones"]["hall"]["groupID"]) =
        ("Depot".into(), "west-zones".into());
    state["zones"]["café--bar"]["displayName"] = "Bistro".into();
    remove(&mut state, "mapPoints", &id("X1"));
    let mut floor = Floor::new();
    floor.rename("Store", Some("Archive")).regroup("Hall", None).erase("Café & Bar");
    floor.draw("zones", Some("Nook"), None, &["A2", "A3", "B3", "B2"].map(at)).draw(
        "triangles",
        Some("tri-yard"),
        None,
        &["C2", "C3", "X1"].map(at),
    );
    let [drawn, kept] = conflict("conflict_labels", &floor, &state);
    assert_eq!(
        (
            drawn["zones"]["store"]["displayName"].as_str(),
            drawn["mapPoints"][id("X1")]["name"].as_str()
        ),
        (Some("Archive"), Some("Beacon"))
    );
    assert_eq!(kept, value(&map(&state)));
}

#[test]
fn skipping_a_change_lifts_its_conflict() {
    let state = state(|state| state["mapPoints"][id("B2")]["position"] = json!([360, 400]));
    let plan = merge(&edited(), &state, None)
        .select(&Selection::default().skip("Pillar"), &map(&state))
        .unwrap();
    assert!(plan.apply(&map(&state)).is_ok());
}

#[test]
fn a_state_of_another_location_is_refused() {
    let (floor, other) =
        (Floor::new(), map(&state(|state| state["location"]["id"] = "tower".into())));
    let refused = tapdiff::diff_against(
        &floor.snapshot(),
        &Drawing::from_bytes(floor.svg()).unwrap(),
        &other,
        &Options::default(),
    );
    snapshot!("other_location", refused.unwrap_err());
}

#[test]
fn a_nudge_in_the_state_does_not_pass_for_the_drawings_edit() {
    let nudged =
        state(|state| state["mapPoints"][id("B2")]["position"] = json!(near("B2", [2.0, 0.0])));
    assert_eq!(
        merge(Floor::new().pull("Hall", "B2", [21.0, 0.0]), &nudged, None).changes().len(),
        1
    );
    assert_eq!(codes(&merge(Floor::new().drag("B2", [21.0, 0.0]), &nudged, None)), ["conflict"]);
}

#[test]
fn a_triangle_that_the_state_has_under_another_key_is_known_by_its_id() {
    let rekeyed = state(|state| {
        let triangles = state["triangles"].as_object_mut().unwrap();
        let triangle = triangles.remove("tri-A2-upper").unwrap();
        triangles.insert("tri-rooster".into(), triangle);
    });
    let mut floor = Floor::new();
    let plan = merge(
        floor.drag("B2", [40.0, 0.0]).pull("tri-A2-upper", "B3", [0.0, -50.0]),
        &rekeyed,
        None,
    );
    assert_eq!(codes(&plan), ["torn-edge"]);
    let after = value(&plan.apply(&map(&rekeyed)).unwrap());
    assert_eq!(after["mapPoints"][id("B2")]["position"], json!([440, 400]));
    assert_ne!(after["triangles"]["tri-rooster"]["vertices"][1], id("B3"));
    assert_eq!(after["triangles"]["tri-A2-upper"], Value::Null);
}

#[test]
fn a_zone_that_both_add_is_one_zone_under_any_key_and_its_groups_must_agree() {
    let corners = ["A2", "A3", "B3", "B2"];
    let mut floor = Floor::new();
    floor.draw("zones", Some("Annex"), Some("new-zones"), &corners.map(at));
    let with_group = |group| {
        state(|state| {
            state["zones"][id("C9")] =
                json!({"displayName": "Annex", "groupID": group, "corners": corners.map(id)})
        })
    };
    assert_eq!(codes(&merge(&floor, &with_group("New Zones"), None)), ["already-in-state"]);
    let settled = conflict("conflict_added_in_two_groups", &floor, &with_group("old-zones"));
    assert_eq!(
        settled.map(|after| after["zones"][id("C9")]["groupID"].clone()),
        ["new-zones", "old-zones"]
    );
}

#[test]
fn a_new_corner_takes_a_point_that_the_state_moved_there() {
    let moved = state(|state| state["mapPoints"][id("X1")]["position"] = json!([700, 500]));
    let plan = merge(
        Floor::new().draw("triangles", None, None, &[at("C2"), at("C3"), [700.0, 500.0]]),
        &moved,
        None,
    );
    assert_eq!(plan.apply(&map(&moved)).unwrap().points().len(), map(&moved).points().len());
}

#[test]
fn skipping_the_conflict_over_a_deleted_polygon_spares_the_calibration_of_its_corner() {
    let without_store = state(|state| remove(state, "zones", "store"));
    let plan = merge(Floor::new().drag("S1", [-40.0, 0.0]), &without_store, None);
    let rest = plan.select(&Selection::default().skip("Store"), &map(&without_store)).unwrap();
    assert_eq!([rest.changes().len(), rest.skipped().len()], [0, 2]);
}

#[test]
fn memberships_tell_keys_apart_by_their_case() {
    let mut floor = Floor::new();
    floor
        .triangle("tri-x", ["C2", "C3", "X1"])
        .triangle("tri-X", ["S2", "S3", "X1"])
        .erase("tri-x");
    let mut state = floor.state();
    state["mapPoints"][id("X1")]["triangleMemberships"] = json!(["tri-x", "tri-X"]);
    let after = value(&merge(&floor, &state, None).apply(&map(&state)).unwrap());
    assert_eq!(after["mapPoints"][id("X1")]["triangleMemberships"], json!(["tri-X"]));
}
