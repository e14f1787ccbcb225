//! How a project that keeps its floors in version control tests its own SVG edits.
//!
//! With `tapdiff = { …, default-features = false }` and `insta` among its dev-dependencies, it
//! can copy the tests below. A plan is the same on every run and through every editor, so the
//! snapshot changes only when the edits do, and the reviewer reads them in metres.
//!
//! `cargo test --example snapshot_test` runs them here.

use tapdiff::{Drawing, Options, Plan};

fn plan(svg: &str) -> tapdiff::Result<Plan> {
    let drawing = Drawing::open(svg)?;
    tapdiff::diff(drawing.snapshot()?, &drawing, &Options::default())
}

const FLOOR: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/demo/edited.svg");

fn main() -> tapdiff::Result<()> {
    print!("{}", plan(FLOOR)?);
    Ok(())
}

#[test]
fn the_edits_are_those_that_were_agreed() -> tapdiff::Result<()> {
    // `insta::assert_snapshot!(plan)` would hold the whole text. This holds what it costs.
    let plan = plan(FLOOR)?.to_string();
    insta::assert_snapshot!(&plan[plan.rfind("Plan:").unwrap_or(0)..], @r"
    Plan: 1 move, 1 split, 1 new zone, 2 new triangles, 1 rename.
    1 point loses its calibration: North Pillar.
    ");
    Ok(())
}

#[test]
fn the_drawing_has_no_warnings() -> tapdiff::Result<()> {
    let plan = plan(FLOOR)?;
    assert!(plan.notices().iter().all(|notice| notice.level() == tapdiff::Level::Info), "{plan}");
    Ok(())
}
