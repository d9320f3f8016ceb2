//! Draws statements, judges the binary's answers, and reports a shrunk failure.

use std::mem::discriminant;

use fastrand::Rng;

use crate::support::binary::{Answer, answers};
use crate::support::evidence::TOO_WIDE;
use crate::support::generate::{Fragment, Generator};
use crate::support::sample::refutation;
use crate::support::shrink::shrink;
use crate::support::term::Statement;

/// How many structures are tried against each `valid`.
const ATTEMPTS: usize = 60;

const SMALL_EFFORT: &str = "0.005";

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

pub fn seeded_rng() -> Rng {
    Rng::with_seed(setting("LOOPKA_TEST_SEED", 0))
}

pub fn draw(fragment: Fragment, count: usize, statement: impl Fn(&mut Generator) -> Statement) -> Vec<Statement> {
    let mut generator = Generator { rng: seeded_rng(), fragment };
    (0..count * setting("LOOPKA_TEST_SCALE", 1) as usize).map(|_| statement(&mut generator)).collect()
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unknowns {
    Forbidden,
    /// When the incomplete methods gave up. They get little work, and their counter-models may be wide.
    Allowed,
}

impl Unknowns {
    /// The options, and with them the effort.
    pub fn options<'a>(self, others: &[&'a str]) -> Vec<&'a str> {
        [if self == Self::Allowed { &["--effort", SMALL_EFFORT][..] } else { &[] }, others].concat()
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error("answered `valid`, but this refutes it: {0}")]
    Refuted(String),
    #[error("bad counter-model: {0}")]
    Evidence(String),
    #[error("answered `unknown`: {0}")]
    Unknown(String),
    #[error("no verdict: {0}")]
    Error(String),
    #[error("the verdict differs from that of the default options")]
    Disagreement,
}

pub fn is_refuted_by_sampling(statement: &Statement) -> bool {
    refutation(statement, ATTEMPTS, &mut seeded_rng()).is_some()
}

/// What is wrong with an answer, taking `valid` on trust.
pub fn evident_fault(statement: &Statement, answer: &Answer, unknowns: Unknowns) -> Option<Fault> {
    match answer {
        Answer::Valid => None,
        Answer::Invalid { counter_model } => {
            let is_excused = |why| why == TOO_WIDE && unknowns == Unknowns::Allowed;
            counter_model
                .check(statement)
                .err()
                .filter(|&why| !is_excused(why))
                .map(|why| Fault::Evidence(format!("{why}: {counter_model:?}")))
        }
        Answer::Unknown { reason, cause } => {
            let is_excused =
                unknowns == Unknowns::Allowed && cause == "incomplete" && !reason.contains("internal error");
            (!is_excused).then(|| Fault::Unknown(reason.clone()))
        }
        Answer::Error { reason } => Some(Fault::Error(reason.clone())),
    }
}

pub fn fault(statement: &Statement, answer: &Answer, unknowns: Unknowns) -> Option<Fault> {
    match answer {
        Answer::Valid => {
            refutation(statement, ATTEMPTS, &mut seeded_rng()).map(|found| Fault::Refuted(format!("{found:?}")))
        }
        _ => evident_fault(statement, answer, unknowns),
    }
}

/// Panics with the smallest statement that has the same kind of fault. `faults` judges a batch.
pub fn fail(
    original: &Statement,
    found: Fault,
    options: &[&str],
    faults: impl Fn(&[Statement]) -> Vec<Option<Fault>>,
) -> ! {
    let command = |statement: &Statement| format!("loopka check {} '{statement}'", options.join(" "));
    // Each step of shrinking would wait for the limit again.
    assert!(!found.to_string().contains("--timeout"), "{}\n{found}", command(original));
    let is_alike = |other: &Option<Fault>| other.as_ref().map(discriminant) == Some(discriminant(&found));
    let keep_forms = matches!(found, Fault::Unknown(_));
    let shrunk = shrink(original.clone(), keep_forms, |batch| faults(batch).iter().position(is_alike));
    let found = faults(std::slice::from_ref(&shrunk)).remove(0).unwrap_or(found);
    panic!("{}\n{found}\nshrunk from: {original}", command(&shrunk));
}

/// Judges every answer, and wants a certificate for each `valid`, by the engine too where a direct proof would do. So that
/// this cannot pass for want of anything to judge, both verdicts must be common, and sampling must refute most of the
/// invalid statements by itself: it would then have caught a wrong `valid`.
pub fn assert_sound(statements: &[Statement], unknowns: Unknowns) -> Vec<Answer> {
    assert_sound_with(statements, unknowns, &[])
}

fn judged_answers(statements: &[Statement], unknowns: Unknowns, options: &[&str]) -> Vec<Answer> {
    let options = &unknowns.options(&[options, &["--certify"]].concat());
    let given = answers(statements, options);
    for (statement, answer) in statements.iter().zip(&given) {
        if let Some(found) = fault(statement, answer, unknowns) {
            fail(statement, found, options, |batch| {
                batch.iter().zip(answers(batch, options)).map(|(case, answer)| fault(case, &answer, unknowns)).collect()
            });
        }
    }
    given
}

pub fn assert_sound_with(statements: &[Statement], unknowns: Unknowns, options: &[&str]) -> Vec<Answer> {
    let given = judged_answers(statements, unknowns, options);
    let proved = statements.iter().zip(&given).filter(|(_, answer)| matches!(answer, Answer::Valid));
    let proved: Vec<_> = proved.map(|(statement, _)| statement.clone()).collect();
    judged_answers(&proved, unknowns, &[options, &["--disable", "direct-proofs"]].concat());

    let valid = proved.len();
    let invalid: Vec<_> =
        statements.iter().zip(&given).filter(|(_, answer)| matches!(answer, Answer::Invalid { .. })).collect();
    let caught = invalid.iter().filter(|(statement, _)| is_refuted_by_sampling(statement)).count();
    let tally = format!("of {}: {valid} valid, {} invalid, {caught} caught by sampling", given.len(), invalid.len());
    println!("{tally}");
    assert!(valid.min(invalid.len()) * 10 >= given.len() && caught * 4 >= invalid.len() * 3, "{tally}");
    given
}

/// Under `options`, each answer has good evidence and does not contradict the one in `usual`, which `usual_options`
/// gave.
pub fn assert_agreement(
    statements: &[Statement],
    (usual, usual_options): (&[Answer], &[&str]),
    unknowns: Unknowns,
    options: &[&str],
) -> Vec<Answer> {
    let options = &unknowns.options(options);
    let faults = |statements: &[Statement], usual: &[Answer], given: &[Answer]| -> Vec<_> {
        let judge = |((statement, usual), answer)| {
            let is_opposite = matches!(
                (usual, answer),
                (&Answer::Valid, &Answer::Invalid { .. }) | (&Answer::Invalid { .. }, &Answer::Valid)
            );
            evident_fault(statement, answer, unknowns).or(is_opposite.then_some(Fault::Disagreement))
        };
        statements.iter().zip(usual).zip(given).map(judge).collect()
    };
    let given = answers(statements, options);
    for (statement, found) in statements.iter().zip(faults(statements, usual, &given)) {
        if let Some(found) = found {
            fail(statement, found, options, |batch| {
                faults(batch, &answers(batch, usual_options), &answers(batch, options))
            });
        }
    }
    given
}
