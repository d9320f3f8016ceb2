//! A claim put to an engine, with the hypotheses removed as far as they have exact forms.

use std::borrow::Cow;

use super::decision::{Doubt, Finding, Route, inexact_hypothesis};
use super::options::{Engine, Options};
use super::{evidence, explicit};
use crate::effort::{Effort, Stop, Technique};
use crate::inclusion::{antichain, fast, refinement};
use crate::model::{CounterModel, Edge, Witness};
use crate::term::{Claim, Comparison, Direction, Features, Inclusion, Problem, Terms};
use crate::theory::exact::{Patience, Theory, prepare};

const REJECTED: Stop = Stop::Fault("the evaluator rejects a counter-model");

pub(super) struct Exact<'a> {
    pub terms: Terms,
    pub theory: Box<Theory>,
    /// As it was written.
    pub claim: Claim,
    /// If the engine cannot take the claim as it stands: inclusions that together say the same.
    lowered: Option<Vec<(Direction, Inclusion)>>,
    options: &'a Options,
    pub effort: &'a Effort,
}

impl<'a> Exact<'a> {
    pub fn new(problem: Problem, patience: Patience, options: &'a Options, effort: &'a Effort) -> Result<Self, Stop> {
        let (mut terms, mut theory, claim) = prepare(problem, patience, effort)?;
        let mut lowered = None;
        if !terms.is_regular(claim.left) || !terms.is_regular(claim.right) {
            let parts: &mut Vec<_> = lowered.insert(Vec::new());
            for (direction, inclusion) in claim.inclusions() {
                parts.extend(
                    theory.lowering.parts(inclusion, &mut terms, effort)?.into_iter().map(|part| (direction, part)),
                );
            }
        }
        Ok(Self { terms, theory, claim, lowered, options, effort })
    }

    /// Spends on the hypotheses whatever it takes.
    pub fn finish_theory(&mut self) -> Result<(), Stop> {
        if !self.theory.is_finished() {
            let problem = self.theory.problem(std::mem::take(&mut self.terms), self.claim);
            *self = Self::new(problem, Patience::Full, self.options, self.effort)?;
        }
        Ok(())
    }

    fn features(&self) -> Features {
        let sides = self.theory.inclusions().flat_map(|inclusion| [inclusion.small, inclusion.large]);
        sides
            .chain([self.claim.left, self.claim.right])
            .fold(Features::default(), |all, side| all | self.terms.features(side))
    }

    pub fn is_in_the_paper(&self) -> bool {
        !self.features().has(Features::MEET | Features::DIFFERENCE | Features::NONLINEAR)
    }

    pub fn has_meet(&self) -> bool {
        self.features().has(Features::MEET)
    }

    fn has_regular_claim(&self) -> bool {
        let mut parts = self.lowered.iter().flatten();
        parts.all(|(_, part)| self.terms.is_regular(part.small) && self.terms.is_regular(part.large))
    }

    /// Whether the engine may decide the claim, as far as the work on the hypotheses has shown.
    pub fn may_be_complete(&self) -> bool {
        self.effort.uses(Technique::ExactEngine) && self.has_regular_claim() && self.theory.may_be_exact(&self.terms)
    }

    /// Whether the engine is worth asking although it is not complete. Learning does better with differences.
    pub fn may_help(&self) -> bool {
        self.effort.uses(Technique::ExactEngine)
            && self.has_regular_claim()
            && !self.features().has(Features::DIFFERENCE)
    }

    /// Why the engine is not complete.
    pub fn obstacle(&self) -> String {
        let features = self.terms.features(self.claim.left) | self.terms.features(self.claim.right);
        match self.theory.inexact(&self.terms) {
            _ if !self.has_regular_claim() && features.has(Features::DIFFERENCE) => {
                "a claim with a difference or an antidomain is not always decided".into()
            }
            _ if !self.has_regular_claim() => "a claim with a non-linear `let rec` is not always decided".into(),
            Some(text) => inexact_hypothesis(&text),
            None => "the decision procedure is switched off".into(),
        }
    }

