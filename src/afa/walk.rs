//! The smaller side of an inclusion as a one-way automaton over sliding blocks.
//!
//! The larger side is monotone, so only the freest structures of the smaller side matter: a path, with a cycle hung on
//! a vertex for each loop. The walk writes one block for each transition. Its slots are [`CURRENT`] and [`NEXT`], one
//! for each nominal, and one for the anchor of each open loop. All its words are well formed by construction.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::circuit::{BlockNfa, Circuit, Signal};
use super::factored::{BagShape, FactoredAfa};
use super::layout::{CURRENT, Layout, NEXT, Relation, Slot};
use crate::automaton::{Label, State};
use crate::effort::{Effort, Stop};
use crate::term::{Guard, GuardNode, Guards, Nominal, Test};

/// A state in one copy of its body.
type Place = u32;

#[derive(Clone, Copy, Debug)]
enum Action {
    /// Any label but a loop.
    Take(Label),
    /// Meet the anchor of the innermost loop, to open it or to close it.
    Anchor,
}

#[derive(Clone, Copy, Debug)]
struct Move {
    from: Place,
    action: Action,
    to: Place,
    /// How many anchors the block holds.
    depth: u32,
}

/// One use of a loop body.
#[derive(Clone, Copy)]
struct Use {
    end: State,
    /// Where the walk goes on when the loop closes.
    after: Place,
    depth: u32,
}

#[derive(Debug)]
pub(crate) struct Walk {
    shape: BagShape,
    moves: Vec<Move>,
    places: usize,
}

const START: Place = 0;
const END: Place = 1;

impl Walk {
    /// Unfolds the automaton, with a copy of each loop body for each place that follows it.
    pub fn new(afa: &FactoredAfa, effort: &Effort) -> Result<Self, Stop> {
        let mut uses: Vec<Use> = Vec::new();
        let mut use_ids = FxHashMap::default();
        let mut places: Vec<(Option<usize>, State)> = vec![(None, afa.goal().start), (None, afa.goal().end)];
        let mut place_ids: FxHashMap<_, Place> = places.iter().copied().zip(START..).collect();
        let mut moves = Vec::new();
        let mut from = START;
        while let Some(&(inside, state)) = places.get(from as usize) {
            let depth = inside.map_or(0, |id| uses[id].depth);
            if let Some(used) = inside.map(|id| uses[id]).filter(|used| used.end == state) {
                moves.push(Move { from, action: Action::Anchor, to: used.after, depth });
            }
            for rule in afa.rules_from(state) {
                effort.spend(8)?;
                // The move, its places, and its gates in the circuit.
                effort.reserve(12 * Circuit::ITEM_BYTES)?;
                let mut place = |key| {
                    *place_ids.entry(key).or_insert_with(|| {
                        places.push(key);
                        places.len() as Place - 1
                    })
                };
                let after = place((inside, rule.to));
                moves.push(if let Label::Loop(id) = rule.label {
                    let body = afa.loops()[id.index()];
                    let used = *use_ids.entry((id, after)).or_insert_with(|| {
                        uses.push(Use { end: body.end, after, depth: depth + 1 });
                        uses.len() - 1
                    });
                    Move { from, action: Action::Anchor, to: place((Some(used), body.start)), depth: depth + 1 }
                } else {
                    Move { from, action: Action::Take(rule.label), to: after, depth }
                });
            }
            from += 1;
        }
        let anchors = uses.iter().map(|used| used.depth as usize).max().unwrap_or(0);
        let shape = BagShape { slots: 2 + afa.shape().nominals + anchors, ..afa.shape() };
        Ok(Self { shape, moves, places: places.len() })
    }

    /// Has no more slots than the shape of the automaton, and fewer if loops were simplified away.
    pub fn shape(&self) -> BagShape {
        self.shape
    }

