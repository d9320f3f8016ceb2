//! Evaluates expressions by need, on a stack of its own.

use super::evaluator::{Content, Evaluator, Value, untranslatable};
use super::scope::{Level, Scope, Slot};
use super::sorts::Operand;
use super::tree::{Expr, ExprId};
use crate::memory::files::{Fault, Place};
use crate::memory::graph::{Id, Unary};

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
                let fault = self
                    .program
                    .place(function)
                    .fault("no function of this name is defined, and an argument follows it");
                node(self.sorted.graph.fault(
                    fault.help("a sequence needs `;`; of herd's own functions, loopka has `domain` and `range`"),
                ))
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
                node(self.refuse(&value, fault.help("a sequence needs `;`")))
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
