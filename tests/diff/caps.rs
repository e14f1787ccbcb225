//! A search that stops at its cap says so, and one that ends before it says nothing.

use serde_json::json;

use crate::floor::{At, Floor, at, codes, near};

/// The note comes with 17 of what `crowd` puts on the floor, and not with 12.
#[track_caller]
fn assert_tells(crowd: impl Fn(&mut Floor, u8), edit: impl Fn(&mut Floor)) {
    for (count, is_capped) in [(12, false), (17, true)] {
        let mut floor = Floor::new();
        for number in 0..count {
            crowd(&mut floor, number);
        }
        edit(&mut floor);
        let plan = floor.plan();
        assert_eq!(codes(&plan).contains(&"search-capped"), is_capped, "{count}: {plan}");
    }
}

fn add_point(floor: &mut Floor, id: String, position: At) -> String {
    floor.manifest["mapPoints"][&id] = json!({"position": position, "roles": []});
    id
}

/// One of 18 places on a circle around `(700, 700)`.
fn around(number: u8, radius: f64) -> At {
    let (sin, cos) = (f64::from(number) * 20.0).to_radians().sin_cos();
    [700.0 + radius * cos, 700.0 + radius * sin]
}

#[test]
fn points_around_a_dragged_corner() {
    assert_tells(
        |floor, number| drop(add_point(floor, format!("p{number}"), around(number, 10.0))),
        |floor| floor.shape("Hall").ring[1] = [700.0, 700.0],
    );
}

#[test]
fn new_shapes_on_one_spot() {
    let blade = |floor: &mut Floor, number| {
        let ring = [[700.0, 700.0], around(number, 90.0), around(number + 1, 90.0)];
        floor.draw("triangles", None, None, &ring);
    };
    assert_tells(blade, |_| {});
}

#[test]
fn skipped_shapes_on_a_corner_of_a_missing_polygon() {
    let pentagon = |floor: &mut Floor, number| {
        let top = -50.0 - 5.0 * f64::from(number);
        let ring = [[0.0, 0.0], [20.0, -30.0], [0.0, top], [-30.0, -40.0], [-30.0, -10.0]];
        floor.draw("zones", Some(&format!("Bay {number}")), None, &ring.map(|by| near("S1", by)));
    };
    assert_tells(pentagon, |floor| _ = floor.erase("Store"));
}

#[test]
fn polygons_on_the_point_under_a_shape_outside_the_layers() {
    let blade = |floor: &mut Floor, number| {
        let ring = [[700.0, 700.0], around(number, 90.0), around(number + 1, 90.0)];
        let ids = ring.map(|position| add_point(floor, format!("{position:?}"), position));
        let key = format!("blade {number}");
        floor.manifest["triangles"][&key] = json!({"vertices": ids});
        floor.draw("triangles", Some(&key), None, &ring);
    };
    assert_tells(blade, |floor| {
        floor.draw("notes", None, None, &[[700.0, 700.0], at("C3"), at("C2")]);
    });
}

#[test]
fn motions_that_a_lone_zone_may_have_followed() {
    let slid_pair = |floor: &mut Floor, number| {
        let (x, slide) = (1000.0 + 200.0 * f64::from(number), 100.0 + 50.0 * f64::from(number));
        for (side, tip) in [("west", x - 60.0), ("east", x + 70.0)] {
            let ring = [[x, 100.0], [x, 190.0], [tip, 120.0]];
            let ids = ring.map(|position| add_point(floor, format!("{position:?}"), position));
            let key = format!("{side} {number}");
            floor.manifest["triangles"][&key] = json!({"vertices": ids});
            floor.draw("triangles", Some(&key), None, &ring).slide(&key, [0.0, slide]);
        }
    };
    assert_tells(slid_pair, |floor| _ = floor.pull("Store", "S3", [50.0, 0.0]));
}
