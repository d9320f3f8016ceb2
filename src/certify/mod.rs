//! Makes the proof part of a certificate, for a claim that has been found valid.
//!
//! Nothing here is trusted, since `verify` checks the result. The statement is translated to core terms again and the
//! claim goes the same route again, and each step on it leaves a lemma. Most lemmas are only stated at first, with a
//! job that would prove them. At the end the jobs run for those that the claim depends on.
//!
//! | files | job |
//! |---|---|
//! | `script`, `print`, `tableau/` | predicates and lemmas, their text, and the hints for a small step |
//! | `relations`, `laws`, `rewriting` | a predicate for each term; lemmas by unfolding; the passes of `term` |
//! | `statement`, `systems`, `closed_forms` | from the written terms to the core; `let rec` |
//! | `engine/`, `exact`, `direct` | the decision procedure, the hypotheses that it takes, and a way round it |
//! | `provers`, `ground`, `induction`, `learning`, `sweeping` | the incomplete methods |
//! | `explanation` | what the proof used, for a reader |

mod closed_forms;
mod direct;
mod engine;
mod exact;
mod explanation;
mod ground;
mod induction;
mod laws;
mod learning;
mod print;
mod provers;
mod relations;
mod rewriting;
mod script;
mod statement;
mod sweeping;
mod systems;
mod tableau;
#[cfg(test)]
mod tests;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::{self, Options, Route};
use crate::effort::{Effort, Stop};
use crate::term::{Inclusion, Problem, Term, Terms};
use crate::theory::Lowering;
use crate::written::Written;
use explanation::Remark;
pub(crate) use explanation::{Digest, Explanation};
use relations::Relations;
use rewriting::{Equal, Rewritten};
use script::{Clause, Justification, Literal, Pred, Script, cited_by};
use statement::Translation;
use tableau::{Means, Tableau};

/// Here a [`Stop::Fault`] names a step that has resisted.
const SMALL_STEP: Stop = Stop::Fault("a small step");

/// What a job and its data take, roughly.
const JOB_BYTES: usize = 200;

pub(crate) struct Proof {
    /// Those after the line `proof`.
    pub lines: String,
    pub digest: Digest,
}

/// Why there is no proof.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    #[error("loopka found no proof in the format of certificates for {0}")]
    Stuck(&'static str),
    #[error(transparent)]
    Stopped(Stop),
}

#[derive(Clone, Copy)]
struct Proved {
    claim: Inclusion,
    lemma: Clause,
}

/// Proves the lemma with these literals.
type Job<'a> = Box<dyn FnOnce(&mut Certifier<'a>, &[Literal]) -> Result<Justification, Stop>>;

struct Certifier<'a> {
    effort: &'a Effort,
    script: Script<'a>,
    tableau: Tableau,
    /// By lemma.
    jobs: Vec<Option<Job<'a>>>,
    terms: Terms,
    lowering: Lowering,
    relations: Relations,
    laws: FxHashMap<laws::Law, Clause>,
    /// The passes that are always the same.
    converses: Rewritten,
    simplified: Rewritten,
    /// By system: the first predicate of its block. And by that: the unfolding of each unknown.
    blocks: FxHashMap<Term, Pred>,
    unfoldings: FxHashMap<Pred, Vec<Equal>>,
    /// By system and closed forms.
    solved: FxHashMap<(Term, Vec<Term>), Vec<Equal>>,
    /// The lemmas that are worth telling a reader.
    remarks: FxHashMap<Clause, (Inclusion, Remark)>,
}

/// `written` and `problem` are two readings of one statement.
pub(crate) fn proof(written: &Written, problem: Problem, options: &Options, effort: &Effort) -> Result<Proof, Failure> {
    let is_for_the_engine = written.hypotheses.is_empty() && problem.sides().all(|side| problem.terms.is_regular(side));
    Certifier::new(problem.terms, effort).prove(written, is_for_the_engine, options).map_err(|stop| match stop {
        Stop::Fault(step) => Failure::Stuck(step),
        stop => Failure::Stopped(stop),
    })
}

impl<'a> Certifier<'a> {
    fn new(terms: Terms, effort: &'a Effort) -> Self {
        let (jobs, lowering, relations, laws, converses, simplified, blocks, unfoldings, solved, remarks) =
            Default::default();
        let script = Script::new(effort);
        Self {
            effort,
            script,
            tableau: Tableau::default(),
            jobs,
            terms,
            lowering,
            relations,
            laws,
            converses,
            simplified,
            blocks,
            unfoldings,
            solved,
            remarks,
        }
    }

