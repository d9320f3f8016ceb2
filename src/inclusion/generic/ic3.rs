//! IC3 (Bradley, 2011), in the form of property-directed reachability (Eén, Mishchenko and Brayton, 2011).
//!
//! Frame `i` is a set of states that has all those reachable in at most `i` steps, and every successor of frame
//! `i - 1`. A lemma at level `i` is a cube of states that the frames 1 to `i` exclude. When a level has no lemma of its
//! own, two frames are equal, and so they are an invariant.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::lift::lift;
use super::solver::{Answer, StepSolver};
use crate::afa::{Circuit, Gate, Signal};
use crate::effort::{Counter, Effort, HighWater, Stop, Technique};

/// Literals of latches, in increasing order.
type Cube = Vec<Signal>;

/// The inputs that are true at each step.
type Trace = Vec<Vec<Signal>>;

/// States that lead to the goal, and that must be shown unreachable.
struct Obligation {
    cube: Cube,
    /// Lead from every state of the cube into `next`, or to the goal.
    true_inputs: Vec<Signal>,
    next: Option<usize>,
}

struct Ic3<'a> {
    circuit: &'a Circuit,
    effort: &'a Effort,
    solver: StepSolver<'a>,
    /// By level. Level 0 is the initial state, in which all latches are false, and has none.
    lemmas: Vec<Vec<Cube>>,
    /// How many lemmas have had each latch.
    activity: Vec<u32>,
    obligations: Vec<Obligation>,
    obligation_bytes: usize,
    obligation_memory: HighWater,
}

/// A run of the circuit at whose last step `goal` holds, if there is one.
pub(super) fn reach(circuit: &Circuit, goal: Signal, effort: &Effort) -> Result<Option<Trace>, Stop> {
    let mut search = Ic3 {
        circuit,
        effort,
        solver: StepSolver::new(circuit, effort)?,
        lemmas: vec![Vec::new()],
        activity: vec![0; circuit.gates().len()],
        obligations: Vec::new(),
        obligation_bytes: 0,
        obligation_memory: HighWater::default(),
    };
    loop {
        let frontier = search.lemmas.len() - 1;
        while let Answer::Step(values) = search.step(frontier, None, &[goal])? {
            search.obligations.clear();
            search.obligation_bytes = 0;
            let first = search.oblige(&values, &[goal], None)?;
            if let Some(start) = search.block(first, frontier)? {
                let steps = std::iter::successors(Some(start), |&index| search.obligations[index].next);
                return Ok(Some(steps.map(|index| search.obligations[index].true_inputs.clone()).collect()));
            }
        }
        effort.count(Counter::Frames, 1);
        search.lemmas.push(Vec::new());
        if let Some(level) = search.propagate()? {
            return if search.is_invariant(level, goal)? {
                Ok(None)
            } else {
                Err(Stop::Fault("an invariant fails its recheck"))
            };
        }
    }
}

fn has_initial_state(cube: &[Signal]) -> bool {
    cube.iter().all(|literal| literal.is_negated())
}

/// Whether every literal of `general` is in `special`.
fn subsumes(general: &[Signal], special: &[Signal]) -> bool {
    let mut rest = special.iter();
    general.len() <= special.len()
        && general.iter().all(|literal| rest.find(|&other| other >= literal) == Some(literal))
}

