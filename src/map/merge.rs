//! The three-way merge of maps: what turned one map into another, done to a third.
//!
//! All three must give one thing one id. Each position, corner, name and group is merged on its
//! own, so a zone that was renamed on one side and had a corner split on the other gets both.
//! Where both sides have changed one value, the current map keeps its own.
//!
//! This finishes and undoes steps, where nobody can be asked. A drawing's edits go through
//! `plan::rebase` instead, which keeps each conflict as a change for the reviewer to settle.

use foldhash::HashSet;

use super::geometry::{ROUNDING, within};
use super::{Map, Point, PointId, Polygon, PolygonId, PolygonKind};

/// Something that both sides have changed, in different ways.
#[derive(Debug, PartialEq)]
pub(crate) enum Clash {
    Point(PointId),
    Polygon(PolygonId),
    /// The current map has deleted a point that an edited polygon needs. It is made again.
    NeededPoint(PointId),
}

pub(crate) struct Merged {
    pub map: Map,
    pub clashes: Vec<Clash>,
}

/// `current` with what `edited` has changed in `base`. A point that `edited` deletes stays if
/// something still uses it. If `current` has moved it, it stays with all that is on it.
pub(crate) fn merge(base: &Map, edited: &Map, current: &Map) -> Merged {
    let (spared, clashes) = Default::default();
    let mut merger = Merger { edited, current, spared, map: current.clone(), clashes };
    for (id, old) in base.points().filter(|(id, _)| edited.point(id).is_none()) {
        if current.point(id).is_some_and(|now| !within(now.position, old.position, ROUNDING)) {
            merger.spared.insert(id);
            merger.clashes.push(Clash::Point(id.clone()));
        }
    }
    for (id, new) in edited.points() {
        merger.point(id, base.point(id), new);
    }
    let deleted = base.listed_polygons().filter(|(id, _)| edited.listed_polygon(id).is_none());
    let mut changed = Vec::new();
    for (id, _) in edited.polygons().chain(deleted) {
        let (old, new) = (base.listed_polygon(id), edited.polygon(id));
        if old != new {
            merger.polygon(id, old, new);
            changed.push(id);
        }
    }
    let Merger { mut map, clashes, spared, .. } = merger;
    map.set_dangling_aside();
    map.follow_memberships(current, changed.into_iter());

    let in_use = map.points_in_use().into_iter().cloned().collect::<HashSet<_>>();
    let is_deleted = |id: &PointId| base.point(id).is_some() && edited.point(id).is_none();
    map.points.retain(|id, _| !is_deleted(id) || in_use.contains(id) || spared.contains(id));
    Merged { map, clashes }
}

struct Merger<'a> {
    edited: &'a Map,
    current: &'a Map,
    /// The points that `edited` deletes, and that `current` has moved.
    spared: HashSet<&'a PointId>,
    map: Map,
    clashes: Vec<Clash>,
}

