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
use crate::base::disjoint_sets::DisjointSets;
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
/// A seed fails where it or a neighbour was adjusted by hand, and so many rarely all do.
const MAX_SEEDS: usize = 8;
/// Each refit reaches several times as far as the last, so these cross any floor.
const MAX_REFITS: usize = 8;
/// Each costs a pass over the component. Past these, drags are only grouped by their vectors.
const MAX_GESTURES_IN_A_COMPONENT: usize = 16;
/// How many gestures may also take in drags that no polygon connects to them. Each costs a pass
/// over all drags.
const MAX_WIDENED: usize = 16;
/// Any one drag is a vector, so it takes two to share one.
const MIN_SHARING_A_VECTOR: usize = 2;
/// Any two drags fit some turn, so it takes three to show one. So too for the other kinds.
const MIN_SHARING_A_TRANSFORM: usize = 3;
/// How far a drag may be from its gesture. Two positions that are each rounded to whole pixels can
/// be this far apart, and a fit to such positions is itself a little off.
const SAME_MOVEMENT: f64 = 1.5 * JITTER;
/// How far a seed may be from its own fit. This is stricter, as so few drags fit by chance.
const SEED_FITS: f64 = JITTER;

pub(crate) struct Drag<'a> {
    pub from: Point,
    pub to: Point,
    pub polygons: Vec<&'a PolygonId>,
}

impl Drag<'_> {
    /// As a position, so that vectors can be indexed and compared like those.
    fn vector(&self) -> Point {
        (self.to - self.from).to_point()
    }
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
    let mut connected = DisjointSets::new(drags.len());
    let mut first_drags = HashMap::default();
    for (index, drag) in drags.iter().enumerate() {
        for &polygon in &drag.polygons {
            connected.join(index, *first_drags.entry(polygon).or_insert(index));
        }
    }
    let mut components = vec![Vec::new(); drags.len()];
    for index in 0..drags.len() {
        components[connected.root(index)].push(index);
    }
    components.retain(|component| component.len() >= MIN_SHARING_A_TRANSFORM);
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
                group = self.grown(group, &self.free());
            }
            self.take(group);
        }
    }

    fn take_vectors(&mut self) {
        let free = self.free();
        let vectors = Nearby::new(free.iter().map(|&index| (self.drags[index].vector(), index)));
        for first in free {
            if self.is_taken[first] {
                continue;
            }
            // The first may lie at one edge of its gesture's noise, and others at the far edge.
            let near = vectors
                .items(self.drags[first].vector(), 2.0 * SAME_MOVEMENT)
                .map(|(_, index)| *index);
            let mut near: Vec<_> = near.filter(|&index| !self.is_taken[index]).collect();
            near.sort_unstable();
            let Some(seeded) = self.seeded(GestureKind::Drag, vec![first]) else { continue };
            let group = self.grown(seeded, &near);
            if group.members.len() >= MIN_SHARING_A_VECTOR {
                self.take(group);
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
                let Some(seeded) = self.seeded(kind, start) else { continue };
                let group = self.grown(seeded, among);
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
        for &index in &group.members {
            let vector = self.drags[index].vector();
            if !vectors.iter().any(|other| within(*other, vector, SAME_MOVEMENT)) {
                vectors.push(vector);
            }
            if vectors.len() >= MIN_SHARING_A_TRANSFORM {
                return true;
            }
        }
        false
    }

    fn two_nearest(&self, seed: usize, among: &[usize]) -> Option<[usize; 2]> {
        let at = self.drags[seed].from;
        let first = self.nearest(at, among, &[at])?;
        // Splits of one point start at one place, so only the first of them can be a neighbour.
        Some([first, self.nearest(at, among, &[at, self.drags[first].from])?])
    }

    /// The drag that starts nearest to a position, but at none of those that are `taken`.
    fn nearest(&self, to: Point, among: &[usize], taken: &[Point]) -> Option<usize> {
        let distance = |index: usize| self.drags[index].from.distance_squared(to);
        let others =
            among.iter().copied().filter(|&index| !taken.contains(&self.drags[index].from));
        others.min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
    }

    fn seeded(&self, kind: GestureKind, mut members: Vec<usize>) -> Option<Explained> {
        members.sort_unstable();
        let transform = self.fit(kind, &members);
        let fits = members.iter().all(|&index| self.miss(transform, index) <= SEED_FITS);
        fits.then_some(Explained { kind, transform, members })
    }

    /// A fit to a few neighbours holds only near them. Each new fit reaches further. The group
    /// never shrinks.
    fn grown(&self, mut group: Explained, among: &[usize]) -> Explained {
        for _ in 0..MAX_REFITS {
            let mut members = among.to_vec();
            members.retain(|&index| self.miss(group.transform, index) <= SAME_MOVEMENT);
            if members.len() <= group.members.len() {
                break;
            }
            group.transform = self.fit(group.kind, &members);
            group.members = members;
        }
        group
    }

    /// How far from the drag's end the transform takes its start.
    fn miss(&self, transform: Affine, index: usize) -> f64 {
        let Drag { from, to, .. } = self.drags[index];
        (transform * from - to).length()
    }

    fn fit(&self, kind: GestureKind, members: &[usize]) -> Affine {
        let drags = members.iter().map(|&index| (self.drags[index].from, self.drags[index].to));
        Moments::of(drags).fit(kind)
    }
}
