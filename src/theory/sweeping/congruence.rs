//! Inclusions that follow from the form of two terms and from known ones, since the operators are monotone.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Rule, Step};
use crate::effort::{Effort, Stop};
use crate::term::{Inclusion, Node, Oracle, Term, Terms};

/// The search recurses, and gives up below this many operators.
pub(super) const DEEPEST: usize = 220;

#[derive(Default)]
pub(super) struct Congruence {
    proved: FxHashMap<Inclusion, Step>,
    /// Tried in vain since the last new lemma, or being tried.
    failed: FxHashSet<Inclusion>,
    depth: usize,
}

impl Congruence {
    pub fn assume(&mut self, claim: Inclusion, rule: Rule) {
        self.conclude(Step { claim, from: Vec::new(), rule });
        self.failed.clear();
    }

    /// The first proof stays, so no step leans on a later one.
    pub fn conclude(&mut self, step: Step) {
        self.proved.entry(step.claim).or_insert(step);
    }

    pub fn holds(&mut self, claim: Inclusion, terms: &mut Terms, effort: &Effort) -> Result<bool, Stop> {
        effort.spend(40)?;
        if claim.small == claim.large || self.proved.contains_key(&claim) {
            return Ok(true);
        }
        if self.depth == DEEPEST || !self.failed.insert(claim) {
            return Ok(false);
        }
        effort.reserve(2 * size_of::<Inclusion>())?;
        self.depth += 1;
        let step = self.first_step(claim, terms, effort);
        self.depth -= 1;
        if step.is_err() {
            self.failed.remove(&claim);
        }
        Ok(step?.map(|step| self.conclude(step)).is_some())
    }

    fn first_step(&mut self, claim: Inclusion, terms: &mut Terms, effort: &Effort) -> Result<Option<Step>, Stop> {
        'ways: for (from, rule) in ways(claim, terms, effort)? {
            for &part in &from {
                if !self.holds(part, terms, effort)? {
                    continue 'ways;
                }
            }
            return Ok(Some(Step { claim, from, rule }));
        }
        Ok(None)
    }

    /// Those that the proved `goals` need, each after its own. That a term lies in itself takes none.
    pub fn steps(&self, goals: &[Inclusion]) -> Vec<Step> {
        let (mut steps, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending: Vec<_> = goals.iter().map(|&goal| (goal, false)).collect();
        while let Some((claim, is_ready)) = pending.pop() {
            match self.proved.get(&claim) {
                Some(step) if is_ready => steps.push(step.clone()),
                Some(step) if seen.insert(claim) => {
                    pending.push((claim, true));
                    pending.extend(step.from.iter().map(|&part| (part, false)));
                }
                _ => {}
            }
        }
        steps
    }
}

pub(super) fn within(small: Term, large: Term) -> Inclusion {
    Inclusion { small, large }
}

