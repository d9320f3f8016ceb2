//! The order, the union and the renaming of sets.
//!
//! A pair stands for all ways to take one item from each of its sets, so it lies within another if both its sets do.
//! Sets are kept *reduced*: no pair lies within another, and no two pairs differ in only one of their sets.
//!
//! The operations recurse into pairs, and remember their results. The recursion has a fixed depth: a task below that is
//! handed to the top, done there, and then found in memory when the first one is tried again.

use std::ops::Deref;

use rustc_hash::FxHashMap;

use super::sets::{Item, Meet, Pair, Set, Sets, Shape, slot_bit};
use crate::automaton::State;
use crate::bits::is_subset;
use crate::effort::{HighWater, Stop};
use crate::inclusion::antichain::bags::reach::Reach;
use crate::inclusion::antichain::bags::relations::Context;
use crate::inclusion::antichain::bags::slots::{Node, Slot, Slots};

const MAX_DEPTH: usize = 24;

/// Results are dropped when there are so many.
const MAX_RESULTS: usize = 1 << 20;

const RESULT_BYTES: usize = 48;

/// A new slot for each slot.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Renaming(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Task {
    /// Its result is the first set if that lies within the second, and otherwise empty.
    Compare(Set, Set),
    Unite(Set, Set),
    Rename(Set, Renaming),
    KeepTowards(Set, State),
}

enum Halt {
    Stop(Stop),
    TooDeep(Task),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

pub(super) struct Algebra<'a> {
    sets: Sets<'a>,
    slots: Slots,
    reach: Reach<'a>,
    /// Each with the [`slot_bit`]s of the slots that it moves.
    renamings: Vec<(Vec<Slot>, u64)>,
    renaming_of: FxHashMap<Vec<Slot>, Renaming>,
    results: FxHashMap<Task, Set>,
    spare_items: Vec<Item>,
    memory: HighWater,
    depth: usize,
}

impl<'a> Deref for Algebra<'a> {
    type Target = Sets<'a>;

    fn deref(&self) -> &Sets<'a> {
        &self.sets
    }
}

impl<'a> Algebra<'a> {
    pub fn new(Context { right, slots, effort, .. }: Context<'a>) -> Self {
        let (sets, reach) = (Sets::new(slots, effort), Reach::new(right, effort));
        let (renamings, renaming_of, results, spare_items, memory) = Default::default();
        Self { sets, slots, reach, renamings, renaming_of, results, spare_items, memory, depth: 0 }
    }

    /// `None` if a branch has nowhere to be.
    pub fn pair(&mut self, pair: Pair) -> Result<Option<Item>, Stop> {
        (!pair.1.contains(&Set::EMPTY)).then(|| self.sets.pair(pair)).transpose()
    }

    pub fn of_items(&mut self, items: &mut Vec<Item>) -> Result<Set, Stop> {
        self.complete(|algebra| algebra.try_of_items(items))
    }

    pub fn of_nodes(&mut self, nodes: impl IntoIterator<Item = Node>) -> Result<Set, Stop> {
        let mut items = std::mem::take(&mut self.spare_items);
        items.clear();
        items.extend(nodes.into_iter().map(Item::node));
        let set = self.of_items(&mut items);
        self.spare_items = items;
        set
    }

    pub fn is_within(&mut self, small: Set, large: Set) -> Result<bool, Stop> {
        self.complete(|algebra| algebra.try_is_within(small, large))
    }

    /// Whether each set lies within the one in the same place.
    pub fn are_within<const N: usize>(&mut self, small: [Set; N], large: [Set; N]) -> Result<bool, Stop> {
        self.complete(|algebra| algebra.try_are_within(small, large))
    }

    /// Reduces pairs, or anything else that stands for a product of sets.
    pub fn reduce<const N: usize>(&mut self, products: &[(Meet, [Set; N])]) -> Result<Vec<(Meet, [Set; N])>, Stop> {
        self.complete(|algebra| algebra.try_reduce(products.to_vec()))
    }

    pub fn union(&mut self, first: Set, second: Set) -> Result<Set, Stop> {
        self.complete(|algebra| algebra.try_union(first, second))
    }

