//! Lists of lists in one allocation: the compressed sparse rows behind every adjacency table.

use std::ops::Index;

#[derive(Clone, Debug)]
pub(crate) struct Grouped<T> {
    /// Group `g` is `items[bounds[g]..bounds[g + 1]]`.
    bounds: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Grouped<T> {
    fn default() -> Self {
        Self { bounds: Vec::new(), items: Vec::new() }
    }
}

impl<T: Copy> Grouped<T> {
    /// Groups `(group, item)` pairs, keeping their order within each group.
    pub fn new(groups: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut grouped = Self { bounds: Vec::with_capacity(groups + 2), items: Vec::new() };
        grouped.refill(groups, pairs);
        grouped
    }

    /// Like [`Self::new`], reusing the allocations.
    pub fn refill(&mut self, groups: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) {
        self.bounds.clear();
        self.bounds.resize(groups + 2, 0);
        self.items.clear();
        if let Some((_, filler)) = pairs.clone().next() {
            pairs.clone().for_each(|(group, _)| self.bounds[group + 2] += 1);
            for group in 2..groups + 2 {
                self.bounds[group] += self.bounds[group - 1];
            }
            self.items.resize(self.bounds[groups + 1] as usize, filler);
            pairs.for_each(|(group, item)| {
                self.items[self.bounds[group + 1] as usize] = item;
                self.bounds[group + 1] += 1;
            });
        }
        self.bounds.pop();
    }

    pub fn groups(&self) -> usize {
        self.bounds.len().saturating_sub(1)
    }

    pub fn all(&self) -> &[T] {
        &self.items
    }

    pub fn sort_and_dedup(&mut self)
    where
        T: Ord,
    {
        let (mut begin, mut kept) = (0, 0);
        for group in 0..self.groups() {
            let end = self.bounds[group + 1] as usize;
            self.items[begin..end].sort_unstable();
            for index in begin..end {
                if index == begin || self.items[index] != self.items[kept - 1] {
                    self.items[kept] = self.items[index];
                    kept += 1;
                }
            }
            self.bounds[group + 1] = kept as u32;
            begin = end;
        }
        self.items.truncate(kept);
    }
}

impl<T> Index<usize> for Grouped<T> {
    type Output = [T];

    #[inline]
    fn index(&self, group: usize) -> &[T] {
        &self.items[self.bounds[group] as usize..self.bounds[group + 1] as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_keep_their_order_until_sorted() {
        let mut grouped = Grouped::new(4, [(2, 'b'), (0, 'a'), (2, 'a'), (2, 'b')].into_iter());
        assert_eq!([&grouped[0], &grouped[1], &grouped[2], &grouped[3]], [&['a'][..], &[], &['b', 'a', 'b'], &[]]);
        grouped.sort_and_dedup();
        assert_eq!([&grouped[0], &grouped[1], &grouped[2], &grouped[3]], [&['a'][..], &[], &['a', 'b'], &[]]);
    }
}
