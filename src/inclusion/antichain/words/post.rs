//! The successors of a set of right states under one letter, for each choice of tests that matters.

use std::ops::Range;

use smallvec::SmallVec;

use super::super::hubs::{Hub, Hubs};
use super::super::leaves::Leaves;
use super::super::moves::Moves;
use super::super::store::FEW_STATES;
use crate::afa::FactoredAfa;
use crate::automaton::{Label, State};
use crate::bits::{Block, normalise, word_at};
use crate::effort::{Counter, Effort, Stop, Technique};
use crate::term::{Guard, Letter, Oracle};

/// Up to this length, a scan beats a binary search.
const SHORT_ROW: usize = 8;

/// Up to 64 targets that one state reaches under one guard.
#[derive(Clone, Copy)]
struct Arrow {
    letter: Letter,
    guard: Guard,
    targets: Block,
}

#[derive(Clone)]
struct Row {
    /// Sorted by letter.
    arrows: Range<u32>,
    accepts: Guard,
    /// Where the state reaches a hub that reaches the goal.
    is_fatal: Guard,
}

/// A choice of tests so far. The guards before `next` are decided, and `set` holds the targets of the true ones.
struct Branch {
    known: Guard,
    next: usize,
    set: Vec<Block>,
}

pub(super) struct Post<'a> {
    effort: &'a Effort,
    hubs: &'a Hubs,
    moves: Moves<'a, FactoredAfa>,
    rows: Vec<Option<Row>>,
    has_fatal_row: bool,
    arrows: Vec<Arrow>,
    /// The rows of the current set, after those of the states that are reached everywhere.
    loaded: Vec<Row>,
    /// The letter that `certain` and `guarded` are for.
    gathered: Option<Letter>,
    certain: Vec<Block>,
    /// Sorted, with one block for each guard and key.
    guarded: Vec<(Guard, Block)>,
    /// All zero between uses.
    dense: Vec<u64>,
    guards: Vec<Guard>,
    branches: Vec<Branch>,
    spare_sets: Vec<Vec<Block>>,
}

impl<'a> Post<'a> {
    pub fn new(right: &'a FactoredAfa, hubs: &'a Hubs, oracle: &mut Oracle, effort: &'a Effort) -> Result<Self, Stop> {
        effort.reserve(right.states() * 2 * size_of::<Row>())?;
        let (moves, rows, dense) =
            (Moves::new(right, effort)?, vec![None; right.states()], vec![0; right.states().div_ceil(64)]);
        let (arrows, loaded) = (Vec::with_capacity(2 * FEW_STATES), Vec::with_capacity(FEW_STATES));
        let (gathered, certain, guarded, guards, branches, spare_sets) = Default::default();
        let mut post = Self {
            effort,
            hubs,
            moves,
            rows,
            has_fatal_row: false,
            arrows,
            loaded,
            gathered,
            certain,
            guarded,
            dense,
            guards,
            branches,
            spare_sets,
        };
        for &state in &hubs.everywhere {
            let row = post.build_row(state, oracle)?;
            post.loaded.push(row);
        }
        Ok(post)
    }

    /// Makes `set` the current one, and returns the guard under which none of its states reaches a fatal hub.
    pub fn load(&mut self, set: &[Block], oracle: &mut Oracle) -> Result<Guard, Stop> {
        self.loaded.truncate(self.hubs.everywhere.len());
        self.gathered = None;
        for block in set {
            for state in block.members() {
                let row = match &self.rows[state as usize] {
                    Some(row) => row.clone(),
                    None => self.build_row(state, oracle)?,
                };
                self.loaded.push(row);
            }
        }
        self.effort.spend(self.loaded.len())?;
        Ok(if self.has_fatal_row { !self.any(|row| row.is_fatal, oracle) } else { Guard::TRUE })
    }

    /// Where the current set accepts.
    pub fn accepts(&mut self, oracle: &mut Oracle) -> Guard {
        self.any(|row| row.accepts, oracle)
    }

    /// Sorted first, so that the same guards always make the same formula.
    fn any(&mut self, guard_of: impl Fn(&Row) -> Guard, oracle: &mut Oracle) -> Guard {
        self.guards.clear();
        self.guards.extend(self.loaded.iter().map(guard_of).filter(|&guard| guard != Guard::FALSE));
        self.guards.sort_unstable();
        self.guards.dedup();
        self.guards.iter().fold(Guard::FALSE, |any, &guard| oracle.or(any, guard))
    }

    #[cold]
    fn build_row(&mut self, state: State, oracle: &mut Oracle) -> Result<Row, Stop> {
        let options = self.moves.of(state, oracle)?;
        let mut arrows = SmallVec::<[_; 4]>::with_capacity(options.moves.len());
        let mut is_fatal = Guard::FALSE;
        for step in self.moves.slice(options.moves) {
            match step.label {
                Label::Letter(letter) => {
                    arrows.push(Arrow { letter, guard: step.guard, targets: Block::of_member(step.to) })
                }
                Label::Top if self.hubs.before(step.to) == Hub::Fatal => is_fatal = oracle.or(is_fatal, step.guard),
                _ => {}
            }
        }
        let place = |arrow: &Arrow| (arrow.letter, arrow.guard, arrow.targets.key);
        arrows.sort_unstable_by_key(place);
        let first = self.arrows.len();
        for same in arrows.chunk_by(|a, b| place(a) == place(b)) {
            let bits = same.iter().fold(0, |bits, arrow| bits | arrow.targets.bits);
            self.effort.make_room(&mut self.arrows, 1)?;
            self.arrows.push(Arrow { targets: Block { bits, ..same[0].targets }, ..same[0] });
        }
        let row = Row { arrows: first as u32..self.arrows.len() as u32, accepts: options.accepts, is_fatal };
        self.has_fatal_row |= is_fatal != Guard::FALSE;
        self.rows[state as usize] = Some(row.clone());
        Ok(row)
    }

