//! Finds what is near a position.

use kurbo::{Point, Rect};
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

use super::geometry::{cell, reach};

/// An R-tree of positions, each with the items that lie there. Items at one position share a
/// leaf, so a bucket of thousands costs a query no more than one item does.
pub(crate) struct Nearby<T> {
    tree: RTree<GeomWithData<[f64; 2], usize>>,
    buckets: Vec<Vec<T>>,
}

impl<T> Nearby<T> {
    /// Items at one position keep the order they are given in.
    pub fn new(items: impl IntoIterator<Item = (Point, T)>) -> Self {
        let mut items: Vec<_> =
            items.into_iter().map(|(position, item)| (cell(position), position, item)).collect();
        items.sort_by_key(|(cell, ..)| *cell);
        let (mut leaves, mut buckets) = (Vec::new(), Vec::<Vec<T>>::new());
        let mut last = None;
        for (cell, position, item) in items {
            match buckets.last_mut() {
                Some(bucket) if last == Some(cell) => bucket.push(item),
                _ => {
                    leaves.push(GeomWithData::new([position.x, position.y], buckets.len()));
                    buckets.push(vec![item]);
                }
            }
            last = Some(cell);
        }
        Self { tree: RTree::bulk_load(leaves), buckets }
    }

    pub fn insert(&mut self, position: Point, item: T) {
        self.tree.insert(GeomWithData::new([position.x, position.y], self.buckets.len()));
        self.buckets.push(vec![item]);
    }

    /// The buckets within `limit` of a position, nearest first, each with its distance.
    pub fn buckets(&self, position: Point, limit: f64) -> impl Iterator<Item = (f64, &[T])> {
        let reach = reach(limit);
        let nearest = self.tree.nearest_neighbor_iter_with_distance_2([position.x, position.y]);
        nearest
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
}

pub(crate) fn envelope(area: Rect) -> AABB<[f64; 2]> {
    AABB::from_corners([area.x0, area.y0], [area.x1, area.y1])
}
