//! Terms in the syntax of `.lka` files.
//!
//! A system of equations, and a large term that is used twice, are given names by `let` lines of their own. So the
//! text grows with the graph of a term, and not with its tree.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::features::Features;
use super::guard::{Guard, GuardNode};
use super::node::{Node, Term};
use super::problem::Inclusion;
use super::store::Terms;
use crate::syntax::spelled_name;

/// A term of this size that occurs twice gets a name.
const NAMED_SIZE: u64 = 100;

/// From the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Union,
    Meet,
    Compose,
    Atom,
}

#[derive(Clone, Copy)]
enum Piece {
    Text(&'static str),
    /// In a place that takes this level or a tighter one.
    Term(Term, Level),
    Condition(Guard, Level),
}

pub(crate) struct Printer<'a> {
    terms: &'a Terms,
    /// A system's name is the stem of the names of its unknowns.
    names: FxHashMap<Term, String>,
    definitions: Vec<String>,
}

impl<'a> Printer<'a> {
    /// A printer for these terms and their parts. The reader knows the `names` already.
    pub fn new(terms: &'a Terms, names: FxHashMap<Term, String>, roots: impl IntoIterator<Item = Term>) -> Self {
        let subterms = terms.subterms_until(roots, |term| names.contains_key(&term));
        let taken: Vec<_> = names.values().cloned().collect();
        let mut printer = Self { terms, names, definitions: Vec::new() };
        let subterms: Vec<_> = subterms.into_iter().filter(|term| !printer.names.contains_key(term)).collect();
        let (mut used, mut shared, mut systems) = (FxHashSet::default(), FxHashSet::default(), FxHashSet::default());
        for node in subterms.iter().map(|&term| terms.node(term)) {
            match node {
                Node::Solution(system, _) => systems.extend([system]),
                _ => shared.extend(node.operands().filter(|&operand| !used.insert(operand))),
            }
        }
        let mut stem = "t".to_owned();
        let free = terms.names.variables.iter().chain(&terms.names.tests).map(|name| &**name);
        while free.clone().chain(taken.iter().map(String::as_str)).any(|name| name.starts_with(&stem)) {
            stem.push('_');
        }
        for term in subterms {
            let name = format!("{stem}{}", printer.definitions.len() + 1);
            if systems.contains(&term) {
                let sides = terms.equations(term).into_iter().enumerate();
                let equations: Vec<_> =
                    sides.map(|(index, side)| format!("{name}_{index} = {}", printer.text(side, &name))).collect();
                printer.definitions.push(format!("let rec {}", equations.join(", ")));
                printer.names.insert(term, name);
            } else if shared.contains(&term)
                && terms.size(term) >= NAMED_SIZE
                && !terms.features(term).has(Features::OPEN)
            {
                printer.definitions.push(format!("let {name} = {}", printer.term(term)));
                printer.names.insert(term, name);
            }
        }
        printer
    }

    /// The lines that the printed terms depend on.
    pub fn definitions(&self) -> &[String] {
        &self.definitions
    }

    pub fn inclusion(&self, Inclusion { small, large }: Inclusion) -> String {
        match (self.terms.node(small), large) {
            (Node::Loop(body), Term::ZERO) => match self.terms.node(body) {
                Node::Plus(step) => format!("acyclic({})", self.term(step)),
                _ => format!("irreflexive({})", self.term(body)),
            },
            _ => format!("{} <= {}", self.term(small), self.term(large)),
        }
    }

    pub fn term(&self, term: Term) -> String {
        self.text(term, "")
    }

    /// `system` names the unknowns.
    fn text(&self, root: Term, system: &str) -> String {
        let (mut text, mut pending) = (String::new(), vec![Piece::Term(root, Level::Union)]);
        while let Some(piece) = pending.pop() {
            let (room, (level, pieces)) = match piece {
                Piece::Text(piece) => {
                    text += piece;
                    continue;
                }
                Piece::Term(term, room) => (room, self.pieces(term, system, &mut text)),
                Piece::Condition(guard, room) => (room, self.condition(guard, &mut text)),
            };
            if level < room {
                text.push('(');
                pending.push(Piece::Text(")"));
            }
            pending.extend(pieces.into_iter().rev());
        }
        text
    }

