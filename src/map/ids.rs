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

/// The polygons that one map has and the other lacks.
type Unpaired<'a> = Vec<(&'a PolygonId, &'a Polygon)>;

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
        let (mut lost, mut gained) = (self.lacking_in(other), other.lacking_in(self));
        let mut pairs = pair(&mut lost, &mut gained, |_, it| it.uuid().map(str::to_uppercase));
        pairs.extend(pair(&mut lost, &mut gained, first_digits));
        pairs.extend(pair(&mut lost, &mut gained, |id, polygon| {
            let name = (id.kind == PolygonKind::Zone).then(|| comparable(polygon.label(id)));
            Some((polygon.sorted_points(), name))
        }));

        let mut ids: NewIds<_> = pairs.into_iter().map(|(a, b)| (a.clone(), b.clone())).collect();
        for (id, triangle) in lost {
            // Its name, and so its key, has passed to another triangle.
            if other.listed_polygon(id).is_some() {
                ids.extend(triangle.key_by_uuid().map(|key| (id.clone(), key)));
            }
        }
        ids
    }

    fn lacking_in(&self, other: &Self) -> Unpaired<'_> {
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
    /// It is for reading a drawing, whose shapes go by their names.
    pub(crate) fn keyed_like(&self, other: &Self) -> Option<Self> {
        let [mut lost, mut gained] = [(self, other), (other, self)].map(|(map, other)| {
            map.polygons().filter(|(id, _)| other.polygon(id).is_none()).collect::<Unpaired<'_>>()
        });
        let is_zone = |id: &PolygonId| id.kind == PolygonKind::Zone;
        let mut new_keys = pair(&mut lost, &mut gained, |id, triangle| {
            triangle.uuid().filter(|_| !is_zone(id)).map(str::to_uppercase)
        });
        new_keys.extend(pair(&mut lost, &mut gained, first_digits));
        new_keys.extend(pair(&mut lost, &mut gained, |id, zone| {
            is_zone(id).then(|| comparable(zone.label(id))).filter(|name| !name.is_empty())
        }));
        new_keys.extend(pair(&mut lost, &mut gained, |id, zone| {
            is_zone(id).then(|| zone.sorted_points())
        }));
        if new_keys.is_empty() {
            return None;
        }
        let polygons = self.polygons().map(|(id, polygon)| {
            let (new_key, mut polygon) = (new_keys.get(id).copied(), polygon.clone());
            if new_key.is_some() && polygon.name().is_none() && id.uuid_prefix().is_none() {
                polygon.name = Nullable::Given(id.key().into());
            }
            (new_key.unwrap_or(id).clone(), polygon)
        });
        Some(Self { polygons: polygons.collect(), ..self.clone() })
    }
}

/// An older export has only the first digits of a triangle's UUID, in its key.
fn first_digits(id: &PolygonId, triangle: &Polygon) -> Option<String> {
    let digits = triangle.uuid().or(id.uuid_prefix())?.get(..8)?;
    (id.kind == PolygonKind::Triangle).then(|| digits.to_uppercase())
}

/// Pairs off the polygons that are alone on their side in having some `mark`.
fn pair<'a, M: Eq + Hash>(
    lost: &mut Unpaired<'a>,
    gained: &mut Unpaired<'a>,
    mark: impl Fn(&PolygonId, &Polygon) -> Option<M>,
) -> HashMap<&'a PolygonId, &'a PolygonId> {
    let mut marked = HashMap::<M, [Vec<&PolygonId>; 2]>::default();
    for (side, polygons) in [&*lost, &*gained].into_iter().enumerate() {
        for (id, mark) in polygons.iter().filter_map(|&(id, it)| Some((id, mark(id, it)?))) {
            marked.entry(mark).or_default()[side].push(id);
        }
    }
    let sole = |[lost, gained]: [Vec<&'a PolygonId>; 2]| match (&lost[..], &gained[..]) {
        (&[lost], &[gained]) => Some((lost, gained)),
        _ => None,
    };
    let pairs: HashMap<_, _> = marked.into_values().filter_map(sole).collect();
    let taken: HashSet<_> = pairs.values().collect();
    lost.retain(|(id, _)| !pairs.contains_key(id));
    gained.retain(|(id, _)| !taken.contains(id));
    pairs
}
