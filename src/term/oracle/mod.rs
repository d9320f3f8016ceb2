//! Satisfiability of guards, without ever listing atoms.
//!
//! Cheapest first: each node's values on 256 fixed valuations (a full truth table when there are few tests), the values
//! that a condition forces, a short tableau search on the graph, and a SAT solver.

mod propagation;
mod solver;
mod tableau;

use rustc_hash::FxHashMap;

use super::{Guard, GuardNode, Guards, Test};
use crate::effort::{Counter, Effort, Stop, Technique};
use propagation::Propagation;
use tableau::{Outcome, Tableau};

/// A guard's value on each of the sample valuations.
type Samples = [u64; 4];

/// With this many tests or fewer, the samples are all valuations.
const TABLE_TESTS: usize = 8;

/// A node, its hash table entry, its samples and its tableau value.
const NODE_BYTES: usize = 96;

pub(crate) struct Oracle<'a> {
    guards: &'a mut Guards,
    effort: &'a Effort,
    sampling: bool,
    exhaustive: bool,
    /// For a prefix of the nodes.
    samples: Vec<Samples>,
    answers: FxHashMap<(Guard, Guard), bool>,
    propagation: Propagation,
    tableau: Tableau,
}

impl<'a> Oracle<'a> {
    pub fn new(guards: &'a mut Guards, tests: usize, effort: &'a Effort) -> Self {
        let sampling = effort.uses(Technique::GuardSamples);
        let exhaustive = sampling && tests <= TABLE_TESTS;
        let (samples, answers, propagation, tableau) = Default::default();
        Self { guards, effort, sampling, exhaustive, samples, answers, propagation, tableau }
    }

    #[inline]
    pub fn and(&mut self, a: Guard, b: Guard) -> Guard {
        if a == Guard::TRUE || a == b {
            return b;
        }
        if b == Guard::TRUE {
            return a;
        }
        if self.exhaustive {
            let (left, right) = (self.samples_of(a), self.samples_of(b));
            match meet(left, right) {
                [0, 0, 0, 0] => return Guard::FALSE,
                both if both == left => return a,
                both if both == right => return b,
                _ => {}
            }
        }
        self.guards.and(a, b)
    }

    pub fn or(&mut self, a: Guard, b: Guard) -> Guard {
        !self.and(!a, !b)
    }

    pub fn is_satisfiable(&mut self, guard: Guard) -> Result<bool, Stop> {
        self.are_compatible(guard, Guard::TRUE)
    }

    pub fn implies(&mut self, a: Guard, b: Guard) -> Result<bool, Stop> {
        Ok(!self.are_compatible(a, !b)?)
    }

    /// The value of `guard` wherever the satisfiable `known` holds, if it has only one.
    pub fn value_under(&mut self, known: Guard, guard: Guard) -> Result<Option<bool>, Stop> {
        if guard == Guard::TRUE || guard == known {
            return Ok(Some(true));
        }
        if !self.exhaustive
            && self.effort.uses(Technique::GuardPropagation)
            && let Some(value) = self.propagation.value(self.guards, known, guard, self.effort)?
        {
            self.effort.count(Counter::GuardsPropagated, 1);
            return Ok(Some(value));
        }
        if self.implies(known, guard)? {
            return Ok(Some(true));
        }
        Ok((!self.are_compatible(known, guard)?).then_some(false))
    }

    /// Whether some vertex satisfies both.
    #[inline]
    pub fn are_compatible(&mut self, a: Guard, b: Guard) -> Result<bool, Stop> {
        let (a, b) = (a.min(b), a.max(b));
        if b == Guard::TRUE {
            Ok(true)
        } else if a == Guard::FALSE || a == !b {
            Ok(false)
        } else {
            self.decide(a, b)
        }
    }

    fn decide(&mut self, a: Guard, b: Guard) -> Result<bool, Stop> {
        let fresh_nodes = self.guards.nodes().len() - self.samples.len();
        self.effort.spend(4 + fresh_nodes)?;
        if self.sampling {
            let sampled = meet(self.samples_of(a), self.samples_of(b)) != [0; 4];
            if sampled || self.exhaustive {
                self.effort.count(Counter::GuardsSampled, 1);
                return Ok(sampled);
            }
        }
        if let Some(&answer) = self.answers.get(&(a, b)) {
            return Ok(answer);
        }
        self.effort.reserve(NODE_BYTES)?;
        let answer = match self.search(a, b)? {
            Outcome::Satisfied => true,
            Outcome::Refuted => false,
            Outcome::GaveUp => solver::solve(self.guards, [a, b], self.effort)?.is_some(),
        };
        self.answers.insert((a, b), answer);
        Ok(answer)
    }

