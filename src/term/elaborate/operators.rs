//! What each operator and each form of claim means, in core terms.

use rustc_hash::FxHashMap;

use crate::syntax::Postfix;
use crate::syntax::tree::{NodeId, Property, Relation, Shape};
use crate::term::{Claim, Comparison, Features, Guard, Guards, Node, Term, Terms};

/// A Boolean test stays a guard until a term needs it, so the parts of a condition never become terms. Other tests,
/// such as a domain, are terms within the identity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Value {
    Guard(Guard),
    Term(Term),
}

pub(super) struct Operators {
    pub terms: Terms,
    /// The number n of equations in the `let rec` in hand. The unknown n + i is the converse of the unknown i.
    equations: usize,
    /// Of the terms that hold those unknowns.
    open_converses: FxHashMap<Term, Term>,
}

impl Operators {
    pub fn new(terms: Terms) -> Self {
        Self { terms, equations: 0, open_converses: FxHashMap::default() }
    }

    pub fn term(&mut self, value: Value) -> Term {
        match value {
            Value::Guard(guard) => self.terms.guard(guard),
            Value::Term(term) => term,
        }
    }

    /// `test` must be within the identity.
    pub fn not(&mut self, test: Value) -> Value {
        let test = match test {
            Value::Guard(guard) => return Value::Guard(!guard),
            Value::Term(test) => test,
        };
        Value::Term(match self.terms.node(test) {
            // Without its two differences, a claim may be one that is always decided.
            Node::Minus(Term::ONE, t) if matches!(self.terms.node(t), Node::Loop(_) | Node::Nominal(_)) => t,
            _ => self.terms.minus(Term::ONE, test),
        })
    }

    #[inline]
    pub fn union(&mut self, t: Value, s: Value) -> Value {
        self.binary(t, s, Guards::or, Terms::union)
    }

    #[inline]
    pub fn compose(&mut self, t: Value, s: Value) -> Value {
        self.binary(t, s, Guards::and, Terms::compose)
    }

    pub fn meet(&mut self, t: Value, s: Value) -> Value {
        self.binary(t, s, Guards::and, Terms::meet)
    }

    pub fn minus(&mut self, t: Value, s: Value) -> Value {
        self.binary(t, s, |guards, p, q| guards.and(p, !q), Terms::minus)
    }

    #[inline]
    fn binary(
        &mut self,
        t: Value,
        s: Value,
        on_guards: impl FnOnce(&mut Guards, Guard, Guard) -> Guard,
        on_terms: impl FnOnce(&mut Terms, Term, Term) -> Term,
    ) -> Value {
        if let (Value::Guard(p), Value::Guard(q)) = (t, s) {
            return Value::Guard(on_guards(&mut self.terms.guards, p, q));
        }
        let (t, s) = (self.term(t), self.term(s));
        Value::Term(on_terms(&mut self.terms, t, s))
    }

    pub fn postfix(&mut self, t: Value, operator: Postfix, exponent: impl FnOnce() -> u32) -> Value {
        let t = self.term(t);
        let result = Value::Term(match operator {
            Postfix::Star => self.terms.star(t),
            Postfix::Plus => self.terms.plus(t),
            Postfix::Optional => self.terms.union(Term::ONE, t),
            Postfix::Power => self.terms.power(t, exponent().into()),
            Postfix::Loop => self.terms.graph_loop(t),
            Postfix::Converse => self.converse(t),
            Postfix::Domain | Postfix::Antidomain => self.terms.domain(t),
            Postfix::Range | Postfix::Antirange => self.terms.range(t),
        });
        if operator.negates() { self.not(result) } else { result }
    }

    pub fn branch(&mut self, condition: Value, t: Value, s: Value) -> Value {
        let fails = self.not(condition);
        let (taken, other) = (self.then(condition, t), self.then(fails, s));
        Value::Term(self.terms.union(taken, other))
    }

    pub fn repeat(&mut self, condition: Value, t: Value) -> Value {
        let (round, fails) = (self.then(condition, t), self.not(condition));
        let rounds = self.terms.star(round);
        Value::Term(self.then(Value::Term(rounds), fails))
    }

    fn then(&mut self, t: Value, s: Value) -> Term {
        let (t, s) = (self.term(t), self.term(s));
        self.terms.compose(t, s)
    }

