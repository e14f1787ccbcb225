//! Sorts drags into gestures, in O(n log n).
//!
//! Turns, scales and mirrors are found first, among drags that polygons connect. This is RANSAC
//! with fixed seeds: a transform is fitted to three neighbours, then fitted again to all that it
//! explains. A drag that was adjusted afterwards is an outlier, and disturbs nothing. The drags
//! that are left are grouped by their vectors.

use std::cmp::Reverse;

use foldhash::HashMap;
use kurbo::{Affine, Point};

use super::GestureKind;
use super::fit::Moments;
use crate::map::PolygonId;
use crate::map::geometry::{JITTER, within};
use crate::map::spatial::Nearby;

/// The simplest first: of two that explain as much, the first is taken.
const KINDS: [GestureKind; 5] = [
    GestureKind::Drag,
    GestureKind::Scale,
    GestureKind::Turn,
    GestureKind::Mirror,
    GestureKind::Stretch,
];
// These bound the work. Past them, drags are only grouped by their vectors.
const MAX_SEEDS: usize = 8;
const MAX_REFITS: usize = 8;
const MAX_GESTURES_IN_A_COMPONENT: usize = 16;
/// How many gestures may also take in drags that no polygon connects to them.
const MAX_WIDENED: usize = 16;
/// Two vectors that are each rounded to whole pixels can be this far apart.
const SAME_VECTOR: f64 = 1.5 * JITTER;

pub(crate) struct Drag<'a> {
    pub from: Point,
    pub to: Point,
    pub polygons: Vec<&'a PolygonId>,
}

/// A transform, and the indices of the drags that it explains, in their order.
pub(crate) struct Explained {
    pub kind: GestureKind,
    pub transform: Affine,
    pub members: Vec<usize>,
}

impl Explained {
    /// A vector has fewer degrees of freedom, so any other kind must explain one drag more.
    fn score(&self) -> usize {
        self.members.len().saturating_sub(usize::from(self.kind != GestureKind::Drag))
    }
}

/// The result depends on the order of the drags, so give them in the order of their places.
pub(crate) fn find(drags: &[Drag<'_>]) -> Vec<Explained> {
    let mut search = Search { drags, is_taken: vec![false; drags.len()], groups: Vec::new() };
    for component in components(drags) {
        search.take_transforms(component);
    }
    search.take_vectors();
    search.groups
}

/// The sets of drags that shared polygons connect, the largest first.
fn components(drags: &[Drag<'_>]) -> Vec<Vec<usize>> {
    fn root(parents: &mut [usize], mut index: usize) -> usize {
        while parents[index] != index {
            parents[index] = parents[parents[index]];
            index = parents[index];
        }
        index
    }

    // Union-find, with path halving.
    let mut parents: Vec<_> = (0..drags.len()).collect();
    let mut first_drags = HashMap::default();
    for (index, drag) in drags.iter().enumerate() {
        for &polygon in &drag.polygons {
            let other = *first_drags.entry(polygon).or_insert(index);
            let (a, b) = (root(&mut parents, index), root(&mut parents, other));
            parents[a.max(b)] = a.min(b);
        }
    }
    let mut components = vec![Vec::new(); drags.len()];
    for index in 0..drags.len() {
        components[root(&mut parents, index)].push(index);
    }
    components.retain(|component| component.len() >= 3);
    components.sort_by_key(|component| Reverse(component.len()));
    components
}

struct Search<'a> {
    drags: &'a [Drag<'a>],
    is_taken: Vec<bool>,
    groups: Vec<Explained>,
}

