//! What the walk gathers besides objects and groups: text, the floor plan, dots and colours.

use std::collections::BTreeMap;

use kurbo::{Affine, Point, Size};
use svgtypes::Color;

use super::canvas::{Backdrop, Canvas, Caption, Dot, GroupIndex, Object};
use super::context::Context;
use super::element::{Node, href};
use super::length;
use super::outline::{Form, Outline, bounding_box};
use super::text::{Text, TextPlace};
use super::tree::{Instance, Tree};
use crate::base::words::excerpt;
use crate::map::code_id::comparable;

#[derive(Default)]
pub(super) struct Found {
    pub canvas: Canvas,
    pub text: Text,
    /// The `href` of the backdrop.
    pub background: Option<String>,
    /// By the group's comparable code ID, which is empty for ungrouped zones.
    pub colours: BTreeMap<String, Option<Color>>,
}

impl Found {
    /// Takes the element's text, if it has any. In one of the two layers, that is a caption.
    pub fn add_text(&mut self, node: Node<'_>, context: &Context<'_>, line: usize) {
        let place =
            TextPlace { transform: context.transform, line, in_data_layer: context.in_data };
        if !matches!(node.tag_name().name(), "text" | "foreignObject") {
            // Inkscape keeps the text that it outlines.
            if let Some(outlined) = node.attribute("aria-label") {
                self.text.add(outlined, Point::ZERO, place);
            }
            return;
        }
        let earlier = self.text.runs.len();
        self.text.add_element(node, place);
        let runs = &self.text.runs[earlier..];
        if !context.in_data
            && let Some(layer) = context.layer
            && let Some(first) = runs.first()
        {
            let words: String = runs.iter().map(|run| run.text.as_str()).collect();
            let text = excerpt(words.trim()).into_owned();
            self.canvas.captions.push(Caption { text, position: first.position, layer });
        }
    }

    /// Takes an `image`, or a `rect` that stands for one, for the floor plan if it is the best so
    /// far: one that `is_named` as the floor plan, or else the largest.
    pub fn consider_backdrop<'a>(
        &mut self,
        node: Node<'a>,
        is_named: bool,
        context: &Context<'a>,
        tree: &Tree<'a>,
    ) {
        let Ok(rect) = length::rect(node, context.viewport, Size::ZERO) else { return };
        let size = context.transform.transform_rect_bbox(rect).size();
        let canvas = self.canvas.view_box.unwrap_or_default();
        let is_logo = size.width < canvas.width() / 2.0 && size.height < canvas.height() / 2.0;
        if is_logo && !is_named {
            return;
        }
        let from_unit_square =
            Affine::new([rect.width(), 0.0, 0.0, rect.height(), rect.x0, rect.y0]);
        let placement = context.transform * from_unit_square;
        let candidate = Backdrop { placement, is_named };
        let rank = |backdrop: Backdrop| (backdrop.is_named, backdrop.placement.determinant().abs());
        if self.canvas.backdrop.is_none_or(|best| rank(candidate) > rank(best)) {
            let is_image = node.tag_name().name() == "image";
            let image = if is_image { Some(node) } else { pattern_image(node, tree) };
            self.canvas.backdrop = Some(candidate);
            self.background = image.and_then(href).map(str::to_owned);
        }
    }

    /// False if the object is no dot, but something that was drawn on their layer.
    pub fn add_dot(&mut self, object: &Object) -> bool {
        let Canvas { groups, dots, .. } = &mut self.canvas;
        let is_round = |outline: &Outline| outline.form != Form::Path || outline.bulge > 0.0;
        let name = object.given_name().or(object.group.map(|index| &groups[index].name));
        let (Some(name), Some(bounds)) = (name, bounding_box(&object.outlines)) else {
            return false;
        };
        let is_dot = object.outlines.iter().all(is_round);
        if is_dot {
            dots.push(Dot { name: name.clone(), position: bounds.center() });
        }
        is_dot
    }

    /// A group has the colour of its first zone.
    pub fn note_colour<'a>(
        &mut self,
        zone: Instance<'a>,
        group: Option<GroupIndex>,
        tree: &Tree<'a>,
    ) {
        /// Later groups get the default colours.
        const MAX_COLOURS: usize = 256;
        if self.colours.len() < MAX_COLOURS {
            let code = group.map(|index| comparable(&self.canvas.groups[index].name.decoded()));
            self.colours.entry(code.unwrap_or_default()).or_insert_with(|| tree.fill_colour(zone));
        }
    }
}

/// Figma draws an image as a rectangle that is filled with a pattern.
fn pattern_image<'a>(rect: Node<'a>, tree: &Tree<'a>) -> Option<Node<'a>> {
    let content = tree.resolve_url(rect.attribute("fill")?)?.first_element_child()?;
    href(content).and_then(|reference| tree.resolve(reference)).or(Some(content))
}
