//! Moves geometries to WGS 84, in two steps.
//!
//! The inverse projection gives longitudes and latitudes on the system's own *datum*: its model
//! of the Earth's shape and place. A *datum shift*, of up to a few hundred metres, then takes
//! those to WGS 84.
//!
//! proj4rs makes the first step for a `.prj`, as it reads the dialects of WKT that shapefiles
//! have. It knows few datums, so shifts and EPSG codes come from proj-core's EPSG registry.

use std::fmt::Display;
use std::mem::take;

use proj_core::{Coord, CrsDef, GeographicCrsDef, SelectionOptions, Transform};
use proj4rs::Proj;
use proj4wkt::builder::Node;

use super::crs::{Crs, Definition, bare, is_wgs_84_datum};
use super::geometry::{Geometry, Position, paths, paths_mut, wind};
use crate::base::error::{Error, Result};
use crate::base::finding::{Finding, Level};
use crate::base::words::excerpt;

const WGS_84: u32 = 4326;
/// A datum shift that may be further off than this gets a warning.
const MAX_SHIFT_ERROR_METERS: f64 = 5.0;
/// The parser of WKT recurses at each bracket. A real definition has under a hundred.
const MAX_BRACKETS: usize = 256;

/// Says what was done, in findings about `subject`. After an error, the geometries are of no use.
pub(super) fn to_wgs_84(
    crs: &Crs,
    geometries: &mut [&mut Geometry],
    subject: &str,
) -> Result<Vec<Finding>> {
    let Crs::Other { name, definition } = crs else { return Ok(Vec::new()) };
    let refuse = |why: String| {
        Error::invalid(
            format!("it cannot be reprojected from {name}: {why}"),
            "Reproject it with another program, as `ogr2ogr -t_srs EPSG:4326` does.",
        )
    };
    let mut positions: Vec<_> =
        geometries.iter_mut().flat_map(|geometry| paths_mut(geometry)).flatten().collect();
    let datum = match definition {
        Definition::Epsg(code) => unproject_epsg(*code, &mut positions),
        Definition::Wkt(text) => unproject_wkt(text, &mut positions),
    };
    let shift = match datum.map_err(refuse)? {
        GeodeticDatum::Wgs84 => Shift::NotNeeded,
        GeodeticDatum::Other { name, code } => {
            shift(code, &mut positions).unwrap_or(Shift::Unknown(name))
        }
    };
    // Nine decimals are a tenth of a millimetre.
    let round = |degrees: f64| (degrees * 1e9).round() / 1e9 + 0.0;
    for position in positions {
        (position[0], position[1]) = (round(position[0]), round(position[1]));
    }
    for geometry in geometries.iter_mut() {
        Crs::Wgs84.clamp(geometry).map_err(|error| refuse(error.reason().into()))?;
        rewind(geometry);
    }

    let mut findings = vec![shift.finding(&format!("{subject} is reprojected from {name}"))];
    if geometries.iter().any(|geometry| crosses_antimeridian(geometry)) {
        let message = format!(
            "{subject} has a shape across the 180th meridian, which maps will draw the long way \
             round. Cut it there, as `ogr2ogr -wrapdateline` does."
        );
        findings.push(Finding::warning("crosses-antimeridian", message));
    }
    Ok(findings)
}

/// What the positions are on, after the inverse projection.
enum GeodeticDatum {
    Wgs84,
    /// With its EPSG code, if the registry knows it.
    Other {
        name: String,
        code: Option<u32>,
    },
}

fn unproject_epsg(code: u32, positions: &mut [&mut Position]) -> Result<GeodeticDatum, String> {
    let unknown = || "tapdiff does not know this code".to_owned();
    let crs = proj_core::lookup_epsg(code).and_then(|crs| crs.horizontal_crs());
    let crs = crs.ok_or_else(unknown)?;
    let base = crs.base_geographic_crs_epsg().and_then(proj_core::lookup_epsg);
    let base = base.ok_or_else(unknown)?;
    let transform = Transform::from_crs_defs(&crs, &base).map_err(|error| error.to_string())?;
    apply(positions, |xy| transform.convert(xy))?;
    Ok(match base.epsg() {
        WGS_84 => GeodeticDatum::Wgs84,
        code => GeodeticDatum::Other {
            name: base.name().into(),
            code: proj_core::lookup_datum_code_for_crs(code),
        },
    })
}

