//! The syntax of CSS: its blocks and declarations. simplecss would stop at the first declaration
//! that it cannot read.

use memchr::{memchr3, memmem};

/// `selectors { declarations }`.
pub(super) struct Block<'a> {
    pub selectors: &'a str,
    pub declarations: &'a str,
    /// Whether it is inside another rule, such as `@media`.
    pub is_nested: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Declared<'a> {
    pub value: &'a str,
    pub is_important: bool,
}

/// A rule with others inside it gives a block for each stretch of its own declarations.
pub(super) fn blocks(mut css: &str) -> Vec<Block<'_>> {
    let mut blocks = Vec::new();
    let mut open: Vec<&str> = Vec::new();
    while let Some(at) = find_outside_comments(css, b'{', b'}') {
        let mut declarations = &css[..at];
        let enclosing = open.last().copied();
        let is_nested = open.len() > 1;
        if css[at..].starts_with('{') {
            // Declarations, or a statement such as `@import …;`, may come before the selectors.
            let selectors = statements(declarations).last().unwrap_or_default();
            declarations = &declarations[..at - selectors.len()];
            open.push(trim(selectors));
        } else {
            open.pop();
        }
        if let Some(selectors) = enclosing
            && !selectors.starts_with('@')
        {
            blocks.push(Block { selectors, declarations, is_nested });
        }
        css = &css[at + 1..];
    }
    blocks
}

/// The declaration of a property that wins: the last important one, or else the last.
pub(super) fn declared<'a>(declarations: &'a str, property: &str) -> Option<Declared<'a>> {
    statements(declarations)
        .filter_map(|statement| declaration_of(statement, property))
        .max_by_key(|declared| declared.is_important)
}

fn declaration_of<'a>(statement: &'a str, property: &str) -> Option<Declared<'a>> {
    let colon = find_outside_comments(statement, b':', b':')?;
    let name = trim(&statement[..colon]);
    if !name.strip_prefix("-webkit-").unwrap_or(name).eq_ignore_ascii_case(property) {
        return None;
    }
    let value = trim(&statement[colon + 1..]);
    let declared = match value.rsplit_once('!') {
        Some((value, flag)) if trim(flag).eq_ignore_ascii_case("important") => {
            Declared { value: trim(value), is_important: true }
        }
        _ => Declared { value, is_important: false },
    };
    (!declared.value.is_empty()).then_some(declared)
}

/// The parts between semicolons.
fn statements(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let text = rest?;
        let end = find_outside_comments(text, b';', b';').unwrap_or(text.len());
        rest = text.get(end + 1..);
        Some(&text[..end])
    })
}

fn find_outside_comments(text: &str, one: u8, other: u8) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut position = 0;
    loop {
        position += memchr3(one, other, b'/', &bytes[position..])?;
        match &bytes[position..] {
            [b'/', b'*', rest @ ..] => position += "/**/".len() + memmem::find(rest, b"*/")?,
            [b'/', ..] => position += 1,
            _ => return Some(position),
        }
    }
}

/// The text without the spaces and comments at its ends.
pub(super) fn trim(mut text: &str) -> &str {
    text = text.trim();
    while let Some(comment) = text.strip_prefix("/*") {
        text = comment.split_once("*/").map_or("", |(_, rest)| rest.trim_start());
    }
    while let Some((rest, _)) = text.strip_suffix("*/").and_then(|text| text.rsplit_once("/*")) {
        text = rest.trim_end();
    }
    text
}
