//! What is known of each gate: unit propagation, for all pairs of vertices at once.

use super::circuit::{Binary, Circuit, Gate, Input, Unary, Wire};
use super::square::Square;

/// The steps that it takes to revise a gate: one that works pair by pair, and one with middle vertices.
const PLAIN_WORK: usize = 15;
const PATH_WORK: usize = 120;

#[derive(Clone, Copy)]
pub(super) struct Known {
    pub yes: Square,
    pub no: Square,
    /// The pairs of `yes` that were asked for, and that the operands do not give yet.
    pub owed: Square,
}

impl Known {
    pub fn open(&self) -> Square {
        !(self.yes | self.no)
    }
}

pub(super) struct Conflict;

/// What has grown since a gate was last revised, as a set of bits.
type News = u8;
const OWN_YES: News = 1;
const OWN_NO: News = 2;
const OPERAND_YES: News = 4;
const OPERAND_NO: News = 8;

pub(super) struct Bounds {
    pub circuit: Circuit,
    pub known: Vec<Known>,
    /// Not yet charged to the effort.
    pub work: usize,
    /// By wire.
    users: Vec<Vec<Wire>>,
    news: Vec<News>,
    heeds: Vec<News>,
    /// One more than the place of its last entry in the trail, or zero.
    saved: Vec<usize>,
    /// Earlier values of `known` and `saved`. A wire has one entry since the last mark.
    trail: Vec<(Wire, Known, usize)>,
    mark: usize,
}

impl Bounds {
    pub fn new(circuit: Circuit) -> Self {
        let initial = |gate: &Gate| {
            let (none, one) = (Square::EMPTY, Square::identity());
            let (yes, no) = match gate {
                Gate::Input(Input::Zero) => (none, !none),
                Gate::Input(Input::One) => (one, !one),
                Gate::Input(Input::Top) => (!none, none),
                Gate::Input(Input::Test(_)) => (none, !one),
                _ => (none, none),
            };
            Known { yes, no, owed: none }
        };
        let (known, count) = (circuit.gates.iter().map(initial).collect(), circuit.gates.len());
        let mut users = vec![Vec::new(); count];
        for (wire, gate) in circuit.gates.iter().enumerate() {
            gate.operands().for_each(|operand| users[operand].push(wire));
        }
        let (heeds, news, saved) = (heeds(&circuit), vec![!0; count], vec![0; count]);
        Self { circuit, known, work: 0, users, news, heeds, trail: Vec::new(), saved, mark: 0 }
    }

    pub fn bytes(&self) -> usize {
        (2 * self.known.len() + self.trail.capacity()) * size_of::<Known>()
    }

    /// A point to come back to. Propagation must have ended.
    pub fn mark(&mut self) -> usize {
        self.mark = self.trail.len();
        self.mark
    }

    pub fn undo(&mut self, mark: usize) {
        self.work += 5 * (self.trail.len() - mark);
        for (wire, known, saved) in self.trail.drain(mark..).rev() {
            (self.known[wire], self.saved[wire]) = (known, saved);
        }
        self.news.fill(0);
        self.mark = mark;
    }

    /// A pair of `yes` was there at the marks above this, and at no other.
    pub fn since(&self, wire: Wire, x: usize, y: usize) -> usize {
        let mut entries =
            std::iter::successors(self.saved[wire].checked_sub(1), |&entry| self.trail[entry].2.checked_sub(1));
        entries.find(|&entry| !self.trail[entry].1.yes.has(x, y)).unwrap_or(0)
    }

    #[inline(always)]
    fn change(&mut self, wire: Wire) -> &mut Known {
        if self.saved[wire] <= self.mark {
            self.save(wire);
        }
        &mut self.known[wire]
    }

    fn save(&mut self, wire: Wire) {
        self.trail.push((wire, self.known[wire], self.saved[wire]));
        self.saved[wire] = self.trail.len();
    }

    #[inline(always)]
    pub fn demand(&mut self, wire: Wire, pairs: Square) -> Result<(), Conflict> {
        let new = pairs & !self.known[wire].yes;
        if new.is_empty() { Ok(()) } else { self.grow::<OWN_YES>(wire, new, new) }
    }

