//! Checks the result against the drawing, knowing nothing of how the rules reached it.
//!
//! Two things must hold. Each shape in the layers is a polygon of the result, or a notice names
//! it. And no point moves while something that stayed is drawn on its place. A breach is a fault
//! of tapdiff's, and is an error in the plan, so that it cannot cost anyone anything in silence.

use std::cell::LazyCell;

use foldhash::HashSet;
use kurbo::Point;
use typed_index_collections::TiVec;

use super::index::PointIndex;
use super::mesh::{Corners, Mesh};
use super::scene::{MAX_NEIGHBOURS, Scene};
use super::shape::Shape;
use crate::base::finding::Level;
use crate::map::geometry::{JITTER, centre, coincide, within};
use crate::map::spatial::{Nearby, SpatialHash};
use crate::map::{Map, PointId, PolygonId, PolygonKind};
use crate::plan::{Code, Edit, Notice, Outcome, PointRef};

/// A polygon of the result.
struct Resulting<'a> {
    id: &'a PolygonId,
    points: &'a [PointId],
    ring: Corners,
}

pub(super) fn breaches(scene: &Scene<'_>, edits: &[Edit], notices: &[Notice]) -> Vec<Notice> {
    let before = scene.mesh.map;
    let outcome = Outcome::of(edits, before);
    let result = resulting_polygons(&scene.mesh, &outcome);
    let centres = || result.iter().map(|polygon| (centre(&polygon.ring), polygon));
    let (exactly, roughly) =
        (SpatialHash::new(centres()), LazyCell::new(|| Nearby::new(centres())));
    let limit = scene.tolerances.threshold.max(scene.tolerances.snap) + JITTER;
    let polygon_at = |ring: &[Point]| {
        let is_ring = |polygon: &&&Resulting<'_>| coincide(&polygon.ring, ring, limit);
        // Not capped: in a pile of copies, one of the first fits.
        let near = || roughly.items(centre(ring), limit).map(|(_, polygon)| polygon).find(is_ring);
        exactly.at(centre(ring)).find(is_ring).or_else(near).copied()
    };
    let moved = outcome.positions.keys().filter_map(|&id| Some((before.point(id)?.position, id)));
    let moved = SpatialHash::new(moved.map(|(was, id)| (was, (was, id))));
    let confessions = LazyCell::new(|| Confessions::of(notices, before));

    let (mut breaches, mut reported) = (Vec::new(), HashSet::default());
    for shape in scene.shapes.iter().filter(|shape| shape.layer.is_some()) {
        let kinds = shape.layer.into_iter().chain(PolygonKind::ALL);
        let mut rings = kinds.filter_map(|kind| shape.corners(kind, &scene.mesh).ok());
        let polygon = rings.find_map(|ring| polygon_at(&ring));
        // A polygon with two corners on one spot, or one on a straight edge, is drawn with fewer.
        let is_collapsed = || {
            shape.layer.is_some_and(|kind| (1..kind.corners()).contains(&shape.vertices().len()))
                && shape.vertices().iter().all(|vertex| scene.mesh.has_point_at(*vertex))
        };
        let is_flawed =
            || shape.layer.is_some_and(|kind| shape.corners(kind, &scene.mesh).is_err());
        if polygon.is_none() && !is_collapsed() && !confessions.name(shape, is_flawed(), limit) {
            breaches.push(lost_shape(shape));
        }
        for &vertex in shape.vertices() {
            for &(was, id) in moved.at(vertex).take(MAX_NEIGHBOURS) {
                let has_stayed = |polygon| has_stayed_at(polygon, was, &outcome, scene.exact());
                if within(was, vertex, scene.exact())
                    && polygon.is_some_and(has_stayed)
                    && reported.insert(id)
                {
                    breaches.push(wrong_move(PointRef::of(id, before), was));
                }
            }
        }
    }
    breaches
}

fn resulting_polygons<'a>(mesh: &Mesh<'a>, outcome: &'a Outcome<'a>) -> Vec<Resulting<'a>> {
    // By index, as most polygons keep their points, and looking up each by its id is slow.
    let after = |(id, was): (&&PointId, &Point)| *outcome.positions.get(id).unwrap_or(was);
    let positions: TiVec<PointIndex, _> = mesh.ids.iter().zip(&mesh.positions).map(after).collect();
    let kept = mesh.faces.iter().filter(|face| !outcome.rewired.contains_key(face.id));
    let kept = kept.map(|face| {
        let ring = face.points.iter().map(|&point| positions[point]).collect();
        Resulting { id: face.id, points: face.polygon.points(), ring }
    });
    let rewired = outcome.new_rings().map(|(id, points)| Resulting {
        id,
        points,
        ring: outcome.ring(points).into(),
    });
    kept.chain(rewired).collect()
}

