//! Compares two archives by meaning.
//!
//! A geometry, a world file, a style or a shapefile is compared as what it says. Where one cannot
//! be read, its reference and its bytes are compared instead, like those of any other file.

use std::collections::{HashMap, HashSet};
use std::mem::take;

use serde::Serialize;

use super::crs::Crs;
use super::export::places;
use super::geometry::{Feature, Geometry, Position, displacement, paths};
use super::model::{Bounds, Item, ItemKind, Layer, Manifest};
use super::reference::Reference;
use super::shapes::{self, Shapefile};
use super::{MANIFEST, ewkt, style};
use crate::archive::{Archive, entry_differences};
use crate::base::difference::{Difference, pair_by_key};
use crate::base::error::Result;
use crate::base::json::{self, Unknown};

/// Each pair is the old side, then the new.
pub(super) fn differences(
    mut manifests: [Manifest; 2],
    archives: [&mut Archive; 2],
) -> Result<Vec<Difference>> {
    let items = manifests.each_mut().map(|manifest| take(&mut manifest.items));
    let mut assets = manifests.each_mut().map(|manifest| manifest.asset.take().unwrap_or_default());
    let [old_layers, new_layers] = assets.each_mut().map(|asset| take(&mut asset.layers));
    let [old_groups, new_groups] = assets.each_mut().map(|asset| take(&mut asset.groups));
    let mut found = Vec::new();
    found.extend(Difference::changed("manifest", MANIFEST, &manifests[0], &manifests[1]));
    found.extend(Difference::changed("manifest", "asset", &assets[0], &assets[1]));

    let mut comparison =
        Comparison { archives, compared: HashSet::new(), shapefiles: HashMap::new(), found };
    let [old_items, new_items] = items;
    for (kind, old, new) in pair_by_key(old_items, new_items) {
        comparison.item(kind, [old, new]);
    }
    for (key, old, new) in pair_by_key(old_groups, new_groups) {
        let name = new.as_ref().or(old.as_ref()).map(|group| &group.name);
        comparison.found.extend(
            Difference::between("group", key, old.as_ref(), new.as_ref()).map(|it| it.named(name)),
        );
    }
    for (key, old, new) in pair_by_key(old_layers, new_layers) {
        comparison.layer(&key, [old, new]);
    }
    let Comparison { archives: [old, new], compared, mut found, .. } = comparison;
    found.extend(entry_differences(old, new, |name| name != MANIFEST && !compared.contains(name))?);
    Ok(found)
}

struct Comparison<'a> {
    archives: [&'a mut Archive; 2],
    /// The files that have been compared by meaning.
    compared: HashSet<String>,
    /// The pairs compared so far, and their coordinate systems if they could be read.
    shapefiles: HashMap<[Shapefile; 2], Option<[Crs; 2]>>,
    found: Vec<Difference>,
}

/// A part of the manifest, with what its references say in place of the references.
#[derive(Default, Serialize)]
struct Resolved<T> {
    #[serde(flatten)]
    rest: T,
    #[serde(skip_serializing_if = "Option::is_none")]
    crs: Option<String>,
    #[serde(flatten)]
    vertex_list: Option<VertexList>,
    #[serde(skip_serializing_if = "Option::is_none")]
    world_file: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sld: Option<Vec<String>>,
}

/// Geometries as one list of vertices, so that a report can show just those that changed.
#[derive(Serialize)]
struct VertexList {
    shape: String,
    /// The number of vertices in each line or ring, when there are several.
    parts: Option<Vec<usize>>,
    vertices: Vec<Position>,
}

impl VertexList {
    fn of<'a>(geometries: impl Iterator<Item = &'a Geometry> + Clone) -> Self {
        let paths: Vec<_> = geometries.clone().flat_map(paths).collect();
        Self {
            shape: geometries.map(Geometry::type_name).collect::<Vec<_>>().join(", "),
            parts: (paths.len() > 1).then(|| paths.iter().map(|path| path.len()).collect()),
            vertices: paths.concat(),
        }
    }
}

