//! Small pieces of English, and users' text made safe to show.

use std::borrow::Cow;

/// Whether a terminal would act on the character, or reorder text for it, instead of showing it.
pub(crate) fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}')
}

/// The text with every unprintable character escaped, as `\n` or `\u{1b}`.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return text.into();
    }
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unprintable(c) {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown.into()
}

/// The start of a text that may be too long to quote whole.
pub(crate) fn excerpt(text: &str) -> Cow<'_, str> {
    shortened(text, 60)
}

pub(crate) fn shortened(text: &str, max_characters: usize) -> Cow<'_, str> {
    match text.char_indices().nth(max_characters) {
        Some((end, _)) => format!("{}…", &text[..end]).into(),
        None => text.into(),
    }
}

/// `1 zone`, `2 zones`, `3 entries`.
pub(crate) fn count(n: usize, noun: &str) -> String {
    match noun.strip_suffix('y').filter(|stem| !stem.ends_with(['a', 'e', 'o', 'u'])) {
        _ if n == 1 => format!("1 {noun}"),
        Some(stem) => format!("{n} {stem}ies"),
        None => format!("{n} {noun}s"),
    }
}

/// The word that agrees with `n`: `agree(2, "stays", "stay")`.
pub(crate) fn agree<'a>(n: usize, one: &'a str, many: &'a str) -> &'a str {
    if n == 1 { one } else { many }
}

/// `a`, `a and b`, `a, b and c`.
pub(crate) fn list<S: AsRef<str>>(items: &[S]) -> String {
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// Like [`list`], but a long list ends in `and 7 more`.
pub(crate) fn short_list<S: AsRef<str>>(items: &[S]) -> String {
    const MAX_NAMED: usize = 5;
    if items.len() <= MAX_NAMED + 1 {
        return list(items);
    }
    let named: Vec<&str> = items[..MAX_NAMED].iter().map(AsRef::as_ref).collect();
    format!("{} and {} more", named.join(", "), items.len() - MAX_NAMED)
}

/// `2026-01-19 14:30 UTC`.
pub(crate) fn date(time: jiff::Timestamp) -> String {
    time.strftime("%F %R UTC").to_string()
}

/// A size in decimal units, as Finder shows it: `47.7 kB`.
pub(crate) fn bytes(size: u64) -> String {
    let units = [(1e12, "TB"), (1e9, "GB"), (1e6, "MB"), (1e3, "kB")];
    match units.iter().find(|(unit, _)| size as f64 >= *unit) {
        Some((unit, name)) => format!("{:.1} {name}", size as f64 / unit),
        None => count(size as usize, "byte"),
    }
}

/// Bytes in lower-case hex.
pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_and_direction_overrides_are_escaped() {
        assert_eq!(printable("Café\u{1b}[2J\n\u{202e}"), r"Café\u{1b}[2J\n\u{202e}");
    }

    #[test]
    fn counts_and_lists_read_as_english() {
        assert_eq!(
            [count(1, "entry"), count(2, "entry"), count(0, "key")],
            ["1 entry", "2 entries", "0 keys"]
        );
        assert_eq!(list(&["a", "b", "c"]), "a, b and c");
        assert_eq!(short_list(&["a"; 9]), "a, a, a, a, a and 4 more");
        assert_eq!([bytes(1), bytes(47_678)], ["1 byte", "47.7 kB"]);
    }
}
