//! An element's name, as editors store, escape and invent them.

use std::borrow::Cow;
use std::sync::Arc;

use roxmltree::{Document, Node};

use crate::map::code_id::comparable;

/// Longer text is no name. Each subpath of a path bears its name, so the length multiplies.
const LONGEST_BYTES: usize = 1024;

/// What editors call an object that nobody named. A number may follow.
#[rustfmt::skip]
const DEFAULT_NAMES: &[&str] = &[
    "artboard", "clip-group", "clip-path-group", "clippath", "combined-shape", "compound-path", "curve", "ellipse",
    "fill", "frame", "group", "image", "layer", "line", "mask", "mask-group", "page", "path", "polygon", "polyline",
    "rect", "rectangle", "shape", "stroke", "svgid", "triangle", "union", "vector", "xmlid",
];

/// Inkscape makes ids from a tag and a number, in lower case: `g831`, but not the room `G12`.
const TAGS: &[&str] = &["g", "svg", "switch", "symbol", "use"];

#[derive(Clone, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub(crate) struct Name {
    raw: Arc<str>,
    source: Source,
}

#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
enum Source {
    /// An attribute that holds the name as it was typed.
    Label,
    Id,
    /// An id in which a bare `_` stands for a space.
    IllustratorId,
    /// One of `a`, `b`, … `aa`, in a file whose ids are all like that.
    MinimalId,
}

/// What only the whole file tells about its ids.
#[derive(Clone, Copy)]
pub(super) struct Habits {
    from_illustrator: bool,
    /// The single letters have run out, so `aa` is invented too, though `wc` could be a name.
    minimal_ids: bool,
}

impl Habits {
    pub fn of(document: &Document<'_>) -> Self {
        let mut from_illustrator = document
            .root_element()
            .namespaces()
            .any(|namespace| namespace.uri().contains("AdobeIllustrator"));
        let mut letters = 0;
        for node in document.descendants() {
            match node.attribute("id") {
                Some(id) if is_letters(id, 1) => letters += 1,
                Some(id) if id.contains('_') => {
                    from_illustrator |=
                        id.match_indices("_x").any(|(at, _)| escape_at(&id[at..]).is_some())
                }
                _ => {
                    from_illustrator |= node.is_comment()
                        && node.text().is_some_and(|text| text.contains("Adobe Illustrator"))
                }
            }
        }
        Self { from_illustrator, minimal_ids: letters >= 20 }
    }

    fn source(self, id: &str) -> Source {
        match self {
            _ if is_letters(id, if self.minimal_ids { 4 } else { 1 }) => Source::MinimalId,
            Self { from_illustrator: true, .. } => Source::IllustratorId,
            _ => Source::Id,
        }
    }
}

fn is_letters(id: &str, most: usize) -> bool {
    (1..=most).contains(&id.len()) && id.bytes().all(|byte| byte.is_ascii_lowercase())
}

impl Name {
    pub(super) fn of(node: Node<'_, '_>, habits: Habits) -> Option<Self> {
        let candidates = node.attributes().filter_map(|attribute| {
            let (rank, source) = match (attribute.namespace(), attribute.name()) {
                (None, "data-name") => (0, Source::Label),
                (Some(namespace), "label") if namespace.contains("inkscape") => (1, Source::Label),
                (Some(namespace), "id") if namespace.contains("serif") => (2, Source::Label),
                (None, "id") => (3, habits.source(attribute.value())),
                _ => return None,
            };
            Some((rank, source, attribute.value()))
                .filter(|(.., raw)| raw.len() <= LONGEST_BYTES && !raw.trim().is_empty())
        });
        candidates.min().map(|(_, source, raw)| Self { raw: raw.into(), source })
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
        let bare_underscore = if self.source == Source::IllustratorId { ' ' } else { '_' };
        let typed = self.decode(bare_underscore);
        // An id cannot start with a digit, so editors put `_` before one.
        let unguarded =
            typed.strip_prefix('_').filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
        unguarded.filter(|_| !self.is_verbatim()).unwrap_or(&typed).trim().to_owned()
    }

    /// Whether the editor kept the name exactly, so that a small difference was meant.
    pub fn is_verbatim(&self) -> bool {
        self.source == Source::Label
    }

    /// Whether an editor made it up: `polygon12`, `Vector_3`, `XMLID_492_`, `uuid-…`, `a`.
    pub fn is_invented(&self) -> bool {
        if self.raw.starts_with("tri-") {
            return false;
        }
        let decoded = self.decoded();
        let code = comparable(&decoded);
        let mut stem = code.as_str();
        while let Some(shorter) = without_copy_mark(stem) {
            stem = shorter;
        }
        let is_default = DEFAULT_NAMES.contains(&stem);
        if self.is_verbatim() {
            // Illustrator shows `<Path>`. Without that or a number, someone typed it.
            is_default && (stem != code || decoded.starts_with('<'))
        } else {
            let is_tag = TAGS.contains(&stem) && self.raw.starts_with(stem);
            is_default || is_tag || self.is_minimal() || self.raw.starts_with("uuid-")
        }
    }

