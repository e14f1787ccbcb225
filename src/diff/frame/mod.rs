//! Finds the map's pixels in a canvas that an editor has shifted or rescaled.
//!
//! A *frame* is a transform from the file's units to map pixels. Three can be had: the file's own
//! units, the one in which the floor plan covers the map, and the one that most shapes share.

mod extent;
mod shared;

use kurbo::{Affine, Point, Size};

use super::Frame;
use super::alignment::align;
use super::mesh::{Corners, Face};
use super::observations::{FrameSource, OfFile};
use super::scene::Scene;
use super::shape::Shape;
use super::tolerances::{ROUNDED_SCALE, SAME_PROPORTIONS};
use crate::map::PolygonKind;
use crate::map::geometry::{JITTER, ROUNDING, within};
use crate::svg::Canvas;

/// The scene's shapes are still in the file's units.
pub(super) fn choose(scene: &Scene<'_>, seen: &mut Vec<OfFile>) -> Affine {
    let (canvas, asked, size) = (scene.canvas, scene.options.frame, scene.mesh.map.size());
    let found = match (asked, by_background(canvas, size)) {
        (Some(Frame::File), _) => None,
        (None, Some(frame)) if is_visible(frame, size) => with_background(scene, frame, seen),
        (None, Some(_)) => None,
        (None, None) if canvas.view_box == Some(size.to_rect()) => None,
        (None | Some(Frame::Shapes), _) => by_shapes(scene, asked.is_some(), seen),
    };
    let Some((frame, by)) = found else { return Affine::IDENTITY };
    seen.push(OfFile::FrameCorrected { frame, by });
    frame
}

/// A shift or a scale of the settled shapes that would put most vertices back in place, when few
/// are there now.
pub(super) fn sparing_most(scene: &Scene<'_>) -> Option<Affine> {
    // One polygon that is dragged is a shift of the whole drawing too.
    const MIN_FACES: usize = 3;
    if scene.mesh.faces.len() < MIN_FACES {
        return None;
    }
    let corners: usize = scene.mesh.faces.iter().map(|face| face.ring.len()).sum();
    let in_place = |frame| in_place(scene, frame).to_the_pixel;
    if 4 * in_place(Affine::IDENTITY) >= corners {
        return None;
    }
    let (frame, _) = by_shapes(scene, false, &mut Vec::new())?;
    (2 * in_place(frame) > corners).then_some(frame)
}

/// The frame in which an image, given by its placement, covers a map of this size.
pub(super) fn covering(image: Affine, size: Size) -> Affine {
    Affine::scale_non_uniform(size.width, size.height) * image.inverse()
}

/// An image is the floor plan if it is called so, or has the map's proportions.
fn by_background(canvas: &Canvas, size: Size) -> Option<Affine> {
    let backdrop = canvas.backdrop?;
    let frame = covering(backdrop.placement, size);
    let [a, b, c, d, ..] = frame.as_coeffs();
    (backdrop.is_named || (a.hypot(b) / c.hypot(d) - 1.0).abs() < SAME_PROPORTIONS).then_some(frame)
}

/// Whether the frame differs from the file's own units anywhere on the map.
fn is_visible(frame: Affine, size: Size) -> bool {
    let corners = [Point::ZERO, Point::new(size.width, 0.0), Point::new(0.0, size.height)];
    frame.is_finite() && corners.into_iter().any(|corner| !within(frame * corner, corner, ROUNDING))
}

/// The floor plan says where the map is, unless the file's own units leave more in place. Where
/// those leave nothing, the shapes may show that the floor plan has the wrong scale.
fn with_background(
    scene: &Scene<'_>,
    frame: Affine,
    seen: &mut Vec<OfFile>,
) -> Option<(Affine, FrameSource)> {
    let [own, background] = [Affine::IDENTITY, frame].map(|at| in_place(scene, at));
    let vertices: usize = scene.mesh.faces.iter().map(|face| face.ring.len()).sum();
    let (to_beat, mut doubts) = (2 * background.to_the_pixel, Vec::new());
    if own.to_the_pixel == 0
        && to_beat < vertices
        && !scene.chosen.trusts_floor_plan()
        && let Some((shapes, _)) = by_shapes(scene, false, &mut doubts)
        && is_misjudged_by(frame, shapes, scene.mesh.map.size())
        && in_place(scene, shapes).to_the_pixel > to_beat
    {
        seen.extend(doubts);
        return Some((shapes, FrameSource::ShapesAgainstBackground));
    }
    if own <= background {
        return Some((frame, FrameSource::Background));
    }
    if own.to_the_pixel > background.to_the_pixel {
        seen.push(OfFile::BackgroundMovedAlone);
    }
    None
}