    /// `layout` must be sliding, and have [`Self::shape`].
    pub fn automaton(&self, layout: &Layout, guards: &Guards, effort: &Effort) -> Result<BlockNfa, Stop> {
        let bits = layout.block_bits() as usize;
        effort.reserve(bits * size_of::<Signal>())?;
        let mut writer = Writer {
            layout,
            effort,
            circuit: Circuit::default(),
            block: vec![Signal::FALSE; bits],
            same: BTreeMap::new(),
        };
        let (taken, accepting) = self.choose_move(&mut writer.circuit, effort)?;
        writer.vertices(self.moves.iter().zip(&taken).map(|(step, &taken)| (step.depth, taken)))?;
        let first = !writer.circuit.started();
        writer.set(Relation::Source, CURRENT, CURRENT, first);
        writer.set(Relation::Target, NEXT, NEXT, accepting);
        writer.choose_tests()?;
        let mut conditions = FxHashMap::default();
        for (step, &taken) in self.moves.iter().zip(&taken) {
            effort.spend(16)?;
            if let Action::Take(Label::Guard(guard)) = step.action {
                let holds = writer.condition(guard, guards, &mut conditions)?;
                writer.circuit.require(&[taken], holds);
            }
            writer.write(step, taken);
        }
        writer.identify()?;
        Ok(BlockNfa { circuit: writer.circuit, block: writer.block, accepting })
    }

    /// Exactly one move is taken at each step, from where the last one ended. Also returns whether it ends the walk.
    fn choose_move(&self, circuit: &mut Circuit, effort: &Effort) -> Result<(Vec<Signal>, Signal), Stop> {
        let mut taken = Vec::new();
        let mut entered = vec![Signal::FALSE; self.places];
        let mut none_yet = Signal::TRUE;
        for (index, step) in self.moves.iter().enumerate() {
            effort.spend(16)?;
            let wanted = if index + 1 == self.moves.len() { Signal::TRUE } else { circuit.input() };
            taken.push(circuit.and(none_yet, wanted));
            none_yet = circuit.and(none_yet, !wanted);
            entered[step.to as usize] = circuit.or(entered[step.to as usize], taken[index]);
        }
        for (step, &taken) in self.moves.iter().zip(&taken) {
            effort.spend(16)?;
            let first = if step.from == START { !circuit.started() } else { Signal::FALSE };
            let there = circuit.delay(entered[step.from as usize]);
            circuit.require(&[taken, !first], there);
        }
        Ok((taken, entered[END as usize]))
    }
}

struct Writer<'a> {
    layout: &'a Layout,
    effort: &'a Effort,
    circuit: Circuit,
    block: Vec<Signal>,
    /// When each slot holds the same vertex as [`CURRENT`].
    same: BTreeMap<Slot, Signal>,
}