    /// A name goes straight into `text`.
    fn pieces(&self, term: Term, system: &str, text: &mut String) -> (Level, Vec<Piece>) {
        use Piece::Text;
        let names = &self.terms.names;
        let infix =
            |level, t, operator, s, room| (level, vec![Piece::Term(t, room), Text(operator), Piece::Term(s, room)]);
        let call = |name, t| (Level::Atom, vec![Text(name), Piece::Term(t, Level::Union), Text(")")]);
        let summand = |t| {
            Piece::Term(t, if matches!(self.terms.node(t), Node::Union(..)) { Level::Union } else { Level::Compose })
        };
        let named =
            self.names.get(&term).filter(|_| system.is_empty() || !self.terms.features(term).has(Features::OPEN));
        let written = match (named, self.terms.node(term)) {
            (Some(name), _) => write!(text, "{name}"),
            (_, Node::Guard(Guard::FALSE)) => write!(text, "0"),
            (_, Node::Guard(Guard::TRUE)) => write!(text, "1"),
            (_, Node::Top) => write!(text, "top"),
            (_, Node::Letter(letter)) => {
                let suffix = if letter.is_backwards() { "^-1" } else { "" };
                write!(text, "{}{suffix}", spelled_name(&names.variables[letter.var().index()]))
            }
            (_, Node::Nominal(nominal)) => write!(text, "@{}", spelled_name(&names.nominals[nominal.index()])),
            (_, Node::Unknown(index)) => write!(text, "{system}_{index}"),
            (_, Node::Solution(system, index)) => write!(text, "{}_{index}", self.names[&system]),
            (_, Node::Guard(guard)) => {
                return (Level::Atom, vec![Text("["), Piece::Condition(guard, Level::Union), Text("]")]);
            }
            (_, Node::Union(t, s)) => return (Level::Union, vec![summand(t), Text(" + "), summand(s)]),
            (_, Node::Meet(t, s)) => return infix(Level::Meet, t, " & ", s, Level::Compose),
            (_, Node::Minus(t, s)) => return infix(Level::Meet, t, " - ", s, Level::Compose),
            (_, Node::Compose(t, s)) => return infix(Level::Compose, t, " ", s, Level::Compose),
            (_, Node::Star(t)) => return (Level::Atom, vec![Piece::Term(t, Level::Atom), Text("*")]),
            (_, Node::Plus(t)) => return (Level::Atom, vec![Piece::Term(t, Level::Atom), Text("^+")]),
            (_, Node::Loop(body)) => {
                return match self.terms.node(body) {
                    Node::Compose(t, Term::TOP) => call("dom(", t),
                    Node::Compose(Term::TOP, t) => call("ran(", t),
                    _ => call("loop(", body),
                };
            }
            (_, Node::Equations(..)) => unreachable!("a system is printed by its equations"),
        };
        written.expect("a string takes any text");
        (Level::Atom, Vec::new())
    }

    fn condition(&self, guard: Guard, text: &mut String) -> (Level, Vec<Piece>) {
        match self.terms.guards.node(guard) {
            GuardNode::And(p, q) => {
                let (level, operator) = if guard.is_negated() { (Level::Union, " | ") } else { (Level::Meet, " & ") };
                let [p, q] = [p, q].map(|part| Piece::Condition(part.negated_if(guard.is_negated()), level));
                return (level, vec![p, Piece::Text(operator), q]);
            }
            GuardNode::True => *text += if guard.is_negated() { "false" } else { "true" },
            GuardNode::Test(test) => {
                *text += if guard.is_negated() { "!" } else { "" };
                *text += &spelled_name(&self.terms.names.tests[test.index()]);
            }
        }
        (Level::Atom, Vec::new())
    }
}
