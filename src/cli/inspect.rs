//! `tapdiff inspect`.

use std::path::PathBuf;

use serde::Serialize;

use super::Answer;
use super::environment::FileArgument;
use super::terminal::{self, Printer};
use crate::base::error::Result;
use crate::base::summary::Summary;
use crate::formats::{self, Kind};
use crate::report;

/// Show what is in a file
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tapdiff inspect backup.tapmap")]
pub(super) struct Inspect {
    /// A file of any supported kind, an unpacked folder or any ZIP; - is standard input
    file: PathBuf,
    #[command(flatten)]
    printer: Printer,
}

#[derive(Serialize)]
struct Report {
    file: String,
    kind: Option<Kind>,
    #[serde(flatten)]
    summary: Summary,
}

impl Inspect {
    pub fn run(self) -> Result<Answer> {
        let input = FileArgument::new(&self.file)?;
        let summary = input.with(|path| formats::inspect(path, &terminal::options("Reading")))?;
        let report = Report {
            file: input.name(),
            kind: input.with(|path| formats::identify(path))?,
            summary,
        };
        self.printer.report(&report, |page| report::summary::write(page, &report.summary))?;
        Ok(Answer::Yes)
    }
}
