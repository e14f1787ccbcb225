//! Pairs shapes with entries by where they lie.

use foldhash::{HashMap, HashSet};
use kurbo::Point;

use super::Scene;
use super::alignment::{Alignment, align, cost};
use crate::map::PolygonKind;
use crate::map::geometry::centre;
use crate::map::spatial::Nearby;

/// More candidates than this only occur in buckets and fans, where looking on would be quadratic.
const MAX_CANDIDATES: usize = 16;

#[derive(Clone, Copy, Eq, PartialEq)]
pub(super) enum Reach {
    /// Only where the shape lies where the entry was.
    InPlace,
    Anywhere,
}

impl Scene<'_> {
    pub fn alignment(&self, figure: usize, entry: usize) -> Option<Alignment> {
        let entry = &self.mesh.faces[entry];
        let corners = self.figures[figure].corners(entry.kind(), &self.mesh).ok()?;
        align(&entry.ring, &corners, self.tolerances.threshold)
    }

    pub fn is_in_place(&self, figure: usize, entry: usize) -> bool {
        self.alignment(figure, entry).is_some_and(|alignment| alignment.edited == 0)
    }

    pub fn changes_group(&self, figure: usize, entry: usize) -> bool {
        self.figures[figure].group.as_deref() != self.mesh.faces[entry].polygon.group()
    }

    pub fn by_centre(&self, entries: &[usize]) -> Nearby<usize> {
        Nearby::new(entries.iter().map(|&entry| (centre(&self.mesh.faces[entry].ring), entry)))
    }

    /// Gives each figure the nearest entry that is free, the closest fits first.
    pub fn pair_nearest(
        &self,
        kind: PolygonKind,
        figures: &[usize],
        entries: &[usize],
        reach: Reach,
    ) -> Vec<(usize, usize)> {
        if figures.is_empty() || entries.is_empty() {
            return Vec::new();
        }
        let nearby = self.by_centre(entries);
        let mut pool = Pool {
            scene: self,
            nearby: &nearby,
            kind,
            reach,
            taken: HashSet::default(),
            first_free: HashMap::default(),
        };
        let mut bids: Vec<_> =
            figures.iter().filter_map(|&figure| Some((pool.best(figure)?, figure))).collect();
        bids.sort_by_cached_key(|&(bid, figure)| (bid, self.figures[figure].order()));
        let pairs = bids.into_iter().filter_map(|(bid, figure)| {
            let entry =
                if pool.taken.contains(&bid.entry) { pool.best(figure)?.entry } else { bid.entry };
            pool.taken.insert(entry);
            Some((figure, entry))
        });
        pairs.collect()
    }

    /// The pairs with all vertices but one in place, where neither side has another such partner.
    pub fn pair_all_but_one(
        &self,
        kind: PolygonKind,
        figures: &[usize],
        entries: &[usize],
    ) -> Vec<(usize, usize)> {
        if figures.is_empty() {
            return Vec::new();
        }
        let keys = |entry: usize| {
            centres_without_one(&self.mesh.faces[entry].ring).map(move |key| (key, entry))
        };
        let nearby = Nearby::new(entries.iter().copied().flat_map(keys));
        let (mut pairs, mut suitors) = (Vec::new(), HashMap::<usize, usize>::default());
        for &figure in figures {
            let Ok(corners) = self.figures[figure].corners(kind, &self.mesh) else { continue };
            let near = |key| {
                nearby
                    .items(key, self.tolerances.threshold)
                    .take(MAX_CANDIDATES)
                    .map(|(_, entry)| *entry)
            };
            let mut candidates: Vec<_> = centres_without_one(&corners).flat_map(near).collect();
            candidates.sort_unstable();
            candidates.dedup();
            candidates.retain(|&entry| {
                self.alignment(figure, entry).is_some_and(|alignment| alignment.edited == 1)
            });
            candidates.iter().for_each(|entry| *suitors.entry(*entry).or_default() += 1);
            if let [entry] = candidates[..] {
                pairs.push((figure, entry));
            }
        }
        pairs.retain(|(_, entry)| suitors[entry] == 1);
        pairs
    }
}

/// Two rings that differ in one vertex have one of these in common.
fn centres_without_one(ring: &[Point]) -> impl Iterator<Item = Point> {
    let (middle, others) = (centre(ring), ring.len().saturating_sub(1).max(1) as f64);
    ring.iter().map(move |left_out| middle + (middle - *left_out) / others)
}

#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
struct Bid {
    cost: u128,
    changes_group: bool,
    entry: usize,
}

struct Pool<'a> {
    scene: &'a Scene<'a>,
    nearby: &'a Nearby<usize>,
    kind: PolygonKind,
    reach: Reach,
    taken: HashSet<usize>,
    /// How much of each bucket, known by its first entry, is used up.
    first_free: HashMap<usize, usize>,
}

impl Pool<'_> {
    fn best(&mut self, figure: usize) -> Option<Bid> {
        let Scene { mesh, figures, tolerances, .. } = self.scene;
        let corners = figures[figure].corners(self.kind, mesh).ok()?;
        let limit = if self.reach == Reach::InPlace { tolerances.threshold } else { f64::INFINITY };
        let mut best: Option<Bid> = None;
        for (distance, bucket) in self.nearby.buckets(centre(&corners), limit).take(MAX_CANDIDATES)
        {
            // The vertices cannot be nearer, on average, than the centres are.
            if best.is_some_and(|best| best.cost < cost(distance * distance * corners.len() as f64))
            {
                break;
            }
            let free = self
                .free_part(bucket)
                .iter()
                .take(MAX_CANDIDATES)
                .filter(|entry| !self.taken.contains(entry));
            let bids = free.filter_map(|&entry| {
                let alignment = align(&mesh.faces[entry].ring, &corners, tolerances.threshold)?;
                let bid = Bid {
                    cost: alignment.cost,
                    changes_group: self.scene.changes_group(figure, entry),
                    entry,
                };
                (self.reach == Reach::Anywhere || alignment.edited == 0).then_some(bid)
            });
            best = bids.chain(best).min();
            if best.is_some_and(|best| best.cost == 0) {
                break;
            }
        }
        best
    }

    fn free_part<'p>(&mut self, bucket: &'p [usize]) -> &'p [usize] {
        let [first, _, ..] = bucket else { return bucket };
        let used = self.first_free.entry(*first).or_default();
        *used += bucket[*used..].iter().take_while(|entry| self.taken.contains(entry)).count();
        &bucket[*used..]
    }
}
