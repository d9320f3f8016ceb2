//! Evaluates expressions by need, on a stack of its own.
//!
//! What cannot be translated evaluates to a fault in the graph, which is an error only if an axiom comes to depend on
//! it. The one error of evaluation itself is not to end.

use std::collections::BTreeMap;

use super::scope::{Level, Scope, Scopes, Slot};
use super::sorts::{Operand, Sorted};
use super::tree::{Bindings, BlockId, Expr, ExprId, Pattern, Program, Symbol};
use crate::memory::files::{Fault, Place};
use crate::memory::graph::{Id, Op, Unary};

/// The steps of any evaluation, and those that each expression of the files adds.
const STEPS: usize = 2_000_000;
const STEPS_PER_EXPRESSION: usize = 8;
const MOST_STEPS: usize = 30_000_000;

/// Passing this many local names in a search for one is a step.
const NAMES_PER_STEP: usize = 64;

#[derive(Clone, Debug)]
pub(super) enum Value {
    Node(Id),
    /// The first of its slots, and their number.
    Tuple(Slot, usize),
    Singleton(Slot),
    Function(Pattern, ExprId, Scope),
    Procedure(Pattern, BlockId, Scope),
    /// `domain` or `range`.
    BuiltIn(Unary),
}

#[derive(Clone, Debug)]
pub(super) enum Content {
    Delayed(ExprId, Scope),
    /// Of a tuple that must have `of` components.
    Component {
        tuple: Slot,
        index: usize,
        of: usize,
        place: Place,
    },
    /// A recursive name, with the slot of its definition.
    Equation(Slot, Place),
    Same(Slot),
    Known(Value),
}

/// What waits for a value.
enum Frame {
    Store(Slot),
    Select {
        index: usize,
        of: usize,
        place: Place,
    },
    /// An expression, for its first operand.
    First(ExprId, Scope),
    /// A binary operator, for its second.
    Second(ExprId, Operand),
    BuiltIn(Unary, Place),
}

enum Step {
    Evaluate(ExprId, Scope),
    Force(Slot),
    Return(Value),
}

pub(super) struct Evaluator {
    pub program: Program,
    pub sorted: Sorted,
    pub scopes: Scopes,
    /// The names that are defined nowhere. They mean the same in every model.
    pub primitives: BTreeMap<Symbol, Id>,
    slots: Vec<Content>,
    /// Recursive names that have been met, and whose definitions have not been evaluated.
    unsolved: Vec<(Id, Slot, Place)>,
    steps: usize,
    names_passed: usize,
}

impl Evaluator {
    /// With the scope that holds the built-in names.
    pub fn new() -> (Self, Scope) {
        let (program, scopes, primitives, slots, unsolved) = Default::default();
        let sorted = Sorted::new();
        let mut evaluator = Self { program, sorted, scopes, primitives, slots, unsolved, steps: 0, names_passed: 0 };
        let mut scope = Scope::default();
        let (domain, range) = (Value::BuiltIn(Unary::Domain), Value::BuiltIn(Unary::Range));
        for (name, value) in [("id", Value::Node(Id::IDENTITY)), ("domain", domain), ("range", range)] {
            let name = evaluator.program.symbol(name);
            evaluator.define(&mut scope, Level::Top, name, Content::Known(value));
        }
        (evaluator, scope)
    }

    /// `place` is the latest call, or failing that the statement.
    pub fn spend(&mut self, steps: usize, place: Place) -> Result<(), Fault> {
        self.steps += steps;
        let allowed = MOST_STEPS.min(STEPS + STEPS_PER_EXPRESSION * self.program.size());
        if self.steps + self.names_passed / NAMES_PER_STEP <= allowed {
            return Ok(());
        }
        let fault = place.fault("evaluation does not come to an end here, or takes millions of steps");
        Err(fault.help("a function or procedure that calls itself cannot be unfolded; use `let rec` on relations"))
    }

    pub fn slot(&mut self, content: Content) -> Slot {
        self.steps += 1;
        self.slots.push(content);
        Slot(self.slots.len() as u32 - 1)
    }

    pub fn content(&self, slot: Slot) -> &Content {
        &self.slots[slot.0 as usize]
    }

    pub fn fill(&mut self, slot: Slot, content: Content) {
        self.slots[slot.0 as usize] = content;
    }

    pub fn define(&mut self, scope: &mut Scope, level: Level, name: Symbol, content: Content) -> Slot {
        let slot = self.slot(content);
        self.scopes.bind(scope, level, name, slot);
        slot
    }

    /// The slots for the names of `pattern`, when the whole has this value.
    fn destructure(&mut self, pattern: &Pattern, tuple: Slot, place: Place) -> Vec<(Symbol, Slot)> {
        let of = pattern.len();
        self.steps += of;
        let mut slot = |index| if of == 1 { tuple } else { self.slot(Content::Component { tuple, index, of, place }) };
        pattern.iter().enumerate().filter_map(|(index, name)| Some(((*name)?, slot(index)))).collect()
    }

