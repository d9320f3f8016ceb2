//! Proves, as claims of their own, the lemmas that a sweep asks for.

use rustc_hash::FxHashMap;

use super::decision::{Doubt, Finding};
use super::exact::Exact;
use super::find;
use super::options::Options;
use crate::effort::{Counter, Effort, Stop, Technique};
use crate::term::{Inclusion, Problem, Terms};
use crate::theory::exact::Patience;
use crate::theory::sweeping::{Step, Sweeper};

/// The work for passing inclusions up, and for listing the lemmas.
const CONGRUENCE_WORK: u64 = 10_000_000;

/// The least that a lemma gets. Most that are false need that much to be refuted.
const LEAST_WORK: u64 = 2_000_000;

/// The store extends that of the claim.
pub(crate) type Swept = Box<(Vec<Step>, Terms)>;

pub(super) struct Sweep {
    sweeper: Sweeper,
    /// The work that each lemma has had in vain. It is the largest number for one that is false.
    tried: FxHashMap<Inclusion, u64>,
}

impl Sweep {
    pub fn new(exact: &Exact, options: &Options) -> Option<Self> {
        (options.sweeps && options.effort > 0.0 && exact.effort.uses(Technique::Sweeping)).then(|| {
            let goals = exact.claim.inclusions().map(|(_, goal)| goal).collect();
            let sweeper = Sweeper::new(exact.terms.clone(), exact.theory.inclusions().collect(), goals);
            Self { sweeper, tried: FxHashMap::default() }
        })
    }

    /// From the lemmas so far.
    pub fn proof(&mut self, effort: &Effort) -> Result<Option<Swept>, Stop> {
        let steps = effort.trial(CONGRUENCE_WORK, || self.sweeper.proof(effort))?.flatten();
        effort.count(Counter::SweptSteps, steps.as_ref().map_or(0, Vec::len));
        Ok(steps.map(|steps| Box::new((steps, self.sweeper.terms.clone()))))
    }

    /// Spends about `work`, on the lemmas that have had the least so far.
    pub fn turn(&mut self, work: u64, options: &Options, effort: &Effort) -> Result<Option<Swept>, Stop> {
        let (end, options) =
            (effort.spent().saturating_add(work), &Options { sweeps: false, refutes: true, ..options.clone() });
        let mut wanted = effort.trial(CONGRUENCE_WORK, || self.sweeper.wanted(effort))?.unwrap_or_default();
        loop {
            let had = |lemma: &Inclusion| self.tried.get(lemma).copied().unwrap_or(0);
            let Some((lemma, had)) = wanted.iter().map(|lemma| (*lemma, had(lemma))).min_by_key(|&(_, had)| had) else {
                break;
            };
            let share = had.saturating_mul(4).max(LEAST_WORK);
            if share > end.saturating_sub(effort.spent()) {
                break;
            }
            let problem = Problem::of(self.sweeper.terms.clone(), self.sweeper.hypotheses_for_lemmas(), lemma);
            match effort.trial(share, || find(&mut Exact::new(problem, Patience::Brief, options, effort)?, options))? {
                Some(Finding::Valid(_)) => {
                    effort.count(Counter::SweptLemmas, 1);
                    self.sweeper.add_lemma(lemma);
                    if let Some(proof) = self.proof(effort)? {
                        return Ok(Some(proof));
                    }
                    wanted = effort.trial(CONGRUENCE_WORK, || self.sweeper.wanted(effort))?.unwrap_or_default();
                    self.tried.insert(lemma, u64::MAX);
                }
                Some(Finding::Open(Doubt::CutShort(stop, _))) => return Err(stop),
                Some(_) => _ = self.tried.insert(lemma, u64::MAX),
                None => _ = self.tried.insert(lemma, share),
            }
        }
        Ok(None)
    }
}
