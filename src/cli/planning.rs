//! What `plan` and `apply` share: their options, and the way from those to a plan.

use std::path::{Path, PathBuf};

use super::environment::Input;
use super::terminal::{self, Output, OutputFormat};
use crate::base::error::{Error, Result};
use crate::diff::{Options, diff, diff_against};
use crate::formats::{self, Kind, State};
use crate::map::{Distance, Map};
use crate::plan::{Gate, Plan, Prefer, Selection};
use crate::report::{self, plan::Layout};
use crate::svg::{Artwork, Drawing};

#[derive(clap::Args)]
pub(super) struct Planning {
    /// The app's data as it is now: a .tapmap backup, a JSON state or an exported SVG
    #[arg(long, value_name = "FILE")]
    pub state: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    /// Leave these changes out: numbers, ranges, or names of points and polygons
    #[arg(long, value_name = "N,…", help_heading = "Choosing changes", allow_hyphen_values = true)]
    skip: Vec<String>,
    /// Take only these changes
    #[arg(long, value_name = "N,…", help_heading = "Choosing changes", allow_hyphen_values = true)]
    only: Vec<String>,
    /// Let warnings block the plan too
    #[arg(long, help_heading = "Choosing changes", conflicts_with = "force")]
    strict: bool,
    /// Let no error block the plan, except a conflict
    #[arg(long, help_heading = "Choosing changes")]
    force: bool,
    /// List every notice, however many are of one kind
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    pub output: Output,
}

/// The options that only a drawing has use for.
#[derive(Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Reading the drawing")]
struct Reading {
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
    prefer: Option<Side>,
    /// The untouched export, for a drawing that has lost its manifest
    #[arg(long, value_name = "FILE", conflicts_with = "first_import")]
    base: Option<PathBuf>,
    /// Treat every shape as new, for a drawing that never came from the app
    #[arg(long)]
    first_import: bool,
    /// The location's id, where no manifest gives it
    #[arg(long, value_name = "ID")]
    location: Option<String>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Side {
    /// The edited SVG
    Drawing,
    /// The app's data
    State,
}

fn distance(text: &str) -> Result<Distance, String> {
    text.parse().map_err(|_| "expected a distance with its unit, such as 0.5m, 1cm or 20px".into())
}

/// A plan, and all that it was made from.
pub(super) struct Planned {
    pub plan: Plan,
    drawing: Option<Drawing>,
    /// Set when the snapshot is not the drawing's own.
    snapshot: Option<Map>,
    base_artwork: Artwork,
    pub state: Option<State>,
}

impl Planning {
    /// Plans a drawing, or takes up a saved plan. Zones are taken to be writable unless the result
    /// may be a backup.
    pub fn plan(&self, file: &Path, may_write_backup: bool) -> Result<Planned> {
        let input = Input::new(file)?;
        let prepare = |mut state: State| {
            state.map.origin.zones_are_lent &= may_write_backup;
            state
        };
        let name = PathBuf::from(input.name());
        if input.with(formats::is_saved_plan)? {
            self.take_up(Plan::open_as(input.path(), &name)?, prepare).map_err(|error| error.in_file(&name))
        } else {
            let _spinner = terminal::spinner("Planning");
            self.plan_drawing(Drawing::open_as(input.path(), &name)?, file, prepare)
        }
    }

    fn take_up(&self, plan: Plan, prepare: impl Fn(State) -> State) -> Result<Planned> {
        if self.reading != Reading::default() {
            return Err(Error::usage(
                "a saved plan cannot be read with other options",
                "Leave them out, or plan again from the drawing.",
            ));
        }
        let remedy = "Name it with --state: a backup, a JSON state or the exported SVG.";
        let state =
            self.state.as_ref().ok_or_else(|| Error::usage("a saved plan needs the state to apply to", remedy))?;
        let state = prepare(State::open_for_plan(state, &plan)?);
        let plan = plan.select(&self.selection(), state.map())?.against(state.map())?;
        Ok(Planned { plan, drawing: None, snapshot: None, base_artwork: Artwork::default(), state: Some(state) })
    }

    fn plan_drawing(&self, drawing: Drawing, file: &Path, prepare: impl Fn(State) -> State) -> Result<Planned> {
        let Reading { base, first_import, location, pixels_per_meter, .. } = &self.reading;
        let own = drawing.manifest.as_ref().ok().map(Map::location);
        let location = location.as_deref().or(own);
        let base = base.as_ref().map(|base| State::open(base, location)).transpose()?;
        let has_snapshot = base.is_some() || !(*first_import || drawing.lacks_manifest);
        let state = match (&self.state, &base) {
            (None, _) => None,
            (Some(state), Some(base)) => Some(State::open_for(state, base.map())?),
            (Some(state), None) if has_snapshot => Some(State::open_for(state, drawing.snapshot()?)?),
            (Some(state), None) => Some(State::open(state, location)?),
        };
        let state = state.map(prepare);
        let blank = first_import.then(|| {
            let stem = file.file_stem().filter(|stem| *stem != "-").map_or("map".into(), |stem| stem.to_string_lossy());
            drawing.blank_snapshot(
                state.as_ref().map(|state| state.map().location()).or(location).unwrap_or(&stem),
                *pixels_per_meter,
            )
        });
        let base_artwork = base.as_ref().map(State::artwork).transpose()?.unwrap_or_default();
        let other = base.map(|base| base.map).or(blank);
        let snapshot = match (&other, &state) {
            (Some(other), _) => other,
            (None, Some(state)) if !has_snapshot => state.map(),
            _ => drawing.snapshot()?,
        };
        let plan = match &state {
            Some(state) => diff_against(snapshot, &drawing, state.map(), &self.options())?
                .select(&self.selection(), state.map())?,
            None => diff(snapshot, &drawing, &self.options())?.select(&self.selection(), snapshot)?,
        };
        Ok(Planned { plan, drawing: Some(drawing), snapshot: other, base_artwork, state })
    }

