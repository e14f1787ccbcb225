//! However an editor saves a drawing, the plan is the same.

use std::io::Write;

use tapdiff::{Drawing, Options};

use crate::floor::{Floor, changes, codes, edited, plan};
use crate::snapshot;
use crate::support::{Sandbox, fixture};

const STORE: &str = r#"<polygon id="Store" points="800,200 800,300 900,300 900,200"/>"#;

/// Saving so must leave an untouched drawing untouched, and an edited one with the same changes.
#[track_caller]
fn survives<T: Into<Vec<u8>>>(how: &str, save: impl Fn(String) -> T) {
    let saved: Vec<u8> = save(Floor::new().svg()).into();
    assert_ne!(saved, Floor::new().svg().as_bytes(), "{how} alters nothing");
    let untouched = plan(saved);
    assert!(
        untouched.changes().is_empty()
            && untouched.notices().iter().all(|notice| notice.level() == tapdiff::Level::Info),
        "{how}:\n{untouched}"
    );
    assert_eq!(changes(&plan(save(edited().svg()))), changes(&edited().plan()), "{how}");
}

#[test]
fn every_way_to_draw_a_rectangle() {
    for shape in [
        r#"<rect id="Store" x="800" y="200" width="100px" height="75pt"/>"#,
        r#"<rect id="Store" x="80%" y="25%" width="100" height="100" rx="0"/>"#,
        r#"<rect id="Store" width="100" height="100" transform="translate(900 200) rotate(90)"/>"#,
        r#"<rect id="Store" width="50" height="50"
           style="transform: translate(800px, 200px) scale(2)"/>"#,
        r#"<rect id="Store" x="800" y="200" width="100" height="100" transform="rotate(180)"
           transform-origin="850 250"/>"#,
        "<polyline id=\"Store\" points=\"9e2 300\n\t900 200 800 200 800 200 800 300 900 300 \"/>",
        r#"<path id="Store" d="m800 200h100v100H800zM5 5"/>"#,
        r#"<path id="Store"
           d="M800 200C820 200 850 200 900 200L900 250T900 300
              Q850 300 800 300A0 0 0 0 0 800 200Z"/>"#,
        r#"<g id="Store" transform="matrix(-.5,0,0,.5,1000,0)"><g>
           <path d="m400 400 0 200-200 0 0-200z"/></g></g>"#,
        r#"<g id="Store"><path d="M800 200h100v100h-100z"/>
           <path d="M800 200v100h100v-100z" fill="none"/></g>"#,
        r##"<defs><rect id="SVGID_1_" width="100" height="100"/></defs>
            <use id="Store" href="#SVGID_1_" x="800" y="200"/>"##,
        r##"<symbol id="s" viewBox="0 0 1 1"><path d="M0 0h1v1H0z"/></symbol>
            <use id="Store" href="#s" x="800" y="200" width="100" height="100"/>"##,
        r#"<svg x="750" y="200" width="200" height="100" viewBox="0 0 10 10">
           <rect id="Store" width="10" height="10"/></svg>"#,
        r#"<switch><g requiredExtensions="x"/><a>
           <rect id="Store" x="800" y="200" width="100" height="100" display="none"/></a>
           <rect width="9" height="9"/></switch>"#,
        r#"<clipPath><rect width="9" height="9"/></clipPath><mask><rect width="9" height="9"/>
           </mask><rect id="Store" x="800" y="200" width="100" height="100"/>"#,
    ] {
        survives(shape, |svg| svg.replace(STORE, shape));
    }
}