fn unproject_wkt(text: &str, positions: &mut [&mut Position]) -> Result<GeodeticDatum, String> {
    let unreadable = || "its WKT is damaged, or of a kind that tapdiff does not read".to_owned();
    if text.matches('[').count() > MAX_BRACKETS {
        return Err(unreadable());
    }
    let text = horizontal_part(text);
    let node = proj4wkt::Builder::new().parse(text).map_err(|_| unreadable())?;
    let (geographic, method) = match &node {
        Node::GEOGCRS(crs) => (crs, None),
        Node::PROJCRS(crs) => (&crs.geogcs, Some(crs.projection.method.name)),
        _ => return Err(unreadable()),
    };
    let unsupported = || match method {
        Some(method) => format!("tapdiff cannot invert this `{}` projection", excerpt(method)),
        None => unreadable(),
    };
    let definition = proj_string(&node).filter(|_| !is_misread(text));
    let source = definition.and_then(|definition| Proj::from_proj_string(&definition).ok());
    let source = source.filter(Proj::has_inverse).ok_or_else(unsupported)?;

    // proj4rs applies a shift that the file states, and none if the target names no datum.
    let states_shift = !geographic.datum.to_wgs84.is_empty();
    let target = if states_shift { "+datum=WGS84" } else { "+ellps=WGS84" };
    let target = Proj::from_proj_string(&format!("+proj=longlat {target}"));
    let target = target.map_err(|error| error.to_string())?;
    let unit = match method {
        Some(_) => 1.0,
        None => geographic.unit.as_ref().map_or(1f64.to_radians(), |radians| radians.factor),
    };
    apply(positions, |(x, y)| {
        let mut point = (x * unit, y * unit, 0.0);
        proj4rs::transform::transform(&source, &target, &mut point)
            .map(|()| (point.0.to_degrees(), point.1.to_degrees()))
    })?;

    let name = geographic.datum.name;
    if states_shift || is_wgs_84_datum(name) {
        return Ok(GeodeticDatum::Wgs84);
    }
    // Longitudes count from Greenwich by now, so "NTF (Paris)" has become "NTF".
    let meridian = geographic.prime_meridian.as_ref().map_or(String::new(), |it| bare(it.name));
    let from_greenwich = bare(name);
    let from_greenwich = from_greenwich.strip_suffix(&meridian).unwrap_or(&from_greenwich);
    let code = proj_core::lookup_datum_code_for_name(from_greenwich);
    Ok(GeodeticDatum::Other { name: excerpt(name).into(), code })
}

fn proj_string(node: &Node<'_>) -> Option<String> {
    let mut definition = Vec::new();
    proj4wkt::Formatter::new(&mut definition).format(node).ok()?;
    String::from_utf8(definition).ok()
}

/// Whether proj4wkt would pass over a part of a projection, and so put it kilometres off.
fn is_misread(text: &str) -> bool {
    let parse = || match proj4wkt::Builder::new().parse(text) {
        Ok(Node::PROJCRS(crs)) => Some(crs),
        _ => None,
    };
    let Some(crs) = parse() else { return false };
    let is_ignored = |index| {
        let without = parse().and_then(|mut crs| {
            crs.projection.parameters.remove(index);
            proj_string(&Node::PROJCRS(crs))
        });
        without == parse().and_then(|crs| proj_string(&Node::PROJCRS(crs)))
    };
    // Only WKT 2 gives its parameters codes. ESRI's WKT has some that rightly count for nothing.
    let mut parameters = crs.projection.parameters.iter().enumerate();
    let method = bare(crs.projection.method.name);
    let may_face_west = method.contains("KROVAK") || method.contains("SOUTHORIENTATED");
    parameters.any(|(index, it)| it.authority.is_some() && it.value != "0" && is_ignored(index))
        || method.ends_with("SPHERICAL") && crs.geogcs.datum.ellipsoid.rf != "0"
        || !may_face_west && crs.axis_directions.iter().any(|it| it.eq_ignore_ascii_case("west"))
}

