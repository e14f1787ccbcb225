//! The keys and names of new polygons.

use foldhash::{HashMap, HashSet};

use crate::map::code_id::{code_id, comparable};
use crate::map::{Map, PolygonId, PolygonKind};
use crate::plan::PolygonRef;

pub(super) struct Keys<'a> {
    snapshot: &'a Map,
    state: Option<&'a Map>,
    taken: HashSet<PolygonId>,
    /// The keys that new zones asked for, whether they got them or not.
    wanted: HashSet<String>,
    last_number: HashMap<PolygonId, usize>,
}

impl<'a> Keys<'a> {
    pub fn new(snapshot: &'a Map, state: Option<&'a Map>) -> Self {
        let (taken, wanted, last_number) = Default::default();
        Self { snapshot, state, taken, wanted, last_number }
    }

    pub fn for_copy(&mut self, original: &PolygonRef, earlier: Option<&PolygonId>) -> PolygonRef {
        self.numbered(original.id.kind, original.id.key(), original.name.as_deref(), earlier)
    }

    pub fn for_triangle(&mut self, name: &str) -> PolygonRef {
        let id = PolygonId::new(PolygonKind::Triangle, name);
        if self.take(&id) {
            return PolygonRef { id, name: Some(name.to_owned()) };
        }
        self.numbered(PolygonKind::Triangle, name, Some(name), None)
    }

    /// A zone's key is its name's code ID. If an old zone has that key under another name, only
    /// the new key is numbered. A zone with no name is called after its group.
    pub fn for_zone(
        &mut self,
        name: Option<String>,
        group: Option<&str>,
        earlier: Option<&PolygonId>,
    ) -> PolygonRef {
        let Some(key) = name.as_deref().and_then(key_for) else {
            let stem = group.and_then(key_for).unwrap_or_else(|| "zone".into());
            let numbered = self.numbered(PolygonKind::Zone, &stem, None, earlier);
            return PolygonRef { name: name.or(numbered.name), ..numbered };
        };
        let id = PolygonId::new(PolygonKind::Zone, &key);
        if !self.wanted.insert(key.clone()) {
            self.numbered(PolygonKind::Zone, &key, name.as_deref(), None)
        } else if self.take(&id) {
            PolygonRef { id, name }
        } else {
            PolygonRef { name, ..self.numbered(PolygonKind::Zone, &key, None, None) }
        }
    }

    /// A whole polygon that only the state has may be this very one, from an earlier round, and the
    /// merge sees to that. A dangling one keeps its key.
    fn take(&mut self, id: &PolygonId) -> bool {
        let is_dangling = self.state.is_some_and(|state| state.dangling.contains_key(id));
        self.snapshot.listed_polygon(id).is_none() && !is_dangling && self.taken.insert(id.clone())
    }

    /// The first free of `STEM-01`, `STEM-02`, …. A name gets the same number, so that the app,
    /// which makes keys from names, arrives at the same key.
    ///
    /// The key that an `earlier` round gave the polygon comes first, as that round may have skipped
    /// the numbers before it.
    fn numbered(
        &mut self,
        kind: PolygonKind,
        stem: &str,
        name: Option<&str>,
        earlier: Option<&PolygonId>,
    ) -> PolygonRef {
        let digits = earlier.and_then(|id| id.key().strip_prefix(stem)?.strip_prefix('-'));
        let mut earlier_number = digits.and_then(|digits| digits.parse().ok());
        loop {
            let number = earlier_number.take().unwrap_or_else(|| self.next_number(kind, stem));
            let key = format!("{stem}-{number:02}");
            let id = PolygonId::new(kind, &key);
            if self.take(&id) {
                let name = match name {
                    Some(name) => Some(format!("{name}-{number:02}")),
                    None if kind == PolygonKind::Zone => Some(key),
                    None => None,
                };
                return PolygonRef { id, name };
            }
        }
    }

    fn next_number(&mut self, kind: PolygonKind, stem: &str) -> usize {
        let number = self.last_number.entry(PolygonId::new(kind, stem)).or_default();
        *number += 1;
        *number
    }
}

/// `None` for a name with no letter or digit.
fn key_for(name: &str) -> Option<String> {
    if comparable(name).is_empty() { None } else { Some(code_id(name)) }
}
