//! The app makes a triangle's key from its name, so one triangle can have two keys in two exports.

use foldhash::HashMap;

use super::nullable::Nullable;
use super::{Map, PolygonKind};

impl Map {
    /// This map, in its order, with the key that `other` has for each triangle of the same UUID.
    /// `None` if no key differs.
    pub(crate) fn keyed_like(&self, other: &Self) -> Option<Self> {
        let gained =
            other.of_kind(PolygonKind::Triangle).filter(|(id, _)| self.polygon(id).is_none());
        let mut gained: HashMap<_, _> = gained
            .filter_map(|(id, triangle)| Some((triangle.uuid()?.to_uppercase(), id)))
            .collect();
        let lost =
            self.of_kind(PolygonKind::Triangle).filter(|(id, _)| other.polygon(id).is_none());
        let new_keys: HashMap<_, _> = lost
            .filter_map(|(id, triangle)| {
                Some((id, gained.remove(&triangle.uuid()?.to_uppercase())?))
            })
            .collect();
        if new_keys.is_empty() {
            return None;
        }
        let polygons = self.polygons().map(|(id, polygon)| {
            let (new_key, mut polygon) = (new_keys.get(id).copied(), polygon.clone());
            if new_key.is_some() && polygon.name().is_none() {
                polygon.name = Nullable::Given(id.key().into());
            }
            (new_key.unwrap_or(id).clone(), polygon)
        });
        Some(Self { polygons: polygons.collect(), ..self.clone() })
    }
}
