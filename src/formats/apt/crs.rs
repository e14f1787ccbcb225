//! Tells WGS 84 from every other coordinate system. Nothing is reprojected.

use std::fmt;

use super::geometry::{Geometry, is_on_earth, positions};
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
    /// With its name.
    Other(String),
}

impl Crs {
    pub fn from_srid(srid: u32) -> Self {
        match srid {
            0 => Self::Unstated,
            4326 | 4979 => Self::Wgs84,
            _ => Self::Other(format!("EPSG:{srid}")),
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
        let datum = datum.unwrap_or_default().replace(|c: char| !c.is_ascii_alphanumeric(), "");
        let is_wgs_84 = !["PROJ", "CONVERSION["].iter().any(|derived| capitals.contains(derived))
            && ["WGS1984", "WGS84", "WORLDGEODETICSYSTEM1984"]
                .iter()
                .any(|known| datum.contains(known))
            && numbers("PRIMEM[").all(|meridian| meridian == 0.0)
            && numbers("UNIT[").any(|radians| (radians.to_degrees() - 1.0).abs() < 1e-6);
        Ok(if is_wgs_84 { Self::Wgs84 } else { Self::Other(excerpt(name).into()) })
    }

    pub fn require_wgs_84(&self) -> Result<()> {
        let Self::Other(name) = self else { return Ok(()) };
        Err(Error::invalid(
            format!("its coordinates are in {name}, and GeoJSON needs WGS 84"),
            "Reproject it first, as `ogr2ogr -t_srs EPSG:4326` does.",
        ))
    }

    /// Refuses coordinates that are said, or taken, to be degrees and cannot be.
    pub fn check(&self, geometry: &Geometry) -> Result<()> {
        let stray = positions(geometry).into_iter().find(|at| !is_on_earth(at[0], at[1]));
        let Some(stray) = stray.filter(|_| !matches!(self, Self::Other(_))) else { return Ok(()) };
        Err(Error::invalid(
            format!("{:?}, {:?} is not a longitude and a latitude", stray[0], stray[1]),
            "Put the longitude first, or state the coordinate system that it is in.",
        ))
    }
}

impl fmt::Display for Crs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Wgs84 => "WGS 84",
            Self::Unstated => "not stated",
            Self::Other(name) => name,
        })
    }
}
