//! Where the map lies on the canvas.

use serde_json::json;
use tapdiff::{ErrorKind, Frame, Op};

use crate::floor::{Floor, changes, codes, ops, plan, plan_with};
use crate::intent::{COLUMNS, Intent, node, plus};
use crate::snapshot;

/// The drawing on a canvas of another size, with its floor plan, if it has one, at this place.
fn on_canvas(floor: &Floor, background: Option<[f64; 2]>) -> String {
    let image = background.map_or(String::new(), |[x, y]| {
        format!(r#"<image id="map-background" x="{x}" y="{y}" width="1000" height="800"/>"#)
    });
    floor.svg().replace("0 0 1000 800\">", &format!("0 0 1400 900\">{image}"))
}

fn shifted(mut floor: Floor, by: [f64; 2]) -> Floor {
    for vertex in floor.shapes.iter_mut().flat_map(|shape| &mut shape.ring) {
        *vertex = plus(*vertex, by);
    }
    floor
}

#[test]
fn the_background_says_where_the_map_is() {
    let page = [-140.0, -60.0];
    let nudged = plan(on_canvas(&shifted(Floor::new(), plus(page, [12.0, 0.0])), Some(page)));
    assert_eq!((ops(&nudged), codes(&nudged).contains(&"below-threshold")), (vec![], true));

    let dragged = plan(on_canvas(&shifted(Floor::new(), plus(page, [60.0, 0.0])), Some(page)));
    assert_eq!(changes(&dragged), changes(&shifted(Floor::new(), [60.0, 0.0]).plan()));
    assert_eq!(ops(&dragged), [Op::Move; 13]);

    let mut floor = Floor::new();
    floor.drag("B2", [40.0, 0.0]);
    let slightly = plan(on_canvas(&shifted(floor, [0.7, 0.0]), Some([0.7, 0.0])));
    assert_eq!(changes(&slightly)[0]["to"], json!([440, 400]));
}

#[test]
fn a_background_that_was_moved_alone_is_no_edit() {
    let plan = plan(on_canvas(&Floor::new(), Some([80.0, 0.0])));
    assert_eq!((ops(&plan), codes(&plan)), (vec![], vec!["frame-corrected"]));
}

#[test]
fn without_a_background_two_frames_are_an_error_that_an_option_settles() {
    let mut intent = Intent::regular();
    let floor = intent.shift(0..=node(COLUMNS, 4), [300.0, 0.0]).floor();
    let svg = on_canvas(&floor, None);
    let open = plan(svg.clone());
    snapshot!("ambiguous_frame", open);
    assert_eq!(open.apply(&floor.snapshot()).unwrap_err().kind(), ErrorKind::Blocked);

    let [file, shapes] = [Frame::File, Frame::Shapes]
        .map(|frame| plan_with(svg.clone(), |options| options.frame = Some(frame)));
    assert_eq!(changes(&file), changes(&floor.plan()));
    assert_eq!(ops(&shapes), [Op::Move; 16]);
    assert!(shapes.apply(&floor.snapshot()).is_ok());

    let cropped = on_canvas(&shifted(floor, [-35.0, -45.0]), None);
    assert!(codes(&plan(cropped)).contains(&"ambiguous-frame"));
}

#[test]
fn a_cropped_canvas_is_found_although_the_names_are_lost() {
    let mut floor = Floor::new();
    let expected = changes(&floor.drag("B2", [40.0, 0.0]).plan());
    for shape in &mut floor.shapes {
        shape.name = None;
    }
    assert_eq!(changes(&plan(on_canvas(&shifted(floor, [-170.0, -150.0]), None))), expected);
}

#[test]
fn names_that_shift_along_a_row_do_not_shift_the_frame() {
    let mut row = Intent::regular();
    row.polygons.drain(..row.find("Ash"));
    let mut row = row.exported();
    row.rename("Fir", "Elm").rename("Cedar", "Fir").rename("Birch", "Cedar").rename("Ash", "Birch");
    let cropped = on_canvas(&shifted(row.floor(), [-70.0, -600.0]), None);
    assert_eq!(ops(&plan(cropped)), [Op::Rename; 4]);
}
