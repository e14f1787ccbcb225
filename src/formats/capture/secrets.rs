//! Keeps API keys out of the text that an archive holds.

use foldhash::HashSet;

use super::address::{Address, is_secret};
use super::body::digest;
use crate::base::json;

const MASK: &str = "REDACTED";

/// The words that the recorded requests show to be keys. A word is a run of letters, digits, `-` and `_`.
#[derive(Default)]
pub(super) struct Secrets(HashSet<String>);

impl Secrets {
    /// Notes what any URL calls a key: `?key=WORD`, `/key/WORD`.
    pub fn learn(&mut self, url: &str) {
        // A shorter word is more likely to mean something else wherever it recurs.
        const SHORTEST: usize = 6;
        let mut parts = url.split(['?', '&', '#', ';', '/']).peekable();
        while let Some(part) = parts.next() {
            let (name, value) = part.split_once('=').unwrap_or((part, parts.peek().unwrap_or(&"")));
            if names_a_key(name) && (part.contains('=') || is_marker(name)) {
                self.0
                    .extend(words(value).filter(|word| word.len() >= SHORTEST).map(str::to_owned));
            }
        }
    }

    /// A map's server may also take its key as an unnamed part of the path.
    pub fn learn_from_map_request(&mut self, url: &str) {
        self.learn(url);
        let path = url.split(['?', '#']).next().unwrap_or(url);
        self.0.extend(words(path).filter(|word| is_opaque(word)).map(str::to_owned));
    }

    /// For text that only describes the map. A key can go by any name, so a URL loses its user, its
    /// query, its fragment and whatever in its path looks like a key.
    pub fn redact(&self, text: &str) -> String {
        let text = edit_urls(text, |url| {
            mask_path(bare(url), |word| self.0.contains(word) || is_opaque(word))
        });
        mask(&text, |_, word| self.0.contains(word) && is_opaque(word))
    }

    /// For users' own data, where a link must keep working: a URL loses only what is known to be
    /// a key, or is named like one.
    pub fn redact_known(&self, text: &str) -> String {
        edit_urls(text, |url| {
            let mut names =
                url.split(['?', '&', '#']).skip(1).filter_map(|pair| pair.split('=').next());
            let is_cut = url.split('/').next().is_some_and(|host| host.contains('@'))
                || names.any(|name| is_secret(&name.to_ascii_lowercase()));
            mask_path(if is_cut { bare(url) } else { url }, |word| self.0.contains(word))
        })
    }
}

/// Some pages name a source or a layer by its URL. Its host and a short digest keep such names apart.
pub(super) fn safe_name(name: &str) -> String {
    if !name.contains("://") {
        return name.to_owned();
    }
    let Address { host, path, query } = Address::new(name);
    let prefix = name.split("://").next().unwrap_or_default();
    format!("{host}-{:08x}", digest(json::compact(&(prefix, path, query)).as_bytes()) as u32)
}

/// Stricter than [`is_secret`], which takes `author` and `design` too.
pub(super) fn names_a_key(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    ["key", "token", "secret", "password", "sessionid"].iter().any(|end| name.ends_with(end))
        && !name.contains("quad")
}

/// A word of a path that announces a key. `turkey` does not.
fn is_marker(word: &str) -> bool {
    let word = word.to_ascii_lowercase().replace(['-', '_'], "");
    ["key", "apikey", "token", "accesstoken", "jsessionid"].contains(&word.as_str())
}

/// Whether a machine made the word up, and not a person as with `2026-city-map` or `NewYorkParking`.
fn is_opaque(word: &str) -> bool {
    const SHORTEST: usize = 16;
    let is_jumble = |run: &str| {
        run.len() >= SHORTEST && run.contains(char::is_numeric) && run.contains(char::is_alphabetic)
    };
    let oddness = word.as_bytes().array_windows().map(|[a, b]| {
        if a.is_ascii_alphanumeric()
            && b.is_ascii_alphanumeric()
            && a.is_ascii_digit() != b.is_ascii_digit()
        {
            2
        } else {
            usize::from(a.is_ascii_lowercase() && b.is_ascii_uppercase())
        }
    });
    word.len() >= SHORTEST
        && (oddness.sum::<usize>() * 4 >= word.len() || word.split(['-', '_']).any(is_jumble))
}

fn ends_word(c: char) -> bool {
    !c.is_ascii_alphanumeric() && c != '-' && c != '_'
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(ends_word)
}

/// Replaces the words that are `chosen`, given the word before each and the word itself.
fn mask(text: &str, chosen: impl Fn(&str, &str) -> bool) -> String {
    let (mut kept, mut previous) = (String::with_capacity(text.len()), "");
    for piece in text.split_inclusive(ends_word) {
        let word = piece.trim_end_matches(ends_word);
        kept.extend([
            if !word.is_empty() && chosen(previous, word) { MASK } else { word },
            &piece[word.len()..],
        ]);
        previous = if piece.ends_with(['/', '=']) { word } else { "" };
    }
    kept
}

fn mask_path(url: &str, is_key: impl Fn(&str) -> bool) -> String {
    let (host, path) = url.split_at(url.find(['/', '?', '#']).unwrap_or(url.len()));
    host.to_owned() + &mask(path, |previous, word| is_marker(previous) || is_key(word))
}

/// Without its user, query and fragment.
fn bare(url: &str) -> &str {
    let url = url.split(['?', '#']).next().unwrap_or(url);
    let user =
        url.split('/').next().and_then(|authority| authority.rfind('@')).map_or(0, |at| at + 1);
    &url[user..]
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
    fn urls_lose_their_secrets_and_the_text_around_them_stays() {
        let secrets = Secrets::default();
        let text =
            "<a href='https://me:pw@example.org/a?k=1#t'>Who?</a> https://example.org/é?id=2";
        assert_eq!(
            secrets.redact(text),
            "<a href='https://example.org/a'>Who?</a> https://example.org/é"
        );
        assert_eq!(
            secrets.redact_known(text),
            "<a href='https://example.org/a'>Who?</a> https://example.org/é?id=2"
        );
        assert_eq!(
            secrets.redact_known("https://example.org/b?id=2&apiKey=3"),
            "https://example.org/b"
        );
    }

    #[test]
    fn made_up_words_are_told_from_written_ones() {
        for key in [
            "q7Zt0LmXw3RbN8vKc2Ya",
            "5f0c9e1ab37d42c6",
            "0b1d7c52-93ae-4f60-a1c8-77e2d94b3f05",
            "wQxTzLpRvKmNbYhJcDsF",
        ] {
            assert!(is_opaque(key), "{key}");
        }
        for word in [
            "2026-city-parking-map",
            "NewYorkCityParkingMap",
            "World_Imagery_v2",
            "20260301090000123",
            "v3",
        ] {
            assert!(!is_opaque(word), "{word}");
        }
    }

    #[test]
    fn only_what_is_named_a_key_is_learnt() {
        let mut secrets = Secrets::default();
        secrets.learn("https://example.org/turkey/ankara/token/opensesame?author=herodotus&api_key=letmein&key=a");
        let link = "https://example.org/ankara/opensesame/herodotus/letmein.png?a";
        assert_eq!(
            secrets.redact_known(link),
            "https://example.org/ankara/REDACTED/herodotus/REDACTED.png?a"
        );
    }
}
