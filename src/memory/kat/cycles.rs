//! Kater's claims about cycles, `A & id <= B` and `A & id <= rot B`, as claims about relations.
//!
//! Kater compares words. A cycle of A must be a word of B, so the empty word of B covers only the empty word of A,
//! where the identity would cover every cycle. Each relation is therefore split into its empty words and the rest.

use rustc_hash::FxHashMap;

use crate::memory::graph::{Binary, Graph, Id, Op, Unary};

/// Two relations whose union is the whole.
#[derive(Clone, Copy)]
pub(super) struct Split {
    /// The words without a step. It lies in the identity.
    pub stays: Id,
    pub moves: Id,
}

#[derive(Default)]
pub(super) struct Splits(FxHashMap<Id, Split>);

impl Splits {
    pub fn of(&mut self, graph: &mut Graph, root: Id) -> Split {
        let (mut pending, mut new, mut recursive) = (vec![root], Vec::new(), Vec::new());
        while let Some(id) = pending.pop() {
            if self.0.contains_key(&id) {
                continue;
            }
            let mut split = Split { stays: Id::EMPTY, moves: id };
            if let Op::Recursive(equation) = graph.op(id) {
                let place = graph.equations[equation as usize].place;
                split = Split { stays: graph.recursive(place), moves: graph.recursive(place) };
                recursive.push((split, graph.equations[equation as usize].side));
            } else {
                new.push(id);
            }
            self.0.insert(id, split);
            pending.extend(graph.operands(id));
        }
        new.sort_unstable();
        for id in new {
            let split = self.split(graph, id);
            self.0.insert(id, if split.stays == Id::EMPTY { Split { moves: id, ..split } } else { split });
        }
        for (names, side) in recursive {
            graph.define(names.stays, self.0[&side].stays);
            graph.define(names.moves, self.0[&side].moves);
        }
        self.0[&root]
    }

    /// Its operands have been split.
    fn split(&self, graph: &mut Graph, id: Id) -> Split {
        use Binary::{Compose, Meet, Minus, Union};
        let (stays, moves) = match graph.op(id) {
            Op::Unary(Unary::Bracket, _) => (id, Id::EMPTY),
            Op::Unary(operator, a) => {
                let Split { stays, moves } = self.0[&a];
                match operator {
                    Unary::Star => (Id::IDENTITY, graph.unary(Unary::Plus, moves)),
                    Unary::Optional => (Id::IDENTITY, moves),
                    _ => (stays, graph.unary(operator, moves)),
                }
            }
            Op::Binary(operator, a, b) => {
                let (x, y) = (self.0[&a], self.0[&b]);
                let mut both = |operator, a, b| graph.binary(operator, a, b);
                match operator {
                    Minus => (both(Minus, x.stays, b), both(Minus, x.moves, b)),
                    Compose | Meet => {
                        let (first, second) = (both(operator, x.moves, b), both(operator, x.stays, y.moves));
                        (both(Compose, x.stays, y.stays), both(Union, first, second))
                    }
                    _ => (both(operator, x.stays, y.stays), both(operator, x.moves, y.moves)),
                }
            }
            _ => (Id::EMPTY, id),
        };
        Split { stays, moves }
    }
}
