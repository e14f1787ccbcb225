//! Where the map lies on the canvas.

use serde_json::json;
use tapdiff::{Drawing, ErrorKind, Frame, Op, Options};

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

/// As Cairo writes it: in points, with no layers or names, and with the manifest as outlines.
fn through_pdf(floor: &Floor, artwork: &str) -> String {
    let mut svg = String::from(r#"<svg width="750pt" height="600pt" viewBox="0 0 750 600">"#);
    for shape in &floor.shapes {
        let ring: Vec<_> =
            shape.ring.iter().map(|[x, y]| format!("{} {}", x * 0.75, y * 0.75)).collect();
        svg += &format!(r#"<path d="M{}Z"/>"#, ring.join("L"));
    }
    for line in 0..40 {
        svg += &format!(r#"<path d="M5 {}h0.4v0.1h-0.4z"/>"#, 5 + line);
    }
    svg + artwork + "</svg>"
}

#[test]
fn the_scale_of_a_file_that_went_through_pdf_is_found() {
    let mut floor = Floor::new();
    let expected = changes(&floor.drag("B2", [40.0, 0.0]).plan());
    let border = r#"<rect x="9" y="9" width="730" height="580" fill="none" stroke="red"/>"#;
    for svg in [through_pdf(&floor, border), through_pdf(&shifted(floor.clone(), [30.0, 70.0]), "")]
    {
        let drawing = Drawing::from_bytes(svg).unwrap();
        let plan = tapdiff::diff(&floor.snapshot(), &drawing, &Options::default()).unwrap();
        assert_eq!(changes(&plan), expected);
        assert!(plan.to_string().contains("scaled by 0.750"), "{plan}");
    }
}
