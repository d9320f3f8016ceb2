//! The engine and the solver prove a goal together.
//!
//! The engine is good at closures, and knows no totality, functionality or difference. The solver is the reverse. So the
//! engine runs on an `abstraction` of the goal, and if it finds no counter-model the goal is proved. Otherwise `study`
//! puts the short walks of the counter-model to the solver, whose answers become `lessons` for the next `query`.

mod abstraction;
mod chase;
mod lessons;
mod query;
mod refine;
mod stretch;
mod study;

use crate::effort::{Counter, Effort, Stop};
use crate::ground::{Fact, Tableau};
use crate::model::Witness;
use crate::term::{Inclusion, Term, Terms};
pub(crate) use abstraction::{Abstraction, Meaning, Rule};
pub(crate) use lessons::Basis;
use lessons::Lessons;
use query::{Asker, is_typing, refined};
pub(crate) use query::{Change, Refinement};
use refine::Refiner;
use stretch::Examiner;
use study::{Answers, Outcome, Study};

/// How often the rules are unfolded into each other at most.
const MAX_PASSES: usize = 5;

pub(super) enum Ending {
    Proved,
    Stuck,
}

/// How much of the smaller side the engine sees at first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Grain {
    /// A subterm that the larger side or a hypothesis has too is one letter.
    Coarsest,
    /// Likewise, but for a term of two letters, whose fold often costs rounds.
    Coarse,
    Fine,
}

impl Grain {
    fn folds(self, size: u64) -> bool {
        match self {
            Self::Coarsest => size >= 3,
            Self::Coarse => size >= 4,
            Self::Fine => false,
        }
    }
}

/// A counter-model of the abstraction that no lemma about a walk rejects. Its pair is (0, 0) or (0, 1).
#[derive(PartialEq, Eq)]
pub(crate) struct Suspect {
    pub vertices: usize,
    pub facts: Vec<Fact>,
}

/// The state of learning about one goal. A limit may stop it anywhere, and it goes on from its last round.
pub(crate) struct Learner {
    /// It sees less of the smaller side than a fine one would.
    pub has_folded: bool,
    /// The claim, abstracted.
    pub goal: Inclusion,
    pub hypotheses: Vec<(Inclusion, Rule)>,
    pub abstraction: Abstraction,
    lessons: Lessons,
    answers: Answers,
    refiner: Refiner,
    asker: Asker,
    /// How often the rules were last unfolded into each other.
    pub passes: usize,
}

impl Learner {
    /// `tests` is the number of tests in the problem.
    pub(super) fn new(
        claim: Inclusion,
        grain: Grain,
        hypotheses: &[Inclusion],
        tests: usize,
        terms: &mut Terms,
        effort: &Effort,
    ) -> Result<Self, Stop> {
        let (mut abstraction, mut lessons) = (Abstraction::new(tests, terms), Lessons::default());
        let mut rules = Vec::new();
        for &hypothesis in hypotheses {
            let (premise, target) =
                (abstraction.of(hypothesis.small, terms, effort)?, abstraction.of(hypothesis.large, terms, effort)?);
            rules.push((hypothesis, Rule { premise, target }));
        }
        let (hypotheses, large) = (rules, abstraction.of(claim.large, terms, effort)?);
        // The letters that only the smaller side has are never wanted as a conclusion.
        let mut definitions = std::mem::take(&mut abstraction.rules);
        let small = abstraction.of(claim.small, terms, effort)?;
        definitions.extend(abstraction.rules.drain(..).filter(|rule| rule.target == Term::ZERO));
        let mut roots = vec![large];
        for rule in hypotheses.iter().map(|&(_, rule)| rule).chain(definitions) {
            // A guard or top cannot be enlarged: each of its uses would be.
            if rule.target != Term::ZERO && (rule.target.is_constant() || terms.as_guard(rule.target).is_some()) {
                continue;
            }
            lessons.reserve.push(rule);
            if is_typing(rule, terms) {
                lessons.call_up(rule);
            } else {
                roots.push(rule.premise);
            }
        }
        lessons.aim_at(roots, small, terms);
        lessons.targets.retain(|&target| abstraction.has_meaning(target, terms));
        for &target in &lessons.targets {
            if grain.folds(terms.size(target)) && !terms.is_set(target) {
                abstraction.name(target, terms);
            }
        }
        let goal = Inclusion { small: abstraction.folded(small, terms), large };
        let mut folds: Vec<_> =
            terms.subterms(goal.small).into_iter().filter(|&term| abstraction.is_fold(term)).collect();
        folds.append(&mut lessons.targets);
        lessons.targets = folds;
        let has_folded = goal.small != small;
        let (answers, refiner, asker) = Default::default();
        Ok(Self { has_folded, goal, hypotheses, abstraction, lessons, answers, refiner, asker, passes: 1 })
    }

    pub(super) fn run(
        &mut self,
        tableau: &mut Tableau,
        suspects: &mut Vec<Suspect>,
        terms: &mut Terms,
        effort: &Effort,
    ) -> Result<Ending, Stop> {
        let examiner = &mut Examiner { tableau, abstraction: &mut self.abstraction, terms, effort };
        examiner.watch(&self.lessons.targets)?;
        loop {
            let small = refined(self.goal.small, &self.lessons.changes, examiner.terms);
            for variable in examiner.terms.variables(small).collect::<Vec<_>>() {
                self.lessons.introduce(examiner.terms.variable(variable), examiner)?;
            }
            effort.count(Counter::LearningRounds, 1);
            let ask = || self.asker.ask(self.goal, &self.lessons.changes, self.passes, examiner.terms, effort);
            let Some(witness) = effort.scoped(ask)? else { return Ok(Ending::Proved) };
            if witness.structure.vertices > chase::MAX_VERTICES {
                return Ok(Ending::Stuck);
            }
            let count = self.lessons.changes.len();
            let mut study = Study::new(&witness, self.goal.large, &mut self.lessons, &mut self.answers, examiner)?;
            let outcome = study.run()?;
            suspects.extend(matches!(outcome, Outcome::Nothing).then(|| suspect(&witness, study.examiner)));
            match outcome {
                Outcome::Learned if study.lessons.changes.len() > count => {}
                Outcome::Learned | Outcome::TooShallow if self.passes < MAX_PASSES => self.passes += 1,
                Outcome::Nothing if self.refiner.refine(small, &mut study)? => {}
                _ => return Ok(Ending::Stuck),
            }
        }
    }

    /// What was done to the question, in order, and why that was right.
    pub fn changes(&self) -> impl Iterator<Item = (Change, &Basis)> {
        self.lessons.changes.iter().copied().zip(&self.lessons.bases)
    }

    #[cfg(test)]
    pub fn lemmas(&self) -> impl Iterator<Item = Inclusion> {
        self.changes().filter_map(|(_, basis)| if let Basis::Lemma { claim, .. } = basis { Some(*claim) } else { None })
    }
}

fn suspect(witness: &Witness, examiner: &mut Examiner) -> Suspect {
    let structure = &witness.structure;
    let mut order = vec![witness.source, witness.target];
    order.dedup();
    order.extend((0..structure.vertices).filter(|&vertex| vertex != witness.source && vertex != witness.target));
    let mut number = vec![0; order.len()];
    order.into_iter().enumerate().for_each(|(new, old)| number[old as usize] = new);
    let facts = structure.edges.iter().map(|edge| {
        let letter = examiner.terms.variable(edge.var);
        Fact::is_in(examiner.meaning(letter), number[edge.from as usize], number[edge.to as usize])
    });
    Suspect { vertices: number.len(), facts: facts.collect() }
}
