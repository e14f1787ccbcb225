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
use crate::base::words::{count, list};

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
#[derive(Default, Serialize)]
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
        let message = format!("left out {}", list(&counts));
        (!counts.is_empty()).then(|| Finding::new(Level::Info, "dropped-tiles", message))
    }
}

/// A response that is a tile on the grid.
struct Admitted<'a> {
    id: u64,
    format: TileFormat,
    response: &'a Response,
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
        let with_url = responses.iter().filter(|response| response.url.is_some());
        let failed: HashSet<_> =
            with_url.clone().filter(|it| it.status >= 400).map(Response::url).collect();
        let retried = with_url.filter(|it| it.status == 200 && failed.contains(it.url()));
        let retried = retried.map(|it| (it.url(), it.body.digest)).collect();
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
        let is_real = located.iter().any(|(tile, _)| tile.is_on_grid());
        let mut tiles = Vec::new();
        for &(tile, response) in located {
            tiles.extend(self.admit(tile, response, is_real));
        }
        let Some(first) = tiles.first().map(|tile| tile.response) else { return Ok(None) };
        let Some(format) = commonest_format(&tiles) else { return Ok(None) };
        // Browsers tell images apart by their bytes, so those may be mixed.
        for other in tiles.extract_if(.., |tile| tile.format.is_vector() != format.is_vector()) {
            let message = format!(
                "this is {} data among the {} tiles of `{name}`, and is left out",
                other.format.name(),
                format.name()
            );
            let finding = Finding::warning("mixed-formats", message);
            self.findings.push(finding.at_path(other.response.path()));
            self.dropped.errors += 1;
        }
        let mut set = TileSet {
            name: name.into(),
            path,
            format,
            first_index: first.index,
            first_url: first.url.clone(),
            tiles: self.last_copies(name, tiles),
            layers: BTreeMap::new(),
        };
        set.list_layers(store, self.keys)?;
        Ok(Some(set))
    }

    /// The last answer for each tile, by id.
    fn last_copies(&mut self, name: &str, mut tiles: Vec<Admitted>) -> Vec<(u64, StoredBody)> {
        tiles.sort_by_key(|tile| tile.id);
        let (mut kept, mut conflicts) = (Vec::with_capacity(tiles.len()), Vec::new());
        for copies in tiles.chunk_by(|a, b| a.id == b.id) {
            let Some((last, earlier)) = copies.split_last() else { continue };
            let body = last.response.body;
            if let Some(other) = earlier.iter().find(|it| it.response.body.digest != body.digest) {
                conflicts.push((other.response, last.response));
            }
            self.dropped.repeats += earlier.len();
            kept.push((last.id, body));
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
        kept
    }

    fn admit<'r>(
        &mut self,
        tile: Zxy,
        response: &'r Response,
        is_real: bool,
    ) -> Option<Admitted<'r>> {
        let tile = match &response.label {
            Some(label) if !label.tile.is_on_grid() => label.tile,
            _ => tile,
        };
        let (kind, url) = (response.body.kind, response.url());
        let failed =
            self.failed.contains(url) && !self.retried.contains(&(url, response.body.digest));
        // What a server sent is a fact of the recording; what a bundle asserts can be an error.
        let level = if response.trusted_label().is_some() { Level::Error } else { Level::Warning };
        let admitted = match (kind, tile.id()) {
            _ if failed || response.status >= 400 => None,
            _ if response.status != 200 || (kind == BodyKind::Empty && tile.is_on_grid()) => {
                self.dropped.empty += 1;
                return None;
            }
            (BodyKind::Tile(format), Some(id)) => {
                if response.label.as_ref().is_some_and(|label| label.format != format) {
                    let message = format!("{}. Correct `format`.", mismatch(response));
                    let finding = Finding::new(level, "wrong-tile-format", message);
                    self.report(response, ".format", finding);
                }
                Some(Admitted { id, format, response })
            }
            (BodyKind::Tile(_) | BodyKind::Empty, None) => {
                let (member, rule) = broken_rule(tile);
                let level = if is_real && response.label.is_some() { Level::Error } else { level };
                let message = format!("there is no tile {tile}: {rule}");
                self.report(response, member, Finding::new(level, "out-of-range", message));
                None
            }
            _ => {
                let message = format!("{}. It is left out.", mismatch(response));
                self.report(response, ".data", Finding::new(level, "not-a-tile", message));
                None
            }
        };
        self.dropped.errors += usize::from(admitted.is_none());
        admitted
    }

    /// Only an item of `tiles` has the member.
    fn report(&mut self, response: &Response, member: &str, finding: Finding) {
        let member = if response.label.is_some() { member } else { "" };
        self.findings.push(finding.at_path(response.path() + member));
    }
}

fn commonest_format(tiles: &[Admitted]) -> Option<TileFormat> {
    let mut tally = BTreeMap::<_, usize>::new();
    for tile in tiles {
        *tally.entry(tile.format).or_default() += 1;
    }
    tally.into_iter().max_by_key(|(_, tiles)| *tiles).map(|(format, _)| format)
}

fn mismatch(response: &Response) -> String {
    let labelled = response.label.as_ref().map(|label| BodyKind::Tile(label.format).describe());
    let expected = labelled.as_deref().unwrap_or("a tile");
    format!("expected {expected}, but found {}", response.body.kind.describe())
}

/// Which member of a tile that is off the grid is at fault, and why.
fn broken_rule(tile: Zxy) -> (&'static str, String) {
    let Some(side) = 1u32.checked_shl(tile.z) else { return (".z", "z runs from 0 to 31".into()) };
    (if tile.x >= side { ".x" } else { ".y" }, format!("x and y run from 0 to {}", side - 1))
}

impl TileSet {
    /// That of its first tile, or empty.
    pub fn url(&self) -> &str {
        self.first_url.as_deref().unwrap_or_default()
    }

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
            let layers: Vec<TileLayer> = serde_json::from_slice(&layers).unwrap_or_default();
            for TileLayer { name: id, fields } in layers {
                let entry = self.layers.entry(id.clone());
                let layer = entry.or_insert(VectorLayer { id, minzoom: z, ..<_>::default() });
                layer.maxzoom = z;
                for (field, kind) in fields {
                    let known = layer.fields.entry(field).or_insert(kind);
                    *known = known.merge(kind);
                }
            }
        }
        Ok(())
    }
}
