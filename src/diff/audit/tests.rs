//! The audit is shown a right reading of the demo, and readings that a broken rule would give.

use kurbo::{Affine, Vec2};

use crate::diff::choices::Chosen;
use crate::diff::names::NameIndex;
use crate::diff::observations::{OfPoint, OfShape};
use crate::diff::scene::Scene;
use crate::diff::{Options, Reading, Task, read};
use crate::map::{Map, PointId, PolygonId, PolygonKind};
use crate::plan::{Edit, Notice, PointRef, PolygonRef};
use crate::svg::Drawing;

const DEMO: &str = include_str!("../../../fixtures/demo/edited.svg");
const EXPORT: &str = include_str!("../../../fixtures/demo/export.svg");

/// The codes of the breaches, once the scene and then its reading are spoilt.
fn breaches_in(
    svg: &str,
    state: Option<&Map>,
    spoil_scene: impl FnOnce(&mut Scene<'_>),
    spoil: impl FnOnce(&mut Reading),
) -> Vec<&'static str> {
    let drawing = Drawing::from_bytes(svg).unwrap();
    let (snapshot, options) = (drawing.snapshot().unwrap(), &Options::default());
    let (names, tolerances) = (NameIndex::new(snapshot), options.tolerances([snapshot]).unwrap());
    let task = Task { drawing: &drawing, snapshot, names, state, options, tolerances };
    let chosen = Chosen::default();
    let mut scene = task.scene(&chosen, &mut Default::default());
    spoil_scene(&mut scene);
    let mut reading = read(&task, &scene, Default::default());
    spoil(&mut reading);
    let (plan, _) = task.conclude(&scene, reading);
    plan.notices().iter().map(Notice::code).filter(|it| it.starts_with("unaccounted")).collect()
}

fn breaches_after(spoil: impl FnOnce(&mut Reading)) -> Vec<&'static str> {
    breaches_in(DEMO, None, |_| {}, spoil)
}

#[test]
fn a_right_result_has_no_breach() {
    assert_eq!(breaches_after(|_| {}), [""; 0]);
}

#[test]
fn a_dropped_polygon_is_a_breach() {
    let found = breaches_after(|it| it.edits.retain(|edit| !matches!(edit, Edit::Add(_))));
    assert_eq!(found, ["unaccounted-shape"; 3]);
}

#[test]
fn a_dropped_rename_is_a_breach() {
    let svg = DEMO.replacen(r#"id="Dinosaur Hall""#, r#"id="Fossil Hall""#, 1);
    assert_eq!(breaches_in(&svg, None, |_| {}, |_| {}), [""; 0]);
    let is_it = |edit: &Edit| matches!(edit, Edit::Rename { to, .. } if to == "Fossil Hall");
    let found = breaches_in(&svg, None, |_| {}, |it| it.edits.retain(|edit| !is_it(edit)));
    assert_eq!(found, ["unaccounted-label"]);
}

#[test]
fn a_wrong_group_is_a_breach() {
    let found = breaches_after(|reading| {
        let zone = reading.edits.iter_mut().find_map(|edit| match edit {
            Edit::Add(added) if added.polygon.id.kind == PolygonKind::Zone => Some(added),
            _ => None,
        });
        zone.unwrap().group = Some("other-zones".into());
    });
    assert_eq!(found, ["unaccounted-label"]);
}

#[test]
fn a_drag_that_is_dropped_without_a_word_is_a_breach() {
    let found = breaches_after(|reading| {
        reading.seen.points.retain(|it| !matches!(it, OfPoint::Nudged { .. }));
    });
    assert!(!found.is_empty() && found.iter().all(|code| *code == "unaccounted-corner"));
}

#[test]
fn two_points_under_one_drawn_spot_are_a_breach() {
    let found = breaches_after(|reading| {
        let mut additions = reading.edits.iter_mut().filter(|it| matches!(it, Edit::Add(_)));
        let corner = additions.find_map(|it| it.corners_mut().iter_mut().find(|it| !it.new));
        let corner = corner.unwrap();
        (corner.point.id, corner.new) = (PointId::from("twin"), true);
    });
    assert_eq!(found, ["unaccounted-corner"]);
}

#[test]
fn a_move_from_under_a_new_corner_is_a_breach() {
    let found = breaches_after(|reading| {
        let added = reading.edits.iter().filter(|edit| matches!(edit, Edit::Add(_)));
        let corner = added.flat_map(Edit::corners).find(|corner| !corner.new).unwrap().clone();
        let to = corner.position + Vec2::new(5.0, 0.0);
        reading.edits.push(Edit::moving(corner.point, corner.position, to));
    });
    assert!(found.contains(&"unaccounted-move"), "{found:?}");
}

#[test]
fn a_hidden_shape_that_counts_without_a_word_is_a_breach() {
    let hide = |scene: &mut Scene<'_>| {
        for shape in &mut scene.shapes {
            shape.is_hidden = shape.name.is_none();
        }
    };
    assert_eq!(breaches_in(DEMO, None, hide, |_| {}), [""; 0]);
    let found = breaches_in(DEMO, None, hide, |reading| {
        reading.seen.shapes.retain(|it| !matches!(it, OfShape::Hidden { .. }));
    });
    assert!(!found.is_empty() && found.iter().all(|code| *code == "unaccounted-label"));
}

#[test]
fn a_wrong_frame_is_a_breach() {
    // So slight a scale moves only the points that are furthest out.
    let found = breaches_in(EXPORT, None, |scene| scene.settle(Affine::scale(1.015)), |_| {});
    assert_eq!(found, ["unaccounted-frame"]);
}

#[test]
fn a_new_polygon_under_an_old_key_is_a_breach() {
    let mut state = Drawing::from_bytes(DEMO).unwrap().snapshot().unwrap().clone();
    let lobby = state.polygon(&PolygonId::new(PolygonKind::Zone, "lobby")).unwrap().clone();
    let key = PolygonId::new(PolygonKind::Zone, "fossil-lab-99");
    state.dangling.insert(key.clone(), lobby);
    let found = breaches_in(
        DEMO,
        Some(&state),
        |_| {},
        |reading| {
            for edit in &mut reading.edits {
                if let Edit::Add(added) = edit
                    && added.polygon.id.kind == PolygonKind::Zone
                {
                    added.polygon.id = key.clone();
                }
            }
        },
    );
    assert_eq!(found, ["unaccounted-loss"]);
}

#[test]
fn a_zone_that_moves_onto_the_place_of_a_deleted_one_is_a_breach() {
    let found = breaches_in(
        EXPORT,
        None,
        |_| {},
        |reading| {
            let drawing = Drawing::from_bytes(EXPORT).unwrap();
            let map = drawing.snapshot().unwrap();
            let [mover, gone] =
                ["planetarium", "lobby"].map(|key| PolygonId::new(PolygonKind::Zone, key));
            let places = map.ring(map.polygon(&gone).unwrap());
            for (id, to) in map.polygon(&mover).unwrap().points().iter().zip(places) {
                reading.edits.push(Edit::moving(
                    PointRef::of(id, map),
                    map.point(id).unwrap().position,
                    to,
                ));
            }
            reading.edits.push(Edit::Delete { polygon: PolygonRef::of(&gone, map) });
        },
    );
    assert!(found.contains(&"unaccounted-label"), "{found:?}");
}
