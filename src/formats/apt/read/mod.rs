//! Reads the manifest into the model, with a finding for each departure from the schema.

mod later;
mod members;

use std::collections::HashSet;

use indexmap::IndexMap;

use super::model::{
    Asset, Bounds, Data, EWKT, Generator, Group, Item, ItemKind, Layer, Manifest, SHAPEFILE, SLD,
    WORLD_FILE,
};
use super::reference::Reference;
use super::{MANIFEST, MAX_TEXT_BYTES};
use crate::archive::{Archive, Encoding};
use crate::base::error::Result;
use crate::base::finding::{Finding, Level};
use crate::base::json::repeats::repeated_keys;
use crate::base::json::{self, Cursor, Document, Members};
use crate::base::words::{excerpt, list};
use members::{array, closed, date, georeference, string};

/// Fails only when there is no JSON to read.
pub(super) fn manifest(archive: &mut Archive) -> Result<(Manifest, Vec<Finding>)> {
    let (text, encoding) = archive.read_text(MANIFEST, MAX_TEXT_BYTES)?;
    let value =
        json::parse(&text).map_err(|error| error.in_entry(MANIFEST).in_file(archive.path()))?;
    let document = Document::new(value, Some(MANIFEST));
    if encoding != Encoding::Utf8 {
        document
            .root()
            .warning("not-utf8", "JSON should be UTF-8 without a byte-order mark. Save it so.");
    }
    let manifest = root(&document.root()).unwrap_or_default();
    let mut findings = document.into_findings();
    for repeat in repeated_keys(&text) {
        // The specification demands unique keys of these two tables alone.
        let is_id = ["$.asset.layers", "$.asset.groups"].contains(&repeat.object.as_str());
        let level = if is_id { Level::Error } else { Level::Warning };
        let message = "the key is used twice, and only the last counts. Rename one.";
        let finding = Finding::new(level, "duplicate-key", message);
        findings.push(finding.in_entry(MANIFEST).at_path(repeat.path()));
    }
    Ok((manifest, findings))
}

fn root(cursor: &Cursor<'_>) -> Option<Manifest> {
    let mut object = cursor.object()?;
    let payloads = ["asset"].into_iter().chain(ItemKind::ALL.map(ItemKind::key));
    match &payloads.filter(|key| cursor.value().get(key).is_some()).collect::<Vec<_>>()[..] {
        [] => cursor.error(
            "no-payload",
            "there is nothing to import. Add `image`, `video`, `point`, `route`, `area`, or \
             `asset` around `layers` and `groups`.",
        ),
        [_] => {}
        several => cursor.warning(
            "several-payloads",
            format!(
                "an archive should hold one payload, but this has {}. Give each its own.",
                list(several)
            ),
        ),
    }
    Some(Manifest {
        date: date(&mut object, "date"),
        description: string(&mut object, "description"),
        generator: object
            .required("generator")
            .and_then(|cursor| generator(&cursor))
            .unwrap_or_default(),
        manifest_version: object.required("manifest_version").and_then(|cursor| version(&cursor)),
        asset: object.optional("asset").and_then(|cursor| asset(&cursor)),
        items: (ItemKind::ALL.into_iter())
            .filter_map(|kind| Some((kind, item(&object.optional(kind.key())?, kind)?)))
            .collect(),
        sensor: later::member(&mut object, "sensor").map(later::sensor),
        observation: later::member(&mut object, "observation").map(later::observation),
        unknown: closed(&object),
    })
}

fn version(cursor: &Cursor<'_>) -> Option<serde_json::Number> {
    if cursor.number()? != 1.0 {
        cursor.warning(
            "unknown-version",
            format!("only version 1 is defined; {} is read as 1", cursor.value()),
        );
    }
    cursor.value().as_number().cloned()
}

fn generator(cursor: &Cursor<'_>) -> Option<Generator> {
    let mut object = cursor.object()?;
    let [program, creator] = ["program", "creator"].map(|key| string(&mut object, key));
    Some(Generator { program, creator, unknown: closed(&object) })
}

fn asset(cursor: &Cursor<'_>) -> Option<Asset> {
    const MAX_GROUPS: usize = 9;
    let mut object = cursor.object()?;
    let (layer_table, group_table) = (object.required("layers"), object.required("groups"));
    let layer_cursors = layer_table.and_then(|table| keyed(&table, "layer"));
    let mut layers = IndexMap::new();
    for (key, at) in layer_cursors.iter().flatten() {
        layers.insert((*key).to_owned(), layer(at).unwrap_or_default());
    }

    // Without one of the two tables, references between them cannot be checked.
    let is_layer = |key: &str| layer_cursors.is_none() || layers.contains_key(key);
    let mut groups = IndexMap::new();
    for (key, at) in group_table.as_ref().and_then(|it| keyed(it, "group")).unwrap_or_default() {
        groups.insert(key.to_owned(), group(&at, is_layer).unwrap_or_default());
    }
    if let Some(table) = group_table
        && groups.len() > MAX_GROUPS
    {
        table.warning(
            "many-groups",
            format!("there should be fewer than 10 groups, not {}. Merge some.", groups.len()),
        );
    }
    let grouped: HashSet<_> =
        groups.values().flat_map(|group| &group.layers).map(String::as_str).collect();
    for (key, at) in layer_cursors.iter().flatten() {
        if !groups.is_empty() && !grouped.contains(key) {
            let message = "the layer is in no group, so it will not be shown. Add it to one.";
            at.warning("ungrouped-layer", message);
        }
    }
    Some(Asset { layers, groups, unknown: closed(&object) })
}

