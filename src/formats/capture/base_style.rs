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
    /// There is none, so it has no layers, and only the sources that TileJSON describes.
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
        let locate = |url: &str| {
            let from_page = Some(resolve(url, page_url));
            from_page.filter(|url| recording.body_of(url).is_some()).unwrap_or(resolve(url, base))
        };
        let mut data_addresses = HashSet::default();
        for source in style.sources.values_mut() {
            for template in &mut source.tiles {
                *template = resolve(template, base);
            }
            source.url = source.url.as_deref().map(locate);
            take_in_tilejson(source, recording, store)?;
            if let Some(url) = source.data.as_ref().and_then(GeoJsonText::url) {
                let address = Address::new(&locate(&url));
                let is_own = |response: &&Response| {
                    !response.is_post && Address::new(response.url()) == address
                };
                source.data = match recording.documents(JsonKind::GeoJson).rfind(is_own) {
                    Some(response) => GeoJsonText::read(&response.body, store)?,
                    None => None,
                };
                data_addresses.insert(address);
            }
        }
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
    // A TileJSON still tells a set's URLs, scheme and attribution.
    let mut style = MapStyle::default();
    for response in recording.documents(JsonKind::TileJson) {
        let described = store.json::<StyleSource>(&response.body)?;
        if described.is_some_and(|described| !described.tiles.is_empty()) {
            check_source_count(style.sources.len())?;
            let site = Address::new(response.url()).site();
            let name = unused_name(&site, |name| style.sources.contains_key(name));
            let url = Some(response.url().to_owned());
            style
                .sources
                .insert(name, StyleSource { kind: "vector".into(), url, ..<_>::default() });
        }
    }
    Ok((style, StyleOrigin::Missing))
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
