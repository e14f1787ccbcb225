//! What a reviewer has decided about the changes of a plan, on the page or at the prompt.

use serde::Deserialize;

use super::Planned;
use crate::base::error::Result;
use crate::plan::Selection;

/// The changes are given by their numbers.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct Ticks {
    /// Those to leave out.
    pub unticked: Vec<usize>,
    /// The conflicts that are settled for the drawing.
    pub drawing_wins: Vec<usize>,
}

impl Ticks {
    /// The plan with only the ticked changes.
    pub(crate) fn made_in(&self, whole: &Planned) -> Result<Planned> {
        let mut plan = whole.plan().clone();
        for &change in &self.drawing_wins {
            plan = plan.settle_for_drawing(change);
        }
        let selection = Selection::skipping(self.unticked.iter().copied());
        Ok(whole.with_plan(plan.select(&selection, whole.before())?))
    }
}
