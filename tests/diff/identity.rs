//! Which shape is which polygon.

use serde_json::json;
use tapdiff::Op;

use crate::floor::{Floor, at, changes, codes, edited, id, near, ops, plan, plan_with};
use crate::snapshot;

#[test]
fn copies_are_numbered_nearest_first_whatever_the_editor_calls_them() {
    let mut floor = Floor::new();
    floor.copy("Store", "Store", [0.0, 400.0]).copy("Store", "Store_1_", [0.0, 200.0]).copy(
        "Store",
        "Store copy",
        [2.0, 0.0],
    );
    floor.copy("tri-A1-upper", "tri-A1-upper", [0.0, -195.0]).shapes.reverse();
    snapshot!("copies", floor.plan());
    let after = floor.applied();
    let first = after["zones"]["store-01"]["corners"][0].as_str().unwrap();
    assert_eq!(after["mapPoints"][first]["position"], json!([800, 400]));
}

#[test]
fn the_original_may_be_the_one_that_got_the_suffix() {
    let mut floor = Floor::new();
    floor.copy("Store", "Store-2", [0.0, 0.0]).slide("Store", [0.0, 200.0]);
    assert_eq!(
        changes(&floor.plan()),
        changes(&Floor::new().copy("Store", "Store", [0.0, 200.0]).plan())
    );
}

#[test]
fn a_copy_does_not_take_the_place_of_a_flawed_original() {
    let mut floor = Floor::new();
    floor.copy("Store", "Store", [0.0, 200.0]).shape("Store").ring.push([850.0, 150.0]);
    assert_eq!(
        floor.plan().changes().iter().map(tapdiff::Change::op).collect::<Vec<_>>(),
        [Op::Add]
    );
}

#[test]
fn renames_and_changes_of_group() {
    let mut floor = Floor::new();
    floor
        .rename("Store", Some("Archive"))
        .regroup("Archive", Some("Gallery_Zones"))
        .regroup("Hall", None);
    snapshot!("rename_and_regroup", floor.rename("Café & Bar", Some("Café & Bar 2")).plan());
    assert_eq!(floor.applied()["zones"]["store"]["displayName"], "Archive");
}

#[test]
fn namesakes_are_told_apart_by_position() {
    let mut floor = Floor::new();
    floor.zone("wc-1", "WC", None, ["A2", "A3", "B3", "B2"]).zone(
        "wc-2",
        "WC",
        None,
        ["B2", "B3", "C3", "C2"],
    );
    floor.shapes.reverse();
    let plan = floor.pull("WC", "C3", [50.0, 0.0]).plan();
    assert_eq!(
        plan.changes()
            .iter()
            .flat_map(|change| change.polygons())
            .map(|id| id.key())
            .collect::<Vec<_>>(),
        ["wc-2"]
    );
}

#[test]
fn a_zone_may_have_a_name_that_editors_also_invent() {
    let mut floor = Floor::new();
    floor.zone("path", "Path", None, ["A2", "A3", "B3", "B2"]).slide("Path", [0.0, 50.0]);
    assert!(floor.plan().changes().iter().map(tapdiff::Change::op).eq([Op::Split; 4]));
}

#[test]
fn shapes_without_names_are_known_by_their_corners() {
    let mut floor = Floor::new();
    let named = floor.drag("A1", [-40.0, -30.0]).pull("Store", "S3", [30.0, 30.0]).plan();
    floor
        .shapes
        .iter_mut()
        .enumerate()
        .for_each(|(index, shape)| shape.name = Some(format!("polygon{index}")));
    snapshot!("matched_by_geometry", floor.plan());
    assert_eq!(changes(&floor.plan()), changes(&named));
}

#[test]
fn a_pairing_that_could_go_two_ways_is_not_made() {
    let mut floor = Floor::new();
    floor.erase("tri-A2-lower").draw("triangles", None, None, &["A2", "B3", "A3"].map(at));
    floor.shapes.last_mut().unwrap().ring[2] = [250.0, 550.0];
    assert_eq!(ops(&floor.plan()), [Op::Move]);
    floor.draw("triangles", None, None, &[at("A2"), at("A3"), [450.0, 550.0]]);
    assert_eq!(ops(&floor.plan()), [Op::Add; 2]);
    assert!(codes(&floor.plan()).contains(&"missing-polygon"));
}

#[test]
fn a_missing_polygon_stays_and_votes_to_stay() {
    let mut floor = Floor::new();
    floor.erase("Hall").drag("A1", [-40.0, 0.0]);
    snapshot!("missing", floor.plan());
    snapshot!("sync_deletions", floor.plan_with(|options| options.sync_deletions = true));
}

#[test]
fn a_layer_that_is_absent_is_never_deleted() {
    let mut floor = Floor::new();
    floor.shapes.retain(|shape| shape.layer != "zones");
    snapshot!(
        "absent_layer",
        plan_with(floor.svg().replace("<g id=\"zones\">", "<g>"), |options| options
            .sync_deletions =
            true)
    );
    assert_eq!(
        floor.plan_with(|options| options.sync_deletions = true).changes().len(),
        3,
        "an empty layer is not absent"
    );
}

