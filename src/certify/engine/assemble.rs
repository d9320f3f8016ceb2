//! From the finished search to the lemmas about the smaller side, as in Hoare logic.
//!
//! Each subterm gets the lemma that it leads from the assertion of its first station to that of its last, and for a
//! closure that takes one induction.

use std::mem::take;

use super::Engine;
use super::assertions::Assertion;
use super::facts::{ANCHOR, HERE, NEXT, SLOTS};
use super::search::{Case, Step};
use super::smaller::{Joint, Link, Occurrence, SOURCE, STILL};
use super::states::Layout;
use crate::certify::laws::Law;
use crate::certify::script::{Clause, Literal, Pred, Vertex};
use crate::certify::tableau::Means;
use crate::effort::Stop;
use crate::term::{Inclusion, Node, Term};

/// A link with more steps has a lemma for each, since every branch of its tableau goes through the means of all.
const MOST_STEPS_IN_ONE_LEMMA: usize = 4;

struct Assembly<'a, 'b, 'c> {
    engine: &'a mut Engine<'b, 'c>,
    /// Of those that the proof comes to.
    states: Vec<Option<Assertion>>,
    /// Each with the literals of its states, in the order of its rules.
    stations: Vec<(Assertion, Vec<Literal>)>,
    /// By link.
    steps: Vec<Vec<usize>>,
    /// By occurrence.
    triples: Vec<Option<Clause>>,
}

impl Engine<'_, '_> {
    /// `means` lead from the smaller side of the claim to the term that was searched.
    pub fn assemble(&mut self, claim: Inclusion, mut means: Means) -> Result<Clause, Stop> {
        let (is_reached, steps) = self.reached();
        let states = self.assert_states(&is_reached)?;
        let (stations, triples) = (self.assert_stations(&states), vec![None; self.smaller.occurrences.len()]);
        let mut assembly = Assembly { engine: self, states, stations, steps, triples };
        let mut order: Vec<_> = (0..assembly.triples.len()).collect();
        order.sort_by_key(|&occurrence| assembly.engine.smaller.occurrences[occurrence].term);
        for occurrence in order {
            assembly.triples[occurrence] = Some(assembly.triple(occurrence)?);
        }
        means.general.extend([assembly.triple_of(0), assembly.link(0)?]);
        means.instances.extend(assembly.state(assembly.engine.smaller.stations[SOURCE].states[0]).rule(0, [1, 0]));
        means.open.push(self.larger.rel(self.larger.main.start).pred);
        let literals = self.certifier.clause_of(claim);
        Ok(self.certifier.by_means(literals, means))
    }
}

