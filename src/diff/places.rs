//! The points as they will be after the moves, and the new ones made so far.

use foldhash::HashSet;
use kurbo::Point;
use typed_index_collections::{TiSlice, TiVec};

use super::clusters::Cluster;
use super::index::{FaceIndex, PointIndex};
use super::resolutions::{Reach, Resolution};
use super::scene::{MAX_NEIGHBOURS, Scene};
use crate::base::words::{agree, short_list};
use crate::map::geometry::{JITTER, cell, round_position};
use crate::map::spatial::Nearby;
use crate::map::{Distance, Map, PointId, derived_uuid};
use crate::plan::{Code, Corner, Departure, Edit, Notice, PointRef, PolygonRef, Staying};

pub(super) struct Places<'a> {
    scene: &'a Scene<'a>,
    positions: TiVec<PointIndex, Point>,
    /// How many faces keep each point.
    uses: TiVec<PointIndex, usize>,
    /// The points that moved. The mesh finds the others.
    moved: std::cell::OnceCell<Nearby<PointIndex>>,
    made: Nearby<Corner>,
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
        resolutions: &[Resolution],
        is_deleted: &TiSlice<FaceIndex, bool>,
    ) -> Self {
        let mesh = &scene.mesh;
        let kept = |point| mesh.faces_on(point).iter().filter(|&&face| !is_deleted[face]).count();
        let mut uses: TiVec<_, _> = mesh.ids.keys().map(kept).collect();
        let mut positions = mesh.positions.clone();
        for resolution in resolutions {
            match resolution {
                Resolution::Move { point, to } => positions[*point] = *to,
                Resolution::Leave { point, cluster, .. } => uses[*point] -= cluster.voters.len(),
            }
        }
        let (moved, made, short_ids) = (Default::default(), Nearby::new([]), HashSet::default());
        Self { scene, positions, uses, moved, made, short_ids }
    }

    pub fn carry_out(&mut self, resolution: Resolution, notices: &mut Vec<Notice>) -> Edit {
        let mesh = &self.scene.mesh;
        match resolution {
            Resolution::Move { point, to } => {
                Edit::moving(PointRef::of(mesh.ids[point], mesh.map), mesh.positions[point], to)
            }
            Resolution::Leave { point, cluster, reach } => {
                Edit::Split(self.departure(point, &cluster, reach, notices))
            }
        }
    }

    /// Whether it is a split or an attach is settled when the plan is assembled.
    fn departure(
        &mut self,
        point: PointIndex,
        cluster: &Cluster,
        reach: Reach,
        notices: &mut Vec<Notice>,
    ) -> Departure {
        let mesh = &self.scene.mesh;
        let mut polygons: Vec<_> =
            cluster.voters.iter().map(|&face| mesh.faces[face].reference()).collect();
        polygons.sort();
        polygons.dedup();
        let landed_on =
            self.candidates(cluster.position, reach.furthest()).into_iter().find(|to| {
                to.corner.point.id != *mesh.ids[point] && reach.takes(to.distance, !to.was_used)
            });
        notices.extend(landed_on.as_ref().and_then(|to| self.note_on_miss(&polygons, to)));
        Departure {
            point: PointRef::of(mesh.ids[point], mesh.map),
            from: mesh.positions[point],
            to: landed_on.map_or_else(|| self.make(cluster.position), |to| to.corner),
            polygons,
            staying: Staying::default(),
        }
    }

    fn note_on_miss(&self, polygons: &[PolygonRef], to: &Candidate) -> Option<Notice> {
        (to.distance > JITTER).then(|| {
            let labels: Vec<_> = polygons.iter().map(PolygonRef::label).collect();
            let message = format!(
                "{} {} was dragged to {} from {}, and is taken to be meant for it.",
                agree(labels.len(), "A corner of", "The common corner of"),
                short_list(&labels),
                Distance::measured(to.distance, self.scene.tolerances.scale),
                to.corner.point.name.as_deref().unwrap_or("another point"),
            );
            let note = Notice::info(Code::Attached, message).at(to.corner.position);
            polygons.iter().take(MAX_NEIGHBOURS).fold(note, |note, face| note.about(&face.id))
        })
    }

    /// The best few points within `limit`: the nearest first, then one in use, then the lower id.
    pub fn candidates(&self, position: Point, limit: f64) -> Vec<Candidate> {
        // A zone's other three corners can take at most three.
        const ENOUGH: usize = 4;
        let mesh = &self.scene.mesh;
        let has_moved = |point: PointIndex| self.positions[point] != mesh.positions[point];
        let moved = self.moved.get_or_init(|| {
            let moved = self.positions.keys().filter(|&point| has_moved(point));
            Nearby::new(moved.map(|point| (self.positions[point], point)))
        });
        let near_old_place = mesh.nearby().items(position, limit).take(ENOUGH * MAX_NEIGHBOURS);
        let stayed = near_old_place.filter(|(_, point)| !has_moved(**point)).take(MAX_NEIGHBOURS);
        let mut near = Vec::new();
        for (distance, &point) in stayed.chain(moved.items(position, limit).take(MAX_NEIGHBOURS)) {
            let (is_used, was_used) = (self.uses[point] > 0, !mesh.faces_on(point).is_empty());
            near.push(Candidate { distance, was_used, is_used, corner: self.corner(point) });
        }
        for (distance, corner) in self.made.items(position, limit).take(ENOUGH) {
            near.push(Candidate {
                distance,
                was_used: true,
                is_used: true,
                corner: corner.clone(),
            });
        }
        near.sort_by(|a, b| a.rank().cmp(&b.rank()));
        near.truncate(ENOUGH);
        near
    }

    pub fn corner(&self, point: PointIndex) -> Corner {
        let mesh = &self.scene.mesh;
        let reference = PointRef::of(mesh.ids[point], mesh.map);
        Corner { point: reference, position: self.positions[point], new: false }
    }

    pub fn position(&self, point: PointIndex) -> Point {
        self.positions[point]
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
