//! Carries each edit over to the state.

use foldhash::HashMap;
use kurbo::Point;

use super::rings::Rings;
use super::{Conflict, Fate, Prefer, Sides, changed_in, is_called, name};
use crate::map::code_id::{comparable, same_group};
use crate::map::geometry::{ROUNDING, Ring, centre, format_position, within};
use crate::map::{Distance, PointId, Polygon, PolygonId, PolygonKind, Table};
use crate::plan::outcome::users;
use crate::plan::{Addition, Departure, Edit, PointRef, PolygonRef};

pub(super) struct Carrier<'a> {
    sides: &'a Sides<'a>,
    rings: &'a Rings<'a>,
    prefer: Option<Prefer>,
    /// The state's polygons on each point that is dragged.
    users: Table<PointId, Vec<&'a PolygonId>>,
    /// The polygons that the state has gained, under whatever key.
    gained: HashMap<Likeness<'a>, &'a PolygonId>,
}

impl<'a> Carrier<'a> {
    pub fn new(
        sides: &'a Sides<'a>,
        rings: &'a Rings<'a>,
        edits: &'a [Edit],
        prefer: Option<Prefer>,
    ) -> Self {
        let gained = sides.state.polygons().filter(|(id, _)| sides.snapshot.polygon(id).is_none());
        Self {
            sides,
            rings,
            prefer,
            users: users(sides.state, edits.iter().filter_map(|edit| Some(&edit.point()?.id))),
            gained: gained
                .map(|(id, polygon)| (likeness(id, name(polygon, id), polygon.points()), id))
                .collect(),
        }
    }

    pub fn carry(&self, edit: &Edit) -> Fate {
        match edit {
            Edit::Move { point, from, to, .. } => self.carry_move(&point.id, *from, *to),
            Edit::Split(departure) | Edit::Attach(departure) => self.carry_departure(departure),
            Edit::Add(added) => self.carry_addition(added),
            Edit::Reshape { .. } => Fate::Applies(edit.clone()),
            Edit::Rename { polygon, to } => {
                self.on_polygon(polygon, Fate::Superseded, |id, was, now| {
                    let clash = (!is_called(now, id, name(was, id))).then(|| {
                        format!("renames {polygon} to {to}, and the state to {}", name(now, id))
                    });
                    let renamed = Edit::Rename {
                        polygon: PolygonRef::of(id, self.sides.state),
                        to: to.clone(),
                    };
                    (!is_called(now, id, to)).then_some((renamed, clash))
                })
            }
            Edit::Regroup { polygon, to, .. } => {
                self.on_polygon(polygon, Fate::Superseded, |id, was, now| {
                    let [drawn, kept] =
                        [to.as_deref(), now.group()].map(|group| group.unwrap_or("no group"));
                    let clash = (!same_group(now.group(), was.group()))
                        .then(|| format!("puts {polygon} in {drawn}, and the state in {kept}"));
                    let (polygon, from) =
                        (PolygonRef::of(id, self.sides.state), now.group().map(str::to_owned));
                    (!same_group(now.group(), to.as_deref()))
                        .then(|| (Edit::Regroup { polygon, from, to: to.clone() }, clash))
                })
            }
            Edit::Delete { polygon } => {
                self.on_polygon(polygon, Fate::AlreadyThere, |id, was, now| {
                    Some((
                        edit.clone(),
                        changed_in(now, was, id)
                            .then(|| format!("deletes {polygon}, and the state edited it")),
                    ))
                })
            }
        }
    }

    fn carry_move(&self, id: &PointId, from: Point, to: Point) -> Fate {
        if self.sides.has_arrived(id, to) {
            return Fate::AlreadyThere;
        }
        // With no polygon left on the point, a move would only cost its calibration.
        let is_abandoned = self.users[id].is_empty() && self.prefer == Some(Prefer::State);
        let Some(now) =
            self.sides.state.point(id).filter(|_| !is_abandoned).map(|point| point.position)
        else {
            return Fate::Superseded;
        };
        let point = PointRef::of(id, self.sides.state);
        let apart = Distance::measured(now.distance(to), self.sides.tolerances.scale);
        let what = format!(
            "{point} moves to {} in the drawing, and to {} in the state, {apart} away.",
            format_position(to),
            format_position(now)
        );
        let wanted = Edit::moving(point, now, to);
        if within(now, from, ROUNDING) {
            Fate::Applies(wanted)
        } else {
            Fate::Conflict(Conflict { wanted, at: to, what })
        }
    }