impl Assembly<'_, '_, '_> {
    fn at(&self, station: usize, x: Vertex, y: Vertex) -> Literal {
        self.stations[station].0.literal.at(x, y)
    }

    fn state(&self, state: usize) -> &Assertion {
        self.states[state].as_ref().expect("the proof comes to it")
    }

    /// All that it says is that it has not left its anchor.
    fn is_identity(&self, state: usize) -> bool {
        self.engine.states[state].is_still && self.state(state).literal.pred == Pred::EQUAL
    }

    fn triple_of(&self, occurrence: usize) -> Clause {
        self.triples[occurrence].expect("operands come first")
    }

    /// Adds what leads from the two states of the step to the target of the case.
    fn add_case(&self, step: usize, case: &mut Case, means: &mut Means) {
        let Step { pieces, layout, .. } = self.engine.steps[step];
        means.instances.append(&mut case.instances);
        means.instances.extend((layout.target[1] == ANCHOR).then(|| Clause::Reflexivity.at(&[ANCHOR])));
        means.instances.extend(case.target.and_then(|target| self.state(target).rule(0, layout.target)));
        means.open.extend(pieces.iter().filter_map(|&piece| self.state(piece).opening()));
    }

    /// The two states of the step imply one of the targets of its cases.
    fn step(&mut self, step: usize, cases: Vec<Case>) -> Clause {
        let Step { pieces, layout, .. } = self.engine.steps[step];
        let given = pieces.into_iter().zip(layout.pieces).filter(|&(piece, _)| !self.is_identity(piece));
        let premises: Vec<_> = given.map(|(piece, [x, y])| !self.state(piece).literal.at(x, y)).collect();
        let (mut whole, mut instances, mut conditions) = (premises.clone(), Vec::new(), Vec::new());
        for mut case in cases {
            let conclusion = case.target.map(|it| self.state(it).literal.at(layout.target[0], layout.target[1]));
            let (mut literals, mut means) = (premises.clone(), Means::default());
            literals.extend(case.conditions.iter().map(|&fact| !self.engine.literal(fact)).chain(conclusion.clone()));
            self.add_case(step, &mut case, &mut means);
            let lemma = self.engine.lemma_by(literals, |_| means);
            if case.conditions.is_empty() {
                return lemma;
            }
            instances.push(lemma.at(&SLOTS));
            whole.extend(conclusion.filter(|conclusion| !whole.contains(conclusion)));
            conditions.extend(case.conditions);
        }
        let open = pieces.iter().filter_map(|&piece| self.state(piece).opening()).collect();
        self.engine.lemma_by(whole, |engine| {
            for (state, [first, second]) in pieces.into_iter().zip(layout.pieces) {
                conditions.extend(
                    engine.states[state].needed.iter().map(|&fact| engine.nodes.rename(fact, [first, second, NEXT])),
                );
            }
            instances.splice(0..0, engine.propositions(conditions.into_iter()).0);
            Means { instances, open, ..Means::default() }
        })
    }

    /// With nothing to add in series, it speaks of two vertices.
    fn link(&mut self, link: usize) -> Result<Clause, Stop> {
        let Link { joint, pieces: [first, second], to } = self.engine.smaller.links[link];
        let literals = match joint {
            Joint::Series if second == STILL => vec![!self.at(first, 0, 1), self.at(to, 0, 1)],
            Joint::Series => vec![!self.at(first, 0, 1), !self.at(second, 1, 2), self.at(to, 0, 2)],
            Joint::Parallel => vec![!self.at(first, 0, 1), !self.at(second, 0, 1), self.at(to, 0, 1)],
            Joint::Last => vec![!self.at(first, HERE, HERE)],
        };
        if let Some(lemma) = self.engine.known_lemma(&literals) {
            return Ok(lemma);
        }
        let (steps, mut means) = (take(&mut self.steps[link]), Means::default());
        means.open.extend([first, second].iter().filter_map(|&piece| self.stations[piece].0.opening()));
        // A guard that is not opened has to be shown to stay at its vertex.
        if let [guard] = self.engine.smaller.stations[second].states[..]
            && self.engine.states[guard].is_still
            && let Some(Assertion { literal, is_defined: false }) = &self.states[guard]
            && literal.pred != Pred::EQUAL
        {
            let is_set = self.engine.certifier.law(Law::IsSet(literal.pred));
            means.instances.push((is_set, literal.at(HERE, NEXT).vertices));
        }
        for &step in &steps {
            self.engine.certifier.effort.spend(500)?;
            self.engine.certifier.effort.reserve(200)?;
            let mut cases = take(&mut self.engine.steps[step].cases);
            let Step { pieces, layout, .. } = self.engine.steps[step];
            match &mut cases[..] {
                [only] if only.conditions.is_empty() && steps.len() <= MOST_STEPS_IN_ONE_LEMMA => {
                    self.add_case(step, only, &mut means);
                    self.add_arrivals(&cases, layout, to, &mut means);
                }
                _ => {
                    // That shows two vertices to be equal, and the tableau goes on with the lower.
                    let still = pieces.into_iter().filter(|&state| self.engine.states[state].is_still);
                    means.open.extend(still.filter_map(|state| self.state(state).opening()));
                    self.add_arrivals(&cases, layout, to, &mut means);
                    means.instances.push(self.step(step, cases).at(&SLOTS));
                }
            }
        }
        if steps.len() > 1 {
            means.instances.sort_unstable();
            means.instances.dedup();
        }
        Ok(self.engine.lemma_by(literals, |_| means))
    }

    /// Adds the rules by which the targets are states of the station.
    fn add_arrivals(&self, cases: &[Case], layout: Layout, station: usize, means: &mut Means) {
        let (assertion, literals) = &self.stations[station];
        for target in cases.iter().filter_map(|case| case.target) {
            let rule = literals.binary_search(&self.state(target).literal).expect("it is a state of the station");
            means.instances.extend(assertion.rule(rule, layout.target));
        }
    }

    /// That a letter, a guard, top, a loop or an intersection lies in the assertion of its station.
    fn piece(&mut self, term: Term) -> Result<Option<Clause>, Stop> {
        let (piece, rel) = (self.engine.smaller.pieces[&term], self.engine.certifier.rel(term));
        if rel.at(0, 1) == self.stations[piece.station].0.literal {
            return Ok(None);
        }
        let literals = vec![!rel.at(0, 1), self.at(piece.station, 0, 1)];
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
            // The guard that is false, which has no state.
            _ => means.open.push(rel.pred),
        }
        let seeds =
            self.engine.smaller.stations[piece.station].states.iter().filter(|_| node.operands().next().is_none());
        means.instances.extend(seeds.filter_map(|&seed| self.state(seed).rule(0, [0, 1])));
        Ok(Some(self.engine.lemma_by(literals, |_| means)))
    }

    /// The first station, and then the term, lead to the last.
    fn triple(&mut self, occurrence: usize) -> Result<Clause, Stop> {
        let Occurrence { term, from, to, operands, links } = self.engine.smaller.occurrences[occurrence];
        let (rel, node) = (self.engine.certifier.rel(term), self.engine.certifier.terms.node(term));
        let literals = vec![!self.at(from, 0, 1), !rel.at(1, 2), self.at(to, 0, 2)];
        self.engine.certifier.effort.spend(200)?;
        if let Some(lemma) = self.engine.known_lemma(&literals) {
            return Ok(lemma);
        }
        let parts = || [operands, operands + 1].map(|operand| self.triple_of(operand));
        let instances = match node {
            Node::Union(..) => parts().map(|part| part.at(&SLOTS)).into(),
            Node::Compose(..) => vec![parts()[0].at(&[0, 1, 3]), parts()[1].at(&[0, 3, 2])],
            Node::Star(_) | Node::Plus(_) => {
                let body = self.engine.smaller.occurrences[operands];
                let (ends, mut given) =
                    ([body.from, body.to].map(|it| self.at(it, 0, 1)), vec![self.triple_of(operands)]);
                given.extend((body.from != body.to).then(|| self.link(links + 2)).transpose()?);
                let rounds = vec![!ends[0].clone(), !rel.at(1, 2), ends[1].at(0, 2)];
                let rounds = self.engine.lemma(rounds, |engine, literals| {
                    engine.certifier.later(literals, move |this, literals| {
                        let lemma = this.preserved(rel, ends, given)?;
                        this.restated(literals, lemma)
                    })
                });
                vec![self.link(links)?.at(&[0, 1]), rounds.at(&SLOTS), self.link(links + 1)?.at(&[0, 2])]
            }
            _ => {
                let piece = self.piece(term)?.map(|piece| piece.at(&[1, 2]));
                piece.into_iter().chain([self.link(links)?.at(&SLOTS)]).collect()
            }
        };
        let first = matches!(node, Node::Union(..) | Node::Compose(..)).then(|| rel.at(1, 2));
        Ok(self.engine.lemma_by(literals, |_| Means { instances, first, ..Means::default() }))
    }
}
