//! Which source each tile belongs to: by its name, by URL template, by host, or else a new one.

use std::cmp::Reverse;

use foldhash::HashMap;
use indexmap::IndexMap;

use super::address::Address;
use super::body::Content;
use super::bundle::Record;
use super::grid::Zxy;
use super::style::Source;
use super::template::{self, Template};
use crate::base::error::{Error, Result};

/// Every tile is tried against every template, so their number is bounded.
pub(super) const MAX_SOURCES: usize = 1000;

pub(super) type Placed<'a> = Vec<(Zxy, &'a Record)>;

/// The tiles that no source's name or template claims, by what they have in common.
#[derive(Clone, Eq, Hash, PartialEq)]
enum Group<'a> {
    Named(&'a str),
    At(Address),
}

/// Sorts the records by source. A name that is not among `sources` is that of a new one.
pub(super) fn assign<'a>(
    records: &'a [Record],
    sources: &IndexMap<String, Source>,
) -> Result<IndexMap<String, Placed<'a>>> {
    let templates = sources.values().enumerate().flat_map(|(index, source)| {
        source.tiles.iter().map(move |template| (index, source.is_tms(), Template::new(template)))
    });
    let templates: Vec<_> = templates.collect();
    allow(templates.len().max(sources.len()))?;
    let mut claimed = vec![Placed::new(); sources.len()];
    let mut groups = IndexMap::<Group, Placed>::new();
    for record in records {
        let trusted = record.label.as_ref().filter(|label| !label.is_guess);
        let url = Address::new(record.url.as_deref().unwrap_or_default());
        let site = url.site();
        let by_name = trusted.and_then(|label| {
            let (index, _, source) = sources.get_full(&*label.source)?;
            source.is_tiled().then_some((index, label.tile))
        });
        let by_template = || {
            let fits = templates.iter().filter_map(|(index, is_tms, template)| {
                template
                    .read(&url, &site)
                    .map(|(fit, tile)| (fit, *index, if *is_tms { tile.flipped() } else { tile }))
            });
            fits.min_by_key(|(fit, ..)| Reverse(*fit)).map(|(_, index, tile)| (index, tile))
        };
        if let Some((index, tile)) = by_name.or_else(by_template) {
            claimed[index].push((tile, record));
        } else if let Some((tile, shared)) = template::guess(&url).filter(|_| trusted.is_none()) {
            groups
                .entry(Group::At(Address { query: Vec::new(), ..shared }))
                .or_default()
                .push((tile, record));
        } else if let Some(label) = &record.label {
            groups.entry(Group::Named(&label.source)).or_default().push((label.tile, record));
        }
    }
    // Many a page has three numbers in its URL.
    groups.retain(|_, tiles| {
        tiles.iter().any(|(tile, record)| record.label.is_some() || is_tile(*tile, record))
    });
    let mut groups: Vec<_> = groups.into_iter().flat_map(split_by_query).collect();
    allow(groups.len())?;
    // The names given below must not depend on which tile happened to load first.
    groups.sort_by_cached_key(|(group, _)| match group {
        Group::Named(name) => (None, (*name).to_owned()),
        Group::At(address) => {
            (Some(address.host.clone()), format!("{}{:?}", address.path, address.query))
        }
    });
    claim_by_host(&mut groups, sources, &mut claimed);

    let mut assigned: IndexMap<_, _> = sources.keys().cloned().zip(claimed).collect();
    for (group, tiles) in groups.into_iter().filter(|(_, tiles)| !tiles.is_empty()) {
        let stem = match &group {
            Group::Named(name) => name,
            Group::At(address) => address.host.split(':').next().unwrap_or_default(),
        };
        assigned.insert(unused_name(stem, |name| assigned.contains_key(name)), tiles);
    }
    Ok(assigned)
}

/// `stem`, or else `stem-2`, `stem-3` and so on.
pub(super) fn unused_name(stem: &str, is_used: impl Fn(&str) -> bool) -> String {
    let stem = if stem.is_empty() { "tiles" } else { stem };
    let mut names =
        std::iter::once(stem.to_owned()).chain((2u32..).map(|number| format!("{stem}-{number}")));
    names.find(|name| !is_used(name)).unwrap_or_default()
}

