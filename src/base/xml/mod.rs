//! Parsing XML within limits. Nothing is fetched, and no external entity is read.

mod entities;
pub(crate) mod markup;

use markup::{Markup, MarkupKind, attribute_count};

use super::error::{Error, Result};
use super::text::line_of;

pub(crate) const SVG_NAMESPACE: &str = "http://www.w3.org/2000/svg";

/// The deepest nesting of elements.
pub(crate) const MAX_DEPTH: usize = 512;
/// The most tags: the parser needs about 200 bytes for each.
const MAX_TAGS: usize = 10_000_000;
/// The most attributes of one tag: the parser compares each with all the others.
const MAX_ATTRIBUTES: usize = 1000;

/// Parses decoded text. The error has the line and column.
pub(crate) fn parse(text: &str) -> Result<roxmltree::Document<'_>> {
    entities::check(text)?;
    check_size(text)?;
    // XML forbids anything before the declaration, but older Illustrator writes a blank line.
    let trimmed = text.trim_start();
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    roxmltree::Document::parse_with_options(trimmed, options).map_err(|error| {
        use roxmltree::Error::{NoRootNode, UnclosedRootNode, UnexpectedEndOfStream};
        if matches!(error, UnexpectedEndOfStream | UnclosedRootNode | NoRootNode) {
            let remedy = "The file was cut short. Save or copy it again.";
            return Error::invalid("the XML ends too early", remedy)
                .at_line(line_of(text.as_bytes(), text.trim_end().len()));
        }
        let position = error.pos();
        let what = error.to_string().replace(&format!(" at {position}"), "");
        let blank_lines = line_of(text.as_bytes(), text.len() - trimmed.len()) - 1;
        Error::invalid(
            format!("not well-formed XML: {what}"),
            "Correct it there, or save the file again from the editor.",
        )
        .at(position.row as usize + blank_lines, position.col as usize)
    })
}

/// The text as character data, or as an attribute's value in double quotes.
pub(crate) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn check_size(text: &str) -> Result<()> {
    let mut depth = 0usize;
    for (seen, (tag, range)) in Markup::new(text).enumerate() {
        let refused = match tag {
            MarkupKind::Start | MarkupKind::Empty if depth == MAX_DEPTH => too_deep(),
            MarkupKind::Start | MarkupKind::Empty
                if range.len() > MAX_ATTRIBUTES
                    && attribute_count(&text.as_bytes()[range.clone()]) > MAX_ATTRIBUTES =>
            {
                Error::limit(
                    format!("an element has more than the limit of {MAX_ATTRIBUTES} attributes"),
                    "Save the file as plain SVG.",
                )
            }
            _ if seen == MAX_TAGS => Error::limit(
                format!("the file has more than the limit of {MAX_TAGS} tags"),
                "Remove the artwork that is not part of the map.",
            ),
            MarkupKind::Start => {
                depth += 1;
                continue;
            }
            MarkupKind::End => {
                depth = depth.saturating_sub(1);
                continue;
            }
            _ => continue,
        };
        return Err(refused.at_line(line_of(text.as_bytes(), range.start)));
    }
    Ok(())
}

pub(crate) fn too_deep() -> Error {
    Error::limit(
        format!("elements are nested deeper than the limit of {MAX_DEPTH}"),
        "Ungroup them in the editor.",
    )
}
