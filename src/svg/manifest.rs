//! Rebuilds the manifest from the text that an editor left of it.

use std::borrow::Cow;
use std::ops::Range;

use serde::de::IgnoredAny;

use super::text::{DataLayer, Run, Text};
use crate::base::error::{Error, Setting};
use crate::base::words::excerpt;
use crate::map::Map;

const MARK: &str = "tapResolver";
/// How the app's name, `TapResolver iOS`, starts in a manifest whose spaces became mere gaps.
const APP_WITHOUT_SPACES: &str = "\"TapResolveriOS";
const ADD_EXPORT: &str = "Add the untouched export";

pub(super) enum ManifestError {
    Missing(DataLayer),
    Broken(Error),
}

pub(super) fn recover(text: &Text) -> Result<Map, ManifestError> {
    let in_layer: Vec<_> = text.runs.iter().filter(|run| run.in_data_layer).collect();
    let layer_text = join(&in_layer);
    if layer_text.contains(MARK) {
        return from_runs(in_layer, &layer_text);
    }
    let everywhere: Vec<_> = text.runs.iter().collect();
    let all_text = join(&everywhere);
    if all_text.contains(MARK) {
        from_runs(everywhere, &all_text)
    } else if layer_text.contains('{') {
        from_runs(in_layer, &layer_text)
    } else {
        Err(ManifestError::Missing(text.data_layer))
    }
}

fn from_runs(runs: Vec<&Run>, text: &str) -> Result<Map, ManifestError> {
    let first_fault = match parse(text) {
        Ok(map) => return Ok(map),
        Err(fault) => fault,
    };
    let mut sorted = runs.clone();
    sorted.sort_by(|a, b| row(a).cmp(&row(b)).then(a.position.x.total_cmp(&b.position.x)));
    let top_down = join(&sorted);
    parse(&top_down)
        .or_else(|_| parse(&straighten_quotes(text)))
        .or_else(|_| parse(&straighten_quotes(&top_down)))
        .map_err(|_| ManifestError::Broken(locate(first_fault, &runs, text)))
}

fn join<'a>(runs: &[&'a Run]) -> Cow<'a, str> {
    match runs {
        [only] => only.text.as_str().into(),
        _ => runs.iter().map(|run| run.text.as_str()).collect::<String>().into(),
    }
}

fn row(run: &Run) -> i64 {
    /// Finer than any line spacing, and coarser than the noise of a transform.
    const STEPS_PER_UNIT: f64 = 1000.0;
    (run.position.y * STEPS_PER_UNIT).round() as i64
}

struct Fault {
    error: Error,
    /// Where it lies in the joined text.
    offset: Option<usize>,
}

fn parse(text: &str) -> Result<Map, Fault> {
    let object = find_object(text).unwrap_or_else(|| text.find('{').unwrap_or(0)..text.len());
    let (json, rest) = (&text[object.clone()], &text[object.end..]);
    if find_object(rest).is_some_and(|second| rest[second] != *json) {
        let error = Error::invalid(
            "the drawing holds two different manifests",
            format!("{ADD_EXPORT}, or delete one."),
        );
        return Err(Fault { error: error.suggesting(Setting::Base), offset: None });
    }
    if json.contains(APP_WITHOUT_SPACES) {
        let error = Error::invalid(
            "the names in the manifest have lost their spaces, as happens on the way through PDF",
            format!("{ADD_EXPORT}, or save the drawing straight to SVG."),
        );
        return Err(Fault { error: error.suggesting(Setting::Base), offset: None });
    }
    Map::from_json_unchecked(json).map_err(|error| {
        let offset = error.column().map(|column| object.start + column.saturating_sub(1));
        Fault { error, offset }
    })
}

/// Finds the manifest's object among labels and other text.
fn find_object(text: &str) -> Option<Range<usize>> {
    // Each try may read to the end, so their number is bounded.
    const MAX_TRIES: usize = 8;
    let starts = memchr::memchr_iter(b'{', text.as_bytes())
        .filter(|&start| text[start + 1..].trim_start().starts_with('"'));
    starts.take(MAX_TRIES).find_map(|start| {
        let mut values =
            serde_json::Deserializer::from_str(&text[start..]).into_iter::<IgnoredAny>();
        values.next()?.ok()?;
        let object = start..start + values.byte_offset();
        text[object.clone()].contains(MARK).then_some(object)
    })
}

/// Undoes typography. A curly quote counts as JSON's only next to its punctuation, so that a name
/// keeps its own.
fn straighten_quotes(text: &str) -> String {
    const CURLY_QUOTES: &str = "“”„‟″«»";
    let mut straight = String::with_capacity(text.len());
    let (mut in_string, mut escaped) = (false, false);
    for (offset, c) in text.char_indices() {
        let ends_a_string =
            || text[offset + c.len_utf8()..].trim_start().starts_with([':', ',', '}', ']']);
        let c = match c {
            c if CURLY_QUOTES.contains(c) && (!in_string || escaped || ends_a_string()) => '"',
            c if !in_string && (c.is_whitespace() || matches!(c, '\u{200B}' | '\u{FEFF}')) => ' ',
            c => c,
        };
        in_string ^= c == '"' && !escaped;
        escaped = in_string && c == '\\' && !escaped;
        straight.push(c);
    }
    straight
}

/// Turns a place in the joined text into one that a person can find.
fn locate(Fault { error, offset }: Fault, runs: &[&Run], text: &str) -> Error {
    let Some(offset) = offset else { return error };
    let before = runs_through(runs, offset);
    let manifest_line = 1 + before.windows(2).filter(|pair| row(pair[0]) != row(pair[1])).count();
    let near =
        text[text.floor_char_boundary(offset.saturating_sub(30))..].split_whitespace().take(20);
    let cause = format!(
        "the manifest is damaged at its line {manifest_line}, near `{}`: {}",
        excerpt(&near.collect::<Vec<_>>().join(" ")),
        error.reason()
    );
    let placed = Error::invalid(
        cause,
        format!("{ADD_EXPORT}, or undo the edit to the text in the `data` layer."),
    );
    placed.suggesting(Setting::Base).at_line(before.last().map_or(1, |run| run.line))
}

/// The runs up to the one that holds this offset of their joined text.
fn runs_through<'a>(runs: &'a [&'a Run], offset: usize) -> &'a [&'a Run] {
    let mut end = 0;
    for (index, run) in runs.iter().enumerate() {
        end += run.text.len();
        if end > offset {
            return &runs[..=index];
        }
    }
    runs
}

impl From<ManifestError> for Error {
    fn from(error: ManifestError) -> Self {
        let (cause, advice) = match error {
            ManifestError::Broken(error) => return error,
            ManifestError::Missing(DataLayer::HoldsOutlines) => (
                "its text was turned into outlines",
                "keep text as text when you export (Illustrator: Font: SVG; Figma: untick Outline \
                 Text)",
            ),
            ManifestError::Missing(DataLayer::Present) => (
                "the `data` layer holds no text",
                "make that layer's text visible before you export, as editors drop hidden objects",
            ),
            ManifestError::Missing(DataLayer::Absent) => (
                "there is no `data` layer",
                "show that layer before you export: Export As drops hidden layers, and Save As \
                 keeps them",
            ),
        };
        let remedy = format!(
            "{ADD_EXPORT}, or {advice}. If the drawing never came from the app, make it a first \
             import."
        );
        Self::invalid(format!("the drawing has no manifest: {cause}"), remedy)
            .suggesting(Setting::Base)
            .suggesting(Setting::FirstImport)
    }
}
