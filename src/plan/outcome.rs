//! A map as it would be after some effects, without a copy of it.

use foldhash::HashSet;
use kurbo::Point;

use super::effect::Prior;
use super::{Edit, Effect, Label};
use crate::map::geometry::Ring;
use crate::map::nullable::Nullable;
use crate::map::{self, Map, PointId, Polygon, PolygonId, PolygonKind, Table};

pub(crate) struct Outcome<'a> {
    pub before: &'a Map,
    /// The points that move or are new.
    pub positions: Table<&'a PointId, Point>,
    /// The polygons that are new or get other points. `None` is deleted.
    pub rewired: Table<&'a PolygonId, Option<Vec<PointId>>>,
    pub removed_points: HashSet<&'a PointId>,
    /// The names of the new points that have one.
    point_names: Table<&'a PointId, &'a str>,
    labels: Table<(&'a PolygonId, Label), Option<&'a str>>,
}

impl<'a> Outcome<'a> {
    pub fn of(edits: impl IntoIterator<Item = &'a Edit>, before: &'a Map) -> Self {
        let mut outcome = Self {
            before,
            positions: Table::default(),
            rewired: Table::default(),
            removed_points: HashSet::default(),
            point_names: Table::default(),
            labels: Table::default(),
        };
        for edit in edits {
            for effect in edit.effects(|id| Prior::in_map(id, before)) {
                outcome.take(effect);
            }
        }
        outcome
    }

    fn take(&mut self, effect: Effect<'a>) {
        match effect {
            Effect::MakePoint { point, after } => {
                if self.before.point(&point.id).is_none() {
                    self.positions.entry(&point.id).or_insert(after);
                    self.point_names.extend(point.name.as_deref().map(|name| (&point.id, name)));
                }
            }
            Effect::MovePoint { point, after, .. } => {
                self.positions.insert(&point.id, after);
            }
            Effect::RemovePoint { point, .. } => {
                self.removed_points.insert(&point.id);
            }
            Effect::SetCorner { polygon, before: (left, _), after } => {
                let Some(old) = self.before.polygon(&polygon.id) else { return };
                let ring =
                    self.rewired.entry(&polygon.id).or_insert_with(|| Some(old.points.clone()));
                // Found in the old ring: one corner may take the point that another leaves.
                for (new, old) in ring.iter_mut().flatten().zip(&old.points) {
                    if *old == left.id {
                        *new = after.point.id.clone();
                    }
                }
            }
            Effect::SetRing { polygon, after, .. } => {
                let points = after.map(|ring| ring.iter().map(|corner| corner.point.id.clone()));
                self.rewired.insert(&polygon.id, points.map(Iterator::collect));
            }
            Effect::SetLabel { polygon, label, after, .. } => {
                self.labels.insert((&polygon.id, label), after);
            }
        }
    }

    /// The whole map. A point that moves loses its calibration; roles and memberships follow.
    pub fn to_map(&self) -> Map {
        let spelling = self.before.origin.spelling;
        let mut map = self.before.clone();
        for (&id, &position) in &self.positions {
            if let Some(point) = map.points.get_mut(id) {
                point.move_to(position);
            } else {
                let name = self.point_names.get(id).map(|&name| name.to_owned());
                map.points.insert(id.clone(), map::Point::new(position, spelling.nullable(name)));
            }
        }
        for (&id, points) in &self.rewired {
            let Some(points) = points else { continue };
            let blank = || Polygon::new(Vec::new(), None, Nullable::Absent, None);
            let polygon = map.polygons.entry(id.clone()).or_insert_with(blank);
            for joined in points.iter().filter(|point| !polygon.points.contains(point)) {
                if let Some(point) = map.points.get_mut(joined) {
                    point.gain_role(id.kind, spelling);
                }
            }
            polygon.points.clone_from(points);
        }
        for (&(id, label), text) in &self.labels {
            let Some(polygon) = map.polygons.get_mut(id) else { continue };
            let text = text.map(str::to_owned);
            match (label, id.kind) {
                (Label::Name, _) => polygon.name = text.into(),
                (Label::Uuid, _) => polygon.uuid = text.into(),
                (Label::Group, PolygonKind::Zone) => polygon.group = spelling.nullable(text),
                (Label::Group, PolygonKind::Triangle) => {}
            }
        }
        map.remove_polygons(|id| matches!(self.rewired.get(id), Some(None)));
        map.points.retain(|id, _| !self.removed_points.contains(id));
        map.follow_memberships(self.before, self.rewired.keys().copied());
        map
    }

    pub fn position(&self, id: &PointId) -> Option<Point> {
        self.positions.get(id).copied().or_else(|| self.before.position(id))
    }

    /// `None` if the polygon does not exist afterwards.
    pub fn points(&self, id: &PolygonId) -> Option<&[PointId]> {
        match self.rewired.get(id) {
            Some(points) => points.as_deref(),
            None => Some(self.before.polygon(id)?.points()),
        }
    }

    /// A polygon's name, group or UUID afterwards.
    pub fn label(&self, id: &PolygonId, label: Label) -> Option<&'a str> {
        // The table's keys outlive `id`, so it is searched as one of shorter-lived keys.
        let labels: &Table<(&PolygonId, Label), Option<&'a str>> = &self.labels;
        if let Some(text) = labels.get(&(id, label)) {
            return *text;
        }
        let polygon = self.before.polygon(id)?;
        match label {
            Label::Name => polygon.name(),
            Label::Group => polygon.group(),
            Label::Uuid => polygon.uuid(),
        }
    }

    pub fn ring(&self, points: &[PointId]) -> Ring {
        points.iter().filter_map(|id| self.position(id)).collect()
    }

    /// Every polygon that exists afterwards, with its points, and whether its outline differs.
    pub fn polygons(&self) -> impl Iterator<Item = (&'a PolygonId, &[PointId], bool)> {
        let kept = self.kept().map(|(id, points)| {
            (id, points, points.iter().any(|point| self.positions.contains_key(point)))
        });
        kept.chain(self.new_rings().map(|(id, points)| (id, points, true)))
    }

    /// Like [`Self::polygons`], without the flag for changed ones, which is slow to work out.
    pub fn rings(&self) -> impl Iterator<Item = (&'a PolygonId, &[PointId])> {
        self.kept().chain(self.new_rings())
    }

    fn kept(&self) -> impl Iterator<Item = (&'a PolygonId, &[PointId])> {
        let kept = self.before.polygons().filter(|(id, _)| !self.rewired.contains_key(id));
        kept.map(|(id, polygon)| (id, polygon.points()))
    }

    /// The polygons that are new or get other points.
    pub fn new_rings(&self) -> impl Iterator<Item = (&'a PolygonId, &[PointId])> {
        self.rewired.iter().filter_map(|(id, points)| Some((*id, points.as_deref()?)))
    }
}
