//! The plans that follow a delivery: the rest of its job, and the way back.

use foldhash::HashSet;
use indexmap::IndexSet;

use super::importer::screens;
use super::record::{KeptCalibration, Record};
use super::standing::Standing;
use super::verify::{FROM_BEFORE_THE_STEPS, export_lacks};
use super::{Action, SideEffectCode, StepsFile};
use crate::base::error::{Error, Result};
use crate::base::words::{agree, count, short_list};
use crate::map::geometry::centre;
use crate::map::merge::{Clash, Merged};
use crate::map::{Map, PolygonKind};
use crate::plan::{Code, Edit, Notice, Op, Plan, PointRef, PolygonRef, Purpose};

/// What the delivery of such a plan needs to know of the one before it.
#[derive(Debug)]
pub(crate) struct Sequel {
    /// Calibration to put back, if the way through Replace is taken. `None` if none was kept.
    pub(super) calibration: Option<Vec<KeptCalibration>>,
    /// The map from before the whole job, for the list of points to calibrate.
    pub(super) calibrated: Option<Map>,
    /// What no steps can take back, in sentences.
    pub(super) irreversible: Vec<String>,
    /// Whether to have the zones' members counted anew, even if nothing else calls for that.
    pub(super) recounts: bool,
}

impl Sequel {
    /// What becomes of the calibration that the earlier steps cleared, and what cannot return.
    /// `plan` is what is delivered, and leaves `after`.
    pub(super) fn side_effects(
        &self,
        plan: &Plan,
        after: &Map,
        returned: &[KeptCalibration],
    ) -> Vec<(SideEffectCode, String)> {
        let mut found = Vec::new();
        if !returned.is_empty() {
            let message = format!("The calibration of {} returns.", named(returned.iter(), after));
            found.push((SideEffectCode::CalibrationReturns, message));
        }
        let waiting = self.calibration.iter().flatten().filter(|kept| kept.fits(after));
        if waiting.clone().next().is_some() {
            let message = format!(
                "The calibration of {} does not return through the importer. It is kept with the \
                 earlier steps, and the way through a backup and Replace brings it back, at a cost.",
                named(waiting, after)
            );
            found.push((SideEffectCode::CalibrationNeedsReplace, message));
        }
        let moves = plan.changes().iter().filter(|change| change.op() == Op::Move).count();
        if self.calibration.is_none() && moves > 0 {
            let message = format!(
                "The old calibration of the {} back cannot return. The earlier steps were made \
                 without a backup, so it was not kept.",
                agree(moves, "point that moves", "points that move")
            );
            found.push((SideEffectCode::NotUndone, message));
        }
        for sentence in &self.irreversible {
            found.push((SideEffectCode::NotUndone, sentence.clone()));
        }
        found
    }
}

fn named<'a>(kept: impl Iterator<Item = &'a KeptCalibration>, map: &Map) -> String {
    let names: Vec<_> = kept.map(|kept| PointRef::of(&kept.point, map).to_string()).collect();
    format!("{} {}", agree(names.len(), "the point", "the points"), short_list(&names))
}

impl StepsFile {
    /// The plan that does, in an app that has `now`, what these steps were to do and have not.
    pub(crate) fn finish(&self, now: &Map) -> Result<(Plan, Sequel)> {
        let (record, standing) = self.standing(now)?;
        let Merged { map, clashes } = standing.finished();
        let mut notices = changed_since(&clashes, &standing, &standing.after);
        for id in standing.vanished() {
            let polygon = PolygonRef::of(id, &standing.after);
            let message = format!("{polygon} has been deleted since. It is made again.");
            notices.push(Notice::warning(Code::ChangedSince, message));
        }
        let mut plan = Plan::comparing(now, &map, Purpose::Finish, notices);
        let notes = spare_points(&mut plan, &standing);
        let plan = with_typos_told(plan.with_notices(notes), &standing);
        let sequel = Sequel {
            calibration: Some(record.returned.clone()),
            calibrated: Some(standing.before),
            irreversible: Vec::new(),
            recounts: record.ends_in_recount,
        };
        Ok((plan, sequel))
    }

