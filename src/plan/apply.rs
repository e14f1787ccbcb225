//! Making a plan's changes.

use super::{Code, Notice, Plan};
use crate::base::error::{Error, ErrorKind, Result};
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
        let conflicts: Vec<_> =
            at_level(Level::Error).filter(|notice| notice.code == Code::Conflict).collect();
        let errors: Vec<_> = at_level(Level::Error).filter(|_| gate != Gate::Force).collect();
        let warnings: Vec<_> = at_level(Level::Warning).filter(|_| gate == Gate::Strict).collect();
        let (blocking, noun, remedy): (Vec<&Notice>, _, _) = if !conflicts.is_empty() {
            (
                conflicts,
                "conflict",
                "Choose a side with --prefer drawing or --prefer state, or leave the change out with --skip.",
            )
        } else if !errors.is_empty() {
            (
                errors,
                "error",
                "Mend the drawing, leave the change out with --skip, or apply it anyway with --force.",
            )
        } else if !warnings.is_empty() {
            (warnings, "warning", "Mend the drawing, or apply it without --strict.")
        } else {
            return Ok(());
        };
        let cause = format!("nothing was written: the plan has {}", count(blocking.len(), noun));
        let details = blocking.into_iter().map(|notice| notice.message.clone()).collect();
        Err(self.name_file(Error::new(ErrorKind::Blocked, cause, remedy).with_details(details)))
    }
}
