//! Compares the finished plan with the drawing, knowing nothing of how the rules reached it.
//!
//! Every difference between the two needs an account: an [observation](super::observations) of
//! that very shape or point, or a choice. What has none is a *breach*.
//!
//! The comparison takes two steps. The drawing must agree with the snapshot as the edits leave it
//! ([`shapes`], [`points`]), and each of those edits must be in the final result ([`merge`]).

mod merge;
mod points;
mod result;
mod shapes;

use foldhash::HashSet;
use kurbo::{Affine, Point};

use super::frame;
use super::index::{FaceIndex, PointIndex, ShapeIndex};
use super::observations::{Observations, OfPoint, OfShape};
use super::scene::Scene;
use crate::map::geometry::centre;
use crate::map::spatial::SpatialHash;
use crate::map::{PointId, PolygonId};
use crate::plan::{Code, Edit, Notice, Outcome, Plan, PointRef, PolygonRef, Prefer};
use result::Polygons;
use shapes::Arrival;

pub(super) enum Breach {
    /// No polygon has the shape's outline.
    Lost(ShapeIndex),
    /// Its polygon has a corner this far from where it is drawn.
    Displaced {
        shape: ShapeIndex,
        by: f64,
    },
    /// Its polygon has this name instead.
    Misnamed {
        shape: ShapeIndex,
        label: String,
    },
    Misgrouped(ShapeIndex),
    /// A hidden shape makes or renames a polygon.
    HiddenCounts(ShapeIndex),
    /// A shape arrives whole, and a clip shows only part of it.
    Cropped(ShapeIndex),
    /// Corners that are drawn on this spot get different points.
    Parted(Point),
    /// A point moves while something that stays is drawn on its place.
    MovedFromUnder {
        point: PointRef,
        was: Point,
        change: usize,
    },
    LostInMerge {
        polygon: PolygonRef,
        at: Point,
    },
    /// The state has a corner this far from where it is drawn, and the plan leaves it there.
    DisplacedInMerge {
        at: Point,
        by: f64,
    },
    /// A zone moves as a whole onto the place of another that has no shape. A rename would do.
    TakesPlace {
        zone: FaceIndex,
        of: FaceIndex,
    },
    /// A point moves, although each polygon on it stays, with a corner on its place.
    Circulates(PointIndex),
    /// A new polygon takes the key of one that the plan does not delete.
    Replaced {
        polygon: PolygonRef,
        change: usize,
    },
    /// This transform of the whole drawing would leave most points in place.
    Reframed(Affine),
}

/// What the diff made of a drawing.
pub(super) struct Case<'a> {
    pub scene: &'a Scene<'a>,
    pub seen: &'a Observations,
    /// To the snapshot.
    pub edits: &'a [Edit],
    pub plan: &'a Plan,
}

pub(super) fn breaches(case: &Case<'_>) -> Vec<Breach> {
    let accounts = Accounts::of(case);
    let edited = Outcome::of(case.edits, case.scene.mesh.map);
    let polygons = Polygons::after(case.scene.mesh, &edited);
    let (mut breaches, arrivals) = shapes::compare(case, &accounts, &edited, &polygons);
    breaches.extend(points::moved_from_under(case, &edited, &arrivals));
    breaches.extend(points::needless_moves(case, &edited));
    breaches.extend(points::circulating(case.scene, &edited));
    breaches.extend(merge::replaced(case));
    if let Some(state) = case.scene.state {
        let result = case.plan.outcome(state);
        let corners = merge::corners(case, &accounts, &arrivals, &edited, &result);
        breaches.extend(points::parted(case.scene, &result, corners.iter().map(|it| it.corner)));
        breaches.extend(merge::short(&accounts, &edited, &corners));
        breaches.extend(merge::lost(case, &accounts, &edited, &result));
    } else {
        let sound = arrivals.iter().filter(|arrival| !arrival.is_pinched());
        breaches.extend(points::parted(case.scene, &edited, sound.flat_map(Arrival::corners)));
    }
    breaches.extend(reframed(case));
    breaches
}

fn has_notice(case: &Case<'_>, code: Code) -> bool {
    case.plan.notices().iter().any(|notice| notice.code == code)
}

fn reframed(case: &Case<'_>) -> Option<Breach> {
    let is_decided = case.scene.options.frame.is_some() || case.scene.chosen.trusts_floor_plan();
    let is_said = has_notice(case, Code::MostPointsMove) || has_notice(case, Code::AmbiguousFrame);
    let moves = case.plan.changes().iter().any(|change| change.edit.moved_point().is_some());
    if is_decided || is_said || !moves {
        return None;
    }
    frame::sparing_most(case.scene).map(Breach::Reframed)
}

/// The shapes and points that the plan has something to say about.
struct Accounts<'a> {
    left_out: HashSet<ShapeIndex>,
    name_not_taken: HashSet<ShapeIndex>,
    hidden: HashSet<ShapeIndex>,
    /// The points that a corner takes although it is not drawn on them.
    missed: HashSet<&'a PointId>,
    /// Where a note says that a shape is not read as it looks.
    decorated: SpatialHash<()>,
    /// Where the state won a conflict, so that the drawing's edit is meant to be lost.
    overruled: Option<SpatialHash<()>>,
}

impl<'a> Accounts<'a> {
    fn of(case: &Case<'a>) -> Self {
        let Case { seen, scene, .. } = *case;
        let state_wins = case.scene.options.prefer == Some(Prefer::State);
        let mut accounts = Self {
            left_out: HashSet::default(),
            name_not_taken: HashSet::default(),
            hidden: HashSet::default(),
            missed: HashSet::default(),
            decorated: places_of(case, Code::Decoration),
            overruled: if state_wins { Some(places_of(case, Code::Conflict)) } else { None },
        };
        for observation in &seen.shapes {
            match *observation {
                OfShape::LeftOut { shape, .. } => accounts.left_out.insert(shape),
                OfShape::NameNotTaken { shape, .. } => accounts.name_not_taken.insert(shape),
                OfShape::Hidden { shape, .. } => accounts.hidden.insert(shape),
                _ => continue,
            };
        }
        for observation in &seen.points {
            accounts.missed.insert(match observation {
                OfPoint::Nudged { point, .. } => scene.mesh.ids[*point],
                OfPoint::NudgedSinceState(nudge) => &nudge.point.id,
                OfPoint::Joined { onto, .. } => onto,
                OfPoint::Attached(landing) => &landing.near.id,
                OfPoint::Snapped { onto, .. } => &onto.id,
                _ => continue,
            });
        }
        accounts
    }

    /// A conflict over a point lies where that is drawn, and one over a polygon at its centre.
    fn is_overruled(&self, id: &PolygonId, edited: &Outcome<'_>, result: &Outcome<'_>) -> bool {
        let Some(overruled) = &self.overruled else { return false };
        let mut places = edited.ring(edited.points(id).unwrap_or_default());
        places.push(centre(&places));
        for map in [edited.before, result.before] {
            places.extend(map.polygon(id).map(|polygon| centre(&map.ring(polygon))));
        }
        places.into_iter().any(|place| overruled.at(place).next().is_some())
    }
}

fn places_of(case: &Case<'_>, code: Code) -> SpatialHash<()> {
    let notices = case.plan.notices().iter().filter(|notice| notice.code == code);
    SpatialHash::new(notices.filter_map(Notice::position).map(|[x, y]| (Point::new(x, y), ())))
}

#[cfg(test)]
mod tests;
