//! What must hold for any edits, on any floor, however they get in each other's way.

use proptest::prelude::*;
use proptest::sample::Index;
use serde_json::{Value, json};
use tapdiff::{Distance, Drawing, Gate, Map, Op, Plan, Selection};

use crate::floor::{At, Floor, Shape, changes, codes, map, plan_with, value};
use crate::merge::merge;
use crate::support::seeded;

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
        3 => (index(), index(), offset()).prop_map(|(a, b, by)| Gesture::Pull(a, b, by)),
        1 => (index(), index(), index()).prop_map(|(a, b, onto)| Gesture::Snap(a, b, onto)),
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

pub fn edited_floor() -> impl Strategy<Value = Floor> {
    (floor(), prop::collection::vec(gesture(), 1..7)).prop_map(|(mut floor, gestures)| {
        for gesture in gestures {
            make(gesture, &mut floor);
        }
        floor
    })
}

/// Gestures that all fall on the two zones which share a wall, and on their copies, with offsets
/// around the threshold: each drags, snaps onto or copies what another has just edited.
fn floor_with_piled_edits() -> impl Strategy<Value = Floor> {
    (floor(), prop::collection::vec((gesture(), 1..5), 3..9)).prop_map(|(mut floor, gestures)| {
        let is_near = |shape: &Shape| shape.layer == "zones" && shape.group.is_some();
        let others: Vec<_> = floor.shapes.extract_if(.., |shape| !is_near(shape)).collect();
        for (mut gesture, divisor) in gestures {
            if let Gesture::Drag(_, by) | Gesture::Pull(.., by) | Gesture::Slide(_, by) =
                &mut gesture
            {
                *by = by.map(|length| length / f64::from(divisor));
            }
            if floor.shapes.len() > 1 || !matches!(gesture, Gesture::Erase(_)) {
                make(gesture, &mut floor);
            }
        }
        floor.shapes.extend(others);
        floor
    })
}

