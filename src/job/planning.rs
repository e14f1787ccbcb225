//! From files in their roles to a plan: which snapshot, and which state.

use std::sync::Arc;

use super::planned::{Planned, SharedMap, Sources};
use super::roles::Assignment;
use super::{Input, Role};
use crate::base::error::{Error, ErrorKind, Result, Setting};
use crate::diff::{Options, diff, diff_against};
use crate::kind::Kind;
use crate::map::{Map, PolygonKind};
use crate::plan::{Plan, Selection};
use crate::state::{FloorChoice, State};
use crate::svg::Drawing;

/// How to plan. Start from [`Settings::default`] and set what you need.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// How to read the drawing's edits. A saved plan has been read already, and ignores them.
    pub reading: Options,
    /// The location's id, where no manifest gives it.
    pub location: Option<String>,
    /// Treat every shape as new, for a drawing that never came from the app.
    pub first_import: bool,
    /// The result is to be a backup, so warn of the changes that a backup cannot hold.
    pub for_backup: bool,
    /// The changes to take. [`Planned::select`] chooses again without planning again.
    pub selection: Selection,
    /// The [`Plan::digest`] of the plan that was reviewed. Any other plan is refused as
    /// [`ErrorKind::Stale`], because its numbers may stand for other changes.
    pub expected_digest: Option<String>,
    /// A backup holds no zones. This export has newer ones for it than the drawing's manifest.
    pub(crate) fresh_export: Option<Input>,
}

impl Settings {
    pub(super) fn select(&self, plan: Plan, before: &Map) -> Result<Plan> {
        match &self.expected_digest {
            Some(expected) if !expected.eq_ignore_ascii_case(plan.digest()) => Err(Error::new(
                ErrorKind::Stale,
                format!("expected the plan {expected}, but found the plan {}", plan.digest()),
                "The drawing, the app's data or the options have changed since the review, and \
                 the numbers may stand for other changes. Review the plan again.",
            )),
            _ => plan.select(&self.selection, before),
        }
    }
}

pub(super) fn plan(roles: &Assignment<'_>, settings: &Settings) -> Result<Planned> {
    let Some(edited) = roles.input(Role::Edited) else {
        return Err(Error::usage("there is no drawing to plan", "Add the edited SVG."));
    };
    let sources = Sources {
        survey: roles.input(Role::Survey).cloned(),
        floor_plan: roles.input(Role::FloorPlan).cloned(),
        ..Sources::of(edited)
    };
    if edited.is_plan() {
        check_saved_plan(sources, roles.input(Role::State), settings)
            .map_err(|error| error.in_file(edited.name().as_ref()))
    } else {
        plan_drawing(sources, roles, settings)
    }
}

fn check_saved_plan(
    mut sources: Sources,
    state_input: Option<&Input>,
    settings: &Settings,
) -> Result<Planned> {
    let saved = sources.edited.plan()?;
    let Some(input) = state_input else {
        let remedy = "Give it a backup, a JSON state or the exported SVG.";
        let error = Error::usage("a saved plan needs the app's data to apply to", remedy);
        return Err(error.suggesting(Setting::State));
    };
    let state =
        input.state(FloorChoice::Plan(&saved), Some(&sources.edited), settings.for_backup)?;
    sources.state = Some((input.clone(), Arc::clone(&state)));
    // The selection comes first, so that a change that has gone stale can be left out.
    let plan = settings.select(Plan::clone(&saved), state.map())?.against(state.map())?;
    Ok(Planned::new(plan, SharedMap::State(state), sources))
}

