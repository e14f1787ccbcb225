//! The options that only a drawing has use for.

use std::ffi::OsString;
use std::path::PathBuf;

use super::command;
use crate::diff::{Frame, Options};
use crate::map::Distance;
use crate::plan::Prefer;

#[derive(Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Reading the drawing")]
pub(super) struct Reading {
    /// A corner dragged further than this is an edit: in m, cm or px [default: 0.5m]
    #[arg(long, value_name = "DISTANCE", value_parser = distance)]
    threshold: Option<Distance>,
    /// Corners this close are at the same place [default: the threshold]
    #[arg(long, value_name = "DISTANCE", value_parser = distance)]
    snap: Option<Distance>,
    /// The map's scale, in place of its own
    #[arg(long, value_name = "NUMBER")]
    pub pixels_per_meter: Option<f64>,
    /// Delete the polygons that are missing from the drawing
    #[arg(long)]
    sync_deletions: bool,
    /// Who wins where the drawing and the state disagree
    #[arg(long, value_enum, value_name = "SIDE", requires = "state")]
    prefer: Option<Side>,
    /// Where the map lies, when shapes are displaced and no floor plan tells why
    #[arg(long, value_enum, value_name = "BY")]
    frame: Option<FrameName>,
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
enum Side {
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

impl Reading {
    pub fn options(&self) -> Options {
        let Reading { threshold, snap, pixels_per_meter, sync_deletions, prefer, frame, .. } =
            *self;
        let prefer =
            prefer.map(|side| if side == Side::Drawing { Prefer::Drawing } else { Prefer::State });
        Options {
            threshold: threshold.unwrap_or(Options::default().threshold),
            snap,
            pixels_per_meter,
            sync_deletions,
            prefer,
            frame: frame.map(|name| match name {
                FrameName::File => Frame::File,
                FrameName::Shapes => Frame::Shapes,
            }),
        }
    }

    /// The arguments that give these options again.
    pub fn arguments(&self) -> Vec<OsString> {
        let Self {
            threshold,
            snap,
            pixels_per_meter,
            sync_deletions,
            prefer,
            frame,
            base,
            first_import,
            location,
        } = self;
        let distance = |distance| match distance {
            Distance::Meters(meters) => format!("{meters}m").into(),
            Distance::Pixels(pixels) => format!("{pixels}px").into(),
        };
        let valued = [
            ("base", base.clone().map(PathBuf::into)),
            ("location", location.clone().map(String::into)),
            ("threshold", threshold.map(distance)),
            ("snap", snap.map(distance)),
            ("pixels-per-meter", pixels_per_meter.map(|scale| scale.to_string().into())),
            (
                "prefer",
                prefer.map(|side| if side == Side::Drawing { "drawing" } else { "state" }.into()),
            ),
            (
                "frame",
                frame.map(|name| if name == FrameName::File { "file" } else { "shapes" }.into()),
            ),
        ];
        let valued =
            valued.into_iter().filter_map(|(name, value)| Some(command::option(name, value?)));
        valued
            .flatten()
            .chain(command::flags([
                ("sync-deletions", *sync_deletions),
                ("first-import", *first_import),
            ]))
            .collect()
    }
}