    fn carry_departure(&self, departure: &Departure) -> Fate {
        let mut left = departure.clone();
        left.polygons
            .retain(|polygon| self.rings.pending.contains(&(&polygon.id, &departure.point.id)));
        if let (Some(now), false) =
            (self.sides.state.point(&left.point.id), left.polygons.is_empty())
        {
            Fate::Applies(Edit::Split(Departure { from: now.position, ..left }))
        } else if departure
            .polygons
            .iter()
            .any(|polygon| self.rings.contested.contains(&polygon.id))
        {
            Fate::Superseded
        } else {
            Fate::AlreadyThere
        }
    }

    fn carry_addition(&self, added: &Addition) -> Fate {
        let Addition { polygon, corners, .. } = added;
        let points = sorted(corners.iter().map(|corner| &corner.point.id));
        let at = centre(&corners.iter().map(|corner| corner.position).collect::<Ring>());
        let conflict = |wanted, what| Fate::Conflict(Conflict { wanted, at, what });
        let twin = self
            .gained
            .get(&likeness(&polygon.id, polygon.label(), points.iter().copied()))
            .copied();
        let id = twin.unwrap_or(&polygon.id);
        match (self.sides.state.polygon(id), self.sides.lost_point(corners)) {
            (Some(now), _) if sorted(now.points()) == points => {
                if same_group(now.group(), added.group.as_deref()) {
                    return Fate::AlreadyThere;
                }
                let (from, to) = (now.group().map(str::to_owned), added.group.clone());
                conflict(
                    Edit::Regroup { polygon: PolygonRef::of(id, self.sides.state), from, to },
                    format!("The drawing and the state both add {polygon}, in different groups."),
                )
            }
            (Some(_), _) => conflict(
                Edit::Reshape { polygon: polygon.clone(), corners: corners.clone() },
                format!("The drawing and the state both add {polygon}, with different corners."),
            ),
            (None, Some(lost)) => conflict(
                Edit::Add(added.clone()),
                format!("The new {polygon} uses {lost}, which the state deleted."),
            ),
            (None, None) => Fate::Applies(Edit::Add(added.clone())),
        }
    }

    /// `compare` gets the polygon as it was and as the state has it. It gives the edit that is
    /// left, if any, and how the state clashes with it, if it does.
    fn on_polygon(
        &self,
        polygon: &PolygonRef,
        if_deleted: Fate,
        compare: impl FnOnce(&PolygonId, &Polygon, &Polygon) -> Option<(Edit, Option<String>)>,
    ) -> Fate {
        let Sides { snapshot, state, .. } = self.sides;
        let Some((was, now)) = snapshot.polygon(&polygon.id).zip(state.polygon(&polygon.id)) else {
            return if_deleted;
        };
        match compare(&polygon.id, was, now) {
            None => Fate::AlreadyThere,
            Some((edit, None)) => Fate::Applies(edit),
            Some((wanted, Some(clash))) => Fate::Conflict(Conflict {
                wanted,
                at: centre(&state.ring(now)),
                what: format!("The drawing {clash}."),
            }),
        }
    }
}

/// What makes two new polygons the same: their points and, since zones may overlap, a zone's name.
type Likeness<'a> = (Vec<&'a PointId>, Option<String>);

fn likeness<'a>(
    id: &PolygonId,
    name: &str,
    points: impl IntoIterator<Item = &'a PointId>,
) -> Likeness<'a> {
    (sorted(points), (id.kind == PolygonKind::Zone).then(|| comparable(name)))
}

fn sorted<'a>(points: impl IntoIterator<Item = &'a PointId>) -> Vec<&'a PointId> {
    let mut points: Vec<_> = points.into_iter().collect();
    points.sort_unstable();
    points
}
