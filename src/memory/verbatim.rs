//! From the graph to the statement that a certificate makes.
//!
//! Unlike `lower`, it takes nothing for empty. A primitive that the slice has struck out stays a name, and the fact
//! that struck it is one more hypothesis. Leaving out the rest of the theory only makes the statement stronger.

use std::fmt;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::components::ByComponents;
use super::graph::{Binary, Fact, Graph, Id, Op, Unary};
use super::slice::Slice;
use crate::effort::{Effort, Stop};
use crate::statement::Origin;
use crate::syntax::Meter;
use crate::term::{self, Comparison};
use crate::written::{Assertion, Builder, Form, Names, Operator, Predicate, Property, Written};

/// The premises of some questions, which share it.
pub(super) struct Premises {
    graph: Arc<Graph>,
    definitions: Arc<[(Id, Arc<str>)]>,
    hypotheses: Vec<Fact>,
    /// By primitive.
    strikers: FxHashMap<u32, Fact>,
}

impl Premises {
    pub fn new(graph: &Arc<Graph>, definitions: &Arc<[(Id, Arc<str>)]>, slice: &Slice) -> Arc<Self> {
        Arc::new(Self {
            graph: graph.clone(),
            definitions: definitions.clone(),
            hypotheses: slice.hypotheses.iter().copied().cloned().collect(),
            strikers: slice.strikers.iter().map(|&(primitive, fact)| (primitive, fact.clone())).collect(),
        })
    }

    /// Of a claim that may have a hypothesis of its own.
    pub fn origin(self: &Arc<Self>, hypothesis: Option<&Fact>, claim: &Fact) -> Arc<dyn Origin> {
        Arc::new(Source { premises: self.clone(), hypothesis: hypothesis.cloned(), claim: claim.clone() })
    }
}

struct Source {
    premises: Arc<Premises>,
    hypothesis: Option<Fact>,
    claim: Fact,
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("claim", &self.claim).finish_non_exhaustive()
    }
}

impl Origin for Source {
    fn written(&self, _: &term::Names, effort: &Effort) -> Result<Written, Stop> {
        let Premises { graph, definitions, hypotheses, strikers } = &*self.premises;
        let (builder, names, taken, done, primitives) = Default::default();
        let mut copier = Copier { graph, builder, names, taken, done, primitives, meter: Meter::new(effort) };
        let given: Vec<_> = hypotheses.iter().chain(&self.hypothesis).collect();
        let mut stated: FxHashSet<_> = given.iter().map(|fact| (fact.left, fact.right)).collect();
        let mut hypotheses = given.into_iter().map(|fact| copier.assertion(fact)).collect::<Result<Vec<_>, _>>()?;
        let claim = copier.assertion(&self.claim)?;
        // A striker may mention more primitives that were struck out.
        while let Some(primitive) = copier.primitives.pop() {
            if let Some(fact) = strikers.get(&primitive).filter(|fact| stated.insert((fact.left, fact.right))) {
                hypotheses.push(copier.assertion(fact)?);
            }
        }
        for (id, name) in definitions.iter() {
            let terms = [Sort::Relation, Sort::Set].into_iter().filter_map(|sort| copier.done.get(&(*id, sort)));
            terms.for_each(|&term| copier.builder.name(term, name));
        }
        Ok(copier.builder.finish(copier.names, hypotheses, claim))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Sort {
    Set,
    Relation,
}

type Reading = (Id, Sort);

struct Copier<'a> {
    graph: &'a Graph,
    builder: Builder,
    names: Names,
    /// How often each name has been asked for. Primitives may share one, and those of a certificate may not.
    taken: FxHashMap<Arc<str>, usize>,
    done: FxHashMap<Reading, Predicate>,
    /// Those that were met, and whose strikers have not been looked for.
    primitives: Vec<u32>,
    meter: Meter<'a>,
}

impl ByComponents for Copier<'_> {
    type Node = Reading;
    type Error = Stop;

    fn successors(&self, (id, sort): Reading) -> [Option<Reading>; 2] {
        let sort = match self.graph.op(id) {
            Op::Unary(Unary::Bracket, _) | Op::Binary(Binary::Product, ..) => Sort::Set,
            Op::Unary(Unary::Loop | Unary::Domain | Unary::Range, _) => Sort::Relation,
            _ => sort,
        };
        let mut operands = self.graph.operands(id).map(|operand| (operand, sort));
        [operands.next(), operands.next()]
    }

    fn is_done(&self, reading: Reading) -> bool {
        self.done.contains_key(&reading)
    }

    fn translate_component(&mut self, component: &mut [Reading]) -> Result<(), Stop> {
        self.meter.count(2 * component.len())?;
        if let [reading] = *component
            && self.successors(reading)[0] != Some(reading)
        {
            self.copy(reading);
            return Ok(());
        }
        component.sort_unstable();
        let (names, others): (Vec<_>, Vec<_>) =
            component.iter().partition(|(id, _)| matches!(self.graph.op(*id), Op::Recursive(_)));
        let is_subtracted = |&(id, sort): &Reading| match self.graph.op(id) {
            Op::Unary(Unary::Complement, b) | Op::Binary(Binary::Minus, _, b) => {
                component.binary_search(&(b, sort)).is_ok()
            }
            _ => false,
        };
        let values = if others.iter().any(is_subtracted) {
            names.iter().map(|&(_, sort)| self.untranslated(sort)).collect()
        } else {
            let unknowns = self.builder.unknowns(names.len());
            self.copy_from(&names, &unknowns, &others);
            let sides = names.iter().filter_map(|&name| self.successors(name)[0]).map(|side| self.done[&side]);
            self.builder.solve(&unknowns, &sides.collect::<Vec<_>>());
            unknowns
        };
        self.copy_from(&names, &values, &others);
        Ok(())
    }
}

