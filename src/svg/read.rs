//! The steps from bytes to a drawing.

use std::ops::Range;
use std::sync::Arc;

use super::condense::{Condensed, Fold, condense};
use super::manifest::ManifestError;
use super::walk::{Found, walk};
use super::{Artwork, Background, Drawing, manifest, repair};
use crate::base::error::{Error, ErrorKind, Result, Setting};
use crate::base::{input, text, xml};
use crate::map::Map;

pub(super) fn read(bytes: Vec<u8>) -> Result<Drawing> {
    let bytes = input::gunzip(bytes)?;
    refuse_other_kinds(&bytes)?;
    let text::Decoded { text: mut source, guessed } = text::decode(bytes)?;
    refuse_other_text(&source)?;

    let Parsed { found, images, manifest } = match parse(&source) {
        Ok(parsed) => parsed,
        Err(error) if error.kind() == ErrorKind::Invalid => {
            source = repair::escape_ids(&source).ok_or(error)?;
            parse(&source)?
        }
        Err(error) => return Err(error),
    };
    let background = found.background.map(|href| {
        match Condensed::image_index(&href).and_then(|index| images.get(index)) {
            Some(range) => Background::embedded_in(source, range.clone()),
            None => Background::from_href(href),
        }
    });
    Ok(Drawing {
        file: None,
        canvas: found.canvas,
        artwork: Artwork { background, colours: found.colours },
        lacks_manifest: matches!(manifest, Err(ManifestError::Missing(_))),
        manifest: manifest.map(Arc::new).map_err(Error::from),
        guessed_encoding: guessed,
    })
}

struct Parsed {
    found: Found,
    /// Where each embedded image lies in the source.
    images: Vec<Range<usize>>,
    manifest: Result<Map, ManifestError>,
}

fn parse(source: &str) -> Result<Parsed> {
    let attempt = |fold| -> Result<Parsed> {
        let Condensed { xml, images } = condense(source, fold);
        let mut found = walk(&xml::parse(&xml)?)?;
        drop(xml);
        let manifest = manifest::recover(&std::mem::take(&mut found.text));
        Ok(Parsed { found, images, manifest })
    };
    // Folded text has lost its positions, which a manifest out of order and its error both need.
    match attempt(Fold::Text)? {
        Parsed { manifest: Err(ManifestError::Broken(_)), .. } => attempt(Fold::Nothing),
        parsed => Ok(parsed),
    }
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
