//! The text of a drawing, in runs that know where they stand.

use kurbo::{Affine, Point};
use roxmltree::Document;

use super::element::Node;
use super::length;
use crate::base::text::line_of;

#[derive(Default)]
pub(super) struct Text {
    pub runs: Vec<Run>,
    pub data_layer: DataLayer,
}

/// What became of the `data` layer, which tells why a manifest is missing.
#[derive(Clone, Copy, Default, Eq, Ord, PartialEq, PartialOrd)]
pub(super) enum DataLayer {
    #[default]
    Absent,
    Present,
    HoldsOutlines,
}

/// Character data that no tag interrupts.
pub(super) struct Run {
    pub text: String,
    pub position: Point,
    /// Its line in the file.
    pub line: usize,
    pub in_data_layer: bool,
}

/// What the runs of one element share.
#[derive(Clone, Copy)]
pub(super) struct TextPlace {
    pub transform: Affine,
    pub line: usize,
    pub in_data_layer: bool,
}

impl Text {
    /// Adds the character data of a `text` element.
    pub fn add_element(&mut self, element: Node<'_>, mut place: TextPlace) {
        let mut lines = LineCounter { offset: element.range().start, line: place.line };
        let mut pen = Point::ZERO;
        let is_hidden = |node: Node<'_>| matches!(node.tag_name().name(), "title" | "desc");
        for node in element.descendants() {
            if node.is_element() {
                lines.advance_to(node);
                place.line = lines.line;
                pen.x = length::first(node, "x").unwrap_or(pen.x);
                pen.y = length::first(node, "y").unwrap_or(pen.y);
                pen.y += length::first(node, "dy").unwrap_or(0.0);
            } else if node.is_text() && !node.parent().is_some_and(is_hidden) {
                self.add(node.text().unwrap_or_default(), pen, place);
            }
        }
    }

    pub fn add(&mut self, data: &str, at: Point, place: TextPlace) {
        let TextPlace { transform, line, in_data_layer } = place;
        let mut text = String::new();
        push_without_layout(data, &mut text);
        if !text.is_empty() {
            self.runs.push(Run { text, position: transform * at, line, in_data_layer });
        }
    }
}

/// Finds the lines of elements that come in the file's order, without counting from the top.
#[derive(Clone, Copy)]
pub(super) struct LineCounter {
    offset: usize,
    pub line: usize,
}

impl LineCounter {
    /// The document starts after any blank lines of the `text` that it was parsed from.
    pub fn at_start(document: &Document<'_>, text: &str) -> Self {
        let trimmed = text.len() - document.input_text().len();
        Self { offset: 0, line: line_of(text.as_bytes(), trimmed) }
    }

    pub fn advance_to(&mut self, node: Node<'_>) {
        let rest = &node.document().input_text().as_bytes()[self.offset..];
        let distance = node.range().start.saturating_sub(self.offset);
        self.line += line_of(rest, distance) - 1;
        self.offset += distance;
    }
}

/// Appends character data less a formatter's line breaks and indentation. Spaces that touch no
/// line break stay: an editor may have cut a name in two at one.
pub(super) fn push_without_layout(data: &str, text: &mut String) {
    let Some(first_break) = memchr::memchr2(b'\n', b'\r', data.as_bytes()) else {
        return text.push_str(data);
    };
    let last_break = memchr::memrchr2(b'\n', b'\r', data.as_bytes()).unwrap_or(first_break);
    let lines = [data[..first_break].trim_ascii_end()]
        .into_iter()
        .chain(data[first_break..last_break].split(['\n', '\r']).map(str::trim_ascii))
        .chain([data[last_break..].trim_ascii_start()]);
    for (index, line) in lines.filter(|line| !line.is_empty()).enumerate() {
        if index > 0 {
            text.push(' ');
        }
        text.push_str(line);
    }
}
