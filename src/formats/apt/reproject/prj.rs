//! A coordinate system by its WKT.
//!
//! proj4wkt turns WKT into PROJ's parameters, and both it and proj4rs pass over what they do not
//! understand. So every number that a projection states must be seen to change the result, or be
//! one that changes nothing.

use proj4rs::Proj;
use proj4wkt::builder::Node;

use super::datum::{self, Datum, WGS_84_DATUM};
use super::grid::Grid;
use super::refusal::Refusal;
use super::{Coordinates, Pair, Projection, System};
use crate::base::words::excerpt;
use crate::formats::apt::crs::{
    WGS_84_RADIUS, bare, has_backward_axis, is_same_ellipsoid, is_wgs_84_datum,
};

/// The parser of WKT recurses at each bracket. A real definition has under a hundred.
const MAX_BRACKETS: usize = 256;
const UNREADABLE: &str = "its WKT is damaged, or of a kind that tapdiff does not read";

pub(super) fn read(text: &str) -> Result<System, String> {
    if text.matches('[').count() > MAX_BRACKETS {
        return Err(UNREADABLE.into());
    }
    let text = horizontal_part(text);
    let node = parse(text).ok_or(UNREADABLE)?;
    let geographic = match &node {
        Node::GEOGCRS(crs) if !has_backward_axis(text) => crs,
        Node::PROJCRS(crs) => &crs.geogcs,
        _ => return Err(UNREADABLE.into()),
    };
    let degrees_per_unit = geographic.unit.as_ref().map_or(1.0, |unit| unit.factor.to_degrees());
    let meridian = match &geographic.prime_meridian {
        Some(meridian) => {
            let own_unit = meridian.unit.as_ref().map(|unit| unit.factor.to_degrees());
            let longitude = number(meridian.longitude)?;
            // Most programs give Paris in degrees, also where the system's unit is the grad.
            let is_paris = own_unit.is_none() && (longitude - datum::PARIS).abs() < 1e-3;
            if is_paris { longitude } else { longitude * own_unit.unwrap_or(degrees_per_unit) }
        }
        None => 0.0,
    };
    let (name, ellipsoid) = (geographic.datum.name, &geographic.datum.ellipsoid);
    let radius = number(ellipsoid.a)? * ellipsoid.unit.as_ref().map_or(1.0, |unit| unit.factor);
    let datum = read_datum(name, (radius, number(ellipsoid.rf)?), &geographic.datum.to_wgs84)?;
    let coordinates = match &node {
        Node::PROJCRS(_) => Coordinates::Projected(Box::new(read_grid(text)?)),
        _ => Coordinates::Angles { degrees_per_unit },
    };
    Ok(System { coordinates, meridian, datum })
}

fn parse(text: &str) -> Option<Node<'_>> {
    proj4wkt::Builder::new().parse(text).ok()
}

fn number(text: &str) -> Result<f64, &'static str> {
    text.parse().map_err(|_| UNREADABLE)
}

/// The definition without any system of heights, which ESRI appends and the standard wraps.
fn horizontal_part(text: &str) -> &str {
    let start = ["PROJCS[", "PROJCRS[", "GEOGCS[", "GEOGCRS["].iter().find_map(|it| text.find(it));
    let end = ["VERTCS[", "VERT_CS[", "VERTCRS["].iter().find_map(|it| text.find(it));
    let part = start.zip(end).and_then(|(start, end)| text.get(start..end));
    part.map_or(text, |part| part.trim_end().trim_end_matches(','))
}

/// `ellipsoid` is a radius and an inverse flattening. A name counts only if that fits it.
fn read_datum(name: &str, ellipsoid: Pair, to_wgs_84: &[&str]) -> Result<Datum, String> {
    let names_wgs_84 = is_wgs_84_datum(name) || bare(name).contains("POPULARVISUALI");
    let moves = to_wgs_84.iter().any(|it| number(it) != Ok(0.0));
    // Web Mercator's older forms give its sphere as the datum's, but its degrees are of WGS 84.
    if names_wgs_84 && !moves && ellipsoid == (WGS_84_RADIUS, 0.0) {
        return Ok(Datum::new(excerpt(name).into(), Some(WGS_84_DATUM), None));
    }
    let named =
        if names_wgs_84 { Some(WGS_84_DATUM) } else { proj_core::lookup_datum_code_for_name(name) };
    let (name, code) = match named.and_then(proj_core::lookup_datum_epsg).map(|it| it.ellipsoid()) {
        Some(own)
            if is_same_ellipsoid(ellipsoid, (own.semi_major_axis(), own.inverse_flattening())) =>
        {
            (excerpt(name).into(), named)
        }
        Some(_) => (format!("{}, on another ellipsoid", excerpt(name)), None),
        None => (excerpt(name).into(), None),
    };
    if to_wgs_84.is_empty() || (!moves && code == Some(WGS_84_DATUM)) {
        return Ok(Datum::new(name, code, None));
    }
    let shape = match ellipsoid {
        (radius, 0.0) => format!("+R={radius}"),
        (radius, inverse_flattening) => format!("+a={radius} +rf={inverse_flattening}"),
    };
    let stated = format!("+proj=longlat {shape} +towgs84={}", to_wgs_84.join(","));
    let stated = Proj::from_proj_string(&stated).map_err(|_| UNREADABLE)?;
    Ok(Datum::new(name, code, Some(stated)))
}

fn read_grid(text: &str) -> Result<Grid, String> {
    let Some(Node::PROJCRS(crs)) = parse(text) else { return Err(UNREADABLE.into()) };
    let method = crs.projection.method.name;
    let grid = Grid::new(parse(text).ok_or(UNREADABLE)?).map_err(|why| why.explain(method))?;
    let parameters = &crs.projection.parameters;
    let origin = parameters.iter().find(|it| bare(it.name) == "LATITUDEOFORIGIN");
    let origin = origin.map(|it| number(it.value)).transpose()?;
    for (index, parameter) in parameters.iter().enumerate() {
        let value = number(parameter.value)?;
        if !is_neutral(&bare(parameter.name), value, origin) && is_unused(text, index, value, &grid)
        {
            return Err(Refusal::Unused(excerpt(parameter.name).into()).explain(method));
        }
    }
    Ok(grid)
}

/// Whether the result is right even if the parameter is ignored.
fn is_neutral(name: &str, value: f64, latitude_of_origin: Option<f64>) -> bool {
    /// proj4rs has these two angles of Krovak's cone built in.
    const KROVAK_AXIS: f64 = 30.288_139_75;
    const KROVAK_PARALLEL: f64 = 78.5;
    match name {
        "AZIMUTH" | "COLATITUDEOFCONEAXIS" if (value - KROVAK_AXIS).abs() < 1e-6 => true,
        _ if name.contains("PSEUDO") && !name.contains("SCALE") => value == KROVAK_PARALLEL,
        // ESRI repeats the one parallel of a cone.
        "STANDARDPARALLEL1" if Some(value) == latitude_of_origin => true,
        _ if name.contains("SCALE") => value == 1.0,
        _ => value == 0.0,
    }
}

/// Whether a point lands in the same place when the parameter at `index` is changed.
fn is_unused(text: &str, index: usize, value: f64, grid: &Grid) -> bool {
    let other = (value * 0.999).to_string();
    let Some(Node::PROJCRS(mut crs)) = parse(text) else { return true };
    crs.projection.parameters[index].value = &other;
    let point = grid.near_origin();
    Grid::new(Node::PROJCRS(crs)).is_ok_and(|other| other.inverse(point) == grid.inverse(point))
}
