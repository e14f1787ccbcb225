//! What the HAR and `resources` hold besides tiles: JSON documents, images, sprites and glyphs.

use std::collections::BTreeMap;

use foldhash::HashMap;
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::address::Address;
use super::body::{Store, StoredBody};
use super::body_kind::{BodyKind, TileFormat};
use super::bundle::{Resource, Response};
use super::style::{MapStyle, SpriteSheet, Sprites};
use super::template;
use crate::base::error::Result;

/// The sprites, glyphs and images of an archive, by their path in it.
pub(super) type ResourceFiles = BTreeMap<String, StoredBody>;

/// What a JSON response is to a map.
#[derive(Clone, Copy, Eq, PartialEq)]
pub(super) enum JsonKind {
    Style,
    TileJson,
    GeoJson,
}

/// The members that tell a [`JsonKind`]. Reading these alone builds no tree of the document.
#[derive(Deserialize)]
struct JsonHead {
    #[serde(rename = "type")]
    kind: Option<String>,
    sources: Option<IgnoredAny>,
    layers: Option<IgnoredAny>,
    tiles: Option<IgnoredAny>,
    features: Option<IgnoredAny>,
    geometry: Option<IgnoredAny>,
    geometries: Option<IgnoredAny>,
    coordinates: Option<IgnoredAny>,
}

impl JsonHead {
    fn kind(&self) -> Option<JsonKind> {
        let (kind, member) = match self.kind.as_deref().unwrap_or_default() {
            "FeatureCollection" => (JsonKind::GeoJson, self.features),
            "Feature" => (JsonKind::GeoJson, self.geometry),
            "GeometryCollection" => (JsonKind::GeoJson, self.geometries),
            name if let "Point" | "LineString" | "Polygon" = name.trim_start_matches("Multi") => {
                (JsonKind::GeoJson, self.coordinates)
            }
            _ if self.sources.is_some() && self.layers.is_some() => return Some(JsonKind::Style),
            _ => (JsonKind::TileJson, self.tiles),
        };
        member.is_some().then_some(kind)
    }
}

/// The successful responses that are no tiles.
pub(super) struct Recording<'a> {
    har: &'a [Response],
    resources: &'a [Resource],
    /// The last body of each address.
    bodies: HashMap<Address, &'a StoredBody>,
    documents: Vec<(JsonKind, &'a Response)>,
}

impl<'a> Recording<'a> {
    pub fn new(har: &'a [Response], resources: &'a [Resource], store: &Store) -> Result<Self> {
        let mut recording =
            Self { har, resources, bodies: HashMap::default(), documents: Vec::new() };
        for (url, body) in recording.all() {
            let is_wanted = match body.kind {
                BodyKind::Json => true,
                BodyKind::Tile(format) if !format.is_vector() => {
                    template::guess(&Address::new(url)).is_none()
                }
                _ => false,
            };
            if is_wanted {
                recording.bodies.insert(Address::with_ratio(url), body);
            }
        }
        for response in har.iter().filter(|response| response.status == 200) {
            let kind = store.json::<JsonHead>(&response.body)?.and_then(|head| head.kind());
            recording.documents.extend(kind.map(|kind| (kind, response)));
        }
        Ok(recording)
    }

