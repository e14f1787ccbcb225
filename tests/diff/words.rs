//! The review speaks the designer's language.

use serde_json::json;

use crate::floor::{Floor, at, edited, id, near};
use crate::review::{between, words};
use crate::support::Sandbox;

/// The floor, with a triangle that has no name, as most of the app's have none.
fn floor() -> Floor {
    let mut floor = Floor::new();
    floor.triangle("tri-0AB34C11", ["A2", "A3", "X1"]);
    floor
}

fn review(floor: &Floor, state: &Floor, options: &str) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("e.svg", floor.svg()).write("s.json", state.state().to_string());
    sandbox.run(&format!("plan e.svg --state s.json --html r.html {options}"));
    sandbox.text("r.html")
}

/// Reviews with every kind of change that a drawing gives, and with slips and conflicts.
fn reviews() -> Vec<String> {
    let mut slips = floor();
    slips.erase("tri-0AB34C11").drag("C1", [5.0, 5.0]).drag("B3", [0.0, 60.0]);
    slips.pull("Store", "S3", [300.0, 0.0]).pull("tri-B2-upper", "C3", [-60.0, 0.0]);
    slips.rename("Hall", Some("Foyer")).regroup("Café & Bar", Some("food-zones"));
    slips.draw("zones", Some("Nook"), None, &[at("A1"), near("A1", [-90.0, 0.0]), at("A2")]);

    let mut cleared = floor();
    cleared.erase("Store").erase("tri-0AB34C11").copy("tri-A1-upper", "spare", [0.0, -190.0]);

    let mut moved_on = floor();
    moved_on.manifest["mapPoints"][id("B3")]["position"] = json!(near("B3", [70.0, 0.0]));
    moved_on.manifest["mapPoints"][id("A3")]["position"] = json!(near("A3", [-70.0, 0.0]));
    moved_on.manifest["zones"]["hall"]["displayName"] = "Atrium".into();
    moved_on.manifest["zones"].as_object_mut().unwrap().remove("store");
    moved_on.manifest["tapResolver"]["exportedAt"] = "2026-01-01T10:00:00Z".into();

    vec![
        review(&edited(), &Floor::new(), ""),
        review(&slips, &floor(), ""),
        review(&slips, &floor(), "--sync-deletions"),
        review(&cleared, &floor(), "--sync-deletions"),
        review(&slips, &moved_on, ""),
        review(&slips, &moved_on, "--prefer state"),
        review(&floor(), &moved_on, ""),
    ]
}

/// The page without its styles, its scripts, and the flags that it quotes.
fn prose(page: &str) -> String {
    let mut markup = page.to_owned();
    for tag in ["style", "script"] {
        while let Some((before, rest)) = markup.split_once(&format!("<{tag}")) {
            markup = format!("{before}{}", rest.split_once(&format!("</{tag}>")).unwrap().1);
        }
    }
    words(&markup).replace("--state", "").replace("--prefer state", "")
}

fn titles(page: &str) -> Vec<String> {
    let rows = between(page, "<div id=\"changes\">", "<div id=\"notices\"").split("<bdi>").skip(1);
    rows.map(|rest| words(between(rest, "", "</bdi>"))).collect()
}

fn has_an_id(text: &str) -> bool {
    text.split(|letter: char| !letter.is_ascii_hexdigit()).any(|digits| digits.len() >= 8)
}

#[test]
fn a_review_has_none_of_the_programs_words_and_no_id_in_a_title() {
    for page in reviews() {
        for line in prose(&page).to_lowercase().lines() {
            let is_ours = |word| ["polygon", "polygons", "state", "snapshot"].contains(&word);
            assert!(!line.split(|letter: char| !letter.is_alphabetic()).any(is_ours), "{line}");
        }
        if page.contains("class=\"row change") {
            let titles = titles(&page);
            assert!(!titles.is_empty() && !titles.iter().any(|it| has_an_id(it)), "{titles:?}");
        }
    }
}

#[test]
fn a_triangle_with_no_name_is_known_by_its_place_and_keeps_its_key_for_the_search() {
    let mut erased = floor();
    erased.erase("tri-0AB34C11");
    let page = review(&erased, &floor(), "--sync-deletions");
    assert_eq!(titles(&page)[0], "a triangle near Café & Bar");
    assert!(page.contains("<span class=\"pixels\">tri-0AB34C11</span>"));

    let printed = erased.plan_with(|options| options.sync_deletions = true).to_string();
    assert!(printed.contains("a triangle near Café & Bar (tri-0AB34C11)"), "{printed}");
    assert_eq!(
        erased.plan().notices()[0].message(),
        "A triangle near Café & Bar (tri-0AB34C11) is not in the drawing and stays."
    );
}

#[test]
fn a_users_own_words_stay() {
    let mut floor = Floor::new();
    floor.rename("Hall", Some("State Room"));
    assert!(prose(&review(&floor, &Floor::new(), "")).contains("→ State Room"));
}
