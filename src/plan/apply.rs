//! Making a plan's changes.

use super::{Code, Edit, Landmarks, Notice, Plan, checks, staleness};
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

impl Gate {
    /// `None` if the notice passes. The gravest have the lowest rank.
    fn rank(self, notice: &Notice) -> Option<u8> {
        match (notice.level, self) {
            (Level::Error, _) if notice.code == Code::Conflict => Some(0),
            (Level::Error, Self::Normal | Self::Strict) => Some(1),
            (Level::Warning, Self::Strict) => Some(2),
            _ => None,
        }
    }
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
        staleness::expect_fresh(self, state)?;
        let outcome = self.outcome(state);
        // The checks are slow, so they run again only if what they find can matter at this gate.
        if gate == Gate::Strict || self.pass(gate).is_err() || checks::may_find_errors(&outcome) {
            self.against(state)?.pass(gate)?;
        }
        let after = outcome.to_map();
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

    /// The plan as it stands against a state: with that state's calibration, and checked anew.
    /// Use it on a saved plan before showing it.
    ///
    /// # Errors
    /// [`ErrorKind::Stale`] names whatever the plan touches that has changed since it was made.
    pub fn against(&self, state: &Map) -> Result<Self> {
        staleness::expect_fresh(self, state)?;
        let mut plan = self.clone();
        for change in &mut plan.body.changes {
            if let Edit::Move { point, calibration, .. } = &mut change.edit {
                *calibration = point.calibration_in(state).or(*calibration);
            }
        }
        Ok(plan.checked(&Landmarks::of(state)))
    }

    /// The notices that stop the plan at this gate: its conflicts, else its errors, else its
    /// warnings.
    pub(crate) fn blocking(&self, gate: Gate) -> Vec<&Notice> {
        let Some(gravest) = self.notices().iter().filter_map(|it| gate.rank(it)).min() else {
            return Vec::new();
        };
        self.notices().iter().filter(|notice| gate.rank(notice) == Some(gravest)).collect()
    }

    /// Fails if a notice blocks the plan.
    pub(crate) fn pass(&self, gate: Gate) -> Result<()> {
        let notices = self.blocking(gate);
        let Some(first) = notices.first() else { return Ok(()) };
        let (noun, remedy, settings): (_, _, &[Setting]) = match (first.level, first.code) {
            (Level::Error, Code::Conflict) => (
                "conflict",
                "Choose whether the drawing or the app wins, or leave the change out.",
                &[Setting::Prefer, Setting::Selection],
            ),
            (Level::Error, Code::AmbiguousFrame) => (
                "error",
                "Say where the map is on the canvas, or apply the plan anyway.",
                &[Setting::Frame, Setting::Force],
            ),
            (Level::Error, _) => (
                "error",
                "Mend the drawing, leave the change out, or apply it anyway.",
                &[Setting::Selection, Setting::Force],
            ),
            _ => ("warning", "Mend the drawing, or turn strict checking off.", &[Setting::Strict]),
        };
        let cause = format!("nothing was written: the plan has {}", count(notices.len(), noun));
        let details = notices.iter().map(|notice| notice.message.clone()).collect();
        let error = Error::new(ErrorKind::Blocked, cause, remedy).with_details(details);
        Err(self.name_file(settings.iter().copied().fold(error, Error::suggesting)))
    }
}
