//! Which source each tile belongs to: by its name, by URL template, by host, or else a new one.

use std::cmp::Reverse;

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;

use super::address::Address;
use super::body_kind::BodyKind;
use super::bundle::Response;
use super::findings::Findings;
use super::grid::Zxy;
use super::style::StyleSource;
use super::template::{self, Template, TileOrder};
use super::tileset::LocatedTiles;
use crate::base::error::{Error, Result};

/// Every tile is tried against every template, so their number is bounded.
const MAX_SOURCES: usize = 1000;

/// The order of the numbers in the paths that no template explains, by host.
pub(super) type OrderOfHost<'a> = &'a dyn Fn(&str) -> TileOrder;

/// What the tiles that no source's name or template claims have in common.
#[derive(Clone, Eq, Hash, Ord, PartialEq, PartialOrd)]
enum GroupKey<'a> {
    Named(&'a str),
    At(Address),
}

type Groups<'a> = IndexMap<GroupKey<'a>, LocatedTiles<'a>>;

/// Sorts the tiles by source. A name that is not among `sources` is that of a new one.
///
/// `listed` are the items of `tiles`. The HAR supplies only the sources that those leave empty.
pub(super) fn assign<'a>(
    listed: &'a [Response],
    har: &'a [Response],
    sources: &IndexMap<String, StyleSource>,
    order: OrderOfHost,
    findings: &mut Findings,
) -> Result<IndexMap<String, LocatedTiles<'a>>> {
    let mut listed_urls = HashSet::default();
    if !har.is_empty() {
        listed_urls.extend(listed.iter().filter_map(|tile| tile.url.as_deref()));
    }
    let unlisted = har.iter().filter(|response| !listed_urls.contains(response.url()));
    let (mut assigned, groups) = claim_by_template(listed.iter().chain(unlisted), sources, order)?;
    drop(listed_urls);

    // Where `tiles` has no URLs, the HAR's copy of a set is known only by its content.
    let has_unlisted = groups.values().any(|tiles| !is_listed(tiles));
    let without_url = listed.iter().filter(|tile| has_unlisted && tile.url.is_none());
    let copies: HashSet<_> = without_url
        .filter_map(|tile| Some((tile.label.as_ref()?.tile, tile.body.digest)))
        .collect();
    let mut groups: Groups = groups.into_iter().flat_map(split_by_query).collect();
    groups.retain(|_, tiles| {
        let is_copy =
            |(tile, found): &(Zxy, &Response)| copies.contains(&(*tile, found.body.digest));
        // Many a page has three numbers in its URL.
        is_listed(tiles) || (tiles.iter().any(is_tile) && !tiles.iter().any(is_copy))
    });
    check_source_count(groups.len())?;
    // The names given below must not depend on which tile happened to load first.
    groups.sort_keys();
    claim_by_host(&mut groups, sources, &mut assigned, findings);

    for (key, tiles) in groups {
        // The specification has `tiles` name every source that is wanted.
        if tiles.is_empty() || (!copies.is_empty() && !is_listed(&tiles)) {
            continue;
        }
        let stem = match &key {
            GroupKey::Named(name) => name,
            GroupKey::At(address) => address.host.split(':').next().unwrap_or_default(),
        };
        assigned.insert(unused_name(stem, |name| assigned.contains_key(name)), tiles);
    }
    for tiles in assigned.values_mut().filter(|tiles| is_listed(tiles)) {
        tiles.retain(|(_, response)| response.label.is_some());
    }
    Ok(assigned)
}

/// `stem`, or else `stem-2`, `stem-3` and so on.
pub(super) fn unused_name(stem: &str, is_used: impl Fn(&str) -> bool) -> String {
    let stem = if stem.is_empty() { "tiles" } else { stem };
    let (mut name, mut number) = (stem.to_owned(), 1);
    while is_used(&name) {
        number += 1;
        name = format!("{stem}-{number}");
    }
    name
}

pub(super) fn check_source_count(sources: usize) -> Result<()> {
    if sources > MAX_SOURCES {
        let cause = format!(
            "the capture has more sources or URL templates than the limit of {MAX_SOURCES}"
        );
        return Err(Error::limit(cause, "Record fewer maps at a time."));
    }
    Ok(())
}

/// Whether any is an item of `tiles`. Those come before the HAR's.
fn is_listed(tiles: &LocatedTiles) -> bool {
    tiles.first().is_some_and(|(_, response)| response.label.is_some())
}

fn is_tile((tile, response): &(Zxy, &Response)) -> bool {
    response.status == 200 && matches!(response.body.kind, BodyKind::Tile(_)) && tile.is_on_grid()
}

/// Gives each source the tiles that name it or fit its templates, and groups the others.
fn claim_by_template<'a>(
    responses: impl Iterator<Item = &'a Response>,
    sources: &IndexMap<String, StyleSource>,
    order: OrderOfHost,
) -> Result<(IndexMap<String, LocatedTiles<'a>>, Groups<'a>)> {
    let mut templates = Vec::new();
    for (name, source) in sources {
        templates
            .extend(source.tiles.iter().map(|url| (name.as_str(), source, Template::new(url))));
    }
    check_source_count(templates.len().max(sources.len()))?;
    let mut assigned: IndexMap<_, _> =
        sources.keys().map(|name| (name.clone(), LocatedTiles::new())).collect();
    let mut groups = Groups::new();
    for response in responses {
        let trusted = response.trusted_label();
        let url = Address::new(response.url());
        let by_name = trusted
            .filter(|label| sources.get(&*label.source).is_some_and(StyleSource::is_tiled))
            .map(|label| (&*label.source, label.tile));
        if let Some((name, tile)) = by_name.or_else(|| best_fit(&templates, &url)) {
            assigned[name].push((tile, response));
        } else if trusted.is_none()
            && let Some((tile, shared)) = template::guess_in_order(&url, order(&url.host))
        {
            let key = GroupKey::At(shared.layer());
            groups.entry(key).or_default().push((tile, response));
        } else if let Some(label) = &response.label {
            groups.entry(GroupKey::Named(&label.source)).or_default().push((label.tile, response));
        }
    }
    Ok((assigned, groups))
}

