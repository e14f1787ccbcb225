//! `tapdiff undo`.

use std::path::PathBuf;

use super::command_line::CommandLine;
use super::follow_up::FollowUpArguments;
use super::outputs::expect_review_page;
use super::{Answer, for_app, terminal};
use crate::app::Delivery;
use crate::base::atomic;
use crate::base::error::Result;
use crate::base::words::{agree, list};
use crate::job::Planned;
use crate::plan::{Gate, Plan};
use crate::report::html::Extras;
use crate::report::page::STRONG;
use crate::report::wording;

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
            let cautions = cautions(&planned.deliver(Gate::Force, arguments.for_app.replace)?);
            let (artwork, command) = (planned.artwork()?, self.command(&planned).to_string());
            let page = planned.plan().review_page(
                planned.before(),
                &artwork,
                &command,
                choosing.gate(),
                Extras { cautions, ..Extras::default() },
            )?;
            atomic::write(html, page.as_bytes())?;
            terminal::say(format!("Wrote {}.", html.display()));
        }
        let print = |plan: &Plan, losses: &[String]| choosing.print(plan, losses);
        if let Some(folder) = &arguments.for_app.folder {
            return arguments.deliver(planned, folder, &opened, print);
        }

        let delivery = planned.deliver(Gate::Force, false)?;
        print(planned.plan(), delivery.losses())?;
        choosing.printer.remark(|page| {
            for_app::show_cautions(page, &delivery);
            if !delivery.steps().is_empty() {
                let mut command = self.command(&planned);
                if !planned.plan().skipped().is_empty() {
                    command.option("skip", wording::skipped(planned.plan()));
                }
                page.gap()
                    .plain("For the steps, run: ")
                    .put(STRONG, command.to_string())
                    .end_line();
            }
        })?;
        Ok(Answer::Yes)
    }

    /// The command that writes the steps for this plan, without its selection, which the review
    /// page adds from its ticks.
    fn command(&self, planned: &Planned) -> CommandLine {
        let folder = self.arguments.for_app.folder.clone();
        let mut command = self.arguments.command("undo");
        self.arguments.choosing.add_gate_to(&mut command);
        command.option("for-app", folder.unwrap_or_else(|| for_app::unused_folder("back")));
        command.option("expect", planned.plan().digest());
        command
    }
}

/// What the review must say above its list: what it is, and what of it the app will not get.
fn cautions(delivery: &Delivery) -> Vec<String> {
    let mut cautions = vec!["This is an undo: it takes the earlier steps back.".to_owned()];
    for (why, left_out) in delivery.undelivered_by_reason() {
        let numbers: Vec<_> = left_out.iter().map(|it| it.change.to_string()).collect();
        let changes = agree(numbers.len(), "Change", "Changes");
        cautions.push(format!("{changes} {} will not arrive. {why}", list(&numbers)));
    }
    cautions.extend(delivery.steps_file().costs().map(|cost| cost.message.clone()));
    cautions
}
