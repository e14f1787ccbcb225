//! The files for the importer, on maps that leave its workarounds little room.

use serde_json::json;
use tapdiff::Op;
use tapdiff::app::SideEffectCode as Code;

use super::phone::Phone;
use super::{GALLERY, YARD, add_point, arrives, codes, deliver, deliver_to, picture, plan, steps};
use crate::floor::{Floor, at, id, map, near, ops};

/// A floor on which a new triangle needs a triangles pass, which merges.
fn growing() -> Floor {
    let mut floor = Floor::new();
    floor.draw("triangles", None, None, &[at("C2"), at("C3"), at("X1")]);
    floor
}

fn unsure_merges(floor: &Floor) -> usize {
    codes(&deliver(floor)).iter().filter(|code| **code == Code::MergeUnsure).count()
}

/// Takes the steps on a phone whose scale is not the export's.
#[track_caller]
fn arrives_at_scale(floor: &Floor, scale: f64) {
    let (delivery, before, mut state) = (deliver(floor), map(&floor.state()), floor.state());
    state["location"]["pixelsPerMeter"] = scale.into();
    let mut phone = Phone::new(state);
    phone.follow(&delivery, delivery.steps().len());
    let planned = plan(floor).apply(&before).unwrap();
    assert_eq!(picture(&phone.export(), &before), picture(&planned, &before), "at {scale} px/m");
}

#[test]
fn a_split_stays_a_split_when_the_scale_has_changed() {
    let mut floor = Floor::new();
    floor.pull("Hall", "A1", [-40.0, 0.0]).pull("tri-A2-lower", "B3", [-20.0, 60.0]);
    assert_eq!(ops(&plan(&floor)), [Op::Split; 2]);
    for scale in [2.0, 279.0, 281.0, 1000.0, 100_000.0] {
        arrives_at_scale(&floor, scale);
    }
}

#[test]
fn a_decoy_keeps_clear_of_the_point_that_a_corner_joins() {
    // S1 lacks a role, and of the points that have both, C1 is the nearest.
    let mut floor = Floor::new();
    floor.pull("Store", "S1", [-200.0, 0.0]);
    assert_eq!(ops(&plan(&floor)), [Op::Attach]);
    arrives(&floor);
}

#[test]
fn a_corner_can_leave_a_twin_for_the_first_point_on_a_fine_scale() {
    let mut floor = Floor::new();
    floor.manifest["location"]["pixelsPerMeter"] = 400.into();
    add_point(&mut floor, "F1", near("S3", [1.0, 0.0]));
    let delivery = deliver(floor.pull("Store", "S3", [-50.0, 400.0]));
    let mut phone = Phone::new(floor.state());
    phone.follow(&delivery, delivery.steps().len());
    assert_eq!(phone.state["zones"]["store"]["corners"][2], id("X1"));
    assert_eq!(phone.state["mapPoints"][id("S3")], floor.state()["mapPoints"][id("S3")]);
}

#[test]
fn a_decoy_is_drawn_on_a_point_that_has_both_roles() {
    let mut floor = Floor::new();
    let file = arrives(floor.pull("tri-A2-lower", "B3", [-20.0, 60.0])).files().remove(0);
    let svg = String::from_utf8(file.bytes).unwrap();
    let carrier = svg.lines().find(|line| line.starts_with("<polygon id=\"tri--")).unwrap();
    assert!(carrier.contains("points=\"400,400 "), "{carrier}");
}

#[test]
fn corners_that_leave_for_two_places_need_no_decoy() {
    let mut floor = Floor::new();
    floor.pull("Hall", "B1", [-30.0, -40.0]).pull("Café & Bar", "B1", [30.0, -40.0]);
    assert!(!arrives(&floor).to_json().contains("Zone 'tapdiff'"));
}

