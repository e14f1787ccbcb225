//! What keeps a point on its place although all its faces have left it.
//!
//! Calibration belongs to a physical place. So a point is *anchored* while its place is still a
//! corner of something that did not move with it. Its faces then split off, and nothing is cleared.
//!
//! ```text
//!   exported           narrowed           cut in two
//!   ┌──────────P       ┌──────P           ┌──────┬──────P
//!   │   Hall   │       │ Hall │           │ Hall │ Shop │
//!   └──────────Q       └──────Q           └──────┴──────Q
//!                      P and Q move.      The new Shop anchors them, and Hall gets new points.
//! ```

use foldhash::{HashMap, HashSet};
use kurbo::Point;
use typed_index_collections::TiSlice;

use super::clusters::Vote;
use super::identity::NewShape;
use super::index::{FaceIndex, PointIndex, ShapeIndex};
use super::leftovers::Leftovers;
use super::mesh::Corners;
use super::observations::Anchor;
use super::rounds;
use super::scene::Scene;
use super::votes::Tally;
use crate::base::disjoint_sets::DisjointSets;
use crate::map::geometry::{JITTER, ROUNDING, centre, coincide, snap_distance, within};
use crate::map::spatial::Nearby;
use crate::map::{Map, PointId, Polygon};
use crate::plan::{Prefer, changed_in};

/// The first anchor of each point that has one. Only points with a unanimous vote are listed, as no
/// other could move. `pieces` are the shapes outside the layers that may have been cut off a face.
pub(super) fn find(
    scene: &Scene<'_>,
    tallies: &[Tally],
    new_shapes: &[NewShape],
    leftovers: &Leftovers,
    pieces: &[ShapeIndex],
) -> HashMap<PointIndex, Anchor> {
    let tally_of = tallies.iter().map(|tally| (tally.point, tally)).collect();
    let (is_deleted, found) = (&leftovers.is_deleted, HashMap::default());
    let mut search = Search { scene, tallies, tally_of, new_shapes, is_deleted, found };
    if let Some(state) = scene.state {
        search.by_state(state);
    }
    search.by_new_shapes();
    search.by_unused_shapes(&leftovers.skipped, scene.exact());
    search.by_unused_shapes(pieces, scene.by_hand());
    search.by_coincident_points();
    search.by_arrivals();
    search.found
}

struct Search<'a> {
    scene: &'a Scene<'a>,
    tallies: &'a [Tally],
    tally_of: HashMap<PointIndex, &'a Tally>,
    new_shapes: &'a [NewShape],
    is_deleted: &'a TiSlice<FaceIndex, bool>,
    found: HashMap<PointIndex, Anchor>,
}

/// A face's corner that left one point, and lies on the place of another, its `owner`.
struct Arrival {
    face: FaceIndex,
    left: PointIndex,
    owner: PointIndex,
}

impl<'a> Search<'a> {
    /// Where all the point's faces took it.
    fn destination(&self, point: PointIndex) -> Option<Point> {
        Some(self.tally_of.get(&point)?.unanimous()?.position)
    }

    fn anchor(&mut self, point: PointIndex, anchor: Anchor) {
        if self.destination(point).is_some() {
            self.found.entry(point).or_insert(anchor);
        }
    }

