//! Move, split or attach: what becomes of a point that faces have left.
//!
//! A point moves only if all its faces went to one place, nothing [anchors](super::anchors) it, and
//! no other point is drawn at that place. In every other case it stays, and keeps its calibration.
//!
//! ```text
//!   exported        move            split           attach
//!     R               R               R               R
//!                                                    ╱ ╲
//!   ┌───P───┐       ┌─P─────┐       ┌─N P───┐       │   P───┐
//!   │ A │ B │       │A ╲  B │       │A ╲│ B │       │ A │ B │
//!   └───┴───┘       └───┴───┘       └───┴───┘       └───┴───┘
//!                   Both went.      N is new.       A takes the point R.
//! ```

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use kurbo::Point;

use super::alignment::cost;
use super::clusters::Cluster;
use super::index::PointIndex;
use super::observations::{Anchor, OfPoint};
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
        let may_move = may_move(scene, &tally, anchors.get(&point), seen);
        if tally.has_stayers && scene.chosen.moved_in_state.contains(scene.mesh.ids[point]) {
            seen.push(OfPoint::MovedInState { point });
        }
        let (main, is_only) = (main_cluster(scene, &tally), tally.clusters.len() == 1);
        for (index, cluster) in tally.clusters.into_iter().enumerate() {
            let reach = reach(scene, drawn, &dragged, point, &cluster);
            let rank = if is_only {
                Rank::Only
            } else if main == Some(index) {
                Rank::Main
            } else {
                Rank::Other
            };
            let moves = may_move && rank != Rank::Other;
            resolutions.push(Resolution { point, cluster, rank, moves, reach });
        }
    }

    let moves = Moves::among(scene, &resolutions);
    let mut held = moves.landing_on_stayers(&votes.nudged);
    held.extend(moves.meeting(seen));
    let moving = moves.without(held);
    for resolution in &mut resolutions {
        resolution.moves &= moving.contains(&resolution.point);
    }
    // A chosen join comes first, so that the other corners on its spot follow it.
    resolutions.sort_by_key(|resolution| !resolution.reach.is_chosen);
    resolutions
}

/// Whether the point moves, unless its destination turns out to be taken.
fn may_move(
    scene: &Scene<'_>,
    tally: &Tally,
    anchor: Option<&Anchor>,
    seen: &mut Vec<OfPoint>,
) -> bool {
    let point = tally.point;
    let is_chosen = |kind| scene.is_chosen(kind, point);
    if let Some(&by) = anchor
        && !is_chosen(ChoiceKind::Move)
    {
        seen.push(OfPoint::Anchored { point, by });
        return false;
    }
    if is_chosen(ChoiceKind::Keep) || is_chosen(ChoiceKind::Join) {
        return false;
    }
    tally.unanimous().is_some() || is_chosen(ChoiceKind::Move)
}

