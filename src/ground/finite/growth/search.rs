//! One try after another: depth first through the reasons, until patience runs out.

use fastrand::Rng;
use itertools::Itertools;

use super::circuit::{Circuit, Gate, Input, Wire};
use super::debts::{Debts, Kind, Reason};
use super::draft::{Cell, Draft};
use super::square::{Square, VERTICES};
use crate::effort::{Effort, Stop};
use crate::model::Structure;

/// Each try draws its limit from these. Three vertices stay unused, since a pair and its middle can all be new.
const VERTEX_LIMITS: std::ops::RangeInclusive<usize> = 10..=VERTICES - 3;

/// The dead ends after which a try is given up, and what a structure that cannot be completed counts for.
const PATIENCE: usize = 60;
const FAILED_COMPLETION: usize = 8;

/// A try allows up to this share of the features that the goal does not plainly need.
const FEATURE_SHARE: f32 = 0.7;

pub(in crate::ground::finite) struct Growth {
    draft: Draft,
    /// The mark at which each try starts.
    start: usize,
    debts: Debts,
    random: Rng,
    /// Of the current try.
    choices: Vec<Choice>,
    vertex_limit: usize,
    patience: usize,
    is_depth_first: bool,
    /// Of the model to improve on: its size, and the features that it does without.
    best: Option<(usize, Vec<Wire>)>,
}

struct Choice {
    /// The state before it.
    mark: usize,
    used: usize,
    debt: Cell,
    /// When the debt arose, as a place among the marks.
    since: usize,
    /// Those not yet tried, the next last.
    reasons: Vec<Reason>,
    /// The reason in force, and whether the debts that came of it are paid.
    taken: Option<(Kind, bool)>,
}

impl Growth {
    pub(super) fn new(circuit: Circuit) -> Option<Self> {
        let mut draft = Draft::new(circuit)?;
        let (start, debts, random) = (draft.bounds.mark(), Debts::new(&draft.bounds), Rng::with_seed(0));
        Some(Self {
            draft,
            start,
            debts,
            random,
            choices: Vec::new(),
            vertex_limit: 0,
            patience: 0,
            is_depth_first: false,
            best: None,
        })
    }

    pub fn bytes(&self) -> usize {
        self.draft.bounds.bytes()
    }

    /// Further tries seek a smaller structure, of much the same kind as the one that the last has given.
    /// False if there can be none.
    pub fn improve_on_last(&mut self) -> bool {
        self.debts.records.values_mut().for_each(|record| record.is_favoured = false);
        for (kind, _) in self.choices.iter().filter_map(|choice| choice.taken) {
            self.debts.records.entry(kind).or_default().is_favoured = true;
        }
        let bounds = &self.draft.bounds;
        let absent = bounds.circuit.features.iter().copied().filter(|&it| bounds.known[it].yes.is_empty());
        self.best = Some((self.draft.used, absent.collect()));
        self.draft.used > 1
    }

    pub fn try_once(&mut self, effort: &Effort) -> Result<Option<Structure>, Stop> {
        self.restart();
        loop {
            self.draft.pay(effort)?;
            if !self.open_choice() {
                if self.complete(effort)? {
                    return Ok(Some(self.draft.structure()));
                }
                self.patience = self.patience.saturating_sub(FAILED_COMPLETION);
            }
            if !self.choose(0, effort)? {
                return Ok(None);
            }
        }
    }

    fn restart(&mut self) {
        self.draft.bounds.undo(self.start);
        self.choices.clear();
        self.debts.fade();
        // Each order finds tests that the other is slow to.
        self.is_depth_first = !self.is_depth_first;
        (self.draft.used, self.patience, self.vertex_limit) = (1, PATIENCE, self.random.usize(VERTEX_LIMITS));
        let mut absent = self.draft.bounds.circuit.features.clone();
        self.random.shuffle(&mut absent);
        let allowed = self.random.f32() * FEATURE_SHARE;
        absent.retain(|_| self.random.f32() > allowed);
        if let Some((size, unneeded)) = &self.best {
            self.vertex_limit = size - 1;
            absent.retain(|feature| !unneeded.contains(feature) && self.random.f32() < allowed);
            absent.splice(0..0, unneeded.iter().copied());
        }
        for feature in absent {
            self.draft.attempt(|bounds| bounds.deny(feature, !Square::EMPTY));
        }
    }

    /// False if nothing is owed. The choices that were made since the debt arose have paid.
    fn open_choice(&mut self) -> bool {
        let next = self.debts.next(&self.draft, self.vertex_limit, self.is_depth_first, &mut self.random);
        let since = next.as_ref().map_or(0, |(debt, _)| self.draft.bounds.since(debt.wire, debt.x, debt.y));
        for choice in self.choices.iter_mut().rev().take_while(|choice| choice.mark > since) {
            if let Some((kind, is_paid @ false)) = &mut choice.taken {
                *is_paid = true;
                self.debts.records.entry(*kind).or_default().paid += 1.0;
            }
        }
        let Some((debt, reasons)) = next else { return false };
        let (mark, used) = (self.draft.bounds.mark(), self.draft.used);
        self.choices.push(Choice { mark, used, debt, since, reasons, taken: None });
        true
    }

    /// Takes the next reason of the last choice. A debt without one sends it back to the choice that made the debt, but
    /// the first `kept` choices stand.
    fn choose(&mut self, kept: usize, effort: &Effort) -> Result<bool, Stop> {
        while self.patience > 0
            && let Some(choice) = self.choices.get_mut(kept..).and_then(<[_]>::last_mut)
        {
            self.draft.pay(effort)?;
            if let Some((kind, cells)) = choice.reasons.pop() {
                choice.taken = Some((kind, false));
                self.debts.records.entry(kind).or_default().tried += 1.0;
                self.draft.bounds.undo(choice.mark);
                self.draft.used = choice.used.max(cells[0].y + 1);
                let Cell { wire, x, y } = choice.debt;
                if self.draft.attempt(|bounds| {
                    bounds.settle(wire, Square::pair(x, y));
                    cells.iter().try_for_each(|cell| bounds.demand(cell.wire, Square::pair(cell.x, cell.y)))
                }) {
                    return Ok(true);
                }
            } else {
                let since = choice.since;
                self.choices.pop();
                self.choices.truncate(self.choices.partition_point(|it| it.mark <= since).max(kept));
            }
            self.patience -= 1;
        }
        Ok(false)
    }

    /// With no further vertex, gives every test and letter its values.
    fn complete(&mut self, effort: &Effort) -> Result<bool, Stop> {
        let Circuit { gates, features, .. } = &self.draft.bounds.circuit;
        let mut tests = gates.iter().positions(|gate| matches!(gate, Gate::Input(Input::Test(_)))).collect_vec();
        let letters = gates.iter().positions(|gate| matches!(gate, Gate::Input(Input::Letter(_)))).collect_vec();
        self.random.shuffle(&mut tests);
        let (features, choices) = (features.clone(), self.choices.len());
        let limit = std::mem::replace(&mut self.vertex_limit, self.draft.used);
        let mut is_complete = self.draft.seal(&letters);
        for wires in [features, tests, letters] {
            is_complete = is_complete && self.draft.fill(&wires, effort)?;
            let kept = self.choices.len();
            while is_complete && self.open_choice() {
                is_complete = self.choose(kept, effort)?;
            }
        }
        self.choices.truncate(choices);
        self.vertex_limit = limit;
        Ok(is_complete)
    }
}
