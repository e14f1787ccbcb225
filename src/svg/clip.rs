//! Clipping paths and masks. Most only crop artwork, and change no shape. But editors also use
//! them to paint a shape: with a texture that covers it, or with half of a stroke.

use kurbo::{Affine, Size};
use roxmltree::Node;

use super::outline::outlines;
use super::tree::{Tree, href};
use super::{Form, Outline, length, stroke, transform};

/// The one outline that clips or masks the element, in the element's own coordinates.
pub(super) fn of<'a, 'input>(
    node: Node<'a, 'input>,
    tree: &Tree<'a, 'input>,
    viewport: Size,
) -> Option<Outline> {
    /// A clip is read again for each element that it clips, and a polygon is shorter than this.
    const MAX_BYTES: usize = 4096;
    let is_short = |node: &Node<'_, '_>| node.range().len() <= MAX_BYTES;
    let referenced = |property| tree.resolve_url(tree.geometry.value(node, property)?);
    let clip = referenced("clip-path").or_else(|| referenced("mask")).filter(is_short)?;
    let units = clip.attribute("clipPathUnits").or_else(|| clip.attribute("maskContentUnits"));
    if units == Some("objectBoundingBox") {
        return None;
    }
    // For a stroke outside, Figma's mask is a white sheet, and then the shape in black.
    let mut shape = clip.last_element_child()?;
    let own_transform = |node| transform::of(node, &tree.geometry, viewport, None).ok();
    let mut placement = own_transform(clip)? * own_transform(shape)?;
    if shape.tag_name().name() == "use" {
        let offset = length::rect(shape, viewport, Size::ZERO).ok()?.origin();
        shape = tree.resolve(href(shape)?).filter(is_short)?;
        placement *= Affine::translate(offset.to_vec2()) * own_transform(shape)?;
    }
    let [mut outline] = outlines(shape, viewport).into_inner().ok()?;
    outline.transform(placement);
    (outline.malformed.is_none() && outline.form != Form::Image).then_some(outline)
}

/// Whether all that shows of an element under this clip is the clip's own shape. An element with
/// a name is a shape in its own right, even if it is cropped.
pub(super) fn paints(clip: &Outline, outlines: &[Outline], is_named: bool) -> bool {
    let covers = |outline: &Outline| stroke::encloses(outline.ring(), clip.ring());
    matches!(outlines, [only] if !is_named && covers(only))
        || stroke::is_expanded_stroke(outlines, clip.ring())
}
