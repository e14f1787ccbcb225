//! The review page as a file. `tests/browser` uses it in a browser.

use serde_json::json;
use tapdiff::Artwork;

use crate::floor::{Floor, at, edited, id, near};
use crate::snapshot;
use crate::support::{Sandbox, fixture};

pub fn page(svg: &str, options: &str) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("e.svg", svg).run(&format!("plan e.svg --html r.html {options}")).exits(0);
    sandbox.text("r.html")
}

pub fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    text.split_once(start).unwrap().1.split_once(end).unwrap().0
}

/// What a reader sees of some markup, a line for each of its lines.
pub fn words(markup: &str) -> String {
    let text: String =
        markup.split('<').map(|part| part.split_once('>').map_or(part, |(_, text)| text)).collect();
    let text = text
        .replace("&#x2f;", "/")
        .replace("&#x27;", "'")
        .replace("&quot;", "\"")
        .replace("&amp;", "&");
    text.lines().map(str::trim).filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n")
}

pub fn command(page: &str) -> String {
    words(between(page, "<code id=\"command\" tabindex=\"0\">", "</code>"))
}

#[test]
fn every_change_and_notice_is_listed_and_marked() {
    let mut floor = edited();
    floor.erase("tri-A2-lower").drag("C1", [5.0, 5.0]).pull("Store", "S3", [300.0, 0.0]);
    let page = page(&floor.svg(), "--skip 4");
    let marks: Vec<_> = (page.split("<a class=\"mark ").skip(1))
        .map(|mark| {
            let [kind, id, place] =
                ["", "id=\"", "style=\""].map(|start| between(mark, start, "\""));
            format!("{id}: {kind} at {place}")
        })
        .collect();
    let parts = [
        words(between(&page, "<div id=\"summary\">", "<h2")),
        marks.join("\n"),
        words(between(&page, "aria-label=\"Legend\">", "</ul>")),
        words(between(&page, "<div id=\"changes\">", "<ul class=\"keys")),
        command(&page),
    ];
    snapshot!("review_page", parts.join("\n\n"));
}

#[test]
fn the_new_outlines_are_those_that_apply_writes() {
    let (floor, page) = (edited(), page(&edited().svg(), ""));
    let after = floor.plan().apply(&floor.snapshot()).unwrap().to_svg();
    let outlines: Vec<_> =
        page.split("class=\"now\" ").skip(1).map(|rest| between(rest, "", "/>")).collect();
    assert_eq!(
        outlines.len(),
        10,
        "6 triangles and 2 zones on the points that change, and 2 new polygons"
    );
    for points in outlines {
        assert!(after.contains(points), "{points}");
    }
}

#[test]
fn names_stay_text_and_nothing_of_the_drawing_is_markup() {
    let mut floor = edited();
    let name = "</script><img onerror=alert(1)>{{ 7*7 }}\u{1b}[2J\u{202e}";
    floor.manifest["mapPoints"][id("B2")]["name"] = name.into();
    floor.manifest["location"]["id"] = "</title><b>".into();
    floor.draw("zones", Some("\"><iframe>"), Some("<u>-zones"), &["A2", "A3", "B3", "C3"].map(at));
    let svg = floor
        .svg()
        .replace('\u{202e}', "\\u202e")
        .replace("<g id=\"notes\">", "<script>steal()</script><g>");
    let page = page(&svg, "");
    for markup in ["<img onerror", "<iframe", "<u>", "</title><b>", "steal", "\u{1b}", "\u{202e}"] {
        assert!(!page.contains(markup), "{markup}");
    }
    assert!(page.contains(r"&lt;img onerror=alert(1)&gt;{{ 7*7 }}\u{1b}[2J\u{202e}"));
}

