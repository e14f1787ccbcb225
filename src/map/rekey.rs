//! One polygon can have two keys in two exports. The app makes a triangle's key from its name, and
//! gives a new key to a zone that is deleted and imported again, which is how a zone is regrouped.

use std::hash::Hash;

use foldhash::HashMap;

use super::code_id::comparable;
use super::nullable::Nullable;
use super::{Map, Polygon, PolygonId, PolygonKind};

/// The polygons that one map has and the other lacks.
type Unpaired<'a> = Vec<(&'a PolygonId, &'a Polygon)>;

impl Map {
    /// This map, in its order, with the key that `other` has for each triangle of the same UUID,
    /// and for each zone of the same name or else on the same points. `None` if no key differs.
    pub(crate) fn keyed_like(&self, other: &Self) -> Option<Self> {
        let [mut lost, mut gained] = [(self, other), (other, self)].map(|(map, other)| {
            map.polygons().filter(|(id, _)| other.polygon(id).is_none()).collect::<Unpaired<'_>>()
        });
        let is_zone = |id: &PolygonId| id.kind == PolygonKind::Zone;
        let mut new_keys = pair(&mut lost, &mut gained, |id, triangle| {
            triangle.uuid().filter(|_| !is_zone(id)).map(str::to_uppercase)
        });
        new_keys.extend(pair(&mut lost, &mut gained, |id, zone| {
            is_zone(id).then(|| comparable(zone.label(id))).filter(|name| !name.is_empty())
        }));
        new_keys.extend(pair(&mut lost, &mut gained, |id, zone| {
            let mut points = zone.points.clone();
            points.sort_unstable();
            is_zone(id).then_some(points)
        }));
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

/// Pairs off the polygons that are alone on their side in having some `mark`.
fn pair<'a, M: Eq + Hash>(
    lost: &mut Unpaired<'a>,
    gained: &mut Unpaired<'a>,
    mark: impl Fn(&PolygonId, &Polygon) -> Option<M>,
) -> HashMap<&'a PolygonId, &'a PolygonId> {
    let mut marked = HashMap::<M, [Vec<&PolygonId>; 2]>::default();
    for (side, polygons) in [&*lost, &*gained].into_iter().enumerate() {
        for (id, mark) in polygons.iter().filter_map(|&(id, it)| Some((id, mark(id, it)?))) {
            marked.entry(mark).or_default()[side].push(id);
        }
    }
    let sole = |[lost, gained]: [Vec<&'a PolygonId>; 2]| match (&lost[..], &gained[..]) {
        (&[lost], &[gained]) => Some((lost, gained)),
        _ => None,
    };
    let pairs: HashMap<_, _> = marked.into_values().filter_map(sole).collect();
    let taken: foldhash::HashSet<_> = pairs.values().collect();
    lost.retain(|(id, _)| !pairs.contains_key(id));
    gained.retain(|(id, _)| !taken.contains(id));
    pairs
}
