//! The lemma for one fact of the remainder: its runs, taken at the vertex where a gap shows.
//!
//! Such a lemma speaks only of the slots, so one serves every step that has the same premises and conclusion.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Engine;
use super::facts::{ANCHOR, ANYWHERE, Fact, HERE, NEXT, Node, SLOTS, View};
use super::junction::{Edge, Why};
use super::larger::Label;
use super::paths::{Context, Crossing};
use crate::certify::relations::Rel;
use crate::certify::script::{Clause, Instance, Literal, Pred, Vertex};
use crate::certify::tableau::Means;
use crate::effort::Stop;

/// Where the runs of a lemma end, and where the branches of a pair that ends there meet.
const END: Vertex = 3;
const MEETING: Vertex = 4;

/// How many known lemmas are tried for a fact before its runs are looked for.
const RECALLED: usize = 64;

/// The mean length of a stretch of ε that has a lemma of its own.
const STRETCH: u32 = 32;

/// A stretch gets its lemma once that would have saved so many hints.
const LEMMA_HINTS: usize = 8;

#[derive(Default)]
pub(super) struct Lemmas {
    /// By conclusion: each with its premises.
    of_facts: FxHashMap<Option<Fact>, Vec<(Vec<Fact>, Clause)>>,
    /// By its ends: the lemma, or else the hints that one would have saved.
    of_stretches: FxHashMap<(Node, Node), Result<Clause, usize>>,
    by_literals: FxHashMap<Rc<[Literal]>, Clause>,
    /// By the node of a guard: the clauses that tie it to its operands.
    pub of_guards: FxHashMap<usize, [Clause; 3]>,
}

/// How a fact follows. No lemma has been made for it yet.
pub(super) enum Derivation {
    Named(Pred, [Fact; 2]),
    Run(Vec<Edge>),
    Gap(Crossing),
}

/// Clauses, and the facts that they start from.
#[derive(Default)]
pub(super) struct Argument {
    pub instances: Vec<Instance>,
    pub premises: Vec<Fact>,
}

impl Engine<'_, '_> {
    pub fn known_lemma(&self, literals: &[Literal]) -> Option<Clause> {
        self.lemmas.by_literals.get(literals).copied()
    }

    /// Lemmas with the same literals are one.
    pub fn lemma(&mut self, literals: Vec<Literal>, make: impl FnOnce(&mut Self, Vec<Literal>) -> Clause) -> Clause {
        if let Some(lemma) = self.known_lemma(&literals) {
            return lemma;
        }
        let lemma = make(self, literals);
        *self.lemmas.by_literals.entry(self.certifier.script.literals(lemma)).or_insert(lemma)
    }

    pub fn lemma_by(&mut self, literals: Vec<Literal>, means: impl FnOnce(&mut Self) -> Means) -> Clause {
        self.lemma(literals, |this, literals| {
            let means = means(this);
            let mut cited = means.instances.iter().map(|instance| instance.0);
            let same = cited.find(|&clause| *this.certifier.script.literals(clause) == literals);
            same.unwrap_or_else(|| this.certifier.by_means(literals, means))
        })
    }

    pub fn derivation(&mut self, fact: Fact, context: Context) -> Result<Option<Derivation>, Stop> {
        Ok(match fact {
            Fact::Gap { to, from } => self.crossing(from, to, context)?.map(Derivation::Gap),
            Fact::Run { from, to } => self.run(from, to, context)?.map(Derivation::Run),
            Fact::Named(point, guard) => {
                let both = [self.points[point as usize].1, guard];
                let holds = both.into_iter().all(|guard| self.holds(guard));
                holds.then(|| Derivation::Named(self.literal(fact).pred, both.map(|guard| Fact::Holds(guard, HERE))))
            }
            Fact::Edge(..) | Fact::Holds(..) => None,
        })
    }

