//! What must hold for any edits, on any floor.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};
use tapdiff::{Distance, Drawing, Gate, Op, Options, Plan, Selection};

use crate::floor::{At, Floor, codes, map, plan_with, value};
use crate::merge::merge;

#[derive(Clone, Debug)]
enum Gesture {
    Drag(Index, At),
    Pull(Index, Index, At),
    Snap(Index, Index, Index),
    Slide(Index, At),
    Copy(Index, At),
    Draw(Index, Index, At),
    Erase(Index),
    Rename(Index),
    Regroup(Index),
}

/// Never a round number, so that no two ways of reading an edit tie.
fn offset() -> impl Strategy<Value = At> {
    [-900..900, -900..900].prop_map(|tenths: [i32; 2]| {
        [f64::from(tenths[0]) / 10.0 + 0.03, f64::from(tenths[1]) / 10.0 + 0.01]
    })
}

fn gesture() -> impl Strategy<Value = Gesture> {
    let index = any::<Index>;
    prop_oneof![
        3 => (index(), offset()).prop_map(|(vertex, by)| Gesture::Drag(vertex, by)),
        3 => (index(), index(), offset()).prop_map(|(shape, corner, by)| Gesture::Pull(shape, corner, by)),
        1 => (index(), index(), index()).prop_map(|(shape, corner, onto)| Gesture::Snap(shape, corner, onto)),
        1 => (index(), offset()).prop_map(|(shape, by)| Gesture::Slide(shape, by)),
        1 => (index(), offset()).prop_map(|(shape, by)| Gesture::Copy(shape, by)),
        2 => (index(), index(), offset()).prop_map(|(a, b, by)| Gesture::Draw(a, b, by)),
        1 => index().prop_map(Gesture::Erase),
        1 => index().prop_map(Gesture::Rename),
        1 => index().prop_map(Gesture::Regroup),
    ]
}

/// The test floor with its points jostled, so that no two cells are alike.
fn floor() -> impl Strategy<Value = Floor> {
    prop::collection::vec([-300..300, -300..300], 14).prop_map(|jostles: Vec<[i32; 2]>| {
        let mut floor = Floor::new();
        for (point, [dx, dy]) in
            floor.manifest["mapPoints"].as_object_mut().unwrap().values_mut().zip(jostles)
        {
            let was: At = serde_json::from_value(point["position"].clone()).unwrap();
            let now = [was[0] + f64::from(dx) / 16.0, was[1] + f64::from(dy) / 16.0];
            point["position"] = json!(now);
            floor
                .shapes
                .iter_mut()
                .flat_map(|shape| &mut shape.ring)
                .filter(|vertex| **vertex == was)
                .for_each(|vertex| *vertex = now);
        }
        floor
    })
}

fn edited_floor() -> impl Strategy<Value = Floor> {
    (floor(), prop::collection::vec(gesture(), 1..7)).prop_map(|(mut floor, gestures)| {
        gestures.into_iter().for_each(|gesture| make(gesture, &mut floor));
        floor
    })
}

fn make(gesture: Gesture, floor: &mut Floor) {
    let vertices: Vec<At> = floor.shapes.iter().flat_map(|shape| shape.ring.clone()).collect();
    let shifted = |[x, y]: At, [dx, dy]: At| [x + dx, y + dy];
    let shapes = &mut floor.shapes;
    match gesture {
        Gesture::Drag(vertex, by) => {
            let dragged = shapes
                .iter_mut()
                .flat_map(|shape| &mut shape.ring)
                .filter(|at| *at == vertex.get(&vertices));
            dragged.for_each(|at| *at = shifted(*at, by));
        }
        Gesture::Pull(shape, corner, by) => {
            let at = corner.get_mut(&mut shape.get_mut(shapes).ring);
            *at = shifted(*at, by);
        }
        Gesture::Snap(shape, corner, onto) => {
            *corner.get_mut(&mut shape.get_mut(shapes).ring) = *onto.get(&vertices)
        }
        Gesture::Slide(shape, by) => {
            shape.get_mut(shapes).ring.iter_mut().for_each(|at| *at = shifted(*at, by))
        }
        Gesture::Copy(shape, by) => {
            let mut copy = shape.get(shapes).clone();
            copy.ring.iter_mut().for_each(|at| *at = shifted(*at, by));
            shapes.push(copy);
        }
        Gesture::Draw(a, b, by) => {
            _ = floor.draw(
                "triangles",
                None,
                None,
                &[*a.get(&vertices), *b.get(&vertices), shifted([700.0, 650.0], by)],
            )
        }
        Gesture::Erase(shape) => _ = shapes.remove(shape.index(shapes.len())),
        Gesture::Rename(shape) => shape.get_mut(shapes).name = Some("Attic".into()),
        Gesture::Regroup(shape) => shape.get_mut(shapes).group = Some("upper-zones".into()),
    }
}

fn plan(floor: &Floor) -> Plan {
    floor.plan_with(|options| options.sync_deletions = true)
}

