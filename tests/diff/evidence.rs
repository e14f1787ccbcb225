//! Evidence that must reach the rules, and readings that must be weighed by what they clear.

use serde_json::json;
use tapdiff::{Op, Plan};

use crate::choices::{choosing, choosing_in};
use crate::floor::{At, Floor, at, codes, id, map, near, ops, plan, plan_with, value};
use crate::merge::merge;
use crate::snapshot;

/// What the plan does, and what it says.
fn gist(plan: &Plan) -> (Vec<Op>, Vec<&'static str>) {
    (ops(plan), codes(plan))
}

fn square([x, y]: At, side: f64) -> [At; 4] {
    [[x, y], [x, y + side], [x + side, y + side], [x + side, y]]
}

/// The drawing with more markup at the start of its `zones` layer.
fn with_zones(floor: &Floor, markup: &str) -> String {
    floor.svg().replace("<g id=\"zones\">", &format!("<g id=\"zones\">{markup}"))
}

const STORE: &str = r#"points="800,200 800,300 900,300 900,200""#;

#[test]
fn a_spare_that_does_not_show_never_becomes_the_zone() {
    let mut floor = Floor::new();
    floor.pull("Store", "S3", [50.0, 0.0]);
    for hidden in [r#"display="none""#, r#"opacity="0""#, r#"style="fill:none""#] {
        for name in [r#"id="Store old""#, r#"id="Store""#, r#"id="Store copy""#, ""] {
            let plan =
                plan(with_zones(&floor, &format!("<g {hidden}><polygon {name} {STORE}/></g>")));
            assert_eq!(gist(&plan), (vec![Op::Move], vec!["hidden-shape"]), "{hidden} {name}");
        }
    }
}