    /// Tests that make the satisfiable `guard` true when all others are false.
    pub fn example(&mut self, guard: Guard) -> Result<Vec<Test>, Stop> {
        if guard == Guard::TRUE {
            return Ok(Vec::new());
        }
        Ok(match self.search(guard, Guard::TRUE)? {
            Outcome::Satisfied => self.tableau.true_tests(self.guards),
            _ => solver::solve(self.guards, [guard, Guard::TRUE], self.effort)?.unwrap_or_default(),
        })
    }

    fn search(&mut self, a: Guard, b: Guard) -> Result<Outcome, Stop> {
        if !self.effort.uses(Technique::GuardTableau) {
            return Ok(Outcome::GaveUp);
        }
        self.effort.count(Counter::GuardTableaux, 1);
        self.tableau.search(self.guards, [a, b], self.effort)
    }

    #[inline]
    fn samples_of(&mut self, guard: Guard) -> Samples {
        if guard.index() >= self.samples.len() {
            self.sample_new_nodes();
        }
        signed(&self.samples, guard)
    }

    fn sample_new_nodes(&mut self) {
        let fresh = &self.guards.nodes()[self.samples.len()..];
        self.effort.account(fresh.len() * NODE_BYTES);
        self.samples.reserve(fresh.len());
        for node in fresh {
            self.samples.push(match *node {
                GuardNode::True => [u64::MAX; 4],
                GuardNode::Test(test) => test_samples(test),
                GuardNode::And(a, b) => meet(signed(&self.samples, a), signed(&self.samples, b)),
            });
        }
    }
}

fn signed(samples: &[Samples], guard: Guard) -> Samples {
    let sign = if guard.is_negated() { u64::MAX } else { 0 };
    samples[guard.index()].map(|word| word ^ sign)
}

fn meet(a: Samples, b: Samples) -> Samples {
    std::array::from_fn(|word| a[word] & b[word])
}

/// The first tests count in binary through the samples, and the others are pseudo-random.
fn test_samples(test: Test) -> Samples {
    std::array::from_fn(|word| match test.index() {
        low @ 0..6 => u64::MAX / ((1 << (1 << low)) + 1),
        high @ 6..TABLE_TESTS => 0u64.wrapping_sub((word >> (high - 6) & 1) as u64),
        other => {
            let mix = |x: u64| (x ^ x >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            mix(mix(mix((4 * other + word) as u64)))
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::effort::Switches;

    fn holds(guards: &Guards, guard: Guard, valuation: u32) -> bool {
        guard.is_negated()
            ^ match guards.node(guard) {
                GuardNode::True => true,
                GuardNode::Test(test) => valuation >> test.0 & 1 == 1,
                GuardNode::And(a, b) => holds(guards, a, valuation) && holds(guards, b, valuation),
            }
    }

    #[test]
    fn every_method_agrees_with_the_truth_table() {
        let no_samples = Switches::default().without(Technique::GuardSamples);
        let mut rng = fastrand::Rng::with_seed(1);
        let mut refuted = 0;
        for round in 0..120 {
            let switches = [Switches::default(), no_samples, no_samples.without(Technique::GuardTableau)][round % 3];
            let effort = Effort::new(None, usize::MAX, switches);
            let tests = [3, 8, 10, 2][round % 4];
            let mut guards = Guards::default();
            let mut pool: Vec<_> = (0..tests).map(|test| guards.test(Test(test))).collect();
            let mut oracle = Oracle::new(&mut guards, tests as usize, &effort);
            for _ in 0..25 {
                let [a, b] = [(); 2].map(|()| pool[rng.usize(..pool.len())].negated_if(rng.u8(..4) == 0));
                let both_hold = |guards: &Guards, v| holds(guards, a, v) && holds(guards, b, v);
                let expected = (0..1 << tests).any(|v| both_hold(oracle.guards, v));
                assert_eq!(oracle.are_compatible(a, b), Ok(expected));
                if oracle.is_satisfiable(a).unwrap() {
                    let may_fail = (0..1 << tests).any(|v| holds(oracle.guards, a, v) && !holds(oracle.guards, b, v));
                    assert_eq!(oracle.value_under(a, b), Ok((expected != may_fail).then_some(expected)));
                }
                let both = oracle.and(a, b);
                if expected {
                    let example = oracle.example(both).unwrap().iter().fold(0, |v, test| v | 1 << test.0);
                    assert!(both_hold(oracle.guards, example));
                    pool.push(both);
                }
                refuted += usize::from(!expected);
            }
        }
        assert!(refuted > 100);
    }
}
