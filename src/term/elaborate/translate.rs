//! Builds the core terms of syntax trees, in one pass over each, within the limits on expanded size.
//!
//! The body of a definition with parameters gets one pass for each distinct list of arguments.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::operators::{Operators, Value};
use super::size::{Excess, Sizes, too_large};
use super::survey::Survey;
use super::table::{Declaration, DefinitionId, Meaning, Resolved, View};
use crate::effort::Effort;
use crate::syntax::tree::{self, Form, Node, NodeId, Tree};
use crate::syntax::{Diagnostic, Meter, limits};
use crate::term::{Assumptions, Claim, Guard, Hypothesis, Nominal, Term, Terms, Test, Var};

/// What a call costs beyond its body and arguments, counted in nodes.
const CALL_SIZE: usize = 4;

#[derive(Debug, Default)]
struct Meanings {
    names: FxHashMap<Arc<str>, Value>,
    nominals: FxHashMap<Arc<str>, Term>,
    definitions: FxHashMap<DefinitionId, Value>,
}

/// Translated assumptions, with what their names and definitions came to.
#[derive(Debug)]
pub(super) struct Base {
    pub assumptions: Arc<Assumptions>,
    meanings: Meanings,
}

/// A definition with its arguments.
type Call = (DefinitionId, Vec<Value>);

/// A pass over a tree.
struct Pass<'a> {
    resolved: Resolved<'a>,
    names: SmallVec<[Value; 4]>,
    nominals: Vec<Term>,
    /// Of the nodes so far.
    values: Vec<Value>,
}