#[test]
fn a_chain_of_three_is_unsure_in_whatever_order_the_export_lists_it() {
    for offsets in [[0.0, -1.5, 1.5], [-1.5, 0.0, 1.5], [-1.5, 1.5, 0.0]] {
        let mut floor = growing();
        for (name, dx) in ["F1", "F2", "F3"].into_iter().zip(offsets) {
            add_point(&mut floor, name, [50.0 + dx, 50.0]);
        }
        assert_eq!(unsure_merges(&floor), 1, "{offsets:?}");
    }
}

#[test]
fn a_state_that_is_no_backup_does_not_tell_the_order() {
    let mut floor = growing();
    for (name, dx) in [("F1", -1.5), ("F2", 1.5), ("F3", 0.0)] {
        add_point(&mut floor, name, [50.0 + dx, 50.0]);
    }
    let mut state = floor.state();
    assert!(!codes(&deliver_to(&floor, &map(&state))).contains(&Code::MergeUnsure));
    state["mapPoints"][id("F3")]["canonicalSampleCount"] = 1.into();
    assert!(codes(&deliver_to(&floor, &map(&state))).contains(&Code::MergeUnsure));
}

#[test]
fn a_corner_that_joins_twins_is_a_third_point_and_a_decoy_is_none() {
    let mut floor = Floor::new();
    add_point(&mut floor, "F1", at("C1"));
    assert_eq!(unsure_merges(floor.clone().pull("Café & Bar", "C1", [40.0, -40.0])), 0);
    assert_eq!(unsure_merges(floor.pull("Store", "S1", [-200.0, 0.0])), 1);
}

#[test]
fn a_point_that_moves_beside_twins_is_a_third_point() {
    let mut floor = growing();
    // On so coarse a scale, a drag that ends 1.5 px from a point does not join it.
    floor.manifest["location"]["pixelsPerMeter"] = 5.into();
    add_point(&mut floor, "F1", [150.0, 200.0]);
    add_point(&mut floor, "F2", [148.5, 200.0]);
    assert_eq!(unsure_merges(&floor), 0);
    floor.drag("A1", [-48.5, 0.0]);
    assert!(ops(&plan(&floor)).contains(&Op::Move), "{:?}", ops(&plan(&floor)));
    assert_eq!(unsure_merges(&floor), 1);
}

#[test]
fn a_zone_can_have_the_carriers_id() {
    for key in ["tapdiff", "TapDiff"] {
        let mut floor = Floor::new();
        floor.zone(key, "Lobby", GALLERY, ["A2", "A3", "B3", "B2"]);
        floor.zone("tapdiff-2", "Shop", GALLERY, ["B2", "B3", "C3", "C2"]);
        floor.pull("Lobby", "A3", [-40.0, 40.0]).pull("Hall", "A2", [-40.0, 0.0]);
        floor.drag("C1", [20.0, -20.0]).draw("zones", Some("Tapdiff 3"), GALLERY, &YARD);
        assert_eq!(steps(&arrives(&floor)), ["Z", "T"], "{key}");
    }
}

#[test]
fn a_carrier_is_not_taken_for_a_named_triangle() {
    let mut floor = Floor::new();
    floor.manifest["triangles"]["tri-A2-upper"]["displayName"] = "carrier-1".into();
    floor.rename("tri-A2-upper", Some("carrier-1"));
    floor.pull("tri-A2-lower", "B3", [-20.0, 60.0]);
    assert_eq!(steps(&arrives(&floor)), ["T"]);
}

#[test]
fn no_group_is_made_where_an_undrawn_zone_shows_one() {
    let mut floor = Floor::new();
    for (key, name) in [("hall", "Hall"), ("café--bar", "Café & Bar")] {
        floor.manifest["zones"][key].as_object_mut().unwrap().remove("groupID");
        floor.regroup(name, None);
    }
    let corners = ["A1", "A2", "B2", "F9"].map(id);
    floor.manifest["zones"]["lost"] =
        json!({"displayName": "Lost", "groupID": "tapdiff-zones", "corners": corners});
    let delivery = deliver(floor.pull("Hall", "A1", [-40.0, 0.0]));
    assert_eq!(codes(&delivery), [Code::MembersRecounted]);
}
