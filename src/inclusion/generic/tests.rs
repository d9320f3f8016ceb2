//! The engine on random 2AFAs that come from no term, against plain iteration of their rules.

use std::collections::BTreeSet;
use std::convert::Infallible;

use fastrand::Rng;

use super::*;
use crate::afa::{BlockAfa, Circuit, Premise, RuleTable, Signal};

/// Over blocks of one bit.
fn random_afa(rng: &mut Rng) -> RuleTable {
    let mut afa = RuleTable::default();
    let states = [RuleTable::INITIAL, afa.state(), afa.state(), afa.end_state()];
    for _ in 0..rng.u8(8..20) {
        let [head, one, other] = [(); 3].map(|()| states[rng.usize(..states.len())]);
        let mut premise = |state| match rng.u8(..8) {
            0 | 1 => Premise::Bit(0, rng.bool()),
            2 => Premise::NextBit(0, rng.bool()),
            3 => Premise::Here(state),
            4 => Premise::Before(state),
            _ => Premise::After(state),
        };
        let premises = [premise(one), premise(other)];
        afa.rule(head, premises.into_iter().take(rng.usize(1..5)));
    }
    afa
}

fn accepts(afa: &RuleTable, word: &[bool]) -> bool {
    let mut holds: BTreeSet<_> = afa.at_end().into_iter().map(|state| (state, word.len())).collect();
    for _ in 0..afa.states() as usize * word.len() {
        let Ok(()) = afa.rules(&mut |head, premises| {
            for at in 0..word.len() {
                let is_met = |premise: &Premise| match *premise {
                    Premise::Bit(_, value) => word[at] == value,
                    Premise::NextBit(_, value) => word.get(at + 1) == Some(&value),
                    Premise::Here(state) => holds.contains(&(state, at)),
                    Premise::Before(state) => at > 0 && holds.contains(&(state, at - 1)),
                    Premise::After(state) => holds.contains(&(state, at + 1)),
                };
                if premises.iter().all(is_met) {
                    holds.insert((head, at));
                }
            }
            Ok::<_, Infallible>(())
        });
    }
    holds.contains(&(RuleTable::INITIAL, 0))
}

/// Accepts the words of at least `length` blocks.
fn long_words(length: usize) -> BlockNfa {
    let mut circuit = Circuit::default();
    let block = vec![circuit.input()];
    let accepting = (1..length).fold(Signal::TRUE, |shorter, _| circuit.delay(shorter));
    BlockNfa { circuit, block, accepting }
}

#[test]
fn finds_a_rejected_word_exactly_if_there_is_one() {
    let mut included = 0;
    for seed in 0..1000 {
        let rng = &mut Rng::with_seed(seed);
        let (afa, shortest, effort) = (random_afa(rng), rng.usize(1..5), Effort::unlimited());
        let rejected = difference(long_words(shortest), &afa, &effort).unwrap();
        if let Some(word) = find_word(&rejected, &effort).unwrap() {
            let word: Vec<bool> = word.iter().map(|block| !block.is_empty()).collect();
            assert!(word.len() >= shortest && !accepts(&afa, &word), "seed {seed}");
        } else {
            included += 1;
            for (length, bits) in (shortest..7).flat_map(|length| (0..1u32 << length).map(move |bits| (length, bits))) {
                let word: Vec<bool> = (0..length).map(|at| bits >> at & 1 == 1).collect();
                assert!(accepts(&afa, &word), "seed {seed}");
            }
        }
    }
    assert!((100..900).contains(&included), "{included}");
}
