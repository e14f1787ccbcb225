//! Measures what a DOCTYPE's entities would expand to, before the parser expands them.

use foldhash::{HashMap, HashMapExt};

use super::markup::{Markup, MarkupKind};
use crate::base::error::{Error, Result};
use crate::base::text::line_of;

/// Old Illustrator files use an entity for each style: about 100 bytes a shape.
const MAX_EXPANSION_BYTES: u64 = 16 << 20;
/// The parser looks an entity up by scanning all of them.
const MAX_ENTITIES: usize = 1000;
/// The parser's own limit on entities within entities.
const MAX_ENTITY_DEPTH: usize = 10;

pub(super) fn check(text: &str) -> Result<()> {
    let mut values = HashMap::new();
    let (mut declared, mut body) = (0, 0);
    for (kind, range) in Markup::new(text) {
        if !matches!(kind, MarkupKind::Declaration | MarkupKind::Other) {
            break;
        }
        let Some((name, value)) = entity(&text[range.clone()]) else { continue };
        declared += 1;
        if declared > MAX_ENTITIES {
            let cause =
                format!("the DOCTYPE declares more than the limit of {MAX_ENTITIES} entities");
            return Err(refusal(cause, text, range.start));
        }
        // Elements from entities would escape the limit on nesting, and no editor writes them.
        if value.contains('<') {
            let cause = format!("the entity `{name}` holds markup, which is not read");
            return Err(refusal(cause, text, range.start));
        }
        values.entry(name).or_insert(value);
        body = range.end;
    }
    if values.is_empty() {
        return Ok(());
    }
    let mut sizes = Sizes { values: &values, known: HashMap::new() };
    let mut total = 0u64;
    for (offset, name) in references(&text[body..]) {
        total = total.saturating_add(sizes.of(name, 0));
        if total > MAX_EXPANSION_BYTES {
            let cause = format!("entities such as `&{name};` expand past the limit of 16 MiB");
            return Err(refusal(cause, text, body + offset));
        }
    }
    Ok(())
}

fn refusal(cause: String, text: &str, offset: usize) -> Error {
    let remedy = "Save the file again from an editor, without entity references.";
    Error::limit(cause, remedy).at_line(line_of(text.as_bytes(), offset))
}

/// The name and value of an entity declared in place. External ones are never read.
fn entity(markup: &str) -> Option<(&str, &str)> {
    let declaration =
        markup.strip_prefix("<!ENTITY")?.trim_start().trim_start_matches('%').trim_start();
    let (name, definition) = declaration.split_once(char::is_whitespace)?;
    let definition = definition.trim_start();
    let quote = definition.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    Some((name, definition.split(quote).nth(1)?))
}

fn references(text: &str) -> impl Iterator<Item = (usize, &str)> {
    memchr::memchr_iter(b'&', text.as_bytes()).filter_map(|start| {
        let rest = &text[start + 1..];
        Some((start, &rest[..memchr::memchr2(b';', b'&', rest.as_bytes())?]))
    })
}

struct Sizes<'a> {
    values: &'a HashMap<&'a str, &'a str>,
    known: HashMap<&'a str, u64>,
}

impl<'a> Sizes<'a> {
    fn of(&mut self, name: &'a str, depth: usize) -> u64 {
        let Some(&value) = self.values.get(name) else { return 0 };
        if let Some(&size) = self.known.get(name) {
            return size;
        }
        if depth > MAX_ENTITY_DEPTH {
            return u64::MAX;
        }
        // Meeting the name again before its size is known means a cycle.
        self.known.insert(name, u64::MAX);
        let size = references(value).fold(value.len() as u64, |sum, (_, inner)| {
            sum.saturating_add(self.of(inner, depth + 1))
        });
        self.known.insert(name, size);
        size
    }
}
