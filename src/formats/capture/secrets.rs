//! Finds API keys in text, and masks them. A *word* is a run of letters, digits, `-` and `_`.

use foldhash::HashSet;

use super::address::{Address, is_key};
use super::body::digest;
use crate::base::json;

const MASK: &str = "REDACTED";

/// The words that the recorded requests show to be keys.
#[derive(Default)]
pub(super) struct Secrets(HashSet<String>);

impl Secrets {
    /// Notes what a URL calls a key: `?key=WORD`, `/key/WORD`.
    pub fn learn(&mut self, url: &str) {
        // A shorter word is more likely to mean something else wherever it recurs.
        const MIN_LENGTH: usize = 6;
        for (_, key) in pieces(url) {
            let long = words(key.unwrap_or_default()).filter(|word| word.len() >= MIN_LENGTH);
            self.0.extend(long.map(str::to_owned));
        }
    }

    /// A map's server may take its key under any name, or as a part of the path.
    pub fn learn_from_map_request(&mut self, url: &str) {
        self.0.extend(words(url).filter(|word| looks_random(word)).map(str::to_owned));
    }

    /// For users' own data, where a link must keep working. A URL loses its user and password,
    /// what it calls a key, and the known keys.
    pub fn redact_data(&self, text: &str) -> String {
        edit_urls(text, |url| mask_url(url, |word| self.0.contains(word)))
    }

    /// For text that only describes the map, where any word of a URL that looks random goes too.
    pub fn redact_description(&self, text: &str) -> String {
        let is_secret = |word: &str| self.0.contains(word) || looks_random(word);
        let text = edit_urls(text, |url| mask_url(url, is_secret));
        mask_words(&text, |word| self.0.contains(word) && looks_random(word))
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

/// Whether a member of a style's `metadata`, such as `editor:access_token`, holds a key.
pub(super) fn is_key_member(name: &str, value: &str) -> bool {
    let name = name.rsplit(':').next().unwrap_or(name);
    is_key(name, value) || (name.to_ascii_lowercase().ends_with("key") && looks_random(value))
}

/// Cuts a URL after each separator. A piece comes with its value, if the URL calls that a key.
fn pieces(url: &str) -> impl Iterator<Item = (&str, Option<&str>)> {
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

/// Masks what the URL calls a key, and the words that `is_secret`. `url` starts after the scheme.
fn mask_url(url: &str, is_secret: impl Fn(&str) -> bool) -> String {
    let (authority, rest) = url.split_at(url.find(['/', '?', '#']).unwrap_or(url.len()));
    let mut masked = authority.rsplit('@').next().unwrap_or(authority).to_owned();
    for (piece, key) in pieces(rest) {
        // A placeholder such as `{token}` is no key.
        let key = key.filter(|key| !key.is_empty() && !key.starts_with('{'));
        match key.and_then(|key| piece.rsplit_once(key)) {
            Some((before, after)) => masked.extend([before, MASK, after]),
            None => masked.push_str(&mask_words(piece, &is_secret)),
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
fn looks_random(word: &str) -> bool {
    const MIN_LENGTH: usize = 16;
    let mixes_digits = |run: &str| {
        run.len() >= MIN_LENGTH
            && run.contains(char::is_numeric)
            && run.contains(char::is_alphabetic)
    };
    // Random text often switches between digits and letters, and from lower case to upper.
    let switches = word.as_bytes().array_windows().map(|[a, b]| {
        if a.is_ascii_alphanumeric()
            && b.is_ascii_alphanumeric()
            && a.is_ascii_digit() != b.is_ascii_digit()
        {
            2
        } else {
            usize::from(a.is_ascii_lowercase() && b.is_ascii_uppercase())
        }
    });
    word.len() >= MIN_LENGTH
        && (switches.sum::<usize>() * 4 >= word.len() || word.split(['-', '_']).any(mixes_digits))
}

fn ends_word(c: char) -> bool {
    !c.is_ascii_alphanumeric() && c != '-' && c != '_'
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(ends_word)
}

/// Has `edit` rewrite what follows the scheme of each URL in the text.
fn edit_urls(mut text: &str, edit: impl Fn(&str) -> String) -> String {
    let mut kept = String::with_capacity(text.len());
    while let Some(at) = text.find("://") {
        let (before, rest) = text.split_at(at + "://".len());
        let ends_url = |c: char| c.is_whitespace() || matches!(c, '"' | '\'' | '<' | '>');
        let (url, after) = rest.split_at(rest.find(ends_url).unwrap_or(rest.len()));
        kept.extend([before, &edit(url)]);
        text = after;
    }
    kept + text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_url_loses_its_keys_and_nothing_else() {
        let mut secrets = Secrets::default();
        secrets.learn("https://t.org/turkey/ankara/token/opensesame?author=seneca&api_key=letmein");
        for (text, expected) in [
            (
                "<a href='https://me:pw@t.org/a?k=1#t'>B</a>",
                "<a href='https://t.org/a?k=1#t'>B</a>",
            ),
            ("https://t.org/é?id=2&amp;apiKey=3&b", "https://t.org/é?id=2&amp;apiKey=REDACTED&b"),
            ("https://t.org/#access_token=a/b.c", "https://t.org/#access_token=REDACTED"),
            ("https://t.org/key/hunter2/key/map.html", "https://t.org/key/REDACTED/key/map.html"),
            ("https://t.org/ankara/opensesame/seneca", "https://t.org/ankara/REDACTED/seneca"),
            ("letmein https://t.org/letmein.png?a", "letmein https://t.org/REDACTED.png?a"),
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
