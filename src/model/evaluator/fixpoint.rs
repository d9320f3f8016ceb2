//! The least solution of any system, row by row and on demand.
//!
//! A *row* is the image of one vertex under one unknown. Each starts empty, and is evaluated again whenever a row that
//! it has read grows. The sides are monotone in the unknowns, so a row grows at most once for each vertex.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::Vertex;
use crate::model::sets::Set;
use crate::term::Term;

type RowId = u32;

struct Row {
    side: Term,
    from: Vertex,
    image: Set,
    /// The rows that have read the present image.
    readers: Vec<RowId>,
}

pub(super) struct Fixpoint {
    sides: Vec<Term>,
    rows: Vec<Row>,
    row_of: FxHashMap<(u32, Vertex), RowId>,
    /// The newest is taken first, because older rows wait for it.
    stale: BTreeSet<RowId>,
    /// The row that is being evaluated.
    current: Option<RowId>,
    /// Each row with each of its readers.
    readings: FxHashSet<(RowId, RowId)>,
    /// The images under terms with unknowns. They last for one evaluation of one row.
    pub images: FxHashMap<(Term, Set), Set>,
}

impl Fixpoint {
    pub fn new(sides: Vec<Term>) -> Self {
        let (rows, row_of, stale, readings, images) = Default::default();
        Self { sides, rows, row_of, stale, current: None, readings, images }
    }

    /// What is known of a row so far. It is all of it once [`Self::advance`] has asked for nothing more.
    pub fn read(&mut self, unknown: u32, from: Vertex) -> Set {
        let id = *self.row_of.entry((unknown, from)).or_insert_with(|| {
            self.stale.insert(self.rows.len() as RowId);
            self.rows.push(Row { side: self.sides[unknown as usize], from, image: Set::EMPTY, readers: Vec::new() });
            self.rows.len() as RowId - 1
        });
        if let Some(reader) = self.current.filter(|&reader| self.readings.insert((id, reader))) {
            self.rows[id as usize].readers.push(reader);
        }
        self.rows[id as usize].image
    }

    /// Takes the image that it asked for, if it did, and asks for the next.
    pub fn advance(&mut self, image: Set) -> Option<(Term, Set)> {
        if let Some(id) = self.current
            && let row = &mut self.rows[id as usize]
            && image.len() > row.image.len()
        {
            row.image = image;
            for reader in row.readers.drain(..) {
                self.readings.remove(&(id, reader));
                self.stale.insert(reader);
            }
        }
        // Clearing takes as long as the table is large, so one costly row must not slow all later ones.
        self.images.shrink_to(4 * self.images.len());
        self.images.clear();
        self.current = self.stale.pop_last();
        self.current.map(|id| (self.rows[id as usize].side, Set::single(self.rows[id as usize].from)))
    }

    pub fn bytes(&self) -> usize {
        let entry = size_of::<((Term, Set), Set)>();
        self.rows.capacity() * (size_of::<Row>() + 2 * entry)
            + (self.readings.capacity() + 2 * self.images.capacity()) * entry
    }
}
