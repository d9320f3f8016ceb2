//! A structure has many numberings, and the search for one needs to see only a few.
//!
//! If the hypotheses make some variable a strict order, the numbers can follow it. If that order is a set of chains,
//! as the threads of a program are, each chain can take consecutive numbers, the longest first.

use super::encoding::Encoding;
use super::shapes::Rel;
use super::tableau::{Fact, Reach, Tableau};
use crate::effort::{Counter, Effort, Stop};
use crate::term::{Inclusion, Node, Term, Terms, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Order {
    pub(super) letter: Term,
    is_chains: bool,
}

impl Order {
    /// The most used variable that the hypotheses make a strict order.
    pub fn find(hypotheses: &[Inclusion], terms: &mut Terms, effort: &Effort) -> Result<Option<Self>, Stop> {
        let mut uses = vec![0; terms.names.variables.len()];
        for term in terms.subterms_of(hypotheses.iter().flat_map(|hypothesis| [hypothesis.small, hypothesis.large])) {
            for operand in terms.node(term).operands() {
                if let Node::Letter(letter) = terms.node(operand) {
                    uses[letter.var().index()] += 1;
                }
            }
        }
        let mut variables: Vec<_> = (0..uses.len() as u32).map(Var).filter(|var| uses[var.index()] > 0).collect();
        variables.sort_by_key(|var| std::cmp::Reverse(uses[var.index()]));
        let mut tableau = Tableau::new(hypotheses.iter().copied());
        for variable in variables {
            let letter = terms.variable(variable);
            let mut is_impossible =
                |facts: &[Fact]| Ok(tableau.contradiction(facts, Reach::deep(0), terms, effort)?.is_some());
            let (edge, no_edge) = (|x, y| Fact::is_in(letter, x, y), |x, y| Fact::is_outside(letter, x, y));
            if is_impossible(&[edge(0, 0)])? && is_impossible(&[edge(0, 1), edge(1, 2), no_edge(0, 2)])? {
                let mut is_chains = true;
                for [first, second] in [[edge(2, 0), edge(2, 1)], [edge(0, 2), edge(1, 2)]] {
                    let apart = Fact::is_outside(Term::ONE, 0, 1);
                    is_chains &= is_impossible(&[first, second, no_edge(0, 1), no_edge(1, 0), apart])?;
                }
                return Ok(Some(Self { letter, is_chains }));
            }
        }
        Ok(None)
    }

    /// `order` is the shape of [`Self::letter`].
    pub(super) fn number_along(self, order: Rel, encoding: &mut Encoding, effort: &Effort) {
        let size = encoding.vertices();
        let mut clauses = Vec::new();
        let mut edge = |x, y| encoding.bare_literal(order, x, y);
        for (x, y) in (0..size).flat_map(|y| (0..y).map(move |x| (x, y))) {
            clauses.push(vec![!edge(y, x)]);
            if !self.is_chains {
                continue;
            }
            if x + 1 < y {
                clauses.extend([vec![!edge(x, y), edge(x + 1, y)], vec![!edge(x, y), edge(x, y - 1)]]);
            }
            // If a chain starts at x and reaches y, the one before it is at least as long.
            if x > 0 {
                let mut clause = vec![edge(x - 1, x), !edge(x, y)];
                clause.extend((2 * x).checked_sub(y + 1).map(|start| edge(start, x - 1)));
                clauses.push(clause);
            }
        }
        effort.count(Counter::SymmetryClauses, clauses.len());
        clauses.iter().for_each(|clause| encoding.sat.add(clause));
    }
}
