//! Letters and tests that stand for the subterms which the engine is not to look into.
//!
//! An intersection, a difference or a solution becomes a letter, and a set under a negation becomes a test. A structure
//! gives them values by their meanings, so an abstract term equals the term that it came from.

use rustc_hash::FxHashMap;

use crate::effort::{Effort, Stop};
use crate::term::{Guard, Letter, Node, Term, Terms, Test, Var};

/// `premise <= target`, between abstract terms. With the target `0`, it forbids its premise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rule {
    pub premise: Term,
    pub target: Term,
}

#[derive(Clone, Copy)]
pub(crate) struct Property {
    pub guard: Guard,
    /// The set where it holds, and the set where it fails.
    pub meanings: [Term; 2],
}

/// What a variable or a test was made up for.
#[derive(Clone, Copy)]
pub(crate) enum Meaning {
    /// A term of the problem.
    Letter(Var, Term),
    /// An abstract term.
    Fold(Var, Term),
    Test(Test, Term),
}

#[derive(Default)]
pub(crate) struct Abstraction {
    /// In the order in which they were made.
    pub made_up: Vec<Meaning>,
    pub images: FxHashMap<Term, Term>,
    /// By abstract term.
    pub meanings: FxHashMap<Term, Term>,
    /// By set: the guard for it, where it stands under a negation.
    conditions: FxHashMap<Term, Guard>,
    /// What a lemma may ask of a vertex: each test, and each guard of the problem. Later ones are tried first, so a lemma
    /// speaks of a whole guard rather than of the tests in it.
    pub properties: Vec<Property>,
    /// By the variable of an intersection or difference: the abstract terms whose intersection it is.
    pub conjuncts: FxHashMap<Var, Vec<Term>>,
    /// The letters for whole subterms that the smaller side shares with the larger, by subterm.
    folds: FxHashMap<Term, Term>,
    /// What the definitions of the letters and tests say about them.
    pub rules: Vec<Rule>,
}

impl Abstraction {
    /// `tests` are those of the problem.
    pub fn new(tests: usize, terms: &mut Terms) -> Self {
        let mut abstraction = Self::default();
        for test in (0..tests as u32).map(Test) {
            let guard = terms.guards.test(test);
            abstraction.add_property(guard, terms.guard(guard), terms);
        }
        abstraction
    }

    fn add_property(&mut self, guard: Guard, meaning: Term, terms: &mut Terms) {
        if self.properties.iter().all(|property| property.guard.index() != guard.index()) {
            self.properties.push(Property { guard, meanings: [meaning, terms.outside(meaning)] });
        }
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
            if let Some(guard) = terms.as_guard(image).filter(|_| !image.is_constant()) {
                self.add_property(guard, term, terms);
            }
        }
        Ok(self.images[&root])
    }

    /// The terms whose images make that of `term`. A complement is a letter without parts.
    pub fn parts(&self, term: Term, terms: &mut Terms) -> Vec<Term> {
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
        self.made_up.push(Meaning::Letter(variable, meaning));
        self.conjuncts.insert(variable, conjuncts);
        self.images.insert(meaning, letter);
        self.meanings.insert(letter, meaning);
        letter
    }

    /// Gives an abstract term that has a meaning a letter of its own, for [`Self::folded`].
    pub fn name(&mut self, term: Term, terms: &mut Terms) {
        let variable = terms.fresh_variable();
        let letter = terms.variable(variable);
        self.meanings.insert(letter, self.meanings[&term]);
        self.made_up.push(Meaning::Fold(variable, term));
        self.folds.insert(term, letter);
    }

    /// With letters for the outermost subterms that have one.
    pub fn folded(&self, term: Term, terms: &mut Terms) -> Term {
        terms.rewrite(term, &mut self.folds.clone(), Terms::build)
    }

    pub fn is_fold(&self, letter: Term) -> bool {
        self.unfolded(letter).is_some()
    }

    /// The subterm that [`Self::name`] gave this letter to.
    pub fn unfolded(&self, letter: Term) -> Option<Term> {
        self.folds.iter().find(|&(_, &name)| name == letter).map(|(&term, _)| term)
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
        let (guard, image) = (terms.guards.test(test), self.images[&set]);
        self.made_up.push(Meaning::Test(test, set));
        self.add_property(guard, set, terms);
        let [inside, outside] = [guard, !guard].map(|guard| terms.guard(guard));
        self.rules.push(Rule { premise: terms.compose(outside, image), target: Term::ZERO });
        self.rules.push(Rule { premise: inside, target: image });
        guard
    }
}
