//! Finds the map's pixels in a canvas that an editor has shifted or rescaled.

use kurbo::{Affine, Point, TranslateScale, Vec2};

use super::alignment::align;
use super::figure::Figure;
use super::mesh::Mesh;
use super::names::Names;
use crate::map::PolygonKind;
use crate::map::geometry::{JITTER, ROUNDING, centre, footprint, is_usable, perimeter, within};
use crate::plan::{Code, Notice};
use crate::svg::Canvas;

/// The transform from user units to map pixels that leaves the most vertices in place.
pub(super) fn choose(
    canvas: &Canvas,
    figures: &[Figure<'_>],
    mesh: &Mesh<'_>,
    names: &Names<'_>,
    notices: &mut Vec<Notice>,
) -> Affine {
    let size = mesh.map.size();
    let by_background = canvas
        .backdrop
        .map(|backdrop| Affine::scale_non_uniform(size.width, size.height) * backdrop.placement.inverse());
    let has_background = canvas.backdrop.is_some_and(|backdrop| backdrop.is_named);
    let by_shapes = (!has_background && canvas.view_box != Some(size.to_rect()))
        .then(|| shared_by_shapes(figures, mesh, names))
        .flatten();

    let differs = |frame: &Affine| {
        let corners = [Point::ZERO, Point::new(size.width, 0.0), Point::new(0.0, size.height)];
        frame.is_finite() && !corners.into_iter().all(|corner| within(*frame * corner, corner, ROUNDING))
    };
    let in_place = |frame: Affine| {
        let vertices = figures.iter().flat_map(Figure::vertices).map(|vertex| frame * *vertex);
        vertices.filter(|vertex| is_usable(*vertex) && mesh.has_point_at(*vertex)).count()
    };
    let candidates = [(by_background, "the background image"), (by_shapes, "the shapes")];
    let candidates = candidates.into_iter().filter_map(|(frame, witness)| Some((frame.filter(differs)?, witness)));
    // Of equal ones, `max_by_key` takes the last.
    let best =
        candidates.rev().map(|(frame, witness)| (in_place(frame), frame, witness)).max_by_key(|(score, ..)| *score);
    let Some((_, frame, witness)) = best.filter(|(score, ..)| *score > in_place(Affine::IDENTITY)) else {
        return Affine::IDENTITY;
    };

    let (shift, scale) = (frame.inverse().translation(), frame.inverse().determinant().abs().sqrt());
    let shifted = (shift.length() > ROUNDING).then(|| format!("shifted by {:.1}, {:.1}", shift.x, shift.y));
    let scaled = ((scale - 1.0).abs() > 5e-4).then(|| format!("scaled by {scale:.3}"));
    let how = [shifted, scaled]
        .into_iter()
        .flatten()
        .reduce(|a, b| format!("{a} and {b}"))
        .unwrap_or_else(|| "transformed".into());
    notices.push(Notice::info(
        Code::FrameCorrected,
        format!("The canvas was {how}, judging by {witness}. That is undone, and is no edit."),
    ));
    frame
}

/// The uniform scale and offset that most named shapes share.
fn shared_by_shapes(figures: &[Figure<'_>], mesh: &Mesh<'_>, names: &Names<'_>) -> Option<Affine> {
    const MOST_JUDGES: usize = 512;
    const MOST_GUESSES: usize = 64;
    let mut pairs: Vec<Pair<'_>> = (figures.iter())
        .filter_map(|figure| {
            let kind = PolygonKind::ALL.into_iter().find(|kind| kind.corners() == figure.vertices().len())?;
            let &[entry] = names.find(kind, figure.name?) else { return None };
            Some((figure.vertices(), &mesh.entries[entry].ring[..]))
        })
        .collect();
    pairs.sort_by_cached_key(|(shape, entry)| (footprint(shape), footprint(entry)));
    let spread = |most: usize| pairs.iter().copied().step_by(pairs.len().div_ceil(most).max(1)).collect::<Vec<_>>();
    let (judges, sample) = (spread(MOST_JUDGES), spread(MOST_GUESSES));

    // One shape gives a rough scale; two far apart give a close one.
    let guesses = sample.iter().enumerate().flat_map(|(index, &(shape, entry))| {
        let (far_shape, far_entry) = sample[(index + sample.len() / 2) % sample.len()];
        let apart = centre(entry).distance(centre(far_entry)) / centre(shape).distance(centre(far_shape));
        [perimeter(entry) / perimeter(shape), apart].map(|scale| through(centre(shape), centre(entry), scale))
    });
    let best = guesses.flatten().map(|guess| agreeing(guess, &judges)).rev().max_by_key(Vec::len)?;
    least_squares(&best).map(Affine::from)
}

/// A shape's vertices, and its entry's.
type Pair<'a> = (&'a [Point], &'a [Point]);

fn through(from: Point, to: Point, scale: f64) -> Option<TranslateScale> {
    (1e-6..=1e6).contains(&scale).then(|| TranslateScale::new(to.to_vec2() - from.to_vec2() * scale, scale))
}

/// The vertices, drawn and exported, of the shapes that the guess puts back in place.
fn agreeing(guess: TranslateScale, pairs: &[Pair<'_>]) -> Vec<(Point, Point)> {
    let mut vertices = Vec::new();
    for (shape, entry) in pairs {
        let placed: Vec<_> = shape.iter().map(|vertex| guess * *vertex).collect();
        if let Some(alignment) = align(entry, &placed, JITTER).filter(|alignment| alignment.edited == 0) {
            vertices
                .extend(entry.iter().enumerate().map(|(corner, was)| (shape[alignment.pairing.partner(corner)], *was)));
        }
    }
    vertices
}

fn least_squares(vertices: &[(Point, Point)]) -> Option<TranslateScale> {
    let (drawn, exported): (Vec<_>, Vec<_>) = vertices.iter().copied().unzip();
    let (from, to) = (centre(&drawn), centre(&exported));
    let sum = |term: fn(Vec2, Vec2) -> f64| {
        vertices.iter().map(|(drawn, exported)| term(*drawn - from, *exported - to)).sum::<f64>()
    };
    through(from, to, sum(Vec2::dot) / sum(|drawn, _| drawn.hypot2()))
}