pub(super) fn allow(sources: usize) -> Result<()> {
    if sources > MAX_SOURCES {
        let cause = format!(
            "the capture has more sources or URL templates than the limit of {MAX_SOURCES}"
        );
        return Err(Error::limit(cause, "Record fewer maps at a time."));
    }
    Ok(())
}

fn is_tile(tile: Zxy, record: &Record) -> bool {
    record.status == 200 && matches!(record.body.content, Content::Tile(_)) && tile.id().is_some()
}

/// A query may pick a layer, or only defeat a cache. It picks a layer if it changes a tile.
fn split_by_query<'a>((group, tiles): (Group<'a>, Placed<'a>)) -> IndexMap<Group<'a>, Placed<'a>> {
    let shared = |record: &Record| {
        template::guess(&Address::new(record.url.as_deref()?)).map(|(_, shared)| shared)
    };
    let mut first_at = HashMap::default();
    let picks_layer = matches!(group, Group::At(_))
        && tiles.iter().filter(|(tile, record)| is_tile(*tile, record)).any(|&(tile, record)| {
            let first: &Record = first_at.entry(tile).or_insert(record);
            first.body.digest != record.body.digest && shared(first) != shared(record)
        });
    if !picks_layer {
        return [(group, tiles)].into();
    }
    let mut parts = IndexMap::<Group, Placed>::new();
    for (tile, record) in tiles {
        parts
            .entry(Group::At(shared(record).unwrap_or_default()))
            .or_default()
            .push((tile, record));
    }
    parts
}

/// Gives each source that has no tiles yet the group on its host whose path is most like its own;
/// failing that, the group whose `sourceId` is its name.
fn claim_by_host<'a>(
    groups: &mut [(Group, Placed<'a>)],
    sources: &IndexMap<String, Source>,
    claimed: &mut [Placed<'a>],
) {
    let formats = groups.iter().map(|(_, tiles)| {
        tiles.iter().find_map(|(_, record)| {
            if let Content::Tile(format) = record.body.content { Some(format) } else { None }
        })
    });
    let formats: Vec<_> = formats.collect();
    let mut pairs = Vec::new();
    for (index, (name, source)) in sources
        .iter()
        .enumerate()
        .filter(|(index, (_, source))| source.is_tiled() && claimed[*index].is_empty())
    {
        let addresses: Vec<_> =
            source.tiles.iter().chain(&source.url).map(|url| Address::new(url)).collect();
        let sites: Vec<_> = addresses.iter().map(Address::site).collect();
        for (number, (group, tiles)) in groups.iter().enumerate() {
            if tiles
                .first()
                .and_then(|(_, record)| record.label.as_ref())
                .is_some_and(|label| *label.source == *name)
            {
                pairs.push((Reverse(None), index, number));
            }
            let Group::At(shared) = group else { continue };
            // A template that did not fit still tells the folder, and another folder is another set.
            let same_folder =
                |address: &Address| address.path.split('{').next() == Some(&shared.path);
            if sites.contains(&shared.host)
                && formats[number]
                    .is_some_and(|format| format.is_vector() == (source.kind == "vector"))
                && (source.tiles.is_empty() || addresses.iter().any(same_folder))
            {
                let alike = |address: &Address| {
                    address
                        .path
                        .bytes()
                        .zip(shared.path.bytes())
                        .take_while(|(a, b)| a == b)
                        .count()
                };
                pairs.push((Reverse(addresses.iter().map(alike).max()), index, number));
            }
        }
    }
    pairs.sort_unstable();
    for (_, index, number) in pairs {
        if claimed[index].is_empty() {
            claimed[index] = std::mem::take(&mut groups[number].1);
            if sources[index].is_tms() {
                claimed[index].iter_mut().for_each(|(tile, _)| *tile = tile.flipped());
            }
        }
    }
}
