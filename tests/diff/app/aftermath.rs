//! After the steps: the check for harm, the rest of the job, and the way back.

use proptest::prelude::*;
use serde_json::{Value, json};
use tapdiff::app::{self, Delivery, Verdict};
use tapdiff::job::{FollowUp, Input, Planned, Settings};
use tapdiff::{Gate, Map, Op, Plan};

use super::phone::Phone;
use super::{EDITS, GALLERY, YARD, add_point, busy, deliver, deliver_to, picture, reasons, steps};
use crate::floor::{At, Floor, at, id, map, near, ops, remove};
use crate::snapshot;
use crate::support::seeded;

/// A phone on which every step has been taken.
pub fn after_the_steps(floor: &Floor) -> (Delivery, Phone) {
    let (delivery, mut phone) = (deliver(floor), Phone::new(floor.state()));
    phone.follow(&delivery, delivery.steps().len());
    (delivery, phone)
}

/// From the text of the steps, as on a later day.
pub fn follow_up(delivery: &Delivery, phone: &Phone) -> FollowUp {
    let steps = Input::from_bytes("steps.json", delivery.to_json().into_bytes());
    let fresh = Input::from_bytes("fresh.json", phone.state.to_string().into_bytes());
    FollowUp::new(&steps, &fresh).unwrap()
}

pub fn check(delivery: &Delivery, phone: &Phone) -> Verdict {
    follow_up(delivery, phone).verdict().unwrap()
}

pub fn carry_out(planned: &Planned, phone: &mut Phone) -> Delivery {
    let delivery = planned.deliver(Gate::Normal, false).unwrap();
    phone.follow(&delivery, delivery.steps().len());
    let verdict = check(&delivery, phone);
    assert!(verdict.is_complete() && !verdict.can_finish, "{verdict:#?}");
    delivery
}

pub fn finish(delivery: &Delivery, phone: &mut Phone) -> Delivery {
    carry_out(&follow_up(delivery, phone).finish(&Settings::default()).unwrap(), phone)
}

pub fn way_back(delivery: &Delivery, phone: &Phone) -> Planned {
    follow_up(delivery, phone).undo(&Settings::default()).unwrap()
}

/// The map without its calibration, which no importer brings back.
pub fn outlines(map: &Map, before: &Map) -> Vec<String> {
    let mut state: Value = serde_json::from_str(&map.to_json()).unwrap();
    for point in state["mapPoints"].as_object_mut().unwrap().values_mut() {
        point.as_object_mut().unwrap().retain(|key, _| key == "position");
    }
    picture(&crate::floor::map(&state), before)
}

/// Each way to leave one step out, or to swap two.
fn slips(delivery: &Delivery) -> Vec<Vec<usize>> {
    let all: Vec<_> = (0..delivery.steps().len()).collect();
    let mut slips = Vec::new();
    for first in 0..all.len() {
        slips.push([&all[..first], &all[first + 1..]].concat());
        for second in first + 1..all.len() {
            let mut swapped = all.clone();
            swapped.swap(first, second);
            slips.push(swapped);
        }
    }
    slips
}

/// After any slip, one more round of steps ends where the right order does.
fn every_slip_is_mended(delivery: &Delivery, start: &Phone) {
    let (before, mut ideal) = (start.export(), start.clone());
    ideal.follow(delivery, delivery.steps().len());
    // A map does not list a zone that has lost a point.
    let seen = |phone: &Phone| {
        (picture(&phone.export(), &before), phone.state["zones"].as_object().unwrap().len())
    };
    let ideal = seen(&ideal);
    for order in slips(delivery) {
        let mut phone = start.clone();
        phone.stumble(delivery, &order);
        let is_right = seen(&phone) == ideal;
        let verdict = check(delivery, &phone);
        assert_eq!(verdict.can_finish, !is_right, "after {order:?}: {verdict:#?}");
        let again = finish(delivery, &mut phone);
        assert_eq!(reasons(&again), "", "after {order:?}");
        assert_eq!(seen(&phone), ideal, "after {order:?}");
        assert!(check(delivery, &phone).is_complete(), "after {order:?}");
    }
}

