//! Keeps each point's `triangleMemberships` in step with the triangles.

use foldhash::HashSet;
use indexmap::IndexSet;

use super::nullable::Nullable;
use super::{Map, PointId, Polygon, PolygonId, PolygonKind, Table};

impl Map {
    /// Updates the points that joined or left one of the `edited` triangles since `before`.
    /// A map that lists no memberships gains none.
    pub(crate) fn follow_memberships<'a>(
        &mut self,
        before: &Map,
        edited: impl Iterator<Item = &'a PolygonId>,
    ) {
        if before.points.values().all(|point| point.triangle_memberships.is_absent()) {
            return;
        }
        // The app lists UUIDs, and the specification keys. The first entry tells which.
        let first_entry = before.points.keys().flat_map(|id| listed(before, id)).next();
        let lists_keys = first_entry.is_some_and(|entry| {
            before.polygons.contains_key(&PolygonId::new(PolygonKind::Triangle, entry))
        });
        // Gathered first: one point can be a corner of thousands of triangles.
        let mut updates: Table<&PointId, Update> = Table::default();
        for id in edited.filter(|id| id.kind == PolygonKind::Triangle) {
            let (old, new) = (before.polygons.get(id), self.polygons.get(id));
            let Some(triangle) = new.or(old) else { continue };
            let [old, new] = [old, new].map(|triangle| triangle.map_or(&[][..], Polygon::points));
            for point in old.iter().chain(new) {
                if old.contains(point) == new.contains(point) {
                    continue;
                }
                let update = updates.entry(point).or_default();
                update.outdated.add(id, triangle);
                if new.contains(point) {
                    let uuid = if lists_keys { None } else { triangle.uuid() };
                    let entry = listed_as(before, id, triangle).or(uuid).unwrap_or(id.key());
                    update.joined.insert(entry.to_owned());
                }
            }
        }
        for (point, Update { outdated, joined }) in updates {
            let Some(point) = self.points.get_mut(point) else { continue };
            let mut entries =
                std::mem::take(&mut point.triangle_memberships).into_option().unwrap_or_default();
            entries.retain(|entry| !outdated.include(entry));
            entries.extend(joined);
            point.triangle_memberships = Nullable::Given(entries);
        }
    }
}

#[derive(Default)]
struct Update {
    /// The triangles that joined or left.
    outdated: TriangleAliases,
    joined: IndexSet<String>,
}

fn listed<'a>(map: &'a Map, point: &PointId) -> &'a [String] {
    map.points
        .get(point)
        .and_then(|point| point.triangle_memberships.get())
        .map_or(&[], Vec::as_slice)
}

/// What a triangle's points in `map` call it. An older manifest has only the start of its UUID, but
/// they know the rest.
fn listed_as<'a>(map: &'a Map, id: &PolygonId, triangle: &Polygon) -> Option<&'a str> {
    let mut aliases = TriangleAliases::default();
    aliases.add(id, triangle);
    let mut lists: Vec<_> = map.polygon(id)?.points.iter().map(|it| listed(map, it)).collect();
    // The list of a hub is long, and is searched last.
    lists.sort_by_key(|list| list.len());
    lists.into_iter().flatten().find(|entry| aliases.include(entry)).map(String::as_str)
}

/// What a membership may call some triangles.
#[derive(Default)]
struct TriangleAliases {
    keys: HashSet<String>,
    /// Whole, or their first eight digits, in upper case. A key's case counts; a UUID's does not.
    uuids: HashSet<String>,
}

impl TriangleAliases {
    fn add(&mut self, id: &PolygonId, triangle: &Polygon) {
        self.keys.insert(id.key().to_owned());
        self.uuids.extend(
            triangle.uuid().into_iter().chain(id.uuid_prefix()).map(str::to_ascii_uppercase),
        );
    }

    fn include(&self, entry: &str) -> bool {
        let uuid = entry.to_ascii_uppercase();
        self.keys.contains(entry)
            || self.uuids.contains(&uuid)
            || uuid.get(..8).is_some_and(|start| self.uuids.contains(start))
    }
}
