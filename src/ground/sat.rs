//! The SAT solver, with its work charged to the claim and its three answers kept apart.
//!
//! In a *sparse* solver most variables are never decided, and count as false unless propagation sets them. That is a
//! model as long as no clause has two positive literals of that kind, which [`Sat::add`] sees to. A call then costs
//! about as much as is true in its model, and models are close to minimal.

use std::mem::take;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use batsat::{Callbacks, ClauseKind, Solver, SolverInterface, SolverOpts, lbool};
use rustc_hash::FxHashMap;

pub(super) use batsat::Lit;

use super::trace::{Reason, Trace};
use crate::effort::{Counter, Effort, Stop};

/// Conflicts between two payments.
const SLICE: u32 = 300;

/// batsat does not ask whether to stop while conflicts follow one another, and it can have as many in a row as it has
/// made decisions. So a solver that decides at least this many variables runs on a thread that can be left behind.
const MANY_DECISIONS: usize = 10_000;

/// Between two looks at the limits, while that thread runs.
const PATIENCE: Duration = Duration::from_millis(20);

const VARIABLE_BYTES: usize = 112;
const CLAUSE_BYTES: usize = 32;

#[derive(Default)]
struct Slice {
    conflicts: u32,
    learnt_literals: usize,
    trace: Option<Box<Trace>>,
    gauges: Arc<Gauges>,
}

/// What a running solver shares with the thread that waits for it.
#[derive(Default)]
struct Gauges {
    /// Of the learnt clauses that it holds.
    bytes: AtomicUsize,
    is_abandoned: AtomicBool,
}

fn clause_bytes(clause: &[Lit]) -> usize {
    CLAUSE_BYTES + size_of_val(clause)
}

impl Callbacks for Slice {
    fn on_new_clause(&mut self, clause: &[Lit], _: ClauseKind) {
        self.conflicts += 1;
        self.learnt_literals += clause.len();
        self.gauges.bytes.store(self.gauges.bytes.load(Relaxed) + clause_bytes(clause), Relaxed);
        if let Some(trace) = &mut self.trace {
            trace.add(Reason::Learnt, clause);
        }
    }

    fn on_delete_clause(&mut self, clause: &[Lit]) {
        self.gauges.bytes.store(self.gauges.bytes.load(Relaxed).saturating_sub(clause_bytes(clause)), Relaxed);
    }

    fn stop(&self) -> bool {
        self.conflicts >= SLICE || self.gauges.is_abandoned.load(Relaxed)
    }
}

/// How a variable of a sparse solver gets its value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// By the solver's choice, false first.
    Chosen,
    /// By propagation from chosen ones, either way.
    Determined,
    /// By propagation, or else false.
    FalseByDefault,
}

pub(super) struct Sat {
    solver: Solver<Slice>,
    is_sparse: bool,
    roles: Vec<Role>,
    /// Chosen copies of variables that are false by default.
    twins: FxHashMap<Lit, Lit>,
    pub truth: Lit,
    clause: Vec<Lit>,
    unpaid_work: usize,
    bytes: usize,
    reserved_bytes: usize,
    /// The most that the learnt clauses have taken. It is part of `bytes`.
    learnt_bytes: usize,
    /// The limit at which the solver was left behind. It never answers again.
    abandoned: Option<Stop>,
}

impl Sat {
    pub fn new(is_sparse: bool) -> Self {
        let options = SolverOpts { min_learnts_lim: 3000, ..SolverOpts::default() };
        let mut solver = Solver::new(options, Slice::default());
        let truth = Lit::new(solver.new_var_default(), true);
        solver.add_clause_reuse(&mut vec![truth]);
        let (twins, clause, unpaid_work, bytes, reserved_bytes, learnt_bytes, abandoned) = Default::default();
        Self {
            solver,
            is_sparse,
            roles: vec![Role::Determined],
            twins,
            truth,
            clause,
            unpaid_work,
            bytes,
            reserved_bytes,
            learnt_bytes,
            abandoned,
        }
    }

