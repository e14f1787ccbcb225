//! The steps from bytes to a drawing.

use super::condense::{Condensed, Fold, condense};
use super::walk::walk;
use super::{Artwork, Background, Drawing, manifest};
use crate::base::error::{Error, Result};
use crate::base::{input, text, xml};

pub(super) fn read(bytes: Vec<u8>) -> Result<Drawing> {
    let bytes = input::gunzip(bytes)?;
    refuse_other_kinds(&bytes)?;
    let text::Decoded { text: source, guessed } = text::decode(bytes)?;
    refuse_other_text(&source)?;

    let attempt = |fold| -> Result<_> {
        let Condensed { xml, images } = condense(&source, fold);
        let mut found = walk(&xml::parse(&xml)?)?;
        drop(xml);
        let manifest = manifest::recover(&std::mem::take(&mut found.lettering));
        Ok((found, images, manifest))
    };
    // Folded text has lost its positions, which a manifest out of order and its error both need.
    let (found, images, manifest) = match attempt(Fold::Text) {
        Ok((_, _, Err(manifest::Trouble::Broken(_)))) => attempt(Fold::Nothing)?,
        other => other?,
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
        lacks_manifest: matches!(manifest, Err(manifest::Trouble::Missing(_))),
        manifest: manifest.map_err(Error::from),
        guessed_encoding: guessed,
    })
}

const SAVE_AS_SVG: &str =
    "In Illustrator, choose File > Save As, or Export As, with the format SVG.";

fn refuse_other_kinds(bytes: &[u8]) -> Result<()> {
    let (found, remedy) = match bytes {
        [b'%', b'P', b'D', b'F', ..] | [b'%', b'!', b'P', b'S', ..] => {
            ("a PDF or an Illustrator document", SAVE_AS_SVG)
        }
        [b'P', b'K', 3, 4, ..] => {
            ("a ZIP archive", "Name the edited drawing first. A backup goes after --state.")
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
        Some('{') => Err(Error::invalid(
            "expected an SVG, but found JSON",
            "Name the edited drawing first. A state goes after --state.",
        )),
        Some(_) => Err(Error::invalid("expected an SVG, but found no XML", SAVE_AS_SVG).at_line(1)),
    }
}
