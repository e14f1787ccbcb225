//! Drawings that mislead anyone who judges each shape alone, or trusts names over places.

use tapdiff::{Drawing, Level, Op, Options};

use crate::floor::{Floor, at, codes, id, near, ops, plan};
use crate::intent::{Intent, STEP, cell, node, plus};
use crate::snapshot;

// Which polygon is it?

#[test]
fn swapped_names_are_renames() {
    let plan = Intent::regular().swap_names("Ash", "Birch").swap_names("Hall", "Shop").check();
    snapshot!("names_swapped", plan);
    assert_eq!(ops(&plan), [Op::Rename; 4]);
}

#[test]
fn names_that_shift_along_a_row_are_renames() {
    let mut renumbered = Intent::regular();
    renumbered.rename("Fir", "Elm").rename("Cedar", "Fir").rename("Birch", "Cedar");
    assert_eq!(ops(&renumbered.check()), [Op::Rename; 3]);

    let mut closed_up = Intent::regular();
    closed_up.erase("Ash").rename("Birch", "Ash").rename("Cedar", "Birch");
    assert_eq!(ops(&closed_up.check()), [Op::Rename, Op::Rename, Op::Delete]);

    let mut extended = Intent::regular();
    extended.rename("Cedar", "Elm").rename("Fir", "Cedar").copy("Cedar", "Fir", [150.0, 0.0]);
    assert_eq!(ops(&extended.check()), [Op::Add, Op::Rename, Op::Rename]);
}

#[test]
fn names_may_be_swapped_and_corners_dragged_at_once() {
    Intent::regular().swap_names("Ash", "Birch").pull("Ash", 2, [0.0, 40.0]).check();
    Intent::regular()
        .swap_names("Hall", "Shop")
        .shift([node(1, 0), node(1, 1)], [30.0, 0.0])
        .check();
}

#[test]
fn an_original_stays_under_a_new_name_while_its_copy_has_the_old_one() {
    let plan = Intent::regular().rename("Fir", "Elm").copy("Elm", "Fir", [200.0, 0.0]).check();
    assert_eq!(ops(&plan), [Op::Add, Op::Rename]);
}

#[test]
fn a_wing_that_slides_by_one_bay_moves() {
    let plan = Intent::regular().shift(Intent::wing(2), [STEP, 0.0]).check();
    assert_eq!(ops(&plan), [Op::Move; 20]);
    assert!(codes(&plan).contains(&"ambiguous-reading"), "{plan}");

    let mut kiosks = Intent::regular();
    let points = ["Birch", "Cedar", "Fir"].map(|name| kiosks.points_of(name)).concat();
    assert_eq!(ops(&kiosks.shift(points, [150.0, 0.0]).check()), [Op::Move; 12]);
}

#[test]
fn a_wing_may_slide_and_then_be_adjusted_at_any_of_its_points() {
    for point in Intent::wing(3) {
        Intent::regular().shift(Intent::wing(3), [STEP, 0.0]).shift([point], [22.0, 13.0]).check();
    }
}

#[test]
fn a_zone_may_be_renamed_and_reshaped_at_once() {
    let plan = Intent::regular().rename("Ash", "Elm").pull("Elm", 0, [-40.0, 0.0]).check();
    snapshot!("renamed_and_edited", plan);
    let mut wall = Intent::regular();
    wall.rename("Ash", "Elm").pull("Elm", 0, [-40.0, 0.0]).pull("Elm", 1, [-40.0, 0.0]).check();
    Intent::regular().rename("Den", "Elm").shift(Intent::wing(3), [45.0, 30.0]).check();
}

#[test]
fn a_new_neighbour_is_not_the_zone_that_was_deleted() {
    let plan = Intent::regular().erase("Lab").draw(Some("Elm"), &cell(2, 2)).check();
    assert_eq!(ops(&plan), [Op::Add, Op::Delete]);
}