    /// The response to this very URL. Only its keys may differ.
    pub fn body_of(&self, url: &str) -> Option<&'a StoredBody> {
        self.bodies.get(&Address::with_ratio(url)).copied()
    }

    /// The responses of one kind, in the order of their requests.
    pub fn documents(&self, kind: JsonKind) -> impl DoubleEndedIterator<Item = &'a Response> {
        self.documents.iter().filter(move |found| found.0 == kind).map(|(_, response)| *response)
    }

    /// `resources` comes last, so that it outranks the HAR.
    fn all(&self) -> impl Iterator<Item = (&'a str, &'a StoredBody)> + use<'a> {
        let successes =
            self.har.iter().filter(|response| response.status == 200 && !response.is_post);
        let responses =
            successes.filter_map(|response| Some((response.url.as_deref()?, &response.body)));
        responses
            .chain(self.resources.iter().map(|resource| (resource.name.as_str(), &resource.body)))
    }

    /// Points the style at the glyphs and says whether there are any.
    pub fn take_glyphs(&self, style: &mut MapStyle, files: &mut ResourceFiles) -> bool {
        let labelled =
            self.resources.iter().filter(|resource| glyph_path(&resource.name).is_none());
        let labelled = labelled
            .filter_map(|resource| Some((resource.glyph_label.as_deref()?, &resource.body)));
        let glyphs = labelled.chain(self.all()).filter(|(_, body)| body.kind == BodyKind::Glyphs);
        let before = files.len();
        files.extend(glyphs.filter_map(|(url, body)| Some((glyph_path(url)?, *body))));
        style.glyphs = (files.len() > before).then(|| "glyphs/{fontstack}/{range}.pbf".into());
        style.glyphs.is_some()
    }

    /// Points the style at the sprite sheets that were recorded, and gives the ids of the others.
    pub fn take_sprites(&self, style: &mut MapStyle, files: &mut ResourceFiles) -> Vec<String> {
        let (sheets, is_single) = match style.sprite.take() {
            Some(Sprites::One(url)) => (vec![SpriteSheet { id: "default".into(), url }], true),
            Some(Sprites::Several(sheets)) => (sheets, false),
            None => return Vec::new(),
        };
        let (mut found, mut missing) = (Vec::new(), Vec::new());
        for sheet in sheets {
            let path = if found.is_empty() {
                "sprites/sprite".into()
            } else {
                format!("sprites/sprite-{}", found.len() + 1)
            };
            if self.take_sheet(&sheet, &path, files) {
                found.push(SpriteSheet { url: path, ..sheet });
            } else {
                missing.push(sheet.id);
            }
        }
        style.sprite = match found.as_slice() {
            [] => None,
            [only] if is_single => Some(Sprites::One(only.url.clone())),
            _ => Some(Sprites::Several(found)),
        };
        missing
    }

    /// Adds a sheet's index and image for both densities, and says whether either was recorded. A
    /// screen asks for the pair of its own density, and can draw with the other.
    fn take_sheet(&self, sheet: &SpriteSheet, path: &str, files: &mut ResourceFiles) -> bool {
        let [plain, dense] = ["", "@2x"].map(|ratio| {
            let index = self.sprite(sheet, &format!("{ratio}.json"), BodyKind::Json);
            index.zip(self.sprite(sheet, &format!("{ratio}.png"), BodyKind::Tile(TileFormat::Png)))
        });
        for (ratio, pair) in [("", plain.or(dense)), ("@2x", dense.or(plain))] {
            let Some((index, image)) = pair else { return false };
            files.insert(format!("{path}{ratio}.json"), *index);
            files.insert(format!("{path}{ratio}.png"), *image);
        }
        true
    }

    /// One file of a sprite sheet. The specification's `resources` key the default one `sprite`.
    fn sprite(&self, sheet: &SpriteSheet, ending: &str, kind: BodyKind) -> Option<&'a StoredBody> {
        let (path, query) = sheet.url.split_once('?').unwrap_or((&sheet.url, ""));
        let key = format!("sprite{ending}");
        let mut names = vec![format!("{path}{ending}?{query}")];
        if sheet.id == "default" {
            names.extend([key.trim_end_matches(".png").to_owned(), key]);
        }
        // A page may add a parameter of its own to every request.
        let wanted = Address::with_ratio(&names[0]);
        let with_more = self.bodies.iter().filter(|(address, _)| {
            (&address.host, &address.path) == (&wanted.host, &wanted.path)
                && wanted.query.iter().all(|pair| address.query.contains(pair))
        });
        let with_more = with_more.min_by_key(|(address, _)| *address).map(|(_, body)| *body);
        let exact = names.iter().filter_map(|name| self.body_of(name));
        exact.chain(with_more).find(|body| body.kind == kind)
    }
}

/// `glyphs/FONT/0-255.pbf`, if the URL or the key ends that way and the font can name a folder.
fn glyph_path(url: &str) -> Option<String> {
    let address =
        Address::with_ratio(&if url.contains("://") { url.into() } else { format!("/{url}") });
    let mut segments = address.path.rsplit('/');
    let (start, end) = segments.next()?.trim_end_matches(".pbf").split_once('-')?;
    let (start, end, font): (u32, u32, _) =
        (start.parse().ok()?, end.parse().ok()?, segments.next()?);
    let is_plain = font.starts_with(char::is_alphanumeric)
        && font.len() < 256
        && !font.contains(|c: char| c.is_control() || "\\:*?\"<>|".contains(c));
    is_plain.then(|| format!("glyphs/{font}/{start}-{end}.pbf"))
}
