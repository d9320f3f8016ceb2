//! Translates a file in rust-gkat's format, two programs as s-expressions and `(equiv 0|1)`, to a labelled equation.

use anyhow::{Context, Result, bail, ensure};

use crate::families::labelled;

pub fn to_statement(text: &str) -> Result<String> {
    // The translated items of each open list, so that depth costs no stack.
    let mut items: Vec<String> = Vec::new();
    let mut outer = Vec::new();
    for token in text.replace('(', " ( ").replace(')', " ) ").split_whitespace() {
        match token {
            "(" => outer.push(std::mem::take(&mut items)),
            ")" => {
                let list = std::mem::replace(&mut items, outer.pop().context("a `)` closes nothing")?);
                items.push(translate(&list)?);
            }
            atom => items.push(atom.to_owned()),
        }
    }
    ensure!(outer.is_empty(), "a `(` is never closed");
    match &items[..] {
        [left, right, equal] if equal == "0" || equal == "1" => {
            Ok(labelled(&format!("{left} = {right}"), equal == "1"))
        }
        _ => bail!("expected two programs and `(equiv 0)` or `(equiv 1)`"),
    }
}

fn translate(list: &[String]) -> Result<String> {
    let (head, operands) = list.split_first().context("an empty list")?;
    Ok(match (head.as_str(), operands) {
        ("and", [_, ..]) => format!("({})", operands.join(" & ")),
        ("or", [_, ..]) => format!("({})", operands.join(" | ")),
        ("not", [condition]) => format!("!{condition}"),
        ("test", [condition]) => format!("[{condition}]"),
        ("seq", [_, ..]) => format!("({})", operands.join(" ")),
        ("if", [condition, then, otherwise]) => format!("if {condition} then {then} else {otherwise} end"),
        ("while", [condition, body]) => format!("while {condition} do {body} end"),
        ("equiv", [verdict]) => verdict.clone(),
        _ => bail!("`{head}` with {} operands", operands.len()),
    })
}
