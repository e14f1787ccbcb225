//! Finds the most of a plan that a route can carry: try it, leave out what fails, and try again.

use std::borrow::Cow;
use std::cmp::max_by_key;
use std::collections::BTreeMap;

use foldhash::HashSet;

use super::expected::Expected;
use super::importer::{BUILD, Work, screens};
use super::obstacles::{self, Obstacle};
use super::record::{KeptCalibration, Record};
use super::replace::ReplaceLosses;
use super::steps::{FormatName, version_for};
use super::trial::Trial;
use super::{
    Action, Backup, CALIBRATION_SHEET, Delivery, File, FileNames, Options, Step, StepsFile,
    Undelivered, clearance, losses, sheet, side_effects, walk,
};
use crate::base::date::Date;
use crate::base::error::Result;
use crate::map::nullable::Nullable;
use crate::map::{Map, PolygonKind};
use crate::plan::{Change, Code, Gate, Landmarks, Notice, Plan, Selection};
use crate::svg::Artwork;

#[derive(Clone, Copy)]
pub(super) enum Route {
    /// Everything goes through the SVG importer, or is done by hand.
    Importer,
    /// Points and triangles go in a backup. It holds no zones, so those still take the other route.
    Replace(ReplaceLosses),
}

/// The reason why each change is left out, by its number.
type Obstacles = BTreeMap<usize, Obstacle>;

/// A plan on its way by one route.
pub(super) struct Attempt<'a> {
    pub whole: &'a Plan,
    pub before: &'a Map,
    pub route: Route,
    pub options: &'a Options<'a>,
}

/// What the app should have in the end, and the backup that takes it part of the way.
struct Target {
    after: Map,
    backup: Option<Backup>,
    returned: Vec<KeptCalibration>,
}

impl Attempt<'_> {
    /// Gives `conclude` the first trial in which nothing fails.
    pub fn run<T>(&self, conclude: impl Fn(Success<'_>) -> T) -> Result<T> {
        let saved_colours = Artwork::of_colours(&self.whole.body.group_colours);
        let colours = self.options.artwork.unwrap_or(&saved_colours);
        let mut plan = Cow::Borrowed(self.whole);
        let mut left_out = Obstacles::new();
        // Each round leaves out at least one change, or is the last.
        loop {
            let mut found = new_faults(&plan, self.whole);
            if found.is_empty() {
                let mut names = FileNames::new(&plan);
                let target = self.target(&plan, &mut names)?;
                let start = target.backup.as_ref().map_or(self.before, |backup| &backup.map);
                let mut work = Work::between(start, &target.after);
                work.needs_recount |= triangles_differ(self.before, start);
                work.needs_recount |= self.options.sequel.is_some_and(|sequel| sequel.recounts);
                let trial = Trial::run(&work, Some(colours), &mut names);
                found = obstacles::find(&plan, &trial)?;
                if found.is_empty() {
                    return Ok(conclude(Success { plan: &plan, target: &target, trial, left_out }));
                }
            }
            let selection = Selection::skipping(found.keys().copied());
            plan = Cow::Owned(plan.into_owned().select(&selection, self.before)?);
            left_out.extend(found);
        }
    }

    pub fn deliver(&self) -> Result<Delivery> {
        self.run(|success| self.delivery(success))
    }

    fn target(&self, plan: &Plan, names: &mut FileNames) -> Result<Target> {
        let mut after = plan.apply_with(self.before, Gate::Force)?;
        if matches!(self.route, Route::Importer) {
            clearance::keep_clear_of_edges(self.before, &mut after);
            return Ok(Target { after, backup: None, returned: Vec::new() });
        }
        let returned = self.options.returning_to(&after);
        for kept in &returned {
            after.points[&kept.point].set_calibration(kept.records.clone());
        }
        let has_news = !plan.changes().is_empty() || !returned.is_empty();
        let backup = has_news.then(|| Backup {
            name: names.next("tapmap"),
            map: with_zones_of(self.before, &after),
        });
        Ok(Target { after, backup, returned })
    }

    fn delivery(&self, success: Success<'_>) -> Delivery {
        let Success { plan, target, trial, left_out } = success;
        let Self { whole, before, route, options } = *self;
        let Target { after, backup, returned } = target;
        let replace_losses = match route {
            Route::Replace(losses) if backup.is_some() => Some(losses),
            _ => None,
        };
        let of_sequel = options.sequel.map(|sequel| sequel.side_effects(plan, after, returned));
        let side_effects =
            side_effects::find(&trial, replace_losses, of_sequel.unwrap_or_default());
        let calibrated = options.sequel.and_then(|sequel| sequel.calibrated.as_ref());
        let to_calibrate = walk::points_to_calibrate(calibrated.unwrap_or(before), &trial);
        let expected = Expected::of(plan, before, &trial);
        let record = Record::of(before, &trial, returned.clone());
        let losses = losses::find(&trial, backup.is_some());

        let Trial { mut steps, mut files, .. } = trial;
        steps.splice(..0, backup.as_ref().map(replace_step));
        let to_send: Vec<_> = steps.iter().filter_map(|step| step.action.file()).collect();
        let has_steps = !steps.is_empty();
        if has_steps && !to_calibrate.is_empty() {
            let page = sheet::html(&to_calibrate, after, options.floor_plan);
            files.push(File { name: CALIBRATION_SHEET.into(), bytes: page.into_bytes() });
        }
        let exported_at =
            max_by_key(&whole.body.exported_at, &before.header.exported_at, |it| Date::of(it));
        let steps = StepsFile {
            format: FormatName::TapdiffSteps,
            version: version_for(&steps),
            location: before.location().into(),
            app: BUILD.into(),
            exported_at: exported_at.clone(),
            purpose: whole.body.purpose,
            before: has_steps.then(|| screens::get_ready(before, &to_send)),
            steps,
            after: has_steps.then(|| screens::final_check(to_calibrate.len())),
            undelivered: undelivered(whole, plan, before, left_out, route),
            side_effects,
            expected,
            to_calibrate,
            record: Some(record),
        };
        Delivery { steps, files, backup: backup.clone(), losses }
    }
}

