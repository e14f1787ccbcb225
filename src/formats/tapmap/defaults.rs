//! `userdefaults.json`, whose tables are JSON arrays in base64. It is kept as text, and edited
//! in place, so that what is not touched stays exact.

use std::borrow::Cow;
use std::ops::Range;
use std::path::PathBuf;

use indexmap::IndexMap;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;

use super::MAX_ENTRY_BYTES;
use crate::archive::Archive;
use crate::base::error::{Error, Result};
use crate::base::json;

pub(super) const POINTS: &str = "MapPoints_v1";
pub(super) const TRIANGLES: &str = "triangles_v1";
pub(super) const SQUARES: &str = "MetricSquares_v1";

pub(super) struct Defaults {
    pub entry: String,
    file: PathBuf,
    text: String,
    /// Where each key's value lies in the text.
    values: IndexMap<String, Range<usize>>,
}

impl Defaults {
    pub fn read(archive: &mut Archive, location: &str) -> Result<Self> {
        let entry = format!("{location}/userdefaults.json");
        let (text, _) = archive.read_text(&entry, MAX_ENTRY_BYTES)?;
        let members: IndexMap<String, &RawValue> =
            serde_json::from_str(&text).map_err(|error| {
                json::describe(&error, None).in_entry(&entry).in_file(archive.path())
            })?;
        let range = |value: &RawValue| {
            let start = value.get().as_ptr().addr() - text.as_ptr().addr();
            start..start + value.get().len()
        };
        let values = members.into_iter().map(|(key, value)| (key, range(value))).collect();
        Ok(Self { entry, file: archive.path().to_owned(), text, values })
    }

    /// Every key, with its value's JSON.
    pub fn members(&self) -> impl Iterator<Item = (&str, &str)> {
        self.values.iter().map(|(key, range)| (key.as_str(), &self.text[range.clone()]))
    }

    /// The JSON inside a binary value. A key that is absent is an empty table, as it is to the app.
    pub fn table_text(&self, key: &str) -> Result<String> {
        #[derive(Deserialize)]
        struct Binary<'a> {
            #[serde(borrow, rename = "__data_base64")]
            data: Cow<'a, str>,
        }

        let Some(range) = self.values.get(key) else { return Ok("[]".into()) };
        let binary = serde_json::from_str::<Binary<'_>>(&self.text[range.clone()]).ok();
        let bytes = binary
            .and_then(|binary| base64_simd::forgiving_decode_to_vec(binary.data.as_bytes()).ok());
        bytes
            .and_then(|bytes| String::from_utf8(bytes).ok())
            .ok_or_else(|| self.fault(key, "expected JSON text in `__data_base64`"))
    }

    pub fn table<T: DeserializeOwned>(&self, key: &str) -> Result<T> {
        json::parse(&self.table_text(key)?).map_err(|error| self.fault(key, error.reason()))
    }

    pub fn fault(&self, key: &str, cause: &str) -> Error {
        let remedy = "Export the backup from the app again. `tapdiff check` lists every fault.";
        Error::invalid(format!("{key}: {cause}"), remedy).in_entry(&self.entry).in_file(&self.file)
    }

    /// The text with these tables in place of the old ones, in pieces: a table can hold photos.
    pub fn with_tables(&self, tables: Vec<(&str, String)>) -> Vec<Cow<'_, str>> {
        let opening = self.text.find('{').map_or(0, |brace| brace + 1);
        let place = |key: &str| self.values.get(key).cloned().unwrap_or(opening..opening);
        let mut tables: Vec<_> =
            tables.into_iter().map(|(key, table)| (place(key), key, table)).collect();
        tables.sort_by_key(|(range, ..)| range.start);
        let (mut pieces, mut copied, mut others) = (
            Vec::<Cow<'_, str>>::new(),
            0,
            self.values.len() + tables.iter().filter(|(range, ..)| range.is_empty()).count(),
        );
        for (range, key, table) in tables {
            pieces.push(self.text[copied..range.start].into());
            pieces.extend(range.is_empty().then(|| format!("\"{key}\":").into()));
            pieces.extend([
                r#"{"__data_base64":""#.into(),
                base64_simd::STANDARD.encode_to_string(table).into(),
                "\"}".into(),
            ]);
            if range.is_empty() {
                others -= 1;
                pieces.extend((others > 0).then_some(",".into()));
            }
            copied = range.end;
        }
        pieces.push(self.text[copied..].into());
        pieces
    }
}