    /// From now on, records each clause. It must have none yet.
    pub fn start_trace(&mut self) {
        self.solver.cb_mut().trace = Some(Box::new(Trace::new(self.truth)));
    }

    pub fn trace(&mut self) -> Option<&mut Trace> {
        self.solver.cb_mut().trace.as_deref_mut()
    }

    /// Tells the trace, if there is one, why the next clauses hold.
    #[inline]
    pub fn because(&mut self, reason: impl FnOnce() -> Reason) {
        if let Some(trace) = self.trace() {
            trace.reason = reason();
        }
    }

    pub fn variables(&self) -> usize {
        self.roles.len()
    }

    pub fn variable(&mut self, role: Role) -> Lit {
        self.roles.push(role);
        self.unpaid_work += 25;
        self.bytes += VARIABLE_BYTES;
        let phase = if self.is_sparse { lbool::FALSE } else { lbool::UNDEF };
        Lit::new(self.solver.new_var(phase, !self.is_sparse || role == Role::Chosen), true)
    }

    /// Of its positive literals, a sparse solver tries the last first.
    pub fn add(&mut self, literals: &[Lit]) {
        if literals.contains(&self.truth) {
            return;
        }
        let mut clause = take(&mut self.clause);
        clause.clear();
        clause.extend(literals.iter().rev());
        if self.is_sparse {
            let mut has_default = false;
            for literal in clause.iter_mut().filter(|literal| literal.sign()) {
                let is_default = self.roles[literal.var().idx() as usize] == Role::FalseByDefault;
                if is_default && std::mem::replace(&mut has_default, true) {
                    *literal = self.twin(*literal);
                }
            }
        }
        self.unpaid_work += 25 + 4 * clause.len();
        self.bytes += CLAUSE_BYTES + 4 * clause.len();
        if let Some(trace) = self.trace() {
            trace.add(trace.reason, literals);
            self.bytes += 2 * CLAUSE_BYTES + 8 * clause.len();
        }
        self.solver.add_clause_reuse(&mut clause);
        self.clause = clause;
    }

    fn twin(&mut self, literal: Lit) -> Lit {
        if let Some(&twin) = self.twins.get(&literal) {
            return twin;
        }
        let twin = self.variable(Role::Chosen);
        // To the trace they are one variable, and these clauses say nothing.
        let trace = self.solver.cb_mut().trace.take();
        self.add(&[!twin, literal]);
        self.add(&[twin, !literal]);
        self.solver.cb_mut().trace = trace;
        self.trace().into_iter().for_each(|trace| trace.add_twin(twin, literal));
        self.twins.insert(literal, twin);
        twin
    }

    /// Charges what was added since the last payment.
    pub fn pay(&mut self, effort: &Effort) -> Result<(), Stop> {
        effort.reserve(self.bytes - self.reserved_bytes)?;
        self.reserved_bytes = self.bytes;
        effort.spend(take(&mut self.unpaid_work))
    }

    /// What earlier payments have reserved. The solver outlives the scopes that paid.
    pub fn reserved_bytes(&self) -> usize {
        self.reserved_bytes
    }

    /// Whether there is a model. An interrupted call is an error, and never "no".
    pub fn solve(&mut self, assumptions: &[Lit], effort: &Effort) -> Result<bool, Stop> {
        effort.count(Counter::SatCalls, 1);
        loop {
            self.pay(effort)?;
            let before = (self.solver.num_propagations(), self.solver.num_decisions());
            let answer = match &self.abandoned {
                Some(stop) => return Err(stop.clone()),
                None if !self.is_sparse && self.roles.len() >= MANY_DECISIONS => {
                    self.solve_apart(assumptions, effort)?
                }
                None => self.solver.solve_limited(assumptions),
            };
            let slice = self.solver.cb_mut();
            let growth = slice.gauges.bytes.load(Relaxed).saturating_sub(self.learnt_bytes);
            (self.learnt_bytes, self.bytes) = (self.learnt_bytes + growth, self.bytes + growth);
            let (conflicts, learnt_literals) = (take(&mut slice.conflicts), take(&mut slice.learnt_literals));
            let steps =
                16 * (self.solver.num_propagations() - before.0) + 30 * (self.solver.num_decisions() - before.1);
            self.unpaid_work +=
                100 + steps as usize + 300 * conflicts as usize + 30 * learnt_literals + self.roles.len() / 2;
            if answer == lbool::TRUE || answer == lbool::FALSE {
                return Ok(answer == lbool::TRUE);
            }
        }
    }

