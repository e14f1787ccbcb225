//! Where the walk over the tree stands: what an element inherits, and what comes after it.

use std::rc::Rc;

use kurbo::{Affine, Size};
use roxmltree::Node;

use super::Name;
use super::placement::Malformed;
use crate::base::xml::SVG_NAMESPACE;
use crate::map::PolygonKind;

/// What an element inherits from those around it.
#[derive(Clone, Default)]
pub(super) struct Context {
    pub transform: Affine,
    /// Set below a transform that could not be read.
    pub malformed: Option<Rc<str>>,
    pub viewport: Size,
    pub depth: usize,
    pub layer: Option<PolygonKind>,
    pub group: Option<usize>,
    /// The outermost group below the layer that a person named.
    pub coloured_group: Option<usize>,
    pub in_data: bool,
    pub in_background: bool,
}

impl Context {
    pub fn place(&mut self, transform: Result<Affine, Malformed>) {
        match transform {
            Ok(transform) => self.transform *= transform,
            Err(why) => self.malformed = Some(why.into()),
        }
    }

    /// Glyphs of an outlined manifest are many, and are not geometry.
    pub fn is_lettering(&self) -> bool {
        self.in_data && self.layer.is_none()
    }
}

/// An element that the walk is inside. The stack of these is explicit, so that the deepest
/// drawing allowed is read on any thread.
pub(super) struct Level<'a, 'input> {
    /// The element to visit next, and the siblings after it if `takes_siblings`.
    pub next: Option<Node<'a, 'input>>,
    pub takes_siblings: bool,
    pub context: Context,
    /// The `use` that shows `next`, and the name that it lends.
    pub user: Option<(Node<'a, 'input>, Option<Name>)>,
    /// The index of the group that this element opened, and of its first shape.
    pub group: Option<(usize, usize)>,
}

impl<'a, 'input> Level<'a, 'input> {
    pub fn below(parent: Node<'a, 'input>, context: Context) -> Self {
        let is_switch = parent.tag_name().name() == "switch";
        let next = parent.children().find(|node| {
            is_drawn(node) && !(is_switch && node.has_attribute("requiredExtensions"))
        });
        Self { next, takes_siblings: !is_switch, context, user: None, group: None }
    }

    pub fn advance(&mut self) -> Option<Node<'a, 'input>> {
        let node = self.next.take()?;
        self.next = node.next_siblings().skip(1).take_while(|_| self.takes_siblings).find(is_drawn);
        Some(node)
    }
}

fn is_drawn(node: &Node<'_, '_>) -> bool {
    node.is_element()
        && node.tag_name().namespace().is_none_or(|namespace| namespace == SVG_NAMESPACE)
        && !matches!(node.tag_name().name(), "symbol" | "title" | "desc" | "metadata" | "defs")
}
