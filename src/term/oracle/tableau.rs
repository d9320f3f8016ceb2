//! A short backtracking search on the guard graph itself.
//!
//! It visits only the nodes that it needs to justify the goal, so an easy question costs far less than setting up a
//! SAT solver. It learns nothing, and gives up after a few conflicts.

use crate::effort::{Effort, Stop};
use crate::term::{Guard, GuardNode, Guards, Test};

const MAX_CONFLICTS: usize = 200;

/// How many open disjunctions are scanned for a forced side before one is guessed.
const LOOKAHEAD: usize = 24;

pub(super) enum Outcome {
    Satisfied,
    Refuted,
    GaveUp,
}

struct Guess {
    trail: usize,
    disjunctions: usize,
    next: usize,
    /// What holds if the guess was wrong.
    otherwise: [Guard; 2],
}

#[derive(Default)]
pub(super) struct Tableau {
    /// By [`place`].
    is_assumed: Vec<bool>,
    trail: Vec<Guard>,
    /// One side of each must be assumed.
    disjunctions: Vec<[Guard; 2]>,
    guesses: Vec<Guess>,
    pending: Vec<Guard>,
}

impl Tableau {
    pub fn search(&mut self, guards: &Guards, goals: [Guard; 2], effort: &Effort) -> Result<Outcome, Stop> {
        self.undo(0);
        self.is_assumed.resize(2 * guards.nodes().len(), false);
        self.is_assumed[place(Guard::TRUE)] = true;
        self.disjunctions.clear();
        self.guesses.clear();
        let (mut next, mut conflicts, mut assumed) = (0, 0, goals);
        loop {
            let before = self.trail.len();
            let consistent = self.assume(guards, assumed);
            effort.spend(8 + 2 * (self.trail.len() - before))?;
            if consistent {
                match self.choose(&mut next) {
                    Some(side) => assumed = [side, Guard::TRUE],
                    None => return Ok(Outcome::Satisfied),
                }
            } else {
                let Some(guess) = self.guesses.pop() else { return Ok(Outcome::Refuted) };
                conflicts += 1;
                if conflicts > MAX_CONFLICTS {
                    return Ok(Outcome::GaveUp);
                }
                self.undo(guess.trail);
                self.disjunctions.truncate(guess.disjunctions);
                (next, assumed) = (guess.next, guess.otherwise);
            }
        }
    }

    /// After a search that was satisfied.
    pub fn true_tests(&self, guards: &Guards) -> Vec<Test> {
        let as_test = |&guard: &Guard| match guards.node(guard) {
            GuardNode::Test(test) if !guard.is_negated() => Some(test),
            _ => None,
        };
        self.trail.iter().filter_map(as_test).collect()
    }

    fn holds(&self, guard: Guard) -> bool {
        self.is_assumed[place(guard)]
    }

    fn assume(&mut self, guards: &Guards, [first, second]: [Guard; 2]) -> bool {
        self.pending.clear();
        self.pending.push(first);
        let mut next = Some(second);
        while let Some(guard) = next.take().or_else(|| self.pending.pop()) {
            if self.holds(guard) {
                continue;
            } else if self.holds(!guard) {
                return false;
            }
            self.is_assumed[place(guard)] = true;
            self.trail.push(guard);
            match guards.node(guard) {
                GuardNode::And(a, b) if guard.is_negated() => self.disjunctions.push([!a, !b]),
                GuardNode::And(a, b) => {
                    self.pending.push(a);
                    next = Some(b);
                }
                GuardNode::True | GuardNode::Test(_) => {}
            }
        }
        true
    }

    /// The next guard to assume, if a disjunction from `next` on is still open.
    fn choose(&mut self, next: &mut usize) -> Option<Guard> {
        *next += self.disjunctions[*next..].iter().position(|&[a, b]| !self.holds(a) && !self.holds(b))?;
        for &[a, b] in self.disjunctions[*next..].iter().take(LOOKAHEAD) {
            if self.holds(!a) && !self.holds(b) {
                return Some(b);
            } else if self.holds(!b) && !self.holds(a) {
                return Some(a);
            }
        }
        // A negated side first, so that examples have few true tests.
        let [a, b] = self.disjunctions[*next];
        let [a, b] = if b.is_negated() && !a.is_negated() { [b, a] } else { [a, b] };
        let (trail, disjunctions) = (self.trail.len(), self.disjunctions.len());
        self.guesses.push(Guess { trail, disjunctions, next: *next, otherwise: [!a, b] });
        Some(a)
    }

    fn undo(&mut self, length: usize) {
        for guard in self.trail.drain(length..) {
            self.is_assumed[place(guard)] = false;
        }
    }
}

/// Each node has one for either sign.
fn place(guard: Guard) -> usize {
    2 * guard.index() + usize::from(guard.is_negated())
}
