//! Where a job stands: the maps before and after its steps, beside what the app has now.
//!
//! ```text
//! before ── the steps ──► after
//!                           ┆  slips, harm, other work
//!                          now
//! ```
//!
//! To finish is to carry `before → after` over to `now`, and to undo is to carry `after → before`.
//! Whatever then still differs between `after` and the finished map was not planned.

use foldhash::HashSet;

use super::importer::{MERGE_DISTANCE, zone_key};
use super::record::Record;
use super::{Action, StepsFile, slots};
use crate::base::text::composed;
use crate::map::code_id::same_name;
use crate::map::merge::{Clash, Merged, merge};
use crate::map::spatial::Nearby;
use crate::map::{Map, NewIds, PointId, PolygonId, PolygonKind, Table};

pub(super) struct Standing<'a> {
    pub now: &'a Map,
    /// With the ids that `now` has, and without what `now` cannot show.
    pub before: Map,
    /// Likewise.
    pub after: Map,
    /// Each point that a slip has left on top of one of `after`, with that one.
    pub strays: Table<PointId, PointId>,
    /// The strays that the steps put there on purpose, and that nothing uses. They do no harm.
    pub spares: HashSet<PointId>,
    /// Each point that the steps were to leave alone, and that has given way to another.
    pub replaced: Vec<PointId>,
    /// The points that the importer has merged into others, as was announced.
    pub merged_away: Vec<PointId>,
    /// The keys that polygons have now, where those are not the recorded ones.
    pub keys: NewIds<PolygonId>,
    /// The kinds of polygon that `now` was exported without.
    pub absent_layers: Vec<PolygonKind>,
    /// How many triangles an export leaves out because another has their name.
    pub hidden_namesakes: usize,
    /// `now`, with each stray joined to its point.
    pub tidied: Map,
    /// The zones that the steps delete, if only to make them again.
    deleted_by_hand: HashSet<PolygonId>,
    renamed_by_hand: HashSet<PolygonId>,
}

impl<'a> Standing<'a> {
    pub fn new(steps: &StepsFile, record: &Record, now: &'a Map) -> Self {
        let known = union(&record.before, &record.after);
        let mut point_ids = known.point_ids_in(now);
        let merged_away = follow_merges(&record.merges, now, &mut point_ids);
        let replaced = replaced(record, &point_ids);

        let known = known.with_point_ids(&point_ids);
        let after = record.after.with_point_ids(&point_ids);
        let strays = strays(now, &known, &after);
        let tidied = now.with_point_ids(&strays.clone().into_iter().collect());
        let displaced = slots::made_points_in(&tidied, &record.before, &after, &known);
        let after = after.with_point_ids(&displaced);
        let keys = known.with_point_ids(&displaced).polygon_ids_in(&tidied);
        let mut standing = Self {
            now,
            before: record.before.with_point_ids(&point_ids).with_polygon_ids(&keys),
            after: after.with_polygon_ids(&keys),
            spares: spares(&strays, record, now),
            strays,
            replaced,
            merged_away,
            keys,
            absent_layers: Vec::new(),
            hidden_namesakes: 0,
            tidied,
            deleted_by_hand: HashSet::default(),
            renamed_by_hand: HashSet::default(),
        };
        for step in &steps.steps {
            let (zones, key) = match step.action() {
                Action::DeleteZone { key } => (&mut standing.deleted_by_hand, key),
                Action::RenameZone { key, .. } => (&mut standing.renamed_by_hand, key),
                _ => continue,
            };
            zones.insert(PolygonId::new(PolygonKind::Zone, key));
        }
        standing.forget_absent_layers();
        standing.forget_hidden_namesakes();
        standing
    }

    /// `now`, with all that the steps were to do. What has been changed since stays, but a polygon
    /// that is gone is made again.
    pub fn finished(&self) -> Merged {
        let mut before = self.before.clone();
        before.polygons.retain(|id, _| !self.is_to_make_again(id));
        merge(&before, &self.after, &self.with_planned_names())
    }

    /// The polygons that the steps were to change, and that something else has deleted.
    pub fn vanished(&self) -> impl Iterator<Item = &PolygonId> {
        let old = self.before.polygons.keys();
        old.filter(|id| self.is_to_make_again(id) && !self.deleted_by_hand.contains(id))
    }

