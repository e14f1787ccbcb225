//! Finds API keys in text, and masks them. A *word* is a run of letters, digits, `-` and `_`.

use std::collections::BTreeSet;

use super::address::{Address, is_key};
use super::body::digest;
use super::spellings::Spellings;
use crate::base::json;
use crate::base::words::shortened;

const MASK: &str = "REDACTED";

/// The keys of a recording, ready to be taken out of text.
pub(super) struct Secrets {
    /// What no link may have as a word.
    words: BTreeSet<String>,
    /// What nothing may have.
    pub keys: Spellings,
}

impl Secrets {
    pub fn new(known: BTreeSet<String>, mut suspected: BTreeSet<String>) -> Self {
        let keys = Spellings::of(known.iter().map(String::as_str));
        suspected.extend(known);
        Self { words: suspected, keys }
    }

    /// A map's server may take its key under any name, or as a part of the path.
    pub fn learn_from_map_request(&mut self, url: &str) {
        self.words.extend(words(url).filter(|word| looks_random(word)).map(str::to_owned));
    }

    /// For users' own data, where a link must keep working. A link loses its user and password,
    /// what it calls a key, and the suspected words. All text loses the known keys.
    pub fn redact_data(&self, text: &str) -> String {
        self.redact_known(&mask_links(text, &|word| self.words.contains(word)))
    }

    /// For text that only describes the map, where any word of a link that looks random goes too.
    pub fn redact_description(&self, text: &str) -> String {
        let text = mask_links(text, &|word| self.words.contains(word) || looks_random(word));
        self.redact_known(&mask_words(&text, |word| {
            self.words.contains(word) && looks_random(word)
        }))
    }

    pub fn redact_known(&self, text: &str) -> String {
        let mut bytes = text.as_bytes().to_vec();
        self.keys.mask(&mut bytes);
        String::from_utf8_lossy(&bytes).into_owned()
    }

    /// A URL for a message.
    pub fn quote(&self, url: &str) -> String {
        const MAX_CHARACTERS: usize = 160;
        shortened(&self.redact_description(url), MAX_CHARACTERS).into_owned()
    }
}

/// Some pages name a source or a layer by its URL. The host and a short digest of the rest
/// take its place, and keep such names apart.
pub(super) fn safe_name(name: &str) -> String {
    if !name.contains("://") {
        return name.to_owned();
    }
    let Address { host, path, query } = Address::new(name);
    let prefix = name.split("://").next().unwrap_or_default();
    format!("{host}-{:08x}", digest(json::compact(&(prefix, path, query)).as_bytes()) as u32)
}

/// Whether a header, or a member of a style's `metadata` such as `editor:token`, holds a key.
pub(super) fn is_key_member(name: &str, value: &str) -> bool {
    let name = name.rsplit(':').next().unwrap_or(name).to_ascii_lowercase();
    let may_be_key = name.ends_with("key") || name.ends_with("auth");
    is_key(&name, value) || (may_be_key && looks_random(value))
}

/// Cuts a URL after each separator. A piece comes with its value, if the URL calls that a key.
pub(super) fn pieces(url: &str) -> impl Iterator<Item = (&str, Option<&str>)> {
    const SEPARATORS: [char; 4] = ['?', '&', '#', ';'];
    const PATH_MARKERS: [&str; 5] = ["key", "apikey", "api_key", "token", "access_token"];
    let (path, query) = url.split_at(url.find(SEPARATORS).unwrap_or(url.len()));
    let segments = path.split_inclusive('/').scan("", |previous, piece| {
        let segment = piece.trim_end_matches('/');
        let name = std::mem::replace(previous, segment);
        // `/key/legend.png` names a file.
        let value = segment.rsplit_once('.').map_or(segment, |(stem, _)| stem);
        let is_marked = PATH_MARKERS.iter().any(|marker| marker.eq_ignore_ascii_case(name));
        Some((piece, (is_marked && is_key(name, value)).then_some(segment)))
    });
    let parameters = query.split_inclusive(SEPARATORS).map(|piece| {
        let pair = piece.trim_end_matches(SEPARATORS).split_once('=');
        (piece, pair.filter(|(name, value)| is_key(name, value)).map(|(_, value)| value))
    });
    segments.chain(parameters)
}

/// Masks the keys in each link of the text, whether it is a whole URL or a relative one.
fn mask_links(text: &str, is_secret: &dyn Fn(&str) -> bool) -> String {
    let mut masked = String::with_capacity(text.len());
    for part in text.split_inclusive(ends_link) {
        let link = part.trim_end_matches(ends_link);
        let (start, url) = match link.find("://") {
            Some(at) => link.split_at(at + "://".len()),
            None if link.starts_with("//") => link.split_at("//".len()),
            None => (link, ""),
        };
        let has_query = start.split_once('?').is_some_and(|(_, query)| query.contains('='));
        if has_query || start.trim_start_matches('.').starts_with('/') {
            masked += &mask_path(start, is_secret);
        } else if start.contains('/') {
            // `img/WORD/a.png` is a link, and `and/or` is none.
            masked += &mask_words(start, |word| is_secret(word) && looks_random(word));
        } else {
            masked += start;
        }
        let (authority, path) = url.split_at(url.find(['/', '?', '#']).unwrap_or(url.len()));
        let host = authority.rsplit('@').next().unwrap_or(authority);
        masked.extend([host, &mask_path(path, is_secret), &part[link.len()..]]);
    }
    masked
}

