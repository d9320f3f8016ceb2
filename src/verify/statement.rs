//! The lines up to `proof`: terms, hypotheses and claims.

use std::collections::HashSet;
use std::ops::Range;

use super::theory::{EQUALITY, Goal, Kind, Literal, Predicate, Theory};
use super::words::{number, numbers, quoted};
use super::{Checked, wrong};

/// One line, such as `star 2 1`.
pub(super) struct Term<'a> {
    pub word: &'a str,
    /// Of an unknown, its right side.
    pub operands: Vec<u32>,
    /// Of a variable, a test or a nominal.
    pub name: &'a str,
}

#[derive(Default)]
pub(super) struct Statement<'a> {
    /// By predicate.
    pub terms: Vec<Term<'a>>,
    /// The blocks of `let rec`.
    pub systems: Vec<Range<u32>>,
    pub claims: Vec<(u32, u32)>,
}

#[derive(Default)]
struct Reader<'a> {
    statement: Statement<'a>,
    theory: Theory,
    /// Those of the open system, if there is one.
    unknowns: Vec<u32>,
    /// With whether it is a nominal, as those have names of their own.
    names: HashSet<(bool, &'a str)>,
}

/// Takes the lines up to `proof`.
pub(super) fn read<'a>(lines: impl Iterator<Item = (&'a str, &'a str)>) -> Checked<(Statement<'a>, Theory)> {
    let mut reader = Reader::default();
    reader.add(EQUALITY, Term { word: "one", operands: Vec::new(), name: "" }, Kind::Given, Vec::new())?;
    for (word, rest) in lines {
        match word {
            "solve" => reader.solve(&numbers(rest)?)?,
            "variable" | "test" | "nominal" | "assume" | "claim" | "proof" if !reader.unknowns.is_empty() => {
                return wrong(format!("`{word}` cannot stand between `unknown` and `solve`"));
            }
            "variable" | "test" | "nominal" => reader.name(word, rest)?,
            "assume" => reader.theory.hypotheses.push(reader.inclusion(rest)?),
            "claim" => reader.statement.claims.push(reader.inclusion(rest)?),
            "proof" if reader.statement.claims.is_empty() => return wrong("there is no `claim` before `proof`"),
            "proof" if rest.is_empty() => return Ok((reader.statement, reader.theory)),
            _ => reader.term(word, rest)?,
        }
    }
    wrong("the file ends before the line `proof`")
}

fn edge(predicate: u32, from: u32, to: u32) -> Literal {
    Literal::new(true, predicate, &[from, to])
}

/// What each operator means: the bodies of the rules for the term `own`.
fn meaning(word: &str, own: u32, operands: &[u32]) -> Option<Vec<Vec<Literal>>> {
    let equal = || edge(EQUALITY, 0, 1);
    Some(match (word, operands) {
        ("zero" | "unknown", []) => vec![],
        ("top", []) => vec![vec![]],
        ("union", &[t, s]) => vec![vec![edge(t, 0, 1)], vec![edge(s, 0, 1)]],
        ("meet", &[t, s]) => vec![vec![edge(t, 0, 1), edge(s, 0, 1)]],
        ("minus", &[t, s]) => vec![vec![edge(t, 0, 1), Literal::new(false, s, &[0, 1])]],
        ("compose", &[t, s]) => vec![vec![edge(t, 0, 2), edge(s, 2, 1)]],
        ("converse", &[t]) => vec![vec![edge(t, 1, 0)]],
        ("star", &[t]) => vec![vec![equal()], vec![edge(t, 0, 2), edge(own, 2, 1)]],
        ("plus", &[t]) => vec![vec![edge(t, 0, 1)], vec![edge(t, 0, 2), edge(own, 2, 1)]],
        ("loop", &[t]) => vec![vec![equal(), edge(t, 0, 0)]],
        ("dom", &[t]) => vec![vec![equal(), edge(t, 0, 2)]],
        ("ran", &[t]) => vec![vec![equal(), edge(t, 2, 0)]],
        _ => return None,
    })
}

impl<'a> Reader<'a> {
    fn add(&mut self, own: u32, term: Term<'a>, kind: Kind, bodies: Vec<Vec<Literal>>) -> Checked {
        self.statement.terms.push(term);
        let rules = bodies.into_iter().map(|body| Goal::new(body, 2)).collect();
        self.theory.add_predicate(own, Predicate { arity: 2, kind, rules })
    }

    fn check_known(&self, terms: &[u32]) -> Checked {
        terms.iter().try_for_each(|&term| self.theory.predicate(term).map(drop))
    }

    fn name(&mut self, word: &'a str, rest: &'a str) -> Checked {
        let Some((own, name)) = rest.split_once(' ').filter(|(_, name)| !name.is_empty()) else {
            return wrong(format!("`{word}` takes a number and a name"));
        };
        if !self.names.insert((word == "nominal", name)) {
            return wrong(format!("the name {} is taken", quoted(name)));
        }
        let own = number(own)?;
        let (kind, only_if_equal) = match word {
            "variable" => (Kind::Given, vec![]),
            "test" => (Kind::Given, vec![vec![edge(own, 0, 1)]]),
            _ => (Kind::Nominal, vec![vec![edge(own, 0, 1)], vec![edge(own, 0, 0), edge(own, 1, 1)]]),
        };
        self.add(own, Term { word, operands: Vec::new(), name }, kind, only_if_equal)
    }

    fn term(&mut self, word: &'a str, rest: &str) -> Checked {
        let unreadable = || wrong(format!("{} is no line of a statement", quoted(format!("{word} {rest}").trim_end())));
        let Ok(numbers) = numbers(rest) else { return unreadable() };
        let Some((&own, operands)) = numbers.split_first() else { return unreadable() };
        let Some(bodies) = meaning(word, own, operands) else { return unreadable() };
        self.check_known(operands)?;
        if word == "minus" && self.unknowns.first().is_some_and(|&first| operands[1] >= first) {
            return wrong("in a system, the right side of `minus` must be older than the first `unknown`");
        }
        if word == "unknown" {
            self.unknowns.push(own);
        }
        self.add(own, Term { word, operands: operands.to_vec(), name: "" }, Kind::Defined(own..own + 1), bodies)
    }

    fn solve(&mut self, sides: &[u32]) -> Checked {
        let unknowns = std::mem::take(&mut self.unknowns);
        if unknowns.is_empty() || unknowns.len() != sides.len() {
            return wrong(format!("`solve` takes one side for each open `unknown`, and those are {}", unknowns.len()));
        }
        self.check_known(sides)?;
        for (&unknown, &side) in unknowns.iter().zip(sides) {
            self.theory.predicates[unknown as usize].rules.push(Goal::new(vec![edge(side, 0, 1)], 2));
            self.statement.terms[unknown as usize].operands.push(side);
        }
        let block = unknowns[0]..self.theory.next_predicate();
        for member in block.clone() {
            self.theory.predicates[member as usize].kind = Kind::Defined(block.clone());
        }
        self.statement.systems.push(block);
        Ok(())
    }

    fn inclusion(&self, rest: &str) -> Checked<(u32, u32)> {
        let [small, large] = numbers(rest)?[..] else { return wrong("an inclusion has two terms") };
        self.check_known(&[small, large]).map(|()| (small, large))
    }
}