/// Whether the two frames differ in scale as they do when the image was replaced, or its scale
/// rounded. Nobody scales all the shapes by just what the canvas was scaled back. But they may have
/// been dragged across the floor plan, or scaled to fit one that has its own size.
fn is_misjudged_by(background: Affine, shapes: Affine, size: Size) -> bool {
    let [a, b, c, d, ..] = background.as_coeffs();
    let by_shapes = shapes.determinant().abs().sqrt();
    let shows = |ratio: f64| (ratio - 1.0).abs() * size.max_side() > JITTER;
    [a.hypot(b), c.hypot(d)].into_iter().any(|by_background| {
        let ratio = by_shapes / by_background;
        let may_be_rounded = shows(by_background) && (ratio - 1.0).abs() <= ROUNDED_SCALE;
        shows(ratio) && (!shows(by_shapes) || may_be_rounded)
    })
}

fn by_shapes(
    scene: &Scene<'_>,
    is_asked: bool,
    seen: &mut Vec<OfFile>,
) -> Option<(Affine, FrameSource)> {
    let named = scene.shapes.iter().filter_map(|shape| named_face(scene, shape));
    let shared = shared::find(named.collect());
    let so_far = [Affine::IDENTITY].into_iter().chain(shared.as_ref().map(|it| it.frame));
    if let Some(frame) = extent::better_than(scene, so_far) {
        return Some((frame, FrameSource::Extent));
    }
    let shared = shared?;
    let is_better = || in_place(scene, shared.frame) > in_place(scene, Affine::IDENTITY);
    if !is_visible(shared.frame, scene.mesh.map.size()) || !is_asked && !is_better() {
        return None;
    }
    if let (Some(rival), false) = (shared.rival, is_asked) {
        seen.push(OfFile::AmbiguousFrame {
            points: shared.points,
            rival_points: rival.points,
            rival_is_own_units: rival.is_own_units,
        });
    }
    Some((shared.frame, FrameSource::Shapes))
}

/// A shape's corners and the one face that has its name.
fn named_face<'a>(scene: &'a Scene<'_>, shape: &Shape<'_>) -> Option<(Corners, &'a Face<'a>)> {
    PolygonKind::ALL.into_iter().find_map(|kind| {
        let &[face] = scene.names.find(kind, shape.name?) else { return None };
        let is_inside = shape.layer.is_some() || !scene.layers.contains(&kind);
        let corners = shape.corners(kind, scene.mesh).ok().filter(|_| is_inside)?;
        Some((Corners::from_slice(&corners), &scene.mesh.faces[face]))
    })
}

/// How many vertices a frame leaves in place, the weightiest count first.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
struct InPlace {
    to_the_pixel: usize,
    within_threshold: usize,
    exactly: usize,
}

/// A vertex that is alone in its shape does not count, as it may be there by chance.
fn in_place(scene: &Scene<'_>, frame: Affine) -> InPlace {
    let threshold = scene.tolerances.threshold;
    let to_nearest_point = |vertex: Point| {
        scene.mesh.distance_to_a_point(vertex, threshold.max(JITTER)).unwrap_or(f64::INFINITY)
    };
    let mut totals = InPlace::default();
    for shape in &scene.shapes {
        let distances: Vec<f64> = match named_face(scene, shape) {
            Some((corners, face)) => {
                let placed: Corners = corners.iter().map(|vertex| frame * *vertex).collect();
                let drawn = align(&face.ring, &placed, threshold);
                drawn.iter().zip(&face.ring).map(|(now, was)| now.distance(*was)).collect()
            }
            None if !shape.is_on_the_map(scene.layers) => continue,
            None => shape.vertices().iter().map(|at| to_nearest_point(frame * *at)).collect(),
        };
        let within = |limit: f64| {
            let near = distances.iter().filter(|distance| **distance <= limit).count();
            if near > 1 { near } else { 0 }
        };
        totals.to_the_pixel += within(JITTER);
        totals.within_threshold += within(threshold);
        totals.exactly += within(ROUNDING);
    }
    totals
}
