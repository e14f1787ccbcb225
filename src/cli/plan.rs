//! `tapdiff plan`.

use std::path::PathBuf;

use super::outputs::{expect_extension, protect_other_kinds};
use super::planning::Planning;
use super::{Answer, terminal};
use crate::base::atomic::{self, protect_inputs};
use crate::base::error::Result;
use crate::formats::Kind;

/// Print what an edited drawing would change
///
/// It writes only what -o and --html name. A saved plan is checked against --state, and printed again.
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
        if let Some(saved) = saved {
            expect_extension(
                saved,
                "json",
                "`plan` saves the plan as JSON, and only `apply` writes its result",
            )?;
            protect_other_kinds(saved, Kind::Plan)?;
        }
        html.into_iter()
            .try_for_each(|html| expect_extension(html, "html", "the review page is HTML"))?;
        let planned = self.planning.plan(&self.file, true)?;
        if let Some(html) = html {
            let command = self.planning.apply_command(&self.file, saved, &planned);
            let page = planned.plan.review_page(
                planned.target()?,
                &planned.artwork()?,
                &command,
                self.planning.gate(),
            )?;
            atomic::write(html, page.as_bytes())?;
        }
        if let Some(saved) = saved {
            atomic::write(saved, planned.plan.to_json().as_bytes())?;
        }
        self.planning.print(&planned.plan)?;
        for written in html.into_iter().chain(saved) {
            terminal::tell(|page| {
                _ = page.plain(format!("Wrote {}.", written.display())).end_line()
            });
        }
        let answer = Answer::no_if(self.exit_code && !planned.plan.changes().is_empty());
        planned.abandon();
        Ok(answer)
    }
}
