//! Which faces of the snapshot go by a name.

use std::cell::OnceCell;

use foldhash::HashMap;
use smallvec::{SmallVec, smallvec};

use super::index::FaceIndex;
use super::tolerances::MAX_COPY_MARKS;
use crate::map::code_id::comparable;
use crate::map::{Map, PolygonKind};
use crate::svg::{Name, without_copy_mark};

/// Nearly always one.
type Faces = SmallVec<[FaceIndex; 2]>;

pub(super) struct NameIndex<'a> {
    snapshot: &'a Map,
    /// Each face under its key and under its display name.
    exact: HashMap<PolygonKind, HashMap<&'a str, Faces>>,
    /// Most drawings never need it.
    by_code: OnceCell<HashMap<(PolygonKind, String), Faces>>,
}

impl<'a> NameIndex<'a> {
    pub fn new(snapshot: &'a Map) -> Self {
        let mut exact: HashMap<PolygonKind, HashMap<&str, Faces>> = HashMap::default();
        for (index, (id, polygon)) in snapshot.polygons().enumerate() {
            let names = exact.entry(id.kind).or_default();
            names.entry(id.key()).or_default().push(index.into());
            if let Some(name) = polygon.name()
                && name != id.key()
            {
                names.entry(name).or_default().push(index.into());
            }
        }
        Self { snapshot, exact, by_code: OnceCell::new() }
    }

    /// The faces of this name, or failing that of its code ID.
    pub fn find(&self, kind: PolygonKind, name: &Name) -> &[FaceIndex] {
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

    pub fn exactly(&self, kind: PolygonKind, name: &str) -> &[FaceIndex] {
        self.exact.get(&kind).and_then(|names| names.get(name)).map_or(&[], Faces::as_slice)
    }

    pub fn is_empty(&self) -> bool {
        self.exact.is_empty()
    }

    /// The faces whose name this is, plus an editor's mark for a copy. `Hall-2-copy` may be a copy
    /// of `Hall-2` or of `Hall`, so there is a set for each way to take marks off. None is empty.
    pub fn originals(&self, kind: PolygonKind, name: &Name) -> Vec<&[FaceIndex]> {
        let mut originals = Vec::new();
        if kind == PolygonKind::Zone && name.ends_in_typed_number() {
            return originals;
        }
        let code = comparable(&name.decoded());
        for Stem { code, mark_is_bare } in stems(&code) {
            let faces = self.with_code(kind, code.to_owned());
            // Illustrator appends a bare digit too, but only to tell namesakes apart.
            let tells_namesakes_apart = faces.len() > 1 && !name.is_verbatim();
            if !faces.is_empty()
                && (!mark_is_bare || name.may_end_in_copy_digit() || tells_namesakes_apart)
            {
                originals.push(faces);
            }
        }
        originals
    }

    fn with_code(&self, kind: PolygonKind, code: String) -> &[FaceIndex] {
        let by_code = self.by_code.get_or_init(|| self.index_by_code());
        by_code.get(&(kind, code)).map_or(&[], Faces::as_slice)
    }

    fn index_by_code(&self) -> HashMap<(PolygonKind, String), Faces> {
        let mut by_code: HashMap<_, Faces> = HashMap::default();
        for (kind, names) in &self.exact {
            for (name, faces) in names {
                by_code.entry((*kind, comparable(name))).or_default().extend_from_slice(faces);
            }
        }
        // A backup has no keys, and the app draws a triangle under the start of its UUID.
        for (index, (id, _)) in self.snapshot.polygons().enumerate() {
            if id.short() != id.key() {
                by_code.entry((id.kind, comparable(id.short()))).or_insert(smallvec![index.into()]);
            }
        }
        by_code.retain(|(_, code), _| !code.is_empty());
        for faces in by_code.values_mut() {
            faces.sort_unstable();
            faces.dedup();
        }
        by_code
    }
}

/// A code ID less one or more marks for a copy.
struct Stem<'a> {
    code: &'a str,
    /// Whether no dash parts it from the mark, as in `hall2`.
    mark_is_bare: bool,
}

fn stems(mut marked: &str) -> Vec<Stem<'_>> {
    let mut stems = Vec::new();
    // Affinity appends a bare digit, even to a name that ends in one.
    if let Some(code) = marked.strip_suffix(|c: char| c.is_ascii_digit()) {
        stems.push(Stem { code, mark_is_bare: true });
    }
    while stems.len() <= MAX_COPY_MARKS
        && let Some(code) = without_copy_mark(marked)
    {
        stems.push(Stem { code, mark_is_bare: !marked[code.len()..].starts_with('-') });
        marked = code;
    }
    stems
}