    #[inline(always)]
    pub fn deny(&mut self, wire: Wire, pairs: Square) -> Result<(), Conflict> {
        let new = pairs & !self.known[wire].no;
        if new.is_empty() { Ok(()) } else { self.grow::<OWN_NO>(wire, new, Square::EMPTY) }
    }

    /// The operands give these pairs.
    #[inline(always)]
    fn derive(&mut self, wire: Wire, pairs: Square) -> Result<(), Conflict> {
        self.settle(wire, pairs);
        let new = pairs & !self.known[wire].yes;
        if new.is_empty() { Ok(()) } else { self.grow::<OWN_YES>(wire, new, Square::EMPTY) }
    }

    #[inline(always)]
    pub fn settle(&mut self, wire: Wire, pairs: Square) {
        if !(self.known[wire].owed & pairs).is_empty() {
            let known = self.change(wire);
            known.owed = known.owed & !pairs;
        }
    }

    #[inline(always)]
    fn grow<const SIDE: News>(&mut self, wire: Wire, new: Square, owed: Square) -> Result<(), Conflict> {
        let Known { yes, no, owed: debts } = self.change(wire);
        let (side, other) = if SIDE == OWN_YES { (yes, no) } else { (no, yes) };
        if !(new & *other).is_empty() {
            return Err(Conflict);
        }
        (*side, *debts) = (*side | new, *debts | owed);
        self.announce(wire, SIDE);
        Ok(())
    }

    fn announce(&mut self, wire: Wire, side: News) {
        self.news[wire] |= side;
        self.users[wire].iter().for_each(|&user| self.news[user] |= side << 2 & self.heeds[user]);
    }

    /// Down and up through the gates, until nothing follows.
    pub fn propagate(&mut self) -> Result<(), Conflict> {
        loop {
            let (mut end, mut start) = (self.news.len(), 0);
            self.work += end / 4;
            while let Some(wire) = self.news[..end].iter().rposition(|&news| news & (OWN_YES | OWN_NO) != 0) {
                self.revise(wire)?;
                end = wire;
            }
            while let Some(offset) = self.news[start..].iter().position(|&news| news != 0) {
                self.revise(start + offset)?;
                start += offset + 1;
            }
            if start == 0 {
                return Ok(());
            }
        }
    }

    fn revise(&mut self, wire: Wire) -> Result<(), Conflict> {
        let news = self.news[wire];
        self.work += PLAIN_WORK;
        match self.circuit.gates[wire] {
            Gate::Input(_) => {}
            Gate::Unary(op, t) => self.revise_unary(wire, op, t, news)?,
            Gate::Binary(op, t, s) => self.revise_binary(wire, op, [t, s], news)?,
        }
        // What a revision adds seldom gives the same gate more.
        self.news[wire] = 0;
        Ok(())
    }

    fn revise_unary(&mut self, wire: Wire, op: Unary, t: Wire, news: News) -> Result<(), Conflict> {
        let (own, operand) = (self.known[wire], self.known[t]);
        match op {
            Unary::Same => self.revise_image(wire, t, news, |up| up, |down| down),
            Unary::Converse => self.revise_image(wire, t, news, |up| up.converse(), |down| down.converse()),
            Unary::Rows => {
                self.revise_image(wire, t, news, |up| Square::rows(up.loops()), |down| Square::diagonal(down.domain()))
            }
            Unary::Columns => self.revise_image(
                wire,
                t,
                news,
                |up| Square::columns(up.loops()),
                |down| Square::diagonal(down.range()),
            ),
            Unary::Plus => {
                self.work += 2 * PATH_WORK;
                // Its own pairs give more, but only its steps pay a debt.
                if news & (OWN_YES | OPERAND_YES) != 0 {
                    self.derive(wire, (own.yes | operand.yes).closure() & !own.owed)?;
                    self.settle(wire, operand.yes.closure());
                }
                if news != OPERAND_NO {
                    let paths = self.known[wire].yes;
                    let no = own.no | paths.back_then(&own.no);
                    let no = no | no.then_back(&paths);
                    self.deny(t, no)?;
                    self.deny(wire, no)?;
                }
                if news & self.heeds[wire] & OPERAND_NO != 0 {
                    self.deny(wire, !(!self.known[t].no).closure())?;
                }
                Ok(())
            }
        }
    }

