//! The coordinate reference system (CRS) that a layer or an item states.

use std::fmt;

use super::geometry::{Geometry, is_on_earth, paths_mut};
use crate::base::error::{Error, Result};
use crate::base::words::excerpt;

/// The `.prj` of a layer in WGS 84.
pub(super) const WGS_84_PRJ: &str = concat!(
    r#"GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],"#,
    r#"PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]"#
);

pub(super) const WGS_84_RADIUS: f64 = 6_378_137.0;
const WGS_84_ELLIPSOID: (f64, f64) = (WGS_84_RADIUS, 298.257_223_563);
/// How far rounding may put a position past the 180th meridian or a pole: about 11 m.
pub(super) const EDGE_TOLERANCE_DEGREES: f64 = 1e-4;

#[derive(Clone, Debug, Eq, PartialEq)]
pub(super) enum Crs {
    Wgs84,
    /// Taken for WGS 84, as long as the coordinates fit.
    Unstated,
    Other {
        name: String,
        definition: Definition,
    },
}

#[derive(Clone, Debug, Eq, PartialEq)]
pub(super) enum Definition {
    Epsg(u32),
    Wkt(String),
}

impl Crs {
    pub fn from_srid(srid: u32) -> Self {
        let code = match srid {
            0 => return Self::Unstated,
            4326 | 4979 => return Self::Wgs84,
            // Web Mercator's older codes, of EPSG, ESRI and OpenLayers.
            3785 | 102_100 | 102_113 | 900_913 => 3857,
            code => code,
        };
        Self::Other { name: format!("EPSG:{srid}"), definition: Definition::Epsg(code) }
    }

    /// Reads a `.prj`: ESRI's WKT, or version 1 or 2 of the standard's.
    pub fn from_prj(text: &str) -> Result<Self> {
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\0');
        if text.is_empty() {
            return Ok(Self::Unstated);
        }
        let Some(name) = text.strip_suffix(']').and_then(|text| text.split('"').nth(1)) else {
            let cause = "expected a coordinate system in WKT";
            return Err(Error::invalid(cause, "Export the layer again."));
        };
        if states_wgs_84(text) {
            return Ok(Self::Wgs84);
        }
        Ok(Self::Other { name: excerpt(name).into(), definition: Definition::Wkt(text.into()) })
    }

    pub fn is_wgs_84(&self) -> bool {
        matches!(self, Self::Wgs84 | Self::Unstated)
    }

    /// Refuses coordinates that are said, or taken, to be degrees of WGS 84 and cannot be. One
    /// that rounding has put just past the 180th meridian or a pole is moved onto it.
    pub fn clamp(&self, geometry: &mut Geometry) -> Result<()> {
        if !self.is_wgs_84() {
            return Ok(());
        }
        for position in paths_mut(geometry).into_iter().flatten() {
            let (x, y) = (position[0], position[1]);
            if is_on_earth(x, y) {
                continue;
            }
            if !(x.abs() <= 180.0 + EDGE_TOLERANCE_DEGREES
                && y.abs() <= 90.0 + EDGE_TOLERANCE_DEGREES)
            {
                return Err(Error::invalid(
                    format!("{x:?}, {y:?} is not a longitude and a latitude"),
                    "Put the longitude first, or state the coordinate system that it is in.",
                ));
            }
            (position[0], position[1]) = (x.clamp(-180.0, 180.0), y.clamp(-90.0, 90.0));
        }
        Ok(())
    }
}

/// Whether the datum has that name, and no number says otherwise.
fn states_wgs_84(wkt: &str) -> bool {
    let is_derived = ["PROJ", "CONVERSION[", "BOUNDCRS["]
        .iter()
        .any(|keyword| wkt.to_ascii_uppercase().contains(keyword));
    let datums = [nodes(wkt, "ENSEMBLE["), nodes(wkt, "DATUM[")].concat();
    let ellipsoids = [numbers(wkt, "SPHEROID["), numbers(wkt, "ELLIPSOID[")].concat();
    let offsets = [numbers(wkt, "PRIMEM["), numbers(wkt, "TOWGS84[")].concat();
    let units = numbers(wkt, "UNIT[").concat();
    !is_derived
        && !has_backward_axis(wkt)
        && datums.first().is_some_and(|datum| is_wgs_84_datum(datum))
        && ellipsoids
            .iter()
            .all(|it| matches!(it[..], [a, rf] if is_same_ellipsoid((a, rf), WGS_84_ELLIPSOID)))
        && offsets.concat().iter().all(|offset| *offset == 0.0)
        && units.iter().any(|radians| (radians.to_degrees() - 1.0).abs() < 1e-6)
}

/// What follows each `keyword`, in capitals, up to the next bracket.
fn nodes(wkt: &str, keyword: &str) -> Vec<String> {
    let capitals = wkt.to_ascii_uppercase();
    let nodes = capitals.split(keyword).skip(1);
    nodes.filter_map(|rest| rest.split(['[', ']']).next()).map(str::to_owned).collect()
}

/// The numbers of each of [`nodes`].
fn numbers(wkt: &str, keyword: &str) -> Vec<Vec<f64>> {
    let numbers = |node: &String| node.split(',').filter_map(|it| it.trim().parse().ok()).collect();
    nodes(wkt, keyword).iter().map(numbers).collect()
}

pub(super) fn has_backward_axis(wkt: &str) -> bool {
    let axes = nodes(wkt, "AXIS[");
    axes.iter().flat_map(|axis| axis.split(',')).any(|it| ["WEST", "SOUTH"].contains(&it.trim()))
}

pub(super) fn is_wgs_84_datum(name: &str) -> bool {
    // PROJ calls an unknown datum after its shift: "Unknown based on GRS 1980 using towgs84=…".
    let name = bare(name).replace("TOWGS84", "");
    ["WGS1984", "WGS84", "WORLDGEODETICSYSTEM1984"].iter().any(|known| name.contains(known))
}

/// Each is a radius and an inverse flattening. They may differ by what moves a point a metre or so.
pub(super) fn is_same_ellipsoid(first: (f64, f64), second: (f64, f64)) -> bool {
    (first.0 - second.0).abs() < 1.0 && (first.1 - second.1).abs() < 0.01
}

/// A name's letters and digits, in capitals. Dialects of WKT differ in the rest.
pub(super) fn bare(name: &str) -> String {
    name.replace(|c: char| !c.is_ascii_alphanumeric(), "").to_ascii_uppercase()
}

impl fmt::Display for Crs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Wgs84 => "WGS 84",
            Self::Unstated => "not stated",
            Self::Other { name, .. } => name,
        })
    }
}
