//! Places a floor on the Earth, and writes it as map layers.

use std::path::Path;

use geo::{Destination, Geodesic};
use jiff::Timestamp;
use serde_json::Value;

use super::export::{self, Converted};
use super::geometry::{Feature, Geometry, Position, is_on_earth, round_degrees, wind};
use super::model::{Asset, Data, Date, Generator, Group, Layer, Manifest, SHAPEFILE, SLD};
use super::reference::Reference;
use super::{MANIFEST, USUAL_METHOD, shapes, style, table};
use crate::archive::{Method, Writer};
use crate::base::atomic::protect_inputs;
use crate::base::error::{Error, Result, Setting};
use crate::base::finding::Finding;
use crate::base::json;
use crate::base::words::short_list;
use crate::formats::Options;
use crate::map::geometry::round_position;
use crate::map::{Map, PointRole, PolygonKind, Scale};

const CREATOR: &str = "tapdiff";

/// Where a floor lies on the Earth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement {
    longitude: f64,
    latitude: f64,
    bearing: f64,
    pixels_per_meter: Option<f64>,
}

impl Placement {
    /// The map's top-left corner, in degrees of WGS 84. The top of the map faces north.
    pub fn new(longitude: f64, latitude: f64) -> Self {
        Self { longitude, latitude, bearing: 0.0, pixels_per_meter: None }
    }

    /// The direction that the top of the map faces, in degrees clockwise from true north.
    #[must_use]
    pub fn bearing(self, degrees: f64) -> Self {
        Self { bearing: degrees, ..self }
    }

    /// The scale to use instead of the map's own.
    #[must_use]
    pub fn pixels_per_meter(self, scale: f64) -> Self {
        Self { pixels_per_meter: Some(scale), ..self }
    }

    /// Refuses a placement that cannot be, and gives the scale to use.
    fn scale(self, map: &Map) -> Result<Scale> {
        let Self { longitude, latitude, bearing, pixels_per_meter } = self;
        if !is_on_earth(longitude, latitude) {
            let cause = format!("the origin {longitude:?},{latitude:?} is not on the Earth");
            return Err(Error::usage(
                cause,
                "Give the longitude (±180) first, then the latitude (±90).",
            ));
        }
        if !(-360.0..=360.0).contains(&bearing) {
            return Err(Error::usage(
                format!("{bearing:?} is not a bearing"),
                "Give degrees, within ±360.",
            ));
        }
        let Some(given) = pixels_per_meter else {
            let error = Error::usage("the map has no scale", "Give one, in pixels per metre.");
            return map.scale().ok_or_else(|| map.name_file(error.suggesting(Setting::Scale)));
        };
        let cause = format!("{given:?} is not a scale");
        Scale::new(given).ok_or_else(|| Error::usage(cause, "Give a positive number of pixels."))
    }

    /// Keeps each pixel's distance and direction from the corner, along the ellipsoid.
    fn locate(self, pixel: kurbo::Point, scale: Scale) -> Result<Position> {
        // Up to here, lengths anywhere on the floor are true to 1 part in 20,000.
        const MAX_DISTANCE_METERS: f64 = 100_000.0;
        let meters = scale.meters(pixel.to_vec2().hypot());
        if meters > MAX_DISTANCE_METERS {
            let cause = format!(
                "a point lies {:.0} km from the corner, past the limit of 100 km",
                meters / 1e3
            );
            return Err(Error::limit(cause, "Check the scale: it is in pixels per metre."));
        }
        let azimuth = self.bearing + pixel.x.atan2(-pixel.y).to_degrees();
        let place =
            Geodesic.destination(geo::Point::new(self.longitude, self.latitude), azimuth, meters);
        if (place.x() - self.longitude).abs() > 90.0 {
            let cause = "the floor would cross the 180th meridian or a pole, where its \
                polygons cannot be drawn";
            return Err(Error::usage(cause, "Check the origin."));
        }
        Ok([place.x(), place.y()].map(round_degrees).into())
    }
}

/// One of the floor's three layers.
struct FloorLayer {
    stem: &'static str,
    name: &'static str,
    style: String,
    features: Vec<Feature>,
}

/// Writes a floor's triangles, zones and points: as shapefile layers with styles if `output`
/// ends in `.apt`, or as one feature collection if it ends in `.geojson`.
///
/// An archive is dated [`Options::source_date`], or else now.
///
/// # Errors
/// When the placement is impossible, the map is empty or has no scale, or `output` has another
/// extension or cannot be written.
pub fn write_floor(
    map: &Map,
    placement: Placement,
    output: impl AsRef<Path>,
    options: &Options,
) -> Result<Converted> {
    let output = output.as_ref();
    protect_inputs(output, map.origin.file.as_deref())?;
    let mut findings = Vec::new();
    let layers = layers(map, placement)?;
    let features = layers.iter().map(|layer| layer.features.len()).sum();
    match output.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("apt") => {
            findings.extend(cut_text(&layers));
            write_archive(map.location(), &layers, output, options)?;
        }
        Some("geojson") => {
            let named = |layer: FloorLayer| {
                layer.features.into_iter().map(|feature| export::in_layer(feature, layer.name))
            };
            export::write(layers.into_iter().flat_map(named).collect(), output)?;
        }
        _ => {
            return Err(Error::usage(
                "a floor cannot be written in this format",
                "Name an .apt or a .geojson.",
            )
            .in_file(output));
        }
    }
    Ok(Converted { features, findings })
}

