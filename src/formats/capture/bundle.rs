//! A bundle as it was written, and the rules for its shape. It may follow the specification, or be
//! what the extension writes, or be a bare HAR: the log of requests that a browser saves.

use serde::Deserialize;
use serde_json::Value;

use super::address::Address;
use super::body::{StoreWriter, StoredBody};
use super::body_kind::{BodyKind, TileFormat};
use super::credentials::Credentials;
use super::findings::Findings;
use super::grid::{View, Zxy};
use super::image;
use super::metadata::{WebPage, checked, has_small_tiles, page, view};
use super::secrets::safe_name;
use super::split::LongList;
use super::style::MapStyle;
use crate::base::error::Result;
use crate::base::finding::Finding;
use crate::base::input;
use crate::base::json::{Cursor, Document, Members};
use crate::base::words::excerpt;

#[derive(Default)]
pub(super) struct RawCapture {
    pub page: WebPage,
    pub view: Option<View>,
    pub style: Option<MapStyle>,
    pub resources: Vec<Resource>,
    pub responses: Responses,
    /// The faults of everything but the items of `tiles` and of the HAR.
    pub faults: Vec<Finding>,
}

/// The items of `tiles` and of the HAR, and the faults found so far.
#[derive(Default)]
pub(super) struct Responses {
    pub tiles: Vec<Response>,
    pub har: Vec<Response>,
    /// The items of `tiles` that were too faulty to read.
    pub unreadable_tiles: usize,
    pub findings: Findings,
    pub credentials: Credentials,
    /// When the HAR's first request was sent.
    pub started_at: Option<String>,
}

/// An item of `tiles`, or a response in the HAR.
pub(super) struct Response {
    pub list: LongList,
    pub index: usize,
    pub url: Option<Box<str>>,
    pub status: u16,
    /// Then the URL does not say all that was asked.
    pub is_post: bool,
    pub label: Option<TileLabel>,
    pub body: StoredBody,
    pub media: Media,
    /// The body's length as it was sent, which may be more than was recorded.
    pub size: u32,
    pub is_cut: bool,
}

/// What a response's media type says that it is.
#[derive(Clone, Copy, Eq, PartialEq)]
pub(super) enum Media {
    Geographic,
    Image,
    Json,
    /// A part of the page itself: markup, a script, a font or a film.
    Page,
    Other,
}

impl Media {
    fn of(media_type: &str) -> Self {
        const PARTS: [(Media, &str); 4] = [
            (Media::Geographic, "geo+json geojson kml kmz gpx gml vector-tile mvt tiff flatgeobuf"),
            (Media::Image, "image/"),
            (Media::Page, "html script css font wasm video/ audio/ pdf manifest"),
            (Media::Json, "json"),
        ];
        let media_type = media_type.to_ascii_lowercase();
        let fits = |parts: &str| parts.split(' ').any(|part| media_type.contains(part));
        PARTS.iter().find(|(_, parts)| fits(parts)).map_or(Self::Other, |(media, _)| *media)
    }
}

/// What an item of `tiles` says of itself.
pub(super) struct TileLabel {
    pub tile: Zxy,
    pub source: Box<str>,
    /// The extension's `sourceId` and `format` are only guesses from the request.
    pub is_guess: bool,
    pub format: TileFormat,
}

/// A sprite or a glyph range, named by its key in the specification's maps or else by its URL.
pub(super) struct Resource {
    pub name: String,
    /// The extension's label for a glyph range, for when the URL does not tell.
    pub glyph_label: Option<String>,
    pub body: StoredBody,
}

impl Response {
    /// A plain success, which has yet to get its body.
    fn new(list: LongList, index: usize, url: Option<&str>) -> Self {
        Self {
            list,
            index,
            url: url.map(Into::into),
            status: 200,
            is_post: false,
            label: None,
            body: StoredBody::default(),
            media: Media::Other,
            size: 0,
            is_cut: false,
        }
    }

    pub fn trusted_label(&self) -> Option<&TileLabel> {
        self.label.as_ref().filter(|label| !label.is_guess)
    }

    /// Empty for an item of `tiles` that has none.
    pub fn url(&self) -> &str {
        self.url.as_deref().unwrap_or_default()
    }

    pub fn path(&self) -> String {
        self.list.path(self.index)
    }

    fn with_body(mut self, bytes: &[u8], writer: &mut StoreWriter) -> Result<Self> {
        self.body = writer.add(bytes)?;
        let length = bytes.len().try_into().unwrap_or(u32::MAX);
        // Recorders count sizes in several ways, so the bytes must look cut too.
        self.is_cut = self.size > length
            && match self.body.kind {
                BodyKind::Tile(TileFormat::Pbf | TileFormat::Avif) => false,
                BodyKind::Empty | BodyKind::Glyphs => false,
                BodyKind::Tile(_) => !image::is_whole(bytes),
                BodyKind::Unknown => true,
                // Latin-1 takes at least half the bytes of UTF-8.
                BodyKind::Json | BodyKind::Text => {
                    self.size / 2 > length
                        || !matches!(bytes.trim_ascii_end(), [.., b'}' | b']' | b'>'])
                }
            };
        if self.is_cut && matches!(self.body.kind, BodyKind::Tile(_)) {
            self.body.kind = BodyKind::Unknown;
        }
        self.size = self.size.max(length);
        Ok(self)
    }
}

