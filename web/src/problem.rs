//! An error, as the page shows it.

use serde::Serialize;
use tapdiff::{Setting, live};
use wasm_bindgen::JsValue;

pub type Result<T> = std::result::Result<T, Problem>;

/// It is thrown as JSON. `Problem` in `page/library.js` has the same members.
#[derive(Serialize)]
pub struct Problem {
    /// The file, and the entry and the line in it, as far as they are known.
    place: String,
    reason: String,
    details: Vec<String>,
    remedy: String,
    settings: Vec<Setting>,
}

impl From<tapdiff::Error> for Problem {
    fn from(error: tapdiff::Error) -> Self {
        let names = [error.file(), error.entry()].into_iter().flatten().map(str::to_owned);
        let line = error.line().map(|line| format!("line {line}"));
        Self {
            place: names.chain(line).collect::<Vec<_>>().join(", "),
            reason: error.reason().into(),
            details: error.details().into(),
            remedy: error.remedy().into(),
            settings: error.settings().into(),
        }
    }
}

impl From<serde_json::Error> for Problem {
    fn from(error: serde_json::Error) -> Self {
        live::bug(error).into()
    }
}

impl From<std::io::Error> for Problem {
    fn from(error: std::io::Error) -> Self {
        live::bug(error).into()
    }
}

impl From<Problem> for JsValue {
    fn from(problem: Problem) -> Self {
        serde_json::to_string(&problem).unwrap_or_default().into()
    }
}