fn assert_whole(state: &Value) {
    // Reading it back refuses any reference that dangles.
    let map = map(state);
    for (id, point) in state["mapPoints"].as_object().unwrap() {
        let triangles = map.polygons().filter(|(key, polygon)| {
            key.kind() == tapdiff::PolygonKind::Triangle
                && polygon.points().contains(&id.as_str().into())
        });
        let mut expected: Vec<_> =
            triangles.map(|(key, _)| state["triangles"][key.key()]["id"].to_string()).collect();
        let mut listed: Vec<_> = point["triangleMemberships"]
            .as_array()
            .into_iter()
            .flatten()
            .map(Value::to_string)
            .collect();
        expected.sort();
        listed.sort();
        assert_eq!(listed, expected, "memberships of {id}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Default::default() })]

    #[test]
    fn an_export_plans_as_unchanged(floor in floor()) {
        let plan = plan_with(floor.snapshot().to_svg(), |options| options.threshold = Distance::Pixels(0.0));
        prop_assert_eq!((plan.changes().len(), codes(&plan)), (0, vec![]));
    }

    #[test]
    fn after_apply_and_export_nothing_is_left_to_change(floor in edited_floor()) {
        let after = plan(&floor).apply_with(&floor.snapshot(), Gate::Force).unwrap();
        let again = plan_with(after.to_svg(), |options| (options.threshold, options.sync_deletions) = (Distance::Pixels(1.0), true));
        prop_assert!(again.changes().is_empty(), "{}", again);
    }

    #[test]
    fn applying_twice_changes_nothing_more(floor in edited_floor()) {
        let once = merge(&floor, &floor.state(), None).apply_with(&map(&floor.state()), Gate::Force).unwrap();
        let again = merge(&floor, &value(&once), None);
        prop_assert!(again.changes().is_empty(), "{}", again);
    }

    #[test]
    fn the_order_of_shapes_and_of_vertices_does_not_matter(floor in edited_floor(), turns in prop::collection::vec(any::<(u16, Index, bool)>(), 20)) {
        let mut shuffled: Vec<_> = floor.shapes.iter().cloned().zip(turns).collect();
        shuffled.sort_by_key(|(_, (rank, ..))| *rank);
        let shapes = shuffled.into_iter().map(|(mut shape, (_, start, reversed))| {
            let start = start.index(shape.ring.len());
            shape.ring.rotate_left(start);
            if reversed {
                shape.ring.reverse();
            }
            shape
        });
        prop_assert_eq!(plan(&Floor { shapes: shapes.collect(), ..floor.clone() }).to_json(), plan(&floor).to_json());
    }

    #[test]
    fn any_selection_leaves_a_whole_map_and_touches_no_other_point(floor in edited_floor(), skips in any::<u32>()) {
        let (before, plan) = (map(&floor.state()), Plan::from_json(&plan(&floor).to_json()).unwrap());
        let skipped = plan.changes().iter().map(tapdiff::Change::number).filter(|number| skips >> (number % 32) & 1 == 1);
        let selection = skipped.fold(Selection::default(), |selection, number| selection.skip(number.to_string()));
        let plan = plan.select(&selection, &before).unwrap();
        let after = value(&plan.apply_with(&before, Gate::Force).unwrap());
        assert_whole(&after);

        let moved: Vec<_> = plan.changes().iter().filter(|change| change.op() == Op::Move).filter_map(|change| change.point()).collect();
        for (id, was) in value(&before)["mapPoints"].as_object().unwrap() {
            let mut now = after["mapPoints"][id].clone();
            prop_assert!(now["roles"].as_array().unwrap().starts_with(was["roles"].as_array().unwrap()));
            (now["roles"], now["triangleMemberships"]) = (was["roles"].clone(), was["triangleMemberships"].clone());
            prop_assert_eq!(now == *was, !moved.contains(&&id.as_str().into()), "{}", id);
        }
    }

    #[test]
    fn no_damage_to_a_drawing_causes_a_panic(damage in damage()) {
        let mut svg = include_str!("../../fixtures/editors/every-element.svg").replace("MANIFEST", &Floor::new().manifest.to_string().replace('&', "&amp;")).into_bytes();
        prop_assert!(survives(svg.clone()).is_some(), "the undamaged drawing is read");
        damage.iter().for_each(|damage| damage.spoil(&mut svg));
        survives(svg);
    }

    #[test]
    fn no_damage_to_a_saved_plan_or_a_state_causes_a_panic(floor in edited_floor(), damage in damage()) {
        let [mut plan, mut state] = [plan(&floor).to_json(), floor.state().to_string()].map(String::into_bytes);
        damage.iter().for_each(|damage| damage.spoil(if damage.at.index(2) == 0 { &mut plan } else { &mut state }));
        if let (Ok(plan), Ok(state)) = (Plan::from_json(&String::from_utf8_lossy(&plan)), tapdiff::Map::from_json(&String::from_utf8_lossy(&state))) {
            prop_assert!(plan.to_string().contains("Plan: "));
            prop_assert_eq!(plan.to_html(&state, &Default::default(), "").is_ok(), plan.location() == state.location());
            prop_assert!(plan.apply_with(&state, Gate::Force).is_ok_and(|after| tapdiff::Map::from_json(&after.to_json()).is_ok()) || plan.apply(&state).is_err());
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
