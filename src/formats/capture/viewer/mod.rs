//! `viewer.html`: one file with the style, the libraries and, if they are few, the tiles.

use std::io::{self, Write};

use minijinja::{Environment, Value, context};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde::Serialize;

use super::grid::View;
use super::libraries::{PINS, ViewerLibraries};
use super::manifest::MapManifest;
use super::style::MapStyle;
use crate::base::json::escape_where;
use crate::base::words::printable;

/// What the viewer's script reads.
#[derive(Serialize)]
struct ViewerData<'a> {
    view: View,
    style: &'a MapStyle,
}

/// Writes the page. The files go last and in pieces, so that their base64 is never held whole.
pub(super) fn write(
    out: &mut impl Write,
    manifest: &MapManifest,
    style: &MapStyle,
    files: &[(&str, Vec<u8>)],
    libraries: Option<&ViewerLibraries>,
) -> io::Result<()> {
    const PIECE_BYTES: usize = 3 << 16;
    out.write_all(render(manifest, style, libraries)?.as_bytes())?;
    for (path, bytes) in files {
        write!(
            out,
            "\n<script type=\"text/plain\" data-path=\"{}\">",
            utf8_percent_encode(path, NON_ALPHANUMERIC)
        )?;
        for piece in bytes.chunks(PIECE_BYTES) {
            out.write_all(base64_simd::STANDARD.encode_to_string(piece).as_bytes())?;
        }
        out.write_all(b"</script>")?;
    }
    out.write_all(b"\n</body>\n</html>\n")
}

fn render(
    manifest: &MapManifest,
    style: &MapStyle,
    libraries: Option<&ViewerLibraries>,
) -> io::Result<String> {
    let data = serde_json::to_string(&ViewerData { view: manifest.viewport, style })?;
    let [maplibre, css, maplibre_licence, pmtiles, fflate_licence] = std::array::from_fn(|index| {
        let (pin, text) =
            (PINS[index], libraries.and_then(|libraries| libraries.files[index].as_deref()));
        let file = format!("{}@{}/{}", pin.package, pin.version, pin.path);
        let [file, sha256] = [file, pin.sha256.into()].map(Value::from_safe_string);
        context! { text, file, sha256, version => pin.version }
    });
    let values = context! {
        title => printable(manifest.title()).as_ref(),
        url => printable(&manifest.page.url).as_ref(),
        captured_at => printable(&manifest.page.captured_at).as_ref(),
        // Without `<`, nothing in the data can end its script element.
        data => escape_where(data, |c| c == '<'),
        own_css => include_str!("viewer.css"),
        own_script => concat!(
            include_str!("files.js"),
            include_str!("style.js"),
            include_str!("viewer.js"),
        ),
        maplibre, css, maplibre_licence, pmtiles, fflate_licence,
    };
    Environment::new()
        .render_named_str("viewer.html", include_str!("viewer.html"), values)
        .map_err(io::Error::other)
}
