//! The state of evaluation: values in slots, which `machine` fills by need.
//!
//! What cannot be translated evaluates to a fault in the graph, which is an error only if an axiom comes to depend on
//! it. The one error of evaluation itself is not to end.

use std::collections::BTreeMap;

use super::scope::{Level, Scope, Scopes, Slot};
use super::sorts::{Operand, Sort, Sorted};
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
    /// Whatever another slot holds.
    Same(Slot),
    Known(Value),
}

pub(super) struct Evaluator {
    pub program: Program,
    pub sorted: Sorted,
    pub scopes: Scopes,
    /// The names that are defined nowhere. They mean the same in every model.
    pub primitives: BTreeMap<Symbol, Id>,
    /// The patterns of the theory's `forall`. A primitive that matches one is a set.
    pub set_patterns: Vec<String>,
    pub slots: Vec<Content>,
    /// Recursive names that have been met, and whose definitions have not been evaluated.
    pub unsolved: Vec<(Id, Slot, Place)>,
    steps: usize,
    names_passed: usize,
}

impl Evaluator {
    /// With the scope that holds the built-in names.
    pub fn new() -> (Self, Scope) {
        let (program, scopes, primitives, set_patterns, slots, unsolved) = Default::default();
        let sorted = Sorted::new();
        let mut evaluator =
            Self { program, sorted, scopes, primitives, set_patterns, slots, unsolved, steps: 0, names_passed: 0 };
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

    pub fn primitive(&mut self, symbol: Symbol) -> Id {
        *self.primitives.entry(symbol).or_insert_with(|| {
            let name = self.program.name(symbol);
            let id = self.sorted.graph.primitive(name.clone());
            self.names_passed += self.set_patterns.len();
            if self.set_patterns.iter().any(|pattern| matches(pattern, name)) {
                self.sorted.admits(id, Sort::Set);
            }
            id
        })
    }

    /// What the name means in the theory, whatever a model has made of it.
    pub fn in_theory(&mut self, name: Symbol) -> Content {
        match self.find(Scope::THEORY, name) {
            Some(slot) => Content::Same(slot),
            None => Content::Known(Value::Node(self.primitive(name))),
        }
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

    /// Whether the expression is a name without a definition.
    pub fn is_undefined(&mut self, expr: ExprId, scope: Scope) -> bool {
        let &Expr::Name(name) = self.program.expr(expr) else { return false };
        self.find(scope, name).is_none()
    }
}

pub(super) fn untranslatable(what: &str, place: Place) -> Fault {
    place.fault(format!("{what} cannot be translated into relation algebra"))
}

/// A final `*` stands for any ending.
pub(super) fn matches(pattern: &str, name: &str) -> bool {
    pattern.strip_suffix('*').map_or(name == pattern, |start| name.starts_with(start))
}