/// Whether the polygon is new, or keeps a point at this place that does not move.
fn has_stayed_at(polygon: &Resulting<'_>, place: Point, outcome: &Outcome<'_>, limit: f64) -> bool {
    let Some(old) = outcome.before.polygon(polygon.id) else { return true };
    polygon.points.iter().zip(&polygon.ring).any(|(point, position)| {
        within(*position, place, limit)
            && old.points().contains(point)
            && !outcome.positions.contains_key(point)
    })
}

/// The notices that say that a shape is not taken as it is drawn.
struct Confessions {
    /// Their own places, and the corners of the polygons that they are about.
    places: Nearby<()>,
    lines: HashSet<usize>,
}

impl Confessions {
    fn of(notices: &[Notice], map: &Map) -> Self {
        let confessions = || {
            let codes = [Code::SkippedShape, Code::StackedCopy, Code::Attached];
            notices.iter().filter(move |notice| codes.contains(&notice.code))
        };
        let own = confessions().filter_map(|notice| notice.at).map(|[x, y]| Point::new(x, y));
        let polygons = confessions().flat_map(|notice| &notice.polygons);
        let corners = polygons.filter_map(|id| map.polygon(id)).flat_map(|it| map.ring(it));
        Self {
            places: Nearby::new(own.chain(corners).map(|place| (place, ()))),
            lines: confessions().filter_map(|notice| notice.line).collect(),
        }
    }

    /// A flawed shape may have no place to speak of, so its line in the file will do.
    fn name(&self, shape: &Shape<'_>, is_flawed: bool, limit: f64) -> bool {
        let vertices = shape.vertices();
        is_flawed && self.lines.contains(&shape.line)
            || self.places.any_within(centre(vertices), limit)
            || vertices.iter().any(|vertex| self.places.any_within(*vertex, limit))
    }
}

const REMEDY: &str = "That is a fault in tapdiff. Please report it, with the drawing.";

fn lost_shape(shape: &Shape<'_>) -> Notice {
    let message = format!("{} would not arrive as it is drawn. {REMEDY}", shape.describe());
    let error = Notice::new(Level::Error, Code::UnaccountedShape, message);
    Notice { line: Some(shape.line), ..error.at(centre(shape.vertices())) }
}

fn wrong_move(point: PointRef, was: Point) -> Notice {
    let message = format!(
        "{} would move and lose its calibration, though a corner stays on its place. {REMEDY}",
        point.to_start_a_sentence([])
    );
    Notice::new(Level::Error, Code::UnaccountedMove, message).at(was)
}

#[cfg(test)]
mod tests {
    use kurbo::Vec2;

    use super::*;
    use crate::diff::names::NameIndex;
    use crate::diff::{Maps, Options, read_edits};
    use crate::svg::Drawing;

    /// The breaches in the demo's edits, once a broken rule has spoilt them.
    fn breaches_after(spoil: impl FnOnce(&mut Vec<Edit>)) -> Vec<&'static str> {
        let drawing = Drawing::from_bytes(include_str!("../../fixtures/demo/edited.svg")).unwrap();
        let (snapshot, options) = (drawing.snapshot().unwrap(), Options::default());
        let tolerances = options.tolerances([snapshot]).unwrap();
        let maps = Maps { as_exported: snapshot, snapshot, state: None };
        let (mut edits, notices) = read_edits(maps, &drawing, &options, tolerances);
        spoil(&mut edits);
        let mut scene =
            Scene::new(snapshot, &drawing.canvas, &NameIndex::new(snapshot), tolerances);
        scene.settle(kurbo::Affine::IDENTITY);
        breaches(&scene, &edits, &notices).iter().map(Notice::code).collect()
    }

    #[test]
    fn a_right_result_has_no_breach() {
        assert_eq!(breaches_after(|_| {}), [""; 0]);
    }

    #[test]
    fn a_dropped_edit_is_a_breach() {
        let found = breaches_after(|edits| edits.retain(|edit| !matches!(edit, Edit::Add(_))));
        assert_eq!(found, ["unaccounted-shape"; 3]);
    }

    #[test]
    fn a_move_from_under_a_new_corner_is_a_breach() {
        let found = breaches_after(|edits| {
            let mut corners = edits.iter().flat_map(Edit::corners);
            let corner = corners.find(|corner| !corner.new).unwrap().clone();
            let to = corner.position + Vec2::new(5.0, 0.0);
            edits.push(Edit::moving(corner.point, corner.position, to));
        });
        assert_eq!(found, ["unaccounted-move"]);
    }
}
