//! From the graph to core terms.
//!
//! A node is read as a set, as a relation or as the converse of one, so that a converse never has to pass over an
//! unknown. Each strongly connected component of these readings becomes one system of equations, however the `let rec`
//! were grouped or nested. That is the same least solution, since no unknown may be subtracted inside its component.

use rustc_hash::FxHashMap;

use super::components::ByComponents;
use super::files::Fault;
use super::graph::{Binary, Fact, Graph, Id, Op, Unary};
use crate::syntax::limits::{self, grouped};
use crate::term::{Claim, Hypothesis, Term, Terms, Test, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Mode {
    Set,
    Forwards,
    Backwards,
}

type Reading = (Id, Mode);

#[derive(Clone)]
pub(super) struct Lowering<'a> {
    graph: &'a Graph,
    inhabited: &'a [bool],
    pub terms: Terms,
    done: FxHashMap<Reading, Term>,
    variables: FxHashMap<u32, Var>,
}

impl ByComponents for Lowering<'_> {
    type Node = Reading;
    type Error = Fault;

    fn successors(&self, reading: Reading) -> [Option<Reading>; 2] {
        let mut operands = self.operands(reading);
        [operands.next(), operands.next()]
    }

    fn is_done(&self, reading: Reading) -> bool {
        self.done.contains_key(&reading)
    }

    fn translate_component(&mut self, component: &mut [Reading]) -> Result<(), Fault> {
        self.lower_component(component)
    }
}

impl<'a> Lowering<'a> {
    pub fn new(graph: &'a Graph, inhabited: &'a [bool]) -> Self {
        Self { graph, inhabited, terms: Terms::default(), done: FxHashMap::default(), variables: FxHashMap::default() }
    }

    pub fn hypothesis(&mut self, fact: &Fact) -> Result<Hypothesis, Fault> {
        Ok(Hypothesis { claim: self.claim(fact)?, text: fact.text.clone() })
    }

    pub fn claim(&mut self, fact: &Fact) -> Result<Claim, Fault> {
        let (left, right) = (self.lower((fact.left, Mode::Forwards))?, self.lower((fact.right, Mode::Forwards))?);
        if self.terms.size(left).saturating_add(self.terms.size(right)) > limits::EXPANDED_SIZE {
            let limit = grouped(limits::EXPANDED_SIZE);
            return Err(fact.place.fault(format!("with its definitions written out, this has over {limit} operators")));
        }
        if self.terms.width(left).max(self.terms.width(right)) > limits::LOOP_NESTING + 1 {
            let limit = grouped(limits::LOOP_NESTING);
            return Err(fact.place.fault(format!("`&`, `\\`, `~`, `domain` and `range` nest over {limit} deep here")));
        }
        Ok(Claim { left, comparison: fact.comparison, right })
    }

    pub fn term(&mut self, relation: Id) -> Result<Term, Fault> {
        self.lower((relation, Mode::Forwards))
    }

    /// The term of a relation that some claim or hypothesis has needed.
    pub fn relation(&self, id: Id) -> Option<Term> {
        self.done.get(&(id, Mode::Forwards)).copied()
    }

    fn operands(&self, (id, mode): Reading) -> impl Iterator<Item = Reading> + use<> {
        let mode = match self.graph.op(id) {
            Op::Unary(Unary::Bracket, _) | Op::Binary(Binary::Product, ..) => Mode::Set,
            Op::Unary(Unary::Loop | Unary::Domain | Unary::Range, _) => Mode::Forwards,
            Op::Unary(Unary::Converse, _) if mode == Mode::Forwards => Mode::Backwards,
            Op::Unary(Unary::Converse, _) => Mode::Forwards,
            _ => mode,
        };
        self.graph.operands(id).take(if self.inhabited[id.index()] { 2 } else { 0 }).map(move |operand| (operand, mode))
    }

    fn lower(&mut self, root: Reading) -> Result<Term, Fault> {
        self.translate(root).map(|()| self.done[&root])
    }

