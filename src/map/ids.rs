//! One thing can have two ids in two maps.
//!
//! The app gives ids of its own to the points and triangles that it imports. It makes a triangle's
//! key from its name, and gives a new key to a zone that is deleted and imported again, which is
//! how a zone is regrouped.

use std::hash::Hash;

use foldhash::{HashMap, HashSet};

use super::code_id::comparable;
use super::geometry::ROUNDING;
use super::nullable::Nullable;
use super::spatial::Nearby;
use super::{Map, PointId, Polygon, PolygonId, PolygonKind, Table};

/// For each id that changes, the one that it becomes.
pub(crate) type NewIds<Id> = HashMap<Id, Id>;

impl Map {
    /// This map with the ids that `other` has for the same points and polygons.
    pub(crate) fn in_ids_of(&self, other: &Self) -> Self {
        let map = self.with_point_ids(&self.point_ids_in(other));
        let keys = map.polygon_ids_in(other);
        map.with_polygon_ids(&keys)
    }

    /// Pairs each point that `other` lacks with one in its place that this map lacks.
    pub(crate) fn point_ids_in(&self, other: &Self) -> NewIds<PointId> {
        let gained = other.points().filter(|(id, _)| self.point(id).is_none());
        let gained = Nearby::new(gained.map(|(id, point)| (point.position, id)));
        let (mut ids, mut taken) = (NewIds::default(), HashSet::default());
        for (id, point) in self.points().filter(|(id, _)| other.point(id).is_none()) {
            let mut there = gained.items(point.position, ROUNDING).map(|(_, id)| *id);
            if let Some(partner) = there.find(|partner| taken.insert(*partner)) {
                ids.insert(id.clone(), partner.clone());
            }
        }
        ids
    }

    /// Pairs each polygon that `other` lacks with one of the same UUID, or else on the same points.
    /// Several zones can lie on the same points, so a zone must have the same name too.
    pub(crate) fn polygon_ids_in(&self, other: &Self) -> NewIds<PolygonId> {
        let mut matching = Matching::new(self.lacking_in(other), other.lacking_in(self));
        matching.pair_by(|_, polygon| polygon.uuid().map(str::to_uppercase));
        matching.pair_by(first_digits);
        matching.pair_by(|id, polygon| Some((polygon.sorted_points(), zone_name(id, polygon))));

        let Matching { mut ids, lost, .. } = matching;
        for (id, triangle) in lost {
            // Its name, and so its key, has passed to another triangle.
            if other.listed_polygon(id).is_some() {
                ids.extend(triangle.key_by_uuid().map(|key| (id.clone(), key)));
            }
        }
        ids
    }

    fn lacking_in(&self, other: &Self) -> Vec<(&PolygonId, &Polygon)> {
        let mut lacking = Vec::new();
        for (id, polygon) in self.listed_polygons() {
            if other.listed_polygon(id).is_none_or(|keyed| keyed.has_other_uuid_than(polygon)) {
                lacking.push((id, polygon));
            }
        }
        lacking
    }

    /// A point that takes the id of another is joined to it: that one stays, and gets its polygons.
    pub(crate) fn with_point_ids(&self, ids: &NewIds<PointId>) -> Self {
        let mut map = self.clone();
        if ids.is_empty() {
            return map;
        }
        for (id, point) in std::mem::take(&mut map.points) {
            let new_id = ids.get(&id).unwrap_or(&id);
            if *new_id == id || self.point(new_id).is_none() {
                map.points.entry(new_id.clone()).or_insert(point);
            }
        }
        for polygon in map.polygons.values_mut().chain(map.dangling.values_mut()) {
            for corner in &mut polygon.points {
                if let Some(new_id) = ids.get(corner) {
                    corner.clone_from(new_id);
                }
            }
        }
        map
    }