pub(super) fn ends_link(c: char) -> bool {
    c.is_whitespace() || matches!(c, '"' | '\'' | '<' | '>')
}

/// Masks what a path and its query call a key, and the words that `is_secret`.
fn mask_path(path: &str, is_secret: &dyn Fn(&str) -> bool) -> String {
    let mut masked = String::new();
    for (piece, key) in pieces(path) {
        // A placeholder such as `{token}` is no key.
        let key = key.filter(|key| !key.is_empty() && !key.starts_with('{'));
        match key.and_then(|key| piece.rsplit_once(key)) {
            Some((before, after)) => masked.extend([before, MASK, after]),
            None => masked.push_str(&mask_words(piece, is_secret)),
        }
    }
    masked
}

fn mask_words(text: &str, is_secret: impl Fn(&str) -> bool) -> String {
    let mut masked = String::with_capacity(text.len());
    for piece in text.split_inclusive(ends_word) {
        let word = piece.trim_end_matches(ends_word);
        masked.extend([if is_secret(word) { MASK } else { word }, &piece[word.len()..]]);
    }
    masked
}

/// Whether a machine made the word up. A person wrote `2026-city-map` and `NewYorkParking`.
pub(super) fn looks_random(word: &str) -> bool {
    const MIN_LENGTH: usize = 16;
    if word.len() < MIN_LENGTH {
        return false;
    }
    let mixes_digits = word.split(['-', '_']).any(|run| {
        run.len() >= MIN_LENGTH
            && run.contains(char::is_numeric)
            && run.contains(char::is_alphabetic)
    });
    mixes_digits || word.as_bytes().array_windows().map(switches).sum::<usize>() * 4 >= word.len()
}

/// Random text often switches between digits and letters, which counts twice, and from lower case
/// to upper.
fn switches([a, b]: &[u8; 2]) -> usize {
    let are_alphanumeric = a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric();
    if are_alphanumeric && a.is_ascii_digit() != b.is_ascii_digit() {
        2
    } else {
        usize::from(a.is_ascii_lowercase() && b.is_ascii_uppercase())
    }
}

fn ends_word(c: char) -> bool {
    !c.is_ascii_alphanumeric() && c != '-' && c != '_'
}

pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(ends_word)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::capture::credentials::Credentials;

    #[test]
    fn a_url_loses_its_keys_and_nothing_else() {
        let mut found = Credentials::default();
        found.learn_url(
            "https://t.org/turkey/ankara/token/opensesame?author=seneca&api_key=letmein",
        );
        let secrets = Secrets::new(found.known, found.suspected);
        for (text, expected) in [
            (
                "<a href='https://me:pw@t.org/a?k=1#t'>B</a>",
                "<a href='https://t.org/a?k=1#t'>B</a>",
            ),
            ("https://t.org/é?id=2&amp;apiKey=3&b", "https://t.org/é?id=2&amp;apiKey=REDACTED&b"),
            ("https://t.org/#access_token=a/b.c", "https://t.org/#access_token=REDACTED"),
            ("https://t.org/key/hunter2/key/map.html", "https://t.org/key/REDACTED/key/map.html"),
            ("https://t.org/ankara/opensesame/seneca", "https://t.org/ankara/REDACTED/seneca"),
            ("letmein https://t.org/letmein.png?a", "******* https://t.org/REDACTED.png?a"),
            (
                "a.jpg?token=1 ../opensesame //me:pw@t.org",
                "a.jpg?token=REDACTED ../REDACTED //t.org",
            ),
            ("opensesame? key/A1 token=2", "opensesame? key/A1 token=2"),
        ] {
            assert_eq!(secrets.redact_data(text), expected);
            assert_eq!(secrets.redact_description(text), expected);
        }
    }

    #[test]
    fn made_up_words_are_told_from_written_ones() {
        for key in [
            "q7Zt0LmXw3RbN8vKc2Ya",
            "5f0c9e1ab37d42c6",
            "0b1d7c52-93ae-4f60-a1c8-77e2d94b3f05",
            "wQxTzLpRvKmNbYhJcDsF",
        ] {
            assert!(looks_random(key), "{key}");
        }
        for word in [
            "2026-city-parking-map",
            "NewYorkCityParkingMap",
            "World_Imagery_v2",
            "20260301090000123",
            "v3",
        ] {
            assert!(!looks_random(word), "{word}");
        }
    }
}
