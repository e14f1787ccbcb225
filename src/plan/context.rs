//! What the map knows around each change: where it is, who moves along, who stays, what is lost.

use foldhash::{HashMap, HashSet};

use super::order::position_of;
use super::{Change, Edit, Effect, Landmarks, Place, PolygonRef, Staying};
use crate::map::{Map, PointId, PolygonId, PolygonKind, Users};

pub(super) fn fill_in(
    changes: &mut [Change],
    users: Users<'_>,
    map: &Map,
    landmarks: &Landmarks<'_>,
) {
    if changes.is_empty() {
        return;
    }
    let traffic = Traffic::of(changes, users);
    let groups: HashSet<_> = map.polygons().filter_map(|(_, zone)| zone.group()).collect();
    // One point can be split thousands of times.
    let mut staying: HashMap<PointId, Staying> = HashMap::default();
    for Change { edit, needs, place, .. } in changes {
        if let Edit::Move { point, polygons, calibration, .. } = edit {
            *polygons = traffic.remaining(&point.id).map(|id| PolygonRef::of(id, map)).collect();
            *calibration = point.calibration_in(map);
            // A polygon that is being deleted had no vote. Kept, it would be dragged along.
            needs.extend(traffic.users[&point.id].iter().filter_map(|id| traffic.removed.get(id)));
            // So would one that leaves the point.
            needs.extend(traffic.leaving.get(&point.id).into_iter().flat_map(HashMap::values));
            // With no polygon left or put on the point, the move would only cost its calibration.
            if polygons.is_empty() {
                needs.extend(traffic.arrivals(&point.id).iter().map(|(number, _)| number));
            }
        } else if let Edit::Split(departure) | Edit::Attach(departure) = edit {
            let id = &departure.point.id;
            let summary = staying.entry(id.clone()).or_insert_with(|| traffic.staying(id, map));
            departure.staying = summary.clone();
            for polygon in &mut departure.polygons {
                *polygon = PolygonRef::of(&polygon.id, map);
            }
        } else if let Edit::Add(added) = edit {
            added.is_new_group =
                added.group.as_deref().is_some_and(|group| !groups.contains(group));
            let makers = added.corners.iter().filter_map(|new| traffic.makers.get(&new.point.id));
            added.shared_new_points = makers.filter(|&&makers| makers > 1).count();
        }
        needs.sort_unstable();
        needs.dedup();
        *place = match edit.polygons().iter().find(|zone| zone.id.kind == PolygonKind::Zone) {
            Some(zone) => Place::inside(zone.label().into()),
            None => landmarks.locate(position_of(edit, map)),
        };
    }
}

/// Which polygons come to, and go from, the points that are dragged. Numbers are the changes'.
#[derive(Default)]
struct Traffic<'a> {
    users: Users<'a>,
    removed: HashMap<PolygonId, usize>,
    leaving: HashMap<PointId, HashMap<PolygonId, usize>>,
    arriving: HashMap<PointId, Vec<(usize, PolygonRef)>>,
    /// How many changes make each new point.
    makers: HashMap<PointId, usize>,
}

impl<'a> Traffic<'a> {
    fn of(changes: &[Change], users: Users<'a>) -> Self {
        let mut traffic = Self { users, ..Self::default() };
        for change in changes {
            for effect in change.edit.results() {
                traffic.take(change.number, effect);
            }
        }
        traffic
    }

    fn take(&mut self, number: usize, effect: Effect<'_>) {
        if let Effect::MakePoint { point, .. } = effect {
            *self.makers.entry(point.id.clone()).or_default() += 1;
        }
        let Some(polygon) = effect.polygon() else { return };
        if let Effect::SetCorner { before: (point, _), .. } = effect {
            self.leaving.entry(point.id.clone()).or_default().insert(polygon.id.clone(), number);
        }
        if effect.removed_polygon().is_some() {
            self.removed.insert(polygon.id.clone(), number);
        }
        for corner in effect.corners() {
            if self.users.contains_key(&corner.point.id) {
                let arriving = self.arriving.entry(corner.point.id.clone()).or_default();
                arriving.push((number, polygon.clone()));
            }
        }
    }

    fn remaining(&self, point: &PointId) -> impl Iterator<Item = &'a PolygonId> {
        let leaving = self.leaving.get(point);
        self.users[point].iter().copied().filter(move |id| {
            !self.removed.contains_key(id)
                && !leaving.is_some_and(|leaving| leaving.contains_key(id))
        })
    }

    fn arrivals(&self, point: &PointId) -> &[(usize, PolygonRef)] {
        self.arriving.get(point).map_or(&[], Vec::as_slice)
    }

    fn staying(&self, point: &PointId, map: &Map) -> Staying {
        const MAX_NAMED: usize = 6;
        let mut first: Vec<_> = self.remaining(point).map(|id| PolygonRef::of(id, map)).collect();
        if first.is_empty() {
            first.extend(self.arrivals(point).iter().map(|(_, polygon)| polygon.clone()));
            first.sort();
        }
        let zones = first.iter().filter(|polygon| polygon.id.kind == PolygonKind::Zone).count();
        let triangles = first.len() - zones;
        first.truncate(MAX_NAMED);
        Staying { zones, triangles, first }
    }
}
