//! The incomplete methods: claims with negation or non-linear recursion, and the SAT solver beside the engine.

use crate::fragments::{self, any_comparison, fragment};
use crate::harness::{Unknowns, assert_agreement, assert_sound, draw};
use crate::intersection::ENGINE_ALONE;
use crate::support::binary::{Answer, answers};
use crate::support::generate::Fragment;
use crate::support::recursion::{self, Shape};
use crate::support::term::Op::{
    Antidomain, Antirange, At, Converse, Domain, Guard, Has, If, Implies, Loop, Meet, Minus, Nominal, Plus, Range,
    Sequence, Star, Top, Union, While,
};
use crate::support::term::Statement;
use crate::{hypotheses, intersection};

const PROVERS_ALONE: &[&str] = &["--disable", "small-models"];
const SOLVER_ALONE: &[&str] = &["--disable", "exact-engine", "--certify"];

const DIFFERENCE: Fragment = fragment(4, &[Top, Minus, Minus, Minus, Meet, Union, Sequence, Sequence, Star, Converse]);
const ANTIDOMAIN: Fragment = fragment(
    4,
    &[Guard, Antidomain, Antidomain, Antirange, Domain, Converse, Union, Sequence, Sequence, Sequence, Star],
);
#[rustfmt::skip]
const CONDITIONS: Fragment = fragment(3, &[
    Guard, Implies, Implies, At("m"), Has(&Loop), Has(&Domain), Has(&Range), Has(&Antidomain), Has(&Antirange), If, If,
    While, Union, Sequence, Sequence,
]);
#[rustfmt::skip]
const EVERYTHING: Fragment = fragment(4, &[
    Top, Guard, Nominal("m"), Implies, At("m"), Has(&Domain), Has(&Loop), Meet, Minus, Minus, Antidomain, Antirange,
    Domain, Range, Loop, Converse, Union, Sequence, Sequence, Sequence, Star, Plus, If,
]);

fn count(given: &[Answer], is_wanted: fn(&Answer) -> bool) -> usize {
    given.iter().filter(|answer| is_wanted(answer)).count()
}

fn is_valid(answer: &Answer) -> bool {
    matches!(answer, Answer::Valid)
}

fn is_invalid(answer: &Answer) -> bool {
    matches!(answer, Answer::Invalid { .. })
}

/// Sampling judges the usual answers. Then the provers must prove nothing that the search for small models refutes,
/// which they are seldom asked to otherwise; and the solver must not contradict what the engine helped to prove.
fn assert_sound_every_way(statements: &[Statement]) {
    let usual = assert_sound(statements, Unknowns::Allowed);
    for options in [PROVERS_ALONE, SOLVER_ALONE] {
        let given = assert_agreement(statements, (&usual, &Unknowns::Allowed.options(&[])), Unknowns::Allowed, options);
        assert!(count(&given, is_valid) * 10 >= statements.len(), "too few proofs with {options:?}");
    }
}

macro_rules! fragments {
    ($($name:ident: $fragment:expr, $statement:expr;)*) => {
        $(#[test]
        fn $name() {
            assert_sound_every_way(&draw($fragment, 60, $statement));
        })*

        /// `count` statements of each fragment.
        pub fn of_each(count: usize) -> Vec<Statement> {
            [$(draw($fragment, count, $statement)),*].concat()
        }
    };
}

fragments! {
    difference: DIFFERENCE, any_comparison;
    antidomain_and_antirange: ANTIDOMAIN, any_comparison;
    rich_conditions: CONDITIONS, any_comparison;
    all_operators: EVERYTHING, any_comparison;
    any_recursion: fragments::REGULAR, |generator| recursion::statement(generator, Shape::Any);
    recursion_with_all_operators: EVERYTHING, |generator| recursion::statement(generator, Shape::Any);
}

/// On exact claims the engine is the judge: the solver refutes nothing that it proves, proves nothing that it refutes,
/// and misses no tiny counter-model.
#[test]
fn the_solver_agrees_with_the_engine() {
    let mut statements = [fragments::of_each(5), intersection::of_each(12), hypotheses::with_meets(30)].concat();
    statements.retain(|statement| statement.size() <= 60);
    let exact = answers(&statements, ENGINE_ALONE);
    let given = assert_agreement(&statements, (&exact, ENGINE_ALONE), Unknowns::Allowed, SOLVER_ALONE);
    for ((statement, exact), answer) in statements.iter().zip(&exact).zip(&given) {
        let is_tiny = matches!(exact, Answer::Invalid { counter_model } if counter_model.vertices <= 2);
        assert!(!is_tiny || is_invalid(answer), "{statement}: {answer:?}");
    }
    for kind in [is_valid, is_invalid] {
        let (found, all) = (count(&given, kind), count(&exact, kind));
        println!("the solver finds {found} of {all}");
        assert!(all >= 30 && found * 3 >= all, "the solver finds {found} of {all}");
    }
}
