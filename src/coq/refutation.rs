//! Follows hints as the checker does, and writes the proof term of `False` that they spell out.

use std::collections::hash_map::Entry;
use std::str::SplitAsciiWhitespace;

use rustc_hash::FxHashMap;

use super::Module;
use super::syntax::{atom, each, literal};
use crate::effort::Stop;
use crate::verify::{Atom, Goal, Hint, Literal, Source, hints};

/// Those of one line that are left.
pub(super) struct Hints<'a>(SplitAsciiWhitespace<'a>);

impl<'a> Hints<'a> {
    pub fn new(text: &'a str) -> Self {
        Self(text.split_ascii_whitespace())
    }

    fn next(&mut self) -> Hint {
        let hint = self.0.next().and_then(|word| hints(word).next()?.1.ok());
        hint.expect("the hints have been checked")
    }
}

/// What is still to be written.
enum Piece {
    Text(String),
    /// A function from new vertices and literals to `False`, at this place of the parent branch.
    Branch {
        parent: Place,
        vertices: u32,
        literals: Vec<Literal>,
    },
}

#[derive(Clone, Copy, Default)]
struct Place {
    trail: usize,
    vertices: u32,
}

#[derive(Default)]
struct Branch {
    /// The value of each atom, and the number of the variable that proves it.
    facts: FxHashMap<Atom, (bool, usize)>,
    trail: Vec<Atom>,
    vertices: u32,
    variables: usize,
}

impl Branch {
    fn place(&self) -> Place {
        Place { trail: self.trail.len(), vertices: self.vertices }
    }

    /// Writes the binders. Gives the contradiction, if the literals close the branch.
    fn enter(&mut self, parent: Place, vertices: u32, literals: Vec<Literal>, term: &mut String) -> Option<String> {
        for atom in self.trail.drain(parent.trail..) {
            self.facts.remove(&atom);
        }
        self.vertices = vertices;
        let (mut binders, mut contradiction) = (each("x", parent.vertices..vertices), None);
        for Literal { holds, atom } in literals {
            self.variables += 1;
            let new = self.variables;
            binders += &format!(" f{new}");
            match self.facts.entry(atom) {
                Entry::Occupied(known) => match *known.get() {
                    (false, old) if holds => contradiction = Some(format!("f{old} f{new}")),
                    (true, old) if !holds => contradiction = Some(format!("f{new} f{old}")),
                    _ => {}
                },
                Entry::Vacant(unknown) => {
                    self.trail.push(unknown.key().clone());
                    unknown.insert((holds, new));
                }
            }
        }
        *term += &if binders.is_empty() { "(".into() } else { format!("(fun{binders} => ") };
        contradiction
    }

    /// A proof of the negation of a literal that is not yet false.
    fn refuting(&self, literal: &Literal) -> Vec<Piece> {
        let branch = Piece::Branch { parent: self.place(), vertices: self.vertices, literals: vec![literal.clone()] };
        match literal.holds {
            true => vec![branch],
            false => vec![Piece::Text(format!("(NNPP ({}) ", atom(&literal.atom))), branch, Piece::Text(")".into())],
        }
    }
}

impl Module<'_> {
    /// A function from the vertices and literals of the goal to `False`.
    pub(super) fn refutation(&mut self, goal: &Goal, hints: &mut Hints) -> Result<String, Stop> {
        let (mut term, mut branch) = (String::new(), Branch::default());
        let root = Piece::Branch { parent: Place::default(), vertices: goal.vertices, literals: goal.literals.clone() };
        let mut pending = vec![root];
        while let Some(piece) = pending.pop() {
            let length = term.len();
            match piece {
                Piece::Text(text) => term += &text,
                Piece::Branch { parent, vertices, literals } => {
                    pending.push(Piece::Text(")".into()));
                    match branch.enter(parent, vertices, literals, &mut term) {
                        Some(contradiction) => term += &contradiction,
                        None => pending.extend(self.split(hints.next(), &branch).into_iter().rev()),
                    }
                }
            }
            self.effort.spend(16 * (term.len() - length))?;
            // The term, the module and the finished text each hold it.
            self.effort.reserve(3 * (term.len() - length))?;
        }
        Ok(term)
    }

    fn split(&mut self, hint: Hint, branch: &Branch) -> Vec<Piece> {
        let parent = branch.place();
        match hint {
            Hint::Clause(source, vertices) => self.split_by_clause(source, &vertices, branch),
            Hint::Cases(atom) => {
                let (name, vertices) = (self.case_analysis(atom.predicate), each("x", atom.vertices.iter().copied()));
                let mut pieces = vec![Piece::Text(format!("{name}{vertices} f{}", branch.facts[&atom].1))];
                for rule in &self.theory.predicates[atom.predicate as usize].rules {
                    let vertices = parent.vertices + rule.vertices - atom.vertices.len() as u32;
                    let literals = rule.explaining(&atom, parent.vertices).collect();
                    pieces.extend([Piece::Text(" ".into()), Piece::Branch { parent, vertices, literals }]);
                }
                pieces
            }
            Hint::Witness(nominal) => {
                let literals = vec![Literal::new(true, nominal, &[parent.vertices; 2])];
                let there = Piece::Branch { parent, vertices: parent.vertices + 1, literals };
                vec![Piece::Text(self.witness(nominal) + " "), there]
            }
        }
    }

    fn split_by_clause(&mut self, source: Source, vertices: &[u32], branch: &Branch) -> Vec<Piece> {
        let clause = self.theory.clause(source, vertices).expect("the hint has been checked");
        let mut occurrences = FxHashMap::<&Literal, usize>::default();
        clause.iter().for_each(|literal| *occurrences.entry(literal).or_default() += 1);
        let denial = |it: &Literal| branch.facts.get(&it.atom).filter(|fact| fact.0 != it.holds).map(|fact| fact.1);
        // A literal that occurs twice has one branch. To keep the order of the hints, all are then proved beforehand.
        let is_shared = clause.iter().any(|literal| occurrences[literal] > 1 && denial(literal).is_none());

        let name = self.clause(source, vertices.len() as u32);
        let mut call = vec![Piece::Text(name + &each("x", vertices.iter().copied()))];
        let (mut beforehand, mut numbers) = (Vec::new(), FxHashMap::default());
        for (place, open) in clause.iter().enumerate() {
            if let Some(fact) = denial(open) {
                call.push(Piece::Text(format!(" f{fact}")));
            } else if is_shared {
                let first = *numbers.entry(open).or_insert(place);
                if first == place {
                    beforehand.push(Piece::Text(format!("let d{place} : {} := ", literal(!open.holds, &open.atom))));
                    beforehand.extend(branch.refuting(open).into_iter().chain([Piece::Text(" in ".into())]));
                }
                call.push(Piece::Text(format!(" d{first}")));
            } else {
                call.push(Piece::Text(" ".into()));
                call.extend(branch.refuting(open));
            }
        }
        beforehand.extend(call);
        beforehand
    }
}
