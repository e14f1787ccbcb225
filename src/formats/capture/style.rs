//! A MapLibre style, as far as it says where things come from. The rest is carried through.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::address::resolve;
use super::body::{Store, digest};
use super::bundle::Record;
use super::matching;
use super::recording::Recording;
use super::secrets::{Secrets, names_a_key, safe_name};
use super::tileset::TileSet;
use crate::base::error::Result;
use crate::base::json::{Cursor, Unknown};

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default)]
pub(super) struct Style {
    #[serde(flatten)]
    pub rest: Unknown,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sprite: Option<Sprites>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub glyphs: Option<String>,
    pub sources: IndexMap<String, Source>,
    pub layers: Vec<Layer>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(untagged, expecting = "a URL, or a list of objects with `id` and `url`")]
pub(super) enum Sprites {
    One(String),
    Several(Vec<Sheet>),
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(super) struct Sheet {
    pub id: String,
    pub url: String,
}

/// A source of a style. A TileJSON has the same shape.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default)]
pub(super) struct Source {
    #[serde(rename = "type")]
    pub kind: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub url: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tiles: Vec<String>,
    #[serde(skip_serializing)]
    pub scheme: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub attribution: Option<String>,
    /// GeoJSON, or its URL.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub data: Option<Value>,
    #[serde(flatten)]
    pub rest: Unknown,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(super) struct Layer {
    pub id: String,
    #[serde(flatten)]
    pub rest: Unknown,
}

impl Source {
    pub fn is_tiled(&self) -> bool {
        matches!(self.kind.as_str(), "vector" | "raster" | "raster-dem")
    }

    pub fn is_tms(&self) -> bool {
        self.scheme.as_deref() == Some("tms")
    }

    /// Makes its URLs absolute, and fills in what its TileJSON says, if that was recorded.
    fn complete(&mut self, base: &str, recording: &Recording, store: &Store) -> Result<()> {
        self.tiles.iter_mut().chain(&mut self.url).for_each(|url| *url = resolve(url, base));
        if let Some(url) = &self.url
            && let Some(body) = recording.body_of(url)
            && let Some(mut described) = store.json::<Self>(body)?
        {
            self.tiles.extend(described.tiles.iter().map(|template| resolve(template, url)));
            self.scheme = self.scheme.take().or(described.scheme);
            self.attribution = self.attribution.take().or(described.attribution);
            for (key, value) in
                ["tileSize", "encoding"].iter().filter_map(|key| described.rest.remove_entry(*key))
            {
                self.rest.entry(key).or_insert(value);
            }
        }
        if let Some(Value::String(url)) = &self.data {
            let recorded = recording.body_of(&resolve(url, base)).map(|body| store.json(body));
            self.data = recorded.transpose()?.flatten();
        }
        Ok(())
    }

    /// Points it at the set, whose header has the true zooms and bounds.
    pub fn point_at(&mut self, set: &TileSet) {
        self.url = Some(format!("pmtiles://{}", set.path));
        self.rest.retain(|key, _| !["minzoom", "maxzoom", "bounds"].contains(&key.as_str()));
    }
}

impl Style {
    pub fn read(style: &Cursor) -> Option<Self> {
        style.object()?;
        let fault = |error| {
            style.error("invalid-style", format!("{error}. Correct it, or set `style` to null."))
        };
        serde_path_to_error::deserialize(style.value()).map_err(fault).ok()
    }

    /// The last style that the page loaded, and its URL.
    pub fn find<'a>(responses: &'a [Record], store: &Store) -> Result<Option<(Self, &'a str)>> {
        for response in responses.iter().rev().filter(|response| response.status == 200) {
            let is_style = |style: &Self| {
                style.rest.get("version") == Some(&json!(8)) && !style.layers.is_empty()
            };
            if let Some(style) = store.json(&response.body)?.filter(is_style) {
                return Ok(Some((style, response.url.as_deref().unwrap_or_default())));
            }
        }
        Ok(None)
    }

    /// Resolves the URLs against `base`, and takes in the TileJSON and GeoJSON that they name.
    pub fn complete(&mut self, base: &str, recording: &Recording, store: &Store) -> Result<()> {
        matching::allow(self.sources.len())?;
        self.rest.insert("version".into(), 8.into());
        self.make_names_safe();
        match &mut self.sprite {
            Some(Sprites::One(url)) => *url = resolve(url, base),
            Some(Sprites::Several(sheets)) => {
                matching::allow(sheets.len())?;
                sheets.iter_mut().for_each(|sheet| sheet.url = resolve(&sheet.url, base));
            }
            None => {}
        }
        self.sources.values_mut().try_for_each(|source| source.complete(base, recording, store))
    }

