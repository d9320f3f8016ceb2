//! R and N as lists of rows.
//!
//! The antichain compares bit sets, so a list comes with its *shadow*: for each name, the nodes that occur in the row
//! at any depth. Weaker relations have a smaller shadow, and for rows without pairs the shadow says everything.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::algebra::{Algebra, Renaming};
use super::sets::{Item, Set, Shape};
use crate::automaton::State;
use crate::bits::{Block, normalise};
use crate::effort::Stop;
use crate::inclusion::antichain::bags::relations::Draft;
use crate::inclusion::antichain::bags::slots::Slots;

/// A row of R holds what its name has runs to. A row of N holds what must have no run to its name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in super::super) struct Row {
    pub(super) is_forbidden: bool,
    /// A node or a join.
    pub(super) name: Item,
    /// Nodes and forks, at least one.
    pub(super) set: Set,
}

/// Sorted, with at most one row of each relation for a node.
pub(super) type Rows = Rc<[Row]>;

impl Row {
    pub(super) fn moved(self, renaming: Renaming, algebra: &mut Algebra) -> Result<Self, Stop> {
        Ok(Self { name: algebra.moved_item(self.name, renaming)?, set: algebra.moved(self.set, renaming)?, ..self })
    }

    pub(super) fn is_contradiction(self, algebra: &Algebra) -> bool {
        self.is_forbidden && algebra.contains(self.set, self.name)
    }
}

/// The rows of one relation with this name.
pub(super) fn named(rows: &[Row], is_forbidden: bool, name: Item) -> impl Iterator<Item = &Row> {
    let first = rows.partition_point(|row| (row.is_forbidden, row.name) < (is_forbidden, name));
    rows[first..].iter().take_while(move |row| (row.is_forbidden, row.name) == (is_forbidden, name))
}

/// Reduces a list in any order, and puts it into `out` with its shadow.
pub(super) fn store(rows: &mut [Row], algebra: &mut Algebra, out: &mut Draft<Rows>) -> Result<(), Stop> {
    algebra.effort.spend(30 + 12 * rows.len())?;
    rows.sort_unstable();
    let mut reduced = Vec::with_capacity(rows.len());
    for group in rows.chunk_by(|a, b| a.is_forbidden == b.is_forbidden && a.name.is_pair() == b.name.is_pair()) {
        if group[0].name.is_pair() {
            reduce_joins(group, algebra, &mut reduced)?;
        } else {
            reduce_nodes(group, algebra, &mut reduced)?;
        }
    }
    cast_shadow(&reduced, algebra, &mut out.set);
    out.rest = reduced.into();
    algebra.effort.spend(4 * out.set.len())
}

fn reduce_nodes(rows: &[Row], algebra: &mut Algebra, reduced: &mut Vec<Row>) -> Result<(), Stop> {
    for same in rows.chunk_by(|a, b| a.name == b.name) {
        let mut row = same[0];
        for other in &same[1..] {
            row.set = algebra.union(row.set, other.set)?;
        }
        // A run from a node to itself says nothing.
        if !row.is_forbidden && algebra.contains(row.set, row.name) {
            let mut others = algebra.items(row.set).iter().copied().filter(|&item| item != row.name).collect();
            row.set = algebra.of_items(&mut others)?;
        }
        reduced.extend((row.set != Set::EMPTY).then_some(row));
    }
    Ok(())
}

/// The row of a join is the product of three sets: the two of the join, and its own.
fn reduce_joins(rows: &[Row], algebra: &mut Algebra, reduced: &mut Vec<Row>) -> Result<(), Stop> {
    let product = |row: &Row| algebra.as_pair(row.name).map(|(meet, [first, second])| (meet, [first, second, row.set]));
    let (products, start): (Vec<_>, _) = (rows.iter().filter_map(product).collect(), reduced.len());
    for (meet, [first, second, set]) in algebra.reduce(&products)? {
        reduced.extend(algebra.pair((meet, [first, second]))?.map(|name| Row { name, set, ..rows[0] }));
    }
    reduced[start..].sort_unstable();
    Ok(())
}