#[test]
fn the_half_of_a_cut_zone_is_not_its_deleted_neighbour() {
    let mut row = Intent::regular();
    row.polygons.drain(..row.find("Hall"));
    assert_eq!(
        ops(&row.exported().erase("Shop").cut("Hall", "Elm").check()),
        [Op::Split, Op::Split, Op::Add, Op::Delete]
    );
}

#[test]
fn neighbours_may_swap_names_while_the_wing_beside_them_is_dragged() {
    let mut intent = Intent::regular();
    intent.swap_names("Lab", "Den").shift([node(4, 2)], [30.0, 20.0]).check();
    let mut rooms = Intent::regular();
    rooms.polygons.drain(..rooms.find("Hall"));
    rooms.draw(Some("Attic"), &cell(0, 1)).draw(Some("Cellar"), &cell(1, 1));
    let wing = (0..3).flat_map(|row| [node(1, row), node(2, row)]);
    rooms.exported().swap_names("Hall", "Attic").shift(wing, [25.0, 15.0]).check();
    Intent::regular()
        .swap_names("Hall", "Shop")
        .shift((0..5).map(|row| node(1, row)), [30.0, 0.0])
        .check();
}

#[test]
fn a_swatch_is_no_zone_even_when_the_layer_is_gone() {
    let swatch = [[20.0, 20.0], [20.0, 40.0], [40.0, 40.0], [40.0, 20.0]];
    let svg = Floor::new().erase("Store").draw("notes", Some("Store"), None, &swatch).svg();
    let plan = plan(svg.replace("<g id=\"zones\">", "<g id=\"Rooms\">"));
    assert_eq!((ops(&plan), codes(&plan)), (vec![], vec!["ignored-shape", "missing-polygon"]));
}

#[test]
fn a_copy_near_a_nudged_original_is_not_taken_to_lie_on_it() {
    let plan = Floor::new().slide("Store", [12.0, 9.0]).copy("Store", "Store", [12.0, 9.0]).plan();
    assert!(plan.apply(&Floor::new().snapshot()).is_ok(), "{plan}");
    assert_eq!(ops(&plan), [Op::Add]);
}

#[test]
fn a_wing_without_names_is_found_from_its_edge() {
    let mut intent = Intent::new(|point| [(point * 7 % 11) as f64, (point * 5 % 13) as f64]);
    let mut floor = intent.shift(Intent::wing(2), [45.0, 30.0]).floor();
    floor.shapes.iter_mut().for_each(|shape| shape.name = None);
    assert_eq!(ops(&intent.check_drawn_as(&floor)), [Op::Move; 20]);
}

#[test]
fn zones_combined_into_one_path_stay_as_they_are() {
    let mut floor = Floor::new();
    let path = r#"<g id="gallery-zones"><path id="Hall"
        d="M200 200V400H400V200Z M400 200V400H600V200Z"/></g>"#;
    let svg = floor.erase("Hall").erase("Café & Bar").svg();
    let plan = plan(svg.replace("<g id=\"zones\">", &format!("<g id=\"zones\">{path}")));
    assert_eq!((ops(&plan), codes(&plan).contains(&"name-kept")), (vec![], true));

    let typed = Floor::new().rename("Café & Bar", Some("Hall")).applied();
    assert_eq!(typed["zones"]["café--bar"]["displayName"], "Hall");
}

#[test]
fn a_namesake_outside_the_layers_beats_no_shape_inside_them() {
    let swatch = [[20.0, 20.0], [20.0, 40.0], [40.0, 40.0], [40.0, 20.0]];
    let mut legend = Floor::new();
    legend.rename("Store", Some("Depot")).draw("notes", Some("Store"), None, &swatch);
    assert_eq!(ops(&legend.plan()), [Op::Rename]);
    assert_eq!(ops(&legend.erase("Depot").plan()), []);

    let mut spare = Floor::new();
    let copies = spare.shapes.clone().into_iter();
    spare.drag("B2", [40.0, 0.0]);
    spare.shapes.extend(copies.map(|shape| crate::floor::Shape { layer: "notes", ..shape }));
    let plan = spare.plan();
    assert_eq!(ops(&plan), [Op::Move]);
    assert!(plan.notices().iter().all(|notice| notice.level() == Level::Info), "{plan}");
}

