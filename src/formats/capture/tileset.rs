//! The tiles of one source, without error bodies, empty tiles and repeats.

use std::collections::BTreeMap;

use foldhash::HashSet;
use kurbo::Rect;
use serde::{Deserialize, Serialize};

use super::body::{Store, StoredBody};
use super::body_kind::{BodyKind, TileFormat};
use super::bundle::Response;
use super::findings::Findings;
use super::grid::Zxy;
use super::protobuf::{FieldType, TileLayer};
use super::spellings::Spellings;
use crate::base::error::Result;
use crate::base::finding::{Finding, Level};
use crate::base::words::count;

/// Responses, each with the tile that it answers.
pub(super) type LocatedTiles<'a> = Vec<(Zxy, &'a Response)>;

pub(super) struct TileSet {
    pub name: String,
    /// Of its file in the archive.
    pub path: String,
    pub format: TileFormat,
    /// By PMTiles id, ascending, which is also by zoom.
    pub tiles: Vec<(u64, StoredBody)>,
    pub layers: BTreeMap<String, VectorLayer>,
    /// The place of its first tile in `tiles` or in the HAR, and that tile's URL.
    pub first_index: usize,
    pub first_url: Option<Box<str>>,
}

/// How much of what lies under a set it hides. The order is that of a stack, from the bottom.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
pub(super) enum Cover {
    Whole,
    Partial,
    Clear,
}

/// An item of TileJSON's `vector_layers`.
#[derive(Serialize)]
pub(super) struct VectorLayer {
    id: String,
    fields: BTreeMap<String, FieldType>,
    minzoom: u32,
    maxzoom: u32,
}

/// How many tile responses were left out, and why.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Dropped {
    /// Failed requests, and bodies that are no tile.
    pub errors: usize,
    /// Responses without a body, such as a 304 or a tile with nothing in it.
    pub empty: usize,
    /// Earlier copies of a tile that was requested again.
    pub repeats: usize,
}

impl Dropped {
    pub(super) fn finding(self) -> Option<Finding> {
        let counts = [
            (self.errors, "error response"),
            (self.empty, "empty response"),
            (self.repeats, "repeated tile"),
        ];
        let counts: Vec<_> =
            counts.iter().filter(|(n, _)| *n > 0).map(|(n, noun)| count(*n, noun)).collect();
        let message = format!("left out {}", crate::base::words::list(&counts));
        (!counts.is_empty()).then(|| Finding::new(Level::Info, "dropped-tiles", message))
    }
}

/// Builds tile sets, and counts and reports what it leaves out of them.
pub(super) struct TileFilter<'a> {
    /// The extension lists a tile whatever its status, which only the HAR tells.
    failed: HashSet<&'a str>,
    /// The digest of what a failed URL gave when it was tried again.
    retried: HashSet<(&'a str, u128)>,
    findings: &'a mut Findings,
    keys: &'a Spellings,
    pub dropped: Dropped,
}

impl<'a> TileFilter<'a> {
    pub fn new(responses: &'a [Response], keys: &'a Spellings, findings: &'a mut Findings) -> Self {
        let with_url =
            || responses.iter().filter_map(|response| Some((response.url.as_deref()?, response)));
        let failed: HashSet<_> =
            with_url().filter(|(_, response)| response.status >= 400).map(|(url, _)| url).collect();
        let retried =
            with_url().filter(|(url, response)| response.status == 200 && failed.contains(url));
        let retried = retried.map(|(url, response)| (url, response.body.digest)).collect();
        Self { failed, retried, findings, keys, dropped: Dropped::default() }
    }

    /// The set, unless nothing is left of it.
    pub fn build_set(
        &mut self,
        name: &str,
        path: String,
        located: &LocatedTiles,
        store: &Store,
    ) -> Result<Option<TileSet>> {
        // The extension takes `/uploads/2026/03/1.png` for a tile. A real set has some on the grid.
        let is_real = located.iter().any(|(tile, _)| tile.id().is_some());
        let admitted = located
            .iter()
            .filter_map(|&(tile, response)| Some((self.admit(tile, response, is_real)?, response)));
        let mut tiles: Vec<_> = admitted.collect();
        let Some(&(_, first)) = tiles.first() else { return Ok(None) };
        let mut tally = BTreeMap::<TileFormat, usize>::new();
        for ((_, format), _) in &tiles {
            *tally.entry(*format).or_default() += 1;
        }
        let Some((format, _)) = tally.into_iter().max_by_key(|(_, tiles)| *tiles) else {
            return Ok(None);
        };
        // Browsers tell images apart by their bytes, so those may be mixed.
        for ((_, other), response) in
            tiles.extract_if(.., |((_, other), _)| other.is_vector() != format.is_vector())
        {
            let message = format!(
                "this is {} data among the {} tiles of `{name}`, and is left out",
                other.name(),
                format.name()
            );
            self.findings.push(Finding::warning("mixed-formats", message).at_path(response.path()));
            self.dropped.errors += 1;
        }
        tiles.sort_by_key(|((id, _), _)| *id);
        let mut set = TileSet {
            name: name.into(),
            path,
            format,
            first_index: first.index,
            first_url: first.url.clone(),
            tiles: Vec::with_capacity(tiles.len()),
            layers: BTreeMap::new(),
        };
        let mut conflicts = Vec::new();
        for copies in tiles.chunk_by(|((a, _), _), ((b, _), _)| a == b) {
            let Some((((id, _), last), earlier)) = copies.split_last() else { continue };
            if let Some((_, other)) =
                earlier.iter().find(|(_, other)| other.body.digest != last.body.digest)
            {
                conflicts.push((*other, *last));
            }
            self.dropped.repeats += earlier.len();
            set.tiles.push((*id, last.body));
        }
        if let Some((earlier, later)) = conflicts.first() {
            let mut message = format!(
                "{} is the same tile with other content. This later one is kept.",
                earlier.path()
            );
            if conflicts.len() > 1 {
                message += &format!(" So it is with {} tiles of `{name}`.", conflicts.len());
            }
            self.findings.push(Finding::warning("conflicting-tile", message).at_path(later.path()));
        }
        set.list_layers(store, self.keys).map(|()| Some(set))
    }