impl Responses {
    pub fn read(
        list: LongList,
        first: usize,
        items: Vec<Value>,
        writer: &mut StoreWriter,
    ) -> Result<Self> {
        let mut responses = Self::default();
        for (index, item) in (first..).zip(items) {
            if index == 0 && list == LongList::BareHar {
                responses.started_at = item["startedDateTime"].as_str().map(str::to_owned);
            }
            responses.credentials.learn_entry(&item);
            let document = Document::new(item, None);
            let item = document.root_at(list.path(index));
            let (found, kept) = match list {
                LongList::Tiles => (listed_tile(index, &item), &mut responses.tiles),
                LongList::Har | LongList::BareHar => {
                    (har_entry(list, index, &item), &mut responses.har)
                }
            };
            match found {
                Some((response, bytes)) => kept.push(response.with_body(&bytes, writer)?),
                None => responses.unreadable_tiles += usize::from(matches!(list, LongList::Tiles)),
            }
            responses.findings.extend(document.into_findings());
        }
        Ok(responses)
    }
}

impl RawCapture {
    /// `rest` is the document less its long lists, whose items are in `parts`.
    pub fn read(
        rest: Value,
        parts: impl Iterator<Item = Responses>,
        writer: &mut StoreWriter,
    ) -> Result<Self> {
        let is_bare_har = rest.get("log").is_some() && rest.get("metadata").is_none();
        let (document, mut bundle) = (Document::new(rest, None), Self::default());
        if is_bare_har {
            check_har(&document.root());
            let page = &document.root().value()["log"]["pages"][0];
            let text = |key| page[key].as_str().unwrap_or_default().to_owned();
            (bundle.page.title, bundle.page.captured_at) = (text("title"), text("startedDateTime"));
        } else if let Some(root) = document.root().object() {
            bundle.read_members(root, writer)?;
        }
        bundle.faults = document.into_findings();
        let responses = &mut bundle.responses;
        responses.findings.extend(bundle.faults.iter().cloned());
        for part in parts {
            responses.tiles.extend(part.tiles);
            responses.har.extend(part.har);
            responses.unreadable_tiles += part.unreadable_tiles;
            responses.findings.append(part.findings);
            responses.credentials.append(part.credentials);
            responses.started_at = responses.started_at.take().or(part.started_at);
        }
        if is_bare_har {
            bundle.page.fill_from(responses);
        }
        Ok(bundle)
    }

    fn read_members(&mut self, mut root: Members, writer: &mut StoreWriter) -> Result<()> {
        if let Some(version) = root.required("version")
            && version.value() != "1.0"
        {
            let found = excerpt(&version.value().to_string()).into_owned();
            let message = format!("expected the version \"1.0\", but found {found}");
            version.error("unsupported-version", message);
        }
        let metadata = root.required("metadata");
        self.page = metadata.as_ref().and_then(page).unwrap_or_default();
        self.view = root.required("viewport").and_then(|viewport| view(&viewport));
        if let Some(view) = &mut self.view
            && !view.is_placeholder()
            && metadata.is_some_and(|metadata| has_small_tiles(metadata.value()))
        {
            view.zoom -= 1.0;
        }
        self.style = root.given("style").and_then(|style| MapStyle::read(&style));
        if let Some(tiles) = root.given("tiles") {
            tiles.items();
        }
        if let Some(har) = root.given("har") {
            check_har(&har);
        }
        let found = root.given("resources").and_then(|all| resources(&all));
        for (resource, bytes) in found.unwrap_or_default() {
            self.resources.push(Resource { body: writer.add(&bytes)?, ..resource });
        }
        Ok(())
    }
}

impl WebPage {
    /// A HAR has no member for the page's URL. Chrome gives it as the title, and otherwise the
    /// page is the first text that was loaded.
    fn fill_from(&mut self, responses: &Responses) {
        let is_page = |response: &&Response| response.body.kind == BodyKind::Text;
        if self.title.starts_with("http://") || self.title.starts_with("https://") {
            self.url = std::mem::take(&mut self.title);
        } else if let Some(page) = responses.har.iter().find(is_page) {
            self.url = page.url().to_owned();
        } else if let Some(first) = responses.har.first() {
            self.url = format!("https://{}/", Address::new(first.url()).host);
        }
        if self.captured_at.is_empty() {
            self.captured_at = responses.started_at.clone().unwrap_or_default();
        }
    }
}

fn check_har(har: &Cursor) -> Option<()> {
    har.object()?.required("log")?.object()?.required("entries")?.items().map(drop)
}

