//! Accounts for the recording: a response that looks like map data is in the archive, or is named
//! in a warning. What is not listed as kept counts as lost, so no reader can drop one in silence.

use foldhash::HashSet;
use indexmap::{IndexMap, IndexSet};

use super::address::{Address, lists};
use super::base_style::StyleOrigin;
use super::body_kind::{BodyKind, TileFormat};
use super::bundle::{Media, Response};
use super::findings::Findings;
use super::image::ImageFacts;
use super::recording::{JsonKind, Recording, ResourceFiles};
use super::secrets::Secrets;
use super::template;
use super::tileset::{LocatedTiles, TileSet};
use crate::base::words::short_list;

/// Icons and logos are smaller than this many pixels on one side at least.
const MIN_MAP_SIDE: u16 = 256;
/// Settings and translations are seldom larger.
const LARGE_BYTES: u32 = 100_000;
/// Beacons and tracking pixels are smaller.
const MIN_BINARY_BYTES: u32 = 1000;
/// So many small images at URLs that differ only in numbers are tiles and not icons.
const MIN_SMALL_TILES: usize = 4;

const PAGE_EXTENSIONS: &str = "html js mjs css map wasm woff woff2 ttf otf eot ico";
const MAP_EXTENSIONS: &str = "geojson geojsonl topojson kml kmz gpx gml shp fgb gpkg geoparquet \
    pmtiles mbtiles mvt mlt pbf tif tiff terrain b3dm pnts";

/// What the archive holds of the recording.
#[derive(Default)]
pub(super) struct Kept<'a> {
    tile_urls: HashSet<&'a str>,
    /// Of all else: documents, files, and the tiles that have no URL.
    digests: HashSet<u128>,
    /// Whether the bundle's `tiles` chose among those of the HAR.
    follows_list: bool,
}

impl<'a> Kept<'a> {
    /// A request for a tile counts if the set has that tile, from this answer or from another.
    pub fn of_tiles(sets: &[TileSet], assigned: IndexMap<String, LocatedTiles<'a>>) -> Self {
        let mut kept = Self::default();
        for set in sets {
            for (_, response) in assigned[&set.name].iter().filter(|(tile, _)| set.has(*tile)) {
                kept.follows_list |= response.label.is_some();
                match &response.url {
                    Some(url) => kept.tile_urls.insert(url),
                    None => kept.digests.insert(response.body.digest),
                };
            }
        }
        kept
    }

    pub fn add_documents(
        &mut self,
        recording: &Recording,
        origin: StyleOrigin,
        files: &ResourceFiles,
    ) {
        let styles = recording.documents(JsonKind::Style).filter(|it| is_no_loss(it, origin));
        let described =
            recording.documents(JsonKind::TileJson).filter(|found| !found.body.has_positions);
        let documents = recording.documents(JsonKind::GeoJson).chain(styles).chain(described);
        let bodies = documents.map(|response| &response.body).chain(files.values());
        self.digests.extend(bodies.map(|body| body.digest));
    }

    fn has_body(&self, response: &Response) -> bool {
        response.body.kind != BodyKind::Empty && self.digests.contains(&response.body.digest)
    }
}

/// A style that is not used is no loss, unless it has features in it.
fn is_no_loss(style: &Response, origin: StyleOrigin) -> bool {
    match origin {
        StyleOrigin::Bundle => true,
        StyleOrigin::Har(used) if used.body.digest == style.body.digest => true,
        _ => !style.body.has_positions,
    }
}

/// Why a response is not in the archive.
#[derive(Clone, Copy, Eq, Hash, Ord, PartialEq, PartialOrd)]
enum Loss {
    Cut,
    NotRecorded,
    UnreadFormat,
    UnplacedTile,
    UnlistedTile,
    /// It has no body, and nothing says that it should have one.
    Empty,
    Failed(u16),
    /// Only its size speaks for it, so it may be a photograph.
    Picture,
    /// It is a tile only if there is a series of them.
    SmallImage,
}

