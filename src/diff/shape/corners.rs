//! The true corners of an outline. Its other vertices are *collinear*: they lie on an edge.

use kurbo::Point;

use crate::diff::tolerances::{MAX_BOW, OUTLINE_SAMPLE, STEPS_PER_PIXEL};
use crate::map::geometry::{JITTER, ROUNDING, Ring, cell, distance_to_segment};
use crate::svg::stroke::is_near;

/// The ring less as many collinear vertices as it takes to leave `wanted`, or less all of them.
/// `is_known` says whether the snapshot has a point at a position.
pub(super) fn without_collinear(
    ring: &[Point],
    wanted: usize,
    is_known: impl Fn(Point) -> bool,
) -> Ring {
    // Dropping vertices one by one is quadratic, so a long ring is thinned first.
    let mut corners = if ring.len() > OUTLINE_SAMPLE { thinned(ring) } else { ring.to_vec() };
    while corners.len() > wanted
        && let Some(index) = straightest(&corners, &is_known)
    {
        corners.remove(index);
    }
    corners
}

/// The vertex that is most nearly in line with its neighbours, if any is.
fn straightest(ring: &[Point], is_known: impl Fn(Point) -> bool) -> Option<usize> {
    let n = ring.len();
    let offset =
        |at: usize| distance_to_segment(ring[at], ring[(at + n - 1) % n], ring[(at + 1) % n]);
    // A real corner can lie on a straight edge too, so one that the snapshot has goes last.
    (0..n).filter(|&at| offset(at) <= JITTER).min_by_key(|&at| {
        (is_known(ring[at]), (offset(at) * STEPS_PER_PIXEL) as u64, cell(ring[at]))
    })
}

/// Whether the ring keeps to the corners' edges. A gentle curve of many vertices does not, though
/// each of them is in line with its neighbours.
pub(super) fn is_straight_between(ring: &[Point], corners: &[Point]) -> bool {
    ring.iter().all(|vertex| is_near(corners, *vertex, MAX_BOW))
}

/// The vertices that shape the ring most, by Douglas and Peucker's method: starting from one
/// corner, add the vertex that is furthest from the outline so far. Their spacing plays no part.
fn thinned(ring: &[Point]) -> Ring {
    let n = ring.len();
    let start = (0..n).min_by_key(|&index| cell(ring[index])).unwrap_or(0);
    let at = |step: usize| ring[(start + step) % n];
    // The steps from the start that are kept, in order. The last is the start again.
    let mut kept = vec![0, n];
    while kept.len() <= OUTLINE_SAMPLE {
        let (mut furthest, mut most) = (0, 0.0);
        for (&from, &to) in kept.iter().zip(&kept[1..]) {
            for step in from + 1..to {
                let offset = distance_to_segment(at(step), at(from), at(to));
                if offset >= most {
                    (furthest, most) = (step, offset);
                }
            }
        }
        if most <= ROUNDING {
            break;
        }
        kept.insert(kept.partition_point(|&step| step < furthest), furthest);
    }
    kept.pop();
    kept.into_iter().map(at).collect()
}
