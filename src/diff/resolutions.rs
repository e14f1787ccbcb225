//! Move, split or attach: what becomes of a point that faces have left.
//!
//! A point moves only if all its faces went to one place, nothing [anchors](super::anchors) it, and
//! no point that stays is at that place. In every other case it stays, and keeps its calibration.

use foldhash::{HashMap, HashSet};

use super::anchors::Anchor;
use super::clusters::Cluster;
use super::index::PointIndex;
use super::pairing::Drawn;
use super::scene::{MAX_NEIGHBOURS, Scene};
use super::votes::Tally;
use crate::map::geometry::{JITTER, snap_distance, within};
use crate::map::spatial::SpatialHash;
use crate::plan::Notice;

/// A hand misses a point by up to this share of the snap distance.
const BY_HAND: f64 = 0.25;

pub(super) enum Resolution {
    Move {
        point: PointIndex,
        to: kurbo::Point,
    },
    /// The point stays. The faces of the cluster take a point within reach, or get a new one.
    Leave {
        point: PointIndex,
        cluster: Cluster,
        reach: Reach,
    },
}

/// How far from a point a dragged corner may land, and still be meant to lie on it.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    to_used: f64,
    /// An unused point is not a corner of anything, so a wing may come near one by chance.
    to_unused: f64,
}

impl Reach {
    pub fn furthest(self) -> f64 {
        self.to_used
    }

    pub fn takes(self, distance: f64, is_unused: bool) -> bool {
        distance <= if is_unused { self.to_unused } else { self.to_used }
    }
}

pub(super) fn decide(
    scene: &Scene<'_>,
    drawn: &Drawn,
    tallies: Vec<Tally>,
    anchors: &HashMap<PointIndex, Anchor>,
    notices: &mut Vec<Notice>,
) -> Vec<Resolution> {
    let mesh = &scene.mesh;
    let dragged: HashSet<_> = tallies.iter().map(|tally| tally.point).collect();
    let reach = |point: PointIndex, cluster: &Cluster| {
        let (mut limit, mut is_alone) = (scene.tolerances.snap * BY_HAND, true);
        for &face in &cluster.voters {
            limit = snap_distance(drawn[face].as_deref().unwrap_or_default(), limit);
            is_alone &= mesh.faces[face].points.iter().all(|p| *p == point || !dragged.contains(p));
        }
        let to_used = limit.max(JITTER);
        Reach { to_used, to_unused: if is_alone { to_used } else { JITTER } }
    };

    let unanimous = tallies.iter().filter_map(|tally| Some((tally.point, tally.unanimous()?)));
    let free: Vec<_> = unanimous.filter(|(point, _)| !anchors.contains_key(point)).collect();
    let mut moving: HashSet<_> = free.iter().map(|(point, _)| *point).collect();
    let staying = mesh.positions.iter_enumerated().filter(|(point, _)| !moving.contains(point));
    let lands_on_stayer = |&&(point, cluster): &&(PointIndex, &Cluster)| {
        let reach = reach(point, cluster);
        let mut near = mesh.nearby().items(cluster.position, reach.furthest()).take(MAX_NEIGHBOURS);
        near.any(|(distance, &other)| {
            !moving.contains(&other) && reach.takes(distance, mesh.faces_on(other).is_empty())
        })
    };
    let can_weld = staying.count() > 0;
    let mut welded: Vec<_> =
        free.iter().filter(|free| can_weld && lands_on_stayer(free)).map(|(p, _)| *p).collect();
    // A welded point stays too, so the faces that land exactly on it are welded in turn.
    if !welded.is_empty() {
        let landings =
            SpatialHash::new(free.iter().map(|(point, to)| (to.position, (*point, to.position))));
        while let Some(point) = welded.pop() {
            if moving.remove(&point) {
                let was = mesh.positions[point];
                let onto = landings.at(was).filter(|(_, to)| within(*to, was, scene.exact()));
                welded.extend(onto.map(|(other, _)| *other).filter(|other| moving.contains(other)));
            }
        }
    }

    let mut resolutions = Vec::new();
    for Tally { point, clusters, .. } in tallies {
        notices.extend(anchors.get(&point).and_then(|anchor| anchor.note(scene, point)));
        for cluster in clusters {
            resolutions.push(match moving.contains(&point) {
                true => Resolution::Move { point, to: cluster.position },
                false => Resolution::Leave { point, reach: reach(point, &cluster), cluster },
            });
        }
    }
    resolutions
}