#[test]
fn a_new_zone_whose_name_is_only_anothers_key_keeps_it() {
    let mut floor = Floor::new();
    floor.zone("annex", "Library", None, ["A2", "A3", "B3", "B2"]);
    let after =
        floor.draw("zones", Some("Annex"), None, &["B2", "B3", "C3", "C2"].map(at)).applied();
    let names = ["annex", "annex-01"].map(|key| after["zones"][key]["displayName"].clone());
    assert_eq!(names, ["Library", "Annex"]);

    let after = Floor::new().copy("Store", "store", [0.0, 200.0]).applied();
    assert_eq!(after["zones"]["store-01"]["displayName"], "store");
}

#[test]
fn a_name_that_differs_a_little_is_taken_or_noted() {
    assert_eq!(
        Floor::new().rename("Hall", Some("HALL")).applied()["zones"]["hall"]["displayName"],
        "HALL"
    );
    assert_eq!(codes(&Floor::new().rename("Hall", Some("Hall!")).plan()), ["name-kept"]);
    assert_eq!(codes(&Floor::new().rename("Café & Bar", Some("Café---Bar")).plan()), [""; 0]);
}

#[test]
fn namesakes_plan_as_unchanged_against_their_own_first_import() {
    let mut floor = Floor::new();
    let drawing = Drawing::from_bytes(floor.rename("Café & Bar", Some("Hall")).svg()).unwrap();
    let (blank, options) = (drawing.blank_snapshot("annex", Some(40.0)), Options::default());
    let first = tapdiff::diff(&blank, &drawing, &options).unwrap().apply(&blank).unwrap();
    assert_eq!(ops(&tapdiff::diff(&first, &drawing, &options).unwrap()), []);
}

#[test]
fn a_triangle_that_the_manifest_lost_to_a_namesake_is_warned_of() {
    let mut floor = Floor::new();
    floor.manifest["triangles"].as_object_mut().unwrap().remove("tri-B2-lower");
    let plan = floor.rename("tri-B2-lower", Some("tri-A1-upper")).plan();
    let notices: Vec<_> = plan.notices().iter().map(|it| (it.level(), it.code())).collect();
    assert_eq!(notices, [(Level::Warning, "ambiguous-reading")]);
}

// Which vertex is which?

#[test]
fn a_floor_that_is_turned_mirrored_or_scaled_is_so_many_moves() {
    let transforms: [fn([f64; 2]) -> [f64; 2]; 5] = [
        |[x, y]| [850.0 - y, x + 50.0],
        |[x, y]| [900.0 - x, 900.0 - y],
        |[x, y]| [900.0 - x, y + 100.0],
        |[x, y]| [x * 0.8 - y * 0.6 + 900.0, x * 0.6 + y * 0.8],
        |[x, y]| [x * 1.5, y * 1.5],
    ];
    for transform in transforms {
        assert_eq!(ops(&Intent::regular().transform(transform).check()), [Op::Move; 46]);
    }
}

#[test]
fn a_room_that_is_turned_keeps_its_corners_in_order() {
    let mut intent = Intent::regular();
    let (sin, cos) = 70f64.to_radians().sin_cos();
    for point in intent.points_of("Fir") {
        let [x, y] = plus(intent.at[point], [-595.0, -685.0]);
        intent.at[point] = [595.0 + x * cos - y * sin, 685.0 + x * sin + y * cos];
    }
    intent.check();
}

#[test]
fn a_flipped_diagonal_moves_no_point_even_in_a_mesh_of_one_cell() {
    let [nw, sw, se, ne] = cell(0, 0);
    let mut intent = Intent::regular();
    intent.polygons.truncate(2);
    let mut intent = intent.exported();
    intent.attach("tri-00000000", 1, sw).attach("tri-00000001", 0, ne);
    assert_eq!(intent.points_of("tri-00000000"), [nw, sw, ne]);
    assert_eq!(intent.points_of("tri-00000001"), [ne, sw, se]);
    assert_eq!(ops(&intent.check()), [Op::Attach; 2]);
}

