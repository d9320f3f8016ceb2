//! Why an execution breaks an axiom: a walk along its primitive edges that spells the forbidden relation.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::effort::{Effort, Stop};
use crate::memory::Axiom;
use crate::model::{CounterModel, Evaluator, Vertex};
use crate::term::{Letter, Node, Term, Terms};

/// Past these the execution is shown without its walk.
const WORK: u64 = 20_000_000;
const MOST_STEPS: usize = 200;

/// How often a `let rec` is unfolded. A pair that needs more is one step, under the name of its definition.
const UNFOLDINGS: usize = 12;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Step {
    pub from: Vertex,
    pub to: Vertex,
    pub name: Arc<str>,
    /// Whether it goes against its edge.
    pub is_backwards: bool,
}

pub(super) type Walk = Vec<Step>;

/// A term with a pair that is in it.
type Pair = (Term, Vertex, Vertex);

/// One walk from the source to the target, or for `empty r & s` one for each operand.
pub(super) fn trace(model: &CounterModel, axiom: &Axiom, definitions: &[(Term, Arc<str>)]) -> Vec<Walk> {
    let mut terms = axiom.terms.clone();
    let unfoldings = unfold(&mut terms, axiom.forbidden);
    let (structure, effort) = (model.structure(&terms.names), Effort::unlimited());
    let mut tracer = Tracer {
        terms: &terms,
        evaluator: Evaluator::new(&terms, &structure, &effort),
        effort: &effort,
        unfoldings,
        names: definitions.iter().map(|(term, name)| (*term, name)).collect(),
    };
    let (source, target) = (model.source(), model.target());
    let roots = match terms.node(axiom.forbidden) {
        Node::Loop(body) => vec![body],
        Node::Meet(a, b) if !tracer.is_filter(a) && !tracer.is_filter(b) => vec![a, b],
        _ => vec![axiom.forbidden],
    };
    let walks = effort.trial(WORK, || roots.iter().map(|&root| tracer.walk(root, source, target)).collect());
    let walks: Vec<Walk> = walks.ok().flatten().unwrap_or_default();
    walks.into_iter().map(name_from_reads).filter(|walk| (1..=MOST_STEPS).contains(&walk.len())).collect()
}

/// The first approximations of each least solution, from below.
fn unfold(terms: &mut Terms, root: Term) -> FxHashMap<Term, Vec<Term>> {
    let mut solutions = terms.subterms(root);
    solutions.retain(|&term| matches!(terms.node(term), Node::Solution(..)));
    let mut stages = FxHashMap::<Term, Vec<Vec<Term>>>::default();
    let mut unfoldings = FxHashMap::default();
    for &solution in solutions.iter().take(MOST_STEPS) {
        let Node::Solution(system, unknown) = terms.node(solution) else { continue };
        let stages = stages.entry(system).or_insert_with(|| {
            let sides = terms.equations(system);
            let mut values = vec![Term::ZERO; sides.len()];
            let mut next_stage = |_| {
                // The unknowns of an inner system are not ours.
                let mut done = solutions.iter().map(|&inner| (inner, inner)).collect();
                let rule = |terms: &mut Terms, node| match node {
                    Node::Unknown(index) => values[index as usize],
                    node => terms.build(node),
                };
                values = sides.iter().map(|&side| terms.rewrite(side, &mut done, rule)).collect();
                values.clone()
            };
            (0..UNFOLDINGS).map(&mut next_stage).collect()
        });
        unfoldings.insert(solution, stages.iter().map(|values| values[unknown as usize]).collect());
    }
    unfoldings
}

/// Joins each `rf^-1; co` into one step.
fn name_from_reads(walk: Walk) -> Walk {
    let mut joined = Walk::new();
    for step in walk {
        match joined.last_mut() {
            Some(last)
                if (&*last.name, last.is_backwards, &*step.name, step.is_backwards) == ("rf", true, "co", false) =>
            {
                *last = Step { from: last.from, name: "fr".into(), ..step };
            }
            _ => joined.push(step),
        }
    }
    joined
}

