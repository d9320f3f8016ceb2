//! One step of a circuit in an incremental SAT solver, with the lemmas of all frames, within the limits of an effort.
//!
//! The solver's first variables are the gates. Each frame has a switch that turns on its lemmas and the switch of the
//! next frame. The switch of frame 0 instead makes all latches false.

use std::cell::Cell;

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, Var, lbool};

use crate::afa::{Circuit, Gate, Signal};
use crate::effort::{Counter, Effort, HighWater, Stop};

const VARIABLE_BYTES: usize = 128;

/// Stops the solver from within, and counts its clauses.
struct Meter<'a> {
    effort: &'a Effort,
    bytes: usize,
    /// The most that `bytes` has been. A solver that replaces another inherits it.
    memory: HighWater,
    stop: Cell<Option<Stop>>,
}

impl Meter<'_> {
    fn grow(&mut self, bytes: usize) {
        self.bytes += bytes;
        if let Err(stop) = self.memory.raise(self.bytes, self.effort) {
            self.stop.set(Some(stop));
        }
    }

    fn spend(&self, work: usize) -> Result<(), Stop> {
        self.stop.take().map_or_else(|| self.effort.spend(work), Err)
    }
}

/// A header, the literals and two watches, in vectors that double.
fn clause_bytes(clause: &[Lit]) -> usize {
    56 + 8 * clause.len()
}

impl Callbacks for Meter<'_> {
    fn on_new_clause(&mut self, clause: &[Lit], _: ClauseKind) {
        self.grow(clause_bytes(clause));
    }

    /// Called before each decision.
    fn stop(&self) -> bool {
        self.spend(32).map_err(|stop| self.stop.set(Some(stop))).is_err()
    }
}

pub(super) enum Answer {
    /// The value of each gate.
    Step(Vec<bool>),
    /// Which of the goals were needed to rule out a step.
    Impossible(Vec<bool>),
}

pub(super) struct StepSolver<'a> {
    circuit: &'a Circuit,
    sat: Solver<Meter<'a>>,
    frames: Vec<Lit>,
    /// Switches of clauses that served one query. They stay in the solver as dead variables.
    spent_switches: usize,
    clause: Vec<Lit>,
}

fn literal(signal: Signal) -> Lit {
    Lit::new(Var::unsafe_from_idx(signal.gate() as u32), !signal.is_negated())
}

impl<'a> StepSolver<'a> {
    pub fn new(circuit: &'a Circuit, effort: &'a Effort) -> Result<Self, Stop> {
        let meter = Meter { effort, bytes: 0, memory: HighWater::default(), stop: Cell::new(None) };
        let sat = Solver::new(SolverOpts::default(), meter);
        let mut solver = Self { circuit, sat, frames: Vec::new(), spent_switches: 0, clause: Vec::new() };
        solver.restart()?;
        Ok(solver)
    }

    /// Whether dead variables have piled up, so that it is time to [`Self::restart`].
    pub fn is_worn(&self) -> bool {
        self.spent_switches > 500 + self.circuit.gates().len()
    }

    /// Forgets all lemmas.
    pub fn restart(&mut self) -> Result<(), Stop> {
        self.sat.reset();
        self.sat.cb_mut().bytes = 0;
        self.frames.clear();
        self.spent_switches = 0;
        for (index, &gate) in self.circuit.gates().iter().enumerate() {
            self.sat.cb().spend(32)?;
            let output = self.variable(lbool::UNDEF);
            debug_assert_eq!(output, literal(Signal::of_gate(index)));
            match gate {
                Gate::False => self.add([!output]),
                Gate::Input | Gate::Latch(_) => {}
                Gate::And(a, b) => {
                    self.add([!output, literal(a)]);
                    self.add([!output, literal(b)]);
                    self.add([output, !literal(a), !literal(b)]);
                }
            }
        }
        for clause in self.circuit.constraints() {
            self.sat.cb().spend(16)?;
            self.add(clause.iter().copied().map(literal));
        }
        let initial = self.frame(0);
        self.circuit.latches().for_each(|(latch, _)| self.add([!initial, !literal(latch)]));
        Ok(())
    }

    /// Excludes the states in `cube` from the frames 1 to `level`.
    pub fn exclude(&mut self, cube: &[Signal], level: usize) {
        let switch = self.frame(level);
        self.exclude_if(switch, cube);
    }

    /// Looks for a step from a state of frame `level`, outside the cube `avoid`, at which all `goals` hold.
    pub fn step(&mut self, level: usize, avoid: Option<&[Signal]>, goals: &[Signal]) -> Result<Answer, Stop> {
        let mut assumptions = vec![self.frame(level)];
        let switch = avoid.map(|cube| {
            let switch = self.variable(lbool::FALSE);
            self.exclude_if(switch, cube);
            switch
        });
        assumptions.extend(switch.into_iter().chain(goals.iter().copied().map(literal)));
        let propagations = self.sat.num_propagations();
        let result = self.sat.solve_limited(&assumptions);
        self.sat.cb().effort.count(Counter::SatCalls, 1);
        self.sat.cb().spend(8 * (1 + self.sat.num_propagations() - propagations) as usize)?;
        let answer = if result == lbool::TRUE {
            let gates = &self.sat.get_model()[..self.circuit.gates().len()];
            Answer::Step(gates.iter().map(|&value| value == lbool::TRUE).collect())
        } else {
            assert!(result == lbool::FALSE, "only the meter interrupts the solver");
            let mut core = self.sat.unsat_core().to_vec();
            core.sort_unstable();
            Answer::Impossible(goals.iter().map(|&goal| core.binary_search(&!literal(goal)).is_ok()).collect())
        };
        if let Some(switch) = switch {
            self.add([!switch]);
            self.spent_switches += 1;
        }
        Ok(answer)
    }

    fn frame(&mut self, level: usize) -> Lit {
        while self.frames.len() <= level {
            let switch = self.variable(lbool::FALSE);
            if let [_, .., previous] = self.frames[..] {
                self.add([!previous, switch]);
            }
            self.frames.push(switch);
        }
        self.frames[level]
    }

    fn exclude_if(&mut self, switch: Lit, cube: &[Signal]) {
        self.add(cube.iter().map(|&signal| !literal(signal)).chain([!switch]));
    }

    fn variable(&mut self, preferred: lbool) -> Lit {
        self.sat.cb_mut().grow(VARIABLE_BYTES);
        Lit::new(self.sat.new_var(preferred, true), true)
    }

    fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.clause.clear();
        self.clause.extend(clause);
        self.sat.cb_mut().grow(clause_bytes(&self.clause));
        self.sat.add_clause_reuse(&mut self.clause);
    }
}
