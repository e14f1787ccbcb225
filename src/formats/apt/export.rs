//! Writes GeoJSON (RFC 7946).

use std::io::{self, BufWriter, Write};
use std::path::Path;

use serde::Serialize;
use serde_json::Value;

use super::crs::Crs;
use super::ewkt;
use super::geometry::{Feature, Geometry, position};
use super::model::{Item, ItemKind, Layer, Manifest};
use super::shapes::Shapefile;
use crate::archive::Archive;
use crate::base::atomic::{AtomicFile, protect_inputs};
use crate::base::error::{Error, Result};
use crate::base::finding::Finding;
use crate::base::json::Unknown;

/// What a conversion wrote.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Converted {
    /// The number of features.
    pub features: usize,
    /// What was left out, cut short or assumed.
    pub findings: Vec<Finding>,
}

pub(super) fn convert(
    manifest: &Manifest,
    archive: &mut Archive,
    output: &Path,
) -> Result<Converted> {
    protect_inputs(output, [archive.path()])?;
    let (mut features, mut findings, mut left_out) = (Vec::new(), Vec::new(), Vec::new());
    let mut converted_any = false;
    let mut take = |what: String, read: Result<Vec<Feature>>| match read {
        Ok(read) => {
            converted_any = true;
            features.extend(read);
        }
        Err(error) => {
            let why = Finding::from_error("left-out", &error);
            left_out.push(Finding::warning(why.code, format!("{what} is left out: {why}")));
        }
    };
    for (_, layer) in manifest.layers() {
        take(format!("the layer `{}`", layer.name), layer_features(layer, archive, &mut findings));
    }
    for (kind, item) in &manifest.items {
        take(format!("the {}", kind.key()), item_features(*kind, item, archive));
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

fn layer_features(
    layer: &Layer,
    archive: &mut Archive,
    findings: &mut Vec<Finding>,
) -> Result<Vec<Feature>> {
    let shapefile = Shapefile::of(layer, archive)?;
    let crs = shapefile.crs(archive)?;
    crs.require_wgs_84()?;
    let mut features = Vec::new();
    shapefile.read(archive, &crs, |feature| features.push(in_layer(feature, &layer.name)))?;
    if crs == Crs::Unstated {
        let message =
            format!("the layer `{}` has no .prj, and is taken to be in WGS 84", layer.name);
        findings.push(Finding::warning("assumed-wgs84", message));
    }
    Ok(features)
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

fn item_features(kind: ItemKind, item: &Item, archive: &mut Archive) -> Result<Vec<Feature>> {
    let mut properties = Unknown::from_iter([("kind".into(), kind.key().into())]);
    if let Ok(Value::Object(members)) = serde_json::to_value(item) {
        let is_property =
            |key: &str| !["geometry", "georeference", "data", "bounds"].contains(&key);
        properties.extend(members.into_iter().filter(|(key, _)| is_property(key)));
    }
    let feature = |(crs, geometry): (Crs, Geometry)| {
        crs.require_wgs_84()?;
        crs.check(&geometry)?;
        Ok(Feature { geometry: Some(geometry), properties: properties.clone() })
    };
    let places = places(kind, item, archive)?;
    if places.is_empty() {
        let remedy = if kind.wkt_type().is_some() {
            "Give it a geometry."
        } else {
            "Give it a `georeference`."
        };
        return Err(Error::invalid("it has no position", remedy));
    }
    places.into_iter().map(feature).collect()
}

/// An item's geometries, or where the camera stood.
pub(super) fn places(
    kind: ItemKind,
    item: &Item,
    archive: &mut Archive,
) -> Result<Vec<(Crs, Geometry)>> {
    let Some(expected) = kind.wkt_type() else {
        let cameras =
            item.georeference.iter().map(|at| position(at.longitude, at.latitude, at.elevation));
        return Ok(cameras.map(|camera| (Crs::Wgs84, Geometry::new_point(camera))).collect());
    };
    item.data()
        .iter()
        .map(|reference| reference.parse_text(archive, |text| ewkt::parse(text, expected)))
        .collect()
}

/// Writes a feature on each line, and gives their number.
pub(super) fn write(features: Vec<Feature>, output: &Path) -> Result<usize> {
    let (file, total) = (AtomicFile::create(output)?, features.len());
    let write_all = || -> io::Result<()> {
        let mut out = BufWriter::new(file.file());
        out.write_all(br#"{"type":"FeatureCollection","features":["#)?;
        for (index, Feature { geometry, properties }) in features.into_iter().enumerate() {
            out.write_all(if index == 0 { b"\n" } else { b",\n" })?;
            let (geometry, properties) = (geometry.map(geojson::Geometry::new), Some(properties));
            serde_json::to_writer(
                &mut out,
                &geojson::Feature { geometry, properties, ..Default::default() },
            )?;
        }
        out.write_all(b"\n]}\n")?;
        out.flush()
    };
    write_all().map_err(|error| Error::writing(output, &error))?;
    file.commit().map(|()| total)
}
