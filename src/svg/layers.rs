//! Which containers are the layers `zones` and `triangles`. Having the name is not enough.

use std::ops::Range;

use foldhash::HashSet;
use kurbo::Size;

use super::canvas::Object;
use super::element::Node;
use super::outline::outlines;
use super::tree::Tree;
use crate::map::PolygonKind;
use crate::map::geometry::footprint;

/// A container that was read as a layer.
pub(super) struct LayerElement<'a> {
    pub kind: PolygonKind,
    pub node: Node<'a>,
    pub objects: Range<usize>,
}

/// The kind of layer that an element is, by its name's code ID and the layer that it is in.
pub(super) fn kind_of(
    node: Node<'_>,
    code: &str,
    inside: Option<PolygonKind>,
) -> Option<PolygonKind> {
    let kind = PolygonKind::ALL.into_iter().find(|kind| kind.layer() == code)?;
    // One layer can be dragged into the other, but a zone can also be called `Triangles`.
    inside.is_none_or(|outer| outer != kind && may_hold(node, kind)).then_some(kind)
}

/// Whether the container is empty, or starts with polygons of this kind.
fn may_hold(container: Node<'_>, kind: PolygonKind) -> bool {
    const MAX_SAMPLED: usize = 16;
    let elements = container.descendants().filter(Node::is_element).take(MAX_SAMPLED);
    let sample: Vec<_> = elements.flat_map(|node| outlines(node, Size::ZERO)).collect();
    sample.is_empty() || sample.iter().any(|outline| outline.ring().len() == kind.corners())
}

/// Takes the objects of a spare copy of a layer out of the layers.
///
/// `zones copy` is no layer to begin with, but some editors give a copy the very same name. The
/// real layer is then the visible one, else the one whose id has no suffix, else the first.
pub(super) fn set_spares_aside<'a>(
    layers: &[LayerElement<'a>],
    objects: &mut [Object],
    tree: &Tree<'a>,
) {
    for kind in PolygonKind::ALL {
        let mut namesakes: Vec<_> =
            layers.iter().filter(|layer| layer.kind == kind && !layer.objects.is_empty()).collect();
        if namesakes.len() < 2 {
            continue;
        }
        namesakes.sort_by_cached_key(|layer| {
            let id = layer.node.attribute("id").unwrap_or_default();
            (tree.is_hidden(layer.node), !id.eq_ignore_ascii_case(kind.layer()))
        });
        let mut seen = Seen::default();
        for layer in namesakes {
            let members = objects.get_mut(layer.objects.clone()).unwrap_or_default();
            // A second layer of the name that holds other shapes was made to draw on.
            if 2 * members.iter().filter(|object| seen.has(object)).count() > members.len() {
                for object in members.iter_mut().filter(|object| object.layer == Some(kind)) {
                    object.layer = None;
                }
            } else {
                seen.add(members);
            }
        }
    }
}

/// The names and places of the objects in the real layer.
#[derive(Default)]
struct Seen {
    names: HashSet<String>,
    footprints: HashSet<Vec<[i64; 2]>>,
}

impl Seen {
    fn add(&mut self, objects: &[Object]) {
        for object in objects {
            self.names.extend(object.given_name().map(|name| name.decoded().into_owned()));
            self.footprints.extend(object.outlines.first().map(|first| footprint(first.ring())));
        }
    }

    fn has(&self, object: &Object) -> bool {
        let place = object.outlines.first().map(|first| footprint(first.ring()));
        object.given_name().is_some_and(|name| self.names.contains(&*name.decoded()))
            || place.is_some_and(|place| self.footprints.contains(&place))
    }
}