impl Copier<'_> {
    fn relation(&mut self, id: Id) -> Result<Predicate, Stop> {
        self.translate((id, Sort::Relation)).map(|()| self.done[&(id, Sort::Relation)])
    }

    fn assertion(&mut self, fact: &Fact) -> Result<Assertion, Stop> {
        let text = fact.text.clone();
        if let (Op::Unary(Unary::Loop, body), Id::EMPTY) = (self.graph.op(fact.left), fact.right) {
            let (property, subject) = match self.graph.op(body) {
                Op::Unary(Unary::Plus, step) => (Property::Acyclic, step),
                _ => (Property::Irreflexive, body),
            };
            return self.relation(subject).map(|subject| self.builder.property(property, subject, text));
        }
        let form = if fact.comparison == Comparison::Equal { Form::Equation } else { Form::Inclusion };
        Ok(Assertion { form, small: self.relation(fact.left)?, large: self.relation(fact.right)?, text })
    }

    /// Copies `others`, which are in order, with these values for the recursive names.
    fn copy_from(&mut self, names: &[Reading], values: &[Predicate], others: &[Reading]) {
        self.done.extend(names.iter().copied().zip(values.iter().copied()));
        others.iter().for_each(|&reading| self.copy(reading));
    }

    fn copy(&mut self, reading @ (id, sort): Reading) {
        let [a, b] = self.successors(reading).map(|operand| operand.map_or(Predicate::ONE, |it| self.done[&it]));
        let (builder, is_set) = (&mut self.builder, sort == Sort::Set);
        let term = match self.graph.op(id) {
            Op::Empty => builder.term(Operator::Zero),
            Op::Full if is_set => Predicate::ONE,
            Op::Full => builder.term(Operator::Top),
            Op::Primitive(primitive) => {
                self.primitives.push(primitive);
                self.name(&self.graph.primitives[primitive as usize], sort)
            }
            Op::Fault(_) => self.untranslated(sort),
            Op::Recursive(_) | Op::Unary(Unary::Bracket, _) => a,
            Op::Unary(Unary::Complement, _) if is_set => builder.not(a),
            Op::Unary(Unary::Complement, _) => {
                let all = builder.term(Operator::Top);
                builder.term(Operator::Minus(all, a))
            }
            Op::Unary(Unary::Converse, _) => builder.term(Operator::Converse(a)),
            Op::Unary(Unary::Star, _) => builder.term(Operator::Star(a)),
            Op::Unary(Unary::Plus, _) => builder.term(Operator::Plus(a)),
            Op::Unary(Unary::Optional, _) => builder.optional(a),
            Op::Unary(Unary::Loop, _) => builder.term(Operator::Loop(a)),
            Op::Unary(Unary::Domain, _) => builder.term(Operator::Domain(a)),
            Op::Unary(Unary::Range, _) => builder.term(Operator::Range(a)),
            Op::Binary(Binary::Union, ..) if is_set => builder.connective(Operator::Union(a, b)),
            Op::Binary(Binary::Meet, ..) if is_set => builder.connective(Operator::Meet(a, b)),
            Op::Binary(Binary::Union, ..) => builder.term(Operator::Union(a, b)),
            Op::Binary(Binary::Meet, ..) => builder.term(Operator::Meet(a, b)),
            Op::Binary(Binary::Minus, ..) => builder.term(Operator::Minus(a, b)),
            Op::Binary(Binary::Compose, ..) => builder.compose(a, b),
            Op::Binary(Binary::Product, ..) => {
                let all = builder.term(Operator::Top);
                let rest = builder.compose(all, b);
                builder.compose(a, rest)
            }
        };
        self.done.insert(reading, term);
    }

    /// A construct without a translation is an error unless it stands where it does not matter, so any value will do.
    fn untranslated(&mut self, sort: Sort) -> Predicate {
        self.name("(no translation)", sort)
    }

    /// A new variable or test.
    fn name(&mut self, wanted: &str, sort: Sort) -> Predicate {
        let wanted: Arc<str> = wanted.replace(char::is_control, " ").into();
        let count = self.taken.entry(wanted.clone()).and_modify(|count| *count += 1).or_insert(1);
        let name = if *count == 1 { wanted } else { format!("{wanted} ({count})").into() };
        let (names, operator): (_, fn(u32) -> Operator) = match sort {
            Sort::Set => (&mut self.names.tests, Operator::Test),
            Sort::Relation => (&mut self.names.variables, Operator::Variable),
        };
        names.push(name);
        self.builder.term(operator(names.len() as u32 - 1))
    }
}