    /// Whether it is one of `a`, `b`, …, which tell nothing even when a zone is called so.
    pub fn is_minimal(&self) -> bool {
        self.source == Source::MinimalId
    }

    /// Whether a digit at its end may mark a copy, as in Affinity's ids.
    pub fn may_end_in_copy_digit(&self) -> bool {
        self.source == Source::Id
    }

    fn decode(&self, bare_underscore: char) -> Cow<'_, str> {
        if self.is_verbatim() || (self.raw.is_ascii() && !self.raw.contains('_')) {
            return Cow::Borrowed(&self.raw);
        }
        let id = without_uniqueness_suffix(&self.raw);
        unescape(&from_bytes_as_characters(id), bare_underscore).into()
    }
}

/// A code ID less one trailing number or `copy`, as editors mark a duplicate.
pub(crate) fn without_copy_mark(code: &str) -> Option<&str> {
    let stem = code
        .strip_suffix("-copy")
        .unwrap_or_else(|| code.trim_end_matches(|c: char| c.is_ascii_digit()));
    Some(stem.trim_end_matches('-')).filter(|stem| !stem.is_empty() && stem.len() < code.len())
}

/// Illustrator makes an id unique with `_1_`, or with fifty digits between underscores.
fn without_uniqueness_suffix(id: &str) -> &str {
    let suffixed = id.strip_suffix('_').and_then(|id| id.rsplit_once('_'));
    let is_number =
        |digits: &str| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    // In `A_x2B_1_` the middle underscore closes an escape.
    let ends_in_an_escape = |stem: &str| {
        stem.rfind("_x").is_some_and(|at| {
            escape_at(&id[at..]).is_some_and(|(_, rest)| id.len() - rest.len() > stem.len())
        })
    };
    suffixed
        .filter(|(stem, digits)| !stem.is_empty() && is_number(digits) && !ends_in_an_escape(stem))
        .map_or(id, |(stem, _)| stem)
}

/// Figma writes each byte of UTF-8 as a character of its own.
fn from_bytes_as_characters(id: &str) -> Cow<'_, str> {
    let bytes: Option<Vec<u8>> = id.chars().map(|c| u8::try_from(c).ok()).collect();
    bytes.and_then(|bytes| String::from_utf8(bytes).ok()).map_or(id.into(), Cow::Owned)
}

/// Decodes `_xHH_`. An emoji arrives as two UTF-16 halves, so the text is gathered as UTF-16.
fn unescape(id: &str, bare_underscore: char) -> String {
    let mut units = Vec::new();
    let mut rest = id;
    while let Some(c) = rest.chars().next() {
        let plain = (if c == '_' { bare_underscore } else { c }.into(), &rest[c.len_utf8()..]);
        let (code, after) = escape_at(rest).unwrap_or(plain);
        match char::from_u32(code) {
            Some(c) => units.extend_from_slice(c.encode_utf16(&mut [0; 2])),
            None => units.push(u16::try_from(code).unwrap_or(0xFFFD)),
        }
        rest = after;
    }
    String::from_utf16_lossy(&units)
}

/// The code of the `_xHH_` that the text starts with, and the text after it.
fn escape_at(text: &str) -> Option<(u32, &str)> {
    let escape = text.strip_prefix("_x")?;
    let digits =
        escape.bytes().take(7).take_while(|byte| matches!(byte, b'0'..=b'9' | b'A'..=b'F')).count();
    Some((u32::from_str_radix(&escape[..digits], 16).ok()?, escape[digits..].strip_prefix('_')?))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn id(raw: &str, source: Source) -> Name {
        Name { raw: raw.into(), source }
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
            assert_eq!(id(raw, Source::IllustratorId).typed(), typed);
        }
    }

    #[test]
    fn other_ids_keep_their_underscores_and_regain_their_accents() {
        assert_eq!(id("Caf\u{c3}\u{a9}_West", Source::Id).typed(), "Café_West");
        assert_eq!(id("Café", Source::Id).typed(), "Café");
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
        ] {
            assert!(id(raw, Source::Id).is_invented(), "{raw}");
        }
        for raw in ["wc", "B", "Room 12", "Triangle Room", "101", "tri-12", "G12", "G_1"] {
            assert!(!id(raw, Source::Id).is_invented(), "{raw}");
        }
        assert!(
            id("Layer 2", Source::Label).is_invented() && !id("Oval", Source::Label).is_invented()
        );
    }
}
