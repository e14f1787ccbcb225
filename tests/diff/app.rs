//! The way into the app: the files for its importer, the steps, and the final check.

mod aftermath;
mod commands;
mod importer;
mod later_work;
mod phone;

use proptest::prelude::*;
use serde_json::{Value, json};
use tapdiff::app::{self, Action, Delivery, SideEffectCode as Code};
use tapdiff::{Distance, Gate, Map, Plan, Selection};

use crate::floor::{At, Floor, at, changes, edited, id, json_of, map, near};
use crate::snapshot;
use crate::support::{fixture, seeded};
use phone::Phone;

const GALLERY: Option<&str> = Some("gallery-zones");
/// Free ground below the mesh.
const YARD: [At; 4] = [[200.0, 650.0], [200.0, 750.0], [350.0, 750.0], [350.0, 650.0]];

fn plan(floor: &Floor) -> Plan {
    floor.plan_with(|options| options.sync_deletions = true)
}

fn deliver(floor: &Floor) -> Delivery {
    deliver_to(floor, &floor.snapshot())
}

fn deliver_to(floor: &Floor, before: &Map) -> Delivery {
    app::deliver(&plan(floor), before, &app::Options::default()).unwrap()
}

/// Each step in short: `Z`, `T` or `TZ` for an import and its switches.
fn steps(delivery: &Delivery) -> Vec<String> {
    let short = |step: &app::Step| match step.action() {
        Action::ImportSvg { triangles, zones, .. } => {
            "T".repeat(usize::from(*triangles)) + &"Z".repeat(usize::from(*zones))
        }
        Action::DeleteZone { key } => format!("delete {key}"),
        Action::RenameZone { key, to } => format!("rename {key} to {to}"),
        Action::DeletePoint { id } => format!("delete the point {id}"),
        other => format!("{other:?}"),
    };
    delivery.steps().iter().map(short).collect()
}

fn codes(delivery: &Delivery) -> Vec<Code> {
    // Without a backup, every move is told that it may have a photo.
    let codes = delivery.side_effects().iter().map(|effect| effect.code);
    codes.filter(|code| *code != Code::PhotoKept).collect()
}

fn reasons(delivery: &Delivery) -> String {
    let line = |change: &app::Undelivered| format!("{}: {}\n", change.what, change.why);
    delivery.undelivered().iter().map(line).collect()
}

/// A map without the ids that the app or tapdiff made up, and with its calibration.
fn picture(map: &Map, before: &Map) -> Vec<String> {
    let point = |id| {
        let (point, old_id) = (map.point(id).unwrap(), before.point(id).map(|_| id));
        let samples = map.calibration(point).map_or(0, |calibration| calibration.samples);
        format!("{old_id:?} at {:?} with {samples}", point.position())
    };
    let mut lines: Vec<_> = map.points().map(|(id, _)| point(id)).collect();
    for (id, polygon) in map.polygons() {
        let corners: Vec<_> = polygon.points().iter().map(point).collect();
        lines.push(format!("{} {:?} {:?} {corners:?}", id.kind(), polygon.name(), polygon.group()));
    }
    lines.sort();
    lines
}

/// Takes the steps on a calibrated phone, which must end with just what was promised.
#[track_caller]
fn travel(floor: &Floor) -> Delivery {
    let (delivery, before) = (deliver(floor), map(&floor.state()));
    let mut phone = Phone::new(floor.state());
    phone.follow(&delivery, delivery.steps().len());
    let numbers = delivery.undelivered().iter().map(|change| change.change.to_string());
    let delivered =
        plan(floor).select(&numbers.fold(Selection::default(), Selection::skip), &before);
    let (delivered, fresh) = (delivered.unwrap(), phone.export());
    if !codes(&delivery).contains(&Code::PointsMerged) {
        let planned = delivered.apply_with(&before, Gate::Force).unwrap();
        assert_eq!(picture(&fresh, &before), picture(&planned, &before));
    }
    let verdict = delivery.verify(&fresh).unwrap();
    assert_eq!((verdict.arrived, &verdict.missing[..]), (delivered.changes().len(), &[][..]));
    assert_eq!(verdict.notes.len(), delivery.undelivered().len(), "{:?}", verdict.notes);
    assert_eq!((verdict.harm, verdict.other_work, verdict.can_finish), (vec![], vec![], false));
    delivery
}

