//! Moves, splits, new points, and the checks on the result.

use serde_json::json;
use tapdiff::{Distance, ErrorKind, Gate, Op};

use crate::floor::{Floor, at, changes, codes, id, map, near, value};
use crate::snapshot;

fn ops(floor: &Floor) -> Vec<Op> {
    floor.plan().changes().iter().map(tapdiff::Change::op).collect()
}

#[test]
fn an_untouched_drawing_has_nothing_to_say() {
    snapshot!("untouched", Floor::new().plan());
}

#[test]
fn a_point_that_all_its_polygons_drag_moves_and_loses_its_calibration() {
    let mut floor = Floor::new();
    snapshot!("move", floor.drag("B2", [40.0, 30.0]).plan());
    let (before, after) =
        (floor.state(), value(&floor.plan().apply(&map(&floor.state())).unwrap()));
    let mut expected = before["mapPoints"][id("B2")].clone();
    (expected["position"], expected["arPositionHistory"], expected["canonicalSampleCount"]) =
        (json!([440, 430]), json!([]), 0.into());
    (expected["canonicalPosition"], expected["canonicalConfidence"]) = (json!(null), json!(null));
    assert_eq!(after["mapPoints"][id("B2")], expected);
}

#[test]
fn the_threshold_itself_is_no_edit() {
    snapshot!(
        "below_threshold",
        Floor::new().drag("B2", [12.0, 16.0]).drag("A1", [3.0, 0.0]).drag("C3", [0.6, 0.6]).plan()
    );
    assert_eq!(ops(Floor::new().drag("B2", [12.0, 16.1])), [Op::Move]);
}

#[test]
fn no_threshold_takes_the_exports_rounding_for_an_edit() {
    let mut floor = Floor::new();
    floor.manifest["mapPoints"][id("B2")]["position"] = json!([400.04999, 399.95001]);
    assert!(
        floor.plan_with(|options| options.threshold = Distance::Pixels(0.0)).changes().is_empty()
    );
    assert_eq!(
        floor
            .drag("A1", [2.0, 0.0])
            .plan_with(|options| options.threshold = "1cm".parse().unwrap())
            .changes()
            .len(),
        1
    );
}

#[test]
fn corners_dragged_one_by_one_meet_at_their_medoid() {
    let mut floor = Floor::new();
    floor.pull("Hall", "A1", [-50.0, 0.0]).pull("tri-A1-upper", "A1", [-53.0, 1.0]).pull(
        "tri-A1-lower",
        "A1",
        [-60.0, 2.0],
    );
    assert_eq!(changes(&floor.plan())[0]["to"], json!([147, 201]));
    assert_eq!(ops(&floor), [Op::Move]);
    let apart = floor.plan_with(|options| options.snap = Some(Distance::Pixels(4.0)));
    snapshot!("snap_option", apart);
}

#[test]
fn a_drag_of_about_the_threshold_does_not_tear_the_mesh() {
    let mut floor = Floor::new();
    floor.pull("Hall", "A1", [-20.1, 0.0]).pull("tri-A1-upper", "A1", [-19.9, 0.0]).pull(
        "tri-A1-lower",
        "A1",
        [-19.9, 0.0],
    );
    assert_eq!((ops(&floor), codes(&floor.plan())), (vec![Op::Move], vec![]));
}

#[test]
fn a_vote_between_two_places_joins_the_nearer() {
    let mut floor = Floor::new();
    floor.pull("Hall", "A1", [-70.0, 0.0]).pull("tri-A1-upper", "A1", [-52.0, 0.0]).pull(
        "tri-A1-lower",
        "A1",
        [-44.0, 0.0],
    );
    let sizes: Vec<_> =
        floor.plan().changes().iter().map(|change| change.polygons().count()).collect();
    assert_eq!(sizes, [1, 2]);
}

#[test]
fn polygons_that_leave_a_point_split_it() {
    let mut floor = Floor::new();
    snapshot!(
        "split",
        floor.pull("Hall", "B2", [-40.0, -30.0]).pull("Café & Bar", "B2", [40.0, -30.0]).plan()
    );
    let after = value(&floor.plan().apply(&map(&floor.state())).unwrap());
    assert_eq!(after["mapPoints"][id("B2")]["canonicalSampleCount"], 9);
    let new = after["zones"]["hall"]["corners"][2].as_str().unwrap();
    assert_eq!(after["mapPoints"][new], json!({"position": [360, 370], "roles": ["zone_corner"]}));
}

