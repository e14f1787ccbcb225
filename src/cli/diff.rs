//! `tapdiff diff`.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::Answer;
use super::environment::FileArgument;
use super::terminal::{self, Printer};
use crate::base::difference::Difference;
use crate::base::error::{Error, Result};
use crate::{formats, report};

/// Compare two files of one kind by meaning
///
/// Compression, the order of keys and spacing are no differences.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tapdiff diff monday.tapmap friday.tapmap --exit-code")]
pub(super) struct Diff {
    /// The earlier file or unpacked folder; - is standard input
    old: PathBuf,
    /// The later one
    new: PathBuf,
    /// Exit with status 1 when they differ
    #[arg(long)]
    exit_code: bool,
    #[command(flatten)]
    printer: Printer,
}

#[derive(Serialize)]
struct Report {
    old: String,
    new: String,
    differences: Vec<Difference>,
}

impl Diff {
    pub fn run(self) -> Result<Answer> {
        if self.old == Path::new("-") && self.new == self.old {
            return Err(Error::usage(
                "only one of the files can be standard input",
                "Name the other.",
            ));
        }
        let (old, new) = (FileArgument::new(&self.old)?, FileArgument::new(&self.new)?);
        let differences = formats::compare(old.path(), new.path(), &terminal::options("Comparing"))
            .map_err(|error| old.rename_in(new.rename_in(error)))?;
        let report = Report { old: old.name(), new: new.name(), differences };
        self.printer
            .report(&report, |page| report::differences::write(page, &report.differences))?;
        Ok(Answer::no_if(self.exit_code && !report.differences.is_empty()))
    }
}
