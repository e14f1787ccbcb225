//! An element's name, as editors store, escape and invent them.

mod defaults;
mod escapes;

use std::borrow::Cow;
use std::sync::Arc;

use roxmltree::Document;

use crate::map::code_id::comparable;
use crate::svg::element::Node;
use defaults::{Bearer, COPY_WORDS, DEFAULT_OR_ROOM, ISOLATION_MODE, is_default_name};
use escapes::{
    from_bytes_as_characters, has_illustrator_escape, unescape, without_entities,
    without_uniqueness_suffix,
};

/// Longer text is no name. Each subpath of a path bears its name, so the length multiplies.
const MAX_BYTES: usize = 1024;

/// Inkscape makes ids from a tag and a number, in lower case: `g831`, but not the room `G12`.
const TAGS: &[&str] = &["g", "id", "svg", "switch", "symbol", "use"];

#[derive(Clone, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub(crate) struct Name {
    raw: Arc<str>,
    kind: NameKind,
    is_invented: bool,
}

#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
enum NameKind {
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

/// How the editor that saved a file writes ids, which only the whole file tells.
#[derive(Clone, Copy)]
pub(super) struct IdConventions {
    ordinary_ids: NameKind,
    /// The single letters have run out, so `aa` is invented too, though `wc` could be a name.
    has_minimal_ids: bool,
}

impl IdConventions {
    pub fn of(document: &Document<'_>) -> Self {
        let declares = |vendor| {
            document.root_element().namespaces().any(|namespace| namespace.uri().contains(vendor))
        };
        let mut from_illustrator = declares("AdobeIllustrator");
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
        } else if declares("serif.com") {
            NameKind::AffinityId
        } else {
            NameKind::Id
        };
        Self { ordinary_ids, has_minimal_ids: letters >= 20 }
    }

    fn kind(self, id: &str) -> NameKind {
        let max_letters = if self.has_minimal_ids { 4 } else { 1 };
        if is_letters(id, max_letters) { NameKind::MinimalId } else { self.ordinary_ids }
    }
}

fn is_letters(id: &str, max_length: usize) -> bool {
    (1..=max_length).contains(&id.len()) && id.bytes().all(|byte| byte.is_ascii_lowercase())
}

impl Name {
    /// The code ID of the app's floor plan.
    pub(super) const MAP_BACKGROUND: &str = "map-background";

    pub(super) fn of(node: Node<'_>, conventions: IdConventions) -> Option<Self> {
        const LINEARITY: u8 = 3;
        let candidates = node.attributes().filter_map(|attribute| {
            let (rank, kind) = match (attribute.name(), attribute.namespace()) {
                // A file that was saved, opened and saved again has the first id as its name.
                ("data-name", None) if has_illustrator_escape(attribute.value()) => {
                    (0, NameKind::IllustratorId)
                }
                ("data-name", None) => (0, NameKind::Label),
                ("label", Some(namespace)) if namespace.contains("inkscape") => {
                    (1, NameKind::Label)
                }
                ("id", Some(namespace)) if namespace.contains("serif") => (2, NameKind::Label),
                ("layerName", Some(_)) => (LINEARITY, NameKind::Label),
                ("id", None) => (4, conventions.kind(attribute.value())),
                _ => return None,
            };
            let raw = attribute.value();
            (raw.len() <= MAX_BYTES && !raw.trim().is_empty()).then_some((rank, kind, raw))
        });
        let (rank, kind, raw) = candidates.min()?;
        let bearer = Bearer::of(node);
        let mut name = Self::new(raw, kind, bearer);
        // Linearity labels every object, with `Curve` or the like if nobody named it.
        name.is_invented |= rank == LINEARITY && is_default_name(&comparable(raw), bearer);
        Some(name)
    }

    fn new(raw: &str, kind: NameKind, bearer: Bearer) -> Self {
        let mut name = Self { raw: raw.into(), kind, is_invented: false };
        // Most names are the app's for a triangle, and the test is slow.
        name.is_invented = !raw.starts_with("tri-") && name.looks_invented(bearer);
        name
    }

