//! The state of evaluation: values in slots, which `machine` fills by need.
//!
//! What cannot be translated evaluates to a fault in the graph, which is an error only if an axiom comes to depend on
//! it. The one error of evaluation itself is not to end.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::scope::{Level, Scope, Scopes, Slot};
use super::sorts::{Operand, Sort, Sorted};
use super::tree::{Bindings, BlockId, Expr, ExprId, Pattern, Program, Symbol};
use crate::memory::budget::{Limits, PERIOD};
use crate::memory::files::{Fault, Place};
use crate::memory::graph::{Id, Op, Unary};

/// The steps of any evaluation, and those that each expression of the files adds.
const STEPS: usize = 2_000_000;
const STEPS_PER_EXPRESSION: usize = 8;
const MOST_STEPS: usize = 30_000_000;

/// Each with its share of the scopes, the frames and the tables.
const SLOT_BYTES: usize = 128;
const NODE_BYTES: usize = 64;

/// Passing this many local names in a search for one is a step.
const NAMES_PER_STEP: usize = 64;

#[derive(Clone, Debug)]
pub(super) enum Value {
    Node(Id),
    /// The first of its slots, and their number.
    Tuple(Slot, usize),
    /// `{e}`, with a fault that counts unless some sets are empty.
    Singleton(Slot, Id),
    /// Any one member of a set or relation, as a primitive that holds only it.
    Member(Id),
    Function(Pattern, ExprId, Scope),
    Procedure(Pattern, BlockId, Scope),
    /// `domain` or `range`.
    Operator(Unary),
    BuiltIn(BuiltIn),
    /// A built-in function with its argument. What it gives is no relation, and only a `with` looks into it.
    Applied(BuiltIn, Slot),
    /// `map f set`.
    Mapped(Slot, Slot),
}

/// The functions that a model can apply without defining them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum BuiltIn {
    Linearisations,
    GenerateOrders,
    Cross,
    Map,
    /// Dartagnan's `newSet()` and `newRelation()`.
    New(Sort),
}

impl BuiltIn {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "linearisations" => Self::Linearisations,
            "generate_orders" => Self::GenerateOrders,
            "cross" => Self::Cross,
            "map" => Self::Map,
            "newSet" => Self::New(Sort::Set),
            "newRelation" => Self::New(Sort::Relation),
            _ => return None,
        })
    }
}

/// What `newSet()` or `newRelation()` gave: a name whose equation waits until all models have been read.
#[derive(Clone, Copy)]
pub(super) struct New {
    pub id: Id,
    pub scope: Scope,
    pub place: Place,
}

/// What the evaluation of the models has come across, for the report of what was assumed.
#[derive(Default)]
pub(super) struct Encounters {
    /// The definitions that have been looked up since the theory.
    pub looked_up: FxHashSet<Slot>,
    /// The relations that the theory says are empty, and where a model has built one of them.
    pub ruled_out: FxHashSet<Id>,
    pub speaks_of_ruled_out: Vec<Place>,
    pub new: Vec<New>,
    /// If they are wanted: the operands of unions that are no unions themselves, each with its union.
    pub operands: Option<Vec<(Place, Id, Id)>>,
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

#[derive(Default)]
pub(super) struct Evaluator {
    pub program: Program,
    pub sorted: Sorted,
    pub scopes: Scopes,
    /// The names that are defined nowhere. They mean the same in every model.
    pub primitives: BTreeMap<Symbol, Id>,
    /// The patterns of the theory's `forall`. A primitive that matches one is a set.
    pub set_patterns: Vec<String>,
    /// The primitives of the theory, once it has been read.
    pub known: Option<FxHashSet<Id>>,
    /// Whether the theory has all the names that herd has, so that any other is an error there.
    pub knows_all_names: bool,
    /// How often a name that nothing defines has been met, and the values that depend on one.
    pub undefined_met: usize,
    pub with_undefined: FxHashSet<Slot>,
    pub encounters: Encounters,
    /// An expression that is empty in the model with this number.
    pub deleted: Option<(u32, Place)>,
    pub slots: Vec<Content>,
    /// Recursive names that have been met, and whose definitions have not been evaluated.
    pub unsolved: Vec<(Id, Slot, Place)>,
    pub limits: Limits,
    /// Those of the steps that went into looking for files.
    pub include_steps: usize,
    steps: usize,
    checked_steps: usize,
    names_passed: usize,
}

impl Evaluator {
    /// With the scope that holds the built-in names.
    pub fn new() -> (Self, Scope) {
        let mut evaluator = Self::default();
        let mut scope = Scope::default();
        let (domain, range) = (Value::Operator(Unary::Domain), Value::Operator(Unary::Range));
        for (name, value) in [("id", Value::Node(Id::IDENTITY)), ("domain", domain), ("range", range)] {
            let name = evaluator.program.symbol(name);
            evaluator.define(&mut scope, Level::Top, name, Content::Known(value));
        }
        (evaluator, scope)
    }

