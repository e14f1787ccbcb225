//! Finds triangles that share area.

use std::f64::consts::{PI, TAU};

use foldhash::HashMap;
use kurbo::{Point, Rect};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use crate::map::geometry::{JITTER, bounds, cell, edges};
use crate::map::spatial::envelope;

pub(super) type Triangle = [Point; 3];

/// Whether one would have to move more than a rounding sliver to clear the other: by the
/// separating axis theorem, on every edge's normal.
pub(super) fn overlap(a: &Triangle, b: &Triangle) -> bool {
    edges(a).chain(edges(b)).all(|(from, to)| {
        let edge = to - from;
        let extent = |triangle: &Triangle| {
            let [p, q, r] = triangle.map(|corner| edge.cross(corner - from));
            (p.min(q).min(r), p.max(q).max(r))
        };
        let ((a_low, a_high), (b_low, b_high)) = (extent(a), extent(b));
        (a_high - b_low).min(b_high - a_low) > JITTER * edge.length()
    })
}

type Boxes<T> = RTree<GeomWithData<Rectangle<[f64; 2]>, T>>;

/// An index of triangles. Those of a large fan all have the hub in their bounding boxes, so
/// they are indexed by their angle around it instead.
pub(super) struct Triangles {
    tree: Boxes<Item>,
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
        let (mut items, mut fans) = (Vec::new(), std::collections::BTreeMap::new());
        for (index, triangle) in triangles {
            let busiest =
                triangle.into_iter().max_by_key(|corner| (degrees[&cell(*corner)], cell(*corner)));
            match busiest.filter(|hub| degrees[&cell(*hub)] >= Self::FAN_FROM) {
                None => items.push(boxed(bounds(&triangle), Item::One(index))),
                Some(hub) => {
                    let (hub, area, wedges) =
                        fans.entry(cell(hub)).or_insert((hub, bounds(&triangle), Vec::new()));
                    *area = area.union(bounds(&triangle));
                    wedges.push(boxed(wedge(*hub, &triangle), index));
                }
            }
        }
        let fan =
            |(hub, area, wedges)| boxed(area, Item::Fan { hub, wedges: RTree::bulk_load(wedges) });
        items.extend(fans.into_values().map(fan));
        Self { tree: RTree::bulk_load(items) }
    }

    /// Every triangle that may overlap this one, some perhaps twice.
    pub fn near<'a>(&'a self, triangle: &'a Triangle) -> impl Iterator<Item = usize> + 'a {
        self.tree.locate_in_envelope_intersecting(envelope(bounds(triangle))).flat_map(
            move |item| {
                let (one, fan) = match &item.data {
                    Item::One(index) => (Some(*index), None),
                    Item::Fan { hub, wedges } => (None, Some((wedge(*hub, triangle), wedges))),
                };
                let in_fan = fan.into_iter().flat_map(|(wedge, wedges)| {
                    let turns = [-TAU, 0.0, TAU]
                        .into_iter()
                        .map(move |turn| envelope(wedge + kurbo::Vec2::new(turn, 0.0)));
                    turns
                        .flat_map(|turned| wedges.locate_in_envelope_intersecting(turned))
                        .map(|wedge| wedge.data)
                });
                one.into_iter().chain(in_fan)
            },
        )
    }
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

fn boxed<T>(area: Rect, data: T) -> GeomWithData<Rectangle<[f64; 2]>, T> {
    GeomWithData::new(Rectangle::from_aabb(envelope(area)), data)
}

#[cfg(test)]
mod tests {
    use kurbo::Vec2;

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
