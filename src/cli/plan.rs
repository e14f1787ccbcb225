//! `tapdiff plan`.

use std::path::PathBuf;

use super::outputs::{expect_extension, expect_review_page};
use super::overwrite::{NewContent, Overwrite};
use super::planning::{FileArguments, Planning};
use super::terminal::OutputFormat;
use super::{Answer, terminal};
use crate::app;
use crate::base::atomic::protect_inputs;
use crate::base::batch::Batch;
use crate::base::error::Result;
use crate::report::html::Extras;

/// Print what an edited drawing would change
///
/// It writes only what -o and --html name. A saved plan is checked against --state, and printed
/// again.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tapdiff plan edited.svg --html review.html
  tapdiff plan edited.svg --state backup.tapmap -o plan.json")]
pub(super) struct PlanCommand {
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
    overwrite: Overwrite,
    #[command(flatten)]
    planning: Planning,
}

impl PlanCommand {
    pub fn run(self) -> Result<Answer> {
        let (saved, html) = (self.destination.as_deref(), self.html.as_deref());
        let paths = self.planning.paths(&self.file, None);
        let inputs = paths.iter().map(|(_, path)| *path);
        if let Some(saved) = saved {
            protect_inputs(saved, inputs.clone())?;
            let cause = "`plan` saves the plan as JSON, and only `apply` writes its result";
            expect_extension(saved, "json", cause)?;
            self.overwrite.check(saved, NewContent::Plan)?;
        }
        if let Some(html) = html {
            expect_review_page(html, inputs, self.overwrite)?;
        }

        let files = FileArguments::open(&paths)?;
        let planned = self.planning.plan(&files, true)?.with_backup_warning_as_note();
        let (plan, choosing) = (planned.plan(), &self.planning.choosing);
        // Foreseeing them can take a trial of the whole import, and the JSON does not tell them.
        let is_for_people = html.is_some() || choosing.printer.format == OutputFormat::Text;
        let losses =
            if is_for_people { app::foreseen_losses(plan, planned.before()) } else { Vec::new() };
        let mut batch = Batch::default();
        if let Some(html) = html {
            let command = self.planning.apply_command(&self.file, saved, &planned);
            let (artwork, gate) = (planned.artwork()?, choosing.gate());
            let mut extras = Extras::default();
            extras.foresight.losses = Some(losses.clone());
            let page = plan.review_page(planned.before(), &artwork, &command, gate, extras)?;
            batch.add(html, page.as_bytes())?;
        }
        if let Some(saved) = saved {
            batch.add(saved, plan.to_json().as_bytes())?;
        }
        batch.commit()?;
        choosing.print(plan, &losses)?;
        for written in html.into_iter().chain(saved) {
            terminal::say(format!("Wrote {}.", written.display()));
        }
        let answer = Answer::no_if(self.exit_code && !plan.changes().is_empty());
        // The process is about to end, and freeing a large map piece by piece is slow.
        std::mem::forget(planned);
        Ok(answer)
    }
}
