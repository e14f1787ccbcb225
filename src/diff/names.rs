//! Which entries of the snapshot go by a name.

use std::cell::OnceCell;

use foldhash::HashMap;

use super::mesh::Mesh;
use crate::map::PolygonKind;
use crate::map::code_id::comparable;
use crate::svg::{Name, without_copy_mark};

pub(super) struct Names<'a> {
    /// Each entry under its key and under its display name.
    exact: HashMap<PolygonKind, HashMap<&'a str, Vec<usize>>>,
    /// Most drawings never need it.
    by_code: OnceCell<HashMap<(PolygonKind, String), Vec<usize>>>,
}

impl<'a> Names<'a> {
    pub fn new(mesh: &Mesh<'a>) -> Self {
        let mut exact: HashMap<_, HashMap<_, Vec<_>>> = HashMap::default();
        for (index, entry) in mesh.entries.iter().enumerate() {
            let key = entry.id.key();
            for name in [Some(key), entry.polygon.name().filter(|name| *name != key)].into_iter().flatten() {
                exact.entry(entry.kind()).or_default().entry(name).or_default().push(index);
            }
        }
        Self { exact, by_code: OnceCell::new() }
    }

    /// The entries of this name, or failing that of its code ID.
    pub fn find(&self, kind: PolygonKind, name: &Name) -> &[usize] {
        let exact = self.exactly(kind, name.raw());
        if !exact.is_empty() {
            return exact;
        }
        let decoded = name.decoded();
        match self.exactly(kind, &decoded) {
            [] => self.with_code(kind, comparable(&decoded)),
            exact => exact,
        }
    }

    pub fn exactly(&self, kind: PolygonKind, name: &str) -> &[usize] {
        self.exact.get(&kind).and_then(|names| names.get(name)).map_or(&[], Vec::as_slice)
    }

    /// The entries whose name this is, plus an editor's mark for a copy.
    pub fn originals(&self, kind: PolygonKind, name: &Name) -> impl Iterator<Item = usize> {
        const MOST_MARKS: usize = 4;
        let code = comparable(&name.decoded());
        let stems = std::iter::successors(without_copy_mark(&code), |stem| without_copy_mark(stem)).take(MOST_MARKS);
        // Affinity appends a bare digit, even to a name that ends in one.
        let stems: Vec<_> =
            code.strip_suffix(|c: char| c.is_ascii_digit()).into_iter().chain(stems).map(str::to_owned).collect();
        stems.into_iter().flat_map(move |stem| self.with_code(kind, stem).iter().copied())
    }

    pub fn with_code(&self, kind: PolygonKind, code: String) -> &[usize] {
        let by_code = self.by_code.get_or_init(|| {
            let mut by_code: HashMap<_, Vec<_>> = HashMap::default();
            for (kind, names) in &self.exact {
                names
                    .iter()
                    .for_each(|(name, entries)| by_code.entry((*kind, comparable(name))).or_default().extend(entries));
            }
            by_code.retain(|(_, code), entries| {
                entries.sort_unstable();
                entries.dedup();
                !code.is_empty()
            });
            by_code
        });
        by_code.get(&(kind, code)).map_or(&[], Vec::as_slice)
    }
}
