//! `--skip` and `--only`.

use tapdiff::Selection;

use crate::floor::{Floor, at, codes, edited, near};
use crate::snapshot;
use crate::support::Sandbox;

fn kept(floor: &Floor, selection: Selection) -> Vec<usize> {
    floor
        .plan()
        .select(&selection, &floor.snapshot())
        .unwrap()
        .changes()
        .iter()
        .map(tapdiff::Change::number)
        .collect()
}

#[test]
fn changes_are_chosen_by_number_range_name_or_id_and_keep_their_numbers() {
    let (floor, all) = (edited(), Selection::default);
    assert_eq!(kept(&floor, all().skip("1,3")), [2, 4]);
    assert_eq!(kept(&floor, all().only("2-4").skip("3")), [2, 4]);
    assert_eq!(kept(&floor, all().only("pillar").only("store-01")), [1, 3]);
    assert_eq!(kept(&floor, all().only("000000a1, 4")), [2, 4]);
    assert_eq!(kept(&floor, all().skip("Hall")), [3, 4], "every change to the zone");
}

#[test]
fn a_name_may_hold_a_comma() {
    let mut floor = edited();
    floor.draw("zones", Some("Maps, Charts"), None, &["A2", "A3", "B3", "C3"].map(at));
    assert_eq!(kept(&floor, Selection::default().only("Maps, Charts")).len(), 1);
}

#[test]
fn a_change_that_needs_a_skipped_one_is_skipped_and_reported() {
    let mut floor = Floor::new();
    floor
        .drag("C3", [0.0, 60.0])
        .pull("Café & Bar", "C1", [50.0, 0.0])
        .erase("Hall")
        .drag("A1", [-40.0, 0.0]);
    floor.draw(
        "triangles",
        Some("tri-porch"),
        None,
        &[near("C1", [50.0, 0.0]), near("C3", [0.0, 60.0]), [750.0, 500.0]],
    );
    let sandbox = Sandbox::new();
    snapshot!(
        "needs_skipped",
        sandbox.write("e.svg", floor.svg()).run("plan e.svg --sync-deletions --skip 3,5")
    );
}

#[test]
fn the_checks_run_on_what_is_selected() {
    let mut floor = Floor::new();
    floor.pull("tri-A2-upper", "B3", [-200.0, 0.0]).pull("tri-A2-lower", "A2", [200.0, 0.0]).pull(
        "Store",
        "S1",
        [150.0, 50.0],
    );
    assert_eq!(codes(&floor.plan()), ["self-intersecting"]);
    assert_eq!(
        codes(
            &floor
                .plan()
                .select(&Selection::default().skip("Store,tri-A2-upper"), &floor.snapshot())
                .unwrap()
        ),
        ["overlap"]
    );
}

#[test]
fn a_selector_that_matches_nothing_is_refused() {
    snapshot!(
        "unknown_selector",
        ["--skip 9", "--only Attic", "--only 3-1"]
            .map(|option| crate::refusals::refusal(edited().svg(), option))
            .concat()
    );
}
