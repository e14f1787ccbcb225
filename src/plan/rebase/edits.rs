//! Merges each edit with what the state has.

use kurbo::Point;

use super::gained::{Counterpart, Gained, sorted};
use super::rings::Rings;
use super::{Conflict, OnState, Prefer, Sides, changed_in};
use crate::map::code_id::same_group;
use crate::map::geometry::{ROUNDING, Ring, centre, format_position, within};
use crate::map::{Distance, PointId, Polygon, Users};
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
            Edit::Rename { polygon, to } => self.merge_rename(polygon, to),
            Edit::Regroup { polygon, to, .. } => self.merge_regroup(polygon, to.as_deref()),
            Edit::Delete { polygon } => self.merge_deletion(polygon),
        }
    }

    fn merge_move(&self, id: &PointId, from: Point, to: Point) -> OnState {
        if self.sides.has_arrived(id, to) {
            return OnState::AlreadyThere;
        }
        // With no polygon left on the point, a move would only cost its calibration.
        if self.users[id].is_empty() && self.prefer == Some(Prefer::State) {
            return OnState::Superseded;
        }
        let Some(now) = self.sides.state.position(id) else { return OnState::Superseded };
        let point = PointRef::of(id, self.sides.state);
        if within(now, from, ROUNDING) {
            return OnState::Applies(Edit::moving(point, now, to));
        }
        let users: Vec<_> =
            self.users[id].iter().map(|id| PolygonRef::of(id, self.sides.state)).collect();
        let apart = Distance::measured(now.distance(to), self.sides.tolerances.scale);
        let what = format!(
            "{} moves to {} in the drawing, and to {} in the app, {apart} away.",
            point.among(&users).to_start_a_sentence(),
            format_position(to),
            format_position(now)
        );
        OnState::Conflict(Conflict { wanted: Edit::moving(point, now, to), at: to, what })
    }

    fn merge_departure(&self, departure: &Departure) -> OnState {
        let Rings { pending, contested } = self.rings;
        let mut left = departure.clone();
        left.polygons.retain(|polygon| pending.contains(&(&polygon.id, &departure.point.id)));
        if !left.polygons.is_empty()
            && let Some(from) = self.sides.state.position(&left.point.id)
        {
            OnState::Applies(Edit::Split(Departure { from, ..left }))
        } else if departure.polygons.iter().any(|polygon| contested.contains(&polygon.id)) {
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

    fn merge_rename(&self, polygon: &PolygonRef, to: &str) -> OnState {
        let id = &polygon.id;
        let Some((was, now)) = self.sides.versions(id) else { return OnState::Superseded };
        if now.is_called(id, to) {
            return OnState::AlreadyThere;
        }
        let wanted = Edit::Rename { polygon: PolygonRef::of(id, self.sides.state), to: to.into() };
        if now.is_called(id, was.name_or_key(id)) {
            return OnState::Applies(wanted);
        }
        let kept = now.name_or_key(id);
        let what = format!("The drawing renames {polygon} to {to}, and the app to {kept}.");
        self.conflict_over(now, wanted, what)
    }

    fn merge_regroup(&self, zone: &PolygonRef, to: Option<&str>) -> OnState {
        let Some((was, now)) = self.sides.versions(&zone.id) else { return OnState::Superseded };
        if same_group(now.group(), to) {
            return OnState::AlreadyThere;
        }
        let wanted = Edit::Regroup {
            polygon: PolygonRef::of(&zone.id, self.sides.state),
            from: now.group().map(str::to_owned),
            to: to.map(str::to_owned),
        };
        if same_group(now.group(), was.group()) {
            return OnState::Applies(wanted);
        }
        let [drawn, kept] = [to, now.group()].map(|group| group.unwrap_or("no group"));
        let what = format!("The drawing puts {zone} in {drawn}, and the app in {kept}.");
        self.conflict_over(now, wanted, what)
    }

    fn merge_deletion(&self, polygon: &PolygonRef) -> OnState {
        let Some((was, now)) = self.sides.versions(&polygon.id) else {
            return OnState::AlreadyThere;
        };
        let wanted = Edit::Delete { polygon: polygon.clone() };
        if !changed_in(now, was, &polygon.id) {
            return OnState::Applies(wanted);
        }
        let title = self.sides.title(&polygon.id, self.sides.snapshot);
        self.conflict_over(
            now,
            wanted,
            format!("The drawing deletes {title}, and the app edited it."),
        )
    }

    fn conflict_over(&self, in_state: &Polygon, wanted: Edit, what: String) -> OnState {
        OnState::Conflict(Conflict { wanted, at: centre(&self.sides.state.ring(in_state)), what })
    }
}