/// The definition without any system of heights, which ESRI appends and the standard wraps.
fn horizontal_part(text: &str) -> &str {
    let start = ["PROJCS[", "PROJCRS[", "GEOGCS[", "GEOGCRS["].iter().find_map(|it| text.find(it));
    let end = ["VERTCS[", "VERT_CS[", "VERTCRS["].iter().find_map(|it| text.find(it));
    let part = start.zip(end).and_then(|(start, end)| text.get(start..end));
    part.map_or(text, |part| part.trim_end().trim_end_matches(','))
}

/// How the positions came from their datum to WGS 84.
enum Shift {
    NotNeeded,
    Made {
        name: String,
        accuracy: Option<f64>,
    },
    /// With the datum's name.
    Unknown(String),
}

/// A datum has many shifts, each for one area. Applies the one whose area holds most of the
/// positions, and of those the registry's best. Without one, the positions stay as they are.
fn shift(datum: Option<u32>, positions: &mut [&mut Position]) -> Option<Shift> {
    const SAMPLES: usize = 1000;
    if positions.is_empty() {
        return Some(Shift::NotNeeded);
    }
    let samples = positions.iter().step_by(positions.len().div_ceil(SAMPLES));
    let samples: Vec<_> = samples.map(|position| Coord::new(position[0], position[1])).collect();
    let source = GeographicCrsDef::new(0, proj_core::lookup_datum_epsg(datum?)?, "");
    let (source, target) = (CrsDef::Geographic(source), proj_core::lookup_epsg(WGS_84)?);
    let candidates = proj_core::operation_candidates_between(&source, &target).ok()?;
    // A grid is a file of local corrections, which tapdiff does not carry.
    let usable = candidates.into_iter().filter(|it| !it.uses_grids && !it.deprecated);
    let with_misses = usable.filter_map(|operation| {
        let area = operation.area_of_use.as_ref()?;
        let misses = samples.iter().filter(|sample| !area.contains_point(**sample)).count();
        (misses < samples.len()).then_some((misses, operation))
    });
    let (misses, operation) = with_misses.min_by_key(|(misses, _)| *misses)?;

    let options = SelectionOptions::new().with_operation(operation.id?);
    let transform =
        Transform::from_crs_defs_with_selection_options(&source, &target, options).ok()?;
    apply(positions, |xy| transform.convert(xy)).ok()?;
    let accuracy = operation.accuracy.filter(|_| misses == 0).map(|accuracy| accuracy.meters);
    Some(Shift::Made { name: operation.name, accuracy })
}

impl Shift {
    fn finding(&self, done: &str) -> Finding {
        let remedy = "If that matters, reproject it with a program that has the local shift.";
        match self {
            Self::NotNeeded => Finding::new(Level::Info, "reprojected", done),
            Self::Made { name, accuracy: Some(meters) } if *meters <= MAX_SHIFT_ERROR_METERS => {
                let message = format!("{done}, with the datum shift `{name}`, good to {meters} m");
                Finding::new(Level::Info, "reprojected", message)
            }
            Self::Made { name, accuracy } => {
                let doubt = match accuracy {
                    Some(meters) => format!("may be off by {meters} m"),
                    None => "has no stated accuracy for all of its area".into(),
                };
                let fact = format!("with the datum shift `{name}`, which {doubt}");
                Finding::warning("rough-datum-shift", format!("{done}, {fact}. {remedy}"))
            }
            Self::Unknown(datum) => {
                let message = format!(
                    "{done}, but tapdiff has no shift from the datum `{datum}` to WGS 84 there. \
                     On an old datum, that leaves it off by up to hundreds of metres. {remedy}"
                );
                Finding::warning("no-datum-shift", message)
            }
        }
    }
}

/// Converts all positions, or none. Heights stay as they are.
fn apply<E: Display>(
    positions: &mut [&mut Position],
    convert: impl Fn((f64, f64)) -> Result<(f64, f64), E>,
) -> Result<(), String> {
    let converted = positions.iter().map(|position| {
        let (x, y) = (position[0], position[1]);
        convert((x, y)).map_err(|error| format!("{x:?}, {y:?} has no place in it ({error})"))
    });
    let converted = converted.collect::<Result<Vec<_>, _>>()?;
    for (position, xy) in positions.iter_mut().zip(converted) {
        (position[0], position[1]) = xy;
    }
    Ok(())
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
