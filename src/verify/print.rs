//! The statement of a certificate, in the syntax of `.lka` files.
//!
//! A long term that is used twice gets a `let`, so the text is linear in the certificate. Names that cannot be spelled
//! are escaped. Two could then look the same, which is harmless: what is shown is a special case of what is proved.

use std::collections::HashSet;
use std::fmt::{self, Display, Formatter};

use super::Proved;
use super::statement::Term;

/// A term of more characters is written only once.
const LONGEST_REPEATED: usize = 60;

const RESERVED: &str = "I id skip fail top true false loop conv dom domain ran range adom aran if then else end while \
    do let test assume include valid invalid empty irreflexive acyclic hoare incorrectness";

fn spelled(name: &str) -> String {
    let is_word = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '\'');
    if is_word && !RESERVED.split(' ').any(|word| word == name) {
        return name.into();
    }
    let shown = |c: char| match c {
        '`' | char::REPLACEMENT_CHARACTER => c.escape_unicode().to_string(),
        '\\' | '\'' | '"' => c.to_string(),
        _ => c.escape_debug().to_string(),
    };
    format!("`{}`", name.chars().map(shown).collect::<String>())
}

enum Piece {
    Text(&'static str),
    Term(u32),
}

struct Printer<'a> {
    terms: &'a [Term<'a>],
    /// By term: the name that a `let` gives it.
    names: Vec<Option<String>>,
}

impl<'a> Printer<'a> {
    fn new(terms: &'a [Term], inclusions: impl Iterator<Item = &'a (u32, u32)>) -> Self {
        let mut uses = vec![0; terms.len()];
        let operands = terms.iter().flat_map(|term| &term.operands);
        for &used in operands.chain(inclusions.flat_map(|(small, large)| [small, large])) {
            uses[used as usize] += 1;
        }
        let taken: HashSet<_> = terms.iter().map(|term| term.name).collect();
        let mut fresh = (1..).map(|number| format!("t{number}")).filter(|name| !taken.contains(&**name));
        let (mut names, mut lengths) = (Vec::new(), Vec::<usize>::new());
        for (term, uses) in terms.iter().zip(uses) {
            let operands = term.operands.iter().map(|&operand| lengths.get(operand as usize).unwrap_or(&0));
            let length = 3 + term.name.len() + operands.sum::<usize>();
            let is_named = term.word == "unknown" || uses > 1 && length > LONGEST_REPEATED;
            names.push(if is_named { fresh.next() } else { None });
            lengths.push(if is_named { 3 } else { length });
        }
        Self { terms, names }
    }

    /// An operand, in brackets if it has one of these operators.
    fn operand(&self, term: u32, bracketed: &[&str]) -> Vec<Piece> {
        match self.names[term as usize].is_none() && bracketed.contains(&self.terms[term as usize].word) {
            true => vec![Piece::Text("("), Piece::Term(term), Piece::Text(")")],
            false => vec![Piece::Term(term)],
        }
    }

    /// Writes a term that has no operands, or gives its pieces.
    fn expand(&self, term: u32, out: &mut Formatter) -> Result<Vec<Piece>, fmt::Error> {
        const INFIX: [&str; 4] = ["union", "meet", "minus", "compose"];
        let Term { word, operands, name } = &self.terms[term as usize];
        let infix = |left: &[&str], sign, right: &[&str]| {
            let [left, right] = [self.operand(operands[0], left), self.operand(operands[1], right)];
            Ok(left.into_iter().chain([Piece::Text(sign)]).chain(right).collect())
        };
        let postfix = |sign| Ok(self.operand(operands[0], &INFIX).into_iter().chain([Piece::Text(sign)]).collect());
        let call = |opening| Ok(vec![Piece::Text(opening), Piece::Term(operands[0]), Piece::Text(")")]);
        let mut leaf = |text: &str| out.write_str(text).map(|()| Vec::new());
        match *word {
            "union" => infix(&["meet", "minus"], " + ", &INFIX[..3]),
            "meet" => infix(&["union", "minus"], " & ", &INFIX[..3]),
            "minus" => infix(&["union", "meet"], " - ", &INFIX[..3]),
            "compose" => infix(&INFIX, " ", &INFIX[..3]),
            "converse" => postfix("^-1"),
            "star" => postfix("*"),
            "plus" => postfix("^+"),
            "loop" => call("loop("),
            "dom" => call("dom("),
            "ran" => call("ran("),
            "unknown" => Ok(vec![Piece::Term(operands[0])]),
            "variable" => leaf(&spelled(name)),
            "test" => leaf(&format!("[{}]", spelled(name))),
            "nominal" => leaf(&format!("@{}", spelled(name))),
            "zero" => leaf("0"),
            "one" => leaf("1"),
            top => leaf(top),
        }
    }

    fn write(&self, pieces: impl DoubleEndedIterator<Item = Piece>, out: &mut Formatter) -> fmt::Result {
        let mut pending: Vec<_> = pieces.rev().collect();
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(text) => out.write_str(text)?,
                Piece::Term(term) => match &self.names[term as usize] {
                    Some(name) => out.write_str(name)?,
                    None => pending.extend(self.expand(term, out)?.into_iter().rev()),
                },
            }
        }
        Ok(())
    }

    /// One line with an equation for each of these terms that has a name.
    fn write_definition(&self, keyword: &str, terms: std::ops::Range<u32>, out: &mut Formatter) -> fmt::Result {
        let named = terms.filter_map(|term| Some((term, self.names[term as usize].as_ref()?)));
        for (index, (term, name)) in named.enumerate() {
            write!(out, "{} {name} = ", if index == 0 { keyword } else { "," })?;
            self.write(self.expand(term, out)?.into_iter(), out)?;
        }
        writeln!(out)
    }
}

/// An inclusion and its reverse, one after the other, are an equation.
fn comparisons(inclusions: &[(u32, u32)]) -> Vec<[Piece; 3]> {
    let (mut comparisons, mut rest) = (Vec::new(), inclusions.iter().peekable());
    while let Some(&(small, large)) = rest.next() {
        let sign = if rest.next_if_eq(&&(large, small)).is_some() { " = " } else { " <= " };
        comparisons.push([Piece::Term(small), Piece::Text(sign), Piece::Term(large)]);
    }
    comparisons
}

impl Display for Proved<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let (statement, hypotheses) = (&self.statement, &self.theory.hypotheses);
        let printer = Printer::new(&statement.terms, hypotheses.iter().chain(&statement.claims));
        let (mut systems, mut next) = (statement.systems.iter().peekable(), 0);
        while let Some(name) = printer.names.get(next as usize) {
            let system = systems.next_if(|system| system.start == next);
            let terms = system.cloned().unwrap_or(next..next + 1);
            next = terms.end;
            if name.is_some() {
                printer.write_definition(if system.is_some() { "let rec" } else { "let" }, terms, out)?;
            }
        }
        let (hypotheses, claims) = (comparisons(hypotheses), comparisons(&statement.claims));
        let (count, is_one_line) = (hypotheses.len(), claims.len() == 1 && hypotheses.len() <= 4);
        for (index, hypothesis) in hypotheses.into_iter().enumerate() {
            let (before, after) = match is_one_line {
                true => ("", if index + 1 < count { ", " } else { " |- " }),
                false => ("assume ", "\n"),
            };
            printer.write([Piece::Text(before)].into_iter().chain(hypothesis).chain([Piece::Text(after)]), out)?;
        }
        claims.into_iter().try_for_each(|claim| printer.write(claim.into_iter().chain([Piece::Text("\n")]), out))
    }
}