    fn is_to_make_again(&self, id: &PolygonId) -> bool {
        self.tidied.listed_polygon(id).is_none()
            && self.after.polygon(id).is_some_and(|new| self.before.polygon(id) != Some(new))
    }

    /// `now`, without what the steps did. What has been changed again since stays.
    pub fn undone(&self) -> Merged {
        // A zone that was deleted to be made again, and never was, is not the user's deletion.
        let mut after = self.after.clone();
        after.polygons.retain(|id, _| {
            !self.deleted_by_hand.contains(id) || self.tidied.listed_polygon(id).is_some()
        });
        let current = self.with_planned_names();
        let mut undone = merge(&after, &self.before, &current);
        // A zone that stays must not be joined by the one that it was made again from.
        let mut heirs = NewIds::default();
        for clash in &undone.clashes {
            if let Clash::Polygon(id) = clash {
                heirs.extend(self.forerunner(id).map(|old| (old.clone(), id.clone())));
            }
        }
        if !heirs.is_empty() {
            undone = merge(&after, &self.before.clone().with_polygon_ids(&heirs), &current);
        }
        // A point that the steps made stays if someone has calibrated it.
        undone.map.add_points(self.tidied.points().filter(|(_, point)| point.holds_field_work()));
        undone
    }

    /// The key that a zone had, if the steps deleted it and made it again under this one.
    fn forerunner(&self, id: &PolygonId) -> Option<&PolygonId> {
        let new = self.after.polygon(id)?;
        if self.before.listed_polygon(id).is_some() {
            return None;
        }
        for (old_id, old) in self.before.of_kind(PolygonKind::Zone) {
            let is_gone =
                self.after.polygon(old_id).or(self.tidied.listed_polygon(old_id)).is_none();
            if is_gone && (old.has_ring_of(new) || old.label(old_id) == new.label(id)) {
                return Some(old_id);
            }
        }
        None
    }

    /// `tidied`. A zone that still waits for its renaming by hand has the name that it was imported
    /// under, or a mistyped one. That is nobody's work, and so it gets the planned one.
    fn with_planned_names(&self) -> Map {
        let mut map = self.tidied.clone();
        for id in &self.renamed_by_hand {
            if let Some(zone) = map.polygons.get_mut(id).or(map.dangling.get_mut(id))
                && let Some(planned) = self.after.polygon(id)
                && (zone_key(zone.label(id)) == id.key()
                    || is_a_typo(zone.label(id), planned.label(id)))
            {
                zone.name = planned.name.clone();
            }
        }
        map
    }

    /// The zone's name and the planned one, if the first is taken for a mistyping of the second.
    pub fn mistyped(&self, id: &PolygonId) -> Option<(&str, &str)> {
        let id = self.renamed_by_hand.get(id)?;
        let label = |map| Some(Map::polygon(map, id)?.label(id));
        let (typed, meant) = label(&self.tidied).zip(label(&self.after))?;
        let is_mistyped = is_a_typo(typed, meant)
            && composed(typed) != composed(meant)
            && Some(typed) != label(&self.before);
        is_mistyped.then_some((typed, meant))
    }

    /// Whether a step has this name typed in by hand. A typo counts while the step's own zone lacks
    /// its name: “Hall B” is no slip once “Hall A” has arrived.
    pub fn is_typed_by_hand(&self, name: &str) -> bool {
        self.renamed_by_hand.iter().any(|id| {
            let name_in = |map| Map::polygon(map, id)?.name();
            let Some(planned) = name_in(&self.after) else { return false };
            let has_arrived = name_in(&self.tidied).is_some_and(|now| same_name(now, planned));
            same_name(planned, name) || (!has_arrived && is_a_typo(name, planned))
        })
    }

    /// An export that was made with a switch off lacks even the polygons that nothing touched.
    fn forget_absent_layers(&mut self) {
        for kind in PolygonKind::ALL {
            let stays_throughout = |id: &PolygonId| {
                self.before.polygon(id).is_some() && !self.deleted_by_hand.contains(id)
            };
            if self.now.listed_of_kind(kind).next().is_none()
                && self.after.of_kind(kind).any(|(id, _)| stays_throughout(id))
            {
                self.absent_layers.push(kind);
                self.forget(|id| id.kind() == kind);
            }
        }
    }

