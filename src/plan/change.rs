//! One change, with all that is needed to review it and to apply it.

use std::fmt;

use kurbo::Point;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{PointRef, PolygonRef};
use crate::map::geometry::xy;
use crate::map::{Calibration, PointId, PolygonId};

/// One numbered change of a [`Plan`](crate::Plan).
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
pub struct Change {
    /// Counted from 1. Leaving other changes out does not shift it.
    pub(crate) number: usize,
    #[serde(flatten)]
    pub(crate) edit: Edit,
    /// The numbers of the changes that it cannot do without.
    pub(crate) needs: Vec<usize>,
}

/// What a [`Change`] does. It prints as the `op` of the JSON plan.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
#[non_exhaustive]
pub enum Op {
    /// A point moves with all its polygons, and loses its calibration.
    Move,
    /// Some polygons leave a point for a new one.
    Split,
    /// Some polygons leave a point for another that exists.
    Attach,
    /// A new polygon.
    Add,
    /// A polygon takes the drawing's corners, against the state's.
    Reshape,
    /// A polygon gets another display name.
    Rename,
    /// A zone goes to another group.
    Regroup,
    /// A polygon is deleted. Its points stay.
    Delete,
}

impl fmt::Display for Op {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Move => "move",
            Self::Split => "split",
            Self::Attach => "attach",
            Self::Add => "add",
            Self::Reshape => "reshape",
            Self::Rename => "rename",
            Self::Regroup => "regroup",
            Self::Delete => "delete",
        })
    }
}

#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(tag = "op", rename_all = "lowercase")]
pub(crate) enum Edit {
    /// A point moves with all its polygons, and loses its calibration.
    Move {
        point: PointRef,
        #[serde(with = "xy")]
        #[schemars(with = "[f64; 2]")]
        from: Point,
        #[serde(with = "xy")]
        #[schemars(with = "[f64; 2]")]
        to: Point,
        /// The polygons that move with it.
        polygons: Vec<PolygonRef>,
        /// What is lost. Null if the plan was made without a state that records calibration.
        calibration: Option<Calibration>,
    },
    /// Some polygons leave a point for a new one. The old point stays as it is.
    Split(Departure),
    /// Some polygons leave a point for another that exists, or that a split makes.
    Attach(Departure),
    /// A new polygon.
    Add(Addition),
    /// A polygon takes the drawing's corners, to settle a conflict with the state.
    Reshape { polygon: PolygonRef, corners: Vec<Corner> },
    /// A polygon gets another display name. Its key stays.
    Rename { polygon: PolygonRef, to: String },
    /// A zone goes to another group. Null is no group.
    Regroup { polygon: PolygonRef, from: Option<String>, to: Option<String> },
    /// A polygon is deleted. Its points stay.
    Delete { polygon: PolygonRef },
}

/// Polygons that leave one point for another.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
pub(crate) struct Departure {
    pub point: PointRef,
    #[serde(with = "xy")]
    #[schemars(with = "[f64; 2]")]
    pub from: Point,
    pub to: Corner,
    /// The polygons that leave.
    pub polygons: Vec<PolygonRef>,
    pub staying: Staying,
}

/// The polygons that stay on a point when others leave it.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema, PartialEq, Serialize)]
pub(crate) struct Staying {
    pub zones: usize,
    pub triangles: usize,
    /// The first few, zones first.
    pub first: Vec<PolygonRef>,
}

#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Addition {
    pub polygon: PolygonRef,
    /// A triangle's `id`.
    pub uuid: Option<String>,
    /// A zone's group.
    pub group: Option<String>,
    /// Whether the map has no zone in that group yet.
    pub is_new_group: bool,
    pub corners: Vec<Corner>,
    /// How many of its new points other new polygons have too.
    pub shared_new_points: usize,
    /// The polygon that it was duplicated from.
    pub copy_of: Option<PolygonRef>,
    /// How far the furthest corner is from where it was drawn, to take an existing point.
    pub snapped_pixels: f64,
}