#[test]
fn every_way_to_mangle_a_name() {
    for name in [
        r#"id="Café__x26__Bar_00000112233445566778899_""#,
        r#"id="Caf&#195;&#169; &amp; Bar""#,
        r#"id="Cafe&#769;---Bar""#,
        r#"id="uuid-77" data-name="Café &amp; Bar""#,
        r#"id="path12" xmlns:i="http://www.inkscape.org/namespaces/inkscape"
           i:label="Café &amp; Bar""#,
        r#"id="x1" xmlns:s="http://www.serif.com/" s:id="Café &amp; Bar""#,
    ] {
        survives(name, |svg| svg.replace(r#"id="Café &amp; Bar""#, name));
        assert_eq!(
            codes(&plan(Floor::new().svg().replace(r#"id="Café &amp; Bar""#, name))),
            [""; 0],
            "{name} is not known by name"
        );
    }
    survives("layers in other spellings", |svg| {
        svg.replace("id=\"zones\"", "id=\"Zones_1_\"").replace("gallery-zones", "Gallery_Zones")
    });
}

#[test]
fn an_underscore_in_a_new_name_is_a_space_only_from_illustrator() {
    let svg = Floor::new().rename("Store", Some("Map_Room")).svg();
    assert_eq!(changes(&plan(svg.clone()))[0]["to"], "Map_Room");
    assert_eq!(
        changes(&plan(format!("<!-- Generator: Adobe Illustrator 30.1.0 -->{svg}")))[0]["to"],
        "Map Room"
    );
}

fn in_manifest(edit: impl Fn(&str) -> String) -> impl Fn(String) -> String {
    move |svg| {
        let (start, end) =
            (svg.find("<text>").unwrap() + "<text>".len(), svg.find("</text>").unwrap());
        format!("{}{}{}", &svg[..start], edit(&svg[start..end]), &svg[end..])
    }
}

#[test]
fn every_way_to_cut_up_the_manifest() {
    survives(
        "a text for each line",
        in_manifest(|text| text.replace("</tspan>\n", "</tspan></text>\n<text>")),
    );
    survives(
        "cuts inside strings",
        in_manifest(|text| text.replace("Café ", "Ca</tspan>\n   <tspan>fé</tspan> <tspan>")),
    );
    survives(
        "Figma's line ends",
        in_manifest(|text| text.replace("</tspan>", "&#10;\u{2028}</tspan>")),
    );
    survives("no-break spaces", in_manifest(|text| text.replace("  ", "\u{a0}\u{a0}")));
    survives("lines from the bottom up", in_manifest(|text| text.lines().rev().collect()));
    survives(
        "labels and comments",
        in_manifest(|text| {
            format!("<title>{{</title>Notes {{ <!-- x --><![CDATA[<]]>{text} the end }}")
        }),
    );
    survives(
        "curly quotes",
        in_manifest(|text| {
            text.split("&quot;")
                .zip(["“", "”"].iter().cycle())
                .flat_map(|(part, quote)| [part, quote])
                .collect()
        }),
    );
    survives("no data layer", |svg| svg.replace("<g id=\"data\">", "<text>A label</text><g>"));
    let label = Floor::new().manifest.to_string().replace('&', "&amp;").replace('"', "&quot;");
    survives("outlines with a label", |svg| {
        format!(
            "{}<g aria-label=\"{label}\"><path d=\"M0 0h1v1z\"/></g></g></svg>",
            &svg[..svg.find("<text>").unwrap()]
        )
    });
}

fn wrapped(svg: &str, view_box: &str, opening: &str) -> String {
    svg.replace("\"0 0 1000 800\">", &format!("\"{view_box}\">{opening}"))
        .replace("</svg>", "</g></svg>")
}

#[test]
fn a_shifted_or_rescaled_canvas_is_no_edit() {
    let by_background = |svg: String| {
        wrapped(
            &svg,
            "0 0 1000 800",
            r#"<g transform="translate(31 -7) scale(2)">
               <image id="map-background" width="1000" height="800"/>"#,
        )
    };
    let by_shapes = |svg: String| {
        wrapped(&svg, "0 0 600 400", r#"<g transform="scale(.75) translate(-150 -170)">"#)
    };
    let by_pattern = |svg: String| {
        wrapped(
            &svg,
            "0 0 1000 800",
            r#"<g transform="translate(50)"><g id="map-background">
               <rect width="1000" height="800"/></g>"#,
        )
    };
    survives("background", by_background);
    survives("shapes", by_shapes);
    survives("Figma's background", by_pattern);
    snapshot!(
        "frame_corrected",
        format!(
            "{}\n{}",
            plan(by_background(Floor::new().svg())),
            plan(by_shapes(Floor::new().svg()))
        )
    );
}

#[test]
fn moving_everything_on_a_canvas_that_stayed_is_an_edit_but_moving_the_background_is_not() {
    assert_eq!(
        plan(wrapped(&Floor::new().svg(), "0 0 1000 800", r#"<g transform="translate(50)">"#))
            .changes()
            .len(),
        13
    );
    survives("background alone", |svg| {
        wrapped(
            &svg,
            "0 0 1000 800",
            r#"<image id="map-background" x="70" width="1000" height="800"/><g>"#,
        )
    });
}

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect()
}

fn encoded(encoding: &'static encoding_rs::Encoding) -> impl Fn(String) -> Vec<u8> {
    move |text| encoding.encode(&text).0.into()
}

#[test]
fn every_way_to_store_the_file() {
    let doctype = r#"<!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "svg11.dtd" [
        <!ENTITY ns "http://www.w3.org/2000/svg"><!ENTITY z "zones">]>"#;
    survives("entities", |svg| {
        format!(
            "{doctype}{}",
            svg.replace("http://www.w3.org/2000/svg", "&ns;").replace("\"zones\"", "\"&z;\"")
        )
    });
    survives("a mark, a blank line and CRLF", |svg| {
        format!("\u{feff}\n<?xml version=\"1.0\"?>{svg}").replace('\n', "\r\n")
    });
    survives("CR", |svg| svg.replace('\n', "\r"));
    survives("UTF-16", |svg| utf16(&svg));
    survives("ISO-8859-1", |svg| {
        encoded(encoding_rs::WINDOWS_1252)(format!(
            "<?xml version='1.0' encoding='iso-8859-1'?>{svg}"
        ))
    });
    survives("undeclared Windows-1252", encoded(encoding_rs::WINDOWS_1252));
    survives("undeclared Mac Roman", encoded(encoding_rs::MACINTOSH));
    survives("gzip", |svg| {
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        gzip.write_all(svg.as_bytes()).unwrap();
        gzip.finish().unwrap()
    });
}

#[test]
fn a_long_file_reads_as_its_bytes_do() {
    let padding = "<tspan>   </tspan></text>\n<text>".repeat(10_000);
    let long = edited().svg().replacen("{</tspan>\n", &format!("{{</tspan>{padding}"), 2);
    let (sandbox, expected) = (Sandbox::new(), changes(&edited().plan()));
    let read = |svg: Vec<u8>| {
        sandbox.write("long.svg", &svg);
        let path = sandbox.path("long.svg");
        [Drawing::open(&path), Drawing::from_named_bytes(&path, svg)].map(|drawing| {
            let drawing = drawing.map_err(|error| error.to_string())?;
            let snapshot = drawing.snapshot().map_err(|error| error.to_string())?;
            Ok::<_, String>(tapdiff::diff(snapshot, &drawing, &Options::default()).unwrap())
        })
    };
    for (how, svg) in [
        ("plain", long.clone().into()),
        ("a mark", format!("\u{feff}{long}").into()),
        ("a late comment", long.replace("</text></g>", "<!-- --></text></g>").into()),
        ("an id to repair", long.replace("</svg>", "<g id=\"A & B\"/></svg>").into()),
        ("Windows-1252", encoded(encoding_rs::WINDOWS_1252)(long.clone())),
    ] {
        for plan in read(svg) {
            assert_eq!(changes(&plan.unwrap()), expected, "{how}");
        }
    }
    for damaged in [long.replace("</svg>", "</g>"), long.replace("corners&quot;:", "corners")] {
        let [of_file, of_bytes] = read(damaged.into()).map(Result::unwrap_err);
        assert_eq!(of_file, of_bytes);
    }
}

#[test]
fn a_state_in_any_encoding_gives_the_same_plan() {
    let (sandbox, state) = (Sandbox::new(), format!("{:#}", edited().state()));
    let planned = |state: Vec<u8>| {
        sandbox
            .write("e.svg", edited().svg())
            .write("s.json", state)
            .run("plan e.svg --state s.json --format json")
            .exits(0)
            .json()
    };
    let clean = planned(state.clone().into());
    assert_eq!(planned(utf16(&state)), clean);
    assert_eq!(planned(format!("\u{feff}{state}").replace('\n', "\r\n").into()), clean);
    assert_eq!(
        planned(state.replace('é', "e\u{301}").replace(": 9", ": 9.0").into())["notices"],
        clean["notices"]
    );
    let legacy = planned(encoded(encoding_rs::WINDOWS_1252)(state));
    assert_eq!(
        (&legacy["changes"], legacy["notices"][0]["code"].as_str()),
        (&clean["changes"], Some("encoding-guessed"))
    );
}

/// The files are what the real programs wrote: see `fixtures/editors/regenerate`.
#[test]
fn round_trips_through_inkscape_scour_and_svgo() {
    let planned = |path| {
        let drawing = Drawing::open(path).unwrap();
        tapdiff::diff(drawing.snapshot().unwrap(), &drawing, &Options::default()).unwrap()
    };
    let expected = changes(&planned(fixture("demo/edited.svg")));
    for editor in ["inkscape", "inkscape-paths", "inkscape-fit-page", "scour", "svgo"] {
        let untouched = planned(fixture(&format!("editors/{editor}-export.svg")));
        assert!(
            untouched.changes().is_empty()
                && untouched.notices().iter().all(|notice| notice.level() == tapdiff::Level::Info),
            "{editor}:\n{untouched}"
        );
        assert_eq!(
            changes(&planned(fixture(&format!("editors/{editor}-edited.svg")))),
            expected,
            "{editor}"
        );
    }
    snapshot!("slid_in_inkscape", planned(fixture("editors/inkscape-slid.svg")));
    snapshot!("without_ids", planned(fixture("editors/svgo-no-ids-edited.svg")));
}

#[test]
fn the_frame_is_found_when_no_shape_is_as_it_was() {
    let cropped = |floor: &Floor| {
        plan(wrapped(&floor.svg(), "0 0 600 400", r#"<g transform="translate(-150 -170)">"#))
    };
    let mut anchored = Floor::new();
    for shape in &mut anchored.shapes {
        let [a, b] = [shape.ring[0], shape.ring[1]];
        shape.ring.insert(1, [(a[0] + b[0]) / 2.0, (a[1] + b[1]) / 2.0]);
    }
    assert_eq!(cropped(&anchored).changes().len(), 0);

    let mut fan = Floor::new();
    fan.shapes.retain(|shape| shape.ring.contains(&crate::floor::at("B2")));
    assert_eq!(changes(&cropped(fan.drag("B2", [40.0, 30.0]))), changes(&fan.plan()));
}

#[test]
fn a_shift_of_less_than_a_pixel_is_no_edit_under_a_fine_threshold() {
    let opening =
        r#"<g transform="translate(.6 .5)"><image id="map-background" width="1000" height="800"/>"#;
    let svg = wrapped(&Floor::new().svg(), "0 0 1001 801", opening);
    assert_eq!(
        crate::floor::plan_with(svg, |options| options.threshold = "1cm".parse().unwrap())
            .changes()
            .len(),
        0
    );
}

#[test]
fn a_background_that_lost_its_name_still_holds_the_frame() {
    let opening = r#"<image id="image12" width="1000" height="800"/><g transform="translate(50)">"#;
    assert_eq!(plan(wrapped(&Floor::new().svg(), "0 0 1200 800", opening)).changes().len(), 13);
}

#[test]
fn ids_that_the_app_leaves_unescaped() {
    for name in ["Arts & Crafts", "R&D; <new>", "the 5\" step", "\"A\" & \"B\"", "&#x; 🦖&"] {
        let mut floor = Floor::new();
        floor.zone("annex", "Annex", Some(name), ["B2", "B3", "C3", "C2"]);
        floor.triangle(name, ["C1", "S1", "S2"]).drag("S2", [0.0, 40.0]);
        let escaped = name.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
        let svg = floor.svg().replace(&format!("id=\"{escaped}\""), &format!("id=\"{name}\""));
        assert_ne!(svg, floor.svg());
        assert_eq!(plan(svg).to_json(), floor.plan().to_json(), "{name}");
    }
}