    /// One slice on another thread. If a limit strikes, that thread ends by itself when the solver next asks.
    fn solve_apart(&mut self, assumptions: &[Lit], effort: &Effort) -> Result<lbool, Stop> {
        let (gauges, assumptions) = (self.solver.cb_mut().gauges.clone(), assumptions.to_vec());
        let mut solver = std::mem::replace(&mut self.solver, Solver::new(SolverOpts::default(), Slice::default()));
        let (sender, receiver) = channel();
        let mut waiting = std::thread::Builder::new()
            .spawn(move || _ = sender.send((solver.solve_limited(&assumptions), solver)))
            .map(drop)
            .map_err(|_| Stop::System);
        while waiting.is_ok() {
            waiting = match receiver.recv_timeout(PATIENCE) {
                Ok((answer, solver)) => {
                    self.solver = solver;
                    return Ok(answer);
                }
                Err(RecvTimeoutError::Timeout) => {
                    let growth = gauges.bytes.load(Relaxed).saturating_sub(self.learnt_bytes);
                    effort.check_clock().and_then(|()| effort.scoped(|| effort.reserve(growth)))
                }
                Err(RecvTimeoutError::Disconnected) => Err(Stop::Fault("the solver has failed")),
            };
        }
        gauges.is_abandoned.store(true, Relaxed);
        // Its stand-in takes the clauses that may still be added.
        self.roles.iter().for_each(|_| _ = self.solver.new_var_default());
        self.abandoned = waiting.clone().err();
        waiting.map(|()| lbool::UNDEF)
    }

    /// Draws the consequences of the unit clauses.
    pub fn propagate(&mut self) {
        self.solver.simplify();
    }

    /// A constant if the literal is known to have one value in all models, and otherwise the literal.
    pub fn settled(&self, literal: Lit) -> Lit {
        let value = self.solver.value_lvl_0(literal);
        if value == lbool::UNDEF { literal } else { self.truth ^ (value == lbool::FALSE) }
    }

    /// In the last model.
    #[inline]
    pub fn value(&self, literal: Lit) -> bool {
        (self.solver.get_model().get(literal.var().idx() as usize) == Some(&lbool::TRUE)) == literal.sign()
    }

    /// After a call without a model: assumptions that contradict the clauses.
    pub fn core(&self) -> Vec<Lit> {
        self.solver.unsat_core().iter().map(|&literal| !literal).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One more pigeon than holes, among enough idle variables to be solved on a thread.
    fn pigeons(holes: usize) -> Sat {
        let mut sat = Sat::new(false);
        let nests: Vec<Vec<_>> =
            (0..=holes).map(|_| (0..holes).map(|_| sat.variable(Role::Chosen)).collect()).collect();
        for (pigeon, nest) in nests.iter().enumerate() {
            sat.add(nest);
            nests[..pigeon]
                .iter()
                .flat_map(|other| nest.iter().zip(other))
                .for_each(|(&own, &other)| sat.add(&[!own, !other]));
        }
        (0..MANY_DECISIONS).for_each(|_| _ = sat.variable(Role::Chosen));
        sat
    }

    #[test]
    fn a_large_solver_answers_from_its_thread() {
        assert_eq!(pigeons(5).solve(&[], &Effort::unlimited()), Ok(false));
    }

    #[test]
    fn learnt_clauses_count_as_memory() {
        let mut sat = pigeons(14);
        let limit = sat.bytes + 20_000;
        assert_eq!(sat.solve(&[], &Effort::new(None, limit, Default::default())), Err(Stop::Memory(limit)));
    }
}