// Move, split or attach

#[test]
fn a_zone_cut_in_two_moves_no_point() {
    let plan = Intent::regular().cut("Ash", "Elm").check();
    snapshot!("zone_cut_in_two", plan);
    assert_eq!(ops(&plan), [Op::Split, Op::Split, Op::Add]);
}

#[test]
fn a_corner_snapped_onto_a_point_that_stays_is_attached() {
    let mut intent = Intent::regular();
    intent.pull("Hall", 0, [25.0, 25.0]);
    let mut intent = intent.exported();
    assert_eq!(ops(&intent.attach("Hall", 0, node(0, 0)).check()), [Op::Attach]);

    let mut by_hand = intent.floor();
    by_hand.shape("Hall").ring[0] = [103.0, 98.0];
    snapshot!("attached_by_hand", intent.check_drawn_as(&by_hand));
    by_hand.shape("Hall").ring[0] = [106.0, 98.0];
    assert_eq!(ops(&by_hand.plan()), [Op::Move]);
}

#[test]
fn a_row_that_docks_on_points_that_stay_clears_nothing() {
    let mut intent = Intent::regular();
    let [birch, cedar, fir] = ["Birch", "Cedar", "Fir"].map(|name| intent.points_of(name));
    for corner in [2, 3] {
        intent.attach("Birch", corner, cedar[corner]).attach("Cedar", corner, fir[corner]);
    }
    assert_ne!(intent.points_of("Birch"), birch);
    assert_eq!(ops(&intent.check()), [Op::Attach; 4]);
}

#[test]
fn a_point_stays_if_another_corner_takes_its_place() {
    let mut intent = Intent::regular();
    let place = intent.points_of("Birch")[0];
    let new = intent.new_point(plus(intent.at[place], [30.0, -30.0]));
    let plan = intent.attach("Birch", 0, new).attach("Ash", 3, place).check();
    assert_eq!(ops(&plan), [Op::Split, Op::Attach]);
}

#[test]
fn of_two_points_on_one_spot_neither_moves_while_the_other_stays() {
    let mut intent = Intent::regular();
    intent.pull("Hall", 0, [0.0, 0.0]);
    let mut intent = intent.exported();
    let new = intent.new_point([60.0, 70.0]);
    assert_eq!(ops(&intent.attach("Hall", 0, new).check()), [Op::Split]);
}

#[test]
fn a_skipped_shape_keeps_the_point_that_it_stands_on() {
    let mut floor = Floor::new();
    let bay = [at("S1"), [700.0, 100.0], [750.0, 50.0], [800.0, 20.0], [850.0, 100.0]];
    floor.drag("S1", [30.0, 30.0]).draw("zones", Some("Bay"), None, &bay);
    assert_eq!(ops(&floor.plan()), [Op::Split]);
}

#[test]
fn new_shapes_finer_than_the_snap_distance_stay_as_drawn() {
    let mut intent = Intent::regular();
    let first = intent.at.len();
    for step in 0..8 {
        intent.new_point([800.0 + 15.0 * f64::from(step / 2), 100.0 + 15.0 * f64::from(step % 2)]);
    }
    for corner in first..first + 6 {
        intent.draw(None, &[corner, corner + 1, corner + 2]);
    }
    intent.copy("Fir", "Shelf", [106.0, 0.0]).check();
}

#[test]
fn a_new_corner_on_a_nudged_one_takes_its_point() {
    let mut floor = Floor::new();
    let nudged = near("C3", [15.0, 0.0]);
    floor.drag("C3", [15.0, 0.0]);
    floor.draw("triangles", Some("tri-step"), None, &[nudged, [640.0, 600.0], [640.0, 630.0]]);
    let after = floor.applied();
    assert!(
        after["triangles"]["tri-step"]["vertices"].as_array().unwrap().contains(&id("C3").into())
    );
}