impl Comparison<'_> {
    fn item(&mut self, kind: ItemKind, items: [Option<Item>; 2]) {
        let name = items.iter().flatten().last().map(|item| item.name.clone());
        let mut sides = items.map(|item| item.map(|rest| Resolved { rest, ..Resolved::default() }));
        let mut meters = None;
        if let [Some(old), Some(new)] = &mut sides {
            meters = self.resolve_places(kind, [old, new]);
            self.resolve_world_files([old, new]);
        }
        let difference =
            Difference::between(kind.key(), kind.key(), sides[0].as_ref(), sides[1].as_ref());
        self.found.extend(difference.map(|difference| difference.named(name).moved(meters)));
    }

    /// Gives how far the item has moved, in metres.
    fn resolve_places(&mut self, kind: ItemKind, items: [&mut Resolved<Item>; 2]) -> Option<f64> {
        let places = self.read(&items, |item, archive| {
            places(kind, &item.rest, archive).into_iter().collect::<Result<Vec<_>>>().ok()
        })?;
        for (item, places) in items.into_iter().zip(&places) {
            let Some(geometry) = &mut item.rest.geometry else { continue };
            self.mark_compared(&mut geometry.data);
            // EWKT without an SRID is in WGS 84 too.
            let other = places.iter().find(|(crs, _)| !crs.is_wgs_84());
            item.crs = other.map(|(crs, _)| crs.to_string());
            item.vertex_list = Some(VertexList::of(places.iter().map(|(_, geometry)| geometry)));
        }
        let pairs = places[0].iter().zip(&places[1]);
        let in_degrees = pairs.filter(|((old, _), (new, _))| old.is_wgs_84() && new.is_wgs_84());
        in_degrees.filter_map(|((_, old), (_, new))| displacement(old, new)).reduce(f64::max)
    }

    fn resolve_world_files(&mut self, items: [&mut Resolved<Item>; 2]) {
        let numbers = self.read(&items, |item, archive| {
            parse_all(item.rest.world_files(), archive, ewkt::world_file)
        });
        for (item, numbers) in items.into_iter().zip(numbers.into_iter().flatten()) {
            if let Some(Bounds::WorldFile(files)) = &mut item.rest.bounds {
                self.mark_compared(&mut files.data);
                item.world_file = Some(numbers.concat());
            }
        }
    }

    fn layer(&mut self, key: &str, layers: [Option<Layer>; 2]) {
        let name = layers.iter().flatten().last().map(|layer| layer.name.clone());
        let mut sides =
            layers.map(|layer| layer.map(|rest| Resolved { rest, ..Resolved::default() }));
        let before_features = self.found.len();
        if let [Some(old), Some(new)] = &mut sides {
            self.resolve_styles([old, new]);
            self.resolve_shapefiles(key, [old, new]);
            sort_files(&mut old.rest);
            sort_files(&mut new.rest);
        }
        if let Some(difference) =
            Difference::between("layer", key, sides[0].as_ref(), sides[1].as_ref())
        {
            self.found.insert(before_features, difference.named(name));
        }
    }

    fn resolve_styles(&mut self, layers: [&mut Resolved<Layer>; 2]) {
        let styles = self
            .read(&layers, |layer, archive| parse_all(layer.rest.style(), archive, style::parse));
        for (layer, styles) in layers.into_iter().zip(styles.into_iter().flatten()) {
            self.mark_compared(&mut layer.rest.style.data);
            layer.sld = Some(styles.into_iter().flat_map(|style| style.elements).collect());
        }
    }

    fn resolve_shapefiles(&mut self, key: &str, layers: [&mut Resolved<Layer>; 2]) {
        let shapefiles =
            self.read(&layers, |layer, archive| Shapefile::of(&layer.rest, archive).ok());
        let systems = shapefiles.and_then(|shapefiles| self.shapefiles(key, shapefiles));
        for (layer, crs) in layers.into_iter().zip(systems.into_iter().flatten()) {
            layer.crs = Some(crs.to_string());
        }
    }

    fn shapefiles(&mut self, key: &str, shapefiles: [Shapefile; 2]) -> Option<[Crs; 2]> {
        if let Some(systems) = self.shapefiles.get(&shapefiles) {
            return systems.clone();
        }
        let systems = self.compare_features(key, &shapefiles);
        self.shapefiles.insert(shapefiles, systems.clone());
        systems
    }

    fn compare_features(&mut self, key: &str, shapefiles: &[Shapefile; 2]) -> Option<[Crs; 2]> {
        let [(old_crs, old), (new_crs, new)] = self.read(shapefiles, sound_features)?;
        let in_degrees = old_crs.is_wgs_84() && new_crs.is_wgs_84();
        self.found.extend(feature_differences(key, [&old, &new], in_degrees));
        for name in shapefiles.iter().flat_map(Shapefile::parts) {
            // A `.prj` can change and keep its name, so it is left to be compared as a file.
            if old_crs == Crs::Wgs84 || !name.to_ascii_lowercase().ends_with(".prj") {
                self.compared.insert(name.to_owned());
            }
        }
        Some([old_crs, new_crs])
    }

    /// What `read` gives on both sides, unless it fails on either.
    fn read<S, T>(
        &mut self,
        sides: &[S; 2],
        read: impl Fn(&S, &mut Archive) -> Option<T>,
    ) -> Option<[T; 2]> {
        Some([read(&sides[0], self.archives[0])?, read(&sides[1], self.archives[1])?])
    }

    fn mark_compared(&mut self, references: &mut Vec<Reference>) {
        self.compared
            .extend(take(references).iter().filter_map(Reference::file).map(str::to_owned));
    }
}

