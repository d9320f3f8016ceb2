//! The incomplete methods of proof, in turns with a budget.
//!
//! Every step either adds a consequence of the hypotheses or replaces a goal by stronger ones. A turn may be stopped
//! anywhere, and the next goes on from the last finished question.

use rustc_hash::FxHashSet;

use super::explanation::{self, Proof};
use super::induction::inductions;
use super::invariants::{Guess, guesses};
use super::learning::{Ending, Grain, Learner, Suspect};
use super::lowering::Lowering;
use super::proof::ProofStep;
use super::{definitions, invariants};
use crate::effort::{Counter, Effort, Stop, Technique};
use crate::ground::{Reach, Tableau};
use crate::term::{Features, Inclusion, Term, Terms};

/// How many vertices the tableau may add to the two of a goal, turn by turn.
const SPARE_VERTICES: [usize; 4] = [3, 6, 9, 12];

/// The turn in which invariants and inductions start.
const INDUCTION_TURN: usize = 1;

/// What else is tried, two more in each turn from then on.
const PLANS: [Plan; 6] = [
    Plan { depth: 1, reach: Reach::deep(7), learns: false },
    Plan { depth: 2, reach: Reach::deep(7), learns: false },
    Plan { depth: 0, reach: Reach::WIDE, learns: false },
    Plan { depth: 1, reach: Reach::WIDE, learns: false },
    Plan { depth: 1, reach: Reach::deep(10), learns: true },
    Plan { depth: 3, reach: Reach::deep(10), learns: false },
];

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
    /// The number of tests before learning added its own.
    tests: usize,
    hypotheses: Vec<Inclusion>,
    /// Those that are proved, in order.
    invariants: Vec<Guess>,
    guesser: Option<invariants::Guesser>,
    /// For the questions of learning.
    tableau: Tableau,
    open: Vec<Goal>,
    proofs: Vec<Proof>,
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
        let open = goals.into_iter().map(|claim| Goal { claim, learning: Default::default() }).collect();
        let (tests, tableau) = (terms.names.tests.len(), Tableau::new(hypotheses.iter().copied()));
        let (invariants, guesser, proofs, failures, suspects) = Default::default();
        Ok(Self { terms, tests, hypotheses, invariants, guesser, tableau, open, proofs, failures, suspects })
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
        let direct = Plan { depth: 0, reach: Reach::deep(spare), learns: false };
        self.on_goals(work, effort, |this, goal| this.prove(goal.claim, direct, &[], effort))?;
        if effort.uses(Technique::Learning) {
            for grain in [Grain::Coarse, Grain::Fine] {
                self.on_goals(2 * work, effort, |this, goal| this.learn(goal, grain, effort))?;
            }
        }
        if turn >= INDUCTION_TURN && effort.uses(Technique::Induction) {
            self.on_goals(work / 2, effort, |this, goal| this.prove(goal.claim, PLANS[0], &[], effort))?;
        }
        if turn > INDUCTION_TURN && !self.open.is_empty() {
            let count = self.invariants.len();
            if effort.uses(Technique::Invariants) {
                effort.trial(work, || self.find_invariants(effort))?;
            }
            if self.invariants.len() > count {
                self.on_goals(work, effort, |this, goal| this.prove(goal.claim, direct, &[], effort))?;
            }
            for plan in PLANS
                .into_iter()
                .take(2 * (turn - INDUCTION_TURN))
                .filter(|plan| plan.depth == 0 || effort.uses(Technique::Induction))
            {
                self.on_goals(work / 2, effort, |this, goal| this.prove(goal.claim, plan, &[], effort))?;
            }
        }
        Ok(self.open.is_empty())
    }

    /// Tries a method on the open goals until `work` is spent. A goal that is stopped goes to the back.
    fn on_goals(
        &mut self,
        work: u64,
        effort: &Effort,
        mut method: impl FnMut(&mut Self, &mut Goal) -> Result<Option<Proof>, Stop>,
    ) -> Result<(), Stop> {
        let mut waiting = std::mem::take(&mut self.open).into_iter();
        let mut left = work;
        for mut goal in waiting.by_ref() {
            let before = effort.spent();
            match effort.trial(left, || method(self, &mut goal))? {
                Some(Some(proof)) => self.proofs.push(proof),
                // A goal that is proved costs the others nothing: all of them must be.
                Some(None) => {
                    left = left.saturating_sub(effort.spent() - before);
                    self.open.push(goal);
                }
                None => {
                    self.open.push(goal);
                    break;
                }
            }
        }
        self.open.splice(0..0, waiting);
        Ok(())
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
            (Ending::Proved, Learning::Running(learner)) => Some(Proof::Learned(learner)),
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
            return Ok(Some(Proof::Ground(goal)));
        }
        if !plan.learns || !effort.uses(Technique::Learning) {
            return Ok(None);
        }
        let mut learner = self.learner(goal, Grain::Fine, effort)?;
        let ending = learner.run(&mut Tableau::new(self.known()), &mut Vec::new(), &mut self.terms, effort)?;
        Ok(matches!(ending, Ending::Proved).then_some(Proof::Learned(learner)))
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
            let Some(mut cases) = self.prove_parts(induction.base, inner, &used, effort)? else { continue };
            for step in induction.steps {
                if let Some(mut more) = self.prove_parts(step, inner, &used, effort)? {
                    effort.count(Counter::Inductions, 1);
                    cases.append(&mut more);
                    return Ok(Some(Proof::Induction { goal, subject: induction.subject, cases }));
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

    /// After the last turn of a proof: the steps that it needs.
    pub fn explain(mut self, effort: &Effort) -> Vec<ProofStep> {
        explanation::steps(&self.hypotheses, self.invariants, self.proofs, &mut self.terms, effort)
    }

    /// Everything that has been concluded from the hypotheses, used or not.
    #[cfg(test)]
    pub fn conclusions(&self) -> Vec<Inclusion> {
        let learners = self
            .open
            .iter()
            .flat_map(|goal| &goal.learning)
            .filter_map(|state| if let Learning::Running(learner) = state { Some(learner) } else { None });
        let lemmas = learners
            .flat_map(|learner| learner.lemmas())
            .chain(self.proofs.iter().flat_map(|proof| proof.lemmas(true)));
        self.known().chain(lemmas.map(|lemma| lemma.claim)).collect()
    }
}
