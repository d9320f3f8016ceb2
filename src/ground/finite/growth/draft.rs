//! A structure in the making: what is known, on the vertices that are in use.

use super::bounds::{Bounds, Conflict};
use super::circuit::{Circuit, Gate, Input, Wire};
use super::square::{Row, Square};
use crate::effort::{Effort, Stop};
use crate::model::{Edge, Structure};

/// For choosing what to try, between two payments.
const STEP_WORK: usize = 200;

#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub wire: Wire,
    pub x: usize,
    pub y: usize,
}

pub(super) struct Draft {
    pub bounds: Bounds,
    /// The vertices in use are the first.
    pub used: usize,
}

impl Draft {
    /// None if the hypotheses leave no room for the goal.
    pub fn new(circuit: Circuit) -> Option<Self> {
        let (goal, empty) = (circuit.goal, circuit.empty.clone());
        let mut draft = Self { bounds: Bounds::new(circuit), used: 1 };
        let assume = |bounds: &mut Bounds| {
            empty.iter().try_for_each(|&wire| bounds.deny(wire, !Square::EMPTY))?;
            bounds.demand(goal, Square::pair(0, 0))
        };
        draft.attempt(assume).then_some(draft)
    }

    pub fn pay(&mut self, effort: &Effort) -> Result<(), Stop> {
        effort.scoped(|| effort.reserve(self.bounds.bytes()))?;
        effort.spend(STEP_WORK + std::mem::take(&mut self.bounds.work))
    }

    pub fn in_use(&self) -> Square {
        let used: Row = (1 << self.used) - 1;
        Square::rows(used) & Square::columns(used)
    }

    /// Makes a change and draws its consequences. If they conflict, it is taken back.
    pub fn attempt(&mut self, change: impl FnOnce(&mut Bounds) -> Result<(), Conflict>) -> bool {
        let mark = self.bounds.mark();
        let holds = change(&mut self.bounds).and_then(|()| self.bounds.propagate()).is_ok();
        if !holds {
            self.bounds.undo(mark);
        }
        holds
    }

    /// Cuts the vertices in use off from the others.
    pub fn seal(&mut self, letters: &[Wire]) -> bool {
        let used = (1 << self.used) - 1;
        let outwards = (Square::rows(used) | Square::columns(used)) & !self.in_use();
        self.attempt(|bounds| letters.iter().try_for_each(|&letter| bounds.deny(letter, outwards)))
    }

    /// Gives each open cell of the `wires` a value: false if it can, earlier ones first.
    pub fn fill(&mut self, wires: &[Wire], effort: &Effort) -> Result<bool, Stop> {
        let open = |&wire: &Wire| {
            (self.bounds.known[wire].open() & self.in_use()).pairs().map(move |(x, y)| Cell { wire, x, y })
        };
        let cells: Vec<_> = wires.iter().flat_map(open).collect();
        let deny = |bounds: &mut Bounds, &Cell { wire, x, y }: &Cell| {
            bounds.deny(wire, Square::pair(x, y) & !bounds.known[wire].yes)
        };
        let mut pending = vec![&cells[..]];
        while let Some(cells) = pending.pop() {
            self.pay(effort)?;
            match *cells {
                _ if self.attempt(|bounds| cells.iter().try_for_each(|cell| deny(bounds, cell))) => {}
                [Cell { wire, x, y }] if self.attempt(|bounds| bounds.demand(wire, Square::pair(x, y))) => {}
                [] | [_] => return Ok(false),
                _ => pending.extend(cells.chunks(cells.len().div_ceil(2)).rev()),
            }
        }
        Ok(true)
    }

    pub fn structure(&self) -> Structure {
        let mut structure = Structure { vertices: self.used as u32, ..Structure::default() };
        for (gate, known) in self.bounds.circuit.gates.iter().zip(&self.bounds.known) {
            let pairs = (known.yes & self.in_use()).pairs().map(|(x, y)| (x as u32, y as u32));
            match *gate {
                Gate::Input(Input::Test(test)) => structure.tests.extend(pairs.map(|(x, _)| (test, x))),
                Gate::Input(Input::Letter(var)) => {
                    structure.edges.extend(pairs.map(|(from, to)| Edge { var, from, to }));
                }
                _ => {}
            }
        }
        structure
    }
}
