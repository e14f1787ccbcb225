//! `userdefaults.json`, whose tables are JSON arrays in base64. It is kept as text, and edited
//! in place, so that what is not touched stays exact.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::io::{Read, Seek};
use std::ops::Range;
use std::path::PathBuf;

use indexmap::IndexMap;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;

use super::MAX_ENTRY_BYTES;
use crate::archive::Archive;
use crate::base::error::{Error, Result};
use crate::base::{input, json};

pub(crate) const POINTS: &str = "MapPoints_v1";
pub(crate) const TRIANGLES: &str = "triangles_v1";
pub(super) const SQUARES: &str = "MetricSquares_v1";
/// The app leaves this one out of a backup, but takes it from one.
pub(super) const SURVEYS: &str = "surveyPoints_v1";

pub(crate) struct Defaults {
    pub entry: String,
    pub is_edited: bool,
    file: PathBuf,
    text: String,
    /// Where each key's value lies in the text.
    values: IndexMap<String, Range<usize>>,
}

impl Defaults {
    pub fn read(archive: &mut Archive<impl Read + Seek>, location: &str) -> Result<Self> {
        let entry = format!("{location}/userdefaults.json");
        let (text, _) = archive.read_text(&entry, MAX_ENTRY_BYTES)?;
        let values =
            value_ranges(&text).map_err(|error| error.in_entry(&entry).in_file(archive.path()))?;
        Ok(Self { entry, is_edited: false, file: archive.path().to_owned(), text, values })
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Tells two versions of the text apart, within one run of the program.
    pub fn hash(&self) -> u64 {
        foldhash::quality::FixedState::default().hash_one(&self.text)
    }

    pub fn contains(&self, key: &str) -> bool {
        self.values.contains_key(key)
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
        let bytes = binary.and_then(|binary| input::base64(&binary.data));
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

    /// Puts this JSON into the binary value of `key`. A new key goes first.
    pub fn set_table(&mut self, key: &str, table: &str) -> Result<()> {
        let (range, name, comma) = match self.values.get(key) {
            Some(range) => (range.clone(), String::new(), ""),
            None => {
                let start = self.text.find('{').map_or(0, |brace| brace + 1);
                (start..start, format!("\"{key}\":"), if self.values.is_empty() { "" } else { "," })
            }
        };
        let opening = format!(r#"{name}{{"__data_base64":""#);
        let closing = format!(r#""}}{comma}"#);
        // A table can hold photos, so the old one makes room before the new one is encoded.
        let rest = self.text.split_off(range.end);
        self.text.truncate(range.start);
        self.text.shrink_to_fit();
        let encoded = base64_simd::STANDARD.encoded_length(table.len());
        self.text.reserve_exact(opening.len() + encoded + closing.len() + rest.len());
        self.text += &opening;
        base64_simd::STANDARD.encode_append(table, &mut self.text);
        self.text += &closing;
        self.text += &rest;
        self.is_edited = true;
        self.values = value_ranges(&self.text).map_err(|error| self.fault(key, error.reason()))?;
        Ok(())
    }
}

fn value_ranges(text: &str) -> Result<IndexMap<String, Range<usize>>> {
    let members: IndexMap<String, &RawValue> =
        serde_json::from_str(text).map_err(|error| json::describe(&error, None))?;
    let range = |value: &RawValue| {
        let start = value.get().as_ptr().addr() - text.as_ptr().addr();
        start..start + value.get().len()
    };
    Ok(members.into_iter().map(|(key, value)| (key, range(value))).collect())
}