struct Tracer<'a> {
    terms: &'a Terms,
    evaluator: Evaluator<'a>,
    effort: &'a Effort,
    unfoldings: FxHashMap<Term, Vec<Term>>,
    names: FxHashMap<Term, &'a Arc<str>>,
}

impl Tracer<'_> {
    fn walk(&mut self, root: Term, from: Vertex, to: Vertex) -> Result<Walk, Stop> {
        // Each pair is in its term, and has the name of the innermost definition around it.
        let (mut walk, mut pending) = (Walk::new(), vec![(root, from, to, None)]);
        while let Some((term, from, to, within)) = pending.pop() {
            self.effort.spend(100)?;
            let within = self.names.get(&term).copied().or(within);
            let parts = match self.terms.node(term) {
                Node::Letter(letter) => {
                    walk.push(Step { from, to, name: self.name(letter).clone(), is_backwards: letter.is_backwards() });
                    continue;
                }
                // These are conditions on one event.
                Node::Guard(_) | Node::Loop(_) => continue,
                _ => self.parts(term, from, to)?,
            };
            match parts {
                Some(parts) => pending.extend(parts.into_iter().rev().map(|(term, from, to)| (term, from, to, within))),
                None => {
                    walk.push(Step { from, to, name: within.cloned().unwrap_or("_*_".into()), is_backwards: false })
                }
            }
        }
        Ok(walk)
    }

    /// The pairs that put this one into `term`, in order. None if no edge is the reason.
    fn parts(&mut self, term: Term, from: Vertex, to: Vertex) -> Result<Option<Vec<Pair>>, Stop> {
        let choices = match self.terms.node(term) {
            Node::Union(a, b) => vec![a, b],
            Node::Meet(a, b) => vec![if self.is_filter(a) && !self.is_filter(b) { b } else { a }],
            Node::Minus(a, _) => vec![a],
            Node::Solution(..) => self.unfoldings.get(&term).cloned().unwrap_or_default(),
            Node::Star(_) if from == to => return Ok(Some(Vec::new())),
            Node::Star(body) | Node::Plus(body) => return self.shortest_path(body, from, to),
            Node::Compose(a, b) => {
                let mut middles = self.evaluator.successors(a, from)?.to_vec();
                middles.sort_by_key(|&middle| middle != from && middle != to);
                for middle in middles {
                    if self.evaluator.holds(b, middle, to)? {
                        return Ok(Some(vec![(a, from, middle), (b, middle, to)]));
                    }
                }
                Vec::new()
            }
            _ => Vec::new(),
        };
        for choice in choices {
            if self.evaluator.holds(choice, from, to)? {
                return Ok(Some(vec![(choice, from, to)]));
            }
        }
        Ok(None)
    }

    /// Of one step or more.
    fn shortest_path(&mut self, body: Term, from: Vertex, to: Vertex) -> Result<Option<Vec<Pair>>, Stop> {
        let (mut before, mut queue) = (FxHashMap::default(), VecDeque::from([from]));
        while let Some(vertex) = queue.pop_front().filter(|_| !before.contains_key(&to)) {
            for &next in self.evaluator.successors(body, vertex)? {
                before.entry(next).or_insert_with(|| {
                    queue.push_back(next);
                    vertex
                });
            }
        }
        let (mut path, mut end) = (Vec::new(), to);
        while path.is_empty() || end != from {
            let Some(&start) = before.get(&end) else { return Ok(None) };
            path.push((body, start, end));
            end = start;
        }
        path.reverse();
        Ok(Some(path))
    }

    fn name(&self, letter: Letter) -> &Arc<str> {
        &self.terms.names.variables[letter.var().index()]
    }

    /// Whether it only says where the two ends lie, as `loc`, `int`, `ext` and a product do.
    fn is_filter(&self, term: Term) -> bool {
        let letters: Vec<_> =
            self.terms.letters(term).filter(|&letter| !["loc", "sibling"].contains(&&**self.name(letter))).collect();
        letters.iter().all(|&letter| &**self.name(letter) == "po" && letters.contains(&letter.converse()))
    }
}
