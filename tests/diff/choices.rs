//! Second readings: what is offered, and what taking it does.

use serde_json::json;
use tapdiff::{Choice, Drawing, ErrorKind, Op, Options, Plan, Selection};

use crate::floor::{Floor, at, changes, codes, id, map, near, ops, plan_with, value};
use crate::snapshot;
use crate::support::Sandbox;

pub fn choosing(floor: &Floor, ids: &[&str]) -> Plan {
    choosing_in(floor.svg(), ids)
}

pub fn choosing_in(svg: String, ids: &[&str]) -> Plan {
    plan_with(svg, |options| options.choices = ids.iter().map(|&id| id.into()).collect())
}

fn ids(plan: &Plan) -> Vec<&str> {
    plan.choices().iter().map(Choice::id).collect()
}

fn refusal(floor: &Floor, ids: &[&str]) -> tapdiff::Error {
    let mut options = Options::default();
    options.choices = ids.iter().map(|&id| id.into()).collect();
    let drawing = Drawing::from_bytes(floor.svg()).unwrap();
    tapdiff::diff(&floor.snapshot(), &drawing, &options).unwrap_err()
}

fn with_a_straggler() -> Floor {
    let mut floor = Floor::new();
    floor.drag("B2", [40.0, 30.0]).shape("tri-B2-lower").ring[0] = at("B2");
    floor
}

#[test]
fn a_triangle_that_stayed_behind_is_one_warning_and_a_choice() {
    let floor = with_a_straggler();
    let plan = floor.plan();
    assert_eq!((ops(&plan), codes(&plan)), (vec![Op::Split], vec!["overlap"]));
    assert_eq!(plan.notices()[0].choices(), ["move:000000B2"]);
    snapshot!("straggler", plan);

    let moved = choosing(&floor, &["move:000000B2"]);
    assert_eq!(changes(&moved), changes(&Floor::new().drag("B2", [40.0, 30.0]).plan()));
    snapshot!("straggler_moved", moved);
}

#[test]
fn a_move_can_keep_its_point() {
    let mut floor = Floor::new();
    floor.drag("B2", [40.0, 30.0]);
    assert_eq!(ids(&floor.plan()), ["keep:000000B2"]);
    assert!(!floor.plan().to_string().contains("keep:"), "there is no doubt to mention");
    let (kept, state) = (choosing(&floor, &["keep:000000B2"]), floor.state());
    assert_eq!((ops(&kept), codes(&kept)), (vec![Op::Split], vec![]));
    let after = value(&kept.apply(&map(&state)).unwrap());
    assert_eq!(after["mapPoints"][id("B2")]["canonicalSampleCount"], 9);
}

#[test]
fn a_nudge_is_taken_alone_and_can_then_keep_its_point() {
    let mut floor = Floor::new();
    floor.drag("B2", [12.0, 0.0]).drag("C3", [0.0, 9.0]);
    snapshot!("two_nudges", floor.plan());
    let one = choosing(&floor, &["nudge:000000B2"]);
    assert_eq!((ops(&one), codes(&one)), (vec![Op::Move], vec!["below-threshold"]));
    assert_eq!(ops(&choosing(&floor, &["keep:000000B2", "nudge:000000B2"])), [Op::Split]);
}

#[test]
fn a_near_miss_can_be_joined_and_a_hit_taken_apart() {
    let dropped = |miss| {
        let mut floor = Floor::new();
        floor.shape("Store").ring[0] = near("C1", [miss, 0.0]);
        floor
    };
    assert_eq!(
        (ops(&dropped(12.0).plan()), codes(&dropped(12.0).plan())[0]),
        (vec![Op::Move], "near-miss")
    );
    assert_eq!(ops(&choosing(&dropped(12.0), &["join:00000051"])), [Op::Attach]);
    assert_eq!(ops(&dropped(3.0).plan()), [Op::Attach]);
    assert_eq!(ops(&choosing(&dropped(3.0), &["apart:00000051"])), [Op::Move]);
}

#[test]
fn a_new_corner_on_a_joined_one_is_joined_too() {
    let (mut floor, spot) = (Floor::new(), near("C1", [12.0, 0.0]));
    floor.shape("Store").ring[0] = spot;
    floor.draw("zones", Some("Bin"), None, &[spot, [650., 200.], [650., 170.], [612., 170.]]);
    let plan = choosing(&floor, &["join:00000051"]);
    assert!(plan.changes()[1].corners().iter().any(|it| it.point().as_str() == id("C1")), "{plan}");
}

#[test]
fn corners_that_were_dragged_apart_are_joined_with_a_word() {
    let mut floor = Floor::new();
    floor.drag("B1", [40.0, 0.0]).shape("Café & Bar").ring[0] = near("B1", [56.0, 0.0]);
    assert_eq!((ops(&floor.plan()), codes(&floor.plan())), (vec![Op::Move], vec!["joined"]));
    assert_eq!(ops(&choosing(&floor, &["apart:000000B1"])), [Op::Split; 2]);
}

