//! What follows the steps, as a review: the check with what is left to do, and the way back.

use std::cmp::Reverse;

use kurbo::Point;

use super::dropped::Dropped;
use super::uses::Uses;
use crate::app::{Missing, PointToCalibrate, Unplanned, Verdict};
use crate::base::error::{ErrorKind, Result};
use crate::base::finding::Level;
use crate::base::words::count;
use crate::job::{self, FollowUp, Planned};
use crate::plan::Purpose;
use crate::report::html::{Extras, Remark, Title, Tone};

/// The steps beside their export, and a note if the backup on the desk is of no use with those.
pub(super) fn follow_up(
    uses: &Uses<'_>,
    steps: &Dropped,
    export: &Dropped,
) -> Result<(FollowUp, Vec<Remark>)> {
    let steps = steps.steps().ok_or_else(|| super::bug("the file holds no steps"))?;
    let mut follow_up = FollowUp::of(steps.clone(), &export.input)?;
    if let Some(survey) = uses.survey {
        follow_up = follow_up.with_survey(&survey.input);
    }
    let Some(backup) = uses.state else { return Ok((follow_up, Vec::new())) };
    match follow_up.clone().with_backup(&backup.input) {
        Ok(with_backup) => Ok((with_backup, Vec::new())),
        Err(error) if error.kind() == ErrorKind::Stale => {
            let message = format!(
                "{} was not made together with this export, so it has no part in the check.",
                backup.name()
            );
            Ok((follow_up, vec![Remark::new(Level::Info, "note", message)]))
        }
        Err(error) => Err(error),
    }
}

pub(super) struct Check {
    /// What is left to do. It has no changes if the steps cannot tell.
    pub rest: Planned,
    pub extras: Extras,
    pub can_finish: bool,
    pub can_undo: bool,
}

impl Check {
    pub fn of(follow_up: &FollowUp, export: &Dropped, notes: Vec<Remark>) -> Result<Self> {
        let verdict = follow_up.verdict()?;
        let doubt = doubt_about(export, follow_up, &verdict);
        // The verdict says why there is no plan: the steps are old, or the export lacks a layer.
        let rest = follow_up.finish(&job::Settings::default()).ok();
        // Where nobody knows what the app has, steps could be taken twice.
        let can_plan = rest.is_some() && doubt.is_none();
        let rest = rest.unwrap_or_else(|| follow_up.standing_still());

        let lists_missing = rest.plan().changes().is_empty() || verdict.needs_replace;
        let mut remarks = remarks(&verdict, lists_missing);
        remarks.extend(notes);
        let steps = follow_up.steps();
        let is_undo = steps.purpose == Some(Purpose::Undo);
        if is_undo {
            for cost in steps.costs() {
                remarks.push(Remark::new(Level::Warning, "not taken back", cost.message.clone()));
            }
        }
        let mut cautions = Vec::new();
        if verdict.is_complete() && !steps.to_calibrate.is_empty() {
            let n = steps.to_calibrate.len();
            cautions.push(format!("Now have someone calibrate {}.", count(n, "point")));
            remarks.extend(steps.to_calibrate.iter().take(MAX_POINTS_MARKED).map(to_calibrate));
        }
        remarks.sort_by_key(|remark| Reverse(remark.level));
        let is_certain =
            verdict.undelivered == 0 && remarks.iter().all(|remark| remark.level == Level::Info);
        let tone = match (verdict.is_complete(), is_certain) {
            (true, true) => Tone::Safe,
            (true, false) => Tone::Doubtful,
            (false, _) => Tone::Costly,
        };
        let mut extras = Extras { remarks, cautions, ..Extras::default() };
        extras.title = Some(Title { text: verdict.summary(), tone });
        if let Some(doubt) = doubt {
            extras.title = Some(Title { text: doubt.into(), tone: Tone::Doubtful });
            extras.cautions = vec![format!("As far as this file goes: {}", verdict.summary())];
        }
        let has_work = verdict.can_finish || verdict.ends_in_recount;
        Ok(Self { rest, extras, can_finish: can_plan && has_work, can_undo: can_plan && !is_undo })
    }
}

/// The sheet has them all.
const MAX_POINTS_MARKED: usize = 100;

/// Why the export may not show what the app has now.
fn doubt_about(export: &Dropped, follow_up: &FollowUp, verdict: &Verdict) -> Option<&'static str> {
    if is_named_as_a_result(export.name()) {
        Some("tapdiff made this file, not the app. Export from the app, and drop that.")
    } else if follow_up.is_from_before(verdict) {
        Some("This export is from before the steps. Take them, and export again.")
    } else if export.date < follow_up.steps().date() {
        Some(job::OLDER_THAN_THE_STEPS)
    } else {
        None
    }
}

/// A browser numbers a second download of one name: `map-applied (1).svg`, or `map-applied-2.svg`.
fn is_named_as_a_result(name: &str) -> bool {
    let is_numbering = |c: char| c.is_ascii_digit() || " ()-".contains(c);
    name.trim_end_matches(".svg").trim_end_matches(is_numbering).ends_with("-applied")
}

fn remarks(verdict: &Verdict, lists_missing: bool) -> Vec<Remark> {
    let mut remarks = Vec::new();
    if lists_missing {
        remarks.extend(verdict.missing.iter().map(|it| of_change(Level::Error, "missing", it)));
    }
    remarks.extend(verdict.harm.iter().map(|it| unplanned(Level::Error, "not planned", it)));
    if let Some(last) = remarks.last_mut()
        && !verdict.harm.is_empty()
        && !verdict.can_finish
    {
        last.remedy = Some(
            "If you meant to do this in the app, leave it. If a shape has slipped, put it right in \
             this export in Illustrator, and drop that here. If the steps of another download did \
             it, drop that ZIP here, and undo it."
                .into(),
        );
    }
    for change in &verdict.changed_since {
        remarks.push(of_change(Level::Warning, "changed since, and left as it is", change));
    }
    for sentence in &verdict.unchecked {
        remarks.push(Remark::new(Level::Warning, "not checked", sentence.clone()));
    }
    remarks.extend(verdict.notes.iter().map(|it| Remark::new(Level::Info, "note", it.clone())));
    for work in &verdict.other_work {
        remarks.push(unplanned(Level::Info, "other work in the app", work));
    }
    remarks
}

fn to_calibrate(point: &PointToCalibrate) -> Remark {
    let unnamed = if point.is_new { "a new point" } else { "a moved point" };
    let words = format!("{} {}", point.name.as_deref().unwrap_or(unnamed), point.place);
    let [x, y] = point.position;
    let remark = Remark::new(Level::Info, "to calibrate", format!("{}.", words.trim_end()));
    Remark { at: Some(Point::new(x, y)), ..remark }
}

fn of_change(level: Level, kind: &'static str, change: &Missing) -> Remark {
    Remark::new(level, kind, format!("{}. {}", change.what, change.why))
}

fn unplanned(level: Level, kind: &'static str, found: &Unplanned) -> Remark {
    let [at, from] =
        [found.at, found.planned_at].map(|it| it.map(|[x, y]| Point::new(x as f64, y as f64)));
    Remark { at, from, ..Remark::new(level, kind, format!("{}. {}", found.what, found.why)) }
}
