//! What the HAR and `resources` hold besides tiles: documents by URL, sprites and glyphs.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::address::Address;
use super::body::{Body, Content, TileFormat};
use super::bundle::{Record, Resource};
use super::style::{Sheet, Sprites, Style};
use super::template;

/// The sprites, glyphs and images of an archive, by their path in it.
pub(super) type Files = BTreeMap<String, Body>;

/// The successful responses that are no tiles, by address. The last of an address wins.
pub(super) struct Recording<'a> {
    bodies: HashMap<Address, &'a Body>,
    resources: &'a [Resource],
    responses: &'a [Record],
}

impl<'a> Recording<'a> {
    pub fn new(responses: &'a [Record], resources: &'a [Resource]) -> Self {
        let mut recording = Self { bodies: HashMap::default(), resources, responses };
        for (url, body) in
            recording.all().filter(|(_, body)| body.content != Content::Tile(TileFormat::Pbf))
        {
            let address = Address::with_ratio(url);
            if !matches!(body.content, Content::Empty | Content::Text | Content::Unknown)
                && (body.content == Content::Json || template::guess(&Address::new(url)).is_none())
            {
                recording.bodies.insert(Address { query: Vec::new(), ..address.clone() }, body);
                recording.bodies.insert(address, body);
            }
        }
        recording
    }

    /// By the whole URL, or else without its query.
    pub fn body_of(&self, url: &str) -> Option<&'a Body> {
        let address = Address::with_ratio(url);
        self.bodies
            .get(&address)
            .or_else(|| self.bodies.get(&Address { query: Vec::new(), ..address }))
            .copied()
    }

    /// `resources` comes last, so that it outranks the HAR.
    pub fn all(&self) -> impl Iterator<Item = (&'a str, &'a Body)> + use<'a> {
        let successes = self.responses.iter().filter(|response| response.status == 200);
        let responses =
            successes.filter_map(|response| Some((response.url.as_deref()?, &response.body)));
        responses
            .chain(self.resources.iter().map(|resource| (resource.name.as_str(), &resource.body)))
    }

    /// Points the style at the glyphs and says whether there are any.
    pub fn take_glyphs(&self, style: &mut Style, files: &mut Files) -> bool {
        let labelled =
            self.resources.iter().filter(|resource| glyph_path(&resource.name).is_none());
        let labelled = labelled
            .filter_map(|resource| Some((resource.glyph_label.as_deref()?, &resource.body)));
        let glyphs = labelled.chain(self.all()).filter(|(_, body)| body.content == Content::Glyphs);
        let before = files.len();
        files.extend(glyphs.filter_map(|(url, body)| Some((glyph_path(url)?, *body))));
        style.glyphs = (files.len() > before).then(|| "glyphs/{fontstack}/{range}.pbf".into());
        style.glyphs.is_some()
    }

    /// Points the style at the sprite sheets that were recorded, and gives the ids of the others.
    pub fn take_sprites(&self, style: &mut Style, files: &mut Files) -> Vec<String> {
        let (sheets, is_single) = match style.sprite.take() {
            Some(Sprites::One(url)) => (vec![Sheet { id: "default".into(), url }], true),
            Some(Sprites::Several(sheets)) => (sheets, false),
            None => return Vec::new(),
        };
        let (mut found, mut missing) = (Vec::new(), Vec::new());
        for Sheet { id, url } in sheets {
            let path = if found.is_empty() {
                "sprites/sprite".into()
            } else {
                format!("sprites/sprite-{}", found.len() + 1)
            };
            let before = files.len();
            for ratio in ["", "@2x"] {
                let part = |extension, content| {
                    self.sprite(&url, &format!("{ratio}.{extension}"), content, id == "default")
                };
                if let (Some(index), Some(image)) =
                    (part("json", Content::Json), part("png", Content::Tile(TileFormat::Png)))
                {
                    files.extend([
                        (format!("{path}{ratio}.json"), *index),
                        (format!("{path}{ratio}.png"), *image),
                    ]);
                }
            }
            if files.len() == before {
                missing.push(id);
                continue;
            }
            // A screen of the other density asks for the other pair, and can draw with this one.
            for [one, two] in ["json", "png"]
                .map(|extension| ["", "@2x"].map(|ratio| format!("{path}{ratio}.{extension}")))
            {
                if let Some(&body) = files.get(&one).or(files.get(&two)) {
                    files.entry(one).or_insert(body);
                    files.entry(two).or_insert(body);
                }
            }
            found.push(Sheet { id, url: path });
        }
        style.sprite = match found.as_slice() {
            [] => None,
            [only] if is_single => Some(Sprites::One(only.url.clone())),
            _ => Some(Sprites::Several(found)),
        };
        missing
    }

    /// The specification keys the default sheet `sprite`, and Mapbox serves it under that name.
    fn sprite(
        &self,
        url: &str,
        ending: &str,
        content: Content,
        is_default: bool,
    ) -> Option<&'a Body> {
        let fits = |body: &&Body| body.content == content;
        let own = self.body_of(&format!("{}{ending}", url.split('?').next()?)).filter(fits);
        let name = format!("sprite{ending}");
        let keyed = || {
            [name.as_str(), name.trim_end_matches(".png")]
                .into_iter()
                .find_map(|key| self.body_of(key))
        };
        let served = || {
            let is_named = |url: &str| {
                url.split('?').next().is_some_and(|url| url.ends_with(&format!("/{name}")))
            };
            self.all()
                .filter(|(url, body)| fits(body) && is_named(url))
                .last()
                .map(|(_, body)| body)
        };
        own.or_else(|| is_default.then(|| keyed().filter(fits).or_else(served))?)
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