    /// Without a conclusion, the derivation is of a contradiction.
    pub fn argue(
        &mut self,
        conclusion: Option<Fact>,
        derivation: Derivation,
        context: Context,
    ) -> Result<Argument, Stop> {
        let (gap, edges, mut argument) = match (derivation, conclusion) {
            (Derivation::Named(pred, premises), _) => {
                return Ok(Argument { instances: vec![Clause::Rule(pred, 0).at(&[HERE])], premises: premises.into() });
            }
            (Derivation::Run(edges), Some(fact)) if matches!(edges[..], [Edge { why: Why::Run, .. }]) => {
                return Ok(Argument { instances: Vec::new(), premises: vec![fact] });
            }
            (Derivation::Run(edges), Some(Fact::Run { from, to })) => {
                (Fact::Gap { to, from }, edges, Argument::default())
            }
            (Derivation::Gap(Crossing { gap, edges, .. }), _) => {
                (gap, edges, Argument { premises: vec![gap], instances: Vec::new() })
            }
            (Derivation::Run(_), _) => unreachable!("a run is derived for its fact"),
        };
        let Fact::Gap { to, .. } = gap else { unreachable!("it is a gap") };
        let only_end = self.only_end(to);
        let end = only_end.unwrap_or(END);
        argument.instances.reserve(edges.len() + 3);
        argument.instances.extend(only_end.map(|end| Clause::Reflexivity.at(&[end])));
        self.follow(&edges, end, context, &mut argument)?;
        let Argument { mut instances, mut premises } = argument;
        premises.sort_unstable();
        premises.dedup();
        if let Some(fact) = conclusion.filter(|fact| premises.contains(fact)) {
            return Ok(Argument { instances: Vec::new(), premises: vec![fact] });
        }
        let known = self.lemmas.of_facts.entry(conclusion).or_default();
        self.certifier.effort.spend(5 * known.len())?;
        if let Some(&(_, lemma)) = known.iter().find(|known| known.0 == premises) {
            return Ok(Argument { instances: vec![lemma.at(&SLOTS)], premises });
        }
        if let Some(Fact::Gap { to, from }) = conclusion {
            instances.push(self.gap_at(from, to, end));
        }
        let mut literals = Vec::with_capacity(premises.len() + 1);
        literals.extend(premises.iter().map(|&premise| !self.literal(premise)));
        literals.extend(conclusion.map(|fact| self.literal(fact)));
        let opened = only_end.is_none().then(|| (self.literal(gap), END));
        let lemma = self.certifier.by_instances(literals, opened, instances, Means::default());
        self.lemmas.of_facts.entry(conclusion).or_default().push((premises.clone(), lemma));
        Ok(Argument { instances: vec![lemma.at(&SLOTS)], premises })
    }

    /// The cheapest of the latest lemmas for the fact whose premises hold. Keeping to known lemmas saves a search, and
    /// makes states need the same facts. Conditions on the valuation serve only a step that `forgets`.
    pub fn recall(&mut self, fact: Fact, forgets: bool, context: Context) -> Result<Option<Argument>, Stop> {
        let Some(known) = self.lemmas.of_facts.get_mut(&Some(fact)).map(std::mem::take) else { return Ok(None) };
        let costs = known.iter().enumerate().rev().take(RECALLED).filter_map(|(place, (premises, _))| {
            let mut holds = |premise| context.inputs.origin(premise).is_some() || (forgets && self.is_chosen(premise));
            let all_hold = premises.iter().all(|&premise| holds(premise));
            all_hold
                .then(|| (premises.iter().fold(0, |sum: u32, &it| sum.saturating_add(self.cost(it, context))), place))
        });
        let best = costs.min().map(|(_, place)| {
            let (premises, lemma) = known[place].clone();
            Argument { instances: vec![lemma.at(&SLOTS)], premises }
        });
        let work = 20 * known.len().min(RECALLED);
        self.lemmas.of_facts.insert(Some(fact), known);
        self.certifier.effort.spend(work).map(|()| best)
    }

    /// Adds the clauses by which the source of each edge ends at `end` if its target does.
    fn follow(&mut self, edges: &[Edge], end: Vertex, context: Context, argument: &mut Argument) -> Result<(), Stop> {
        self.certifier.effort.spend(50 * edges.len())?;
        let is_free = |edge: &Edge| matches!(edge.why, Why::Epsilon(_));
        // Runs that differ only at their ends are cut at the same nodes, and so share their stretches.
        let is_cut = |node: Node| node.0.wrapping_mul(0x9e37_79b9) < u32::MAX / STRETCH;
        for stretch in edges.chunk_by(|a, b| is_free(a) && is_free(b) && a.from == b.to && !is_cut(a.from)) {
            match self.stretch(stretch) {
                Some(lemma) => argument.instances.push(lemma.at(&[HERE, end])),
                None => stretch.iter().try_for_each(|&edge| self.cross(edge, end, context, argument))?,
            }
        }
        Ok(())
    }

    fn cross(&mut self, edge: Edge, end: Vertex, context: Context, argument: &mut Argument) -> Result<(), Stop> {
        argument.premises.extend(self.premise(edge));
        let instance = match edge.why {
            Why::Run => self.gap_at(edge.from, edge.to, end),
            Why::Epsilon(index) => self.larger.lemma(self.certifier, index).at(&[HERE, end]),
            Why::Transition(index) => self.transition(edge, index, end),
            Why::Place => self.place(edge, end),
            Why::Join => {
                argument.instances.push(Clause::Reflexivity.at(&[HERE]));
                Clause::Rule(self.ends_at(edge.from, end).pred, 0).at(&[HERE, HERE, end, HERE])
            }
            Why::Branches => self.branches(edge, context, &mut argument.premises)?.at(&[ANCHOR, HERE, NEXT, end]),
        };
        argument.instances.push(instance);
        Ok(())
    }

