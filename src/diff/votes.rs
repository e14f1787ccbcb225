//! Move or split: every polygon on a point votes on where it goes.

use std::collections::BTreeMap;

use foldhash::HashSet;
use kurbo::Point;

use super::Scene;
use super::clusters::{Cluster, cluster};
use super::identity::Identities;
use crate::map::geometry::{JITTER, ROUNDING, cell, within};
use crate::map::spatial::Nearby;
use crate::map::{Distance, Map, PointId};
use crate::plan::{Code, Notice, PointRef, Prefer, changed_in};

/// What becomes of a point that some polygon left.
pub(super) struct Verdict {
    pub point: usize,
    pub clusters: Vec<Cluster>,
    /// One cluster, and nobody stays.
    pub is_move: bool,
}

/// The verdicts in the order of the points' ids.
pub(super) fn count(
    scene: &Scene<'_>,
    identities: &Identities,
    deleted: &[bool],
    state: Option<&Map>,
    prefer: Option<Prefer>,
    notices: &mut Vec<Notice>,
) -> Vec<Verdict> {
    let Scene { mesh, tolerances, .. } = scene;
    let (mut voters, mut dragged) =
        (vec![0usize; mesh.points.len()], BTreeMap::<&PointId, (usize, Vec<_>)>::new());
    for (index, entry) in mesh.faces.iter().enumerate().filter(|(index, _)| !deleted[*index]) {
        entry.points.iter().for_each(|&point| voters[point] += 1);
        // A polygon that is missing or skipped votes to stay.
        let Some(keeper) = identities.keepers[index] else { continue };
        let corners = scene.figures[keeper.figure].corners(entry.kind(), mesh);
        let (Ok(corners), Some(alignment)) = (corners, scene.alignment(keeper.figure, index))
        else {
            continue;
        };
        for (corner, (&point, was)) in entry.points.iter().zip(&entry.ring).enumerate() {
            let now = corners[alignment.pairing.partner(corner)];
            if !within(*was, now, ROUNDING) {
                dragged
                    .entry(mesh.points[point].0)
                    .or_insert((point, Vec::new()))
                    .1
                    .push((index, now));
            }
        }
    }

    let held = state.map(|state| held_by_state(scene, state, deleted, prefer)).unwrap_or_default();
    let verdicts = dragged.into_iter().filter_map(|(id, (point, votes))| {
        let was = mesh.points[point].1;
        let (edited, slight): (Vec<_>, Vec<_>) =
            votes.into_iter().partition(|(_, now)| !within(was, *now, tolerances.threshold));
        let mut clusters =
            if edited.is_empty() { Vec::new() } else { cluster(&edited, tolerances.snap) };
        let stayers = join_nearest(slight, &mut clusters, was, tolerances.snap);
        notices.extend(below_threshold(scene, point, &stayers, !clusters.is_empty()));

        let [only] = &clusters[..] else {
            return (!clusters.is_empty()).then_some(Verdict { point, clusters, is_move: false });
        };
        // Where the state has made this very move, its other polygons came along.
        let now = state.and_then(|state| state.point(id)).map_or(was, |point| point.position);
        let is_held = held.contains(id)
            && (within(now, was, ROUNDING) || !within(now, only.position, tolerances.snap));
        Some(Verdict { point, is_move: only.voters.len() == voters[point] && !is_held, clusters })
    });
    verdicts.collect()
}

/// The points that the state's polygons use in a way that the drawing could not see.
fn held_by_state<'a>(
    scene: &Scene<'_>,
    state: &'a Map,
    deleted: &[bool],
    prefer: Option<Prefer>,
) -> HashSet<&'a PointId> {
    let mut held = HashSet::default();
    for (id, now) in state.polygons() {
        let was = scene.mesh.map.polygons.get_full(id);
        let is_spared = |&(index, _, was): &(usize, _, _)| {
            deleted[index] && prefer == Some(Prefer::State) && changed_in(now, was, id)
        };
        let seen = was.filter(|was| !is_spared(was)).map_or(&[][..], |(.., was)| was.points());
        held.extend(now.points().iter().filter(|point| !seen.contains(point)));
    }
    held
}

/// A drag of about the threshold must not tear the mesh: a vote just under it joins a cluster
/// that is nearer than the point. Gives the votes that stay.
fn join_nearest(
    slight: Vec<(usize, Point)>,
    clusters: &mut [Cluster],
    was: Point,
    snap: f64,
) -> Vec<(usize, Point)> {
    if slight.is_empty() {
        return Vec::new();
    }
    let nearby =
        Nearby::new(clusters.iter().enumerate().map(|(index, cluster)| (cluster.position, index)));
    let stays = |&(voter, now): &(usize, Point)| match nearby.items(now, snap).next() {
        Some((distance, &index)) if distance < now.distance(was) => {
            clusters[index].voters.push(voter);
            false
        }
        _ => true,
    };
    slight.into_iter().filter(stays).collect()
}

fn below_threshold(
    scene: &Scene<'_>,
    point: usize,
    stayers: &[(usize, Point)],
    others_leave: bool,
) -> Option<Notice> {
    let (id, was) = scene.mesh.points[point];
    let furthest = stayers
        .iter()
        .map(|(_, now)| *now)
        .max_by_key(|now| ((now.distance(was) * 100.0).round() as u64, cell(*now)));
    let now = furthest.filter(|now| !within(was, *now, JITTER))?;
    let distance = Distance::measured(was.distance(now), scene.tolerances.scale);
    let dragged_in: Vec<_> =
        stayers.iter().map(|(entry, _)| scene.mesh.faces[*entry].reference()).collect();
    let partly = if others_leave { " in the polygons that stay on it" } else { "" };
    let message = format!(
        "{} was dragged {distance}{partly}, which is within the threshold. It stays.",
        PointRef::of(id, scene.mesh.map).to_start_a_sentence(&dragged_in)
    );
    Some(Notice::info(Code::BelowThreshold, message).at(was).dragged_to(now))
}
