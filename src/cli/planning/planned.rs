//! A plan, and all that it was made from.

use super::sources::Sources;
use crate::base::error::{Error, Result};
use crate::formats::{Kind, State};
use crate::map::Map;
use crate::plan::Plan;
use crate::svg::{Artwork, Drawing};

pub(in crate::cli) struct Planned {
    pub plan: Plan,
    pub(super) drawing: Option<Drawing>,
    /// Set when the snapshot is not the drawing's own.
    pub(super) snapshot: Option<Map>,
    pub(super) base_artwork: Artwork,
    pub state: Option<State>,
    pub(super) sources: Sources,
}

impl Planned {
    /// The map that the plan applies to.
    pub fn target(&self) -> Result<&Map> {
        match (self.state.as_ref().map(State::map).or(self.snapshot.as_ref()), &self.drawing) {
            (Some(map), _) => Ok(map),
            (None, Some(drawing)) => drawing.snapshot(),
            (None, None) => {
                Err(Error::usage("there is no map to apply the plan to", "Name one with --state."))
            }
        }
    }

    /// The drawing's, with the base's or the state's background if it has none.
    pub fn artwork(&self) -> Result<Artwork> {
        let from_state =
            || self.state.as_ref().map(State::artwork).transpose().map(Option::unwrap_or_default);
        let Some(mut artwork) = self.drawing.as_ref().map(|drawing| drawing.artwork().clone())
        else {
            return from_state();
        };
        if artwork.background.is_none() {
            artwork.background = self
                .base_artwork
                .background
                .clone()
                .map_or_else(|| from_state().map(|state| state.background), |own| Ok(Some(own)))?;
        }
        Ok(artwork)
    }

    /// For a process that is about to end: freeing a large map piece by piece is slow. The sources
    /// are dropped, which deletes their temporary files.
    pub fn abandon(self) {
        let Self { plan, drawing, snapshot, base_artwork, state, sources: _ } = self;
        std::mem::forget((plan, drawing, snapshot, base_artwork, state));
    }

    /// Whether the state is a backup that knows only the zones of a saved plan.
    pub fn has_only_touched_zones(&self) -> bool {
        self.drawing.is_none()
            && self.state.as_ref().is_some_and(|state| state.kind() == Kind::Tapmap)
    }
}