/// Like [`travel`], and nothing may be left out.
#[track_caller]
fn arrives(floor: &Floor) -> Delivery {
    let delivery = travel(floor);
    assert_eq!(reasons(&delivery), "");
    delivery
}

/// A change of each kind that the steps can make, and the deletion of a triangle.
fn busy() -> Floor {
    let mut floor = Floor::new();
    floor.drag("B2", [40.0, 30.0]).pull("Hall", "A1", [-40.0, 0.0]).rename("Store", Some("Depot"));
    floor.draw("triangles", Some("tri-porch"), None, &[at("C2"), at("C3"), [700.0, 500.0]]);
    floor.draw("zones", Some("Yard"), GALLERY, &YARD).erase("Café & Bar").erase("tri-A2-lower");
    floor
}

fn add_point(floor: &mut Floor, name: &str, at: At) {
    floor.manifest["mapPoints"][id(name)] = json!({"position": at, "roles": []});
}

#[test]
fn an_untouched_drawing_has_no_steps() {
    let delivery = arrives(&Floor::new());
    assert!(delivery.checklist().is_empty() && delivery.side_effects().is_empty());
}

#[test]
fn a_move_needs_no_triangles_pass_and_so_merges_nothing() {
    let mut floor = Floor::new();
    add_point(&mut floor, "F1", at("A3"));
    let delivery = arrives(floor.drag("B2", [40.0, 30.0]));
    assert_eq!(
        (steps(&delivery), codes(&delivery)),
        (vec!["Z".into()], vec![Code::CorrectionKept])
    );
}

#[test]
fn a_move_that_changes_a_zones_members_says_so() {
    let delivery = arrives(Floor::new().drag("C1", [230.0, 50.0]));
    assert_eq!(codes(&delivery), [Code::CorrectionKept, Code::MembersStale]);
    assert!(delivery.side_effects()[2].message.ends_with(": Store."));
}

#[test]
fn splits_keep_the_calibration_at_every_scale_and_at_the_origin() {
    for (scale, by) in [(40.0, -150.0), (270.0, -150.0), (290.0, -150.0), (40.0, -200.0)] {
        let mut floor = Floor::new();
        floor.manifest["location"]["pixelsPerMeter"] = scale.into();
        floor.pull("Hall", "A1", [by, by]).pull("tri-A2-lower", "A3", [-150.0, 150.0]);
        assert_eq!(steps(&arrives(&floor)), ["Z", "T"], "at {scale} px/m");
    }
}

#[test]
fn a_zone_drawn_in_the_app_is_not_doubled() {
    let mut floor = Floor::new();
    floor.zone(&id("FF"), "Zone 4", None, ["A2", "A3", "B3", "B2"]);
    assert_eq!(steps(&arrives(floor.pull("Zone 4", "A3", [-40.0, 40.0]))), ["Z", "T"]);
}

#[test]
fn a_point_can_move_while_a_zone_and_a_triangle_leave_it() {
    let mut floor = Floor::new();
    floor.pull("Hall", "A1", [-60.0, 0.0]).pull("tri-A1-upper", "A1", [60.0, -60.0]);
    // The changes of two drawings in one saved plan.
    let mut saved = json_of(&plan(&floor));
    let mut moved = changes(&plan(Floor::new().drag("A1", [-20.0, 30.0])))[0].take();
    moved["number"] = 3.into();
    saved["changes"].as_array_mut().unwrap().push(moved);
    let (plan, before) = (Plan::from_json(&saved.to_string()).unwrap(), map(&floor.state()));
    let delivery = app::deliver(&plan, &before, &app::Options::default()).unwrap();
    assert_eq!(steps(&delivery), ["Z", "TZ", "T"]);
    let mut phone = Phone::new(floor.state());
    phone.follow(&delivery, 3);
    assert_eq!(picture(&phone.export(), &before), picture(&plan.apply(&before).unwrap(), &before));
}