    /// The scope of the body of a function or procedure that was defined in `scope`.
    pub fn pass(&mut self, pattern: &Pattern, mut scope: Scope, argument: ExprId, caller: Scope) -> Scope {
        let slot = self.slot(Content::Delayed(argument, caller));
        for (name, slot) in self.destructure(pattern, slot, self.program.place(argument)) {
            self.scopes.bind(&mut scope, Level::Local, name, slot);
        }
        scope
    }

    pub fn bind(&mut self, Bindings { is_recursive, list }: &Bindings, outer: Scope, level: Level) -> Scope {
        let (mut inner, mut values) = (outer, Vec::new());
        for binding in list.iter() {
            let value = self.slot(Content::Delayed(binding.value, outer));
            let is_equation = *is_recursive && !matches!(self.program.expr(binding.value), Expr::Function(..));
            for (name, slot) in self.destructure(&binding.pattern, value, binding.place) {
                let slot = if is_equation { self.slot(Content::Equation(slot, binding.place)) } else { slot };
                self.scopes.bind(&mut inner, level, name, slot);
            }
            values.extend(is_recursive.then_some((value, binding.value)));
        }
        values.into_iter().for_each(|(slot, value)| self.fill(slot, Content::Delayed(value, inner)));
        inner
    }

    pub fn find(&mut self, scope: Scope, name: Symbol) -> Option<Slot> {
        self.scopes.find(scope, name, &mut self.names_passed)
    }

    pub fn primitive(&mut self, name: Symbol) -> Id {
        *self.primitives.entry(name).or_insert_with(|| self.sorted.graph.primitive(self.program.name(name).clone()))
    }

    /// What the name means in the theory, whatever a model has made of it.
    pub fn in_theory(&mut self, name: Symbol) -> Content {
        match self.find(Scope::THEORY, name) {
            Some(slot) => Content::Same(slot),
            None => Content::Known(Value::Node(self.primitive(name))),
        }
    }

    /// The value, with the equations of all the recursive names in it.
    pub fn force(&mut self, slot: Slot, place: Place) -> Result<Value, Fault> {
        let value = self.run(slot, place)?;
        while let Some((name, definition, place)) = self.unsolved.pop() {
            let side = self.run(definition, place)?;
            let (mut side, _) = self.operand(side, place);
            if !self.sorted.unite(name, side) {
                side = self.sorted.graph.fault(place.fault("this name is used both as a set and as a relation"));
            }
            self.sorted.graph.define(name, side);
        }
        Ok(value)
    }

    pub fn evaluate(&mut self, expr: ExprId, scope: Scope) -> Result<Value, Fault> {
        let slot = self.slot(Content::Delayed(expr, scope));
        self.force(slot, self.program.place(expr))
    }

    /// The set or relation that stands at `place`.
    pub fn operand(&mut self, value: Value, place: Place) -> Operand {
        let what = match value {
            Value::Node(id) => return (id, place),
            Value::Tuple(..) => "a tuple",
            Value::Singleton(_) => "a set that lists its members",
            Value::Function(..) | Value::BuiltIn(_) => "a function",
            Value::Procedure(..) => "a procedure",
        };
        (self.sorted.graph.fault(place.fault(format!("a set or relation is needed here, and this is {what}"))), place)
    }

    /// `fault`, unless the value is an earlier one.
    pub fn refuse(&mut self, value: &Value, fault: Fault) -> Id {
        match *value {
            Value::Node(id) if matches!(self.sorted.graph.op(id), Op::Fault(_)) => id,
            _ => self.sorted.graph.fault(fault),
        }
    }

    fn run(&mut self, slot: Slot, mut call: Place) -> Result<Value, Fault> {
        let (mut step, mut stack) = (Step::Force(slot), Vec::new());
        loop {
            self.spend(1, call)?;
            step = match step {
                Step::Evaluate(expr, scope) => {
                    if let Expr::Apply(..) = self.program.expr(expr) {
                        call = self.program.place(expr);
                    }
                    self.enter(expr, scope, &mut stack)
                }
                Step::Force(slot) => self.open(slot, &mut stack),
                Step::Return(value) => match stack.pop() {
                    Some(frame) => self.resume(frame, value, &mut stack),
                    None => return Ok(value),
                },
            };
        }
    }

    fn open(&mut self, slot: Slot, stack: &mut Vec<Frame>) -> Step {
        stack.extend((!matches!(self.content(slot), Content::Known(_))).then_some(Frame::Store(slot)));
        match self.content(slot).clone() {
            Content::Known(value) => Step::Return(value),
            Content::Same(other) => Step::Force(other),
            Content::Delayed(expr, scope) => Step::Evaluate(expr, scope),
            Content::Component { tuple, index, of, place } => {
                stack.push(Frame::Select { index, of, place });
                Step::Force(tuple)
            }
            Content::Equation(definition, place) => {
                let name = self.sorted.graph.recursive(place);
                self.unsolved.push((name, definition, place));
                node(name)
            }
        }
    }

