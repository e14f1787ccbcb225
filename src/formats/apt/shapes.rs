//! Shapefiles: finding their parts, and reading and writing their features.

use std::collections::BTreeMap;
use std::io::Cursor;

use shapefile::header::Header;
use shapefile::{Point, PointM, PointZ, PolygonRing, Shape, ShapeReader, ShapeType, ShapeWriter};

use super::crs::{Crs, WGS_84_PRJ};
use super::geometry::{Feature, Geometry, Position, Ring, assemble, position, positions};
use super::model::Layer;
use super::table::{self, Table};
use crate::archive::Archive;
use crate::base::error::{Error, Result};
use crate::base::finding::Finding;
use crate::base::input::MAX_INPUT_BYTES;
use crate::base::words::{count, list};

const REQUIRED: [&str; 3] = ["shp", "shx", "dbf"];
const SIDECARS: [&str; 2] = ["prj", "cpg"];
const MAX_SIDECAR_BYTES: u64 = 100_000;
const REMEDY: &str = "Export the layer again.";

/// The names of a shapefile's parts in the archive.
#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub(super) struct Shapefile {
    shp: String,
    shx: String,
    dbf: String,
    prj: Option<String>,
    cpg: Option<String>,
}

impl Shapefile {
    /// The one shapefile that a layer lists. A `.prj` or `.cpg` beside it counts even if it is not
    /// listed, since to overlook it would give wrong coordinates or text.
    pub fn of(layer: &Layer, archive: &Archive) -> Result<Self> {
        let mut stems = BTreeMap::<_, BTreeMap<_, _>>::new();
        for name in layer.geometry().iter().filter_map(|reference| reference.file()) {
            let (stem, extension) = name.rsplit_once('.').unwrap_or_default();
            if let Some(part) =
                REQUIRED.iter().chain(&SIDECARS).find(|part| part.eq_ignore_ascii_case(extension))
            {
                stems.entry(stem).or_default().insert(*part, name.to_owned());
            }
        }
        let remedy = "List the .shp, .shx and .dbf of one shapefile, as files of the archive.";
        if stems.len() > 1 {
            return Err(Error::invalid(
                "the parts of a shapefile must share one name, and these do not",
                remedy,
            ));
        }
        let (stem, mut parts) = stems.pop_first().unwrap_or_default();
        let missing: Vec<_> = REQUIRED
            .iter()
            .filter(|part| !parts.contains_key(*part))
            .map(|part| format!(".{part}"))
            .collect();
        let [Some(shp), Some(shx), Some(dbf)] = REQUIRED.map(|part| parts.remove(part)) else {
            return Err(Error::invalid(
                format!("the shapefile lacks its {}", list(&missing)),
                remedy,
            ));
        };
        let [prj, cpg] = SIDECARS.map(|part| {
            let beside =
                [part.to_owned(), part.to_ascii_uppercase()].map(|part| format!("{stem}.{part}"));
            parts.remove(part).or_else(|| beside.into_iter().find(|name| archive.contains(name)))
        });
        Ok(Self { shp, shx, dbf, prj, cpg })
    }

    pub fn parts(&self) -> impl Iterator<Item = &str> {
        [&self.shp, &self.shx, &self.dbf]
            .into_iter()
            .chain(&self.prj)
            .chain(&self.cpg)
            .map(String::as_str)
    }

    pub fn crs(&self, archive: &mut Archive) -> Result<Crs> {
        let Some(name) = &self.prj else { return Ok(Crs::Unstated) };
        Crs::from_prj(&archive.read_text(name, MAX_SIDECAR_BYTES)?.0)
            .map_err(|error| error.in_entry(name))
    }

    /// The type and the number of the shapes, from the index's header alone.
    pub fn type_and_count(&self, archive: &mut Archive) -> Option<(ShapeType, usize)> {
        let header = Header::read_from(&mut archive.reader(&self.shx).ok()?).ok()?;
        // In 16-bit words: 50 for the header, and 4 for each shape.
        Some((header.shape_type, usize::try_from(header.file_length).ok()?.checked_sub(50)? / 4))
    }

    /// Hands each feature to `take`, in the coordinates that it is stored in. Gives the warnings
    /// about its table.
    pub fn read(
        &self,
        archive: &mut Archive,
        crs: &Crs,
        mut take: impl FnMut(Feature),
    ) -> Result<Vec<Finding>> {
        let code_page =
            self.cpg.as_ref().map(|name| archive.read_text(name, MAX_SIDECAR_BYTES)).transpose()?;
        let [shp, shx, dbf] =
            [&self.shp, &self.shx, &self.dbf].map(|name| archive.read(name, MAX_INPUT_BYTES));
        let (shp, shx) = (shp?, shx?);
        let invalid = |name: &str, cause: String| Error::invalid(cause, REMEDY).in_entry(name);
        let damaged = |name| invalid(name, "not part of a shapefile, or cut short".into());
        Header::read_from(&mut shp.as_slice()).map_err(|_| damaged(&self.shp))?;
        let mut shapes = ShapeReader::with_shx(Cursor::new(&shp), Cursor::new(&shx))
            .map_err(|_| damaged(&self.shx))?;
        let table = Table::parse(dbf?, code_page.as_ref().map(|(text, _)| text.as_str()));
        let mut table = table.map_err(|error| error.in_entry(&self.dbf))?;
        let (rows, indexed) = (table.rows(), shapes.shape_count().unwrap_or_default());
        if rows.len() != indexed {
            let cause = format!(
                "the table has {} for {}",
                count(rows.len(), "row"),
                count(indexed, "shape")
            );
            return Err(invalid(&self.dbf, cause));
        }
        // A position takes 16 bytes, or 8 if the position that closes a ring was left out. An index
        // that names one large shape again and again would be read for ever.
        let mut positions_left = shp.len() / 8;
        for (index, properties) in rows.enumerate().filter_map(|(index, row)| Some((index, row?))) {
            let faulty = |fault: &str| invalid(&self.shp, format!("shape {} {fault}", index + 1));
            let shape = shapes.read_nth_shape(index).and_then(Result::ok);
            let mut geometry = geometry(shape.ok_or_else(|| faulty("is damaged or cut short"))?)
                .map_err(faulty)?;
            if let Some(geometry) = &mut geometry {
                crs.clamp(geometry).map_err(|error| error.in_entry(&self.shp))?;
                let left = positions_left.checked_sub(positions(geometry).len());
                positions_left = left.ok_or_else(|| faulty("overlaps another in the file"))?;
            }
            take(Feature { geometry, properties });
        }
        Ok(table.findings().into_iter().map(|finding| finding.in_entry(&self.dbf)).collect())
    }
}