    pub fn renaming(&mut self, place: impl Fn(Slot) -> Slot) -> Result<Renaming, Stop> {
        let places: Vec<_> = (0..=self.slots.next()).map(place).collect();
        self.effort.spend(20 + places.len())?;
        if let Some(&renaming) = self.renaming_of.get(&places) {
            return Ok(renaming);
        }
        self.effort.reserve(2 * (RESULT_BYTES + size_of_val(&places[..])))?;
        let moved =
            places.iter().zip(0..).filter(|&(&new, old)| new != old).fold(0, |bits, (_, old)| bits | slot_bit(old));
        let renaming = Renaming(self.renamings.len() as u32);
        self.renamings.push((places.clone(), moved));
        self.renaming_of.insert(places, renaming);
        Ok(renaming)
    }

    pub fn moved(&mut self, set: Set, renaming: Renaming) -> Result<Set, Stop> {
        self.complete(|algebra| algebra.try_moved(set, renaming))
    }

    pub fn moved_item(&mut self, item: Item, renaming: Renaming) -> Result<Item, Stop> {
        self.complete(|algebra| algebra.try_moved_item(item, renaming))
    }

    /// The items that have a run to `goal` in some structure.
    pub fn towards(&mut self, set: Set, goal: Item) -> Result<Set, Stop> {
        let task = Task::KeepTowards(set, self.state(goal));
        self.complete(|algebra| algebra.result(task))
    }

    /// Repeats `attempt` until no task is too deep for it.
    #[inline]
    fn complete<T>(&mut self, mut attempt: impl FnMut(&mut Self) -> Result<T, Halt>) -> Result<T, Stop> {
        if self.results.len() > MAX_RESULTS {
            self.results.clear();
        }
        loop {
            match attempt(self) {
                Ok(value) => return Ok(value),
                Err(Halt::Stop(stop)) => return Err(stop),
                Err(Halt::TooDeep(task)) => self.do_at_top(task)?,
            }
        }
    }

    fn do_at_top(&mut self, task: Task) -> Result<(), Stop> {
        let mut pending = vec![task];
        while let Some(&task) = pending.last() {
            match self.result(task) {
                Ok(_) => pending.truncate(pending.len() - 1),
                Err(Halt::Stop(stop)) => return Err(stop),
                Err(Halt::TooDeep(deeper)) => pending.push(deeper),
            }
        }
        Ok(())
    }

    fn result(&mut self, task: Task) -> Result<Set, Halt> {
        self.effort.spend(6)?;
        if let Some(&set) = self.results.get(&task) {
            return Ok(set);
        }
        if self.depth == MAX_DEPTH {
            return Err(Halt::TooDeep(task));
        }
        self.depth += 1;
        let result = self.compute(task);
        self.depth -= 1;
        let set = result?;
        self.results.insert(task, set);
        self.memory.raise(self.results.len() * RESULT_BYTES, self.sets.effort)?;
        Ok(set)
    }

    fn compute(&mut self, task: Task) -> Result<Set, Halt> {
        self.effort.spend(30)?;
        let mut items = Vec::new();
        match task {
            Task::Compare(small, large) => {
                return Ok(if self.pairs_are_within(small, large)? { small } else { Set::EMPTY });
            }
            Task::Unite(first, second) => items.extend(self.items(first).iter().chain(&self.items(second)[..])),
            Task::Rename(set, renaming) => {
                for &item in &self.items(set).clone()[..] {
                    items.push(self.try_moved_item(item, renaming)?);
                }
            }
            Task::KeepTowards(set, goal) => {
                for &item in &self.items(set).clone()[..] {
                    self.effort.spend(6)?;
                    let from = self.state(item);
                    items.extend((self.reach.among(from, goal)? >> (goal % 64) & 1 == 1).then_some(item));
                }
            }
        }
        self.try_of_items(&mut items)
    }

