//! What has to be done to turn one map into another, in the operations that the app has.
//!
//! Unlike `Plan::between` it forgives no rounding and pairs no ids: the goal was made from the start.

use std::cell::LazyCell;

use foldhash::HashSet;
use kurbo::Point;

use super::{CARRIER_ZONE, MERGE_DISTANCE, is_readable_group, is_writable, zone_key};
use crate::base::text::composed;
use crate::map::geometry::Ring;
use crate::map::spatial::Nearby;
use crate::map::{Map, PointId, Polygon, PolygonId, PolygonKind, Table};

/// What the app has no operation for is not in it.
pub(in crate::app) struct Work<'a> {
    pub start: &'a Map,
    pub goal: &'a Map,
    pub moves: Vec<(&'a PointId, Point)>,
    pub rewirings: Vec<Rewiring<'a>>,
    /// The triangles that are new, or get another name.
    pub drawn_triangles: Vec<(&'a PolygonId, &'a Polygon)>,
    /// Where new triangles have corners on new points.
    pub new_mesh_points: Vec<Point>,
    /// With those that change their group, which the app cannot do in place.
    pub deleted_zones: Vec<&'a PolygonId>,
    pub new_zones: Vec<NewZone<'a>>,
    /// Each zone's key in the app, and its new name.
    pub renamed_zones: Vec<(String, &'a str)>,
    /// The points to delete by hand, once nothing is on them.
    pub deleted_points: Vec<&'a PointId>,
    /// The points that go because they lie on another, which a triangles pass merges them with.
    pub absorbed_points: Table<&'a PointId, &'a PointId>,
    /// Whether it leaves the zones' member triangles out of date, or points to merge.
    pub needs_recount: bool,
}

/// One corner of a polygon leaves its point for the one at `to`.
pub(in crate::app) struct Rewiring<'a> {
    pub polygon: &'a PolygonId,
    pub from: &'a PointId,
    pub to: Point,
}

pub(in crate::app) struct NewZone<'a> {
    pub id: &'a PolygonId,
    pub group: &'a str,
    pub ring: Ring,
    /// Its name, or a numbered one if the key that its name gives is taken.
    pub imported_as: String,
}

impl<'a> Work<'a> {
    pub fn between(start: &'a Map, goal: &'a Map) -> Self {
        let mut work = Self {
            start,
            goal,
            moves: moves(start, goal).collect(),
            rewirings: Vec::new(),
            drawn_triangles: Vec::new(),
            new_mesh_points: Vec::new(),
            deleted_zones: Vec::new(),
            new_zones: Vec::new(),
            renamed_zones: Vec::new(),
            deleted_points: Vec::new(),
            absorbed_points: Table::default(),
            needs_recount: false,
        };
        work.remove_points();
        for (id, _) in start.listed_of_kind(PolygonKind::Zone) {
            if goal.listed_polygon(id).is_none() {
                work.deleted_zones.push(id);
            }
        }
        for (id, new) in goal.polygons() {
            // One that has lost a point is mended in place, like any that changes a corner.
            match (id.kind(), start.listed_polygon(id)) {
                (_, Some(old)) if old == new && start.polygon(id).is_some() => {}
                (PolygonKind::Zone, old) => work.change_zone(id, old, new),
                (PolygonKind::Triangle, old) => work.change_triangle(id, old, new),
            }
        }
        work.needs_recount |= !work.rewirings.is_empty() || !work.absorbed_points.is_empty();
        work.find_new_mesh_points();
        work.find_free_keys();
        work
    }

    fn remove_points(&mut self) {
        let staying = LazyCell::new(|| {
            Nearby::new(self.goal.points().map(|(id, point)| (point.position, id)))
        });
        for (id, point) in self.start.points().filter(|(id, _)| self.goal.point(id).is_none()) {
            match staying.items(point.position, MERGE_DISTANCE).next() {
                Some((distance, twin)) if distance < MERGE_DISTANCE => {
                    self.absorbed_points.insert(id, twin);
                }
                _ => self.deleted_points.push(id),
            }
        }
    }

    fn change_triangle(&mut self, id: &'a PolygonId, old: Option<&'a Polygon>, new: &'a Polygon) {
        if let Some(old) = old {
            self.rewire(id, old, new);
        }
        if old.is_none_or(|old| new.name().is_some() && old.name() != new.name()) {
            self.drawn_triangles.push((id, new));
        }
    }

