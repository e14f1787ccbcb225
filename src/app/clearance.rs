//! Keeps a corner that was drawn on another triangle's edge from crossing it.
//!
//! An editor rounds coordinates, so such a corner lands a hair inside the other triangle every
//! second time. The importer takes any crossing of edges for an overlap, and skips the triangle.
//!
//! ```text
//!   ●───────────●         ●───────────●
//!    \  old    /           \  old    /
//!     \       ○──●    →     \       /○──●     ○ moves out by less than a pixel
//!      \     /new/           \     / /new/
//! ```

use kurbo::{Line, ParamCurve, ParamCurveNearest, Point};

use crate::map::geometry::{JITTER, bounds, edges, signed_area};
use crate::map::spatial::Boxes;
use crate::map::{Map, PolygonKind, Table};

/// In pixels. It is more than an export's 32-bit numbers can hide of where the app has the edge.
const CLEARANCE: f64 = 0.004;

/// Moves each new corner of a new triangle that is on an edge to just outside that edge.
pub(super) fn keep_clear_of_edges(before: &Map, after: &mut Map) {
    let mut corners = Table::default();
    for (id, triangle) in after.of_kind(PolygonKind::Triangle) {
        if before.polygon(id).is_none() {
            let new = triangle.points().iter().filter(|point| before.point(point).is_none());
            corners.extend(new.filter_map(|id| Some((id.clone(), after.position(id)?))));
        }
    }
    if corners.is_empty() {
        return;
    }
    let corners = Boxes::of_positions(corners.into_iter().map(|(id, at)| (at, (id, at))));

    let mut moves = Vec::new();
    for (_, triangle) in after.of_kind(PolygonKind::Triangle) {
        let ring = after.ring(triangle);
        for (id, at) in corners.meeting(bounds(&ring).inflate(JITTER, JITTER)) {
            if !triangle.points().contains(id)
                && let Some(outside) = just_outside(&ring, *at)
            {
                moves.push((id.clone(), outside));
            }
        }
    }
    for (id, position) in moves {
        after.points[&id].position = position;
    }
}

/// `None` if the position is clear of the triangle, or too far in to have been meant for an edge.
fn just_outside(triangle: &[Point], at: Point) -> Option<Point> {
    let winding = signed_area(triangle).signum();
    let mut nearest: Option<(f64, Point)> = None;
    for (from, to) in edges(triangle) {
        let outward = (to - from).normalize().turn_90() * -winding;
        let depth = (from - at).dot(outward);
        if depth.is_nan() || depth <= -CLEARANCE {
            return None;
        }
        if nearest.is_none_or(|(least, _)| depth < least) {
            let edge = Line::new(from, to);
            nearest = Some((depth, edge.eval(edge.nearest(at, 0.0).t) + outward * CLEARANCE));
        }
    }
    let (depth, outside) = nearest?;
    (depth <= JITTER).then_some(outside)
}
