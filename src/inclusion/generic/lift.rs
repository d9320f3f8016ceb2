//! Lifting: from one state that can take a step to a cube of states that can all take it, with the same inputs.
//!
//! The cube has the latches that justify the goals and one literal of each constraint, found by walking the gates back.

use crate::afa::{Circuit, Gate, Signal};

/// `values` is a step at which all `goals` and constraints hold. Returns literals of latches, in increasing order.
pub(super) fn lift(circuit: &Circuit, values: &[bool], goals: &[Signal]) -> Vec<Signal> {
    let mut lifter = Lifter { circuit, values, fixed: fixed_by_inputs(circuit, values), cube: Vec::new() };
    goals.iter().for_each(|&goal| lifter.justify(goal));
    // First the constraints that leave no choice, because their latches may serve the others too.
    let mut choices = Vec::new();
    for clause in circuit.constraints() {
        if !lifter.is_settled(clause) {
            let mut candidates = clause.iter().copied().filter(|literal| literal.value(values));
            let first = candidates.next().expect("the step satisfies each constraint");
            if candidates.next().is_some() { choices.push((clause, first)) } else { lifter.justify(first) }
        }
    }
    for (clause, literal) in choices {
        if !lifter.is_settled(clause) {
            lifter.justify(literal);
        }
    }
    lifter.cube.sort_unstable();
    lifter.cube
}

/// Which gates keep their value whatever the latches are.
fn fixed_by_inputs(circuit: &Circuit, values: &[bool]) -> Vec<bool> {
    let mut fixed = Vec::with_capacity(values.len());
    for (gate, &value) in circuit.gates().iter().zip(values) {
        fixed.push(match *gate {
            Gate::False | Gate::Input => true,
            Gate::Latch(_) => false,
            Gate::And(a, b) if value => fixed[a.gate()] && fixed[b.gate()],
            Gate::And(a, b) => [a, b].iter().any(|operand| fixed[operand.gate()] && !operand.value(values)),
        });
    }
    fixed
}

struct Lifter<'a> {
    circuit: &'a Circuit,
    values: &'a [bool],
    /// The gates whose value follows from the inputs and the cube.
    fixed: Vec<bool>,
    cube: Vec<Signal>,
}

impl Lifter<'_> {
    fn is_settled(&self, clause: &[Signal]) -> bool {
        clause.iter().any(|literal| self.fixed[literal.gate()] && literal.value(self.values))
    }

    fn justify(&mut self, signal: Signal) {
        let mut pending = vec![signal.gate()];
        while let Some(gate) = pending.pop() {
            if std::mem::replace(&mut self.fixed[gate], true) {
                continue;
            }
            match self.circuit.gates()[gate] {
                Gate::False | Gate::Input => {}
                Gate::Latch(_) => self.cube.push(Signal::of_gate(gate).negated_if(!self.values[gate])),
                Gate::And(a, b) if self.values[gate] => pending.extend([a.gate(), b.gate()]),
                Gate::And(a, b) if self.is_settled(&[!a, !b]) => {}
                Gate::And(a, b) => pending.push(if a.value(self.values) { b.gate() } else { a.gate() }),
            }
        }
    }
}
