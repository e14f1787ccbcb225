//! Move, split or attach: what becomes of a point that faces have left.
//!
//! A point moves only if all its faces went to one place, nothing [anchors](super::anchors) it, and
//! no other point is drawn at that place. In every other case it stays, and keeps its calibration.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use kurbo::Point;

use super::alignment::cost;
use super::anchors::Anchor;
use super::clusters::Cluster;
use super::index::PointIndex;
use super::observations::OfPoint;
use super::pairing::Drawn;
use super::rounds;
use super::scene::Scene;
use super::tolerances::{BY_HAND, MAX_ON_A_SPOT, TWICE_ROUNDED};
use super::votes::{Tally, Votes};
use crate::map::geometry::{JITTER, cell, snap_distance, within};
use crate::map::spatial::SpatialHash;
use crate::plan::ChoiceKind;

/// What becomes of the faces that left a point for one place.
pub(super) struct Resolution {
    pub point: PointIndex,
    pub cluster: Cluster,
    pub rank: Rank,
    /// Whether the point goes with them. If not, they take a point within reach, or get a new one.
    pub moves: bool,
    pub reach: Reach,
}

/// A cluster among those of its point. The point can move only with the main one.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rank {
    Only,
    Main,
    Other,
}

/// How far from a point a dragged corner may land, and still be meant to lie on it.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    pub furthest: f64,
    /// Whether no other corner of its faces was dragged.
    pub is_alone: bool,
    /// Whether the reviewer chose to join it to the point that it missed.
    pub is_chosen: bool,
}

impl Reach {
    /// An unused point is not a corner of anything, so a wing may come near one by chance.
    pub fn takes(self, distance: f64, is_unused: bool) -> bool {
        let is_by_chance = is_unused && !self.is_alone && !self.is_chosen;
        distance <= if is_by_chance { JITTER } else { self.furthest }
    }
}

pub(super) fn decide(
    scene: &Scene<'_>,
    drawn: &Drawn,
    votes: Votes,
    anchors: &HashMap<PointIndex, Anchor>,
    seen: &mut Vec<OfPoint>,
) -> Vec<Resolution> {
    let dragged: HashSet<_> = votes.tallies.iter().map(|tally| tally.point).collect();
    let mut resolutions = Vec::new();
    for tally in votes.tallies {
        let point = tally.point;
        let is_chosen = |kind| scene.is_chosen(kind, point);
        let anchor = anchors.get(&point).filter(|_| !is_chosen(ChoiceKind::Move));
        seen.extend(anchor.map(|&by| OfPoint::Anchored { point, by }));
        let stays = anchor.is_some() || is_chosen(ChoiceKind::Keep) || is_chosen(ChoiceKind::Join);
        let moves = !stays && (tally.unanimous().is_some() || is_chosen(ChoiceKind::Move));
        if tally.has_stayers && scene.chosen.moved_in_state.contains(scene.mesh.ids[point]) {
            seen.push(OfPoint::MovedInState { point });
        }
        let (main, is_only) = (main_cluster(scene, &tally), tally.clusters.len() == 1);
        for (index, cluster) in tally.clusters.into_iter().enumerate() {
            let reach = reach(scene, drawn, &dragged, point, &cluster);
            let rank = match (is_only, main == Some(index)) {
                (true, _) => Rank::Only,
                (false, true) => Rank::Main,
                (false, false) => Rank::Other,
            };
            let moves = moves && rank != Rank::Other;
            resolutions.push(Resolution { point, cluster, rank, moves, reach });
        }
    }

    let mut held = landing_on_stayers(scene, &resolutions, &votes.nudged);
    held.extend(meeting(scene, &resolutions, seen));
    hold(scene, &mut resolutions, held);
    // A chosen join comes first, so that the other corners on its spot follow it.
    resolutions.sort_by_key(|resolution| !resolution.reach.is_chosen);
    resolutions
}

/// The one that the state moved the point with, or else the largest.
fn main_cluster(scene: &Scene<'_>, tally: &Tally) -> Option<usize> {
    let (Tally { point, clusters, .. }, mesh) = (tally, scene.mesh);
    let (id, was) = (mesh.ids[*point], mesh.positions[*point]);
    if let Some(state) = scene.state
        && let Some(now) = state.point(id)
    {
        let reached = (0..clusters.len())
            .filter(|&it| rounds::has_moved_in(state, scene, id, (was, clusters[it].position)))
            .min_by_key(|&it| cost(clusters[it].position.distance_squared(now.position)));
        if reached.is_some() {
            return reached;
        }
    }
    (0..clusters.len()).max_by_key(|&it| clusters[it].voters.len())
}

