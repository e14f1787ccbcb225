//! Merges each edit with what the state has.

use kurbo::Point;

use super::gained::{Counterpart, Gained, sorted};
use super::rings::Rings;
use super::{Conflict, OnState, Prefer, Sides, changed_in};
use crate::map::code_id::same_group;
use crate::map::geometry::{ROUNDING, Ring, centre, format_position, within};
use crate::map::{Distance, PointId, Polygon, PolygonId, Users};
use crate::plan::{Addition, Departure, Edit, PointRef, PolygonRef};

pub(super) struct Rebaser<'a> {
    sides: &'a Sides<'a>,
    rings: &'a Rings<'a>,
    prefer: Option<Prefer>,
    /// The state's polygons on each point that is dragged.
    users: Users<'a>,
    gained: &'a Gained<'a>,
}

impl<'a> Rebaser<'a> {
    pub fn new(
        sides: &'a Sides<'a>,
        rings: &'a Rings<'a>,
        gained: &'a Gained<'a>,
        edits: &'a [Edit],
        prefer: Option<Prefer>,
    ) -> Self {
        Self {
            sides,
            rings,
            prefer,
            users: sides.state.users(edits.iter().filter_map(|edit| Some(&edit.point()?.id))),
            gained,
        }
    }

    pub fn merge(&self, edit: &Edit) -> OnState {
        match edit {
            Edit::Move { point, from, to, .. } => self.merge_move(&point.id, *from, *to),
            Edit::Split(departure) | Edit::Attach(departure) => self.merge_departure(departure),
            Edit::Add(added) => self.merge_addition(added),
            // No drawing gives these.
            Edit::Reshape { .. } | Edit::AddPoint { .. } | Edit::DeletePoint { .. } => {
                OnState::Applies(edit.clone())
            }
            Edit::Rename { polygon, to } => {
                self.on_polygon(polygon, OnState::Superseded, |id, was, now| {
                    let clash = (!now.is_called(id, was.name_or_key(id))).then(|| {
                        format!("renames {polygon} to {to}, and the app to {}", now.name_or_key(id))
                    });
                    let renamed = Edit::Rename {
                        polygon: PolygonRef::of(id, self.sides.state),
                        to: to.clone(),
                    };
                    (!now.is_called(id, to)).then_some((renamed, clash))
                })
            }
            Edit::Regroup { polygon, to, .. } => {
                self.on_polygon(polygon, OnState::Superseded, |id, was, now| {
                    let [drawn, kept] =
                        [to.as_deref(), now.group()].map(|group| group.unwrap_or("no group"));
                    let clash = (!same_group(now.group(), was.group()))
                        .then(|| format!("puts {polygon} in {drawn}, and the app in {kept}"));
                    let (polygon, from) =
                        (PolygonRef::of(id, self.sides.state), now.group().map(str::to_owned));
                    (!same_group(now.group(), to.as_deref()))
                        .then(|| (Edit::Regroup { polygon, from, to: to.clone() }, clash))
                })
            }
            Edit::Delete { polygon } => {
                self.on_polygon(polygon, OnState::AlreadyThere, |id, was, now| {
                    Some((
                        edit.clone(),
                        changed_in(now, was, id).then(|| {
                            format!(
                                "deletes {}, and the app edited it",
                                self.sides.title(id, self.sides.snapshot)
                            )
                        }),
                    ))
                })
            }
        }
    }