#[test]
fn a_new_corner_can_stay_off_a_point() {
    let mut floor = Floor::new();
    let corner = near("C3", [10.0, 5.0]);
    floor.draw("zones", Some("Yard"), None, &[corner, [610., 700.], [750., 700.], [750., 605.]]);
    let is_drawn =
        |plan: Plan| plan.changes()[0].corners().iter().any(|it| it.position() == corner);
    assert!(!is_drawn(floor.plan()) && is_drawn(choosing(&floor, &["unsnap:000000C3"])));
}

#[test]
fn one_missing_polygon_can_be_deleted() {
    let mut floor = Floor::new();
    let plan = choosing(floor.erase("Store").erase("Hall"), &["delete:store"]);
    assert_eq!((plan.changes()[0].name(), codes(&plan)), (Some("Store"), vec!["missing-polygon"]));
}

#[test]
fn a_doubtful_identity_can_go_the_other_way() {
    let mut floor = Floor::new();
    floor.copy("Store", "Store", [0.0, 250.0]).rename("Store", Some("Depot"));
    floor.slide("Depot", [6.0, 0.0]);
    assert_eq!(ops(&floor.plan()), [Op::Split, Op::Split, Op::Split, Op::Split, Op::Add]);
    assert_eq!(ops(&choosing(&floor, &["by-place:store"])), [Op::Add, Op::Rename]);

    let mut floor = Floor::new();
    floor.rename("Store", Some("Depot")).pull("Depot", "S3", [60.0, 0.0]);
    assert_eq!(ops(&floor.plan()), [Op::Move, Op::Rename]);
    assert_eq!(ops(&choosing(&floor, &["by-name:store"])), [Op::Add]);

    let mut swapped = Floor::new();
    swapped.rename("Hall", Some("X")).rename("Store", Some("Hall")).rename("X", Some("Store"));
    assert!(ops(&swapped.plan()).contains(&Op::Rename));
    let by_name = ops(&choosing(&swapped, &["by-name:hall"]));
    assert!(!by_name.contains(&Op::Rename) && !by_name.contains(&Op::Add), "{by_name:?}");
}

#[test]
fn a_name_that_is_not_taken_can_be() {
    for (name, id) in [("Store-2", "name:store-2"), ("Line 2", "name:line-2")] {
        let mut floor = Floor::new();
        let plan = floor.rename("Store", Some(name)).plan();
        assert!(plan.changes().is_empty() && plan.to_string().contains(id), "{plan}");
        assert_eq!(choosing(&floor, &[id]).changes()[0].new_name(), Some(name));
    }
}

#[test]
fn a_choice_that_is_not_on_offer_is_refused_by_name() {
    let floor = with_a_straggler();
    let refused = |ids| {
        let error = refusal(&floor, ids);
        assert_eq!(error.kind(), ErrorKind::Usage);
        error.to_string()
    };
    let contradiction = ["move:000000B2", "keep:000000B2"];
    let errors = [&["move:000000C3"][..], &["keep:000000b2"], &contradiction].map(refused);
    snapshot!("choice_refused", errors.join("\n\n"));
}

#[test]
fn points_that_start_alike_go_by_their_whole_ids() {
    let mut floor = Floor::new();
    let twin = id("B2").replace("4000", "4001");
    floor.manifest["mapPoints"][twin] = json!({"position": [50, 50], "roles": []});
    assert_eq!(ids(&floor.drag("B2", [40.0, 0.0]).plan()), [format!("keep:{}", id("B2"))]);
}

#[test]
fn a_choice_is_in_the_digest_and_in_a_saved_plan() {
    let chosen = choosing(&with_a_straggler(), &["move:000000B2"]);
    assert_ne!(chosen.digest(), Floor::new().drag("B2", [40.0, 30.0]).plan().digest());
    let saved = Plan::from_json(&chosen.to_json()).unwrap();
    assert_eq!((saved.digest(), saved.choices()), (chosen.digest(), chosen.choices()));

    // The warning goes with its change, and the choice stays on offer.
    let floor = with_a_straggler();
    let none = floor.plan().select(&Selection::default().skip("1"), &floor.snapshot()).unwrap();
    assert_eq!((codes(&none), ids(&none)), (vec![], vec!["move:000000B2"]));
}

#[test]
fn the_command_line_takes_choices_and_repeats_them() {
    let sandbox = Sandbox::new();
    sandbox.write("e.svg", with_a_straggler().svg());
    let listed = sandbox.run("plan e.svg --all").exits(0).stdout;
    assert!(listed.contains("Other readings\n  --choose move:000000B2"), "{listed}");
    sandbox.run("plan e.svg --choose move:000000B2 --html r.html").exits(0);
    let command = sandbox.text("r.html").replace(r#"</span><span class="word">"#, "");
    assert!(command.contains("apply e.svg --choose move:000000B2"));
    sandbox.run("apply e.svg --yes -o new.json --choose keep:000000C3").exits(2);
    assert!(!sandbox.path("new.json").exists());
}
