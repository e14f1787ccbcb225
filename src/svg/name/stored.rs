//! Which attribute holds an element's name, and how it is written there.

use roxmltree::Document;

use super::escapes::has_illustrator_escape;
use crate::svg::element::Node;

/// Longer text is no name. Each subpath of a path bears its name, so the length multiplies.
const MAX_BYTES: usize = 1024;

/// A name as it stands in the file.
#[derive(Eq, Ord, PartialEq, PartialOrd)]
pub(super) struct Stored<'a> {
    pub attribute: NameAttribute,
    pub kind: NameKind,
    pub raw: &'a str,
}

/// Of those that an element has, the first in this order holds its name.
#[derive(Eq, Ord, PartialEq, PartialOrd)]
pub(super) enum NameAttribute {
    DataName,
    InkscapeLabel,
    AffinityLabel,
    LinearityLabel,
    Id,
}

#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub(super) enum NameKind {
    /// An attribute that holds the name as it was typed.
    Label,
    Id,
    /// An id in which a bare `_` stands for a space.
    IllustratorId,
    /// An id that Affinity left as it was typed, as it wrote no `serif:id` beside it.
    AffinityId,
    /// One of `a`, `b`, … `aa`, in a file whose ids are all like that.
    MinimalId,
}

impl<'a> Stored<'a> {
    pub fn of(node: Node<'a>, conventions: IdConventions) -> Option<Self> {
        node.attributes().filter_map(|attribute| Self::read(attribute, conventions)).min()
    }

    fn read(attribute: roxmltree::Attribute<'a, 'a>, conventions: IdConventions) -> Option<Self> {
        use NameAttribute::{AffinityLabel, DataName, Id, InkscapeLabel, LinearityLabel};
        let raw = attribute.value();
        let (attribute, kind) = match (attribute.name(), attribute.namespace()) {
            // A file that was saved, opened and saved again has the first id as its name.
            ("data-name", None) if has_illustrator_escape(raw) => {
                (DataName, NameKind::IllustratorId)
            }
            ("data-name", None) => (DataName, NameKind::Label),
            ("label", Some(uri)) if uri.contains("inkscape") => (InkscapeLabel, NameKind::Label),
            ("id", Some(uri)) if uri.contains("serif") => (AffinityLabel, NameKind::Label),
            ("layerName", Some(_)) => (LinearityLabel, NameKind::Label),
            ("id", None) => (Id, conventions.kind(raw)),
            _ => return None,
        };
        (raw.len() <= MAX_BYTES && !raw.trim().is_empty()).then_some(Self { attribute, kind, raw })
    }
}

/// How the editor that saved a file writes ids, which only the whole file tells.
#[derive(Clone, Copy)]
pub(in crate::svg) struct IdConventions {
    ordinary_ids: NameKind,
    /// The single letters have run out, so `aa` is invented too, though `wc` could be a name.
    has_minimal_ids: bool,
}

impl IdConventions {
    pub fn of(document: &Document<'_>) -> Self {
        /// Nobody gives this many shapes a single letter for a name.
        const MIN_LETTERS: usize = 20;
        let mut from_illustrator = declares(document, "AdobeIllustrator");
        let mut letters = 0;
        for node in document.descendants() {
            if let Some(id) = node.attribute("id") {
                letters += usize::from(is_letters(id, 1));
                from_illustrator =
                    from_illustrator || (id.contains('_') && has_illustrator_escape(id));
            } else if node.is_comment() {
                from_illustrator |= node.text().unwrap_or_default().contains("Adobe Illustrator");
            }
        }
        let ordinary_ids = if from_illustrator {
            NameKind::IllustratorId
        } else if declares(document, "serif.com") {
            NameKind::AffinityId
        } else {
            NameKind::Id
        };
        Self { ordinary_ids, has_minimal_ids: letters >= MIN_LETTERS }
    }

    fn kind(self, id: &str) -> NameKind {
        let max_letters = if self.has_minimal_ids { 4 } else { 1 };
        if is_letters(id, max_letters) { NameKind::MinimalId } else { self.ordinary_ids }
    }
}

fn declares(document: &Document<'_>, vendor: &str) -> bool {
    document.root_element().namespaces().any(|namespace| namespace.uri().contains(vendor))
}

fn is_letters(id: &str, max_length: usize) -> bool {
    (1..=max_length).contains(&id.len()) && id.bytes().all(|byte| byte.is_ascii_lowercase())
}
