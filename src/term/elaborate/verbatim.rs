//! Builds the statement as written from the same trees as `translate`, with no identity applied.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::survey::Survey;
use super::table::{Declaration, DefinitionId, Meaning, Resolved, View};
use crate::effort::{Effort, Stop};
use crate::syntax::tree::{self, Node, NodeId, Relation, Shape, Tree};
use crate::syntax::{Meter, Postfix, limits};
use crate::term::Names;
use crate::written::{self, Assertion, Builder, Form, Operator, Predicate, Written};

/// `names` are those of the core terms of `subject`, and so say which are tests.
pub(super) fn written(view: View<'_>, subject: Resolved<'_>, names: &Names, effort: &Effort) -> Result<Written, Stop> {
    let variables = names.variables.iter().zip((0..).map(Operator::Variable));
    let mut copier = Copier {
        view,
        free: variables.chain(names.tests.iter().zip((0..).map(Operator::Test))).collect(),
        nominals: names.nominals.iter().zip((0..).map(Operator::Nominal)).collect(),
        builder: Builder::default(),
        values: FxHashMap::default(),
        nodes: 0,
        meter: Meter::new(effort),
    };
    let lines: Vec<_> = view.assume_lines().chain([subject]).collect();
    for index in Survey::of(view, lines.iter().copied()).declarations {
        copier.define(view.declaration(index))?;
    }
    let mut assertions = Vec::new();
    for line in lines {
        let pass = copier.copy(line, Vec::new())?;
        assertions.extend(line.tree.claims.iter().map(|claim| pass.assertion(claim, &mut copier.builder)));
    }
    let claim = assertions.pop().expect("the grammar gives a claim");
    Ok(copier.builder.finish(names.into(), assertions, claim))
}

impl From<&Names> for written::Names {
    fn from(names: &Names) -> Self {
        Self { variables: names.variables.clone(), tests: names.tests.clone(), nominals: names.nominals.clone() }
    }
}

/// A definition with its arguments, if it has any.
type Call = (DefinitionId, Vec<Predicate>);

struct Copier<'a> {
    view: View<'a>,
    free: FxHashMap<&'a Arc<str>, Operator>,
    nominals: FxHashMap<&'a Arc<str>, Operator>,
    builder: Builder,
    values: FxHashMap<Call, Predicate>,
    /// Arguments that are equal as core terms may differ here, so the limit on calls is checked again.
    nodes: u64,
    meter: Meter<'a>,
}

/// A pass over a tree.
struct Pass<'a> {
    resolved: Resolved<'a>,
    /// The values of the tree's own parameters or unknowns.
    bound: Vec<Predicate>,
    /// Of the nodes so far. A product without brackets has none, since it may be the start of a longer one.
    values: Vec<Option<Predicate>>,
}

impl<'a> Copier<'a> {
    fn define(&mut self, declaration: &'a Declaration) -> Result<(), Stop> {
        let tree = &declaration.tree;
        if !tree.parameters.is_empty() {
            return Ok(());
        }
        let is_recursive = matches!(tree.form, tree::Form::LetRec);
        let unknowns = if is_recursive { self.builder.unknowns(tree.equations.len()) } else { Vec::new() };
        let pass = self.copy(declaration.resolved(), unknowns)?;
        let bodies: Vec<_> = tree.equations.iter().map(|it| pass.value(it.body, &mut self.builder)).collect();
        self.builder.solve(&pass.bound, &bodies);
        let values = if is_recursive { pass.bound } else { bodies };
        for ((equation, value), id) in tree.equations.iter().zip(values).zip(declaration.first_definition..) {
            self.builder.name(value, &equation.name.text);
            self.values.insert((id, Vec::new()), value);
        }
        Ok(())
    }

    fn copy(&mut self, resolved: Resolved<'a>, bound: Vec<Predicate>) -> Result<Pass<'a>, Stop> {
        let mut pass = Pass { resolved, bound, values: Vec::new() };
        let mut callers = Vec::new();
        loop {
            if let Some((id, bound)) = self.advance(&mut pass)? {
                let resolved = self.view.declaration(self.view.definition(id).declaration).resolved();
                callers.push((std::mem::replace(&mut pass, Pass { resolved, bound, values: Vec::new() }), id));
                continue;
            }
            let Some((caller, id)) = callers.pop() else { return Ok(pass) };
            let value = pass.value(pass.resolved.tree.equations[0].body, &mut self.builder);
            self.values.insert((id, std::mem::replace(&mut pass, caller).bound), value);
        }
    }

    /// Goes on to the end of the tree, or to a call that has no value yet.
    fn advance(&mut self, pass: &mut Pass<'a>) -> Result<Option<Call>, Stop> {
        let Resolved { tree, uses } = pass.resolved;
        while let Some(&(node, at)) = tree.nodes.get(pass.values.len()) {
            self.count_node()?;
            let builder = &mut self.builder;
            let value = match node {
                Node::Name { index, .. } => Some(match uses[index as usize].meaning {
                    Meaning::Free => builder.term(self.free[&tree.names[index as usize].text]),
                    Meaning::Parameter(index) | Meaning::Unknown(index) => pass.bound[index],
                    Meaning::Defined(id) => self.values[&(id, Vec::new())],
                }),
                Node::Nominal(index) => Some(builder.term(self.nominals[&tree.nominals[index as usize]])),
                Node::Call { name, arguments } => {
                    let Meaning::Defined(id) = uses[name as usize].meaning else { unreachable!("it has parameters") };
                    let arguments = tree.arguments[arguments as usize].iter().map(|&t| pass.value(t, builder));
                    let call = (id, arguments.collect());
                    let Some(&value) = self.values.get(&call) else { return Ok(Some(call)) };
                    Some(value)
                }
                _ => pass.operation(node, at, builder),
            };
            pass.values.push(value);
        }
        Ok(None)
    }

    fn count_node(&mut self) -> Result<(), Stop> {
        self.nodes += 1;
        if self.nodes > limits::EXPANDED_SIZE {
            return Err(Stop::TooLarge {
                what: "the statement as written",
                size: self.nodes,
                limit: limits::EXPANDED_SIZE,
            });
        }
        self.meter.count(1)
    }
}

impl Pass<'_> {
    fn value(&self, id: NodeId, builder: &mut Builder) -> Predicate {
        self.values[id.index()].unwrap_or_else(|| self.product(self.resolved.tree.node(id), builder))
    }

