//! Finds what is near a position.

use std::ops::ControlFlow;

use foldhash::HashMap;
use kurbo::{Point, Rect};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, PointDistance, RTree};
use smallvec::{SmallVec, smallvec};

use super::geometry::{JITTER, cell, reach, within};

/// An R-tree of positions, each with the items that lie there. Items at one position share a
/// leaf, their *bucket*, so thousands of them cost a query no more than one item does.
pub(crate) struct Nearby<T> {
    tree: RTree<Leaf>,
    buckets: Vec<SmallVec<[T; 1]>>,
}

/// A position, and the index of its bucket.
type Leaf = GeomWithData<[f64; 2], usize>;

impl<T> Nearby<T> {
    /// Items at one position keep the order they are given in.
    pub fn new(items: impl IntoIterator<Item = (Point, T)>) -> Self {
        let mut items: Vec<_> =
            items.into_iter().map(|(position, item)| (cell(position), position, item)).collect();
        items.sort_by_key(|(cell, ..)| *cell);
        let (mut leaves, mut buckets) = (Vec::new(), Vec::<SmallVec<_>>::new());
        let mut last = None;
        for (cell, position, item) in items {
            match buckets.last_mut() {
                Some(bucket) if last == Some(cell) => bucket.push(item),
                _ => {
                    leaves.push(GeomWithData::new([position.x, position.y], buckets.len()));
                    buckets.push(smallvec![item]);
                }
            }
            last = Some(cell);
        }
        Self { tree: RTree::bulk_load(leaves), buckets }
    }

    pub fn insert(&mut self, position: Point, item: T) {
        self.tree.insert(GeomWithData::new([position.x, position.y], self.buckets.len()));
        self.buckets.push(smallvec![item]);
    }

    /// The buckets within `limit` of a position, nearest first, each with its distance.
    pub fn buckets(&self, position: Point, limit: f64) -> impl Iterator<Item = (f64, &[T])> {
        let (at, reach) = ([position.x, position.y], reach(limit));
        // Most searches find one bucket or none, which is far quicker to tell than what is nearest.
        // The search by distance is boxed, as it is large enough to be slow to move.
        let (only, several) = match self.two_within(at, reach) {
            [only, None] => (only.map(|leaf| (leaf, leaf.distance_2(&at))), None),
            _ => (None, Some(Box::new(self.tree.nearest_neighbor_iter_with_distance_2(at)))),
        };
        only.into_iter()
            .chain(several.into_iter().flatten())
            .take_while(move |(_, squared)| *squared <= reach)
            .map(|(leaf, squared)| (squared.sqrt(), self.buckets[leaf.data].as_slice()))
    }

    /// The items within `limit` of a position, nearest first, each with its distance.
    pub fn items(&self, position: Point, limit: f64) -> impl Iterator<Item = (f64, &T)> {
        self.buckets(position, limit)
            .flat_map(|(distance, bucket)| bucket.iter().map(move |item| (distance, item)))
    }

    pub fn any_within(&self, position: Point, limit: f64) -> bool {
        self.tree.locate_within_distance([position.x, position.y], reach(limit)).next().is_some()
    }

    /// Any two of the leaves within a squared distance, or as many as there are.
    fn two_within(&self, at: [f64; 2], reach: f64) -> [Option<&Leaf>; 2] {
        let radius = reach.sqrt() + JITTER;
        let square = AABB::from_corners(at.map(|it| it - radius), at.map(|it| it + radius));
        let mut first = None;
        let second = self.tree.locate_in_envelope_intersecting_int(square, |leaf| {
            if leaf.distance_2(&at) <= reach {
                if first.is_some() {
                    return ControlFlow::Break(leaf);
                }
                first = Some(leaf);
            }
            ControlFlow::Continue(())
        });
        [first, second.break_value()]
    }
}

/// A spatial hash, which finds what is at a position to the pixel. It is quicker to build and to
/// ask than [`Nearby`].
pub(crate) struct SpatialHash<T> {
    /// Each item with the index of the one before it in its square.
    items: Vec<(Point, T, Option<u32>)>,
    last_in_square: HashMap<[i32; 2], u32>,
}

impl<T> SpatialHash<T> {
    /// Most searches then touch one square, and none more than four.
    const SIDE: f64 = 8.0 * JITTER;

    pub fn new(located: impl IntoIterator<Item = (Point, T)>) -> Self {
        let located = located.into_iter();
        let (mut items, mut last_in_square) = (Vec::new(), HashMap::default());
        last_in_square.reserve(located.size_hint().0);
        for (index, (position, item)) in (0..).zip(located) {
            let before = last_in_square.insert([position.x, position.y].map(Self::step), index);
            items.push((position, item, before));
        }
        Self { items, last_in_square }
    }

    /// The items within [`JITTER`] of a position, in no useful order.
    pub fn at(&self, position: Point) -> impl Iterator<Item = &T> {
        self.near(position, JITTER)
    }

    /// The items within a few pixels of a position, in no useful order.
    pub fn near(&self, position: Point, limit: f64) -> impl Iterator<Item = &T> {
        let steps = move |value: f64| Self::step(value - limit)..=Self::step(value + limit);
        let squares = steps(position.x).flat_map(move |x| steps(position.y).map(move |y| [x, y]));
        let item = |index: u32| &self.items[index as usize];
        squares
            .filter_map(move |square| self.last_in_square.get(&square).copied().map(item))
            .flat_map(move |last| {
                std::iter::successors(Some(last), move |(.., next)| next.map(item))
            })
            .filter(move |(at, ..)| within(*at, position, limit))
            .map(|(_, item, _)| item)
    }

    fn step(value: f64) -> i32 {
        (value / Self::SIDE).floor() as i32
    }
}

/// An R-tree of bounding boxes, each with an item. Its results come in no useful order.
pub(crate) struct Boxes<T> {
    tree: RTree<GeomWithData<Rectangle<[f64; 2]>, T>>,
}

impl<T> Boxes<T> {
    pub fn new(items: impl IntoIterator<Item = (Rect, T)>) -> Self {
        let leaves = items.into_iter().map(|(area, item)| Self::leaf(area, item));
        Self { tree: RTree::bulk_load(leaves.collect()) }
    }

    /// For finding the positions that lie in an area.
    pub fn of_positions(items: impl IntoIterator<Item = (Point, T)>) -> Self {
        Self::new(items.into_iter().map(|(at, item)| (Rect::from_points(at, at), item)))
    }

    pub fn insert(&mut self, area: Rect, item: T) {
        self.tree.insert(Self::leaf(area, item));
    }

    /// The items whose boxes touch or overlap an area.
    pub fn meeting(&self, area: Rect) -> impl Iterator<Item = &T> {
        self.tree.locate_in_envelope_intersecting(envelope(area)).map(|leaf| &leaf.data)
    }

    /// The items whose boxes hold a position.
    pub fn at(&self, position: Point) -> impl Iterator<Item = &T> {
        self.meeting(Rect::from_points(position, position))
    }

    fn leaf(area: Rect, item: T) -> GeomWithData<Rectangle<[f64; 2]>, T> {
        GeomWithData::new(Rectangle::from_aabb(envelope(area)), item)
    }
}

pub(crate) fn envelope(area: Rect) -> AABB<[f64; 2]> {
    AABB::from_corners([area.x0, area.y0], [area.x1, area.y1])
}
