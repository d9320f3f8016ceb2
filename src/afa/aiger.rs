//! A one-way automaton as a binary AIGER circuit, whose only output can be set exactly if it accepts some word.

use std::io::{self, Write};

use super::circuit::{BlockNfa, Circuit, Gate, Signal};
use crate::effort::{Effort, Stop};

#[derive(Debug)]
pub(crate) struct Aiger {
    circuit: Circuit,
    /// Not every reader knows constraints, so one more latch remembers that some step broke one. It stores a function
    /// of itself, which [`Circuit`] cannot say: there it is an input.
    broken: Signal,
    broken_next: Signal,
    output: Signal,
}

impl Aiger {
    pub fn new(nfa: BlockNfa, effort: &Effort) -> Result<Self, Stop> {
        let BlockNfa { mut circuit, accepting, .. } = nfa;
        let clauses: Vec<Vec<Signal>> = circuit.constraints().map(<[Signal]>::to_vec).collect();
        let broken = circuit.input();
        let mut broken_next = broken;
        for clause in clauses {
            effort.spend(8 * clause.len())?;
            effort.reserve((1 + clause.len()) * Circuit::ITEM_BYTES)?;
            let holds = circuit.any(clause);
            broken_next = circuit.or(broken_next, !holds);
        }
        let output = circuit.and(accepting, !broken_next);
        Ok(Self { circuit, broken, broken_next, output })
    }

    fn gates(&self) -> impl Iterator<Item = (usize, Gate)> {
        let gates = self.circuit.gates().iter().copied().enumerate();
        gates.map(|(index, gate)| {
            (index, if index == self.broken.gate() { Gate::Latch(self.broken_next) } else { gate })
        })
    }

    /// The numbers of inputs, latches and and-gates.
    pub fn size(&self) -> [usize; 3] {
        let mut size = [0; 3];
        self.gates().filter_map(|(_, gate)| section(gate)).for_each(|section| size[section] += 1);
        size
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let [inputs, latches, ands] = self.size();
        let mut last = [0, inputs, inputs + latches];
        let number = |(_, gate)| {
            section(gate).map_or(0, |section| {
                last[section] += 1;
                last[section]
            })
        };
        let variables: Vec<usize> = self.gates().map(number).collect();
        let literal = |signal: Signal| 2 * variables[signal.gate()] + usize::from(signal.is_negated());
        writeln!(out, "aig {} {inputs} {latches} 1 {ands}", inputs + latches + ands)?;
        for (_, gate) in self.gates() {
            if let Gate::Latch(stored) = gate {
                writeln!(out, "{}", literal(stored))?;
            }
        }
        writeln!(out, "{}", literal(self.output))?;
        for (index, gate) in self.gates() {
            if let Gate::And(a, b) = gate {
                let (high, low) = (literal(a).max(literal(b)), literal(a).min(literal(b)));
                write_difference(out, 2 * variables[index] - high)?;
                write_difference(out, high - low)?;
            }
        }
        writeln!(out, "o0 counter_model")
    }
}

/// AIGER numbers the inputs first, then the latches, then the and-gates.
fn section(gate: Gate) -> Option<usize> {
    match gate {
        Gate::False => None,
        Gate::Input => Some(0),
        Gate::Latch(_) => Some(1),
        Gate::And(..) => Some(2),
    }
}

fn write_difference(out: &mut impl Write, mut difference: usize) -> io::Result<()> {
    while difference >= 0x80 {
        out.write_all(&[difference as u8 | 0x80])?;
        difference >>= 7;
    }
    out.write_all(&[difference as u8])
}