#[test]
fn flawed_shapes_are_skipped_and_never_deleted() {
    let mut floor = Floor::new();
    floor.shape("Hall").ring.push([300.0, 150.0]);
    floor.shape("Store").ring.push([850.0, 150.0]);
    let svg = (floor.rename("Store", None).svg())
        .replace(
            r#"<polygon id="tri-A2-upper" points="200,400 400,600 400,400"/>"#,
            r#"<path id="tri-A2-upper" d="M200 400Q250 600 400 600V400Z"/>"#,
        )
        .replace("400,400 600,600 600,400", "400,400 600,six 600,400")
        .replace("400,400 400,600 600,600", "400,400 400,600 600,1e999");
    snapshot!("skipped_shapes", plan_with(svg, |options| options.sync_deletions = true));
}

#[test]
fn anchors_on_an_edge_are_dropped_but_a_straight_corner_is_not() {
    let mut floor = Floor::new();
    floor
        .zone("wedge", "Wedge", None, ["A3", "B3", "C3", "B2"])
        .shape("Wedge")
        .ring
        .insert(1, near("A3", [90.0, 0.4]));
    floor.shape("Store").ring.splice(1..1, (1..100).map(|step| near("S1", [0.0, f64::from(step)])));
    assert_eq!((floor.plan().changes().len(), codes(&floor.plan())), (0, vec![]));
}

#[test]
fn a_zone_with_two_corners_on_one_spot_is_untouched_as_drawn() {
    let mut floor = Floor::new();
    floor.manifest["mapPoints"][id("S4")]["position"] = json!(at("S1"));
    floor.shape("Store").ring[3] = at("S1");
    assert_eq!(codes(&floor.plan()), [""; 0]);
}

#[test]
fn shapes_outside_the_layers_count_by_name_or_are_reported() {
    let mut floor = Floor::new();
    floor.pull("Store", "S1", [-50.0, 0.0]).shape("Store").layer = "notes";
    floor.draw("notes", None, None, &[at("C2"), at("C3"), [700.0, 500.0]]).draw(
        "notes",
        None,
        None,
        &[[1.0, 1.0], [9.0, 1.0], [1.0, 9.0]],
    );
    snapshot!("outside_the_layers", floor.plan());
}

#[test]
fn without_layers_nothing_is_created_or_regrouped() {
    let svg = edited()
        .svg()
        .replace("<g id=\"zones\">", "<g>")
        .replace("<g id=\"triangles\">", "<g>")
        .replace(" id=\"gallery-zones\"", "");
    snapshot!("no_layers", plan(svg));
}

#[test]
fn names_stay_text_on_a_terminal_and_in_json() {
    let mut floor = Floor::new();
    floor.manifest["mapPoints"][id("B2")]["name"] = "\u{1b}[2J\u{9b}31m\nPlan: no changes.".into();
    let plan = floor.drag("B2", [40.0, 0.0]).plan();
    snapshot!("control_characters", plan);
    assert!(!plan.to_json().contains(|c: char| c.is_control() && c != '\n'));
}

#[test]
fn a_room_number_is_not_taken_for_an_editors_id() {
    let mut floor = Floor::new();
    floor.zone("group-1", "Group 1", None, ["A2", "A3", "B3", "B2"]).slide("Group 1", [0.0, 50.0]);
    floor
        .rename("Group 1", Some("Group_1"))
        .rename("Store", Some("G12"))
        .regroup("Hall", Some("G1"));
    let ops: Vec<_> = floor.plan().changes().iter().map(tapdiff::Change::op).collect();
    assert_eq!(ops, [Op::Split, Op::Split, Op::Split, Op::Split, Op::Rename, Op::Regroup]);
}

#[test]
fn a_digit_marks_a_copy_only_in_an_id() {
    let mut floor = Floor::new();
    floor.zone("room1", "Room1", None, ["A2", "A3", "B3", "B2"]).rename("Room1", Some("Room12"));
    assert_eq!(codes(&floor.plan()), ["name-kept"]);
    let typed = crate::floor::plan(floor.svg().replace("id=\"Room12", "data-name=\"Room12"));
    assert!(typed.changes().iter().map(tapdiff::Change::op).eq([Op::Rename]));
}

#[test]
fn a_skipped_shape_keeps_its_group_and_its_polygon_whatever_is_left_of_it() {
    let mut floor = Floor::new();
    floor.regroup("Hall", Some("west-zones")).shape("Hall").ring.push([300.0, 100.0]);
    floor.shape("Store").ring.truncate(2);
    let plan = floor.rename("Store", None).plan_with(|options| options.sync_deletions = true);
    assert_eq!(plan.changes().len(), 0, "{plan}");
}

#[test]
fn two_spellings_make_one_new_group() {
    let mut floor = Floor::new();
    let after =
        floor.regroup("Hall", Some("west-zones")).regroup("Store", Some("West zones")).applied();
    assert_eq!(
        [&after["zones"]["hall"]["groupID"], &after["zones"]["store"]["groupID"]],
        ["West zones"; 2]
    );
}
