//! `tapdiff convert`.

mod apt;
mod capture;

use std::path::PathBuf;

use super::Answer;
use super::environment::FileArgument;
use super::outputs;
use super::overwrite::{NewContent, Overwrite};
use super::terminal::Printer;
use crate::base::atomic::protect_inputs;
use crate::base::error::{Error, Result};
use crate::formats::{self, Kind};
use crate::kind;

/// Turn a file into another format
///
/// The input's kind and the output's extension choose the conversion.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tapdiff convert old.mapeosettings -o new.comapeocat
  tapdiff convert survey.apt -o survey.geojson
  tapdiff convert map.svg -o floor.apt --origin -118.28,34.01
  tapdiff convert capture.json -o map.zip")]
pub(super) struct Convert {
    /// The file to convert; - is standard input
    pub file: PathBuf,
    /// The file to write
    #[arg(short = 'o', long = "output", value_name = "OUT")]
    pub destination: PathBuf,
    #[command(flatten)]
    overwrite: Overwrite,
    #[command(flatten)]
    pub printer: Printer,
    #[command(flatten)]
    capture: capture::CaptureOptions,
    #[command(flatten)]
    floor: apt::FloorOptions,
}

impl Convert {
    pub fn run(self) -> Result<Answer> {
        let input = FileArgument::new(&self.file)?;
        protect_inputs(&self.destination, [input.path()])?;
        input.with(|source| {
            self.overwrite.check(&self.destination, NewContent::Converted { source })
        })?;
        input.with(|path| match formats::identify(path)? {
            Some(Kind::Comapeocat) => {
                self.floor.refuse().and(self.capture.refuse())?;
                self.upgrade_categories(path)
            }
            Some(Kind::Capture) => {
                self.floor.refuse()?;
                self.capture.convert(path, &self.destination, self.printer)
            }
            Some(Kind::Apt) => {
                self.floor.refuse().and(self.capture.refuse())?;
                self.apt_to_geojson(path)
            }
            Some(Kind::State | Kind::Svg | Kind::Tapmap) => {
                self.capture.refuse()?;
                outputs::warn_of_edits_left_out(&input, "`tapdiff apply` takes the changes.");
                self.place_floor(path)
            }
            // Reading it as a map says best what is wrong with it.
            None if self.floor != apt::FloorOptions::default() => self.place_floor(path),
            kind => Err(Error::usage(
                format!("there is no conversion from this file ({})", kind::describe(kind)),
                "`tapdiff convert --help` lists the conversions.",
            )),
        })
    }

    fn upgrade_categories(&self, path: &std::path::Path) -> Result<Answer> {
        let source_date = super::environment::source_seconds()?;
        let options = formats::Options { source_date, ..Default::default() };
        let upgraded =
            formats::comapeocat::convert::to_released(path, &self.destination, &options)?;
        self.printer.report(&upgraded, |page| {
            crate::report::findings::write_list(page, &upgraded.findings);
            page.gap().plain(upgraded.to_string()).end_line();
        })?;
        Ok(Answer::Yes)
    }
}