fn cast_shadow(rows: &[Row], algebra: &Algebra, shadow: &mut Vec<Block>) {
    shadow.clear();
    for row in rows {
        let (name, sides) = match algebra.shape(row.name) {
            Shape::Node(node) => (node, [Set::EMPTY; 2]),
            Shape::Pair((meet, sides)) => (meet.to, sides),
        };
        // Nodes have 31 bits, so the key of a block has 25.
        let key = u64::from(row.is_forbidden) << 58 | u64::from(row.name.is_pair()) << 57 | u64::from(name) << 25;
        for set in sides.into_iter().chain([row.set]) {
            shadow.extend(algebra.nodes(set).iter().map(|block| Block { key: key | block.key, ..*block }));
        }
    }
    normalise(shadow);
}

/// The rows with each node of the current vertex in their sets replaced, at any depth, by the nodes that `onward`
/// gives.
pub(super) fn redirect(
    rows: &[Row],
    slots: Slots,
    mut onward: impl FnMut(State) -> Result<Rc<[State]>, Stop>,
    algebra: &mut Algebra,
) -> Result<Vec<Row>, Stop> {
    let (mut images, mut pending): (BTreeMap<_, _>, Vec<_>) =
        (BTreeMap::new(), rows.iter().map(|row| row.set).collect());
    while let Some(set) = pending.pop() {
        if images.insert(set, set).is_none() {
            pending.extend(algebra.items(set).iter().filter_map(|&item| algebra.as_pair(item)).flat_map(|pair| pair.1));
        }
    }
    algebra.effort.spend(40 * images.len())?;
    // A set is younger than the sets of its pairs.
    let mut items = Vec::new();
    for set in images.keys().copied().collect::<Vec<_>>() {
        items.clear();
        for &item in &algebra.items(set).clone()[..] {
            match algebra.shape(item) {
                Shape::Node(node) if slots.slot_of(node) == slots.current() => {
                    let states = onward(slots.state_of(node))?;
                    items.extend(states.iter().map(|&state| Item::node(slots.node(slots.current(), state))));
                }
                Shape::Node(_) => items.push(item),
                Shape::Pair((meet, sides)) => items.extend(algebra.pair((meet, sides.map(|side| images[&side])))?),
            }
        }
        images.insert(set, algebra.of_items(&mut items)?);
    }
    Ok(rows.iter().map(|&row| Row { set: images[&row.set], ..row }).filter(|row| row.set != Set::EMPTY).collect())
}

/// Whether each row of `small` lies within a row of `large`, given that its shadow does.
pub(super) fn is_within(small: &[Row], large: &[Row], algebra: &mut Algebra) -> Result<bool, Stop> {
    algebra.effort.spend(small.len())?;
    for &row in small {
        if (row.name.is_pair() || algebra.has_pairs(row.set)) && !is_covered(row, large, algebra)? {
            return Ok(false);
        }
    }
    Ok(true)
}

fn is_covered(row: Row, rows: &[Row], algebra: &mut Algebra) -> Result<bool, Stop> {
    algebra.effort.spend(8)?;
    for other in named(rows, row.is_forbidden, row.name) {
        if algebra.is_within(row.set, other.set)? {
            return Ok(true);
        }
    }
    let Some((meet, [first, second])) = algebra.as_pair(row.name) else { return Ok(false) };
    algebra.effort.spend(rows.len())?;
    for other in rows.iter().filter(|other| other.is_forbidden == row.is_forbidden) {
        if let Some((_, [one, two])) = algebra.as_pair(other.name).filter(|pair| pair.0 == meet)
            && algebra.are_within([first, second, row.set], [one, two, other.set])?
        {
            return Ok(true);
        }
    }
    Ok(false)
}
