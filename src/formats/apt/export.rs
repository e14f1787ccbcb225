//! Writes GeoJSON (RFC 7946).

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use serde::Serialize;
use serde_json::Value;

use super::crs::Crs;
use super::geometry::{Feature, Geometry, position};
use super::model::{Item, ItemKind, Layer, Manifest};
use super::shapes::Shapefile;
use super::{ewkt, reproject};
use crate::archive::Archive;
use crate::base::atomic::{AtomicFile, protect_inputs};
use crate::base::error::{Error, Result};
use crate::base::finding::Finding;
use crate::base::json::Unknown;

const OPENING: &[u8] = br#"{"type":"FeatureCollection","features":["#;

/// What a conversion wrote.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Converted {
    /// The number of features.
    pub features: usize,
    /// What was left out, cut short, reprojected or assumed.
    pub findings: Vec<Finding>,
}

pub(super) fn convert(
    manifest: &Manifest,
    archive: &mut Archive,
    output: &Path,
) -> Result<Converted> {
    protect_inputs(output, [archive.path()])?;
    let mut parts = Vec::new();
    for (_, layer) in manifest.layers() {
        let subject = format!("the layer `{}`", layer.name);
        parts.push((layer_part(layer, archive, &subject), subject));
    }
    for (kind, item) in &manifest.items {
        let subject = format!("the {}", kind.key());
        parts.push((item_part(*kind, item, archive, &subject), subject));
    }
    let converted_any = parts.iter().any(|(part, _)| part.is_ok());
    let (mut features, mut findings, mut left_out) = (Vec::new(), Vec::new(), Vec::new());
    for (part, subject) in parts {
        match part {
            Ok(part) => {
                features.extend(part.features);
                findings.extend(part.findings);
            }
            Err(error) => left_out.push(leave_out(&subject, &error)),
        }
    }
    if !converted_any {
        let error = Error::invalid(
            "nothing in it can be written as GeoJSON",
            "Mend what is listed, and convert again.",
        );
        return Err(error
            .with_details(left_out.iter().map(Finding::to_string).collect())
            .in_file(archive.path()));
    }
    findings.extend(left_out);
    Ok(Converted { features: write(features, output)?, findings })
}

fn leave_out(subject: &str, error: &Error) -> Finding {
    let why = Finding::from_error("left-out", error);
    Finding::warning(why.code, format!("{subject} is left out: {why}"))
}

/// One layer or item, in WGS 84.
#[derive(Default)]
struct Part {
    features: Vec<Feature>,
    findings: Vec<Finding>,
}

impl Part {
    fn add(&mut self, place: (Crs, Geometry), properties: &Unknown, subject: &str) -> Result<()> {
        let (crs, mut geometry) = place;
        crs.clamp(&mut geometry)?;
        let mut features = [Feature { geometry: Some(geometry), properties: properties.clone() }];
        self.findings.extend(reproject::to_wgs_84(&crs, &mut features, subject)?);
        self.features.extend(features);
        Ok(())
    }
}

fn layer_part(layer: &Layer, archive: &mut Archive, subject: &str) -> Result<Part> {
    let shapefile = Shapefile::of(layer, archive)?;
    let crs = shapefile.crs(archive)?;
    let mut features = Vec::new();
    let mut findings =
        shapefile.read(archive, &crs, |feature| features.push(in_layer(feature, &layer.name)))?;
    if crs == Crs::Unstated {
        let message =
            format!("{subject} has no .prj, or an empty one, and is taken to be in WGS 84");
        findings.push(Finding::warning("assumed-wgs84", message));
    }
    findings.extend(reproject::to_wgs_84(&crs, &mut features, subject)?);
    Ok(Part { features, findings })
}

/// Adds the property `layer`; or `_layer`, if a column has that name.
pub(super) fn in_layer(mut feature: Feature, name: &str) -> Feature {
    let mut key = String::from("layer");
    while feature.properties.contains_key(&key) {
        key.insert(0, '_');
    }
    feature.properties.shift_insert(0, key, name.into());
    feature
}

fn item_part(kind: ItemKind, item: &Item, archive: &mut Archive, subject: &str) -> Result<Part> {
    let mut properties = Unknown::from_iter([("kind".into(), kind.key().into())]);
    if let Ok(Value::Object(members)) = serde_json::to_value(item) {
        let is_property =
            |key: &str| !["geometry", "georeference", "data", "bounds"].contains(&key);
        properties.extend(members.into_iter().filter(|(key, _)| is_property(key)));
    }
    let (mut part, mut first_error) = (Part::default(), None);
    for (index, place) in places(kind, item, archive).into_iter().enumerate() {
        if let Err(error) = place.and_then(|place| part.add(place, &properties, subject)) {
            part.findings.push(leave_out(&format!("geometry {} of {subject}", index + 1), &error));
            first_error.get_or_insert(error);
        }
    }
    if !part.features.is_empty() {
        return Ok(part);
    }
    let remedy =
        if kind.wkt_type().is_some() { "Give it a geometry." } else { "Give it a `georeference`." };
    Err(first_error.unwrap_or_else(|| Error::invalid("it has no position", remedy)))
}

/// An item's geometries, or where the camera stood.
pub(super) fn places(
    kind: ItemKind,
    item: &Item,
    archive: &mut Archive,
) -> Vec<Result<(Crs, Geometry)>> {
    let Some(expected) = kind.wkt_type() else {
        let cameras =
            item.georeference.iter().map(|at| position(at.longitude, at.latitude, at.elevation));
        return cameras.map(|camera| Ok((Crs::Wgs84, Geometry::new_point(camera)))).collect();
    };
    item.data()
        .iter()
        .map(|reference| reference.parse_text(archive, |text| ewkt::parse(text, expected)))
        .collect()
}

/// Writes a feature on each line, and gives their number.
pub(super) fn write(features: Vec<Feature>, output: &Path) -> Result<usize> {
    let (file, total) = (AtomicFile::create(output)?, features.len());
    write_lines(features, file.file()).map_err(|error| Error::writing(output, &error))?;
    file.commit().map(|()| total)
}

fn write_lines(features: Vec<Feature>, file: &File) -> io::Result<()> {
    let mut out = BufWriter::new(file);
    out.write_all(OPENING)?;
    for (index, Feature { geometry, properties }) in features.into_iter().enumerate() {
        out.write_all(if index == 0 { b"\n" } else { b",\n" })?;
        let (geometry, properties) = (geometry.map(geojson::Geometry::new), Some(properties));
        let feature = geojson::Feature { geometry, properties, ..Default::default() };
        serde_json::to_writer(&mut out, &feature)?;
    }
    out.write_all(b"\n]}\n")?;
    out.flush()
}

/// Whether this module wrote this file. GeoJSON names no author, but no other program keeps this
/// layout when it saves: one compact feature on each line.
#[cfg(feature = "cli")]
pub(crate) fn is_own_geojson(path: &Path) -> Result<bool> {
    use std::io::{BufRead, BufReader, Read};

    let failed = |error| Error::reading(path, &error);
    let (mut file, mut opening) = (BufReader::new(File::open(path).map_err(failed)?), Vec::new());
    file.by_ref().take(OPENING.len() as u64).read_to_end(&mut opening).map_err(failed)?;
    if opening != OPENING {
        return Ok(false);
    }
    for line in file.lines() {
        let line = line.map_err(failed)?;
        if !line.starts_with(r#"{"type":"Feature","geometry":"#) && !["", "]}"].contains(&&*line) {
            return Ok(false);
        }
    }
    Ok(true)
}
