//! How well a shape fits a face when the two are looked at alone.
//!
//! Editors start a ring elsewhere, and reverse it. So every way to pair vertices with corners is
//! tried, and judged.

use std::cmp::Reverse;

use kurbo::Point;

use super::mesh::Corners;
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

/// Squared pixels, in units too coarse for float noise to break a tie.
pub(super) fn cost(squared_pixels: f64) -> u128 {
    (squared_pixels * 1e4).round() as u128
}

/// The least sum of squared distances between the corners of two rings.
pub(super) fn displacement(face: &[Point], shape: &[Point]) -> u128 {
    let total = |drawn: Corners| face.iter().zip(drawn).map(|(a, b)| a.distance_squared(b)).sum();
    cost(orders(shape).map(total).fold(f64::INFINITY, f64::min))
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
    let keeps_winding = signed_area(face) * signed_area(drawn) >= 0.0;
    Fit {
        is_translation,
        exact: count_within(JITTER),
        is_in_place: near == face.len(),
        is_similarity,
        is_turn: is_similarity && keeps_winding,
        near,
        keeps_winding,
        cost: Reverse(cost(pairs().map(|(was, now)| was.distance_squared(now)).sum())),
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
