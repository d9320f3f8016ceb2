//! Shows that some facts cannot hold together in any structure that satisfies the hypotheses.
//!
//! If the solver has a model, the model may owe a vertex. The search assumes that the next vertex is that one, and
//! goes on. When this fails, the solver learns that what led there is impossible. Such a clause holds in every
//! structure, like all the others, so it stays for later questions, and the vertex is free again.

use super::congruence;
use super::demands::{self, Demand, Owed};
use super::encoding::{Encoding, Place, Vertex, Way, World};
use super::sat::Lit;
use super::trace::{Derivation, Reason};
use crate::effort::{Counter, Effort, Stop};
use crate::term::{Inclusion, Nominal, Term, Terms};

/// That a pair of vertices is in a term, or is not. Different numbers may stand for one vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fact {
    pub term: Term,
    pub pair: (Vertex, Vertex),
    pub holds: bool,
}

impl Fact {
    pub fn is_in(term: Term, x: Vertex, y: Vertex) -> Self {
        Self { term, pair: (x, y), holds: true }
    }

    pub fn is_outside(term: Term, x: Vertex, y: Vertex) -> Self {
        Self { term, pair: (x, y), holds: false }
    }

    /// That `inclusion` fails.
    pub fn against(inclusion: Inclusion, terms: &Terms) -> [Self; 2] {
        let y = usize::from(!terms.is_set(inclusion.small));
        [Self::is_in(inclusion.small, 0, y), Self::is_outside(inclusion.large, 0, y)]
    }
}

/// How far a search goes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Reach {
    /// The vertices that a branch may add,
    spare: usize,
    /// how many of them may be other than parts of the facts,
    free: usize,
    /// and how many candidates are tried for each of those.
    breadth: usize,
}

impl Reach {
    /// Picks a few vertices out of many, for hypotheses that owe so many that the right ones never get their turn.
    pub const WIDE: Self = Self { spare: 10, free: 3, breadth: 14 };

    /// Always adds the vertex that has been owed longest.
    pub const fn deep(spare: usize) -> Self {
        Self { spare, free: spare, breadth: 1 }
    }
}

pub(crate) struct Tableau {
    encoding: Encoding,
    /// Those that the encoding lacks so far.
    waiting: Vec<Inclusion>,
    /// Those that it has been told to exist. Each takes spare vertices, so that waits until one is mentioned.
    nominals: Vec<Nominal>,
    /// The facts of the question in hand that say that a pair is in a term.
    assumed: Vec<Place>,
}

impl Tableau {
    pub fn new(hypotheses: impl IntoIterator<Item = Inclusion>) -> Self {
        Self {
            encoding: Encoding::new(World::Open, 1),
            waiting: hypotheses.into_iter().collect(),
            nominals: Vec::new(),
            assumed: Vec::new(),
        }
    }

    /// Adds a hypothesis, or a consequence of the hypotheses.
    pub fn assume(&mut self, inclusion: Inclusion) {
        self.waiting.push(inclusion);
    }

    pub fn bytes(&self) -> usize {
        self.encoding.sat.reserved_bytes()
    }

    /// Whether the inclusion follows, as far as this search can tell.
    pub fn proves(&mut self, goal: Inclusion, reach: Reach, terms: &mut Terms, effort: &Effort) -> Result<bool, Stop> {
        Ok(self.contradiction(&Fact::against(goal, terms), reach, terms, effort)?.is_some())
    }

    /// The same search in a new tableau, with the steps of its proof.
    pub fn derive(
        hypotheses: impl IntoIterator<Item = Inclusion>,
        goal: Inclusion,
        reach: Reach,
        terms: &mut Terms,
        effort: &Effort,
    ) -> Result<Option<Derivation>, Stop> {
        let mut this = Self::new(hypotheses);
        this.encoding.sat.start_trace();
        if !this.proves(goal, reach, terms, effort)? {
            return Ok(None);
        }
        let facts = Fact::against(goal, terms).into_iter();
        let last: Vec<_> = facts.map(|fact| Ok(!this.literal(fact, terms, effort)?)).collect::<Result<_, _>>()?;
        let places = this.encoding.places();
        let trace = this.encoding.sat.trace().expect("it was started");
        trace.add(Reason::Learnt, &last);
        Ok(Some(Derivation { steps: trace.steps(&places, effort)?, shapes: this.encoding.shapes }))
    }

    /// Some of the facts that are impossible together, if this search finds any.
    pub fn contradiction(
        &mut self,
        facts: &[Fact],
        reach: Reach,
        terms: &mut Terms,
        effort: &Effort,
    ) -> Result<Option<Vec<Fact>>, Stop> {
        self.catch_up(terms, effort)?;
        let vertices = 1 + facts.iter().map(|fact| fact.pair.0.max(fact.pair.1)).max().unwrap_or(0);
        let literals: Vec<_> = facts.iter().map(|&fact| self.literal(fact, terms, effort)).collect::<Result<_, _>>()?;
        self.add_nominals(terms, effort)?;
        let place =
            |fact: &Fact| Some(self.encoding.place(self.encoding.shapes.seen(fact.term)?, fact.pair.0, fact.pair.1));
        self.assumed = facts.iter().filter(|fact| fact.holds).filter_map(place).collect();
        let core = self.search(&mut literals.clone(), vertices, reach, effort)?;
        let needed = |core: Vec<Lit>| facts.iter().zip(literals).filter(move |(_, literal)| core.contains(literal));
        Ok(core.map(|core| needed(core).map(|(&fact, _)| fact).collect()))
    }

