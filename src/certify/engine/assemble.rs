//! From the finished search to the lemmas about the smaller side, as in Hoare logic.
//!
//! A state is the predicate "its needed facts hold", and a station is "one of its states does". Each subterm gets the
//! lemma that it leads from its first station to its last, and for a closure that takes one induction.

use rustc_hash::FxHashMap;

use super::Engine;
use super::facts::{ANCHOR, NEXT, SLOTS};
use super::smaller::{Joint, Link, Occurrence, SOURCE};
use crate::certify::laws::Law;
use crate::certify::relations::{Op, Rel};
use crate::certify::script::{Clause, Literal, Pred};
use crate::certify::tableau::Means;
use crate::effort::Stop;
use crate::term::{Inclusion, Node, Term};

/// A predicate that is defined for its state or station, or one that was there and says the same.
#[derive(Clone, Copy)]
struct Assertion {
    pred: Pred,
    is_own: bool,
}

struct Assembly<'a, 'b, 'c> {
    engine: &'a mut Engine<'b, 'c>,
    /// Of those that the proof comes to.
    states: Vec<Option<Assertion>>,
    /// Each with the predicates of its states, in the order of its rules.
    stations: Vec<(Assertion, Vec<Pred>)>,
    /// By link.
    steps: Vec<Vec<usize>>,
    /// By occurrence.
    triples: Vec<Option<Clause>>,
}

impl Engine<'_, '_> {
    /// `means` lead from the smaller side of the claim to the term that was searched.
    pub fn assemble(&mut self, claim: Inclusion, mut means: Means) -> Result<Clause, Stop> {
        let (steps, triples) = (vec![Vec::new(); self.smaller.links.len()], vec![None; self.smaller.occurrences.len()]);
        let mut assembly = Assembly { engine: self, states: Vec::new(), stations: Vec::new(), steps, triples };
        assembly.assert_states()?;
        assembly.assert_stations();
        let mut order: Vec<_> = (0..assembly.triples.len()).collect();
        order.sort_by_key(|&occurrence| assembly.engine.smaller.occurrences[occurrence].term);
        for occurrence in order {
            assembly.triples[occurrence] = Some(assembly.triple(occurrence)?);
        }
        means.general.extend([assembly.triple_of(0), assembly.link(0)?, assembly.link(1)?]);
        means.instances.push(Clause::Rule(assembly.rel(SOURCE).pred, 0).at(&[1, 0]));
        means.open.push(self.larger.rel(self.larger.main.start).pred);
        let literals = self.certifier.clause_of(claim);
        Ok(self.certifier.by_means(literals, means))
    }
}

