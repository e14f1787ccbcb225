//! What keeps a point on its place although all its faces have left it.
//!
//! Calibration belongs to a physical place. So a point is *anchored* while its place is still a
//! corner of something that did not move with it. Its faces then split off, and nothing is cleared.

use foldhash::{HashMap, HashSet};
use kurbo::Point;
use typed_index_collections::TiSlice;

use super::identity::NewShape;
use super::index::{FaceIndex, PointIndex, ShapeIndex};
use super::mesh::Corners;
use super::scene::Scene;
use super::votes::Tally;
use crate::base::disjoint_sets::DisjointSets;
use crate::map::geometry::{JITTER, ROUNDING, centre, coincide, snap_distance, within};
use crate::map::spatial::Nearby;
use crate::map::{Map, PointId, Polygon};
use crate::plan::{Prefer, changed_in};

#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
pub(super) enum Anchor {
    /// A shape that is new, skipped or outside the layers has a corner there.
    Shape(ShapeIndex),
    /// A face stays there on another point, or came there on its own.
    Face(FaceIndex),
    /// The points around it only changed places with each other.
    Exchange,
    /// The state has a polygon on the point that the drawing could not see, or has split it.
    State,
}

pub(super) struct Anchors<'a> {
    scene: &'a Scene<'a>,
    tallies: &'a [Tally],
    tally_of: HashMap<PointIndex, &'a Tally>,
    /// Only points with a unanimous vote are listed. No other could move.
    pub found: HashMap<PointIndex, Anchor>,
}

impl<'a> Anchors<'a> {
    pub fn new(scene: &'a Scene<'a>, tallies: &'a [Tally]) -> Self {
        let tally_of = tallies.iter().map(|tally| (tally.point, tally)).collect();
        Self { scene, tallies, tally_of, found: HashMap::default() }
    }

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
    pub fn by_new_shapes(&mut self, new_shapes: &[NewShape]) {
        let scene = self.scene;
        let clusters = self.tallies.iter().flat_map(|tally| &tally.clusters);
        let destinations = std::cell::LazyCell::new(|| {
            Nearby::new(clusters.map(|cluster| (cluster.position, ())))
        });
        for &NewShape { shape, kind, .. } in new_shapes {
            let corners = scene.corners(shape, kind).unwrap_or_default();
            let limit = snap_distance(&corners, scene.tolerances.snap);
            for &vertex in corners.iter() {
                let nearest = scene.mesh.nearby().items(vertex, limit).next();
                let by_hand = nearest.filter(|&(distance, &point)| {
                    self.destination(point).is_some() && !destinations.any_within(vertex, distance)
                });
                for point in self.points_at(vertex).chain(by_hand.map(|(_, point)| *point)) {
                    self.anchor(point, Anchor::Shape(shape));
                }
            }
        }
    }

