//! `tapdiff convert` from an Aptomar archive, and from a map to map layers.

use std::path::Path;

use super::Convert;
use crate::base::error::{Error, Result};
use crate::base::words::count;
use crate::cli::{Answer, environment, outputs};
use crate::formats::apt::{self, Bundle, Converted, Placement};
use crate::formats::{Options, State};
use crate::report::{findings, page::STRONG};

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "From a map to .apt or .geojson")]
pub(super) struct FloorOptions {
    /// Where the map's top-left corner is, in degrees of WGS 84
    #[arg(long, value_name = "LON,LAT", allow_hyphen_values = true, value_parser = origin)]
    origin: Option<[f64; 2]>,
    /// Where the top of the map faces, clockwise from north [default: 0]
    #[arg(long, value_name = "DEG", allow_negative_numbers = true)]
    bearing: Option<f64>,
    /// The map's scale, in place of its own
    #[arg(long, value_name = "NUMBER", allow_negative_numbers = true)]
    pixels_per_meter: Option<f64>,
    /// The location's id, for a backup that holds several
    #[arg(long, value_name = "ID")]
    location: Option<String>,
}

impl FloorOptions {
    /// Fails if any is given.
    pub fn refuse(&self) -> Result<()> {
        if *self == Self::default() {
            return Ok(());
        }
        let remedy = "Leave out --origin, --bearing, --pixels-per-meter and --location.";
        Err(Error::usage("it is not a floor map, so it cannot be placed", remedy))
    }
}

fn origin(text: &str) -> Result<[f64; 2], &'static str> {
    let numbers: Option<Vec<_>> =
        text.split(',').map(|number| number.trim().parse().ok()).collect();
    numbers
        .and_then(|numbers| numbers.try_into().ok())
        .ok_or("expected a longitude and a latitude, as in -122.4,37.8")
}

impl Convert {
    pub(super) fn apt_to_geojson(&self, path: &Path) -> Result<Answer> {
        outputs::expect_extension(
            &self.destination,
            "geojson",
            "an Aptomar archive converts only to GeoJSON",
        )?;
        self.report_features(&Bundle::open(path)?.write_geojson(&self.destination)?)
    }

    pub(super) fn place_floor(&self, path: &Path) -> Result<Answer> {
        let FloorOptions { origin, bearing, pixels_per_meter, location } = &self.floor;
        let Some([longitude, latitude]) = *origin else {
            let remedy = "Give its top-left corner with --origin LON,LAT, and an .apt or a \
                          .geojson to write.";
            return Err(Error::usage("a map does not know where on the Earth it is", remedy));
        };
        let placement = Placement::new(longitude, latitude).bearing(bearing.unwrap_or(0.0));
        let placement =
            pixels_per_meter.map_or(placement, |scale| placement.pixels_per_meter(scale));
        let options =
            Options { source_date: Some(environment::now()?.as_second()), ..Options::default() };
        let state = State::open(path, location.as_deref())?;
        self.report_features(&apt::write_floor(
            state.map(),
            placement,
            &self.destination,
            &options,
        )?)
    }

    fn report_features(&self, converted: &Converted) -> Result<Answer> {
        self.printer.report_written(&self.destination, converted, |page, output| {
            findings::write_list(page, &converted.findings);
            page.gap().plain(format!("Wrote {} into ", count(converted.features, "feature")));
            page.put(STRONG, output).plain(".").end_line();
        })?;
        Ok(Answer::Yes)
    }
}
