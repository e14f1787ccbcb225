//! The GeoJSON that a page fetched and that its style does not name: what its script added.

use foldhash::HashSet;
use indexmap::IndexMap;
use kurbo::Rect;

use super::address::{Address, lists};
use super::body::{Store, digest};
use super::bundle::Response;
use super::findings::Findings;
use super::geojson::GeoJsonText;
use super::recording::{JsonKind, Recording};
use super::secrets::Secrets;
use super::template;
use crate::base::error::Result;

/// A search box fetches GeoJSON for every letter that is typed.
const MAX_DATASETS: usize = 100;

/// The features of one URL, or of several that differ only in the area or page that they ask for.
pub(super) struct Dataset {
    pub name: String,
    /// Of its first request, without keys.
    pub url: String,
    pub data: GeoJsonText,
    pub bounds: Option<Rect>,
    /// Whether an answer changed, and the later one replaced it.
    pub was_polled: bool,
}

/// The datasets in the order of their first request. `named` are the addresses that the style has.
pub(super) fn find(
    recording: &Recording,
    named: &HashSet<Address>,
    store: &Store,
    secrets: &Secrets,
    findings: &mut Findings,
) -> Result<Vec<Dataset>> {
    // A repeated GET replaces the earlier answer. Each POST may have asked for something else.
    let mut groups = IndexMap::<Address, IndexMap<_, &Response>>::new();
    let mut replaced = HashSet::default();
    for response in recording.documents(JsonKind::GeoJson) {
        let exact = Address::new(response.url());
        let address = exact.clone().without_clock();
        if response.is_post || !(named.contains(&exact) || named.contains(&address)) {
            let shared = dataset_address(&address);
            let parts = groups.entry(shared.clone()).or_default();
            let part = (address, response.is_post.then_some(response.body.digest));
            if let Some(old) = parts.insert(part, response)
                && old.body.digest != response.body.digest
            {
                replaced.insert(shared);
            }
        }
    }
    let mut datasets = Vec::new();
    for (address, parts) in &groups {
        let url = secrets.quote(parts[0].url());
        if datasets.len() == MAX_DATASETS {
            let message = format!("{url} is left out: it is past {MAX_DATASETS} sets of GeoJSON");
            findings.warn("data-not-drawn", message);
        } else if let Some(data) = merge(parts.values().copied(), store)? {
            let (name, bounds) = (name(address, secrets), data.bounds());
            let was_polled = replaced.contains(address);
            datasets.push(Dataset { name, url, data, bounds, was_polled });
        }
    }
    Ok(datasets)
}

/// The address without what picks a tile, an area or a page of results.
fn dataset_address(address: &Address) -> Address {
    const PARTS: &str = "bbox bounds geometry page pagetoken offset resultoffset startindex";
    let mut shared = match template::guess(address) {
        Some((tile, shared)) if tile.is_on_grid() => shared,
        _ => address.clone(),
    };
    shared.query.retain(|(name, _)| !lists(PARTS, name));
    shared
}

/// The features of all parts, unless there are none. One that an earlier part has is a repeat.
fn merge<'a>(
    parts: impl Iterator<Item = &'a Response>,
    store: &Store,
) -> Result<Option<GeoJsonText>> {
    let mut texts = Vec::new();
    for part in parts {
        texts.extend(GeoJsonText::read(&part.body, store)?.filter(|text| !text.is_empty()));
    }
    if texts.len() < 2 {
        return Ok(texts.pop());
    }
    let (mut features, mut seen) = (Vec::new(), HashSet::default());
    for text in &texts {
        let (start, part) = (features.len(), text.features());
        let is_new = |text: &str| !seen.contains(&digest(text.as_bytes()));
        features.extend(part.into_iter().filter(|feature| is_new(feature.get())));
        seen.extend(features[start..].iter().map(|feature| digest(feature.get().as_bytes())));
    }
    Ok(GeoJsonText::collection(features))
}

/// The file's stem, and the words of the query that pick the data: `ows-schools`.
fn name(address: &Address, secrets: &Secrets) -> String {
    // These are of the protocol, or may be a login even when they are ordinary words.
    const UNNAMED: &str = "service version request f format outputformat srsname outfields \
        user username login pass pw key auth session";
    let file = address.path.rsplit('/').find(|segment| !segment.is_empty());
    let mut words =
        vec![file.map_or(&*address.host, |file| file.split('.').next().unwrap_or(file))];
    for (name, value) in &address.query {
        if value.starts_with(char::is_alphabetic) && !lists(UNNAMED, name) {
            words.push(value);
        }
    }
    // What would be masked in a URL has no place in a name.
    words.retain(|word| {
        let url = format!("https://host/{word}");
        !word.contains('/') && secrets.redact_description(&url) == url
    });
    let name: String = words.join("-").chars().take(60).collect();
    if name.is_empty() { address.host.clone() } else { name }
}
