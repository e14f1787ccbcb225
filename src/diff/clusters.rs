//! Sorts the positions that one point was dragged to into places.

use std::collections::BTreeMap;

use kurbo::{Point, Rect};

use super::index::FaceIndex;
use super::mesh::Mesh;
use super::tolerances::MEDOID_SAMPLE;
use crate::map::geometry::{cell, round_position, within};
use crate::map::spatial::Nearby;

/// Votes of which every pair is at the same place.
pub(super) struct Cluster {
    /// The medoid: the position voted for that is nearest to all the others.
    pub position: Point,
    pub voters: Vec<FaceIndex>,
    /// How far the furthest vote is from that position.
    pub spread: f64,
}

struct Bucket {
    position: Point,
    voters: Vec<FaceIndex>,
}

pub(super) fn cluster(mesh: &Mesh<'_>, votes: &[(FaceIndex, Point)], snap: f64) -> Vec<Cluster> {
    let mut by_cell = BTreeMap::new();
    for &(voter, position) in votes {
        by_cell
            .entry(cell(position))
            .or_insert_with(|| Bucket { position: round_position(position), voters: Vec::new() })
            .voters
            .push(voter);
    }
    let mut spots: Vec<_> = by_cell.into_values().collect();
    if spots.len() == 1 {
        return spots
            .into_iter()
            .map(|Bucket { position, voters }| Cluster { position, voters, spread: 0.0 })
            .collect();
    }

    // The closest votes are placed first, so that a vote between two places joins the nearer.
    let all = Nearby::new(spots.iter().map(|spot| (spot.position, ())));
    spots.sort_by_cached_key(|spot| {
        all.buckets(spot.position, snap)
            .nth(1)
            .map_or(u64::MAX, |(distance, _)| (distance * 1e3) as u64)
    });
    let (mut groups, mut placed) = (Vec::<OpenCluster>::new(), Nearby::new([]));
    for spot in spots {
        let near = mesh.nearest(&placed, spot.position, snap).map(|(_, group)| *group);
        let mut near: Vec<usize> = near.collect();
        near.dedup();
        let index = near
            .into_iter()
            .find(|&group| groups[group].admits(spot.position, snap))
            .unwrap_or_else(|| {
                groups.push(OpenCluster {
                    bounds: Rect::from_points(spot.position, spot.position),
                    spots: Vec::new(),
                });
                groups.len() - 1
            });
        placed.insert(spot.position, index);
        groups[index].bounds = groups[index].bounds.union_pt(spot.position);
        groups[index].spots.push(spot);
    }
    let mut clusters: Vec<_> = groups.into_iter().map(OpenCluster::into_cluster).collect();
    clusters.sort_by_key(|cluster| cell(cluster.position));
    clusters
}

struct OpenCluster {
    bounds: Rect,
    spots: Vec<Bucket>,
}

impl OpenCluster {
    fn admits(&self, position: Point, snap: f64) -> bool {
        let Rect { x0, y0, x1, y1 } = self.bounds;
        [(x0, y0), (x0, y1), (x1, y0), (x1, y1)]
            .into_iter()
            .all(|corner| within(corner.into(), position, snap))
            || self.spots.iter().all(|spot| within(spot.position, position, snap))
    }

    fn into_cluster(mut self) -> Cluster {
        let votes: usize = self.spots.iter().map(|spot| spot.voters.len()).sum();
        let mean = self
            .spots
            .iter()
            .map(|spot| spot.position.to_vec2() * spot.voters.len() as f64)
            .sum::<kurbo::Vec2>()
            / votes as f64;
        self.spots.sort_by_key(|spot| {
            ((spot.position.distance(mean.to_point()) * 1e3).round() as u64, cell(spot.position))
        });
        let total = |to: Point| {
            self.spots
                .iter()
                .map(|spot| spot.position.distance(to) * spot.voters.len() as f64)
                .sum::<f64>()
        };
        let candidates = self.spots.iter().take(MEDOID_SAMPLE).map(|spot| spot.position);
        let position = candidates
            .min_by_key(|position| (total(*position) * 1e3).round() as u128)
            .unwrap_or(mean.to_point());
        let spread =
            self.spots.iter().map(|spot| spot.position.distance(position)).fold(0.0, f64::max);
        let voters = self.spots.into_iter().flat_map(|spot| spot.voters).collect();
        Cluster { position, voters, spread }
    }
}
