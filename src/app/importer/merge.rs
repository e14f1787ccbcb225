//! How a triangles pass merges the points that lie together, as in the app's
//! `cleanupDuplicateMapPoints`, and when that damages the map.
//!
//! The app takes each point, oldest first, and compares it with every newer one near it. Of the two
//! it keeps the one with more samples, or else the older. When it has dropped the older, it goes on
//! comparing that all the same:
//!
//! ```text
//! B ── A ── C     A is the oldest, and B has more samples, so A is dropped for B. Then:
//!                 C has no more than A:  C's polygons go to A, which is gone.
//!                 C has more than A:     A is dropped again, and the next point is deleted.
//! ```

use std::collections::BTreeSet;

use foldhash::HashSet;

use super::MERGE_DISTANCE;
use super::model::{AppModel, Fate, PointHandle};
use crate::map::PolygonKind;
use crate::map::geometry::ROUNDING;
use crate::map::spatial::Nearby;

/// For each point, the polygons on it: by their kind, and their index among those.
type UsersByHandle = Vec<BTreeSet<(PolygonKind, usize)>>;

impl AppModel {
    pub(super) fn merge_points(&mut self) {
        let live: Vec<_> = self.live_points().collect();
        let (nearby, mut users) = (Nearby::new(live.iter().copied()), self.users());
        if !self.knows_order {
            self.note_risks(&nearby, &users);
        }
        let mut dropped_again = Vec::new();
        for (at, older) in live {
            if !self.is_live(older) {
                continue;
            }
            for newer in self.twins(older, &nearby).split_off(&older) {
                let mut is_broken = !self.is_live(older) && !self.is_spare(newer, &users);
                let (kept, dropped) = self.choose(older, newer);
                if self.is_live(dropped) {
                    self.points[dropped.0].fate = Fate::MergedInto(kept);
                } else {
                    dropped_again.push(dropped);
                }
                self.repoint(dropped, kept, &mut users);
                is_broken |= !users[dropped.0].is_empty();
                if is_broken {
                    self.broken_merges.push(at);
                }
            }
        }
        // The app deletes by index, so a second deletion takes the point that has moved up.
        for dropped in dropped_again {
            let later = &mut self.points[dropped.0..];
            if let Some(next) = later.iter_mut().find(|point| point.fate == Fate::Live) {
                next.fate = Fate::Deleted;
            }
        }
    }

    /// In an unknown order, any old point may be the oldest, and meet its twins in any order. So
    /// the merge can break wherever it has two twins, and one of them may have more samples.
    fn note_risks(&mut self, nearby: &Nearby<PointHandle>, users: &UsersByHandle) {
        let mut told = HashSet::default();
        for point in (0..self.point_by_id.len()).map(PointHandle) {
            if !self.is_live(point) || told.contains(&point) {
                continue;
            }
            let mut twins = self.twins(point, nearby);
            twins.retain(|twin| !self.is_spare(*twin, users));
            let least = self.samples(point).unwrap_or(0);
            let may_lose = twins.iter().any(|twin| self.samples(*twin).is_none_or(|n| n > least));
            if may_lose && twins.len() > 1 {
                self.risky_merges.push(self.position(point));
                told.extend(twins);
            }
        }
    }

    /// The other points that are near enough to merge with this one.
    fn twins(&self, point: PointHandle, nearby: &Nearby<PointHandle>) -> BTreeSet<PointHandle> {
        let at = self.position(point);
        // The index rounds positions, so it is asked for more.
        (nearby.items(at, MERGE_DISTANCE + ROUNDING).map(|(_, other)| *other))
            .filter(|other| *other != point && self.is_live(*other))
            .filter(|other| self.position(*other).distance(at) < MERGE_DISTANCE)
            .collect()
    }

    /// A point that the importer made and no polygon uses, such as a decoy's. It is the newer in
    /// any merge, and nothing is lost with it.
    fn is_spare(&self, point: PointHandle, users: &UsersByHandle) -> bool {
        !self.is_old(point) && users[point.0].is_empty()
    }

