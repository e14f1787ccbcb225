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
use super::tolerances::{
    LEFT_BY_EDITS, MIN_FACES_TO_DOUBT_A_FRAME, NO_CHANCE, OUTWEIGHS_BACKGROUND, ROUNDED_SCALE,
    SAME_PROPORTIONS,
};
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
    if scene.mesh.faces.len() < MIN_FACES_TO_DOUBT_A_FRAME {
        return None;
    }
    let (corners, mut still_there) = (count_corners(scene), InPlace::default());
    for shape in &scene.shapes {
        still_there.add(scene, shape, Affine::IDENTITY);
        if still_there.to_the_pixel as f64 >= LEFT_BY_EDITS * corners as f64 {
            return None;
        }
    }
    let (frame, _) = by_shapes(scene, false, &mut Vec::new())?;
    let spares_most = InPlace::of(scene, frame).to_the_pixel > corners / 2;
    spares_most.then_some(frame)
}

fn count_corners(scene: &Scene<'_>) -> usize {
    scene.mesh.faces.iter().map(|face| face.ring.len()).sum()
}

/// An image is the floor plan if it is called so, or has the map's proportions.
fn by_background(canvas: &Canvas, size: Size) -> Option<Affine> {
    let backdrop = canvas.backdrop?;
    let frame = backdrop.covering(size);
    let [across, down] = scales(frame);
    let has_its_proportions = (across / down - 1.0).abs() < SAME_PROPORTIONS;
    (backdrop.is_named || has_its_proportions).then_some(frame)
}

/// By how much the frame stretches each of the file's axes.
fn scales(frame: Affine) -> [f64; 2] {
    let [a, b, c, d, ..] = frame.as_coeffs();
    [a.hypot(b), c.hypot(d)]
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
    let (own, background) = (InPlace::of(scene, Affine::IDENTITY), InPlace::of(scene, frame));
    let to_beat = OUTWEIGHS_BACKGROUND * background.to_the_pixel;
    let mut doubts = Vec::new();
    if own.to_the_pixel == 0
        && to_beat < count_corners(scene)
        && !scene.chosen.trusts_floor_plan()
        && let Some((shapes, _)) = by_shapes(scene, false, &mut doubts)
        && is_misjudged_by(frame, shapes, scene.mesh.map.size())
        && InPlace::of(scene, shapes).to_the_pixel > to_beat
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
    let by_shapes = shapes.determinant().abs().sqrt();
    let shows = |ratio: f64| (ratio - 1.0).abs() * size.max_side() > JITTER;
    scales(background).into_iter().any(|by_background| {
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
    let named = scene.shapes.iter().filter_map(|shape| Named::of(scene, shape));
    let shared = shared::find(named.collect());
    let so_far = [Affine::IDENTITY].into_iter().chain(shared.as_ref().map(|it| it.frame));
    if let Some(frame) = extent::better_than(scene, so_far) {
        return Some((frame, FrameSource::Extent));
    }
    let shared = shared?;
    if !is_visible(shared.frame, scene.mesh.map.size()) {
        return None;
    }
    if !is_asked && InPlace::of(scene, shared.frame) <= InPlace::of(scene, Affine::IDENTITY) {
        return None;
    }
    if !is_asked && let Some(rival) = shared.rival {
        seen.push(OfFile::AmbiguousFrame {
            points: shared.points,
            rival_points: rival.points,
            rival_is_own_units: rival.is_own_units,
        });
    }
    Some((shared.frame, FrameSource::Shapes))
}

/// A shape's corners, and the one face that has its name.
#[derive(Clone)]
struct Named<'a> {
    corners: Corners,
    face: &'a Face<'a>,
}

impl<'a> Named<'a> {
    fn of(scene: &Scene<'a>, shape: &Shape<'_>) -> Option<Self> {
        let name = shape.name?;
        for kind in PolygonKind::ALL {
            // The name comes last, as it is slow to find that no face of a kind has it.
            if (shape.layer.is_some() || !scene.layers.contains(&kind))
                && let Ok(corners) = shape.corners(kind, scene.mesh)
                && let &[face] = scene.names.find(kind, name)
            {
                let corners = Corners::from_slice(&corners);
                return Some(Self { corners, face: &scene.mesh.faces[face] });
            }
        }
        None
    }

    fn placed(&self, frame: Affine) -> Corners {
        self.corners.iter().map(|vertex| frame * *vertex).collect()
    }
}

/// How many vertices a frame leaves in place, the weightiest count first.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
struct InPlace {
    to_the_pixel: usize,
    within_threshold: usize,
    exactly: usize,
}

impl InPlace {
    fn of(scene: &Scene<'_>, frame: Affine) -> Self {
        let mut totals = Self::default();
        for shape in &scene.shapes {
            totals.add(scene, shape, frame);
        }
        totals
    }

    fn add(&mut self, scene: &Scene<'_>, shape: &Shape<'_>, frame: Affine) {
        let misses = misses(scene, shape, frame);
        self.to_the_pixel += count_within(&misses, JITTER);
        self.within_threshold += count_within(&misses, scene.tolerances.threshold);
        self.exactly += count_within(&misses, ROUNDING);
    }
}

/// How far the frame leaves the vertices from their corners or, with no face to go by, from points.
fn misses(scene: &Scene<'_>, shape: &Shape<'_>, frame: Affine) -> Vec<f64> {
    let threshold = scene.tolerances.threshold;
    if let Some(named) = Named::of(scene, shape) {
        let drawn = align(&named.face.ring, &named.placed(frame), threshold);
        return drawn.iter().zip(&named.face.ring).map(|(now, was)| now.distance(*was)).collect();
    }
    if !shape.is_on_the_map(scene.layers) {
        return Vec::new();
    }
    let (vertices, limit) = (shape.vertices().iter(), threshold.max(JITTER));
    vertices.filter_map(|vertex| scene.mesh.distance_to_a_point(frame * *vertex, limit)).collect()
}

/// A vertex that is alone in its shape does not count, as it may be there by chance.
fn count_within(misses: &[f64], limit: f64) -> usize {
    let near = misses.iter().filter(|miss| **miss <= limit).count();
    if near >= NO_CHANCE { near } else { 0 }
}
