//! The points as they will be after the moves, and the new ones made so far.

use foldhash::HashSet;
use kurbo::Point;

use super::Scene;
use super::clusters::Cluster;
use super::votes::Verdict;
use crate::map::geometry::{JITTER, cell, round_position};
use crate::map::spatial::Nearby;
use crate::map::{Map, PointId, derived_uuid};
use crate::plan::{Corner, Departure, Edit, PointRef, Staying};

pub(super) struct Places<'a> {
    scene: &'a Scene<'a>,
    nearby: Nearby<Place>,
    /// The first groups of the ids given out: people and triangle keys tell ids apart by them.
    short_ids: HashSet<String>,
}

/// Of two at one distance, the lesser is taken: one in use, then the lower id.
#[derive(Clone, PartialEq)]
struct Place {
    is_unused: bool,
    id: PointId,
    position: Point,
    is_new: bool,
}

impl Place {
    fn rank(&self) -> (bool, &PointId) {
        (self.is_unused, &self.id)
    }
}

impl<'a> Places<'a> {
    pub fn after(scene: &'a Scene<'a>, verdicts: &[Verdict], deleted: &[bool]) -> Self {
        let mesh = &scene.mesh;
        let mut uses = vec![0usize; mesh.points.len()];
        let kept = mesh.faces.iter().zip(deleted).filter(|(_, deleted)| !**deleted);
        kept.flat_map(|(entry, _)| &entry.points).for_each(|&point| uses[point] += 1);
        let mut positions: Vec<_> = mesh.points.iter().map(|(_, position)| *position).collect();
        for verdict in verdicts {
            for cluster in &verdict.clusters {
                match verdict.is_move {
                    true => positions[verdict.point] = cluster.position,
                    false => uses[verdict.point] -= cluster.voters.len(),
                }
            }
        }
        let place = |(index, position): (usize, Point)| Place {
            is_unused: uses[index] == 0,
            id: mesh.points[index].0.clone(),
            position,
            is_new: false,
        };
        let mut places: Vec<_> = positions.into_iter().enumerate().map(place).collect();
        places.sort_by(|a, b| {
            cell(a.position).cmp(&cell(b.position)).then_with(|| a.rank().cmp(&b.rank()))
        });
        Self {
            scene,
            nearby: Nearby::new(places.into_iter().map(|place| (place.position, place))),
            short_ids: HashSet::default(),
        }
    }

    pub fn carry_out(&mut self, Verdict { point, clusters, is_move }: Verdict) -> Vec<Edit> {
        let mesh = &self.scene.mesh;
        let (id, from) = mesh.points[point];
        let edit = |cluster: Cluster| {
            let point = PointRef::of(id, mesh.map);
            if is_move {
                return Edit::moving(point, from, cluster.position);
            }
            let landed_on = self
                .candidates(cluster.position, JITTER)
                .into_iter()
                .map(|(_, corner)| corner)
                .find(|corner| corner.point.id != *id);
            let to = landed_on.unwrap_or_else(|| self.make(cluster.position));
            let mut polygons: Vec<_> =
                cluster.voters.iter().map(|&entry| mesh.faces[entry].reference()).collect();
            polygons.sort();
            polygons.dedup();
            Edit::Split(Departure { point, from, to, polygons, staying: Staying::default() })
        };
        clusters.into_iter().map(edit).collect()
    }

    /// The best few points within `limit`, the best first, each with its distance in thousandths.
    pub fn candidates(&self, position: Point, limit: f64) -> Vec<(u64, Corner)> {
        // A zone's other three corners can take at most three.
        const ENOUGH: usize = 4;
        let buckets = self.nearby.buckets(position, limit).take(2 * ENOUGH);
        let mut near: Vec<_> = buckets
            .flat_map(|(distance, bucket)| {
                bucket
                    .iter()
                    .take(ENOUGH)
                    .map(move |place| ((distance * 1e3).round() as u64, place))
            })
            .collect();
        near.sort_by_key(|(distance, place)| (*distance, place.rank()));
        let corner = |place: &Place| Corner {
            point: PointRef::of(&place.id, self.scene.mesh.map),
            position: place.position,
            new: place.is_new,
        };
        near.into_iter().take(ENOUGH).map(|(distance, place)| (distance, corner(place))).collect()
    }

    pub fn make(&mut self, position: Point) -> Corner {
        let position = round_position(position);
        let id = PointId::from(
            self.fresh_uuid(&format!("point {:?}", cell(position)), |map, id| {
                map.point(&id.into()).is_none()
            })
            .as_str(),
        );
        self.nearby
            .insert(position, Place { is_unused: false, id: id.clone(), position, is_new: true });
        Corner { point: PointRef { id, name: None }, position, new: true }
    }

    /// A UUID derived from the snapshot and from `what` it is for, that `is_free` in the snapshot.
    pub fn fresh_uuid(&mut self, what: &str, is_free: impl Fn(&Map, &str) -> bool) -> String {
        let map = self.scene.mesh.map;
        let exported_at = map.header.exported_at.as_deref().unwrap_or_default();
        let mut attempts = (0u64..).map(|attempt| {
            derived_uuid(&format!("{} {exported_at} {what} {attempt}", map.location()))
        });
        attempts
            .find(|uuid| is_free(map, uuid) && self.short_ids.insert(uuid[..8].to_owned()))
            .unwrap_or_default()
    }
}
