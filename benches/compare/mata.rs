//! Translates a pair of automata in Mata's format to a labelled inclusion between two linear systems.

use std::collections::BTreeMap;

use anyhow::{Context, Result};

use crate::families::labelled;

pub fn to_statement([small, large]: [&str; 2], is_valid: bool) -> Result<String> {
    let (mut letters, mut text) = (BTreeMap::new(), String::new());
    let left = declare(small, "l", &mut letters, &mut text)?;
    let right = declare(large, "r", &mut letters, &mut text)?;
    Ok(text + &labelled(&format!("{left} <= {right}"), is_valid))
}

/// Adds an equation for each state to `text`, and returns the sum of the initial states.
fn declare<'a>(
    automaton: &'a str,
    prefix: &str,
    letters: &mut BTreeMap<&'a str, usize>,
    text: &mut String,
) -> Result<String> {
    let (mut sides, mut initial) = (BTreeMap::<&str, Vec<String>>::new(), Vec::new());
    for line in automaton.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('@')) {
        let (first, rest) = line.split_once(' ').unwrap_or((line, ""));
        match first {
            "%Initial" => initial.extend(rest.split_whitespace()),
            "%Final" => rest.split_whitespace().for_each(|state| sides.entry(state).or_default().push("1".into())),
            source => {
                // The symbol is a full assignment of some bits, so different texts are different letters.
                let (symbol, target) = rest.rsplit_once(' ').with_context(|| format!("no transition: {line}"))?;
                let fresh = letters.len();
                let letter = letters.entry(symbol).or_insert(fresh);
                sides.entry(source).or_default().push(format!("a{letter} {prefix}{target}"));
                sides.entry(target).or_default();
            }
        }
    }
    initial.iter().for_each(|state| _ = sides.entry(state).or_default());
    let equations: Vec<_> = sides.iter().map(|(state, side)| format!("{prefix}{state} = {}", sum(side))).collect();
    *text += &format!("let rec {}\n", equations.join(",\n    "));
    Ok(sum(&initial.iter().map(|state| format!("{prefix}{state}")).collect::<Vec<_>>()))
}

fn sum(terms: &[String]) -> String {
    if terms.is_empty() { "0".into() } else { terms.join(" + ") }
}