#[test]
fn a_flipped_diagonal_keeps_its_triangles() {
    let mut floor = Floor::new();
    floor.pull("tri-B2-upper", "C3", [-200.0, 0.0]).pull("tri-B2-lower", "B2", [200.0, 0.0]);
    assert_eq!(steps(&arrives(&floor)), ["T"]);
}

#[test]
fn new_triangles_get_their_points_first() {
    let (mut floor, tip) = (Floor::new(), [700.0, 500.0]);
    floor.draw("triangles", Some("tri-porch"), None, &[at("C2"), at("C3"), tip]);
    floor.draw("triangles", None, None, &[at("C1"), at("C2"), tip]);
    assert_eq!(steps(&arrives(&floor)), ["T", "T"]);
}

#[test]
fn a_new_triangle_that_is_named_like_an_id_arrives_without_a_name() {
    let mut floor = Floor::new();
    floor.draw("triangles", Some("tri-E325D867"), None, &[at("C2"), at("C3"), at("X1")]);
    let delivery = deliver(&floor);
    assert_eq!((steps(&delivery), reasons(&delivery)), (vec!["T".into()], String::new()));
    let mut phone = Phone::new(floor.state());
    phone.follow(&delivery, 1);
    assert_eq!(delivery.verify(&phone.export()).unwrap().arrived, 1);
}

#[test]
fn a_zone_is_regrouped_by_making_it_again() {
    let delivery = arrives(Floor::new().regroup("Store", GALLERY));
    assert_eq!(steps(&delivery), ["delete store", "Z"]);
    assert_eq!(codes(&delivery), [Code::ZoneRemade]);
}

#[test]
fn a_zone_made_under_a_taken_key_is_renamed_by_hand() {
    let mut floor = Floor::new();
    floor.zone("yard", "Lobby", GALLERY, ["A2", "A3", "B3", "B2"]);
    floor.zone("zone-7", "Yard", None, ["B2", "B3", "C3", "C2"]).regroup("Yard", GALLERY);
    assert_eq!(steps(&arrives(&floor)), ["delete zone-7", "Z", "rename yard-2 to Yard"]);
}

#[test]
fn a_saved_plan_avoids_the_key_of_a_zone_that_the_state_does_not_show() {
    let mut floor = Floor::new();
    floor.zone("yard", "Lobby", GALLERY, ["A2", "A3", "B3", "B2"]);
    let expected = ["Z", "T", "rename yard-2 to Yard"];
    assert_eq!(steps(&arrives(floor.draw("zones", Some("Yard"), GALLERY, &YARD))), expected);
    let mut like_a_backup = floor.state();
    like_a_backup["zones"] = json!({});
    assert_eq!(steps(&deliver_to(&floor, &map(&like_a_backup))), expected);
}

#[test]
fn zones_with_one_name_are_told_apart() {
    for (ring, side) in
        [(["A2", "A3", "B3", "B2"], "lowest"), (["B1", "B3", "C3", "C1"], "rightmost")]
    {
        let mut floor = Floor::new();
        floor.zone(&id("FF"), "Hall", GALLERY, ring).shapes.pop();
        let words = arrives(&floor).steps()[0].words().details.concat();
        assert!(words.contains(&format!("on the map, and take the {side}.")), "{words}");
    }
}

#[test]
fn two_zones_can_swap_their_names() {
    let mut floor = Floor::new();
    floor.rename("Hall", Some("x")).rename("Café & Bar", Some("Hall"));
    let delivery = arrives(floor.rename("x", Some("Café & Bar")));
    let is_told_apart = |step: &app::Step| step.words().details.concat().contains("of that name");
    assert_eq!(delivery.steps().iter().map(is_told_apart).collect::<Vec<_>>(), [false, true]);
}

