//! Hard guards go to a SAT solver, as the Tseitin clauses of their cone.

use std::cell::RefCell;

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};
use rustc_hash::FxHashMap;

use crate::effort::{Counter, Effort, Stop};
use crate::term::{Guard, GuardNode, Guards, Test};

/// A variable, its watch lists and its three clauses.
const NODE_BYTES: usize = 256;

/// Charges each learnt clause to the claim.
struct Meter<'a> {
    effort: &'a Effort,
    stopped: &'a RefCell<Option<Stop>>,
}

impl Callbacks for Meter<'_> {
    fn on_new_clause(&mut self, clause: &[Lit], _: ClauseKind) {
        let charged = self.effort.spend(200 + 20 * clause.len()).and_then(|()| self.effort.reserve(4 * clause.len()));
        if let Err(stop) = charged {
            self.stopped.replace(Some(stop));
        }
    }

    fn stop(&self) -> bool {
        self.stopped.borrow().is_some()
    }
}

/// The true tests of a valuation that satisfies both goals.
pub(super) fn solve(guards: &Guards, goals: [Guard; 2], effort: &Effort) -> Result<Option<Vec<Test>>, Stop> {
    effort.count(Counter::SatCalls, 1);
    effort.scoped(|| {
        let stopped = RefCell::new(None);
        let mut solver = Solver::new(SolverOpts::default(), Meter { effort, stopped: &stopped });
        let mut variables = FxHashMap::default();
        let mut cone = Vec::new();
        let mut literal = |guard: Guard, solver: &mut Solver<Meter>, cone: &mut Vec<_>| {
            let variable = *variables.entry(guard.index()).or_insert_with(|| {
                let variable = solver.new_var_default();
                cone.push((guards.node(guard), Lit::new(variable, true)));
                variable
            });
            Lit::new(variable, !guard.is_negated())
        };
        let assumptions = goals.map(|goal| literal(goal, &mut solver, &mut cone));
        let (mut clause, mut encoded) = (Vec::new(), 0);
        let mut add = |solver: &mut Solver<Meter>, literals: &[Lit]| {
            clause.clear();
            clause.extend(literals);
            solver.add_clause_reuse(&mut clause);
        };
        while let Some(&(node, this)) = cone.get(encoded) {
            encoded += 1;
            effort.spend(100)?;
            effort.reserve(NODE_BYTES)?;
            match node {
                GuardNode::True => add(&mut solver, &[this]),
                GuardNode::Test(_) => {}
                GuardNode::And(a, b) => {
                    let [a, b] = [a, b].map(|operand| literal(operand, &mut solver, &mut cone));
                    add(&mut solver, &[!this, a]);
                    add(&mut solver, &[!this, b]);
                    add(&mut solver, &[this, !a, !b]);
                }
            }
        }
        let answer = solver.solve_limited(&assumptions);
        if let Some(stop) = stopped.take() {
            return Err(stop);
        }
        if answer != lbool::TRUE && answer != lbool::FALSE {
            return Err(Stop::Fault("the solver stopped by itself"));
        }
        let true_test = |&(node, this): &(GuardNode, Lit)| match node {
            GuardNode::Test(test) if solver.value_lit(this) == lbool::TRUE => Some(test),
            _ => None,
        };
        Ok((answer == lbool::TRUE).then(|| cone.iter().filter_map(true_test).collect()))
    })
}
