//! The options that only a drawing has use for.

use std::path::PathBuf;

use clap::ValueEnum;

use crate::cli::command_line::CommandLine;
use crate::diff::{Frame, Options};
use crate::map::Distance;
use crate::plan::Prefer;

#[derive(Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Reading the drawing")]
pub(super) struct DrawingOptions {
    /// A corner dragged further than this is an edit: in m, cm or px [default: 0.5m]
    #[arg(long, value_name = "DISTANCE", value_parser = distance)]
    threshold: Option<Distance>,
    /// Corners this close are at the same place [default: the threshold]
    #[arg(long, value_name = "DISTANCE", value_parser = distance)]
    snap: Option<Distance>,
    /// The map's scale, in place of its own
    #[arg(long, value_name = "NUMBER")]
    pixels_per_meter: Option<f64>,
    /// Delete the polygons that are missing from the drawing
    #[arg(long)]
    sync_deletions: bool,
    /// Who wins where the drawing and the state disagree
    #[arg(long, value_enum, value_name = "SIDE", requires = "state")]
    prefer: Option<PreferName>,
    /// Where the map lies, when shapes are displaced and no floor plan tells why
    #[arg(long, value_enum, value_name = "BY")]
    frame: Option<FrameName>,
    /// Take another reading that the plan offers; give it once for each. --all lists them
    #[arg(long, value_name = "ID")]
    choose: Vec<String>,
    /// The untouched export, for a drawing that has lost its manifest
    #[arg(long, value_name = "FILE", conflicts_with = "first_import")]
    pub base: Option<PathBuf>,
    /// Treat every shape as new, for a drawing that never came from the app
    #[arg(long)]
    pub first_import: bool,
    /// The location's id, where no manifest gives it
    #[arg(long, value_name = "ID")]
    pub location: Option<String>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum PreferName {
    /// The edited SVG
    Drawing,
    /// The app's data
    State,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum FrameName {
    /// The shapes were dragged: take the file's coordinates as they are
    File,
    /// The editor shifted or scaled the page: undo what most shapes share
    Shapes,
}

fn distance(text: &str) -> Result<Distance, String> {
    text.parse().map_err(|_| "expected a distance with its unit, such as 0.5m, 1cm or 20px".into())
}

/// The word that the command line takes for a value.
fn word(value: impl ValueEnum) -> Option<String> {
    Some(value.to_possible_value()?.get_name().into())
}

fn with_unit(distance: Distance) -> String {
    match distance {
        Distance::Meters(meters) => format!("{meters}m"),
        Distance::Pixels(pixels) => format!("{pixels}px"),
    }
}

impl DrawingOptions {
    pub fn options(&self) -> Options {
        Options {
            threshold: self.threshold.unwrap_or(Options::default().threshold),
            snap: self.snap,
            pixels_per_meter: self.pixels_per_meter,
            sync_deletions: self.sync_deletions,
            prefer: self.prefer.map(|side| match side {
                PreferName::Drawing => Prefer::Drawing,
                PreferName::State => Prefer::State,
            }),
            frame: self.frame.map(|name| match name {
                FrameName::File => Frame::File,
                FrameName::Shapes => Frame::Shapes,
            }),
            choices: self.choose.clone(),
            ..Options::default()
        }
    }

    /// Adds the arguments that give these options again.
    pub fn add_to(&self, command: &mut CommandLine) {
        let Self {
            threshold,
            snap,
            pixels_per_meter,
            sync_deletions,
            prefer,
            frame,
            choose,
            base,
            first_import,
            location,
        } = self;
        command.option_if_given("base", base.as_ref());
        command.option_if_given("location", location.as_ref());
        command.option_if_given("threshold", threshold.map(with_unit));
        command.option_if_given("snap", snap.map(with_unit));
        command.option_if_given("pixels-per-meter", pixels_per_meter.map(|it| it.to_string()));
        command.option_if_given("prefer", prefer.and_then(word));
        command.option_if_given("frame", frame.and_then(word));
        for id in choose {
            command.option("choose", id);
        }
        command.flag("sync-deletions", *sync_deletions);
        command.flag("first-import", *first_import);
    }
}
