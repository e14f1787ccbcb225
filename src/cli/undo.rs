//! `tapdiff undo`.

use std::path::PathBuf;

use super::follow_up::FollowUpArguments;
use super::outputs::expect_review_page;
use super::planning::command::{option, quoted};
use super::{Answer, for_app, terminal};
use crate::base::atomic;
use crate::base::error::Result;
use crate::job::Planned;
use crate::plan::{Gate, Plan};
use crate::report::page::STRONG;

/// Plan the way back from an import, and write the steps for it
///
/// It takes back only what those steps did, and keeps what was done in the app since. Through the
/// app's importer the shapes return, but a new triangle stays, and so does the loss of calibration.
///
/// With --replace and a new backup, new triangles go too, and the calibration returns, if the
/// earlier steps were made against a backup.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tapdiff undo for-app fresh.svg --html review.html
  tapdiff undo for-app fresh.svg --for-app back
  tapdiff undo for-app fresh.svg --for-app back --state now.tapmap --replace --survey now.mapsurvey")]
pub(super) struct Undo {
    /// Draw the plan on the floor, as a page that opens offline
    #[arg(long, value_name = "REVIEW.html")]
    html: Option<PathBuf>,
    #[command(flatten)]
    arguments: FollowUpArguments,
}

impl Undo {
    pub fn run(self) -> Result<Answer> {
        let Self { html, arguments } = &self;
        let (opened, choosing) = (arguments.open()?, &arguments.choosing);
        let planned = opened.job.undo(&choosing.settings())?;
        if let Some(html) = html {
            expect_review_page(html, opened.inputs(), arguments.overwrite)?;
            let (plan, command) = (planned.plan(), self.command(&planned));
            let page =
                plan.review_page(planned.before(), &planned.artwork()?, &command, choosing.gate())?;
            atomic::write(html, page.as_bytes())?;
            terminal::say(format!("Wrote {}.", html.display()));
        }
        let print = |plan: &Plan, losses: &[String]| choosing.print(plan, losses);
        if let Some(folder) = &arguments.for_app.folder {
            return arguments.deliver(planned, folder, &opened.inputs(), print);
        }

        let delivery = planned.deliver(Gate::Force, false)?;
        print(planned.plan(), delivery.losses())?;
        choosing.printer.remark(|page| {
            for_app::show_cautions(page, &delivery);
            if !delivery.steps().is_empty() {
                page.gap().plain("For the steps, run: ").put(STRONG, self.command(&planned));
                page.end_line();
            }
        })?;
        Ok(Answer::Yes)
    }

    /// The command that writes the steps for this plan, without its selection.
    fn command(&self, planned: &Planned) -> String {
        let folder = self.arguments.for_app.folder.clone();
        let folder = folder.unwrap_or_else(|| for_app::unused_folder("back"));
        let mut words = self.arguments.command("undo");
        words.extend(self.arguments.choosing.gate_flags());
        words.extend(option("for-app", folder.into()));
        words.extend(option("expect", planned.plan().digest().into()));
        quoted(&words)
    }
}