impl Writer<'_> {
    fn nominal_slot(&self, nominal: Nominal) -> Slot {
        NEXT + 1 + nominal.0
    }

    fn anchor_slot(&self, depth: u32) -> Slot {
        NEXT + self.layout.shape().nominals as u32 + depth
    }

    fn present(&self, slot: Slot) -> Signal {
        self.block[self.layout.present(slot) as usize]
    }

    fn test(&self, test: Test, slot: Slot) -> Signal {
        self.block[self.layout.bit(Relation::Test(test, true), slot, slot) as usize]
    }

    fn tests(&self) -> impl Iterator<Item = Test> + use<> {
        (0..self.layout.shape().tests as u32).map(Test)
    }

    fn set(&mut self, relation: Relation, x: Slot, y: Slot, when: Signal) {
        let bit = &mut self.block[self.layout.bit(relation, x, y) as usize];
        *bit = self.circuit.or(*bit, when);
    }

    fn account(&self, items: usize) -> Result<(), Stop> {
        self.effort.spend(4 * items)?;
        self.effort.reserve(items * Circuit::ITEM_BYTES)
    }

    /// Sets the slots that hold a vertex, c⊤ and the nominals, given the depth of each move and when it is taken.
    fn vertices(&mut self, moves: impl Iterator<Item = (u32, Signal)>) -> Result<(), Stop> {
        let layout = self.layout;
        let mut last_slot = vec![Signal::FALSE; layout.k() as usize];
        for (depth, taken) in moves {
            let when = &mut last_slot[self.anchor_slot(depth) as usize];
            *when = self.circuit.or(*when, taken);
        }
        let mut present = Signal::FALSE;
        for slot in layout.slots().rev() {
            let always = slot <= self.anchor_slot(0);
            present = if always { Signal::TRUE } else { self.circuit.or(present, last_slot[slot as usize]) };
            self.block[layout.present(slot) as usize] = present;
        }
        for (x, y) in layout.slot_pairs() {
            self.account(1)?;
            let both = self.circuit.and(self.present(x), self.present(y));
            self.set(Relation::Top, x, y, both);
        }
        for nominal in (0..layout.shape().nominals as u32).map(Nominal) {
            let slot = self.nominal_slot(nominal);
            self.set(Relation::Nominal(nominal), slot, slot, Signal::TRUE);
        }
        Ok(())
    }

    /// Tests are free at a new vertex, and stay as they are while it is carried on.
    fn choose_tests(&mut self) -> Result<(), Stop> {
        for test in self.tests() {
            self.account(6 * self.layout.k() as usize)?;
            for slot in self.layout.slots() {
                let choice = self.circuit.input();
                for value in [true, false] {
                    let bit = self.circuit.and(self.present(slot), choice.negated_if(!value));
                    self.set(Relation::Test(test, value), slot, slot, bit);
                }
            }
            for (old, new) in self.layout.slots().filter_map(|old| Some((old, self.layout.carried(old)?))) {
                let glued = [self.circuit.delay(self.present(old)), self.present(new)];
                let before = self.circuit.delay(self.test(test, old));
                self.require_equal(&glued, before, self.test(test, new));
            }
        }
        Ok(())
    }

    fn require_equal(&mut self, when: &[Signal], a: Signal, b: Signal) {
        self.circuit.require(&[when, &[a]].concat(), b);
        self.circuit.require(&[when, &[b]].concat(), a);
    }

    /// Whether `guard` holds at the current vertex. `known` has the nodes translated so far.
    fn condition(
        &mut self,
        guard: Guard,
        guards: &Guards,
        known: &mut FxHashMap<usize, Signal>,
    ) -> Result<Signal, Stop> {
        let signed =
            |known: &FxHashMap<usize, Signal>, guard: Guard| known[&guard.index()].negated_if(guard.is_negated());
        let mut pending = vec![guard];
        while let Some(&top) = pending.last() {
            let signal = match guards.node(top) {
                GuardNode::True => Signal::TRUE,
                GuardNode::Test(test) => self.test(test, CURRENT),
                GuardNode::And(a, b) => {
                    match [a, b].into_iter().find(|operand| !known.contains_key(&operand.index())) {
                        Some(operand) => {
                            self.account(2)?;
                            pending.push(operand);
                            continue;
                        }
                        None => self.circuit.and(signed(known, a), signed(known, b)),
                    }
                }
            };
            known.insert(top.index(), signal);
            pending.pop();
        }
        Ok(signed(known, guard))
    }

    fn write(&mut self, step: &Move, taken: Signal) {
        let same: &[Slot] = match step.action {
            Action::Take(Label::Letter(letter)) => {
                for (letter, x, y) in [(letter, CURRENT, NEXT), (letter.converse(), NEXT, CURRENT)] {
                    if self.layout.has(Relation::Letter(letter)) {
                        self.set(Relation::Letter(letter), x, y, taken);
                    }
                }
                &[]
            }
            Action::Take(Label::Meet(_)) => unreachable!("explicit automata cover only the paper's fragment"),
            Action::Take(Label::Top) => &[],
            Action::Take(Label::Guard(_)) => &[NEXT],
            Action::Take(Label::Nominal(nominal)) => &[NEXT, self.nominal_slot(nominal)],
            // A loop that opens right after another has closed inherits its slot, and rightly: it is the same vertex.
            Action::Take(Label::Loop(_)) | Action::Anchor => &[NEXT, self.anchor_slot(step.depth)],
        };
        for &slot in same {
            let when = self.same.entry(slot).or_insert(Signal::FALSE);
            *when = self.circuit.or(*when, taken);
        }
    }

    /// Writes which slots hold the current vertex, and gives them its tests.
    fn identify(&mut self) -> Result<(), Stop> {
        for (slot, when) in std::mem::take(&mut self.same) {
            self.set(Relation::Same, CURRENT, slot, when);
            self.set(Relation::Same, slot, CURRENT, when);
            for test in self.tests() {
                self.account(2)?;
                self.require_equal(&[when], self.test(test, CURRENT), self.test(test, slot));
            }
        }
        Ok(())
    }
}
