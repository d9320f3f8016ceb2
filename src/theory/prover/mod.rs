//! The incomplete methods of proof, in turns with a budget.
//!
//! Every step either adds a consequence of the hypotheses or replaces a goal by stronger ones. A turn may be stopped
//! anywhere, and the next goes on from the last finished question.

mod reworded;
mod schedule;

use std::collections::VecDeque;
use std::mem::{replace, take};

use rustc_hash::{FxHashMap, FxHashSet};

use self::reworded::Rewordings;
pub(crate) use self::schedule::Stage;
use self::schedule::{Attempt, Plan, SPARE_VERTICES};
use super::induction::inductions;
use super::invariants::{Guess, guesses};
use super::learning::{Ending, Grain, Learner, Suspect};
use super::lowering::Lowering;
use super::proof::{Method, Outline, Proof};
use super::{definitions, invariants, rewording};
use crate::effort::{Counter, Effort, Stop, Technique};
use crate::ground::{Reach, Tableau};
use crate::term::{Features, Inclusion, Term, Terms};

/// The work for one case of an induction, so that a hard one does not keep the others waiting.
const CASE_WORK: u64 = 20_000_000;

pub(crate) struct Prover {
    terms: Terms,
    lowering: Lowering,
    /// The number of tests before learning added its own.
    tests: usize,
    hypotheses: Vec<Inclusion>,
    /// Those that are proved, in order.
    invariants: Vec<Guess>,
    guesser: Option<invariants::Guesser>,
    /// For the questions of learning.
    tableau: Tableau,
    /// The claim holds once each of these has a proof.
    goals: Vec<Inclusion>,
    proofs: FxHashMap<Inclusion, Proof>,
    open: VecDeque<Goal>,
    rewordings: Rewordings,
    /// What was tried to its end in vain, since the last new invariant.
    failures: FxHashSet<(Inclusion, Plan)>,
    suspects: Vec<Suspect>,
}

struct Goal {
    claim: Inclusion,
    /// By [`Grain`].
    learning: [Learning; 3],
}

#[derive(Default)]
enum Learning {
    #[default]
    Waiting,
    Running(Box<Learner>),
    Stuck,
}

impl Prover {
    pub fn new(
        mut terms: Terms,
        hypotheses: &[Inclusion],
        goals: &[Inclusion],
        mut lowering: Lowering,
        effort: &Effort,
    ) -> Result<Self, Stop> {
        let (mut hypotheses, mut goals) = (hypotheses.to_vec(), goals.to_vec());
        definitions::substitute(&mut hypotheses, &mut goals, &mut terms, effort)?;
        let mut parts = |inclusions: &[Inclusion], terms: &mut Terms| {
            let (mut parts, mut seen) = (Vec::new(), FxHashSet::default());
            for &inclusion in inclusions {
                let simple = lowering.simplify(inclusion, Features::RECURSION, terms, effort)?;
                parts.extend(terms.split(simple, effort)?.into_iter().filter(|&part| seen.insert(part)));
            }
            Ok::<_, Stop>(parts)
        };
        let (stated, claimed) = (hypotheses, goals);
        let (hypotheses, mut goals) = (parts(&stated, &mut terms)?, parts(&claimed, &mut terms)?);
        let about_points = claimed.iter().flat_map(|&goal| rewording::about_points(goal, &stated, &mut terms));
        let rewordings = Rewordings::new(parts(&about_points.collect::<Vec<_>>(), &mut terms)?);
        let given: FxHashSet<_> = hypotheses.iter().collect();
        goals.retain(|goal| !given.contains(goal));
        let open = goals.iter().map(|&claim| Goal { claim, learning: Default::default() }).collect();
        let (tests, tableau) = (terms.names.tests.len(), Tableau::new(hypotheses.iter().copied()));
        let (invariants, guesser, proofs, failures, suspects) = Default::default();
        Ok(Self {
            terms,
            lowering,
            tests,
            hypotheses,
            invariants,
            guesser,
            tableau,
            goals,
            open,
            rewordings,
            proofs,
            failures,
            suspects,
        })
    }

    /// The store that the terms of [`Self::take_suspects`] are in. It extends the one that the prover was given.
    pub fn terms(&mut self) -> &mut Terms {
        &mut self.terms
    }

    pub fn take_suspects(&mut self) -> Vec<Suspect> {
        take(&mut self.suspects)
    }

    pub fn bytes(&self) -> usize {
        self.tableau.bytes() + self.terms.count() * Terms::BYTES_PER_TERM
    }

