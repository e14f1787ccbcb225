//! Shapefiles: finding their parts, and reading and writing their features.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

use shapefile::header::Header;
use shapefile::record::traits::HasXY;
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
pub(super) const INVALID: &str = "invalid-shapefile";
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
        self.required_parts().into_iter().chain(self.prj.as_deref()).chain(self.cpg.as_deref())
    }

    pub fn required_parts(&self) -> [&str; 3] {
        [&self.shp, &self.shx, &self.dbf]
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
    /// about its shapes and its table. A bad shape leaves its feature without a geometry.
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
        let bytes_read = Cell::new(0);
        let metered = Metered { bytes: Cursor::new(&shp), bytes_read: &bytes_read };
        let mut shapes =
            ShapeReader::with_shx(metered, Cursor::new(&shx)).map_err(|_| damaged(&self.shx))?;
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
        let (mut bad, mut good) = (BadShapes::default(), 0);
        for (index, row) in rows.enumerate() {
            let Some(properties) = row else { continue };
            let shape = shapes.read_nth_shape(index).and_then(Result::ok);
            // An index that names one large shape again and again would be read for ever.
            if bytes_read.get() / 2 > shp.len() {
                let cause = format!("shape {} overlaps another in the file", index + 1);
                return Err(invalid(&self.shp, cause));
            }
            let geometry = checked_geometry(shape, crs).unwrap_or_else(|error| {
                bad.add(index, error);
                None
            });
            good += usize::from(geometry.is_some());
            take(Feature { geometry, properties });
        }
        // When most shapes fail without a stated system, the rest are not in degrees either.
        if let Some((index, error)) = &bad.first
            && (good == 0 || (*crs == Crs::Unstated && bad.count > good))
        {
            let cause = format!("shape {}: {}", index + 1, error.reason());
            return Err(Error::invalid(cause, error.remedy()).in_entry(&self.shp));
        }
        let of_shapes = bad.finding(INVALID, "shape").map(|finding| finding.in_entry(&self.shp));
        let of_table = table.findings().into_iter().map(|finding| finding.in_entry(&self.dbf));
        Ok(of_shapes.into_iter().chain(of_table).collect())
    }
}

/// The shapes of a layer that are left out, while the others stay.
#[derive(Default)]
pub(super) struct BadShapes {
    count: usize,
    /// Its index, and its fault.
    first: Option<(usize, Error)>,
}

impl BadShapes {
    pub fn add(&mut self, index: usize, fault: Error) {
        self.count += 1;
        self.first.get_or_insert((index, fault));
    }

    pub fn first(&self) -> Option<&Error> {
        self.first.as_ref().map(|(_, fault)| fault)
    }

    /// `noun` comes before the first one's number.
    pub fn finding(&self, code: &'static str, noun: &str) -> Option<Finding> {
        let (index, fault) = self.first.as_ref()?;
        let message = format!(
            "{noun} {}: {} ({} in all). Such a feature keeps its columns, but has no geometry. {}",
            index + 1,
            fault.reason(),
            count(self.count, "bad shape"),
            fault.remedy()
        );
        Some(Finding::warning(code, message))
    }
}

/// Counts the bytes that are read.
struct Metered<'a> {
    bytes: Cursor<&'a [u8]>,
    bytes_read: &'a Cell<usize>,
}

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.bytes.read(buffer)?;
        self.bytes_read.set(self.bytes_read.get().saturating_add(length));
        Ok(length)
    }
}

impl Seek for Metered<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.bytes.seek(to)
    }
}

/// `shape` is `None` if it could not be read.
fn checked_geometry(shape: Option<Shape>, crs: &Crs) -> Result<Option<Geometry>> {
    let geometry = shape.ok_or("is damaged or cut short").and_then(geometry);
    let mut geometry = geometry.map_err(|fault| Error::invalid(format!("it {fault}"), REMEDY))?;
    if let Some(geometry) = &mut geometry {
        crs.clamp(geometry)?;
    }
    Ok(geometry)
}

/// The three kinds of vertex. GeoJSON has no place for a measure.
trait Vertex: HasXY {
    fn height(&self) -> Option<f64> {
        None
    }

    fn position(&self) -> Result<Position, &'static str> {
        // Far beyond any coordinate system, and small enough that no area overflows.
        const MAX_COORDINATE: f64 = 1e15;
        let is_usable = |number: &f64| number.abs() <= MAX_COORDINATE;
        if !is_usable(&self.x()) || !is_usable(&self.y()) {
            return Err("has an unusable coordinate");
        }
        // A height that is unknown is stored as a huge number, or as NaN.
        Ok(position(self.x(), self.y(), self.height().filter(is_usable)))
    }
}

impl Vertex for Point {}

impl Vertex for PointM {}

impl Vertex for PointZ {
    fn height(&self) -> Option<f64> {
        Some(self.z)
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
    let failed = |error| {
        Error::invalid(format!("cannot make a shapefile: {error}"), "Write GeoJSON instead.")
    };
    for geometry in features.iter().flat_map(|feature| &feature.geometry) {
        let points: Vec<_> =
            positions(geometry).iter().map(|at| Point::new(at[0], at[1])).collect();
        let written = match points[..] {
            [point] => writer.write_shape(&point),
            _ => writer.write_shape(&shapefile::Polygon::new(PolygonRing::Outer(points))),
        };
        written.map_err(failed)?;
    }
    writer.finalize().map_err(failed)?;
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