    /// The claim must be regular, and the theory finished.
    pub fn decide(&mut self) -> Result<Finding, Stop> {
        if let Some(finding) = self.as_programs()? {
            return Ok(finding);
        }
        let (mut finding, claim, lowered) = (Finding::Valid(Route::Engine), self.claim, self.lowered.clone());
        let as_written = claim.inclusions().filter(|_| lowered.is_none());
        for (direction, inclusion) in as_written.chain(lowered.iter().flatten().copied()) {
            // The other direction of an equation may still have a counter-model.
            match self.effort.scoped(|| self.inclusion(direction, inclusion)) {
                Ok(Finding::Valid(_)) => {}
                Ok(invalid @ Finding::Invalid(_)) => return Ok(invalid),
                Ok(open) => finding = open,
                Err(Stop::Trial) => return Err(Stop::Trial),
                Err(stop) => finding = Finding::Open(Doubt::Stopped(stop)),
            }
        }
        Ok(finding)
    }

    fn as_programs(&mut self) -> Result<Option<Finding>, Stop> {
        let Claim { left, comparison, right } = self.claim;
        let is_plain = self.theory.is_empty() && self.lowered.is_none() && self.options.engine == Engine::Antichain;
        if comparison != Comparison::Equal || !is_plain {
            return Ok(None);
        }
        match fast::compare(&mut self.terms, [left, right], self.effort)? {
            antichain::Comparison::Equal => Ok(Some(Finding::Valid(Route::Engine))),
            antichain::Comparison::NotPrograms => Ok(None),
            antichain::Comparison::Different(direction, witness) => self.completed(direction, witness).map(Some),
        }
    }

    fn inclusion(&mut self, direction: Direction, inclusion: Inclusion) -> Result<Finding, Stop> {
        let Self { terms, theory, effort, .. } = self;
        let (asked, witness) = match self.options.engine {
            Engine::Antichain => {
                let (typed, invariant) = theory.remove_by_typing(inclusion, terms);
                let hypotheses = theory.untyped_emptiness(terms);
                (typed, refinement::refute(terms, typed, invariant, hypotheses, effort)?)
            }
            Engine::Afa => {
                let plain = theory.remove(inclusion, terms);
                (plain, explicit::refute(terms, plain, effort)?)
            }
        };
        let Some(mut witness) = witness else { return Ok(Finding::Valid(Route::Engine)) };
        evidence::shrink(terms, asked.small, &mut witness, effort)?;
        self.completed(direction, witness)
    }

    /// Invalid if the engine's witness, with the edges that the hypotheses force, passes the evaluator.
    fn completed(&mut self, direction: Direction, mut witness: Witness) -> Result<Finding, Stop> {
        let forced = self.theory.forced_edges(&mut witness.structure, &self.terms, self.effort)?;
        if !self.confirms(direction, &mut witness, &forced)? {
            let is_excused = self.theory.inexact(&self.terms).is_some();
            return Ok(Finding::Open(if is_excused {
                Doubt::Incomplete { obstacle: self.obstacle(), searched: 0 }
            } else {
                Doubt::Stopped(REJECTED)
            }));
        }
        let Self { terms, theory, options, effort, claim, .. } = self;
        let compiled = options.word.then(|| theory.remove(claim.inclusion(direction), terms));
        let word = compiled.map(|compiled| explicit::word(terms, compiled, &witness, effort)).transpose()?;
        CounterModel::new(&terms.names, direction, &witness, &forced, word, effort).map(Finding::Invalid)
    }

    /// Invalid if a structure from the solver passes the evaluator, as it must.
    pub fn confirmed(&self, direction: Direction, mut witness: Witness) -> Result<Finding, Stop> {
        if !self.confirms(direction, &mut witness, &[])? {
            return Err(REJECTED);
        }
        CounterModel::new(&self.terms.names, direction, &witness, &[], None, self.effort).map(Finding::Invalid)
    }

    /// Whether the structure satisfies the hypotheses and refutes the claim, both as they were written.
    fn confirms(&self, direction: Direction, witness: &mut Witness, forced: &[Edge]) -> Result<bool, Stop> {
        let Self { terms, theory, effort, claim, .. } = self;
        let mut whole = Cow::Borrowed(&witness.structure);
        if !forced.is_empty() {
            whole.to_mut().edges.extend(forced);
        }
        if theory.broken_in(&whole, terms, effort)?.is_some() {
            return Ok(false);
        }
        let pair = evidence::failing_pair(
            terms,
            claim.inclusion(direction),
            (witness.source, witness.target),
            &whole,
            effort,
        )?;
        (witness.source, witness.target) = pair.unwrap_or_default();
        Ok(pair.is_some())
    }
}
