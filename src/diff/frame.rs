//! Finds the map's pixels in a canvas that an editor has shifted or rescaled.

use kurbo::{Affine, Point, TranslateScale, Vec2};

use super::alignment::align;
use super::mesh::Mesh;
use super::names::NameIndex;
use super::shape::Shape;
use crate::map::PolygonKind;
use crate::map::geometry::{
    JITTER, ROUNDING, centre, edges, footprint, is_usable, perimeter, within,
};
use crate::plan::{Code, Notice};
use crate::svg::Canvas;

/// The transform from user units to map pixels that leaves the most vertices in place.
pub(super) fn choose(
    canvas: &Canvas,
    figures: &[Shape<'_>],
    mesh: &Mesh<'_>,
    names: &NameIndex<'_>,
    threshold: f64,
    notices: &mut Vec<Notice>,
) -> Affine {
    let size = mesh.map.size();
    let by_background = canvas.backdrop.map(|backdrop| {
        Affine::scale_non_uniform(size.width, size.height) * backdrop.placement.inverse()
    });
    let has_the_maps_shape = |frame: Affine| {
        let [a, b, c, d, ..] = frame.as_coeffs();
        (a.hypot(b) / c.hypot(d) - 1.0).abs() < 0.01
    };
    let has_background = canvas.backdrop.is_some_and(|backdrop| backdrop.is_named)
        || by_background.is_some_and(has_the_maps_shape);
    let by_shapes = (!has_background && canvas.view_box != Some(size.to_rect()))
        .then(|| shared_by_shapes(figures, mesh, names))
        .flatten();

    let differs = |frame: &Affine| {
        let corners = [Point::ZERO, Point::new(size.width, 0.0), Point::new(0.0, size.height)];
        frame.is_finite()
            && !corners.into_iter().all(|corner| within(*frame * corner, corner, ROUNDING))
    };
    // Under a threshold finer than the jitter, a shift that ties would still move every point.
    let in_place = |frame: Affine| {
        let vertices = || {
            figures
                .iter()
                .flat_map(Shape::vertices)
                .map(|vertex| frame * *vertex)
                .filter(|at| is_usable(*at))
        };
        let count =
            |limit| vertices().filter(|vertex| mesh.has_point_within(*vertex, limit)).count();
        (count(JITTER), (threshold < JITTER).then(|| count(threshold)))
    };
    let candidates = [(by_background, "the background image"), (by_shapes, "the shapes")];
    let candidates = candidates
        .into_iter()
        .filter_map(|(frame, witness)| Some((frame.filter(differs)?, witness)));
    // Of equal ones, `max_by_key` takes the last.
    let best = candidates
        .rev()
        .map(|(frame, witness)| (in_place(frame), frame, witness))
        .max_by_key(|(score, ..)| *score);
    let Some((_, frame, witness)) = best.filter(|(score, ..)| *score > in_place(Affine::IDENTITY))
    else {
        return Affine::IDENTITY;
    };

    let (shift, scale) =
        (frame.inverse().translation(), frame.inverse().determinant().abs().sqrt());
    let shifted =
        (shift.length() > ROUNDING).then(|| format!("shifted by {:.1}, {:.1}", shift.x, shift.y));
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
fn shared_by_shapes(
    figures: &[Shape<'_>],
    mesh: &Mesh<'_>,
    names: &NameIndex<'_>,
) -> Option<Affine> {
    const MAX_JUDGES: usize = 512;
    const MAX_GUESSES: usize = 64;
    let named: Vec<_> = (figures.iter())
        .filter_map(|figure| {
            PolygonKind::ALL.into_iter().find_map(|kind| {
                let &[entry] = names.find(kind, figure.name?) else { return None };
                Some((figure.corners(kind, mesh).ok()?, &mesh.faces[entry].ring[..]))
            })
        })
        .collect();
    let mut pairs: Vec<Pair<'_>> =
        named.iter().map(|(shape, entry)| (&shape[..], *entry)).collect();
    pairs.sort_by_cached_key(|(shape, entry)| (footprint(shape), footprint(entry)));
    let spread = |most: usize| {
        pairs.iter().copied().step_by(pairs.len().div_ceil(most).max(1)).collect::<Vec<_>>()
    };
    let (judges, sample) = (spread(MAX_JUDGES), spread(MAX_GUESSES));

    // One shape gives a rough scale; two far apart give a close one.
    let guesses = sample.iter().enumerate().flat_map(|(index, &(shape, entry))| {
        let (far_shape, far_entry) = sample[(index + sample.len() / 2) % sample.len()];
        let apart =
            centre(entry).distance(centre(far_entry)) / centre(shape).distance(centre(far_shape));
        [perimeter(entry) / perimeter(shape), apart]
            .map(|scale| through(centre(shape), centre(entry), scale))
    });
    let best_of = |guesses: Vec<TranslateScale>, most_edited| {
        guesses
            .into_iter()
            .map(|guess| agreeing(guess, &judges, most_edited))
            .rev()
            .max_by_key(Vec::len)
    };
    // Where a dragged point is a corner of every shape, only edges are left to go by.
    let by_edges =
        || best_of(sample.iter().step_by(4).flat_map(|&pair| through_edges(pair)).collect(), 1);
    let best = best_of(guesses.flatten().collect(), 0)
        .filter(|agreed| !agreed.is_empty())
        .or_else(by_edges)?;
    least_squares(&best).map(Affine::from)
}

/// A shape's vertices, and its entry's.
type Pair<'a> = (&'a [Point], &'a [Point]);

fn through(from: Point, to: Point, scale: f64) -> Option<TranslateScale> {
    (1e-6..=1e6)
        .contains(&scale)
        .then(|| TranslateScale::new(to.to_vec2() - from.to_vec2() * scale, scale))
}

/// A guess for each edge of the shape that runs along one of the entry's.
fn through_edges((shape, entry): Pair<'_>) -> impl Iterator<Item = TranslateScale> {
    let both_ways = move || edges(entry).flat_map(|(c, d)| [(c, d), (d, c)]);
    edges(shape).flat_map(move |(a, b)| {
        both_ways().filter_map(move |(c, d)| {
            through(a, c, c.distance(d) / a.distance(b))
                .filter(|guess| within(*guess * b, d, JITTER))
        })
    })
}

/// The vertices, drawn and exported, that the guess puts back in place, of the shapes in which it
/// misses at most `most_edited`.
fn agreeing(guess: TranslateScale, pairs: &[Pair<'_>], most_edited: usize) -> Vec<(Point, Point)> {
    let mut vertices = Vec::new();
    for (shape, entry) in pairs {
        let placed: Vec<_> = shape.iter().map(|vertex| guess * *vertex).collect();
        if let Some(alignment) =
            align(entry, &placed, JITTER).filter(|alignment| alignment.edited <= most_edited)
        {
            let paired = entry
                .iter()
                .enumerate()
                .map(|(corner, was)| (shape[alignment.pairing.partner(corner)], *was));
            vertices.extend(paired.filter(|(drawn, was)| within(guess * *drawn, *was, JITTER)));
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
