//! Every face on a point votes on where the point is: on its place, or where the face has it now.

use std::collections::BTreeMap;

use kurbo::Point;
use typed_index_collections::TiSlice;

use super::alignment::has_vertex_at;
use super::clusters::{Cluster, cluster};
use super::identity::NewShape;
use super::index::{FaceIndex, PointIndex};
use super::mesh::Mesh;
use super::observations::OfPoint;
use super::pairing::Drawn;
use super::rounds::EarlierSplits;
use super::scene::Scene;
use super::tolerances::{MAX_FACES_ON_A_POINT, MAX_ON_A_SPOT, TWICE_ROUNDED};
use crate::map::geometry::{JITTER, ROUNDING, cell, within};
use crate::map::spatial::{Nearby, SpatialHash};
use crate::plan::ChoiceKind;

pub(super) struct Votes {
    /// In the order of the points' ids.
    pub tallies: Vec<Tally>,
    /// The points that faces stay on although they are drawn off them, by where they are drawn.
    pub nudged: SpatialHash<PointIndex>,
}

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

/// A face, and where it has its corner.
pub(super) type Vote = (FaceIndex, Point);

/// A face that is missing or skipped votes to stay, and one that is deleted has no vote.
pub(super) fn count(
    scene: &Scene<'_>,
    drawn: &Drawn,
    is_deleted: &TiSlice<FaceIndex, bool>,
    new_shapes: &[NewShape],
    seen: &mut Vec<OfPoint>,
) -> Votes {
    let Scene { mesh, tolerances, .. } = scene;
    let mut dragged = BTreeMap::<PointIndex, Vec<Vote>>::new();
    for (index, face) in mesh.faces.iter_enumerated() {
        for (&point, &now) in face.points.iter().zip(drawn[index].iter().flatten()) {
            if !within(mesh.positions[point], now, ROUNDING) {
                dragged.entry(point).or_default().push((index, now));
            }
        }
    }

    let new_edges = NewEdges::of(scene, new_shapes);
    let (mut tallies, mut nudged) = (Vec::new(), Vec::new());
    for (point, votes) in dragged {
        let was = mesh.positions[point];
        let (mut threshold, mut snap) = (tolerances.threshold, tolerances.snap);
        let is_parted = new_edges.part(&votes, was);
        if is_parted || scene.is_chosen(ChoiceKind::Nudge, point) {
            threshold = scene.exact();
        }
        let earlier = EarlierSplits::of(scene, point, &votes);
        if is_parted || earlier.are_apart || scene.is_chosen(ChoiceKind::Apart, point) {
            snap = scene.exact();
        }
        let (edited, slight): (Vec<_>, Vec<_>) = votes.into_iter().partition(|(face, now)| {
            !within(was, *now, threshold)
                || new_edges.span(*now, was)
                || earlier.nudged.contains(face)
        });
        let mut clusters = cluster(mesh, &edited, snap);
        let mut stayers = join_nearest(slight, &mut clusters, was, snap);
        stayers.retain(|(_, now)| !within(was, *now, JITTER));
        nudged.extend(stayers.iter().map(|(_, now)| (*now, point)));
        let by_distance = |now: &Point| ((now.distance(was) * 100.0).round() as u64, cell(*now));
        if let Some(to) = stayers.iter().map(|(_, now)| *now).max_by_key(by_distance) {
            let others_leave = !clusters.is_empty();
            seen.push(OfPoint::Nudged { point, to, votes: stayers, others_leave });
        }
        if !clusters.is_empty() {
            let voters = mesh.faces_on(point).iter().filter(|&&face| !is_deleted[face]).count();
            let leavers: usize = clusters.iter().map(|cluster| cluster.voters.len()).sum();
            tallies.push(Tally { point, clusters, has_stayers: leavers < voters });
        }
    }
    tallies.sort_unstable_by_key(|tally| mesh.ids[tally.point]);
    Votes { tallies, nudged: SpatialHash::new(nudged) }
}

/// The new shapes, by their vertices. Two spots that are corners of one new shape are meant to be
/// two, however close they are: as when a thin piece is cut off a room.
struct NewEdges<'a> {
    mesh: &'a Mesh<'a>,
    rings: SpatialHash<&'a [Point]>,
}

impl<'a> NewEdges<'a> {
    fn of(scene: &'a Scene<'_>, new_shapes: &[NewShape]) -> Self {
        let rings = new_shapes.iter().map(|new| scene.shapes[new.shape].vertices());
        let rings = SpatialHash::new(rings.flat_map(|ring| ring.iter().map(move |at| (*at, ring))));
        Self { mesh: scene.mesh, rings }
    }

    fn span(&self, from: Point, to: Point) -> bool {
        let mut rings = self.mesh.capped(self.rings.at(from), MAX_ON_A_SPOT, from);
        !within(from, to, TWICE_ROUNDED) && rings.any(|ring| has_vertex_at(ring, to))
    }

    /// Whether one spans two of the votes on the point that `was` here.
    fn part(&self, votes: &[Vote], was: Point) -> bool {
        let spots = votes.iter().map(|(_, now)| *now);
        let spots = spots.filter(|now| self.rings.at(*now).next().is_some());
        let spots: Vec<_> = self.mesh.capped(spots, MAX_FACES_ON_A_POINT, was).collect();
        spots.iter().any(|from| spots.iter().any(|to| self.span(*from, *to)))
    }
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
                cluster.spread = cluster.spread.max(distance);
            }
            _ => stayers.push((voter, now)),
        }
    }
    stayers
}
