//! A triangle or a zone, and the ways in which one is named.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::geometry::pairings;
use super::hashed::HashedText;
use super::nullable::Nullable;
use super::{PointId, Table, derived_uuid};
use crate::base::json::Unknown;
use crate::base::text::composed;

/// Whether a polygon is a zone or a triangle of the mesh.
#[derive(
    Clone, Copy, Debug, Deserialize, Eq, Hash, JsonSchema, Ord, PartialEq, PartialOrd, Serialize,
)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum PolygonKind {
    /// A named area with four corners.
    Zone,
    /// A triangle of the positioning mesh.
    Triangle,
}

impl PolygonKind {
    pub(crate) const ALL: [Self; 2] = [Self::Zone, Self::Triangle];

    pub(crate) fn corners(self) -> usize {
        match self {
            Self::Zone => 4,
            Self::Triangle => 3,
        }
    }

    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Zone => "zone",
            Self::Triangle => "triangle",
        }
    }

    /// The name of its layer in a drawing, and of its table in a manifest.
    pub(crate) fn layer(self) -> &'static str {
        match self {
            Self::Zone => "zones",
            Self::Triangle => "triangles",
        }
    }
}

impl fmt::Display for PolygonKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.noun())
    }
}

/// A polygon's key in the manifest, with its kind: a zone and a triangle can share a key.
#[derive(Clone, Debug, Deserialize, JsonSchema, Serialize)]
pub struct PolygonId {
    /// Which table of the manifest it is in.
    pub(crate) kind: PolygonKind,
    /// Its key in that table.
    pub(crate) key: HashedText,
}

impl PolygonId {
    /// The id of the zone or triangle with this key.
    pub fn new(kind: PolygonKind, key: &str) -> Self {
        Self { kind, key: key.into() }
    }

    /// Whether it is a zone or a triangle.
    pub fn kind(&self) -> PolygonKind {
        self.kind
    }

    /// Its key, such as `dunk-theater` or `tri-E325D867`.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// The app takes keys that differ only in how their accents are composed for one.
    fn identity(&self) -> (PolygonKind, Cow<'_, str>) {
        (self.kind, self.key.composed())
    }

    /// What the key tells of a triangle's UUID: its first eight digits, or all of it.
    pub(crate) fn uuid_prefix(&self) -> Option<&str> {
        let digits = self.key.strip_prefix("tri-").unwrap_or(&self.key);
        let is_prefix = digits.len() == 8 && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
        (is_prefix || (digits.len() == 36 && Uuid::try_parse(digits).is_ok())).then_some(digits)
    }

    /// A UUID for a triangle whose manifest gave none. It agrees with all that the key tells.
    pub(crate) fn stand_in_uuid(&self, location: &str) -> String {
        let known = self.uuid_prefix().unwrap_or_default();
        let derived = derived_uuid(&format!("{location} {}", self.key()));
        known.to_uppercase() + &derived[known.len()..]
    }

    /// The key, with a whole UUID in it cut to its first group.
    pub(crate) fn short(&self) -> &str {
        &self.key[..self.key.len() - self.uuid_prefix().map_or(0, |digits| digits.len() - 8)]
    }
}

impl PartialEq for PolygonId {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind && self.key.is_equivalent(&other.key)
    }
}

impl Eq for PolygonId {}

impl Ord for PolygonId {
    fn cmp(&self, other: &Self) -> Ordering {
        self.identity().cmp(&other.identity())
    }
}

impl PartialOrd for PolygonId {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for PolygonId {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.kind, &self.key).hash(state);
    }
}

/// A triangle or a zone.
#[derive(Clone, Debug, PartialEq)]
pub struct Polygon {
    pub(crate) points: Vec<PointId>,
    pub(crate) name: Nullable<String>,
    /// Zones only.
    pub(crate) group: Nullable<String>,
    /// Triangles only, and only from newer builds of the app.
    pub(crate) uuid: Nullable<String>,
    pub(crate) unknown: Unknown,
}

impl Polygon {
    pub(crate) fn new(
        points: Vec<PointId>,
        name: Option<String>,
        group: Nullable<String>,
        uuid: Option<String>,
    ) -> Self {
        Self { points, name: name.into(), group, uuid: uuid.into(), unknown: Unknown::new() }
    }

    /// Its corners, in order.
    pub fn points(&self) -> &[PointId] {
        &self.points
    }

    /// Its display name.
    pub fn name(&self) -> Option<&str> {
        self.name.get().map(String::as_str).filter(|name| !name.is_empty())
    }