    /// The plan that takes back, in an app that has `now`, what these steps did. `unlisted` is how
    /// many triangles the app is known to have besides.
    pub(crate) fn undo(&self, now: &Map, unlisted: usize) -> Result<(Plan, Sequel)> {
        let (record, standing) = self.standing(now)?;
        let Merged { mut map, clashes } = standing.undone();
        let mut notices = changed_since(&clashes, &standing, &standing.before);
        let had_changes = !self.expected.changes.is_empty();
        if had_changes
            && self.is_later_than(now)
            && clashes.is_empty()
            && Plan::between(now, &map)?.changes().is_empty()
        {
            let message = format!("{FROM_BEFORE_THE_STEPS} Export again from the app.");
            notices.push(Notice::warning(Code::OutdatedState, message));
        } else {
            notices.extend(not_found(&standing));
        }
        if unlisted + standing.hidden_namesakes > 0 {
            notices.extend(keep_every_point(&mut map, &standing.tidied));
        }
        let sequel = Sequel {
            calibration: record.cleared.clone(),
            calibrated: None,
            irreversible: self.irreversible(record, &standing),
            recounts: false,
        };
        let plan = Plan::comparing(now, &map, Purpose::Undo, notices);
        Ok((with_typos_told(plan, &standing), sequel))
    }

    fn standing<'a>(&self, now: &'a Map) -> Result<(&Record, Standing<'a>)> {
        now.expect_location(&self.location)?;
        let Some(record) = &self.record else {
            return Err(Error::usage(
                "these steps are from an earlier tapdiff, which did not keep the map with them",
                "To finish them, plan the same drawing again, and add the fresh export. \
                 To go back, plan the untouched export with the fresh one as its base.",
            ));
        };
        let standing = Standing::new(self, record, now);
        // Without a layer, a point could be taken for unused, and deleted from under its polygons.
        if let Some(kind) = standing.absent_layers.first() {
            return Err(now.name_file(export_lacks(kind.layer())));
        }
        Ok((record, standing))
    }

    fn irreversible(&self, record: &Record, standing: &Standing<'_>) -> Vec<String> {
        let Standing { now, before, after, .. } = standing;
        let mut sentences = Vec::new();
        if self.purpose == Some(Purpose::Finish) {
            sentences.push(
                "These steps only finished earlier ones, so only their part is taken back. To take \
                 back the whole job, undo the first steps instead."
                    .into(),
            );
        }
        if self.steps.iter().any(|step| matches!(step.action(), Action::ReplaceLocation { .. })) {
            let lost = screens::LOST_BY_REPLACE;
            sentences.push(format!("The {lost} that Replace deleted cannot return."));
        }

        let merged = standing.merged_away.iter().filter(|id| record.keeps(id));
        let merged: Vec<_> =
            merged.map(|id| PointRef::of(id, &record.before).to_string()).collect();
        if !merged.is_empty() {
            sentences.push(format!(
                "{} that the importer merged into {} cannot return: {}.",
                count(merged.len(), "point"),
                agree(merged.len(), "its twin", "their twins"),
                short_list(&merged)
            ));
        }

        let triangles = before.of_kind(PolygonKind::Triangle);
        let deleted = triangles.filter(|(id, _)| after.polygon(id).or(now.polygon(id)).is_none());
        if let n @ 1.. = deleted.count() {
            sentences.push(format!(
                "{} can return only as new, without the measurements that the app had of {}.",
                count(n, "deleted triangle"),
                agree(n, "it", "them")
            ));
        }

        let old_groups: HashSet<_> = groups(before).collect();
        let groups_now: HashSet<_> = groups(now).collect();
        let made = groups(after).filter(|it| !old_groups.contains(it) && groups_now.contains(it));
        for group in made.collect::<IndexSet<_>>() {
            let name = screens::group_name(group);
            sentences.push(format!("The group “{name}” stays in the “Zones” drawer."));
        }
        sentences
    }
}