    fn make_names_safe(&mut self) {
        self.sources =
            self.sources.drain(..).map(|(name, source)| (safe_name(&name), source)).collect();
        self.layers.iter_mut().for_each(|layer| layer.id = safe_name(&layer.id));
        let terrain = self.rest.get_mut("terrain").and_then(Value::as_object_mut);
        for user in self.layers.iter_mut().map(|layer| &mut layer.rest).chain(terrain) {
            if let Some(Value::String(name)) = user.get_mut("source") {
                *name = safe_name(name);
            }
        }
    }

    pub fn sprite_urls(&self) -> Vec<&String> {
        match &self.sprite {
            Some(Sprites::One(url)) => vec![url],
            Some(Sprites::Several(sheets)) => sheets.iter().map(|sheet| &sheet.url).collect(),
            None => Vec::new(),
        }
    }

    /// The URLs of its tiles, TileJSON, sprites and glyphs.
    pub fn urls(&self) -> impl Iterator<Item = &String> {
        let tiled = self.sources.values().filter(|source| source.is_tiled());
        tiled
            .flat_map(|source| source.tiles.iter().chain(&source.url))
            .chain(self.sprite_urls())
            .chain(&self.glyphs)
    }

    /// Draws a set that the style does not: vectors over the rest, and images under it.
    pub fn add_plain(&mut self, set: &TileSet) {
        let kind = if set.format.is_vector() { "vector" } else { "raster" };
        let source = self.sources.entry(set.name.clone()).or_default();
        source.kind = kind.into();
        source.point_at(set);
        let layer = |id: String, rest: Value| Layer {
            id,
            rest: serde_json::from_value(rest).unwrap_or_default(),
        };
        if !set.format.is_vector() {
            source.rest.entry("tileSize").or_insert(256.into());
            let is_ground = |layer: &&Layer| {
                layer.rest.get("type").is_some_and(|kind| kind == "background" || kind == "raster")
            };
            let place = self.layers.iter().take_while(is_ground).count();
            self.layers.insert(
                place,
                layer(format!("plain/{}", set.name), json!({"type": kind, "source": set.name})),
            );
        }
        for (kind, geometry, opacity) in
            [("fill", "Polygon", 0.06), ("line", "LineString", 0.9), ("circle", "Point", 0.9)]
        {
            for name in set.layers.keys() {
                // Fills are faint because land cover lies in many sheets. Blue is kept for water.
                let (hue, opacity) = if name.contains("water") {
                    (205, 0.6)
                } else {
                    (digest(name.as_bytes()) % 150, opacity)
                };
                let colour = format!("hsl({hue}, 50%, 45%)");
                let mut paint =
                    json!({format!("{kind}-color"): colour, format!("{kind}-opacity"): opacity});
                if kind == "circle" {
                    paint["circle-radius"] = 3.into();
                }
                let filter = json!(["==", "$type", geometry]);
                let rest = json!({"type": kind, "source": set.name, "source-layer": name, "filter": filter, "paint": paint});
                self.layers.push(layer(format!("plain/{}/{name}/{kind}", set.name), rest));
            }
        }
    }

    /// Cuts keys out of every URL that is left, wherever it is.
    pub fn redact(&mut self, secrets: &Secrets) {
        fn walk(value: &mut Value, cut: &impl Fn(&str) -> String) {
            match value {
                Value::String(text) => *text = cut(text),
                Value::Array(items) => items.iter_mut().for_each(|item| walk(item, cut)),
                Value::Object(members) => members.values_mut().for_each(|member| walk(member, cut)),
                _ => {}
            }
        }
        let (described, own) =
            (|text: &str| secrets.redact(text), |text: &str| secrets.redact_known(text));
        // Style editors keep their keys here.
        if let Some(Value::Object(metadata)) = self.rest.get_mut("metadata") {
            metadata.retain(|name, _| !names_a_key(name));
        }
        // The terrain names a source, and must go on doing so.
        self.rest
            .iter_mut()
            .filter(|(key, _)| *key != "terrain")
            .for_each(|(_, value)| walk(value, &described));
        self.layers
            .iter_mut()
            .flat_map(|layer| layer.rest.values_mut())
            .for_each(|value| walk(value, &own));
        for source in self.sources.values_mut() {
            source.attribution = source.attribution.as_deref().map(described);
            source.rest.values_mut().for_each(|value| walk(value, &described));
            source.data.iter_mut().for_each(|data| walk(data, &own));
        }
    }
}