pub(super) struct Translator<'a> {
    view: View<'a>,
    tests: FxHashSet<&'a Arc<str>>,
    base: Option<Arc<Base>>,
    /// The tree that is asked about: errors are reported there, and it is translated last.
    subject: &'a Tree,
    operators: Operators,
    meanings: Meanings,
    calls: FxHashMap<Call, Value>,
    /// The size of all calls so far. It bounds those that make no large term, because they build a condition or nothing.
    called: u64,
    sizes: Sizes,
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
        let operators =
            Operators::new(base.as_ref().map_or_else(Terms::default, |base| base.assumptions.terms.clone()));
        let (meanings, calls, called, sizes) = Default::default();
        let (tests, meter) = (survey.tests, Meter::new(effort));
        let mut this = Self { view, tests, base, subject, operators, meanings, calls, called, sizes, meter };
        for declaration in survey.declarations.into_iter().map(|index| view.declaration(index)) {
            let is_known = this.known(|meanings| meanings.definitions.get(&declaration.first_definition)).is_some();
            if !is_known && declaration.tree.parameters.is_empty() {
                this.define(declaration)?;
            }
        }
        Ok(this)
    }

    pub fn into_terms(self) -> Terms {
        self.operators.terms
    }

    pub fn assumptions(mut self, lines: impl Iterator<Item = Resolved<'a>>) -> Result<Base, Diagnostic> {
        let mut hypotheses = Vec::new();
        for line in lines {
            let values = self.translate(line)?;
            hypotheses.extend(line.tree.claims.iter().map(|claim| self.hypothesis(line.tree, claim, &values)));
        }
        // Copies, so that the threads share no reference counts.
        let names = &mut self.operators.terms.names;
        for name in names.variables.iter_mut().chain(&mut names.tests).chain(&mut names.nominals) {
            *name = Arc::from(&**name);
        }
        let assumptions = Arc::new(Assumptions { terms: self.operators.terms, hypotheses });
        Ok(Base { assumptions, meanings: self.meanings })
    }

    /// The hypotheses and the claim of the subject, which must be a claim.
    pub fn statement(&mut self, subject: Resolved<'a>) -> Result<(Vec<Hypothesis>, Claim), Diagnostic> {
        let values = self.translate(subject)?;
        let (goal, given) = subject.tree.claims.split_last().expect("the grammar gives a claim");
        let hypotheses: Vec<_> = given.iter().map(|claim| self.hypothesis(subject.tree, claim, &values)).collect();
        let claim = self.operators.claim(goal.shape, &values);
        let assumed = self.base.iter().flat_map(|base| &base.assumptions.hypotheses);
        let claims = assumed.chain(&hypotheses).map(|hypothesis| hypothesis.claim).chain([claim]);
        let sides = claims.flat_map(|claim| [claim.left, claim.right]);
        match sides.map(|side| self.sizes.of(&self.operators.terms, side)).sum() {
            ..=limits::EXPANDED_SIZE => Ok((hypotheses, claim)),
            size => Err(too_large(subject.tree, goal.span, "the statement", size)),
        }
    }

    pub fn bare_term(&mut self, subject: Resolved<'a>, root: NodeId) -> Result<Term, Diagnostic> {
        let values = self.translate(subject)?;
        Ok(self.operators.term(values[root.index()]))
    }

    fn hypothesis(&mut self, tree: &Tree, claim: &tree::Claim, values: &[Value]) -> Hypothesis {
        Hypothesis { claim: self.operators.claim(claim.shape, values), text: tree.source.plain(claim.span).into() }
    }

    fn define(&mut self, declaration: &'a Declaration) -> Result<(), Diagnostic> {
        let (equations, is_recursive) = (&declaration.tree.equations, matches!(declaration.tree.form, Form::LetRec));
        if is_recursive {
            // Systems share the terms for their unknowns, so a call on those must not outlive its system.
            self.calls = FxHashMap::default();
            self.operators.begin_system(equations.len());
        }
        let values = self.translate(declaration.resolved())?;
        let (ids, bodies) = (declaration.first_definition.., equations.iter().map(|it| values[it.body.index()]));
        if is_recursive {
            let sides = bodies.map(|body| self.operators.term(body)).collect();
            self.meanings.definitions.extend(ids.zip(self.operators.solve(sides).into_iter().map(Value::Term)));
        } else {
            self.meanings.definitions.extend(ids.zip(bodies));
        }
        Ok(())
    }

    fn known<T: Copy>(&self, find: impl for<'m> Fn(&'m Meanings) -> Option<&'m T>) -> Option<T> {
        find(&self.meanings).or_else(|| find(&self.base.as_ref()?.meanings)).copied()
    }

    /// Numbers the name if it is new. `remember`: another tree will follow.
    fn free_name(&mut self, name: &Arc<str>, is_tested: bool, remember: bool) -> Value {
        if let Some(value) = self.known(|meanings| meanings.names.get(name)) {
            return value;
        }
        let terms = &mut self.operators.terms;
        let value = if is_tested || self.tests.contains(name) || self.view.is_declared_test(name) {
            terms.names.tests.push(name.clone());
            Value::Guard(terms.guards.test(Test(terms.names.tests.len() as u32 - 1)))
        } else {
            terms.names.variables.push(name.clone());
            Value::Term(terms.variable(Var(terms.names.variables.len() as u32 - 1)))
        };
        if remember {
            self.meanings.names.insert(name.clone(), value);
        }
        value
    }

    fn nominal(&mut self, name: &Arc<str>) -> Term {
        self.known(|meanings| meanings.nominals.get(name)).unwrap_or_else(|| {
            let terms = &mut self.operators.terms;
            terms.names.nominals.push(name.clone());
            let term = terms.nominal(Nominal(terms.names.nominals.len() as u32 - 1));
            self.meanings.nominals.insert(name.clone(), term);
            term
        })
    }

    fn begin(&mut self, resolved: Resolved<'a>, arguments: &[Value]) -> Pass<'a> {
        let Resolved { tree, uses } = resolved;
        let is_last = std::ptr::eq(tree, self.subject) && tree.arguments.is_empty();
        let names = tree.names.iter().zip(uses).map(|(name, used)| match used.meaning {
            Meaning::Free => self.free_name(&name.text, used.tested_at.is_some(), !is_last),
            Meaning::Parameter(index) => arguments[index],
            Meaning::Unknown(index) => Value::Term(self.operators.terms.unknown(index)),
            // One with parameters has no value of its own, and no node asks for it.
            Meaning::Defined(id) => {
                self.known(|known| known.definitions.get(&id)).unwrap_or(Value::Guard(Guard::FALSE))
            }
        });
        let names = names.collect();
        let nominals = tree.nominals.iter().map(|name| self.nominal(name)).collect();
        Pass { resolved, names, nominals, values: Vec::with_capacity(tree.nodes.len()) }
    }

    /// The value of each node.
    fn translate(&mut self, root: Resolved<'a>) -> Result<Vec<Value>, Diagnostic> {
        let mut pass = self.begin(root, &[]);
        let mut callers = Vec::<(Pass<'a>, Call)>::new();
        loop {
            match self.advance(&mut pass) {
                Ok(Some(call)) => {
                    let body = self.view.declaration(self.view.definition(call.0).declaration).resolved();
                    let callee = self.begin(body, &call.1);
                    callers.push((std::mem::replace(&mut pass, callee), call));
                }
                Ok(None) => {
                    let Some((caller, call)) = callers.pop() else { return Ok(pass.values) };
                    self.calls.insert(call, pass.values[pass.resolved.tree.equations[0].body.index()]);
                    pass = caller;
                }
                Err(excess) => {
                    let outermost = callers.first().map_or(&pass, |(caller, _)| caller);
                    return Err(excess.diagnostic(root.tree, root.tree.nodes[outermost.values.len()].1, self.subject));
                }
            }
        }
    }

    /// Goes on to the end of the tree, or to a call that has no value yet.
    fn advance(&mut self, pass: &mut Pass<'a>) -> Result<Option<Call>, Excess> {
        let Resolved { tree, uses } = pass.resolved;
        for &(node, at) in &tree.nodes[pass.values.len()..] {
            let (operators, value) = (&mut self.operators, |id: NodeId| pass.values[id.index()]);
            let count = operators.terms.count();
            let result = match node {
                Node::Zero => Value::Guard(Guard::FALSE),
                Node::One => Value::Guard(Guard::TRUE),
                Node::Top => Value::Term(Term::TOP),
                Node::Name { index, .. } => pass.names[index as usize],
                Node::Nominal(index) => Value::Term(pass.nominals[index as usize]),
                Node::Tested(t) => value(t),
                Node::Not(c) => operators.not(value(c)),
                Node::Union(t, s) => operators.union(value(t), value(s)),
                Node::Compose(t, s) => operators.compose(value(t), value(s)),
                Node::Meet(t, s) => operators.meet(value(t), value(s)),
                Node::Minus(t, s) => operators.minus(value(t), value(s)),
                Node::Postfix(t, operator) => operators.postfix(value(t), operator, || tree.exponent(at)),
                Node::If(c, t, s) => operators.branch(value(c), value(t), value(s)),
                Node::While(c, t) => operators.repeat(value(c), value(t)),
                Node::Call { name, arguments } => {
                    let Meaning::Defined(id) = uses[name as usize].meaning else { unreachable!("it has parameters") };
                    let call = (id, tree.arguments[arguments as usize].iter().map(|&t| value(t)).collect());
                    match self.calls.get(&call) {
                        Some(&known) => known,
                        None => return self.charge(&call).map(|()| Some(call)),
                    }
                }
            };
            if let Value::Term(term) = result {
                self.check_limits(term)?;
            }
            // One power or converse can make many terms.
            self.meter.count((self.operators.terms.count() - count).max(1)).map_err(Excess::Stopped)?;
            pass.values.push(result);
        }
        Ok(None)
    }

    fn charge(&mut self, (id, arguments): &Call) -> Result<(), Excess> {
        let body = &self.view.declaration(self.view.definition(*id).declaration).tree;
        self.called += (body.nodes.len() + arguments.len() + CALL_SIZE) as u64;
        self.meter.count(arguments.len() + CALL_SIZE).map_err(Excess::Stopped)?;
        if self.called > limits::EXPANDED_SIZE { Err(Excess::Calls) } else { Ok(()) }
    }

    #[inline]
    fn check_limits(&mut self, term: Term) -> Result<(), Excess> {
        let terms = &self.operators.terms;
        // The count matters only where `^0` throws large terms away.
        let size = self.sizes.of(terms, term).max(terms.count() as u64);
        match terms.width(term) - 1 {
            _ if size > limits::EXPANDED_SIZE => Err(Excess::Size(size)),
            depth if depth > limits::LOOP_NESTING => Err(Excess::Depth(depth)),
            _ => Ok(()),
        }
    }
}
