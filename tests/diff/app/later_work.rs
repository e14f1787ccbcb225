//! The check, the rest and the way back, when more has happened in the app than the steps.

use serde_json::{Value, json};
use tapdiff::job::{FollowUp, Input, Settings};
use tapdiff::{Gate, Op, Plan, Selection, app};

use super::aftermath::{after_the_steps, carry_out, check, finish, follow_up, outlines, way_back};
use super::phone::Phone;
use super::{GALLERY, YARD, deliver, reasons, steps};
use crate::floor::{Floor, at, codes, id, map, near, ops, remove};

fn messages(plan: &Plan) -> Vec<&str> {
    plan.notices().iter().map(|notice| notice.message()).collect()
}

fn corner(phone: &Phone, zone: &str, slot: usize) -> String {
    phone.state["zones"][zone]["corners"][slot].as_str().unwrap().into()
}

fn point_at(phone: &Phone, place: [f64; 2]) -> String {
    let mut points = phone.state["mapPoints"].as_object().unwrap().iter();
    points.find(|(_, point)| point["position"] == json!(place)).unwrap().0.clone()
}

#[test]
fn a_point_moves_back_while_a_corner_leaves_it() {
    let mut phone = Phone::new(Floor::new().state());
    let (before, mut goal) = (phone.export(), phone.state.clone());
    goal["mapPoints"][id("C1")]["position"] = json!(near("C1", [40.0, -30.0]));
    goal["zones"]["store"]["corners"][0] = id("C1").into();
    let plan = Plan::between(&before, &map(&goal)).unwrap();
    let delivery = app::deliver(&plan, &before, &app::Options::default()).unwrap();
    phone.follow(&delivery, delivery.steps().len());

    let planned = way_back(&delivery, &phone);
    assert_eq!(ops(planned.plan()), [Op::Move, Op::Attach]);
    // Alone, the move would take the corner along.
    assert_eq!(planned.plan().changes()[0].needs(), [2]);
    carry_out(&planned, &mut phone);
    assert_eq!(outlines(&phone.export(), &before), outlines(&before, &before));
}

#[test]
fn zones_that_have_lost_their_new_points_are_undone_or_finished() {
    let mut floor = Floor::new();
    floor.pull("Hall", "A1", [-40.0, 0.0]).draw("zones", Some("Yard"), GALLERY, &YARD);
    let (delivery, mut phone) = after_the_steps(&floor);
    let done = phone.export();
    // What Replace with the backup from before the steps does.
    phone.state["mapPoints"] = floor.state()["mapPoints"].clone();

    let mut finished = phone.clone();
    finish(&delivery, &mut finished);
    let before = floor.snapshot();
    assert_eq!(outlines(&finished.export(), &before), outlines(&done, &before));

    let planned = way_back(&delivery, &phone);
    assert_eq!(messages(planned.plan()), ["Hall is not new: it had lost a corner, and is mended."]);
    carry_out(&planned, &mut phone);
    assert_eq!(phone.state["zones"], floor.state()["zones"]);
}

#[test]
fn a_new_triangle_that_has_lost_its_point_needs_replace_to_go() {
    let mut floor = Floor::new();
    let apex = [700.0, 500.0];
    floor.draw("triangles", None, None, &[at("C2"), at("C3"), apex]);
    let (delivery, mut phone) = after_the_steps(&floor);
    let point = point_at(&phone, apex);
    remove(&mut phone.state, "mapPoints", &point);
    let back = way_back(&delivery, &phone).deliver(Gate::Normal, false).unwrap();
    assert!(matches!(back.undelivered(), [only] if only.needs_replace), "{}", reasons(&back));
}