    /// The group that a zone is in.
    pub fn group(&self) -> Option<&str> {
        self.group.get().map(String::as_str)
    }

    pub(crate) fn uuid(&self) -> Option<&str> {
        self.uuid.get().map(String::as_str)
    }

    pub(crate) fn has_other_uuid_than(&self, other: &Self) -> bool {
        self.uuid().zip(other.uuid()).is_some_and(|(a, b)| !a.eq_ignore_ascii_case(b))
    }

    /// The key that the app gives a triangle that has no name.
    pub(crate) fn key_by_uuid(&self) -> Option<PolygonId> {
        let key = format!("tri-{}", self.uuid()?.to_uppercase());
        Some(PolygonId::new(PolygonKind::Triangle, &key))
    }

    /// Its display name, or else its whole key: older manifests have a triangle's name only there.
    pub(crate) fn name_or_key<'a>(&'a self, id: &'a PolygonId) -> &'a str {
        self.name().unwrap_or(id.key())
    }

    /// Whether that is `name`, however their accents are composed.
    pub(crate) fn is_called(&self, id: &PolygonId, name: &str) -> bool {
        composed(self.name_or_key(id)) == composed(name)
    }

    /// Like [`Self::name_or_key`], but `None` where the key was made up, and is nobody's name.
    pub(crate) fn given_name<'a>(&'a self, id: &'a PolygonId) -> Option<&'a str> {
        let is_named_by_key = self.uuid().is_none() && id.uuid_prefix().is_none();
        self.name().or(is_named_by_key.then(|| id.key()))
    }

    /// Its [name](Self::given_name) as the app stores and compares it: trimmed and composed.
    pub(crate) fn comparable_name<'a>(&'a self, id: &'a PolygonId) -> Option<Cow<'a, str>> {
        self.given_name(id).map(|name| composed(name.trim()))
    }

    pub(crate) fn sorted_points(&self) -> Vec<PointId> {
        let mut points = self.points.clone();
        points.sort_unstable();
        points
    }

    /// Its points, started and turned so that the most are where `ring` has them.
    pub(crate) fn laid_over(&self, ring: &[PointId]) -> Vec<PointId> {
        let (mut best, mut most) = (self.points.clone(), 0);
        for pairing in pairings(self.points.len()) {
            let turned = (0..self.points.len()).map(|slot| &self.points[pairing.partner(slot)]);
            let agreeing = turned.clone().zip(ring).filter(|(a, b)| a == b).count();
            if agreeing > most {
                (best, most) = (turned.cloned().collect(), agreeing);
            }
        }
        best
    }

    /// Whether it has the same ring, wherever that starts and whichever way it runs.
    pub(crate) fn has_ring_of(&self, other: &Self) -> bool {
        self.points == other.points || self.laid_over(&other.points) == other.points
    }

    /// What to call it in a message.
    pub(crate) fn label<'a>(&'a self, id: &'a PolygonId) -> &'a str {
        self.name().unwrap_or_else(|| id.short())
    }
}

/// Whether two rings have the same points, in whatever order.
pub(crate) fn same_points(a: &[PointId], b: &[PointId]) -> bool {
    a.len() == b.len()
        && a.iter().all(|point| b.contains(point))
        && b.iter().all(|point| a.contains(point))
}

/// Two neighbouring corners. The lesser id is first, so that two polygons on it have the same one.
pub(crate) type Edge<'a> = [&'a PointId; 2];

pub(crate) fn edges_of(points: &[PointId]) -> impl Iterator<Item = Edge<'_>> {
    let next = points.iter().cycle().skip(1);
    points.iter().zip(next).map(|(a, b)| [a.min(b), a.max(b)])
}

/// For each of some points, the polygons that have it as a corner.
pub(crate) type Users<'a> = Table<PointId, Vec<&'a PolygonId>>;

/// The users of `points` among `polygons`, in the order of those.
pub(crate) fn users_among<'a, 'p, 'q>(
    points: impl IntoIterator<Item = &'p PointId>,
    polygons: impl Iterator<Item = (&'a PolygonId, &'q [PointId])>,
) -> Users<'a> {
    let mut users: Users<'a> = points.into_iter().map(|id| (id.clone(), Vec::new())).collect();
    if users.is_empty() {
        return users;
    }
    for (id, corners) in polygons {
        for corner in corners {
            // A merge in the app can leave a polygon on one point twice.
            if let Some(users) = users.get_mut(corner)
                && users.last() != Some(&id)
            {
                users.push(id);
            }
        }
    }
    users
}