/// The layers that have features, from the bottom up.
fn layers(map: &Map, placement: Placement) -> Result<Vec<FloorLayer>> {
    let scale = placement.scale(map)?;
    let locate = |pixel| placement.locate(pixel, scale).map_err(|error| map.name_file(error));
    let (mut triangles, mut zones, mut points) = (Vec::new(), Vec::new(), Vec::new());
    for (kind, features) in
        [(PolygonKind::Triangle, &mut triangles), (PolygonKind::Zone, &mut zones)]
    {
        for (id, polygon) in map.of_kind(kind) {
            let ring = map.ring(polygon).into_iter().map(locate).collect::<Result<_>>()?;
            let mut columns = vec![("id", id.key().into()), ("name", polygon.name().into())];
            if kind == PolygonKind::Zone {
                columns.push(("group", polygon.group().into()));
            }
            features.push(feature(Geometry::Polygon { coordinates: wind(vec![ring]) }, columns));
        }
    }
    for (id, point) in map.points() {
        let roles = point.roles.iter().map(PointRole::as_str).collect::<Vec<_>>().join(" ");
        let pixel = round_position(point.position);
        let columns = vec![
            ("id", id.as_str().into()),
            ("name", point.name().into()),
            ("roles", if roles.is_empty() { Value::Null } else { roles.into() }),
            ("x_px", pixel.x.into()),
            ("y_px", pixel.y.into()),
        ];
        points.push(feature(Geometry::new_point(locate(point.position)?), columns));
    }
    let layer = |stem, name, colour, features| FloorLayer {
        stem,
        name,
        style: style::write(name, colour, stem == "points", stem != "triangles"),
        features,
    };
    let mut layers = vec![
        layer("triangles", "Triangles", "#8c8c8c", triangles),
        layer("zones", "Zones", "#0072b2", zones),
        layer("points", "Points", "#d55e00", points),
    ];
    layers.retain(|layer| !layer.features.is_empty());
    if layers.is_empty() {
        return Err(map.name_file(Error::invalid(
            "the map has no points",
            "Convert a map that has been surveyed.",
        )));
    }
    Ok(layers)
}

fn feature(geometry: Geometry, columns: Vec<(&str, Value)>) -> Feature {
    Feature {
        geometry: Some(geometry),
        properties: columns.into_iter().map(|(name, value)| (name.to_owned(), value)).collect(),
    }
}

fn cut_text(layers: &[FloorLayer]) -> Option<Finding> {
    let is_long =
        |value: &Value| value.as_str().is_some_and(|text| text.len() > table::MAX_TEXT_BYTES);
    let rows = layers.iter().flat_map(|layer| &layer.features).map(|feature| &feature.properties);
    let ids: Vec<_> = rows
        .filter(|row| row.values().any(is_long))
        .filter_map(|row| row.get("id")?.as_str())
        .collect();
    let message = format!(
        "text is cut to a shapefile's 254 bytes in {}. GeoJSON keeps it whole.",
        short_list(&ids)
    );
    (!ids.is_empty()).then(|| Finding::warning("text-cut", message))
}

fn write_archive(
    location: &str,
    layers: &[FloorLayer],
    output: &Path,
    options: &Options,
) -> Result<()> {
    let method = USUAL_METHOD.unless_chosen(options.compression);
    if method == Method::Zstd {
        return Err(Error::usage(
            "Aptomar's reader does not know Zstandard",
            "Choose `deflate` or `store`.",
        ));
    }
    let (mut asset, mut files) = (Asset::default(), Vec::new());
    for FloorLayer { stem, name, style, features } in layers {
        let mut geometry = Data { media_type: Some(SHAPEFILE), ..Data::default() };
        for (extension, bytes) in shapes::write(features)? {
            let file = format!("layers/{stem}.{extension}");
            geometry.data.push(Reference::to_file(&file));
            files.push((file, bytes));
        }
        let file = format!("styles/{stem}.sld");
        let sld = Data {
            media_type: Some(SLD),
            data: vec![Reference::to_file(&file)],
            ..Data::default()
        };
        files.push((file, style.clone().into()));
        let layer = Layer { name: (*name).into(), geometry, style: sld, ..Layer::default() };
        asset.layers.insert(format!("layer-{stem}"), layer);
    }
    let group = Group {
        name: location.into(),
        layers: asset.layers.keys().cloned().collect(),
        ..Group::default()
    };
    asset.groups.insert("group-floor".into(), group);
    let seconds = options.date_or_now();
    let program = concat!("tapdiff ", env!("CARGO_PKG_VERSION")).into();
    let manifest = Manifest {
        date: Some(Date(Timestamp::from_second(seconds).unwrap_or_default())),
        description: format!("The TapResolver floor map of {location}"),
        generator: Generator { program, creator: CREATOR.into(), ..Generator::default() },
        manifest_version: Some(1.into()),
        asset: Some(asset),
        ..Manifest::default()
    };

    let mut writer = Writer::create(output)?;
    writer.set_date(seconds);
    writer.add_bytes(MANIFEST, json::pretty(&manifest).as_bytes(), method)?;
    files.iter().try_for_each(|(name, bytes)| writer.add_bytes(name, bytes, method))?;
    writer.close()?.commit()
}

/// Whether [`write_floor`] made this archive.
#[cfg(feature = "cli")]
pub(crate) fn is_own_archive(path: &Path) -> Result<bool> {
    use crate::archive::{Archive, Limits};

    let (manifest, _) = super::read::manifest(&mut Archive::open(path, Limits::DEFAULT)?)?;
    Ok(manifest.generator.creator == CREATOR)
}
