//! The true corners of an outline. Its other vertices are *collinear*: they lie on an edge.

use kurbo::Point;

use crate::map::geometry::{JITTER, ROUNDING, Ring, cell, distance_to_segment};
use crate::svg::stroke::is_near;

/// Dropping vertices one by one is quadratic, so a longer ring is thinned first.
const MAX_WEIGHED: usize = 64;

/// The ring less as many collinear vertices as it takes to leave `wanted`, or less all of them.
/// `is_known` says whether the snapshot has a point at a position.
pub(super) fn without_collinear(
    ring: &[Point],
    wanted: usize,
    is_known: impl Fn(Point) -> bool,
) -> Ring {
    let mut corners = if ring.len() > MAX_WEIGHED { thinned(ring) } else { ring.to_vec() };
    while corners.len() > wanted {
        let n = corners.len();
        let offsets = (0..n).map(|index| {
            let (before, after) = (corners[(index + n - 1) % n], corners[(index + 1) % n]);
            (index, distance_to_segment(corners[index], before, after))
        });
        // A real corner can lie on a straight edge too, so one that the snapshot has goes last.
        let rank = |&(index, offset): &(usize, f64)| {
            (is_known(corners[index]), (offset * 1e3) as u64, cell(corners[index]))
        };
        match offsets.filter(|(_, offset)| *offset <= JITTER).min_by_key(rank) {
            Some((index, _)) => corners.remove(index),
            None => break,
        };
    }
    corners
}

/// Whether the ring keeps to the corners' edges. A gentle curve of many vertices does not, though
/// each of them is in line with its neighbours.
pub(super) fn is_straight_between(ring: &[Point], corners: &[Point]) -> bool {
    ring.iter().all(|vertex| is_near(corners, *vertex, 2.0 * JITTER))
}

/// The vertices that shape the ring most, by Douglas and Peucker's method: starting from one
/// corner, add the vertex that is furthest from the outline so far. Their spacing plays no part.
fn thinned(ring: &[Point]) -> Ring {
    let n = ring.len();
    let start = (0..n).min_by_key(|&index| cell(ring[index])).unwrap_or(0);
    let at = |step: usize| ring[(start + step) % n];
    // The steps from the start that are kept, in order. The last is the start again.
    let mut kept = vec![0, n];
    while kept.len() <= MAX_WEIGHED {
        let offsets = kept.windows(2).flat_map(|span| {
            let (from, to) = (at(span[0]), at(span[1]));
            (span[0] + 1..span[1]).map(move |step| (distance_to_segment(at(step), from, to), step))
        });
        match offsets.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((offset, step)) if offset > ROUNDING => {
                kept.insert(kept.partition_point(|&other| other < step), step);
            }
            _ => break,
        }
    }
    kept.pop();
    kept.into_iter().map(at).collect()
}