pub(super) fn report(har: &[Response], kept: &Kept, secrets: &Secrets, findings: &mut Findings) {
    let address_of = |response: &Response| Address::new(response.url()).without_clock();
    let documents = har.iter().filter(|response| kept.has_body(response) && !response.is_post);
    let kept_addresses: HashSet<_> = documents.map(address_of).collect();

    let mut losses = IndexMap::<(Loss, Address), IndexSet<&str>>::new();
    for response in har {
        if kept.has_body(response) || kept.tile_urls.contains(response.url()) {
            continue;
        }
        let address = address_of(response);
        let Some(loss) = loss_of(response, &address, kept.follows_list) else { continue };
        // The page may have asked again, and been answered from its cache.
        if loss == Loss::Cut || response.is_post || !kept_addresses.contains(&address) {
            let series = if loss == Loss::Picture { Address::default() } else { series(address) };
            losses.entry((loss, series)).or_default().insert(response.url());
        }
    }
    losses.retain(|(loss, _), urls| *loss != Loss::SmallImage || urls.len() >= MIN_SMALL_TILES);

    // Every layer has its gaps and its abandoned requests, which the page did not draw either.
    let is_gap = |loss: &Loss| matches!(loss, Loss::Empty | Loss::Failed(_));
    if losses.keys().any(|(loss, _)| is_gap(loss)) {
        let tiles = kept.tile_urls.iter().map(|url| Address::new(url));
        let drawn: HashSet<_> = tiles.chain(kept_addresses).map(series).collect();
        losses.retain(|(loss, series), _| !is_gap(loss) || !drawn.contains(series));
    }
    losses.sort_by_key(|(loss, _), _| *loss);
    for ((loss, _), urls) in losses {
        let (code, message) = describe(loss, &urls, secrets);
        findings.warn(code, message);
    }
}

/// `None` unless the response looks like map data.
fn loss_of(response: &Response, address: &Address, follows_list: bool) -> Option<Loss> {
    let Response { body, size, status, .. } = *response;
    let is_redirect = (300..400).contains(&status) && status != 304;
    // A blob is the page's own copy of another response.
    if is_redirect || status == 204 || response.url().starts_with("blob:") {
        return None;
    }
    let is_map_data = is_map_data(response, address);
    if !(200..400).contains(&status) {
        return is_map_data.then_some(Loss::Failed(status));
    }
    if !is_map_data && !may_be_anything(response, address) {
        return loss_by_shape(response);
    }
    Some(match body.kind {
        BodyKind::Empty if size == 0 && status != 304 && !is_image(response) => Loss::Empty,
        BodyKind::Empty => Loss::NotRecorded,
        _ if status == 206 => Loss::UnreadFormat,
        _ if response.is_cut => Loss::Cut,
        BodyKind::Tile(_) if follows_list && is_on_grid(address) => Loss::UnlistedTile,
        BodyKind::Tile(_) => Loss::UnplacedTile,
        _ => Loss::UnreadFormat,
    })
}

/// Whether its content, its media type or its URL says so.
fn is_map_data(response: &Response, address: &Address) -> bool {
    let Response { body, media, .. } = *response;
    if body.has_positions
        || body.kind == BodyKind::Tile(TileFormat::Pbf)
        || media == Media::Geographic
        || has_extension(address, MAP_EXTENSIONS)
    {
        return true;
    }
    let may_be_tile = is_image(response) || body.kind == BodyKind::Empty;
    !is_of_page(response, address)
        && (asks_for_map(address) || (may_be_tile && asks_for_tile(address)))
}

/// Whether it is large, binary, or data of which too little was recorded to tell what it holds.
fn may_be_anything(response: &Response, address: &Address) -> bool {
    let Response { body, media, size, status, is_cut, .. } = *response;
    if is_of_page(response, address) || body.image.width > 0 {
        return false;
    }
    let is_data_file = has_extension(address, "json csv tsv xml");
    let is_missing = body.kind == BodyKind::Empty && (size > 0 || status == 304 || is_data_file);
    status == 206
        || size >= LARGE_BYTES
        || (body.kind == BodyKind::Unknown && size >= MIN_BINARY_BYTES && !is_image(response))
        || ((media == Media::Json || is_data_file) && (is_cut || is_missing))
}

/// For an image whose URL says nothing. One that was not recorded has no shape.
fn loss_by_shape(response: &Response) -> Option<Loss> {
    let ImageFacts { width, height, .. } = response.body.image;
    let is_like_tile = width == height && width > 1 && width.is_power_of_two();
    match width.min(height) {
        MIN_MAP_SIDE.. if is_like_tile => Some(Loss::UnplacedTile),
        MIN_MAP_SIDE.. => Some(Loss::Picture),
        0 if is_image(response) && response.body.kind != BodyKind::Text => Some(Loss::SmallImage),
        _ => is_like_tile.then_some(Loss::SmallImage),
    }
}

