//! Stand-ins for definitions that work below the level of accesses, or that have no translation.
//!
//! Each definition of a name that has a stand-in becomes an equation, so that its side can be replaced once both models
//! have been evaluated. The facts about a stand-in are those of the usual definition. So it is used only if the models
//! agree on theirs; an edit of one is then never hidden.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::evaluator::{Content, Evaluator, Value};
use super::scope::{Level, Scope, Slot};
use super::tree::{Bindings, BlockId, Instruction, Symbol};
use crate::memory::budget::Budget;
use crate::memory::files::{Fault, Files, Place};
use crate::memory::graph::{Graph, Id, Op};
use crate::memory::lower::Lowering;
use crate::memory::slice::Slicer;

#[derive(Default)]
pub(super) struct Summaries {
    stand_ins: BTreeMap<Symbol, Id>,
    definitions: Vec<(Symbol, Slot, Place)>,
}

/// A definition that an axiom has needed.
struct Definition {
    name: Symbol,
    equation: Id,
    side: Id,
    place: Place,
    is_translatable: bool,
}

impl Summaries {
    /// The theory's `if "summaries"`.
    pub fn read(&mut self, block: BlockId, evaluator: &mut Evaluator, scope: Scope) -> Result<(), Fault> {
        for (instruction, place) in evaluator.program.block(block).clone() {
            let Instruction::Let(bindings) = instruction else { return Err(place.fault("a summary is a `let`")) };
            let inner = evaluator.bind(&bindings, scope, Level::Local);
            for name in bindings.names() {
                let slot = evaluator.find(inner, name).expect("it has just been bound");
                let value = evaluator.force(slot, place)?;
                self.stand_ins.insert(name, evaluator.operand(value, place).0);
            }
        }
        Ok(())
    }

    /// After a model's `let`.
    pub fn note(&mut self, bindings: &Bindings, evaluator: &mut Evaluator, scope: &mut Scope) {
        for binding in bindings.list.iter().filter(|_| scope.model != Scope::THEORY.model).collect::<Vec<_>>() {
            for &name in binding.pattern.iter().flatten().filter(|name| self.stand_ins.contains_key(name)) {
                let definition = evaluator.find(*scope, name).expect("it has just been bound");
                let slot = evaluator.define(scope, Level::Top, name, Content::Equation(definition, binding.place));
                self.definitions.push((name, slot, binding.place));
            }
        }
    }

    /// Puts the stand-ins in, and returns their names. A definition that needs one and gets none joins `undescribed`.
    pub fn settle(
        &self,
        evaluator: &mut Evaluator,
        files: &Files,
        undescribed: &mut Vec<(Id, String)>,
    ) -> Vec<Arc<str>> {
        let in_need = self.in_need(evaluator, undescribed);
        let Evaluator { sorted, program, .. } = evaluator;
        let agrees = |one: &Definition| {
            in_need.iter().all(|other| other.name != one.name || sorted.graph.are_alike(one.side, other.side))
        };
        let (agreed, disputed): (Vec<_>, Vec<_>) = in_need.iter().partition(|definition| agrees(definition));
        for Definition { name, equation, .. } in &agreed {
            sorted.graph.define(*equation, self.stand_ins[name]);
        }
        for &Definition { name, equation, place, is_translatable, .. } in disputed.into_iter().rev() {
            let name = program.name(name);
            if !is_translatable {
                let unknown = sorted.graph.primitive(name.clone());
                sorted.graph.define(equation, unknown);
            }
            let reason = format!(
                "the models define `{name}` differently ({}), so the theory cannot stand in for it",
                files.at(place)
            );
            undescribed.insert(0, (equation, reason));
        }
        let names: BTreeSet<_> = agreed.iter().map(|definition| program.name(definition.name).clone()).collect();
        names.into_iter().collect()
    }

    /// The definitions that cannot be translated, or that themselves use what the theory does not describe.
    fn in_need(&self, evaluator: &Evaluator, undescribed: &[(Id, String)]) -> Vec<Definition> {
        let graph: &Graph = &evaluator.sorted.graph;
        let evaluated = |&(name, slot, place)| match *evaluator.content(slot) {
            Content::Known(Value::Node(equation)) => Some((name, equation, place)),
            _ => None,
        };
        let evaluated: Vec<_> = self.definitions.iter().filter_map(evaluated).collect();
        let equations: Vec<_> = evaluated.iter().map(|&(_, equation, _)| equation).collect();
        let inhabited = Slicer::new(graph, &Budget::default()).inhabited(&vec![true; graph.primitives.len()]);
        let in_need = |(name, equation, place)| {
            let side = graph.operands(equation).next().expect("an equation has a side");
            let mut own = graph.below(&[side], &equations);
            let is_low = undescribed.iter().any(|(id, _)| own[id.index()]);
            // A stand-in would hide the error.
            let has_fault =
                (0..own.len()).any(|index| own[index] && matches!(graph.op(Id(index as u32)), Op::Fault(_)));
            equations.iter().for_each(|other| own[other.index()] = false);
            own.iter_mut().zip(&inhabited).for_each(|(own, inhabited)| *own &= inhabited);
            let is_translatable = Lowering::new(graph, &own).term(side).is_ok();
            (!has_fault && (is_low || !is_translatable)).then_some(Definition {
                name,
                equation,
                side,
                place,
                is_translatable,
            })
        };
        evaluated.into_iter().filter_map(in_need).collect()
    }
}
