//! The decision procedure again, as a search that leaves a proof.
//!
//! It walks the smaller side and keeps the relations R and N on the open vertices, as the antichain engine does, but each
//! of its `facts` is a literal. And it is lazy, in the manner of McMillan's IMPACT: a state covers every later one that
//! has the few facts which it has been found to *need*. So the search looks only at what the proof is about, and what is
//! left at its end is the proof, already trimmed.
//!
//! | file | job |
//! |---|---|
//! | `smaller`, `larger`, `rules` | the two automata; hypotheses are transitions of the larger |
//! | `junction`, `forks`, `remainder` | what follows when a vertex is forgotten |
//! | `paths`, `derive` | why one such fact follows, as a lemma |
//! | `states`, `search`, `valuation` | the states, and the cases for the tests and choices at a vertex |
//! | `assertions`, `assemble` | from the states to the lemmas about the smaller side |

mod assemble;
mod assertions;
mod derive;
mod facts;
mod forks;
mod junction;
mod larger;
mod paths;
mod remainder;
mod rules;
mod search;
mod smaller;
mod states;
mod valuation;

use rustc_hash::{FxHashMap, FxHashSet};

use super::laws::Given;
use super::relations::Op;
use super::script::Clause;
use super::tableau::Means;
use super::{Certifier, Proved};
use crate::effort::{Counter, Stop};
use crate::term::{Features, Guard, GuardNode, Inclusion, Letter, Node, Nominal, Term};
use facts::Nodes;
use larger::Larger;
use smaller::Smaller;

/// What is left of a search for each of its lemmas and predicates, roughly.
const LEMMA_BYTES: usize = 500;

/// An inclusion between regular terms, with what is known beside it.
#[derive(Clone)]
pub(super) struct Question {
    pub claim: Inclusion,
    /// Wherever the larger side has the larger side of one of these, it may take the smaller instead.
    pub rules: Vec<Proved>,
    /// Terms that are empty.
    pub empty: Vec<Proved>,
    /// Whether the larger side also looks for those empty terms that the smaller side is built to avoid. It can find
    /// one only by the rules.
    pub rechecks_types: bool,
}

impl Question {
    pub fn of(claim: Inclusion) -> Self {
        Self { claim, rules: Vec::new(), empty: Vec::new(), rechecks_types: false }
    }
}

/// The guards that hold everywhere, and those that hold at the start of each edge of a letter.
#[derive(Default)]
struct Types {
    invariants: Vec<(Guard, Clause)>,
    starts: FxHashMap<Letter, Vec<(Guard, Clause)>>,
}

/// A nominal is a test that holds at one vertex.
type Points = Vec<(Nominal, Guard)>;

struct Engine<'a, 'b> {
    certifier: &'a mut Certifier<'b>,
    smaller: Smaller,
    larger: Larger,
    branch_counts: FxHashMap<u32, u64>,
    types: Types,
    points: Points,
    /// If there are nominals: the tests and nominals, on which two visits to one vertex must agree.
    tests: Vec<Guard>,
    nodes: Nodes,
    states: Vec<states::State>,
    steps: Vec<search::Step>,
    agenda: search::Agenda,
    fact_sets: FxHashSet<states::Facts>,
    remainders: search::Remainders,
    scratch: junction::Scratch,
    lemmas: derive::Lemmas,
}

