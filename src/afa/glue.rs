//! From a word of blocks to the structure that it stands for: the paper's gluing operator.

use super::layout::{Bit, Layout, Relation, Slot};
use crate::model::{Edge, Structure, Vertex, Witness};
use crate::union_find::UnionFind;

/// The bits of a block that are set, in increasing order.
pub(crate) type Block = Vec<Bit>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Glued {
    /// Numbered in order of appearance.
    pub vertices: u32,
    /// In block order. A pair that lies in several bags is repeated.
    pub pairs: Vec<(Relation, Vertex, Vertex)>,
}

/// Each block must encode a structure: its pairs use only slots that hold a vertex.
pub(crate) fn glue(layout: &Layout, word: &[Block]) -> Glued {
    // A place is a slot of one block. The root of a class is its earliest place.
    let place = |block: usize, slot: Slot| block as u32 * layout.k() + slot;
    let holds = |block: usize, slot: Slot| word[block].binary_search(&layout.present(slot)).is_ok();
    let mut classes = UnionFind::new(word.len() * layout.slots().len());
    let mut places = Vec::new();
    let mut pairs = Vec::new();
    for (index, block) in word.iter().enumerate() {
        for slot in layout.slots().filter(|&slot| holds(index, slot)) {
            places.push(place(index, slot));
            if let Some(next) = layout.carried(slot).filter(|&next| index + 1 < word.len() && holds(index + 1, next)) {
                classes.merge(place(index, slot), place(index + 1, next));
            }
        }
        for (relation, x, y) in block.iter().filter_map(|&bit| layout.pair(bit)) {
            match relation {
                Relation::Same => classes.merge(place(index, x), place(index, y)),
                _ => pairs.push((relation, place(index, x), place(index, y))),
            }
        }
    }
    places.retain(|&place| classes.root(place) == place);
    let mut vertex = |place| {
        let root = classes.root(place);
        places.partition_point(|&earlier| earlier < root) as Vertex
    };
    let pairs = pairs.into_iter().map(|(relation, x, y)| (relation, vertex(x), vertex(y))).collect();
    Glued { vertices: places.len() as u32, pairs }
}

impl Glued {
    /// Forgets the derived relations. The word must mark one source, one target and one vertex for each nominal.
    pub fn into_witness(self, layout: &Layout) -> Witness {
        let nominals = vec![0; layout.shape().nominals];
        let mut structure = Structure { vertices: self.vertices, nominals, ..Structure::default() };
        let (mut source, mut target) = (0, 0);
        for (relation, from, to) in self.pairs {
            match relation {
                Relation::Letter(letter) if !letter.is_backwards() => {
                    structure.edges.push(Edge { var: letter.var(), from, to });
                }
                Relation::Test(test, true) => structure.tests.push((test, from)),
                Relation::Nominal(nominal) => structure.nominals[nominal.index()] = from,
                Relation::Source => source = from,
                Relation::Target => target = from,
                Relation::Letter(_) | Relation::Test(_, false) | Relation::Top | Relation::Same => {}
            }
        }
        structure.tests.sort_unstable();
        structure.tests.dedup();
        Witness { structure, source, target }
    }
}