#[test]
fn without_a_group_moves_take_the_triangles_pass_unless_that_would_merge() {
    let mut floor = Floor::new();
    for (key, name) in [("hall", "Hall"), ("café--bar", "Café & Bar")] {
        floor.manifest["zones"][key].as_object_mut().unwrap().remove("groupID");
        floor.regroup(name, None);
    }
    assert_eq!(steps(&arrives(floor.drag("B2", [40.0, 30.0]))), ["T"]);
    add_point(&mut floor, "F1", at("A3"));
    assert_eq!(codes(&arrives(&floor)), [Code::CorrectionKept, Code::GroupMade]);
}

#[test]
fn what_cannot_arrive_is_told_and_leaves_no_stray_point() {
    let mut floor = Floor::new();
    floor.drag("A1", [-40.0, 0.0]).regroup("Café & Bar", None).erase("tri-A2-lower");
    floor.draw("zones", Some("Yard"), None, &YARD);
    // No piece has two of the old corners, so none can stand for the old triangle.
    let [west, south, east] = [[200.0, 500.0], [300.0, 600.0], [300.0, 500.0]];
    for (name, ring) in [
        ("tri-north", [at("A2"), west, east]),
        ("tri-west", [west, at("A3"), south]),
        ("tri-east", [east, south, at("B3")]),
    ] {
        floor.draw("triangles", Some(name), None, &ring);
    }
    let delivery = travel(&floor);
    assert_eq!(steps(&delivery), ["Z"]);
    snapshot!("app-undelivered", reasons(&delivery));
}

#[test]
fn a_triangle_does_not_grow_over_one_that_cannot_be_deleted() {
    let mut floor = Floor::new();
    floor.erase("tri-A2-lower").pull("tri-A2-upper", "B3", [-100.0, 0.0]);
    let delivery = travel(&floor);
    assert_eq!((delivery.undelivered().len(), steps(&delivery)), (2, vec![]));
}

#[test]
fn a_corner_drawn_on_an_edge_arrives_whichever_way_it_was_rounded() {
    // C3 moves, so that the edge from C2 is askew.
    let (from, to) = (at("C2"), near("C3", [70.0, 0.0]));
    for step in 1..=20 {
        let share = f64::from(step) / 23.0;
        let on_edge = [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * share);
        let rounded = on_edge.map(|value| (value * 10.0).round() / 10.0);
        let mut floor = Floor::new();
        floor.drag("C3", [70.0, 0.0]).draw(
            "triangles",
            None,
            None,
            &[from, rounded, [760.0, 400.0]],
        );
        let delivery = app::deliver(
            &floor.plan_with(|options| options.snap = Some(Distance::Pixels(2.0))),
            &floor.snapshot(),
            &app::Options::default(),
        );
        let (delivery, mut phone) = (delivery.unwrap(), Phone::new(floor.state()));
        assert_eq!(reasons(&delivery), "", "at {rounded:?}");
        phone.follow(&delivery, delivery.steps().len());
        let fresh = phone.export();
        assert!(delivery.verify(&fresh).unwrap().is_complete());
        let is_there = |[x, y]: At| (x - rounded[0]).hypot(y - rounded[1]) < 0.08;
        assert!(fresh.points().any(|(_, point)| is_there(point.position())));
    }
}

#[test]
fn a_real_crossing_of_edges_is_foreseen() {
    let mut floor = Floor::new();
    floor.draw("triangles", None, None, &[[598.5, 500.0], [700.0, 450.0], [700.0, 550.0]]);
    assert!(reasons(&travel(&floor)).contains("overlaps the triangle around 533.3, 466.7"));
}

#[test]
fn every_merge_is_announced() {
    let mut floor = edited();
    for (name, twin) in [("F1", "A3"), ("F2", "C1")] {
        add_point(&mut floor, name, near(twin, [0.2, 0.0]));
    }
    let delivery = travel(&floor);
    assert_eq!(codes(&delivery)[..2], [Code::PointsMerged; 2]);
}

