//! The steps from a file, or from bytes, to a drawing.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use std::sync::Arc;

use super::condense::{self, Condensed, Fold};
use super::found::Found;
use super::manifest::ManifestError;
use super::walk::walk;
use super::{Artwork, Drawing, manifest, repair};
use crate::base::error::{Error, ErrorKind, Result, Setting};
use crate::base::input::{self, MAX_INPUT_BYTES};
use crate::base::text;

pub(super) fn from_file(path: &Path) -> Result<Drawing> {
    // A pipe cannot be read twice.
    if !path.metadata().is_ok_and(|it| it.is_file() && it.len() <= MAX_INPUT_BYTES) {
        return from_bytes(input::read(path)?);
    }
    let file = File::open(path).map_err(|error| Error::reading(path, &error))?;
    match from_sound_utf8(&file) {
        Some(drawing) => Ok(drawing),
        None => from_bytes(input::read_all(file, path)?),
    }
}

/// Reads the usual file without ever holding all of it. Any other is for [`from_bytes`], which can
/// go over the text again to decode it, to repair it, or to place a fault.
fn from_sound_utf8(file: &File) -> Option<Drawing> {
    /// Small enough to stay in the processor's cache.
    const PIECE_BYTES: usize = 128 << 10;
    const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();
    let mut source = BufReader::with_capacity(PIECE_BYTES / 4, file.take(MAX_INPUT_BYTES));
    if source.fill_buf().ok()?.starts_with(BYTE_ORDER_MARK) {
        source.consume(BYTE_ORDER_MARK.len());
    }
    if !source.fill_buf().ok()?.trim_ascii_start().starts_with(b"<") {
        return None;
    }
    let drawing = from_condensed(condense::in_pieces(source, PIECE_BYTES)?).ok()?;
    (!has_broken_manifest(&drawing)).then_some(drawing)
}

pub(super) fn from_bytes(bytes: Vec<u8>) -> Result<Drawing> {
    let bytes = input::gunzip(bytes)?;
    refuse_other_kinds(&bytes)?;
    let text::Decoded { text, guessed } = text::decode(bytes)?;
    refuse_other_text(&text)?;

    let source = Arc::new(text);
    let drawing = match from_text(&source) {
        Err(error) if error.kind() == ErrorKind::Invalid => {
            let repaired = repair::escape_ids(&source).ok_or(error)?;
            drop(source);
            from_text(&Arc::new(repaired))?
        }
        other => other?,
    };
    Ok(Drawing { guessed_encoding: guessed, ..drawing })
}

fn from_text(source: &Arc<String>) -> Result<Drawing> {
    let drawing = from_condensed(condense::whole(source, Fold::Text))?;
    if has_broken_manifest(&drawing) {
        // Folded text has lost its positions, which a manifest out of order and its error need.
        return from_condensed(condense::whole(source, Fold::Nothing));
    }
    Ok(drawing)
}

fn from_condensed(Condensed { xml, images }: Condensed) -> Result<Drawing> {
    let Found { canvas, text, background, colours } = walk(&xml)?;
    drop(xml);
    let manifest = manifest::recover(&text);
    Ok(Drawing {
        file: None,
        canvas,
        artwork: Artwork { background: background.map(|href| images.resolve(href)), colours },
        lacks_manifest: matches!(manifest, Err(ManifestError::Missing(_))),
        manifest: manifest.map(Arc::new).map_err(Error::from),
        guessed_encoding: None,
    })
}

fn has_broken_manifest(drawing: &Drawing) -> bool {
    drawing.manifest.is_err() && !drawing.lacks_manifest
}

const SAVE_AS_SVG: &str =
    "In Illustrator, choose File > Save As, or Export As, with the format SVG.";

fn refuse_other_kinds(bytes: &[u8]) -> Result<()> {
    let (found, remedy) = match bytes {
        [b'%', b'P', b'D', b'F', ..] | [b'%', b'!', b'P', b'S', ..] => {
            ("a PDF or an Illustrator document", SAVE_AS_SVG)
        }
        [b'P', b'K', 3, 4, ..] => {
            return Err(state_in_place_of_drawing("a ZIP archive", "A backup"));
        }
        _ if imagesize::image_type(bytes).is_ok() => ("a picture made of pixels", SAVE_AS_SVG),
        _ => return Ok(()),
    };
    Err(Error::invalid(format!("expected an SVG, but found {found}"), remedy))
}

fn refuse_other_text(text: &str) -> Result<()> {
    match text.trim_start().chars().next() {
        Some('<') => Ok(()),
        None => Err(Error::invalid(
            "the file is empty",
            "Save the drawing again, or wait until it has finished copying.",
        )),
        Some('{') => Err(state_in_place_of_drawing("JSON", "A JSON map")),
        Some(_) => Err(Error::invalid("expected an SVG, but found no XML", SAVE_AS_SVG).at_line(1)),
    }
}

fn state_in_place_of_drawing(found: &str, what: &str) -> Error {
    let remedy = format!("Give the edited drawing here. {what} is given as the app's data.");
    Error::invalid(format!("expected an SVG, but found {found}"), remedy).suggesting(Setting::State)
}
