//! Moves geometries to WGS 84, in two steps.
//!
//! The inverse projection gives longitudes and latitudes on the system's own *datum*: its model
//! of the Earth's shape and place. A *datum shift*, of up to a few hundred metres, then takes
//! those to WGS 84.
//!
//! proj4rs makes the first step for a `.prj`, as it reads the dialects of WKT that shapefiles
//! have. It knows few datums, so shifts and EPSG codes come from proj-core's EPSG registry.

mod area;
mod datum;
mod epsg;
mod grid;
mod parameters;
mod prj;
mod refusal;

use std::mem::take;

use proj4rs::Proj;

use super::crs::{Crs, Definition, EDGE_TOLERANCE_DEGREES};
use super::geometry::{
    Feature, Geometry, Position, is_on_earth, paths, paths_mut, positions, round_degrees, wind,
};
use super::shapes::BadShapes;
use crate::base::error::{Error, Result};
use crate::base::finding::Finding;
use crate::base::words::count;
use area::Area;
use datum::Datum;

/// A pair of coordinates, with the easting or the longitude first.
type Pair = (f64, f64);

/// A coordinate system, however it was stated.
struct System {
    coordinates: Coordinates,
    /// What its longitudes count from, in degrees east of Greenwich.
    meridian: f64,
    datum: Datum,
}

enum Coordinates {
    Angles { degrees_per_unit: f64 },
    Projected(Box<dyn Projection>),
}

/// Between a grid and degrees on its datum, from its prime meridian.
trait Projection {
    fn inverse(&self, grid: Pair) -> Option<Pair>;
    fn forward(&self, degrees: Pair) -> Option<Pair>;
    fn meters_per_unit(&self) -> f64;
    /// `None` for a map of the world.
    fn area(&self) -> Option<Area>;
}

/// Says what was done, in findings about `subject`. A feature that has no place in the system
/// loses its geometry. After an error, the geometries are of no use.
pub(super) fn to_wgs_84(
    crs: &Crs,
    features: &mut [Feature],
    subject: &str,
) -> Result<Vec<Finding>> {
    let Crs::Other { name, definition } = crs else { return Ok(Vec::new()) };
    let refuse = |why: &str| {
        Error::invalid(
            format!("it cannot be reprojected from {name}: {why}"),
            "Reproject it with another program, as `ogr2ogr -t_srs EPSG:4326` does.",
        )
    };
    let system = match definition {
        Definition::Epsg(code) => epsg::read(*code),
        Definition::Wkt(text) => prj::read(text),
    };
    let system = system.map_err(|why| refuse(&why))?;
    let has_degrees_on_a_grid =
        matches!(system.coordinates, Coordinates::Projected(_)) && could_be_degrees(features);

    let datum_areas = system.datum.areas();
    let (mut bad, mut strays) = (BadShapes::default(), Vec::new());
    for (index, feature) in features.iter_mut().enumerate() {
        let Some(geometry) = &mut feature.geometry else { continue };
        match system.unproject(geometry, &datum_areas) {
            Ok(stray) => strays.extend(stray),
            Err(error) => {
                bad.add(index, error);
                feature.geometry = None;
            }
        }
    }
    let mut geometries: Vec<_> = features.iter_mut().flat_map(|it| &mut it.geometry).collect();
    if let Some(error) = bad.first()
        && geometries.is_empty()
    {
        return Err(refuse(error.reason()));
    }
    let shift = shift(&system.datum, &mut geometries);

    let mut findings = vec![shift.finding(&format!("{subject} is reprojected from {name}"))];
    findings.extend(bad.finding("left-out", &format!("in {subject}, feature")));
    if has_degrees_on_a_grid {
        let message = format!(
            "the coordinates of {subject} look like degrees, but {name} is a grid. If they are \
             degrees, it is in the wrong place: state the system that they are in."
        );
        findings.push(Finding::warning("outside-area", message));
    } else if let Some((longitude, latitude)) = strays.first() {
        let message = format!(
            "{subject} has {} far outside the area that {name} is made for, as at longitude \
             {longitude:.2}, latitude {latitude:.2}. Check that its coordinates are in that \
             system, and in the right order.",
            count(strays.len(), "shape")
        );
        findings.push(Finding::warning("outside-area", message));
    }
    if geometries.iter().any(|geometry| crosses_antimeridian(geometry)) {
        let message = format!(
            "{subject} has a shape across the 180th meridian, which maps will draw the long way \
             round. Cut it there, as `ogr2ogr -wrapdateline` does."
        );
        findings.push(Finding::warning("crosses-antimeridian", message));
    }
    Ok(findings)
}

