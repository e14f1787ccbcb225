//! Sorts the positions that one point was dragged to into places.
//!
//! ```text
//!   a       b   c   d        Each vote is within the snap distance of the next, but `a` is beyond
//!   ○───────○───○───○        it from `d`. The closest are placed first, so `b` goes with `c` and
//!   ├─── snap ───┤           `d`. Their position is `c`, and `a` is a cluster of its own.
//! ```

use kurbo::{Point, Rect, Vec2};

use super::alignment::thousandths;
use super::index::FaceIndex;
use super::mesh::Mesh;
use super::tolerances::{MEDOID_SAMPLE, STEPS_PER_PIXEL};
use crate::map::geometry::{cell, round_position, within};
use crate::map::spatial::Nearby;

/// A face, and where it has its corner.
#[derive(Clone, Copy)]
pub(super) struct Vote {
    pub face: FaceIndex,
    pub at: Point,
}

/// Votes of which every pair is at the same place.
pub(super) struct Cluster {
    /// The medoid: the position voted for that is nearest to all the others.
    pub position: Point,
    pub voters: Vec<FaceIndex>,
    /// How far the furthest vote is from that position.
    pub spread: f64,
}

/// The clusters, from left to right.
pub(super) fn cluster(mesh: &Mesh<'_>, votes: Vec<Vote>, snap: f64) -> Vec<Cluster> {
    let mut spots = spots(votes);
    if spots.len() <= 1 {
        return spots;
    }
    sort_closest_first(&mut spots, snap);

    let (mut open, mut placed) = (Vec::<OpenCluster>::new(), Nearby::<usize>::new([]));
    for spot in spots {
        let position = spot.position;
        let mut near: Vec<_> = mesh.nearest(&placed, position, snap).map(|(_, it)| *it).collect();
        near.dedup();
        if let Some(index) = near.into_iter().find(|&index| open[index].admits(position, snap)) {
            placed.insert(position, index);
            open[index].add(spot);
        } else {
            placed.insert(position, open.len());
            open.push(OpenCluster::new(spot));
        }
    }
    let mut clusters: Vec<_> = open.into_iter().map(OpenCluster::close).collect();
    clusters.sort_by_key(|cluster| cell(cluster.position));
    clusters
}

/// A cluster for each position that is voted for.
fn spots(mut votes: Vec<Vote>) -> Vec<Cluster> {
    votes.sort_by_key(|vote| cell(vote.at));
    let mut spots = Vec::with_capacity(1);
    for same in votes.chunk_by(|a, b| cell(a.at) == cell(b.at)) {
        let voters = same.iter().map(|vote| vote.face).collect();
        spots.push(Cluster { position: round_position(same[0].at), voters, spread: 0.0 });
    }
    spots
}

/// So that a vote between two places joins the nearer.
fn sort_closest_first(spots: &mut [Cluster], snap: f64) {
    let all = Nearby::new(spots.iter().map(|spot| (spot.position, ())));
    // The nearest of all is the spot itself.
    spots.sort_by_cached_key(|spot| match all.buckets(spot.position, snap).nth(1) {
        Some((distance, _)) => (distance * STEPS_PER_PIXEL) as u64,
        None => u64::MAX,
    });
}

/// A cluster that may still grow.
struct OpenCluster {
    bounds: Rect,
    spots: Vec<Cluster>,
}

impl OpenCluster {
    fn new(spot: Cluster) -> Self {
        Self { bounds: Rect::from_points(spot.position, spot.position), spots: vec![spot] }
    }

    fn add(&mut self, spot: Cluster) {
        self.bounds = self.bounds.union_pt(spot.position);
        self.spots.push(spot);
    }

    /// Whether all its spots are within `snap`. Its bounds mostly tell, without a look at each.
    fn admits(&self, position: Point, snap: f64) -> bool {
        let Rect { x0, y0, x1, y1 } = self.bounds;
        let corners = [(x0, y0), (x0, y1), (x1, y0), (x1, y1)];
        corners.into_iter().all(|corner| within(corner.into(), position, snap))
            || self.spots.iter().all(|spot| within(spot.position, position, snap))
    }

    fn close(mut self) -> Cluster {
        let mean = self.mean();
        self.spots
            .sort_by_key(|spot| (thousandths(spot.position.distance(mean)), cell(spot.position)));
        let sample = self.spots.iter().take(MEDOID_SAMPLE).map(|spot| spot.position);
        let medoid = sample.min_by_key(|&position| thousandths(self.total_distance(position)));

        let position = medoid.unwrap_or(mean);
        let mut cluster = Cluster { position, voters: Vec::new(), spread: 0.0 };
        for spot in self.spots {
            cluster.spread = cluster.spread.max(spot.position.distance(position));
            cluster.voters.extend(spot.voters);
        }
        cluster
    }

    fn mean(&self) -> Point {
        let (mut sum, mut votes) = (Vec2::ZERO, 0);
        for spot in &self.spots {
            sum += spot.position.to_vec2() * spot.voters.len() as f64;
            votes += spot.voters.len();
        }
        (sum / votes as f64).to_point()
    }

    /// Of all the votes from a position.
    fn total_distance(&self, from: Point) -> f64 {
        self.spots.iter().map(|spot| spot.position.distance(from) * spot.voters.len() as f64).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diff::example::{Example, at};

    #[test]
    fn a_vote_between_two_places_joins_the_nearer_in_any_order() {
        for xs in [[0, 12, 18, 24], [24, 0, 18, 12]] {
            let votes = xs.map(|x| Vote { face: FaceIndex::from(x as usize), at: at((x, 0)) });
            let clusters = Example::default().look(|scene| cluster(scene.mesh, votes.into(), 20.0));
            let found = clusters.iter().map(|it| (it.position.x, it.voters.len(), it.spread));
            assert_eq!(Vec::from_iter(found), [(0.0, 1, 0.0), (18.0, 3, 6.0)]);
        }
    }
}
