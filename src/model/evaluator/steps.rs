//! The edges of a structure, for following one letter from a set of vertices.

use rustc_hash::FxHashMap;

use crate::bits::ones;
use crate::effort::{Effort, Stop};
use crate::grouped::Grouped;
use crate::model::{Structure, Vertex};
use crate::term::Letter;

/// A row is also kept as a bitmap if it has this many members, and more than the bitmap has words.
const MIN_DENSE_ROW: usize = 32;

pub(super) struct Steps {
    /// The sorted steps out of each vertex, along and against its edges.
    sorted: Grouped<(Letter, Vertex)>,
    dense_rows: FxHashMap<(Letter, Vertex), Vec<u64>>,
    /// All zero between uses.
    marks: Vec<u64>,
}

impl Steps {
    pub fn bytes(structure: &Structure) -> usize {
        2 * structure.edges.len() * size_of::<(Letter, Vertex)>() + structure.vertices as usize * size_of::<u32>()
    }

    pub fn new(structure: &Structure) -> Self {
        let both_ways = structure.edges.iter().flat_map(|edge| {
            let letter = Letter::forwards(edge.var);
            [(edge.from as usize, (letter, edge.to)), (edge.to as usize, (letter.converse(), edge.from))]
        });
        let mut sorted = Grouped::new(structure.vertices as usize, both_ways);
        sorted.sort_and_dedup();
        Self { sorted, dense_rows: FxHashMap::default(), marks: Vec::new() }
    }

    /// Fills the empty `found` with the vertices that `letter` leads to from `sources`, each once.
    pub fn follow(
        &mut self,
        letter: Letter,
        sources: &[Vertex],
        found: &mut Vec<Vertex>,
        effort: &Effort,
    ) -> Result<(), Stop> {
        let Self { sorted, dense_rows, marks } = self;
        let row_of = |vertex: Vertex| {
            let steps = &sorted[vertex as usize];
            &steps[steps.partition_point(|step| step.0 < letter)..steps.partition_point(|step| step.0 <= letter)]
        };
        if let [only] = *sources {
            let steps = &sorted[only as usize];
            let from_letter = &steps[steps.partition_point(|step| step.0 < letter)..];
            found.extend(from_letter.iter().take_while(|step| step.0 == letter).map(|step| step.1));
            return Ok(());
        }
        let words = sorted.groups().div_ceil(64);
        let dense_from = MIN_DENSE_ROW.max(words);
        marks.resize(words, 0);
        let (mut work, mut has_dense_row) = (0, false);
        for &vertex in sources {
            if sorted[vertex as usize].len() >= dense_from
                && let Some(bitmap) = dense_rows.get(&(letter, vertex))
            {
                marks.iter_mut().zip(bitmap).for_each(|(word, more)| *word |= *more);
                (work, has_dense_row) = (work + 8 + words / 4, true);
                continue;
            }
            let row = row_of(vertex);
            found.extend(row.iter().map(|step| step.1).filter(|&to| mark(marks, to)));
            work += 1 + row.len();
            if row.len() >= dense_from {
                effort.account((8 + words) * size_of::<u64>());
                let bitmap = dense_rows.entry((letter, vertex)).or_insert(vec![0; words]);
                row.iter().for_each(|step| _ = mark(bitmap, step.1));
            }
        }
        if has_dense_row {
            found.clear();
            found.extend(marks.iter().zip(0..).flat_map(|(&word, index)| ones(word).map(move |bit| 64 * index + bit)));
        }
        found.iter().for_each(|&vertex| marks[vertex as usize / 64] = 0);
        effort.spend(work)
    }
}

/// Whether it was unmarked.
fn mark(marks: &mut [u64], vertex: Vertex) -> bool {
    let (word, bit) = (&mut marks[vertex as usize / 64], 1 << (vertex % 64));
    std::mem::replace(word, *word | bit) & bit == 0
}