#[test]
fn a_merge_that_would_damage_the_map_is_not_started() {
    let mut floor = Floor::new();
    floor.drag("B2", [40.0, 30.0]).pull("Hall", "A1", [-40.0, 0.0]);
    add_point(&mut floor, "F1", at("C3"));
    add_point(&mut floor, "F2", at("C3"));
    assert_eq!(codes(&deliver(&floor))[0], Code::MergeUnsure);

    let mut state = floor.state();
    assert_eq!(steps(&deliver_to(&floor, &map(&state))), ["Z", "T"]);
    state["mapPoints"][id("F1")]["canonicalSampleCount"] = 20.into();
    let delivery = deliver_to(&floor, &map(&state));
    assert_eq!(steps(&delivery), ["Z"]);
    assert!(reasons(&delivery).contains("lie together at 600.0, 600.0"));
}

#[test]
fn names_stay_text_in_every_file() {
    let (mut floor, name) = (Floor::new(), "<b>\"Kids'\" &amp; </g>");
    floor.draw("zones", Some(name), Some("data"), &YARD).rename("Store", Some("<i>"));
    let page = arrives(floor.drag("B2", [40.0, 30.0])).files();
    let text = |index: usize| String::from_utf8(page[index].bytes.clone()).unwrap();
    assert!(text(0).find("<tspan>") < text(0).find("<polygon"), "the manifest must come first");
    let page = text(page.len() - 2);
    assert!(page.contains("&lt;i&gt;") && !page.contains("<i>"));
}

#[test]
fn the_check_names_what_did_not_arrive() {
    let floor = busy();
    let delivery = travel(&floor);
    let mut transcript = String::new();
    for taken in 0..=delivery.steps().len() {
        let mut phone = Phone::new(floor.state());
        phone.follow(&delivery, taken);
        let verdict = app::verify(&delivery.to_json(), &phone.export()).unwrap();
        transcript += &format!("After {taken} steps: {}\n", verdict.summary());
        for missing in verdict.missing {
            transcript += &format!("  {}: {}\n", missing.what, missing.why);
        }
    }
    snapshot!("app-verdicts", transcript);
}

#[test]
fn the_check_tells_an_export_from_before_the_steps() {
    let floor = busy();
    let delivery = deliver(&floor);
    let is_told = |fresh: &Map| {
        let notes = app::verify(&delivery.to_json(), fresh).unwrap().notes;
        notes.concat().contains("from before the steps")
    };
    assert!(is_told(&floor.snapshot()));

    let mut later = floor.state();
    later["tapResolver"]["exportedAt"] = "2026-02-01T11:00:00Z".into();
    // The phone repeats the date of the first export.
    let mut phone = Phone::new(floor.state());
    phone.follow(&delivery, delivery.steps().len() - 1);
    for fresh in [map(&later), phone.export()] {
        assert!(!is_told(&fresh));
    }
}

#[test]
fn a_step_says_whether_it_makes_or_renames_a_triangle() {
    let mut floor = Floor::new();
    floor.draw("triangles", None, None, &[at("C2"), at("C3"), at("X1")]);
    let steps = deliver(floor.rename("tri-B1-upper", Some("tri-rooster"))).to_json();
    assert!(steps.contains("This file makes 1 triangle and renames 1 triangle."), "{steps}");
}

#[test]
fn everything_has_arrived_only_if_nothing_was_left_out() {
    let mut floor = Floor::new();
    let delivery = deliver(floor.drag("B2", [40.0, 30.0]));
    let mut phone = Phone::new(floor.state());
    let summary = |phone: &Phone| delivery.verify(&phone.export()).unwrap().summary();
    assert_eq!(summary(&phone), "The change did not arrive.");
    phone.follow(&delivery, 1);
    assert_eq!(summary(&phone), "Everything arrived: 1 change. Nothing else has moved or gone.");
}