/// An export does not show calibration, but a spare point that the steps made has none. It lies on
/// a point that may have some, so a note says which of the two goes.
fn spare_points(plan: &mut Plan, standing: &Standing<'_>) -> Vec<Notice> {
    let mut notes = Vec::new();
    for change in &mut plan.body.changes {
        if let Edit::DeletePoint { point, calibration, .. } = &mut change.edit
            && standing.spares.contains(&point.id)
        {
            calibration.get_or_insert_default();
            let message = "The point that goes is a spare, which a step put on top of another. \
                           That one stays, with its calibration.";
            notes.push(Notice::info(Code::SparePoint, message.into()).on_change(change.number()));
        }
    }
    notes
}

fn groups(map: &Map) -> impl Iterator<Item = &str> {
    map.listed_polygons().filter_map(|(_, zone)| zone.group())
}

/// Gives `undone` back the points of `now` that it lacks, as a triangle that is not listed may be
/// on any of them.
fn keep_every_point(undone: &mut Map, now: &Map) -> Option<Notice> {
    let had = undone.points.len();
    undone.add_points(now.points());
    let kept = undone.points.len() - had;
    let message = format!(
        "An export leaves out a triangle if another has its name, so {} that the steps made may \
         be in use, and {} not deleted. Add a new backup, and tapdiff can tell.",
        count(kept, "point"),
        agree(kept, "is", "are")
    );
    (kept > 0).then(|| Notice::warning(Code::NotShown, message))
}

/// A warning for each polygon that the steps were to make, and that the app does not show.
fn not_found(standing: &Standing<'_>) -> Vec<Notice> {
    let Standing { now, before, after, .. } = standing;
    let mut notices = Vec::new();
    for (id, polygon) in after.polygons() {
        if before.listed_polygon(id).or(now.listed_polygon(id)).is_none() {
            let message = format!(
                "The new {} {} cannot be found. If it is in the app in another form, it stays.",
                id.kind(),
                polygon.label(id)
            );
            let at = centre(&after.ring(polygon));
            notices.push(Notice::warning(Code::ChangedSince, message).at(at));
        }
    }
    notices
}

/// `goal` is the map that the plan would lead to if nothing had been changed since.
fn changed_since(clashes: &[Clash], standing: &Standing<'_>, goal: &Map) -> Vec<Notice> {
    clashes.iter().map(|clash| warning_of(clash, standing, goal)).collect()
}

/// A warning on each change that replaces or deletes a name which is only guessed to be a typo.
fn with_typos_told(plan: Plan, standing: &Standing<'_>) -> Plan {
    let mut warnings = Vec::new();
    for change in plan.changes().iter().filter(|it| matches!(it.op(), Op::Rename | Op::Delete)) {
        for (typed, meant) in change.polygons().filter_map(|id| standing.mistyped(id)) {
            let message = format!(
                "“{typed}” is taken for a mistyping of “{meant}”. If you meant that name, leave \
                 this change out."
            );
            warnings.push(Notice::warning(Code::MistypedName, message).on_change(change.number()));
        }
    }
    plan.with_notices(warnings)
}

fn warning_of(clash: &Clash, standing: &Standing<'_>, goal: &Map) -> Notice {
    let Standing { now, before, after, .. } = standing;
    let warning = |message| Notice::warning(Code::ChangedSince, message);
    match clash {
        Clash::Point(id) => {
            let point = PointRef::of(id, before);
            match now.point(id) {
                Some(moved) => warning(format!(
                    "The point {point} has been moved again since, and stays where it is."
                ))
                .at(moved.position),
                None => warning(format!("The point {point} has been deleted since, and stays so.")),
            }
        }
        Clash::NeededPoint(id) => warning(format!(
            "The point {} has been deleted since. It is made again, without its calibration.",
            PointRef::of(id, before)
        )),
        Clash::Polygon(id) => match now.listed_polygon(id) {
            Some(polygon) => {
                let outcome = match goal.listed_polygon(id) {
                    Some(_) => "keeps that change",
                    None => "is not deleted",
                };
                let label = polygon.label(id);
                warning(format!("{label} has been changed again since, and {outcome}."))
                    .at(centre(&now.ring(polygon)))
                    .about(id)
            }
            None => {
                let polygon = PolygonRef::of(id, after);
                warning(format!("{polygon} has been deleted since, and stays so."))
            }
        },
    }
}
