//! The text that places an item: PostGIS's extended WKT, or a world file.

use wkt::Wkt;
use wkt::types::{Coord, LineString};

use super::crs::Crs;
use super::geometry::{Geometry, Ring, position, positions, wind};
use crate::base::error::{Error, Result};
use crate::base::words::{count, excerpt};

/// Parses `SRID=4326;POINT(10.4 63.4)`, which must be of the type `expected`.
pub(super) fn parse(text: &str, expected: &str) -> Result<(Crs, Geometry)> {
    let invalid =
        |cause: String| Error::invalid(cause, format!("Write it as `SRID=4326;{expected}(…)`."));
    let capitals = text.trim().to_ascii_uppercase();
    let (crs, wkt) = match capitals.strip_prefix("SRID=").and_then(|rest| rest.split_once(';')) {
        Some((srid, wkt)) => (srid.trim().parse().ok().map(Crs::from_srid), wkt),
        None => (Some(Crs::Unstated), capitals.as_str()),
    };
    let (tag, body) = wkt.split_at(wkt.find('(').unwrap_or(0));
    let marks = tag
        .trim()
        .strip_prefix(expected)
        .map(str::trim)
        .filter(|marks| ["", "Z", "M", "ZM"].contains(marks));
    let (Some(crs), Some(marks)) = (crs, marks) else {
        return Err(invalid(format!(
            "expected a {expected} in EWKT, but found \"{}\"",
            excerpt(text.trim())
        )));
    };
    // The wkt crate wants the `Z` that EWKT leaves out, and ignores whatever follows the geometry.
    let first_position = body.split([',', ')']).next().and_then(|start| start.rsplit('(').next());
    let marks = match first_position.map(|numbers| numbers.split_whitespace().count()) {
        Some(3) if marks.is_empty() => "Z",
        Some(4) if marks.is_empty() => "ZM",
        _ => marks,
    };
    if !closes_at_its_end(body) {
        return Err(invalid("the geometry does not end at its closing bracket".into()));
    }
    let parsed = format!("{expected} {marks} {body}").parse::<Wkt>();
    let parsed = parsed.map_err(|reason| invalid(format!("not valid EWKT ({reason})")))?;
    let mut geometry = geometry(&parsed).map_err(|fault| invalid(fault.into()))?;
    if positions(&geometry).iter().flat_map(|at| at.as_slice()).any(|number| !number.is_finite()) {
        return Err(invalid("a coordinate is not a finite number".into()));
    }
    crs.clamp(&mut geometry)?;
    Ok((crs, geometry))
}

fn closes_at_its_end(body: &str) -> bool {
    let mut depth = 0isize;
    let closing = body.bytes().position(|byte| {
        depth += isize::from(byte == b'(') - isize::from(byte == b')');
        depth == 0
    });
    closing.is_some_and(|closing| closing + 1 == body.len())
}

fn geometry(wkt: &Wkt) -> Result<Geometry, &'static str> {
    let at = |coord: &Coord| position(coord.x, coord.y, coord.z);
    let path = |line: &LineString| line.coords().iter().map(at).collect::<Ring>();
    match wkt {
        Wkt::Point(point) => {
            point.coord().map(at).map(Geometry::new_point).ok_or("the point is empty")
        }
        Wkt::LineString(line) if line.coords().len() >= 2 => {
            Ok(Geometry::new_line_string(path(line)))
        }
        Wkt::Polygon(polygon) => {
            let rings: Vec<_> = polygon.rings().iter().map(path).collect();
            let is_sound = rings.iter().all(|ring| ring.len() >= 4 && ring.first() == ring.last());
            let fault = "a ring needs three corners, and then its first again";
            is_sound.then(|| Geometry::Polygon { coordinates: wind(rings) }).ok_or(fault)
        }
        _ => Err("a line needs two points"),
    }
}

/// A world file's six numbers, in its order: A, D, B, E, C, F.
pub(super) fn world_file(text: &str) -> Result<[f64; 6]> {
    let invalid = |cause| {
        Error::invalid(cause, "Write the pixel's width, two rotations, its height, then x and y.")
    };
    let mut numbers = Vec::new();
    for word in text.split_whitespace() {
        let Some(number) = word.parse().ok().filter(|number: &f64| number.is_finite()) else {
            let found = excerpt(word);
            return Err(invalid(format!(
                "expected a number in the world file, but found \"{found}\""
            )));
        };
        numbers.push(number);
    }
    match numbers[..] {
        [a, d, b, e, _, _] if a * e == b * d => {
            Err(invalid("the world file gives a pixel no area".into()))
        }
        [a, d, b, e, c, f] => Ok([a, d, b, e, c, f]),
        _ => Err(invalid(format!(
            "a world file has six numbers, but this has {}",
            count(numbers.len(), "number")
        ))),
    }
}
