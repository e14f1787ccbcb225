//! `tapdiff check`.

use std::path::PathBuf;

use serde::Serialize;

use super::Answer;
use super::environment::FileArgument;
use super::terminal::{self, Printer};
use crate::base::error::Result;
use crate::base::finding::Level;
use crate::formats::{self, Checked};
use crate::kind;
use crate::report;

/// List every fault of the files, each with its place
///
/// The status is 0 when no file has errors, 1 when one has, and 2 when one could not be read.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tapdiff check --strict backup.tapmap report.cdx")]
pub(super) struct Check {
    /// Files of any supported kind, or unpacked folders; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    printer: Printer,
}

#[derive(Serialize)]
struct Report {
    files: Vec<FileReport>,
}

#[derive(Serialize)]
struct FileReport {
    file: String,
    passed: bool,
    #[serde(flatten)]
    checked: Checked,
    /// Why it could not be read.
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

impl Check {
    pub fn run(self) -> Result<Answer> {
        let report = Report { files: self.files.iter().map(|file| self.check(file)).collect() };
        self.printer.report(&report, |page| {
            for file in report.files.iter().filter(|file| file.error.is_none()) {
                let kind = kind::describe(file.checked.kind);
                report::findings::write(page, &file.file, &kind, &file.checked.findings);
            }
        })?;
        if report.files.iter().any(|file| file.error.is_some()) {
            return Ok(Answer::Incomplete);
        }
        Ok(Answer::no_if(report.files.iter().any(|file| !file.passed)))
    }

    fn check(&self, file: &std::path::Path) -> FileReport {
        let options = terminal::options("Checking");
        let failing = if self.strict { Level::Warning } else { Level::Error };
        let outcome = FileArgument::new(file).and_then(|input| {
            Ok((input.name(), input.with(|path| formats::check(path, &options))?))
        });
        drop(options);
        match outcome {
            Ok((file, checked)) => {
                FileReport { file, passed: !checked.has(failing), checked, error: None }
            }
            Err(error) => {
                terminal::tell_error(&error);
                let checked = Checked { kind: None, findings: Vec::new() };
                FileReport {
                    file: file.display().to_string(),
                    passed: false,
                    checked,
                    error: Some(error.reason().into()),
                }
            }
        }
    }
}
