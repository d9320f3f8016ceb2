//! Sequential circuits with constraints: how the generic engine writes a one-way automaton with many states.
//!
//! A run gives each input a value at each step, such that every constraint holds at every step. The only memory is
//! [`Circuit::delay`]. A gate's operands are older than the gate, so one pass in order evaluates a step.

use std::ops::Not;

use rustc_hash::FxHashMap;

/// The output of a gate, negated if the lowest bit is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Signal(u32);

impl Signal {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn of_gate(gate: usize) -> Self {
        Self((gate as u32) << 1)
    }

    pub fn gate(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    /// Its value, given that of each gate.
    pub fn value(self, gates: &[bool]) -> bool {
        gates[self.gate()] != self.is_negated()
    }
}

impl Not for Signal {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Gate {
    False,
    Input,
    /// The value of the signal one step ago; false at the first step.
    Latch(Signal),
    And(Signal, Signal),
}

#[derive(Clone, Debug)]
pub(crate) struct Circuit {
    gates: Vec<Gate>,
    known: FxHashMap<Gate, Signal>,
    /// Constraint `c` is the disjunction of `literals[bounds[c]..bounds[c + 1]]`.
    literals: Vec<Signal>,
    bounds: Vec<usize>,
}

impl Default for Circuit {
    fn default() -> Self {
        Self { gates: vec![Gate::False], known: FxHashMap::default(), literals: Vec::new(), bounds: vec![0] }
    }
}

impl Circuit {
    /// An upper bound on what one more gate or short constraint takes, with the slack of growing tables.
    pub const ITEM_BYTES: usize = 64;

    pub fn gates(&self) -> &[Gate] {
        &self.gates
    }

    /// Each latch, with the signal that it stores.
    pub fn latches(&self) -> impl Iterator<Item = (Signal, Signal)> {
        self.gates.iter().enumerate().filter_map(|(index, gate)| match gate {
            Gate::Latch(stored) => Some((Signal::of_gate(index), *stored)),
            _ => None,
        })
    }

    /// For a literal of a latch, the signal whose value it will have at the next step.
    pub fn next(&self, latch: Signal) -> Signal {
        let Gate::Latch(stored) = self.gates[latch.gate()] else { unreachable!("only a latch has a next value") };
        stored.negated_if(latch.is_negated())
    }

    pub fn constraints(&self) -> impl ExactSizeIterator<Item = &[Signal]> {
        self.bounds.windows(2).map(|bounds| &self.literals[bounds[0]..bounds[1]])
    }

    pub fn input(&mut self) -> Signal {
        self.gates.push(Gate::Input);
        Signal::of_gate(self.gates.len() - 1)
    }

    pub fn delay(&mut self, signal: Signal) -> Signal {
        if signal == Signal::FALSE { signal } else { self.intern(Gate::Latch(signal)) }
    }

    /// True at every step but the first.
    pub fn started(&mut self) -> Signal {
        self.delay(Signal::TRUE)
    }

    pub fn and(&mut self, a: Signal, b: Signal) -> Signal {
        let (a, b) = (a.min(b), a.max(b));
        if a == Signal::TRUE || a == b {
            b
        } else if a == Signal::FALSE || a == !b {
            Signal::FALSE
        } else {
            self.intern(Gate::And(a, b))
        }
    }

    pub fn or(&mut self, a: Signal, b: Signal) -> Signal {
        !self.and(!a, !b)
    }

    pub fn any(&mut self, signals: impl IntoIterator<Item = Signal>) -> Signal {
        signals.into_iter().fold(Signal::FALSE, |so_far, signal| self.or(so_far, signal))
    }

    /// Demands that, at every step, `conclusion` holds if all `premises` do.
    pub fn require(&mut self, premises: &[Signal], conclusion: Signal) {
        let clause = premises.iter().map(|&premise| !premise).chain([conclusion]);
        if !premises.contains(&conclusion) && clause.clone().all(|literal| literal != Signal::TRUE) {
            self.literals.extend(clause.filter(|&literal| literal != Signal::FALSE));
            self.bounds.push(self.literals.len());
        }
    }

    /// The value of each gate at one step, given those of the step before, if there is one.
    pub fn evaluate(&self, before: Option<&[bool]>, true_inputs: &[Signal]) -> Vec<bool> {
        let mut values = vec![false; self.gates.len()];
        true_inputs.iter().for_each(|input| values[input.gate()] = true);
        for (index, gate) in self.gates.iter().enumerate() {
            match *gate {
                Gate::False | Gate::Input => {}
                Gate::Latch(stored) => values[index] = before.is_some_and(|before| stored.value(before)),
                Gate::And(a, b) => values[index] = a.value(&values) && b.value(&values),
            }
        }
        values
    }

    fn intern(&mut self, gate: Gate) -> Signal {
        *self.known.entry(gate).or_insert_with(|| {
            self.gates.push(gate);
            Signal::of_gate(self.gates.len() - 1)
        })
    }
}

/// A one-way nondeterministic automaton over blocks. Its states are the values of the circuit's latches.
#[derive(Clone, Debug)]
pub(crate) struct BlockNfa {
    pub circuit: Circuit,
    /// The bits of the block that a step reads.
    pub block: Vec<Signal>,
    /// Whether the word may end with this step's block.
    pub accepting: Signal,
}
