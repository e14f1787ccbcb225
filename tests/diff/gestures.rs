//! How a plan reads: its gestures, its order, its places, and the checks on its result.

use serde_json::{Value, json};
use tapdiff::{Change, Drawing, Level, Op, Options, Plan, Selection, Setting};

use crate::floor::{At, Floor, at, codes, id, json_of, map, near};
use crate::snapshot;
use crate::support::Sandbox;

const GRID: [&str; 9] = ["A1", "B1", "C1", "A2", "B2", "C2", "A3", "B3", "C3"];

/// The floor with its mesh and the zones on it transformed, and saved with one decimal.
fn transformed(transform: impl Fn(At) -> At) -> Floor {
    let mut floor = Floor::new();
    for vertex in floor.shapes.iter_mut().flat_map(|shape| &mut shape.ring) {
        if GRID.map(at).contains(vertex) {
            *vertex = transform(*vertex).map(|value| (value * 10.0).round() / 10.0);
        }
    }
    floor
}

fn turned() -> Floor {
    let (sin, cos) = 8f64.to_radians().sin_cos();
    transformed(|[x, y]| [x * cos - y * sin, x * sin + y * cos])
}

/// The bottom row is dragged down, and one of its points is then adjusted.
fn dragged_row() -> Floor {
    let mut floor = Floor::new();
    floor.drag("A3", [0.0, 80.0]).drag("B3", [0.04, 80.3]).drag("C3", [30.0, 80.0]);
    floor.slide("Store", [0.0, 80.0]);
    floor
}

fn against(floor: &Floor, state: &Value) -> Plan {
    let drawing = Drawing::from_bytes(floor.svg()).unwrap();
    tapdiff::diff_against(&floor.snapshot(), &drawing, &map(state), &Options::default()).unwrap()
}

#[test]
fn moves_that_share_a_vector_are_one_entry_and_numbered_in_a_row() {
    let plan = dragged_row().plan();
    let gestures: Vec<_> = plan.changes().iter().map(Change::gesture).collect();
    assert_eq!(gestures, [[Some(1); 6].as_slice(), &[None]].concat());
    assert_eq!(json_of(&plan)["gestures"][0]["kind"], "drag");

    let sandbox = Sandbox::new();
    sandbox.write("e.svg", dragged_row().svg()).write("s.json", Floor::new().state().to_string());
    let runs = ["", "--all", "--state s.json --skip 2-4", "--skip 1-6"]
        .map(|options| sandbox.run(&format!("plan e.svg {options}")).exits(0).to_string());
    snapshot!("gesture_drag", runs.concat());
}

#[test]
fn a_turn_a_scale_and_a_stretch_are_each_one_entry() {
    let floors = [
        turned(),
        transformed(|[x, y]| [x * 1.1, y * 1.1]),
        transformed(|[x, y]| [x * 1.15, y * 0.9]),
    ];
    let plans = floors.map(|floor| floor.plan());
    for plan in &plans {
        assert!(plan.changes().iter().map(Change::gesture).eq([Some(1); 9]), "{plan}");
    }
    snapshot!("gesture_transforms", plans.map(|plan| plan.to_string()).join("\n"));
}

#[test]
fn a_room_that_changes_shape_says_how_far_it_jumps() {
    let (sin, cos) = 20f64.to_radians().sin_cos();
    for (verb, [a, b, c, d]) in [
        ("stretch", [1.6, 0.0, 0.0, 0.5]),
        ("scale", [1.6, 0.0, 0.0, 1.6]),
        ("turn", [cos, sin, -sin, cos]),
    ] {
        let mut floor = Floor::new();
        for [x, y] in &mut floor.shape("Store").ring {
            let [dx, dy] = [*x - 850.0, *y - 250.0];
            (*x, *y) = (850.0 + a * dx + c * dy, 250.0 + b * dx + d * dy);
        }
        let exactly = |options: &mut Options| options.threshold = "2px".parse().unwrap();
        let in_place = floor.plan_with(exactly).to_string();
        assert!(in_place.contains(verb) && !in_place.contains("middle"), "{in_place}");
        let jumped = floor.slide("Store", [-760.0, 0.0]).plan().to_string();
        assert!(jumped.contains(verb) && jumped.contains("middle moves 19.00 m left"), "{jumped}");
    }
}

#[test]
fn the_matrix_of_a_gesture_takes_each_point_to_its_place() {
    let plan = turned().plan();
    let [a, b, c, d, e, f]: [f64; 6] =
        serde_json::from_value(json_of(&plan)["gestures"][0]["matrix"].take()).unwrap();
    assert_eq!(plan.changes().len(), 9);
    for change in plan.changes() {
        let ([x, y], [to_x, to_y]) = (change.origin().unwrap(), change.destination().unwrap());
        assert!((a * x + c * y + e - to_x).hypot(b * x + d * y + f - to_y) < 0.1);
    }
}

