//! Every face on a point votes on where the point is: on its place, or where the face has it now.

use std::collections::BTreeMap;

use kurbo::Point;
use typed_index_collections::TiSlice;

use super::clusters::{Cluster, cluster};
use super::index::{FaceIndex, PointIndex};
use super::pairing::Drawn;
use super::scene::Scene;
use crate::map::Distance;
use crate::map::geometry::{JITTER, ROUNDING, cell, within};
use crate::map::spatial::Nearby;
use crate::plan::{Code, Notice, PointRef};

/// The votes on a point that some face has left.
pub(super) struct Tally {
    pub point: PointIndex,
    /// The places that faces left it for.
    pub clusters: Vec<Cluster>,
    /// Whether any face votes to stay.
    pub has_stayers: bool,
}

impl Tally {
    /// The one place that all faces vote for.
    pub fn unanimous(&self) -> Option<&Cluster> {
        self.clusters.first().filter(|_| self.clusters.len() == 1 && !self.has_stayers)
    }
}

type Vote = (FaceIndex, Point);

/// The tallies in the order of the points' ids. A face that is missing or skipped votes to stay,
/// and one that is deleted has no vote.
pub(super) fn count(
    scene: &Scene<'_>,
    drawn: &Drawn,
    is_deleted: &TiSlice<FaceIndex, bool>,
    notices: &mut Vec<Notice>,
) -> Vec<Tally> {
    let Scene { mesh, tolerances, .. } = scene;
    let mut dragged = BTreeMap::<PointIndex, Vec<Vote>>::new();
    for (index, face) in mesh.faces.iter_enumerated() {
        for (&point, &now) in face.points.iter().zip(drawn[index].iter().flatten()) {
            if !within(mesh.positions[point], now, ROUNDING) {
                dragged.entry(point).or_default().push((index, now));
            }
        }
    }

    let mut tallies = Vec::new();
    for (point, votes) in dragged {
        let was = mesh.positions[point];
        let (edited, slight): (Vec<_>, Vec<_>) =
            votes.into_iter().partition(|(_, now)| !within(was, *now, tolerances.threshold));
        let mut clusters = cluster(&edited, tolerances.snap);
        let stayers = join_nearest(slight, &mut clusters, was, tolerances.snap);
        notices.extend(below_threshold(scene, point, &stayers, !clusters.is_empty()));
        if !clusters.is_empty() {
            let voters = mesh.faces_on(point).iter().filter(|&&face| !is_deleted[face]).count();
            let leavers: usize = clusters.iter().map(|cluster| cluster.voters.len()).sum();
            tallies.push(Tally { point, clusters, has_stayers: leavers < voters });
        }
    }
    tallies.sort_unstable_by_key(|tally| mesh.ids[tally.point]);
    tallies
}

/// A drag of about the threshold must not tear the mesh: a vote just under it joins a cluster
/// that is nearer than the point. Gives the votes that stay.
fn join_nearest(slight: Vec<Vote>, clusters: &mut [Cluster], was: Point, snap: f64) -> Vec<Vote> {
    if slight.is_empty() || clusters.is_empty() {
        return slight;
    }
    let nearby = Nearby::new(clusters.iter().map(|cluster| cluster.position).zip(0..));
    let mut stayers = Vec::new();
    for (voter, now) in slight {
        match nearby.items(now, snap).next() {
            Some((distance, &nearest)) if distance < now.distance(was) => {
                let cluster: &mut Cluster = &mut clusters[nearest];
                cluster.voters.push(voter);
            }
            _ => stayers.push((voter, now)),
        }
    }
    stayers
}

fn below_threshold(
    scene: &Scene<'_>,
    point: PointIndex,
    stayers: &[Vote],
    others_leave: bool,
) -> Option<Notice> {
    let (mesh, was) = (&scene.mesh, scene.mesh.positions[point]);
    let by_distance = |now: &Point| ((now.distance(was) * 100.0).round() as u64, cell(*now));
    let furthest = stayers.iter().map(|(_, now)| *now).max_by_key(by_distance);
    let now = furthest.filter(|now| !within(was, *now, JITTER))?;
    let distance = Distance::measured(was.distance(now), scene.tolerances.scale);
    let faces: Vec<_> = stayers.iter().map(|(face, _)| mesh.faces[*face].reference()).collect();
    let partly = if others_leave { " in the polygons that stay on it" } else { "" };
    let message = format!(
        "{} was dragged {distance}{partly}, which is within the threshold. It stays.",
        PointRef::of(mesh.ids[point], mesh.map).to_start_a_sentence(&faces)
    );
    Some(Notice::info(Code::BelowThreshold, message).at(was).dragged_to(now))
}
