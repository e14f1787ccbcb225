//! Which vertex of a shape is which corner of its polygon. Editors start a ring elsewhere, and
//! reverse it.

use std::cmp::Reverse;

use kurbo::Point;

use crate::map::geometry::{JITTER, Pairing, centre, pairings, signed_area, within};

#[derive(Clone, Copy)]
pub(super) struct Alignment {
    /// From a corner of the entry to a vertex of the shape.
    pub pairing: Pairing,
    /// How many vertices are beyond the threshold.
    pub edited: usize,
    /// The sum of squared displacements, in units too coarse for float noise to break a tie.
    pub cost: u128,
}

pub(super) fn cost(squared_pixels: f64) -> u128 {
    (squared_pixels * 1e4).round() as u128
}

/// Prefers a pure translation, then the most vertices in place, then the same winding, then the
/// least displacement. `None` if the rings are of different lengths.
pub(super) fn align(entry: &[Point], shape: &[Point], threshold: f64) -> Option<Alignment> {
    if entry.len() != shape.len() {
        return None;
    }
    let shift = centre(shape) - centre(entry);
    let runs_backward = signed_area(entry) * signed_area(shape) < 0.0;
    let mut best = None;
    for pairing in pairings(entry.len()) {
        let pairs =
            || entry.iter().enumerate().map(|(corner, was)| (*was, shape[pairing.partner(corner)]));
        let is_translation = pairs().all(|(was, now)| within(was + shift, now, JITTER));
        let edited = pairs().filter(|(was, now)| !within(*was, *now, threshold)).count();
        let alignment = Alignment {
            pairing,
            edited,
            cost: cost(pairs().map(|(was, now)| was.distance_squared(now)).sum()),
        };
        if alignment.cost == 0 {
            return Some(alignment);
        }
        let rank =
            (Reverse(is_translation), edited, pairing.reversed != runs_backward, alignment.cost);
        if best.as_ref().is_none_or(|(best, _)| rank < *best) {
            best = Some((rank, alignment));
        }
    }
    best.map(|(_, alignment)| alignment)
}