    fn gather(&mut self, letter: Letter) -> Result<(), Stop> {
        self.certain.clear();
        self.guarded.clear();
        // As slices, these stay in registers. Through `self` they are read again after each push.
        let (all_arrows, dense) = (&self.arrows[..], &mut self.dense[..]);
        for row in &self.loaded {
            let mut arrows = &all_arrows[row.arrows.start as usize..row.arrows.end as usize];
            if arrows.len() > SHORT_ROW {
                arrows = &arrows[arrows.partition_point(|arrow| arrow.letter < letter)..];
            }
            for arrow in arrows.iter().take_while(|arrow| arrow.letter <= letter).filter(|arrow| arrow.letter == letter)
            {
                if arrow.guard == Guard::TRUE {
                    let word = &mut dense[arrow.targets.key as usize];
                    if *word == 0 {
                        self.certain.push(arrow.targets);
                    }
                    *word |= arrow.targets.bits;
                } else {
                    self.guarded.push((arrow.guard, arrow.targets));
                }
            }
        }
        self.effort.spend(2 * self.loaded.len() + 8 * self.guarded.len())?;
        self.guarded.retain(|(_, targets)| targets.bits & !self.dense[targets.key as usize] != 0);
        self.guarded.sort_unstable_by_key(|&(guard, targets)| (guard, targets.key));
        self.guarded.dedup_by(|(guard, targets), (kept_guard, kept)| {
            let same = (*guard, targets.key) == (*kept_guard, kept.key);
            kept.bits |= if same { targets.bits } else { 0 };
            same
        });
        self.certain.sort_unstable_by_key(|block| block.key);
        self.certain.iter_mut().for_each(|block| block.bits = std::mem::take(&mut self.dense[block.key as usize]));
        Ok(())
    }

    /// Fills `leaves` with the least successor sets over the vertices where `known` holds.
    pub fn step(&mut self, letter: Letter, known: Guard, oracle: &mut Oracle, leaves: &mut Leaves) -> Result<(), Stop> {
        leaves.clear();
        if !oracle.is_satisfiable(known)? {
            return Ok(());
        }
        if self.gathered.replace(letter) != Some(letter) {
            self.gather(letter)?;
        }
        if self.guarded.is_empty() {
            return leaves.push(&self.certain, known, self.effort);
        }
        let mut set = self.spare_sets.pop().unwrap_or_default();
        set.clone_from(&self.certain);
        // With all that `known` implies in the set from the start, a covered branch is seen to be so at once.
        for group in self.guarded.chunk_by(|a, b| a.0 == b.0) {
            if oracle.value_under(known, group[0].0)? == Some(true) {
                set.extend(group.iter().map(|&(_, targets)| targets));
            }
        }
        normalise(&mut set);
        self.branches.push(Branch { known, next: 0, set });
        while let Some(mut branch) = self.branches.pop() {
            if self.finish(&mut branch, oracle, leaves)? {
                leaves.push(&branch.set, branch.known, self.effort)?;
            }
            self.spare_sets.push(branch.set);
        }
        Ok(())
    }

    /// Decides the remaining guards, as false where it can, and leaves the other choices in `branches`.
    /// False if the result is no better than a leaf.
    fn finish(&mut self, branch: &mut Branch, oracle: &mut Oracle, leaves: &Leaves) -> Result<bool, Stop> {
        let is_lazy = self.effort.uses(Technique::LazyChoices);
        let mut has_grown = true;
        let mut groups = self.guarded[branch.next..].chunk_by(|a, b| a.0 == b.0);
        loop {
            if std::mem::take(&mut has_grown) && is_lazy && leaves.cover(&branch.set, self.effort)? {
                self.effort.count(Counter::ChoicesCut, 1);
                return Ok(false);
            }
            let Some(group) = groups.next() else { return Ok(true) };
            branch.next += group.len();
            let (guard, targets) = (group[0].0, group.iter().map(|&(_, targets)| targets));
            if is_lazy && targets.clone().all(|block| block.bits & !word_at(&branch.set, block.key) == 0) {
                continue;
            }
            match oracle.value_under(branch.known, guard)? {
                Some(false) => {}
                Some(true) => {
                    branch.set.extend(targets);
                    normalise(&mut branch.set);
                    has_grown = true;
                }
                None => {
                    self.effort.count(Counter::Choices, 1);
                    let mut set = self.spare_sets.pop().unwrap_or_default();
                    set.clone_from(&branch.set);
                    set.extend(targets);
                    normalise(&mut set);
                    self.branches.push(Branch { known: oracle.and(branch.known, guard), next: branch.next, set });
                    branch.known = oracle.and(branch.known, !guard);
                }
            }
        }
    }
}
