//! The rewordings of the goals are goals too, on a smaller budget. Those that are proved serve as hypotheses.

use std::collections::VecDeque;
use std::mem::{replace, take};

use super::{Goal, Prover, Stage};
use crate::effort::{Counter, Effort, Stop, Technique};
use crate::ground::{Reach, Tableau};
use crate::term::Inclusion;
use crate::theory::learning::{Ending, Grain, Learner};
use crate::theory::proof::{Method, Proof};
use crate::theory::rewording::{shortest_cycles, unfolded_once};

/// The work for finding the shortest cycles of a goal, and for each method on the step from rewordings to a goal.
const CYCLES_WORK: u64 = 10_000_000;
const STEP_WORK: u64 = 30_000_000;
const STEP_REACH: Reach = Reach::deep(4);

pub(super) struct Rewordings {
    all: Vec<Inclusion>,
    open: VecDeque<Goal>,
    /// The turn that they have yet to take, and its work.
    pub due: Option<(usize, u64)>,
}

impl Rewordings {
    pub fn new(about_points: Vec<Inclusion>) -> Self {
        Self { all: about_points, open: VecDeque::new(), due: None }
    }
}

impl Prover {
    pub(super) fn on_rewordings(&mut self, effort: &Effort) -> Result<(), Stop> {
        let Some((turn, work)) = self.rewordings.due.take() else { return Ok(()) };
        let first_turn = Stage::Rewordings.entries()[0].from;
        if turn < first_turn || self.open.is_empty() || !effort.uses(Technique::Rewording) {
            return Ok(());
        } else if turn == first_turn {
            self.reword(effort)?;
        }
        // What learning cannot reject for a rewording need not be near a counter-model of the claim.
        let (waiting, suspects) = (self.rewordings.open.len(), self.suspects.len());
        let goals = replace(&mut self.open, take(&mut self.rewordings.open));
        let outcome = self.follow(Stage::Rewordings, turn, work, effort);
        self.rewordings.open = replace(&mut self.open, goals);
        self.suspects.truncate(suspects);
        outcome?;
        if self.rewordings.open.len() == waiting {
            return Ok(());
        }
        let proved: Vec<_> = self.rewordings.all.iter().copied().filter(|it| self.proofs.contains_key(it)).collect();
        self.on_goals(work.max(4 * STEP_WORK), effort, |this, goal| {
            let method = this.step_from(&proved, goal.claim, effort)?;
            effort.count(Counter::Rewordings, method.iter().count());
            let proof = |method| Proof { goal: goal.claim, invariants: 0, method };
            Ok(method.map(|method| proof(Method::Reworded(proved.clone(), proof(method).into()))))
        })
    }

    fn reword(&mut self, effort: &Effort) -> Result<(), Stop> {
        let Rewordings { all, open, .. } = &mut self.rewordings;
        for goal in self.open.iter().map(|goal| goal.claim) {
            let cycles =
                effort.trial(CYCLES_WORK, || shortest_cycles(goal, &self.hypotheses, &mut self.terms, effort))?;
            all.push(cycles.flatten().unwrap_or_else(|| unfolded_once(goal, &mut self.terms)));
        }
        all.retain(|other| !self.goals.contains(other));
        open.extend(all.iter().map(|&claim| Goal { claim, learning: Default::default() }));
        Ok(())
    }

    /// A proof of the goal from the hypotheses and then the `proved`.
    fn step_from(&mut self, proved: &[Inclusion], goal: Inclusion, effort: &Effort) -> Result<Option<Method>, Stop> {
        let (known, terms) = ([&self.hypotheses, proved].concat(), &mut self.terms);
        let mut tableau = Tableau::new(known.iter().copied());
        if effort.trial(STEP_WORK, || tableau.proves(goal, STEP_REACH, terms, effort))? == Some(true) {
            return Ok(Some(Method::Tableau(STEP_REACH)));
        }
        let learn = || {
            let mut learner = Learner::new(goal, Grain::Coarsest, &known, self.tests, terms, effort)?;
            let ending = learner.run(&mut Tableau::new(known.iter().copied()), &mut Vec::new(), terms, effort)?;
            Ok(matches!(ending, Ending::Proved).then(|| Method::Learning(learner.into())))
        };
        Ok(effort.trial(STEP_WORK, learn)?.flatten())
    }
}