fn plan_drawing(
    mut sources: Sources,
    roles: &Assignment<'_>,
    settings: &Settings,
) -> Result<Planned> {
    let drawing = sources.edited.drawing()?;
    let own_location = drawing.manifest.as_ref().ok().map(|map| map.location());
    let location = settings.location.as_deref().or(own_location);
    let by_location = location.map_or(FloorChoice::Only, FloorChoice::Location);

    // The map as it was exported, and the input that holds it.
    let exported = match roles.input(Role::Base) {
        _ if settings.first_import => None,
        Some(input) => {
            let base = input.state(by_location, None, settings.for_backup)?;
            sources.base = Some(Arc::clone(&base));
            Some((SharedMap::State(base), input))
        }
        None if drawing.lacks_manifest => None,
        None => Some((SharedMap::Snapshot(drawing.shared_snapshot()?), &sources.edited)),
    };
    if let (Some((exported, _)), Some(asked)) = (&exported, location)
        && exported.map().location() != asked
    {
        let cause = format!("it shows the location `{}`, not `{asked}`", exported.map().location());
        let error = Error::usage(cause, "Leave the location out: the drawing gives it.");
        return Err(drawing.name_file(error.suggesting(Setting::Location)));
    }

    if let Some(input) = roles.input(Role::State) {
        let (floor, zones_from) = match &exported {
            Some((exported, from)) => (FloorChoice::Snapshot(exported.map()), Some(*from)),
            None => (by_location, None),
        };
        let state = match &settings.fresh_export {
            Some(fresh) => with_zones_of(fresh, input, settings)?,
            None => input.state(floor, zones_from, settings.for_backup)?,
        };
        sources.state = Some((input.clone(), state));
    }
    let state = sources.state.as_ref().map(|(_, state)| SharedMap::State(Arc::clone(state)));

    let snapshot = match (exported, &state) {
        (Some((exported, _)), _) => exported,
        (None, _) if settings.first_import => {
            let known = state.as_ref().map(|state| state.map().location()).or(location);
            let location = known.unwrap_or(sources.edited.stem());
            let blank = drawing.blank_snapshot(location, settings.reading.pixels_per_meter);
            SharedMap::Snapshot(Arc::new(blank))
        }
        (None, Some(state)) => state.clone(),
        // The drawing says why it has no manifest.
        (None, None) => SharedMap::Snapshot(drawing.shared_snapshot()?),
    };
    expect_zones_known(&snapshot, &drawing)?;
    let plan = match &state {
        Some(state) => diff_against(snapshot.map(), &drawing, state.map(), &settings.reading)?,
        None => diff(snapshot.map(), &drawing, &settings.reading)?,
    };
    let before = state.unwrap_or(snapshot);
    let plan = settings.select(plan, before.map())?;
    sources.drawing = Some(drawing);
    Ok(Planned::new(plan, before, sources))
}

/// The state is then as new as the later of the two.
fn with_zones_of(fresh: &Input, backup: &Input, settings: &Settings) -> Result<Arc<State>> {
    let export = fresh.drawing()?.shared_snapshot()?;
    let mut state =
        backup.state(FloorChoice::Snapshot(&export), Some(fresh), settings.for_backup)?;
    if export.header.date() > state.map().header.date() {
        Arc::make_mut(&mut state).map.header.exported_at.clone_from(&export.header.exported_at);
    }
    Ok(state)
}

/// A backup holds no zones, so with one as the snapshot every zone in the drawing would be new.
fn expect_zones_known(snapshot: &SharedMap, drawing: &Drawing) -> Result<()> {
    let is_backup = matches!(snapshot, SharedMap::State(state) if state.kind() == Kind::Tapmap);
    let mut objects = drawing.canvas.objects.iter();
    if !is_backup || !objects.any(|object| object.layer == Some(PolygonKind::Zone)) {
        return Ok(());
    }
    let error = Error::usage(
        "a backup cannot stand in for its manifest: a backup holds no zones, so every zone in the \
         drawing would be made a second time",
        "Give the untouched export that the drawing was made from. If the drawing never came from \
         the app, treat every shape as new.",
    );
    Err(drawing.name_file(error.suggesting(Setting::Base).suggesting(Setting::FirstImport)))
}