    /// The app keys a triangle by its name, so of namesakes only one is in an export.
    fn forget_hidden_namesakes(&mut self) {
        if self.now.is_from_backup() {
            return;
        }
        let triangles = self.now.listed_of_kind(PolygonKind::Triangle);
        let names: HashSet<_> = triangles.filter_map(|(_, triangle)| triangle.name()).collect();
        let mut hidden = HashSet::default();
        for (id, triangle) in self.after.of_kind(PolygonKind::Triangle) {
            if self.now.listed_polygon(id).is_none()
                && self.before.polygon(id).is_some()
                && triangle.name().is_some_and(|name| names.contains(name))
            {
                hidden.insert(id.clone());
            }
        }
        self.hidden_namesakes = hidden.len();
        self.forget(|id| hidden.contains(id));
    }

    fn forget(&mut self, is_unseen: impl Fn(&PolygonId) -> bool) {
        self.before.remove_polygons(&is_unseen);
        self.after.remove_polygons(&is_unseen);
    }
}

/// Whether a letter or two are wrong, and most are right. A phone changes the case by itself.
/// Rooms are renumbered on purpose, so one that differs only in its digits is another name.
fn is_a_typo(typed: &str, meant: &str) -> bool {
    const MAX_WRONG_LETTERS: usize = 2;
    let [typed, meant] = [typed, meant].map(|name| composed(name.trim()).to_lowercase());
    let length = meant.chars().count();
    let allowed = MAX_WRONG_LETTERS.min(length / 3);
    let without_digits = |name: &str| name.replace(char::is_numeric, "");
    let is_renumbered = typed != meant && without_digits(&typed) == without_digits(&meant);
    typed.chars().count().abs_diff(length) <= allowed
        && !is_renumbered
        && strsim::osa_distance(&typed, &meant) <= allowed
}

/// `after`, and what only `before` has.
fn union(before: &Map, after: &Map) -> Map {
    let mut all = after.clone();
    all.add_points(before.points());
    for (id, polygon) in before.listed_polygons() {
        if after.listed_polygon(id).is_none() {
            all.polygons.insert(id.clone(), polygon.clone());
        }
    }
    all
}

/// Has each point of an announced merge that is gone stand for one that is left. Gives the former.
fn follow_merges(merges: &[Vec<PointId>], now: &Map, ids: &mut NewIds<PointId>) -> Vec<PointId> {
    let mut merged_away = Vec::new();
    for merge in merges {
        let id_now = |id: &PointId| ids.get(id).unwrap_or(id).clone();
        let (left, gone): (Vec<_>, Vec<_>) =
            merge.iter().partition(|id| now.point(&id_now(id)).is_some());
        let Some(survivor) = left.first().map(|id| id_now(id)) else { continue };
        for id in gone {
            ids.insert(id.clone(), survivor.clone());
            merged_away.push(id.clone());
        }
    }
    merged_away
}

/// The ids that old points go by now, where no announced merge accounts for that.
fn replaced(record: &Record, ids: &NewIds<PointId>) -> Vec<PointId> {
    let mut replaced = Vec::new();
    for (old, new) in ids {
        if record.keeps(old) && !record.merges.iter().any(|merge| merge.contains(old)) {
            replaced.push(new.clone());
        }
    }
    replaced.sort_unstable();
    replaced
}

fn strays(now: &Map, known: &Map, after: &Map) -> Table<PointId, PointId> {
    let mut unknown = now.points().filter(|(id, _)| known.point(id).is_none()).peekable();
    let mut strays = Table::default();
    if unknown.peek().is_none() {
        return strays;
    }
    let expected = Nearby::new(after.points().map(|(id, point)| (point.position, id)));
    for (id, point) in unknown {
        let mut near = expected.items(point.position, MERGE_DISTANCE);
        if let Some((_, twin)) = near.find(|(_, twin)| now.point(twin).is_some()) {
            strays.insert(id.clone(), (*twin).clone());
        }
    }
    strays
}

fn spares(strays: &Table<PointId, PointId>, record: &Record, now: &Map) -> HashSet<PointId> {
    let (hosts, in_use) = (HashSet::from_iter(&record.hosts), now.points_in_use());
    let spares = strays.iter().filter(|(id, twin)| hosts.contains(twin) && !in_use.contains(id));
    spares.map(|(id, _)| id.clone()).collect()
}
