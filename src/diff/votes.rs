//! Every face on a point votes on where the point is: on its place, or where the face has it now.
//!
//! ```text
//!   P   a              b   c
//!   ●───○──────────────○─┊─○
//!   ├───── threshold ────┤
//! ```
//!
//! The vote `c` is an edit, and makes a [cluster](super::clusters). `b` is just short of one, but
//! is nearer to `c` than to the point, and so joins it. `a` is a *nudge*: its face stays on `P`.

use kurbo::Point;
use typed_index_collections::{TiSlice, TiVec};

use super::alignment::has_vertex_at;
use super::clusters::{Cluster, Vote, cluster};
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
        match &self.clusters[..] {
            [only] if !self.has_stayers => Some(only),
            _ => None,
        }
    }
}

/// A face that is missing or skipped votes to stay, and one that is deleted has no vote.
pub(super) fn count(
    scene: &Scene<'_>,
    drawn: &Drawn,
    is_deleted: &TiSlice<FaceIndex, bool>,
    new_shapes: &[NewShape],
    seen: &mut Vec<OfPoint>,
) -> Votes {
    let mesh = scene.mesh;
    let new_edges = NewEdges::of(scene, new_shapes);
    let (mut tallies, mut nudged) = (Vec::new(), Vec::new());
    for (point, votes) in votes_for_other_places(mesh, drawn).into_iter_enumerated() {
        if votes.is_empty() {
            continue;
        }
        let (clusters, nudges) = sort_votes(scene, &new_edges, point, votes);
        nudged.extend(nudges.iter().map(|vote| (vote.at, point)));
        if let Some(to) = furthest(&nudges, mesh.positions[point]) {
            let faces = nudges.iter().map(|vote| vote.face).collect();
            seen.push(OfPoint::Nudged { point, to, faces, others_leave: !clusters.is_empty() });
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

fn votes_for_other_places(mesh: &Mesh<'_>, drawn: &Drawn) -> TiVec<PointIndex, Vec<Vote>> {
    let mut votes: TiVec<PointIndex, Vec<Vote>> = vec![Vec::new(); mesh.ids.len()].into();
    for (face, ring) in drawn.iter_enumerated() {
        let Some(ring) = ring else { continue };
        for (&point, &at) in mesh.faces[face].points.iter().zip(ring) {
            if !within(mesh.positions[point], at, ROUNDING) {
                votes[point].push(Vote { face, at });
            }
        }
    }
    votes
}

/// Gives the places that faces leave the point for, and the nudges.
fn sort_votes(
    scene: &Scene<'_>,
    new_edges: &NewEdges<'_>,
    point: PointIndex,
    votes: Vec<Vote>,
) -> (Vec<Cluster>, Vec<Vote>) {
    let was = scene.mesh.positions[point];
    let is_parted = new_edges.part(&votes, was);
    let earlier = EarlierSplits::of(scene, point, &votes);
    // Where a small difference is known to be meant, only what agrees to the pixel is the same.
    let takes_nudges = is_parted || scene.is_chosen(ChoiceKind::Nudge, point);
    let keeps_apart = is_parted || earlier.are_apart || scene.is_chosen(ChoiceKind::Apart, point);
    let threshold = if takes_nudges { scene.exact() } else { scene.tolerances.threshold };
    let snap = if keeps_apart { scene.exact() } else { scene.tolerances.snap };

    let (edited, slight): (Vec<_>, Vec<_>) = votes.into_iter().partition(|vote| {
        !within(was, vote.at, threshold)
            || new_edges.span(vote.at, was)
            || earlier.nudged.contains(&vote.face)
    });
    let mut clusters = cluster(scene.mesh, edited, snap);
    let mut nudges = join_nearest(slight, &mut clusters, was, snap);
    nudges.retain(|vote| !within(was, vote.at, JITTER));
    (clusters, nudges)
}

/// A drag of about the threshold must not tear the mesh: a vote just under it joins a cluster
/// that is nearer than the point. Gives the votes that stay.
fn join_nearest(slight: Vec<Vote>, clusters: &mut [Cluster], was: Point, snap: f64) -> Vec<Vote> {
    if slight.is_empty() || clusters.is_empty() {
        return slight;
    }
    let nearby = Nearby::new(clusters.iter().map(|cluster| cluster.position).zip(0usize..));
    let mut stayers = Vec::new();
    for vote in slight {
        match nearby.items(vote.at, snap).next() {
            Some((distance, &nearest)) if distance < vote.at.distance(was) => {
                let cluster = &mut clusters[nearest];
                cluster.voters.push(vote.face);
                cluster.spread = cluster.spread.max(distance);
            }
            _ => stayers.push(vote),
        }
    }
    stayers
}

/// To a hundredth of a pixel, as positions are. A tie goes by place, and not by the file's order.
fn furthest(votes: &[Vote], from: Point) -> Option<Point> {
    let places = votes.iter().map(|vote| vote.at);
    places.max_by_key(|at| ((at.distance(from) * 100.0).round() as u64, cell(*at)))
}

/// The new shapes, by their vertices. Two spots that are corners of one new shape are meant to be
/// two, however close they are: as when a thin piece is cut off a room.
struct NewEdges<'a> {
    mesh: &'a Mesh<'a>,
    rings: SpatialHash<&'a [Point]>,
}

impl<'a> NewEdges<'a> {
    fn of(scene: &'a Scene<'_>, new_shapes: &[NewShape]) -> Self {
        let mut rings = Vec::new();
        for new in new_shapes {
            let ring = scene.shapes[new.shape].vertices();
            rings.extend(ring.iter().map(|vertex| (*vertex, ring)));
        }
        Self { mesh: scene.mesh, rings: SpatialHash::new(rings) }
    }

    /// Whether a new shape has a corner on each of two different spots.
    fn span(&self, from: Point, to: Point) -> bool {
        let mut rings = self.mesh.capped(self.rings.at(from), MAX_ON_A_SPOT, from);
        !within(from, to, TWICE_ROUNDED) && rings.any(|ring| has_vertex_at(ring, to))
    }

    /// Whether one spans two of the votes on the point that `was` here.
    fn part(&self, votes: &[Vote], was: Point) -> bool {
        let spots = votes.iter().map(|vote| vote.at);
        let spots = spots.filter(|spot| self.rings.at(*spot).next().is_some());
        let spots: Vec<_> = self.mesh.capped(spots, MAX_FACES_ON_A_POINT, was).collect();
        spots.iter().any(|from| spots.iter().any(|to| self.span(*from, *to)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diff::example::{Example, at, bay};

    #[test]
    fn a_vote_just_under_the_threshold_joins_a_cluster_and_a_smaller_one_is_a_nudge() {
        Example::default().with("Hall", bay(0)).look(|scene| {
            let [a, b, c] = [0, 1, 2].map(FaceIndex::from);
            let votes = [(a, 104), (b, 119), (c, 122)];
            let votes = votes.map(|(face, x)| Vote { face, at: at((x, 0)) }).into();
            let new_edges = NewEdges::of(scene, &[]);
            let (clusters, nudges) = sort_votes(scene, &new_edges, scene.point((100, 0)), votes);

            let [cluster] = &clusters[..] else { panic!("expected one cluster") };
            assert_eq!((cluster.position, &cluster.voters[..]), (at((122, 0)), &[c, b][..]));
            assert_eq!(Vec::from_iter(nudges.iter().map(|vote| vote.face)), [a]);
        });
    }

    #[test]
    fn a_thin_piece_that_is_cut_off_makes_an_edit_of_a_nudge() {
        let narrowed = Example::default()
            .with("Hall", bay(0))
            .draw("Hall", [(0, 0), (0, 100), (90, 100), (90, 0)]);
        assert_eq!(narrowed.edits(), [""; 0]);
        let cut = narrowed.draw("Shelf", [(90, 0), (90, 100), (100, 100), (100, 0)]);
        assert_eq!(cut.edits(), ["add Shelf", "split 100,0 to 90,0", "split 100,100 to 90,100"]);
    }
}
