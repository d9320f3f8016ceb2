//! Collects terms in any order, and numbers those that the statement uses as a certificate needs them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Assertion, Form, Names, Operator, Predicate, Property, Term, Written};

/// Its predicates are provisional: [`Builder::finish`] numbers them again.
pub(crate) struct Builder {
    terms: Vec<Term>,
    /// By operator, whether it is a condition, and system.
    known: FxHashMap<(Operator, bool, Option<usize>), Predicate>,
    /// For each system, the number of terms when it was solved.
    solved_at: Vec<Option<usize>>,
}

impl Default for Builder {
    fn default() -> Self {
        let mut builder = Self { terms: Vec::new(), known: FxHashMap::default(), solved_at: Vec::new() };
        builder.term(Operator::One);
        builder
    }
}

impl Builder {
    pub fn term(&mut self, operator: Operator) -> Predicate {
        use Operator::{Domain, Loop, Nominal, Range, Test};
        self.intern(operator, matches!(operator, Test(_) | Nominal(_) | Loop(_) | Domain(_) | Range(_)))
    }

    /// A union or a meet that is written as `|` or `&` in a condition.
    pub fn connective(&mut self, operator: Operator) -> Predicate {
        self.intern(operator, operator.operands().all(|operand| self.terms[operand.index()].is_condition))
    }

    pub fn not(&mut self, test: Predicate) -> Predicate {
        self.intern(Operator::Minus(Predicate::ONE, test), self.terms[test.index()].is_condition)
    }

    pub fn compose(&mut self, t: Predicate, s: Predicate) -> Predicate {
        self.term(Operator::Compose(t, s))
    }

    pub fn optional(&mut self, t: Predicate) -> Predicate {
        self.term(Operator::Union(Predicate::ONE, t))
    }

    /// By repeated squaring.
    pub fn power(&mut self, t: Predicate, exponent: u32) -> Predicate {
        let Some(highest_bit) = exponent.checked_ilog2() else { return Predicate::ONE };
        (0..highest_bit).rev().fold(t, |half, bit| {
            let square = self.compose(half, half);
            if exponent >> bit & 1 == 1 { self.compose(t, square) } else { square }
        })
    }

    pub fn name(&mut self, term: Predicate, name: &Arc<str>) {
        let term = &mut self.terms[term.index()];
        if term.operator.operands().next().is_some() {
            term.name.get_or_insert_with(|| name.clone());
        }
    }

    /// The unknowns of a new system. No term may depend on those of two systems that are not yet solved.
    pub fn unknowns(&mut self, count: usize) -> Vec<Predicate> {
        let (first, system) = (self.terms.len(), Some(self.solved_at.len()));
        self.solved_at.push(None);
        let unknown = Term { operator: Operator::Unknown(Predicate::ONE), is_condition: false, system, name: None };
        self.terms.resize(first + count, unknown);
        (first..first + count).map(|index| Predicate(index as u32)).collect()
    }

    /// Gives the unknowns of one system their right sides.
    pub fn solve(&mut self, unknowns: &[Predicate], sides: &[Predicate]) {
        let count = self.terms.len();
        for (unknown, &side) in unknowns.iter().zip(sides) {
            let unknown = &mut self.terms[unknown.index()];
            unknown.operator = Operator::Unknown(side);
            self.solved_at[unknown.system.expect("an unknown has its system")] = Some(count);
        }
    }

    pub fn property(&mut self, property: Property, t: Predicate, text: Arc<str>) -> Assertion {
        let (small, large) = match property {
            Property::Irreflexive => (self.term(Operator::Loop(t)), self.term(Operator::Zero)),
            Property::Acyclic => {
                let paths = self.term(Operator::Plus(t));
                (self.term(Operator::Loop(paths)), self.term(Operator::Zero))
            }
            Property::Transitive => (self.compose(t, t), t),
            Property::Reflexive => (Predicate::ONE, t),
            Property::Symmetric => (self.term(Operator::Converse(t)), t),
            Property::Functional => {
                let back = self.term(Operator::Converse(t));
                (self.compose(back, t), Predicate::ONE)
            }
            Property::Injective => {
                let back = self.term(Operator::Converse(t));
                (self.compose(t, back), Predicate::ONE)
            }
            Property::Antisymmetric => {
                let back = self.term(Operator::Converse(t));
                (self.term(Operator::Meet(t, back)), Predicate::ONE)
            }
            Property::Total => {
                let either = Operator::Union(self.optional(t), self.term(Operator::Converse(t)));
                (self.term(Operator::Top), self.term(either))
            }
            Property::Equivalence => {
                let back = self.term(Operator::Converse(t));
                let implied = Operator::Union(self.optional(back), self.compose(t, t));
                (self.term(implied), t)
            }
        };
        Assertion { form: Form::Property(property, t), small, large, text }
    }

    fn intern(&mut self, operator: Operator, is_condition: bool) -> Predicate {
        let mut systems = operator.operands().filter_map(|operand| self.terms[operand.index()].system);
        let system = systems.find(|&system| self.solved_at[system].is_none());
        // A system reads all its members as relations.
        let is_condition = is_condition && system.is_none();
        *self.known.entry((operator, is_condition, system)).or_insert_with(|| {
            self.terms.push(Term { operator, is_condition, system, name: None });
            Predicate(self.terms.len() as u32 - 1)
        })
    }

    pub fn finish(self, names: Names, mut hypotheses: Vec<Assertion>, mut claim: Assertion) -> Written {
        let order = self.in_order(hypotheses.iter().chain([&claim]));
        let mut numbers = vec![Predicate::ONE; self.terms.len()];
        let mut systems = vec![0..0; self.solved_at.len()];
        for (&old, new) in order.iter().zip(0..) {
            numbers[old] = Predicate(new);
            if let Some(members) = self.terms[old].system.map(|system| &mut systems[system]) {
                *members = new - members.len() as u32..new + 1;
            }
        }
        let renumber = |term: Predicate| numbers[term.index()];
        for assertion in hypotheses.iter_mut().chain([&mut claim]) {
            (assertion.small, assertion.large) = (renumber(assertion.small), renumber(assertion.large));
            if let Form::Property(_, subject) = &mut assertion.form {
                *subject = renumber(*subject);
            }
        }
        let renumbered = |term: &Term| Term { operator: term.operator.map_operands(renumber), ..term.clone() };
        let terms = order.into_iter().map(|old| renumbered(&self.terms[old])).collect();
        Written { names, hypotheses, claim, terms, systems }
    }

    /// The terms that are used, oldest first, but with the members of each system put off until it was solved.
    fn in_order<'a>(&self, assertions: impl Iterator<Item = &'a Assertion>) -> Vec<usize> {
        let mut is_used = vec![false; self.terms.len()];
        let mut pending: Vec<_> = assertions.flat_map(|it| [it.small, it.large]).chain([Predicate::ONE]).collect();
        while let Some(term) = pending.pop() {
            if !std::mem::replace(&mut is_used[term.index()], true) {
                pending.extend(self.terms[term.index()].operator.operands());
            }
        }
        let mut order: Vec<_> = (0..self.terms.len()).filter(|&index| is_used[index]).collect();
        order.sort_by_key(|&index| match self.terms[index].system {
            // Of two that are solved with no term in between, the inner one comes first.
            Some(system) => (self.solved_at[system].expect("each system is solved"), self.solved_at.len() - system),
            None => (index, usize::MAX),
        });
        order
    }
}