#[test]
fn mirrors_half_turns_and_the_gestures_of_a_later_release_have_words() {
    let mut saved = json_of(&turned().plan());
    let mut line = |kind: &str, matrix: [f64; 4]| {
        saved["gestures"][0]["kind"] = kind.into();
        saved["gestures"][0]["matrix"] = json!([&matrix[..], &[0.0, 0.0]].concat());
        let text = Plan::from_json(&saved.to_string()).unwrap().to_string();
        format!("{}\n", text.lines().find(|line| line.contains("1-9")).unwrap())
    };
    let lines = [
        line("mirror", [-1.0, 0.0, 0.0, 1.0]),
        line("mirror", [2.0, 0.0, 0.0, -2.0]),
        line("mirror", [0.0, 1.0, 1.0, 0.0]),
        line("turn", [-1.0, 0.0, 0.0, -1.0]),
        line("turn", [0.0, -0.5, 0.5, 0.0]),
        line("shear", [1.0, 0.0, 0.3, 1.0]),
    ];
    snapshot!("gesture_words", lines.concat());
}

#[test]
fn a_zone_that_is_dragged_off_the_mesh_is_one_gesture() {
    let (mut off_the_mesh, mut with_its_own_points) = (Floor::new(), Floor::new());
    off_the_mesh.slide("Hall", [-60.0, -60.0]);
    with_its_own_points.slide("Hall", [-60.0, -60.0]).slide("Store", [-60.0, -60.0]);
    let plans = [off_the_mesh.plan(), with_its_own_points.plan()];
    assert!(plans[0].changes().iter().map(Change::op).eq([Op::Split; 4]));
    assert!(plans[1].changes().iter().map(Change::gesture).eq([Some(1); 8]));
    snapshot!("gesture_splits", plans.map(|plan| plan.to_string()).join("\n"));
}

#[test]
fn entries_are_in_reading_order_whatever_the_order_of_the_file() {
    let mut floor = Floor::new();
    floor.drag("A3", [-30.0, 0.0]).drag("C1", [40.0, 0.0]).drag("S1", [-25.0, -25.0]);
    floor.drag("A2", [-50.0, 0.0]);
    let plan = floor.plan();
    let origins = plan.changes().iter().filter_map(Change::origin);
    assert_eq!(origins.collect::<Vec<_>>(), ["C1", "S1", "A2", "A3"].map(at));
    for mut floor in [floor, turned(), dragged_row()] {
        let forwards = floor.plan().to_json();
        floor.shapes.reverse();
        assert_eq!(floor.plan().to_json(), forwards);
    }
}

#[test]
fn unnamed_things_say_where_they_are() {
    let mut floor = Floor::new();
    let triangle = |[x, y]: At| [[x, y], [x + 60.0, y], [x, y + 60.0]];
    floor.drag("A3", [-40.0, 0.0]);
    for corner in [[820.0, 220.0], [700.0, 60.0], [880.0, 600.0]] {
        floor.draw("triangles", None, None, &triangle(corner));
    }
    let plan = floor.plan();
    let zones: Vec<_> = plan.changes().iter().map(Change::zone).collect();
    assert_eq!(zones, ["Hall", "Store", "Store", "Store"].map(Some));
    snapshot!("places", plan);
}

#[test]
fn moving_most_of_the_calibrated_points_is_warned_of_above_the_plan() {
    let row = dragged_row();
    assert_eq!(codes(&row.plan()), ["most-points-move"], "7 of 13");
    let fewer = row.plan().select(&Selection::default().skip("7"), &row.snapshot()).unwrap();
    assert_eq!(codes(&fewer), [""; 0], "6 of 13");

    let mut state = row.state();
    for point in ["S1", "S2", "S3", "S4"] {
        state["mapPoints"][id(point)] = row.manifest["mapPoints"][id(point)].clone();
    }
    assert_eq!(codes(&against(&row, &state)), [""; 0], "3 of 9 that are calibrated");
}

#[test]
fn a_mesh_that_is_dragged_over_a_triangle_that_stays_overlaps_it() {
    let mut floor = Floor::new();
    floor.triangle("tri-shed", ["S1", "S2", "S3"]);
    for shape in &mut floor.shapes {
        let dragged = shape.ring.iter_mut().filter(|vertex| GRID.map(at).contains(vertex));
        for [x, y] in dragged {
            (*x, *y) = (*x + 260.0, *y + 30.0);
        }
    }
    let plan = floor.plan();
    let overlaps = plan.notices().iter().filter(|notice| notice.code() == "overlap");
    let keys = overlaps.map(|notice| notice.polygons().iter().map(|id| id.key()).collect());
    assert_eq!(keys.collect::<Vec<Vec<_>>>(), [["tri-B1-upper", "tri-shed"]], "{plan}");
}

#[test]
fn a_tear_in_the_mesh_is_warned_of() {
    let mut floor = Floor::new();
    floor.pull("tri-A1-upper", "B2", [-25.0, -60.0]);
    let plan = floor.plan();
    assert_eq!(codes(&plan), ["torn-edge"]);
    snapshot!("torn_edge", plan);
}

