//! Variables that neither of two automata tells apart are one variable.
//!
//! If `a` and `b` always label the same transitions, both sides see only `a + b`. Keeping `a` alone changes no verdict,
//! and a counter-model without `b` is one for the whole automata too.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Label, LoopAutomaton, Transition};
use crate::effort::{Counter, Effort, Stop, Technique};
use crate::grouped::Grouped;

/// With fewer transitions, the search is over before this would be.
const MIN_TRANSITIONS: usize = 64;

/// Drops the transitions of each variable that has an earlier twin.
pub(crate) fn merge_letters(sides: [&mut LoopAutomaton; 2], variables: usize, effort: &Effort) -> Result<(), Stop> {
    let size: usize = sides.iter().map(|side| side.transitions().len()).sum();
    if size < MIN_TRANSITIONS || variables < 2 || !effort.uses(Technique::LetterClasses) {
        return Ok(());
    }
    effort.spend(2 * size + variables)?;
    let uses = sides.iter().zip(0u8..).flat_map(|(automaton, side)| {
        automaton.transitions().iter().filter_map(move |&Transition { from, label, to }| match label {
            Label::Letter(letter) => Some((letter.var().index(), (side, from, letter.is_backwards(), to))),
            _ => None,
        })
    });
    // Most claims have no twins, which a hash shows without listing anything.
    let mut hashes = vec![0; variables];
    uses.clone().for_each(|(variable, place)| hashes[variable] = FxBuildHasher.hash_one((hashes[variable], place)));
    hashes.sort_unstable();
    if hashes.windows(2).all(|pair| pair[0] == 0 || pair[0] != pair[1]) {
        return Ok(());
    }
    let uses = Grouped::new(variables, uses);
    let mut first_with = FxHashMap::default();
    let has_twin =
        |variable| !uses[variable].is_empty() && *first_with.entry(&uses[variable]).or_insert(variable) < variable;
    let is_dropped: Vec<_> = (0..variables).map(has_twin).collect();
    effort.count(Counter::LettersMerged, is_dropped.iter().filter(|&&is_dropped| is_dropped).count());
    for side in sides {
        let is_kept = |t: &Transition| !matches!(t.label, Label::Letter(letter) if is_dropped[letter.var().index()]);
        *side = side.with_transitions(&side.transitions().iter().copied().filter(is_kept).collect::<Vec<_>>());
    }
    Ok(())
}
