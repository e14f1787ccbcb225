//! The SVGs that tapdiff writes.

use std::time::{Duration, SystemTime};

use serde_json::{Value, json};
use tapdiff::{Drawing, Options};

use crate::floor::{Floor, codes, edited, map, plan};
use crate::snapshot;
use crate::support::{Sandbox, fixture};

/// Reads an export as the app does, by text, and gives its manifest.
fn as_the_app_reads(svg: &str) -> Value {
    let spans = svg[svg.find("<g id=\"data\"").unwrap()..].split("<tspan").skip(1);
    let lines: Vec<_> = spans
        .map(|span| &span[span.find('>').unwrap() + 1..span.find("</tspan>").unwrap()])
        .collect();
    serde_json::from_str(&lines.join("\n")).unwrap()
}

#[test]
fn an_export_is_in_the_form_that_the_app_imports() {
    let svg = Floor::new().snapshot().to_svg();
    snapshot!("export", svg);
    assert_eq!(as_the_app_reads(&svg), crate::floor::value(&Floor::new().snapshot()));
}

#[test]
fn a_triangle_gains_an_id_that_agrees_with_its_key() {
    let mut manifest = Floor::new().manifest;
    manifest["triangles"] =
        json!({"tri-00C0FFEE": {"vertices": manifest["triangles"]["tri-A1-upper"]["vertices"]}});
    let id = as_the_app_reads(&map(&manifest).to_svg())["triangles"]["tri-00C0FFEE"]["id"]
        .as_str()
        .unwrap()
        .to_owned();
    assert!(id.starts_with("00C0FFEE-") && id.len() == 36, "{id}");
}

#[test]
fn any_name_survives_the_round_trip_as_text() {
    for name in [
        "</text>&amp;\"]]>",
        "two  spaces ",
        "\u{1b}[0m\n\u{0}\u{ffff}",
        "“Big”, 🦖",
        "A_x41__1_",
        "data",
        "zones",
        "triangles",
        "a",
        "Path",
        "Ã©",
    ] {
        let mut manifest = Floor::new().manifest;
        let store = manifest["zones"].as_object_mut().unwrap().remove("store").unwrap();
        manifest["zones"][name] = store;
        (manifest["zones"][name]["displayName"], manifest["zones"]["hall"]["groupID"]) =
            (name.into(), name.into());
        let svg = map(&manifest).to_svg();
        assert_eq!(as_the_app_reads(&svg)["zones"], manifest["zones"], "{name:?}");
        let plan = plan(svg);
        assert!(
            plan.changes().is_empty()
                && codes(&plan).iter().all(|code| *code == "matched-by-geometry"),
            "{name:?}\n{plan}"
        );
    }
}

#[test]
fn a_long_manifest_stays_on_the_canvas() {
    let mut manifest = Floor::new().manifest;
    for n in 0..3000 {
        manifest["mapPoints"][format!("p{n}")] = json!({"position": [n, n]});
    }
    let svg = map(&manifest).to_svg();
    let last_y = svg.rsplit_once(" y=\"").unwrap().1.split('"').next().unwrap();
    assert!(last_y.parse::<f64>().unwrap() < 800.0 && !svg.contains("display:"));
}

#[test]
fn apply_keeps_the_colours_and_relinks_the_background() {
    let artwork = r#"<style>.st1, .st2 { fill: #c0f }</style>
        <image id="map-background" width="1000" height="800" href="img/floor plan.png"/>"#;
    let svg = edited()
        .svg()
        .replacen("\n", artwork, 1)
        .replace("id=\"Hall\"", "id=\"Hall\" class=\"st2\"")
        .replace("id=\"Store\"", "id=\"Store\" style=\"fill:teal\"");
    let sandbox = Sandbox::new();
    sandbox.write("in #1/e.svg", svg).write("out/keep", "");
    sandbox
        .run_with("apply --yes -o out/new.svg", |command| _ = command.arg("in #1/e.svg"))
        .exits(0);
    let written = sandbox.text("out/new.svg");
    for expected in [
        r#"xlink:href="../in %231/img/floor plan.png""#,
        ".zone0 { fill: #008080;",
        ".zone1 { fill: #cc00ff;",
    ] {
        assert!(written.contains(expected), "{expected} is not in\n{written}");
    }
}