    /// `place` is the latest call, or failing that the statement.
    pub fn spend(&mut self, steps: usize, place: Place) -> Result<(), Fault> {
        self.steps += steps;
        if self.steps >= self.checked_steps + PERIOD {
            self.checked_steps = self.steps;
            self.limits.check(SLOT_BYTES * self.slots.len() + NODE_BYTES * self.sorted.graph.count(), place)?;
        }
        let allowed = MOST_STEPS.min(STEPS + STEPS_PER_EXPRESSION * self.program.size());
        if self.steps + self.names_passed / NAMES_PER_STEP <= allowed {
            return Ok(());
        }
        if 2 * self.include_steps > self.steps {
            let fault = place.fault("the `include` lines up to here take millions of steps");
            return Err(fault.help("a file is read anew each time that it is included; include fewer, or each once"));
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
    pub fn pass(&mut self, pattern: &Pattern, mut scope: Scope, argument: Slot, place: Place) -> Scope {
        for (name, slot) in self.destructure(pattern, argument, place) {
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

    /// Whether the theory does not speak of this primitive.
    pub fn is_arbitrary(&self, symbol: Symbol, id: Id) -> bool {
        let is_matched = || self.set_patterns.iter().any(|pattern| matches(pattern, self.program.name(symbol)));
        self.known.as_ref().is_some_and(|known| !known.contains(&id) && !is_matched())
    }

    /// What the name means in the theory or the prelude, whatever a model has made of it.
    pub fn in_theory(&mut self, name: &str, place: Place) -> Result<Id, Fault> {
        let name = self.program.symbol(name);
        let Some(slot) = self.find(Scope::THEORY, name) else { return Ok(self.primitive(name)) };
        let value = self.force(slot, place)?;
        Ok(self.operand(value, place).0)
    }

    /// The set or relation that stands at `place`.
    pub fn operand(&mut self, value: Value, place: Place) -> Operand {
        let what = match value {
            Value::Node(id) => return (id, place),
            Value::Tuple(..) => "a tuple",
            Value::Singleton(..) => "a set that lists its members",
            Value::Member(_) => "one member of a set",
            Value::Function(..) | Value::Operator(_) | Value::BuiltIn(_) | Value::Applied(BuiltIn::Map, _) => {
                "a function"
            }
            Value::Applied(..) | Value::Mapped(..) => "a set of choices",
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

    /// The name, if the expression is one without a definition.
    pub fn undefined(&mut self, expr: ExprId, scope: Scope) -> Option<&str> {
        let &Expr::Name(name) = self.program.expr(expr) else { return None };
        self.find(scope, name).is_none().then(|| &**self.program.name(name))
    }
}

pub(super) fn untranslatable(what: &str, place: Place) -> Fault {
    place.fault(format!("{what} cannot be translated into relation algebra"))
}

/// A final `*` stands for any ending.
pub(super) fn matches(pattern: &str, name: &str) -> bool {
    pattern.strip_suffix('*').map_or(name == pattern, |start| name.starts_with(start))
}
