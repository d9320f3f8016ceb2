//! Equations between programs: Hopcroft and Karp's union-find over pairs of states, with symbolic guards.
//!
//! If every pair passes, the pairs form a bisimulation and the sides are equal, deterministic or not. A pair that fails
//! refutes the equation if the side that is stuck had no choice on the way there.

use super::moves::{Move, Moves};
use super::sketch::Sketch;
use super::words::walks_forwards;
use crate::afa::FactoredAfa;
use crate::automaton::{Label, State};
use crate::effort::{Counter, Effort, Stop};
use crate::model::Witness;
use crate::term::{Direction, Guard, Letter, Oracle};
use crate::union_find::UnionFind;

pub(crate) enum Comparison {
    Equal,
    Different(Direction, Witness),
    NotPrograms,
}

type Step = (Guard, Letter);

/// A path to the end of one side: its steps, and the guard on its last vertex.
type Tail = (Vec<Step>, Guard);

struct Pair {
    states: [State; 2],
    origin: Option<(usize, Step)>,
}

struct Side<'a> {
    moves: Moves<'a, FactoredAfa>,
    /// Set for the states that a search for the end has met. A search that fails has met only dead states, and one that
    /// succeeds is the last.
    is_met: Vec<bool>,
}

pub(crate) fn compare(sides: [&FactoredAfa; 2], oracle: &mut Oracle, effort: &Effort) -> Result<Comparison, Stop> {
    if !sides.iter().all(|side| side.rules().iter().all(walks_forwards)) {
        return Ok(Comparison::NotPrograms);
    }
    let side = |afa| Ok::<_, Stop>(Side { moves: Moves::new(afa, effort)?, is_met: vec![false; afa.states()] });
    let mut search = Search {
        sides: [side(sides[0])?, side(sides[1])?],
        offset: sides[0].states() as u32,
        classes: UnionFind::new(sides[0].states() + sides[1].states()),
        pairs: vec![Pair { states: sides.map(|side| side.goal().start), origin: None }],
    };
    let mut next = 0;
    while next < search.pairs.len() {
        effort.count(Counter::BisimulationPairs, 1);
        effort.reserve(2 * size_of::<Pair>())?;
        if let Some((side, (tail, last))) = search.expand(next, oracle, effort)? {
            let Some(head) = search.forced_path(next, 1 - side, oracle)? else { return Ok(Comparison::NotPrograms) };
            let steps = head.into_iter().chain(tail);
            let witness = Sketch::path(steps, last, sides[0].shape().nominals, oracle, effort)?;
            return Ok(Comparison::Different([Direction::LeftInRight, Direction::RightInLeft][side], witness));
        }
        next += 1;
    }
    Ok(Comparison::Equal)
}

struct Search<'a> {
    sides: [Side<'a>; 2],
    /// Where the second side's states start in `classes`.
    offset: u32,
    classes: UnionFind,
    pairs: Vec<Pair>,
}

impl Search<'_> {
    /// The steps that led to `pair`, if `side` had only one move for each.
    fn forced_path(&mut self, mut pair: usize, side: usize, oracle: &mut Oracle) -> Result<Option<Vec<Step>>, Stop> {
        let moves = &mut self.sides[side].moves;
        let mut steps = Vec::new();
        while let Some((before, (guard, letter))) = self.pairs[pair].origin {
            let options = moves.of(self.pairs[before].states[side], oracle)?;
            for other in with_label(moves.slice(options.moves), Label::Letter(letter)) {
                if other.to != self.pairs[pair].states[side] && oracle.are_compatible(guard, other.guard)? {
                    return Ok(None);
                }
            }
            steps.push((guard, letter));
            pair = before;
        }
        steps.reverse();
        Ok(Some(steps))
    }

    /// Queues the pair's successors, unless one side can go on in a way that the other cannot.
    fn expand(&mut self, pair: usize, oracle: &mut Oracle, effort: &Effort) -> Result<Option<(usize, Tail)>, Stop> {
        let [p, q] = self.pairs[pair].states;
        let options = [self.sides[0].moves.of(p, oracle)?, self.sides[1].moves.of(q, oracle)?];
        effort.spend(8 * (1 + options[0].moves.len() + options[1].moves.len()))?;
        for (this, other) in [(0, 1), (1, 0)] {
            if !oracle.implies(options[this].accepts, options[other].accepts)? {
                return Ok(Some((this, (Vec::new(), oracle.and(options[this].accepts, !options[other].accepts)))));
            }
            for index in options[this].moves.clone() {
                let step = self.sides[this].moves.get(index);
                let Label::Letter(letter) = step.label else { continue };
                let mut answers = with_label(self.sides[other].moves.slice(options[other].moves.clone()), step.label);
                effort.spend(answers.len())?;
                if let Some(twin) = answers.iter().find(|answer| answer.guard == step.guard) {
                    answers = std::slice::from_ref(twin);
                }
                let mut unanswered = Guard::TRUE;
                for answer in answers {
                    unanswered = oracle.and(unanswered, !answer.guard);
                    let states = if this == 0 { [step.to, answer.to] } else { [answer.to, step.to] };
                    let roots = [states[0], self.offset + states[1]].map(|state| self.classes.root(state));
                    if roots[0] != roots[1] && oracle.are_compatible(step.guard, answer.guard)? {
                        self.classes.merge(roots[0], roots[1]);
                        let origin = Some((pair, (oracle.and(step.guard, answer.guard), letter)));
                        self.pairs.push(Pair { states, origin });
                    }
                }
                if oracle.are_compatible(step.guard, unanswered)?
                    && let Some((mut steps, last)) = self.sides[this].path_to_end(step.to, oracle)?
                {
                    steps.insert(0, (oracle.and(step.guard, unanswered), letter));
                    return Ok(Some((this, (steps, last))));
                }
            }
        }
        Ok(None)
    }
}

impl Side<'_> {
    fn path_to_end(&mut self, start: State, oracle: &mut Oracle) -> Result<Option<Tail>, Stop> {
        if std::mem::replace(&mut self.is_met[start as usize], true) {
            return Ok(None);
        }
        let mut queue: Vec<(State, Option<(usize, Step)>)> = vec![(start, None)];
        let mut next = 0;
        while let Some(&(state, origin)) = queue.get(next) {
            let options = self.moves.of(state, oracle)?;
            if oracle.is_satisfiable(options.accepts)? {
                let origins = std::iter::successors(origin, |&(before, _)| queue[before].1);
                let mut steps: Vec<_> = origins.map(|(_, step)| step).collect();
                steps.reverse();
                return Ok(Some((steps, options.accepts)));
            }
            for step in self.moves.slice(options.moves) {
                if let Label::Letter(letter) = step.label
                    && !self.is_met[step.to as usize]
                    && oracle.is_satisfiable(step.guard)?
                {
                    self.is_met[step.to as usize] = true;
                    queue.push((step.to, Some((next, (step.guard, letter)))));
                }
            }
            next += 1;
        }
        Ok(None)
    }
}

fn with_label(moves: &[Move], label: Label) -> &[Move] {
    &moves[moves.partition_point(|step| step.label < label)..moves.partition_point(|step| step.label <= label)]
}
