//! The inclusion problem over {0, 1} as JSON. Neither writing nor reading holds the text in memory.

use std::fmt;
use std::io::{self, Read, Write};

use serde::Deserialize;
use serde::de::{self, Deserializer, SeqAccess, Visitor};

use super::block::AfaState;
use super::lower::{Atom, BitAfa, MAX_RULES, Size, Symbol};
use super::membership::StoredRules;
use crate::effort::{Effort, Stop};
use crate::term::Names;

/// Room for any problem that [`MAX_RULES`] lets through.
const MAX_PREMISES: u64 = 3 * MAX_RULES;

pub(crate) const SIDES: [&str; 2] = ["left", "right"];

/// `sizes` are those that [`super::measure`] gave.
pub(crate) fn write_json(
    automata: &[BitAfa; 2],
    sizes: [Size; 2],
    names: &Names,
    out: &mut impl Write,
) -> io::Result<()> {
    let layout = automata[0].layout;
    let letters: Vec<String> = layout.relations().iter().map(|relation| relation.name(names)).collect();
    let letters = serde_json::to_string(&letters)?;
    write!(out, r#"{{"k":{},"letters":{letters},"block_bits":{}"#, layout.k(), layout.block_bits())?;
    for ((side, automaton), size) in SIDES.iter().zip(automata).zip(sizes) {
        write!(out, ",\n\"{side}\":{{\"states\":{},\"initial\":0,\"rules\":[", size.states)?;
        let mut separator = "\n";
        automaton.rules(|head, symbol, premises| -> io::Result<()> {
            out.write_all(std::mem::replace(&mut separator, ",\n").as_bytes())?;
            Ok(serde_json::to_writer(&mut *out, &(head, spelling(symbol), premises))?)
        })?;
        write!(out, "\n]}}")?;
    }
    writeln!(out, "}}")
}

fn spelling(symbol: Symbol) -> &'static str {
    match symbol {
        Symbol::Bit(false) => "0",
        Symbol::Bit(true) => "1",
        Symbol::LeftAnchor => "<",
        Symbol::RightAnchor => ">",
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum JsonError {
    #[error("`{field}`: {problem}")]
    Field { field: String, problem: String },
    #[error(transparent)]
    Text(serde_json::Error),
    #[error(transparent)]
    Io(io::Error),
    #[error(transparent)]
    Stopped(Stop),
}

/// The fields `k`, `letters` and `block_bits` describe the word, and membership does not need them.
#[derive(Deserialize)]
#[serde(expecting = "an object with the automata `left` and `right`")]
struct Problem {
    left: StoredAfa,
    right: StoredAfa,
}

#[derive(Debug, Deserialize)]
#[serde(expecting = "an automaton: an object with `states`, `initial` and `rules`")]
pub(crate) struct StoredAfa {
    states: Number,
    initial: Number,
    rules: StoredRules,
}

/// The left and the right automaton.
pub(crate) fn read_json(input: impl Read, effort: &Effort) -> Result<[StoredAfa; 2], JsonError> {
    let mut input = Metered { input, effort, stop: None };
    let mut text = serde_json::Deserializer::from_reader(io::BufReader::new(&mut input));
    let problem = serde_path_to_error::deserialize(&mut text).map_err(|error| match error.path().iter().next() {
        _ if error.inner().is_io() => JsonError::Io(error.into_inner().into()),
        None | Some(serde_path_to_error::Segment::Unknown) => JsonError::Text(error.into_inner()),
        Some(_) => JsonError::Field { field: error.path().to_string(), problem: error.inner().to_string() },
    });
    let problem = problem.and_then(|problem| text.end().map(|()| problem).map_err(JsonError::Text));
    let Problem { left, right } = input.stop.map_or(problem, |stop| Err(JsonError::Stopped(stop)))?;
    let automata = [left, right];
    SIDES.iter().zip(&automata).try_for_each(|(side, automaton)| automaton.check_states(side))?;
    Ok(automata)
}

/// Counts each byte as time and as memory: stored rules take about the room of their text.
struct Metered<'a, R> {
    input: R,
    effort: &'a Effort,
    stop: Option<Stop>,
}

impl<R: Read> Read for Metered<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let bytes = self.input.read(buffer)?;
        let counted = self.effort.spend(bytes).and_then(|()| self.effort.reserve(bytes));
        counted.map(|()| bytes).map_err(|stop| io::Error::other(self.stop.insert(stop).clone()))
    }
}

