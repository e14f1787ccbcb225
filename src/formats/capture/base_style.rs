//! The style that a map starts from, with the TileJSON and GeoJSON that it names taken in.

use foldhash::HashSet;
use serde_json::Value;

use super::address::{Address, resolve};
use super::body::Store;
use super::bundle::Response;
use super::geojson::GeoJsonText;
use super::matching::{check_source_count, unused_name};
use super::recording::{JsonKind, Recording};
use super::style::{MapStyle, Sprites, StyleSource};
use crate::base::error::Result;

#[derive(Clone, Copy)]
pub(super) enum StyleOrigin<'a> {
    /// The bundle's `style`.
    Bundle,
    /// The last style that the page loaded. It lacks what the page added afterwards.
    Har(&'a Response),
    /// There is none, so it has no layers.
    Missing,
}

pub(super) struct BaseStyle<'a> {
    pub style: MapStyle,
    pub origin: StyleOrigin<'a>,
    /// Where its GeoJSON sources get their data.
    pub data_addresses: HashSet<Address>,
}

impl<'a> BaseStyle<'a> {
    pub fn new(
        given: Option<MapStyle>,
        page_url: &str,
        recording: &Recording<'a>,
        store: &Store,
    ) -> Result<Self> {
        let (mut style, origin) = match given {
            Some(style) => (style, StyleOrigin::Bundle),
            None => find(recording, store)?,
        };
        let base = if let StyleOrigin::Har(response) = origin { response.url() } else { page_url };
        check_source_count(style.sources.len())?;
        style.rest.insert("version".into(), 8.into());
        match &mut style.sprite {
            Some(Sprites::One(url)) => *url = resolve(url, base),
            Some(Sprites::Several(sheets)) => {
                check_source_count(sheets.len())?;
                for sheet in sheets {
                    sheet.url = resolve(&sheet.url, base);
                }
            }
            None => {}
        }
        // The browser reads a relative URL from the page, and some pages correct that to the style.
        let locate = |url: &str| match resolve(url, page_url) {
            from_page if recording.body_of(&from_page).is_some() => from_page,
            _ => resolve(url, base),
        };
        let data_address =
            |source: &StyleSource| Some(Address::new(&locate(&source.data.as_ref()?.url()?)));
        let polled: Vec<_> =
            style.sources.values().filter_map(data_address).map(Address::without_clock).collect();
        let mut data_addresses = HashSet::default();
        for source in style.sources.values_mut() {
            for template in &mut source.tiles {
                *template = resolve(template, base);
            }
            source.url = source.url.as_deref().map(locate);
            take_in_tilejson(source, recording, store)?;
            if let Some(exact) = data_address(source) {
                // A page may poll a source's URL, unless the time is what tells it from another.
                let timeless = exact.clone().without_clock();
                let is_alone = polled.iter().filter(|other| **other == timeless).count() == 1;
                let address = if is_alone { timeless } else { exact };
                source.data = last_geojson(&address, recording, store)?;
                data_addresses.insert(address);
            }
        }
        add_described_sources(&mut style, recording, store)?;
        Ok(Self { style, origin, data_addresses })
    }
}

fn find<'a>(recording: &Recording<'a>, store: &Store) -> Result<(MapStyle, StyleOrigin<'a>)> {
    for response in recording.documents(JsonKind::Style).rev() {
        if let Some(style) = store.json::<MapStyle>(&response.body)?
            && style.rest.get("version") == Some(&Value::from(8))
            && !style.layers.is_empty()
        {
            return Ok((style, StyleOrigin::Har(response)));
        }
    }
    Ok((MapStyle::default(), StyleOrigin::Missing))
}

/// The last answer to a GET of the address, with or without a time added to it.
fn last_geojson(
    address: &Address,
    recording: &Recording,
    store: &Store,
) -> Result<Option<GeoJsonText>> {
    for response in recording.documents(JsonKind::GeoJson).rev() {
        let found = Address::new(response.url());
        if !response.is_post && (found == *address || found.without_clock() == *address) {
            return GeoJsonText::read(&response.body, store);
        }
    }
    Ok(None)
}

/// A TileJSON that the style does not name still tells a set's URLs, scheme and attribution.
fn add_described_sources(style: &mut MapStyle, recording: &Recording, store: &Store) -> Result<()> {
    for response in recording.documents(JsonKind::TileJson) {
        let address = Address::new(response.url());
        if style.sources.values().any(|source| may_have_asked_for(&address, source)) {
            continue;
        }
        let url = Some(response.url().to_owned());
        let mut source =
            StyleSource { kind: "vector".into(), url, is_added: true, ..<_>::default() };
        take_in_tilejson(&mut source, recording, store)?;
        if !source.tiles.is_empty() {
            check_source_count(style.sources.len())?;
            let name = unused_name(&address.site(), |name| style.sources.contains_key(name));
            style.sources.insert(name, source);
        }
    }
    Ok(())
}

/// A source whose TileJSON was not found may have asked for this one, by another URL.
fn may_have_asked_for(tilejson: &Address, source: &StyleSource) -> bool {
    let Some(own) = source.url.as_deref().map(Address::new) else { return false };
    own == *tilejson
        || (source.is_tiled() && source.tiles.is_empty() && own.site() == tilejson.site())
}

/// Fills in what the source's TileJSON says, if that was recorded.
fn take_in_tilejson(source: &mut StyleSource, recording: &Recording, store: &Store) -> Result<()> {
    if let Some(url) = &source.url
        && let Some(body) = recording.body_of(url)
        && let Some(mut described) = store.json::<StyleSource>(body)?
    {
        source.tiles.extend(described.tiles.iter().map(|template| resolve(template, url)));
        source.scheme = source.scheme.take().or(described.scheme);
        source.attribution = source.attribution.take().or(described.attribution);
        for key in ["tileSize", "encoding"] {
            if let Some(value) = described.rest.remove(key) {
                source.rest.entry(key).or_insert(value);
            }
        }
    }
    Ok(())
}
