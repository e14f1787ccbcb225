//! The points that the outlines do not give away: those that no shape uses, and twins.

use foldhash::HashSet;
use kurbo::Point;
use serde::Serialize;

use super::viewport::Viewport;
use crate::app::twins;
use crate::map::Map;
use crate::map::geometry::{cell, svg_points};
use crate::plan::Plan;

/// Points of one kind. There can be thousands, so they are one path and not a pin each.
#[derive(Serialize)]
pub(super) struct Dots {
    /// SVG path data: a stroke of next to no length for each place, whose cap is the dot.
    path: String,
    count: usize,
    outside_viewport: usize,
}

impl Dots {
    pub fn unused(map: &Map, viewport: &Viewport) -> Self {
        let in_use = map.points_in_use();
        let unused = map.points().filter(|(id, _)| !in_use.contains(id));
        Self::at(unused.map(|(_, point)| point.position), viewport)
    }

    /// The points that lose their last polygon to the plan.
    pub fn left_unused(plan: &Plan, map: &Map, viewport: &Viewport) -> Self {
        let points = plan.body.unused_points.iter().filter_map(|it| map.point(&it.point.id));
        Self::at(points.map(|point| point.position), viewport)
    }

    /// The points that are so near another that the app takes the two for one.
    pub fn twins(map: &Map, viewport: &Viewport) -> Self {
        Self::at(twins(map.points().map(|(_, point)| point.position)), viewport)
    }

    fn at(positions: impl Iterator<Item = Point>, viewport: &Viewport) -> Self {
        let mut dots = Self { path: String::new(), count: 0, outside_viewport: 0 };
        let mut drawn = HashSet::default();
        for position in positions {
            dots.count += 1;
            dots.outside_viewport += usize::from(!viewport.contains(position));
            if drawn.insert(cell(position)) {
                dots.path += &format!("M{}h.01", svg_points(&[position]));
            }
        }
        dots
    }
}