#[test]
fn a_new_point_is_known_by_its_corner_after_it_has_moved() {
    let mut floor = Floor::new();
    let (apex, tip) = ([700.0, 500.0], [700.0, 650.0]);
    floor.draw("triangles", None, None, &[at("C2"), at("C3"), apex]);
    floor.draw("triangles", None, None, &[apex, at("C3"), tip]).pull("Hall", "A1", [-40.0, 0.0]);
    let (delivery, mut phone) = after_the_steps(&floor);
    for point in [corner(&phone, "hall", 0), point_at(&phone, apex), point_at(&phone, tip)] {
        let x = &mut phone.state["mapPoints"][point]["position"][0];
        *x = (x.as_f64().unwrap() + 20.0).into();
    }

    let verdict = check(&delivery, &phone);
    assert_eq!((verdict.missing.len(), verdict.changed_since.len()), (0, 3));
    assert_eq!(verdict.harm.iter().filter(|it| it.what.starts_with("move")).count(), 3);
    assert!(verdict.other_work.is_empty() && !verdict.can_finish, "{verdict:#?}");

    let planned = way_back(&delivery, &phone);
    assert_eq!(ops(planned.plan()), []);
    let count = |end| messages(planned.plan()).iter().filter(|it| it.ends_with(end)).count();
    assert_eq!([count("stays where it is."), count("is not deleted.")], [3, 2]);
}

#[test]
fn undo_warns_of_what_the_steps_made_and_it_cannot_find() {
    let mut floor = Floor::new();
    floor.drag("B2", [40.0, 30.0]).draw("zones", Some("Yard"), GALLERY, &YARD);
    let (delivery, mut phone) = after_the_steps(&floor);
    remove(&mut phone.state, "zones", "yard");
    assert!(messages(way_back(&delivery, &phone).plan())[0].contains("Yard cannot be found"));
}

#[test]
fn finishing_keeps_later_work_and_does_the_rest() {
    let mut floor = Floor::new();
    floor.drag("B2", [40.0, 30.0]).rename("Store", Some("Depot")).rename("Hall", Some("Foyer"));
    let (delivery, mut phone) = after_the_steps(&floor);
    phone.state["mapPoints"][id("B2")]["position"] = json!([380.0, 380.0]);
    phone.state["zones"]["store"]["displayName"] = "Archive".into();
    phone.state["zones"]["hall"]["displayName"] = "Hall".into();
    assert_eq!(
        check(&delivery, &phone).summary(),
        "Of 3 changes, 1 did not arrive and 2 have been altered since. 1 unplanned change may be \
         harm."
    );
    let rest = follow_up(&delivery, &phone).finish(&Settings::default()).unwrap();
    assert_eq!(codes(rest.plan()), ["changed-since"; 2]);
    assert_eq!(steps(&carry_out(&rest, &mut phone)), ["rename hall to Foyer"]);
}

#[test]
fn a_mistyped_name_has_not_arrived_and_is_mended_or_undone() {
    let (delivery, done) = after_the_steps(Floor::new().rename("Store", Some("Museum Café")));
    for typed in ["Musem Cafe", "museum café", "Muesum Café "] {
        let mut phone = done.clone();
        phone.state["zones"]["store"]["displayName"] = typed.into();
        let verdict = check(&delivery, &phone);
        assert_eq!((verdict.missing.len(), verdict.other_work.len()), (1, 0), "{verdict:#?}");
        let back = way_back(&delivery, &phone);
        assert_eq!(back.plan().changes()[0].new_name(), Some("Store"));
        assert_eq!(codes(back.plan()), ["mistyped-name"]);
        let without = back.plan().clone().select(&Selection::default().skip("1"), &phone.export());
        assert_eq!(codes(&without.unwrap()), [""; 0]);
        assert_eq!(steps(&finish(&delivery, &mut phone)), ["rename store to Museum Café"]);
    }
}

#[test]
fn another_number_is_no_typo() {
    let (delivery, mut phone) = after_the_steps(Floor::new().rename("Store", Some("Room 13")));
    assert_eq!(messages(way_back(&delivery, &phone).plan()), [""; 0]);
    phone.state["zones"]["store"]["displayName"] = "Room 14".into();
    assert_eq!(check(&delivery, &phone).changed_since.len(), 1);
    assert_eq!(ops(way_back(&delivery, &phone).plan()), []);
    phone.state["zones"]["store"]["displayName"] = "Room l3".into();
    assert_eq!(check(&delivery, &phone).missing.len(), 1);
}

#[test]
fn a_like_name_on_another_zone_is_harm_only_while_the_planned_one_has_not_arrived() {
    let (delivery, mut phone) = after_the_steps(Floor::new().rename("Store", Some("Depot A")));
    phone.state["zones"]["hall"]["displayName"] = "Depot B".into();
    assert_eq!(check(&delivery, &phone).harm.len(), 0);
    phone.state["zones"]["store"]["displayName"] = "Store".into();
    assert_eq!(check(&delivery, &phone).harm.len(), 1);
}