    /// The points whose old place is here.
    fn points_at(&self, position: Point) -> impl Iterator<Item = PointIndex> + use<'a> {
        let (mesh, exact) = (self.scene.mesh, self.scene.exact());
        let near = mesh.points_at(position);
        near.filter(move |&point| within(mesh.positions[point], position, exact))
    }

    /// A new shape anchors the points that its corners would snap to, if nothing moved.
    fn by_new_shapes(&mut self) {
        if self.new_shapes.is_empty() || self.tallies.is_empty() {
            return;
        }
        let scene = self.scene;
        let clusters = self.tallies.iter().flat_map(|tally| &tally.clusters);
        let destinations = Nearby::new(clusters.map(|cluster| (cluster.position, ())));
        for &NewShape { shape, kind, .. } in self.new_shapes {
            let corners = scene.corners(shape, kind).unwrap_or_default();
            let limit = snap_distance(&corners, scene.tolerances.snap);
            for &vertex in corners.iter() {
                for point in self.points_at(vertex) {
                    self.anchor(point, Anchor::Shape(shape));
                }
                // A corner that misses the point may be meant for a place that some face went to.
                if let Some((distance, &point)) = scene.mesh.nearby().items(vertex, limit).next()
                    && !destinations.any_within(vertex, distance)
                {
                    self.anchor(point, Anchor::Shape(shape));
                }
            }
        }
    }

    /// Shapes that do not arrive anchor the points within `limit` of their vertices.
    fn by_unused_shapes(&mut self, shapes: &[ShapeIndex], limit: f64) {
        let scene = self.scene;
        for &shape in shapes {
            for &vertex in scene.shapes[shape].vertices() {
                for (_, &point) in scene.mesh.nearest(scene.mesh.nearby(), vertex, limit) {
                    self.anchor(point, Anchor::Shape(shape));
                }
            }
        }
    }

    /// Two points on one spot look like one. If the other keeps a face, that was a split.
    fn by_coincident_points(&mut self) {
        for &Tally { point, .. } in self.tallies {
            let here = self.points_at(self.scene.mesh.positions[point]);
            let others = here.filter(|&other| other != point);
            if let Some(face) = others.filter_map(|other| self.staying_face(other)).min() {
                self.anchor(point, Anchor::Face(face));
            }
        }
    }

    fn staying_face(&self, point: PointIndex) -> Option<FaceIndex> {
        let clusters = match self.tally_of.get(&point) {
            Some(tally) if !tally.has_stayers => return None,
            Some(tally) => &tally.clusters[..],
            None => &[],
        };
        let mut faces = self.scene.mesh.faces_on(point).iter().copied();
        faces.find(|face| {
            !self.is_deleted[*face] && !clusters.iter().any(|it| it.voters.contains(face))
        })
    }

    /// A corner that lands on the point's place anchors it, unless the two moved together: as
    /// corners of connected faces, or by the same distance, as in a slide, a turn or a mirroring.
    fn by_arrivals(&mut self) {
        let mesh = self.scene.mesh;
        let mut bodies = self.connected_by_faces();
        let (mut arrivals, mut on_new_ground) = (Vec::new(), Vec::new());
        for &Tally { point, ref clusters, .. } in self.tallies {
            for cluster in clusters {
                let travelled = cluster.position.distance(mesh.positions[point]);
                let mut is_on_new_ground = true;
                for owner in self.points_at(cluster.position) {
                    let Some(destination) = self.destination(owner) else { continue };
                    if (destination.distance(mesh.positions[owner]) - travelled).abs() <= JITTER {
                        bodies.join(point, owner);
                    }
                    arrivals.push(Arrival { face: cluster.voters[0], left: point, owner });
                    is_on_new_ground = false;
                }
                if is_on_new_ground {
                    on_new_ground.push(point);
                }
            }
        }
        // A body that gains no new ground has gone nowhere.
        let advancing: HashSet<_> = on_new_ground.into_iter().map(|it| bodies.root(it)).collect();
        for Arrival { face, left, owner } in arrivals {
            if bodies.root(left) != bodies.root(owner) {
                self.anchor(owner, Anchor::Face(face));
            } else if !advancing.contains(&bodies.root(owner)) {
                self.anchor(owner, Anchor::Exchange);
            }
        }
    }

    /// Joins the points that one face has left.
    fn connected_by_faces(&self) -> DisjointSets<PointIndex> {
        let mut bodies = DisjointSets::new(self.scene.mesh.ids.len());
        let mut first_left = HashMap::default();
        for tally in self.tallies {
            for &face in tally.clusters.iter().flat_map(|cluster| &cluster.voters) {
                bodies.join(tally.point, *first_left.entry(face).or_insert(tally.point));
            }
        }
        bodies
    }

    /// The state anchors the points that it uses in a way the drawing could not see, and those that
    /// an earlier round has split. The rest of their faces then follow to the new point.
    fn by_state(&mut self, state: &Map) {
        let (mesh, snap) = (self.scene.mesh, self.scene.tolerances.snap);
        let unseen = self.used_unseen(state);
        for &Tally { point, .. } in self.tallies {
            let Some(to) = self.destination(point) else { continue };
            let mut votes = mesh.faces_on(point).iter().map(|&face| Vote { face, at: to });
            let is_split = votes.any(|it| rounds::split_in(state, self.scene, point, it).is_some());
            // Where the state has made this very move, its other polygons came along.
            let has_moved = state.point(mesh.ids[point]).is_some_and(|now| {
                !within(now.position, mesh.positions[point], ROUNDING)
                    && within(now.position, to, snap)
            });
            if (is_split || unseen.contains(&point)) && !has_moved {
                self.anchor(point, Anchor::State);
            }
        }
    }

    /// The points that a polygon of the state has, and that its shape does not show.
    fn used_unseen(&self, state: &Map) -> HashSet<PointIndex> {
        let Scene { mesh, shapes, options, .. } = self.scene;
        let new_shapes = self.new_shapes.iter().map(|new| (shapes[new.shape].centre(), new));
        let new_shapes = Nearby::new(new_shapes);
        let mut unseen = HashSet::default();
        for (id, now) in state.polygons() {
            let shown = match mesh.map.polygons.get_full(id) {
                None if self.is_drawn_along(now, state, &new_shapes) => continue,
                None => &[][..],
                Some((face, _, was)) => {
                    let is_spared = self.is_deleted[FaceIndex::from(face)]
                        && options.prefer == Some(Prefer::State)
                        && changed_in(now, was, id);
                    if is_spared { &[] } else { was.points() }
                }
            };
            let others = now.points().iter().filter(|id| !shown.contains(id));
            unseen.extend(others.filter_map(|id| mesh.index_of(id)));
        }
        unseen
    }

    /// A polygon of an earlier round is still in the drawing, and may have been dragged along.
    fn is_drawn_along(&self, polygon: &Polygon, state: &Map, new: &Nearby<&NewShape>) -> bool {
        let scene = self.scene;
        let points = polygon.points().iter();
        let ring: Corners = points.filter_map(|id| self.position_after(id, state)).collect();
        let limit = snap_distance(&ring, scene.tolerances.snap);
        scene.mesh.nearest(new, centre(&ring), limit).any(|(_, new)| {
            let corners = scene.corners(new.shape, new.kind);
            corners.is_some_and(|corners| coincide(&ring, &corners, limit))
        })
    }

    /// Where a point of the state would be, if nothing anchored it.
    fn position_after(&self, id: &PointId, state: &Map) -> Option<Point> {
        let moved = self.scene.mesh.index_of(id).and_then(|point| self.destination(point));
        moved.or_else(|| Some(state.point(id)?.position))
    }
}