impl Certifier<'_> {
    /// None if the claim does not follow with the rules unfolded into each other so many times.
    pub fn decide(&mut self, question: &Question, passes: usize) -> Result<Option<Clause>, Stop> {
        let (effort, known) = (self.effort, self.script.lemmas.len() + self.script.definitions.len());
        let lemma = effort.scoped(|| self.search_and_assemble(question, passes))?;
        effort.reserve(LEMMA_BYTES * (self.script.lemmas.len() + self.script.definitions.len() - known))?;
        Ok(lemma)
    }

    fn search_and_assemble(&mut self, question: &Question, passes: usize) -> Result<Option<Clause>, Stop> {
        let Inclusion { mut small, large } = question.claim;
        let (mut types, mut empty) = (Types::default(), Vec::new());
        for &proved in &question.empty {
            let typed = self.add_type(proved, &mut types)?;
            let is_target =
                |letter| question.rules.iter().any(|rule| self.terms.letters(rule.claim.large).eq([letter]));
            if typed.is_none_or(|letters| question.rechecks_types && letters.into_iter().any(is_target)) {
                empty.push(proved);
            }
        }
        let others = question.rules.iter().chain(&empty).flat_map(|it| [it.claim.small, it.claim.large]);
        let subterms = self.terms.subterms_of(others.chain([small, large]));
        if subterms.iter().any(|&term| self.terms.features(term).has(Features::DIFFERENCE | Features::RECURSION)) {
            return Err(Stop::Fault("a claim that the engine cannot take"));
        }
        let (points, mut means) = (self.points(&subterms), Means::default());
        // A nominal may be off the path.
        for &(nominal, _) in &points {
            let exists = self.nominal_exists(nominal);
            small = self.terms.compose(exists.claim.large, small);
            let longer = self.rel(small);
            means.general.push(exists.lemma);
            means.general.extend(matches!(self.op(longer), Op::Compose(..)).then_some(Clause::Rule(longer.pred, 0)));
        }
        let rules = rules::Rules::new(self, &question.rules, small, &empty, large)?;
        let larger = Larger::new(self, large, &empty, &rules, passes, &points)?;
        let smaller = Smaller::new(&self.terms, small, self.effort)?;
        self.effort.count(Counter::RightStates, larger.states.len());
        let tests = if points.is_empty() { Vec::new() } else { self.tests_in(&subterms, &types, &points) };
        let nodes = Nodes::new(larger.states.len(), points.len())?;
        let (states, steps, agenda, fact_sets, remainders, scratch, lemmas) = Default::default();
        let mut engine = Engine {
            certifier: self,
            smaller,
            branch_counts: larger.branch_counts()?,
            larger,
            types,
            points,
            tests,
            nodes,
            states,
            steps,
            agenda,
            fact_sets,
            remainders,
            scratch,
            lemmas,
        };
        if !engine.search()? {
            return Ok(None);
        }
        engine.assemble(question.claim, means).map(Some)
    }

    /// If the empty term is a guard, alone or at one end of a letter: that letter, in both directions.
    fn add_type(&mut self, empty: Proved, types: &mut Types) -> Result<Option<Vec<Letter>>, Stop> {
        let factors = self.terms.factors(empty.claim.small, self.effort)?;
        let merged = self.terms.product(&factors);
        let nodes: Vec<_> =
            self.terms.factors(merged, self.effort)?.into_iter().map(|it| self.terms.node(it)).collect();
        let (letter, guard) = match nodes[..] {
            [] => (None, Guard::TRUE),
            [Node::Guard(guard)] => (None, guard),
            [Node::Guard(guard), Node::Letter(letter)] => (Some(letter), guard),
            [Node::Letter(letter), Node::Guard(guard)] => (Some(letter.converse()), guard),
            _ => return Ok(None),
        };
        let mut literals = vec![self.guard_at(!guard, 0)];
        let edge = letter.map(|letter| self.terms.letter(letter)).map(|edge| self.rel(edge));
        literals.extend(edge.map(|edge| !edge.at(0, 1)));
        let lemma = self.by_unfolding(literals, Given::clauses([empty.lemma]).keeping(edge));
        letter.map_or(&mut types.invariants, |letter| types.starts.entry(letter).or_default()).push((!guard, lemma));
        Ok(Some(letter.into_iter().flat_map(|letter| [letter, letter.converse()]).collect()))
    }

    fn points(&mut self, subterms: &[Term]) -> Points {
        let mut points = Points::new();
        for &term in subterms {
            if let Node::Nominal(nominal) = self.terms.node(term) {
                let (test, rel) = (self.terms.fresh_test(), self.rel(term));
                self.relations.tests.insert(test, rel);
                points.push((nominal, self.terms.guards.test(test)));
            }
        }
        points
    }

    fn tests_in(&self, subterms: &[Term], types: &Types, points: &Points) -> Vec<Guard> {
        let typed = types.invariants.iter().chain(types.starts.values().flatten()).map(|&(guard, _)| guard);
        let guards = subterms.iter().filter_map(|&term| self.terms.as_guard(term)).chain(typed);
        let mut nodes = valuation::nodes_below(&self.terms.guards, guards.chain(points.iter().map(|point| point.1)));
        nodes.retain(|&node| matches!(self.terms.guards.node(node), GuardNode::Test(_)));
        nodes
    }
}

/// Both automata take these apart. Any other node is the label of a transition, or a piece.
fn is_operator(node: Node) -> bool {
    matches!(node, Node::Union(..) | Node::Compose(..) | Node::Star(_) | Node::Plus(_))
}

fn guard_of(points: &Points, nominal: Nominal) -> Guard {
    points.iter().find(|point| point.0 == nominal).expect("each nominal of the question is a point").1
}
