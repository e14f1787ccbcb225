//! Reading and writing JSON, with errors that name the place.

mod cursor;
#[cfg(any(feature = "apt", feature = "cdx"))]
pub(crate) mod repeats;

use std::io::{self, BufWriter, Write};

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
    let mut json = Vec::new();
    // Serialising fails only for a map whose keys are not strings, and no type here has one.
    _ = write_pretty(&mut json, value);
    String::from_utf8(json).unwrap_or_default()
}

/// Like [`pretty`], without ever holding all of the text.
pub(crate) fn write_pretty<T: Serialize + ?Sized>(to: &mut dyn Write, value: &T) -> io::Result<()> {
    const PIECE_BYTES: usize = 64 << 10;
    let mut writer = BufWriter::with_capacity(PIECE_BYTES, Escaping(to));
    serde_json::to_writer_pretty(&mut writer, value)?;
    writer.write_all(b"\n")?;
    writer.flush()
}

/// Escapes the unprintable characters that serde_json does not: those above a space. It must be
/// given whole characters, and neither serde_json nor a `BufWriter` cuts one in two.
struct Escaping<'a>(&'a mut dyn Write);

impl Write for Escaping<'_> {
    fn write(&mut self, json: &[u8]) -> io::Result<usize> {
        if json.is_ascii() && memchr::memchr(0x7F, json).is_none() {
            self.0.write_all(json)?;
        } else {
            let text = String::from_utf8(json.into()).map_err(io::Error::other)?;
            self.0.write_all(escape_where(text, |c| c > '~' && is_unprintable(c)).as_bytes())?;
        }
        Ok(json.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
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

    #[test]
    fn pretty_keeps_every_character_of_a_long_text() {
        // Many short strings fill the buffer to each offset, and the long one passes it by.
        let mut texts: Vec<_> = (0..50_000).map(|n| "é\u{202E}🦖".repeat(n % 7)).collect();
        texts.push("é🦖".repeat(50_000) + "\u{202E}");
        let json = pretty(&texts);
        assert!(!json.contains('\u{202E}'));
        assert_eq!(parse::<Vec<String>>(&json).unwrap(), texts);
    }
}
