//! What a drawing shows, once its markup is read.

use std::ops::{Index, IndexMut, Range};

use kurbo::{Affine, Point, Rect, Size};

use super::name::Name;
use super::outline::{Outlines, bounding_box};
use crate::map::PolygonKind;

/// The geometry of a drawing, in the root's user units.
#[derive(Debug, Default)]
pub(crate) struct Canvas {
    /// In the order in which they are painted.
    pub objects: Vec<Object>,
    /// A group comes after its parent.
    pub groups: Vec<NamedGroup>,
    /// The kinds whose layer exists, even if it is empty.
    pub layers: Vec<PolygonKind>,
    pub captions: Vec<Caption>,
    pub dots: Vec<Dot>,
    pub view_box: Option<Rect>,
    pub backdrop: Option<Backdrop>,
}

/// One thing to the designer. An editor may have saved it as several elements, such as a fill and
/// a stroke: then it has the outlines of the fill.
#[derive(Debug)]
pub(crate) struct Object {
    pub name: Option<Name>,
    pub layer: Option<PolygonKind>,
    /// The innermost group with a name, below the layer.
    pub group: Option<GroupIndex>,
    pub outlines: Outlines,
    /// Whether it is hidden or unpainted. A layer that is hidden as a whole does not count.
    pub is_hidden: bool,
    pub window: Option<Window>,
    /// Its line in the file.
    pub line: usize,
}

/// A clip that an object shares with others, and that does not change its outline.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Window {
    /// The same for all the objects behind it.
    pub id: usize,
    /// Whether it hides a vertex of this object.
    pub crops: bool,
}

/// A `g`, or another container, that has a name.
#[derive(Debug)]
pub(crate) struct NamedGroup {
    pub name: Name,
    pub parent: Option<GroupIndex>,
    pub layer: Option<PolygonKind>,
    /// Which of the canvas's objects are in it, at any depth.
    pub objects: Range<usize>,
}

/// A place among the canvas's groups, or in any list that has an item for each.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) struct GroupIndex(pub usize);

impl<T> Index<GroupIndex> for Vec<T> {
    type Output = T;

    fn index(&self, index: GroupIndex) -> &T {
        &self[index.0]
    }
}

impl<T> IndexMut<GroupIndex> for Vec<T> {
    fn index_mut(&mut self, index: GroupIndex) -> &mut T {
        &mut self[index.0]
    }
}

/// Text in one of the two layers.
#[derive(Debug)]
pub(crate) struct Caption {
    pub text: String,
    pub position: Point,
    pub layer: PolygonKind,
}

/// A dot of the layer `mappoints-original`, where the app marks each point.
#[derive(Debug)]
pub(crate) struct Dot {
    /// It starts with the first eight digits of the point's id.
    pub name: Name,
    pub position: Point,
}

/// Where the floor plan lies.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Backdrop {
    /// Takes the unit square to the image.
    pub placement: Affine,
    /// Whether it is called `map-background`, or is merely the largest image.
    pub is_named: bool,
}

impl Backdrop {
    /// The transform after which it covers a map of this size.
    pub fn covering(&self, map: Size) -> Affine {
        Affine::scale_non_uniform(map.width, map.height) * self.placement.inverse()
    }
}

impl Canvas {
    /// The page, or else the box around all that is drawn.
    pub(super) fn extent(&self) -> Rect {
        let boxes = self.objects.iter().filter_map(|object| bounding_box(&object.outlines));
        self.view_box.or_else(|| boxes.reduce(|a, b| a.union(b))).unwrap_or_default()
    }

    /// How many outlines a layer has, or with `None`, the rest of the drawing.
    pub fn count_in(&self, layer: Option<PolygonKind>) -> usize {
        let objects = self.objects.iter().filter(|object| object.layer == layer);
        objects.map(|object| object.outlines.len()).sum()
    }
}

impl Object {
    /// Its own name, unless an editor made that up.
    pub fn given_name(&self) -> Option<&Name> {
        self.name.as_ref().filter(|name| !name.is_invented())
    }
}
