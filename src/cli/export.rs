//! `tapdiff export`.

use std::path::PathBuf;

use serde::Serialize;

use super::Answer;
use super::environment::{self, FileArgument};
use super::outputs;
use super::overwrite::{NewContent, Overwrite};
use super::terminal::Printer;
use crate::base::atomic::protect_inputs;
use crate::base::error::Result;
use crate::base::words::count;
use crate::formats::{Kind, State};
use crate::job::for_export;
use crate::map::PolygonKind;
use crate::report::page::STRONG;

/// Write a state as an SVG to edit
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tapdiff export state.json -o map.svg --background floor.png
  tapdiff export backup.tapmap -o map.svg --location museum")]
pub(super) struct ExportCommand {
    /// A JSON state, a .tapmap backup or an exported SVG; - is standard input
    #[arg(value_name = "STATE")]
    file: PathBuf,
    /// The SVG to write
    #[arg(short = 'o', long = "output", value_name = "MAP.svg")]
    destination: PathBuf,
    /// The floor plan to embed: PNG, JPEG, GIF or WebP [default: the state's own]
    #[arg(long, value_name = "IMAGE")]
    background: Option<PathBuf>,
    /// The location's id, for a backup that holds several
    #[arg(long, value_name = "ID")]
    location: Option<String>,
    #[command(flatten)]
    overwrite: Overwrite,
    #[command(flatten)]
    printer: Printer,
}

#[derive(Serialize)]
struct Report<'a> {
    location: &'a str,
    points: usize,
    triangles: usize,
    zones: usize,
    background: bool,
}

impl ExportCommand {
    pub fn run(self) -> Result<Answer> {
        outputs::expect_extension(&self.destination, "svg", "an export is an SVG")?;
        let input = FileArgument::new(&self.file)?;
        protect_inputs(
            &self.destination,
            [input.path()].into_iter().chain(self.background.as_deref()),
        )?;
        self.overwrite.check(&self.destination, NewContent::Export)?;
        let state = input.with(|path| State::open(path, self.location.as_deref()))?;
        let mut artwork = state.artwork()?;
        if let Some(image) = &self.background {
            artwork = artwork.with_background(image)?;
        }
        let map = state.map();
        for_export(map, Some(&state), environment::now()?).save_svg(&self.destination, &artwork)?;

        let report = Report {
            location: map.location(),
            points: map.points().len(),
            triangles: map.of_kind(PolygonKind::Triangle).count(),
            zones: map.of_kind(PolygonKind::Zone).count(),
            background: artwork.background.is_some(),
        };
        self.printer.report_written(&self.destination, &report, |page, output| {
            let held = [
                count(report.points, "point"),
                count(report.triangles, "triangle"),
                count(report.zones, "zone"),
            ]
            .join(", ");
            let background = if report.background { "" } else { ", and no background" };
            page.plain("Wrote ")
                .put(STRONG, output)
                .plain(format!(": {}, with {held}{background}.", report.location))
                .end_line();
            if state.kind() == Kind::Tapmap {
                page.plain(
                    "A backup holds no zones. To edit those too, export the SVG from the app.",
                )
                .end_line();
            }
        })?;
        outputs::warn_of_edits_left_out(&input, "`tapdiff apply` takes the changes.");
        Ok(Answer::Yes)
    }
}
