//! The cases for the tests and the choices at a vertex: is there a valuation that no case covers yet?

use rustc_hash::FxHashSet;

use super::Engine;
use super::facts::{Fact, HERE};
use super::search::Case;
use super::states::Inputs;
use crate::certify::laws::Given;
use crate::certify::script::{Clause, Instance, Literal};
use crate::certify::tableau::{Means, Outcome};
use crate::effort::Stop;
use crate::term::{Guard, GuardNode, Guards};

pub(super) enum Coverage {
    /// These cases cover all that the facts allow.
    Complete { cases: Vec<usize>, facts: Vec<Fact> },
    /// The tests and the choices that are true in a valuation, in order.
    Missing(Vec<Fact>),
}

/// The nodes of the guards and of their parts, in order.
pub(super) fn nodes_below(guards: &Guards, roots: impl IntoIterator<Item = Guard>) -> Vec<Guard> {
    let (mut nodes, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), Vec::from_iter(roots));
    while let Some(guard) = pending.pop() {
        if seen.insert(guard.index()) {
            nodes.push(Guard::of_node(guard.index()));
            if let GuardNode::And(p, q) = guards.node(guard) {
                pending.extend([p, q]);
            }
        }
    }
    nodes.sort_unstable();
    nodes
}

impl Engine<'_, '_> {
    pub fn coverage(&mut self, inputs: &Inputs, cases: &[Case]) -> Result<Coverage, Stop> {
        if let Some(case) = cases.iter().position(|case| case.conditions.is_empty()) {
            return Ok(Coverage::Complete { cases: vec![case], facts: Vec::new() });
        }
        let mut given: Vec<_> =
            inputs.facts().filter(|fact| matches!(fact, Fact::Holds(_, HERE) | Fact::Named(..))).collect();
        given.dedup();
        if given.is_empty() && cases.is_empty() && self.types.invariants.is_empty() {
            return Ok(Coverage::Missing(Vec::new()));
        }
        let conditions = || cases.iter().flat_map(|case| case.conditions.iter().copied());
        let (instances, nodes) = self.propositions(given.iter().copied().chain(conditions()));
        let supposed =
            cases.iter().map(|case| case.conditions.iter().map(|&fact| !self.atom(fact)).collect()).collect();
        let facts: Vec<_> = given.iter().map(|&fact| self.literal(fact)).collect();
        let means = Means { instances, supposed, ..Means::default() };
        let model = match self.certifier.settle(&facts, HERE + 1, &means)? {
            Outcome::Closed { facts, supposed } => {
                let facts = facts.into_iter().map(|place| given[place]).collect();
                return Ok(Coverage::Complete { cases: supposed, facts });
            }
            Outcome::Open(model) => FxHashSet::from_iter(model),
        };
        let choices = conditions().filter_map(|fact| match fact {
            Fact::Gap { to, from } | Fact::Run { from, to } => Some(Fact::Run { from, to }),
            _ => None,
        });
        let mut truths: Vec<_> = nodes.into_iter().map(|node| Fact::Holds(node, HERE)).chain(choices).collect();
        truths.retain(|&fact| model.contains(&self.atom(fact)));
        truths.sort_unstable();
        Ok(Coverage::Missing(truths))
    }

    /// The literal of a condition, but with a run always positive: what the tableau leaves open is false.
    fn atom(&mut self, fact: Fact) -> Literal {
        match fact {
            Fact::Gap { .. } | Fact::Run { .. } => {
                Literal { holds: matches!(fact, Fact::Run { .. }), ..self.literal(fact) }
            }
            _ => self.literal(fact),
        }
    }

    /// What is always true of the guards in these facts at the vertex that is forgotten, and the nodes of those guards.
    pub fn propositions(&mut self, facts: impl Iterator<Item = Fact>) -> (Vec<Instance>, Vec<Guard>) {
        let (mut guards, mut clauses): (Vec<_>, Vec<_>) = self.types.invariants.iter().copied().unzip();
        for fact in facts {
            match fact {
                Fact::Holds(guard, HERE) => guards.push(guard),
                Fact::Named(index, guard) => {
                    guards.extend([guard, self.points[index as usize].1]);
                    let (named, point) =
                        (self.literal(fact), self.certifier.guard_at(self.points[index as usize].1, 0));
                    let means = Means {
                        general: vec![Clause::Rule(point.pred, 1)],
                        open: vec![named.pred],
                        ..Means::default()
                    };
                    let literals = vec![!named.clone(), !point, self.certifier.guard_at(guard, 0)];
                    let agrees = self.lemma_by(literals, |_| means);
                    clauses.push(agrees);
                    // Two visits may have disagreed, and the point is not visited again.
                    if guard.is_negated() {
                        let other = self.literal(Fact::Named(index, !guard));
                        let means = Means { general: vec![agrees], open: vec![other.pred], ..Means::default() };
                        clauses.push(self.lemma_by(vec![!named, !other], |_| means));
                    }
                }
                _ => {}
            }
        }
        let nodes = nodes_below(&self.certifier.terms.guards, guards);
        for &node in &nodes {
            match self.certifier.terms.guards.node(node) {
                GuardNode::True => clauses.push(Clause::Reflexivity),
                GuardNode::Test(_) => {}
                GuardNode::And(p, q) => clauses.extend(self.conjunction(node, [p, q])),
            }
        }
        (clauses.into_iter().map(|clause| clause.at(&[HERE])).collect(), nodes)
    }

    fn conjunction(&mut self, node: Guard, parts: [Guard; 2]) -> [Clause; 3] {
        *self.lemmas.of_guards.entry(node.index()).or_insert_with(|| {
            let given = Given::default().keeping(parts.map(|part| self.certifier.guard_node(part)));
            let clauses: [&[Guard]; 3] = [&[!node, parts[0]], &[!node, parts[1]], &[!parts[0], !parts[1], node]];
            clauses.map(|guards| {
                let literals = guards.iter().map(|&guard| self.certifier.guard_at(guard, 0)).collect();
                self.certifier.by_unfolding(literals, given.clone())
            })
        })
    }
}
