//! `tapdiff diff`.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::Answer;
use super::environment::FileArgument;
use super::outputs::expect_review_page;
use super::overwrite::Overwrite;
use super::terminal::{self, Printer};
use crate::base::atomic;
use crate::base::difference::Difference;
use crate::base::error::{Error, Result};
use crate::formats::{self, FloorComparison};
use crate::report;

/// Compare two files of one kind by meaning
///
/// Compression, the order of keys and spacing are no differences.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tapdiff diff monday.tapmap friday.tapmap --exit-code
  tapdiff diff monday.svg friday.svg --html changes.html")]
pub(super) struct Diff {
    /// The earlier file or unpacked folder; - is standard input
    old: PathBuf,
    /// The later one
    new: PathBuf,
    /// Draw two exports, backups or states on the floor plan, as a page that opens offline
    #[arg(long, value_name = "FILE.html")]
    html: Option<PathBuf>,
    /// The location to draw, if both are backups that hold several
    #[arg(long, value_name = "ID", requires = "html")]
    location: Option<String>,
    /// Exit with status 1 when they differ
    #[arg(long)]
    exit_code: bool,
    #[command(flatten)]
    overwrite: Overwrite,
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
        let named = |error| old.rename_in(new.rename_in(error));
        let options = terminal::options("Comparing");
        let differences = formats::compare(old.path(), new.path(), &options).map_err(named)?;
        drop(options);
        if let Some(html) = &self.html {
            self.draw(old.path(), new.path(), html).map_err(named)?;
        }
        let report = Report { old: old.name(), new: new.name(), differences };
        self.printer
            .report(&report, |page| report::differences::write(page, &report.differences))?;
        if let Some(html) = &self.html {
            terminal::say(format!("Wrote {}.", html.display()));
        }
        Ok(Answer::no_if(self.exit_code && !report.differences.is_empty()))
    }

    fn draw(&self, old: &Path, new: &Path, html: &Path) -> Result<()> {
        expect_review_page(html, [old, new], self.overwrite)?;
        if !formats::holds_a_floor(formats::identify(old)?) {
            let cause = "only exports, backups and states can be drawn on a floor plan";
            return Err(Error::usage(cause, "Leave --html out.").in_file(old));
        }
        let FloorComparison { plan, old, artwork } =
            FloorComparison::of(old, new, self.location.as_deref())?;
        atomic::write(html, plan.to_html(&old, &artwork, "")?.as_bytes())
    }
}