impl StoredAfa {
    pub fn accepts(&self, word: &[bool], effort: &Effort) -> Result<bool, Stop> {
        self.rules.accepts(self.initial.0, word, effort)
    }

    fn check_states(&self, side: &str) -> Result<(), JsonError> {
        let states = self.states.0;
        let check = |state: AfaState, field: fmt::Arguments| {
            let problem = || format!("there is no state {state}: they count from 0, and `{side}.states` is {states}");
            if state < states {
                Ok(())
            } else {
                Err(JsonError::Field { field: format!("{side}.{field}"), problem: problem() })
            }
        };
        check(self.initial.0, format_args!("initial"))?;
        for (rule, (head, premises)) in self.rules.iter().enumerate() {
            check(head, format_args!("rules[{rule}][0]"))?;
            for (premise, &(state, _)) in premises.iter().enumerate() {
                check(state, format_args!("rules[{rule}][2][{premise}][0]"))?;
            }
        }
        Ok(())
    }
}

/// A state, or a number of states.
#[derive(Debug)]
struct Number(u32);

struct Move(i8);

/// Reads a whole number in a range, and says so if it finds anything else.
struct Between(i64, i64);

impl Visitor<'_> for Between {
    type Value = i64;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "a whole number from {} to {}", self.0, self.1)
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<i64, E> {
        let in_range = (self.0..=self.1).contains(&value);
        in_range.then_some(value).ok_or_else(|| E::invalid_value(de::Unexpected::Signed(value), &self))
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<i64, E> {
        let signed = i64::try_from(value).map_err(|_| E::invalid_value(de::Unexpected::Unsigned(value), &self))?;
        self.visit_i64(signed)
    }
}

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_i64(Between(0, MAX_RULES as i64)).map(|number| Self(number as u32))
    }
}

impl<'de> Deserialize<'de> for Move {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_i64(Between(-1, 1)).map(|step| Self(step as i8))
    }
}

struct SymbolVisitor;

impl Visitor<'_> for SymbolVisitor {
    type Value = Symbol;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(r#"one of the symbols "0", "1", "<" and ">""#)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Symbol, E> {
        let all = [Symbol::Bit(false), Symbol::Bit(true), Symbol::LeftAnchor, Symbol::RightAnchor];
        let found = all.into_iter().find(|&symbol| spelling(symbol) == text);
        found.ok_or_else(|| E::invalid_value(de::Unexpected::Str(text), &self))
    }
}

impl<'de> Deserialize<'de> for Symbol {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_str(SymbolVisitor)
    }
}

#[derive(Deserialize)]
#[serde(expecting = "a rule: [state, symbol, premises]")]
struct Rule(Number, Symbol, Vec<Premise>);

#[derive(Deserialize)]
#[serde(expecting = "a premise: [state, move]")]
struct Premise(Number, Move);

struct RulesVisitor;

impl<'de> Visitor<'de> for RulesVisitor {
    type Value = StoredRules;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a list of rules")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<StoredRules, A::Error> {
        let mut stored = StoredRules::default();
        while let Some(Rule(Number(head), symbol, premises)) = list.next_element()? {
            let premises: Vec<Atom> = premises.into_iter().map(|Premise(state, step)| (state.0, step.0)).collect();
            let (rules, earlier) = stored.size();
            if rules as u64 >= MAX_RULES || (earlier + premises.len()) as u64 > MAX_PREMISES {
                let limit = format!("the limit is {MAX_RULES} rules with {MAX_PREMISES} premises in all");
                return Err(de::Error::custom(limit));
            }
            stored.push(head, symbol, &premises);
        }
        Ok(stored)
    }
}

impl<'de> Deserialize<'de> for StoredRules {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_seq(RulesVisitor)
    }
}