/// Bad shapes all read alike, so a file that has any is left to be compared as bytes.
fn sound_features(shapefile: &Shapefile, archive: &mut Archive) -> Option<(Crs, Vec<Feature>)> {
    let (crs, mut features) = (shapefile.crs(archive).ok()?, Vec::new());
    let findings = shapefile.read(archive, &crs, |feature| features.push(feature)).ok()?;
    findings.iter().all(|finding| finding.code != shapes::INVALID).then_some((crs, features))
}

fn parse_all<T>(
    references: &[Reference],
    archive: &mut Archive,
    parse: fn(&str) -> Result<T>,
) -> Option<Vec<T>> {
    references.iter().map(|reference| reference.parse_text(archive, parse).ok()).collect()
}

/// The order of a layer's files, and a repeat among them, mean nothing.
fn sort_files(layer: &mut Layer) {
    for files in [&mut layer.geometry].into_iter().chain(&mut layer.resources) {
        files.data.sort_by(|a, b| a.target.cmp(&b.target));
        files.data.dedup_by(|a, b| a.target == b.target);
    }
}

/// A feature as it is compared.
#[derive(Serialize)]
struct FlatFeature<'a> {
    #[serde(flatten)]
    vertex_list: VertexList,
    columns: &'a Unknown,
}

impl<'a> FlatFeature<'a> {
    fn of(feature: &'a Feature) -> Self {
        Self { vertex_list: VertexList::of(feature.geometry.iter()), columns: &feature.properties }
    }
}

fn feature_differences(layer: &str, sides: [&[Feature]; 2], in_degrees: bool) -> Vec<Difference> {
    let pairs: Vec<_> = match sides.map(by_id) {
        [Some(old), Some(new)] => pair_by_key(old, new).collect(),
        _ => by_order(sides),
    };
    let mut differences = Vec::new();
    for (id, old, new) in pairs {
        let (was, is) = (old.map(FlatFeature::of), new.map(FlatFeature::of));
        let found =
            Difference::between("feature", format!("{layer}/{id}"), was.as_ref(), is.as_ref());
        let Some(difference) = found else { continue };
        let meters = match [old, new].map(|side| side?.geometry.as_ref()) {
            [Some(old), Some(new)] if in_degrees => displacement(old, new),
            _ => None,
        };
        let name = new.or(old).and_then(|feature| column(feature, "name"));
        differences.push(difference.named(name).moved(meters));
    }
    differences
}

fn column(feature: &Feature, name: &str) -> Option<String> {
    let (_, value) = feature
        .properties
        .iter()
        .find(|(key, value)| key.eq_ignore_ascii_case(name) && !value.is_null())?;
    Some(value.as_str().map_or_else(|| value.to_string(), str::to_owned))
}

/// The features by their column `id`, if it tells them all apart.
fn by_id(features: &[Feature]) -> Option<HashMap<String, &Feature>> {
    let table: HashMap<_, _> =
        features.iter().filter_map(|feature| Some((column(feature, "id")?, feature))).collect();
    (table.len() == features.len()).then_some(table)
}

/// A feature's label, and its old and its new version.
type Versions<'a> = (String, Option<&'a Feature>, Option<&'a Feature>);

/// Without ids, equal features cancel out wherever they stand, and the rest pair up in order.
fn by_order([old, new]: [&[Feature]; 2]) -> Vec<Versions<'_>> {
    let (old_rows, new_rows) = (unmatched_rows(old, new), unmatched_rows(new, old));
    let mut pairs = Vec::new();
    for turn in 0..old_rows.len().max(new_rows.len()) {
        let (was, is) = (old_rows.get(turn), new_rows.get(turn));
        let label = format!("#{}", is.or(was).map_or(0, |row| row + 1));
        pairs.push((label, was.map(|row| &old[*row]), is.map(|row| &new[*row])));
    }
    pairs
}

/// The indexes of the features that are left when each of `others` has cancelled an equal one.
fn unmatched_rows(features: &[Feature], others: &[Feature]) -> Vec<usize> {
    let to_json = |feature: &Feature| json::compact(&(&feature.geometry, &feature.properties));
    let mut counts = HashMap::<_, usize>::new();
    for other in others {
        *counts.entry(to_json(other)).or_default() += 1;
    }
    let mut rows = Vec::new();
    for (row, feature) in features.iter().enumerate() {
        match counts.get_mut(&to_json(feature)) {
            Some(left) if *left > 0 => *left -= 1,
            _ => rows.push(row),
        }
    }
    rows
}
