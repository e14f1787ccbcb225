//! Reads loose JSON into a typed model while collecting every fault, each with its path.
//!
//! Serde stops at the first fault; a validator must not. A read that fails records a finding
//! and gives `None`, and the caller goes on with the next member.

use std::cell::RefCell;

use serde::Deserialize;
use serde_json::Value;

use super::Unknown;
use crate::base::finding::{Finding, Level};
use crate::base::words::excerpt;

/// A parsed JSON file, and the faults found in it so far.
pub(crate) struct Document {
    value: Value,
    entry: Option<String>,
    findings: RefCell<Vec<Finding>>,
}

impl Document {
    pub fn new(value: Value, entry: Option<&str>) -> Self {
        Self { value, entry: entry.map(str::to_owned), findings: RefCell::default() }
    }

    pub fn root(&self) -> Cursor<'_> {
        self.root_at("$".into())
    }

    /// For a piece of a file that is too large to be one tree. `path` leads to the piece.
    pub fn root_at(&self, path: String) -> Cursor<'_> {
        Cursor { document: self, value: &self.value, path }
    }

    pub fn into_findings(self) -> Vec<Finding> {
        self.findings.into_inner()
    }
}

/// One value of a [`Document`], and its path.
#[derive(Clone)]
pub(crate) struct Cursor<'a> {
    document: &'a Document,
    value: &'a Value,
    path: String,
}

impl<'a> Cursor<'a> {
    pub fn value(&self) -> &'a Value {
        self.value
    }

    pub fn path(&self) -> &str {
        &self.path
    }

    pub fn report(&self, level: Level, code: &'static str, message: impl Into<String>) {
        let finding = Finding::new(level, code, message).at_path(&self.path);
        self.document
            .findings
            .borrow_mut()
            .push(Finding { entry: self.document.entry.clone(), ..finding });
    }

    pub fn error(&self, code: &'static str, message: impl Into<String>) {
        self.report(Level::Error, code, message);
    }

    pub fn warning(&self, code: &'static str, message: impl Into<String>) {
        self.report(Level::Warning, code, message);
    }

    /// Reports `wrong-type`: expected `what`, but found this value.
    pub fn expected<T>(&self, what: &str) -> Option<T> {
        self.error("wrong-type", format!("expected {what}, but found {}", self.found()));
        None
    }

    pub fn string(&self) -> Option<&'a str> {
        self.value.as_str().or_else(|| self.expected("a string"))
    }

    pub fn number(&self) -> Option<f64> {
        self.value.as_f64().or_else(|| self.expected("a number"))
    }

    /// Reads a small value, such as an enum, through serde. Reports `wrong-value`.
    pub fn read<T: Deserialize<'a>>(&self, what: &str) -> Option<T> {
        let value = T::deserialize(self.value).ok();
        if value.is_none() {
            self.error("wrong-value", format!("expected {what}, but found {}", self.found()));
        }
        value
    }

    pub fn items(&self) -> Option<Vec<Cursor<'a>>> {
        let items = self.value.as_array().or_else(|| self.expected("an array"))?;
        let item = |(index, value)| Self {
            document: self.document,
            value,
            path: format!("{}[{index}]", self.path),
        };
        Some(items.iter().enumerate().map(item).collect())
    }

    pub fn object(&self) -> Option<Members<'a>> {
        let members = self.value.as_object().or_else(|| self.expected("an object"))?;
        Some(Members { cursor: self.clone(), members, asked: Vec::new() })
    }

    fn member(&self, key: &str, value: &'a Value) -> Self {
        Self { document: self.document, value, path: self.path.clone() + &step(key) }
    }

    fn found(&self) -> String {
        match self.value {
            Value::Array(_) => "an array".into(),
            Value::Object(_) => "an object".into(),
            Value::String(text) => format!("\"{}\"", excerpt(text)),
            scalar => scalar.to_string(),
        }
    }
}

/// The JSON path of the member that these keys lead to.
pub(crate) fn path(keys: &[&str]) -> String {
    keys.iter().fold("$".into(), |path, key| path + &step(key))
}

/// Every value below a key repeats it in its path, so an absurdly long key is cut short.
fn step(key: &str) -> String {
    const LONGEST_KEY_BYTES: usize = 256;
    let key = if key.len() > LONGEST_KEY_BYTES { excerpt(key) } else { key.into() };
    if !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-')) {
        format!(".{key}")
    } else {
        format!("[{}]", Value::from(key))
    }
}

/// An object being read. It remembers the keys asked for, so that the rest are the unknown ones.
pub(crate) struct Members<'a> {
    cursor: Cursor<'a>,
    members: &'a Unknown,
    asked: Vec<&'static str>,
}

impl<'a> Members<'a> {
    pub fn optional(&mut self, key: &'static str) -> Option<Cursor<'a>> {
        self.asked.push(key);
        self.members.get(key).map(|value| self.cursor.member(key, value))
    }

    /// An optional member, unless it is `null`.
    pub fn given(&mut self, key: &'static str) -> Option<Cursor<'a>> {
        self.optional(key).filter(|member| !member.value.is_null())
    }

    /// Reports `missing-key` when the member is absent.
    pub fn required(&mut self, key: &'static str) -> Option<Cursor<'a>> {
        let member = self.optional(key);
        if member.is_none() {
            self.cursor
                .member(key, &Value::Null)
                .error("missing-key", format!("`{key}` is required. Add it."));
        }
        member
    }

    pub fn required_string(&mut self, key: &'static str) -> Option<&'a str> {
        self.required(key)?.string()
    }

    pub fn given_string(&mut self, key: &'static str) -> Option<&'a str> {
        self.given(key)?.string()
    }

    pub fn given_object(&mut self, key: &'static str) -> Option<Self> {
        self.given(key)?.object()
    }

    /// Empty if the array is not given.
    pub fn given_items(&mut self, key: &'static str) -> Vec<Cursor<'a>> {
        self.given(key).and_then(|array| array.items()).unwrap_or_default()
    }

    /// The members not asked for: all of them, for an object that is a table by id.
    pub fn rest(&self) -> impl Iterator<Item = (&'a str, Cursor<'a>)> {
        let rest = self.members.iter().filter(|(key, _)| !self.asked.contains(&key.as_str()));
        rest.map(|(key, value)| (key.as_str(), self.cursor.member(key, value)))
    }

    /// The members not asked for, to carry through.
    pub fn unknown(&self) -> Unknown {
        self.rest().map(|(key, member)| (key.to_owned(), member.value.clone())).collect()
    }
}
