//! Builds the core terms of syntax trees, in one pass over each, within the limits on expanded size.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::View;
use super::survey::Survey;
use crate::effort::Effort;
use crate::syntax::limits::{self, grouped};
use crate::syntax::tree::{self, Form, Name, Node, NodeId, Postfix, Relation, Shape, Tree};
use crate::syntax::{Diagnostic, Meter, Span};
use crate::term::{Assumptions, Claim, Comparison, Guard, Guards, Hypothesis, Nominal, Term, Terms, Test, Var};

/// A test stays a guard until a term needs it, so the parts of a condition never become terms.
#[derive(Clone, Copy, Debug)]
enum Value {
    Guard(Guard),
    Term(Term),
}

#[derive(Debug, Default)]
struct Meanings {
    names: FxHashMap<Arc<str>, Value>,
    nominals: FxHashMap<Arc<str>, Term>,
}

/// Translated assumptions, with what their names and definitions came to.
#[derive(Debug)]
pub(super) struct Base {
    pub assumptions: Arc<Assumptions>,
    meanings: Meanings,
}

pub(super) struct Translator<'a> {
    view: View<'a>,
    tests: FxHashSet<&'a Arc<str>>,
    base: Option<Arc<Base>>,
    /// The tree that is asked about: errors are reported there, and it is translated last.
    subject: &'a Tree,
    terms: Terms,
    meanings: Meanings,
    /// Of the nodes of the tree last translated.
    values: Vec<Value>,
    meter: Meter<'a>,
}

impl<'a> Translator<'a> {
    /// Translates the definitions of `survey` that `base` lacks.
    pub fn new(
        view: View<'a>,
        survey: Survey<'a>,
        base: Option<Arc<Base>>,
        subject: &'a Tree,
        effort: &'a Effort,
    ) -> Result<Self, Diagnostic> {
        let terms = base.as_ref().map_or_else(Terms::default, |base| base.assumptions.terms.clone());
        let mut this = Self {
            view,
            tests: survey.tests,
            base,
            subject,
            terms,
            meanings: Meanings::default(),
            values: Vec::new(),
            meter: Meter::new(effort),
        };
        for tree in survey.definitions.into_iter().map(|index| view.declaration(index)) {
            let Form::Let(name, body) = tree.form else { continue };
            let name = name.of(&tree.source.text);
            if this.known(|meanings| meanings.names.get(name)).is_none() {
                this.translate(tree)?;
                this.meanings.names.insert(name.into(), this.values[body.index()]);
            }
        }
        Ok(this)
    }

    pub fn into_terms(self) -> Terms {
        self.terms
    }

    pub fn assumptions(mut self, lines: impl Iterator<Item = &'a Tree>) -> Result<Base, Diagnostic> {
        let mut hypotheses = Vec::new();
        for tree in lines {
            self.translate(tree)?;
            hypotheses.extend(tree.claims.iter().map(|claim| self.hypothesis(tree, claim)));
        }
        Ok(Base { assumptions: Arc::new(Assumptions { terms: self.terms, hypotheses }), meanings: self.meanings })
    }

    /// The hypotheses and the claim of `tree`, which must be a claim.
    pub fn statement(&mut self, tree: &Tree) -> Result<(Vec<Hypothesis>, Claim), Diagnostic> {
        self.translate(tree)?;
        let (goal, given) = tree.claims.split_last().expect("the grammar gives a claim");
        let hypotheses: Vec<_> = given.iter().map(|claim| self.hypothesis(tree, claim)).collect();
        let claim = self.claim(goal.shape);
        let assumed = self.base.iter().flat_map(|base| &base.assumptions.hypotheses);
        let claims = assumed.chain(&hypotheses).map(|hypothesis| hypothesis.claim).chain([claim]);
        match claims.map(|claim| self.terms.size(claim.left) + self.terms.size(claim.right)).sum() {
            ..=limits::EXPANDED_SIZE => Ok((hypotheses, claim)),
            size => Err(too_large(tree, goal.span, "the statement", size)),
        }
    }

    pub fn bare_term(&mut self, tree: &Tree, root: NodeId) -> Result<Term, Diagnostic> {
        self.translate(tree)?;
        Ok(self.term(root))
    }

