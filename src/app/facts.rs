//! Looks up in an export the facts that the steps promised, to tell which change did not arrive.

use foldhash::HashSet;

use super::expected::{Fact, PolygonPattern, Spot};
use super::importer::MERGE_DISTANCE;
use crate::base::text::composed;
use crate::map::geometry::{ROUNDING, centre, format_position, pairings, within};
use crate::map::spatial::Nearby;
use crate::map::{Map, NewIds, PointId, Polygon, PolygonId, Users, users_among};

/// A map, indexed for looking facts up.
pub(super) struct ExportIndex<'a> {
    map: &'a Map,
    /// The zones that have been made again since, under another key.
    keys: NewIds<PolygonId>,
    points: Nearby<&'a PointId>,
    users: Users<'a>,
}

impl<'a> ExportIndex<'a> {
    pub fn new(map: &'a Map, keys: NewIds<PolygonId>) -> Self {
        let users =
            users_among(map.points.keys(), map.polygons().map(|(id, it)| (id, it.points())));
        let points = Nearby::new(map.points().map(|(id, point)| (point.position, id)));
        Self { map, keys, points, users }
    }

    /// The points that may be this one. One whose id is gone may have been merged with a neighbour.
    fn points_for(&self, spot: &Spot) -> HashSet<&'a PointId> {
        match spot.id.as_ref().and_then(|id| self.map.points.get_key_value(id)) {
            Some((id, _)) => [id].into_iter().collect(),
            None => self.points.items(spot.at, MERGE_DISTANCE).map(|(_, id)| *id).collect(),
        }
    }

    /// The polygons with the description's key and corners.
    fn candidates(&self, described: &PolygonPattern) -> Vec<&'a Polygon> {
        let corners: Vec<_> = described.corners.iter().map(|at| self.points_for(at)).collect();
        if let Some(key) = &described.key {
            let id = PolygonId::new(described.kind, key);
            let keyed = self.map.listed_polygon(self.keys.get(&id).unwrap_or(&id));
            return keyed.into_iter().filter(|polygon| has_corners(polygon, &corners)).collect();
        }
        // A point at the hub of a fan has thousands, so the search starts from the quietest corner.
        let quietest = corners.iter().min_by_key(|points| self.use_count(points));
        let mut found = Vec::new();
        for &id in quietest.into_iter().flatten().flat_map(|point| &self.users[*point]) {
            let polygon = &self.map.polygons[id];
            if id.kind() == described.kind && has_corners(polygon, &corners) {
                found.push(polygon);
            }
        }
        found
    }

    fn use_count(&self, points: &HashSet<&PointId>) -> usize {
        points.iter().map(|point| self.users[*point].len()).sum()
    }

    /// What the map shows instead, if the fact does not hold.
    pub fn contradicts(&self, fact: &Fact) -> Option<String> {
        match fact {
            Fact::Point(spot) => {
                let expected = format_position(spot.at);
                match spot.id.as_ref().and_then(|id| self.map.point(id)) {
                    Some(point) if within(point.position, spot.at, ROUNDING) => None,
                    Some(point) => {
                        let found = format_position(point.position);
                        Some(format!("The point is at {found}, and should be at {expected}."))
                    }
                    None if self.points_for(spot).is_empty() => {
                        Some(format!("The app has no point at {expected}."))
                    }
                    None => None,
                }
            }
            Fact::Polygon(described) => self.lacks(described),
            Fact::NoPolygon(described) => {
                let name = self.candidates(described).first()?.name();
                let name = name.map(|name| format!(" “{name}”")).unwrap_or_default();
                Some(format!("The {}{name} is still there.", described.kind))
            }
        }
    }

    fn lacks(&self, described: &PolygonPattern) -> Option<String> {
        let PolygonPattern { kind, corners, name, group, .. } = described;
        let mut found = self.candidates(described);
        if found.is_empty() {
            let ring: Vec<_> = corners.iter().map(|corner| corner.at).collect();
            return Some(match ring[..] {
                [] => format!("The app no longer has this {kind}."),
                _ => {
                    let at = format_position(centre(&ring));
                    format!("The {kind} around {at} is not there with the planned corners.")
                }
            });
        }
        found.retain(|polygon| fits(group.as_deref(), polygon.group()));
        if found.iter().any(|polygon| fits(name.as_deref(), polygon.name())) {
            return None;
        }
        let quoted = |text: &Option<String>| format!("“{}”", text.as_deref().unwrap_or_default());
        Some(match found.iter().filter_map(|polygon| polygon.name()).min() {
            _ if found.is_empty() => format!("The {kind} is not in the group {}.", quoted(group)),
            Some(called) => format!("The {kind} is called “{called}”, and not {}.", quoted(name)),
            None => format!("The {kind} is not called {}.", quoted(name)),
        })
    }
}

/// `corners` has the points that each corner may be. If it is empty, any will do.
fn has_corners(polygon: &Polygon, corners: &[HashSet<&PointId>]) -> bool {
    let points = polygon.points();
    if corners.is_empty() {
        return true;
    }
    points.len() == corners.len()
        && pairings(points.len()).any(|pairing| {
            (0..points.len()).all(|slot| corners[slot].contains(&points[pairing.partner(slot)]))
        })
}

/// Whether a name or a group is as expected, as the app compares them. `None` expects nothing.
fn fits(expected: Option<&str>, found: Option<&str>) -> bool {
    let Some(expected) = expected else { return true };
    found.is_some_and(|found| composed(found.trim()) == composed(expected.trim()))
}
