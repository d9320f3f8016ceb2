//! From a term to its loop-automaton.
//!
//! Each operator is built between two given states, and adds no transition into the first or out of the second.
//! That is what lets a union share both.

use rustc_hash::FxHashMap;

use super::{Body, BodyId, Label, LoopAutomaton, State, Transition};
use crate::effort::{Effort, Stop};
use crate::term::{Guard, Node, Term, Terms};

pub(crate) fn thompson(terms: &Terms, term: Term, effort: &Effort) -> Result<LoopAutomaton, Stop> {
    let mut builder = Builder { terms, states: 0, transitions: Vec::new(), pending: Vec::new(), bodies: Vec::new() };
    let mut known = FxHashMap::default();
    let main = builder.body(term);
    while let Some((term, from, to)) = builder.pending.pop() {
        effort.spend(4)?;
        // The transition, its copy in the automaton, and a state.
        effort.reserve(3 * size_of::<Transition>())?;
        builder.operator(term, from, to, &mut known);
    }
    Ok(builder.finish(main))
}

struct Builder<'a> {
    terms: &'a Terms,
    states: State,
    transitions: Vec<Transition>,
    pending: Vec<(Term, State, State)>,
    bodies: Vec<(Term, Body)>,
}

impl Builder<'_> {
    fn state(&mut self) -> State {
        self.states += 1;
        self.states - 1
    }

    fn body(&mut self, term: Term) -> Body {
        let body = Body { start: self.state(), end: self.state() };
        self.pending.push((term, body.start, body.end));
        body
    }

    fn add(&mut self, from: State, label: Label, to: State) {
        self.transitions.push(Transition { from, label, to });
    }

    fn operator(&mut self, term: Term, from: State, to: State, known: &mut FxHashMap<Term, BodyId>) {
        match self.terms.node(term) {
            Node::Guard(Guard::FALSE) => {}
            Node::Guard(guard) => self.add(from, Label::Guard(guard), to),
            Node::Top => self.add(from, Label::Top, to),
            Node::Letter(letter) => self.add(from, Label::Letter(letter), to),
            Node::Nominal(nominal) => self.add(from, Label::Nominal(nominal), to),
            Node::Union(t, s) => self.pending.extend([(s, from, to), (t, from, to)]),
            Node::Compose(t, s) => {
                let middle = self.state();
                self.pending.extend([(s, middle, to), (t, from, middle)]);
            }
            Node::Star(t) => {
                let turn = self.state();
                self.iterate(t, [from, turn, turn, to]);
            }
            Node::Plus(t) => {
                let (enter, leave) = (self.state(), self.state());
                self.add(leave, Label::EPSILON, enter);
                self.iterate(t, [from, enter, leave, to]);
            }
            Node::Loop(t) => self.graph_loop(t, from, to, known),
        }
    }

    fn iterate(&mut self, t: Term, [from, enter, leave, to]: [State; 4]) {
        self.add(from, Label::EPSILON, enter);
        self.add(leave, Label::EPSILON, to);
        self.pending.push((t, enter, leave));
    }

    fn graph_loop(&mut self, t: Term, from: State, to: State, known: &mut FxHashMap<Term, BodyId>) {
        match self.terms.node(t) {
            Node::Guard(_) | Node::Nominal(_) | Node::Loop(_) => self.pending.push((t, from, to)),
            Node::Top | Node::Star(_) => self.add(from, Label::EPSILON, to),
            _ => {
                let id = *known.entry(t).or_insert_with(|| {
                    let body = self.body(t);
                    self.bodies.push((t, body));
                    BodyId(self.bodies.len() as u32 - 1)
                });
                self.add(from, Label::Loop(id), to);
            }
        }
    }

    /// Operands precede their term, so sorting the bodies by term puts inner loops first.
    fn finish(mut self, main: Body) -> LoopAutomaton {
        let found = self.bodies.clone();
        self.bodies.sort_unstable_by_key(|&(term, _)| term);
        for transition in &mut self.transitions {
            if let Label::Loop(id) = &mut transition.label {
                id.0 = self.bodies.partition_point(|&(term, _)| term < found[id.index()].0) as u32;
            }
        }
        let loops = self.bodies.iter().map(|&(_, body)| body).collect();
        LoopAutomaton::new(self.states as usize, main, loops, &self.transitions)
    }
}