impl System {
    /// Turns a geometry into degrees from Greenwich. Gives the first of them that is far outside
    /// the system's area, if any is. Heights stay as they are.
    fn unproject(&self, geometry: &mut Geometry, datum_areas: &[Area]) -> Result<Option<Pair>> {
        let mut stray = None;
        for position in paths_mut(geometry).into_iter().flatten() {
            let (x, y) = (position[0], position[1]);
            let Some((longitude, latitude)) = self.degrees((x, y)) else {
                return Err(Error::invalid(
                    format!("{x:?}, {y:?} is no place on the Earth"),
                    "Correct it, or state the coordinate system that it is in.",
                ));
            };
            let place = (wrap(longitude + self.meridian), latitude);
            let is_on_datum =
                datum_areas.is_empty() || datum_areas.iter().any(|area| area.reaches(place));
            if stray.is_none() && !(is_on_datum && self.is_on_grid((x, y), (longitude, latitude))) {
                stray = Some(place);
            }
            (position[0], position[1]) = place;
        }
        Crs::Wgs84.clamp(geometry)?;
        Ok(stray)
    }

    fn degrees(&self, (x, y): Pair) -> Option<Pair> {
        let (longitude, latitude) = match &self.coordinates {
            Coordinates::Angles { degrees_per_unit } => {
                (x * degrees_per_unit, y * degrees_per_unit)
            }
            Coordinates::Projected(projection) => projection.inverse((x, y))?,
        };
        (longitude.abs() <= 360.0 && latitude.abs() <= 90.0 + EDGE_TOLERANCE_DEGREES)
            .then_some((longitude, latitude))
    }

    /// Far from its area, an inverse projection wraps round the Earth or loses its precision, and
    /// its result no longer projects to where it came from.
    fn is_on_grid(&self, grid: Pair, degrees: Pair) -> bool {
        const MAX_ROUND_TRIP_METERS: f64 = 5.0;
        let Coordinates::Projected(projection) = &self.coordinates else { return true };
        let Some((x, y)) = projection.forward(degrees) else { return false };
        (x - grid.0).hypot(y - grid.1) * projection.meters_per_unit() <= MAX_ROUND_TRIP_METERS
            && projection.area().is_none_or(|area| area.reaches(degrees))
    }
}

/// Longitudes and latitudes go in, and come out, in degrees.
fn transform(from: &Proj, to: &Proj, (x, y): Pair) -> Option<Pair> {
    let mut point =
        if from.is_latlong() { (x.to_radians(), y.to_radians(), 0.0) } else { (x, y, 0.0) };
    proj4rs::transform::transform(from, to, &mut point).ok()?;
    let (x, y, _) = point;
    Some(if to.is_latlong() { (x.to_degrees(), y.to_degrees()) } else { (x, y) })
}

/// A longitude that only rounding has put past the 180th meridian stays on its side.
fn wrap(longitude: f64) -> f64 {
    if longitude.abs() > 180.0 + EDGE_TOLERANCE_DEGREES {
        longitude - 360f64.copysign(longitude)
    } else {
        longitude
    }
}

/// A grid's origin alone is no sign of degrees.
fn could_be_degrees(features: &[Feature]) -> bool {
    let all = || features.iter().flat_map(|it| &it.geometry).flat_map(positions);
    all().all(|at| is_on_earth(at[0], at[1])) && all().any(|at| at[0].hypot(at[1]) > 1e-3)
}

/// Takes degrees on `datum` to their final form.
fn shift(datum: &Datum, geometries: &mut [&mut Geometry]) -> datum::Shift {
    let mut positions: Vec<_> =
        geometries.iter_mut().flat_map(|geometry| paths_mut(geometry)).flatten().collect();
    let shift = datum.shift(&mut positions);
    for position in positions {
        (position[0], position[1]) = (round_degrees(position[0]), round_degrees(position[1]));
    }
    for geometry in geometries {
        rewind(geometry);
    }
    shift
}

/// A system whose axes are mirrored, as Krovak's are, turns every ring round.
fn rewind(geometry: &mut Geometry) {
    let polygons = match geometry {
        Geometry::Polygon { coordinates } => std::slice::from_mut(coordinates),
        Geometry::MultiPolygon { coordinates } => coordinates,
        _ => return,
    };
    for rings in polygons {
        *rings = wind(take(rings));
    }
}

fn crosses_antimeridian(geometry: &Geometry) -> bool {
    // An edge from one side of a world map to the other is meant to go the long way.
    let crosses = |[from, to]: &[Position; 2]| (180.0..360.0).contains(&(from[0] - to[0]).abs());
    !matches!(geometry, Geometry::MultiPoint { .. })
        && paths(geometry).iter().any(|path| path.array_windows().any(crosses))
}
