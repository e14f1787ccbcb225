//! `tapdiff verify`.

use std::path::PathBuf;

use super::environment::Input;
use super::terminal::Output;
use super::{Answer, for_app};
use crate::app::{STEPS_JSON, StepsFile};
use crate::base::error::Result;
use crate::base::{input, text};
use crate::formats::State;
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
    output: Output,
}

impl Verify {
    pub fn run(self) -> Result<Answer> {
        let file = if self.steps.is_dir() { self.steps.join(STEPS_JSON) } else { self.steps };
        let steps = Input::new(&file)?.with(|path| {
            let decoded = input::read(path).and_then(text::decode);
            let steps = decoded.and_then(|decoded| StepsFile::from_json(&decoded.text));
            steps.map_err(|error| error.in_file(path))
        })?;
        let verdict = Input::new(&self.export)?
            .with(|path| steps.verify(State::open(path, Some(&steps.location))?.map()))?;
        self.output.report(&verdict, |page| {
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
