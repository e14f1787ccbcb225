//! Finds triangles that share area.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use foldhash::HashMap;
use kurbo::{Point, Rect, Vec2};

use crate::map::geometry::{JITTER, bounds, cell, edges};
use crate::map::spatial::Boxes;

pub(super) type Triangle = [Point; 3];

/// Whether one would have to move more than a rounding sliver to clear the other: by the
/// separating axis theorem, on every edge's normal.
pub(super) fn overlap(a: &Triangle, b: &Triangle) -> bool {
    edges(a).chain(edges(b)).all(|(from, to)| {
        let ((a_low, a_high), (b_low, b_high)) = (extent(a, from, to), extent(b, from, to));
        (a_high - b_low).min(b_high - a_low) > JITTER * (to - from).length()
    })
}

/// The least and the greatest offset of the corners from an edge, times the edge's length.
fn extent(triangle: &Triangle, from: Point, to: Point) -> (f64, f64) {
    let [p, q, r] = triangle.map(|corner| (to - from).cross(corner - from));
    (p.min(q).min(r), p.max(q).max(r))
}

/// An index of triangles. Those of a large fan all have the hub in their bounding boxes, so
/// they are indexed by their angle around it instead.
pub(super) struct Triangles {
    items: Boxes<Item>,
}

enum Item {
    One(usize),
    Fan { hub: Point, wedges: Boxes<usize> },
}

impl Triangles {
    /// No sound mesh has this many triangles on a point.
    const FAN_FROM: usize = 32;

    pub fn new(triangles: Vec<(usize, Triangle)>) -> Self {
        let mut degrees: HashMap<_, usize> = HashMap::default();
        for corner in triangles.iter().flat_map(|(_, corners)| corners) {
            *degrees.entry(cell(*corner)).or_default() += 1;
        }
        let (mut items, mut fans) = (Vec::new(), BTreeMap::new());
        for (index, triangle) in triangles {
            let busiest =
                triangle.into_iter().max_by_key(|corner| (degrees[&cell(*corner)], cell(*corner)));
            match busiest.filter(|hub| degrees[&cell(*hub)] >= Self::FAN_FROM) {
                None => items.push((bounds(&triangle), Item::One(index))),
                Some(hub) => {
                    let (hub, area, wedges) =
                        fans.entry(cell(hub)).or_insert((hub, bounds(&triangle), Vec::new()));
                    *area = area.union(bounds(&triangle));
                    wedges.push((wedge(*hub, &triangle), index));
                }
            }
        }
        for (hub, area, wedges) in fans.into_values() {
            items.push((area, Item::Fan { hub, wedges: Boxes::new(wedges) }));
        }
        Self { items: Boxes::new(items) }
    }

    /// Every triangle that may overlap this one, some perhaps twice.
    pub fn near<'a>(&'a self, triangle: &'a Triangle) -> impl Iterator<Item = usize> + 'a {
        self.items.meeting(bounds(triangle)).flat_map(|item| item.near(triangle))
    }
}

impl Item {
    fn near(&self, triangle: &Triangle) -> impl Iterator<Item = usize> {
        let (one, blades) = match self {
            Self::One(index) => (Some(*index), None),
            Self::Fan { hub, wedges } => (None, Some(blades_in(wedges, wedge(*hub, triangle)))),
        };
        one.into_iter().chain(blades.into_iter().flatten())
    }
}

/// Angles wrap around, so the wedge is also looked for a whole turn to each side.
fn blades_in(fan: &Boxes<usize>, wedge: Rect) -> impl Iterator<Item = usize> {
    let turned = [-TAU, 0.0, TAU].map(|turn| wedge + Vec2::new(turn, 0.0));
    turned.into_iter().flat_map(|wedge| fan.meeting(wedge)).copied()
}

/// The angles that a triangle covers as seen from `hub`, as the x range of a box.
fn wedge(hub: Point, triangle: &Triangle) -> Rect {
    let mut angles = triangle
        .iter()
        .filter(|corner| cell(**corner) != cell(hub))
        .map(|corner| (*corner - hub).atan2());
    let first = angles.next().unwrap_or(0.0);
    let turns = angles.map(|angle| (angle - first + PI).rem_euclid(TAU) - PI);
    let (low, high) =
        turns.fold((0.0f64, 0.0f64), |(low, high), turn| (low.min(turn), high.max(turn)));
    // Half a turn or more means that the hub is inside.
    if high - low < PI {
        Rect::new(first + low, 0.0, first + high, 1.0)
    } else {
        Rect::new(-PI, 0.0, PI, 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fan(blades: usize) -> Vec<Triangle> {
        let rim = |index: usize| {
            (Vec2::from_angle(TAU * index as f64 / blades as f64) * 5000.0).to_point()
        };
        (0..blades).map(|index| [Point::ZERO, rim(index), rim(index + 1)]).collect()
    }

    #[test]
    fn a_fan_offers_each_blade_only_its_neighbours() {
        let blades = fan(500);
        let index = Triangles::new(blades.iter().copied().enumerate().collect());
        assert!(blades.iter().all(|blade| index.near(blade).count() <= 3));
    }

    #[test]
    fn the_index_misses_no_overlap() {
        let blades = fan(100);
        let index = Triangles::new(blades.iter().copied().enumerate().collect());
        let probes = [
            [(-900., -50.), (-900., 80.), (-400., 0.)],
            [(-99., -99.), (300., 0.), (0., 300.)],
            [(0., 0.), (50., -700.), (900., 9.)],
        ];
        for probe in probes.map(|corners| corners.map(Point::from)) {
            let offered: Vec<_> = index.near(&probe).collect();
            let overlapping: Vec<_> =
                (0..blades.len()).filter(|&blade| overlap(&blades[blade], &probe)).collect();
            assert!(
                !overlapping.is_empty() && overlapping.iter().all(|blade| offered.contains(blade))
            );
        }
    }
}