/// The three kinds of vertex. GeoJSON has no place for a measure.
trait Vertex {
    fn xyz(&self) -> (f64, f64, Option<f64>);

    fn position(&self) -> Result<Position, &'static str> {
        // Far beyond any coordinate system, and small enough that no area overflows.
        const MAX_COORDINATE: f64 = 1e15;
        let (x, y, z) = self.xyz();
        let is_usable = |number: &f64| number.abs() <= MAX_COORDINATE;
        // A height that is unknown is stored as a huge number, or as NaN.
        [x, y]
            .iter()
            .all(is_usable)
            .then(|| position(x, y, z.filter(is_usable)))
            .ok_or("has an unusable coordinate")
    }
}

impl Vertex for Point {
    fn xyz(&self) -> (f64, f64, Option<f64>) {
        (self.x, self.y, None)
    }
}

impl Vertex for PointM {
    fn xyz(&self) -> (f64, f64, Option<f64>) {
        (self.x, self.y, None)
    }
}

impl Vertex for PointZ {
    fn xyz(&self) -> (f64, f64, Option<f64>) {
        (self.x, self.y, Some(self.z))
    }
}

fn geometry(shape: Shape) -> Result<Option<Geometry>, &'static str> {
    Ok(Some(match shape {
        Shape::NullShape => return Ok(None),
        Shape::Point(point) => Geometry::new_point(point.position()?),
        Shape::PointM(point) => Geometry::new_point(point.position()?),
        Shape::PointZ(point) => Geometry::new_point(point.position()?),
        Shape::Multipoint(shape) => Geometry::new_multi_point(path(shape.points(), 0)?),
        Shape::MultipointM(shape) => Geometry::new_multi_point(path(shape.points(), 0)?),
        Shape::MultipointZ(shape) => Geometry::new_multi_point(path(shape.points(), 0)?),
        Shape::Polyline(shape) => lines(shape.parts())?,
        Shape::PolylineM(shape) => lines(shape.parts())?,
        Shape::PolylineZ(shape) => lines(shape.parts())?,
        Shape::Polygon(shape) => polygons(shape.rings())?,
        Shape::PolygonM(shape) => polygons(shape.rings())?,
        Shape::PolygonZ(shape) => polygons(shape.rings())?,
        Shape::Multipatch(_) => return Err("is a multipatch, which tapdiff does not read"),
    }))
}

fn path(vertices: &[impl Vertex], fewest: usize) -> Result<Ring, &'static str> {
    if vertices.len() < fewest {
        Err("has a part with too few points")
    } else {
        vertices.iter().map(Vertex::position).collect()
    }
}

fn lines(parts: &[Vec<impl Vertex>]) -> Result<Geometry, &'static str> {
    Ok(match parts {
        [only] => Geometry::LineString { coordinates: path(only, 2)? },
        _ => Geometry::MultiLineString {
            coordinates: parts.iter().map(|part| path(part, 2)).collect::<Result<_, _>>()?,
        },
    })
}

fn polygons(rings: &[PolygonRing<impl Vertex>]) -> Result<Geometry, &'static str> {
    let of_role = |outer| {
        let rings = rings.iter().filter(|ring| matches!(ring, PolygonRing::Outer(_)) == outer);
        rings.map(|ring| path(ring.points(), 3)).collect::<Result<Vec<_>, _>>()
    };
    Ok(assemble(of_role(true)?, of_role(false)?))
}

/// The parts, by extension, of a shapefile in WGS 84 of points alone or of simple polygons alone.
pub(super) fn write(features: &[Feature]) -> Result<[(&'static str, Vec<u8>); 5]> {
    let (mut shp, mut shx) = (Cursor::new(Vec::new()), Cursor::new(Vec::new()));
    let mut writer = ShapeWriter::with_shx(&mut shp, &mut shx);
    let written = features.iter().flat_map(|feature| &feature.geometry).try_for_each(|geometry| {
        let points: Vec<_> =
            positions(geometry).iter().map(|at| Point::new(at[0], at[1])).collect();
        match points[..] {
            [point] => writer.write_shape(&point),
            _ => writer.write_shape(&shapefile::Polygon::new(PolygonRing::Outer(points))),
        }
    });
    let written = written.and_then(|()| writer.finalize());
    written.map_err(|error| {
        Error::invalid(format!("cannot make a shapefile: {error}"), "Write GeoJSON instead.")
    })?;
    drop(writer);
    let dbf = table::write(&features.iter().map(|feature| &feature.properties).collect::<Vec<_>>());
    let (shp, shx) = (shp.into_inner(), shx.into_inner());
    Ok([
        ("shp", shp),
        ("shx", shx),
        ("dbf", dbf),
        ("prj", WGS_84_PRJ.into()),
        ("cpg", "UTF-8".into()),
    ])
}