/// A point that a polygon takes as a corner.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
pub(crate) struct Corner {
    #[serde(flatten)]
    pub point: PointRef,
    /// Where it is once the plan is applied.
    #[serde(with = "xy")]
    #[schemars(with = "[f64; 2]")]
    pub position: Point,
    /// Whether this change makes the point. Several new polygons may make the same one.
    pub new: bool,
}

impl Change {
    /// Its number in the plan, from 1. A selection does not shift it.
    pub fn number(&self) -> usize {
        self.number
    }

    /// What it does.
    pub fn op(&self) -> Op {
        self.edit.op()
    }

    /// The point that moves, or that polygons leave.
    pub fn point(&self) -> Option<&PointId> {
        self.edit.point().map(|point| &point.id)
    }

    /// The polygons that it makes, deletes or alters.
    pub fn polygons(&self) -> impl Iterator<Item = &PolygonId> {
        self.edit.polygons().iter().map(|polygon| &polygon.id)
    }

    /// For a move, the calibration that it discards, if the plan was made against a state that
    /// records it. Without one, assume that every move discards some.
    pub fn discarded_calibration(&self) -> Option<Calibration> {
        match self.edit {
            Edit::Move { calibration, .. } => calibration,
            _ => None,
        }
    }

    /// The numbers of the changes that it cannot do without.
    pub fn needs(&self) -> &[usize] {
        &self.needs
    }
}

impl Addition {
    /// What depends on the rest of the plan is filled in when that is assembled.
    pub fn new(
        polygon: PolygonRef,
        uuid: Option<String>,
        group: Option<String>,
        corners: Vec<Corner>,
    ) -> Self {
        Self {
            polygon,
            uuid,
            group,
            is_new_group: false,
            corners,
            shared_new_points: 0,
            copy_of: None,
            snapped_pixels: 0.0,
        }
    }
}

impl Edit {
    /// Its polygons and its calibration are filled in when the plan is assembled.
    pub fn moving(point: PointRef, from: Point, to: Point) -> Self {
        Self::Move { point, from, to, polygons: Vec::new(), calibration: None }
    }

    pub fn op(&self) -> Op {
        match self {
            Self::Move { .. } => Op::Move,
            Self::Split(_) => Op::Split,
            Self::Attach(_) => Op::Attach,
            Self::Add(_) => Op::Add,
            Self::Reshape { .. } => Op::Reshape,
            Self::Rename { .. } => Op::Rename,
            Self::Regroup { .. } => Op::Regroup,
            Self::Delete { .. } => Op::Delete,
        }
    }

    pub fn point(&self) -> Option<&PointRef> {
        match self {
            Self::Move { point, .. }
            | Self::Split(Departure { point, .. })
            | Self::Attach(Departure { point, .. }) => Some(point),
            _ => None,
        }
    }

    pub fn polygons(&self) -> &[PolygonRef] {
        match self {
            Self::Move { polygons, .. }
            | Self::Split(Departure { polygons, .. })
            | Self::Attach(Departure { polygons, .. }) => polygons,
            Self::Add(Addition { polygon, .. })
            | Self::Reshape { polygon, .. }
            | Self::Rename { polygon, .. }
            | Self::Regroup { polygon, .. }
            | Self::Delete { polygon } => std::slice::from_ref(polygon),
        }
    }

    /// The point or the polygon that it is about.
    pub fn subject(&self) -> String {
        self.point()
            .map(PointRef::to_string)
            .or(self.polygons().first().map(PolygonRef::to_string))
            .unwrap_or_default()
    }

    /// The points that it gives to polygons.
    pub fn corners(&self) -> &[Corner] {
        match self {
            Self::Split(departure) | Self::Attach(departure) => std::slice::from_ref(&departure.to),
            Self::Add(Addition { corners, .. }) | Self::Reshape { corners, .. } => corners,
            _ => &[],
        }
    }

    pub fn corners_mut(&mut self) -> &mut [Corner] {
        match self {
            Self::Split(departure) | Self::Attach(departure) => {
                std::slice::from_mut(&mut departure.to)
            }
            Self::Add(Addition { corners, .. }) | Self::Reshape { corners, .. } => corners,
            _ => &mut [],
        }
    }
}
