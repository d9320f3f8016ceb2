//! The SAT search, by sizes and alphabets.
//!
//! A size stands for all below it, only a few sizes are tried, and a model is made small afterwards. Showing that a size
//! has no model can be far harder than finding one of the next, so several take turns. And most models do without most
//! features, and are found far sooner if the solver is not offered those. So the narrowest `alphabets` take turns with
//! the whole one.

use super::alphabets::{Alphabet, Alphabets};
use super::attempt::Attempt;
use super::wanted::{Aim, Wanted};
use crate::effort::{Counter, Effort, Stop, Technique};
use crate::model::Structure;
use crate::term::Terms;

/// The number of roots, and the most vertices in chains.
const SIZES: [(usize, usize); 6] = [(2, 4), (3, 6), (3, 8), (4, 10), (4, 12), (5, 14)];

/// How many sizes of one alphabet take turns, and for how long at a time.
const OPEN_SIZES: usize = 3;
const TURN_WORK: u64 = 2_000_000;

/// The narrow alphabets together get this many times the work of the whole one.
const NARROW_SHARE: u64 = 4;

/// A narrowest alphabet that has no model of so many of the sizes lets those with one more feature start.
const SIZES_BEFORE_WIDER: usize = 3;

/// About the work of encoding one term for each three vertices.
const ENCODING_WORK: u64 = 8;

pub(super) struct Lanes {
    terms: Terms,
    alphabets: Alphabets,
    /// The first is for the whole alphabet.
    lanes: Vec<Lane>,
}

/// The search with one alphabet.
struct Lane {
    alphabet: Alphabet,
    /// It has been there from the start.
    is_narrowest: bool,
    aim: Aim,
    /// So many of the sizes have no further model.
    exhausted: usize,
    /// By size: the work that it has had, or that it will take to start it.
    sizes: [(u64, Option<Attempt>); SIZES.len()],
}

impl Lanes {
    pub fn new(wanted: Wanted, terms: Terms) -> Self {
        Self { alphabets: Alphabets::new(wanted), terms, lanes: Vec::new() }
    }

    /// There is no further model with up to this many vertices in chains, and with the roots that go with that size.
    pub fn exhausted(&self) -> usize {
        self.lanes.first().and_then(|whole| whole.exhausted.checked_sub(1)).map_or(0, |size| SIZES[size].1)
    }

    pub fn bytes(&self) -> usize {
        self.lanes
            .iter()
            .flat_map(|lane| &lane.sizes)
            .filter_map(|(_, attempt)| attempt.as_ref())
            .map(Attempt::bytes)
            .sum()
    }

    /// Goes on for about `work` steps, or less if no size can start within them. No alphabet gives a model twice.
    pub fn next(&mut self, work: u64, effort: &Effort) -> Result<Option<Structure>, Stop> {
        let end = effort.spent().saturating_add(work);
        if self.lanes.is_empty() {
            let mut first = vec![self.alphabets.whole()];
            if effort.uses(Technique::Alphabets) {
                let narrowest = effort.trial(work, || self.alphabets.narrowest(&mut self.terms, effort))?;
                first.extend(narrowest.into_iter().flatten());
            }
            self.open(first, true, effort)?;
        }
        while let Some((lane, size)) = self.least_served(end.saturating_sub(effort.spent())) {
            let (Lane { aim, sizes, .. }, start) = (&mut self.lanes[lane], effort.spent());
            let (spent, attempt) = &mut sizes[size];
            let attempt = match attempt {
                Some(attempt) => attempt,
                absent => {
                    let (roots, chained) = SIZES[size];
                    let attempt = effort.scoped(|| Attempt::new(aim, roots, chained, &mut self.terms, effort))?;
                    effort.reserve(attempt.bytes())?;
                    effort.count(Counter::ProgramSizes, 1);
                    *spent = 0;
                    absent.insert(attempt)
                }
            };
            let has_model = effort.trial(TURN_WORK, || attempt.solve(&mut self.terms, effort))?;
            *spent += effort.spent() - start;
            match has_model {
                Some(true) => return attempt.take_smallest(effort).map(Some),
                Some(false) => self.exhaust(lane, size + 1, effort)?,
                None => {}
            }
        }
        Ok(None)
    }

    fn open(&mut self, alphabets: Vec<Alphabet>, is_narrowest: bool, effort: &Effort) -> Result<(), Stop> {
        for alphabet in alphabets {
            if self.lanes.iter().all(|lane| lane.alphabet != alphabet) {
                let aim = Aim::new(self.alphabets.wanted(alphabet, &mut self.terms, effort)?, &mut self.terms, effort)?;
                let work = ENCODING_WORK * aim.count(&self.terms) as u64;
                let sizes = SIZES.map(|(roots, chained)| (work * (roots + chained).pow(3) as u64, None));
                let within = self.lanes.iter().filter(|lane| alphabet & !lane.alphabet == 0);
                let exhausted = within.map(|lane| lane.exhausted).max().unwrap_or(0);
                self.lanes.push(Lane { alphabet, is_narrowest, aim, exhausted, sizes });
            }
        }
        Ok(())
    }

    /// What an alphabet lacks, the narrower ones lack too.
    fn exhaust(&mut self, lane: usize, sizes: usize, effort: &Effort) -> Result<(), Stop> {
        let alphabet = self.lanes[lane].alphabet;
        for narrower in self.lanes.iter_mut().filter(|other| other.alphabet & !alphabet == 0) {
            narrower.exhausted = narrower.exhausted.max(sizes);
            narrower.sizes[..sizes].iter_mut().for_each(|(_, attempt)| *attempt = None);
        }
        if self.lanes[lane].is_narrowest && sizes >= SIZES_BEFORE_WIDER {
            self.open(self.alphabets.wider(alphabet), false, effort)?;
        }
        Ok(())
    }

    /// The lane and the size whose turn it is, among those that can start within the work that is `left`. Each size of
    /// a lane gets half the share of the one before it, since that is cheaper to settle.
    fn least_served(&self, left: u64) -> Option<(usize, usize)> {
        let narrow = self.lanes[1..].iter().filter(|lane| lane.exhausted < SIZES.len()).count() as u64;
        let open = self.lanes.iter().enumerate().flat_map(|(index, lane)| {
            let weight = if index == 0 { NARROW_SHARE } else { narrow };
            let sizes = lane.sizes.iter().enumerate().skip(lane.exhausted).take(OPEN_SIZES);
            let sizes = sizes.filter(|(_, (work, attempt))| left > if attempt.is_some() { 0 } else { *work });
            sizes.map(move |(size, (work, _))| (work.saturating_mul(weight << (size - lane.exhausted)), (index, size)))
        });
        open.min().map(|(_, turn)| turn)
    }
}
