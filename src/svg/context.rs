//! What an element inherits from those around it, and what it hands on.

use std::rc::Rc;

use kurbo::{Affine, Size};
use roxmltree::NodeId;

use super::canvas::GroupIndex;
use super::clip::Clip;
use super::element::{Node, why_skipped};
use super::length::Malformed;
use super::outline::{Outline, bounding_box};
use super::tree::{Tree, Use};
use super::{transform, viewport};
use crate::map::PolygonKind;

#[derive(Clone, Default)]
pub(super) struct Context<'a> {
    pub transform: Affine,
    /// Set below a transform that could not be read.
    malformed: Option<Rc<str>>,
    pub viewport: Size,
    pub depth: usize,
    pub layer: Option<PolygonKind>,
    pub group: Option<GroupIndex>,
    /// The outermost group below the layer that a person named.
    pub coloured_group: Option<GroupIndex>,
    /// The innermost layer or group that a person named.
    pub scope: Option<NodeId>,
    /// The innermost clip or mask below the layer.
    pub clip: Option<Rc<Clip>>,
    /// The innermost viewport below the layer that hides what lies outside it.
    pub viewport_clip: Option<Rc<Clip>>,
    pub shown_by: Option<Use<'a>>,
    /// By `display` and by `visibility`, below the layer. Only the second can be turned on again.
    is_undisplayed: bool,
    is_invisible: bool,
    /// Within the app's `data`, `map-background` and `mappoints-original`.
    pub in_data: bool,
    pub in_background: bool,
    pub in_dots: bool,
}

impl<'a> Context<'a> {
    /// `layer` is the layer that the root is.
    pub fn of_root(viewport: Size, layer: Option<PolygonKind>) -> Self {
        Self { viewport, layer, ..Self::default() }
    }

    /// Takes on how the element is hidden, moved and clipped. `outlines` are its own.
    pub fn enter(&mut self, node: Node<'a>, outlines: &[Outline], tree: &Tree<'a>) {
        self.depth += 1;
        self.is_undisplayed = self.is_undisplayed || !tree.is_displayed(node);
        if let Some(is_visible) = tree.is_visible(node) {
            self.is_invisible = !is_visible;
        }
        if let Some(why) = why_skipped(node) {
            self.malformed = Some(why.into());
        } else if let Some(why) = tree.unread_geometry(node) {
            self.malformed = Some(why.into());
        }
        if tree.may_move_or_clip(node) {
            self.place(transform::of(node, &tree.geometry, self.viewport, bounding_box(outlines)));
            if let Some(clip) = Clip::of(node, tree, self.viewport, self.transform, self.scope) {
                self.clip = Some(clip.into());
            }
        }
        if matches!(node.tag_name().name(), "svg" | "symbol") {
            self.enter_viewport(node, tree);
        }
    }

    fn enter_viewport(&mut self, node: Node<'a>, tree: &Tree<'a>) {
        let user = self.shown_by.filter(|by| by.target == node).map(|by| by.node);
        let port = match viewport::port(node, user, self.viewport) {
            Ok(port) => port,
            Err(why) => return self.place(Err(why)),
        };
        if self.layer.is_some() && !tree.shows_overflow(node) {
            self.viewport_clip = Some(Clip::of_viewport(port, self.transform).into());
        }
        let (transform, size) = viewport::fit(node, port);
        self.transform *= transform;
        self.viewport = size;
    }

    /// What groups, clips or hides a layer as a whole does not count for the shapes in it.
    pub fn start_layer(&mut self, kind: PolygonKind, node: Node<'a>) {
        self.layer = Some(kind);
        self.scope = Some(node.id());
        (self.group, self.coloured_group) = (None, None);
        (self.clip, self.viewport_clip) = (None, None);
        (self.is_undisplayed, self.is_invisible) = (false, false);
    }

    pub fn place(&mut self, transform: Result<Affine, Malformed>) {
        match transform {
            Ok(transform) => self.transform *= transform,
            Err(why) => self.malformed = Some(why.into()),
        }
    }

    /// Takes an outline from its element's units to the root's.
    pub fn bring_to_root(&self, outline: &mut Outline) {
        // Artwork can have curves by the million, and none of them is shown.
        if self.layer.is_none() {
            outline.curve = None;
        }
        match &self.malformed {
            Some(why) => *outline = Outline::unreadable(why.to_string()),
            None => outline.transform(self.transform),
        }
    }

    pub fn is_hidden(&self) -> bool {
        self.is_undisplayed || self.is_invisible
    }

    /// Whether a shape here is likely a glyph of an outlined manifest, and no geometry.
    pub fn is_in_manifest(&self) -> bool {
        self.in_data && self.layer.is_none()
    }
}
