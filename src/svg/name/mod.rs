//! An element's name, as editors store, escape and invent them.
//!
//! | In the file                    | `raw`       | `decoded` | `typed`   | `is_invented` |
//! |--------------------------------|-------------|-----------|-----------|---------------|
//! | Illustrator's `id="Hall_B_1_"` | `Hall_B_1_` | `Hall_B`  | `Hall B`  | no            |
//! | Illustrator's `id="_x33_D"`    | `_x33_D`    | `3D`      | `3D`      | no            |
//! | Inkscape's `label="Hall_B"`    | `Hall_B`    | `Hall_B`  | `Hall_B`  | no            |
//! | Inkscape's `id="path831"`      | `path831`   | `path831` | `path831` | yes           |
//!
//! `stored` finds the attribute, `escapes` decodes it, and `defaults` has the editors' own words.

mod defaults;
mod escapes;
mod stored;

use std::borrow::Cow;
use std::sync::Arc;

pub(crate) use defaults::without_copy_mark;
pub(super) use stored::IdConventions;

use crate::map::code_id::comparable;
use crate::svg::element::Node;
use defaults::{
    Bearer, COPY_WORDS, DEFAULT_OR_ROOM, ISOLATION_MODE, is_default_name, is_serial_id,
};
use escapes::{from_bytes_as_characters, unescape, without_entities, without_uniqueness_suffix};
use stored::{NameAttribute, NameKind, Stored};

#[derive(Clone, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub(crate) struct Name {
    raw: Arc<str>,
    kind: NameKind,
    is_invented: bool,
}

impl Name {
    /// The code ID of the app's floor plan.
    pub(super) const MAP_BACKGROUND: &str = "map-background";

    pub(super) fn of(node: Node<'_>, conventions: IdConventions) -> Option<Self> {
        let Stored { attribute, kind, raw } = Stored::of(node, conventions)?;
        let bearer = Bearer::of(node);
        let mut name = Self::new(raw, kind, bearer);
        // Linearity labels every object, with `Curve` or the like if nobody named it.
        if attribute == NameAttribute::LinearityLabel {
            name.is_invented |= is_default_name(&comparable(raw), bearer);
        }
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
        if !matches!(self.kind, NameKind::Label | NameKind::AffinityId)
            && let Some(unguarded) = typed.strip_prefix('_')
            && unguarded.starts_with(|c: char| c.is_ascii_digit())
        {
            return unguarded.trim().to_owned();
        }
        typed.trim().to_owned()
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
        if stem.len() == typed.len() || !(self.is_verbatim() || stem.ends_with(' ')) {
            return false;
        }
        // The editor numbered `Hall copy 2`.
        let code = comparable(stem);
        !COPY_WORDS.iter().any(|word| code.ends_with(word))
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
        is_default || self.is_minimal() || is_serial_id(&self.raw, stem)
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
