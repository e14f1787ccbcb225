//! Finds the most of a plan that a route can carry: try it, leave out what fails, and try again.

use std::borrow::Cow;
use std::collections::BTreeMap;

use foldhash::HashSet;

use super::expected::Expected;
use super::importer::{BUILD, screens};
use super::obstacles::{self, Obstacle};
use super::replace::ReplaceLosses;
use super::steps::{FormatName, VERSION};
use super::trial::Trial;
use super::work::Work;
use super::{Action, Backup, Delivery, FileNames, Step, StepsFile, Undelivered, side_effects};
use crate::base::error::Result;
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

pub(super) fn find(
    whole: &Plan,
    before: &Map,
    route: Route,
    artwork: Option<&Artwork>,
) -> Result<Delivery> {
    let mut plan = Cow::Borrowed(whole);
    let mut left_out = BTreeMap::new();
    // Each round leaves out at least one change, or is the last.
    loop {
        let mut found = new_faults(&plan, whole);
        if found.is_empty() {
            let after = plan.apply_with(before, Gate::Force)?;
            let mut names = FileNames::new(&plan);
            let backup = match route {
                Route::Replace(_) if !plan.changes().is_empty() => {
                    Some(Backup { name: names.next("tapmap"), map: with_zones_of(before, &after) })
                }
                Route::Replace(_) | Route::Importer => None,
            };
            let mut work = Work::between(backup.as_ref().map_or(before, |new| &new.map), &after);
            work.needs_recount |= backup.is_some() && triangles_differ(before, &after);
            let trial = Trial::run(&work, artwork, &mut names);
            found = obstacles::find(&plan, &trial)?;
            if found.is_empty() {
                let expected = Expected::of(&plan, before, &trial);
                let losses = backup.as_ref().and(route.losses());
                let side_effects = side_effects::find(&trial, losses);
                let Trial { mut steps, files: imports, .. } = trial;
                steps.splice(..0, backup.as_ref().map(replace_step));
                let files: Vec<_> = steps.iter().filter_map(|step| step.action.file()).collect();
                let has_steps = !steps.is_empty();
                let steps = StepsFile {
                    format: FormatName::TapdiffSteps,
                    version: VERSION,
                    location: before.location().into(),
                    app: BUILD.into(),
                    exported_at: (&whole.body.exported_at).max(&before.header.exported_at).clone(),
                    before: has_steps.then(|| screens::get_ready(before, &files)),
                    steps,
                    after: has_steps.then(screens::final_check),
                    undelivered: undelivered(whole, &plan, before, left_out, route),
                    side_effects,
                    expected,
                };
                return Ok(Delivery { steps, imports, backup });
            }
        }
        let skip = |selection: Selection, number: &usize| selection.skip(number.to_string());
        let selection = found.keys().fold(Selection::default(), skip);
        plan = Cow::Owned(plan.into_owned().select(&selection, before)?);
        left_out.extend(found);
    }
}

impl Route {
    fn losses(self) -> Option<ReplaceLosses> {
        match self {
            Self::Importer => None,
            Self::Replace(losses) => Some(losses),
        }
    }
}

fn replace_step(backup: &Backup) -> Step {
    Step {
        action: Action::ReplaceLocation { file: backup.name.clone() },
        words: screens::replace_location(&backup.map, &backup.name),
    }
}

/// What the app has after Replace: the new points and triangles, and the zones that it had.
fn with_zones_of(before: &Map, after: &Map) -> Map {
    let mut map = after.clone();
    map.polygons.retain(|id, _| id.kind() != PolygonKind::Zone);
    let zones = before.of_kind(PolygonKind::Zone);
    map.polygons.extend(zones.map(|(id, zone)| (id.clone(), zone.clone())));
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
fn new_faults(plan: &Plan, whole: &Plan) -> BTreeMap<usize, Obstacle> {
    let is_fault = |notice: &&Notice| {
        [Code::Degenerate, Code::SelfIntersecting, Code::Flipped, Code::Overlap]
            .contains(&notice.code)
    };
    let mut accepted = HashSet::default();
    for notice in whole.notices().iter().filter(is_fault) {
        accepted.extend(notice.polygons.iter().map(|polygon| (notice.code(), polygon)));
    }
    let is_new = |notice: &&Notice| {
        notice.polygons.iter().any(|polygon| !accepted.contains(&(notice.code(), polygon)))
    };
    let faults = plan.notices().iter().filter(is_fault).filter(is_new);
    faults
        .filter_map(|fault| Some((fault.change?, Obstacle::Unsound(fault.message.clone()))))
        .collect()
}

fn undelivered(
    whole: &Plan,
    delivered: &Plan,
    before: &Map,
    mut obstacles: BTreeMap<usize, Obstacle>,
    route: Route,
) -> Vec<Undelivered> {
    let kept: HashSet<_> = delivered.changes().iter().map(Change::number).collect();
    let landmarks = Landmarks::of(before);
    let is_direct = matches!(route, Route::Importer);
    let left_out = whole.changes().iter().filter(|change| !kept.contains(&change.number()));
    let describe = |change: &Change| {
        let obstacle = obstacles.remove(&change.number()).unwrap_or_else(|| {
            let missing = change.needs().iter().filter(|number| !kept.contains(number));
            Obstacle::Needs(missing.copied().collect())
        });
        let is_of_triangles = change.polygons().all(|id| id.kind() == PolygonKind::Triangle);
        let needs_replace = is_direct && is_of_triangles && obstacle.is_the_importers();
        let mut why = obstacle.why(&landmarks);
        if needs_replace {
            why += " The way through a backup and Replace can carry it, at a cost.";
        }
        Undelivered { change: change.number(), what: super::what(change), why, needs_replace }
    };
    left_out.map(describe).collect()
}
