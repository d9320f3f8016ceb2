//! Which debt to pay next, and in which order to try its reasons.

use std::cmp::Reverse;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::bounds::Bounds;
use super::circuit::{Binary, Gate, Input, Unary, Wire};
use super::draft::{Cell, Draft};
use super::square::Square;

/// A reason whose draw is below this share of the best is not tried for the goal.
const LEAST_SHARE: f32 = 0.05;

/// A kind of reason starts with so many tries, all of which paid.
const PRIOR_TRIES: f32 = 0.5;

/// What is left of a record after one try. Without that, a reason that fails at first might never be tried again.
const MEMORY: f32 = 0.98;

/// The factor on the kinds of reason that the last model had.
const FAVOUR: f32 = 10.0;

/// Debts are paid in this order, and within a rank those of small gates first, or the latest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// Of the goal, and with no middle vertex below it. It is soon paid, and rules much out.
    Flat,
    /// The way to the place where the goal differs from its rival, which is the hardest part to meet.
    Difference,
    Goal,
    /// An event's kind is best left open until its edges are there.
    Set,
    Hypothesis,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Way {
    Operand(Wire),
    /// The pair of a closure is one step.
    Step,
    /// One half of a composition is a star, and takes none.
    NoStep,
    /// The middle vertex is a new one, an end of the pair, one that has half the path already, or any other.
    New,
    Source,
    Target,
    Half,
    Other,
}

/// What is learnt about: the gate, whether the pair is a loop, and how it is paid.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Kind(Wire, bool, Way);

/// Two cells that pay a debt. They may be the same.
pub(super) type Reason = (Kind, [Cell; 2]);

#[derive(Default)]
pub(super) struct Record {
    pub tried: f32,
    /// How often all the debts that came of it were paid too.
    pub paid: f32,
    pub is_favoured: bool,
}

pub(super) struct Debts {
    /// The gates that have a choice of reasons.
    debtors: Vec<(Rank, Wire)>,
    pub records: FxHashMap<Kind, Record>,
}

impl Debts {
    pub fn new(Bounds { circuit, known, .. }: &Bounds) -> Self {
        let in_goal = circuit.cone([circuit.goal]);
        let is_plain = circuit.cone(circuit.empty.iter().copied().chain([circuit.plain_goal]));
        let is_set = |wire: Wire| (known[wire].no | Square::identity()) == !Square::EMPTY;
        let mut is_flat: Vec<_> = (0..circuit.gates.len()).map(is_set).collect();
        // These may come after their users.
        let is_of_a_set = |gate| matches!(gate, Gate::Unary(Unary::Rows | Unary::Columns, _));
        for (wire, &gate) in circuit.gates.iter().enumerate() {
            is_flat[wire] |= match gate {
                Gate::Binary(Binary::Compose, ..) | Gate::Unary(Unary::Plus | Unary::Same, _) => false,
                gate => gate.operands().all(|it| is_flat[it] || is_of_a_set(circuit.gates[it])),
            };
        }
        let rank = |wire: Wire| match () {
            _ if !in_goal[wire] => Rank::Hypothesis,
            _ if is_set(wire) => Rank::Set,
            _ if is_flat[wire] => Rank::Flat,
            _ if is_plain[wire] => Rank::Goal,
            _ => Rank::Difference,
        };
        let has_choice = |&wire: &Wire| {
            matches!(
                circuit.gates[wire],
                Gate::Binary(Binary::Union | Binary::Compose, ..) | Gate::Unary(Unary::Plus, _)
            )
        };
        let mut debtors: Vec<_> = (0..circuit.gates.len()).filter(has_choice).map(|wire| (rank(wire), wire)).collect();
        debtors.sort_unstable();
        Self { debtors, records: FxHashMap::default() }
    }

    pub fn fade(&mut self) {
        self.records.values_mut().for_each(|it| (it.tried, it.paid) = (MEMORY * it.tried, MEMORY * it.paid));
    }

