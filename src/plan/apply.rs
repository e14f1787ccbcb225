//! Making a plan's changes.

use super::{Code, Notice, Plan};
use crate::base::error::{Error, ErrorKind, Result, Setting};
use crate::base::finding::Level;
use crate::base::words::count;
use crate::map::Map;

/// Which notices stop a plan from being applied. An unsettled conflict always does.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
#[non_exhaustive]
pub enum Gate {
    /// Errors do.
    #[default]
    Normal,
    /// Errors and warnings do.
    Strict,
    /// No other does.
    Force,
}

impl Plan {
    /// The map after the changes.
    ///
    /// # Errors
    /// [`ErrorKind::Blocked`] if the plan has errors, and [`ErrorKind::Stale`] if what it touches
    /// is not as it was when it was made.
    pub fn apply(&self, state: &Map) -> Result<Map> {
        self.apply_with(state, Gate::Normal)
    }

    /// Like [`Plan::apply`], with a choice of what blocks it.
    pub fn apply_with(&self, state: &Map, gate: Gate) -> Result<Map> {
        self.against(state)?.pass(gate)?;
        let after = self.outcome(state).to_map();
        // Only a plan that was changed by hand can leave a polygon without its points.
        let faults: Vec<_> = after.faults().into_iter().map(|fault| fault.message).collect();
        if faults.is_empty() {
            return Ok(after);
        }
        Err(self.name_file(
            Error::invalid("the plan contradicts itself", "Plan again from the drawing.")
                .with_details(faults),
        ))
    }

    /// Fails if a notice blocks the plan.
    pub(crate) fn pass(&self, gate: Gate) -> Result<()> {
        let at_level = |level| self.notices().iter().filter(move |notice| notice.level == level);
        let has_error = |code| at_level(Level::Error).any(|notice| notice.code == code);
        let block = |notices: Vec<&Notice>, noun, remedy, settings: &[Setting]| {
            if notices.is_empty() {
                return Ok(());
            }
            let cause = format!("nothing was written: the plan has {}", count(notices.len(), noun));
            let details = notices.iter().map(|notice| notice.message.clone()).collect();
            let error = Error::new(ErrorKind::Blocked, cause, remedy).with_details(details);
            Err(self.name_file(settings.iter().copied().fold(error, Error::suggesting)))
        };

        let conflicts = at_level(Level::Error).filter(|notice| notice.code == Code::Conflict);
        let remedy = "Choose whether the drawing or the state wins, or leave the change out.";
        block(conflicts.collect(), "conflict", remedy, &[Setting::Prefer, Setting::Selection])?;
        if gate != Gate::Force {
            let (remedy, setting) = if has_error(Code::AmbiguousFrame) {
                ("Say where the map is on the canvas, or apply the plan anyway.", Setting::Frame)
            } else {
                ("Mend the drawing, leave the change out, or apply it anyway.", Setting::Selection)
            };
            block(at_level(Level::Error).collect(), "error", remedy, &[setting, Setting::Force])?;
        }
        if gate == Gate::Strict {
            let remedy = "Mend the drawing, or let warnings pass.";
            block(at_level(Level::Warning).collect(), "warning", remedy, &[Setting::Strict])?;
        }
        Ok(())
    }
}