impl Merger<'_> {
    /// Whether to take the edited side's value, for one that the two sides do not agree on.
    fn takes(&mut self, is_as_in_base: bool, clash: Clash) -> bool {
        if !is_as_in_base && self.clashes.last() != Some(&clash) {
            self.clashes.push(clash);
        }
        is_as_in_base
    }

    fn point(&mut self, id: &PointId, old: Option<&Point>, new: &Point) {
        let Some(old) = old else {
            self.make_point(id, new);
            return;
        };
        if within(old.position, new.position, ROUNDING) {
            return;
        }
        let Some(now) = self.map.position(id) else {
            self.clashes.push(Clash::Point(id.clone()));
            return;
        };
        if within(now, new.position, ROUNDING) {
            return;
        }
        if self.takes(within(now, old.position, ROUNDING), Clash::Point(id.clone())) {
            self.map.points[id].move_to(new.position);
        }
    }

    fn make_point(&mut self, id: &PointId, like: &Point) {
        let uncalibrated = || Point::new(like.position, like.name.clone());
        self.map.points.entry(id.clone()).or_insert_with(uncalibrated);
    }

    fn polygon(&mut self, id: &PolygonId, old: Option<&Polygon>, new: Option<&Polygon>) {
        let clash = || Clash::Polygon(id.clone());
        let now = self.map.listed_polygon(id).cloned();
        let merged = match (old, new, &now) {
            (_, None, None) | (None, None, _) => return,
            (Some(old), None, Some(now)) => {
                if !self.takes(self.is_untouched(id, old, now), clash()) {
                    return;
                }
                None
            }
            (_, Some(new), None) => {
                if !self.takes(old.is_none(), clash()) {
                    return;
                }
                Some(new.clone())
            }
            (_, Some(new), Some(now)) => Some(self.members(id, old, new, now)),
        };

        self.map.dangling.shift_remove(id);
        let Some(merged) = merged else {
            self.map.polygons.shift_remove(id);
            return;
        };
        for point in merged.points() {
            if now.as_ref().is_none_or(|now| !now.points.contains(point)) {
                self.join(id, point);
            }
        }
        self.map.polygons.insert(id.clone(), merged);
    }

    /// Whether to delete it would take nothing away that the current map has done to it.
    fn is_untouched(&self, id: &PolygonId, old: &Polygon, now: &Polygon) -> bool {
        let old_ring = old.laid_over(now.points());
        let has_old_labels =
            old.comparable_name(id) == now.comparable_name(id) && old.group() == now.group();
        (has_old_labels || id.kind == PolygonKind::Triangle)
            && old_ring.iter().zip(now.points()).all(|(old, now)| self.is_free(Some(old), now))
    }

    /// Whether a corner holds no work of the current map. One that has lost its point never does.
    fn is_free(&self, old: Option<&PointId>, now: &PointId) -> bool {
        self.current.point(now).is_none() || (old == Some(now) && !self.spared.contains(now))
    }

    /// With no `old`, both sides have added the polygon.
    fn members(
        &mut self,
        id: &PolygonId,
        old: Option<&Polygon>,
        new: &Polygon,
        now: &Polygon,
    ) -> Polygon {
        let mut merged = now.clone();
        let old_ring = old.map(|old| old.laid_over(now.points()));
        let new_ring = new.laid_over(old_ring.as_deref().unwrap_or(now.points()));
        for (slot, (corner, new)) in merged.points.iter_mut().zip(new_ring).enumerate() {
            let old = old_ring.as_ref().and_then(|ring| ring.get(slot));
            let is_edited = old != Some(&new) && *corner != new;
            if is_edited && self.takes(self.is_free(old, corner), Clash::Polygon(id.clone())) {
                *corner = new;
            }
        }
        let old_name = old.map(|old| old.comparable_name(id));
        let (new_name, name) = (new.comparable_name(id), now.comparable_name(id));
        if self.takes_member(id, old_name.as_ref(), &new_name, &name) {
            merged.name = new.given_name(id).map(str::to_owned).into();
        }
        if self.takes_member(id, old.map(Polygon::group).as_ref(), &new.group(), &now.group()) {
            merged.group = new.group.clone();
        }
        merged
    }

    fn takes_member<T: PartialEq>(
        &mut self,
        polygon: &PolygonId,
        old: Option<&T>,
        new: &T,
        now: &T,
    ) -> bool {
        if old == Some(new) || now == new {
            return false;
        }
        self.takes(old == Some(now), Clash::Polygon(polygon.clone()))
    }

    /// Makes a point fit to be a new corner of the polygon.
    fn join(&mut self, polygon: &PolygonId, point: &PointId) {
        if self.map.point(point).is_none()
            && let Some(like) = self.edited.point(point)
        {
            self.clashes.push(Clash::NeededPoint(point.clone()));
            self.make_point(point, like);
        }
        if let Some(point) = self.map.points.get_mut(point) {
            point.gain_role(polygon.kind, self.map.origin.spelling);
        }
    }
}
