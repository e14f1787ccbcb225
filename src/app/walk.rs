//! The points that someone must calibrate on foot after the steps, in an order to walk them in.

use kurbo::Point;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::trial::Trial;
use crate::map::geometry::{ROUNDING, within};
use crate::map::{Map, PointId};

/// A point that has moved or is new, and so has no calibration.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct PointToCalibrate {
    /// `[x, y]` in map pixels.
    pub position: [f64; 2],
    /// Its name in the app.
    pub name: Option<String>,
    /// Where it is, such as `in Lobby` or `near North Pillar`. Empty if nothing is near.
    pub place: String,
    /// Whether it is new, and not one that has moved.
    pub is_new: bool,
}

/// `calibrated` is the map as it was when its points were calibrated.
pub(super) fn points_to_calibrate(calibrated: &Map, trial: &Trial<'_>) -> Vec<PointToCalibrate> {
    let after = trial.work.goal;
    let has_stayed = |id: &PointId| {
        let places = calibrated.position(id).zip(after.position(id));
        places.is_some_and(|(old, new)| within(old, new, ROUNDING))
    };
    let mut merged_away = foldhash::HashSet::default();
    for merge in &trial.merges {
        let listed = merge.points.iter().filter(|id| after.point(id).is_some());
        let kept = listed.clone().find(|id| has_stayed(id)).or(listed.clone().next());
        merged_away.extend(listed.filter(|id| Some(*id) != kept).copied());
    }

    let mut points = Vec::new();
    for (id, point) in after.points() {
        if has_stayed(id) || merged_away.contains(id) || !point.calibration().is_empty() {
            continue;
        }
        let place = trial.landmarks.locate(point.position);
        // A point with a name is nearest to itself.
        let is_own_name = place.point.is_some() && place.point.as_deref() == point.name();
        points.push(PointToCalibrate {
            position: point.position(),
            name: point.name().map(str::to_owned),
            place: if is_own_name { String::new() } else { place.to_string().trim().into() },
            is_new: calibrated.point(id).is_none(),
        });
    }
    let places: Vec<_> = points.iter().map(PointToCalibrate::at).collect();
    walking_order(&places).into_iter().map(|index| points[index].clone()).collect()
}

impl PointToCalibrate {
    pub(super) fn at(&self) -> Point {
        Point::new(self.position[0], self.position[1])
    }
}

/// A short path through the places, as the crow flies: the map has no walls.
fn walking_order(places: &[Point]) -> Vec<usize> {
    let mut order = nearest_first(places);
    untangle(&mut order, places);
    order
}

/// From the top left, always on to the nearest place that is left.
fn nearest_first(places: &[Point]) -> Vec<usize> {
    let leaves = places.iter().zip(0..).map(|(at, index)| GeomWithData::new([at.x, at.y], index));
    let mut left = RTree::bulk_load(leaves.collect());
    let (mut order, mut here) = (Vec::new(), [0.0, 0.0]);
    while let Some(next) = left.pop_nearest_neighbor(here) {
        here = *next.geom();
        order.push(next.data);
    }
    order
}

/// The 2-opt rule: walks a stretch the other way round wherever that is shorter.
fn untangle(order: &mut [usize], places: &[Point]) {
    // Nobody walks thousands of points in a day, and these keep the work linear for those who plan to.
    const LONGEST_STRETCH: usize = 100;
    const MAX_ROUNDS: usize = 20;
    for _ in 0..MAX_ROUNDS {
        let mut is_shorter = false;
        for first in 0..order.len() {
            for last in first + 1..order.len().min(first + LONGEST_STRETCH) {
                if saving(order, places, first, last) > ROUNDING {
                    order[first..=last].reverse();
                    is_shorter = true;
                }
            }
        }
        if !is_shorter {
            return;
        }
    }
}

/// How much shorter the walk is with its stretch from `first` to `last` reversed.
///
/// ```text
/// from ── start ┄┄ end ── onward    →    from ── end ┄┄ start ── onward
/// ```
fn saving(order: &[usize], places: &[Point], first: usize, last: usize) -> f64 {
    let (start, end) = (places[order[first]], places[order[last]]);
    let mut saving = 0.0;
    if first > 0 {
        let from = places[order[first - 1]];
        saving += from.distance(start) - from.distance(end);
    }
    if let Some(&onward) = order.get(last + 1) {
        saving += places[onward].distance(end) - places[onward].distance(start);
    }
    saving
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_corridor_is_walked_from_one_end_to_the_other() {
        // The nearest to the top left is the second along the corridor, so the first is passed by.
        let places = [(0., 500.), (100., 300.), (200., 290.), (300., 280.)].map(Point::from);
        assert_eq!(nearest_first(&places), [1, 2, 3, 0]);
        let order = walking_order(&places);
        assert!(order == [0, 1, 2, 3] || order == [3, 2, 1, 0], "{order:?}");
    }
}