/// A trial in which every change of `plan` arrived.
pub(super) struct Success<'a> {
    plan: &'a Plan,
    target: &'a Target,
    pub trial: Trial<'a>,
    left_out: Obstacles,
}

fn replace_step(backup: &Backup) -> Step {
    Step {
        action: Action::ReplaceLocation { file: backup.name.clone() },
        words: screens::replace_location(&backup.map, &backup.name),
    }
}

/// What the app has after Replace: the new points and triangles, and the zones that it had. A point
/// that the plan deletes stays for now if one of those is on it, or that zone would lose a corner.
fn with_zones_of(before: &Map, after: &Map) -> Map {
    let mut map = after.clone();
    map.remove_polygons(|id| id.kind() == PolygonKind::Zone);
    for (id, zone) in before.listed_of_kind(PolygonKind::Zone) {
        map.polygons.insert(id.clone(), zone.clone());
        for id in zone.points() {
            if after.point(id).is_none()
                && let Some(point) = before.point(id)
            {
                let mut point = point.clone();
                point.triangle_memberships = Nullable::Given(Vec::new());
                map.points.insert(id.clone(), point);
            }
        }
    }
    map.set_dangling_aside();
    map
}

fn triangles_differ(before: &Map, after: &Map) -> bool {
    let [before, after] = [before, after].map(|map| {
        map.of_kind(PolygonKind::Triangle).map(|(id, triangle)| (id, triangle.points()))
    });
    before.ne(after)
}

/// The changes that are sound only beside one that was left out, such as a triangle that grows over
/// one that cannot be deleted.
fn new_faults(plan: &Plan, whole: &Plan) -> Obstacles {
    let mut accepted = HashSet::default();
    for fault in faults(whole) {
        accepted.extend(fault.polygons.iter().map(|polygon| (fault.code(), polygon)));
    }
    let mut found = Obstacles::new();
    for fault in faults(plan) {
        if let Some(change) = fault.change
            && fault.polygons.iter().any(|polygon| !accepted.contains(&(fault.code(), polygon)))
        {
            found.insert(change, Obstacle::Unsound(fault.message.clone()));
        }
    }
    found
}

fn faults(plan: &Plan) -> impl Iterator<Item = &Notice> {
    use Code::{Degenerate, Flipped, Overlap, SelfIntersecting};

    let notices = plan.notices().iter();
    notices.filter(|it| matches!(it.code, Degenerate | SelfIntersecting | Flipped | Overlap))
}

fn undelivered(
    whole: &Plan,
    delivered: &Plan,
    before: &Map,
    mut obstacles: Obstacles,
    route: Route,
) -> Vec<Undelivered> {
    let kept: HashSet<_> = delivered.changes().iter().map(Change::number).collect();
    let landmarks = Landmarks::of(before);
    let is_direct = matches!(route, Route::Importer);
    let mut undelivered = Vec::new();
    for change in whole.changes().iter().filter(|change| !kept.contains(&change.number())) {
        let obstacle = obstacles.remove(&change.number()).unwrap_or_else(|| {
            let missing = change.needs().iter().filter(|number| !kept.contains(number));
            Obstacle::Needs(missing.copied().collect())
        });
        let is_of_triangles = change.polygons().all(|id| id.kind() == PolygonKind::Triangle);
        let needs_replace = is_direct && is_of_triangles && obstacle.is_the_importers();
        let mut why = obstacle.why(&landmarks, whole.body.purpose.is_none());
        if needs_replace {
            why += " The way through a backup and Replace can carry it, at a cost.";
        }
        let what = super::what(change);
        undelivered.push(Undelivered { change: change.number(), what, why, needs_replace });
    }
    undelivered
}