#[test]
fn only_an_image_beside_the_drawing_is_embedded() {
    let (sandbox, png) = (Sandbox::new(), std::fs::read(fixture("demo/floor.png")).unwrap());
    sandbox
        .write("outside.png", &png)
        .write("work/art/the floor.png", &png)
        .write("work/secret.txt", "secret");
    let embedded =
        format!("data:image/png;base64,{}", base64_simd::STANDARD.encode_to_string(&png));
    for (href, is_shown) in [
        (&embedded[..], true),
        ("art/the%20floor.png", true),
        ("../outside.png", false),
        ("secret.txt", false),
        ("https://example.invalid/floor.png", false),
        ("data:image/svg+xml;base64,PHN2Zy8+", false),
    ] {
        let image =
            format!(r#"<image id="map-background" width="1000" height="800" href="{href}"/>"#);
        let layer = r#"<g id="triangles">"#;
        sandbox.write("work/e.svg", edited().svg().replace(layer, &format!("{image}{layer}")));
        sandbox.run("plan work/e.svg --html r.html").exits(0);
        let page = sandbox.text("r.html");
        assert_eq!(page.matches(" src=").count(), usize::from(is_shown), "{href}");
        assert_eq!(
            [page.contains(&embedded), !page.contains("floor plan is not shown")],
            [is_shown; 2],
            "{href}"
        );
    }
}

#[test]
#[cfg(unix)]
fn the_command_repeats_the_options_and_is_quoted() {
    let (sandbox, floor) = (Sandbox::new(), edited());
    let commands = [
        ("e.svg", "--threshold 1cm --snap 20px --sync-deletions --strict --only 2"),
        ("e.svg", "--state=-s.json --prefer state"),
        ("e.svg", "--state=-s.json --threshold 1cm -o plan.json --skip 1"),
        ("it's $HOME.svg", ""),
        ("-\u{1b}.svg", ""),
    ];
    let commands = commands.map(|(file, options)| {
        sandbox.write(file, floor.svg()).write("-s.json", floor.state().to_string());
        sandbox
            .run_with(&format!("plan --html r.html {options} --"), |run| _ = run.arg(file))
            .exits(0);
        command(&sandbox.text("r.html"))
    });
    snapshot!("review_commands", commands.join("\n"));
}

#[test]
fn odd_floors_have_a_frame_and_a_scale_bar() {
    let mut unscaled = edited();
    unscaled.manifest["location"] = json!({"id": "annex", "mapDimensions": [1000, 800]});
    let (mut empty, mut flung) = (Floor::new(), Floor::new());
    (empty.manifest["triangles"], empty.manifest["zones"], empty.shapes) =
        (json!({}), json!({}), Vec::new());
    flung.draw("triangles", None, None, &[at("C2"), at("C3"), near("C3", [9e8, 0.0])]);
    let framed =
        [(unscaled, "--threshold 20px"), (empty, ""), (flung, "")].map(|(floor, options)| {
            let page = page(&floor.svg(), options);
            let bar = words(&format!("<{}", between(&page, "id=\"sheet-scale\"", "</div>")));
            format!("{}: {bar}", between(&page, "viewBox=\"", "\""))
        });
    assert_eq!(
        framed,
        ["123 163 814 474: 100 px", "-50 -50 1100 900: 5 m", "165 165 770 470: 2 m"]
    );
}

#[test]
fn a_notice_quotes_names_without_backticks() {
    let svg = edited().svg();
    let stray = r#"<g id="triangles"><text>Lamp</text>"#;
    let svg = svg.replace(r#"<g id="triangles">"#, stray);
    assert!(crate::floor::plan(svg.clone()).to_string().contains("`Lamp`"));
    let notices = words(between(&page(&svg, ""), "<div id=\"notices\">", "</ul>"));
    assert!(notices.contains("“Lamp”") && !notices.contains('`'), "{notices}");
}

#[test]
fn a_page_needs_the_state_of_its_own_floor() {
    let mut other = Floor::new();
    other.manifest["location"]["id"] = "attic".into();
    let error = edited().plan().to_html(&other.snapshot(), &Artwork::default(), "").unwrap_err();
    assert!(error.reason().contains("`attic`"), "{error}");
}