    /// As it stands in the file.
    pub fn raw(&self) -> &str {
        &self.raw
    }

    /// Without the editor's escapes and uniqueness suffixes.
    pub fn decoded(&self) -> Cow<'_, str> {
        self.decode('_')
    }

    /// As its author typed it, for naming something new.
    pub fn typed(&self) -> String {
        let bare_underscore = if self.kind == NameKind::IllustratorId { ' ' } else { '_' };
        let typed = self.decode(bare_underscore);
        // An id cannot start with a digit, so editors put `_` before one.
        let unguarded =
            typed.strip_prefix('_').filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
        let may_be_guarded = !matches!(self.kind, NameKind::Label | NameKind::AffinityId);
        unguarded.filter(|_| may_be_guarded).unwrap_or(&typed).trim().to_owned()
    }

    /// Whether the editor kept the name exactly, so that a small difference was meant.
    pub fn is_verbatim(&self) -> bool {
        self.kind == NameKind::Label
    }

    /// Whether an editor made it up: `polygon12`, `Ebene 5`, `XMLID_492_`, `uuid-…`, `a`.
    pub fn is_invented(&self) -> bool {
        self.is_invented
    }

    /// Whether it counts as invented, though a person may have typed it: `Path`, `Line 2`. An
    /// editor's own names start with a small letter, or are all capitals, or in angle brackets.
    pub fn is_doubtful(&self) -> bool {
        let decoded = self.decoded();
        self.is_invented
            && decoded.starts_with(char::is_uppercase)
            && decoded.contains(char::is_lowercase)
    }

    /// Whether it is an editor's default that a room may well be called: `Circle`, `Line 2`.
    pub fn suits_a_room(&self) -> bool {
        let typed = self.typed();
        let word = typed.trim_end_matches(|c: char| c.is_ascii_digit() || " _".contains(c));
        self.is_invented && DEFAULT_OR_ROOM.contains(&word)
    }

    /// Whether it ends in a number that someone typed. An editor that numbers ids to keep them
    /// unique puts no space before the number, and leaves the label alone.
    pub fn ends_in_typed_number(&self) -> bool {
        let typed = self.typed();
        let stem = typed.trim_end_matches(|c: char| c.is_ascii_digit());
        let follows_copy_word = || {
            let code = comparable(stem);
            COPY_WORDS.iter().any(|word| code.ends_with(word))
        };
        stem.len() < typed.len()
            && (self.is_verbatim() || stem.ends_with(' '))
            && !follows_copy_word()
    }

    fn looks_invented(&self, bearer: Bearer) -> bool {
        let decoded = self.decoded();
        let code = comparable(&decoded);
        let mut stem = code.as_str();
        while let Some(shorter) = without_copy_mark(stem) {
            stem = shorter;
        }
        if ISOLATION_MODE.contains(&stem) {
            return true;
        }
        let is_default = is_default_name(stem, bearer);
        if self.is_verbatim() {
            // Illustrator shows `<Path>`. Without that or a number, someone typed it.
            return is_default && (stem != code || decoded.starts_with('<'));
        }
        let is_tag = TAGS.contains(&stem) && self.raw.starts_with(stem);
        // CorelDRAW's are an address in memory, which is longer than any room's number.
        let is_address = self.raw.strip_prefix('_').is_some_and(|digits| {
            digits.len() >= 7 && digits.bytes().all(|byte| byte.is_ascii_digit())
        });
        is_default || is_tag || is_address || self.is_minimal() || self.raw.starts_with("uuid-")
    }

    /// Whether it is one of `a`, `b`, …, which tell nothing even when a zone is called so.
    pub fn is_minimal(&self) -> bool {
        self.kind == NameKind::MinimalId
    }

    /// Whether a digit at its end may mark a copy, as in Affinity's ids.
    pub fn may_end_in_copy_digit(&self) -> bool {
        matches!(self.kind, NameKind::Id | NameKind::AffinityId)
    }

    pub(super) fn is_map_background(&self) -> bool {
        comparable(&self.decoded()) == Self::MAP_BACKGROUND
    }

    fn decode(&self, bare_underscore: char) -> Cow<'_, str> {
        if self.is_verbatim() {
            return without_entities(&self.raw);
        }
        if self.raw.is_ascii() && !self.raw.contains('_') {
            return Cow::Borrowed(&self.raw);
        }
        let id = without_uniqueness_suffix(&self.raw);
        unescape(&from_bytes_as_characters(id), bare_underscore).into()
    }
}