fn any_edited_floor() -> impl Strategy<Value = Floor> {
    prop_oneof![edited_floor(), floor_with_piled_edits()]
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

pub fn plan(floor: &Floor) -> Plan {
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

fn is_accounted_for(plan: &Plan) -> bool {
    !codes(plan).iter().any(|code| code.starts_with("unaccounted"))
}

fn forced(floor: &Floor) -> Map {
    plan(floor).apply_with(&floor.snapshot(), Gate::Force).unwrap()
}

fn rings(map: &Map) -> Vec<Vec<At>> {
    let state = value(map);
    let position = |id: &tapdiff::PointId| {
        serde_json::from_value(state["mapPoints"][id.as_str()]["position"].clone()).unwrap()
    };
    map.polygons().map(|(_, polygon)| polygon.points().iter().map(position).collect()).collect()
}

/// Whether each corner of either ring is within `limit` of a corner of the other.
fn covers(a: &[At], b: &[At], limit: f64) -> bool {
    let is_near =
        |[x, y]: &At, ring: &[At]| ring.iter().any(|[u, v]| (x - u).hypot(y - v) <= limit);
    a.iter().all(|at| is_near(at, b)) && b.iter().all(|at| is_near(at, a))
}

/// A shape with two vertices on one spot is skipped, and a notice says so.
fn is_whole(ring: &[At]) -> bool {
    (1..ring.len()).all(|corner| !ring[..corner].contains(&ring[corner]))
}

fn shuffled(floor: &Floor, turns: Vec<(u16, Index, bool)>) -> Floor {
    let mut ranked: Vec<_> = floor.shapes.iter().cloned().zip(turns).collect();
    ranked.sort_by_key(|(_, (rank, ..))| *rank);
    let shapes = ranked.into_iter().map(|(mut shape, (_, start, reversed))| {
        let start = start.index(shape.ring.len());
        shape.ring.rotate_left(start);
        if reversed {
            shape.ring.reverse();
        }
        shape
    });
    Floor { shapes: shapes.collect(), ..floor.clone() }
}

fn assert_selection_is_sound(floor: &Floor, skips: u32) {
    let (before, plan) = (map(&floor.state()), Plan::from_json(&plan(floor).to_json()).unwrap());
    let numbers = plan.changes().iter().map(tapdiff::Change::number);
    let skipped = numbers.filter(|number| skips >> (number % 32) & 1 == 1);
    let selection = skipped.fold(Selection::default(), |all, number| all.skip(number.to_string()));
    let plan = plan.select(&selection, &before).unwrap();
    let after = value(&plan.apply_with(&before, Gate::Force).unwrap());
    assert_whole(&after);

    let moves = plan.changes().iter().filter(|change| change.op() == Op::Move);
    let moved: Vec<_> = moves.filter_map(|change| change.point()).collect();
    for (id, was) in value(&before)["mapPoints"].as_object().unwrap() {
        let mut now = after["mapPoints"][id].clone();
        assert!(now["roles"].as_array().unwrap().starts_with(was["roles"].as_array().unwrap()));
        for key in ["roles", "triangleMemberships"] {
            now[key] = was[key].clone();
        }
        assert_eq!(now == *was, !moved.contains(&&id.as_str().into()), "{id}");
    }
}

proptest! {
    #![proptest_config(seeded(2, 256))]

    #[test]
    fn an_export_plans_as_unchanged(floor in floor()) {
        let exactly = |options: &mut tapdiff::Options| options.threshold = Distance::Pixels(0.0);
        let plan = plan_with(floor.snapshot().to_svg(), exactly);
        prop_assert_eq!((plan.changes().len(), codes(&plan)), (0, vec![]));
    }

    #[test]
    fn the_result_is_what_was_drawn(floor in any_edited_floor()) {
        let (plan, result) = (plan(&floor), rings(&forced(&floor)));
        prop_assert!(is_accounted_for(&plan), "{}", plan);
        for shape in floor.shapes.iter().filter(|shape| is_whole(&shape.ring)) {
            let has_arrived = result.iter().any(|ring| covers(ring, &shape.ring, 21.0));
            prop_assert!(has_arrived, "{:?}\n{}", shape, plan);
        }
        if floor.shapes.iter().all(|shape| is_whole(&shape.ring)) {
            let drawn = || floor.shapes.iter().map(|shape| &shape.ring);
            let is_drawn = |ring: &Vec<At>| drawn().any(|drawn| covers(ring, drawn, 21.0));
            prop_assert!(result.iter().all(is_drawn), "{}", plan);
        }
    }

    #[test]
    fn a_polygon_that_is_still_drawn_keeps_its_points_on_their_places(floor in any_edited_floor()) {
        let (before, after) = (floor.snapshot(), value(&forced(&floor)));
        for ((_, polygon), ring) in before.polygons().zip(rings(&before)) {
            if floor.shapes.iter().any(|shape| covers(&ring, &shape.ring, 0.0)) {
                for (id, was) in polygon.points().iter().zip(ring) {
                    let now = after["mapPoints"][id.as_str()]["position"].clone();
                    let now: At = serde_json::from_value(now).unwrap();
                    prop_assert_eq!(now, was, "{}", plan(&floor));
                }
            }
        }
    }

    #[test]
    fn after_apply_and_export_nothing_is_left_to_change(floor in edited_floor()) {
        let again = plan_with(forced(&floor).to_svg(), |options| {
            (options.threshold, options.sync_deletions) = (Distance::Pixels(1.0), true);
        });
        prop_assert!(again.changes().is_empty(), "{}", again);
    }

    #[test]
    fn applying_twice_changes_nothing_more(floor in any_edited_floor()) {
        let state = floor.state();
        let once = merge(&floor, &state, None).apply_with(&map(&state), Gate::Force).unwrap();
        let again = merge(&floor, &value(&once), None);
        prop_assert!(again.changes().is_empty() && is_accounted_for(&again), "{}", again);
    }

    #[test]
    fn every_choice_on_offer_gives_a_plan_that_is_accounted_for_and_applies_once(floor in any_edited_floor()) {
        let (offering, before) = (floor.plan(), map(&floor.state()));
        for choice in offering.choices() {
            let plan = floor.plan_with(|options| options.choices = vec![choice.id().into()]);
            let taken: Vec<_> = plan.choices().iter().filter(|it| it.is_taken()).collect();
            prop_assert!(taken.len() == 1 && taken[0].id() == choice.id(), "{}", plan);
            prop_assert!(is_accounted_for(&plan), "{}", plan);
            prop_assert_ne!(changes(&plan), changes(&offering), "{} does nothing", choice.id());
            let after = plan.apply_with(&before, Gate::Force).unwrap();
            assert_whole(&value(&after));
            // These change the points alone, so the state tells the next round what was chosen.
            let kinds = ["move:", "keep:", "nudge:", "join:"];
            if plan.apply(&before).is_ok() && kinds.iter().any(|it| choice.id().starts_with(it)) {
                let drawing = Drawing::from_bytes(floor.svg()).unwrap();
                let again = tapdiff::diff_against(&floor.snapshot(), &drawing, &after, &Default::default());
                let again = again.unwrap();
                prop_assert!(again.changes().is_empty() && is_accounted_for(&again), "{}{}", plan, again);
            }
        }
    }

    #[test]
    fn the_order_of_shapes_and_of_vertices_does_not_matter(
        floor in any_edited_floor(),
        turns in prop::collection::vec(any::<(u16, Index, bool)>(), 20),
    ) {
        prop_assert_eq!(plan(&shuffled(&floor, turns)).to_json(), plan(&floor).to_json());
    }

    #[test]
    fn any_selection_leaves_a_whole_map_and_touches_no_other_point(
        floor in edited_floor(),
        skips in any::<u32>(),
    ) {
        assert_selection_is_sound(&floor, skips);
    }
}