/// The one that the state moved the point with, or else the largest.
fn main_cluster(scene: &Scene<'_>, &Tally { point, ref clusters, .. }: &Tally) -> Option<usize> {
    if let Some(state) = scene.state
        && let Some(now) = state.point(scene.mesh.ids[point])
    {
        let reached = (0..clusters.len())
            .filter(|&it| rounds::has_moved_in(state, scene, point, clusters[it].position))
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
    let mut limit = (snap * BY_HAND).min(snap - cluster.spread);
    let mut is_alone = true;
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

/// The points that would move, if each were the only one.
struct Moves<'a> {
    scene: &'a Scene<'a>,
    all: Vec<&'a Resolution>,
    points: HashSet<PointIndex>,
    by_destination: SpatialHash<&'a Resolution>,
}

impl<'a> Moves<'a> {
    fn among(scene: &'a Scene<'a>, resolutions: &'a [Resolution]) -> Self {
        let all: Vec<_> = resolutions.iter().filter(|it| it.moves).collect();
        let points = all.iter().map(|it| it.point).collect();
        let by_destination = SpatialHash::new(all.iter().map(|&it| (it.cluster.position, it)));
        Self { scene, all, points, by_destination }
    }

    /// Those that land on a point that stays, or on where such a point is drawn.
    fn landing_on_stayers(&self, nudged: &SpatialHash<PointIndex>) -> Vec<PointIndex> {
        let mesh = self.scene.mesh;
        let mut landing = Vec::new();
        if self.points.len() == mesh.ids.len() {
            return landing;
        }
        for &&Resolution { point, ref cluster, reach, .. } in &self.all {
            let mut near = mesh.nearest(mesh.nearby(), cluster.position, reach.furthest);
            let is_on_a_point = near.any(|(distance, it)| {
                !self.points.contains(it) && reach.takes(distance, mesh.faces_on(*it).is_empty())
            });
            if is_on_a_point || nudged.at(cluster.position).any(|other| *other != point) {
                landing.push(point);
            }
        }
        landing
    }

    /// Those that land on one spot, having come from different ones. One corner was snapped onto
    /// the other, but the file does not tell which, and it costs nothing if neither moves.
    fn meeting(&self, seen: &mut Vec<OfPoint>) -> Vec<PointIndex> {
        let mesh = self.scene.mesh;
        let mut spots = BTreeMap::new();
        for &&Resolution { point, ref cluster, .. } in &self.all {
            let (was, to) = (mesh.positions[point], cluster.position);
            let here = || mesh.capped(self.onto(to), MAX_ON_A_SPOT, to);
            if here().any(|other| !within(mesh.positions[other.point], was, TWICE_ROUNDED)) {
                // They may be a pixel apart, so all file themselves under the leftmost.
                let spot = here().map(|other| cell(other.cluster.position)).min();
                let (_, points) = spots.entry(spot).or_insert((to, Vec::new()));
                points.push(point);
            }
        }
        let mut met = Vec::new();
        for (at, points) in spots.into_values() {
            met.extend(&points);
            if !points.iter().any(|&point| self.scene.is_chosen(ChoiceKind::Move, point)) {
                seen.push(OfPoint::Met { points, at });
            }
        }
        met
    }

    /// The points that still move once these are held, and in turn those that land on their places.
    fn without(&self, mut held: Vec<PointIndex>) -> HashSet<PointIndex> {
        let mut moving = self.points.clone();
        while let Some(point) = held.pop() {
            if !self.scene.is_chosen(ChoiceKind::Move, point) && moving.remove(&point) {
                let arriving = self.onto(self.scene.mesh.positions[point]).map(|it| it.point);
                held.extend(arriving.filter(|other| moving.contains(other)));
            }
        }
        moving
    }

    fn onto(&self, position: Point) -> impl Iterator<Item = &'a Resolution> {
        self.by_destination.near(position, self.scene.exact()).copied()
    }
}

#[cfg(test)]
mod tests {
    use crate::diff::example::{At, Example, bay};

    const P: At = (100, 0);
    const R: At = (50, -50);

    fn rooms() -> Example {
        let above = [R, (100, -150), (0, -150)];
        Example::default().with("A", bay(0)).with("B", bay(1)).with("above", above)
    }

    #[test]
    fn a_point_moves_only_with_all_its_faces() {
        assert_eq!(rooms().drag(&["A", "B"], P, (50, 0)).edits(), ["move 100,0 to 50,0"]);
        assert_eq!(rooms().drag(&["A"], P, (50, 0)).edits(), ["split 100,0 to 50,0"]);
    }

    #[test]
    fn faces_that_land_on_a_point_take_it_even_if_all_went() {
        for faces in [&["A"][..], &["A", "B"]] {
            assert_eq!(rooms().drag(faces, P, R).edits(), ["attach 100,0 to 50,-50"]);
        }
    }

    #[test]
    fn a_hand_may_miss_that_point_by_a_quarter_of_the_snap_distance() {
        assert_eq!(rooms().drag(&["A"], P, (55, -50)).edits(), ["attach 100,0 to 50,-50"]);
        assert_eq!(rooms().drag(&["A"], P, (56, -50)).edits(), ["split 100,0 to 56,-50"]);
    }

    #[test]
    fn of_two_points_that_are_dragged_to_one_spot_neither_moves() {
        let met = rooms().drag(&["A", "B"], P, (100, -50)).drag(&["above"], R, (100, -50));
        assert_eq!(met.edits(), ["split 100,0 to 100,-50", "split 50,-50 to 100,-50"]);
    }
}
