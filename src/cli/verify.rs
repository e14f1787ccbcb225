//! `tapdiff verify`.

use std::path::PathBuf;

use super::environment::FileArgument;
use super::terminal::Printer;
use super::{Answer, for_app};
use crate::app::STEPS_JSON;
use crate::base::error::Result;
use crate::job;
use crate::report::page::{ADDED, LOST};

/// Say whether the changes arrived in the app
///
/// After the steps of `apply --for-app`, export the map again with Triangles and Zones on. The
/// status is 0 when everything arrived, and 1 when something did not.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tapdiff verify for-app fresh.svg")]
pub(super) struct Verify {
    /// The folder that `apply --for-app` wrote, or its steps.json
    #[arg(value_name = "DIR|steps.json")]
    steps: PathBuf,
    /// What the app exported after the steps; - is standard input
    #[arg(value_name = "EXPORT.svg")]
    export: PathBuf,
    #[command(flatten)]
    printer: Printer,
}

impl Verify {
    pub fn run(self) -> Result<Answer> {
        let file = if self.steps.is_dir() { self.steps.join(STEPS_JSON) } else { self.steps };
        let arguments = [FileArgument::new(&file)?, FileArgument::new(&self.export)?];
        let [steps, export] =
            arguments.each_ref().map(|file| job::Input::open_as(file.path(), &file.name()));
        let verdict = job::verify_steps(&steps, &export)?;
        self.printer.report(&verdict, |page| {
            page.put(if verdict.is_complete() { ADDED } else { LOST }, verdict.summary());
            page.end_line();
            for missing in &verdict.missing {
                for_app::show_change(page, missing.change, &missing.what, &missing.why);
            }
            for note in &verdict.notes {
                page.plain("note: ").plain(note).end_line();
            }
        })?;
        Ok(Answer::no_if(!verdict.is_complete()))
    }
}