    fn prove(mut self, written: &Written, is_for_the_engine: bool, options: &Options) -> Result<Proof, Stop> {
        self.declare(written);
        let Translation { hypotheses, goals, mut problem, names } = self.translate(written, !is_for_the_engine)?;
        problem.terms = self.terms.clone();
        let claims: Vec<_> = goals.iter().map(|goal| goal.0).collect();
        let lemmas = self.by_route(problem, &hypotheses, &claims, options)?;
        let mut ends = Vec::new();
        for ((_, [small, large]), &lemma) in goals.into_iter().zip(&lemmas) {
            let general = small.there().into_iter().chain([lemma]).chain(large.back()).collect();
            let (facts, means) = ([small.old.at(0, 1), !large.old.at(0, 1)], Means { general, ..Means::default() });
            ends.push(self.refute(&facts, 2, &means)?.ok_or(SMALL_STEP)?);
        }
        let used = self.finish(ends.iter().flat_map(|hints| cited_by(hints)).collect())?;
        let lemmas =
            used.iter().filter_map(|&clause| if let Clause::Lemma(lemma) = clause { Some(lemma) } else { None });
        let lines = print::print(&self.script, written.count(), &lemmas.collect::<Vec<_>>(), &ends, self.effort)?;
        Ok(Proof { lines, digest: self.digest(written, &used, claims, names) })
    }

    /// A lemma for each of the `claims` of a problem over this store.
    fn by_route(
        &mut self,
        problem: Problem,
        hypotheses: &[Proved],
        claims: &[Inclusion],
        options: &Options,
    ) -> Result<Vec<Clause>, Stop> {
        let route = self.effort.scoped(|| check::route(problem, options, self.effort))?;
        match route.ok_or(Stop::Fault("a claim that the provers did not prove a second time"))? {
            Route::Engine => self.by_engine(hypotheses, claims),
            Route::Provers(prover) => {
                let outline;
                (outline, self.terms, self.lowering) = prover.into_outline();
                self.by_provers(&outline, hypotheses, claims)
            }
            Route::Sweep(swept) => {
                let steps;
                (steps, self.terms) = *swept;
                self.by_sweeping(steps, hypotheses, claims, options)
            }
        }
    }

    /// States a lemma. The job runs if the certificate comes to use it.
    fn later(
        &mut self,
        literals: Vec<Literal>,
        job: impl FnOnce(&mut Self, &[Literal]) -> Result<Justification, Stop> + 'static,
    ) -> Clause {
        let lemma = self.script.state(literals, Justification::Pending);
        self.effort.account(JOB_BYTES);
        self.jobs.resize_with(lemma.index(), || None);
        self.jobs.push(Some(Box::new(job)));
        Clause::Lemma(lemma)
    }

    /// Proves all that `roots` depend on, and lists those lemmas and hypotheses, each after what it cites.
    fn finish(&mut self, roots: Vec<Clause>) -> Result<Vec<Clause>, Stop> {
        #[derive(Clone, Copy)]
        enum Mark {
            New,
            Waiting,
            Listed,
        }
        let (mut used, mut marks, mut hypotheses) = (Vec::new(), Vec::new(), FxHashSet::default());
        let mut pending: Vec<_> = roots.into_iter().rev().map(|root| (root, false)).collect();
        while let Some((clause, is_ready)) = pending.pop() {
            let Clause::Lemma(lemma) = clause else {
                used.extend((matches!(clause, Clause::Hypothesis(_)) && hypotheses.insert(clause)).then_some(clause));
                continue;
            };
            marks.resize(self.script.lemmas.len(), Mark::New);
            match marks[lemma.index()] {
                Mark::New => {
                    if let Some(job) = self.jobs.get_mut(lemma.index()).and_then(Option::take) {
                        self.effort.reserve(0)?;
                        let justification = job(self, &self.script.literals(clause))?;
                        self.script.justify(lemma, justification);
                    }
                    marks[lemma.index()] = Mark::Waiting;
                    pending.push((clause, true));
                    let start = pending.len();
                    self.script.lemma(lemma).justification.cited().for_each(|cited| pending.push((cited, false)));
                    pending[start..].reverse();
                }
                Mark::Waiting if is_ready => {
                    marks[lemma.index()] = Mark::Listed;
                    used.push(clause);
                }
                Mark::Waiting => return Err(Stop::Fault("a lemma that leans on itself")),
                Mark::Listed => {}
            }
        }
        Ok(used)
    }
}
