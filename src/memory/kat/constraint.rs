//! From `assume` and `assert` to facts. Kater's `rot` has no meaning on relations, only in a claim about cycles.

use std::sync::Arc;

use super::cycles::Splits;
use crate::memory::files::Place;
use crate::memory::graph::{Binary, Fact, Graph, Id, Unary};
use crate::term::Comparison;

/// An expression, with what is needed to read the `rot` in it.
#[derive(Clone, Copy)]
pub(super) struct Meaning {
    /// With every `rot` left out.
    pub whole: Id,
    /// `A`, if it is `A & id`.
    cycle: Option<Id>,
    /// The union of its summands of the form `rot B`, and that of the others.
    rotated: Id,
    others: Id,
    /// The first `rot`, and the first in `others`.
    rot: Option<Place>,
    rot_in_others: Option<Place>,
}

impl Meaning {
    pub fn plain(whole: Id) -> Self {
        Self::opaque(whole, None)
    }

    fn opaque(whole: Id, rot: Option<Place>) -> Self {
        Self { whole, cycle: None, rotated: Id::EMPTY, others: whole, rot, rot_in_others: rot }
    }

    pub fn rotated(self, place: Place) -> Self {
        Self { cycle: None, rotated: self.whole, others: Id::EMPTY, rot: Some(place), rot_in_others: None, ..self }
    }

    pub fn unary(self, graph: &mut Graph, operator: Unary) -> Self {
        Self::opaque(graph.unary(operator, self.whole), self.rot)
    }

    pub fn binary(self, graph: &mut Graph, operator: Binary, other: Self) -> Self {
        let meaning = Self::opaque(graph.binary(operator, self.whole, other.whole), self.rot.or(other.rot));
        match operator {
            Binary::Union => Self {
                rotated: graph.binary(operator, self.rotated, other.rotated),
                others: graph.binary(operator, self.others, other.others),
                rot_in_others: self.rot_in_others.or(other.rot_in_others),
                ..meaning
            },
            Binary::Meet if other.whole == Id::IDENTITY => Self { cycle: Some(self.whole), ..meaning },
            Binary::Meet if self.whole == Id::IDENTITY => Self { cycle: Some(other.whole), ..meaning },
            _ => meaning,
        }
    }

    /// As a relation.
    pub fn literal(self, graph: &mut Graph) -> Id {
        self.rot.map_or(self.whole, |place| misplaced(graph, place))
    }
}

fn misplaced(graph: &mut Graph, rot: Place) -> Id {
    let fault = rot.fault("this `rot` has no meaning on relations");
    graph.fault(fault.help("it is translated only in `A & id <= rot B`, and binds tightest: write `rot (r+)`"))
}

pub(super) struct Assertion {
    pub claim: Fact,
    /// For `rot B`, that B is irreflexive.
    pub hypothesis: Option<Fact>,
}

impl Assertion {
    pub fn sides(&self) -> impl Iterator<Item = Id> {
        [&self.claim].into_iter().chain(&self.hypothesis).flat_map(|fact| [fact.left, fact.right])
    }
}

#[derive(Default)]
pub(super) struct Constraints {
    /// Those that are left out unless they bear on a name in use.
    pub theory: Vec<Fact>,
    pub assumed: Vec<Fact>,
    pub asserted: Vec<Assertion>,
    splits: Splits,
}

/// `left <= right`, or else somewhere `unless` is not empty.
struct Reading {
    fact: Fact,
    unless: Id,
}

impl Constraints {
    pub fn add_to_theory(&mut self, left: Id, right: Id, place: Place, text: impl Into<Arc<str>>) {
        self.theory.push(Fact::at_most(left, right, place, text));
    }

    pub fn assume(&mut self, graph: &mut Graph, sides: [Meaning; 2], is_equation: bool, place: Place, text: &str) {
        let text = text.trim_start_matches("assume").trim_start();
        for Reading { mut fact, unless } in self.readings(graph, sides, is_equation, place, text) {
            let somewhere = graph.somewhere(unless);
            fact.right = graph.binary(Binary::Union, fact.right, somewhere);
            self.assumed.push(fact);
        }
    }

    pub fn assert(&mut self, graph: &mut Graph, sides: [Meaning; 2], is_equation: bool, place: Place, text: &str) {
        for Reading { fact, unless } in self.readings(graph, sides, is_equation, place, text) {
            let hypothesis = Fact::at_most(unless, Id::EMPTY, place, "the operand of `rot` is irreflexive");
            self.asserted.push(Assertion { claim: fact, hypothesis: (unless != Id::EMPTY).then_some(hypothesis) });
        }
    }

    /// An equation about cycles is two inclusions, since each reads its larger side in its own way.
    fn readings(
        &mut self,
        graph: &mut Graph,
        [a, b]: [Meaning; 2],
        is_equation: bool,
        place: Place,
        text: &str,
    ) -> Vec<Reading> {
        let is_zero = |side: Meaning| side.whole == Id::EMPTY;
        let mut inclusion = |small, large, text: String| self.inclusion(graph, small, large, place, text);
        match is_equation {
            false => vec![inclusion(a, b, text.into())],
            true if is_zero(b) => vec![inclusion(a, b, text.into())],
            true if is_zero(a) => vec![inclusion(b, a, text.into())],
            true if a.cycle.or(b.cycle).is_some() => {
                vec![
                    inclusion(a, b, format!("{text} (left in right)")),
                    inclusion(b, a, format!("{text} (right in left)")),
                ]
            }
            true => {
                let Reading { fact, unless } = inclusion(a, b, text.into());
                vec![Reading { fact: Fact { comparison: Comparison::Equal, ..fact }, unless }]
            }
        }
    }

    fn inclusion(&mut self, graph: &mut Graph, small: Meaning, large: Meaning, place: Place, text: String) -> Reading {
        let Some(cycle) = small.cycle else {
            return Reading {
                fact: Fact::at_most(small.literal(graph), large.literal(graph), place, text),
                unless: Id::EMPTY,
            };
        };
        let others = large.rot_in_others.map_or(large.others, |place| misplaced(graph, place));
        let [cycle, others, rotated] = [cycle, others, large.rotated].map(|id| self.splits.of(graph, id));
        let covered = graph.binary(Binary::Union, others.stays, rotated.stays);
        let (loops, uncovered) =
            (graph.unary(Unary::Loop, cycle.moves), graph.binary(Binary::Minus, cycle.stays, covered));
        let left = graph.binary(Binary::Union, loops, uncovered);
        Reading {
            fact: Fact::at_most(left, others.moves, place, text),
            unless: graph.unary(Unary::Loop, rotated.moves),
        }
    }
}
