//! A plan in words, for the printed plan and the review page alike.

mod change;
mod gesture;
mod phrases;

use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;

pub(crate) use change::{describe, traits};
pub(super) use gesture::{describe_gesture, gesture_verb};
use phrases::{by_name, samples};

use crate::base::date::Date;
use crate::base::words::{self, agree, count, list};
use crate::plan::{Change, Code, Effect, Op, Plan, Purpose};

/// One change, or one gesture. The parts hold names from the drawing, unescaped.
#[derive(Default, Serialize)]
pub(crate) struct Description {
    pub sign: char,
    /// `move`, `split`, `zone`, `turn`, …
    pub verb: &'static str,
    /// In words: `North Pillar`, `a corner of Hall`, or `near Lobby` for a new triangle.
    pub subject: String,
    /// What selects the subject on the command line, unless its name does: `E325D867`.
    pub id: String,
    /// What happens to the subject: `1.24 m right`.
    pub headline: String,
    /// `3532.4, 7055.6 → 3590.9, 7055.6`, for a point that is dragged.
    pub pixels: String,
    pub detail: String,
    /// What is lost for good.
    pub loss: String,
}

/// `museum, exported 2026-01-19 14:30 UTC. Edits count beyond 0.50 m (23.6 px).`
pub(crate) fn heading(plan: &Plan) -> String {
    let body = &plan.body;
    let date = Date::of(&body.exported_at);
    let mut floor = body.location.clone();
    if !date.is_missing() {
        floor += &format!(", exported {}", date.time().map_or(date.to_string(), words::date));
    }
    match body.purpose {
        Some(Purpose::Compare) => format!("{floor}, and what has changed since."),
        Some(Purpose::Finish) => format!("{floor}. This is what is left to do."),
        Some(Purpose::Undo) => format!("{floor}. This takes the earlier steps back."),
        None => format!("{floor}. {}", tolerances(plan)),
    }
}

fn tolerances(plan: &Plan) -> String {
    let (threshold, snap) = (plan.body.threshold_pixels, plan.body.snap_pixels);
    let mut sentences = format!("Edits count beyond {}", plan.distance(threshold));
    if plan.scale().is_some() {
        sentences += &format!(" ({threshold:.1} px)");
    }
    if snap != threshold {
        sentences += &format!(". Corners snap within {}", plan.distance(snap));
    }
    sentences + "."
}

/// `Plan: 1 move, 1 split, 1 new zone.`
pub(crate) fn tally(plan: &Plan) -> String {
    let mut counts = BTreeMap::new();
    for change in plan.changes() {
        // Zones come before triangles.
        let noun = traits(change).noun;
        *counts.entry((change.op(), std::cmp::Reverse(noun))).or_insert(0) += 1;
    }
    let counts: Vec<_> = counts.into_iter().map(|((_, noun), n)| count(n, noun.0)).collect();
    let counts = if counts.is_empty() { "no changes".into() } else { counts.join(", ") };
    let mut tally = match plan.skipped().len() {
        0 if plan.body.purpose == Some(Purpose::Compare) => format!("Differences: {counts}."),
        0 => format!("Plan: {counts}."),
        n => format!("Plan: {counts}. {} skipped.", count(n, "change")),
    };
    if let n @ 1.. = plan.notices().iter().filter(|notice| notice.leaves_a_shape_out()).count() {
        tally += &format!(" {} {} left out.", count(n, "shape"), agree(n, "is", "are"));
    }
    tally
}

/// A sentence for the calibration that is lost, and one for what is deleted.
pub(crate) fn losses(plan: &Plan) -> Vec<String> {
    let mut sentences = Vec::new();
    let cleared: Vec<_> = plan.changes().iter().filter(|it| it.loses_calibration()).collect();
    if let Some(first) = cleared.first() {
        let n = cleared.len();
        // The earlier steps cleared it, so there is some only if someone has been there since.
        let is_unlikely =
            plan.body.purpose == Some(Purpose::Undo) && first.discarded_calibration().is_none();
        let loses = if is_unlikely {
            agree(n, "loses any calibration made since", "lose any calibration made since")
        } else {
            agree(n, "loses its calibration", "lose their calibration")
        };
        let (points, samples) = (count(n, "point"), samples(&cleared));
        sentences.push(format!("{points} {loses}{samples}{}.", which_moves(&cleared)));
    }
    if let n @ 1.. = plan.changes().iter().filter(|it| it.deletes_calibration()).count() {
        let are = agree(
            n,
            "is deleted, with any calibration that it has",
            "are deleted, with any calibration that they have",
        );
        sentences.push(format!("{} {are}.", count(n, "point")));
    }
    sentences.extend(deleted_polygons(plan));
    sentences
}

