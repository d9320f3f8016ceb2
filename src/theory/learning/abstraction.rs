//! Letters and tests that stand for the subterms which the engine is not to look into.
//!
//! An intersection, a difference or a solution becomes a letter, and a set under a negation becomes a test. A structure
//! gives them values by their meanings, so an abstract term equals the term that it came from.

use rustc_hash::FxHashMap;

use crate::effort::{Effort, Stop};
use crate::term::{Guard, Letter, Node, Term, Terms, Test, Var};

/// `premise <= target`, between abstract terms. With the target `0`, it forbids its premise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Rule {
    pub premise: Term,
    pub target: Term,
}

#[derive(Default)]
pub(super) struct Abstraction {
    images: FxHashMap<Term, Term>,
    /// By abstract term.
    meanings: FxHashMap<Term, Term>,
    /// By set: the guard for it, where it stands under a negation.
    conditions: FxHashMap<Term, Guard>,
    /// Each test with its meaning, and that of its negation.
    pub tests: Vec<(Test, [Term; 2])>,
    /// By the variable of an intersection or difference: the abstract terms whose intersection it is.
    pub conjuncts: FxHashMap<Var, Vec<Term>>,
    /// What the definitions of the letters and tests say about them.
    pub rules: Vec<Rule>,
}

impl Abstraction {
    /// `tests` are those of the problem.
    pub fn new(tests: usize, terms: &mut Terms) -> Self {
        let mut abstraction = Self::default();
        for test in (0..tests as u32).map(Test) {
            let guard = terms.guards.test(test);
            abstraction.tests.push((test, [guard, !guard].map(|guard| terms.guard(guard))));
        }
        abstraction
    }

    pub fn has_meaning(&self, term: Term, terms: &Terms) -> bool {
        self.meanings.contains_key(&term) || matches!(terms.node(term), Node::Letter(_))
    }

    /// Of a term that has one, or of a composition of two letters.
    pub fn meaning(&self, term: Term, terms: &mut Terms) -> Term {
        match (self.meanings.get(&term), terms.node(term)) {
            (Some(&meaning), _) => meaning,
            (_, Node::Compose(t, s)) => {
                let [t, s] = [t, s].map(|letter| self.meaning(letter, terms));
                terms.compose(t, s)
            }
            _ => {
                let mirror = terms.converse(term);
                terms.converse(self.meanings[&mirror])
            }
        }
    }

    pub fn of(&mut self, root: Term, terms: &mut Terms, effort: &Effort) -> Result<Term, Stop> {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            effort.spend(40)?;
            if self.images.contains_key(&term) {
                pending.pop();
                continue;
            }
            let parts = self.parts(term, terms);
            if let Some(&part) = parts.iter().find(|part| !self.images.contains_key(part)) {
                pending.push(part);
                continue;
            }
            let image = match terms.node(term) {
                Node::Minus(set, removed) if terms.is_set(set) => {
                    let removed = terms.build_pruned(Node::Loop(removed));
                    let outside = !self.condition(removed, terms);
                    let outside = terms.guard(outside);
                    terms.compose(self.images[&set], outside)
                }
                Node::Meet(..) | Node::Minus(..) | Node::Solution(..) => {
                    let conjuncts = parts.iter().map(|part| self.images[part]).collect();
                    self.letter(term, conjuncts, terms)
                }
                node => terms.build(node.map_operands(|operand| self.images[&operand])),
            };
            self.images.insert(term, image);
            self.meanings.entry(image).or_insert(term);
        }
        Ok(self.images[&root])
    }

    /// The terms whose images make that of `term`. A complement is a letter without parts.
    fn parts(&self, term: Term, terms: &mut Terms) -> Vec<Term> {
        match terms.node(term) {
            Node::Minus(set, removed) if terms.is_set(set) => vec![set, terms.build_pruned(Node::Loop(removed))],
            Node::Minus(Term::TOP, _) | Node::Solution(..) => Vec::new(),
            Node::Meet(..) | Node::Minus(..) => {
                let (mut conjuncts, mut pending) = (Vec::new(), vec![term]);
                while let Some(term) = pending.pop() {
                    match terms.node(term) {
                        Node::Meet(t, s) => pending.extend([s, t]),
                        Node::Minus(t, s) if t != Term::TOP && !terms.is_set(t) => {
                            pending.extend([terms.minus(Term::TOP, s), t])
                        }
                        _ if conjuncts.contains(&term) => {}
                        _ => conjuncts.push(term),
                    }
                }
                conjuncts
            }
            node => node.operands().collect(),
        }
    }

    /// The letter for `meaning`, which is the intersection of the abstract `conjuncts` if there are any.
    pub fn letter(&mut self, meaning: Term, conjuncts: Vec<Term>, terms: &mut Terms) -> Term {
        let mirror = terms.converse(meaning);
        if let Some(&known) = self.images.get(&meaning) {
            return known;
        } else if let Some(&known) = self.images.get(&mirror) {
            return terms.converse(known);
        }
        let variable = terms.fresh_variable();
        let letter = terms.letter(Letter::forwards(variable));
        if let Some(premise) = conjuncts.iter().copied().reduce(|t, s| terms.meet(t, s)) {
            self.rules.push(Rule { premise, target: letter });
        }
        self.conjuncts.insert(variable, conjuncts);
        self.images.insert(meaning, letter);
        self.meanings.insert(letter, meaning);
        letter
    }

    /// The guard for a set that has an image. Its unions, compositions and negations become those of the guard.
    fn condition(&mut self, root: Term, terms: &mut Terms) -> Guard {
        let mut pending = vec![root];
        while let Some(&set) = pending.last() {
            let node = terms.node(set);
            let is_boolean = matches!(node, Node::Union(..) | Node::Compose(..) | Node::Minus(..))
                && node.operands().all(|operand| terms.is_set(operand));
            if let Some(operand) = node.operands().find(|operand| is_boolean && !self.conditions.contains_key(operand))
            {
                pending.push(operand);
                continue;
            }
            let guard = match node {
                _ if self.conditions.contains_key(&set) => self.conditions[&set],
                Node::Guard(guard) => guard,
                Node::Union(p, q) if is_boolean => terms.guards.or(self.conditions[&p], self.conditions[&q]),
                Node::Compose(p, q) if is_boolean => terms.guards.and(self.conditions[&p], self.conditions[&q]),
                Node::Minus(p, q) if is_boolean => terms.guards.and(self.conditions[&p], !self.conditions[&q]),
                _ => self.test(set, terms),
            };
            self.conditions.insert(set, guard);
            pending.pop();
        }
        self.conditions[&root]
    }

    fn test(&mut self, set: Term, terms: &mut Terms) -> Guard {
        let test = terms.fresh_test();
        self.tests.push((test, [set, terms.outside(set)]));
        let (guard, image) = (terms.guards.test(test), self.images[&set]);
        let [inside, outside] = [guard, !guard].map(|guard| terms.guard(guard));
        self.rules.push(Rule { premise: terms.compose(outside, image), target: Term::ZERO });
        self.rules.push(Rule { premise: inside, target: image });
        guard
    }
}
