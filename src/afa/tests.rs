//! The paper's own examples of the binary encoding and of gluing.

use std::collections::BTreeSet;

use super::*;
use crate::effort::Effort;
use crate::model::{Edge, Structure, Witness};
use crate::term::{Letter, Var};

fn letter(id: u32) -> Relation {
    Relation::Letter(Letter::forwards(Var(id)))
}

fn layout(slots: usize, relations: &[Relation]) -> Layout {
    let shape = BagShape { slots, variables: 2, tests: 0, nominals: 0 };
    Layout::of_relations(shape, Gluing::ByName, relations.to_vec()).unwrap()
}

/// Vertices are named from 1, as in the paper.
fn block(layout: &Layout, vertices: &[u32], pairs: &[(Relation, u32, u32)]) -> Block {
    let pairs = pairs.iter().map(|&(relation, x, y)| layout.bit(relation, x - 1, y - 1));
    vertices.iter().map(|x| layout.present(x - 1)).chain(pairs).collect::<BTreeSet<_>>().into_iter().collect()
}

#[test]
fn the_example_of_21_bits() {
    let (a, b) = (letter(0), letter(1));
    let expected = "110 110000000 000100000".replace(' ', "");
    let plain = layout(3, &[a, b]);
    let set = block(&plain, &[1, 2], &[(a, 1, 1), (a, 1, 2), (b, 2, 1)]);
    let bits: String = (0..plain.block_bits()).map(|bit| if set.contains(&bit) { '1' } else { '0' }).collect();
    assert_eq!(bits, expected);

    // The encoder of counter-models writes the same bits, followed by those of the three markers.
    let edges = [(0, 0, 0), (0, 0, 1), (1, 1, 0)].map(|(var, from, to)| Edge { var: Var(var), from, to }).to_vec();
    let witness = Witness { structure: Structure { vertices: 2, edges, ..Structure::default() }, source: 0, target: 1 };
    let marked = layout(3, &[a, b, Relation::Top, Relation::Source, Relation::Target]);
    let markers = "110110000 100000000 000010000".replace(' ', "");
    assert_eq!(encode(&marked, &witness, &Effort::unlimited()), Ok(expected + &markers));
}

#[test]
fn gluing_a_path_decomposition_gives_back_its_structure() {
    let a = letter(0);
    let layout = layout(13, &[a]);
    let mut word = Vec::new();
    let mut edges = BTreeSet::new();
    for root in [1, 5, 9] {
        for leaf in [root + 2, root + 3] {
            word.push(block(&layout, &[root, root + 1, leaf], &[(a, root, root + 1), (a, root + 1, leaf)]));
        }
        word.push(block(&layout, &[root, root + 4], &[(a, root, root + 4)]));
        let tree = [(root, root + 1), (root + 1, root + 2), (root + 1, root + 3), (root, root + 4)];
        edges.extend(tree.map(|(x, y)| (a, x - 1, y - 1)));
    }
    let glued = glue(&layout, &word);
    assert_eq!((glued.vertices, glued.pairs.into_iter().collect()), (13, edges));
}

#[test]
fn gluing_joins_equal_names_only_in_neighbouring_bags() {
    let (a, b) = (letter(0), letter(1));
    let layout = layout(4, &[a, b]);
    let word = [
        block(&layout, &[1, 2, 4], &[(a, 1, 2), (b, 4, 1)]),
        block(&layout, &[2, 3, 4], &[(a, 2, 3)]),
        block(&layout, &[3, 1, 4], &[(a, 3, 1), (b, 1, 4), (a, 4, 3)]),
    ];
    let [first_one, two, four, three, last_one] = [0, 1, 2, 3, 4];
    let paths = [(a, first_one, two), (a, two, three), (a, three, last_one), (b, last_one, four), (b, four, first_one)];
    let glued = glue(&layout, &word);
    assert_eq!(glued.vertices, 5);
    assert_eq!(BTreeSet::from_iter(glued.pairs), paths.into_iter().chain([(a, four, three)]).collect());
}