    /// Gives each method of the stage about `work` steps. True once all goals are proved.
    pub fn take(&mut self, stage: Stage, turn: usize, work: u64, effort: &Effort) -> Result<bool, Stop> {
        if stage == Stage::Rewordings {
            self.on_rewordings(effort)?;
        } else {
            self.follow(stage, turn, work, effort)?;
        }
        if stage == Stage::Induction {
            self.rewordings.due = Some((turn, work));
        }
        Ok(self.goals.iter().all(|goal| self.proofs.contains_key(goal)))
    }

    fn follow(&mut self, stage: Stage, turn: usize, work: u64, effort: &Effort) -> Result<(), Stop> {
        let direct = Plan::of(0, Reach::deep(SPARE_VERTICES[turn.min(SPARE_VERTICES.len() - 1)]));
        for entry in stage.entries().iter().filter(|entry| entry.from <= turn) {
            let work = work.saturating_mul(entry.halves) / 2;
            let plan = match entry.attempt {
                _ if self.open.is_empty() => break,
                Attempt::Learning(grain) if effort.uses(Technique::Learning) => {
                    self.on_goals(work, effort, |this, goal| this.learn(goal, grain, effort))?;
                    continue;
                }
                Attempt::Invariants if effort.uses(Technique::Invariants) => {
                    effort.trial(work, || self.find_invariants(effort))?;
                    continue;
                }
                Attempt::Directly => Plan { guesses: false, ..direct },
                Attempt::WithGuesses if !self.invariants.is_empty() => direct,
                Attempt::Planned(plan) if plan.depth == 0 || effort.uses(Technique::Induction) => plan,
                _ => continue,
            };
            self.on_goals(work, effort, |this, goal| this.prove(goal.claim, plan, &[], effort))?;
        }
        Ok(())
    }

    /// Tries a method on the open goals until `work` is spent. A goal that is stopped goes to the back.
    fn on_goals(
        &mut self,
        work: u64,
        effort: &Effort,
        mut method: impl FnMut(&mut Self, &mut Goal) -> Result<Option<Proof>, Stop>,
    ) -> Result<(), Stop> {
        let mut left = work;
        for _ in 0..self.open.len() {
            let (mut goal, before) = (self.open.pop_front().expect("it has been counted"), effort.spent());
            let outcome = effort.trial(left, || method(self, &mut goal));
            if let Ok(Some(Some(proof))) = outcome {
                // A goal that is proved costs the others nothing: all of them must be.
                self.proofs.insert(goal.claim, proof);
                continue;
            }
            self.open.push_back(goal);
            left = left.saturating_sub(effort.spent() - before);
            if outcome?.is_none() {
                break;
            }
        }
        Ok(())
    }

    fn proof(&self, goal: Inclusion, method: Method) -> Proof {
        Proof { goal, invariants: self.invariants.len(), method }
    }

    fn known(&self) -> impl Iterator<Item = Inclusion> {
        self.hypotheses.iter().copied().chain(self.invariants.iter().map(|guess| guess.conclusion))
    }

    /// How many of the invariants it takes.
    fn invariants_of(&self, plan: Plan) -> usize {
        self.invariants.iter().take_while(|guess| plan.guesses || guess.is_about_walks).count()
    }

    fn learn(&mut self, goal: &mut Goal, grain: Grain, effort: &Effort) -> Result<Option<Proof>, Stop> {
        let state = &mut goal.learning[grain as usize];
        if let Learning::Waiting = state {
            let learner = self.learner(goal.claim, grain, effort)?;
            let is_distinct = grain == Grain::Fine || learner.has_folded;
            *state = if is_distinct { Learning::Running(learner) } else { Learning::Stuck };
        }
        let Learning::Running(learner) = state else { return Ok(None) };
        let ending = learner.run(&mut self.tableau, &mut self.suspects, &mut self.terms, effort)?;
        Ok(match (ending, replace(state, Learning::Stuck)) {
            (Ending::Proved, Learning::Running(learner)) => Some(self.proof(goal.claim, Method::Learning(learner))),
            _ => None,
        })
    }

    fn learner(&mut self, goal: Inclusion, grain: Grain, effort: &Effort) -> Result<Box<Learner>, Stop> {
        Learner::new(goal, grain, &self.known().collect::<Vec<_>>(), self.tests, &mut self.terms, effort).map(Box::new)
    }

    /// `used` are the subjects of the inductions that led to this goal.
    fn prove(&mut self, goal: Inclusion, plan: Plan, used: &[Term], effort: &Effort) -> Result<Option<Proof>, Stop> {
        let plan = Plan { guesses: self.invariants_of(plan) == self.invariants.len(), ..plan };
        if self.failures.contains(&(goal, plan)) {
            return Ok(None);
        }
        let proof = match (plan.depth, used) {
            (0, []) => self.directly(goal, plan, effort)?,
            (0, _) => effort.trial(CASE_WORK, || self.directly(goal, plan, effort))?.flatten(),
            (_, []) => self.by_induction(goal, plan, used, effort)?,
            _ => match self.prove(goal, Plan { depth: 0, ..plan }, used, effort)? {
                None => self.by_induction(goal, plan, used, effort)?,
                proof => proof,
            },
        };
        self.failures.extend(proof.is_none().then_some((goal, plan)));
        Ok(proof)
    }

