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

use super::proof::Lemma;
use crate::effort::{Counter, Effort, Stop};
use crate::ground::{Fact, Tableau};
use crate::model::Witness;
use crate::term::{Inclusion, Term, Terms};
use abstraction::{Abstraction, Rule};
use lessons::Lessons;
use query::{Asker, is_typing, refined};
use refine::Refiner;
use stretch::Examiner;
use study::{Answers, Outcome, Study};

/// How often the rules are unfolded into each other at most.
const MAX_PASSES: usize = 5;

/// The work for each try to do without one lesson, when a proof is explained.
const TRIMMING_WORK: u64 = 100_000_000;

pub(super) enum Ending {
    Proved,
    /// Nothing rejects a structure with this many vertices and these facts. Its pair is (0, 0) or (0, 1).
    Stuck(usize, Vec<Fact>),
}

/// The state of learning about one goal. A limit may stop it anywhere, and it goes on from its last round.
pub(super) struct Learner {
    pub claim: Inclusion,
    /// The claim, abstracted.
    goal: Inclusion,
    hypotheses: Vec<(Inclusion, Rule)>,
    abstraction: Abstraction,
    lessons: Lessons,
    answers: Answers,
    refiner: Refiner,
    asker: Asker,
    passes: usize,
}

impl Learner {
    /// `tests` is the number of tests in the problem.
    pub fn new(
        claim: Inclusion,
        hypotheses: &[Inclusion],
        tests: usize,
        terms: &mut Terms,
        effort: &Effort,
    ) -> Result<Self, Stop> {
        let (mut abstraction, mut lessons) = (Abstraction::new(tests, terms), Lessons::default());
        let mut abstracted = |Inclusion { small, large }| {
            Ok::<_, Stop>(Inclusion {
                small: abstraction.of(small, terms, effort)?,
                large: abstraction.of(large, terms, effort)?,
            })
        };
        let goal = abstracted(claim)?;
        let with_rule = |&hypothesis| {
            abstracted(hypothesis)
                .map(|Inclusion { small, large }| (hypothesis, Rule { premise: small, target: large }))
        };
        let hypotheses: Vec<_> = hypotheses.iter().map(with_rule).collect::<Result<_, _>>()?;
        let mut roots = vec![goal.large];
        for rule in hypotheses.iter().map(|&(_, rule)| rule).chain(std::mem::take(&mut abstraction.rules)) {
            // A guard or top cannot be enlarged: each of its uses would be.
            if rule.target != Term::ZERO && (rule.target <= Term::TOP || terms.as_guard(rule.target).is_some()) {
                continue;
            }
            lessons.reserve.push(rule);
            if is_typing(rule, terms) {
                lessons.call_up(rule);
            } else {
                roots.push(rule.premise);
            }
        }
        lessons.aim_at(roots, goal.small, terms);
        lessons.targets.retain(|&target| abstraction.has_meaning(target, terms));
        let (answers, refiner, asker) = Default::default();
        Ok(Self { claim, goal, hypotheses, abstraction, lessons, answers, refiner, asker, passes: 1 })
    }

    pub fn run(&mut self, tableau: &mut Tableau, terms: &mut Terms, effort: &Effort) -> Result<Ending, Stop> {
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
                return Ok(stuck(&witness, examiner));
            }
            let count = self.lessons.changes.len();
            let mut study = Study::new(&witness, self.goal.large, &mut self.lessons, &mut self.answers, examiner)?;
            match study.run()? {
                Outcome::Learned if study.lessons.changes.len() > count => {}
                Outcome::Learned | Outcome::TooShallow if self.passes < MAX_PASSES => self.passes += 1,
                Outcome::Nothing if self.refiner.refine(small, &mut study)? => {}
                _ => return Ok(stuck(&witness, examiner)),
            }
        }
    }

    pub fn lemmas(&self) -> impl Iterator<Item = Lemma> {
        self.lessons.lemmas.iter().flatten().copied()
    }

    /// After a proof: forgets each lesson that the engine can do without, and gives the hypotheses that remain.
    pub fn trim(&mut self, terms: &mut Terms, effort: &Effort) -> Result<Vec<Inclusion>, Stop> {
        let Lessons { changes, lemmas, .. } = &mut self.lessons;
        // Lemmas go first, so that none stays in the place of a hypothesis.
        for is_lemma in [true, false] {
            for place in (0..changes.len()).rev() {
                if lemmas[place].is_some() == is_lemma {
                    let change = changes.remove(place);
                    match effort
                        .trial(TRIMMING_WORK, || self.asker.ask(self.goal, changes, self.passes, terms, effort))?
                    {
                        Some(None) => drop(lemmas.remove(place)),
                        _ => changes.insert(place, change),
                    }
                }
            }
        }
        let used: Vec<_> = self.lessons.rules().collect();
        Ok(self.hypotheses.iter().filter(|(_, rule)| used.contains(rule)).map(|&(hypothesis, _)| hypothesis).collect())
    }
}

fn stuck(witness: &Witness, examiner: &mut Examiner) -> Ending {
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
    Ending::Stuck(number.len(), facts.collect())
}