    #[inline(always)]
    fn revise_image(
        &mut self,
        wire: Wire,
        t: Wire,
        news: News,
        up: impl Fn(Square) -> Square,
        down: impl Fn(Square) -> Square,
    ) -> Result<(), Conflict> {
        if news & OWN_YES != 0 {
            self.demand(t, down(self.known[wire].yes))?;
        }
        if news & OWN_NO != 0 {
            self.deny(t, down(self.known[wire].no))?;
        }
        if news & (OWN_YES | OPERAND_YES) != 0 {
            self.derive(wire, up(self.known[t].yes))?;
        }
        if news & (OWN_NO | OPERAND_NO) != 0 {
            self.deny(wire, up(self.known[t].no))?;
        }
        Ok(())
    }

    fn revise_binary(&mut self, wire: Wire, op: Binary, [t, s]: [Wire; 2], news: News) -> Result<(), Conflict> {
        match op {
            Binary::Union => {
                if news & OWN_NO != 0 {
                    self.deny(t, self.known[wire].no)?;
                    self.deny(s, self.known[wire].no)?;
                }
                if !self.known[wire].owed.is_empty() {
                    self.demand(t, self.known[wire].yes & self.known[s].no)?;
                    self.demand(s, self.known[wire].yes & self.known[t].no)?;
                }
                self.derive(wire, self.known[t].yes | self.known[s].yes)?;
                self.deny(wire, self.known[t].no & self.known[s].no)
            }
            Binary::Meet => {
                if news & OWN_YES != 0 {
                    self.demand(t, self.known[wire].yes)?;
                    self.demand(s, self.known[wire].yes)?;
                }
                self.deny(t, self.known[wire].no & self.known[s].yes)?;
                self.deny(s, self.known[wire].no & self.known[t].yes)?;
                self.derive(wire, self.known[t].yes & self.known[s].yes)?;
                self.deny(wire, self.known[t].no | self.known[s].no)
            }
            Binary::Minus => {
                if news & OWN_YES != 0 {
                    self.demand(t, self.known[wire].yes)?;
                    self.deny(s, self.known[wire].yes)?;
                }
                self.deny(t, self.known[wire].no & self.known[s].no)?;
                self.demand(s, self.known[wire].no & self.known[t].yes)?;
                self.derive(wire, self.known[t].yes & self.known[s].no)?;
                self.deny(wire, self.known[t].no | self.known[s].yes)
            }
            Binary::Compose => {
                self.work += PATH_WORK;
                if news & OPERAND_YES != 0 {
                    self.derive(wire, self.known[t].yes.then(&self.known[s].yes))?;
                }
                if news & (OPERAND_YES | OWN_NO) != 0 {
                    self.deny(s, self.known[t].yes.back_then(&self.known[wire].no))?;
                    self.deny(t, self.known[wire].no.then_back(&self.known[s].yes))?;
                }
                if news & self.heeds[wire] & OPERAND_NO != 0 {
                    self.deny(wire, (!self.known[wire].no).without_paths(&!self.known[t].no, &!self.known[s].no))?;
                }
                Ok(())
            }
        }
    }
}

/// By wire, the news that are worth a revision. A gate that is never asked for a pair need not know which it cannot have.
fn heeds(circuit: &Circuit) -> Vec<News> {
    let (mut seen, mut pending) = (vec![[false; 2]; circuit.gates.len()], vec![(circuit.goal, true)]);
    pending.extend(circuit.empty.iter().chain(&circuit.features).map(|&wire| (wire, false)));
    while let Some((wire, is_asked)) = pending.pop() {
        if !std::mem::replace(&mut seen[wire][usize::from(is_asked)], true) {
            match circuit.gates[wire] {
                Gate::Binary(Binary::Minus, t, s) => pending.extend([(t, is_asked), (s, !is_asked)]),
                gate => pending.extend(gate.operands().map(|operand| (operand, is_asked))),
            }
        }
    }
    seen.into_iter().map(|[_, is_asked]| if is_asked { !0 } else { !OPERAND_NO }).collect()
}
