//! The text of a drawing, in pieces that know where they stand.

use kurbo::{Affine, Point};
use roxmltree::Node;

use super::placement;
use crate::base::text::line_of;

#[derive(Default)]
pub(super) struct Lettering {
    pub pieces: Vec<Piece>,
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

pub(super) struct Piece {
    pub text: String,
    pub position: Point,
    /// Its line in the file.
    pub line: usize,
    pub in_data_layer: bool,
}

/// What the pieces of one element share.
#[derive(Clone, Copy)]
pub(super) struct Setting {
    pub transform: Affine,
    pub line: usize,
    pub in_data_layer: bool,
}

impl Lettering {
    /// Adds the character data of a `text` element.
    pub fn add_text(&mut self, text: Node<'_, '_>, mut setting: Setting) {
        let (mut pen, mut counted) = (Point::ZERO, text.range().start);
        for node in text.descendants() {
            if node.is_element() {
                let start = node.range().start.max(counted);
                setting.line +=
                    line_of(&text.document().input_text().as_bytes()[counted..], start - counted)
                        - 1;
                counted = start;
                pen.x = placement::first_length(node, "x").unwrap_or(pen.x);
                pen.y = placement::first_length(node, "y").unwrap_or(pen.y)
                    + placement::first_length(node, "dy").unwrap_or(0.0);
            } else if node.is_text()
                && node
                    .parent()
                    .is_none_or(|parent| !matches!(parent.tag_name().name(), "title" | "desc"))
            {
                self.add(node.text().unwrap_or_default(), pen, setting);
            }
        }
    }

    pub fn add(
        &mut self,
        data: &str,
        at: Point,
        Setting { transform, line, in_data_layer }: Setting,
    ) {
        let mut text = String::new();
        push_without_layout(data, &mut text);
        if !text.is_empty() {
            self.pieces.push(Piece { text, position: transform * at, line, in_data_layer });
        }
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
        text.extend((index > 0).then_some(' '));
        text.push_str(line);
    }
}
