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
        match srid {
            0 => Self::Unstated,
            4326 | 4979 => Self::Wgs84,
            _ => Self::Other { name: format!("EPSG:{srid}"), definition: Definition::Epsg(srid) },
        }
    }

    /// Reads a `.prj`: ESRI's WKT, or version 1 or 2 of the standard's.
    pub fn from_prj(text: &str) -> Result<Self> {
        let Some(name) = text.split('"').nth(1).filter(|_| text.trim_end().ends_with(']')) else {
            return Err(Error::invalid(
                "expected a coordinate system in WKT",
                "Export the layer again.",
            ));
        };
        let capitals = text.to_ascii_uppercase();
        // Every node of interest starts `KEYWORD["name",number`.
        let nodes = |keyword| capitals.split(keyword).skip(1).map(|rest| rest.split([',', ']']));
        let numbers =
            |keyword| nodes(keyword).filter_map(|mut node| node.nth(1)?.trim().parse::<f64>().ok());
        let datum =
            nodes("ENSEMBLE[").chain(nodes("DATUM[")).next().and_then(|mut node| node.next());
        let is_wgs_84 = !["PROJ", "CONVERSION["].iter().any(|derived| capitals.contains(derived))
            && datum.is_some_and(is_wgs_84_datum)
            && numbers("PRIMEM[").all(|meridian| meridian == 0.0)
            && numbers("UNIT[").any(|radians| (radians.to_degrees() - 1.0).abs() < 1e-6);
        if is_wgs_84 {
            return Ok(Self::Wgs84);
        }
        // WKT 1 cannot state this projection, so files tell it from Mercator by name alone.
        let is_web_mercator =
            ["PSEUDOMERCATOR", "1984WEBMERCATOR"].iter().any(|known| bare(name).contains(known));
        let definition = if is_web_mercator {
            Definition::Epsg(3857)
        } else {
            Definition::Wkt(text.trim().into())
        };
        Ok(Self::Other { name: excerpt(name).into(), definition })
    }

    pub fn is_wgs_84(&self) -> bool {
        matches!(self, Self::Wgs84 | Self::Unstated)
    }

    /// Refuses coordinates that are said, or taken, to be degrees of WGS 84 and cannot be. One
    /// that rounding has put just past the 180th meridian or a pole is moved onto it.
    pub fn clamp(&self, geometry: &mut Geometry) -> Result<()> {
        /// About 11 m.
        const TOLERANCE_DEGREES: f64 = 1e-4;
        if !self.is_wgs_84() {
            return Ok(());
        }
        for position in paths_mut(geometry).into_iter().flatten() {
            let (x, y) = (position[0], position[1]);
            if is_on_earth(x, y) {
                continue;
            }
            if !(x.abs() <= 180.0 + TOLERANCE_DEGREES && y.abs() <= 90.0 + TOLERANCE_DEGREES) {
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

pub(super) fn is_wgs_84_datum(name: &str) -> bool {
    let name = bare(name);
    ["WGS1984", "WGS84", "WORLDGEODETICSYSTEM1984"].iter().any(|known| name.contains(known))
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