impl Search<'_> {
    fn take_transforms(&mut self, mut left: Vec<usize>) {
        for _ in 0..MAX_GESTURES_IN_A_COMPONENT {
            left.retain(|&index| !self.is_taken[index]);
            let Some(mut group) = self.best_among(&left) else { return };
            if group.kind == GestureKind::Drag {
                // Left for `take_vectors`, which looks across components.
                left.retain(|index| group.members.binary_search(index).is_err());
                continue;
            }
            if self.groups.len() < MAX_WIDENED {
                group = self.grown(group.kind, group.members, &self.free());
            }
            self.take(group);
        }
    }

    fn take_vectors(&mut self) {
        let drags = self.drags;
        let vector = |index: usize| (drags[index].to - drags[index].from).to_point();
        let free = self.free();
        let vectors = Nearby::new(free.iter().map(|&index| (vector(index), index)));
        for first in free {
            if self.is_taken[first] {
                continue;
            }
            let alike = vectors.items(vector(first), SAME_VECTOR).map(|(_, index)| *index);
            let mut members: Vec<_> = alike.filter(|&index| !self.is_taken[index]).collect();
            members.sort_unstable();
            if members.len() >= 2 {
                let kind = GestureKind::Drag;
                self.take(Explained { kind, transform: self.fit(kind, &members), members });
            }
        }
    }

    fn take(&mut self, group: Explained) {
        for &index in &group.members {
            self.is_taken[index] = true;
        }
        self.groups.push(group);
    }

    fn free(&self) -> Vec<usize> {
        (0..self.drags.len()).filter(|&index| !self.is_taken[index]).collect()
    }

    fn best_among(&self, among: &[usize]) -> Option<Explained> {
        let mut best: Option<Explained> = None;
        for &seed in among.iter().step_by(among.len().div_ceil(MAX_SEEDS).max(1)) {
            let Some(neighbours) = self.two_nearest(seed, among) else { continue };
            for kind in KINDS {
                let mut start = vec![seed];
                if kind != GestureKind::Drag {
                    start.extend(neighbours);
                }
                let group = self.grown(kind, start, among);
                if group.score() > best.as_ref().map_or(1, Explained::score)
                    && self.is_telling(&group)
                {
                    if group.members.len() == among.len() {
                        return Some(group);
                    }
                    best = Some(group);
                }
            }
        }
        best
    }

    /// Any two columns of points that are each dragged sideways fit a stretch, or a scale along a
    /// line. Those are two drags.
    fn is_telling(&self, group: &Explained) -> bool {
        if matches!(group.kind, GestureKind::Drag | GestureKind::Mirror) {
            return true;
        }
        let mut vectors: Vec<Point> = Vec::new();
        group.members.iter().any(|&index| {
            let vector = (self.drags[index].to - self.drags[index].from).to_point();
            if !vectors.iter().any(|other| within(*other, vector, SAME_VECTOR)) {
                vectors.push(vector);
            }
            vectors.len() >= 3
        })
    }

    /// Splits of one point start at one place, so only the first of them can be a neighbour.
    fn two_nearest(&self, seed: usize, among: &[usize]) -> Option<[usize; 2]> {
        let from = |index: usize| self.drags[index].from;
        let nearest_but = |other: usize| {
            let is_apart = |&index: &usize| from(index) != from(seed) && from(index) != from(other);
            let distance = |&index: &usize| from(index).distance_squared(from(seed));
            among
                .iter()
                .copied()
                .filter(is_apart)
                .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        };
        let first = nearest_but(seed)?;
        Some([first, nearest_but(first)?])
    }

    /// A fit to a few neighbours holds only near them. Each new fit reaches further.
    fn grown(&self, kind: GestureKind, start: Vec<usize>, among: &[usize]) -> Explained {
        let mut group = Explained { kind, transform: self.fit(kind, &start), members: Vec::new() };
        let explains = |transform: Affine, index: usize| {
            within(transform * self.drags[index].from, self.drags[index].to, JITTER)
        };
        if !start.iter().all(|&index| explains(group.transform, index)) {
            return group;
        }
        for _ in 0..MAX_REFITS {
            let explained = among.iter().copied().filter(|&index| explains(group.transform, index));
            let members: Vec<_> = explained.collect();
            if members.len() <= group.members.len() {
                break;
            }
            group = Explained { kind, transform: self.fit(kind, &members), members };
        }
        group
    }

    fn fit(&self, kind: GestureKind, members: &[usize]) -> Affine {
        let drags = members.iter().map(|&index| (self.drags[index].from, self.drags[index].to));
        Moments::of(drags).fit(kind)
    }
}
