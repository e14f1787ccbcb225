//! Takes keys out of everything that an archive holds, and reports each place.

use foldhash::HashSet;
use serde_json::Value;

use super::findings::Findings;
use super::metadata::WebPage;
use super::secrets::{Secrets, is_key_member, safe_name};
use super::style::MapStyle;

type Redaction = fn(&Secrets, &str) -> String;

pub(super) struct Redactor<'a> {
    secrets: &'a Secrets,
    findings: &'a mut Findings,
    reported: HashSet<String>,
}

impl<'a> Redactor<'a> {
    pub fn new(secrets: &'a Secrets, findings: &'a mut Findings) -> Self {
        Self { secrets, findings, reported: HashSet::default() }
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
                    self.report(format!("`{name}` holds a key, so it is left out of the style"));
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
                data.edit_links(|text| self.text(text, &place, Secrets::redact_data));
            }
        }
    }

    /// Renames the sources and layers that are named by a URL.
    pub fn names(&mut self, style: &mut MapStyle) {
        let mut rename = |what: &str, name: &str| {
            let safe = safe_name(name);
            if safe != name {
                self.report(format!("a {what} is named by a URL, so it is renamed `{safe}`"));
            }
            safe
        };
        let sources = style.sources.drain(..);
        style.sources = sources.map(|(name, source)| (rename("source", &name), source)).collect();
        for layer in &mut style.layers {
            layer.id = rename("layer", &layer.id);
        }
        let terrain = style.rest.get_mut("terrain").and_then(Value::as_object_mut);
        for members in style.layers.iter_mut().map(|layer| &mut layer.rest).chain(terrain) {
            if let Some(Value::String(name)) = members.get_mut("source") {
                *name = safe_name(name);
            }
        }
    }

    fn json(&mut self, value: &mut Value, place: &str, redaction: Redaction) {
        let parts: Vec<_> = match value {
            Value::String(text) => return self.text(text, place, redaction),
            Value::Array(items) => items.iter_mut().collect(),
            Value::Object(members) => members.values_mut().collect(),
            _ => return,
        };
        for part in parts {
            self.json(part, place, redaction);
        }
    }

    fn text(&mut self, text: &mut String, place: &str, redaction: Redaction) {
        let redacted = redaction(self.secrets, text);
        // A redaction adds and removes no spaces or quotes, so the parts between them pair up.
        let ends_part = |c: char| c.is_whitespace() || matches!(c, '"' | '\'' | '<' | '>');
        for (before, after) in text.split(ends_part).zip(redacted.split(ends_part)) {
            if before != after {
                self.report(format!("a key is taken out of {place}, which leaves {after}"));
            }
        }
        *text = redacted;
    }

    fn report(&mut self, message: String) {
        if self.reported.insert(message.clone()) {
            self.findings.note("redacted", message);
        }
    }
}
