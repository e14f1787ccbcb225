//! What `inspect` says of an archive.

use std::collections::{BTreeSet, HashMap};

use geo::{Geodesic, GeodesicArea, Length, Polygon};

use super::crs::Crs;
use super::export::places;
use super::geometry::{Geometry, line};
use super::model::{Asset, Bounds, Date, Item, ItemKind, Layer, Manifest};
use super::reference::{Reference, Target};
use super::shapes::Shapefile;
use crate::archive::Archive;
use crate::base::summary::{Datum, Summary};
use crate::base::words::{count, excerpt, list};

pub(super) fn summary(manifest: &Manifest, archive: &mut Archive) -> Summary {
    let layers = manifest.asset.iter().map(|asset| count(asset.layers.len(), "map layer"));
    let held: Vec<_> =
        layers.chain(manifest.items.keys().map(|kind| count(1, kind.key()))).collect();
    let remote: BTreeSet<_> = manifest.references().filter_map(Reference::url).collect();
    let sensor = manifest
        .sensor
        .as_ref()
        .map(|sensor| format!("{} on {}", sensor.shortname, sensor.location_name));
    let object_type =
        manifest.items.values().find_map(|item| serde_json::to_value(item.object_type?).ok());
    let mut summary = Summary::new(format!(
        "Aptomar archive: {}",
        if held.is_empty() { "empty".into() } else { list(&held) }
    ))
    .fact("description", manifest.description.as_str())
    .fact("date", date(manifest.date))
    .fact("program", manifest.generator.program.as_str())
    .fact("creator", manifest.generator.creator.as_str())
    .fact("objectType", object_type.as_ref().and_then(serde_json::Value::as_str))
    .fact("sensor", sensor)
    .fact("observed", date(manifest.observation.as_ref().and_then(|observation| observation.date)))
    .fact("files", archive.entries().len())
    .fact("size", Datum::Bytes(archive.size()))
    .fact("remoteData", Vec::from_iter(remote));
    if let Some(asset) = &manifest.asset {
        summary = with_asset(summary, asset, archive);
    }
    let rows = manifest.items.iter().map(|(kind, item)| {
        let place = describe_places(*kind, item, archive);
        let [key, name, description] = [kind.key(), &item.name, &item.description].map(Datum::from);
        [key, name, date(item.created), place.into(), description]
    });
    let summary = summary.table("items", ["kind", "name", "created", "place", "description"], rows);
    let media = manifest.items.values().flat_map(|item| item.media.iter().flatten());
    summary.table("media", ["source", "size"], media.map(|it| source_and_size(it, archive)))
}

fn source_and_size(reference: &Reference, archive: &Archive) -> [Datum; 2] {
    match &reference.target {
        Target::File(name) => {
            [name.as_str().into(), archive.entry(name).map(|it| Datum::Bytes(it.size)).into()]
        }
        Target::Inline { bytes, .. } => {
            ["in the manifest".into(), Datum::Bytes(bytes.len() as u64)]
        }
        Target::Remote(url) => [excerpt(url).as_ref().into(), Datum::Unknown],
    }
}

fn with_asset(summary: Summary, asset: &Asset, archive: &mut Archive) -> Summary {
    let mut groups = HashMap::<_, Vec<_>>::new();
    for group in asset.groups.values() {
        for key in &group.layers {
            groups.entry(key).or_default().push(group.name.as_str());
        }
    }
    let layers = asset
        .layers
        .iter()
        .map(|(key, layer)| layer_row(key, layer, groups.remove(key).unwrap_or_default(), archive));
    let groups = asset.groups.iter().map(|(key, group)| {
        [key.as_str().into(), group.name.as_str().into(), group.layers.len().into()]
    });
    summary
        .table("layers", ["key", "name", "shape", "features", "coordinates", "groups"], layers)
        .table("groups", ["key", "name", "layers"], groups)
}

fn layer_row(key: &str, layer: &Layer, groups: Vec<&str>, archive: &mut Archive) -> [Datum; 6] {
    let shapefile = Shapefile::of(layer, archive).ok();
    let (shape, features) = shapefile.as_ref().and_then(|it| it.type_and_count(archive)).unzip();
    let crs = shapefile.and_then(|it| it.crs(archive).ok()).map(|crs| crs.to_string());
    let (name, shape) = (layer.name.as_str(), shape.map(|shape| shape.to_string()));
    [key.into(), name.into(), shape.into(), features.into(), crs.into(), groups.into()]
}

fn date(date: Option<Date>) -> Datum {
    date.map(|date| date.0.to_string()).into()
}

fn describe_places(kind: ItemKind, item: &Item, archive: &mut Archive) -> Vec<String> {
    let bounds = item.bounds.iter().map(|bounds| match bounds {
        Bounds::WorldFile(_) => "with a world file".into(),
        Bounds::Grid(_) => "with bounds".into(),
    });
    match places(kind, item, archive).into_iter().collect::<Result<Vec<_>, _>>() {
        Ok(places) => {
            places.iter().map(|(crs, geometry)| measure(crs, geometry)).chain(bounds).collect()
        }
        Err(_) if item.data().iter().any(|reference| reference.url().is_some()) => {
            vec!["remote".into()]
        }
        Err(_) => vec!["unreadable".into()],
    }
}

fn measure(crs: &Crs, geometry: &Geometry) -> String {
    match (crs, geometry) {
        (Crs::Other { name, .. }, _) => format!("in {name}"),
        (_, Geometry::Point { coordinates: at }) => {
            let (north, east) =
                (if at[1] < 0.0 { 'S' } else { 'N' }, if at[0] < 0.0 { 'W' } else { 'E' });
            format!("{:.6}° {north} {:.6}° {east}", at[1].abs(), at[0].abs())
        }
        (_, Geometry::LineString { coordinates }) => {
            format!(
                "{:.1} m through {}",
                Geodesic.length(&line(coordinates)),
                count(coordinates.len(), "point")
            )
        }
        (_, Geometry::Polygon { coordinates }) => {
            let mut rings = coordinates.iter().map(|ring| line(ring));
            let exterior = rings.next().unwrap_or_else(geo::LineString::empty);
            let corners = count(exterior.0.len().saturating_sub(1), "corner");
            format!(
                "{:.1} m² within {corners}",
                Polygon::new(exterior, rings.collect()).geodesic_area_signed().abs()
            )
        }
        (_, other) => other.type_name().into(),
    }
}