#[test]
fn the_check_names_harm_and_lists_other_work() {
    let mut floor = Floor::new();
    let (delivery, done) = after_the_steps(floor.pull("Store", "S3", [40.0, 40.0]));
    type Happening = (&'static str, fn(&mut Value));
    let happenings: [Happening; 13] = [
        ("nothing", |_| {}),
        ("a point moves", |app| app["mapPoints"][id("B2")]["position"] = json!([520.0, 400.0])),
        ("a point is deleted", |app| remove(app, "mapPoints", &id("C1"))),
        ("an unused point is deleted", |app| remove(app, "mapPoints", &id("X1"))),
        ("a zone is deleted", |app| remove(app, "zones", "hall")),
        ("a zone is doubled", |app| app["zones"]["hall-2"] = app["zones"]["hall"].clone()),
        ("an edited zone is doubled", |app| {
            app["zones"]["hall-2"] = app["zones"]["hall"].clone();
            app["zones"]["hall-2"]["corners"][2] = id("B3").into();
        }),
        ("a corner goes to a twin", |app| {
            app["mapPoints"][id("F1")] = json!({"position": near("A1", [0.5, 0.0])});
            app["zones"]["hall"]["corners"][0] = id("F1").into();
        }),
        ("a corner goes to another point", |app| {
            app["zones"]["hall"]["corners"][1] = id("A3").into()
        }),
        ("a point gives way to another", |app| {
            *app = serde_json::from_str(&app.to_string().replace(&id("A3"), &id("F1"))).unwrap();
        }),
        ("a zone is renamed", |app| app["zones"]["hall"]["displayName"] = "Foyer".into()),
        ("a point is added", |app| app["mapPoints"][id("F1")] = json!({"position": [50, 50]})),
        ("a namesake is drawn elsewhere", |app| {
            let corners = ["B2", "B3", "C3", "C2"].map(id);
            app["zones"]["hall-2"] = json!({"displayName": "Hall", "corners": corners});
        }),
    ];
    let mut transcript = String::new();
    for (what, happen) in happenings {
        let mut phone = done.clone();
        happen(&mut phone.state);
        let verdict = check(&delivery, &phone);
        assert_eq!(verdict.is_complete(), verdict.harm.is_empty());
        transcript += &format!("If {what}: {}\n", verdict.summary());
        for (kind, all) in [("harm", verdict.harm), ("other", verdict.other_work)] {
            for each in all {
                transcript += &format!("  {kind}: {}. {}\n", each.what, each.why);
            }
        }
    }
    snapshot!("app-harm", transcript);
}

#[test]
fn the_check_sees_calibration_that_is_gone_if_both_maps_tell() {
    let mut floor = Floor::new();
    floor.rename("Store", Some("Depot"));
    let (delivery, mut phone) =
        (deliver_to(&floor, &map(&floor.state())), Phone::new(floor.state()));
    phone.follow(&delivery, 1);
    phone.state["mapPoints"][id("B2")] = json!({"position": at("B2"), "name": "Pillar"});
    assert!(check(&delivery, &phone).harm[0].what.starts_with("clear Pillar"));
}

#[test]
fn the_check_says_what_it_could_not_see() {
    let mut floor = Floor::new();
    let (delivery, mut phone) = after_the_steps(floor.drag("B2", [40.0, 30.0]));
    phone.state["zones"] = json!({});
    let verdict = check(&delivery, &phone);
    assert_eq!(verdict.summary(), "1 change arrived. Not everything could be checked.");
    // A point could be taken for unused.
    assert!(follow_up(&delivery, &phone).undo(&Settings::default()).is_err());

    for key in ["tri-A1-upper", "tri-A1-lower"] {
        floor.manifest["triangles"][key]["displayName"] = "tri-twin".into();
    }
    let (delivery, mut phone) = after_the_steps(&floor);
    remove(&mut phone.state, "triangles", "tri-A1-lower");
    let verdict = check(&delivery, &phone);
    assert!(verdict.is_complete() && verdict.unchecked[0].contains("another has its name"));
}

#[test]
fn an_announced_merge_is_no_harm_whichever_point_stays() {
    let mut floor = Floor::new();
    add_point(&mut floor, "F1", near("A3", [1.5, 0.0]));
    let (delivery, mut phone) = after_the_steps(floor.pull("Hall", "A1", [-40.0, 0.0]));
    assert!(check(&delivery, &phone).is_complete());
    phone.state =
        serde_json::from_str(&phone.state.to_string().replace(&id("A3"), &id("F1"))).unwrap();
    phone.state["mapPoints"][id("F1")]["position"] = json!(near("A3", [1.5, 0.0]));
    let verdict = check(&delivery, &phone);
    assert!(verdict.is_complete() && !verdict.can_finish, "{verdict:#?}");
}

#[test]
fn any_slip_in_the_steps_is_mended_by_one_more_round() {
    let mut floor = busy();
    floor.pull("tri-A1-lower", "A1", [-40.0, 0.0]).zone(
        &id("FF"),
        "Annex",
        None,
        ["A2", "A3", "B3", "B2"],
    );
    // A triangle on a point that moves leaves a stray if it comes first.
    floor.drag("B2", [0.0, 0.0]).regroup("Annex", GALLERY).drag("C3", [30.0, 30.0]);
    floor.shape("Annex").ring[3] = near("B2", [40.0, 30.0]);
    every_slip_is_mended(&deliver(&floor), &Phone::new(floor.state()));
}

#[test]
fn any_slip_on_the_way_back_is_mended_too() {
    let mut floor = Floor::new();
    floor.pull("Hall", "A1", [-40.0, 0.0]).pull("tri-A2-lower", "A3", [-40.0, 40.0]);
    let (delivery, phone) = after_the_steps(floor.draw("zones", Some("Yard"), GALLERY, &YARD));
    let back = way_back(&delivery, &phone).deliver(Gate::Normal, false).unwrap();
    every_slip_is_mended(&back, &phone);
}

#[test]
fn the_way_back_is_a_plan_like_any_other() {
    let floor = busy();
    let (delivery, mut phone) = after_the_steps(&floor);
    let planned = way_back(&delivery, &phone);
    let back = carry_out(&planned, &mut phone);
    let effects: String =
        back.side_effects().iter().map(|it| format!("{}\n", it.message)).collect();
    let steps = steps(&back).join("\n");
    snapshot!("app-undo", format!("{}\n{steps}\n\n{effects}\n{}", planned.plan(), reasons(&back)));
    // The split corner is on its old point again, which never lost its calibration.
    assert_eq!(phone.state["zones"]["hall"]["corners"][0], id("A1"));
    assert_eq!(phone.state["mapPoints"][id("A1")], floor.state()["mapPoints"][id("A1")]);
    assert_eq!(ops(way_back(&delivery, &phone).plan()), [Op::Delete, Op::DeletePoint]);
}

#[test]
fn undoing_keeps_what_was_done_since() {
    let mut floor = Floor::new();
    floor.drag("B2", [40.0, 30.0]).pull("Hall", "A1", [-40.0, 0.0]).rename("Store", Some("Depot"));
    let (delivery, mut phone) = after_the_steps(floor.draw("zones", Some("Yard"), GALLERY, &YARD));
    let [split, yard] = [("hall", 0), ("yard", 0)]
        .map(|(zone, corner)| phone.state["zones"][zone]["corners"][corner].clone());
    phone.state["mapPoints"][id("B2")]["position"] = json!([380.0, 380.0]);
    phone.state["zones"]["store"]["displayName"] = "Archive".into();
    phone.state["zones"]["hall"]["displayName"] = "Foyer".into();
    phone.state["mapPoints"][split.as_str().unwrap()]["canonicalSampleCount"] = 3.into();
    phone.state["triangles"]["tri-later"] = json!({"vertices": [id("A3"), yard, id("B3")]});

    let planned = way_back(&delivery, &phone);
    let warnings: Vec<_> = planned.plan().notices().iter().map(|it| it.message()).collect();
    assert_eq!(
        warnings,
        [
            "Archive has been changed again since, and keeps that change.",
            "The point Pillar (000000B2) has been moved again since, and stays where it is.",
        ]
    );
    carry_out(&planned, &mut phone);
    let hall = &phone.state["zones"]["hall"];
    assert_eq!((&hall["displayName"], &hall["corners"][0]), (&"Foyer".into(), &id("A1").into()));
    assert!(phone.state["zones"].get("yard").is_none());
    for point in [split, yard] {
        assert!(phone.state["mapPoints"].get(point.as_str().unwrap()).is_some());
    }
}

#[test]
fn a_point_moves_back_under_a_triangle_that_cannot_be_deleted() {
    let mut floor = Floor::new();
    floor.draw("triangles", None, None, &[at("C2"), at("C3"), at("X1")]).drag("C3", [30.0, 30.0]);
    let (delivery, mut phone) = after_the_steps(&floor);
    let back = carry_out(&way_back(&delivery, &phone), &mut phone);
    assert_eq!(back.undelivered().len(), 1);
    assert_eq!(phone.state["mapPoints"][id("C3")]["position"], json!(at("C3")));
}

#[test]
fn only_steps_that_delete_a_point_are_of_version_2() {
    let mut floor = Floor::new();
    let (delivery, phone) = after_the_steps(floor.pull("Hall", "A1", [-40.0, 0.0]));
    let planned = way_back(&delivery, &phone);
    let back = planned.deliver(Gate::Normal, false).unwrap();
    let version = |json: &str| serde_json::from_str::<Value>(json).unwrap()["version"].clone();
    assert_eq!([version(&delivery.to_json()), version(&back.to_json())], [1, 2]);
    assert_eq!([version(&floor.plan().to_json()), version(&planned.plan().to_json())], [1, 2]);
    assert_eq!(super::validate(&back.to_json()), Ok(()));
}

#[test]
fn a_merge_that_drops_calibration_is_a_loss() {
    let mut floor = Floor::new();
    add_point(&mut floor, "F1", at("A3"));
    floor.pull("Hall", "A1", [-40.0, 0.0]);
    assert!(deliver(&floor).losses()[0].contains("loses any calibration"));

    let mut state = floor.state();
    state["mapPoints"][id("F1")] = json!({"position": at("A3")});
    assert!(deliver_to(&floor, &map(&state)).losses().is_empty());
    state["mapPoints"][id("F1")]["canonicalSampleCount"] = 1.into();
    assert_eq!(
        deliver_to(&floor, &map(&state)).losses(),
        ["In the app, 1 point is merged into its twin, and loses its calibration: a point near \
          Hall (000000F1)."]
    );
}

#[test]
fn the_moved_and_the_new_points_are_listed_in_a_walking_order() {
    let floor = busy();
    let delivery = deliver(&floor);
    let places = |delivery: &Delivery| -> Vec<At> {
        delivery.to_calibrate().iter().map(|point| point.position).collect()
    };
    let [nw, sw, se, ne] = YARD;
    assert_eq!(places(&delivery), [[160., 200.], nw, sw, se, ne, [440., 430.], [700., 500.]]);
    let sheet = delivery.files().into_iter().find(|file| file.name == app::CALIBRATION_SHEET);
    let sheet = String::from_utf8(sheet.unwrap().bytes).unwrap();
    assert!(
        sheet.contains("<b>6</b><span><bdi>Pillar</bdi> (moved)") && sheet.contains("(440,430)")
    );

    // The steps that finish the job list the points of the whole job.
    let mut phone = Phone::new(floor.state());
    phone.follow(&delivery, delivery.steps().len() - 1);
    assert_eq!(places(&finish(&delivery, &mut phone)), places(&delivery));
}

proptest! {
    #![proptest_config(seeded(19, 24))]

    #[test]
    fn any_mixture_is_undone_after_any_slip(
        edits in prop::array::uniform9(prop::option::of((25..40, -30..30))),
        slip in any::<prop::sample::Index>(),
    ) {
        let mut floor = Floor::new();
        floor.manifest["zones"]["store"]["groupID"] = GALLERY.into();
        floor.regroup("Store", GALLERY);
        // The importer can take back neither a new triangle nor a triangle's first name.
        for (index, (edit, by)) in EDITS.iter().zip(edits).enumerate() {
            if let Some((dx, dy)) = by.filter(|_| index != 4 && index != 8) {
                edit(&mut floor, [f64::from(dx) + 0.25, f64::from(dy)]);
            }
        }
        let (delivery, mut phone) = (deliver(&floor), Phone::new(floor.state()));
        let (before, slips) = (phone.export(), slips(&delivery));
        prop_assume!(!slips.is_empty());
        phone.stumble(&delivery, &slips[slip.index(slips.len())]);
        carry_out(&way_back(&delivery, &phone), &mut phone);
        prop_assert_eq!(outlines(&phone.export(), &before), outlines(&before, &before));
    }

    #[test]
    fn the_plan_between_two_maps_turns_the_one_into_the_other(
        edits in prop::array::uniform2(prop::array::uniform9(prop::option::of((25..40, -30..30)))),
    ) {
        let [old, new] = edits.map(|edits| {
            let mut floor = Floor::new();
            for (edit, by) in EDITS.iter().zip(edits) {
                if let Some((dx, dy)) = by {
                    edit(&mut floor, [f64::from(dx), f64::from(dy)]);
                }
            }
            floor.plan().apply(&floor.snapshot()).unwrap()
        });
        let saved = Plan::between(&old, &new).unwrap().to_json();
        let result = Plan::from_json(&saved).unwrap().apply(&old).unwrap();
        let exported = Floor::new().snapshot();
        prop_assert_eq!(outlines(&result, &exported), outlines(&new, &exported));
        prop_assert!(Plan::between(&result, &new).unwrap().changes().is_empty());
    }

    /// No drawing gives such maps: here a point can move while corners leave it or come to it.
    #[test]
    fn the_plan_between_any_two_meshes_can_be_applied(
        edits in prop::array::uniform2(prop::collection::vec((0..4u8, 0..99usize, 0..99usize), 0..12)),
    ) {
        let [old, new] = edits.map(|edits| {
            let mut state = Floor::new().manifest;
            for (kind, first, second) in edits {
                stir(&mut state, kind, first, second);
            }
            map(&state)
        });
        let result = Plan::between(&old, &new).unwrap().apply_with(&old, Gate::Force).unwrap();
        prop_assert_eq!(outlines(&result, &old), outlines(&new, &old));
    }
}

/// Moves a point, deletes a polygon, or puts a corner on another point. The numbers choose which.
fn stir(state: &mut Value, kind: u8, first: usize, second: usize) {
    let nth_key =
        |table: &Value, n: usize| table.as_object().unwrap().keys().cycle().nth(n).cloned();
    let point = nth_key(&state["mapPoints"], first).unwrap();
    let (table, ring) = [("zones", "corners"), ("triangles", "vertices")][second % 2];
    let Some(key) = nth_key(&state[table], second / 2) else { return };
    match kind {
        0 => remove(state, table, &key),
        1 => state["mapPoints"][&point]["position"] = json!([first * 7 + 3, second * 7 + 3]),
        _ => {
            let ring = state[table][&key][ring].as_array_mut().unwrap();
            if !ring.contains(&point.as_str().into()) {
                ring[first % 3] = point.into();
            }
        }
    }
}