    /// The point to keep, and the one to drop. Samples that are not known count as none.
    fn choose(&mut self, older: PointHandle, newer: PointHandle) -> (PointHandle, PointHandle) {
        let samples = [older, newer].map(|point| self.samples(point));
        let is_sure = self.knows_order
            || !self.is_old(newer)
            || matches!(samples, [Some(a), Some(b)] if a != b);
        if !is_sure && self.position(older).distance(self.position(newer)) >= self.tolerance {
            self.unsure_points.insert(older);
        }
        if samples[0].unwrap_or(0) >= samples[1].unwrap_or(0) {
            (older, newer)
        } else {
            (newer, older)
        }
    }

    fn users(&self) -> UsersByHandle {
        let mut users = vec![BTreeSet::new(); self.points.len()];
        for (index, triangle) in self.triangles.iter().enumerate() {
            for corner in &triangle.corners {
                users[corner.0].insert((PolygonKind::Triangle, index));
            }
        }
        for (index, zone) in self.zones.values().enumerate() {
            for corner in &zone.corners {
                users[corner.0].insert((PolygonKind::Zone, index));
            }
        }
        users
    }

    /// Of a zone that is on the point twice, the app changes only the first corner.
    fn repoint(&mut self, from: PointHandle, to: PointHandle, users: &mut UsersByHandle) {
        for (kind, index) in std::mem::take(&mut users[from.0]) {
            let (corners, most) = match kind {
                PolygonKind::Triangle => (&mut self.triangles[index].corners, usize::MAX),
                PolygonKind::Zone => (&mut self.zones[index].corners, 1),
            };
            for corner in corners.iter_mut().filter(|corner| **corner == from).take(most) {
                *corner = to;
            }
            users[to.0].insert((kind, index));
            if corners.contains(&from) {
                users[from.0].insert((kind, index));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use kurbo::Point;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::super::model::{StoredPoint, StoredTriangle};
    use super::*;

    /// Merges old points on a line, each with its samples, and then new ones that triangles use.
    fn merged(old: &[(f64, Option<u64>)], new: &[f64], knows_order: bool) -> AppModel {
        let mut model = AppModel::default();
        model.knows_order = knows_order;
        for (index, &(x, samples)) in old.iter().enumerate() {
            let position = Point::new(x, 0.0);
            model.points.push(StoredPoint { position, samples, fate: Fate::Live });
            model.point_by_id.insert(index.to_string().as_str().into(), PointHandle(index));
        }
        for x in new {
            let corners = vec![model.make_point(Point::new(*x, 0.0))];
            model.triangles.push(StoredTriangle { id: None, name: None, corners });
        }
        model.merge_points();
        model
    }

    /// Tries each order of the points that are `left`, with each number of samples that is unknown.
    fn can_break(taken: &[(f64, Option<u64>)], left: &[(f64, Option<u64>)], new: &[f64]) -> bool {
        if left.is_empty() {
            return !merged(taken, new, true).broken_merges.is_empty();
        }
        (0..left.len()).any(|index| {
            let (mut left, (x, known)) = (left.to_vec(), left[index]);
            left.remove(index);
            let mut counts = known.map_or(0..=2, |samples| samples..=samples);
            counts.any(|samples| can_break(&[taken, &[(x, Some(samples))]].concat(), &left, new))
        })
    }

    fn place() -> impl Strategy<Value = f64> {
        (0..8).prop_map(|step| f64::from(step) * 0.75)
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 200,
            rng_seed: RngSeed::Fixed(19),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn a_merge_is_risky_just_if_some_order_or_samples_break_it(
            old in prop::collection::vec((place(), prop::option::weighted(0.4, 0..2_u64)), 1..4),
            new in prop::collection::vec(place(), 0..3),
        ) {
            let is_risky = !merged(&old, &new, false).risky_merges.is_empty();
            prop_assert_eq!(is_risky, can_break(&[], &old, &new));
        }
    }
}
