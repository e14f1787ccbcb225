//! Clipping paths and masks. Most are an artboard, or a *window* on several shapes, and change no
//! outline. But editors also use them to paint a shape: with a texture that covers
//! it, or with half of a stroke. And one may cut a shape, so that its corners do not show.

use kurbo::{Affine, Point, Rect, Size};
use roxmltree::NodeId;
use smallvec::smallvec;

use super::canvas::{Object, Window};
use super::element::{Node, href};
use super::outline::outlines;
use super::tree::Tree;
use super::{Form, Outline, length, stroke, transform};
use crate::map::geometry::signed_area;

const IS_CUT: &str = "is cut by a clipping path or mask, so its corners are not those that show";
const IS_CROPPED: &str = "is cut by the edge of its `symbol` or inner `svg`, so its corners are not \
                          those that show";

pub(super) struct Clip {
    /// In the root's units.
    outline: Outline,
    /// The innermost layer or named group, at the element that it clips.
    scope: Option<NodeId>,
    /// The `clipPath` or `mask`, if it clips several elements.
    shared: Option<NodeId>,
}

impl Clip {
    /// What clips or masks the element, if that is one outline. `transform` takes the element's
    /// own units to the root's.
    pub fn of<'a>(
        node: Node<'a>,
        tree: &Tree<'a>,
        viewport: Size,
        transform: Affine,
        scope: Option<NodeId>,
    ) -> Option<Self> {
        let clip = referenced(node, tree)?;
        let mut outline = outline_of(clip, tree, viewport)?;
        outline.transform(transform);
        Some(Self { outline, scope, shared: is_shared(node, tree).then_some(clip.id()) })
    }

    /// The viewport of a nested `svg` or a `symbol`, which `transform` takes to the root's units.
    pub fn of_viewport(port: Rect, transform: Affine) -> Self {
        let mut outline = Outline::from_rect(Form::Path, port);
        outline.transform(transform);
        Self { outline, scope: None, shared: None }
    }

    /// For a viewport, which is never a way to paint a shape.
    pub fn mark_if_cut(&self, object: &mut Object, page: Option<Rect>) {
        for outline in &mut object.outlines {
            if self.cuts(outline, page) {
                outline.malformed = Some(IS_CROPPED.into());
            }
        }
    }

    /// Gives an object that only paints the clip the clip's outline, and says whether it did.
    /// An object that is cut is marked as unreadable: either outline may be the one meant.
    pub fn apply(&self, object: &mut Object, scope: Option<NodeId>, page: Option<Rect>) -> bool {
        // What has a name below the clip is a shape in its own right, and never paint.
        let has_name = object.given_name().is_some();
        let is_own_shape = has_name || scope != self.scope;
        let outlines = &object.outlines[..];
        let is_painted = scope == self.scope
            && ((!has_name && self.is_covered_by(outlines, page))
                || stroke::is_expanded_stroke(outlines, self.outline.ring()));
        if is_painted {
            object.outlines = smallvec![self.outline.clone()];
            return true;
        }
        let crops = outlines.iter().any(|outline| self.cuts(outline, page));
        if let Some(clip) = self.shared
            && (is_own_shape || self.dwarfs(outlines))
        {
            object.window = Some(Window { id: clip.get_usize(), crops });
            return false;
        }
        if !crops {
            return false;
        }
        if !is_own_shape {
            // This lets it join an element that draws the clip's outline in full.
            object.outlines = smallvec![self.outline.clone()];
        }
        for outline in &mut object.outlines {
            outline.malformed = Some(IS_CUT.into());
        }
        !is_own_shape
    }

    /// A shape that only runs off the page covers the box that crops it there, and is no paint.
    fn is_covered_by(&self, outlines: &[Outline], page: Option<Rect>) -> bool {
        let [only] = outlines else { return false };
        let only_leaves_page = || self.cuts(only, None) && !self.cuts(only, page);
        stroke::encloses(only.ring(), self.outline.ring()) && !only_leaves_page()
    }

    /// Paint covers most of its clip, so what has half its area or less is a shape behind a window.
    fn dwarfs(&self, outlines: &[Outline]) -> bool {
        let area = |outline: &Outline| signed_area(outline.ring()).abs();
        let half = area(&self.outline) / 2.0;
        outlines.iter().all(|outline| area(outline) <= half)
    }

    /// Whether it hides a vertex, other than by ending where the page does.
    fn cuts(&self, outline: &Outline, page: Option<Rect>) -> bool {
        if outline.form != Form::Path || outline.malformed.is_some() {
            return false;
        }
        let shows = |vertex: Point| stroke::encloses(self.outline.ring(), &[vertex]);
        outline.ring().iter().any(|&vertex| !shows(vertex) && !shows(nearest_on(page, vertex)))
    }
}

fn nearest_on(page: Option<Rect>, at: Point) -> Point {
    let Some(page) = page else { return at };
    Point::new(at.x.max(page.x0).min(page.x1), at.y.max(page.y0).min(page.y1))
}

fn referenced<'a>(node: Node<'a>, tree: &Tree<'a>) -> Option<Node<'a>> {
    let by = |property| tree.resolve_url(tree.geometry.value(node, property)?);
    by("clip-path").or_else(|| by("mask"))
}

/// Editors set a clip on a group, or on each of its members.
fn is_shared<'a>(node: Node<'a>, tree: &Tree<'a>) -> bool {
    /// Clipped groups nest, so without a limit the work would grow with their depth.
    const MAX_NODES: usize = 256;
    let mut neighbours = node.prev_sibling_element().into_iter().chain(node.next_sibling_element());
    node.descendants().take(MAX_NODES).filter(draws).nth(1).is_some()
        || neighbours.any(|neighbour| referenced(neighbour, tree) == referenced(node, tree))
}

fn draws(node: &Node<'_>) -> bool {
    let parent = node.parent_element().map(|parent| parent.tag_name().name());
    matches!(node.tag_name().name(), "polygon" | "polyline" | "path" | "rect" | "use")
        && !matches!(parent, Some("clipPath" | "mask" | "defs"))
}

/// Of a `clipPath` or a `mask`, in the coordinates of the element that it clips.
fn outline_of<'a>(clip: Node<'a>, tree: &Tree<'a>, viewport: Size) -> Option<Outline> {
    /// A clip is read again for each element that it clips, and a polygon is shorter than this.
    const MAX_BYTES: usize = 4096;
    let units = clip.attribute("clipPathUnits").or_else(|| clip.attribute("maskContentUnits"));
    if clip.range().len() > MAX_BYTES || units == Some("objectBoundingBox") {
        return None;
    }
    // For a stroke outside, Figma's mask is a white sheet, and then the shape in black.
    let mut shape = clip.last_element_child()?;
    let own_transform = |node| transform::of(node, &tree.geometry, viewport, None).ok();
    let mut placement = own_transform(clip)? * own_transform(shape)?;
    if shape.tag_name().name() == "use" {
        let offset = length::rect(shape, viewport, Size::ZERO).ok()?.origin();
        shape = tree.resolve(href(shape)?).filter(|shown| shown.range().len() <= MAX_BYTES)?;
        placement *= Affine::translate(offset.to_vec2()) * own_transform(shape)?;
    }
    let [mut outline] = outlines(shape, viewport).into_inner().ok()?;
    outline.transform(placement);
    (outline.malformed.is_none() && outline.form != Form::Image).then_some(outline)
}