    /// The tile's id and format, unless it is left out.
    fn admit(
        &mut self,
        tile: Zxy,
        response: &Response,
        is_real: bool,
    ) -> Option<(u64, TileFormat)> {
        let tile = response
            .label
            .as_ref()
            .map(|label| label.tile)
            .filter(|listed| listed.id().is_none())
            .unwrap_or(tile);
        let (kind, url) = (response.body.kind, response.url());
        let failed =
            self.failed.contains(url) && !self.retried.contains(&(url, response.body.digest));
        let trusted = response.label.as_ref().filter(|label| !label.is_guess);
        // What a server sent is a fact of the recording; what a bundle asserts can be an error.
        let level = if trusted.is_some() { Level::Error } else { Level::Warning };
        let mut report = |level, code, member: &str, message| {
            let member = if response.label.is_some() { member } else { "" };
            self.findings
                .push(Finding::new(level, code, message).at_path(response.path() + member));
        };
        let expected = response
            .label
            .as_ref()
            .map_or("a tile".into(), |label| BodyKind::Tile(label.format).describe());
        let mismatch = || format!("expected {expected}, but found {}", kind.describe());
        let admitted = match (kind, tile.id()) {
            _ if failed || response.status >= 400 => None,
            _ if response.status != 200 || (kind == BodyKind::Empty && tile.id().is_some()) => {
                self.dropped.empty += 1;
                return None;
            }
            (BodyKind::Tile(format), Some(id)) => {
                if response.label.as_ref().is_some_and(|label| label.format != format) {
                    report(
                        level,
                        "wrong-tile-format",
                        ".format",
                        format!("{}. Correct `format`.", mismatch()),
                    );
                }
                Some((id, format))
            }
            (BodyKind::Tile(_) | BodyKind::Empty, None) => {
                let (member, rule) = broken_rule(tile);
                let level = if is_real && response.label.is_some() { Level::Error } else { level };
                report(level, "out-of-range", member, format!("there is no tile {tile}: {rule}"));
                None
            }
            _ => {
                report(level, "not-a-tile", ".data", format!("{}. It is left out.", mismatch()));
                None
            }
        };
        self.dropped.errors += usize::from(admitted.is_none());
        admitted
    }
}

/// Which member of a tile that is off the grid is at fault, and why.
fn broken_rule(tile: Zxy) -> (&'static str, String) {
    let Some(side) = 1u32.checked_shl(tile.z) else { return (".z", "z runs from 0 to 31".into()) };
    (if tile.x >= side { ".x" } else { ".y" }, format!("x and y run from 0 to {}", side - 1))
}

impl TileSet {
    pub fn coordinates(&self) -> impl Iterator<Item = Zxy> {
        self.tiles.iter().filter_map(|(id, _)| Zxy::from_id(*id))
    }

    pub fn bounds(&self) -> Rect {
        self.coordinates().map(Zxy::bounds).reduce(|all, tile| all.union(tile)).unwrap_or_default()
    }

    pub fn has(&self, tile: Zxy) -> bool {
        tile.id().is_some_and(|id| self.tiles.binary_search_by_key(&id, |(id, _)| *id).is_ok())
    }

    pub fn cover(&self) -> Cover {
        match self.tiles.iter().filter(|(_, body)| body.image.is_opaque).count() {
            0 => Cover::Clear,
            opaque if opaque < self.tiles.len() => Cover::Partial,
            _ => Cover::Whole,
        }
    }

    /// Counts the rows from the other pole.
    pub fn flip_rows(&mut self) {
        for (id, _) in &mut self.tiles {
            *id = Zxy::from_id(*id).and_then(|tile| tile.flipped().id()).unwrap_or(*id);
        }
        self.tiles.sort_by_key(|(id, _)| *id);
    }

    fn list_layers(&mut self, store: &Store, keys: &Spellings) -> Result<()> {
        if !self.format.is_vector() {
            return Ok(());
        }
        let mut seen = HashSet::default();
        for (id, body) in &self.tiles {
            let z = Zxy::from_id(*id).unwrap_or_default().z;
            if !seen.insert((z, body.layers)) {
                continue;
            }
            let mut layers = store.read(body.layers)?;
            keys.mask(&mut layers);
            for TileLayer { name, fields } in
                serde_json::from_slice::<Vec<_>>(&layers).unwrap_or_default()
            {
                let new = |id: &String| VectorLayer {
                    id: id.clone(),
                    fields: BTreeMap::new(),
                    minzoom: z,
                    maxzoom: z,
                };
                let layer = self.layers.entry(name).or_insert_with_key(new);
                layer.maxzoom = z;
                for (field, kind) in fields {
                    layer
                        .fields
                        .entry(field)
                        .and_modify(|known| *known = known.merge(kind))
                        .or_insert(kind);
                }
            }
        }
        Ok(())
    }
}
