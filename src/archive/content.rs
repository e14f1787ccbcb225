//! Entries as text and as JSON.

use std::io::{Read, Seek};

use serde::de::DeserializeOwned;

use super::Archive;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::finding::Finding;
use crate::base::json::{self, Cursor, Document};
use crate::base::text;

/// How a text entry was saved. All are read; some formats allow only the first.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) enum Encoding {
    Utf8,
    Utf8WithBom,
    /// UTF-16, UTF-32 or a code page.
    Other,
}

impl<R: Read + Seek> Archive<R> {
    pub fn read_text(&mut self, name: &str, max_bytes: u64) -> Result<(String, Encoding)> {
        let bytes = self.read(name, max_bytes)?;
        let encoding = match str::from_utf8(&bytes) {
            Ok(text) if text.starts_with('\u{feff}') => Encoding::Utf8WithBom,
            // UTF-16 without a mark is valid UTF-8 too.
            Ok(text) if !text.bytes().take(2).any(|byte| byte == 0) => Encoding::Utf8,
            _ => Encoding::Other,
        };
        let decoded =
            text::decode(bytes).map_err(|error| error.in_entry(name).in_file(&self.path))?;
        Ok((decoded.text, encoding))
    }

    pub fn read_json<T: DeserializeOwned>(&mut self, name: &str, max_bytes: u64) -> Result<T> {
        let (text, _) = self.read_text(name, max_bytes)?;
        json::parse(&text).map_err(|error| error.in_entry(name).in_file(&self.path))
    }

    /// Has `read` go through a JSON entry. Its faults, or the failure to parse it, are added to
    /// `findings`.
    pub fn check_json<T>(
        &mut self,
        name: &str,
        max_bytes: u64,
        findings: &mut Vec<Finding>,
        read: impl FnOnce(&Cursor<'_>, Encoding, &Self) -> Option<T>,
    ) -> Option<T> {
        let parsed = self.read_text(name, max_bytes).and_then(|(text, encoding)| {
            Ok((json::parse(&text).map_err(|error| error.in_entry(name))?, encoding))
        });
        match parsed {
            Ok((value, encoding)) => {
                let document = Document::new(value, Some(name));
                let result = read(&document.root(), encoding, self);
                findings.extend(document.into_findings());
                result
            }
            Err(error) => {
                findings.push(self.finding("invalid-json", &error));
                None
            }
        }
    }

    /// A failure to read an entry, as `missing-entry`, `over-limit` or `damaged-entry`; or as
    /// `malformed` when the bytes came out whole and the fault is in them.
    pub fn finding(&self, malformed: &'static str, error: &Error) -> Finding {
        let code = match (error.kind(), error.entry().map(|name| self.entry(name))) {
            (ErrorKind::Limit, _) => "over-limit",
            (_, Some(None)) => "missing-entry",
            (ErrorKind::Invalid, Some(Some(entry))) if entry.verified => malformed,
            _ => "damaged-entry",
        };
        Finding::from_error(code, error)
    }
}