/// The source whose template fits the URL best, and the tile that it reads there.
fn best_fit<'a>(
    templates: &[(&'a str, &StyleSource, Template)],
    url: &Address,
) -> Option<(&'a str, Zxy)> {
    let site = url.site();
    let fits = templates
        .iter()
        .filter_map(|(name, source, template)| Some((template.read(url, &site)?, *name, source)));
    let ((_, tile), name, source) = fits.min_by_key(|((fit, _), ..)| Reverse(*fit))?;
    Some((name, if source.is_tms() { tile.flipped() } else { tile }))
}

/// A query may pick a layer, or only defeat a cache. It picks a layer if it changes a tile.
fn split_by_query<'a>((key, tiles): (GroupKey<'a>, LocatedTiles<'a>)) -> Groups<'a> {
    if !matches!(key, GroupKey::At(_)) || !query_changes_a_tile(&tiles) {
        return [(key, tiles)].into();
    }
    let mut parts = Groups::new();
    for (tile, response) in tiles {
        parts.entry(GroupKey::At(set_address(response))).or_default().push((tile, response));
    }
    parts
}

fn query_changes_a_tile(tiles: &LocatedTiles) -> bool {
    let mut first_at = HashMap::default();
    for &(tile, response) in tiles.iter().filter(|located| is_tile(located)) {
        let first: &Response = first_at.entry(tile).or_insert(response);
        if first.body.digest != response.body.digest && set_address(first) != set_address(response)
        {
            return true;
        }
    }
    false
}

/// A tile's address with its whole query, but without its own numbers.
fn set_address(response: &Response) -> Address {
    let guessed = template::guess(&Address::new(response.url()));
    guessed.map(|(_, shared)| shared.without_clock()).unwrap_or_default()
}

/// Why a group may belong to a source. The greater is the better.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
enum MatchQuality {
    /// The extension's `sourceId` is the source's name.
    Label,
    /// They are on one host, and their paths share this many bytes.
    Path(usize),
}

/// Gives each source that has no tiles yet the group that is most like it.
fn claim_by_host<'a>(
    groups: &mut Groups<'a>,
    sources: &IndexMap<String, StyleSource>,
    assigned: &mut IndexMap<String, LocatedTiles<'a>>,
    findings: &mut Findings,
) {
    let mut pairs = Vec::new();
    for (name, source) in sources {
        if !source.is_tiled() || !assigned[name].is_empty() {
            continue;
        }
        let urls = source.tiles.iter().chain(&source.url);
        let addresses: Vec<_> = urls.map(|url| Address::new(url)).collect();
        for (key, tiles) in &*groups {
            let found = match_quality(name, source, &addresses, key, tiles);
            pairs.extend(found.map(|quality| (Reverse(quality), name, key.clone())));
        }
    }
    pairs.sort_by_key(|(quality, ..)| *quality);
    for (_, name, key) in pairs {
        if !assigned[name].is_empty() || groups[&key].is_empty() {
            continue;
        }
        assigned[name] = std::mem::take(&mut groups[&key]);
        if sources[name].is_tms() {
            for (tile, _) in &mut assigned[name] {
                *tile = tile.flipped();
            }
        }
        if let GroupKey::At(Address { host, .. }) = key {
            let message = format!(
                "no recorded URL template of `{name}` fits a tile, so it gets the likeliest tiles \
                 from {host}"
            );
            findings.note("source-by-host", message);
        }
    }
}

/// `addresses` are those of the source's templates, and then that of its TileJSON.
fn match_quality(
    name: &str,
    source: &StyleSource,
    addresses: &[Address],
    key: &GroupKey,
    tiles: &LocatedTiles,
) -> Option<MatchQuality> {
    let (_, first) = tiles.first()?;
    let has_name = first.label.as_ref().is_some_and(|label| *label.source == *name);
    let GroupKey::At(shared) = key else { return has_name.then_some(MatchQuality::Label) };
    let (request, has_template) = (Address::new(first.url()), !source.tiles.is_empty());
    let is_vector = tiles.iter().find_map(|(_, response)| match response.body.kind {
        BodyKind::Tile(format) => Some(format.is_vector()),
        _ => None,
    });
    if !addresses.iter().any(|address| address.site() == shared.host) {
        return (has_name && !has_template).then_some(MatchQuality::Label);
    }
    if is_vector != Some(source.kind == "vector") {
        return None;
    }
    let own = if has_template { &addresses[..source.tiles.len()] } else { addresses };
    let mut best = None;
    for address in own {
        // A template that did not fit still tells the folder and the query. Others are another
        // set's.
        let has_folder = !has_template || address.path.split('{').next() == Some(&shared.path);
        let has_query = address.query.iter().all(|(name, value)| match request.parameter(name) {
            Some(found) => found == value || value.contains('{'),
            None => !has_template,
        });
        if has_folder && has_query {
            let common = address.path.bytes().zip(shared.path.bytes()).take_while(|(a, b)| a == b);
            best = best.max(Some(MatchQuality::Path(common.count())));
        }
    }
    best
}
