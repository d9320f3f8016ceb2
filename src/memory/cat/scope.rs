//! Which definition a name means. A scope is a few integers, so a delayed expression keeps its own at no cost.

use rustc_hash::FxHashMap;

use super::tree::Symbol;

/// An index into the evaluator's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Slot(pub u32);

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Scope {
    /// Model 0 is the theory and the prelude, which every other one sees.
    pub model: u32,
    /// The number of top-level definitions so far, in all models.
    time: u32,
    /// The innermost local definition, from 1.
    local: u32,
}

impl Scope {
    /// The end of the theory and the prelude.
    pub const THEORY: Self = Self { model: 0, time: u32::MAX, local: 0 };
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Level {
    Top,
    Local,
}

#[derive(Default)]
pub(super) struct Scopes {
    /// By model and name, each with its time.
    top: FxHashMap<(u32, Symbol), Vec<(u32, Slot)>>,
    /// All top-level definitions, in order.
    pub history: Vec<(Symbol, Slot)>,
    /// Each with the one around it.
    locals: Vec<(Symbol, Slot, u32)>,
    models: u32,
    theory_slots: u32,
}

impl Scopes {
    /// The scope in which another model starts.
    pub fn next_model(&mut self) -> Scope {
        self.models += 1;
        Scope { model: self.models, time: self.history.len() as u32, local: 0 }
    }

    /// From here on, slots are not the theory's.
    pub fn end_theory(&mut self, slots: usize) {
        self.theory_slots = slots as u32;
    }

    pub fn is_of_theory(&self, slot: Slot) -> bool {
        slot.0 < self.theory_slots
    }

    pub fn bind(&mut self, scope: &mut Scope, level: Level, name: Symbol, slot: Slot) {
        if level == Level::Top {
            self.history.push((name, slot));
            scope.time = self.history.len() as u32;
            self.top.entry((scope.model, name)).or_default().push((scope.time, slot));
        } else {
            self.locals.push((name, slot, scope.local));
            scope.local = self.locals.len() as u32;
        }
    }

    /// Adds the local definitions that it passes to `passed`.
    pub fn find(&self, scope: Scope, name: Symbol, passed: &mut usize) -> Option<Slot> {
        let mut local = scope.local;
        while let Some(index) = local.checked_sub(1) {
            let (bound, slot, outer) = self.locals[index as usize];
            if bound == name {
                return Some(slot);
            }
            (local, *passed) = (outer, *passed + 1);
        }
        [scope.model, 0].into_iter().find_map(|model| {
            let definitions = self.top.get(&(model, name))?;
            Some(definitions[..definitions.partition_point(|&(time, _)| time <= scope.time)].last()?.1)
        })
    }
}
