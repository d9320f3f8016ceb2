//! `with x from linearisations(S, r)`, and herd's `generate_orders(S, r)`, which orders each location by itself.
//!
//! The order is a new primitive with the facts that make it one. As in herd it extends `r+`, so paths may
//! leave `S`. It exists if and only if no cycle of `r` passes through `S`.

use rustc_hash::FxHashMap;

use super::evaluator::{Content, Evaluator, Value};
use super::scope::Scope;
use super::sorts::Sort;
use super::tree::{Expr, ExprId, Symbol};
use crate::memory::files::{Fault, Files};
use crate::memory::graph::{Binary, Id, Unary};

pub(super) struct Order {
    pub relation: Id,
    /// Empty if the order exists.
    pub cycles: Id,
    /// Each is empty.
    pub facts: [(Id, String); 5],
}

#[derive(Default)]
pub(super) struct Orders {
    /// By number, the pairs that are compared, and the relation that is extended.
    known: FxHashMap<(usize, Id, Id), Id>,
    /// The number of the next one. A goal counts from where its premise did, so that both can make the same choice.
    pub next: usize,
}

impl Orders {
    /// None if `choices` is neither of the two.
    pub fn choose(
        &mut self,
        evaluator: &mut Evaluator,
        files: &Files,
        name: Symbol,
        choices: ExprId,
        scope: Scope,
    ) -> Result<Option<Order>, Fault> {
        let Some((compared, base)) = arguments(evaluator, files, choices, scope)? else { return Ok(None) };
        let sorted = &mut evaluator.sorted;
        let order = *self
            .known
            .entry((self.next, compared, base))
            .or_insert_with(|| sorted.graph.primitive(evaluator.program.name(name).clone()));
        self.next += 1;
        sorted.admits(order, Sort::Relation);

        let (graph, x) = (&mut sorted.graph, evaluator.program.name(name));
        let (closure, converse) = (graph.unary(Unary::Plus, base), graph.unary(Unary::Converse, order));
        let base = graph.binary(Binary::Meet, closure, compared);
        let (twice, either) =
            (graph.binary(Binary::Compose, order, order), graph.binary(Binary::Union, order, converse));
        let comparable = graph.binary(Binary::Union, either, Id::IDENTITY);
        let facts = [
            (graph.binary(Binary::Minus, order, compared), format!("{x} orders nothing else")),
            (graph.unary(Unary::Loop, order), format!("{x} is irreflexive")),
            (graph.binary(Binary::Minus, twice, order), format!("{x} is transitive")),
            (graph.binary(Binary::Minus, compared, comparable), format!("{x} is total")),
            (graph.binary(Binary::Minus, base, order), format!("{x} extends the given relation")),
        ];
        Ok(Some(Order { relation: order, cycles: graph.unary(Unary::Loop, base), facts }))
    }
}

/// The pairs that the order compares, and the relation that it extends.
fn arguments(
    evaluator: &mut Evaluator,
    files: &Files,
    choices: ExprId,
    scope: Scope,
) -> Result<Option<(Id, Id)>, Fault> {
    let &Expr::Apply(function, argument) = evaluator.program.expr(choices) else { return Ok(None) };
    let is_by_location = match files.written(evaluator.program.place(function)) {
        "linearisations" if evaluator.is_undefined(function, scope) => false,
        "generate_orders" if is_from_herd(evaluator, files, function, scope)? => true,
        _ => return Ok(None),
    };
    let place = evaluator.program.place(argument);
    let tuple = evaluator.slot(Content::Delayed(argument, scope));
    let mut component = |index, sort| {
        let slot = evaluator.slot(Content::Component { tuple, index, of: 2, place });
        let value = evaluator.force(slot, place)?;
        let operand = evaluator.operand(value, place);
        Ok(evaluator.sorted.require(operand, sort))
    };
    let (events, base) = (component(0, Sort::Set)?, component(1, Sort::Relation)?);
    if !is_by_location {
        return Ok(Some((evaluator.sorted.graph.binary(Binary::Product, events, events), base)));
    }
    let loc = evaluator.program.symbol("loc");
    let loc = evaluator.in_theory(loc);
    let slot = evaluator.slot(loc);
    let loc = evaluator.force(slot, place)?;
    let loc = evaluator.operand(loc, place);
    let loc = evaluator.sorted.require(loc, Sort::Relation);
    Ok(Some((evaluator.sorted.graph.between(events, loc, events), base)))
}

/// Whether the function is the one of herd's library, and not a user's own with the same name.
fn is_from_herd(evaluator: &mut Evaluator, files: &Files, function: ExprId, scope: Scope) -> Result<bool, Fault> {
    Ok(match evaluator.evaluate(function, scope)? {
        Value::Function(_, body, _) => matches!(files.stem(evaluator.program.place(body).file), "cross" | "ncross"),
        _ => false,
    })
}
