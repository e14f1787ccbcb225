//! The account of what an upgrade leaves out or changes, each with its place in the old archive.

use super::model::{FIELDS, Layout, METADATA, PRESETS, TRANSLATIONS, translation_file};
use crate::base::finding::Finding;
use crate::base::json;

/// A part of a set. Layouts keep it in different places.
#[derive(Clone, Copy)]
pub(super) enum Part<'a> {
    Metadata,
    Categories,
    Fields,
    Selection,
    Translation(&'a str),
    File(&'a str),
}

pub(super) struct Losses {
    layout: Layout,
    /// The file of the part in hand, and the key under which it stands there, if any.
    place: (String, Option<String>),
    pub findings: Vec<Finding>,
}

impl Losses {
    pub fn new(layout: Layout) -> Self {
        Self { layout, place: Default::default(), findings: Vec::new() }
    }

    /// Sets the part that the next losses are in.
    pub fn of(&mut self, part: Part<'_>) -> &mut Self {
        let under = |file: &str, key: &str| (file.into(), Some(key.into()));
        self.place = match (part, self.layout) {
            (Part::Metadata, _) => (METADATA.into(), None),
            (Part::File(name), _) => (name.into(), None),
            (Part::Categories, Layout::Mapeo) => under(PRESETS, "presets"),
            (Part::Fields, Layout::Mapeo) => under(PRESETS, "fields"),
            (Part::Selection, Layout::Mapeo) => under(PRESETS, "defaults"),
            (Part::Translation(tag), Layout::Mapeo) => under(TRANSLATIONS, tag),
            (Part::Categories, layout) => (layout.categories_file().into(), None),
            (Part::Fields, _) => (FIELDS.into(), None),
            (Part::Selection, layout) => (layout.selection_file().into(), None),
            (Part::Translation(tag), _) => (translation_file(tag), None),
        };
        self
    }

    pub fn add(&mut self, code: &'static str, keys: &[&str], message: impl Into<String>) {
        let (entry, first_key) = &self.place;
        let keys: Vec<_> = first_key.as_deref().into_iter().chain(keys.iter().copied()).collect();
        let finding = Finding::warning(code, message);
        self.findings.push(finding.in_entry(entry).at_path(json::path(&keys)));
    }

    pub fn changed(&mut self, keys: &[&str], message: impl Into<String>) {
        self.add("changed", keys, message);
    }

    pub fn dropped(&mut self, keys: &[&str], why: &str) {
        self.add("dropped", keys, format!("left out: {why}"));
    }
}