#[test]
fn a_name_that_is_typed_for_the_wrong_zone_is_harm() {
    let (delivery, mut phone) = after_the_steps(Floor::new().rename("Store", Some("Depot")));
    phone.state["zones"]["hall"]["displayName"] = "Depot".into();
    let verdict = check(&delivery, &phone);
    assert!(matches!(&verdict.harm[..], [only] if only.what == "rename Hall"), "{verdict:#?}");
}

#[test]
fn steps_that_finish_a_job_do_not_vouch_for_all_of_it() {
    let (delivery, mut phone) = after_the_steps(Floor::new().rename("Store", Some("Depot")));
    phone.state["zones"]["store"]["displayName"] = "Store".into();
    remove(&mut phone.state, "zones", "hall");
    let rest = finish(&delivery, &mut phone);
    assert_eq!(
        check(&rest, &phone).summary(),
        "1 change arrived. Not everything could be checked."
    );
    assert_eq!(check(&delivery, &phone).harm.len(), 1);
}

#[test]
fn the_spare_point_of_a_step_that_was_left_out_is_no_loss() {
    let mut floor = Floor::new();
    floor.draw("triangles", None, None, &[at("C2"), at("C3"), [700.0, 500.0]]);
    floor.pull("Hall", "A1", [-40.0, 0.0]);
    let mut spares = 0;
    let delivery = deliver(&floor);
    for taken in 1..delivery.steps().len() {
        let mut phone = Phone::new(floor.state());
        phone.follow(&delivery, taken);
        // An export does not show calibration.
        for point in phone.table("mapPoints").values_mut() {
            point.as_object_mut().unwrap().retain(|key, _| ["position", "roles"].contains(&&**key));
        }
        let rest = follow_up(&delivery, &phone).finish(&Settings::default()).unwrap();
        if ops(rest.plan()).contains(&Op::DeletePoint) {
            spares += 1;
            assert_eq!(codes(rest.plan()), ["spare-point"]);
            assert!(!rest.plan().to_string().contains("any calibration"), "{}", rest.plan());
        }
    }
    assert!(spares > 0);
}

#[test]
fn undo_deletes_no_zone_that_has_been_renamed_or_regrouped_since() {
    let mut floor = Floor::new();
    let (delivery, done) = after_the_steps(floor.draw("zones", Some("Yard"), GALLERY, &YARD));
    for member in ["displayName", "groupID"] {
        let mut phone = done.clone();
        phone.state["zones"]["yard"][member] = "other".into();
        let planned = way_back(&delivery, &phone);
        assert_eq!((ops(planned.plan()), codes(planned.plan())), (vec![], vec!["changed-since"]));
    }
}

#[test]
fn a_zone_that_was_made_again_and_then_renamed_is_not_doubled() {
    let mut floor = Floor::new();
    let hall = floor.manifest["zones"].as_object_mut().unwrap().shift_remove("hall").unwrap();
    floor.manifest["zones"]["drawn-in-the-app"] = hall;
    let (delivery, mut phone) = after_the_steps(floor.regroup("Hall", Some("outdoor-zones")));
    phone.state["zones"]["hall"]["displayName"] = "Foyer".into();
    assert_eq!(ops(way_back(&delivery, &phone).plan()), [Op::Regroup]);
}

#[test]
fn a_name_that_a_zone_was_only_imported_under_is_no_later_work() {
    let mut floor = Floor::new();
    // The key that its name gives stays with the other zone.
    floor.manifest["zones"]["store"]["displayName"] = "Depot".into();
    floor.rename("Store", Some("Depot")).draw("zones", Some("STORE"), GALLERY, &YARD);
    let delivery = deliver(&floor);
    let last = steps(&delivery).iter().position(|step| step.ends_with("to STORE")).unwrap();
    let order: Vec<_> = (0..delivery.steps().len()).filter(|index| *index != last).collect();
    let mut phone = Phone::new(floor.state());
    phone.stumble(&delivery, &order);
    let verdict = check(&delivery, &phone);
    assert_eq!((verdict.missing.len(), verdict.changed_since.len()), (1, 0));
    assert!(ops(way_back(&delivery, &phone).plan()).contains(&Op::Delete));
}

