//! The incomplete methods of proof, in turns with a budget.
//!
//! Every step either adds a consequence of the hypotheses or replaces a goal by stronger ones. A turn may be stopped
//! anywhere, and the next goes on from the last finished question.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::induction::inductions;
use super::invariants::{Guess, guesses};
use super::learning::{Ending, Grain, Learner, Suspect};
use super::lowering::Lowering;
use super::proof::{Method, Outline, Proof};
use super::{definitions, invariants};
use crate::effort::{Counter, Effort, Stop, Technique};
use crate::ground::{Reach, Tableau};
use crate::term::{Features, Inclusion, Term, Terms};

/// How many vertices the tableau may add to the two of a goal, turn by turn.
const SPARE_VERTICES: [usize; 4] = [3, 6, 9, 12];

/// What a turn tries, in order.
const SCHEDULE: [Entry; 12] = [
    Entry { from: 0, halves: 2, attempt: Attempt::Directly },
    Entry { from: 0, halves: 4, attempt: Attempt::Learning(Grain::Coarse) },
    Entry { from: 0, halves: 4, attempt: Attempt::Learning(Grain::Fine) },
    Entry::planned(1, 1, Reach::deep(7), false),
    Entry { from: 2, halves: 2, attempt: Attempt::Invariants },
    Entry { from: 2, halves: 2, attempt: Attempt::DirectlyAgain },
    Entry::planned(2, 1, Reach::deep(7), false),
    Entry::planned(2, 2, Reach::deep(7), false),
    Entry::planned(3, 0, Reach::WIDE, false),
    Entry::planned(3, 1, Reach::WIDE, false),
    Entry::planned(4, 1, Reach::deep(10), true),
    Entry::planned(4, 3, Reach::deep(10), false),
];

struct Entry {
    /// The first turn that tries it.
    from: usize,
    /// Its share, in halves of the work of the turn.
    halves: u64,
    attempt: Attempt,
}

#[derive(Clone, Copy)]
enum Attempt {
    /// The tableau, with the spare vertices of the turn.
    Directly,
    Learning(Grain),
    Invariants,
    /// If this turn has found an invariant.
    DirectlyAgain,
    Planned(Plan),
}

impl Entry {
    const fn planned(from: usize, depth: usize, reach: Reach, learns: bool) -> Self {
        Self { from, halves: 1, attempt: Attempt::Planned(Plan { depth, reach, learns }) }
    }
}

/// The work for one case of an induction, so that a hard one does not keep the others waiting.
const CASE_WORK: u64 = 20_000_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Plan {
    /// How deeply inductions nest.
    depth: usize,
    reach: Reach,
    /// Whether a case of an induction may learn.
    learns: bool,
}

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
    /// What was tried to its end in vain, since the last new invariant.
    failures: FxHashSet<(Inclusion, Plan)>,
    suspects: Vec<Suspect>,
}

struct Goal {
    claim: Inclusion,
    /// By [`Grain`].
    learning: [Learning; 2],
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
        let mut parts = |inclusions: Vec<Inclusion>| {
            let (mut parts, mut seen) = (Vec::new(), FxHashSet::default());
            for inclusion in inclusions {
                let simple = lowering.simplify(inclusion, Features::RECURSION, &mut terms, effort)?;
                parts.extend(terms.split(simple, effort)?.into_iter().filter(|&part| seen.insert(part)));
            }
            Ok::<_, Stop>(parts)
        };
        let (hypotheses, mut goals) = (parts(hypotheses)?, parts(goals)?);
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
        std::mem::take(&mut self.suspects)
    }

    pub fn bytes(&self) -> usize {
        self.tableau.bytes() + self.terms.count() * Terms::BYTES_PER_TERM
    }

    /// Gives each method about `work` steps. True once all goals are proved.
    pub fn turn(&mut self, turn: usize, work: u64, effort: &Effort) -> Result<bool, Stop> {
        let spare = SPARE_VERTICES[turn.min(SPARE_VERTICES.len() - 1)];
        let (direct, known) = (Plan { depth: 0, reach: Reach::deep(spare), learns: false }, self.invariants.len());
        for entry in SCHEDULE.iter().filter(|entry| entry.from <= turn) {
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
                Attempt::Directly => direct,
                Attempt::DirectlyAgain if self.invariants.len() > known => direct,
                Attempt::Planned(plan) if plan.depth == 0 || effort.uses(Technique::Induction) => plan,
                _ => continue,
            };
            self.on_goals(work, effort, |this, goal| this.prove(goal.claim, plan, &[], effort))?;
        }
        Ok(self.goals.iter().all(|goal| self.proofs.contains_key(goal)))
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

    fn learn(&mut self, goal: &mut Goal, grain: Grain, effort: &Effort) -> Result<Option<Proof>, Stop> {
        let state = &mut goal.learning[grain as usize];
        if let Learning::Waiting = state {
            let learner = self.learner(goal.claim, grain, effort)?;
            let is_distinct = grain == Grain::Fine || learner.has_folded;
            *state = if is_distinct { Learning::Running(learner) } else { Learning::Stuck };
        }
        let Learning::Running(learner) = state else { return Ok(None) };
        let ending = learner.run(&mut self.tableau, &mut self.suspects, &mut self.terms, effort)?;
        Ok(match (ending, std::mem::replace(state, Learning::Stuck)) {
            (Ending::Proved, Learning::Running(learner)) => Some(self.proof(goal.claim, Method::Learning(learner))),
            _ => None,
        })
    }

    fn learner(&mut self, goal: Inclusion, grain: Grain, effort: &Effort) -> Result<Box<Learner>, Stop> {
        Learner::new(goal, grain, &self.known().collect::<Vec<_>>(), self.tests, &mut self.terms, effort).map(Box::new)
    }

    /// `used` are the subjects of the inductions that led to this goal.
    fn prove(&mut self, goal: Inclusion, plan: Plan, used: &[Term], effort: &Effort) -> Result<Option<Proof>, Stop> {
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
        if effort.uses(Technique::GroundProofs)
            && Tableau::new(self.known()).proves(goal, plan.reach, &mut self.terms, effort)?
        {
            return Ok(Some(self.proof(goal, Method::Tableau(plan.reach))));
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
            let states = self.open.iter_mut().flat_map(|goal| &mut goal.learning);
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