    /// The first debt, and its reasons on at most so many `vertices`. The one to try first is the last.
    pub fn next(
        &self,
        draft: &Draft,
        vertices: usize,
        is_depth_first: bool,
        random: &mut Rng,
    ) -> Option<(Cell, Vec<Reason>)> {
        let (known, in_use) = (&draft.bounds.known, draft.in_use());
        let mut owing = self.debtors.iter().filter(|&&(_, wire)| !(known[wire].owed & in_use).is_empty()).peekable();
        let rank = owing.peek()?.0;
        let cells =
            |&(_, wire): &(Rank, Wire)| (known[wire].owed & in_use).pairs().map(move |(x, y)| Cell { wire, x, y });
        let debts = owing.take_while(|debtor| debtor.0 == rank).flat_map(cells);
        let debt =
            debts.min_by_key(|it| Reverse(if is_depth_first { draft.bounds.since(it.wire, it.x, it.y) } else { 0 }))?;
        // A race, in which each is as fast as it is likely to pay.
        let mut draw = |(place, (way, cells))| {
            let kind = Kind(debt.wire, debt.x == debt.y, way);
            let experience = self.records.get(&kind).map_or(1.0, |it| {
                let success = (it.paid + PRIOR_TRIES) / (it.tried + PRIOR_TRIES);
                success * success * if it.is_favoured { FAVOUR } else { 1.0 }
            });
            (way.weight(place, rank) * experience / -libm::logf(random.f32()), (kind, cells))
        };
        let is_possible = |(_, cells): &(Way, [Cell; 2])| cells.iter().all(|it| !known[it.wire].no.has(it.x, it.y));
        let mut drawn: Vec<_> =
            ways(debt, draft, vertices).into_iter().filter(is_possible).enumerate().map(&mut draw).collect();
        drawn.sort_by(|a, b| a.0.total_cmp(&b.0));
        let least = drawn.last().filter(|_| rank != Rank::Hypothesis).map_or(0.0, |best| LEAST_SHARE * best.0);
        Some((debt, drawn.into_iter().filter(|it| it.0 >= least).map(|(_, reason)| reason).collect()))
    }
}

impl Way {
    /// The freest structure of the goal is the likeliest to pass the hypotheses. What these ask for, such as the source
    /// of a read, is often there. And short ways fail less, so an operand counts by its `place` from the smallest on.
    fn weight(self, place: usize, rank: Rank) -> f32 {
        match self {
            Self::Step | Self::NoStep => 6.0,
            Self::Operand(_) => libm::powf(1.0 + place as f32, -1.5),
            Self::New | Self::Source | Self::Target => 1.0,
            Self::Half | Self::Other if rank == Rank::Hypothesis => 0.3,
            Self::Half => 0.1,
            Self::Other => 0.02,
        }
    }
}

fn ways(Cell { wire, x, y }: Cell, draft: &Draft, vertices: usize) -> Vec<(Way, [Cell; 2])> {
    let (Bounds { circuit, known, .. }, middles) = (&draft.bounds, 0..vertices.min(draft.used + 1));
    let is_star = |wire: Wire| match circuit.gates[wire] {
        Gate::Binary(Binary::Union, t, s) => {
            matches!([t, s].map(|it| circuit.gates[it]), [Gate::Input(Input::One), Gate::Unary(Unary::Plus, _)])
        }
        _ => false,
    };
    let through = |middle, t: Wire, s: Wire| {
        // `top` has every half.
        let is_there = |wire: Wire, x, y| known[wire].yes.has(x, y) && !known[wire].no.is_empty();
        let way = match middle {
            _ if middle == draft.used => Way::New,
            _ if middle == x && is_star(t) || middle == y && is_star(s) => Way::NoStep,
            _ if middle == x => Way::Source,
            _ if middle == y => Way::Target,
            _ if is_there(t, x, middle) || is_there(s, middle, y) => Way::Half,
            _ => Way::Other,
        };
        (way, [Cell { wire: t, x, y: middle }, Cell { wire: s, x: middle, y }])
    };
    match circuit.gates[wire] {
        Gate::Binary(Binary::Compose, t, s) => middles.map(|middle| through(middle, t, s)).collect(),
        Gate::Unary(Unary::Plus, t) => {
            // A path that is known already may be known from this very pair.
            let middles = middles.filter(|&middle| middle != x && middle != y && !known[wire].yes.has(middle, y));
            middles.map(|middle| through(middle, t, wire)).chain([(Way::Step, [Cell { wire: t, x, y }; 2])]).collect()
        }
        _ => {
            let (mut pending, mut ways) = (vec![wire], Vec::new());
            let mut seen = pending.clone();
            while let Some(wire) = pending.pop() {
                let Gate::Binary(Binary::Union, t, s) = circuit.gates[wire] else {
                    ways.push((Way::Operand(wire), [Cell { wire, x, y }; 2]));
                    continue;
                };
                for operand in [t, s] {
                    if !known[operand].no.has(x, y) && !seen.contains(&operand) {
                        seen.push(operand);
                        pending.push(operand);
                    }
                }
            }
            ways.sort_by_key(|(_, [cell, _])| cell.wire);
            ways
        }
    }
}