    fn enter(&mut self, expr: ExprId, scope: Scope, stack: &mut Vec<Frame>) -> Step {
        match self.program.expr(expr).clone() {
            Expr::Name(name) => self.find(scope, name).map_or_else(|| node(self.primitive(name)), Step::Force),
            Expr::Constant(id) => node(id),
            Expr::Apply(function, _) if self.is_undefined(function, scope) => {
                let fault = self.program.place(function).fault("no function of this name is defined");
                node(
                    self.sorted.graph.fault(fault.help("of herd's own functions, `domain` and `range` are translated")),
                )
            }
            Expr::Unary(_, first) | Expr::Binary(_, first, _) | Expr::Apply(first, _) | Expr::IfEmpty(first, _) => {
                stack.push(Frame::First(expr, scope));
                Step::Evaluate(first, scope)
            }
            Expr::Tuple(components) => {
                let first = Slot(self.slots.len() as u32);
                components.iter().for_each(|&component| _ = self.slot(Content::Delayed(component, scope)));
                Step::Return(Value::Tuple(first, components.len()))
            }
            Expr::Singleton(member) => Step::Return(Value::Singleton(self.slot(Content::Delayed(member, scope)))),
            Expr::Function(pattern, body) => Step::Return(Value::Function(pattern, body, scope)),
            Expr::Let(bindings, body) => Step::Evaluate(body, self.bind(&bindings, scope, Level::Local)),
            Expr::Untranslatable(what) => node(self.sorted.graph.fault(untranslatable(what, self.program.place(expr)))),
        }
    }

    /// Whether the expression is a name without a definition.
    pub fn is_undefined(&mut self, expr: ExprId, scope: Scope) -> bool {
        let &Expr::Name(name) = self.program.expr(expr) else { return false };
        self.find(scope, name).is_none()
    }

    fn resume(&mut self, frame: Frame, value: Value, stack: &mut Vec<Frame>) -> Step {
        match frame {
            Frame::Store(slot) => {
                self.fill(slot, Content::Known(value.clone()));
                Step::Return(value)
            }
            Frame::Select { index, of, place } => match value {
                Value::Tuple(first, count) if count == of => Step::Force(Slot(first.0 + index as u32)),
                _ => node(self.refuse(&value, place.fault(format!("{of} values are needed here")))),
            },
            Frame::First(expr, scope) => self.after_first(expr, scope, value, stack),
            Frame::Second(expr, first) => {
                let &Expr::Binary(operator, _, second) = self.program.expr(expr) else { unreachable!() };
                let second = self.operand(value, self.program.place(second));
                node(self.sorted.binary(operator, first, second, self.program.place(expr)))
            }
            Frame::BuiltIn(operator, place) => {
                let operand = self.operand(value, place);
                node(self.sorted.unary(operator, operand))
            }
        }
    }

    fn after_first(&mut self, expr: ExprId, scope: Scope, value: Value, stack: &mut Vec<Frame>) -> Step {
        match (self.program.expr(expr), value) {
            (&Expr::Unary(operator, first), value) => {
                stack.push(Frame::BuiltIn(operator, self.program.place(first)));
                Step::Return(value)
            }
            (&Expr::Binary(_, first, second), value) => {
                stack.push(Frame::Second(expr, self.operand(value, self.program.place(first))));
                Step::Evaluate(second, scope)
            }
            (&Expr::Apply(_, argument), Value::Function(pattern, body, defined_in)) => {
                Step::Evaluate(body, self.pass(&pattern, defined_in, argument, scope))
            }
            (&Expr::Apply(_, argument), Value::BuiltIn(operator)) => {
                stack.push(Frame::BuiltIn(operator, self.program.place(argument)));
                Step::Evaluate(argument, scope)
            }
            (&Expr::Apply(function, _), value) => {
                let fault = self.program.place(function).fault("this is no function, and an argument follows it");
                node(self.refuse(&value, fault.help("a sequence is written with `;`")))
            }
            (&Expr::IfEmpty(_, branch), Value::Node(Id::EMPTY)) => Step::Evaluate(branch, scope),
            (_, value) => {
                let fault = untranslatable("a `match` on the members of a set", self.program.place(expr));
                node(self.refuse(&value, fault))
            }
        }
    }
}

fn node(id: Id) -> Step {
    Step::Return(Value::Node(id))
}

pub(super) fn untranslatable(what: &str, place: Place) -> Fault {
    place.fault(format!("{what} cannot be translated into relation algebra"))
}
