//! A plan, and all that it was made from.

use std::sync::Arc;

use super::{Applied, Input};
use crate::app::{self, Delivery, Sequel};
use crate::base::error::Result;
use crate::map::Map;
use crate::plan::{Gate, Plan, Selection};
use crate::state::{FloorChoice, State, plan_between};
use crate::svg::{Artwork, Drawing};

/// A [`Job`](super::Job)'s plan, with the map that it applies to and the files behind it.
///
/// It shares them with the job, and stays as it is when the job changes.
#[derive(Clone, Debug)]
pub struct Planned {
    plan: Arc<Plan>,
    before: SharedMap,
    pub(super) sources: Sources,
}

/// A map, with whatever owns it.
#[derive(Clone, Debug)]
pub(super) enum SharedMap {
    Snapshot(Arc<Map>),
    State(Arc<State>),
}

impl SharedMap {
    pub fn map(&self) -> &Map {
        match self {
            Self::Snapshot(map) => map,
            Self::State(state) => state.map(),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Sources {
    pub edited: Input,
    /// `None` for a saved plan.
    pub drawing: Option<Arc<Drawing>>,
    pub base: Option<Arc<State>>,
    /// The input is kept because a backup is read again to write a new one.
    pub state: Option<(Input, Arc<State>)>,
    pub survey: Option<Input>,
    pub floor_plan: Option<Input>,
    /// For a plan that finishes or undoes earlier steps.
    pub sequel: Option<Arc<Sequel>>,
}

impl Sources {
    pub fn of(edited: &Input) -> Self {
        Self {
            edited: edited.clone(),
            drawing: None,
            base: None,
            state: None,
            survey: None,
            floor_plan: None,
            sequel: None,
        }
    }
}

impl Planned {
    pub(super) fn new(plan: Plan, before: SharedMap, sources: Sources) -> Self {
        Self { plan: Arc::new(plan), before, sources }
    }

    /// What has changed from one export of a location to another.
    pub(crate) fn comparing(earlier: &Input, later: &Input) -> Result<Self> {
        let old = earlier.state(FloorChoice::Only, None, false)?;
        let new = later.state(FloorChoice::Snapshot(old.map()), None, false)?;
        let plan = plan_between(old.map(), new.map())?;
        let state = Some((earlier.clone(), Arc::clone(&old)));
        let sources = Sources { base: Some(new), state, ..Sources::of(later) };
        Ok(Self::new(plan, SharedMap::State(old), sources))
    }

    /// The changes and the notices.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The map that the plan applies to: the state if there is one, or else the snapshot.
    pub fn before(&self) -> &Map {
        self.before.map()
    }

    /// The app's data, if the job has it.
    pub fn state(&self) -> Option<&State> {
        self.sources.state.as_ref().map(|(_, state)| &**state)
    }

    /// The edited drawing, unless the plan was a saved one.
    pub fn drawing(&self) -> Option<&Drawing> {
        self.sources.drawing.as_deref()
    }

    /// The same with only the selected changes, checked anew. To take a change back in, select
    /// again from the whole.
    ///
    /// # Errors
    /// As for [`Plan::select`].
    pub fn select(&self, selection: &Selection) -> Result<Self> {
        Ok(self.with_plan(self.plan().clone().select(selection, self.before())?))
    }

    /// The same with a plan that was made from [`Planned::plan`], as by settling a conflict.
    #[must_use]
    pub fn with_plan(&self, plan: Plan) -> Self {
        Self::new(plan, self.before.clone(), self.sources.clone())
    }

    /// The same with the warning of [`Settings::for_backup`](super::Settings::for_backup) as a
    /// note, for a plan that is shown or saved while it is open whether a backup will be written.
    /// Writing one checks the plan again.
    #[must_use]
    pub fn with_backup_warning_as_note(self) -> Self {
        match self.plan.with_backup_warning_as_note() {
            Some(plan) => self.with_plan(plan),
            None => self,
        }
    }

    /// The colours and the floor plan, for the review page and for a fresh export.
    ///
    /// The floor plan is the file in that role, unless the drawing embeds one. A drawing with
    /// none, or with a link that cannot be followed, takes the base's or the state's.
    pub fn artwork(&self) -> Result<Artwork> {
        let mut artwork = match (self.drawing(), self.state()) {
            (Some(drawing), _) => drawing.artwork().clone(),
            (None, Some(state)) => state.artwork()?,
            (None, None) => Artwork::default(),
        };
        if artwork.embeds_image() {
            return Ok(artwork);
        }
        if let Some(image) = &self.sources.floor_plan {
            artwork.background = image.image()?.background;
            return Ok(artwork);
        }
        let can_follow_link = self.sources.edited.path().is_some();
        for other in [self.sources.base.as_deref(), self.state()].into_iter().flatten() {
            if artwork.embeds_image() || (artwork.has_background() && can_follow_link) {
                break;
            }
            let other = other.artwork()?;
            if other.embeds_image() || !artwork.has_background() {
                artwork.background = other.background;
            }
        }
        Ok(artwork)
    }

    /// Makes the changes, in memory.
    ///
    /// # Errors
    /// As for [`Plan::apply_with`].
    pub fn apply(&self, gate: Gate) -> Result<Applied> {
        Ok(Applied::new(self.clone(), self.plan.apply_with(self.before(), gate)?))
    }

    /// The files and the steps that get the changes into the app.
    ///
    /// `replace` allows the way through the job's backup, with the job's surveys. The app's
    /// Replace first deletes the location's surveys, anchors and world maps.
    ///
    /// # Errors
    /// As for [`app::deliver`].
    pub fn deliver(&self, gate: Gate, replace: bool) -> Result<Delivery> {
        let backup = if replace { Some(self.backup()?) } else { None };
        // The state's comes first, so that a saved plan gives the same files as its drawing. The
        // sheet can do without one that cannot be read.
        let floor_plan = match self.state() {
            Some(state) if self.sources.sequel.is_none() => state.artwork().ok(),
            _ => self.artwork().ok(),
        };
        let options = app::Options {
            gate,
            artwork: None,
            floor_plan: floor_plan.as_ref(),
            replace: backup.as_ref(),
            sequel: self.sources.sequel.as_deref(),
        };
        app::deliver(self.plan(), self.before(), &options)
    }
}
