//! Reading and writing JSON, with errors that name the place.

mod cursor;
#[cfg(any(feature = "apt", feature = "cdx"))]
pub(crate) mod repeats;

use serde::{Deserialize, Serialize};
use serde_json::error::Category;

pub(crate) use cursor::path;
#[cfg(feature = "archive")]
pub(crate) use cursor::{Cursor, Document, Members};

use super::error::{Error, Result};
use super::words::is_unprintable;

/// The members of an object that this program does not know, carried through unchanged.
pub(crate) type Unknown = serde_json::Map<String, serde_json::Value>;

/// Parses text into a type. The error has the line, and the JSON path of a wrong value.
pub(crate) fn parse<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T> {
    serde_json::from_str(text).map_err(|error| {
        // Tracking the path is slow, so it is done only once there is a fault to place.
        let tracked =
            serde_path_to_error::deserialize::<_, T>(&mut serde_json::Deserializer::from_str(text));
        describe(&error, tracked.err().map(|error| error.path().to_string()))
    })
}

/// A parser's error in this program's words.
pub(crate) fn describe(error: &serde_json::Error, path: Option<String>) -> Error {
    let full = error.to_string();
    let what = full.rsplit_once(" at line ").map_or(full.as_str(), |(what, _)| what);
    let described = match (error.classify(), path.filter(|path| path != ".")) {
        (Category::Eof, _) => Error::invalid(
            "the JSON ends too early",
            "The file was cut short. Copy or export it again.",
        ),
        (Category::Data, Some(path)) => Error::invalid(
            format!("{path}: {what}"),
            "Correct that value, or export the file again.",
        ),
        (Category::Data, None) => {
            Error::invalid(what, "Correct that value, or export the file again.")
        }
        _ => Error::invalid(
            format!("not valid JSON: {what}"),
            "Correct it there, or export the file again.",
        ),
    };
    if error.line() == 0 { described } else { described.at(error.line(), error.column()) }
}

/// Indented JSON with a final line break, safe to print on a terminal.
pub(crate) fn pretty<T: Serialize + ?Sized>(value: &T) -> String {
    // Serialising fails only for a map whose keys are not strings, and no type here has one.
    let json = serde_json::to_string_pretty(value).unwrap_or_default() + "\n";
    // serde_json escapes the controls below a space. The other unprintable characters start with
    // one of these bytes, which are far quicker to look for.
    let bytes = json.as_bytes();
    if memchr::memchr(0x7F, bytes).or_else(|| memchr::memchr3(0xC2, 0xE2, 0xEF, bytes)).is_none() {
        return json;
    }
    escape_where(json, |c| c != '\n' && is_unprintable(c))
}

/// Rewrites the chosen characters of JSON text as `\uXXXX`. They must occur only in strings.
pub(crate) fn escape_where(json: String, chosen: impl Fn(char) -> bool) -> String {
    if !json.contains(&chosen) {
        return json;
    }
    let mut escaped = String::with_capacity(json.len());
    for c in json.chars() {
        if chosen(c) {
            escaped.extend(c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")));
        } else {
            escaped.push(c);
        }
    }
    escaped
}

/// JSON on one line.
pub(crate) fn compact<T: Serialize + ?Sized>(value: &T) -> String {
    serde_json::to_string(value).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pretty_escapes_every_unprintable_character() {
        for c in ('\0'..=char::MAX).filter(|c| is_unprintable(*c)) {
            assert!(!pretty(&c).trim_end().contains(c), "{c:?}");
        }
    }
}
