//! The three ways in which a manifest names data: a file, a data URI and a URL.

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use serde::{Serialize, Serializer};

use super::{MANIFEST, MAX_TEXT_BYTES};
use crate::archive::Archive;
use crate::base::error::{Error, Result};
use crate::base::finding::Finding;
use crate::base::json::Cursor;
use crate::base::text;
use crate::base::words::excerpt;

/// Data in a file of the archive, in the manifest itself, or at a URL.
#[derive(Clone, Debug)]
pub struct Reference {
    pub(super) target: Target,
    /// Where it stands in the manifest.
    path: String,
}

#[derive(Clone, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub(super) enum Target {
    File(String),
    Inline { media_type: String, bytes: Vec<u8> },
    Remote(String),
}

impl Reference {
    /// The file's name in the archive, if the data is in a file.
    pub fn file(&self) -> Option<&str> {
        if let Target::File(name) = &self.target { Some(name) } else { None }
    }

    /// The URL, if the data is remote. This library never fetches it.
    pub fn url(&self) -> Option<&str> {
        if let Target::Remote(url) = &self.target { Some(url) } else { None }
    }

    pub(super) fn to_file(name: &str) -> Self {
        Self { target: Target::File(name.to_owned()), path: String::new() }
    }

    /// `may_be_wkt` where the specification lets a geometry's own text stand for a reference.
    pub(super) fn parse(cursor: &Cursor<'_>, may_be_wkt: bool) -> Option<Self> {
        let text = cursor.string()?;
        let (scheme, rest) = text.split_once(':').unwrap_or_default();
        let target = match scheme.to_ascii_lowercase().as_str() {
            "file" => file(rest),
            "data" => data_uri(rest, cursor),
            "http" if rest.starts_with("//") => Target::Remote(text.into()),
            _ if rest.starts_with("//") => {
                cursor.warning(
                    "url-scheme",
                    "Aptomar's reader takes only `http://` URLs. Put the file in the archive.",
                );
                Target::Remote(text.into())
            }
            _ if may_be_wkt && looks_like_wkt(text) => {
                Target::Inline { media_type: String::new(), bytes: text.into() }
            }
            _ => file(text),
        };
        Some(Self { target, path: cursor.path().to_owned() })
    }

    pub(super) fn read(&self, archive: &mut Archive, max_bytes: u64) -> Result<Vec<u8>> {
        match &self.target {
            Target::File(name) => archive.read(name, max_bytes),
            Target::Inline { bytes, .. } => Ok(bytes.clone()),
            Target::Remote(url) => Err(Error::invalid(
                format!("the data is at {}, and tapdiff fetches nothing", excerpt(url)),
                "Download it into the archive, and refer to it there.",
            )),
        }
    }

    /// Hands the data to `parse` as text. An error names the file, if there is one.
    pub(super) fn parse_text<T>(
        &self,
        archive: &mut Archive,
        parse: impl FnOnce(&str) -> Result<T>,
    ) -> Result<T> {
        let parsed = text::decode(self.read(archive, MAX_TEXT_BYTES)?)
            .and_then(|decoded| parse(&decoded.text));
        parsed.map_err(|error| self.file().into_iter().fold(error, Error::in_entry))
    }

    /// Places a finding at this reference in the manifest.
    pub(super) fn locate(&self, finding: Finding) -> Finding {
        finding.in_entry(MANIFEST).at_path(&self.path)
    }
}

impl Serialize for Reference {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        const ESCAPED: &AsciiSet = &CONTROLS.add(b'%').add(b'#');
        serializer.serialize_str(&match &self.target {
            Target::File(name) => format!("file:/{name}"),
            Target::Remote(url) => url.clone(),
            Target::Inline { media_type, bytes } if let Ok(text) = str::from_utf8(bytes) => {
                format!("data:{media_type},{}", utf8_percent_encode(text, ESCAPED))
            }
            Target::Inline { media_type, bytes } => {
                format!(
                    "data:{media_type};base64,{}",
                    base64_simd::STANDARD.encode_to_string(bytes)
                )
            }
        })
    }
}

/// Real archives have `file:/a`, `file:a` and `a`, with either slash. Spaces and `%` are literal.
fn file(path: &str) -> Target {
    let segments = path.split(['/', '\\']).filter(|segment| !matches!(*segment, "" | "."));
    Target::File(segments.collect::<Vec<_>>().join("/"))
}

fn data_uri(rest: &str, cursor: &Cursor<'_>) -> Target {
    let (header, body) = match rest.split_once(',') {
        Some((header, body)) if is_header(header) => (header, body),
        _ => {
            let message = "a data URI needs a comma before its data. Write `data:,…`.";
            cursor.warning("invalid-data-uri", message);
            ("", rest)
        }
    };
    let bytes: Vec<u8> = percent_decode_str(body).collect();
    let encoded = header.rsplit_once(';').filter(|(_, last)| last.eq_ignore_ascii_case("base64"));
    let Some((media_type, _)) = encoded else {
        return Target::Inline { media_type: header.into(), bytes };
    };
    let bytes = base64_simd::forgiving_decode_to_vec(&bytes).unwrap_or_else(|_| {
        cursor.warning("invalid-data-uri", "the data is not valid base64. Encode it again.");
        bytes
    });
    Target::Inline { media_type: media_type.into(), bytes }
}

/// In `data:LINESTRING(0 0,1 1)` the comma is the geometry's own, and ends no header.
fn is_header(text: &str) -> bool {
    text.is_empty() || (text.contains(['/', ';']) && !text.contains('('))
}

/// A file's name may have brackets too, but then it ends in an extension.
fn looks_like_wkt(text: &str) -> bool {
    let text = text.trim().to_ascii_uppercase();
    text.starts_with("SRID=")
        || text.ends_with(" EMPTY")
        || (text.contains('(') && !text.ends_with(char::is_alphabetic))
}