#[test]
fn the_check_sees_a_split_that_was_taken_for_a_move() {
    let mut floor = Floor::new();
    let delivery = deliver(floor.pull("Hall", "A1", [-40.0, 0.0]));
    floor.manifest["mapPoints"][id("A1")]["position"] = json!(near("A1", [-40.0, 0.0]));
    let verdict = delivery.verify(&floor.snapshot()).unwrap();
    assert_eq!(
        verdict.missing[0].why,
        "The point is at 160.0, 200.0, and should be at 200.0, 200.0."
    );
}

#[test]
fn the_check_refuses_an_export_without_the_layer() {
    let mut floor = Floor::new();
    let delivery = deliver(floor.erase("Hall"));
    floor.manifest["zones"] = json!({});
    let error = delivery.verify(&floor.snapshot()).unwrap_err();
    assert!(error.reason().contains("no zones"), "{error}");
}

fn validate(steps: &str) -> Result<(), String> {
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    let schema = serde_json::from_str(&Delivery::json_schema()).unwrap();
    compiler.add_resource("steps.json", schema).unwrap();
    let schema = compiler.compile("steps.json", &mut schemas).unwrap();
    let steps: Value = serde_json::from_str(steps).unwrap();
    schemas.validate(&steps, schema).map_err(|error| format!("{error:#}"))
}

#[test]
fn the_steps_follow_the_published_schema() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/steps.schema.json");
    if std::env::var_os("INSTA_UPDATE").is_some_and(|update| update == "always") {
        std::fs::write(path, Delivery::json_schema()).unwrap();
    }
    let published = std::fs::read_to_string(path).unwrap();
    assert_eq!(published, Delivery::json_schema(), "run the tests with INSTA_UPDATE=always");

    let steps = deliver(&busy()).to_json();
    assert_eq!(validate(&steps), Ok(()));
    assert!(validate(&steps.replace("delete-zone", "burn-zone")).is_err());
    assert!(validate(&steps.replace("\"version\": 1", "\"version\": 3")).is_err());
}

#[test]
fn steps_of_version_1_still_open() {
    let steps = std::fs::read_to_string(fixture("steps/steps-v1.json")).unwrap();
    assert_eq!(validate(&steps), Ok(()));
    let check = |name| app::verify(&steps, &Map::open(fixture(name)).unwrap()).unwrap().summary();
    let left_out = "The steps left out 1 change of the plan.";
    assert_eq!(check("steps/before-v1.json"), format!("None of the 7 changes arrived. {left_out}"));
    assert_eq!(check("steps/after-v1.json"), format!("7 changes arrived. {left_out}"));
}

/// Edits that each have a part of the floor to themselves.
const EDITS: [fn(&mut Floor, At); 9] = [
    |floor, by| _ = floor.drag("B2", by),
    |floor, by| _ = floor.pull("Hall", "A1", by),
    |floor, [dx, dy]| _ = floor.pull("tri-A2-lower", "A3", [-dx.abs(), dy.abs()]),
    |floor, by| _ = floor.pull("Store", "S3", by),
    |floor, by| _ = floor.draw("triangles", None, None, &[at("C2"), at("C3"), near("X1", by)]),
    |floor, _| _ = floor.draw("zones", Some("Yard"), Some("outdoor-zones"), &YARD),
    |floor, _| _ = floor.regroup("Store", Some("outdoor-zones")),
    |floor, _| _ = floor.rename("Café & Bar", Some("Diner")),
    |floor, _| _ = floor.rename("tri-B1-upper", Some("tri-rooster")),
];

proptest! {
    #![proptest_config(seeded(11, 48))]

    #[test]
    fn any_mixture_of_edits_arrives_in_three_imports(
        edits in prop::array::uniform9(prop::option::of((25..40, -30..30))),
    ) {
        let mut floor = Floor::new();
        for (edit, by) in EDITS.iter().zip(edits) {
            if let Some((dx, dy)) = by {
                edit(&mut floor, [f64::from(dx) + 0.25, f64::from(dy)]);
            }
        }
        let delivery = arrives(&floor);
        prop_assert!(delivery.files().iter().filter(|file| file.name.ends_with(".svg")).count() <= 3);
        prop_assert_eq!(delivery.files(), deliver(&floor).files());
    }
}
