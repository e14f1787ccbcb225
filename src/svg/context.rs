//! Where the walk over the tree stands: what an element inherits, and what comes after it.

use std::rc::Rc;

use kurbo::{Affine, Size};
use roxmltree::NodeId;

use super::clip::Clip;
use super::element::{Audience, Node, audience, is_alternative, is_drawn};
use super::length::Malformed;
use super::tree::Use;
use super::{GroupIndex, Name};
use crate::map::PolygonKind;

/// What an element inherits from those around it.
#[derive(Clone, Default)]
pub(super) struct Context<'a> {
    pub transform: Affine,
    /// Set below a transform that could not be read.
    pub malformed: Option<Rc<str>>,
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
    pub is_undisplayed: bool,
    pub is_invisible: bool,
    pub in_data: bool,
    pub in_background: bool,
    pub in_dots: bool,
}

impl Context<'_> {
    pub fn place(&mut self, transform: Result<Affine, Malformed>) {
        match transform {
            Ok(transform) => self.transform *= transform,
            Err(why) => self.malformed = Some(why.into()),
        }
    }

    /// Whether a shape here is likely a glyph of an outlined manifest, and no geometry.
    pub fn is_in_manifest(&self) -> bool {
        self.in_data && self.layer.is_none()
    }
}

/// An element that the walk is inside. The stack of these is explicit, so that the deepest
/// drawing allowed is read on any thread.
pub(super) struct OpenElement<'a> {
    /// The element to visit next.
    next: Option<Node<'a>>,
    siblings: Siblings,
    pub context: Context<'a>,
    pub inside: Inside,
}

/// Which of an element's siblings are visited after it.
enum Siblings {
    All,
    /// Those that a `switch` may show in its place.
    Alternatives,
    None,
}

/// What the element of an [`OpenElement`] is.
pub(super) enum Inside {
    /// A layer, by its place among those found. The root has none.
    Layer(Option<usize>),
    /// Any other container, with its group if it has a name.
    Container(Option<GroupIndex>),
    /// A `use`, with the name that it gives to what it shows.
    Use(Option<Name>),
}

impl<'a> OpenElement<'a> {
    pub fn below(parent: Node<'a>, context: Context<'a>, inside: Inside) -> Self {
        let (next, siblings) = match parent.tag_name().name() {
            "switch" => (parent.children().find(is_alternative), Siblings::Alternatives),
            _ => (parent.children().find(is_drawn), Siblings::All),
        };
        Self { next, siblings, context, inside }
    }

    pub fn at(only: Node<'a>, context: Context<'a>, inside: Inside) -> Self {
        Self { next: Some(only), siblings: Siblings::None, context, inside }
    }

    pub fn advance(&mut self) -> Option<Node<'a>> {
        let node = self.next.take()?;
        let mut later = node.next_siblings().skip(1);
        self.next = match self.siblings {
            Siblings::All => later.find(is_drawn),
            Siblings::Alternatives if audience(node) == Audience::Everyone => None,
            Siblings::Alternatives => later.find(is_alternative),
            Siblings::None => None,
        };
        Some(node)
    }
}
