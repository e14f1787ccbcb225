//! Keeps each point's `triangleMemberships` in step with the triangles.

use super::nullable::Nullable;
use super::{Map, PointId, Polygon, PolygonId, PolygonKind};

impl Map {
    /// Updates the points that joined or left one of the `edited` triangles since `before`.
    /// A map that lists no memberships gains none.
    pub(crate) fn follow_memberships<'a>(&mut self, before: &Map, edited: impl Iterator<Item = &'a PolygonId>) {
        if before.points.values().all(|point| point.triangle_memberships.is_absent()) {
            return;
        }
        let lists_keys = (before.points.keys().flat_map(|id| listed(before, id)).next())
            .is_some_and(|first| before.polygons.contains_key(&PolygonId::new(PolygonKind::Triangle, first)));
        for id in edited.filter(|id| id.kind == PolygonKind::Triangle) {
            let (old, new) = (before.polygons.get(id), self.polygons.get(id));
            let Some(triangle) = new.or(old) else { continue };
            let [old, new] = [old, new].map(|triangle| triangle.map_or(&[][..], Polygon::points));
            let names_it = |entry: &str| names(entry, id, triangle);
            // An older manifest has only the start of the UUID; its points know the rest.
            let known = old.iter().flat_map(|point| listed(before, point)).find(|entry| names_it(entry));
            let entry = known.or(triangle.uuid().filter(|_| !lists_keys)).unwrap_or(id.key());
            for point in old.iter().chain(new).filter(|point| old.contains(point) != new.contains(point)) {
                let Some(memberships) = self.points.get_mut(point).map(|point| &mut point.triangle_memberships) else {
                    continue;
                };
                let mut entries = std::mem::take(memberships).into_option().unwrap_or_default();
                entries.retain(|entry| !names_it(entry));
                entries.extend(new.contains(point).then(|| entry.to_owned()));
                *memberships = Nullable::Given(entries);
            }
        }
    }
}

fn listed<'a>(map: &'a Map, point: &PointId) -> impl Iterator<Item = &'a str> + use<'a> {
    map.points.get(point).and_then(|point| point.triangle_memberships.get()).into_iter().flatten().map(String::as_str)
}

fn names(entry: &str, id: &PolygonId, triangle: &Polygon) -> bool {
    let starts_with = |digits: &str| entry.get(..digits.len()).is_some_and(|start| start.eq_ignore_ascii_case(digits));
    entry == id.key() || triangle.uuid().into_iter().chain(id.uuid_prefix()).any(starts_with)
}
