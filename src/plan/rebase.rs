//! The three-way merge: edits made on the snapshot, carried over to a state that has moved on.

use foldhash::{HashMap, HashSet};
use kurbo::Point;

use super::outcome::{same_points, users};
use super::{Addition, Code, Corner, Draft, Edit, Notice, Outcome, PointRef, PolygonRef, Tolerances};
use crate::base::finding::Level;
use crate::base::words::{agree, count};
use crate::map::geometry::{JITTER, ROUNDING, centre, pairings, spell, within};
use crate::map::spatial::Nearby;
use crate::map::{Distance, Map, PointId, Polygon, PolygonId, PolygonKind, Table};

/// Who wins where the drawing and the state changed one thing differently.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Prefer {
    /// The edited SVG.
    Drawing,
    /// The app's data.
    State,
}

/// Whether the state gave a polygon other corners, another name or another group.
pub(crate) fn changed_in(state: &Polygon, snapshot: &Polygon, id: &PolygonId) -> bool {
    !same_points(state.points(), snapshot.points())
        || name(state, id) != name(snapshot, id)
        || state.group() != snapshot.group()
}

/// Older manifests have a triangle's display name only as its key.
fn name<'a>(polygon: &'a Polygon, id: &'a PolygonId) -> &'a str {
    polygon.name().unwrap_or(id.key())
}

/// The edits that are left to make on the state, and notices about the rest.
pub(crate) fn rebase(
    mut edits: Vec<Edit>,
    snapshot: &Map,
    state: &Map,
    prefer: Option<Prefer>,
    tolerances: Tolerances,
) -> (Vec<Draft>, Vec<Notice>) {
    adopt_points(&mut edits, snapshot, state, tolerances.snap);
    let mut merge = Merge {
        snapshot,
        state,
        drawn: Outcome::of(&edits, snapshot),
        prefer,
        tolerances,
        pending: HashSet::default(),
        contested: HashSet::default(),
        drafts: Vec::new(),
        notices: Vec::new(),
    };
    merge.polygons(&edits);
    let state_triangles: HashSet<_> = (state.of_kind(PolygonKind::Triangle))
        .filter(|(id, _)| snapshot.polygon(id).is_none())
        .map(|(_, triangle)| sorted(triangle.points().iter()))
        .collect();
    let users = users(state, edits.iter().filter_map(|edit| Some(&edit.point()?.id)));
    let done = edits.iter().filter(|edit| merge.edit(edit, &state_triangles, &users) == Fate::AlreadyThere).count();
    if done > 0 {
        let message =
            format!("{} of the drawing {} in the state already.", count(done, "change"), agree(done, "is", "are"));
        merge.notices.push(Notice::info(Code::AlreadyInState, message));
    }
    (merge.drafts, merge.notices)
}

fn sorted<'a>(points: impl Iterator<Item = &'a PointId>) -> Vec<&'a PointId> {
    let mut points: Vec<_> = points.collect();
    points.sort_unstable();
    points
}

/// Where the state has gained a point at the place of a new one, takes that point instead.
fn adopt_points(edits: &mut [Edit], snapshot: &Map, state: &Map, snap: f64) {
    let own: HashSet<PointId> = edits.iter().flat_map(Edit::corners).map(|corner| corner.point.id.clone()).collect();
    let gained = state.points().filter(|(id, _)| snapshot.point(id).is_none() && !own.contains(id));
    let gained = Nearby::new(gained.map(|(id, point)| (point.position, id)));
    let (mut adopted, mut taken) = (HashMap::default(), HashSet::default());
    for edit in edits {
        let reach = if edit.point().is_some() { JITTER } else { snap };
        for corner in edit.corners_mut() {
            let id = &corner.point.id;
            if snapshot.point(id).is_none() && state.point(id).is_none() {
                let nearest =
                    || gained.items(corner.position, reach).map(|(_, id)| *id).next().filter(|id| taken.insert(*id));
                if let Some(other) = *adopted.entry(id.clone()).or_insert_with(nearest) {
                    corner.point = PointRef::of(other, state);
                }
            }
        }
    }
}

#[derive(Clone, Copy, Eq, PartialEq)]
enum Fate {
    AlreadyThere,
    Handled,
}

struct Merge<'a> {
    snapshot: &'a Map,
    state: &'a Map,
    drawn: Outcome<'a>,
    prefer: Option<Prefer>,
    tolerances: Tolerances,
    /// The polygons that have yet to leave a point.
    pending: HashSet<(&'a PolygonId, &'a PointId)>,
    /// The polygons whose corners are in conflict. Their own edits give way to one that settles it.
    contested: HashSet<&'a PolygonId>,
    drafts: Vec<Draft>,
    notices: Vec<Notice>,
}

