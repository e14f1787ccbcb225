//! How well a shape fits a face when the two are looked at alone.
//!
//! Editors start a ring elsewhere, and reverse it. So every way to pair vertices with corners is
//! tried, and judged.
//!
//! ```text
//!   face      shape       As it stands, the shape pairs 1 with A, and all four corners moved.
//!   A───D     3───4       Started at 3 and reversed, it has three corners in place to the pixel,
//!   │   │     │    ╲      and only C moved.
//!   B───C     2─────1
//! ```

use std::cmp::Reverse;

use kurbo::Point;

use super::mesh::Corners;
use super::tolerances::{STEPS_PER_PIXEL, STEPS_PER_SQUARE_PIXEL};
use crate::map::geometry::{JITTER, cell, centre, pairings, perimeter, signed_area, within};

/// The evidence for one pairing, the weightiest first. The greater fit is the better.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
pub(super) struct Fit {
    /// All corners moved by one vector, which may be zero.
    pub is_translation: bool,
    /// How many corners did not move at all.
    exact: usize,
    /// No corner moved beyond the threshold.
    is_in_place: bool,
    /// The face was turned, mirrored or scaled as a whole.
    pub is_similarity: bool,
    /// The same, but not mirrored. A rectangle that was turned looks mirrored too.
    is_turn: bool,
    /// How many corners are within the threshold.
    near: usize,
    keeps_winding: bool,
    cost: Reverse<u128>,
    /// Breaks a tie without regard to where the file starts the ring.
    start: [[i64; 2]; 2],
}

/// A distance, in steps too coarse for float noise to break a tie.
pub(super) fn thousandths(pixels: f64) -> u64 {
    (pixels * STEPS_PER_PIXEL).round() as u64
}

/// Like [`thousandths`], for a squared distance.
pub(super) fn cost(squared_pixels: f64) -> u128 {
    (squared_pixels * STEPS_PER_SQUARE_PIXEL).round() as u128
}

/// The least sum of squared distances between the corners of two rings.
pub(super) fn displacement(face: &[Point], shape: &[Point]) -> u128 {
    cost(orders(shape).map(|drawn| misfit(face, &drawn)).fold(f64::INFINITY, f64::min))
}

/// The sum of squared distances between the corners of two rings, in the order that they have.
pub(super) fn misfit(a: &[Point], b: &[Point]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a.distance_squared(*b)).sum()
}

/// Whether two rings run the same way round. One with no area runs both ways.
pub(super) fn same_winding(a: &[Point], b: &[Point]) -> bool {
    signed_area(a) * signed_area(b) >= 0.0
}

/// The ring from each start and in both directions, as it stands first.
pub(super) fn orders(ring: &[Point]) -> impl Iterator<Item = Corners> {
    pairings(ring.len())
        .map(|pairing| (0..ring.len()).map(|corner| ring[pairing.partner(corner)]).collect())
}

/// The shape's vertices in the order of the face's corners. The two are of one length.
pub(super) fn align(face: &[Point], shape: &[Point], threshold: f64) -> Corners {
    if face.iter().zip(shape).all(|(was, now)| cell(*was) == cell(*now)) {
        return shape.into();
    }
    orders(shape).max_by_key(|drawn| fit(face, drawn, threshold)).unwrap_or_default()
}

/// `drawn` has a vertex for each corner of `face`, in its order.
pub(super) fn fit(face: &[Point], drawn: &[Point], threshold: f64) -> Fit {
    let pairs = || face.iter().copied().zip(drawn.iter().copied());
    let count_within = |limit| pairs().filter(|(was, now)| within(*was, *now, limit)).count();
    let shift = centre(drawn) - centre(face);
    let is_translation = pairs().all(|(was, now)| within(was + shift, now, JITTER));
    let near = count_within(threshold);
    let is_similarity = is_translation || is_similar(face, drawn);
    let keeps_winding = same_winding(face, drawn);
    Fit {
        is_translation,
        exact: count_within(JITTER),
        is_in_place: near == face.len(),
        is_similarity,
        is_turn: is_similarity && keeps_winding,
        near,
        keeps_winding,
        cost: Reverse(cost(misfit(face, drawn))),
        start: [0, 1].map(|corner| drawn.get(corner).copied().map(cell).unwrap_or_default()),
    }
}

/// Whether one factor takes every distance between corners to that between their vertices.
fn is_similar(face: &[Point], drawn: &[Point]) -> bool {
    let scale = perimeter(drawn) / perimeter(face);
    corner_pairs(face.len()).all(|(a, b)| {
        (face[a].distance(face[b]) * scale - drawn[a].distance(drawn[b])).abs() <= JITTER
    })
}

/// A ring's edges and diagonals, as indices.
pub(super) fn corner_pairs(corners: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..corners).flat_map(move |a| (a + 1..corners).map(move |b| (a, b)))
}

/// Whether the ring has a vertex at this position, to the pixel.
pub(super) fn has_vertex_at(ring: &[Point], position: Point) -> bool {
    ring.iter().any(|vertex| within(*vertex, position, JITTER))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diff::example::{at, bay};

    #[test]
    fn a_shape_is_paired_alike_from_every_start_and_in_both_directions() {
        let face = bay(0).map(at);
        let dragged = [(0, 0), (0, 100), (150, 100), (100, 0)].map(at);
        for shape in orders(&dragged) {
            assert_eq!(align(&face, &shape, 20.0)[..], dragged);
        }
    }

    #[test]
    fn a_slide_outweighs_corners_that_land_on_other_corners() {
        let (face, slid) = (bay(0).map(at), bay(1).map(at));
        // Mirrored about its right edge, it would have two corners in place.
        let mirrored = [slid[3], slid[2], slid[1], slid[0]];
        assert_eq!(align(&face, &mirrored, 20.0)[..], slid);
    }
}