#[test]
fn an_embedded_background_is_carried_over_unwrapped() {
    let image = "<image id=\"map-background\" width=\"1000\" height=\"800\" \
                 href=\"data:image/png;base64,iVBO&#10;Rw0K\n GgoA\"/>";
    let sandbox = Sandbox::new();
    sandbox
        .write("e.svg", edited().svg().replacen("\n", image, 1))
        .run("apply e.svg --yes -o new.svg")
        .exits(0);
    assert!(sandbox.text("new.svg").contains("\"data:image/png;base64,iVBORw0KGgoA\""));
}

#[test]
fn export_embeds_an_image_and_takes_its_date_from_the_environment() {
    let sandbox = Sandbox::new();
    sandbox
        .write("s.json", Floor::new().state().to_string())
        .write("floor.png", std::fs::read(fixture("demo/floor.png")).unwrap());
    let exported = sandbox.run_with("export s.json -o map.svg --background floor.png", |command| {
        _ = command.env("SOURCE_DATE_EPOCH", "1800000000")
    });
    let runs = [
        exported,
        sandbox.run("inspect map.svg"),
        sandbox.run("diff s.json map.svg"),
        sandbox.run("export s.json -o x.svg --background s.json"),
    ];
    snapshot!("export_command", runs.map(|run| run.to_string()).concat());
}

/// The link leads to an image from the working directory, which is the crate's in a test.
fn linking_to_the_demo() -> String {
    let image = r#"<image id="map-background" width="1000" height="800"
                          href="fixtures/demo/floor.png"/>"#;
    edited().svg().replacen("\n", image, 1)
}

#[test]
fn a_drawing_from_memory_gets_a_linked_background_only_from_a_resolver() {
    let shows_floor_plan = |drawing: &Drawing| {
        let snapshot = drawing.snapshot().unwrap();
        let plan = tapdiff::diff(snapshot, drawing, &Options::default()).unwrap();
        plan.to_html(snapshot, drawing.artwork(), "").unwrap().contains("iVBORw0KGgo")
    };
    let drawing = || Drawing::from_named_bytes("e.svg", linking_to_the_demo()).unwrap();
    assert!(!shows_floor_plan(&drawing()));
    assert!(!shows_floor_plan(&drawing().with_resolver(|_| Some(b"no image".into()))));
    assert!(shows_floor_plan(&drawing().with_resolver(|link| std::fs::read(link).ok())));
}

#[test]
fn an_export_is_written_to_memory_with_its_background_and_the_given_time() {
    let image = std::fs::read(fixture("demo/floor.png")).unwrap();
    let drawing = Drawing::from_bytes(linking_to_the_demo()).unwrap();
    let drawing = drawing.with_background_bytes(&image).unwrap();
    let time = SystemTime::UNIX_EPOCH + Duration::from_secs(1_800_000_000);
    let mut written = Vec::new();
    drawing.snapshot().unwrap().write_svg(&mut written, drawing.artwork(), time).unwrap();
    let svg = String::from_utf8(written).unwrap();
    assert!(svg.contains("href=\"data:image/png;base64,iVBORw0KGgo"));
    assert_eq!(as_the_app_reads(&svg)["tapResolver"]["exportedAt"], "2027-01-15T08:00:00Z");
}

#[test]
fn errors_about_a_drawing_from_memory_bear_its_name() {
    let unreadable = Drawing::from_named_bytes("a.svg", "<svg").unwrap_err();
    let no_manifest = Drawing::from_named_bytes("b.svg", "<svg/>").unwrap().snapshot().unwrap_err();
    assert_eq!([unreadable.file(), no_manifest.file()], [Some("a.svg"), Some("b.svg")]);
}
