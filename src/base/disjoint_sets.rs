//! Union-find: which indices have been joined, directly or through others.

/// A forest in which each set is a tree, and its least index is the root.
pub(crate) struct DisjointSets<I> {
    parents: Vec<I>,
}

impl<I: Copy + Ord + From<usize> + Into<usize>> DisjointSets<I> {
    /// Each index below `count` in a set of its own.
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count).map(I::from).collect() }
    }

    /// The least index in the set of this one.
    pub fn root(&mut self, mut index: I) -> I {
        while self.parent(index) != index {
            // Path halving keeps the trees shallow.
            let grandparent = self.parent(self.parent(index));
            self.parents[index.into()] = grandparent;
            index = grandparent;
        }
        index
    }

    pub fn join(&mut self, a: I, b: I) {
        let (a, b) = (self.root(a), self.root(b));
        self.parents[a.max(b).into()] = a.min(b);
    }

    fn parent(&self, index: I) -> I {
        self.parents[index.into()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_is_known_by_its_least_index() {
        let mut sets = DisjointSets::<usize>::new(6);
        for (a, b) in [(4, 5), (3, 4), (0, 2), (5, 1)] {
            sets.join(a, b);
        }
        assert_eq!([0, 1, 2, 3, 4, 5].map(|index| sets.root(index)), [0, 1, 0, 1, 1, 1]);
    }
}
