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
use super::names::NameIndex;
use super::scene::Scene;
use super::shape::Shape;
use crate::base::finding::Level;
use crate::base::words::count;
use crate::map::PolygonKind;
use crate::map::geometry::{JITTER, ROUNDING, format_position, is_usable, within};
use crate::plan::{Code, Notice};
use crate::svg::Canvas;

/// The scene's shapes are still in the file's units.
pub(super) fn choose(
    scene: &Scene<'_>,
    canvas: &Canvas,
    names: &NameIndex<'_>,
    asked: Option<Frame>,
    notices: &mut Vec<Notice>,
) -> Affine {
    let size = scene.mesh.map.size();
    let frame = match (asked, by_background(canvas, size)) {
        (Some(Frame::File), _) => None,
        (None, Some(frame)) => {
            let frame = Some(frame).filter(|frame| is_visible(*frame, size));
            frame.and_then(|frame| unless_moved_alone(scene, names, frame, notices))
        }
        (None, None) if canvas.view_box == Some(size.to_rect()) => None,
        (None | Some(Frame::Shapes), _) => by_shapes(scene, names, asked.is_some(), notices),
    };
    frame.unwrap_or(Affine::IDENTITY)
}

/// An image is the floor plan if it is called so, or has the map's proportions.
fn by_background(canvas: &Canvas, size: Size) -> Option<Affine> {
    let backdrop = canvas.backdrop?;
    let frame = Affine::scale_non_uniform(size.width, size.height) * backdrop.placement.inverse();
    let [a, b, c, d, ..] = frame.as_coeffs();
    (backdrop.is_named || (a.hypot(b) / c.hypot(d) - 1.0).abs() < 0.01).then_some(frame)
}

/// Whether the frame differs from the file's own units anywhere on the map.
fn is_visible(frame: Affine, size: Size) -> bool {
    let corners = [Point::ZERO, Point::new(size.width, 0.0), Point::new(0.0, size.height)];
    frame.is_finite() && corners.into_iter().any(|corner| !within(frame * corner, corner, ROUNDING))
}

/// The floor plan says where the map is, unless the file's own units leave more in place.
fn unless_moved_alone(
    scene: &Scene<'_>,
    names: &NameIndex<'_>,
    frame: Affine,
    notices: &mut Vec<Notice>,
) -> Option<Affine> {
    let [own, by_background] = [Affine::IDENTITY, frame].map(|at| in_place(scene, names, at));
    if own <= by_background {
        notices.push(corrected(frame, "the background image"));
        return Some(frame);
    }
    if own[0] > by_background[0] {
        let message = "The background image was moved or resized, and the shapes were not. \
                       That is no edit.";
        notices.push(Notice::info(Code::FrameCorrected, message.into()));
    }
    None
}

fn by_shapes(
    scene: &Scene<'_>,
    names: &NameIndex<'_>,
    is_asked: bool,
    notices: &mut Vec<Notice>,
) -> Option<Affine> {
    let named = scene.shapes.iter().filter_map(|shape| named_face(scene, names, shape));
    let shared = shared::find(named.collect());
    let so_far = [Affine::IDENTITY].into_iter().chain(shared.as_ref().map(|it| it.frame));
    if let Some(frame) = extent::better_than(scene, so_far) {
        notices.push(corrected(frame, "the shapes' outline"));
        return Some(frame);
    }
    let shared = shared?;
    let is_better =
        || in_place(scene, names, shared.frame) > in_place(scene, names, Affine::IDENTITY);
    if !is_visible(shared.frame, scene.mesh.map.size()) || !is_asked && !is_better() {
        return None;
    }
    notices.push(corrected(shared.frame, "the shapes"));
    if let Some(rival) = shared.rival.filter(|_| !is_asked) {
        let message = format!(
            "It cannot be told what was dragged: the drawing has no background image, and its \
             canvas is not the map's. This plan takes the canvas to have shifted with {}, so \
             that another {} moved. It may be the other way round. {}",
            count(shared.points, "point"),
            rival.points,
            match rival.is_own_units {
                true => "Say which frame holds, or put the floor plan back into the drawing.",
                false => "Accept the shapes' frame, or put the floor plan back into the drawing.",
            }
        );
        notices.push(Notice::new(Level::Error, Code::AmbiguousFrame, message));
    }
    Some(shared.frame)
}

/// A shape's corners and the one face that has its name.
fn named_face<'a>(
    scene: &'a Scene<'_>,
    names: &NameIndex<'_>,
    shape: &Shape<'_>,
) -> Option<(Corners, &'a Face<'a>)> {
    PolygonKind::ALL.into_iter().find_map(|kind| {
        let &[face] = names.find(kind, shape.name?) else { return None };
        let is_inside = shape.layer.is_some() || !scene.layers.contains(&kind);
        let corners = shape.corners(kind, &scene.mesh).ok().filter(|_| is_inside)?;
        Some((Corners::from_slice(&corners), &scene.mesh.faces[face]))
    })
}

/// How many vertices a frame leaves in place: to the pixel, within the threshold, and exactly.
/// One alone in its shape does not count, as it may be there by chance.
fn in_place(scene: &Scene<'_>, names: &NameIndex<'_>, frame: Affine) -> [usize; 3] {
    let threshold = scene.tolerances.threshold;
    let to_nearest_point = |vertex: Point| {
        let near =
            is_usable(vertex).then(|| scene.mesh.nearby().items(vertex, threshold.max(JITTER)));
        near.and_then(|mut near| near.next()).map_or(f64::INFINITY, |(distance, _)| distance)
    };
    let mut totals = [0; 3];
    for shape in &scene.shapes {
        let distances: Vec<f64> = match named_face(scene, names, shape) {
            Some((corners, face)) => {
                let placed: Corners = corners.iter().map(|vertex| frame * *vertex).collect();
                let drawn = align(&face.ring, &placed, threshold);
                drawn.iter().zip(&face.ring).map(|(now, was)| now.distance(*was)).collect()
            }
            None if shape.layer.is_none() && !scene.layers.is_empty() => continue,
            None => shape.vertices().iter().map(|at| to_nearest_point(frame * *at)).collect(),
        };
        for (total, limit) in totals.iter_mut().zip([JITTER, threshold, ROUNDING]) {
            let near = distances.iter().filter(|distance| **distance <= limit).count();
            *total += if near > 1 { near } else { 0 };
        }
    }
    totals
}

fn corrected(frame: Affine, witness: &str) -> Notice {
    let undone = frame.inverse();
    let (shift, scale) = (undone.translation(), undone.determinant().abs().sqrt());
    let shifted = format!("shifted by {}", format_position(shift.to_point()));
    let how = match (shift.length() > ROUNDING, (scale - 1.0).abs() > 5e-4) {
        (true, true) => format!("{shifted} and scaled by {scale:.3}"),
        (true, false) => shifted,
        (false, true) => format!("scaled by {scale:.3}"),
        (false, false) => "transformed".into(),
    };
    let message =
        format!("The canvas was {how}, judging by {witness}. That is undone, and is no edit.");
    Notice::info(Code::FrameCorrected, message)
}