#[test]
fn a_flipped_diagonal_attaches_and_makes_no_point() {
    let mut floor = Floor::new();
    snapshot!(
        "attach",
        floor
            .pull("tri-A2-upper", "B3", [-200.0, 0.0])
            .pull("tri-A2-lower", "A2", [200.0, 0.0])
            .plan()
    );
    let after = value(&floor.plan().apply(&map(&floor.state())).unwrap());
    assert_eq!(after["mapPoints"].as_object().unwrap().len(), 14);
    let upper = &after["triangles"]["tri-A2-upper"]["id"];
    let is_member = |point| {
        after["mapPoints"][id(point)]["triangleMemberships"].as_array().unwrap().contains(upper)
    };
    assert_eq!([is_member("A3"), is_member("B3")], [true, false]);
}

#[test]
fn a_zone_slid_by_its_own_width_keeps_its_corners_apart() {
    let after = Floor::new().slide("Store", [0.0, 100.0]).applied();
    assert_eq!(
        ["S1", "S2"].map(|point| after["mapPoints"][id(point)]["position"].clone()),
        [json!([800, 300]), json!([800, 400])]
    );
}

#[test]
fn new_polygons_share_points_with_the_mesh_and_each_other() {
    let mut floor = Floor::new();
    floor.drag("C3", [0.0, 60.0]);
    floor.draw(
        "triangles",
        Some("tri-porch"),
        None,
        &[near("C2", [8.0, 6.0]), near("C3", [0.0, 60.0]), [700.0, 500.0]],
    );
    floor.draw("triangles", None, None, &[at("C1"), at("C2"), [702.0, 500.0]]);
    floor.draw("zones", Some("Fossil Lab"), Some("study-zones"), &["A2", "B2", "B3", "A3"].map(at));
    floor.draw(
        "zones",
        None,
        Some("gallery-zones"),
        &[[50.0, 50.0], [60.0, 50.0], [60.0, 60.0], [50.0, 60.0]],
    );
    snapshot!("additions", floor.plan());
    let after = floor.applied();
    assert_eq!(after["mapPoints"].as_object().unwrap().len(), 14 + 1 + 4);
    assert_eq!(
        after["zones"]["fossil-lab"]["corners"],
        json!(["A2", "A3", "B3", "B2"].map(id)),
        "counter-clockwise on the map"
    );
    assert_eq!(after["mapPoints"][id("A3")]["roles"], json!(["triangle_edge", "zone_corner"]));
    assert_eq!(after["zones"]["gallery-zones-01"]["groupID"], "gallery-zones");
}

#[test]
fn of_two_points_on_one_spot_a_new_corner_takes_the_one_in_use() {
    let mut floor = Floor::new();
    floor.manifest["mapPoints"][id("01")] = json!({"position": at("C3"), "roles": []});
    floor.draw("triangles", Some("tri-porch"), None, &[at("C2"), at("C3"), [700.0, 500.0]]);
    assert!(
        floor.applied()["triangles"]["tri-porch"]["vertices"]
            .as_array()
            .unwrap()
            .contains(&id("C3").into())
    );
}

#[test]
fn the_specifications_spelling_and_unknown_keys_are_written_back() {
    let mut floor = Floor::new();
    let spelt = floor
        .manifest
        .to_string()
        .replace("zone_corner", "zoneCorner")
        .replace("triangle_edge", "triangleEdge");
    floor.manifest = serde_json::from_str(&spelt).unwrap();
    (floor.manifest["later"], floor.manifest["zones"]["store"]["colour"]) =
        (json!({"a": [0.1]}), "red".into());
    let after = floor.pull("Hall", "A1", [-40.0, 0.0]).regroup("Hall", None).applied();
    let new = after["zones"]["hall"]["corners"][0].as_str().unwrap();
    assert_eq!(
        after["mapPoints"][new],
        json!({"position": [160, 200], "name": null, "roles": ["zoneCorner"]})
    );
    assert_eq!(after["zones"]["hall"].get("groupID"), Some(&json!(null)));
    assert_eq!(
        (&after["later"], &after["zones"]["store"]),
        (&floor.manifest["later"], &floor.manifest["zones"]["store"])
    );
}

