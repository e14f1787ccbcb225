//! The points as they will be after the moves, and the new ones made so far.

use foldhash::HashSet;
use kurbo::Point;
use typed_index_collections::{TiSlice, TiVec};

use super::alignment::thousandths;
use super::clusters::Cluster;
use super::index::{FaceIndex, PointIndex};
use super::observations::{Landing, OfPoint};
use super::pairing::Drawn;
use super::resolutions::{Rank, Resolution};
use super::scene::Scene;
use crate::map::geometry::{JITTER, cell, round_position, within};
use crate::map::spatial::{Nearby, SpatialHash};
use crate::map::{Map, PointId, derived_uuid};
use crate::plan::{ChoiceKind, Corner, Departure, Edit, PointRef, Staying};

pub(super) struct Places<'a> {
    scene: &'a Scene<'a>,
    positions: TiVec<PointIndex, Point>,
    /// How many faces keep each point.
    uses: TiVec<PointIndex, usize>,
    /// The points that are drawn off their place, by where they are drawn: a little, or on the
    /// place that they were chosen to move from.
    drawn_off: SpatialHash<PointIndex>,
    /// The points that moved. The mesh finds the others.
    moved: Nearby<PointIndex>,
    made: Vec<Corner>,
    made_nearby: Nearby<AnyPoint>,
    /// The points that corners took although they missed them, by where those are drawn.
    attached: Nearby<AnyPoint>,
    /// The first groups of the ids given out: people and triangle keys tell ids apart by them.
    short_ids: HashSet<String>,
}

/// A point of the result.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum AnyPoint {
    Old(PointIndex),
    /// By its place among those that were made.
    New(usize),
}

/// A point that a vertex could take.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub point: AnyPoint,
    pub distance: f64,
    /// Whether it is a corner of anything before the plan, and after it. A new one counts as both.
    was_used: bool,
    is_used: bool,
}

impl<'a> Places<'a> {
    pub fn after(
        scene: &'a Scene<'a>,
        drawn: &Drawn,
        resolutions: &[Resolution],
        is_deleted: &TiSlice<FaceIndex, bool>,
    ) -> Self {
        let mesh = scene.mesh;
        let kept = |point| mesh.faces_on(point).iter().filter(|&&face| !is_deleted[face]).count();
        let mut uses: TiVec<_, _> = mesh.ids.keys().map(kept).collect();
        let (mut positions, mut leavers) = (mesh.positions.clone(), HashSet::default());
        for &Resolution { point, ref cluster, moves, .. } in resolutions {
            if moves {
                positions[point] = cluster.position;
            } else {
                uses[point] -= cluster.voters.len();
                leavers.extend(cluster.voters.iter().map(|&face| (face, point)));
            }
        }
        let mut drawn_off = Vec::new();
        for (index, face) in mesh.faces.iter_enumerated() {
            for (&vertex, &point) in drawn[index].iter().flatten().zip(&face.points) {
                if !within(vertex, positions[point], JITTER)
                    && (within(vertex, positions[point], scene.tolerances.threshold)
                        || scene.is_chosen(ChoiceKind::Move, point))
                    && !leavers.contains(&(index, point))
                {
                    drawn_off.push((vertex, point));
                }
            }
        }
        let moved = positions.keys().filter(|&point| positions[point] != mesh.positions[point]);
        Self {
            scene,
            moved: Nearby::new(moved.map(|point| (positions[point], point))),
            positions,
            uses,
            drawn_off: SpatialHash::new(drawn_off),
            made: Vec::new(),
            made_nearby: Nearby::new([]),
            attached: Nearby::new([]),
            short_ids: HashSet::default(),
        }
    }

    /// Whether faces that leave make a split or an attach is settled when the plan is assembled.
    pub fn carry_out(&mut self, resolution: Resolution, seen: &mut Vec<OfPoint>) -> Edit {
        let mesh = self.scene.mesh;
        let Resolution { point, ref cluster, rank, moves, .. } = resolution;
        let (reference, from) = (mesh.reference(point), mesh.positions[point]);
        let to = self.point_for(&resolution, seen);
        let to = self.corner(to);
        if cluster.spread > JITTER {
            let (faces, spread) = (self.voters(cluster), cluster.spread);
            let (onto, at) = (to.point.id.clone(), to.position);
            seen.push(OfPoint::Joined { point, faces, spread, onto, at });
        }
        if moves {
            seen.push(OfPoint::Moves { point });
            return Edit::moving(reference, from, to.position);
        }
        if to.new && rank != Rank::Other {
            seen.push(OfPoint::Splits { point, to: to.position, others_leave: rank == Rank::Main });
        }
        let polygons = self.voters(cluster).iter().map(|&it| mesh.faces[it].reference()).collect();
        Edit::Split(Departure { point: reference, from, to, polygons, staying: Staying::default() })
    }

    /// Each once, in the order of their ids.
    fn voters(&self, cluster: &Cluster) -> Vec<FaceIndex> {
        let mut faces = cluster.voters.clone();
        faces.sort_by_key(|&face| self.scene.mesh.faces[face].id);
        faces.dedup();
        faces
    }

