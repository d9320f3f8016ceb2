//! Evaluates expressions by need, on a stack of its own.

use super::evaluator::{BuiltIn, Content, Evaluator, New, Value, untranslatable};
use super::scope::{Level, Scope, Slot};
use super::sorts::Operand;
use super::tree::{Expr, ExprId};
use crate::memory::files::{Fault, Place};
use crate::memory::graph::{Binary, Id, Op, Unary};

/// The functions of herd's that have no translation. A `try` does not pass them over.
const OTHER_BUILT_INS: &str = "at-least-one-writable same-oa different-values fromto classes-loc partition classes lift \
    delift deliftinter bisimulation tag2scope tag2level tag2events tag2instrs tag2fenced loc2events as_transitive";

/// What waits for a value.
enum Frame {
    /// Like the next, with the number of undefined names that had been met before.
    Store(Slot, usize),
    Try(ExprId, Scope, usize),
    /// The first value of a `try`, for its fallback.
    Fallback(Value),
    /// A branch that is right unless this fault counts.
    Provided(Id),
    /// A member, for the set that it is added to.
    Add(Id, Place),
    Select {
        index: usize,
        of: usize,
        place: Place,
    },
    /// An expression, for its first operand.
    First(ExprId, Scope),
    /// A binary operator, for its second.
    Second(ExprId, Operand),
    Operator(Unary, Place),
}

enum Step {
    Evaluate(ExprId, Scope),
    Force(Slot),
    Return(Value),
}