/// A code ID less one trailing number or word for a copy, as editors mark a duplicate.
pub(crate) fn without_copy_mark(code: &str) -> Option<&str> {
    let without_word = COPY_WORDS.iter().find_map(|word| code.strip_suffix(word));
    let stem = without_word.unwrap_or_else(|| code.trim_end_matches(|c: char| c.is_ascii_digit()));
    Some(stem.trim_end_matches('-')).filter(|stem| !stem.is_empty() && stem.len() < code.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn id(raw: &str, kind: NameKind) -> Name {
        Name::new(raw, kind, Bearer::Shape)
    }

    #[test]
    fn illustrator_ids_give_what_was_typed() {
        for (raw, typed) in [
            ("Map_x5F_Room_B_1_", "Map_Room B"),
            ("_x33_D_Hall_00000012345678901234567890_", "3D Hall"),
            ("_3D_Hall", "3D Hall"),
            ("Tea__x26__Cake", "Tea & Cake"),
            ("Rex__xD83E__xDD96_", "Rex 🦖"),
            ("Room_2", "Room 2"),
        ] {
            assert_eq!(id(raw, NameKind::IllustratorId).typed(), typed);
        }
    }

    #[test]
    fn other_ids_keep_their_underscores_and_regain_their_accents() {
        assert_eq!(id("Caf\u{c3}\u{a9}_West", NameKind::Id).typed(), "Café_West");
        assert_eq!(id("Café", NameKind::Id).typed(), "Café");
    }

    #[test]
    fn a_word_for_a_layer_is_a_default_name_only_on_a_container() {
        for raw in ["Ebene 5", "Calque 2 copie", "レイヤー 1", "Слой 3", "图层 2 副本", "<Gruppe>"]
        {
            assert!(Name::new(raw, NameKind::Label, Bearer::Container).is_invented(), "{raw}");
            assert!(!Name::new(raw, NameKind::Label, Bearer::Shape).is_invented(), "{raw}");
        }
    }

    #[test]
    fn corel_ids_give_what_was_typed() {
        assert_eq!(id("Map_Room_x0020_A_x002f_B", NameKind::Id).typed(), "Map_Room A/B");
    }

    #[test]
    fn invented_ids_are_told_from_names() {
        for raw in [
            "polygon12",
            "path831-4",
            "Vector_3",
            "XMLID_492_",
            "uuid-1f",
            "Rectangle-Copy-36",
            "Layer_1",
            "g831",
            "_x3C_Path_x3E_",
            "_x3C_Pfad_x3E_",
            "Tracé_69",
            "_2104857600128",
            "长方形_3",
            "Rechteck-Kopie-2",
        ] {
            assert!(id(raw, NameKind::Id).is_invented(), "{raw}");
        }
        for raw in [
            "wc",
            "B",
            "Room 12",
            "Triangle Room",
            "101",
            "tri-12",
            "G12",
            "G_1",
            "_101",
            "Ebene 2",
        ] {
            assert!(!id(raw, NameKind::Id).is_invented(), "{raw}");
        }
        assert!(
            id("Layer 2", NameKind::Label).is_invented()
                && !id("Oval", NameKind::Label).is_invented()
        );
    }
}
