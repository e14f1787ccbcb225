//! The kinds of change, and the effects that each is lowered to.

use std::fmt;

use kurbo::Point;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::effect::{Effect, Label, Prior};
use super::{PointRef, PolygonRef, pair};
use crate::map::geometry::xy;
use crate::map::{Calibration, PointId, PolygonId};

/// What a [`Change`](crate::Change) does. It prints as the `op` of the JSON plan.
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
    /// A new point that no polygon uses. Only a comparison of two maps has it.
    AddPoint,
    /// A point is deleted. Only a comparison of two maps has it.
    DeletePoint,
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
            Self::AddPoint => "add-point",
            Self::DeletePoint => "delete-point",
        })
    }
}

#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(tag = "op", rename_all = "kebab-case")]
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
    /// A polygon gets another display name, or none if `to` is empty. Its key stays.
    Rename { polygon: PolygonRef, to: String },
    /// A zone goes to another group. Null is no group.
    Regroup { polygon: PolygonRef, from: Option<String>, to: Option<String> },
    /// A polygon is deleted. Its points stay.
    Delete { polygon: PolygonRef },
    /// A new point that no polygon uses. It needs version 2.
    AddPoint { point: Corner },
    /// A point is deleted. It needs version 2.
    DeletePoint {
        point: PointRef,
        #[serde(with = "xy")]
        #[schemars(with = "[f64; 2]")]
        at: Point,
        /// The polygons that are still on it, and so are lost with it.
        polygons: Vec<PolygonRef>,
        /// What is lost. Null if the map does not record calibration.
        calibration: Option<Calibration>,
    },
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

/// The polygons that stay on a point when others leave it. If none does, those that take it.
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
pub struct Corner {
    #[serde(flatten)]
    pub(crate) point: PointRef,
    /// Where it is once the plan is applied.
    #[serde(with = "xy")]
    #[schemars(with = "[f64; 2]")]
    pub(crate) position: Point,
    /// Whether this change makes the point. Several new polygons may make the same one.
    pub(crate) new: bool,
}

impl Corner {
    /// The point's id.
    pub fn point(&self) -> &PointId {
        &self.point.id
    }

    /// The point's name in the app.
    pub fn name(&self) -> Option<&str> {
        self.point.name.as_deref()
    }

    /// `[x, y]` in map pixels, once the plan is applied.
    pub fn position(&self) -> [f64; 2] {
        pair(self.position)
    }

