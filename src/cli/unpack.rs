//! `tapdiff unpack`.

use std::path::PathBuf;

use super::Answer;
use super::environment::Input;
use super::pack::report_transfer;
use super::terminal::{self, Output};
use crate::base::error::Result;
use crate::formats;

/// Write an archive's files into a folder
///
/// A damaged or unsafe archive is refused, and leaves nothing behind.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tapdiff unpack report.cdx -o report/")]
pub(super) struct Unpack {
    /// An archive of any supported kind, or any ZIP; - is standard input
    file: PathBuf,
    /// A new or empty folder
    #[arg(short = 'o', long = "output", value_name = "DIR")]
    destination: PathBuf,
    #[command(flatten)]
    output: Output,
}

impl Unpack {
    pub fn run(self) -> Result<Answer> {
        let input = Input::new(&self.file)?;
        let transfer = input.with(|path| {
            formats::unpack(path, &self.destination, &terminal::options("Unpacking"))
        })?;
        report_transfer(self.output, "Unpacked", &self.destination, &transfer)
    }
}