fn reach(
    scene: &Scene<'_>,
    drawn: &Drawn,
    dragged: &HashSet<PointIndex>,
    point: PointIndex,
    cluster: &Cluster,
) -> Reach {
    let snap = scene.tolerances.snap;
    // No corner may end up beyond the snap distance, and joining the cluster took some of that.
    let (mut limit, mut is_alone) = ((snap * BY_HAND).min(snap - cluster.spread), true);
    for &face in &cluster.voters {
        limit = snap_distance(drawn[face].as_deref().unwrap_or_default(), limit);
        is_alone &=
            scene.mesh.faces[face].points.iter().all(|p| *p == point || !dragged.contains(p));
    }
    let is_chosen = scene.is_chosen(ChoiceKind::Join, point);
    if is_chosen {
        limit = snap;
    } else if scene.is_chosen(ChoiceKind::Apart, point) {
        limit = JITTER;
    }
    Reach { furthest: limit.max(JITTER), is_alone, is_chosen }
}

/// The moving points that land on a point that stays, or on where such a point is drawn.
fn landing_on_stayers(
    scene: &Scene<'_>,
    resolutions: &[Resolution],
    nudged: &SpatialHash<PointIndex>,
) -> Vec<PointIndex> {
    let mesh = scene.mesh;
    let moves = || resolutions.iter().filter(|it| it.moves);
    let moving: HashSet<_> = moves().map(|it| it.point).collect();
    if moving.len() == mesh.ids.len() {
        return Vec::new();
    }
    let mut landing = Vec::new();
    for &Resolution { point, ref cluster, reach, .. } in moves() {
        let mut near = mesh.nearest(mesh.nearby(), cluster.position, reach.furthest);
        let is_on_a_point = near.any(|(distance, it)| {
            !moving.contains(it) && reach.takes(distance, mesh.faces_on(*it).is_empty())
        });
        if is_on_a_point || nudged.at(cluster.position).any(|other| *other != point) {
            landing.push(point);
        }
    }
    landing
}

/// The moving points that land on one spot, having come from different ones. One corner was snapped
/// onto the other, but the file does not tell which, and it costs nothing if neither moves.
fn meeting(
    scene: &Scene<'_>,
    resolutions: &[Resolution],
    seen: &mut Vec<OfPoint>,
) -> Vec<PointIndex> {
    let mesh = scene.mesh;
    let moves = || resolutions.iter().filter(|it| it.moves);
    let landings = SpatialHash::new(moves().map(|it| (it.cluster.position, it)));
    let mut spots: BTreeMap<_, (Point, Vec<PointIndex>)> = BTreeMap::new();
    for &Resolution { point, ref cluster, .. } in moves() {
        let here = || {
            let here = landings.near(cluster.position, scene.exact());
            mesh.capped(here, MAX_ON_A_SPOT, cluster.position)
        };
        let was = mesh.positions[point];
        if here().any(|other| !within(mesh.positions[other.point], was, TWICE_ROUNDED)) {
            let spot = here().map(|other| cell(other.cluster.position)).min();
            spots.entry(spot).or_insert((cluster.position, Vec::new())).1.push(point);
        }
    }
    let mut met = Vec::new();
    for (at, points) in spots.into_values() {
        met.extend(&points);
        if !points.iter().any(|&point| scene.is_chosen(ChoiceKind::Move, point)) {
            seen.push(OfPoint::Met { points, at });
        }
    }
    met
}

/// Keeps these points from moving, and in turn those that land on their places.
fn hold(scene: &Scene<'_>, resolutions: &mut [Resolution], mut held: Vec<PointIndex>) {
    if held.is_empty() {
        return;
    }
    let moves = || resolutions.iter().filter(|it| it.moves);
    let mut moving: HashSet<_> = moves().map(|it| it.point).collect();
    let landings = SpatialHash::new(moves().map(|it| (it.cluster.position, it.point)));
    while let Some(point) = held.pop() {
        if !scene.is_chosen(ChoiceKind::Move, point) && moving.remove(&point) {
            let onto = landings.near(scene.mesh.positions[point], scene.exact());
            held.extend(onto.filter(|other| moving.contains(other)));
        }
    }
    for resolution in resolutions {
        resolution.moves &= moving.contains(&resolution.point);
    }
}
