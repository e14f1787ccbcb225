//! A job's way into the app.

use super::Planned;
use crate::app::{self, Delivery};
use crate::base::error::Result;
use crate::plan::Gate;

impl Planned {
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
