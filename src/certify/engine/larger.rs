//! The automaton of the larger side. A state is the relation "this subterm, and then the rest of its body", so each
//! transition is a small lemma and the automaton needs no proof as a whole.
//!
//! A rule `t <= a` is a transition from "a, then k" to "t, then k". Where t ends with a, that makes a cycle. Where it
//! starts with a, k gives way to the *residual*: all that may follow an a with the same effect as k.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::rules::{Rules, Tick};
use super::{Points, guard_of, is_operator};
use crate::certify::relations::{Op, Rel};
use crate::certify::script::{Clause, Pred};
use crate::certify::tableau::Means;
use crate::certify::{Certifier, Proved};
use crate::effort::Stop;
use crate::grouped::Grouped;
use crate::term::{Guard, Letter, Node, Term};

pub(super) type StateId = u32;

#[derive(Clone, Copy)]
pub(super) struct Body {
    pub start: StateId,
    pub end: StateId,
}

#[derive(Clone, Copy)]
pub(super) enum Label {
    /// With the guard true, it is an ε.
    Guard(Guard),
    Letter(Letter),
    Top,
    Loop(Body),
    Meet([Body; 2]),
}

const EPSILON: Label = Label::Guard(Guard::TRUE);

/// Why the relation of a transition's target, after its label, lies in that of its source.
#[derive(Clone, Copy)]
enum Cause {
    /// By the rules of the source, and of this relation.
    Operator(Rel),
    Rule(Clause),
    /// The target has the residual with this complement.
    Absorbed(Pred),
    /// The source is that residual, of the state `entry`, which leads to `head`: an a, and then the target.
    Returns {
        complement: Pred,
        entry: StateId,
        head: StateId,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Transition {
    pub from: StateId,
    pub to: StateId,
    pub label: Label,
    cause: Cause,
}

#[derive(Clone, Copy)]
pub(super) struct State {
    pub pred: Pred,
    /// The last state of its body, whose relation is equality.
    pub end: StateId,
    /// The transition that first led here.
    entered_by: Option<u32>,
}

pub(super) struct Larger {
    pub states: Vec<State>,
    pub transitions: Vec<Transition>,
    pub main: Body,
    /// The first has the empty relation and leads to the second, which has the full one, along each empty term.
    pub failure: Option<Body>,
    /// Forwards and backwards, by state: each transition with a guard, as that guard, its other state and its number.
    pub guarded: Rc<[Grouped<(Guard, StateId, u32)>; 2]>,
    pub by_letter: FxHashMap<Letter, Vec<u32>>,
    /// The transitions with top, a loop or an intersection.
    pub special: Vec<u32>,
    /// The states at which it matters to a run which visit to a nominal it is at: before a letter, and at an end.
    pub waiting_states: Rc<[StateId]>,
    pub loop_starts: FxHashSet<StateId>,
    lemmas: Vec<Option<Clause>>,
}

/// Where the first step of a premise is: with the residual of this entry, and that residual's complement.
type Head = Option<(Term, StateId, StateId, Pred)>;

/// A term, the state after it, the time for its targets, and whether it starts a premise.
type Occurrence = (Term, StateId, Tick, Head);

struct Builder<'a, 'b> {
    certifier: &'a mut Certifier<'b>,
    rules: &'a Rules,
    points: &'a Points,
    states: Vec<State>,
    transitions: Vec<Transition>,
    known: FxHashMap<Occurrence, StateId>,
    /// By target and next state: the latest unfolding.
    entries: FxHashMap<(Term, StateId), (StateId, Tick)>,
    bodies: FxHashMap<(Term, Tick), Body>,
    pending: VecDeque<(Occurrence, StateId)>,
}

impl Larger {
    pub fn new(
        certifier: &mut Certifier,
        large: Term,
        empty: &[Proved],
        rules: &Rules,
        passes: usize,
        points: &Points,
    ) -> Result<Self, Stop> {
        let (states, transitions, known, entries, bodies, pending) = Default::default();
        let mut builder = Builder { certifier, rules, points, states, transitions, known, entries, bodies, pending };
        let (main, failure) = (builder.body(large, rules.end_of(passes)), builder.failure(empty, rules.end_of(passes)));
        while let Some((occurrence, state)) = builder.pending.pop_front() {
            builder.certifier.effort.spend(300)?;
            builder.certifier.effort.reserve(300)?;
            builder.expand(occurrence, state);
        }
        let Builder { states, transitions, .. } = builder;
        let (mut by_letter, mut special) = (FxHashMap::<_, Vec<_>>::default(), Vec::new());
        for (transition, index) in transitions.iter().zip(0..) {
            match transition.label {
                Label::Guard(_) => {}
                Label::Letter(letter) => by_letter.entry(letter).or_default().push(index),
                Label::Top | Label::Loop(_) | Label::Meet(_) => special.push(index),
            }
        }
        let guarded = Rc::new([0, 1].map(|way| {
            let listed = transitions.iter().zip(0..).filter_map(|(transition, index)| {
                let (Label::Guard(guard), ends) = (transition.label, [transition.from, transition.to]) else {
                    return None;
                };
                Some((ends[way] as usize, (guard, ends[1 - way], index)))
            });
            Grouped::new(states.len(), listed)
        }));
        let before_letters = transitions.iter().filter(|it| matches!(it.label, Label::Letter(_))).map(|it| it.from);
        let waiting_states =
            before_letters.chain((0..).zip(&states).filter(|(state, it)| it.end == *state).map(|it| it.0)).collect();
        let loop_starts = transitions
            .iter()
            .filter_map(|it| if let Label::Loop(body) = it.label { Some(body.start) } else { None })
            .collect();
        let lemmas = vec![None; transitions.len()];
        Ok(Self {
            states,
            transitions,
            main,
            failure,
            guarded,
            by_letter,
            special,
            waiting_states,
            loop_starts,
            lemmas,
        })
    }

    pub fn rel(&self, state: StateId) -> Rel {
        Rel::of(self.states[state as usize].pred)
    }

    /// What it takes to show that the source holds: the rules of the source, and the targets to look into.
    pub fn means(&mut self, certifier: &mut Certifier, index: u32) -> Means {
        let Transition { from, to, cause, .. } = self.transitions[index as usize];
        let [from, to] = [from, to].map(|state| self.rel(state));
        let rest = if let Op::Compose(_, rest) = certifier.op(to) { Some(rest) } else { None };
        let (mut means, mut opened, own) = (Means::default(), vec![to], certifier.script.rules(from.pred));
        match cause {
            Cause::Operator(rel) => {
                means.general.extend(certifier.script.rules(rel.pred).filter(|_| rel != from).chain(own));
                opened.extend(rest.into_iter().flat_map(|rest| [rest, from]));
            }
            Cause::Rule(lemma) => means.general.extend([lemma].into_iter().chain(own)),
            Cause::Absorbed(complement) => {
                means.general.push(Clause::Rule(complement, 0));
                opened.extend(rest);
            }
            Cause::Returns { complement, entry, mut head } => {
                opened = vec![Rel::of(complement)];
                means.instances.extend(own.map(|rule| rule.at(&[0, 1])));
                means.general.push(Clause::Rule(self.rel(head).pred, 0));
                while let Some(step) = self.states[head as usize].entered_by.filter(|_| head != entry) {
                    means.general.push(self.lemma(certifier, step));
                    head = self.transitions[step as usize].from;
                }
            }
        }
        means.open.extend(opened.into_iter().filter(|&rel| rel != Rel::ONE).map(|rel| rel.pred));
        means
    }

    /// For a guard or a loop at the vertex 0: where the target holds from there to 1, the source does.
    pub fn lemma(&mut self, certifier: &mut Certifier, index: u32) -> Clause {
        if let Some(lemma) = self.lemmas[index as usize] {
            return lemma;
        }
        let Transition { from, to, label, .. } = self.transitions[index as usize];
        let (mut literals, mut means) = (self.rel(to).within(self.rel(from)), self.means(certifier, index));
        match label {
            Label::Guard(Guard::TRUE) => {}
            Label::Guard(guard) => literals.push(!certifier.guard_at(guard, 0)),
            Label::Loop(body) => {
                literals.push(!self.rel(body.start).at(0, 0));
                means.open = vec![self.rel(body.start).pred];
            }
            _ => unreachable!("its lemma speaks of other nodes"),
        }
        *self.lemmas[index as usize].insert(certifier.by_means(literals, means))
    }
}

impl Builder<'_, '_> {
    fn add_state(&mut self, rel: Rel, end: Option<StateId>) -> StateId {
        let state = self.states.len() as StateId;
        self.states.push(State { pred: rel.pred, end: end.unwrap_or(state), entered_by: None });
        state
    }

    fn rel(&self, state: StateId) -> Rel {
        Rel::of(self.states[state as usize].pred)
    }

    fn add_state_before(&mut self, term: Term, next: StateId) -> StateId {
        let (first, rest) = (self.certifier.rel(term), self.rel(next));
        // A label and a rule take the state apart as a composition. An operator has rules of its own.
        let is_whole =
            rest == Rel::ONE && is_operator(self.certifier.terms.node(term)) && !self.rules.targets.contains_key(&term);
        let rel = if is_whole { first } else { self.certifier.compose(first, rest) };
        self.add_state(rel, Some(self.states[next as usize].end))
    }

    fn add(&mut self, from: StateId, label: Label, to: StateId, cause: Cause) {
        self.states[to as usize].entered_by.get_or_insert(self.transitions.len() as u32);
        self.transitions.push(Transition { from, to, label, cause });
    }

    fn body(&mut self, term: Term, now: Tick) -> Body {
        if !self.bodies.contains_key(&(term, now)) {
            let end = self.add_state(Rel::ONE, None);
            let start = self.state((term, end, now, None));
            self.bodies.insert((term, now), Body { start, end });
        }
        self.bodies[&(term, now)]
    }

    fn failure(&mut self, empty: &[Proved], now: Tick) -> Option<Body> {
        empty.iter().find(|proved| self.rules.is_live(proved.claim.small))?;
        let [zero, top] = [Op::Zero, Op::Top].map(|op| self.certifier.relation(op));
        let equality = self.add_state(Rel::ONE, None);
        let [start, failed, end] = [zero, top, top].map(|rel| self.add_state(rel, Some(equality)));
        self.add(failed, Label::Top, end, Cause::Operator(top));
        for proved in empty.iter().filter(|proved| self.rules.is_live(proved.claim.small)) {
            let first = self.state((proved.claim.small, failed, now, None));
            let means =
                Means { general: vec![proved.lemma], open: vec![self.rel(first).pred, zero.pred], ..Means::default() };
            let lemma = self.certifier.by_means(self.rel(first).within(zero), means);
            self.add(start, EPSILON, first, Cause::Rule(lemma));
        }
        Some(Body { start, end })
    }

    fn state(&mut self, occurrence @ (term, next, now, head): Occurrence) -> StateId {
        let tick = self.rules.targets.get(&term).map(|target| self.rules.tick_before(target, now));
        let is_head = head.is_some_and(|head| head.0 == term);
        let entry =
            self.entries.get(&(term, next)).filter(|entry| Some(entry.1) >= tick && !is_head).map(|entry| entry.0);
        if let Some(state) = entry.or_else(|| self.known.get(&occurrence).copied()) {
            return state;
        }
        let state = self.add_state_before(term, next);
        self.known.insert(occurrence, state);
        if let Some(tick) = tick.filter(|&tick| tick >= 0 && !is_head) {
            self.entries.insert((term, next), (state, tick));
        }
        self.pending.extend(self.rules.is_live(term).then_some((occurrence, state)));
        state
    }

    fn expand(&mut self, occurrence @ (term, next, now, head): Occurrence, from: StateId) {
        let target = self.rules.targets.get(&term).map(|target| (target, self.rules.tick_before(target, now)));
        if let Some((_, entry, residual, complement)) = head.filter(|head| head.0 == term) {
            return self.add(residual, EPSILON, next, Cause::Returns { complement, entry, head: from });
        } else if let Some(&(letter, symmetry)) = self.rules.mirrors.get(&term) {
            let to = self.state((letter, next, now, head));
            return self.add(from, EPSILON, to, Cause::Rule(symmetry));
        }
        let Some((target, tick)) = target.filter(|&(_, tick)| tick >= 0) else {
            if let Some((mirror, symmetry)) = target.and_then(|(target, _)| target.symmetry) {
                self.add_mirror(mirror, symmetry, from, next);
            }
            return self.expand_operator(occurrence, from);
        };
        let (mut base, mut rest, mut head) = (from, next, None);
        if target.has_head {
            let (step, entry) = (self.certifier.rel(term), self.rel(from));
            let complement = self.certifier.script.define(2, [vec![step.at(2, 0), !entry.at(2, 1)]]);
            let residual = self.certifier.script.define(2, [vec![!complement.at(&[0, 1])]]);
            rest = self.add_state(Rel::of(residual), Some(self.states[next as usize].end));
            base = self.add_state_before(term, rest);
            self.add(from, EPSILON, base, Cause::Absorbed(complement));
            self.add(rest, EPSILON, next, Cause::Returns { complement, entry: from, head: from });
            self.entries.insert((term, rest), (base, tick));
            head = Some((term, from, rest, complement));
        }
        self.expand_operator((term, rest, tick, None), base);
        if let Some((mirror, symmetry)) = target.symmetry {
            self.add_mirror(mirror, symmetry, base, rest);
        }
        for &(premise, lemma) in target.premises.iter().filter(|premise| self.rules.is_live(premise.0)) {
            let to = self.state((premise, rest, tick, head));
            self.add(base, EPSILON, to, Cause::Rule(lemma));
        }
    }

    fn add_mirror(&mut self, mirror: Term, symmetry: Clause, from: StateId, next: StateId) {
        let backwards = self.add_state_before(mirror, next);
        self.add(from, EPSILON, backwards, Cause::Rule(symmetry));
        self.expand_operator((mirror, next, 0, None), backwards);
    }

    fn expand_operator(&mut self, (term, next, now, head): Occurrence, from: StateId) {
        let (rel, node) = (self.certifier.rel(term), self.certifier.terms.node(term));
        let cause = Cause::Operator(rel);
        let then = |this: &mut Self, part, next, head| {
            if this.rules.is_live(part) {
                let to = this.state((part, next, now, head));
                this.add(from, EPSILON, to, cause);
            }
        };
        let label = match node {
            Node::Guard(guard) => Label::Guard(guard),
            Node::Nominal(nominal) => Label::Guard(guard_of(self.points, nominal)),
            Node::Letter(letter) => Label::Letter(letter),
            Node::Top => Label::Top,
            Node::Loop(body) => Label::Loop(self.body(body, now)),
            Node::Meet(t, s) => Label::Meet([t, s].map(|branch| self.body(branch, now))),
            Node::Union(t, s) => return [t, s].into_iter().for_each(|part| then(self, part, next, head)),
            Node::Compose(t, s) => {
                let middle = self.state((s, next, now, None));
                return then(self, t, middle, head);
            }
            Node::Star(step) => {
                then(self, step, from, None);
                EPSILON
            }
            Node::Plus(step) => {
                let either = self.certifier.relation(Op::Union(self.rel(next), self.rel(from)));
                let after = self.add_state(either, Some(self.states[next as usize].end));
                [next, from].into_iter().for_each(|to| self.add(after, EPSILON, to, Cause::Operator(either)));
                return then(self, step, after, None);
            }
            _ => unreachable!("the question is regular"),
        };
        self.add(from, label, next, cause);
    }
}