impl Assembly<'_, '_, '_> {
    /// A state that has lost all the steps to it is left out.
    fn assert_states(&mut self) -> Result<(), Stop> {
        let engine = &mut *self.engine;
        let mut is_reached = vec![false; engine.states.len()];
        let source = engine.smaller.stations[SOURCE].states[0];
        let (mut pending, mut is_taken) = (Vec::from_iter(0..=source), vec![false; engine.steps.len()]);
        while let Some(state) = pending.pop() {
            if std::mem::replace(&mut is_reached[state], true) {
                continue;
            }
            for &index in &engine.states[state].departures {
                let step = &engine.steps[index];
                if step.pieces.iter().all(|&piece| is_reached[piece]) && !std::mem::replace(&mut is_taken[index], true)
                {
                    self.steps[step.link].push(index);
                    pending.extend(step.cases.iter().filter_map(|case| case.target));
                }
            }
        }
        let mut known = FxHashMap::<Vec<Literal>, Assertion>::default();
        for (state, is_reached) in is_reached.into_iter().enumerate() {
            let (mut facts, is_still) = (engine.states[state].needed.clone(), engine.states[state].is_still);
            engine.certifier.effort.spend(100 + 50 * facts.len())?;
            facts.sort_unstable();
            let assertion = is_reached.then(|| {
                let facts = facts.into_iter().map(|fact| engine.literal(fact));
                let body: Vec<_> = is_still.then(|| Rel::ONE.at(0, 1)).into_iter().chain(facts).collect();
                *known.entry(body).or_insert_with_key(|body| match &body[..] {
                    [only] if *only == only.pred.at(&[0, 1]) && state != source => {
                        Assertion { pred: only.pred, is_own: false }
                    }
                    _ => Assertion { pred: engine.certifier.script.define(2, [body.clone()]), is_own: true },
                })
            });
            self.states.push(assertion);
        }
        Ok(())
    }

    fn assert_stations(&mut self) {
        let mut known = FxHashMap::default();
        for station in &self.engine.smaller.stations {
            let mut preds: Vec<_> = station.states.iter().filter_map(|&state| Some(self.states[state]?.pred)).collect();
            preds.sort_unstable();
            preds.dedup();
            let script = &mut self.engine.certifier.script;
            let assertion = *known.entry(preds.clone()).or_insert_with(|| match preds[..] {
                [pred] => Assertion { pred, is_own: false },
                _ => {
                    Assertion { pred: script.define(2, preds.iter().map(|pred| vec![pred.at(&[0, 1])])), is_own: true }
                }
            });
            self.stations.push((assertion, preds));
        }
    }

    fn rel(&self, station: usize) -> Rel {
        Rel::of(self.stations[station].0.pred)
    }

    fn state(&self, state: usize) -> Assertion {
        self.states[state].expect("the proof comes to it")
    }

    fn triple_of(&self, occurrence: usize) -> Clause {
        self.triples[occurrence].expect("operands come first")
    }

    /// The two states of the step imply one of the targets of its cases.
    fn step(&mut self, step: usize) -> Clause {
        let (layout, states) = (self.engine.steps[step].layout, self.engine.steps[step].pieces);
        let (pieces, cases) =
            (states.map(|state| self.state(state)), std::mem::take(&mut self.engine.steps[step].cases));
        let premises: Vec<_> = pieces.iter().zip(layout.pieces).map(|(piece, ends)| !piece.pred.at(&ends)).collect();
        let open: Vec<_> = pieces.iter().filter(|piece| piece.is_own).map(|piece| piece.pred).collect();
        let (mut whole, mut instances, mut conditions) = (premises.clone(), Vec::new(), Vec::new());
        for mut case in cases {
            let target = case.target.map(|target| self.state(target));
            let conclusion = target.map(|target| target.pred.at(&layout.target));
            let mut literals = premises.clone();
            literals.extend(case.conditions.iter().map(|&fact| !self.engine.literal(fact)).chain(conclusion.clone()));
            case.instances.push(Clause::Reflexivity.at(&[ANCHOR]));
            case.instances.extend(target.filter(|it| it.is_own).map(|it| Clause::Rule(it.pred, 0).at(&layout.target)));
            let means = Means { instances: case.instances, open: open.clone(), ..Means::default() };
            let lemma = self.engine.lemma_by(literals, |_| means);
            if case.conditions.is_empty() {
                return lemma;
            }
            instances.push(lemma.at(&SLOTS));
            whole.extend(conclusion.filter(|conclusion| !whole.contains(conclusion)));
            conditions.extend(case.conditions);
        }
        self.engine.lemma_by(whole, |engine| {
            for (state, [first, second]) in states.into_iter().zip(layout.pieces) {
                conditions.extend(
                    engine.states[state].needed.iter().map(|&fact| engine.nodes.rename(fact, [first, second, NEXT])),
                );
            }
            instances.splice(0..0, engine.propositions(conditions.into_iter()).0);
            Means { instances, open, ..Means::default() }
        })
    }

    fn link(&mut self, link: usize) -> Result<Clause, Stop> {
        let Link { joint, pieces, to } = self.engine.smaller.links[link];
        let ([first, second], last) = (pieces.map(|piece| self.rel(piece)), self.rel(to));
        let literals = match joint {
            Joint::Series => vec![!first.at(0, 1), !second.at(1, 2), last.at(0, 2)],
            Joint::Parallel => vec![!first.at(0, 1), !second.at(0, 1), last.at(0, 1)],
            Joint::Last => vec![!first.at(0, 1)],
        };
        if let Some(lemma) = self.engine.known_lemma(&literals) {
            return Ok(lemma);
        }
        let mut means = Means::default();
        let stations = pieces.iter().map(|&piece| self.stations[piece].0);
        means.open.extend(stations.filter(|station| station.is_own).map(|station| station.pred));
        for step in std::mem::take(&mut self.steps[link]) {
            self.engine.certifier.effort.spend(500)?;
            self.engine.certifier.effort.reserve(200)?;
            // That shows two vertices to be equal, and the tableau goes on with the lower.
            let still = self.engine.steps[step].pieces.into_iter().filter(|&state| self.engine.states[state].is_still);
            means.open.extend(still.map(|state| self.state(state)).filter(|it| it.is_own).map(|it| it.pred));
            let (ends, (station, preds)) = (self.engine.steps[step].layout.target, &self.stations[to]);
            for target in self.engine.steps[step].cases.iter().filter_map(|case| case.target).filter(|_| station.is_own)
            {
                let rule = preds.binary_search(&self.state(target).pred).expect("it is a state of the station");
                means.instances.push(Clause::Rule(station.pred, rule as u32).at(&ends));
            }
            means.instances.push(self.step(step).at(&if joint == Joint::Last { [ANCHOR; 3] } else { SLOTS }));
        }
        means.instances.sort_unstable();
        means.instances.dedup();
        means.instances.extend(
            [0, 1].map(|vertex| Clause::Reflexivity.at(&[vertex])).into_iter().filter(|_| joint == Joint::Last),
        );
        Ok(self.engine.lemma_by(literals, |_| means))
    }

    /// That a letter, a guard, top, a loop or an intersection lies in the assertion of its station.
    fn piece(&mut self, term: Term) -> Result<Option<Clause>, Stop> {
        let (piece, rel) = (self.engine.smaller.pieces[&term], self.engine.certifier.rel(term));
        let literals = rel.within(self.rel(piece.station));
        if rel == self.rel(piece.station) {
            return Ok(None);
        }
        let (node, mut means) = (self.engine.certifier.terms.node(term), Means::default());
        match node {
            Node::Loop(_) | Node::Meet(..) => {
                means.general.extend((piece.operands..).take(node.operands().count()).map(|it| self.triple_of(it)));
                means.general.push(self.link(piece.link)?);
                means.open.push(rel.pred);
            }
            Node::Letter(letter) => {
                let types = [letter, letter.converse()].map(|letter| self.engine.types.starts.get(&letter));
                means.general.extend(types.into_iter().flatten().flatten().map(|&(_, lemma)| lemma));
            }
            Node::Top => {}
            _ if matches!(self.engine.certifier.op(rel), Op::Zero | Op::Minus(Rel::ONE, _)) => {
                means.open.push(rel.pred)
            }
            _ => means.general.push(self.engine.certifier.law(Law::IsSet(rel.pred))),
        }
        let seeds =
            self.engine.smaller.stations[piece.station].states.iter().filter(|_| node.operands().next().is_none());
        let seeds = seeds.map(|&state| self.state(state)).filter(|state| state.is_own);
        means.instances.extend(seeds.map(|state| Clause::Rule(state.pred, 0).at(&[0, 1])));
        Ok(Some(self.engine.lemma_by(literals, |_| means)))
    }

    /// The first station, and then the term, lead to the last.
    fn triple(&mut self, occurrence: usize) -> Result<Clause, Stop> {
        let Occurrence { term, from, to, operands, links } = self.engine.smaller.occurrences[occurrence];
        let (rel, node) = (self.engine.certifier.rel(term), self.engine.certifier.terms.node(term));
        let literals = vec![!self.rel(from).at(0, 1), !rel.at(1, 2), self.rel(to).at(0, 2)];
        self.engine.certifier.effort.spend(200)?;
        if let Some(lemma) = self.engine.known_lemma(&literals) {
            return Ok(lemma);
        }
        let means = match node {
            Node::Union(..) | Node::Compose(..) => {
                let general = vec![self.triple_of(operands), self.triple_of(operands + 1)];
                Means { general, first: Some(rel.at(1, 2)), ..Means::default() }
            }
            Node::Star(_) | Node::Plus(_) => {
                let body = self.engine.smaller.occurrences[operands];
                let (ends, mut given) = ([body.from, body.to].map(|it| self.rel(it)), vec![self.triple_of(operands)]);
                given.extend((body.from != body.to).then(|| self.link(links + 2)).transpose()?);
                let rounds = vec![!ends[0].at(0, 1), !rel.at(1, 2), ends[1].at(0, 2)];
                let rounds = self.engine.lemma(rounds, |engine, literals| {
                    engine.certifier.later(literals, move |this, literals| {
                        let lemma = this.preserved(rel, ends, given)?;
                        this.restated(literals, lemma)
                    })
                });
                Means { general: vec![self.link(links)?, rounds, self.link(links + 1)?], ..Means::default() }
            }
            _ => Means {
                general: self.piece(term)?.into_iter().chain([self.link(links)?]).collect(),
                ..Means::default()
            },
        };
        Ok(self.engine.lemma_by(literals, |_| means))
    }
}