#[test]
fn a_flipped_diagonal_and_a_clean_subdivision_are_no_tear() {
    let middle = near("A2", [100.0, 100.0]);
    let (mut flipped, mut halved, mut crosswise) = (Floor::new(), Floor::new(), Floor::new());
    flipped.pull("tri-A2-upper", "B3", [-200.0, 0.0]).pull("tri-A2-lower", "A2", [200.0, 0.0]);
    halved.pull("tri-A2-upper", "B3", [-100.0, -100.0]).pull("tri-A2-lower", "B3", [-100.0; 2]);
    halved.draw("triangles", None, None, &[middle, at("B3"), at("B2")]);
    halved.draw("triangles", None, None, &[middle, at("A3"), at("B3")]);
    // Here the two old triangles end up on opposite sides of the new point.
    crosswise.pull("tri-A2-upper", "B3", [-100.0; 2]).pull("tri-A2-lower", "A2", [100.0; 2]);
    crosswise.draw("triangles", None, None, &[middle, at("B3"), at("B2")]);
    crosswise.draw("triangles", None, None, &[middle, at("A2"), at("A3")]);
    for plan in [flipped, halved, crosswise].map(|floor| floor.plan()) {
        assert!(plan.changes().iter().any(|change| change.point().is_some()), "{plan}");
        assert!(plan.notices().iter().all(|notice| notice.level() == Level::Info), "{plan}");
        assert!(!codes(&plan).contains(&"corner-on-edge"), "{plan}");
    }
}

#[test]
fn a_corner_on_another_triangles_edge_gets_a_note() {
    let (middle, mut floor) = (near("A2", [100.0, 100.0]), Floor::new());
    floor.pull("tri-A2-upper", "B3", [-100.0, -100.0]);
    floor.draw("triangles", None, None, &[middle, at("B3"), at("B2")]);
    let plan = floor.plan();
    assert!(!codes(&plan).contains(&"torn-edge"), "{plan}");
    assert!(plan.to_string().contains("2 existing points, 1 from change 1"), "{plan}");
    let note = plan.notices().iter().find(|notice| notice.code() == "corner-on-edge").unwrap();
    let polygons: Vec<_> = note.polygons().iter().map(|polygon| polygon.key()).collect();
    assert_eq!(polygons, ["tri-A2-upper", "tri-A2-lower"]);
    assert_eq!(
        (note.level(), note.position(), note.change()),
        (Level::Info, Some(middle), Some(1))
    );
}

#[test]
fn calibrated_points_that_lose_their_last_polygon_are_counted() {
    let mut floor = Floor::new();
    floor.erase("Store").erase("Hall");
    let mut state = floor.state();
    state["mapPoints"][id("S1")] = floor.manifest["mapPoints"][id("S1")].clone();
    let plan =
        floor.plan_with(|options| options.sync_deletions = true).against(&map(&state)).unwrap();
    let counted = "3 calibrated points are left with no shape, in or near Store.";
    assert!(plan.to_string().contains(counted), "{plan}");
    let plan = plan.select(&Selection::default().skip("Store"), &map(&state)).unwrap();
    assert_eq!(json_of(&plan)["unusedPoints"], json!([]));
}

#[test]
fn a_role_gained_since_the_export_is_warned_of_and_one_left_over_is_not() {
    let roles = json!(["triangle_edge", "zone_corner"]);
    let mut floor = Floor::new();
    floor.drag("C3", [40.0, 0.0]).drag("C1", [0.0, -60.0]);
    let mut state = floor.state();
    assert_eq!(codes(&against(&floor, &state)), [""; 0]);

    state["mapPoints"][id("C3")]["roles"] = roles.clone();
    assert_eq!(codes(&against(&floor, &state)), ["unseen-polygons"]);
    let saved = Plan::from_json(&floor.plan().to_json()).unwrap();
    assert_eq!(codes(&saved.against(&map(&state)).unwrap()), ["unseen-polygons"]);

    floor.manifest["mapPoints"][id("C3")]["roles"] = roles;
    assert_eq!(codes(&against(&floor, &state)), [""; 0], "the export had the role already");
    state["zones"].as_object_mut().unwrap().remove("café--bar");
    assert!(!codes(&against(&floor, &state)).contains(&"unseen-polygons"), "its zone was deleted");
}

#[test]
fn notices_name_settings_and_only_the_printed_plan_names_flags() {
    let mut floor = Floor::new();
    floor.erase("Store").drag("A3", [8.0, 0.0]).drag("C3", [40.0, 0.0]);
    let mut state = floor.state();
    state["mapPoints"][id("C3")]["position"] = json!(near("C3", [0.0, 50.0]));
    let plan = against(&floor, &state);
    let settings: Vec<_> = plan.notices().iter().flat_map(|it| it.settings()).copied().collect();
    assert_eq!(settings, [Setting::Prefer, Setting::SyncDeletions, Setting::Threshold]);
    for flag in ["--prefer drawing", "--sync-deletions", "--threshold 1cm"] {
        assert!(plan.to_string().contains(flag), "{plan}");
        assert!(!plan.to_json().contains(flag), "{}", plan.to_json());
    }
}
