//! Follows the steps of a sweep. Each is a lemma about the topmost operators of two terms.

use rustc_hash::FxHashMap;

use super::explanation::Remark;
use super::laws::Given;
use super::script::Clause;
use super::{Certifier, Proved};
use crate::check::Options;
use crate::effort::{Stop, Technique};
use crate::term::{Inclusion, Node, Problem};
use crate::theory::sweeping::{Rule, Step, Sweeper, is_for_lemmas};

/// For each term of the store, in the try for an inclusion that the engine would prove too. A try that succeeds rarely
/// takes half of it.
const FORM_WORK: u64 = 700;

impl Certifier<'_> {
    /// If it follows from the form of its sides, the proof is as small as their graphs and not as their automata.
    pub fn by_form(&mut self, goal: Inclusion) -> Result<Option<Clause>, Stop> {
        let (effort, work) = (self.effort, FORM_WORK * self.terms.count() as u64);
        if !effort.uses(Technique::Sweeping) {
            return Ok(None);
        }
        let mut sweeper = Sweeper::new(std::mem::take(&mut self.terms), Vec::new(), vec![goal]);
        let steps = effort.trial(work, || sweeper.proof(effort));
        self.terms = sweeper.terms;
        // There is no lemma among the steps, and only those take options.
        steps?.flatten().map(|steps| Ok(self.by_sweeping(steps, &[], &[goal], &Options::default())?[0])).transpose()
    }

    pub fn by_sweeping(
        &mut self,
        steps: Vec<Step>,
        hypotheses: &[Proved],
        goals: &[Inclusion],
        options: &Options,
    ) -> Result<Vec<Clause>, Stop> {
        let mut proved: FxHashMap<_, _> =
            hypotheses.iter().map(|hypothesis| (hypothesis.claim, hypothesis.lemma)).collect();
        let small: Vec<_> = hypotheses.iter().copied().filter(|it| is_for_lemmas(it.claim, &self.terms)).collect();
        for Step { claim, from, rule } in steps {
            self.effort.spend(100)?;
            let (literals, [smaller, larger]) =
                (self.clause_of(claim), [claim.small, claim.large].map(|side| self.rel(side)));
            let mut given: Vec<_> = from.iter().filter_map(|part| proved.get(part).copied()).collect();
            let lemma = match (rule, self.terms.node(claim.small), self.terms.node(claim.large)) {
                (Rule::Hypothesis, ..) => continue,
                (Rule::Chain, ..) => self.by_clauses(literals, given),
                (Rule::Unfolding(opaque), ..) => {
                    let opaque: Vec<_> = opaque.iter().map(|&term| self.rel(term)).collect();
                    let given = Given::clauses(given).keeping(opaque);
                    match (self.terms.node(claim.small), self.terms.node(claim.large)) {
                        (Node::Plus(_), Node::Plus(_) | Node::Star(_)) | (Node::Star(_), Node::Star(_)) => {
                            self.include(smaller, larger, given)
                        }
                        _ => self.by_unfolding(literals, given),
                    }
                }
                (Rule::Folding, _, Node::Solution(system, unknown)) => {
                    let (first, solutions) =
                        (self.block_of(system), self.terms.least_solution(&self.terms.equations(system)));
                    given.extend(self.instantiated(system, &solutions)[unknown as usize].1.back());
                    given.extend(self.unfolded(first)[unknown as usize].back());
                    self.by_clauses(literals, given)
                }
                (Rule::Induction(values), Node::Solution(system, unknown), _) => {
                    given.extend(self.instantiated(system, &values).into_iter().filter_map(|(_, equal)| equal.there()));
                    let (first, values): (_, Vec<_>) =
                        (self.block_of(system), values.into_iter().map(|it| self.rel(it)).collect());
                    self.least(first, &values, given)[unknown as usize]
                }
                (Rule::Lemma, ..) => {
                    let problem =
                        Problem::of(self.terms.clone(), small.iter().map(|hypothesis| hypothesis.claim), claim);
                    let lemma = self.by_route(problem, &small, &[claim], &options.clone().without_sweeps())?[0];
                    self.note(Proved { claim, lemma }, Remark::Difference)
                }
                (Rule::Folding | Rule::Induction(_), ..) => unreachable!("these rules are for solutions"),
            };
            proved.insert(claim, lemma);
        }
        let lemma_of = |&claim: &Inclusion| {
            let literals = self.clause_of(claim);
            let lemma = proved.get(&claim).copied().unwrap_or_else(|| self.by_clauses(literals, Vec::new()));
            self.note(Proved { claim, lemma }, Remark::Monotony)
        };
        Ok(goals.iter().map(lemma_of).collect())
    }
}
