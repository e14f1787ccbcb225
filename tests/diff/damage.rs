//! Damaged files are refused or read whole, and never cause a panic.

use proptest::prelude::*;
use proptest::sample::Index;
use tapdiff::{Drawing, ErrorKind, Gate, Map, Options, Plan};

use crate::floor::Floor;
use crate::properties::{edited_floor, plan};
use crate::support::seeded;

proptest! {
    #![proptest_config(seeded(2, 128))]

    #[test]
    fn a_damaged_drawing(damage in damage()) {
        let manifest = Floor::new().manifest.to_string().replace('&', "&amp;");
        let svg = include_str!("../../fixtures/editors/every-element.svg");
        let mut svg = svg.replace("MANIFEST", &manifest).into_bytes();
        prop_assert!(survives(svg.clone()).is_some(), "the undamaged drawing is read");
        for damage in damage {
            damage.spoil(&mut svg);
        }
        survives(svg);
    }

    #[test]
    fn a_damaged_plan_or_state(floor in edited_floor(), damage in damage()) {
        let mut files = [plan(&floor).to_json(), floor.state().to_string()].map(String::into_bytes);
        prop_assert!(applies(&files), "the undamaged plan applies");
        for damage in damage {
            damage.spoil(&mut files[damage.at.index(2)]);
        }
        applies(&files);
    }
}

/// Whether a saved plan applies to a state. If it does, the result must be a whole map.
fn applies([plan, state]: &[Vec<u8>; 2]) -> bool {
    let [plan, state] = [plan, state].map(|bytes| String::from_utf8_lossy(bytes));
    let (Ok(plan), Ok(state)) = (Plan::from_json(&plan), Map::from_json(&state)) else {
        return false;
    };
    assert!(plan.to_string().contains("Plan: "));
    let is_same_floor = plan.location() == state.location();
    assert_eq!(plan.to_html(&state, &Default::default(), "").is_ok(), is_same_floor);
    match plan.apply_with(&state, Gate::Force) {
        Ok(after) => Map::from_json(&after.to_json()).map(|_| true).unwrap(),
        Err(error) => {
            // The plan has no conflict, so nothing blocks it once it is forced.
            assert_ne!(error.kind(), ErrorKind::Blocked, "{error}");
            assert_eq!(error.kind() == ErrorKind::Usage, !is_same_floor, "{error}");
            false
        }
    }
}

#[derive(Clone, Debug)]
struct Damage {
    at: Index,
    on_a_digit: bool,
    cut: usize,
    insert: &'static str,
}

fn damage() -> impl Strategy<Value = Vec<Damage>> {
    const INSERTS: &[&str] = &[
        "",
        "0",
        "9",
        "-",
        "e308",
        "e-320",
        "999999999",
        ".",
        " ",
        "NaN",
        "é",
        "\u{0}",
        "\"",
        "<",
        "&",
        "_x",
        "z",
        "%",
        "</g>",
        "{",
        "“",
    ];
    let one = (any::<Index>(), prop::bool::weighted(0.8), 0..3usize, prop::sample::select(INSERTS));
    prop::collection::vec(
        one.prop_map(|(at, on_a_digit, cut, insert)| Damage { at, on_a_digit, cut, insert }),
        1..4,
    )
}

impl Damage {
    /// Damage to numbers mostly gets past the parsers, and so reaches the geometry.
    fn spoil(&self, bytes: &mut Vec<u8>) {
        let places: Vec<_> =
            (0..bytes.len()).filter(|&at| !self.on_a_digit || bytes[at].is_ascii_digit()).collect();
        let start = self.at.get(&places) + 1;
        bytes.splice(start..bytes.len().min(start + self.cut), self.insert.bytes());
    }
}

/// Takes a drawing all the way. Whatever is applied must export as a drawing that can be read.
fn survives(svg: Vec<u8>) -> Option<()> {
    let drawing = Drawing::from_bytes(svg).ok()?;
    let plan = tapdiff::diff(drawing.snapshot().ok()?, &drawing, &Options::default()).ok()?;
    assert_eq!(Plan::from_json(&plan.to_json()).unwrap().to_string(), plan.to_string());
    plan.to_html(drawing.snapshot().ok()?, drawing.artwork(), "").unwrap();
    let after = plan.apply_with(drawing.snapshot().ok()?, Gate::Force).unwrap();
    Drawing::from_bytes(after.to_svg()).unwrap().snapshot().map(drop).unwrap();
    Some(())
}
