//! An editor's elements are read as the objects that the designer drew.

use tapdiff::{Drawing, Level, Options, Plan};

use crate::floor::{At, Floor, changes, codes, plan, plan_with};
use crate::snapshot;

pub const STORE: &str = r#"<polygon id="Store" points="800,200 800,300 900,300 900,200"/>"#;

/// The floor's drawing, with other markup in place of the zone Store.
pub fn with_store(markup: &str) -> String {
    let svg = Floor::new().svg();
    assert!(svg.contains(STORE));
    svg.replace(STORE, markup)
}

/// So that a corner which is half a stroke off shows as a change.
pub fn exactly(svg: String) -> Plan {
    plan_with(svg, |options| options.threshold = "0.5px".parse().unwrap())
}

pub fn deleting(svg: String) -> Plan {
    plan_with(svg, |options| options.sync_deletions = true)
}

fn has_only_notes(plan: &Plan) -> bool {
    plan.notices().iter().all(|notice| notice.level() == Level::Info)
}

/// A square of 100 px, as path data, grown by `by` on each side.
fn square([x, y]: At, by: f64) -> String {
    let side = 100.0 + 2.0 * by;
    format!("M{} {}v{side}h{side}v-{side}z", x - by, y - by)
}

/// Ways to save a square with a stroke 4 px wide. `NAME` stands for its id, if it has one.
fn stroked_squares(at: At) -> Vec<(&'static str, String)> {
    let [x, y] = at;
    let [ring, inside, outside, inset, outset] =
        [0.0, -4.0, 4.0, -2.0, 2.0].map(|by| square(at, by));
    let fill = format!(r#"<path d="{ring}"/>"#);
    let stroke = |d: &str| format!(r#"<path d="{d}" fill="none" stroke="red" stroke-width="4"/>"#);
    let rounded = format!(
        "M{x} {}h100a4 4 0 0 1 4 4v100a4 4 0 0 1-4 4h-100a4 4 0 0 1-4-4v-100a4 4 0 0 1 4-4z",
        y - 4.0
    );
    let edges = [[0.0, -4.0, 100.0, 8.0], [0.0, 96.0, 100.0, 8.0]]
        .iter()
        .flat_map(|&[a, b, c, d]| [[a, b, c, d], [b, a, d, c]])
        .map(|[dx, dy, w, h]| format!("M{} {}h{w}v{h}h-{w}z", x + dx, y + dy));
    let pieces = edges.collect::<String>() + &format!("M{x} {y}v-4h-4v4z");
    let masked = format!(r##"<path d="{pieces}" mask="url(#m)"/>"##);
    let mask = format!(r#"<mask id="m"><path d="{outside}" fill="white"/>{fill}</mask>"#);
    let defined = format!(r#"<defs><path id="SVGID_1_" d="{ring}"/></defs>"#);
    let used = |paint| format!(r##"<use href="#SVGID_1_" {paint}/>"##);
    let clip = format!(r#"{defined}<clipPath id="c">{}</clipPath>"#, used(""));
    let texture =
        format!(r#"<g style="clip-path: url('#c')"><path d="{}"/></g>"#, square(at, 60.0));
    let in_a_group = [
        ("a fill and a stroke", format!("{fill}{}", stroke(&ring))),
        ("inside", format!(r#"{fill}<path d="{inside}{ring}"/>"#)),
        ("outside", format!(r#"{fill}<path d="{outside}{ring}"/>"#)),
        ("expanded", format!(r#"{fill}<path d="{outset}{inset}"/>"#)),
        ("under the fill", format!(r#"<path d="{outset}{inset}"/>{fill}"#)),
        ("very wide", format!(r#"{fill}<path d="{ring}{}"/>"#, square(at, -40.0))),
        ("with round joins", format!(r#"{fill}<path d="{rounded}{ring}"/>"#)),
        ("an inset path", format!("{fill}{}", stroke(&inset))),
        ("two strokes", format!("{fill}{}{}", stroke(&outset), stroke(&inset))),
        ("two fills", format!("{fill}{fill}{}", stroke(&ring))),
        ("masked pieces", format!("{mask}{fill}{masked}")),
        ("masked pieces alone", format!("{mask}{masked}")),
        ("a shadow", format!("{defined}{}{}{}", used(""), used(""), stroke(&inset))),
        ("a clipping shape", format!(r#"{clip}{}{texture}{}"#, used(""), used(r#"fill="none""#))),
        ("a texture alone", format!("{clip}{texture}")),
        (
            "paint from a style sheet",
            format!(
                r#"<style>.s {{ fill: none; stroke-width: 4px }}</style>{fill}
                   <g class="s"><path d="{inset}"/></g>"#
            ),
        ),
    ];
    let mut forms: Vec<_> =
        in_a_group.into_iter().map(|(how, parts)| (how, format!("<g NAME>{parts}</g>"))).collect();
    forms.extend([
        ("ungrouped", format!(r#"<path NAME d="{ring}"/><path d="{ring}{inside}"/>"#)),
        (
            "named as a stroke",
            format!(r#"<path NAME d="{ring}"/><path id="Vector (Stroke)" d="{outset}{inset}"/>"#),
        ),
        ("named twice", format!(r#"<path NAME d="{ring}"/><path NAME d="{ring}" fill="none"/>"#)),
    ]);
    forms
}

#[test]
fn a_stroke_is_no_edit_however_it_is_saved() {
    for (how, markup) in stroked_squares([800.0, 200.0]) {
        for name in [r#"id="Store""#, ""] {
            let plan = exactly(with_store(&markup.replace("NAME", name)));
            assert!(plan.changes().is_empty() && has_only_notes(&plan), "{how} {name}\n{plan}");
            assert!(!codes(&plan).contains(&"stacked-copy"), "{how} {name}");
        }
    }
}

#[test]
fn a_stroked_shape_that_is_new_or_moved_has_the_corners_of_its_fill() {
    let at = [800.0, 450.0];
    let plain = format!(r#"<path NAME d="{}"/>"#, square(at, 0.0));
    for (how, markup) in stroked_squares(at) {
        for (kept, name) in [(STORE, r#"id="Gift Shop""#), (STORE, ""), ("", r#"id="Store""#)] {
            let [found, expected] = [&markup, &plain].map(|markup| {
                exactly(with_store(&(kept.to_owned() + &markup.replace("NAME", name))))
            });
            assert!(!expected.changes().is_empty());
            assert_eq!(changes(&found), changes(&expected), "{how} {name}");
        }
    }
}

#[test]
fn a_sharp_triangle_and_its_mitred_stroke_are_one() {
    let drawn = |markup: &str| {
        let layer = "<g id=\"triangles\">";
        changes(&exactly(Floor::new().svg().replace(layer, &format!("{layer}{markup}"))))
    };
    let fill = r#"<path d="M650 700h300v-60z"/>"#;
    let (outset, inset) = ("M629.8 702H952V637.56z", "M670.2 698H948V642.44z");
    for stroke in [
        format!(r#"<path d="{outset}{inset}"/>"#),
        format!(r#"<path d="{inset}" fill="none" stroke-width="4"/>"#),
        format!(r#"<path d="{outset}" fill="none" stroke-width="4"/>"#),
    ] {
        assert_eq!(drawn(&format!("{fill}{stroke}")), drawn(fill), "{stroke}");
    }
}

#[test]
fn a_stroke_with_no_fill_is_on_the_side_that_the_points_tell() {
    for (outer, inner) in [(0.0, -4.0), (4.0, 0.0), (2.0, -2.0), (0.5, -0.5)] {
        let [outer, inner] = [outer, inner].map(|by| square([800.0, 200.0], by));
        let plan = exactly(with_store(&format!(r#"<path id="Store" d="{outer}{inner}"/>"#)));
        assert_eq!(codes(&plan), ["decoration"]);
        assert!(plan.changes().is_empty(), "{plan}");
    }
}

#[test]
fn shapes_that_are_only_near_each_other_stay_apart() {
    let at = [800.0, 450.0];
    let [room, stage, beside] = [square(at, 0.0), square(at, -8.0), square([800.0, 550.0], 0.0)];
    for markup in [
        format!(r#"<path d="{room}"/><path d="{stage}"/>"#),
        format!(r#"<path d="{room}"/><path d="{stage}" fill="none" stroke-width="2"/>"#),
        format!(
            r#"<path id="A" d="{room}"/><path id="B" d="{stage}" fill="none" stroke-width="20"/>"#
        ),
        format!(r#"<path d="{room}{beside}"/>"#),
        format!(r#"<g id="Annex"><path d="{room}"/><path d="{beside}"/></g>"#),
    ] {
        assert_eq!(plan(with_store(&format!("{STORE}{markup}"))).changes().len(), 2, "{markup}");
    }
}

fn clip_path(d: &str) -> String {
    format!(r#"<clipPath id="c"><path d="{d}"/></clipPath>"#)
}

pub fn only_message(plan: &Plan, code: &str) -> String {
    assert_eq!(codes(plan), [code], "{plan}");
    plan.notices()[0].message().to_owned()
}

#[test]
fn a_shape_that_its_clip_cuts_is_skipped_and_never_deleted() {
    let clip = clip_path(&square([800.0, 200.0], 0.0));
    let fill = r#"d="M750 150v200h130v-200z""#;
    for markup in [
        format!(r#"<g id="Store"><g clip-path="url(#c)"><path {fill}/></g></g>"#),
        format!(r#"<g id="Store" clip-path="url(#c)"><path {fill}/><path {fill}/></g>"#),
        format!(r#"<g clip-path="url(#c)"><g id="Store"><path {fill}/></g></g>"#),
        format!(r#"<path id="Store" clip-path="url(#c)" {fill}/>"#),
        format!(r#"<path id="Store" clip-path="url(#c)" d="{}"/>"#, square([800.0, 200.0], 30.0)),
        r#"<g id="Store" clip-path="url(#c)"><path d="M770 170v50h50v-50z"/></g>"#.to_owned(),
    ] {
        let plan = deleting(with_store(&format!("{clip}{markup}")));
        assert!(plan.changes().is_empty(), "{markup}\n{plan}");
        assert!(only_message(&plan, "skipped-shape").starts_with("Store is cut by a clipping"));
    }
}

#[test]
fn paint_on_part_of_a_clip_belongs_to_the_shape_that_draws_the_clip() {
    let ring = square([800.0, 450.0], 0.0);
    let (clip, body) = (clip_path(&ring), format!(r#"<path d="{ring}"/>"#));
    let paint = r#"<path clip-path="url(#c)" d="M750 400v200h130v-200z"/>"#;
    let drawn = |parts: &str| plan(with_store(&format!(r#"{clip}<g id="Store">{parts}</g>"#)));
    for parts in [format!("{body}{paint}"), format!("{paint}{body}")] {
        assert_eq!(drawn(&parts).to_json(), drawn(&body).to_json(), "{parts}");
    }
}

#[test]
fn a_frame_changes_no_shape_even_if_a_corner_sticks_out() {
    let long = r#"d="M800 200v100h250v-100z""#;
    let annex = r#"d="M700 500v50h50v-50z""#;
    let (page, window) = ("M0 0H1000V800H0z", "M650 150H950V600H650z");
    for (frame, markup) in [
        (page, format!(r#"<g CLIP><path id="Store" {long}/></g>"#)),
        (page, format!(r#"<g id="Store" CLIP><path {long}/></g>"#)),
        ("M800 200H1000V300H800z", format!(r#"<g id="Store" CLIP><path {long}/></g>"#)),
        (window, format!(r#"<g CLIP><path id="Store" {long}/><path {annex}/></g>"#)),
        (window, format!(r#"<g CLIP><path {long}/><path {annex}/></g>"#)),
        (window, format!(r#"<path CLIP id="Store" {long}/><path CLIP {annex}/>"#)),
    ] {
        let [found, expected] = [r#"clip-path="url(#c)""#, ""]
            .map(|clip| plan(with_store(&(clip_path(frame) + &markup.replace("CLIP", clip)))));
        assert!(!expected.changes().is_empty());
        assert_eq!(crate::floor::changes(&found), crate::floor::changes(&expected), "{markup}");
    }
}

#[test]
fn a_small_named_quadrilateral_in_a_rooms_group_is_decoration() {
    let door = r#"<rect id="Door" x="820" y="298" width="20" height="4"/>"#;
    let room = format!(r#"d="{}""#, square([800.0, 200.0], 0.0));
    for group in [r#"id="Store""#, r#"id="Depot""#, r#"id="Store" transform="translate(0 150)""#] {
        let drawn = |door| deleting(with_store(&format!("<g {group}><path {room}/>{door}</g>")));
        let found = drawn(door);
        assert_eq!(changes(&found), changes(&drawn("")), "{group}");
        let note = found.notices().iter().find(|notice| notice.code() == "decoration");
        assert!(note.unwrap().message().contains("`Door`") && has_only_notes(&found), "{found}");
    }
    // Beside a room that has its own name, it is a zone of the same group.
    let wing = plan(with_store(&format!(r#"<g id="Wing">{STORE}{door}</g>"#)));
    let ops: Vec<_> = wing.changes().iter().map(|change| change.op().to_string()).collect();
    assert_eq!(ops, ["add", "regroup"], "{wing}");
}

#[test]
fn geometry_set_in_css_is_skipped_with_the_reason() {
    let rect = r#"rect id="Store" x="800" y="200" width="100" height="100""#;
    let path = format!(r#"path id="Store" d="{}""#, square([800.0, 200.0], 0.0));
    for (property, markup) in [
        ("width", format!(r#"<{rect} style="width:30px"/>"#)),
        ("y", format!(r#"<style>.low {{ y: 500px }}</style><{rect} class="low"/>"#)),
        ("height", format!("<style>@media print {{ #Store {{ height: 9px }} }}</style><{rect}/>")),
        ("d", format!(r#"<{path} style="d:path('M0 0v90h90v-90z')"/>"#)),
    ] {
        let plan = deleting(with_store(&markup));
        assert!(plan.changes().is_empty(), "{plan}");
        assert!(only_message(&plan, "skipped-shape").contains(&format!("property `{property}`")));
    }
    for markup in [
        format!(r#"<{rect} style="stroke-width:3px; x:800px; rx:auto"/>"#),
        format!(r#"<style>svg {{ width: 100% }}</style><{path} style="width:3px"/>"#),
    ] {
        let plan = plan(with_store(&markup));
        assert!(plan.changes().is_empty() && plan.notices().is_empty(), "{markup}\n{plan}");
    }
}

#[test]
fn the_group_of_isolation_mode_is_no_group_of_zones() {
    for group in [r#"id="Isolation_Mode""#, r#"id="Isolation_Mode" data-name="Isolation Mode""#] {
        let plan = plan(with_store(&format!("<g {group}>{STORE}</g>")));
        assert!(plan.changes().is_empty() && plan.notices().is_empty(), "{group}\n{plan}");
    }
}

#[test]
fn a_name_that_is_not_taken_gets_a_note() {
    let new = format!(r#"d="{}""#, square([800.0, 450.0], 0.0));
    for (name, markup) in [
        ("`Circle`", format!(r#"{STORE}<path id="Circle" {new}/>"#)),
        ("`Vector`", format!(r#"{STORE}<path id="Vector" {new}/>"#)),
        ("`Union`", format!(r#"{STORE}<g id="Union"><path {new}/></g>"#)),
        ("`Depot`", format!(r#"<g id="back-zones"><g id="Depot">{STORE}</g></g>"#)),
    ] {
        assert!(only_message(&plan(with_store(&markup)), "name-kept").contains(name), "{markup}");
    }
    for markup in
        [format!(r#"{STORE}<path id="path12" {new}/>"#), format!(r#"<g id="Depot">{STORE}</g>"#)]
    {
        assert_eq!(codes(&plan(with_store(&markup))), [""; 0], "{markup}");
    }
}

#[test]
fn a_room_takes_the_name_of_the_group_that_holds_it_and_its_decoration() {
    let room = format!(r#"d="{}""#, square([800.0, 450.0], 0.0));
    let expected = plan(with_store(&format!(r#"{STORE}<path id="Gift Shop" {room}/>"#)));
    for decoration in [
        r#"<path d="M820 550v-20c12 0 20 8 20 20"/>"#,
        r#"<rect x="820" y="548" width="20" height="4"/><circle cx="850" cy="500" r="5"/>"#,
        r#"<g id="door"><line x1="820" y1="550" x2="820" y2="530"/><path d="M820 530q20 0 20 20"/>
           </g>"#,
        r#"<text x="810" y="500">Gifts</text><image x="810" y="460" width="20" height="20"/>"#,
        r#"<path d="M810 490q9 5 0 10zM822 490h2v10h-2zM830 490q9 5 0 10zM840 490q9 5 0 10z"/>"#,
    ] {
        let group = format!(r#"{STORE}<g id="Gift Shop"><path {room}/>{decoration}</g>"#);
        let found = plan(with_store(&group));
        assert_eq!(changes(&found), changes(&expected), "{decoration}");
        assert!(has_only_notes(&found), "{found}");
    }
}

#[test]
fn a_small_polygon_of_the_map_is_never_decoration() {
    let around = r#"<rect x="650" y="50" width="340" height="400"/>"#;
    let store = STORE.replace(r#"id="Store""#, "");
    let plan = deleting(with_store(&format!(r#"<g id="Yard">{around}{store}</g>"#)));
    let ops: Vec<_> = plan.changes().iter().map(|change| change.op().to_string()).collect();
    assert_eq!(ops, ["add", "regroup"], "{plan}");
}

#[test]
fn what_is_left_out_of_a_shape_is_noted() {
    let [room, pillar] = [square([800.0, 200.0], 0.0), square([820.0, 200.0], -45.0)];
    let band = square([800.0, 450.0], 2.0) + &square([800.0, 450.0], -2.0);
    let svg = with_store(&format!(
        r#"<g id="Store"><path d="{room}{pillar}"/><path d="M820 300q0-20 20-20"/>
             <circle cx="820" cy="220" r="4"/><circle cx="840" cy="220" r="4"/></g>
           <text x="810" y="250">Stock</text><text x="210" y="250">Welcome</text>
           <image x="210" y="210" width="20" height="20"/><path id="Kiosk" d="{band}"/>"#
    ));
    let plan = plan(svg);
    let notes: Vec<_> = plan.notices().iter().map(tapdiff::Notice::message).collect();
    snapshot!("decoration", notes.join("\n"));
}

#[test]
fn a_hole_is_no_zone() {
    let [room, pillar] = [square([800.0, 200.0], 0.0), square([820.0, 200.0], -45.0)];
    let plan = plan(with_store(&format!(r#"<path id="Store" d="{room}{pillar}"/>"#)));
    assert!(plan.changes().is_empty() && has_only_notes(&plan), "{plan}");
}

#[test]
fn a_zone_redrawn_as_something_else_is_skipped_and_never_deleted() {
    let sides = [[800, 200, 800, 300], [800, 300, 900, 300], [900, 300, 900, 200]];
    let lines = sides.map(|[a, b, c, d]| format!(r#"<line x1="{a}" y1="{b}" x2="{c}" y2="{d}"/>"#));
    let mut messages = String::new();
    for markup in [
        r#"<ellipse id="Store" cx="850" cy="250" rx="50" ry="40"/>"#,
        r#"<circle cx="850" cy="250" r="50"/>"#,
        r#"<g id="Store"><circle cx="850" cy="250" r="50"/>
           <rect x="840" y="290" width="20" height="4"/></g>"#,
        r#"<image id="Store" x="800" y="200" width="100" height="100"/>"#,
        r#"<line id="Store" x1="800" y1="200" x2="900" y2="300"/>"#,
        &lines.concat(),
        r#"<rect id="Store" x="50rem" y="200" width="100" height="100"/>"#,
        r#"<rect id="Store" y="200" width="100" height="100" style="translate: 800px"/>"#,
        r#"<style>@media print { #Store { transform: scale(2) } }</style>
           <rect id="Store" width="9" height="9"/>"#,
        r#"<g id="Store" style="transform-box: fill-box; transform: scale(2)">
           <rect width="9" height="9"/></g>"#,
    ] {
        let plan = deleting(with_store(markup));
        assert!(plan.changes().is_empty(), "{markup}\n{plan}");
        let skipped = plan.notices().iter().find(|notice| notice.code() == "skipped-shape");
        let (first_sentence, _) = skipped.unwrap().message().split_once(". ").unwrap();
        messages += &format!("{first_sentence}.\n");
    }
    snapshot!("skipped_objects", messages);
}

/// Store, with `steps` vertices on each edge, each moved sideways by `wobble(step)`.
fn dense_store(steps: u32, start: usize, wobble: impl Fn(u32) -> f64) -> String {
    let corners = [[800.0, 200.0], [800.0, 300.0], [900.0, 300.0], [900.0, 200.0]];
    let mut points = Vec::new();
    for (index, [x, y]) in corners.into_iter().enumerate() {
        let [dx, dy] = [corners[(index + 1) % 4][0] - x, corners[(index + 1) % 4][1] - y];
        for step in 0..steps {
            let (along, across) = (f64::from(step) / f64::from(steps), wobble(step) / 100.0);
            points.push(format!(
                "{},{}",
                x + dx * along - dy * across,
                y + dy * along + dx * across
            ));
        }
    }
    points.rotate_left(start);
    with_store(&format!(r#"<polygon id="Store" points="{}"/>"#, points.join(" ")))
}

#[test]
fn corners_are_found_among_anchors_of_any_spacing() {
    for (steps, start) in [(5, 1), (16, 7), (17, 0), (125, 0), (125, 126), (1000, 333)] {
        let rounding = |step| [0.0, 0.04, -0.04][step as usize % 3];
        let plan = exactly(dense_store(steps, start, rounding));
        assert!(plan.changes().is_empty() && has_only_notes(&plan), "{steps} {start}\n{plan}");
    }
}

#[test]
fn a_curve_of_many_anchors_is_no_edge() {
    let bow = |step| 6.0 * (f64::from(step) / 125.0 * std::f64::consts::PI).sin();
    assert_eq!(codes(&plan(dense_store(125, 0, bow))), ["skipped-shape"]);
}

#[test]
fn transforms_are_read_as_a_browser_does() {
    let rect = r#"<rect id="Store" class="a b" x="700" y="200" width="100" height="100"/>"#;
    for css in [
        ".b { transform: translate(100px, 0) }",
        "/* .a { } */ @font-face { x: y } .c, g > .a { fill: red; transform: translateX(10%) }",
        "#Store { transform: translate(75pt) } .a { transform: scale(3) }",
        ".a { transform: none } .b { transform: matrix(1, 0, 0, 1, 100, 0) !important }",
        "rect { transform: rotate(0.5turn); transform-origin: 800px 250px }",
        ".a { transform: scaleX(-1); transform-box: fill-box; transform-origin: right }",
        ".a { transform: translate(100%) rotate(90deg); transform-box: fill-box;
              transform-origin: center }",
        ".a { transform: translate(100px) } .a:hover { transform: scale(2) }",
    ] {
        let plan = exactly(with_store(&format!("<style>{css}</style>{rect}")));
        assert!(plan.changes().is_empty() && plan.notices().is_empty(), "{css}\n{plan}");
    }
}

fn first_import(svg: &str) -> (tapdiff::Map, Drawing) {
    let drawing = Drawing::from_bytes(svg).unwrap();
    let blank = drawing.blank_snapshot("annex", Some(40.0));
    let plan = tapdiff::diff(&blank, &drawing, &Options::default()).unwrap();
    (plan.apply(&blank).unwrap(), drawing)
}

fn names(map: &tapdiff::Map) -> Vec<&str> {
    map.polygons().filter_map(|(_, polygon)| polygon.name()).collect()
}

#[test]
fn the_root_is_a_layer_only_if_nothing_in_it_is() {
    let note = r#"<rect id="Note" width="50" height="50"/>"#;
    for content in [STORE.to_owned(), format!(r#"{note}<g id="zones">{STORE}</g>"#)] {
        let (map, _) = first_import(&format!(r#"<svg id="zones">{content}</svg>"#));
        assert_eq!(names(&map), ["Store"]);
    }
}

#[test]
fn a_zone_may_be_called_like_a_layer() {
    for name in ["Triangles", "Zones", "Data"] {
        let mut floor = Floor::new();
        floor.manifest["zones"]["store"]["displayName"] = name.into();
        let wrapped = format!(r#"<g id="{name}"><path d="{}"/></g>"#, square([800.0, 230.0], 0.0));
        let found = deleting(floor.svg().replace(STORE, &wrapped));
        floor.slide("Store", [0.0, 30.0]).rename("Store", Some(name));
        assert_eq!(changes(&found), changes(&floor.plan()), "{name}");
    }
}

#[test]
fn one_layer_may_lie_in_the_other() {
    let mut floor = Floor::new();
    let svg =
        floor.drag("B2", [40.0, 0.0]).svg().replace("</g>\n<g id=\"zones\">", "<g id=\"zones\">");
    let nested = svg.replace("<g id=\"notes\">", "</g><g id=\"notes\">");
    assert_eq!(plan(nested).to_json(), floor.plan().to_json());
}

#[test]
fn a_spare_copy_of_a_layer_is_outside_the_layers() {
    let untouched = Floor::new().svg();
    let (_, rest) = untouched.split_once("<g id=\"zones\">").unwrap();
    let (zones, _) = rest.split_once("<g id=\"notes\">").unwrap();
    let mut floor = Floor::new();
    floor.drag("B2", [40.0, 0.0]);
    let drawn_in = |attributes: &str, content: &str| {
        let layer = format!("<g {attributes}>{content}<g id=\"zones\">");
        let drawing = floor.svg().replace("<g id=\"zones\">", &layer);
        let sandbox = crate::support::Sandbox::new();
        sandbox.write("e.svg", drawing).run("inspect e.svg --format json").stdout
    };
    let zones_in =
        |summary: String| summary.split("\"drawnZones\": ").nth(1).unwrap()[..1].to_owned();
    for spare in [
        r#"id="zones copy""#,
        r#"id="zones-2" data-name="zones""#,
        r#"id="zones_1_""#,
        r#"id="zones" style="display: none""#,
    ] {
        assert_eq!(zones_in(drawn_in(spare, zones)), "3", "{spare}");
    }
    let new_zone = r#"<rect id="Annex" x="700" y="500" width="50" height="50"/></g>"#;
    assert_eq!(zones_in(drawn_in(r#"id="zones_1_""#, new_zone)), "4");
}

#[test]
fn default_names_in_any_language_are_no_names() {
    let unnamed = |attributes: &str| {
        let zone = format!(r#"<path {attributes} d="{}"/>"#, square([800.0, 450.0], 0.0));
        changes(&plan(with_store(&format!("{STORE}{zone}"))))
    };
    for attributes in [
        r#"id="Pfad_69" data-name="Pfad 69""#,
        r#"id="_2104857600128""#,
        r#"id="長方形_2""#,
        r#"xmlns:v="http://vectornator.io" v:layerName="Curve""#,
    ] {
        assert_eq!(unnamed(attributes), unnamed(""), "{attributes}");
    }
    assert_ne!(unnamed(r#"id="Lager 2""#), unnamed(""));
    for layer in ["Ebene 5", "レイヤー 1", "Слой_x0020_1", "Lager 1", "Capa 1 copia"] {
        let plan = plan(with_store(&format!(r#"<g id="{layer}">{STORE}</g>"#)));
        assert!(plan.changes().is_empty(), "{layer}\n{plan}");
    }
}

#[test]
fn linearity_keeps_names_in_an_attribute_of_its_own() {
    let mut floor = Floor::new();
    floor.slide("Store", [0.0, 200.0]).regroup("Store", Some("back-zones"));
    let svg = floor.svg().replace(" id=", " v:layerName=");
    let svg = svg.replace("<svg ", r#"<svg xmlns:v="http://vectornator.io" "#);
    assert_eq!(plan(svg).to_json(), floor.plan().to_json());
}

#[test]
fn affinity_keeps_an_underscore_that_was_typed() {
    let (map, drawing) = first_import(
        r#"<svg xmlns:serif="http://www.serif.com/"><g id="zones">
             <rect id="_7B" width="90" height="90"/>
             <rect id="_7B1" serif:id="_7B" x="200" width="90" height="90"/>
           </g></svg>"#,
    );
    assert_eq!(names(&map), ["_7B", "_7B-01"]);
    assert!(tapdiff::diff(&map, &drawing, &Options::default()).unwrap().changes().is_empty());
}

#[test]
fn a_dragged_dot_gets_a_note_unless_its_corners_went_with_it() {
    let with_dot = |floor: &Floor, x: u32| {
        let dot = format!(r#"<circle id="_x30_00000B2" cx="{x}" cy="400" r="6"/>"#);
        plan(
            floor.svg().replace("<g id=\"notes\">", &format!("<g id=\"mappoints-original\">{dot}")),
        )
    };
    assert_eq!(codes(&with_dot(&Floor::new(), 400)), [""; 0]);
    assert_eq!(codes(&with_dot(Floor::new().drag("B2", [80.0, 0.0]), 480)), [""; 0]);
    let dragged = with_dot(&Floor::new(), 480);
    assert!(dragged.changes().is_empty());
    snapshot!("dot_dragged", dragged.notices()[0].message());
}

#[test]
fn paths_that_would_take_long_to_simplify_are_skipped() {
    let closes = format!("M0 0h1{}", "z".repeat(100_000));
    for d in ["M0 0A1e200 1e200 0 1 1 5 5", "M1e200 0A1 1 0 1 1 5 5", &closes] {
        let plan = deleting(with_store(&format!(r#"<path id="Store" d="{d}"/>"#)));
        assert_eq!(codes(&plan), ["skipped-shape"]);
    }
}