    /// Shapes that do not arrive anchor the points within `limit` of their vertices.
    pub fn by_unused_shapes(&mut self, shapes: &[ShapeIndex], limit: f64) {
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
    pub fn by_coincident_points(&mut self, is_deleted: &TiSlice<FaceIndex, bool>) {
        let mesh = self.scene.mesh;
        for &Tally { point, .. } in self.tallies {
            let stayer = self.points_at(mesh.positions[point]).filter_map(|other| {
                let tally = self.tally_of.get(&other);
                let has_left = |face| {
                    let mut clusters = tally.into_iter().flat_map(|tally| &tally.clusters);
                    clusters.any(|cluster| cluster.voters.contains(&face))
                };
                let has_stayers = other != point && tally.is_none_or(|tally| tally.has_stayers);
                let mut faces = mesh.faces_on(other).iter().copied().filter(|_| has_stayers);
                faces.find(|&face| !is_deleted[face] && !has_left(face))
            });
            if let Some(face) = stayer.min() {
                self.anchor(point, Anchor::Face(face));
            }
        }
    }

    /// A corner that lands on the point's place anchors it, unless the two moved together: as
    /// corners of connected faces, or by the same distance, as in a slide, a turn or a mirroring.
    pub fn by_arrivals(&mut self) {
        let mesh = self.scene.mesh;
        let mut bodies = DisjointSets::new(mesh.ids.len());
        let clusters = || {
            self.tallies.iter().flat_map(|tally| tally.clusters.iter().map(|c| (tally.point, c)))
        };
        let mut dragged_corner = HashMap::default();
        for (point, cluster) in clusters() {
            for &face in &cluster.voters {
                bodies.join(point, *dragged_corner.entry(face).or_insert(point));
            }
        }
        let (mut arrivals, mut on_new_ground) = (Vec::new(), Vec::new());
        for (point, cluster) in clusters() {
            let (before, travelled) = (arrivals.len(), cluster.position - mesh.positions[point]);
            for owner in self.points_at(cluster.position) {
                let Some(destination) = self.destination(owner) else { continue };
                let distance = destination.distance(mesh.positions[owner]);
                if (distance - travelled.length()).abs() <= JITTER {
                    bodies.join(point, owner);
                }
                arrivals.extend(cluster.voters.first().map(|&face| (point, face, owner)));
            }
            if arrivals.len() == before {
                on_new_ground.push(point);
            }
        }
        let advancing: HashSet<_> = on_new_ground.into_iter().map(|p| bodies.root(p)).collect();
        for (point, face, owner) in arrivals {
            if bodies.root(point) != bodies.root(owner) {
                self.anchor(owner, Anchor::Face(face));
            } else if !advancing.contains(&bodies.root(owner)) {
                self.anchor(owner, Anchor::Exchange);
            }
        }
    }

    /// The state's polygons anchor the points that they use in a way the drawing could not see.
    pub fn by_state(
        &mut self,
        state: &Map,
        prefer: Option<Prefer>,
        is_deleted: &TiSlice<FaceIndex, bool>,
        new_shapes: &[NewShape],
    ) {
        let Scene { mesh, tolerances, shapes, .. } = self.scene;
        let index_of = |id: &PointId| mesh.map.points.get_index_of(id).map(PointIndex::from);
        let centres = new_shapes.iter().map(|new| (shapes[new.shape].centre(), new));
        let centres = Nearby::new(centres);
        // A polygon of an earlier round is still in the drawing, and may have been dragged along.
        let is_drawn_along = |polygon: &Polygon| {
            let after = |id: &PointId| {
                let moved = index_of(id).and_then(|point| self.destination(point));
                moved.or_else(|| Some(state.point(id)?.position))
            };
            let ring: Corners = polygon.points().iter().filter_map(after).collect();
            let limit = snap_distance(&ring, tolerances.snap);
            mesh.nearest(&centres, centre(&ring), limit).any(|(_, new)| {
                let corners = self.scene.corners(new.shape, new.kind);
                corners.is_some_and(|corners| coincide(&ring, &corners, limit))
            })
        };
        let mut held = Vec::new();
        for (id, now) in state.polygons() {
            let seen = match mesh.map.polygons.get_full(id) {
                None if is_drawn_along(now) => continue,
                None => &[][..],
                Some((face, _, was)) => {
                    let is_spared = is_deleted[FaceIndex::from(face)]
                        && prefer == Some(Prefer::State)
                        && changed_in(now, was, id);
                    if is_spared { &[] } else { was.points() }
                }
            };
            held.extend(now.points().iter().filter(|id| !seen.contains(id)).filter_map(index_of));
        }
        held.extend(
            self.tallies.iter().map(|it| it.point).filter(|&it| self.is_split_in(state, it)),
        );
        for point in held {
            let was = mesh.positions[point];
            let now = state.point(mesh.ids[point]).map_or(was, |point| point.position);
            // Where the state has made this very move, its other polygons came along.
            let has_moved = !within(now, was, ROUNDING)
                && self.destination(point).is_some_and(|to| within(now, to, tolerances.snap));
            if !has_moved {
                self.anchor(point, Anchor::State);
            }
        }
    }

    /// Whether an earlier round gave some of the point's faces a new point at its destination.
    /// The rest then follow them there.
    fn is_split_in(&self, state: &Map, point: PointIndex) -> bool {
        let (mesh, snap) = (self.scene.mesh, self.scene.tolerances.snap);
        let Some(to) = self.destination(point) else { return false };
        let is_made_there = |id: &PointId| {
            mesh.map.point(id).is_none()
                && state.point(id).is_some_and(|made| within(made.position, to, snap))
        };
        let mut faces =
            mesh.faces_on(point).iter().filter_map(|&it| state.polygon(mesh.faces[it].id));
        faces.any(|now| {
            !now.points().contains(mesh.ids[point]) && now.points().iter().any(is_made_there)
        })
    }
}