    /// A name that was only in the old key stays.
    pub(crate) fn with_polygon_ids(mut self, ids: &NewIds<PolygonId>) -> Self {
        for table in [&mut self.polygons, &mut self.dangling] {
            let mut keyed = Table::with_capacity_and_hasher(table.len(), Default::default());
            for (id, mut polygon) in table.drain(..) {
                let new_id = ids.get(&id);
                if new_id.is_some() {
                    polygon.name = polygon.given_name(&id).map(str::to_owned).into();
                }
                keyed.insert(new_id.unwrap_or(&id).clone(), polygon);
            }
            *table = keyed;
        }
        self
    }

    /// This map, in its order, with the key that `other` has for each triangle of the same UUID,
    /// and for each zone of the same name or else on the same points. `None` if no key differs.
    ///
    /// It is for reading a drawing, whose shapes go by their names. So unlike
    /// [`Self::polygon_ids_in`] it follows a zone that has kept only its name, or only its points.
    pub(crate) fn keyed_like(&self, other: &Self) -> Option<Self> {
        let lost = self.polygons().filter(|(id, _)| other.polygon(id).is_none());
        let gained = other.polygons().filter(|(id, _)| self.polygon(id).is_none());
        let mut matching = Matching::new(lost.collect(), gained.collect());
        matching.pair_by(|_, polygon| polygon.uuid().map(str::to_uppercase));
        matching.pair_by(first_digits);
        matching.pair_by(|id, zone| zone_name(id, zone).filter(|name| !name.is_empty()));
        matching.pair_by(|id, zone| (id.kind == PolygonKind::Zone).then(|| zone.sorted_points()));
        if matching.ids.is_empty() {
            return None;
        }
        let mut polygons = Table::default();
        for (id, polygon) in self.polygons() {
            let (new_id, mut polygon) = (matching.ids.get(id), polygon.clone());
            if new_id.is_some() && polygon.name().is_none() && id.uuid_prefix().is_none() {
                polygon.name = Nullable::Given(id.key().into());
            }
            polygons.insert(new_id.unwrap_or(id).clone(), polygon);
        }
        Some(Self { polygons, ..self.clone() })
    }
}

fn zone_name(id: &PolygonId, polygon: &Polygon) -> Option<String> {
    (id.kind == PolygonKind::Zone).then(|| comparable(polygon.label(id)))
}

/// An older export has only the first digits of a triangle's UUID, in its key.
fn first_digits(id: &PolygonId, triangle: &Polygon) -> Option<String> {
    let digits = triangle.uuid().or(id.uuid_prefix())?.get(..8)?;
    (id.kind == PolygonKind::Triangle).then(|| digits.to_uppercase())
}

/// Pairs the polygons that only one map has with those that only the other has.
struct Matching<'a> {
    /// Those that have no partner yet.
    lost: Vec<(&'a PolygonId, &'a Polygon)>,
    gained: Vec<(&'a PolygonId, &'a Polygon)>,
    /// From lost to gained.
    ids: NewIds<PolygonId>,
}

impl<'a> Matching<'a> {
    fn new(
        lost: Vec<(&'a PolygonId, &'a Polygon)>,
        gained: Vec<(&'a PolygonId, &'a Polygon)>,
    ) -> Self {
        Self { lost, gained, ids: NewIds::default() }
    }

    /// Pairs off those that are alone on their side in having some `mark`.
    fn pair_by<M: Eq + Hash>(&mut self, mark: impl Fn(&PolygonId, &Polygon) -> Option<M>) {
        let mut marked = HashMap::<M, [Vec<&PolygonId>; 2]>::default();
        for (side, polygons) in [&self.lost, &self.gained].into_iter().enumerate() {
            for &(id, polygon) in polygons {
                if let Some(mark) = mark(id, polygon) {
                    marked.entry(mark).or_default()[side].push(id);
                }
            }
        }
        let mut taken = HashSet::default();
        for [lost, gained] in marked.into_values() {
            if let (&[lost], &[gained]) = (&lost[..], &gained[..]) {
                self.ids.insert(lost.clone(), gained.clone());
                taken.insert(gained);
            }
        }
        self.lost.retain(|(id, _)| !self.ids.contains_key(*id));
        self.gained.retain(|(id, _)| !taken.contains(id));
    }
}
