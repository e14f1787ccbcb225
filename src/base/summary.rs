//! What `inspect` says of a file: a title, facts and tables.

use indexmap::IndexMap;
use serde::Serialize;

/// What is in a file. It prints as text, and serialises as the JSON of `tapdiff inspect`.
#[derive(Clone, Debug, Serialize)]
pub struct Summary {
    pub(crate) title: String,
    /// Keys are camelCase and stable; the text report spells them out as words.
    pub(crate) facts: Row,
    pub(crate) tables: IndexMap<&'static str, Vec<Row>>,
}

pub(crate) type Row = IndexMap<&'static str, Datum>;

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub(crate) enum Datum {
    Unknown,
    Flag(bool),
    Count(u64),
    /// A number in JSON, and `47.7 kB` in text.
    Bytes(u64),
    Number(f64),
    Text(String),
    List(Vec<Datum>),
}

impl Summary {
    pub(crate) fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), facts: Row::new(), tables: IndexMap::new() }
    }

    pub(crate) fn fact(mut self, key: &'static str, value: impl Into<Datum>) -> Self {
        self.facts.insert(key, value.into());
        self
    }

    pub(crate) fn table<const N: usize>(
        mut self,
        key: &'static str,
        columns: [&'static str; N],
        rows: impl IntoIterator<Item = [Datum; N]>,
    ) -> Self {
        self.tables.insert(
            key,
            rows.into_iter().map(|cells| columns.into_iter().zip(cells).collect()).collect(),
        );
        self
    }
}

impl From<bool> for Datum {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl From<usize> for Datum {
    fn from(count: usize) -> Self {
        Self::Count(count as u64)
    }
}

impl From<f64> for Datum {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<&str> for Datum {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Datum {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl<T: Into<Datum>> From<Option<T>> for Datum {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Unknown, Into::into)
    }
}

impl<T: Into<Datum>> From<Vec<T>> for Datum {
    fn from(items: Vec<T>) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}
