//! The points as they will be after the moves, and the new ones made so far.

use std::cell::OnceCell;

use foldhash::HashSet;
use kurbo::Point;
use typed_index_collections::{TiSlice, TiVec};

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
    moved: OnceCell<Nearby<PointIndex>>,
    made: Nearby<Corner>,
    /// The points that corners took although they missed them, by where those are drawn.
    attached: Nearby<Corner>,
    /// The first groups of the ids given out: people and triangle keys tell ids apart by them.
    short_ids: HashSet<String>,
}

/// A point that a vertex could take.
pub(super) struct Candidate {
    pub distance: f64,
    /// Whether it is a corner of anything before the plan, and after it. A new one counts as both.
    was_used: bool,
    is_used: bool,
    pub corner: Corner,
}

impl Candidate {
    fn rank(&self) -> (u64, bool, &PointId) {
        (thousandths(self.distance), !self.is_used, &self.corner.point.id)
    }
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
        let drawn_off = SpatialHash::new(drawn_off);
        let (moved, made, short_ids) = (OnceCell::new(), Nearby::new([]), HashSet::default());
        Self {
            scene,
            positions,
            uses,
            drawn_off,
            moved,
            made,
            attached: Nearby::new([]),
            short_ids,
        }
    }

    /// Whether faces that leave make a split or an attach is settled when the plan is assembled.
    pub fn carry_out(&mut self, mut resolution: Resolution, seen: &mut Vec<OfPoint>) -> Edit {
        let mesh = self.scene.mesh;
        resolution.cluster.voters.sort_by_key(|&face| mesh.faces[face].id);
        resolution.cluster.voters.dedup();
        let Resolution { point, ref cluster, rank, moves, .. } = resolution;
        let (reference, from) = (mesh.reference(point), mesh.positions[point]);
        let to = self.landing(&resolution, seen);
        if cluster.spread > JITTER {
            let (faces, spread) = (cluster.voters.clone(), cluster.spread);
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
        let polygons = cluster.voters.iter().map(|&face| mesh.faces[face].reference()).collect();
        Edit::Split(Departure { point: reference, from, to, polygons, staying: Staying::default() })
    }

    /// The point that the faces of the cluster end up on.
    fn landing(&mut self, resolution: &Resolution, seen: &mut Vec<OfPoint>) -> Corner {
        let &Resolution { point, ref cluster, moves, reach, .. } = resolution;
        let mesh = self.scene.mesh;
        let mut near =
            self.candidates(cluster.position, reach.furthest.max(self.scene.tolerances.snap));
        near.retain(|other| other.corner.point.id != *mesh.ids[point]);
        if reach.is_chosen {
            near.retain(|other| self.is_joinable(resolution, other));
        }
        let observed = |other: &Candidate| Landing {
            point,
            faces: cluster.voters.clone(),
            near: other.corner.point.clone(),
            at: other.corner.position,
            distance: other.distance,
        };
        let taken = near.iter().find(|other| reach.takes(other.distance, !other.was_used));
        if let Some(taken) = taken.filter(|_| !moves) {
            if taken.distance > JITTER {
                seen.push(OfPoint::Attached(observed(taken)));
                self.attached.insert(cluster.position, taken.corner.clone());
            }
            return taken.corner.clone();
        }
        if let Some(missed) = near.iter().find(|other| self.is_joinable(resolution, other)) {
            seen.push(OfPoint::Missed { landing: observed(missed), is_alone: reach.is_alone });
        }
        if moves { self.corner(point) } else { self.make(cluster.position) }
    }

    /// Whether the corner may have been meant for the other point: it came nearer to it, and that
    /// is a point of the map which none of its faces has already.
    fn is_joinable(
        &self,
        Resolution { point, cluster, .. }: &Resolution,
        other: &Candidate,
    ) -> bool {
        let mesh = self.scene.mesh;
        let Some(index) = mesh.index_of(&other.corner.point.id) else {
            return false;
        };
        let before = mesh.positions[*point].distance(mesh.positions[index]);
        other.distance + JITTER < before
            && cluster.voters.iter().all(|&face| !mesh.faces[face].points.contains(&index))
    }

    /// The points within `limit`: the nearest first, then one in use, then the lower id.
    /// A corner that is drawn off its point stands for that point.
    pub fn candidates(&self, position: Point, limit: f64) -> Vec<Candidate> {
        let mesh = self.scene.mesh;
        let has_moved = |point: PointIndex| self.positions[point] != mesh.positions[point];
        let moved = self.moved.get_or_init(|| {
            let moved = self.positions.keys().filter(|&point| has_moved(point));
            Nearby::new(moved.map(|point| (self.positions[point], point)))
        });
        let stayed = mesh.nearest(mesh.nearby(), position, limit);
        let stayed = stayed.filter(|(_, point)| !has_moved(**point));
        let moved = mesh.nearest(moved, position, limit);
        let drawn_off = self.drawn_off.at(position).min().map(|point| (JITTER, point));

        let mut near = Vec::new();
        for (distance, &point) in stayed.chain(moved).chain(drawn_off) {
            let (is_used, was_used) = (self.uses[point] > 0, !mesh.faces_on(point).is_empty());
            near.push(Candidate { distance, was_used, is_used, corner: self.corner(point) });
        }
        let attached = self.attached.items(position, JITTER).next().map(|(_, it)| (JITTER, it));
        for (distance, corner) in mesh.nearest(&self.made, position, limit).chain(attached) {
            near.push(Candidate {
                distance,
                was_used: true,
                is_used: true,
                corner: corner.clone(),
            });
        }
        near.sort_by(|a, b| a.rank().cmp(&b.rank()));
        near
    }

    /// Like [`Self::candidates`], less the points that new corners were chosen not to snap to.
    pub fn snaps(&self, position: Point, limit: f64) -> Vec<Candidate> {
        let mut near = self.candidates(position, limit);
        near.retain(|Candidate { corner, distance, .. }| {
            *distance <= JITTER
                || !self.scene.chosen.for_point(ChoiceKind::Unsnap, &corner.point.id)
        });
        near
    }

    fn corner(&self, point: PointIndex) -> Corner {
        let mesh = self.scene.mesh;
        let reference = mesh.reference(point);
        Corner { point: reference, position: self.positions[point], new: false }
    }

    pub fn make(&mut self, position: Point) -> Corner {
        let position = round_position(position);
        let is_free = |map: &Map, id: &str| map.point(&id.into()).is_none();
        let id = self.fresh_uuid(&format!("point {:?}", cell(position)), is_free);
        let point = PointRef { id: id.as_str().into(), name: None };
        let corner = Corner { point, position, new: true };
        self.made.insert(position, corner.clone());
        corner
    }

    /// A UUID derived from the snapshot and from `what` it is for, that `is_free` in the snapshot.
    pub fn fresh_uuid(&mut self, what: &str, is_free: impl Fn(&Map, &str) -> bool) -> String {
        let map = self.scene.mesh.map;
        let (location, date) = (map.location(), map.header.exported_at.as_deref().unwrap_or(""));
        (0u64..)
            .map(|attempt| derived_uuid(&format!("{location} {date} {what} {attempt}")))
            .find(|uuid| is_free(map, uuid) && self.short_ids.insert(uuid[..8].to_owned()))
            .unwrap_or_default()
    }
}

/// A distance in units too coarse for float noise to break a tie.
pub(super) fn thousandths(distance: f64) -> u64 {
    (distance * 1e3).round() as u64
}
