//! The scale and offset that most shapes share: guessed from a few, and judged by more, as in
//! RANSAC, but with samples that are spread evenly, so that the result is always the same.

use foldhash::HashSet;
use kurbo::{Affine, Point, TranslateScale, Vec2};

use crate::diff::alignment::align;
use crate::diff::index::PointIndex;
use crate::diff::mesh::{Corners, Face};
use crate::diff::tolerances::{GUESSING_SAMPLE, JUDGING_SAMPLE};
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

/// A shape's corners, and the face that has its name.
type Named<'a> = (Corners, &'a Face<'a>);

/// A vertex that a guess puts back on its point.
struct Inlier {
    point: PointIndex,
    drawn: Point,
    exported: Point,
}

pub(super) fn find(mut all: Vec<Named<'_>>) -> Option<Shared> {
    all.sort_by_cached_key(|(shape, face)| (footprint(shape), footprint(&face.ring)));
    let best = best_guess(&all.iter().collect::<Vec<_>>())?;
    let (fitting, rest): (Vec<_>, Vec<_>) =
        all.iter().partition(|(shape, face)| coincide(&face.ring, &placed(best, shape), JITTER));
    let points = count_points(&inliers(best, &fitting, 0));
    // A copy of a shape that is in place speaks for no frame.
    let in_place: HashSet<_> = fitting.iter().map(|(_, face)| face.id).collect();
    let rest: Vec<_> = rest.into_iter().filter(|(_, face)| !in_place.contains(face.id)).collect();

    let rival = |guess, is_own_units| Rival {
        points: count_points(&inliers(guess, &rest, 0)),
        is_own_units,
    };
    let own_units = Some(rival(TranslateScale::default(), true)).filter(|rival| rival.points > 0);
    let second = || {
        let second = rival(best_guess(&rest)?, false);
        (second.points > 0 && second.points * 3 >= points).then_some(second)
    };
    Some(Shared { frame: best.into(), points, rival: own_units.or_else(second) })
}

fn best_guess(all: &[&Named<'_>]) -> Option<TranslateScale> {
    let spread = |most: usize| -> Vec<_> {
        all.iter().copied().step_by(all.len().div_ceil(most).max(1)).collect()
    };
    let (judges, sample) = (spread(JUDGING_SAMPLE), spread(GUESSING_SAMPLE));
    let best_of = |guesses: Vec<TranslateScale>, max_edited| {
        // A rough guess fits the shapes near it. Refitted to those, it reaches the far ones.
        let refitted = |guess| least_squares(&inliers(guess, &judges, max_edited));
        let fits = guesses.into_iter().filter_map(refitted);
        let fits = fits.map(|guess| inliers(guess, &judges, max_edited));
        least_squares(&fits.rev().max_by_key(|inliers| count_points(inliers))?)
    };

    // One shape gives a rough scale; two far apart give a close one.
    let by_centres = sample.iter().enumerate().flat_map(|(index, (shape, face))| {
        let (far_shape, far_face) = sample[(index + sample.len() / 2) % sample.len()];
        let (from, to) = (centre(shape), face.centre());
        let apart = to.distance(centre(&far_face.ring)) / from.distance(centre(far_shape));
        [perimeter(&face.ring) / perimeter(shape), apart].map(|scale| through(from, to, scale))
    });
    // Where a dragged point is a corner of every shape, only edges are left to go by.
    let by_edges =
        sample.iter().step_by(4).flat_map(|(shape, face)| along_edges(shape, &face.ring));
    best_of(by_centres.flatten().collect(), 0).or_else(|| best_of(by_edges.collect(), 1))
}

fn through(from: Point, to: Point, scale: f64) -> Option<TranslateScale> {
    let guess = || TranslateScale::new(to.to_vec2() - from.to_vec2() * scale, scale);
    (1e-6..=1e6).contains(&scale).then(guess)
}

/// A guess for each edge of the shape that runs along one of the face's.
fn along_edges(shape: &[Point], face: &[Point]) -> impl Iterator<Item = TranslateScale> {
    let both_ways = move || edges(face).flat_map(|(c, d)| [(c, d), (d, c)]);
    edges(shape).flat_map(move |(a, b)| {
        both_ways().filter_map(move |(c, d)| {
            let guess = through(a, c, c.distance(d) / a.distance(b))?;
            within(guess * b, d, JITTER).then_some(guess)
        })
    })
}

fn placed(guess: TranslateScale, shape: &[Point]) -> Corners {
    shape.iter().map(|vertex| guess * *vertex).collect()
}

/// The vertices that the guess puts back, of the shapes in which it misses at most `max_edited`.
fn inliers(guess: TranslateScale, judges: &[&Named<'_>], max_edited: usize) -> Vec<Inlier> {
    let mut inliers = Vec::new();
    for (shape, face) in judges {
        let shape = placed(guess, shape);
        let is_back = |was: &&Point| shape.iter().any(|now| within(*now, **was, JITTER));
        if face.ring.iter().filter(is_back).count() + max_edited < face.ring.len() {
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
    let sum = |term: fn(Vec2, Vec2) -> f64| -> f64 {
        inliers.iter().map(|inlier| term(inlier.drawn - from, inlier.exported - to)).sum()
    };
    through(from, to, sum(Vec2::dot) / sum(|drawn, _| drawn.hypot2()))
}
