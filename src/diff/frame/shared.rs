//! The scale and offset that most shapes share: guessed from a few, and judged by more, as in
//! RANSAC, but with samples that are spread evenly, so that the result is always the same.

use foldhash::HashSet;
use kurbo::{Affine, Point, TranslateScale};

use super::Named;
use crate::diff::alignment::{align, has_vertex_at};
use crate::diff::index::PointIndex;
use crate::diff::tolerances::{
    EDGE_SAMPLE_STEP, GUESSING_SAMPLE, JUDGING_SAMPLE, OUTWEIGHS_RIVAL, POSSIBLE_SCALES,
};
use crate::map::geometry::{JITTER, centre, coincide, edges, footprint, perimeter, within};

pub(super) struct Shared {
    pub frame: Affine,
    /// How many points it leaves in place.
    pub points: usize,
    pub rival: Option<Rival>,
}

/// Another frame that leaves whole polygons in place: the file's own units, or one that leaves at
/// least a third as many points.
pub(super) struct Rival {
    pub points: usize,
    pub is_own_units: bool,
}

/// A vertex that a guess puts back on its point.
struct Inlier {
    point: PointIndex,
    drawn: Point,
    exported: Point,
}

pub(super) fn find(mut all: Vec<Named<'_>>) -> Option<Shared> {
    all.sort_by_cached_key(|it| (footprint(&it.corners), footprint(&it.face.ring)));
    let best = best_guess(&all)?;
    let (fitting, mut rest): (Vec<_>, Vec<_>) =
        all.into_iter().partition(|it| coincide(&it.face.ring, &it.placed(best.into()), JITTER));
    let points = count_points(&inliers(best, &fitting, 0));
    // A copy of a shape that is in place speaks for no frame.
    let in_place: HashSet<_> = fitting.iter().map(|it| it.face.id).collect();
    rest.retain(|it| !in_place.contains(it.face.id));
    Some(Shared { frame: best.into(), points, rival: rival(&rest, points) })
}

/// `rest` are the shapes that the best frame, which leaves `to_match` points, does not put back.
fn rival(rest: &[Named<'_>], to_match: usize) -> Option<Rival> {
    let points = count_points(&inliers(TranslateScale::default(), rest, 0));
    if points > 0 {
        return Some(Rival { points, is_own_units: true });
    }
    let points = count_points(&inliers(best_guess(rest)?, rest, 0));
    let is_close = points > 0 && points * OUTWEIGHS_RIVAL >= to_match;
    is_close.then_some(Rival { points, is_own_units: false })
}

fn best_guess(all: &[Named<'_>]) -> Option<TranslateScale> {
    let (judges, sample) = (spread(all, JUDGING_SAMPLE), spread(all, GUESSING_SAMPLE));
    // Where a dragged point is a corner of every shape, only edges are left to go by.
    best_of(by_centres(&sample), &judges, 0).or_else(|| best_of(by_edges(&sample), &judges, 1))
}

fn spread<'a>(all: &[Named<'a>], most: usize) -> Vec<Named<'a>> {
    all.iter().step_by(all.len().div_ceil(most).max(1)).cloned().collect()
}

/// The guess that puts most points back, or the first of several, fitted to those points.
fn best_of(
    guesses: Vec<TranslateScale>,
    judges: &[Named<'_>],
    max_edited: usize,
) -> Option<TranslateScale> {
    let (mut best, mut most) = (Vec::new(), 0);
    for guess in guesses {
        // A rough guess fits the shapes near it. Refitted to those, it reaches the far ones.
        let Some(refitted) = least_squares(&inliers(guess, judges, max_edited)) else { continue };
        let inliers = inliers(refitted, judges, max_edited);
        let points = count_points(&inliers);
        if points > most {
            (best, most) = (inliers, points);
        }
    }
    least_squares(&best)
}

/// Guesses that lay a shape's centre on its face's.
fn by_centres(sample: &[Named<'_>]) -> Vec<TranslateScale> {
    let mut guesses = Vec::new();
    for (index, Named { corners, face }) in sample.iter().enumerate() {
        let (from, to) = (centre(corners), face.centre());
        // One shape gives a rough scale, and two that are far apart give a close one.
        guesses.extend(through(from, to, perimeter(&face.ring) / perimeter(corners)));
        let far = &sample[(index + sample.len() / 2) % sample.len()];
        let scale = to.distance(far.face.centre()) / from.distance(centre(&far.corners));
        guesses.extend(through(from, to, scale));
    }
    guesses
}

/// A guess for each edge of a shape that runs along one of its face's.
fn by_edges(sample: &[Named<'_>]) -> Vec<TranslateScale> {
    let mut guesses = Vec::new();
    for Named { corners, face } in sample.iter().step_by(EDGE_SAMPLE_STEP) {
        for (a, b) in edges(corners) {
            for (c, d) in edges(&face.ring).flat_map(|(c, d)| [(c, d), (d, c)]) {
                if let Some(guess) = through(a, c, c.distance(d) / a.distance(b))
                    && within(guess * b, d, JITTER)
                {
                    guesses.push(guess);
                }
            }
        }
    }
    guesses
}

/// The transform of this scale that takes one position to the other.
fn through(from: Point, to: Point, scale: f64) -> Option<TranslateScale> {
    if !POSSIBLE_SCALES.contains(&scale) {
        return None;
    }
    Some(TranslateScale::new(to.to_vec2() - from.to_vec2() * scale, scale))
}

/// The vertices that the guess puts back, of the shapes in which it misses at most `max_edited`.
fn inliers(guess: TranslateScale, judges: &[Named<'_>], max_edited: usize) -> Vec<Inlier> {
    let mut inliers = Vec::new();
    for judge in judges {
        let (face, shape) = (judge.face, judge.placed(guess.into()));
        if face.ring.iter().filter(|was| !has_vertex_at(&shape, **was)).count() > max_edited {
            continue;
        }
        let corners = face.points.iter().zip(&face.ring).zip(align(&face.ring, &shape, JITTER));
        for ((&point, &exported), now) in corners {
            if within(now, exported, JITTER) {
                inliers.push(Inlier { point, drawn: guess.inverse() * now, exported });
            }
        }
    }
    inliers
}

/// Points, not shapes, are what a wrong frame would clear. A patch of fine mesh has many shapes.
fn count_points(inliers: &[Inlier]) -> usize {
    inliers.iter().map(|inlier| inlier.point).collect::<HashSet<_>>().len()
}

fn least_squares(inliers: &[Inlier]) -> Option<TranslateScale> {
    let (drawn, exported): (Vec<_>, Vec<_>) =
        inliers.iter().map(|inlier| (inlier.drawn, inlier.exported)).unzip();
    let (from, to) = (centre(&drawn), centre(&exported));
    let (mut covariance, mut variance) = (0.0, 0.0);
    for inlier in inliers {
        covariance += (inlier.drawn - from).dot(inlier.exported - to);
        variance += (inlier.drawn - from).hypot2();
    }
    through(from, to, covariance / variance)
}