impl<'a> Merge<'a> {
    /// Compares each polygon that the drawing edited with what the state made of it.
    fn polygons(&mut self, edits: &'a [Edit]) {
        let open_moves = edits.iter().filter_map(|edit| match edit {
            Edit::Move { point, to, .. } if !self.has_arrived(&point.id, *to) => Some(&point.id),
            _ => None,
        });
        let mut edited: Table<&PolygonId, Vec<&Edit>> = Table::default();
        for (point, users) in users(self.snapshot, open_moves.collect::<Vec<_>>()) {
            let has_left = |id: &&PolygonId| self.state.polygon(id).is_none_or(|now| !now.points.contains(&point));
            edited.extend(users.into_iter().filter(has_left).map(|id| (id, Vec::new())));
        }
        for edit in edits.iter().filter(|edit| !matches!(edit, Edit::Add(_) | Edit::Move { .. })) {
            edit.polygons().iter().for_each(|polygon| edited.entry(&polygon.id).or_default().push(edit));
        }
        for (id, own) in edited {
            let (Some(was), Some(drawn)) = (self.snapshot.polygon(id), self.drawn.points(id)) else { continue };
            let polygon = PolygonRef::of(id, self.snapshot);
            let corners: Vec<_> = drawn.iter().filter_map(|point| self.corner(point)).collect();
            let is_relabelled_only = !own.is_empty() && own.iter().all(|edit| edit.point().is_none());
            let (edit, fate) = match self.state.polygon(id) {
                None => {
                    (Edit::Add(restored(was, polygon.clone(), corners, &own, self.snapshot.location())), "deleted it")
                }
                Some(now) => match (self.lost_point(&corners), self.corners_to_change(was, drawn, now)) {
                    (None, Some(left)) => {
                        self.pending.extend(left.into_iter().map(|point| (id, point)));
                        continue;
                    }
                    _ if is_relabelled_only
                        && !drawn
                            .iter()
                            .any(|point| self.drawn.positions.contains_key(point) && !now.points.contains(point)) =>
                    {
                        continue;
                    }
                    (Some(_), Some(_)) => {
                        (Edit::Reshape { polygon: polygon.clone(), corners }, "deleted a point that it needs")
                    }
                    _ => (Edit::Reshape { polygon: polygon.clone(), corners }, "gave it other corners"),
                },
            };
            self.contested.insert(id);
            self.conflict(
                edit,
                centre(&self.snapshot.ring(was)),
                format!("The drawing edits {polygon}, and the state {fate}."),
            );
        }
    }