fn base64(data: &Cursor) -> Option<Vec<u8>> {
    let bytes = input::base64(data.string()?);
    if bytes.is_none() {
        data.error(
            "invalid-base64",
            "this is not valid base64. Record the map again, or remove the item.",
        );
    }
    bytes
}

fn listed_tile(index: usize, item: &Cursor) -> Option<(Response, Vec<u8>)> {
    let mut members = item.object()?;
    let [z, x, y] = ["z", "x", "y"].map(|key| whole_number(&members.required(key)?));
    let url = members.given_string("url");
    let guessed =
        if members.optional("source").is_none() { members.given("sourceId") } else { None };
    let is_guess = guessed.is_some() && url.is_some();
    let source = guessed.or_else(|| members.required("source")).and_then(|source| source.string());
    let bytes = members.required("data").and_then(|data| base64(&data));
    let format = members.required("format").and_then(|format| tile_format(&format));
    let label = TileLabel {
        tile: Zxy { z: z?, x: x?, y: y? },
        source: safe_name(source?).into(),
        is_guess,
        format: format?,
    };
    Some((Response { label: Some(label), ..Response::new(LongList::Tiles, index, url) }, bytes?))
}

/// JSON does not tell `3.0` from `3`.
fn whole_number(member: &Cursor) -> Option<u32> {
    match member.value().as_f64() {
        Some(number) if f64::from(number as u32) == number => Some(number as u32),
        _ => member.read("a whole number from 0 up"),
    }
}

fn tile_format(member: &Cursor) -> Option<TileFormat> {
    const NAMES: [&str; 5] = ["pbf", "mvt", "png", "jpg", "webp"];
    checked(member, "one of pbf, mvt, png, jpg, webp", |name| NAMES.contains(&name))?;
    TileFormat::deserialize(member.value()).ok()
}

fn har_entry(list: LongList, index: usize, entry: &Cursor) -> Option<(Response, Vec<u8>)> {
    let mut members = entry.object()?;
    let url =
        members.required("request").and_then(|request| request.object()?.required_string("url"));
    let mut response = members.required("response")?.object()?;
    let status = response.required("status").and_then(|status| status.number());
    let mut bytes = Vec::new();
    if let Some(mut content) = response.given_object("content")
        && let Some(text) = content.given("text")
    {
        bytes = match content.given("encoding") {
            Some(encoding) if encoding.value() == "base64" => base64(&text)?,
            // The specification has bodies in base64 whether or not they say so; HAR does not.
            _ => text.string().map(|text| input::base64(text).unwrap_or_else(|| text.into()))?,
        };
    }
    let method = entry.value()["request"]["method"].as_str().unwrap_or_default();
    let content = &entry.value()["response"]["content"];
    let status = match status? as u16 {
        // Developer tools save the cached body with a 304, and that is what the page drew.
        304 if !bytes.is_empty() => 200,
        // These ask for no content.
        _ if matches!(method, "HEAD" | "OPTIONS") => 204,
        status => status,
    };
    let response = Response {
        status,
        is_post: method == "POST",
        media: Media::of(content["mimeType"].as_str().unwrap_or_default()),
        size: content["size"].as_f64().unwrap_or_default() as u32,
        ..Response::new(list, index, Some(url?))
    };
    Some((response, bytes))
}

/// One list of everything, or `sprites` and `glyphs` apart.
fn resources(all: &Cursor) -> Option<Vec<(Resource, Vec<u8>)>> {
    if all.value().is_array() {
        return resource_group(all);
    }
    let (mut groups, mut found) = (all.object()?, Vec::new());
    for group in ["sprites", "glyphs"].into_iter().filter_map(|key| groups.given(key)) {
        found.extend(resource_group(&group).unwrap_or_default());
    }
    Some(found)
}

/// The extension writes a list of items, and the specification an object by name.
fn resource_group(group: &Cursor) -> Option<Vec<(Resource, Vec<u8>)>> {
    if group.value().is_array() {
        return Some(group.items()?.iter().filter_map(listed_resource).collect());
    }
    Some(group.object()?.rest().filter_map(|(name, data)| resource(name, &data, None)).collect())
}

fn listed_resource(item: &Cursor) -> Option<(Resource, Vec<u8>)> {
    let mut members = item.object()?;
    let (url, data) = (members.required_string("url"), members.required("data"));
    let [font, start, end] = ["fontStack", "rangeStart", "rangeEnd"].map(|key| &item.value()[key]);
    resource(url?, &data?, font.as_str().map(|font| format!("{font}/{start}-{end}.pbf")))
}

fn resource(name: &str, data: &Cursor, glyph_label: Option<String>) -> Option<(Resource, Vec<u8>)> {
    // The specification's table has sprite JSON in base64, and its example as plain text.
    let plain = data.value().as_str().filter(|text| text.trim_start().starts_with('{'));
    let bytes = plain.map(Vec::from).or_else(|| base64(data))?;
    Some((Resource { name: name.into(), glyph_label, body: StoredBody::default() }, bytes))
}