    fn directly(&mut self, goal: Inclusion, plan: Plan, effort: &Effort) -> Result<Option<Proof>, Stop> {
        let invariants = self.invariants_of(plan);
        let mut tableau = Tableau::new(self.known().take(self.hypotheses.len() + invariants));
        if effort.uses(Technique::GroundProofs) && tableau.proves(goal, plan.reach, &mut self.terms, effort)? {
            return Ok(Some(Proof { goal, invariants, method: Method::Tableau(plan.reach) }));
        }
        if !plan.learns || !effort.uses(Technique::Learning) {
            return Ok(None);
        }
        let mut learner = self.learner(goal, Grain::Fine, effort)?;
        let ending = learner.run(&mut Tableau::new(self.known()), &mut Vec::new(), &mut self.terms, effort)?;
        Ok(matches!(ending, Ending::Proved).then(|| self.proof(goal, Method::Learning(learner))))
    }

    fn by_induction(
        &mut self,
        goal: Inclusion,
        plan: Plan,
        used: &[Term],
        effort: &Effort,
    ) -> Result<Option<Proof>, Stop> {
        let inner = Plan { depth: plan.depth - 1, ..plan };
        for induction in inductions(goal, used, &mut self.terms, effort)? {
            let used = [used, &[induction.subject]].concat();
            let Some(mut cases) = self.prove_parts(induction.base.claim, inner, &used, effort)? else { continue };
            for (place, step) in induction.steps.iter().enumerate() {
                if let Some(mut more) = self.prove_parts(step.claim, inner, &used, effort)? {
                    effort.count(Counter::Inductions, 1);
                    cases.append(&mut more);
                    return Ok(Some(self.proof(goal, Method::Induction(Box::new(induction), place, cases))));
                }
            }
        }
        Ok(None)
    }

    fn prove_parts(
        &mut self,
        goal: Inclusion,
        plan: Plan,
        used: &[Term],
        effort: &Effort,
    ) -> Result<Option<Vec<Proof>>, Stop> {
        let mut proofs = Vec::new();
        for part in self.terms.split(goal, effort)? {
            let Some(proof) = self.prove(part, plan, used, effort)? else { return Ok(None) };
            proofs.push(proof);
        }
        Ok(Some(proofs))
    }

    fn find_invariants(&mut self, effort: &Effort) -> Result<(), Stop> {
        if self.guesser.is_none() {
            let problem: Vec<_> = self.open.iter().map(|goal| goal.claim).chain(self.known()).collect();
            self.guesser = Some(invariants::Guesser::new(guesses(&problem, &mut self.terms, effort)?));
        }
        loop {
            let known: Vec<_> = self.known().collect();
            let guesser = self.guesser.as_mut().expect("it was just made");
            let Some(invariant) = guesser.next_invariant(&known, &mut self.terms, effort)? else { return Ok(()) };
            effort.count(Counter::InvariantsProved, 1);
            self.tableau.assume(invariant.conclusion);
            self.invariants.push(invariant);
            self.failures.clear();
            // The fine learner sees all that a coarse one does, so it alone starts again.
            let states = self.open.iter_mut().map(|goal| &mut goal.learning[Grain::Fine as usize]);
            states.filter(|state| matches!(state, Learning::Stuck)).for_each(|state| *state = Learning::Waiting);
        }
    }

    /// After the last turn of a proof: its outline, with the store and the closed forms that it speaks of.
    pub fn into_outline(self) -> (Outline, Terms, Lowering) {
        let Self { hypotheses, invariants, proofs, terms, lowering, .. } = self;
        (Outline { hypotheses, invariants, proofs: proofs.into_values().collect() }, terms, lowering)
    }

    /// Everything that has been concluded from the hypotheses, used or not.
    #[cfg(test)]
    pub fn conclusions(&self) -> Vec<Inclusion> {
        let learners = self
            .open
            .iter()
            .flat_map(|goal| &goal.learning)
            .filter_map(|state| if let Learning::Running(learner) = state { Some(learner) } else { None });
        let lemmas = learners.flat_map(|learner| learner.lemmas());
        self.known().chain(lemmas).chain(self.proofs.values().flat_map(Proof::claims)).collect()
    }
}