impl Evaluator {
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
        let is_known = matches!(self.content(slot), Content::Known(_));
        stack.extend((!is_known).then_some(Frame::Store(slot, self.undefined_met)));
        self.undefined_met += usize::from(self.with_undefined.contains(&slot));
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
            _ if self.deleted == Some((scope.model, self.program.place(expr))) => node(Id::EMPTY),
            Expr::Name(name) => match self.find(scope, name) {
                Some(slot) => {
                    self.encounters.looked_up.extend(self.scopes.is_of_theory(slot).then_some(slot));
                    Step::Force(slot)
                }
                None => {
                    let primitive = self.primitive(name);
                    self.undefined_met += usize::from(self.is_arbitrary(name, primitive));
                    node(primitive)
                }
            },
            Expr::Constant(id) => node(id),
            Expr::Try(first, fallback) => {
                stack.push(Frame::Try(fallback, scope, self.undefined_met));
                Step::Evaluate(first, scope)
            }
            Expr::Apply(function, _) if self.undefined(function, scope).is_some() => {
                let name = self.undefined(function, scope).unwrap_or_default();
                if let Some(built_in) = BuiltIn::named(name) {
                    return self.after_first(expr, scope, Value::BuiltIn(built_in), stack);
                }
                let is_herds = OTHER_BUILT_INS.split(' ').any(|other| other == name);
                self.undefined_met += usize::from(!is_herds);
                let place = self.program.place(function);
                let fault = place.fault("no function of this name is defined, and an argument follows it");
                let fault = fault.help("a sequence needs `;`");
                node(self.sorted.graph.fault(if is_herds {
                    untranslatable("this function of herd's", place)
                } else {
                    fault
                }))
            }
            Expr::Unary(_, first)
            | Expr::Binary(_, first, _)
            | Expr::Apply(first, _)
            | Expr::IfEmpty(first, _)
            | Expr::Add(first, _)
            | Expr::Singleton(first) => {
                stack.push(Frame::First(expr, scope));
                Step::Evaluate(first, scope)
            }
            Expr::Tuple(components) => {
                let first = Slot(self.slots.len() as u32);
                components.iter().for_each(|&component| _ = self.slot(Content::Delayed(component, scope)));
                Step::Return(Value::Tuple(first, components.len()))
            }
            Expr::Function(pattern, body) => Step::Return(Value::Function(pattern, body, scope)),
            Expr::Let(bindings, body) => Step::Evaluate(body, self.bind(&bindings, scope, Level::Local)),
            Expr::Untranslatable(what) => node(self.sorted.graph.fault(untranslatable(what, self.program.place(expr)))),
        }
    }

    fn resume(&mut self, frame: Frame, value: Value, stack: &mut Vec<Frame>) -> Step {
        match frame {
            Frame::Try(fallback, scope, met) if self.undefined_met > met => {
                self.undefined_met = met;
                stack.extend((!self.knows_all_names).then_some(Frame::Fallback(value)));
                Step::Evaluate(fallback, scope)
            }
            // Where an undefined name is arbitrary, it may as well be empty.
            Frame::Fallback(first) if matches!(value, Value::Node(Id::EMPTY)) => Step::Return(first),
            Frame::Try(..) | Frame::Fallback(_) => Step::Return(value),
            Frame::Provided(proviso) => match value {
                Value::Singleton(member, other) => {
                    Step::Return(Value::Singleton(member, self.sorted.graph.binary(Binary::Union, other, proviso)))
                }
                Value::Node(id) => node(self.sorted.provided(id, proviso)),
                _ => node(self.sorted.graph.operands(proviso).last().expect("a proviso ends in its fault")),
            },
            Frame::Add(member, place) => {
                let (set, _) = self.operand(value, place);
                node(self.sorted.graph.binary(Binary::Union, member, set))
            }
            Frame::Store(slot, met) => {
                self.with_undefined.extend((self.undefined_met > met).then_some(slot));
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
                let result = self.sorted.binary(operator, first, second, self.program.place(expr));
                self.note_encounters(expr, [first, second], result);
                node(result)
            }
            Frame::Operator(operator, place) => {
                let operand = self.operand(value, place);
                node(self.sorted.unary(operator, operand))
            }
        }
    }

    fn note_encounters(&mut self, binary: ExprId, values: [Operand; 2], result: Id) {
        let Self { program, sorted, encounters, .. } = self;
        let &Expr::Binary(operator, first, second) = program.expr(binary) else { return };
        let swapped =
            (operator == Binary::Meet).then(|| sorted.graph.find(Op::Binary(operator, values[1].0, values[0].0)));
        if [result].into_iter().chain(swapped.flatten()).any(|id| encounters.ruled_out.contains(&id)) {
            encounters.speaks_of_ruled_out.push(program.place(binary));
        }
        if let Some(operands) = encounters.operands.as_mut().filter(|_| operator == Binary::Union) {
            let is_clause = |&(expr, _): &(ExprId, _)| !matches!(program.expr(expr), Expr::Binary(Binary::Union, ..));
            operands.extend(
                [first, second].into_iter().zip(values).filter(is_clause).map(|(_, (id, place))| (place, id, result)),
            );
        }
    }

    fn after_first(&mut self, expr: ExprId, scope: Scope, value: Value, stack: &mut Vec<Frame>) -> Step {
        match (self.program.expr(expr), value) {
            (&Expr::Unary(operator, first), value) => {
                stack.push(Frame::Operator(operator, self.program.place(first)));
                Step::Return(value)
            }
            (&Expr::Binary(_, first, second), value) => {
                stack.push(Frame::Second(expr, self.operand(value, self.program.place(first))));
                Step::Evaluate(second, scope)
            }
            (&Expr::Apply(_, argument), Value::Function(pattern, body, defined_in)) => {
                let slot = self.slot(Content::Delayed(argument, scope));
                Step::Evaluate(body, self.pass(&pattern, defined_in, slot, self.program.place(argument)))
            }
            (&Expr::Apply(_, argument), Value::Operator(operator)) => {
                stack.push(Frame::Operator(operator, self.program.place(argument)));
                Step::Evaluate(argument, scope)
            }
            (Expr::Apply(..), Value::BuiltIn(BuiltIn::New(sort))) => {
                let place = self.program.place(expr);
                let id = self.sorted.graph.recursive(place);
                self.sorted.admits(id, sort);
                self.encounters.new.push(New { id, scope, place });
                node(id)
            }
            (&Expr::Apply(_, argument), Value::BuiltIn(built_in)) => {
                Step::Return(Value::Applied(built_in, self.slot(Content::Delayed(argument, scope))))
            }
            (&Expr::Apply(_, set), Value::Applied(BuiltIn::Map, function)) => {
                Step::Return(Value::Mapped(function, self.slot(Content::Delayed(set, scope))))
            }
            (&Expr::Apply(function, _), value) => {
                let fault = self.program.place(function).fault("this is no function, and an argument follows it");
                node(self.refuse(&value, fault.help("a sequence needs `;`")))
            }
            (Expr::Singleton(_), Value::Member(id)) => node(id),
            (Expr::Singleton(_), member) => {
                Step::Return(Value::Singleton(self.slot(Content::Known(member)), Id::EMPTY))
            }
            (&Expr::Add(_, set), Value::Member(member)) => {
                stack.push(Frame::Add(member, self.program.place(set)));
                Step::Evaluate(set, scope)
            }
            (Expr::Add(..), value) => node(self.refuse(&value, untranslatable("`++`", self.program.place(expr)))),
            (&Expr::IfEmpty(_, branch), value) => {
                let fault = untranslatable("a `match` on the members of a set", self.program.place(expr));
                let fault = self.refuse(&value, fault);
                match value {
                    Value::Node(Id::EMPTY) => {}
                    // The premises may yet make the set empty.
                    Value::Node(set) if set != fault && set != Id::FULL => {
                        stack.push(Frame::Provided(self.sorted.graph.fault_unless_empty(set, fault)));
                    }
                    _ => return node(fault),
                }
                Step::Evaluate(branch, scope)
            }
            _ => unreachable!("no other expression waits for an operand"),
        }
    }
}

fn node(id: Id) -> Step {
    Step::Return(Value::Node(id))
}