    fn hypothesis(&mut self, tree: &Tree, claim: &tree::Claim) -> Hypothesis {
        Hypothesis { claim: self.claim(claim.shape), text: tree.source.plain(claim.span).into() }
    }

    fn claim(&mut self, shape: Shape) -> Claim {
        let at_most = |left, right| Claim { left, comparison: Comparison::AtMost, right };
        match shape {
            Shape::Compare(t, relation, s) => {
                let comparison = match relation {
                    Relation::AtMost => Comparison::AtMost,
                    Relation::AtLeast => Comparison::AtLeast,
                    Relation::Equal => Comparison::Equal,
                };
                Claim { left: self.term(t), comparison, right: self.term(s) }
            }
            Shape::Empty(t) => at_most(self.term(t), Term::ZERO),
            Shape::Irreflexive(t) => {
                let t = self.term(t);
                at_most(self.terms.graph_loop(t), Term::ZERO)
            }
            Shape::Acyclic(t) => {
                let t = self.term(t);
                let paths = self.terms.plus(t);
                at_most(self.terms.graph_loop(paths), Term::ZERO)
            }
            Shape::Hoare(p, t, q) => {
                let (p, t, q) = (self.guard(p), self.term(t), self.guard(q));
                at_most(self.terms.guarded(p, t, !q), Term::ZERO)
            }
            Shape::Incorrectness(p, t, q) => {
                let (p, t, q) = (self.guard(p), self.term(t), self.guard(q));
                let runs = self.terms.guarded(p, t, q);
                at_most(self.terms.guard(q), self.terms.range(runs))
            }
        }
    }