#[cfg(test)]
mod tests {
    use crate::diff::example::{Example, bay};

    #[test]
    fn a_new_shape_on_their_places_anchors_points_that_would_move() {
        let hall = Example::default().with("Hall", [(0, 0), (0, 100), (160, 100), (160, 0)]);
        let narrowed = hall.draw("Hall", bay(0));
        assert_eq!(narrowed.edits(), ["move 160,0 to 100,0", "move 160,100 to 100,100"]);
        let cut = narrowed.draw("Shop", [(100, 0), (100, 100), (160, 100), (160, 0)]);
        assert_eq!(cut.edits(), ["add Shop", "split 160,0 to 100,0", "split 160,100 to 100,100"]);
    }

    #[test]
    fn a_corner_that_arrives_anchors_a_point_unless_both_went_the_same_distance() {
        let rooms = Example::default().with("Hall", bay(0)).with("Shop", bay(2));
        let arrived = rooms.drag(&["Hall"], (100, 0), (200, 0));
        let apart = arrived.clone().drag(&["Shop"], (200, 0), (250, -50));
        assert_eq!(apart.edits(), ["attach 100,0 to 200,0", "split 200,0 to 250,-50"]);
        let together = arrived.drag(&["Shop"], (200, 0), (260, -80));
        assert_eq!(together.edits(), ["move 100,0 to 200,0", "move 200,0 to 260,-80"]);
    }
}
