//! What `verify` and `undo` share: earlier steps beside a fresh export, and the files that follow.

use std::path::{Path, PathBuf};

use super::choosing::Choosing;
use super::command_line::CommandLine;
use super::environment::FileArgument;
use super::for_app::ForApp;
use super::overwrite::Overwrite;
use super::prompt::Consent;
use super::{Answer, prompt};
use crate::app::STEPS_JSON;
use crate::base::batch::Batch;
use crate::base::error::Result;
use crate::job::{FollowUp, Planned};
use crate::plan::{Plan, Purpose};

#[derive(clap::Args)]
pub(super) struct FollowUpArguments {
    /// The folder that --for-app wrote, its steps.json, or the web page's download
    #[arg(value_name = "DIR|steps.json|download.zip")]
    steps: PathBuf,
    /// What the app exported after the steps; - is standard input
    #[arg(value_name = "EXPORT.svg")]
    export: PathBuf,
    /// A backup made together with that export. It shows the calibration, and --replace needs it
    #[arg(long, value_name = "NOW.tapmap")]
    pub state: Option<PathBuf>,
    #[command(flatten)]
    pub for_app: ForApp,
    #[command(flatten)]
    consent: Consent,
    #[command(flatten)]
    pub overwrite: Overwrite,
    #[command(flatten)]
    pub choosing: Choosing,
}

/// The job, and the files behind it: one from a pipe lasts only as long as this does.
pub(super) struct Opened {
    pub job: FollowUp,
    files: Vec<FileArgument>,
}

impl Opened {
    pub fn inputs(&self) -> Vec<&Path> {
        self.files.iter().map(FileArgument::path).collect()
    }
}

impl FollowUpArguments {
    pub fn open(&self) -> Result<Opened> {
        let steps =
            if self.steps.is_dir() { self.steps.join(STEPS_JSON) } else { self.steps.clone() };
        let (steps, export) = (FileArgument::new(&steps)?, FileArgument::new(&self.export)?);
        let mut job = FollowUp::new(&steps.input(), &export.input())?;
        let mut files = vec![steps, export];
        if let Some(path) = &self.state {
            let backup = FileArgument::new(path)?;
            job = job.with_backup(&backup.input())?;
            files.push(backup);
        }
        if let Some(path) = &self.for_app.survey {
            let survey = FileArgument::new(path)?;
            job = job.with_survey(&survey.input());
            files.push(survey);
        }
        Ok(Opened { job, files })
    }

    /// Shows the plan and its steps, asks, and writes the files for the app into `folder`. `print`
    /// gets the plan, and what the way into the app loses.
    pub fn deliver(
        &self,
        planned: Planned,
        folder: &Path,
        opened: &Opened,
        print: impl FnOnce(&Plan, &[String]) -> Result<()>,
    ) -> Result<Answer> {
        let (gate, printer) = (self.choosing.gate(), self.choosing.printer);
        let Some(planned) = self.consent.choose(planned, gate)? else {
            return Ok(prompt::declined());
        };
        let prepared =
            self.for_app.prepare(folder, &planned, gate, &opened.inputs(), self.overwrite);
        print(planned.plan(), &super::for_app::losses(prepared.as_ref().ok(), &planned))?;
        let prepared = prepared?;
        let first_steps = match (planned.plan().body.purpose, opened.job.steps().purpose) {
            (Some(Purpose::Finish), Some(Purpose::Finish)) => Some(Path::new("FIRST-STEPS")),
            (Some(Purpose::Finish), _) => Some(self.steps.as_path()),
            _ => None,
        };
        printer.remark(|page| prepared.show(page, first_steps))?;
        if !self.consent.allows_writing([folder].into_iter())? {
            return Ok(prompt::declined());
        }
        let mut batch = Batch::default();
        let written = prepared.add_to(&mut batch, &planned)?;
        batch.commit()?;
        printer.remark(|page| written.tell(page))?;
        Ok(Answer::Yes)
    }

    /// A command on the same files.
    pub fn command(&self, name: &str) -> CommandLine {
        let mut command = CommandLine::new(name);
        command.operand(&self.steps, "DIR");
        command.operand(&self.export, "EXPORT.svg");
        command.option_if_given("state", self.state.as_ref());
        command.option_if_given("survey", self.for_app.survey.as_ref());
        command.flag("replace", self.for_app.replace);
        command
    }
}