    /// The grammar nests `a b c` to the left, and Coq's libraries to the right.
    fn product(&self, mut node: Node, builder: &mut Builder) -> Predicate {
        let mut rest = None;
        loop {
            let Node::Compose(front, last) = node else { unreachable!("only a product is without a value") };
            let last = self.values[last.index()].expect("a factor is no product without brackets");
            let tail = rest.map_or(last, |rest| builder.compose(last, rest));
            match self.values[front.index()] {
                Some(first) => return builder.compose(first, tail),
                None => (node, rest) = (self.resolved.tree.node(front), Some(tail)),
            }
        }
    }

    /// The value of the next node, which has no name in it.
    fn operation(&self, node: Node, at: u32, builder: &mut Builder) -> Option<Predicate> {
        let tree = self.resolved.tree;
        let is_among = |nodes: &[NodeId]| nodes.binary_search_by_key(&self.values.len(), |id| id.index()).is_ok();
        let is_connective = is_among(&tree.marks.connectives);
        if matches!(node, Node::Compose(..)) && !is_connective {
            return is_among(&tree.marks.bracketed_products).then(|| self.product(node, builder));
        }
        let mut operands = [Predicate::ONE; 3];
        for (place, operand) in operands.iter_mut().zip(node.operands()) {
            *place = self.value(operand, builder);
        }
        let [t, s, u] = operands;
        Some(match node {
            Node::Zero => builder.term(Operator::Zero),
            Node::One => Predicate::ONE,
            Node::Top => builder.term(Operator::Top),
            Node::Tested(_) => t,
            Node::Not(_) => builder.not(t),
            Node::Compose(..) => builder.connective(Operator::Meet(t, s)),
            Node::Union(..) if is_connective => builder.connective(Operator::Union(t, s)),
            Node::Union(..) => builder.term(Operator::Union(t, s)),
            Node::Meet(..) => builder.term(Operator::Meet(t, s)),
            Node::Minus(..) => builder.term(Operator::Minus(t, s)),
            Node::Postfix(_, operator) => postfix(t, operator, tree, at, builder),
            Node::If(..) => {
                let fails = builder.not(t);
                let branches = Operator::Union(builder.compose(t, s), builder.compose(fails, u));
                builder.term(branches)
            }
            Node::While(..) => {
                let (round, fails) = (builder.compose(t, s), builder.not(t));
                let rounds = builder.term(Operator::Star(round));
                builder.compose(rounds, fails)
            }
            Node::Name { .. } | Node::Nominal(_) | Node::Call { .. } => unreachable!("it is no operation"),
        })
    }

    fn assertion(&self, claim: &tree::Claim, builder: &mut Builder) -> Assertion {
        let text = self.resolved.tree.source.plain(claim.span).into();
        let mut value = |id| self.value(id, builder);
        let (form, small, large) = match claim.shape {
            Shape::Compare(t, Relation::AtMost, s) | Shape::Compare(s, Relation::AtLeast, t) => {
                (Form::Inclusion, value(t), value(s))
            }
            Shape::Compare(t, Relation::Equal, s) => (Form::Equation, value(t), value(s)),
            Shape::Empty(t) => (Form::Inclusion, value(t), builder.term(Operator::Zero)),
            Shape::Hoare(p, t, q) => {
                let [p, t, q] = [p, t, q].map(value);
                let fails = builder.not(q);
                (Form::Inclusion, between(p, t, fails, builder), builder.term(Operator::Zero))
            }
            Shape::Incorrectness(p, t, q) => {
                let [p, t, q] = [p, t, q].map(value);
                let runs = between(p, t, q, builder);
                (Form::Inclusion, q, builder.term(Operator::Range(runs)))
            }
            Shape::Property(property, t) => {
                let t = value(t);
                return builder.property(property, t, text);
            }
        };
        Assertion { form, small, large, text }
    }
}

fn between(before: Predicate, t: Predicate, after: Predicate, builder: &mut Builder) -> Predicate {
    let rest = builder.compose(t, after);
    builder.compose(before, rest)
}

fn postfix(t: Predicate, operator: Postfix, tree: &Tree, at: u32, builder: &mut Builder) -> Predicate {
    let result = builder.term(match operator {
        Postfix::Power => return builder.power(t, tree.exponent(at)),
        Postfix::Star => Operator::Star(t),
        Postfix::Plus => Operator::Plus(t),
        Postfix::Optional => return builder.optional(t),
        Postfix::Loop => Operator::Loop(t),
        Postfix::Converse => Operator::Converse(t),
        Postfix::Domain | Postfix::Antidomain => Operator::Domain(t),
        Postfix::Range | Postfix::Antirange => Operator::Range(t),
    });
    if operator.negates() { builder.not(result) } else { result }
}
