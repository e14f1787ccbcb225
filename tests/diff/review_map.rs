//! What the review's map draws, and what it frames.

use std::collections::BTreeSet;

use serde_json::json;

use crate::floor::{At, Floor, at, id, near};
use crate::review::{between, command, page, words};

fn geometry(page: &str) -> &str {
    between(page, "<svg id=\"geometry\"", "</svg>")
}

fn legend(page: &str) -> String {
    words(between(page, "aria-label=\"Legend\">", "</ul>"))
}

/// The subpaths of all the paths whose class begins so.
fn lines<'a>(markup: &'a str, class: &str) -> BTreeSet<&'a str> {
    let start = format!("<path class=\"{class}");
    let data = markup.split(&start).skip(1).map(|rest| between(rest, " d=\"", "\""));
    data.flat_map(|data| data.split(['M', 'Z'])).filter(|line| !line.is_empty()).collect()
}

fn numbers(text: &str) -> Vec<f64> {
    text.split([' ', ',']).map(|number| number.parse().unwrap()).collect()
}

fn frame(page: &str) -> Vec<f64> {
    numbers(between(geometry(page), "viewBox=\"", "\""))
}

/// The classes and the places of the new points and the stray corners.
fn corners(page: &str) -> Vec<(&str, At)> {
    let frame = frame(page);
    let mut found = Vec::new();
    for pin in page.split("<i class=\"corner ").skip(1) {
        let [left, top] = ["left:", "top:"].map(|side| numbers(between(pin, side, "%"))[0] / 100.0);
        let place = [frame[0] + left * frame[2], frame[1] + top * frame[3]];
        found.push((between(pin, "", "\""), place.map(f64::round)));
    }
    found
}

#[test]
fn only_the_edges_that_change_are_strong_and_each_has_the_colour_of_its_change() {
    let mut floor = Floor::new();
    floor.drag("S1", [-50.0, 0.0]).pull("Hall", "A1", [-50.0, 0.0]).drag("B2", [30.0, 0.0]);
    floor.rename("Store", Some("Depot"));
    let page = page(&floor.svg(), "");
    let [store, hall] = ["<g class=\"zone relabel", "<g class=\"zone split"]
        .map(|group| between(geometry(&page), group, "</g>"));
    assert_eq!(lines(store, "was"), ["800,200 800,300", "800,200 900,200"].into());
    assert_eq!(lines(store, "comes move"), ["750,200 800,300", "750,200 900,200"].into());
    assert_eq!(lines(store, "comes relabel"), [].into());
    assert_eq!(lines(hall, "comes split"), ["150,200 200,400", "150,200 400,200"].into());
    assert_eq!(lines(hall, "comes move"), ["200,400 430,400", "400,200 430,400"].into());

    let mesh = between(&page, "<g class=\"mesh zone\">", "</g>");
    assert!(mesh.contains("M800,300 900,300") && !mesh.contains("M800,200"), "{mesh}");
}

#[test]
fn the_edges_of_a_change_that_is_left_out_stay() {
    let page = page(&Floor::new().drag("S1", [-50.0, 0.0]).svg(), "--skip 1");
    assert_eq!(lines(&page, "stays"), ["800,200 800,300", "800,200 900,200"].into());
    assert_eq!([lines(&page, "was"), lines(&page, "comes")], [[].into(), [].into()]);
}

#[test]
fn a_new_shape_has_a_label_and_only_its_new_point_has_a_sign() {
    let mut floor = Floor::new();
    floor.draw("triangles", None, None, &[at("C2"), at("C3"), [750.0, 500.0]]);
    let (taken, left_out) = (page(&floor.svg(), ""), page(&floor.svg(), "--skip 1"));
    assert_eq!(corners(&taken), [("add", [750.0, 500.0])]);
    assert!(!between(&taken, "<a class=\"mark add", "</a>").contains("<svg"));
    assert!(legend(&taken).contains("new shape\nnew point"));
    assert_eq!(corners(&left_out), [("add off", [750.0, 500.0])]);
    assert_eq!(frame(&left_out), frame(&taken), "its mark is where the shape would be");
}

#[test]
fn a_skipped_shape_is_drawn_as_it_was_drawn_with_its_stray_corner() {
    let mut floor = Floor::new();
    // A3 is a point, but none of the hall's. The vertex on the top edge is no corner.
    floor.shape("Hall").ring =
        vec![at("A1"), [150.0, 400.0], at("A3"), at("B2"), at("B1"), [300.0, 200.0]];
    floor.draw("triangles", None, None, &[at("C2"), at("C3"), [700.0, 560.0], [700.0, 440.0]]);
    floor.drag("S1", [-50.0, 0.0]);
    let page = page(&floor.svg(), "");
    let drawn =
        ["200,200 150,400 200,600 400,400 400,200 300,200", "600,400 600,600 700,560 700,440"];
    assert_eq!(lines(&page, "noticed warning as-drawn"), drawn.into());
    let strays: Vec<_> = corners(&page).into_iter().map(|(_, place)| place).collect();
    assert_eq!(strays, [[150.0, 400.0], at("A3"), [700.0, 560.0], [700.0, 440.0]]);
    assert!(legend(&page).contains("left out, as you drew it\nstray corner"));
    assert!(!command(&page).contains("--skip"), "no change is left out");
}