    /// `[before] t [after]`.
    fn between(&mut self, before: Value, t: Value, after: Value) -> Term {
        let (t, before, after) = (self.term(t), self.term(before), self.term(after));
        let front = self.terms.compose(before, t);
        self.terms.compose(front, after)
    }

    /// Must come before the first use of the unknowns of a system.
    pub fn begin_system(&mut self, equations: usize) {
        (self.equations, self.open_converses) = (equations, FxHashMap::default());
    }

    /// The least solution of the system in hand. It gets equations for the converses of its unknowns if it uses any.
    pub fn solve(&mut self, mut sides: Vec<Term>) -> Vec<Term> {
        if !self.open_converses.is_empty() {
            for index in 0..self.equations {
                sides.push(self.converse(sides[index]));
            }
        }
        let mut solution = self.terms.least_solution(&sides);
        solution.truncate(self.equations);
        solution
    }

    /// The store's converse turns a whole system round and keeps its unknowns, which is wrong inside that system.
    fn converse(&mut self, root: Term) -> Term {
        if !self.terms.features(root).has(Features::OPEN) {
            return self.terms.converse(root);
        }
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            let node = self.terms.node(term);
            let converse = if self.open_converses.contains_key(&term) {
                pending.pop();
                continue;
            } else if !self.terms.features(term).has(Features::OPEN) {
                self.terms.converse(term)
            } else if let Some(operand) = node.operands().find(|operand| !self.open_converses.contains_key(operand)) {
                pending.push(operand);
                continue;
            } else {
                match node.map_operands(|operand| self.open_converses[&operand]) {
                    Node::Unknown(index) => {
                        self.terms.unknown((index as usize + self.equations) % (2 * self.equations))
                    }
                    Node::Compose(t, s) => self.terms.compose(s, t),
                    node => self.terms.build(node),
                }
            };
            self.open_converses.insert(term, converse);
        }
        self.open_converses[&root]
    }

    /// `values` are those of the nodes of its tree.
    pub fn claim(&mut self, shape: Shape, values: &[Value]) -> Claim {
        let value = |id: NodeId| values[id.index()];
        let (left, right) = match shape {
            Shape::Compare(t, relation, s) => {
                let comparison = match relation {
                    Relation::AtMost => Comparison::AtMost,
                    Relation::AtLeast => Comparison::AtLeast,
                    Relation::Equal => Comparison::Equal,
                };
                return Claim { left: self.term(value(t)), comparison, right: self.term(value(s)) };
            }
            Shape::Empty(t) => (self.term(value(t)), Term::ZERO),
            Shape::Property(property, t) => {
                let t = self.term(value(t));
                self.property(property, t)
            }
            Shape::Hoare(p, t, q) => {
                let fails = self.not(value(q));
                (self.between(value(p), value(t), fails), Term::ZERO)
            }
            Shape::Incorrectness(p, t, q) => {
                let runs = self.between(value(p), value(t), value(q));
                (self.term(value(q)), self.terms.range(runs))
            }
        };
        Claim { left, comparison: Comparison::AtMost, right }
    }

    /// The smaller and the larger side.
    fn property(&mut self, property: Property, t: Term) -> (Term, Term) {
        match property {
            Property::Irreflexive => (self.terms.graph_loop(t), Term::ZERO),
            Property::Acyclic => {
                let paths = self.terms.plus(t);
                (self.terms.graph_loop(paths), Term::ZERO)
            }
            Property::Transitive => (self.terms.compose(t, t), t),
            Property::Reflexive => (Term::ONE, t),
            Property::Symmetric => (self.converse(t), t),
            Property::Functional => {
                let back = self.converse(t);
                (self.terms.compose(back, t), Term::ONE)
            }
            Property::Injective => {
                let back = self.converse(t);
                (self.terms.compose(t, back), Term::ONE)
            }
            Property::Antisymmetric => {
                let back = self.converse(t);
                (self.terms.meet(t, back), Term::ONE)
            }
            Property::Total => {
                let (stay_or_go, back) = (self.terms.union(Term::ONE, t), self.converse(t));
                (Term::TOP, self.terms.union(stay_or_go, back))
            }
            Property::Equivalence => {
                let (back, twice) = (self.converse(t), self.terms.compose(t, t));
                let stay_or_back = self.terms.union(Term::ONE, back);
                (self.terms.union(stay_or_back, twice), t)
            }
        }
    }
}
