//! Runs `tests/cases/*.lka`: one labelled statement a line. The label is hidden from the binary, and evidence is checked.

use std::fs;
use std::path::Path;

use crate::harness::{Unknowns, fault};
use crate::support::binary::{Answer, answers};
use crate::support::parse;
use crate::support::term::{Op, Term};

/// The statements that the generic engine gets have at most this many symbols. A power counts as its exponent.
const GENERIC_ENGINE_SIZE: usize = 7;

struct Case {
    place: String,
    is_valid: bool,
    text: &'static str,
}

fn cases() -> Vec<Case> {
    let mut cases = Vec::new();
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases")).unwrap() {
        let path = entry.unwrap().path();
        for (index, line) in fs::read_to_string(&path).unwrap().leak().lines().enumerate() {
            let place = format!("{}:{}", path.display(), index + 1);
            match line.split('#').next().unwrap().trim().split_once(": ") {
                Some((label @ ("valid" | "invalid"), text)) => {
                    cases.push(Case { place, is_valid: label == "valid", text })
                }
                _ => assert!(line.is_empty() || line.starts_with('#'), "{place}: no label"),
            }
        }
    }
    cases
}

fn assert_labels(cases: &[Case], options: &[&str]) {
    assert!(cases.len() >= 30, "only {} cases", cases.len());
    let texts: Vec<_> = cases.iter().map(|case| case.text).collect();
    let failures = cases.iter().zip(answers(&texts, options)).filter_map(|(case, answer)| {
        let why = match fault(&parse::statement(case.text), &answer, Unknowns::Forbidden) {
            Some(found) => found.to_string(),
            None if matches!(answer, Answer::Valid) != case.is_valid => format!("answered {answer:?}"),
            None => return None,
        };
        Some(format!("{}: {}: {why}", case.place, case.text))
    });
    let failures: Vec<_> = failures.collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn on_the_antichain_engine() {
    assert_labels(&cases(), &["--certify"]);
}

#[test]
fn on_the_generic_engine_where_small() {
    let mut cases = cases();
    let weight = |term: &Term| if let Op::Power(exponent) = term.op { exponent } else { 1 };
    cases.retain(|case| !case.place.contains("general-hypotheses.lka"));
    cases.retain(|case| parse::statement(case.text).is_in_the_papers_fragment());
    cases.retain(|case| parse::statement(case.text).subterms().map(weight).sum::<usize>() <= GENERIC_ENGINE_SIZE);
    assert_labels(&cases, &["--engine", "afa"]);
}
