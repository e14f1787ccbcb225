//! What the way into the app costs besides the plan's own losses, in sentences for its summary.

use super::importer::twins;
use super::trial::Trial;
use crate::base::words::{agree, count, list, short_list};
use crate::map::{Map, Point, PointId};
use crate::plan::{Op, Plan, PointRef};

pub(super) fn find(trial: &Trial<'_>, replaces: bool) -> Vec<String> {
    let mut sentences = Vec::new();
    if replaces {
        sentences.push(
            "Replace deletes the location's anchors and world maps, and has the app work out all \
             calibration anew."
                .into(),
        );
    }
    if trial.work.start.origin.records_calibration {
        sentences.extend(of_known_merges(trial));
    } else {
        sentences.extend(of_unknown_merges(trial));
    }
    if !trial.model.risky_merges.is_empty() {
        sentences.push(
            "A merge of points in the app may go wrong, and delete a calibrated point elsewhere. \
             With a backup, tapdiff can tell."
                .into(),
        );
    }
    sentences
}

fn points_merged(n: usize) -> String {
    let (points, are) = (count(n, "point"), agree(n, "is", "are"));
    format!("In the app, {points} {are} merged into {}", agree(n, "its twin", "their twins"))
}

fn of_known_merges(trial: &Trial<'_>) -> Option<String> {
    let goal = trial.work.goal;
    let mut dropped: Vec<(&PointId, &Point)> = Vec::new();
    for merge in &trial.merges {
        for &id in &merge.points {
            if trial.model.point(id) != Some(merge.survivor) {
                dropped.extend(goal.point(id).map(|point| (id, point)));
            }
        }
    }
    dropped.retain(|(_, point)| point.holds_field_work());
    let n = dropped.len();
    let any = |has: fn(&Point) -> bool| dropped.iter().any(|(_, point)| has(point));
    let mut lost = Vec::new();
    lost.extend(any(|point| !point.calibration().is_empty()).then_some("calibration"));
    lost.extend(any(|point| point.has_scans).then_some("scans"));
    lost.extend(any(|point| point.has_photo).then(|| agree(n, "photo", "photos")));
    let mut names = Vec::new();
    for (id, point) in &dropped {
        let place = trial.landmarks.locate(point.position);
        names.push(PointRef::of(id, goal).title(&[], &place).to_string());
    }
    (n > 0).then(|| {
        format!(
            "{}, and {} {}: {}.",
            points_merged(n),
            agree(n, "loses its", "lose their"),
            list(&lost),
            short_list(&names)
        )
    })
}

fn of_unknown_merges(trial: &Trial<'_>) -> Option<String> {
    let (start, goal) = (trial.work.start, trial.work.goal);
    let is_old = |id: &&&PointId| start.point(id).is_some() && goal.point(id).is_some();
    let mut n = 0;
    for merge in &trial.merges {
        n += merge.points.iter().filter(is_old).count().saturating_sub(1);
    }
    (n > 0).then(|| {
        format!(
            "{}, and {} any calibration, scans and photo that {}.",
            points_merged(n),
            agree(n, "loses", "lose"),
            agree(n, "it has", "they have")
        )
    })
}

/// A quick test that spares most plans a trial: moves alone merge nothing, and nor does any plan on
/// a map whose points all lie apart.
pub(super) fn may_merge(plan: &Plan, before: &Map) -> bool {
    if plan.changes().iter().all(|change| change.op() == Op::Move) {
        return false;
    }
    let outcome = plan.outcome_of(before, |change| change.op() == Op::Move);
    twins(before.points().filter_map(|(id, _)| outcome.position(id))).next().is_some()
}