    /// The points that a polygon has yet to leave, or `None` if the state rewired it differently.
    fn corners_to_change(&self, was: &'a Polygon, drawn: &[PointId], now: &Polygon) -> Option<Vec<&'a PointId>> {
        pairings(now.points.len()).find_map(|pairing| {
            let mut left = Vec::new();
            for (slot, (was, drawn)) in was.points.iter().zip(drawn).enumerate() {
                let now = now.points.get(pairing.partner(slot))?;
                let is_edited = was != drawn || self.drawn.positions.contains_key(was);
                if now == drawn || (is_edited && self.drawn.position(drawn).is_some_and(|to| self.has_arrived(now, to)))
                {
                    continue;
                }
                (now == was).then(|| left.push(was))?;
            }
            Some(left)
        })
    }

    /// Whether the state put the point at the same place as `to`, by moving it or by making it.
    fn has_arrived(&self, id: &PointId, to: Point) -> bool {
        let Some(now) = self.state.point(id).map(|point| point.position) else { return false };
        let has_moved = self.snapshot.point(id).is_none_or(|was| !within(was.position, now, ROUNDING));
        has_moved && within(now, to, self.tolerances.snap)
    }

    fn edit(
        &mut self,
        edit: &Edit,
        state_triangles: &HashSet<Vec<&PointId>>,
        users: &Table<PointId, Vec<&PolygonId>>,
    ) -> Fate {
        let polygon = edit.polygons().first();
        let sides = polygon
            .and_then(|polygon| Some((polygon, self.snapshot.polygon(&polygon.id)?, self.state.polygon(&polygon.id)?)));
        let (edit, conflict) = match (edit, sides) {
            (Edit::Move { point, to, .. }, _) if self.has_arrived(&point.id, *to) => return Fate::AlreadyThere,
            (Edit::Move { point, from, to, .. }, _) => {
                // With no polygon left on the point, a move would only cost its calibration.
                let is_used = !users[&point.id].is_empty() || self.prefer != Some(Prefer::State);
                let Some(now) = self.state.point(&point.id).map(|point| point.position).filter(|_| is_used) else {
                    return Fate::Handled;
                };
                let point = PointRef::of(&point.id, self.state);
                let conflict = (!within(now, *from, ROUNDING)).then(|| {
                    let apart = Distance::measured(now.distance(*to), self.tolerances.scale);
                    format!(
                        "{point} moves to {} in the drawing, and to {} in the state, {apart} away.",
                        spell(*to),
                        spell(now)
                    )
                });
                (
                    Edit::Move { point, from: now, to: *to, polygons: Vec::new(), calibration: None },
                    conflict.map(|message| (*to, message)),
                )
            }
            (Edit::Split(departure) | Edit::Attach(departure), _) => {
                let mut left = departure.clone();
                left.polygons.retain(|polygon| self.pending.contains(&(&polygon.id, &departure.point.id)));
                if left.polygons.is_empty() {
                    let is_contested = departure.polygons.iter().any(|polygon| self.contested.contains(&polygon.id));
                    return if is_contested { Fate::Handled } else { Fate::AlreadyThere };
                }
                left.from = self.state.point(&left.point.id).map_or(left.from, |point| point.position);
                (Edit::Split(left), None)
            }
            (Edit::Add(added), _) => {
                let points = sorted(added.corners.iter().map(|corner| &corner.point.id));
                let at = centre(&added.corners.iter().map(|corner| corner.position).collect::<Vec<_>>());
                match (self.state.polygon(&added.polygon.id), self.lost_point(&added.corners)) {
                    (Some(now), _) if sorted(now.points.iter()) == points => return Fate::AlreadyThere,
                    (Some(_), _) => {
                        let message =
                            format!("The drawing and the state both add {}, with different corners.", added.polygon);
                        (
                            Edit::Reshape { polygon: added.polygon.clone(), corners: added.corners.clone() },
                            Some((at, message)),
                        )
                    }
                    _ if state_triangles.contains(&points) => return Fate::AlreadyThere,
                    (_, lost) => {
                        let message =
                            |point| format!("The new {} uses {point}, which the state deleted.", added.polygon);
                        (edit.clone(), lost.map(|point| (at, message(point))))
                    }
                }
            }
            (Edit::Delete { .. }, None) => return Fate::AlreadyThere,
            (_, None) | (Edit::Reshape { .. }, _) => return Fate::Handled,
            (_, Some((polygon, was, now))) => {
                let (id, at) = (&polygon.id, centre(&self.state.ring(now)));
                let current = PolygonRef::of(id, self.state);
                let (edit, clash) = match edit {
                    Edit::Rename { to, .. } if name(now, id) == to => return Fate::AlreadyThere,
                    Edit::Regroup { to, .. } if now.group() == to.as_deref() => return Fate::AlreadyThere,
                    Edit::Rename { to, .. } => (
                        Edit::Rename { polygon: current, to: to.clone() },
                        (name(now, id) != name(was, id))
                            .then(|| format!("renames {polygon} to {to}, and the state to {}", name(now, id))),
                    ),
                    Edit::Regroup { to, .. } => (
                        Edit::Regroup { polygon: current, from: now.group().map(str::to_owned), to: to.clone() },
                        (now.group() != was.group()).then(|| {
                            let [drawn, kept] = [to.as_deref(), now.group()].map(|group| group.unwrap_or("no group"));
                            format!("puts {polygon} in {drawn}, and the state in {kept}")
                        }),
                    ),
                    _ => (
                        edit.clone(),
                        changed_in(now, was, id).then(|| format!("deletes {polygon}, and the state edited it")),
                    ),
                };
                (edit, clash.map(|clash| (at, format!("The drawing {clash}."))))
            }
        };
        match conflict {
            Some((at, message)) => self.conflict(edit, at, message),
            None => self.drafts.push(edit.into()),
        }
        Fate::Handled
    }

    /// `edit` is what the drawing wants. Unsettled, it stays in the plan, where it can be skipped.
    fn conflict(&mut self, edit: Edit, at: Point, what: String) {
        let (level, verdict) = match self.prefer {
            None => (Level::Error, "This conflict needs --prefer drawing or --prefer state."),
            Some(Prefer::Drawing) => (Level::Info, "The drawing wins."),
            Some(Prefer::State) => (Level::Info, "The state wins."),
        };
        let notice = Notice::new(level, Code::Conflict, format!("{what} {verdict}")).at(at);
        match self.prefer {
            Some(Prefer::State) => self.notices.push(notice),
            _ => self.drafts.push(Draft { edit, conflict: Some(notice) }),
        }
    }

    fn corner(&self, id: &PointId) -> Option<Corner> {
        let position = self.drawn.position(id).or_else(|| Some(self.state.point(id)?.position))?;
        Some(Corner { point: PointRef::of(id, self.snapshot), position, new: false })
    }

    /// A corner that the snapshot had and the state deleted.
    fn lost_point<'c>(&self, corners: &'c [Corner]) -> Option<&'c PointRef> {
        corners
            .iter()
            .map(|corner| &corner.point)
            .find(|point| self.snapshot.point(&point.id).is_some() && self.state.point(&point.id).is_none())
    }
}

/// A polygon that the state deleted, as the drawing has it.
fn restored(was: &Polygon, polygon: PolygonRef, corners: Vec<Corner>, edits: &[&Edit], location: &str) -> Addition {
    let [uuid, group] = [was.uuid(), was.group()].map(|text| text.map(str::to_owned));
    let uuid = uuid.or_else(|| (polygon.id.kind == PolygonKind::Triangle).then(|| polygon.id.stand_in_uuid(location)));
    let mut added = Addition {
        polygon,
        uuid,
        group,
        is_new_group: false,
        shared_new_points: 0,
        corners,
        copy_of: None,
        snapped_pixels: 0.0,
    };
    for edit in edits {
        match edit {
            Edit::Rename { to, .. } => added.polygon.name = Some(to.clone()),
            Edit::Regroup { to, .. } => added.group.clone_from(to),
            _ => {}
        }
    }
    added
}
