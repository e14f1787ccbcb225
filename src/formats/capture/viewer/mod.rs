//! `viewer.html`: one file with the style, the libraries and, if they are few, the tiles.

use std::collections::BTreeMap;

use minijinja::{Environment, Value, context};
use serde::Serialize;

use super::ViewerLibraries;
use super::grid::View;
use super::libraries::PINS;
use super::manifest::Manifest;
use super::style::Style;
use crate::base::error::{Error, Result};
use crate::base::json::escape_where;
use crate::base::words::printable;

/// What the viewer's script reads.
#[derive(Serialize)]
struct Data<'a> {
    view: View,
    style: &'a Style,
    /// In base64, by path in the archive.
    files: BTreeMap<&'a str, String>,
}

pub(super) fn render(
    manifest: &Manifest,
    style: &Style,
    files: Vec<(&str, Vec<u8>)>,
    libraries: Option<&ViewerLibraries>,
) -> Result<String> {
    let files = files.into_iter().map(|(path, bytes)| (path, base64_simd::STANDARD.encode_to_string(bytes))).collect();
    let data = serde_json::to_string(&Data { view: manifest.viewport, style, files }).unwrap_or_default();
    let [maplibre, css, maplibre_licence, pmtiles, fflate_licence] = std::array::from_fn(|index| {
        let (pin, text) = (PINS[index], libraries.and_then(|libraries| libraries.files[index].as_deref()));
        let file = format!("{}@{}/{}", pin.package, pin.version, pin.path);
        context! { text, file => Value::from_safe_string(file), version => pin.version, sha256 => Value::from_safe_string(pin.sha256.into()) }
    });
    let values = context! {
        title => printable(manifest.title()).as_ref(),
        url => printable(&manifest.page.url).as_ref(),
        captured_at => printable(&manifest.page.captured_at).as_ref(),
        // Without `<`, nothing in the data can end its script element.
        data => escape_where(data, |c| c == '<'),
        own_css => include_str!("viewer.css"),
        own_script => include_str!("viewer.js"),
        maplibre, css, maplibre_licence, pmtiles, fflate_licence,
    };
    let page = Environment::new().render_named_str("viewer.html", include_str!("viewer.html"), values);
    page.map_err(|error| Error::invalid(format!("the viewer could not be made: {error}"), "Report this as a bug."))
}