#[test]
fn a_hidden_zone_counts_unless_it_is_chosen_to_be_a_spare() {
    let hidden = format!(r#"<polygon id="Store" display="none" {STORE}/>"#);
    assert_eq!(gist(&plan(with_zones(Floor::new().erase("Store"), &hidden))), (vec![], vec![]));
    let svg = with_zones(Floor::new().slide("Store", [0.0, 250.0]), &hidden);
    assert_eq!(gist(&plan(svg.clone())), (vec![Op::Add], vec!["hidden-shape"]));
    assert_eq!(ops(&choosing_in(svg, &["spare:store"])), [Op::Move; 4]);
}

#[test]
fn a_hidden_original_yields_only_to_a_shape_that_lies_over_it() {
    let hidden = format!(r#"<polygon id="Store" display="none" {STORE}/>"#);
    let next_door = plan(with_zones(Floor::new().slide("Store", [0.0, 100.0]), &hidden));
    assert_eq!(gist(&next_door), (vec![Op::Add], vec!["hidden-shape"]));

    let edited = |name| {
        let mut floor = Floor::new();
        with_zones(floor.pull("Store", "S3", [50.0, 0.0]).rename("Store", Some(name)), &hidden)
    };
    assert_eq!(gist(&plan(edited("Store_2"))), (vec![Op::Move], vec!["hidden-shape", "name-kept"]));
    assert_eq!(ops(&choosing_in(edited("Store_2"), &["unhide:store"])), [Op::Add]);
    assert_eq!(gist(&plan(edited("Depot"))), (vec![Op::Add], vec!["hidden-shape"]));
}

#[test]
fn a_second_zone_in_a_room_is_no_spare() {
    let zone = |attributes| format!(r#"<polygon id="Audio" class="a" {attributes} {STORE}/>"#);
    for (markup, notes) in [
        (format!(r#"<g id="audio-zones" display="none">{}</g>"#, zone("")), vec!["hidden-shape"]),
        (format!(r#"<g visibility="hidden">{}</g>"#, zone(r#"visibility="visible""#)), vec![]),
        (format!("<style>svg g .a {{stroke: red}}</style>{}", zone(r#"fill="none""#)), vec![]),
    ] {
        assert_eq!(
            gist(&plan(with_zones(&Floor::new(), &markup))),
            (vec![Op::Add], notes),
            "{markup}"
        );
    }
}

#[test]
fn an_unpainted_box_around_a_path_is_no_shape() {
    let boxed = r#"<g><rect class="BoundingBox" fill="none" x="800" y="200" width="100" height="100"/>
        <path d="M800 200V300L900 270V200Z"/></g>"#;
    let plan = plan(with_zones(Floor::new().erase("Store"), boxed));
    assert_eq!(gist(&plan), (vec![Op::Move], vec!["matched-by-geometry"]));
}

#[test]
fn hatching_is_no_zone_and_a_cropped_zone_gets_a_note() {
    let clip = format!(r#"<clipPath id="c"><polygon {STORE}/></clipPath><g clip-path="url(#c)">"#);
    let strip = |x, top| format!(r#"<rect x="{x}" y="{top}" width="4" height="60"/>"#);
    let hatching = [clip.clone(), strip(820, 180), strip(840, 220), strip(860, 260)].concat();
    let hatched = plan(with_zones(&Floor::new(), &(hatching + "</g>")));
    assert_eq!(gist(&hatched), (vec![], vec!["decoration"]));

    let rooms = r#"<rect id="Bay" x="830" y="230" width="30" height="200"/><circle r="1"/>
        <rect id="Nook" x="865" y="230" width="10" height="30"/></g>"#;
    let cropped = plan(with_zones(&Floor::new(), &(clip + rooms))).to_string();
    assert!(cropped.contains("Bay is partly hidden") && !cropped.contains("Nook is partly"));
}

#[test]
fn a_piece_outside_the_layers_keeps_its_points_in_place() {
    let mut floor = Floor::new();
    floor.pull("Store", "S3", [-50.0, 0.0]).pull("Store", "S4", [-50.0, 0.0]);
    let piece = [[850., 200.], [850., 300.], near("S3", [2.0, 1.5]), near("S4", [-2.0, 1.5])];
    snapshot!("piece_outside", floor.draw("notes", Some("Bar"), None, &piece).plan());
    assert_eq!(ops(&floor.plan()), [Op::Split; 2]);
}

#[test]
fn a_group_is_read_in_a_renamed_layer_and_with_an_emoji() {
    let mut floor = Floor::new();
    floor.regroup("Hall", Some("staff-zones"));
    let renamed = plan(floor.svg().replace(r#"<g id="zones">"#, r#"<g id="Rooms">"#));
    assert_eq!(
        (ops(&renamed), renamed.changes()[0].new_group()),
        (vec![Op::Regroup], Some("staff-zones"))
    );

    let plan = floor.regroup("Hall", Some("🎈-zones")).regroup("Store", Some("🦖-zones")).plan();
    let groups: Vec<_> = plan.changes().iter().filter_map(|it| it.new_group()).collect();
    assert_eq!(groups, ["🦖-zones", "🎈-zones"]);
}

#[test]
fn named_rooms_in_an_outline_are_zones_and_the_outline_is_counted_as_left_out() {
    let wing = r#"<g id="Wing"><polygon points="50,620 700,620 700,700 400,700 400,790 50,790"/>
        <rect id="Office" x="60" y="640" width="50" height="50"/></g>"#;
    snapshot!("rooms_in_an_outline", plan(with_zones(&Floor::new(), wing)));
}

#[test]
fn a_typed_number_renames_and_an_editors_does_not() {
    let named = |attributes: &str| {
        let svg = Floor::new().svg().replace(r#"id="Store""#, attributes);
        let plan =
            plan(svg.replace("<g id=\"zones\">", "<!-- Adobe Illustrator --><g id=\"zones\">"));
        (plan.changes().first().and_then(|it| it.new_name().map(str::to_owned)), codes(&plan))
    };
    let renamed = (Some("Store 1".to_owned()), vec![]);
    assert_eq!(named(r#"id="Store_1" data-name="Store 1""#), renamed);
    assert_eq!(named(r#"id="Store_1""#), renamed);
    assert_eq!(named(r#"id="Store-2""#), (None, vec!["name-kept"]));
    assert_eq!(named(r#"id="Store_copy_2""#), (None, vec!["name-kept"]));
    assert_eq!(named(r#"id="_x53_tore" data-name="_x53_tore""#), (None, vec![]));
    assert_eq!(named(r#"data-name="&amp;lt;Path&amp;gt;""#), (None, vec!["matched-by-geometry"]));
}

#[test]
fn ids_of_one_series_are_no_names() {
    let mut floor = Floor::new();
    for (number, shape) in floor.shapes.iter_mut().enumerate() {
        shape.name = Some(format!("surface{number}"));
    }
    assert_eq!(gist(&floor.plan()), (vec![], vec!["matched-by-geometry", "name-kept"]));
}

/// A floor with rows of zones that are all called `Booth`.
fn with_booths(booths: u8, name: impl Fn(u8) -> String, by: At) -> Floor {
    let mut floor = Floor::new();
    for booth in 0..booths {
        let [x, y] = [booth % 10, booth / 10].map(|step| 1000.0 + 100.0 * f64::from(step));
        let mut corners = Vec::new();
        for (corner, position) in square([x, y], 60.0).into_iter().enumerate() {
            corners.push(format!("booth-{booth}-{corner}"));
            floor.manifest["mapPoints"][&corners[corner]] =
                json!({"position": position, "roles": []});
        }
        floor.manifest["zones"][format!("b{booth}")] =
            json!({"displayName": "Booth", "corners": corners});
        floor.draw("zones", Some(&name(booth)), None, &square([x + by[0], y + by[1]], 60.0));
    }
    floor
}

#[test]
fn many_namesakes_are_told_apart() {
    let numbered = |booth| if booth == 0 { "Booth".into() } else { format!("Booth{booth}") };
    let svg = with_booths(80, numbered, [0.0, 0.0]).svg();
    let untouched =
        plan(svg.replace("<g id=\"zones\">", "<!-- Adobe Illustrator --><g id=\"zones\">"));
    assert_eq!(gist(&untouched), (vec![], vec!["name-kept"]));

    let mut floor = with_booths(40, |_| "Booth".into(), [3000.0, 70.0]);
    let dragged = floor.plan();
    assert!(
        ops(&dragged) == [Op::Move; 160]
            && dragged.changes().iter().all(|it| it.gesture() == Some(1))
    );
    floor.shapes.last_mut().unwrap().ring[0][0] += 400.0;
    let plan = floor.plan();
    assert!(ops(&plan) == [Op::Move; 160] && codes(&plan).contains(&"search-capped"), "{plan}");
}

#[test]
fn a_copy_takes_no_dangling_key_and_is_known_again_past_the_ninth() {
    let mut floor = Floor::new();
    floor.manifest["zones"]["store-01"] =
        json!({"displayName": "Old", "corners": ["gone", id("S2"), id("S3"), id("S4")]});
    for copy in 1..=11 {
        floor.copy("Store", "Store", [0.0, 150.0 * f64::from(copy)]);
    }
    let after = floor.plan().apply(&floor.snapshot()).unwrap();
    assert_eq!(value(&after)["zones"]["store-01"]["displayName"], "Old");
    let drawing = tapdiff::Drawing::from_bytes(floor.svg()).unwrap();
    assert_eq!(ops(&tapdiff::diff(&after, &drawing, &Default::default()).unwrap()), []);
}

#[test]
fn a_name_that_passes_to_another_room_clears_nothing() {
    let mut floor = Floor::new();
    floor.erase("Hall").rename("Store", Some("Hall")).slide("Hall", [6.0, 0.0]);
    let plan = floor.plan_with(|options| options.sync_deletions = true);
    assert_eq!(ops(&plan), [Op::Rename, Op::Delete]);
}

#[test]
fn a_triangle_may_not_take_anothers_name_unwarned() {
    let mut floor = Floor::new();
    floor.triangle("tri-fox", ["S1", "S2", "S3"]).rename("tri-A1-upper", Some("tri-fox"));
    assert!(codes(&floor.plan()).contains(&"shared-name"), "{}", floor.plan());
}

#[test]
fn a_triangle_that_is_cut_into_unnamed_halves_is_not_deleted() {
    let mut floor = Floor::new();
    floor.erase("tri-A2-lower");
    for half in [[at("A2"), [200.0, 500.0], at("B3")], [[200.0, 500.0], at("A3"), at("B3")]] {
        floor.draw("triangles", None, None, &half);
    }
    assert_eq!(ops(&floor.plan_with(|it| it.sync_deletions = true)), [Op::Split, Op::Add]);
}

#[test]
fn three_triangles_around_a_new_point_replace_the_one_that_was_there() {
    let (mut floor, middle) = (Floor::new(), [260.0, 540.0]);
    floor.erase("tri-A2-lower");
    for [a, b] in [["A2", "A3"], ["A3", "B3"], ["B3", "A2"]] {
        floor.draw("triangles", None, None, &[at(a), at(b), middle]);
    }
    let plan = floor.plan_with(|it| it.sync_deletions = true);
    assert_eq!(ops(&plan), [Op::Add, Op::Add, Op::Add, Op::Delete]);
}

#[test]
fn two_pieces_that_do_not_fill_a_triangle_are_not_its_halves() {
    let middle = [260.0, 540.0];
    for [first, second] in [[middle, middle], [[200.0, 480.0], [200.0, 540.0]]] {
        let mut floor = Floor::new();
        floor.erase("tri-A2-lower").draw("triangles", None, None, &[at("A2"), first, at("B3")]);
        floor.draw("triangles", None, None, &[second, at("A3"), at("B3")]);
        let plan = floor.plan_with(|it| it.sync_deletions = true);
        assert_eq!(ops(&plan), [Op::Add, Op::Add, Op::Delete], "{plan}");
    }
}

#[test]
fn the_pieces_of_a_triangle_do_not_keep_its_dragged_corner_from_moving() {
    let (mut floor, corner, cut) = (Floor::new(), near("A2", [-40.0, 0.0]), [170.0, 450.0]);
    floor.drag("A2", [-40.0, 0.0]).erase("tri-A2-lower");
    for half in [[corner, cut, at("B3")], [cut, at("A3"), at("B3")]] {
        floor.draw("triangles", None, None, &half);
    }
    let plan = floor.plan_with(|it| it.sync_deletions = true);
    assert!(ops(&plan).contains(&Op::Move), "{plan}");
}

#[test]
fn a_new_zone_does_not_lose_an_editors_name_without_a_note() {
    for (name, choice) in [("Path", "name:path"), ("Group_1", "name:group-1")] {
        let mut floor = Floor::new();
        floor.draw("zones", Some(name), None, &square([50.0, 650.0], 100.0));
        assert_eq!(gist(&floor.plan()), (vec![Op::Add], vec!["name-kept"]));
        assert!(choosing(&floor, &[choice]).to_string().contains(&format!("+ zone  {name}")));
    }
}

#[test]
fn a_cropped_zone_that_has_lost_its_name_gets_a_note() {
    let clipped = format!(
        r#"<clipPath id="c"><rect x="500" y="220" width="480" height="500"/></clipPath>
        <g clip-path="url(#c)"><polygon {STORE}/><rect x="700" y="190" width="4" height="60"/></g>"#
    );
    let plan = plan(with_zones(Floor::new().erase("Store"), &clipped));
    assert_eq!(gist(&plan), (vec![], vec!["matched-by-geometry", "decoration", "decoration"]));
}

#[test]
fn a_copy_left_on_the_place_of_a_reshaped_zone_is_in_doubt() {
    let mut floor = Floor::new();
    floor.copy("Store", "Audio", [0.0, 0.0]).pull("Store", "S3", [50.0, 0.0]);
    assert_eq!(gist(&floor.plan()), (vec![Op::Add, Op::Rename], vec!["ambiguous-reading"]));
    assert_eq!(ops(&choosing(&floor, &["by-name:store"])), [Op::Split, Op::Add]);
}

#[test]
fn a_corner_that_is_snapped_onto_a_dragged_one_takes_its_point() {
    let snapped = |by: At| {
        let mut floor = Floor::new();
        floor.drag("C1", by).shape("Store").ring[0] = near("C1", by);
        floor
    };
    assert_eq!(ops(&snapped([12.0, 0.0]).plan()), [Op::Attach]);
    let met = snapped([60.0, 0.0]);
    snapshot!("points_that_meet", met.plan());
    assert_eq!(gist(&choosing(&met, &["move:000000C1"])), (vec![Op::Move, Op::Attach], vec![]));
}

#[test]
fn a_corner_that_is_snapped_along_an_edge_drags_no_other() {
    let mut floor = Floor::new();
    floor.drag("A3", [-50.0, 20.0]).shape("Hall").ring[1] = near("A3", [-50.0, 20.0]);
    assert_eq!(ops(&floor.plan()), [Op::Move, Op::Attach]);
}

#[test]
fn a_piece_that_is_thinner_than_the_threshold_is_cut_off_all_the_same() {
    let mut floor = Floor::new();
    floor.pull("Store", "S3", [-12.0, 0.0]).pull("Store", "S4", [-12.0, 0.0]);
    let shelf = [[888.0, 200.0], [888.0, 300.0], at("S3"), at("S4")];
    let plan = floor.draw("zones", Some("Shelf"), None, &shelf).plan();
    assert_eq!(gist(&plan), (vec![Op::Split, Op::Split, Op::Add], vec!["point-kept"]));
}

#[test]
fn new_corners_on_one_spot_stay_together_although_only_one_may_snap() {
    let (mut floor, spot) = (Floor::new(), near("C3", [12.0, 0.0]));
    floor.draw("zones", Some("Court"), None, &[spot, [612., 750.], [800., 750.], [800., 600.]]);
    floor.draw("zones", Some("Porch"), None, &[spot, [800., 600.], [800., 580.], [612., 580.]]);
    assert_eq!(gist(&floor.plan()), (vec![Op::Add; 2], vec![]));
}

#[test]
fn a_floor_plan_of_another_size_does_not_move_the_points() {
    let mut floor = Floor::new();
    for vertex in floor.shapes.iter_mut().flat_map(|shape| &mut shape.ring) {
        *vertex = vertex.map(|value| value + 100.0);
    }
    let canvas = r#"0 0 1200 1000"><image id="map-background" width="1200" height="1000"/>"#;
    let svg = floor.svg().replace("0 0 1000 800\">", canvas);
    assert_eq!(gist(&plan(svg.clone())), (vec![], vec!["frame-corrected"]));
    assert!(ops(&choosing_in(svg, &["frame:floor-plan"])).contains(&Op::Move));
}

#[test]
fn shapes_that_are_scaled_on_an_unchanged_floor_plan_move() {
    let mut floor = Floor::new();
    for vertex in floor.shapes.iter_mut().flat_map(|shape| &mut shape.ring) {
        *vertex = vertex.map(|value| value * 1.04 + 100.0);
    }
    let canvas =
        r#"0 0 1200 1000"><image id="map-background" x="100" y="100" width="1000" height="800"/>"#;
    assert!(ops(&plan(floor.svg().replace("0 0 1000 800\">", canvas))).contains(&Op::Move));
}

/// The state once the drawing's plan is applied.
fn after_a_round(floor: &Floor) -> serde_json::Value {
    value(&merge(floor, &floor.state(), None).apply(&map(&floor.state())).unwrap())
}

#[test]
fn a_second_round_knows_what_the_first_deleted_and_split() {
    let mut floor = Floor::new();
    floor.erase("Hall").pull("tri-A1-upper", "A1", [-50.0, 0.0]);
    let state = map(&after_a_round(&floor));
    floor.pull("tri-A1-lower", "A1", [-53.0, 2.0]).drag("B1", [0.0, -50.0]);
    let drawing = tapdiff::Drawing::from_bytes(floor.svg()).unwrap();
    let plan =
        tapdiff::diff_against(&floor.snapshot(), &drawing, &state, &Default::default()).unwrap();
    assert_eq!(ops(&plan), [Op::Move, Op::Attach], "{plan}");
    assert!(!codes(&plan).contains(&"missing-polygon"));
}

#[test]
fn a_choice_that_the_state_has_may_be_given_again() {
    let mut floor = Floor::new();
    floor.pull("Hall", "A1", [-40.0, 0.0]);
    let state = choosing(&floor, &["move:000000A1"]).apply(&floor.snapshot()).unwrap();
    let mut options = tapdiff::Options::default();
    options.choices = vec!["move:000000A1".into()];
    let drawing = tapdiff::Drawing::from_bytes(floor.svg()).unwrap();
    let again = tapdiff::diff_against(&floor.snapshot(), &drawing, &state, &options).unwrap();
    assert_eq!(gist(&again), (vec![], vec!["state-kept", "already-in-state"]));
}

#[test]
fn a_nudge_since_the_first_round_is_listed_and_can_be_taken() {
    let state = after_a_round(Floor::new().drag("B2", [40.0, 0.0]));
    let mut floor = Floor::new();
    floor.drag("B2", [55.0, 0.0]);
    assert_eq!(
        gist(&merge(&floor, &state, None)),
        (vec![], vec!["already-in-state", "below-threshold"])
    );
    let mut options = tapdiff::Options::default();
    options.choices = vec!["nudge:000000B2".into()];
    let drawing = tapdiff::Drawing::from_bytes(floor.svg()).unwrap();
    let plan = tapdiff::diff_against(&floor.snapshot(), &drawing, &map(&state), &options).unwrap();
    assert_eq!(plan.changes()[0].destination(), Some(near("B2", [55.0, 0.0])));
}

#[test]
fn triangles_with_short_keys_are_those_of_a_state_with_whole_ones() {
    let mut floor = Floor::new();
    floor.triangle("tri-0AB34C11", ["S1", "S2", "S3"]);
    floor.manifest["triangles"]["tri-0AB34C11"].as_object_mut().unwrap().remove("id");
    let mut state = floor.manifest.clone();
    let triangle = state["triangles"].as_object_mut().unwrap().remove("tri-0AB34C11").unwrap();
    state["triangles"]["tri-0AB34C11-0000-4000-8000-000000000000"] = triangle;
    assert_eq!(gist(&merge(floor.drag("S2", [0.0, 50.0]), &state, None)), (vec![Op::Move], vec![]));
}

#[test]
fn no_corner_ends_up_beyond_the_snap_distance() {
    let mut floor = Floor::new();
    floor.triangle("tri-store", ["S1", "S2", "S3"]).triangle("tri-other", ["S1", "S3", "S4"]);
    floor.drag("S1", [-196.0, 0.0]).shape("Store").ring[0] = near("C1", [23.0, 0.0]);
    let plan = plan_with(floor.svg(), |_| {});
    assert_eq!(ops(&plan), [Op::Move], "{plan}");
}