#[test]
fn errors_block_unless_forced() {
    let mut floor = Floor::new();
    floor.pull("Store", "S1", [150.0, 50.0]).draw(
        "triangles",
        Some("tri-flat"),
        None,
        &[[700.0, 50.0], [750.0, 50.0], [800.0, 50.0]],
    );
    let plan = floor.plan();
    snapshot!("errors", format!("{plan}\n{}", plan.apply(&floor.snapshot()).unwrap_err()));
    assert!(plan.apply_with(&floor.snapshot(), Gate::Force).is_ok());
}

#[test]
fn a_point_that_is_dragged_across_its_neighbours_is_one_warning_of_each_kind() {
    let plan = Floor::new().drag("B2", [-30.0, 260.0]).plan();
    assert_eq!(codes(&plan), ["flipped", "overlap"]);
    snapshot!("folded", plan);
}

#[test]
fn a_fault_is_put_down_to_the_drag_that_it_would_go_without() {
    // The innocent drag is the shorter one, and then the longer.
    for (innocent, by, fold) in [("A2", -30.0, [-30.0, 260.0]), ("C2", 350.0, [0.0, -230.0])] {
        let plan = Floor::new().drag(innocent, [by, 0.0]).drag("B2", fold).plan();
        assert!(codes(&plan).contains(&"flipped"), "{plan}");
        for notice in plan.notices() {
            let cause = &plan.changes()[notice.change().unwrap() - 1];
            assert_eq!(cause.name(), Some("Pillar"), "{plan}");
        }
    }
}

#[test]
fn warnings_block_only_when_strict() {
    let mut floor = Floor::new();
    let plan = floor
        .drag("A3", [150.0, -150.0])
        .drag("C1", [0.0, -230.0])
        .drag("S3", [-50.0, 400.0])
        .plan();
    snapshot!("warnings", plan);
    assert!(plan.apply(&floor.snapshot()).is_ok());
    assert_eq!(
        plan.apply_with(&floor.snapshot(), Gate::Strict).unwrap_err().kind(),
        ErrorKind::Blocked
    );
}

#[test]
fn faults_that_the_snapshot_had_are_not_reported() {
    let mut floor = Floor::new();
    floor.triangle("tri-over", ["A1", "A3", "C3"]).zone(
        "bow",
        "Bow",
        None,
        ["A1", "B2", "A2", "B1"],
    );
    assert_eq!(codes(&floor.drag("A1", [-30.0, -30.0]).plan()), [""; 0]);
}

#[test]
fn a_move_warns_of_a_layer_that_was_not_exported() {
    let mut floor = Floor::new();
    floor.manifest["zones"] = json!({});
    floor.shapes.retain(|shape| shape.layer != "zones");
    snapshot!("unseen_polygons", floor.drag("B2", [40.0, 0.0]).drag("C3", [40.0, 0.0]).plan());
}

#[test]
fn a_long_plan_has_headings_and_cuts_repeated_notices_short() {
    let mut floor = Floor::new();
    floor.drag("B2", [40.0, 0.0]).erase("Store");
    for step in 0..20 {
        let x = 1100.0 + 100.0 * f64::from(step);
        floor.draw(
            "triangles",
            Some(&format!("tri-{step:02}")),
            None,
            &[[x, 0.0], [x + 50.0, 0.0], [x, 50.0]],
        );
    }
    snapshot!("long_plan", floor.plan_with(|options| options.sync_deletions = true));
}

#[test]
fn two_points_that_are_chosen_to_move_to_one_place_stay_two() {
    let mut floor = Floor::new();
    floor.drag("C3", [150.0, -100.0]).drag("S2", [-50.0, 200.0]);
    let plan = crate::choices::choosing(&floor, &["move:000000C3", "move:00000052"]);
    assert_eq!(crate::floor::ops(&plan), [Op::Move; 2]);
    assert!(codes(&plan).contains(&"coincident-points"), "{plan}");
}
