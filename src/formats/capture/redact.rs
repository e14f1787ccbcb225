//! Takes keys out of everything that an archive holds, and reports each place.

use foldhash::{HashMap, HashSet};
use indexmap::{IndexMap, IndexSet};
use serde_json::Value;

use super::findings::Findings;
use super::matching::unused_name;
use super::metadata::WebPage;
use super::secrets::{Secrets, ends_link, is_key_member, safe_name};
use super::style::MapStyle;
use super::tileset::TileSet;

type Redaction = fn(&Secrets, &str) -> String;

pub(super) struct Redactor<'a> {
    secrets: &'a Secrets,
    /// By place, what is left of each word or link that had a key.
    remains: IndexMap<String, IndexSet<String>>,
    notes: IndexSet<String>,
}

impl<'a> Redactor<'a> {
    pub fn new(secrets: &'a Secrets) -> Self {
        Self { secrets, remains: IndexMap::new(), notes: IndexSet::new() }
    }

    pub fn report(self, findings: &mut Findings) {
        for note in self.notes {
            findings.note("redacted", note);
        }
        for (place, remains) in self.remains {
            let mut message = format!("a key is taken out of {place}, which leaves {}", remains[0]);
            if remains.len() > 1 {
                message += &format!(" and {} more like it", remains.len() - 1);
            }
            findings.note("redacted", message);
        }
    }

    pub fn page(&mut self, page: &mut WebPage) {
        self.text(&mut page.url, "the page's URL", Secrets::redact_description);
        self.text(&mut page.title, "the page's title", Secrets::redact_description);
    }

    pub fn style(&mut self, style: &mut MapStyle) {
        // Style editors keep their keys here.
        if let Some(Value::Object(metadata)) = style.rest.get_mut("metadata") {
            metadata.retain(|name, value| {
                let is_key = value.as_str().is_some_and(|value| is_key_member(name, value));
                if is_key {
                    self.notes
                        .insert(format!("`{name}` holds a key, so it is left out of the style"));
                }
                !is_key
            });
        }
        // The terrain names a source, and must go on doing so.
        for (name, value) in style.rest.iter_mut().filter(|(name, _)| *name != "terrain") {
            self.json(value, &format!("the style's `{name}`"), Secrets::redact_description);
        }
        for layer in &mut style.layers {
            let place = format!("the layer `{}`", layer.id);
            for value in layer.rest.values_mut() {
                self.json(value, &place, Secrets::redact_data);
            }
        }
        for (name, source) in &mut style.sources {
            let place = format!("the source `{name}`");
            if let Some(attribution) = &mut source.attribution {
                self.text(attribution, &place, Secrets::redact_description);
            }
            for value in source.rest.values_mut() {
                self.json(value, &place, Secrets::redact_description);
            }
            if let Some(data) = &mut source.data {
                data.edit_strings(|text| self.text(text, &place, Secrets::redact_data));
            }
        }
    }

    /// Renames the sources and layers that are named by a URL.
    pub fn urls_in_names(&mut self, style: &mut MapStyle) {
        self.rename(style, "is named by a URL", safe_name);
    }

    /// Renames those whose name has a key.
    pub fn keys_in_names(&mut self, style: &mut MapStyle, sets: &mut [TileSet]) {
        let secrets = self.secrets;
        let renamed = self.rename(style, "has a key in its name", |name| secrets.redact_data(name));
        for set in sets {
            if let Some(name) = renamed.get(&set.name) {
                set.name.clone_from(name);
            }
        }
    }

    /// Gives the new name of each source by its old one.
    fn rename(
        &mut self,
        style: &mut MapStyle,
        reason: &str,
        make_safe: impl Fn(&str) -> String,
    ) -> HashMap<String, String> {
        let sources = self.new_names(style.sources.keys(), &format!("source {reason}"), &make_safe);
        let ids = style.layers.iter().map(|layer| &layer.id);
        let layers = self.new_names(ids, &format!("layer {reason}"), &make_safe);
        for (name, source) in std::mem::take(&mut style.sources) {
            style.sources.insert(sources.get(&name).cloned().unwrap_or(name), source);
        }
        for layer in &mut style.layers {
            if let Some(id) = layers.get(&layer.id) {
                layer.id.clone_from(id);
            }
        }
        let terrain = style.rest.get_mut("terrain").and_then(Value::as_object_mut);
        for members in style.layers.iter_mut().map(|layer| &mut layer.rest).chain(terrain) {
            if let Some(Value::String(name)) = members.get_mut("source") {
                *name = sources.get(name).cloned().unwrap_or_else(|| make_safe(name));
            }
        }
        sources
    }

    /// Names that differ only in their keys stay apart.
    fn new_names<'n>(
        &mut self,
        names: impl Iterator<Item = &'n String>,
        what: &str,
        make_safe: impl Fn(&str) -> String,
    ) -> HashMap<String, String> {
        let (mut renamed, mut taken) = (HashMap::default(), IndexSet::new());
        for name in names {
            let safe = make_safe(name);
            if safe != *name {
                let safe = unused_name(&safe, |name| taken.contains(name));
                self.notes.insert(format!("a {what}, so it is renamed `{safe}`"));
                taken.insert(safe.clone());
                renamed.insert(name.clone(), safe);
            }
        }
        renamed
    }

    fn json(&mut self, value: &mut Value, place: &str, redaction: Redaction) {
        let parts: Vec<_> = match value {
            Value::String(text) => return self.text(text, place, redaction),
            Value::Array(items) => items.iter_mut().collect(),
            Value::Object(members) => {
                for (mut name, member) in std::mem::take(members) {
                    self.text(&mut name, place, Secrets::redact_known);
                    members.insert(name, member);
                }
                members.values_mut().collect()
            }
            _ => return,
        };
        for part in parts {
            self.json(part, place, redaction);
        }
    }

    fn text(&mut self, text: &mut String, place: &str, redaction: Redaction) {
        let redacted = redaction(self.secrets, text);
        if redacted == *text {
            return;
        }
        let before: HashSet<_> = text.split(ends_link).collect();
        for part in redacted.split(ends_link).filter(|part| !before.contains(part)) {
            self.remains.entry(place.into()).or_default().insert(part.into());
        }
        *text = redacted;
    }
}
