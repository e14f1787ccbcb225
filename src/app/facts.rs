//! Looks up in an export the facts that the steps promised, to tell which change did not arrive.

use foldhash::{HashMap, HashSet};

use super::expected::{Fact, PolygonPattern, Spot};
use super::importer::MERGE_DISTANCE;
use crate::base::text::composed;
use crate::map::geometry::{ROUNDING, centre, format_position, pairings, within};
use crate::map::spatial::Nearby;
use crate::map::{Map, NewIds, PointId, Polygon, PolygonId, PolygonKind};

/// A map, indexed for looking facts up.
pub(super) struct ExportIndex<'a> {
    map: &'a Map,
    /// The zones that have been made again since, under another key.
    keys: NewIds<PolygonId>,
    points: Nearby<&'a PointId>,
    users: HashMap<(&'a PointId, PolygonKind), Vec<&'a Polygon>>,
}

impl<'a> ExportIndex<'a> {
    pub fn new(map: &'a Map, keys: NewIds<PolygonId>) -> Self {
        let mut users: HashMap<_, Vec<_>> = HashMap::default();
        for (id, polygon) in map.polygons() {
            for point in polygon.points() {
                users.entry((point, id.kind())).or_default().push(polygon);
            }
        }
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
        let has_corners = |polygon: &&Polygon| {
            let points = polygon.points();
            corners.is_empty()
                || (points.len() == corners.len()
                    && pairings(points.len()).any(|pairing| {
                        (0..points.len()).all(|i| corners[i].contains(&points[pairing.partner(i)]))
                    }))
        };
        if let Some(key) = &described.key {
            let id = PolygonId::new(described.kind, key);
            let keyed = self.map.listed_polygon(self.keys.get(&id).unwrap_or(&id));
            return keyed.into_iter().filter(has_corners).collect();
        }
        let users = |id: &&'a PointId| self.users.get(&(*id, described.kind));
        // A point at the hub of a fan has thousands, so the search starts from the quietest corner.
        let use_count =
            |ids: &&HashSet<_>| ids.iter().filter_map(users).map(Vec::len).sum::<usize>();
        let quietest = corners.iter().min_by_key(use_count).into_iter().flatten();
        quietest.filter_map(users).flatten().copied().filter(has_corners).collect()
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
        let fits = |expected: &Option<String>, found: Option<&str>| {
            let plain = |text: &str| composed(text.trim()).into_owned();
            expected.as_deref().is_none_or(|expected| found.map(plain) == Some(plain(expected)))
        };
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
        found.retain(|polygon| fits(group, polygon.group()));
        if found.iter().any(|polygon| fits(name, polygon.name())) {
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
