//! `tapdiff plan`.

use std::path::PathBuf;

use super::Answer;
use super::planning::Planning;
use crate::base::atomic::{self, protect_inputs};
use crate::base::error::Result;

/// Print what an edited drawing would change
///
/// It changes nothing. A saved plan is checked against --state, and printed again.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tapdiff plan edited.svg
  tapdiff plan edited.svg --state backup.tapmap --skip 2 -o plan.json")]
pub(super) struct Plan {
    /// The edited SVG, or a saved plan; - is standard input
    #[arg(value_name = "EDITED.svg")]
    file: PathBuf,
    /// Save the plan as JSON, to apply later
    #[arg(short = 'o', long = "output", value_name = "PLAN.json")]
    destination: Option<PathBuf>,
    /// Exit with status 1 when there are changes
    #[arg(long)]
    exit_code: bool,
    #[command(flatten)]
    planning: Planning,
}

impl Plan {
    pub fn run(self) -> Result<Answer> {
        self.destination.iter().try_for_each(|output| protect_inputs(output, self.planning.inputs(&self.file)))?;
        let planned = self.planning.plan(&self.file, true)?;
        if let Some(destination) = &self.destination {
            atomic::write(destination, planned.plan.to_json().as_bytes())?;
        }
        self.planning.print(&planned.plan)?;
        let answer = Answer::no_if(self.exit_code && !planned.plan.changes().is_empty());
        // The process is about to end, and freeing a large map piece by piece is slow.
        std::mem::forget(planned);
        Ok(answer)
    }
}
