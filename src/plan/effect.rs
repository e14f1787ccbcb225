//! Effects: the few things that a change can do to a map.
//!
//! A change is what a person reviews. [`Edit::effects`](super::Edit::effects) lowers it to effects,
//! and all that applies, checks or draws a plan reads those.

use kurbo::Point;

use super::{Corner, PointRef, PolygonRef};
use crate::map::{Calibration, Map, PointId, PolygonId};

/// One value of a map, before and after.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Effect<'a> {
    /// Several changes may make the same point.
    MakePoint {
        point: &'a PointRef,
        after: Point,
    },
    MovePoint {
        point: &'a PointRef,
        before: Point,
        after: Point,
        /// The polygons that are on the point before and after.
        polygons: &'a [PolygonRef],
        /// What the point has before, if that is known. It has none after.
        calibration: Option<Calibration>,
    },
    RemovePoint {
        point: &'a PointRef,
        before: Point,
    },
    /// `before` is a point, and its position, in the ring as it is before any effect.
    SetCorner {
        polygon: &'a PolygonRef,
        before: (&'a PointRef, Point),
        after: &'a Corner,
    },
    /// A polygon with no ring before is made, and one with no ring after is removed.
    SetRing {
        polygon: &'a PolygonRef,
        before: Option<&'a [PointId]>,
        after: Option<&'a [Corner]>,
    },
    SetLabel {
        polygon: &'a PolygonRef,
        label: Label,
        before: Option<&'a str>,
        after: Option<&'a str>,
    },
}

/// A text that a polygon has besides its key.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(crate) enum Label {
    Name,
    /// Zones only.
    Group,
    /// Triangles only.
    Uuid,
}

/// A polygon before the plan. It is empty for one that does not exist.
#[derive(Default)]
pub(crate) struct Prior<'a> {
    pub points: &'a [PointId],
    pub name: Option<&'a str>,
    pub group: Option<&'a str>,
}

impl<'a> Prior<'a> {
    pub fn in_map(id: &PolygonId, map: &'a Map) -> Self {
        let Some(polygon) = map.listed_polygon(id) else { return Self::default() };
        Self { points: polygon.points(), name: polygon.name(), group: polygon.group() }
    }
}

impl<'a> Effect<'a> {
    /// The polygon whose record it alters. A move alters none: it alters the point's.
    pub fn polygon(self) -> Option<&'a PolygonRef> {
        match self {
            Self::MakePoint { .. } | Self::MovePoint { .. } | Self::RemovePoint { .. } => None,
            Self::SetCorner { polygon, .. }
            | Self::SetRing { polygon, .. }
            | Self::SetLabel { polygon, .. } => Some(polygon),
        }
    }

    /// The points that it gives to that polygon.
    pub fn corners(self) -> &'a [Corner] {
        match self {
            Self::SetCorner { after, .. } => std::slice::from_ref(after),
            Self::SetRing { after, .. } => after.unwrap_or_default(),
            Self::MakePoint { .. }
            | Self::MovePoint { .. }
            | Self::RemovePoint { .. }
            | Self::SetLabel { .. } => &[],
        }
    }

    /// The polygon that it makes.
    pub fn made_polygon(self) -> Option<&'a PolygonRef> {
        let Self::SetRing { polygon, before: None, .. } = self else { return None };
        Some(polygon)
    }

    /// The polygon that it removes.
    pub fn removed_polygon(self) -> Option<&'a PolygonRef> {
        let Self::SetRing { polygon, after: None, .. } = self else { return None };
        Some(polygon)
    }
}