    /// Whether the change makes the point. Several new polygons may make the same one.
    pub fn is_new(&self) -> bool {
        self.new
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
            Self::AddPoint { .. } => Op::AddPoint,
            Self::DeletePoint { .. } => Op::DeletePoint,
        }
    }

    /// Lowers it to effects. `prior` finds a polygon as it is before the plan.
    pub fn effects<'a>(
        &'a self,
        prior: impl Fn(&PolygonId) -> Prior<'a>,
    ) -> SmallVec<[Effect<'a>; 2]> {
        let label =
            |polygon, label, before, after| Effect::SetLabel { polygon, label, before, after };
        let mut effects = SmallVec::new();
        for corner in self.corners().iter().filter(|corner| corner.new) {
            effects.push(Effect::MakePoint { point: &corner.point, after: corner.position });
        }
        match self {
            Self::Move { point, from, to, polygons, calibration } => {
                let (before, after, calibration) = (*from, *to, *calibration);
                effects.push(Effect::MovePoint { point, before, after, polygons, calibration });
            }
            Self::Split(departure) | Self::Attach(departure) => {
                let (before, after) = ((&departure.point, departure.from), &departure.to);
                for polygon in &departure.polygons {
                    effects.push(Effect::SetCorner { polygon, before, after });
                }
            }
            Self::Add(Addition { polygon, uuid, group, corners, .. }) => effects.extend([
                Effect::SetRing { polygon, before: None, after: Some(corners) },
                label(polygon, Label::Name, None, polygon.name.as_deref()),
                label(polygon, Label::Group, None, group.as_deref()),
                label(polygon, Label::Uuid, None, uuid.as_deref()),
            ]),
            Self::Reshape { polygon, corners } => {
                let before = Some(prior(&polygon.id).points);
                effects.push(Effect::SetRing { polygon, before, after: Some(corners) });
            }
            Self::Rename { polygon, to } => {
                let after = (!to.is_empty()).then_some(to.as_str());
                effects.push(label(polygon, Label::Name, prior(&polygon.id).name, after));
            }
            Self::Regroup { polygon, to, .. } => {
                effects.push(label(polygon, Label::Group, prior(&polygon.id).group, to.as_deref()));
            }
            Self::Delete { polygon } => effects.extend(removal(polygon, prior(&polygon.id))),
            Self::AddPoint { .. } => {}
            Self::DeletePoint { point, at, polygons, .. } => {
                for polygon in polygons {
                    effects.extend(removal(polygon, prior(&polygon.id)));
                }
                effects.push(Effect::RemovePoint { point, before: *at });
            }
        }
        effects
    }

    /// Its effects, for a reader of the values after alone: those before may be empty.
    pub fn results(&self) -> impl Iterator<Item = Effect<'_>> {
        self.effects(|_| Prior::default()).into_iter()
    }

    /// The point that is dragged, where from, and where to.
    fn dragged(&self) -> Option<(&PointRef, Point, Point)> {
        match self {
            Self::Move { point, from, to, .. } => Some((point, *from, *to)),
            Self::Split(departure) | Self::Attach(departure) => {
                Some((&departure.point, departure.from, departure.to.position))
            }
            Self::Add(_)
            | Self::Reshape { .. }
            | Self::Rename { .. }
            | Self::Regroup { .. }
            | Self::Delete { .. }
            | Self::AddPoint { .. }
            | Self::DeletePoint { .. } => None,
        }
    }

    /// The point that moves, that polygons leave, or that is added or deleted on its own.
    pub fn point(&self) -> Option<&PointRef> {
        match self {
            Self::AddPoint { point: Corner { point, .. } } | Self::DeletePoint { point, .. } => {
                Some(point)
            }
            _ => self.dragged().map(|(point, ..)| point),
        }
    }

    /// The point that it moves, with the positions before and after.
    pub fn moved_point(&self) -> Option<(&PointId, Point, Point)> {
        let Self::Move { point, from, to, .. } = self else { return None };
        Some((&point.id, *from, *to))
    }

    /// Where a corner is dragged from, and where to.
    pub fn drag(&self) -> Option<(Point, Point)> {
        self.dragged().map(|(_, from, to)| (from, to))
    }

    pub fn polygons(&self) -> &[PolygonRef] {
        match self {
            Self::Move { polygons, .. }
            | Self::DeletePoint { polygons, .. }
            | Self::Split(Departure { polygons, .. })
            | Self::Attach(Departure { polygons, .. }) => polygons,
            Self::Add(Addition { polygon, .. })
            | Self::Reshape { polygon, .. }
            | Self::Rename { polygon, .. }
            | Self::Regroup { polygon, .. }
            | Self::Delete { polygon } => std::slice::from_ref(polygon),
            Self::AddPoint { .. } => &[],
        }
    }

    /// The point or the polygon that it is about.
    pub fn subject(&self) -> String {
        let polygon = || self.polygons().first().map(PolygonRef::to_string);
        self.point().map(PointRef::to_string).or_else(polygon).unwrap_or_default()
    }

    /// The points that it gives to polygons.
    pub fn corners(&self) -> &[Corner] {
        match self {
            Self::Split(departure) | Self::Attach(departure) => std::slice::from_ref(&departure.to),
            Self::Add(Addition { corners, .. }) | Self::Reshape { corners, .. } => corners,
            Self::AddPoint { point } => std::slice::from_ref(point),
            Self::Move { .. }
            | Self::Rename { .. }
            | Self::Regroup { .. }
            | Self::Delete { .. }
            | Self::DeletePoint { .. } => &[],
        }
    }

    pub fn corners_mut(&mut self) -> &mut [Corner] {
        match self {
            Self::Split(departure) | Self::Attach(departure) => {
                std::slice::from_mut(&mut departure.to)
            }
            Self::Add(Addition { corners, .. }) | Self::Reshape { corners, .. } => corners,
            Self::AddPoint { point } => std::slice::from_mut(point),
            Self::Move { .. }
            | Self::Rename { .. }
            | Self::Regroup { .. }
            | Self::Delete { .. }
            | Self::DeletePoint { .. } => &mut [],
        }
    }
}

fn removal<'a>(polygon: &'a PolygonRef, prior: Prior<'a>) -> [Effect<'a>; 3] {
    [
        Effect::SetLabel { polygon, label: Label::Name, before: prior.name, after: None },
        Effect::SetLabel { polygon, label: Label::Group, before: prior.group, after: None },
        Effect::SetRing { polygon, before: Some(prior.points), after: None },
    ]
}