    fn options(&self) -> Options {
        let Reading { threshold, snap, pixels_per_meter, sync_deletions, prefer, .. } = self.reading;
        let prefer = prefer.map(|side| if side == Side::Drawing { Prefer::Drawing } else { Prefer::State });
        Options {
            threshold: threshold.unwrap_or(Options::default().threshold),
            snap,
            pixels_per_meter,
            sync_deletions,
            prefer,
        }
    }

    fn selection(&self) -> Selection {
        self.skip.iter().fold(self.only.iter().fold(Selection::default(), Selection::only), Selection::skip)
    }

    pub fn gate(&self) -> Gate {
        match (self.strict, self.force) {
            (true, _) => Gate::Strict,
            (_, true) => Gate::Force,
            _ => Gate::Normal,
        }
    }

    /// The files that an output must not overwrite.
    pub fn inputs<'a>(&'a self, file: &'a Path) -> impl Iterator<Item = &'a Path> {
        [Some(file), self.state.as_deref(), self.reading.base.as_deref()].into_iter().flatten()
    }

    /// The words of the `apply` command that plans as this run did, without its selection.
    pub fn apply_command(&self, file: &Path) -> Vec<String> {
        let Reading { threshold, snap, pixels_per_meter, sync_deletions, prefer, base, first_import, location } =
            &self.reading;
        let path = |path: &PathBuf| path.display().to_string();
        let distance = |distance| match distance {
            Distance::Meters(meters) => format!("{meters}m"),
            Distance::Pixels(pixels) => format!("{pixels}px"),
        };
        let valued = [
            ("state", self.state.as_ref().map(path)),
            ("base", base.as_ref().map(path)),
            ("location", location.clone()),
            ("threshold", threshold.map(distance)),
            ("snap", snap.map(distance)),
            ("pixels-per-meter", pixels_per_meter.map(|scale| scale.to_string())),
            ("prefer", prefer.map(|side| if side == Side::Drawing { "drawing" } else { "state" }.into())),
        ];
        let flags = [
            ("sync-deletions", *sync_deletions),
            ("first-import", *first_import),
            ("strict", self.strict),
            ("force", self.force),
        ];
        let mut words = vec!["tapdiff".into(), "apply".into(), file.display().to_string()];
        words.extend(valued.into_iter().filter_map(|(option, value)| Some([format!("--{option}"), value?])).flatten());
        words.extend(flags.into_iter().filter(|(_, is_set)| *is_set).map(|(flag, _)| format!("--{flag}")));
        words
    }

    pub fn print(&self, plan: &Plan) -> Result<()> {
        match self.output.format {
            OutputFormat::Json => terminal::print(&plan.to_json()),
            OutputFormat::Text => terminal::show(|page| {
                report::plan::write(page, plan, Layout { all_notices: self.all, gate: self.gate() })
            }),
        }
    }
}

impl Planned {
    /// The map that the plan applies to.
    pub fn target(&self) -> Result<&Map> {
        match (self.state.as_ref().map(State::map).or(self.snapshot.as_ref()), &self.drawing) {
            (Some(map), _) => Ok(map),
            (None, Some(drawing)) => drawing.snapshot(),
            (None, None) => Err(Error::usage("there is no map to apply the plan to", "Name one with --state.")),
        }
    }

    /// The drawing's, with the base's or the state's background if it has none.
    pub fn artwork(&self) -> Result<Artwork> {
        let from_state = || self.state.as_ref().map(State::artwork).transpose().map(Option::unwrap_or_default);
        let Some(mut artwork) = self.drawing.as_ref().map(|drawing| drawing.artwork().clone()) else {
            return from_state();
        };
        if artwork.background.is_none() {
            artwork.background = self
                .base_artwork
                .background
                .clone()
                .map_or_else(|| from_state().map(|state| state.background), |own| Ok(Some(own)))?;
        }
        Ok(artwork)
    }

    /// Whether the state is a backup that knows only the zones of a saved plan.
    pub fn has_only_touched_zones(&self) -> bool {
        self.drawing.is_none() && self.state.as_ref().is_some_and(|state| state.kind() == Kind::Tapmap)
    }
}
