//! A backup knows a triangle by its UUID, and a manifest by a key. This pairs them.

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use crate::map::{PointId, Polygon, PolygonId, PolygonKind};

/// Gives each of a backup's triangles the key that `known` has for it: by UUID, else by display
/// name, else by the digits in the key, else by its points, as when it was renamed since.
pub(super) fn assign<'a>(
    triangles: Vec<Polygon>,
    known: impl Iterator<Item = (&'a PolygonId, &'a Polygon)>,
) -> impl Iterator<Item = (PolygonId, Polygon)> {
    let indexed = || triangles.iter().zip(0..);
    let corners = |triangle: &Polygon| triangle.points.iter().cloned().collect();
    let by_uuid: BTreeMap<&str, usize> =
        indexed().filter_map(|(triangle, index)| Some((triangle.uuid()?, index))).collect();
    let by_name: HashMap<&str, usize> =
        indexed().filter_map(|(triangle, index)| Some((triangle.name()?, index))).collect();
    let by_points: LazyCell<HashMap<BTreeSet<PointId>, usize>, _> =
        LazyCell::new(|| indexed().map(|(triangle, index)| (corners(triangle), index)).collect());
    let by_prefix = |id: &PolygonId| {
        let digits = id.uuid_prefix()?.to_uppercase();
        let (uuid, index) = by_uuid.range(digits.as_str()..).next()?;
        uuid.starts_with(&digits).then_some(*index)
    };

    type Lookup<'a> = &'a dyn Fn(&PolygonId, &Polygon) -> Option<usize>;
    let lookups: [Lookup<'_>; 4] = [
        &|_, triangle| by_uuid.get(triangle.uuid()?.to_uppercase().as_str()).copied(),
        &|id, _| by_name.get(id.key()).copied(),
        &|id, _| by_prefix(id),
        &|_, triangle| by_points.get(&corners(triangle)).copied(),
    ];
    let mut keys: Vec<Option<PolygonId>> = vec![None; triangles.len()];
    let mut unmatched: Vec<_> = known.filter(|(id, _)| id.kind == PolygonKind::Triangle).collect();
    for lookup in lookups {
        unmatched.retain(|&(id, triangle)| match lookup(id, triangle) {
            Some(index) if keys[index].is_none() => {
                keys[index] = Some(id.clone());
                false
            }
            _ => true,
        });
    }
    drop(by_points);

    triangles.into_iter().zip(keys).map(|(triangle, key)| {
        let own_key = || {
            let uuid = triangle.uuid().unwrap_or_default();
            PolygonId::new(PolygonKind::Triangle, &format!("tri-{uuid}"))
        };
        (key.unwrap_or_else(own_key), triangle)
    })
}