    fn change_zone(&mut self, id: &'a PolygonId, old: Option<&'a Polygon>, new: &'a Polygon) {
        let name = new.name_or_key(id);
        let needs_making = old.is_none_or(|old| old.group() != new.group());
        if needs_making
            && is_writable(name)
            && let Some(group) = new.group()
            && is_readable_group(group)
        {
            if old.is_some() {
                self.deleted_zones.push(id);
            }
            let ring = self.goal.ring(new);
            self.new_zones.push(NewZone { id, group, ring, imported_as: name.into() });
            // The importer counts a new zone's members, but before it stores any new point. And
            // beside a zone with fresh members, those that a move has outdated would mislead.
            let is_on_new_points = new.points().iter().any(|id| self.start.point(id).is_none());
            let has_new_ring = old.is_none_or(|old| old.points() != new.points());
            self.needs_recount |= is_on_new_points || (has_new_ring && !self.moves.is_empty());
        } else if let Some(old) = old {
            self.rewire(id, old, new);
            if old.name() != new.name() && is_writable(name) {
                self.renamed_zones.push((id.key().into(), name));
            }
        }
    }

    fn rewire(&mut self, polygon: &'a PolygonId, old: &'a Polygon, new: &Polygon) {
        for (from, to) in old.points().iter().zip(new.points()) {
            let stays = from == to && self.start.point(from).is_some();
            // The merge itself takes a corner from an absorbed point to its twin.
            if stays || self.absorbed_points.get(from) == Some(&to) {
                continue;
            }
            if let Some(to) = self.goal.position(to) {
                self.rewirings.push(Rewiring { polygon, from, to });
            }
        }
    }

    fn find_new_mesh_points(&mut self) {
        let new_triangles =
            self.drawn_triangles.iter().filter(|(id, _)| self.start.listed_polygon(id).is_none());
        let corners = new_triangles.flat_map(|(_, triangle)| triangle.points());
        let places: Table<_, _> = corners
            .filter(|id| self.start.point(id).is_none())
            .filter_map(|id| Some((id, self.goal.position(id)?)))
            .collect();
        self.new_mesh_points = places.into_values().collect();
    }

    /// An older saved plan with a backup knows only the zones that it touches. But where it has numbered
    /// the key of a new zone, the plain key was taken when it was made.
    fn unseen_key(&self, zone: &NewZone<'_>) -> Option<String> {
        let plain = PolygonId::new(PolygonKind::Zone, &zone_key(&zone.imported_as));
        let number = zone.id.key().strip_prefix(plain.key())?.strip_prefix('-')?;
        let is_known = [self.start, self.goal].iter().any(|map| map.polygon(&plain).is_some());
        let is_new = self.start.polygon(zone.id).is_none();
        (is_new && !is_known && number.parse::<u32>().is_ok()).then(|| plain.key().into())
    }

    /// The importer skips a zone whose key is taken. Such a zone comes in under a numbered name,
    /// and is renamed by hand.
    fn find_free_keys(&mut self) {
        let deleted: HashSet<_> = self.deleted_zones.iter().copied().collect();
        let all = self.start.listed_of_kind(PolygonKind::Zone).map(|(id, _)| id);
        let staying = all.filter(|id| !deleted.contains(id));
        let mut taken: HashSet<_> = staying.map(|id| composed(id.key()).to_lowercase()).collect();
        taken.extend([String::new(), CARRIER_ZONE.into()]);
        taken.extend(self.new_zones.iter().filter_map(|zone| self.unseen_key(zone)));
        // Zones that can have their own key get it first.
        let mut waiting: Vec<_> = self.new_zones.iter_mut().collect();
        waiting.retain(|zone| !taken.insert(zone_key(&zone.imported_as)));
        let mut last_numbers = Table::<String, usize>::default();
        for zone in waiting {
            let name = self.goal.polygon(zone.id).and_then(Polygon::name).unwrap_or(zone.id.key());
            let number = last_numbers.entry(zone_key(name)).or_insert(1);
            while !taken.insert(zone_key(&zone.imported_as)) {
                *number += 1;
                zone.imported_as = format!("{name} {number}");
            }
            self.renamed_zones.push((zone_key(&zone.imported_as), name));
        }
    }
}

/// The points that `goal` has elsewhere, each with its new position.
pub(in crate::app) fn moves<'a>(
    start: &'a Map,
    goal: &'a Map,
) -> impl Iterator<Item = (&'a PointId, Point)> {
    let positions = goal.points().map(|(id, point)| (id, point.position));
    positions.filter(|(id, to)| start.point(id).is_some_and(|old| old.position != *to))
}
