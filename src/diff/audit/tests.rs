//! The audit is shown a right reading of the demo, and readings that a broken rule would give.

use kurbo::{Affine, Point, Vec2};

use crate::diff::choices::Chosen;
use crate::diff::observations::{OfPoint, OfShape};
use crate::diff::scene::Scene;
use crate::diff::{Options, Reading, Task, read};
use crate::map::{Map, PointId, PolygonId, PolygonKind};
use crate::plan::{Edit, Notice, PointRef, PolygonRef, Prefer};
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
    let options = &Options { prefer: Some(Prefer::State), ..Options::default() };
    let snapshot = drawing.snapshot().unwrap();
    let task = Task::new(&drawing, snapshot, snapshot, state, options).unwrap();
    let chosen = Chosen::default();
    let mut scene = task.scene(&chosen, &mut Default::default());
    spoil_scene(&mut scene);
    let mut reading = read(&scene, Default::default());
    spoil(&mut reading);
    let (plan, _) = task.propose(&scene, &mut reading);
    let plan = task.finish(&scene, &reading, plan);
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
fn a_name_or_a_group_that_the_rules_overlook_is_a_breach() {
    let forget = |scene: &mut Scene<'_>| {
        for shape in &mut scene.shapes {
            shape.untaken_name = None;
        }
    };
    let svg = EXPORT.replacen(r#"id="Lobby""#, r#"id="Line 2""#, 1);
    assert_eq!(breaches_in(&svg, None, |_| {}, |_| {}), [""; 0]);
    assert_eq!(breaches_in(&svg, None, forget, |_| {}), ["unaccounted-label"]);

    let ungroup = |scene: &mut Scene<'_>| {
        scene.shapes.iter_mut().find(|it| it.group.is_some()).unwrap().group = None;
    };
    assert_eq!(breaches_in(EXPORT, None, ungroup, |_| {}), ["unaccounted-label"]);
}

#[test]
fn a_cropped_shape_that_arrives_without_a_word_is_a_breach() {
    let clipped = r#"<g id="zones"><clipPath id="c"><rect width="60" height="60"/></clipPath>
        <g clip-path="url(#c)"><rect id="Bay" x="5" y="5" width="20" height="80"/>
        <rect id="Nook" x="30" y="5" width="20" height="20"/></g>"#;
    let svg = EXPORT.replacen(r#"<g id="zones">"#, clipped, 1);
    let hush = |scene: &mut Scene<'_>| {
        for shape in &mut scene.shapes {
            shape.remarks.clear();
        }
    };
    assert_eq!(breaches_in(&svg, None, |_| {}, |_| {}), [""; 0]);
    assert_eq!(breaches_in(&svg, None, hush, |_| {}), ["unaccounted-corner"]);
}

/// The export with a square that shares no point, the points of that, and a drawing in which the
/// first of them is dragged to [`DRAGGED`].
fn with_a_kiosk() -> (Map, Vec<PointId>, String) {
    let kiosk = r#"<g id="zones"><rect id="Kiosk" x="20" y="20" width="50" height="50"/>"#;
    let drawing = Drawing::from_bytes(EXPORT.replacen(r#"<g id="zones">"#, kiosk, 1)).unwrap();
    let export = drawing.snapshot().unwrap();
    let map = crate::diff(export, &drawing, &Options::default()).unwrap().apply(export).unwrap();
    let points = map.polygon(&PolygonId::new(PolygonKind::Zone, "kiosk")).unwrap().points.clone();

    let mut dragged = map.clone();
    dragged.points[&points[0]].position = DRAGGED;
    let (drawn, exported) = (dragged.to_svg(), map.to_svg());
    let data = |svg: &str| svg.find(r#"<g id="data""#).unwrap();
    (map, points, drawn[..data(&drawn)].to_owned() + &exported[data(&exported)..])
}

const DRAGGED: Point = Point::new(1.0, 1.0);

#[test]
fn points_that_trade_places_in_a_zone_that_stays_are_a_breach() {
    let (map, points, svg) = with_a_kiosk();
    let mirror = |reading: &mut Reading| {
        let was: Vec<_> = points.iter().map(|id| map.points[id].position).collect();
        let places = [was[3], was[2], was[1], DRAGGED];
        let moving = |at: usize| Edit::moving(PointRef::of(&points[at], &map), was[at], places[at]);
        reading.edits = (0..4).map(moving).collect();
    };
    assert_eq!(breaches_in(&svg, None, |_| {}, |_| {}), [""; 0]);
    assert_eq!(breaches_in(&svg, None, |_| {}, mirror), ["unaccounted-corner"; 3]);
}

#[test]
fn a_conflict_that_the_state_wins_accounts_for_no_other_loss() {
    let (mut state, points, svg) = with_a_kiosk();
    state.points[&points[0]].position = Point::new(40.0, 1.0);
    assert_eq!(breaches_in(&svg, Some(&state), |_| {}, |_| {}), [""; 0]);

    // The merge drops the rename of a polygon that the snapshot does not have.
    let polygon = PolygonRef { id: PolygonId::new(PolygonKind::Zone, "attic"), name: None };
    let rename = |it: &mut Reading| it.edits.push(Edit::Rename { polygon, to: "Loft".into() });
    assert_eq!(breaches_in(&svg, Some(&state), |_| {}, rename), ["unaccounted-shape"]);
}

#[test]
fn a_move_onto_a_point_that_the_state_split_off_is_a_breach() {
    let drawing = Drawing::from_bytes(DEMO).unwrap();
    let map = drawing.snapshot().unwrap();
    let plan = crate::diff(map, &drawing, &Options::default()).unwrap();
    let moving = plan.changes().iter().find(|it| it.edit.moved_point().is_some()).unwrap();
    let (id, _, to) = moving.edit.moved_point().unwrap();

    let (mut state, twin) = (map.clone(), PointId::from("twin"));
    let mut split_off = state.points[id].clone();
    split_off.position = to;
    state.points.insert(twin.clone(), split_off);
    let mut corners = state.polygons.values_mut().flat_map(|polygon| &mut polygon.points);
    *corners.find(|point| *point == id).unwrap() = twin;
    assert_eq!(breaches_in(DEMO, Some(&state), |_| {}, |_| {}), [""; 0]);

    let move_anyway = |reading: &mut Reading| {
        reading.edits = plan.changes().iter().map(|it| it.edit.clone()).collect();
    };
    assert_eq!(breaches_in(DEMO, Some(&state), |_| {}, move_anyway), ["unaccounted-corner"]);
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
