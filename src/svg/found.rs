//! Finds the floor plan: `map-background`, or else the largest image.

use kurbo::{Affine, Size};

use super::canvas::Backdrop;
use super::context::Context;
use super::element::{Node, href};
use super::length;
use super::tree::Tree;
use super::walk::Found;

/// Takes an `image`, or a `rect` that stands for one, if it is the best so far.
pub(super) fn consider<'a>(
    node: Node<'a>,
    context: &Context<'a>,
    tree: &Tree<'a>,
    found: &mut Found,
) {
    let Ok(rect) = length::rect(node, context.viewport, Size::ZERO) else { return };
    let size = context.transform.transform_rect_bbox(rect).size();
    let canvas = found.canvas.view_box.unwrap_or_default();
    let is_logo = size.width < canvas.width() / 2.0 && size.height < canvas.height() / 2.0;
    if is_logo && !context.in_background {
        return;
    }
    let from_unit_square = Affine::new([rect.width(), 0.0, 0.0, rect.height(), rect.x0, rect.y0]);
    let placement = context.transform * from_unit_square;
    let candidate = Backdrop { placement, is_named: context.in_background };
    let rank = |backdrop: Backdrop| (backdrop.is_named, backdrop.placement.determinant().abs());
    if found.canvas.backdrop.is_none_or(|best| rank(candidate) > rank(best)) {
        let is_image = node.tag_name().name() == "image";
        let image = if is_image { Some(node) } else { pattern_image(node, tree) };
        found.canvas.backdrop = Some(candidate);
        found.background = image.and_then(href).map(str::to_owned);
    }
}

/// Figma draws an image as a rectangle that is filled with a pattern.
fn pattern_image<'a>(rect: Node<'a>, tree: &Tree<'a>) -> Option<Node<'a>> {
    let content = tree.resolve_url(rect.attribute("fill")?)?.first_element_child()?;
    href(content).and_then(|reference| tree.resolve(reference)).or(Some(content))
}
