//! From a counter-model to its word: a normalised path decomposition, in binary.
//!
//! Normalised means that none of the six ill-formed languages has the word: neighbouring bags overlap, a bag has every
//! pair between its vertices, c⊤ is full, and the derived relations are what their names say. A slot is empty for one
//! bag before it is reused, because gluing would otherwise join its two vertices.

use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::{Layout, Relation};
use crate::effort::{Effort, Stop};
use crate::model::{Vertex, Witness, path_decomposition};
use crate::term::{Letter, Test};

/// The vertex in each slot.
type Bag = Vec<Option<Vertex>>;

pub(crate) fn encode(layout: &Layout, witness: &Witness, effort: &Effort) -> Result<String, Stop> {
    let structure = &witness.structure;
    effort.spend(structure.edges.len() + structure.tests.len())?;
    let mut encoder = Encoder {
        layout,
        effort,
        between: pairs_by_ends(layout, witness),
        tests: structure.tests.iter().copied().collect(),
        bag: vec![None; layout.k() as usize],
        word: String::new(),
    };
    for vertices in path_decomposition(structure, effort)? {
        let (size, limit) = (vertices.len() as u64, u64::from(layout.k()));
        if size > limit {
            return Err(Stop::TooLarge { what: "the number of vertices in a bag", size, limit });
        }
        let mut held = encoder.bag.iter().flatten();
        if let Some(&old) = held.clone().next()
            && !held.any(|vertex| vertices.contains(vertex))
        {
            encoder.advance(&[old, vertices[0]])?;
        }
        encoder.advance(&vertices)?;
    }
    Ok(encoder.word)
}

/// The relations of each pair of vertices, but for tests and c⊤.
fn pairs_by_ends(layout: &Layout, witness: &Witness) -> FxHashMap<(Vertex, Vertex), Vec<Relation>> {
    let mut between = FxHashMap::<_, Vec<_>>::default();
    let mut add = |relation, from, to| between.entry((from, to)).or_default().push(relation);
    for edge in &witness.structure.edges {
        let letter = Letter::forwards(edge.var);
        add(Relation::Letter(letter), edge.from, edge.to);
        if layout.has(Relation::Letter(letter.converse())) {
            add(Relation::Letter(letter.converse()), edge.to, edge.from);
        }
    }
    for &relation in layout.relations() {
        let vertex = match relation {
            Relation::Nominal(nominal) => witness.structure.nominals[nominal.index()],
            Relation::Source => witness.source,
            Relation::Target => witness.target,
            _ => continue,
        };
        add(relation, vertex, vertex);
    }
    between
}

struct Encoder<'a> {
    layout: &'a Layout,
    effort: &'a Effort,
    between: FxHashMap<(Vertex, Vertex), Vec<Relation>>,
    tests: FxHashSet<(Test, Vertex)>,
    /// The last one written.
    bag: Bag,
    word: String,
}

impl Encoder<'_> {
    /// Writes the bag of `vertices`, which overlaps the last one, after their intersection if slots must be freed.
    fn advance(&mut self, vertices: &[Vertex]) -> Result<(), Stop> {
        let free_slots = |bag: &Bag| (0..bag.len()).filter(|&slot| bag[slot].is_none()).collect::<Vec<_>>();
        let new: Vec<Vertex> = vertices.iter().copied().filter(|&vertex| !self.bag.contains(&Some(vertex))).collect();
        let mut free = free_slots(&self.bag);
        self.bag.iter_mut().for_each(|slot| *slot = slot.filter(|vertex| vertices.contains(vertex)));
        if free.len() < new.len() {
            self.write_block()?;
            free = free_slots(&self.bag);
        }
        for (slot, vertex) in free.into_iter().zip(new) {
            self.bag[slot] = Some(vertex);
        }
        self.write_block()
    }

    fn write_block(&mut self) -> Result<(), Stop> {
        let layout = self.layout;
        let bits = layout.block_bits() as usize;
        self.effort.spend(bits)?;
        // The string doubles as it grows.
        self.effort.reserve(2 * bits)?;
        let mut block = vec!['0'; bits];
        let mut set = |bit: u32| block[bit as usize] = '1';
        let held = || layout.slots().zip(&self.bag).filter_map(|(slot, vertex)| Some((slot, (*vertex)?)));
        for (x, from) in held() {
            set(layout.present(x));
            for test in (0..layout.shape().tests as u32).map(Test) {
                set(layout.bit(Relation::Test(test, self.tests.contains(&(test, from))), x, x));
            }
            for (y, to) in held() {
                let relations = self.between.get(&(from, to)).into_iter().flatten();
                relations.chain(&[Relation::Top]).for_each(|&relation| set(layout.bit(relation, x, y)));
            }
        }
        self.word.extend(block);
        Ok(())
    }
}
