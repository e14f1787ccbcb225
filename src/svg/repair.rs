//! Escapes the ids that the app writes as they were typed. A group called `Arts & Crafts`, or a
//! triangle called `5" step`, makes its export malformed XML.

use memchr::memmem;

/// The text with `&`, `<` and `"` escaped in every `id`, or `None` if no id needs that.
pub(super) fn escape_ids(source: &str) -> Option<String> {
    const OPENING: &str = " id=\"";
    let mut repaired = String::new();
    let (mut copied, mut scanned) = (0, 0);
    for found in memmem::find_iter(source.as_bytes(), OPENING) {
        let start = found + OPENING.len();
        if start < scanned {
            continue;
        }
        let Some(id) = id_at(&source[start..]) else { continue };
        scanned = start + id.len();
        for (offset, special) in id.match_indices(['&', '<', '"']) {
            let escape = match special {
                "<" => "&lt;",
                "\"" => "&quot;",
                _ if starts_with_reference(&id[offset..]) => continue,
                _ => "&amp;",
            };
            repaired += &source[copied..start + offset];
            repaired += escape;
            copied = start + offset + 1;
        }
    }
    (copied > 0).then(|| repaired + &source[copied..])
}

/// The id that the text starts with. It ends at the first quote that the rest of a tag follows.
fn id_at(text: &str) -> Option<&str> {
    const MAX_BYTES: usize = 1024;
    let text = &text[..text.floor_char_boundary(MAX_BYTES)];
    let line_end = text.find(['\n', '\r']).unwrap_or(text.len());
    let mut quotes = text[..line_end].match_indices('"').map(|(offset, _)| offset);
    quotes.find(|&quote| continues_a_tag(&text[quote + 1..])).map(|quote| &text[..quote])
}

/// Whether the text starts with the end of a tag, or with another attribute.
fn continues_a_tag(text: &str) -> bool {
    let trimmed = text.trim_ascii_start();
    let after_name = trimmed.trim_start_matches(|c: char| c.is_alphanumeric() || "-_:".contains(c));
    let is_attribute = text.len() > trimmed.len()
        && trimmed.len() > after_name.len()
        && (after_name.starts_with("=\"") || after_name.starts_with("='"));
    is_attribute || trimmed.starts_with('>') || trimmed.starts_with("/>")
}

fn starts_with_reference(text: &str) -> bool {
    let Some((name, _)) = text[1..].split_once(';') else { return false };
    match name.strip_prefix('#') {
        Some(number) => match number.strip_prefix('x') {
            Some(hex) => u32::from_str_radix(hex, 16).is_ok(),
            None => number.parse::<u32>().is_ok(),
        },
        None => matches!(name, "amp" | "lt" | "gt" | "quot" | "apos"),
    }
}