    /// The point that the faces of the cluster end up on.
    fn point_for(&mut self, resolution: &Resolution, seen: &mut Vec<OfPoint>) -> AnyPoint {
        let &Resolution { point, ref cluster, moves, reach, .. } = resolution;
        let limit = reach.furthest.max(self.scene.tolerances.snap);
        let mut near = self.candidates(cluster.position, limit);
        near.retain(|other| other.point != AnyPoint::Old(point));
        if reach.is_chosen {
            near.retain(|other| self.is_joinable(resolution, other));
        }
        if !moves && let Some(taken) = near.iter().find(|it| reach.takes(it.distance, !it.was_used))
        {
            if taken.distance > JITTER {
                seen.push(OfPoint::Attached(self.landing(resolution, taken)));
                self.attached.insert(cluster.position, taken.point);
            }
            return taken.point;
        }
        if let Some(missed) = near.iter().find(|other| self.is_joinable(resolution, other)) {
            let landing = self.landing(resolution, missed);
            seen.push(OfPoint::Missed { landing, is_alone: reach.is_alone });
        }
        if moves { AnyPoint::Old(point) } else { self.make(cluster.position) }
    }

    fn landing(&self, resolution: &Resolution, other: &Candidate) -> Landing {
        let Corner { point: near, position: at, .. } = self.corner(other.point);
        let faces = self.voters(&resolution.cluster);
        Landing { point: resolution.point, faces, near, at, distance: other.distance }
    }

    /// Whether the corner may have been meant for the other point: it came nearer to it, and that
    /// is a point of the map which none of its faces has already.
    fn is_joinable(&self, resolution: &Resolution, other: &Candidate) -> bool {
        let AnyPoint::Old(index) = other.point else { return false };
        let (mesh, voters) = (self.scene.mesh, &resolution.cluster.voters);
        let before = mesh.positions[resolution.point].distance(mesh.positions[index]);
        other.distance + JITTER < before
            && voters.iter().all(|&face| !mesh.faces[face].points.contains(&index))
    }

    /// The points within `limit`: the nearest first, then one in use, then the lower id.
    /// A corner that is drawn off its point stands for that point.
    pub fn candidates(&self, position: Point, limit: f64) -> Vec<Candidate> {
        let mesh = self.scene.mesh;
        let stayed = mesh.nearest(mesh.nearby(), position, limit);
        let stayed = stayed.filter(|&(_, &point)| self.positions[point] == mesh.positions[point]);
        let moved = mesh.nearest(&self.moved, position, limit);
        let drawn_off = self.drawn_off.at(position).min().map(|point| (JITTER, point));
        let made = mesh.nearest(&self.made_nearby, position, limit);
        let attached = self.attached.items(position, JITTER).next().map(|(_, it)| (JITTER, it));

        let mut near = Vec::new();
        for (distance, &point) in stayed.chain(moved).chain(drawn_off) {
            let (is_used, was_used) = (self.uses[point] > 0, !mesh.faces_on(point).is_empty());
            near.push(Candidate { point: AnyPoint::Old(point), distance, was_used, is_used });
        }
        for (distance, &point) in made.chain(attached) {
            near.push(Candidate { point, distance, was_used: true, is_used: true });
        }
        near.sort_by_key(|it| (thousandths(it.distance), !it.is_used, self.id(it.point)));
        near
    }

    /// Like [`Self::candidates`], less the points that new corners were chosen not to snap to.
    pub fn snaps(&self, position: Point, limit: f64) -> Vec<Candidate> {
        let mut near = self.candidates(position, limit);
        near.retain(|it| {
            it.distance <= JITTER
                || !self.scene.chosen.for_point(ChoiceKind::Unsnap, self.id(it.point))
        });
        near
    }

    fn id(&self, point: AnyPoint) -> &PointId {
        match point {
            AnyPoint::Old(index) => self.scene.mesh.ids[index],
            AnyPoint::New(index) => &self.made[index].point.id,
        }
    }

    pub fn corner(&self, point: AnyPoint) -> Corner {
        match point {
            AnyPoint::Old(index) => {
                let point = self.scene.mesh.reference(index);
                Corner { point, position: self.positions[index], new: false }
            }
            AnyPoint::New(index) => self.made[index].clone(),
        }
    }

    pub fn make(&mut self, position: Point) -> AnyPoint {
        let position = round_position(position);
        let is_free = |map: &Map, id: &str| map.point(&id.into()).is_none();
        let id = self.fresh_uuid(&format!("point {:?}", cell(position)), is_free);
        let made = AnyPoint::New(self.made.len());
        let point = PointRef { id: id.as_str().into(), name: None };
        self.made.push(Corner { point, position, new: true });
        self.made_nearby.insert(position, made);
        made
    }

    /// A UUID derived from the snapshot and from `what` it is for, that `is_free` in the snapshot.
    pub fn fresh_uuid(&mut self, what: &str, is_free: impl Fn(&Map, &str) -> bool) -> String {
        let map = self.scene.mesh.map;
        let (location, date) = (map.location(), map.header.exported_at.as_deref().unwrap_or(""));
        let mut attempt = 0u64;
        loop {
            let uuid = derived_uuid(&format!("{location} {date} {what} {attempt}"));
            if is_free(map, &uuid) && self.short_ids.insert(uuid[..8].to_owned()) {
                return uuid;
            }
            attempt += 1;
        }
    }
}