impl Ic3<'_> {
    fn step(&mut self, level: usize, avoid: Option<&[Signal]>, goals: &[Signal]) -> Result<Answer, Stop> {
        if self.solver.is_worn() {
            self.reload()?;
        }
        self.solver.step(level, avoid, goals)
    }

    fn reload(&mut self) -> Result<(), Stop> {
        self.solver.restart()?;
        for (level, lemmas) in self.lemmas.iter().enumerate() {
            lemmas.iter().for_each(|lemma| self.solver.exclude(lemma, level));
        }
        Ok(())
    }

    fn entering(&self, cube: &[Signal]) -> Vec<Signal> {
        cube.iter().map(|&literal| self.circuit.next(literal)).collect()
    }

    /// Tries to show that no step enters `cube` from the rest of frame `level - 1`. Returns the part of the cube that
    /// this took, still without the initial state, or else the step.
    fn shrink(&mut self, cube: &[Signal], level: usize) -> Result<Result<Cube, Vec<bool>>, Stop> {
        let mut needed = match self.step(level - 1, Some(cube), &self.entering(cube))? {
            Answer::Step(values) => return Ok(Err(values)),
            Answer::Impossible(needed) => needed,
        };
        let positive = || (0..cube.len()).filter(|&index| !cube[index].is_negated());
        if !positive().any(|index| needed[index]) {
            needed[positive().next().expect("the cube lacks the initial state")] = true;
        }
        Ok(Ok(cube.iter().zip(needed).filter_map(|(&literal, needed)| needed.then_some(literal)).collect()))
    }

    fn oblige(&mut self, values: &[bool], goals: &[Signal], next: Option<usize>) -> Result<usize, Stop> {
        let circuit = self.circuit;
        self.effort.spend(values.len() + circuit.constraints().len())?;
        let mut cube: Cube = circuit.latches().map(|(latch, _)| latch.negated_if(!latch.value(values))).collect();
        if self.effort.uses(Technique::AfaLifting) {
            let latches = std::mem::replace(&mut cube, lift(circuit, values, goals)).len();
            self.effort.count(Counter::LiftedLatches, latches - cube.len());
        }
        let inputs = (0..values.len()).filter(|&gate| values[gate] && circuit.gates()[gate] == Gate::Input);
        let true_inputs: Vec<Signal> = inputs.map(Signal::of_gate).collect();
        self.obligation_bytes += 2 * (size_of::<Obligation>() + size_of_val(&cube[..]) + size_of_val(&true_inputs[..]));
        self.obligation_memory.raise(self.obligation_bytes, self.effort)?;
        self.obligations.push(Obligation { cube, true_inputs, next });
        Ok(self.obligations.len() - 1)
    }

    /// Excludes an obligation from the frames up to `frontier`, or returns one that has the initial state.
    fn block(&mut self, first: usize, frontier: usize) -> Result<Option<usize>, Stop> {
        // The lowest level first, and there the newest obligation.
        let mut queue = BinaryHeap::from([(Reverse(frontier), first)]);
        while let Some((Reverse(level), index)) = queue.pop() {
            let cube = self.obligations[index].cube.clone();
            if has_initial_state(&cube) {
                return Ok(Some(index));
            }
            self.effort.spend(self.lemmas[level..].iter().map(Vec::len).sum())?;
            let excludes = |above: &usize| self.lemmas[*above].iter().any(|lemma| subsumes(lemma, &cube));
            let excluded_up_to = match (level..=frontier).rev().find(excludes) {
                Some(above) => above,
                None => match self.shrink(&cube, level)? {
                    Ok(core) => self.learn(core, level, frontier)?,
                    Err(values) => {
                        let predecessor = self.oblige(&values, &self.entering(&cube), Some(index))?;
                        queue.extend([(Reverse(level), index), (Reverse(level - 1), predecessor)]);
                        continue;
                    }
                },
            };
            // Trying again further out finds runs that are longer than the frames are many.
            if excluded_up_to < frontier {
                queue.push((Reverse(excluded_up_to + 1), index));
            }
        }
        Ok(None)
    }

    /// Drops what literals it can from a cube that frame `level` may exclude, and adds it as high as it can go.
    fn learn(&mut self, mut cube: Cube, mut level: usize, frontier: usize) -> Result<usize, Stop> {
        let mut order = cube.clone();
        order.sort_by_key(|literal| self.activity[literal.gate()]);
        for literal in order {
            let smaller: Cube = cube.iter().copied().filter(|&other| other != literal).collect();
            if smaller.len() < cube.len()
                && !has_initial_state(&smaller)
                && let Ok(core) = self.shrink(&smaller, level)?
            {
                cube = core;
            }
        }
        while level < frontier
            && let Ok(core) = self.shrink(&cube, level + 1)?
        {
            (cube, level) = (core, level + 1);
        }
        self.effort.count(Counter::Lemmas, 1);
        self.effort.reserve(64 + 2 * size_of_val(&cube[..]))?;
        cube.iter().for_each(|literal| self.activity[literal.gate()] += 1);
        self.add_lemma(cube, level)?;
        Ok(level)
    }

    fn add_lemma(&mut self, cube: Cube, level: usize) -> Result<(), Stop> {
        for lemmas in &mut self.lemmas[..=level] {
            self.effort.spend(lemmas.len())?;
            lemmas.retain(|lemma| !subsumes(&cube, lemma));
        }
        self.solver.exclude(&cube, level);
        self.lemmas[level].push(cube);
        Ok(())
    }

    /// Moves each lemma up while it holds there. Returns a level that is left without any.
    fn propagate(&mut self) -> Result<Option<usize>, Stop> {
        for level in 1..self.lemmas.len() - 1 {
            for lemma in self.lemmas[level].clone() {
                if self.lemmas[level].contains(&lemma)
                    && let Answer::Impossible(_) = self.step(level, None, &self.entering(&lemma))?
                {
                    self.add_lemma(lemma, level + 1)?;
                }
            }
            if self.lemmas[level].is_empty() {
                return Ok(Some(level));
            }
        }
        Ok(None)
    }

    /// Rechecks in a fresh solver that frame `level` has the initial state, keeps its successors and avoids the goal.
    fn is_invariant(&mut self, level: usize, goal: Signal) -> Result<bool, Stop> {
        self.reload()?;
        let lemmas = self.lemmas[level..].concat();
        for goals in lemmas.iter().map(|lemma| self.entering(lemma)).chain([vec![goal]]).collect::<Vec<_>>() {
            if let Answer::Step(_) = self.step(level, None, &goals)? {
                return Ok(false);
            }
        }
        Ok(!lemmas.iter().any(|lemma| has_initial_state(lemma)))
    }
}
