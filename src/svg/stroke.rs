//! Tells by geometry alone whether outlines are the stroke of a ring.
//!
//! SVG centres a stroke on its path. To save any other stroke, an editor offsets the path, or
//! *expands* the stroke into a filled shape: a *band* between two rings, or a piece for each edge
//! and corner. The canvas may have any scale, so tolerances are shares of the ring's own size.

use geo::Intersects;
use kurbo::Point;

use super::Outline;
use crate::map::geometry::{
    bounds, distance_to_segment, edges, geo_coord, geo_polygon, perimeter, signed_area,
};

/// Every vertex of one outline is compared with every edge of the other.
const MAX_COMPARISONS: usize = 1 << 20;
/// Shares of a ring's [`half_width`]. Up to the first, a difference is rounding.
const SAME: f64 = 0.01;
const THIN_STROKE: f64 = 0.25;
const THICK_STROKE: f64 = 0.4;

/// From the middle of a ring to its edges: the inradius, for a triangle or a square.
fn half_width(ring: &[Point]) -> f64 {
    2.0 * signed_area(ring).abs() / perimeter(ring).max(f64::MIN_POSITIVE)
}

/// Whether the two draw one outline, whatever their starts, directions and spare anchors.
pub(super) fn is_same(a: &Outline, b: &Outline) -> bool {
    let reach = SAME * half_width(a.ring());
    let follows = |one: &Outline, other| runs_along(std::slice::from_ref(other), one.ring(), reach);
    a.form == b.form && follows(a, b) && follows(b, a)
}

/// Whether the outlines are an expanded stroke of the ring.
pub(super) fn is_expanded_stroke(outlines: &[Outline], ring: &[Point]) -> bool {
    let hugs = || runs_along(outlines, ring, THICK_STROKE * half_width(ring));
    match outlines {
        // One contour that goes round and comes back.
        [only] => {
            only.ring().len() >= 2 * ring.len()
                && signed_area(only.ring()).abs() < signed_area(ring).abs() / 2.0
                && hugs()
        }
        [a, b] => hugs() || lies_between(ring, a, b) || lies_between(ring, b, a),
        _ => hugs(),
    }
}

fn lies_between(ring: &[Point], outer: &Outline, inner: &Outline) -> bool {
    encloses(outer.ring(), ring) && encloses(ring, inner.ring())
}

/// Whether the outline is the ring, offset by at most `width`.
pub(super) fn is_offset(outline: &Outline, ring: &[Point], width: impl FnOnce() -> f64) -> bool {
    let outlines = std::slice::from_ref(outline);
    // The width costs a look at the styles, so a wide guess comes first.
    runs_along(outlines, ring, half_width(ring) * 0.9) && runs_along(outlines, ring, width())
}

/// Whether two rings, one within the other, are close enough all round to be a band.
pub(crate) fn is_band(outer: &Outline, inner: &Outline) -> bool {
    runs_along(std::slice::from_ref(outer), inner.ring(), THIN_STROKE * half_width(inner.ring()))
}

/// Whether every vertex of `inner` is inside `outer`, or on it.
pub(crate) fn encloses(outer: &[Point], inner: &[Point]) -> bool {
    if outer.len() < 3 || inner.is_empty() || outer.len() * inner.len() > MAX_COMPARISONS {
        return false;
    }
    let reach = SAME * half_width(outer);
    if !bounds(outer).inflate(reach, reach).contains_rect(bounds(inner)) {
        return false;
    }
    let polygon = geo_polygon(outer);
    inner
        .iter()
        .all(|vertex| polygon.intersects(&geo_coord(*vertex)) || is_near(outer, *vertex, reach))
}

/// Whether the outlines stay within `reach` of the ring's edges, and pass by every one of them.
fn runs_along(outlines: &[Outline], ring: &[Point], reach: f64) -> bool {
    /// How many stroke widths a sharp corner sticks out, at most.
    const MITER_LIMIT: f64 = 10.0;
    let vertices: usize = outlines.iter().map(|outline| outline.vertices.len()).sum();
    if ring.is_empty() || vertices == 0 || vertices * ring.len() > MAX_COMPARISONS {
        return false;
    }
    let reach = reach + 1e-6;
    let surroundings = bounds(ring).inflate(reach * MITER_LIMIT, reach * MITER_LIMIT);
    for (a, b) in outlines.iter().flat_map(|outline| edges(outline.ring())) {
        for point in [a, a.midpoint(b)] {
            // The tip of a mitre is far from its corner, but near to the edges' lines.
            if !surroundings.contains(point) || !is_near_a_line(ring, point, reach) {
                return false;
            }
        }
    }
    let mut middles = edges(ring).map(|(a, b)| a.midpoint(b));
    middles.all(|middle| outlines.iter().any(|outline| is_near(outline.ring(), middle, reach)))
}

/// Like [`is_near`], with each edge going on beyond its ends.
fn is_near_a_line(ring: &[Point], point: Point, reach: f64) -> bool {
    edges(ring).any(|(a, b)| {
        let length = a.distance(b);
        length > 0.0 && (b - a).cross(point - a).abs() <= reach * length
    })
}

/// Whether the point is within `reach` of one of the ring's edges.
pub(crate) fn is_near(ring: &[Point], point: Point, reach: f64) -> bool {
    edges(ring).any(|(a, b)| distance_to_segment(point, a, b) <= reach)
}
