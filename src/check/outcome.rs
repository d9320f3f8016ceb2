//! A litmus test fixes an outcome, and not an execution. herd forbids it only if it forbids every execution that has it.
//!
//! Each write has a value of its own. So the outcome fixes the source of each read that a register holds, and the last of
//! several writes to a variable. The rest of `co`, and the sources of the other reads, are tried in all ways.

use itertools::Itertools;

use crate::effort::{Effort, Stop};
use crate::memory::Programs;
use crate::model::{CounterModel, Edge, Evaluator, Structure, Vertex, Witness};
use crate::term::{Direction, Inclusion, Problem, Term, Var};

/// A program with more executions for one outcome is no test to give anyone.
const MOST_EXECUTIONS: usize = 2_000;

/// The counter-model, if the evaluator finds it one, and the goal forbids every execution with its outcome.
pub(super) fn confirmed(
    mut structure: Structure,
    programs: &Programs,
    effort: &Effort,
) -> Result<Option<CounterModel>, Stop> {
    let Problem { terms, claim, .. } = &programs.problem;
    let pair = effort.scoped(|| {
        let mut evaluator = Evaluator::new(terms, &structure, effort);
        let Some(pair) = evaluator.violation(claim.inclusion(Direction::LeftInRight))? else { return Ok(None) };
        for hypothesis in programs.problem.inclusions() {
            if evaluator.violation(hypothesis)?.is_some() {
                return Ok(None);
            }
        }
        Ok(is_forbidden(&structure, programs, effort)?.then_some(pair))
    })?;
    // The order of the edges gives the path decomposition.
    structure.edges.sort_unstable_by_key(|edge| (edge.from.max(edge.to), edge.from.min(edge.to), *edge));
    let witness = pair.map(|(source, target)| Witness { structure, source, target });
    witness
        .map(|witness| CounterModel::new(&terms.names, Direction::LeftInRight, &witness, &[], None, effort))
        .transpose()
}

fn is_forbidden(structure: &Structure, programs: &Programs, effort: &Effort) -> Result<bool, Stop> {
    let names = &programs.problem.terms.names;
    let var = |name: &str| names.variables.iter().position(|it| &**it == name).map(|index| Var(index as u32));
    let (Some(co), Some(rf)) = (var("co"), var("rf")) else { return Ok(false) };
    let is_write =
        |vertex| structure.tests.iter().any(|&(test, it)| it == vertex && &*names.tests[test.index()] == "W");
    let edges = |var| structure.edges.iter().filter(move |edge| edge.var == var);
    let unobserved = members(programs.unobserved, structure, programs, effort)?;

    // For each thing that is open, its options.
    let mut open: Vec<Vec<Vec<Edge>>> = Vec::new();
    for initial in members(programs.initial, structure, programs, effort)? {
        let mut writes: Vec<_> = edges(co).filter(|edge| edge.from == initial).map(|edge| edge.to).collect();
        writes.sort_by_key(|&write| edges(co).filter(|edge| edge.to == write).count());
        for read in edges(rf)
            .filter(|edge| unobserved.contains(&edge.to) && (edge.from == initial || writes.contains(&edge.from)))
        {
            open.push(writes.iter().chain([&initial]).map(|&from| vec![Edge { from, ..*read }]).collect());
        }
        let last = writes.pop_if(|last| is_write(*last));
        let order = |middle: Vec<&Vertex>| {
            let chain: Vec<_> = [initial].into_iter().chain(middle.into_iter().copied()).chain(last).collect();
            chain.into_iter().array_combinations().map(|[from, to]| Edge { var: co, from, to }).collect()
        };
        open.push(writes.iter().permutations(writes.len()).take(MOST_EXECUTIONS + 1).map(order).collect());
    }
    if open.iter().fold(1, |count, options| options.len().saturating_mul(count)) > MOST_EXECUTIONS {
        return Ok(false);
    }
    let mut fixed = structure.clone();
    fixed.edges.retain(|edge| edge.var != co && !(edge.var == rf && unobserved.contains(&edge.to)));
    for options in open.iter().multi_cartesian_product() {
        let mut other = fixed.clone();
        other.edges.extend(options.into_iter().flatten());
        if !effort.scoped(|| breaks_an_axiom(&other, programs, effort))? {
            return Ok(false);
        }
    }
    Ok(true)
}

fn breaks_an_axiom(structure: &Structure, programs: &Programs, effort: &Effort) -> Result<bool, Stop> {
    let mut evaluator = Evaluator::new(&programs.problem.terms, structure, effort);
    for &small in &programs.forbidden {
        if evaluator.violation(Inclusion { small, large: Term::ZERO })?.is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The search has a fixed number of initial writes, and may need fewer.
pub(super) fn without_idle_locations(
    structure: &Structure,
    programs: &Programs,
    effort: &Effort,
) -> Result<Structure, Stop> {
    let mut idle = members(programs.initial, structure, programs, effort)?;
    idle.retain(|&write| structure.edges.iter().all(|edge| (edge.from == write) == (edge.to == write)));
    idle.truncate(structure.vertices as usize - 1);
    let number =
        |vertex| (!idle.contains(&vertex)).then(|| vertex - idle.iter().filter(|&&it| it < vertex).count() as u32);
    let edge = |&Edge { var, from, to }: &Edge| Some(Edge { var, from: number(from)?, to: number(to)? });
    Ok(Structure {
        vertices: structure.vertices - idle.len() as u32,
        edges: structure.edges.iter().filter_map(edge).collect(),
        tests: structure.tests.iter().filter_map(|&(test, vertex)| Some((test, number(vertex)?))).collect(),
        nominals: Vec::new(),
    })
}

fn members(set: Term, structure: &Structure, programs: &Programs, effort: &Effort) -> Result<Vec<Vertex>, Stop> {
    let mut evaluator = Evaluator::new(&programs.problem.terms, structure, effort);
    let member = |vertex| evaluator.holds(set, vertex, vertex).map(|holds| holds.then_some(vertex)).transpose();
    (0..structure.vertices).filter_map(member).collect()
}
