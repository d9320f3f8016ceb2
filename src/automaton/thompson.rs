//! From a term to its loop-automaton.
//!
//! Each operator is built between two given states, and adds no transition into the first or out of the second.
//! That is what lets a union share both.
//!
//! A linear system of equations is an automaton already: each unknown becomes a state.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Body, BodyId, Label, LoopAutomaton, State, Transition};
use crate::effort::{Effort, Stop};
use crate::term::{Guard, Node, Term, Terms};

/// Room is made ahead for a transition for each node of the term, up to this many. Shared loops make that far too much.
const EXPECTED_TRANSITIONS: u64 = 1 << 16;

/// Enough for a small claim.
const FEW_PENDING: usize = 16;

/// Every engine starts here, and all assume that terms are monotone. So this panics on a term that is not regular.
pub(crate) fn thompson(terms: &Terms, term: Term, effort: &Effort) -> Result<LoopAutomaton, Stop> {
    assert!(terms.is_regular(term), "a difference or a non-linear recursion has no automaton");
    let transitions = Vec::with_capacity(terms.size(term).min(EXPECTED_TRANSITIONS) as usize);
    let pending = Vec::with_capacity(FEW_PENDING);
    let (bodies, known, systems, copies, copy_of, unknowns) = Default::default();
    let mut builder =
        Builder { terms, states: 0, transitions, pending, bodies, known, systems, copies, copy_of, unknowns, copy: 0 };
    let main = builder.body(term);
    while let Some((term, from, to, copy)) = builder.pending.pop() {
        effort.spend(4)?;
        // The transition, its copy in the automaton, and a state.
        effort.reserve(3 * size_of::<Transition>())?;
        builder.copy = copy;
        builder.operator(term, from, to);
    }
    Ok(builder.finish(main))
}

/// One use of a system. All runs of a right-linear one end in `shared`, and all of a left-linear one start there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct SystemCopy {
    system: Term,
    is_right_linear: bool,
    shared: State,
}

/// An index into [`Builder::copies`].
type CopyId = u32;

struct Builder<'a> {
    terms: &'a Terms,
    states: State,
    transitions: Vec<Transition>,
    /// A term to build between two states, and the copy that its unknowns belong to.
    pending: Vec<(Term, State, State, CopyId)>,
    /// Each with the loop or intersection that it belongs to.
    bodies: SmallVec<[(Term, Body); 2]>,
    known: FxHashMap<Term, BodyId>,
    systems: FxHashMap<Term, Vec<Term>>,
    copies: Vec<SystemCopy>,
    copy_of: FxHashMap<SystemCopy, CopyId>,
    unknowns: FxHashMap<(CopyId, u32), State>,
    /// That of the term in hand.
    copy: CopyId,
}