/// Each list of inclusions from which the claim follows, the likeliest first.
fn ways(claim: Inclusion, terms: &mut Terms, effort: &Effort) -> Result<Vec<(Vec<Inclusion>, Rule)>, Stop> {
    let Inclusion { small, large } = claim;
    let (left, right) = (terms.node(small), terms.node(large));
    let operands: Arc<[_]> =
        left.operands().chain(right.operands()).filter(|&operand| terms.is_closed(operand)).collect();
    let unfolding = |from: &[Inclusion]| (from.to_vec(), Rule::Unfolding(operands.clone()));
    // Each of these is as good as the claim.
    match (left, right) {
        _ if small == Term::ZERO || large == Term::TOP => return Ok(vec![unfolding(&[])]),
        (Node::Guard(p), Node::Guard(q)) => {
            let implies = Oracle::new(&mut terms.guards, terms.names.tests.len(), effort).implies(p, q)?;
            return Ok(implies.then(|| unfolding(&[])).into_iter().collect());
        }
        (Node::Union(..), _) => {
            let summands = terms.summands(small);
            let from = summands.iter().map(|&summand| within(summand, large)).collect();
            return Ok(vec![(from, Rule::Unfolding([summands, vec![large]].concat().into()))]);
        }
        (_, Node::Meet(s, u)) => return Ok(vec![unfolding(&[within(small, s), within(small, u)])]),
        (Node::Plus(t), Node::Plus(_) | Node::Star(_)) | (Node::Star(t), Node::Star(_)) => {
            return Ok(vec![unfolding(&[within(t, large)])]);
        }
        _ => {}
    }

    let mut ways = Vec::new();
    match (left, right) {
        (Node::Compose(t, u), Node::Compose(s, v)) => ways.push(unfolding(&[within(t, s), within(u, v)])),
        (Node::Minus(t, u), Node::Minus(s, v)) => ways.push(unfolding(&[within(t, s), within(v, u)])),
        (Node::Loop(t), Node::Loop(s)) => ways.push(unfolding(&[within(t, s)])),
        (Node::Solution(..), _) => ways.extend(induction(claim, terms, effort)?),
        _ => {}
    }
    match right {
        Node::Union(..) => {
            let mut summands = terms.summands(large);
            effort.spend(10 * summands.len())?;
            let opaque: Arc<[_]> = [&summands[..], &[small]].concat().into();
            summands.sort_by_key(|&summand| summand != small);
            ways.extend(
                summands.into_iter().map(|summand| (vec![within(small, summand)], Rule::Unfolding(opaque.clone()))),
            );
        }
        Node::Star(_) if terms.is_set(small) => ways.push(unfolding(&[])),
        Node::Star(s) | Node::Plus(s) => {
            ways.push((vec![within(small, s)], Rule::Unfolding([small, s].into())));
            if let Node::Compose(t, u) = left {
                ways.push(unfolding(&[within(t, large), within(u, large)]));
            }
        }
        Node::Compose(s, v) => {
            ways.push(unfolding(&[within(Term::ONE, v), within(small, s)]));
            ways.push(unfolding(&[within(Term::ONE, s), within(small, v)]));
        }
        Node::Solution(..) => ways.push((vec![within(small, side_of(large, terms, effort)?)], Rule::Folding)),
        _ => {}
    }
    match left {
        Node::Meet(t, u) => ways.extend([t, u].map(|part| unfolding(&[within(part, large)]))),
        Node::Minus(t, _) => ways.push(unfolding(&[within(t, large)])),
        Node::Compose(t, u) => {
            let kept = [(u, t), (t, u)].into_iter().filter(|&(dropped, _)| terms.is_set(dropped));
            ways.extend(kept.map(|(_, kept)| unfolding(&[within(kept, large)])));
        }
        _ => {}
    }
    Ok(ways)
}

/// The side of a solution's equation, over the solutions themselves.
pub(super) fn side_of(solution: Term, terms: &mut Terms, effort: &Effort) -> Result<Term, Stop> {
    let Node::Solution(system, unknown) = terms.node(solution) else { return Ok(solution) };
    let sides = terms.equations(system);
    let solutions = terms.least_solution(&sides);
    Ok(terms.instantiate(&sides[unknown as usize..][..1], &solutions, effort)?[0])
}

/// For a solution on the smaller side. Its unknowns are paired with those of the larger side, by what their equations share.
pub(super) fn induction(
    claim: Inclusion,
    terms: &mut Terms,
    effort: &Effort,
) -> Result<Option<(Vec<Inclusion>, Rule)>, Stop> {
    let Node::Solution(system, unknown) = terms.node(claim.small) else { return Ok(None) };
    let sides = terms.equations(system);
    let mut values = vec![claim.large; sides.len()];
    if sides.len() > 1 {
        let Node::Solution(other, partner) = terms.node(claim.large) else { return Ok(None) };
        let others = terms.equations(other);
        let mut free: Vec<_> = terms.least_solution(&others).into_iter().zip(others).collect();
        free.remove(partner as usize);
        for (index, &side) in sides.iter().enumerate().filter(|&(index, _)| index != unknown as usize) {
            effort.spend(100 * free.len())?;
            let mut own = terms.summands(side);
            own.retain(|&summand| terms.is_closed(summand));
            let shared = |&place: &usize| terms.summands(free[place].1).iter().filter(|it| own.contains(it)).count();
            let Some(best) = (0..free.len()).rev().max_by_key(shared) else { return Ok(None) };
            values[index] = free.remove(best).0;
        }
    }
    let instances = terms.instantiate(&sides, &values, effort)?;
    let from = instances.into_iter().zip(&values).map(|(instance, &value)| within(instance, value)).collect();
    Ok(Some((from, Rule::Induction(values))))
}