    /// One lemma for several ε in a row, the last first, if it pays.
    fn stretch(&mut self, edges: &[Edge]) -> Option<Clause> {
        let [last, .., first] = edges else { return None };
        let saved = match self.lemmas.of_stretches.entry((first.from, last.to)).or_insert(Err(0)) {
            Ok(lemma) => return Some(*lemma),
            Err(saved) => saved,
        };
        *saved += edges.len() - 1;
        if *saved < LEMMA_HINTS {
            return None;
        }
        let lemmas = edges.iter().filter_map(|edge| match edge.why {
            Why::Epsilon(index) => Some(self.larger.lemma(self.certifier, index).at(&[0, 1])),
            _ => None,
        });
        let means = Means { instances: lemmas.collect(), ..Means::default() };
        let literals = self.inclusion(first.from, last.to);
        let lemma = self.certifier.by_means(literals, means);
        self.lemmas.of_stretches.insert((first.from, last.to), Ok(lemma));
        Some(lemma)
    }

    /// The clause that `from` ends at 1 if `to` does, with the vertex that is forgotten as 0.
    fn inclusion(&mut self, from: Node, to: Node) -> Vec<Literal> {
        let literals = [!self.ends_at(to, END), self.ends_at(from, END)];
        literals.iter().map(|literal| literal.renamed(|vertex| Vertex::from(vertex == END))).collect()
    }

    fn transition(&mut self, Edge { from, to, .. }: Edge, index: u32, end: Vertex) -> Instance {
        let transition = self.larger.transitions[index as usize];
        let lemma = match transition.label {
            // The rule of the source takes the guard as it stands.
            Label::Guard(guard) if !guard.is_negated() => {
                return Clause::Rule(self.larger.rel(transition.from).pred, 0).at(&[HERE, end, HERE]);
            }
            Label::Guard(_) | Label::Loop(_) => self.larger.lemma(self.certifier, index),
            Label::Letter(_) => {
                let [x, y] = [from, to].map(|node| self.ends_at(node, end).vertices[0]);
                return Clause::Rule(self.larger.rel(transition.from).pred, 0).at(&[x, end, y]);
            }
            Label::Top | Label::Meet(_) => {
                let literals = self.inclusion(from, to);
                let mut open = vec![literals[0].pred];
                if let Label::Meet(branches) = transition.label {
                    open.extend(branches.map(|body| self.larger.rel(body.start).pred));
                }
                self.lemma_by(literals, |this| Means { open, ..this.larger.means(this.certifier, index) })
            }
        };
        lemma.at(&[HERE, end])
    }

    fn place(&mut self, edge @ Edge { from, to, .. }: Edge, end: Vertex) -> Instance {
        if matches!(self.nodes.view(from), View::At(_, place) if place >= ANYWHERE) {
            return Clause::Rule(self.ends_at(from, end).pred, 0).at(&[end, HERE]);
        }
        let (mut literals, is_named) =
            (self.inclusion(from, to), self.premise(edge).expect("only a point is entered so"));
        let point = self.literal(is_named).pred;
        literals.push(!point.at(&[0, 0]));
        let means = Means { general: vec![Clause::Rule(point, 1)], open: vec![literals[0].pred], ..Means::default() };
        self.lemma_by(literals, |_| means).at(&[HERE, end])
    }

    /// It recurses as deeply as pairs nest, which `forks` limits.
    fn branches(
        &mut self,
        Edge { from, to, .. }: Edge,
        context: Context,
        premises: &mut Vec<Fact>,
    ) -> Result<Clause, Stop> {
        let (View::Pair(_, starts), View::Pair(_, ends)) = (self.nodes.view(from), self.nodes.view(to)) else {
            unreachable!("only pairs have branches")
        };
        let mut argument = Argument::default();
        for (from, to) in starts.into_iter().zip(ends) {
            // A run that is not there has been chosen.
            let edges = self.run(from, to, context)?.unwrap_or_else(|| vec![Edge { from, to, why: Why::Run }]);
            self.follow(&edges, MEETING, context, &mut argument)?;
        }
        argument.premises.sort_unstable();
        argument.premises.dedup();
        let (source, target) = (self.ends_at(from, END), self.ends_at(to, END));
        argument.instances.push(Clause::Rule(source.pred, 0).at(&[&source.vertices[..], &[MEETING]].concat()));
        let mut literals = vec![!target.clone(), source];
        literals.extend(argument.premises.iter().map(|&premise| !self.literal(premise)));
        premises.extend(argument.premises);
        let opened = Some((target, MEETING));
        Ok(self.lemma(literals, |this, literals| {
            this.certifier.by_instances(literals, opened, argument.instances, Means::default())
        }))
    }

    /// The lemma for [`Self::ambient_gap`].
    pub fn ambient(&mut self, gap: Fact) -> Instance {
        let Fact::Gap { to, .. } = gap else { unreachable!("it is a gap") };
        let (literal, failure) = (self.literal(gap), self.larger.failure.expect("there is such a gap"));
        let [zero, top] = [failure.start, failure.end].map(|state| self.larger.rel(state));
        let rules =
            [top, Rel::of(self.ends_at(to, HERE).pred), Rel::of(literal.pred)].map(|rel| Clause::Rule(rel.pred, 0));
        let instances = rules.map(|rule| rule.at(&[HERE; 2])).into();
        self.lemma_by(vec![literal], |_| Means { instances, open: vec![zero.pred], ..Means::default() })
            .at(&[ANCHOR, HERE])
    }
}
