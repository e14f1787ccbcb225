//! `tapdiff plan`.

use std::path::PathBuf;

use super::Answer;
use super::planning::Planning;
use crate::base::atomic::{self, protect_inputs};
use crate::base::error::{Error, Result};

/// Print what an edited drawing would change
///
/// It changes nothing. A saved plan is checked against --state, and printed again.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tapdiff plan edited.svg --html review.html
  tapdiff plan edited.svg --state backup.tapmap --skip 2 -o plan.json")]
pub(super) struct Plan {
    /// The edited SVG, or a saved plan; - is standard input
    #[arg(value_name = "EDITED.svg")]
    file: PathBuf,
    /// Save the plan as JSON, to apply later
    #[arg(short = 'o', long = "output", value_name = "PLAN.json")]
    destination: Option<PathBuf>,
    /// Draw the plan on the floor, as a page that opens offline
    #[arg(long, value_name = "REVIEW.html")]
    html: Option<PathBuf>,
    /// Exit with status 1 when there are changes
    #[arg(long)]
    exit_code: bool,
    #[command(flatten)]
    planning: Planning,
}

impl Plan {
    pub fn run(self) -> Result<Answer> {
        let (saved, html) = (self.destination.as_deref(), self.html.as_deref());
        saved
            .into_iter()
            .chain(html)
            .try_for_each(|output| protect_inputs(output, self.planning.inputs(&self.file)))?;
        if let Some(twice) = html.filter(|html| saved.is_some_and(|saved| atomic::is_same_place(saved, html))) {
            return Err(Error::usage("-o and --html name one file", "Give each a name of its own.").in_file(twice));
        }
        let planned = self.planning.plan(&self.file, true)?;
        if let Some(html) = html {
            let command = self.planning.apply_command(&self.file, saved, &planned);
            let page =
                planned.plan.review_page(planned.target()?, &planned.artwork()?, &command, self.planning.gate())?;
            atomic::write(html, page.as_bytes())?;
        }
        if let Some(saved) = saved {
            atomic::write(saved, planned.plan.to_json().as_bytes())?;
        }
        self.planning.print(&planned.plan)?;
        let answer = Answer::no_if(self.exit_code && !planned.plan.changes().is_empty());
        // The process is about to end, and freeing a large map piece by piece is slow.
        std::mem::forget(planned);
        Ok(answer)
    }
}