    fn known<T: Copy>(&self, find: impl for<'m> Fn(&'m Meanings) -> Option<&'m T>) -> Option<T> {
        find(&self.meanings).or_else(|| find(&self.base.as_ref()?.meanings)).copied()
    }

    /// Numbers the name if it is new. `remember`: another tree will follow.
    fn name(&mut self, name: &Name, remember: bool) -> Value {
        if let Some(value) = self.known(|meanings| meanings.names.get(&name.text)) {
            return value;
        }
        let names = &mut self.terms.names;
        let value =
            if name.tested_at.is_some() || self.tests.contains(&name.text) || self.view.is_declared_test(&name.text) {
                names.tests.push(name.text.clone());
                Value::Guard(self.terms.guards.test(Test(names.tests.len() as u32 - 1)))
            } else {
                names.variables.push(name.text.clone());
                let var = Var(names.variables.len() as u32 - 1);
                Value::Term(self.terms.variable(var))
            };
        if remember {
            self.meanings.names.insert(name.text.clone(), value);
        }
        value
    }

    fn nominal(&mut self, name: &Arc<str>) -> Term {
        self.known(|meanings| meanings.nominals.get(name)).unwrap_or_else(|| {
            self.terms.names.nominals.push(name.clone());
            let term = self.terms.nominal(Nominal(self.terms.names.nominals.len() as u32 - 1));
            self.meanings.nominals.insert(name.clone(), term);
            term
        })
    }

    fn translate(&mut self, tree: &Tree) -> Result<(), Diagnostic> {
        let is_subject = std::ptr::eq(tree, self.subject);
        let names: Vec<_> = tree.names.iter().map(|name| self.name(name, !is_subject)).collect();
        let nominals: Vec<_> = tree.nominals.iter().map(|name| self.nominal(name)).collect();
        self.values.clear();
        self.values.reserve(tree.nodes.len());
        for &(node, at) in &tree.nodes {
            let count = self.terms.count();
            let value = match node {
                Node::Zero => Value::Guard(Guard::FALSE),
                Node::One => Value::Guard(Guard::TRUE),
                Node::Top => Value::Term(Term::TOP),
                Node::Name { index, .. } => names[index as usize],
                Node::Nominal(index) => Value::Term(nominals[index as usize]),
                Node::Not(c) => Value::Guard(!self.guard(c)),
                Node::Union(t, s) => self.binary(t, s, Guards::or, Terms::union),
                Node::Compose(t, s) => self.binary(t, s, Guards::and, Terms::compose),
                Node::Meet(t, s) => self.binary(t, s, Guards::and, Terms::meet),
                Node::Minus(t, s) => self.binary(t, s, |guards, p, q| guards.and(p, !q), Terms::minus),
                Node::Postfix(t, operator) => {
                    let t = self.term(t);
                    Value::Term(match operator {
                        Postfix::Star => self.terms.star(t),
                        Postfix::Plus => self.terms.plus(t),
                        Postfix::Optional => self.terms.union(Term::ONE, t),
                        Postfix::Power => self.terms.power(t, tree.exponent(at).into()),
                        Postfix::Loop => self.terms.graph_loop(t),
                        Postfix::Converse => self.terms.converse(t),
                        Postfix::Domain => self.terms.domain(t),
                        Postfix::Range => self.terms.range(t),
                        Postfix::Antidomain => {
                            let sources = self.terms.domain(t);
                            self.terms.minus(Term::ONE, sources)
                        }
                        Postfix::Antirange => {
                            let targets = self.terms.range(t);
                            self.terms.minus(Term::ONE, targets)
                        }
                    })
                }
                Node::If(c, t, s) => {
                    let c = self.guard(c);
                    let (taken, other) = (self.after(c, t), self.after(!c, s));
                    Value::Term(self.terms.union(taken, other))
                }
                Node::While(c, t) => {
                    let c = self.guard(c);
                    let round = self.after(c, t);
                    let (rounds, exit) = (self.terms.star(round), self.terms.guard(!c));
                    Value::Term(self.terms.compose(rounds, exit))
                }
            };
            if let Value::Term(term) = value
                && let Err(error) = self.check_limits(term, tree, at)
            {
                return Err(if is_subject {
                    error
                } else {
                    error.related(&self.subject.source, 0, "needed by this claim")
                });
            }
            // One power or converse can make many terms.
            let made = (self.terms.count() - count).max(1);
            self.meter.count(made).map_err(|stop| Diagnostic::stopped(&self.subject.source, &stop))?;
            self.values.push(value);
        }
        Ok(())
    }

    #[inline]
    fn check_limits(&self, term: Term, tree: &Tree, at: u32) -> Result<(), Diagnostic> {
        // The count matters only where `^0` throws large terms away.
        let size = self.terms.size(term).max(self.terms.count() as u64);
        let depth = self.terms.width(term) - 1;
        if size > limits::EXPANDED_SIZE {
            Err(too_large(tree, tree.source.token_at(at), "the term up to here", size))
        } else if depth > limits::LOOP_NESTING {
            let (depth, limit) = (grouped(depth), grouped(limits::LOOP_NESTING));
            Err(tree
                .error(at, format!("loops, domains and ranges are nested {depth} deep here, and the limit is {limit}")))
        } else {
            Ok(())
        }
    }

    fn term(&mut self, id: NodeId) -> Term {
        match self.values[id.index()] {
            Value::Guard(guard) => self.terms.guard(guard),
            Value::Term(term) => term,
        }
    }

    fn guard(&self, id: NodeId) -> Guard {
        match self.values[id.index()] {
            Value::Guard(guard) => guard,
            Value::Term(_) => unreachable!("a condition has only Boolean nodes, and the survey made its names tests"),
        }
    }

    /// `[guard] t`.
    fn after(&mut self, guard: Guard, t: NodeId) -> Term {
        let (guard, t) = (self.terms.guard(guard), self.term(t));
        self.terms.compose(guard, t)
    }

    fn binary(
        &mut self,
        t: NodeId,
        s: NodeId,
        on_guards: impl FnOnce(&mut Guards, Guard, Guard) -> Guard,
        on_terms: impl FnOnce(&mut Terms, Term, Term) -> Term,
    ) -> Value {
        if let (Value::Guard(p), Value::Guard(q)) = (self.values[t.index()], self.values[s.index()]) {
            return Value::Guard(on_guards(&mut self.terms.guards, p, q));
        }
        let (t, s) = (self.term(t), self.term(s));
        Value::Term(on_terms(&mut self.terms, t, s))
    }
}

#[cold]
fn too_large(tree: &Tree, span: Span, what: &str, size: u64) -> Diagnostic {
    let (size, limit) = (grouped(size), grouped(limits::EXPANDED_SIZE));
    Diagnostic::new(&tree.source, span, format!("{what} has an expanded size of {size}, and the limit is {limit}"))
        .note("the expanded size counts operators and operands, with all powers and definitions written out")
}