/// `2 zones are deleted: Lobby and Hall.`
fn deleted_polygons(plan: &Plan) -> Option<String> {
    let mut deleted = IndexMap::new();
    for change in plan.changes() {
        for polygon in change.edit.results().filter_map(Effect::removed_polygon) {
            let name = (!polygon.is_unnamed()).then(|| polygon.label());
            deleted.insert(&polygon.id, (name, change.zone()));
        }
    }
    let kind = deleted.first()?.0.kind;
    let noun = if deleted.keys().all(|id| id.kind == kind) { kind.noun() } else { "shape" };
    let deleted: Vec<_> = deleted.into_values().collect();
    let (polygons, are) = (count(deleted.len(), noun), agree(deleted.len(), "is", "are"));
    Some(format!("{polygons} {are} deleted{}.", which(&deleted, noun)))
}

/// Whether to say that no calibration is lost, given all the sentences about losses. Two maps can
/// differ in calibration without a move, so a comparison does not say so. Nor can old data tell
/// that a move clears nothing.
pub(crate) fn is_harmless(plan: &Plan, losses: &[String]) -> bool {
    let is_old = |code| matches!(code, Code::OldBackup | Code::OutdatedState);
    let is_unchecked = plan.notices().iter().any(|notice| is_old(notice.code))
        && plan.changes().iter().any(|change| change.op() == Op::Move);
    let is_comparison = plan.body.purpose == Some(Purpose::Compare);
    losses.is_empty() && !plan.changes().is_empty() && !is_comparison && !is_unchecked
}

/// The end of a sentence that has counted some moves. A few are each described, if that tells them
/// apart.
fn which_moves(moves: &[&Change]) -> String {
    const MAX_DESCRIBED: usize = 3;
    if moves.len() <= MAX_DESCRIBED {
        let titles: IndexSet<_> = moves.iter().map(|change| change.title().words).collect();
        if titles.len() == moves.len() {
            return format!(": {}", list(&Vec::from_iter(titles)));
        }
    }
    which(&Vec::from_iter(moves.iter().map(|it| (it.name(), it.zone()))), "point")
}

/// The end of a sentence that has counted some things, each given by its name and its zone. It
/// gives the names that there are, or else the zones.
fn which(things: &[(Option<&str>, Option<&str>)], noun: &str) -> String {
    let zones: IndexSet<_> = things.iter().filter_map(|(_, zone)| *zone).collect();
    if things.iter().any(|(name, _)| name.is_some()) {
        format!(": {}", by_name(things.iter().map(|(name, _)| *name), noun))
    } else if zones.is_empty() {
        String::new()
    } else {
        format!(", in or near {}", by_name(zones.into_iter().map(Some), "zone"))
    }
}

/// A sentence for the points whose calibration stays, but serves no polygon any more.
pub(crate) fn unused_points(plan: &Plan) -> Option<String> {
    let unused: Vec<_> =
        plan.body.unused_points.iter().filter(|it| it.may_be_calibrated()).collect();
    let noun = if unused.first()?.calibration.is_some() { "calibrated point" } else { "point" };
    let points = unused.iter().map(|it| (it.point.name.as_deref(), it.place.zone.as_deref()));
    Some(format!(
        "{} {} left with no shape{}.",
        count(unused.len(), noun),
        agree(unused.len(), "is", "are"),
        which(&points.collect::<Vec<_>>(), "point"),
    ))
}

/// Stands for notices that are too many to list. It has no full stop.
pub(crate) fn more_of_a_kind(n: usize) -> String {
    format!("… and {n} more of this kind")
}

/// The digest and, since that is the same whatever is left out, what is taken:
/// `0b29405dc503-5-of-6-d065`.
#[cfg(feature = "review")]
pub(crate) fn code(plan: &Plan) -> String {
    let (taken, skipped) = (plan.changes().len(), plan.skipped().len());
    if skipped == 0 {
        return plan.digest().into();
    }
    let fingerprints: String = plan.changes().iter().map(Change::fingerprint).collect();
    let digits = crate::map::derived_uuid(&fingerprints)[..4].to_lowercase();
    format!("{}-{taken}-of-{}-{digits}", plan.digest(), taken + skipped)
}

/// The changes that are left out, as a selector: `1,2,5-9`.
#[cfg(feature = "review")]
pub(crate) fn skipped(plan: &Plan) -> String {
    ranges(&plan.skipped().iter().map(Change::number).collect::<Vec<_>>())
}

/// `1,2,5-9`, from numbers in order.
pub(crate) fn ranges(numbers: &[usize]) -> String {
    let format_run = |run: &[usize]| match run {
        [first, _, .., last] => format!("{first}-{last}"),
        _ => run.iter().map(usize::to_string).collect::<Vec<_>>().join(","),
    };
    let runs = numbers.chunk_by(|a, b| b.checked_sub(*a) == Some(1));
    runs.map(format_run).collect::<Vec<_>>().join(",")
}
