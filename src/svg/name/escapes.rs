//! How editors fit a name into an id.

use std::borrow::Cow;

/// Illustrator makes an id unique with `_1_`, or with fifty digits between underscores.
pub(super) fn without_uniqueness_suffix(id: &str) -> &str {
    let Some((stem, digits)) = id.strip_suffix('_').and_then(|id| id.rsplit_once('_')) else {
        return id;
    };
    let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    // In `A_x2B_1_` the middle underscore closes an escape, which leaves only `1_`.
    let last_escape = stem.rfind("_x").and_then(|at| escape_at(&id[at..]));
    let closes_an_escape = last_escape.is_some_and(|(_, rest)| id.len() - rest.len() > stem.len());
    if stem.is_empty() || !is_number || closes_an_escape { id } else { stem }
}

/// Figma writes each byte of UTF-8 as a character of its own.
pub(super) fn from_bytes_as_characters(id: &str) -> Cow<'_, str> {
    let bytes: Option<Vec<u8>> = id.chars().map(|c| u8::try_from(c).ok()).collect();
    bytes.and_then(|bytes| String::from_utf8(bytes).ok()).map_or(id.into(), Cow::Owned)
}

/// Illustrator's Export As escapes a label twice, so the parser leaves `&lt;Path&gt;`.
pub(super) fn without_entities(label: &str) -> Cow<'_, str> {
    const ENTITIES: [(&str, &str); 6] = [
        ("&lt;", "<"),
        ("&gt;", ">"),
        ("&quot;", "\""),
        ("&apos;", "'"),
        ("&#39;", "'"),
        ("&amp;", "&"),
    ];
    let mut text = Cow::Borrowed(label);
    for (entity, character) in ENTITIES {
        if text.contains(entity) {
            text = text.replace(entity, character).into();
        }
    }
    text
}

/// Decodes `_xHH_`. An emoji arrives as two UTF-16 halves, so the text is gathered as UTF-16.
pub(super) fn unescape(id: &str, bare_underscore: char) -> String {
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
    let length = escape.bytes().take(7).take_while(u8::is_ascii_hexdigit).count();
    let (digits, rest) = escape.split_at(length);
    // Only CorelDRAW's four digits come in lower case.
    if digits.bytes().any(|digit| digit.is_ascii_lowercase()) && length != 4 {
        return None;
    }
    Some((u32::from_str_radix(digits, 16).ok()?, rest.strip_prefix('_')?))
}

/// Whether the id has one of Illustrator's escapes. CorelDRAW pads its own: `_x0020_`.
pub(super) fn has_illustrator_escape(id: &str) -> bool {
    let mut escapes = id.match_indices("_x").map(|(at, _)| &id[at..]);
    escapes.any(|escape| !escape.starts_with("_x00") && escape_at(escape).is_some())
}