#[test]
fn a_skipped_curve_is_drawn_as_a_curve() {
    let curves = [
        r#"<circle id="Well" cx="750" cy="500" r="80"/>"#,
        r#"<rect id="Well" x="670" y="420" width="160" height="160" rx="80"/>"#,
        r#"<path id="Well" transform="translate(750 500)" d="M-80 0A80 80 0 0 1 80 0A80 80 0 0 1 -80 0"/>"#,
    ];
    for curve in curves {
        let layer = r#"<g id="zones">"#;
        let page = page(&Floor::new().svg().replace(layer, &format!("{layer}{curve}")), "");
        let ring = numbers(lines(&page, "noticed warning as-drawn").first().unwrap());
        assert!(ring.len() > 32, "{curve}: {ring:?}");
        for vertex in ring.chunks(2) {
            let radius = (vertex[0] - 750.0).hypot(vertex[1] - 500.0);
            assert!((radius - 80.0).abs() < 0.5, "{curve}: {vertex:?}");
        }
        assert_eq!(corners(&page), []);
    }
}

#[test]
fn unused_and_twin_points_are_offered_only_if_there_are_any() {
    let dots = |page: &str, kind: &str| {
        between(geometry(page), &format!("<g class=\"dots {kind}\"><path d=\""), "\"").to_owned()
    };
    let mut floor = Floor::new();
    floor.manifest["mapPoints"][id("X2")] =
        json!({"position": near("A1", [1.5, 0.0]), "roles": []});
    let with_both = page(&floor.svg(), "");
    assert_eq!(dots(&with_both, "unused"), "M850,700h.01M201.5,200h.01");
    assert_eq!(dots(&with_both, "twin"), "M200,200h.01M201.5,200h.01");
    assert!(legend(&with_both).contains("2 unused points (1 further out)\n2 twin points"));

    for point in ["X1", "X2"] {
        floor.manifest["mapPoints"].as_object_mut().unwrap().remove(&id(point));
    }
    let switch = "id=\"show-points\"";
    assert!(with_both.contains(switch) && !page(&floor.svg(), "").contains(switch));

    let deleted = page(&floor.erase("Store").svg(), "--sync-deletions");
    assert!(deleted.contains(switch));
    assert_eq!(dots(&deleted, "unused left").matches('M').count(), 4);
}

#[test]
fn what_lies_far_from_the_floor_is_announced_and_leaves_the_frame_alone() {
    let beyond =
        |page: &str| words(between(page, "<p id=\"beyond\">", "<button")).replace('\n', " ");
    let far = [[9000.0, 100.0], [9000.0, 300.0], [9400.0, 200.0]];
    let untouched = page(&Floor::new().svg(), "");
    assert!(!untouched.contains("id=\"beyond\""));

    let added = page(&Floor::new().draw("triangles", None, None, &far).svg(), "");
    assert_eq!(frame(&added), frame(&untouched));
    assert_eq!(beyond(&added), "1 change lies far from the floor.");
    let view = numbers(between(&added, "data-view=\"", "\""));
    assert!(view[0] < 200.0 && view[2] > 9400.0, "{view:?}");

    let skipped = page(&Floor::new().draw("zones", Some("Wedge"), None, &far).svg(), "");
    assert_eq!(frame(&skipped), frame(&untouched));
    assert_eq!(beyond(&skipped), "Some of the drawing lies far from the floor.");
}

#[test]
fn the_frame_holds_what_is_on_the_image_or_just_off_it() {
    for (image, x) in [([9000, 9000], 8000.0), ([1000, 800], 1100.0), ([300, 300], 1100.0)] {
        let mut floor = Floor::new();
        floor.manifest["location"]["mapDimensions"] = json!(image);
        floor.draw("triangles", None, None, &[[x, 200.0], [x, 300.0], [x + 90.0, 250.0]]);
        let svg = floor.svg().replace("0 0 1000 800", &format!("0 0 {} {}", image[0], image[1]));
        let frame = frame(&page(&svg, ""));
        assert!(frame[0] < 200.0 && frame[0] + frame[2] > x + 90.0, "{image:?}: {frame:?}");
    }
}