#[test]
fn a_split_has_arrived_though_its_old_point_has_moved_since() {
    let (delivery, mut phone) = after_the_steps(Floor::new().pull("Hall", "A1", [-40.0, 0.0]));
    phone.state["mapPoints"][id("A1")]["position"] = json!(near("A1", [30.0, 0.0]));
    let summary = check(&delivery, &phone).summary();
    assert_eq!(summary, "1 change arrived. 1 unplanned change may be harm.");
}

#[test]
fn a_second_zone_in_one_room_is_no_harm() {
    let (delivery, mut phone) = after_the_steps(Floor::new().drag("B2", [40.0, 30.0]));
    phone.state["zones"]["ball"] = phone.state["zones"]["hall"].clone();
    phone.state["zones"]["ball"]["displayName"] = "Ballroom".into();
    let verdict = check(&delivery, &phone);
    assert_eq!((verdict.harm.len(), verdict.other_work.len()), (0, 1));
}

#[test]
fn a_recount_cannot_be_checked_and_can_be_repeated() {
    let (delivery, mut phone) =
        after_the_steps(Floor::new().draw("zones", Some("Yard"), GALLERY, &YARD));
    assert_eq!(steps(&delivery), ["Z", "T"]);
    let verdict = check(&delivery, &phone);
    assert_eq!(verdict.summary(), "1 change arrived. Not everything could be checked.");
    assert_eq!(steps(&finish(&delivery, &mut phone)), ["T"]);
}

#[test]
fn an_export_without_zones_cannot_show_that_the_last_one_is_gone() {
    let mut floor = Floor::new();
    for (key, name) in [("hall", "Hall"), ("café--bar", "Café & Bar")] {
        remove(&mut floor.erase(name).manifest, "zones", key);
    }
    floor.erase("Store").draw("zones", None, None, &[]);
    let (delivery, phone) = after_the_steps(&floor);
    assert_eq!(steps(&delivery), ["delete store"]);
    assert!(check(&delivery, &phone).unchecked[0].starts_with("This file has no zones"));

    // There is no drawing to put it into a group in.
    let back = way_back(&delivery, &phone).deliver(Gate::Normal, false).unwrap();
    assert!(reasons(&back).ends_with("draw it anew in the app.\n"), "{}", reasons(&back));
}

#[test]
fn the_zones_that_the_plan_did_not_see_are_not_called_new() {
    let mut floor = Floor::new();
    let zones = std::mem::replace(&mut floor.manifest["zones"], json!({}));
    floor.shapes.retain(|shape| shape.layer != "zones");
    let (delivery, mut phone) = after_the_steps(floor.drag("B2", [40.0, 30.0]));
    phone.state["zones"] = zones;
    let verdict = check(&delivery, &phone);
    assert_eq!((verdict.other_work.len(), verdict.unchecked.len()), (0, 1));
}

#[test]
fn undo_notices_an_export_from_before_the_steps() {
    let mut floor = Floor::new();
    let delivery = deliver(floor.drag("B2", [40.0, 30.0]));
    assert_eq!(codes(way_back(&delivery, &Phone::new(floor.state())).plan()), ["outdated-state"]);
}

#[test]
fn undo_deletes_no_point_while_the_export_hides_a_triangle() {
    let (delivery, phone) = after_the_steps(Floor::new().pull("Hall", "A1", [-40.0, 0.0]));
    let undo = |export: &Floor| {
        let fresh = Input::from_bytes("fresh.svg", export.svg().into_bytes());
        let job = FollowUp::of_delivery(&delivery, &fresh).unwrap();
        ops(job.undo(&Settings::default()).unwrap().plan())
    };
    let mut export = Floor { manifest: Value::clone(&phone.state), ..Floor::new() };
    assert_eq!(undo(&export), [Op::Attach, Op::DeletePoint]);
    let hidden = [near("A1", [-40.0, 0.0]), at("A2"), at("A1")];
    assert_eq!(undo(export.draw("triangles", Some("tri-A1-upper"), None, &hidden)), [Op::Attach]);
}