    /// Makes [`Self::may_hold`] speak of this term and pair in later searches.
    pub fn watch(&mut self, term: Term, x: Vertex, y: Vertex, terms: &mut Terms, effort: &Effort) -> Result<(), Stop> {
        self.literal(Fact::is_outside(term, x, y), terms, effort).map(drop)
    }

    /// After a search that found no contradiction: false if its facts are unlikely to entail this one.
    pub fn may_hold(&self, term: Term, x: Vertex, y: Vertex) -> bool {
        self.encoding.shapes.seen(term).is_some_and(|rel| self.encoding.holds(rel, x, y))
    }

    fn catch_up(&mut self, terms: &mut Terms, effort: &Effort) -> Result<(), Stop> {
        while let Some(&hypothesis) = self.waiting.last() {
            self.encoding.assume(hypothesis, terms, effort)?;
            self.waiting.pop();
        }
        Ok(())
    }

    fn add_nominals(&mut self, terms: &mut Terms, effort: &Effort) -> Result<(), Stop> {
        effort.spend(terms.names.nominals.len() * (5 + self.nominals.len()))?;
        for nominal in (0..terms.names.nominals.len() as u32).map(Nominal) {
            if !self.nominals.contains(&nominal) && self.encoding.shapes.seen(terms.nominal(nominal)).is_some() {
                self.encoding.assume_nominal(nominal, terms, effort)?;
                self.nominals.push(nominal);
            }
        }
        Ok(())
    }

    fn literal(&mut self, fact: Fact, terms: &mut Terms, effort: &Effort) -> Result<Lit, Stop> {
        let (rel, (x, y)) = (self.encoding.shapes.of(fact.term, terms, effort)?, fact.pair);
        self.encoding.widen(1 + x.max(y));
        Ok(if fact.holds {
            self.encoding.literal(rel, x, y, Way::Down)
        } else {
            !self.encoding.literal(rel, x, y, Way::Up)
        })
    }

    /// The assumptions speak only of the first `vertices`. The recursion is only as deep as there are spare ones.
    fn search(
        &mut self,
        assumptions: &mut Vec<Lit>,
        vertices: usize,
        reach: Reach,
        effort: &Effort,
    ) -> Result<Option<Vec<Lit>>, Stop> {
        'models: loop {
            if !self.encoding.solve(assumptions, effort)? {
                return Ok(Some(self.encoding.sat.core()));
            }
            if congruence::mend(&mut self.encoding, vertices, effort)? {
                continue;
            }
            let Some(spare) = reach.spare.checked_sub(1) else { return Ok(None) };
            effort.spend(3 * self.encoding.promises.len())?;
            let (debts, free) = match demands::owed(&self.encoding, &self.assumed, vertices) {
                Owed::Inside(debt) => (vec![debt], reach.free),
                Owed::Others(debts) if reach.free > 0 => (debts, reach.free - 1),
                Owed::Others(_) => return Ok(None),
            };
            // They are all stated now, while the model is still the solver's last.
            let debts = debts.into_iter().take(reach.breadth);
            let demands: Vec<_> = debts.map(|debt| demands::state(&mut self.encoding, debt, vertices)).collect();
            for demand in demands {
                if self.close(&demand, assumptions, vertices + 1, Reach { spare, free, ..reach }, effort)? {
                    continue 'models;
                }
            }
            return Ok(None);
        }
    }

    /// Searches with the last of `vertices` as the one demanded. True if that has taught the solver a clause.
    fn close(
        &mut self,
        demand: &Demand,
        assumptions: &mut Vec<Lit>,
        vertices: usize,
        reach: Reach,
        effort: &Effort,
    ) -> Result<bool, Stop> {
        effort.count(Counter::Witnesses, 1);
        let outer = assumptions.len();
        assumptions.extend(demand.premises.iter().chain(&demand.facts));
        let core = self.search(assumptions, vertices, reach, effort)?;
        assumptions.truncate(outer);
        let Some(mut core) = core else { return Ok(false) };
        // Nothing else in the core mentions the new vertex, and the premises say that it exists.
        self.encoding.sat.because(|| Reason::Learnt);
        if core.iter().any(|literal| demand.facts.contains(literal)) {
            if let Some(trace) = self.encoding.sat.trace() {
                trace.add(Reason::Learnt, &core.iter().map(|&literal| !literal).collect::<Vec<_>>());
                trace.reason = Reason::Witness(demand.witness);
            }
            core.retain(|literal| !demand.facts.contains(literal));
            core.extend(&demand.premises);
        }
        self.encoding.sat.add(&core.into_iter().map(|literal| !literal).collect::<Vec<_>>());
        Ok(true)
    }
}