    fn lower_component(&mut self, component: &mut [Reading]) -> Result<(), Fault> {
        // A name that is only its own definition is empty, so one reading is never a cycle.
        if let [reading] = *component {
            return self.build(reading);
        }
        component.sort_unstable();
        let equation = |(id, _): Reading| match self.graph.op(id) {
            Op::Recursive(equation) => Some(&self.graph.equations[equation as usize]),
            _ => None,
        };
        let (names, others): (Vec<_>, Vec<_>) = component.iter().partition(|&&reading| equation(reading).is_some());
        let is_subtracted = |&(id, mode): &Reading| match self.graph.op(id) {
            Op::Unary(Unary::Complement, b) | Op::Binary(Binary::Minus, _, b) => {
                component.binary_search(&(b, mode)).is_ok()
            }
            _ => false,
        };
        if let Some(equation) = equation(names[0]).filter(|_| others.iter().any(is_subtracted)) {
            let fault = equation.place.fault("this definition subtracts or complements itself");
            return Err(fault.help("a `let rec` is the least solution, which only a monotone definition must have"));
        }
        let unknowns: Vec<_> = (0..names.len()).map(|index| self.terms.unknown(index)).collect();
        self.build_from(&names, &unknowns, &others)?;
        let sides: Vec<_> = names.iter().flat_map(|&name| self.operands(name)).map(|side| self.done[&side]).collect();
        let solutions = self.terms.least_solution(&sides);
        self.build_from(&names, &solutions, &others)
    }

    /// Builds `others`, which are in order, with these values for the recursive names.
    fn build_from(&mut self, names: &[Reading], values: &[Term], others: &[Reading]) -> Result<(), Fault> {
        self.done.extend(names.iter().copied().zip(values.iter().copied()));
        others.iter().try_for_each(|&reading| self.build(reading))
    }

    fn build(&mut self, reading @ (id, mode): Reading) -> Result<(), Fault> {
        let mut operands = self.operands(reading).map(|operand| self.done[&operand]);
        let (a, b) = (operands.next().unwrap_or(Term::ZERO), operands.next().unwrap_or(Term::ZERO));
        let (first, second) = if mode == Mode::Backwards { (b, a) } else { (a, b) };
        let full = if mode == Mode::Set { Term::ONE } else { Term::TOP };
        let terms = &mut self.terms;
        let term = match self.graph.op(id) {
            _ if !self.inhabited[id.index()] => Term::ZERO,
            Op::Empty => Term::ZERO,
            Op::Full => full,
            Op::Primitive(primitive) => self.primitive(primitive, mode),
            Op::Fault(fault) => return Err(self.graph.faults[fault as usize].clone()),
            Op::Recursive(_) | Op::Unary(Unary::Converse | Unary::Bracket, _) => a,
            Op::Unary(Unary::Complement, _) if a == Term::ZERO => full,
            Op::Unary(Unary::Complement, _) => terms.minus(full, a),
            Op::Unary(Unary::Star, _) => terms.star(a),
            Op::Unary(Unary::Plus, _) => terms.plus(a),
            Op::Unary(Unary::Optional, _) => terms.union(Term::ONE, a),
            Op::Unary(Unary::Loop | Unary::Domain | Unary::Range, _) if terms.as_guard(a).is_some() => a,
            Op::Unary(Unary::Loop, _) => terms.graph_loop(a),
            Op::Unary(Unary::Domain, _) => terms.domain(a),
            Op::Unary(Unary::Range, _) => terms.range(a),
            Op::Binary(Binary::Union, ..) => terms.union(a, b),
            Op::Binary(Binary::Meet, ..) if mode == Mode::Set => terms.compose(a, b),
            Op::Binary(Binary::Meet, ..) => terms.meet(a, b),
            Op::Binary(Binary::Minus, ..) if b == Term::ZERO => a,
            Op::Binary(Binary::Minus, ..) => terms.minus(a, b),
            Op::Binary(Binary::Compose, ..) => terms.compose(first, second),
            Op::Binary(Binary::Product, ..) => {
                let front = terms.compose(first, Term::TOP);
                terms.compose(front, second)
            }
        };
        self.done.insert(reading, term);
        Ok(())
    }

    /// A set is built once, and a relation once in each direction.
    fn primitive(&mut self, primitive: u32, mode: Mode) -> Term {
        let (name, terms) = (&self.graph.primitives[primitive as usize], &mut self.terms);
        if mode == Mode::Set {
            terms.names.tests.push(name.clone());
            let guard = terms.guards.test(Test(terms.names.tests.len() as u32 - 1));
            return terms.guard(guard);
        }
        let var = *self.variables.entry(primitive).or_insert_with(|| {
            terms.names.variables.push(name.clone());
            Var(terms.names.variables.len() as u32 - 1)
        });
        let forwards = terms.variable(var);
        if mode == Mode::Backwards { terms.converse(forwards) } else { forwards }
    }
}
