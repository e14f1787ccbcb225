//! `tapdiff verify`.

use super::follow_up::FollowUpArguments;
use super::{Answer, for_app};
use crate::app::{Unplanned, Verdict};
use crate::base::error::Result;
use crate::base::finding::Level;
use crate::plan::Plan;
use crate::report::page::{ADDED, LOST, Page, STRONG, level_style};

/// How much other work is listed unless all is asked for.
const MAX_OTHER_WORK: usize = 10;

/// Say whether the changes arrived in the app, and whether anything else came to harm
///
/// After the steps of `apply --for-app`, export the map again with Triangles and Zones on. The
/// status is 1 when a change is missing, or when a point or a polygon has moved, gone or been
/// doubled though that was not planned, or the wrong zone was renamed. Other work done in the app
/// is listed, and is no fault.
///
/// --for-app then writes the steps for what is missing, whatever was skipped or swapped.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tapdiff verify for-app fresh.svg
  tapdiff verify for-app fresh.svg --for-app again")]
pub(super) struct Verify {
    #[command(flatten)]
    arguments: FollowUpArguments,
}

impl Verify {
    pub fn run(self) -> Result<Answer> {
        let Self { arguments } = &self;
        let (opened, choosing) = (arguments.open()?, &arguments.choosing);
        let verdict = opened.job.verdict()?;
        choosing.printer.report(&verdict, |page| self.show(page, &verdict))?;

        if let Some(folder) = &arguments.for_app.folder {
            if verdict.is_complete() && !verdict.can_finish && !verdict.ends_in_recount {
                let nothing = "There is nothing left to do, so nothing was written.";
                choosing.printer.remark(|page| _ = page.plain(nothing).end_line())?;
            } else {
                let planned = opened.job.finish(&choosing.settings())?;
                let print = |plan: &Plan, losses: &[String]| {
                    choosing.printer.remark(|page| choosing.write(page, plan, losses))
                };
                arguments.deliver(planned, folder, &opened, print)?;
            }
        }
        Ok(Answer::no_if(!verdict.is_complete()))
    }

    fn show(&self, page: &mut Page, verdict: &Verdict) {
        let caution = level_style(Level::Warning);
        let is_certain = verdict.unchecked.is_empty() && verdict.changed_since.is_empty();
        let style = match (verdict.is_complete(), is_certain) {
            (true, true) => ADDED,
            (true, false) => caution,
            (false, _) => LOST,
        };
        page.put(style, verdict.summary()).end_line();
        for missing in &verdict.missing {
            for_app::show_change(page, missing.change, &missing.what, &missing.why);
        }
        if !verdict.changed_since.is_empty() {
            page.gap().put(caution, "Changed since, and left as it is").end_line();
        }
        for altered in &verdict.changed_since {
            for_app::show_change(page, altered.change, &altered.what, &altered.why);
        }
        if !verdict.harm.is_empty() {
            page.gap().put(LOST, "Not planned").end_line();
            show_unplanned(page, &verdict.harm);
        }
        if !verdict.other_work.is_empty() {
            page.gap().put(STRONG, "Also in the app, and no fault").end_line();
            let all = &verdict.other_work;
            let shown = if self.arguments.choosing.all { all.len() } else { MAX_OTHER_WORK };
            show_unplanned(page, &all[..shown.min(all.len())]);
            if let hidden @ 1.. = all.len().saturating_sub(shown) {
                page.plain(format!("     … and {hidden} more. --all lists them.")).end_line();
            }
        }
        if verdict.looked_for_harm && !verdict.is_complete() || !verdict.other_work.is_empty() {
            page.gap();
        }
        for sentence in &verdict.unchecked {
            page.put(caution, "not checked:").plain(" ").plain(sentence).end_line();
        }
        for note in &verdict.notes {
            page.plain("note: ").plain(note).end_line();
        }
        if self.arguments.for_app.folder.is_none() {
            if verdict.can_finish {
                page.plain("For the steps that finish the job, run: ");
                page.put(STRONG, self.command(verdict)).end_line();
            } else if verdict.ends_in_recount {
                page.plain("If you are not sure of that import, this writes it again: ");
                page.put(STRONG, self.command(verdict)).end_line();
            }
        }
        if !verdict.harm.is_empty() && !verdict.can_finish {
            page.plain(
                "If you meant to do this in the app, leave it. If a shape has slipped, put it right \
                 in this export, and plan that as a new round. If other steps did it, such as \
                 those of an earlier download, `tapdiff undo` with their folder takes them back.",
            );
            page.end_line();
        }
    }

    /// The command that writes the steps for what is left.
    fn command(&self, verdict: &Verdict) -> String {
        let mut command = self.arguments.command("verify");
        command.option("for-app", for_app::unused_folder("again"));
        if verdict.needs_replace {
            if self.arguments.state.is_none() {
                command.option("state", "NOW.tapmap");
            }
            command.flag("replace", true);
            command.option("survey", "NOW.mapsurvey");
        }
        command.to_string()
    }
}

fn show_unplanned(page: &mut Page, all: &[Unplanned]) {
    for Unplanned { what, why, .. } in all {
        for_app::show_change(page, 0, what, why);
    }
}