    fn merge_move(&self, id: &PointId, from: Point, to: Point) -> OnState {
        if self.sides.has_arrived(id, to) {
            return OnState::AlreadyThere;
        }
        // With no polygon left on the point, a move would only cost its calibration.
        let is_abandoned = self.users[id].is_empty() && self.prefer == Some(Prefer::State);
        let Some(now) =
            self.sides.state.point(id).filter(|_| !is_abandoned).map(|point| point.position)
        else {
            return OnState::Superseded;
        };
        let point = PointRef::of(id, self.sides.state);
        let users: Vec<_> =
            self.users[id].iter().map(|id| PolygonRef::of(id, self.sides.state)).collect();
        let apart = Distance::measured(now.distance(to), self.sides.tolerances.scale);
        let what = format!(
            "{} moves to {} in the drawing, and to {} in the app, {apart} away.",
            point.among(&users).to_start_a_sentence(),
            format_position(to),
            format_position(now)
        );
        let wanted = Edit::moving(point, now, to);
        if within(now, from, ROUNDING) {
            OnState::Applies(wanted)
        } else {
            OnState::Conflict(Conflict { wanted, at: to, what })
        }
    }

    fn merge_departure(&self, departure: &Departure) -> OnState {
        let mut left = departure.clone();
        left.polygons
            .retain(|polygon| self.rings.pending.contains(&(&polygon.id, &departure.point.id)));
        if let (Some(now), false) =
            (self.sides.state.point(&left.point.id), left.polygons.is_empty())
        {
            OnState::Applies(Edit::Split(Departure { from: now.position, ..left }))
        } else if departure
            .polygons
            .iter()
            .any(|polygon| self.rings.contested.contains(&polygon.id))
        {
            OnState::Superseded
        } else {
            OnState::AlreadyThere
        }
    }

    fn merge_addition(&self, added: &Addition) -> OnState {
        let Addition { polygon, corners, .. } = added;
        let points = sorted(corners.iter().map(|corner| &corner.point.id));
        let at = centre(&corners.iter().map(|corner| corner.position).collect::<Ring>());
        let conflict = |wanted, what| OnState::Conflict(Conflict { wanted, at, what });
        let id = match self.gained.counterpart_of(&polygon.id) {
            Some(Counterpart::Renamed(id)) => {
                let (to, polygon) = (polygon.label().into(), PolygonRef::of(id, self.sides.state));
                return OnState::Applies(Edit::Rename { polygon, to });
            }
            Some(Counterpart::Same(id)) => id,
            None => &polygon.id,
        };
        match (self.sides.state.polygon(id), self.sides.lost_point(corners)) {
            (Some(now), _) if sorted(now.points()) == points => {
                if same_group(now.group(), added.group.as_deref()) {
                    return OnState::AlreadyThere;
                }
                let (from, to) = (now.group().map(str::to_owned), added.group.clone());
                conflict(
                    Edit::Regroup { polygon: PolygonRef::of(id, self.sides.state), from, to },
                    format!("The drawing and the app both add {polygon}, in different groups."),
                )
            }
            (Some(_), _) => conflict(
                Edit::Reshape { polygon: polygon.clone(), corners: corners.clone() },
                format!("The drawing and the app both add {polygon}, with different corners."),
            ),
            (None, Some(lost)) => conflict(
                Edit::Add(added.clone()),
                format!("The new {polygon} uses {}, which the app deleted.", lost.among(&[])),
            ),
            (None, None) => OnState::Applies(Edit::Add(added.clone())),
        }
    }

    /// `compare` gets the polygon as it was and as the state has it. It gives the edit that is
    /// left, if any, and how the state clashes with it, if it does.
    fn on_polygon(
        &self,
        polygon: &PolygonRef,
        if_deleted: OnState,
        compare: impl FnOnce(&PolygonId, &Polygon, &Polygon) -> Option<(Edit, Option<String>)>,
    ) -> OnState {
        let Sides { snapshot, state, .. } = self.sides;
        let Some((was, now)) = snapshot.polygon(&polygon.id).zip(state.polygon(&polygon.id)) else {
            return if_deleted;
        };
        match compare(&polygon.id, was, now) {
            None => OnState::AlreadyThere,
            Some((edit, None)) => OnState::Applies(edit),
            Some((wanted, Some(clash))) => OnState::Conflict(Conflict {
                wanted,
                at: centre(&state.ring(now)),
                what: format!("The drawing {clash}."),
            }),
        }
    }
}