    fn try_of_items(&mut self, items: &mut Vec<Item>) -> Result<Set, Halt> {
        self.effort.spend(2 * items.len())?;
        items.sort_unstable();
        items.dedup();
        let first_pair = items.partition_point(|item| !item.is_pair());
        if items.len() > first_pair + 1 {
            let reduced = self.try_reduce(items.iter().filter_map(|&item| self.as_pair(item)).collect())?;
            items.truncate(first_pair);
            for pair in reduced {
                items.push(self.sets.pair(pair)?);
            }
            items[first_pair..].sort_unstable();
        }
        Ok(self.sets.intern(items)?)
    }

    fn try_reduce<const N: usize>(
        &mut self,
        mut products: Vec<(Meet, [Set; N])>,
    ) -> Result<Vec<(Meet, [Set; N])>, Halt> {
        self.effort.spend(20 + 8 * products.len())?;
        products.sort_unstable();
        let mut kept = Vec::with_capacity(products.len());
        for group in products.chunk_by(|a, b| a.0 == b.0) {
            let first = kept.len();
            for &product in group {
                self.absorb(product, &mut kept, first)?;
            }
        }
        Ok(kept)
    }

    /// Adds a product to those from `first` on, which are reduced and belong to its intersection.
    fn absorb<const N: usize>(
        &mut self,
        (meet, mut new): (Meet, [Set; N]),
        kept: &mut Vec<(Meet, [Set; N])>,
        first: usize,
    ) -> Result<(), Halt> {
        let mut index = first;
        while let Some(&(_, old)) = kept.get(index) {
            let mut differing = (0..N).filter(|&side| old[side] != new[side]);
            if let (Some(side), None) = (differing.next(), differing.next()) {
                new[side] = self.try_union(old[side], new[side])?;
                kept.swap_remove(index);
                index = first;
            } else if self.try_are_within(new, old)? {
                return Ok(());
            } else if self.try_are_within(old, new)? {
                kept.swap_remove(index);
            } else {
                index += 1;
            }
        }
        kept.push((meet, new));
        Ok(())
    }

    fn try_union(&mut self, first: Set, second: Set) -> Result<Set, Halt> {
        if first == second { Ok(first) } else { self.result(Task::Unite(first.min(second), first.max(second))) }
    }

    fn try_are_within<const N: usize>(&mut self, small: [Set; N], large: [Set; N]) -> Result<bool, Halt> {
        for (small, large) in small.into_iter().zip(large) {
            if !self.try_is_within(small, large)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn try_is_within(&mut self, small: Set, large: Set) -> Result<bool, Halt> {
        if small == large {
            return Ok(true);
        }
        self.effort.spend(2 + self.nodes(small).len())?;
        // Bodies share no state, so a node of the set itself cannot be mistaken for one inside a pair.
        Ok(is_subset(self.nodes(small), self.nodes(large))
            && (!self.has_pairs(small) || self.result(Task::Compare(small, large))? == small))
    }

    fn pairs_are_within(&mut self, small: Set, large: Set) -> Result<bool, Halt> {
        let pairs = |set| self.items(set).iter().filter_map(|&item| self.as_pair(item)).collect::<Vec<_>>();
        let (small, large) = (pairs(small), pairs(large));
        'pairs: for (meet, sides) in small {
            self.effort.spend(large.len())?;
            for &(_, others) in large.iter().filter(|other| other.0 == meet) {
                if self.try_are_within(sides, others)? {
                    continue 'pairs;
                }
            }
            return Ok(false);
        }
        Ok(true)
    }

    fn try_moved(&mut self, set: Set, renaming: Renaming) -> Result<Set, Halt> {
        let is_moved = self.slots(set) & self.renamings[renaming.0 as usize].1 != 0;
        if is_moved { self.result(Task::Rename(set, renaming)) } else { Ok(set) }
    }

    fn try_moved_item(&mut self, item: Item, renaming: Renaming) -> Result<Item, Halt> {
        match self.shape(item) {
            Shape::Node(node) => {
                let places = &self.renamings[renaming.0 as usize].0;
                Ok(Item::node(self.slots.moved(node, |slot| places[slot as usize])))
            }
            Shape::Pair((meet, [first, second])) => {
                let sides = [self.try_moved(first, renaming)?, self.try_moved(second, renaming)?];
                Ok(self.sets.pair((meet, sides))?)
            }
        }
    }
}