impl Builder<'_> {
    fn state(&mut self) -> State {
        self.states += 1;
        self.states - 1
    }

    fn build(&mut self, term: Term, from: State, to: State) {
        self.pending.push((term, from, to, self.copy));
    }

    fn body(&mut self, term: Term) -> Body {
        let body = Body { start: self.state(), end: self.state() };
        self.build(term, body.start, body.end);
        body
    }

    fn add(&mut self, from: State, label: Label, to: State) {
        self.transitions.push(Transition { from, label, to });
    }

    fn operator(&mut self, term: Term, from: State, to: State) {
        match self.terms.node(term) {
            Node::Guard(Guard::FALSE) => {}
            Node::Guard(guard) => self.add(from, Label::Guard(guard), to),
            Node::Top => self.add(from, Label::Top, to),
            Node::Letter(letter) => self.add(from, Label::Letter(letter), to),
            Node::Nominal(nominal) => self.add(from, Label::Nominal(nominal), to),
            Node::Union(t, s) => {
                self.build(s, from, to);
                self.build(t, from, to);
            }
            Node::Compose(t, s) => self.compose(t, s, from, to),
            Node::Star(t) => {
                let turn = self.state();
                self.iterate(t, [from, turn, turn, to]);
            }
            Node::Plus(t) => {
                let (enter, leave) = (self.state(), self.state());
                self.add(leave, Label::EPSILON, enter);
                self.iterate(t, [from, enter, leave, to]);
            }
            Node::Loop(t) => self.graph_loop(term, t, from, to),
            Node::Meet(t, s) => {
                let id = self.bodies_of(term, &[t, s]);
                self.add(from, Label::Meet(id), to);
            }
            Node::Solution(system, unknown) => {
                self.copy = self.copy_between(system, from, to);
                self.link_unknown(unknown, from, to);
            }
            Node::Unknown(unknown) => self.link_unknown(unknown, from, to),
            Node::Minus(..) | Node::Equations(..) => unreachable!("the term is a regular relation"),
        }
    }

    fn compose(&mut self, t: Term, s: Term, from: State, to: State) {
        match (self.terms.node(t), self.terms.node(s)) {
            // A step beside an unknown needs no ε: it is a transition of the system's automaton.
            (_, Node::Unknown(unknown)) => {
                let next = self.state_of(unknown);
                self.build(t, from, next);
            }
            (Node::Unknown(unknown), _) => {
                let last = self.state_of(unknown);
                self.build(s, last, to);
            }
            _ => {
                let middle = self.state();
                self.build(s, middle, to);
                self.build(t, from, middle);
            }
        }
    }

    fn iterate(&mut self, t: Term, [from, enter, leave, to]: [State; 4]) {
        self.add(from, Label::EPSILON, enter);
        self.add(leave, Label::EPSILON, to);
        self.build(t, enter, leave);
    }

    fn graph_loop(&mut self, whole: Term, t: Term, from: State, to: State) {
        match self.terms.node(t) {
            Node::Guard(_) | Node::Nominal(_) | Node::Loop(_) => self.build(t, from, to),
            Node::Top | Node::Star(_) => self.add(from, Label::EPSILON, to),
            _ => {
                let id = self.bodies_of(whole, &[t]);
                self.add(from, Label::Loop(id), to);
            }
        }
    }

    /// The first of the bodies for the operands of `whole`, which all its uses share.
    fn bodies_of(&mut self, whole: Term, operands: &[Term]) -> BodyId {
        let fresh = BodyId(self.bodies.len() as u32);
        let id = *self.known.entry(whole).or_insert(fresh);
        if id == fresh {
            for &operand in operands {
                let body = self.body(operand);
                self.bodies.push((whole, body));
            }
        }
        id
    }

    fn copy_between(&mut self, system: Term, from: State, to: State) -> CopyId {
        let is_right_linear = self.terms.features(system).is_right_linear();
        let copy = SystemCopy { system, is_right_linear, shared: if is_right_linear { to } else { from } };
        *self.copy_of.entry(copy).or_insert_with(|| {
            self.copies.push(copy);
            self.copies.len() as CopyId - 1
        })
    }

    fn link_unknown(&mut self, unknown: u32, from: State, to: State) {
        let state = self.state_of(unknown);
        if self.copies[self.copy as usize].is_right_linear {
            self.add(from, Label::EPSILON, state);
        } else {
            self.add(state, Label::EPSILON, to);
        }
    }

    /// The state of an unknown of the copy in hand. Only the equations that are reached are built.
    fn state_of(&mut self, unknown: u32) -> State {
        let state = *self.unknowns.entry((self.copy, unknown)).or_insert(self.states);
        if state == self.states {
            self.states += 1;
            let SystemCopy { system, is_right_linear, shared } = self.copies[self.copy as usize];
            let side = self.systems.entry(system).or_insert_with(|| self.terms.equations(system))[unknown as usize];
            if is_right_linear { self.build(side, state, shared) } else { self.build(side, shared, state) }
        }
        state
    }

    /// Operands precede their term, so sorting the bodies by term puts inner ones first.
    fn sort_bodies(&mut self) {
        let found = self.bodies.to_vec();
        self.bodies.sort_by_key(|&(term, _)| term);
        for transition in &mut self.transitions {
            if let Label::Loop(id) | Label::Meet(id) = &mut transition.label {
                id.0 = self.bodies.partition_point(|&(term, _)| term < found[id.index()].0) as u32;
            }
        }
    }

    fn finish(&mut self, main: Body) -> LoopAutomaton {
        if self.bodies.len() > 1 {
            self.sort_bodies();
        }
        let loops = self.bodies.iter().map(|&(_, body)| body).collect();
        LoopAutomaton::new(self.states as usize, main, loops, &self.transitions)
    }
}
