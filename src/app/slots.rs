//! Finds the points that the steps made, and that are no longer where they were put.
//!
//! The app gives such a point an id of its own, so only its place tells which it is. Once it has
//! been moved or deleted, what is left is its *slot*: the same corner of the same polygon.
//!
//! ```text
//! planned   Hall: A  B  new  D
//! now       Hall: A  B  7F3  D     The steps knew no 7F3, so that is the new point.
//! ```

use foldhash::{HashMap, HashSet};

use crate::map::{Edge, Map, NewIds, PointId, Polygon, PolygonId, PolygonKind, edges_of};

/// The ids that `now` has for them, though it may have one only as the corner that a polygon lost.
/// `known` has all of `before` and `after`. It and `after` have the other ids of `now` already.
pub(super) fn made_points_in(now: &Map, before: &Map, after: &Map, known: &Map) -> NewIds<PointId> {
    let is_lost = |id: &PointId| before.point(id).is_none() && now.point(id).is_none();
    let mut waiting: Vec<_> = after.polygons().collect();
    waiting.retain(|(_, polygon)| polygon.points().iter().any(is_lost));
    let (mut ids, mut taken) = (NewIds::default(), HashSet::default());
    if waiting.is_empty() {
        return ids;
    }
    let counterparts = Counterparts::new(known, now);
    // A point that is found can be the second corner that a neighbouring triangle is found by.
    loop {
        let found_so_far = ids.len();
        for (id, polygon) in &waiting {
            let mut planned = (*polygon).clone();
            for corner in &mut planned.points {
                *corner = ids.get(corner).unwrap_or(corner).clone();
            }
            let is_free = |id: &PointId| known.point(id).is_none() && !taken.contains(id);
            let Some(counterpart) = counterparts.of(id, &planned, is_free) else { continue };
            let ring = counterpart.laid_over(&planned.points);
            let mut pairs: Vec<_> = planned.points.into_iter().zip(ring).collect();
            pairs.retain(|(lost, there)| is_lost(lost) && !taken.contains(lost) && is_free(there));
            taken.extend(pairs.iter().map(|(_, there)| there.clone()));
            ids.extend(pairs);
        }
        if ids.len() == found_so_far {
            return ids;
        }
    }
}

/// Finds a planned polygon in the app without the help of all its corners.
struct Counterparts<'a> {
    now: &'a Map,
    keys: NewIds<PolygonId>,
    /// The triangles that no key or UUID accounts for.
    by_name: HashMap<&'a str, &'a Polygon>,
    /// The same, under each of their edges.
    by_edge: HashMap<Edge<'a>, Vec<&'a Polygon>>,
}

impl<'a> Counterparts<'a> {
    fn new(known: &Map, now: &'a Map) -> Self {
        let keys = known.polygon_ids_in(now);
        let accounted: HashSet<_> =
            known.listed_polygons().map(|(id, _)| keys.get(id).unwrap_or(id)).collect();
        let (mut by_name, mut by_edge) = (HashMap::default(), HashMap::<_, Vec<_>>::default());
        for (id, triangle) in now.listed_of_kind(PolygonKind::Triangle) {
            if !accounted.contains(id) {
                by_name.extend(triangle.given_name(id).map(|name| (name, triangle)));
                for edge in edges_of(triangle.points()) {
                    by_edge.entry(edge).or_default().push(triangle);
                }
            }
        }
        Self { now, keys, by_name, by_edge }
    }

    /// `is_free` tells whether a point of the app is yet to be accounted for.
    fn of(
        &self,
        id: &PolygonId,
        planned: &Polygon,
        is_free: impl Fn(&PointId) -> bool,
    ) -> Option<&'a Polygon> {
        let keyed = self.now.listed_polygon(self.keys.get(id).unwrap_or(id));
        if keyed.is_some() || id.kind() == PolygonKind::Zone {
            return keyed;
        }
        if let Some(name) = planned.name() {
            return self.by_name.get(name).copied();
        }
        let mut on_an_edge = Vec::new();
        for [a, b] in edges_of(planned.points()) {
            let Some((a, b)) = self.id(a).zip(self.id(b)) else { continue };
            on_an_edge.extend(self.by_edge.get(&[a, b]).into_iter().flatten().copied());
        }
        on_an_edge.retain(|triangle| triangle.points().iter().any(&is_free));
        match on_an_edge[..] {
            [only] => Some(only),
            _ => None,
        }
    }

    fn id(&self, point: &PointId) -> Option<&'a PointId> {
        self.now.points.get_key_value(point).map(|(id, _)| id)
    }
}