fn is_image(Response { body, media, .. }: &Response) -> bool {
    *media == Media::Image || matches!(body.kind, BodyKind::Tile(format) if !format.is_vector())
}

fn is_of_page(response: &Response, address: &Address) -> bool {
    response.media == Media::Page || has_extension(address, PAGE_EXTENSIONS)
}

fn has_extension(address: &Address, extensions: &str) -> bool {
    let Some((_, found)) = address.path.rsplit_once('.') else { return false };
    lists(extensions, &found.to_ascii_lowercase())
}

fn is_on_grid(address: &Address) -> bool {
    template::guess(address).is_some_and(|(tile, _)| tile.is_on_grid())
}

fn asks_for_tile(address: &Address) -> bool {
    let mut folders = address.path.rsplit('/').skip(1);
    is_on_grid(address) || folders.any(|folder| ["tile", "tiles", "wmts"].contains(&folder))
}

/// Whether it is a request to a map or feature server, as OGC and ArcGIS have them.
fn asks_for_map(address: &Address) -> bool {
    const REQUESTS: [&str; 4] = ["getmap", "gettile", "getfeature", "getcoverage"];
    let request = address.parameter("request").unwrap_or_default().to_ascii_lowercase();
    let names_geojson = |(_, value): &(_, String)| value.eq_ignore_ascii_case("geojson");
    REQUESTS.contains(&request.as_str())
        || (request.is_empty() && address.parameter("bbox").is_some())
        || (address.path.contains("Server/") && address.path.ends_with("/query"))
        || address.path.ends_with("/geojson")
        || address.query.iter().any(names_geojson)
}

/// What the requests for one layer share: all but the numbers that pick a tile or an area.
fn series(address: Address) -> Address {
    if let Some((_, shared)) = template::guess(&address) {
        return shared.layer();
    }
    let mut series = Address { host: address.site(), ..address.layer() };
    // `wells1.kml` and `wells2.kml` are two layers.
    if !has_extension(&series, "json geojson topojson csv kml kmz gpx js html") {
        let is_numbered = |word: &&str| word.contains(|c: char| c.is_ascii_digit());
        let words = series.path.split(['/', '.', '-', '_']);
        series.path = words.filter(|word| !is_numbered(word)).collect::<Vec<_>>().join("/");
    }
    series
}

fn describe(loss: Loss, urls: &IndexSet<&str>, secrets: &Secrets) -> (&'static str, String) {
    const SAVE_AGAIN: &str = "Save a HAR with content from the browser's developer tools, with \
        their cache disabled, and convert that.";
    let mut what = secrets.quote(urls[0]);
    if urls.len() > 1 {
        what += &format!(" (and {} more like it)", urls.len() - 1);
    }
    let left_out = |reason: &str| ("data-not-drawn", format!("{what} is left out: {reason}"));
    let not_captured = |reason: &str| ("not-captured", format!("{what} is not drawn: {reason}"));
    match loss {
        Loss::Cut => not_captured(
            "the recording has only its start. Record again in Chrome, or in Firefox with \
             devtools.netmonitor.responseBodyLimit set to 0.",
        ),
        Loss::NotRecorded | Loss::Empty => {
            not_captured(&format!("its content was not recorded. {SAVE_AGAIN}"))
        }
        Loss::Failed(0) => not_captured("the request got no answer. Record again."),
        Loss::Failed(status) => not_captured(&format!("the server answered with status {status}")),
        Loss::UnreadFormat => left_out("it may hold map data, but is no tile and no plain GeoJSON"),
        Loss::UnplacedTile | Loss::SmallImage => {
            left_out("it looks like a part of the map, but fits no source and no known tile grid")
        }
        Loss::UnlistedTile => left_out(
            "it is in the HAR, but not in `tiles`. To convert the HAR's tiles, empty that list.",
        ),
        Loss::Picture => {
            let urls: Vec<_> = urls.iter().map(|url| secrets.quote(url)).collect();
            let reason = "nothing tells where on the map they lie, if at all";
            (
                "data-not-drawn",
                format!("large images are left out, as {reason}: {}", short_list(&urls)),
            )
        }
    }
}
