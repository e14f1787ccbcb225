//! A map as it would be after some edits, without a copy of it.

use kurbo::Point;

use super::{Addition, Edit};
use crate::map::geometry::Ring;
use crate::map::{Map, PointId, PolygonId, Table};

pub(crate) struct Outcome<'a> {
    pub before: &'a Map,
    /// The points that move or are new.
    pub positions: Table<&'a PointId, Point>,
    /// The polygons that are new or get other points. `None` is deleted.
    pub rewired: Table<&'a PolygonId, Option<Vec<PointId>>>,
}

impl<'a> Outcome<'a> {
    pub fn of(edits: impl IntoIterator<Item = &'a Edit>, before: &'a Map) -> Self {
        let mut outcome = Self { before, positions: Table::default(), rewired: Table::default() };
        edits.into_iter().for_each(|edit| outcome.take(edit));
        outcome
    }

    fn take(&mut self, edit: &'a Edit) {
        for corner in edit
            .corners()
            .iter()
            .filter(|corner| corner.new && self.before.point(&corner.point.id).is_none())
        {
            self.positions.entry(&corner.point.id).or_insert(corner.position);
        }
        match edit {
            Edit::Move { point, to, .. } => drop(self.positions.insert(&point.id, *to)),
            Edit::Split(departure) | Edit::Attach(departure) => {
                for polygon in &departure.polygons {
                    let Some(old) = self.before.polygon(&polygon.id).map(|old| &old.points) else {
                        continue;
                    };
                    let new = self.rewired.entry(&polygon.id).or_insert_with(|| Some(old.clone()));
                    // Found in the old ring: one corner may take the point that another leaves.
                    for (new, _) in new
                        .iter_mut()
                        .flatten()
                        .zip(old)
                        .filter(|(_, old)| **old == departure.point.id)
                    {
                        *new = departure.to.point.id.clone();
                    }
                }
            }
            Edit::Add(Addition { polygon, corners, .. }) | Edit::Reshape { polygon, corners } => {
                self.rewired.insert(
                    &polygon.id,
                    Some(corners.iter().map(|corner| corner.point.id.clone()).collect()),
                );
            }
            Edit::Delete { polygon } => drop(self.rewired.insert(&polygon.id, None)),
            Edit::Rename { .. } | Edit::Regroup { .. } => {}
        }
    }

    pub fn position(&self, id: &PointId) -> Option<Point> {
        self.positions.get(id).copied().or_else(|| Some(self.before.point(id)?.position))
    }

    /// `None` if the polygon does not exist afterwards.
    pub fn points(&self, id: &PolygonId) -> Option<&[PointId]> {
        match self.rewired.get(id) {
            Some(points) => points.as_deref(),
            None => Some(self.before.polygon(id)?.points()),
        }
    }

    pub fn ring(&self, points: &[PointId]) -> Ring {
        points.iter().filter_map(|id| self.position(id)).collect()
    }

    /// Every polygon that exists afterwards, with its points, and whether its outline differs.
    pub fn polygons(&self) -> impl Iterator<Item = (&'a PolygonId, &[PointId], bool)> {
        let kept = self.before.polygons().filter(|(id, _)| !self.rewired.contains_key(id)).map(
            |(id, polygon)| {
                (
                    id,
                    polygon.points(),
                    polygon.points.iter().any(|point| self.positions.contains_key(point)),
                )
            },
        );
        kept.chain(
            self.rewired.iter().filter_map(|(id, points)| Some((*id, points.as_deref()?, true))),
        )
    }
}

/// The polygons that use each of the points, zones first and in the order of their keys.
pub(super) fn users<'a>(
    map: &'a Map,
    points: impl IntoIterator<Item = &'a PointId>,
) -> Table<PointId, Vec<&'a PolygonId>> {
    let mut users: Table<_, Vec<_>> =
        points.into_iter().map(|id| (id.clone(), Vec::new())).collect();
    for (id, polygon) in map.polygons() {
        for point in polygon.points() {
            if let Some(users) = users.get_mut(point).filter(|users| users.last() != Some(&id)) {
                users.push(id);
            }
        }
    }
    users.values_mut().for_each(|users| users.sort_unstable());
    users
}

/// Whether two rings have the same points, wherever they start and whichever way they run.
pub(super) fn same_points(a: &[PointId], b: &[PointId]) -> bool {
    a.len() == b.len()
        && a.iter().all(|point| b.contains(point))
        && b.iter().all(|point| a.contains(point))
}
