//! What the left side has said about the open vertices: which of them are one vertex, and their pending guards.

use smallvec::{SmallVec, smallvec};

use super::slots::{HUBS, Slot, Slots};
use crate::effort::Stop;
use crate::term::{Guard, Oracle};

/// For each slot, the least slot that holds the same vertex. Only those slots have nodes in R and N.
pub(super) type Places = SmallVec<[Slot; 6]>;

pub(super) struct Frame {
    pub places: Places,
    /// Satisfiable, and true for a slot that is not its own place.
    guards: SmallVec<[Guard; 6]>,
}

/// The derived one copies item by item.
impl Clone for Frame {
    fn clone(&self) -> Self {
        Self { places: SmallVec::from_slice(&self.places), guards: SmallVec::from_slice(&self.guards) }
    }
}

impl Frame {
    /// All vertices distinct, and nothing known about them but `invariant`.
    pub fn new(slots: Slots, invariant: Guard) -> Self {
        let mut guards: SmallVec<_> = smallvec![invariant; slots.next() as usize + 1];
        guards[slots.next() as usize] = Guard::TRUE;
        Self { places: (0..=slots.next()).collect(), guards }
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + 3 * size_of_val(&self.places[..])
    }

    pub fn place(&self, slot: Slot) -> Slot {
        self.places[slot as usize]
    }

    pub fn guard(&self, slot: Slot) -> Guard {
        self.guards[self.place(slot) as usize]
    }

    /// False if no vertex can satisfy what is now asked of `slot`.
    pub fn require(&mut self, slot: Slot, guard: Guard, oracle: &mut Oracle) -> Result<bool, Stop> {
        if guard == Guard::TRUE {
            return Ok(true);
        }
        let both = oracle.and(self.guard(slot), guard);
        let place = self.place(slot);
        self.guards[place as usize] = both;
        oracle.is_satisfiable(both)
    }

    /// False if the guards of the two vertices clash.
    pub fn merge(&mut self, a: Slot, b: Slot, oracle: &mut Oracle) -> Result<bool, Stop> {
        let (kept, gone) = (self.place(a).min(self.place(b)), self.place(a).max(self.place(b)));
        if kept == gone {
            return Ok(true);
        }
        self.places.iter_mut().filter(|place| **place == gone).for_each(|place| *place = kept);
        let guard = std::mem::replace(&mut self.guards[gone as usize], Guard::TRUE);
        self.require(kept, guard, oracle)
    }

    /// Puts a fresh vertex in `slot`, which is the place of no other slot.
    pub fn renew(&mut self, slot: Slot, guard: Guard) {
        self.places[slot as usize] = slot;
        self.guards[slot as usize] = guard;
    }

    /// Makes the next vertex the current one. The current slot is the place of no other slot but the next.
    pub fn step(&mut self, slots: Slots) {
        let (place, guard) = (slots.after_step(self.place(slots.next())), self.guard(slots.next()));
        self.renew(slots.current(), if place == slots.current() { guard } else { Guard::TRUE });
        self.places[slots.current() as usize] = place;
        self.renew(slots.next(), Guard::TRUE);
    }

    /// Adds what `other` says about its slots up to `last`, which `here` translates. False on a clash.
    pub fn join(
        &mut self,
        other: &Self,
        last: Slot,
        here: impl Fn(Slot) -> Slot,
        oracle: &mut Oracle,
    ) -> Result<bool, Stop> {
        for slot in HUBS + 1..=last {
            if !self.merge(here(slot), here(other.place(slot)), oracle)?
                || !self.require(here(slot), other.guards[slot as usize], oracle)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether this frame asks no more than `other`, which has the same places.
    pub fn is_weaker(&self, other: &Self, oracle: &mut Oracle) -> Result<bool, Stop> {
        for (&weak, &strong) in self.guards.iter().zip(&other.guards) {
            if !oracle.implies(strong, weak)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
