//! The generic engine agrees with the antichain engine, and the word of either's counter-model tells the compiled
//! automata apart.

use std::mem::discriminant;

use assert_cmd::Command;

use crate::harness::{Fault, Unknowns, evident_fault, fail};
use crate::support::binary::{Answer, answers};
use crate::support::term::{Claim, Signature, Statement};
use crate::{fragments, hypotheses};

const GENERIC: &[&str] = &["--engine", "afa"];

/// Bags of at most `slots` vertices, and at most `size` symbols.
fn is_small(statement: &Statement, slots: usize, size: usize) -> bool {
    let width = statement.claim.left.intersection_width().max(statement.claim.right.intersection_width());
    let nominals = statement.subterms().collect::<Signature>().nominals.len();
    width + nominals < slots && statement.size() <= size
}

fn faults(statements: &[Statement]) -> Vec<Option<Fault>> {
    let judge = |((statement, usual), answer): ((&Statement, Answer), Answer)| {
        evident_fault(statement, &answer, Unknowns::Forbidden)
            .or_else(|| (discriminant(&answer) != discriminant(&usual)).then_some(Fault::Disagreement))
    };
    statements.iter().zip(answers(statements, &[])).zip(answers(statements, GENERIC)).map(judge).collect()
}

#[test]
fn the_engines_agree_on_small_statements() {
    let mut statements = [fragments::of_each(80), hypotheses::of_exact_forms(300)].concat();
    statements.retain(|statement| is_small(statement, 4, 22));
    let assuming = statements.iter().filter(|statement| !statement.hypotheses.is_empty()).count();
    assert!(statements.len() >= 200 && assuming >= 20, "{} statements, {assuming} with hypotheses", statements.len());
    for (statement, found) in statements.iter().zip(faults(&statements)) {
        if let Some(found) = found {
            fail(statement, found, GENERIC, faults);
        }
    }
}

fn loopka(arguments: &[&str], input: &[u8]) -> Vec<u8> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_loopka"));
    command.args(arguments).write_stdin(input).assert().success().get_output().stdout.clone()
}

#[test]
fn left_accepts_and_right_rejects_the_word_of_a_counter_model() {
    let mut statements = [fragments::of_each(20), hypotheses::of_exact_forms(300)].concat();
    statements.retain(|statement| is_small(statement, 3, 16));
    let (mut words, mut assuming) = (0, 0);
    for (statement, engine) in statements.iter().zip(["antichain", "afa"].into_iter().cycle()) {
        let check = ["check", "--json", "--word", "--expect", "any", "--engine", engine];
        let answer: serde_json::Value =
            serde_json::from_slice(&loopka(&check, statement.to_string().as_bytes())).unwrap();
        let model = &answer["counter_model"];
        let inclusions = statement.claim.inclusions();
        let Some(failing) = inclusions.iter().find(|inclusion| model["direction"] == inclusion.direction) else {
            assert_eq!(answer["verdict"], "valid");
            continue;
        };
        let claim = Claim::at_most(failing.small.clone(), failing.large.clone());
        let automata = loopka(&["compile", &Statement { claim, ..statement.clone() }.to_string()], b"");
        let said = loopka(&["accepts", "-", model["word"].as_str().unwrap()], &automata);
        assert_eq!(String::from_utf8_lossy(&said), "left: accepts\nright: rejects\n", "{statement} ({engine})");
        words += 1;
        assuming += usize::from(!statement.hypotheses.is_empty());
    }
    assert!(words >= 15 && assuming >= 3, "{words} words, {assuming} with hypotheses");
}