/// The members of `layers` or `groups`. The schema wants one at least, and `word` in each key.
fn keyed<'a>(table: &Cursor<'a>, word: &str) -> Option<Vec<(&'a str, Cursor<'a>)>> {
    let members: Vec<_> = table.object()?.rest().collect();
    if members.is_empty() {
        table.error("empty-table", format!("an asset needs at least one {word}. Add one."));
    }
    for (key, member) in members.iter().filter(|(key, _)| !key.contains(word)) {
        member.error(
            "invalid-key",
            format!("the key must contain `{word}`. Rename it `{word}-{}`.", excerpt(key)),
        );
    }
    Some(members)
}

fn layer(cursor: &Cursor<'_>) -> Option<Layer> {
    let mut object = cursor.object()?;
    Some(Layer {
        name: string(&mut object, "name"),
        geometry: object
            .required("geometry")
            .and_then(|at| data(&at, Some(SHAPEFILE)))
            .unwrap_or_default(),
        style: object.required("style").and_then(|at| data(&at, Some(SLD))).unwrap_or_default(),
        resources: object.optional("resources").and_then(|at| data(&at, None)),
        unknown: closed(&object),
    })
}

fn group(cursor: &Cursor<'_>, is_layer: impl Fn(&str) -> bool) -> Option<Group> {
    let mut object = cursor.object()?;
    let (name, mut layers) = (string(&mut object, "name"), Vec::new());
    for member in array(&mut object, "layers") {
        let Some(key) = member.string() else { continue };
        if !is_layer(key) {
            let message =
                format!("there is no layer `{}`. Define it, or take it out.", excerpt(key));
            member.error("unknown-layer", message);
        }
        layers.push(key.to_owned());
    }
    Some(Group { name, layers, unknown: closed(&object) })
}

fn item(cursor: &Cursor<'_>, kind: ItemKind) -> Option<Item> {
    let mut object = cursor.object()?;
    let [name, description] = ["name", "description"].map(|key| string(&mut object, key));
    let mut item =
        Item { name, description, created: date(&mut object, "created"), ..Item::default() };
    if kind.wkt_type().is_some() {
        item.geometry = object.required("geometry").and_then(|at| data(&at, Some(EWKT)));
    } else {
        item.media = Some(references(&mut object, false));
        item.georeference = object.optional("georeference").and_then(|at| georeference(&at, true));
    }
    match kind {
        ItemKind::Image => item.bounds = object.optional("bounds").and_then(|at| bounds(&at)),
        ItemKind::Point => {
            let types = "boat, bouy (so spelt), debris, fishfarm, green, oil, personnel, red, \
                unknown, vessel or yellow";
            item.object_type = object.required("object-type").and_then(|at| at.read(types));
        }
        ItemKind::Area => {
            item.oil_spill = later::member(&mut object, "oil_spill").map(later::oil_spill)
        }
        ItemKind::Video | ItemKind::Route => {}
    }
    Some(Item { unknown: closed(&object), ..item })
}

fn data(cursor: &Cursor<'_>, media_type: Option<&'static str>) -> Option<Data> {
    let mut object = cursor.object()?;
    if let Some(expected) = media_type
        && let Some(at) = object.required("type")
        && let Some(found) = at.string().filter(|found| *found != expected)
    {
        at.error(
            "wrong-value",
            format!("expected \"{expected}\", but found \"{}\"", excerpt(found)),
        );
    }
    let data = references(&mut object, media_type == Some(EWKT));
    // The schema leaves a geometry open to more keys, and its later version a world file too.
    let unknown = if matches!(media_type, Some(EWKT | WORLD_FILE)) {
        object.unknown()
    } else {
        closed(&object)
    };
    Some(Data { media_type, data, unknown })
}

fn references(object: &mut Members<'_>, may_be_wkt: bool) -> Vec<Reference> {
    array(object, "data").iter().filter_map(|at| Reference::parse(at, may_be_wkt)).collect()
}

fn bounds(cursor: &Cursor<'_>) -> Option<Bounds> {
    let has_any = |keys: &[&str]| keys.iter().any(|key| cursor.value().get(key).is_some());
    if has_any(&["data", "type"]) || !has_any(&["pixel_width", "pixel_height", "upperleft"]) {
        return data(cursor, Some(WORLD_FILE)).map(Bounds::WorldFile);
    }
    later::grid(cursor).map(|grid| Bounds::Grid(Box::new(grid)))
}
