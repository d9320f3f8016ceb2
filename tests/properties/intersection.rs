//! Claims with intersection or linear recursion. The engine must decide them all by itself.

use std::mem::discriminant;

use crate::fragments::{self, any_comparison, fragment, tours};
use crate::harness::{Fault, Unknowns, assert_agreement, assert_sound_with, draw, fail};
use crate::support::binary::{Answer, answers};
use crate::support::generate::{Fragment, Generator};
use crate::support::recursion::{self, Shape};
use crate::support::term::Op::{
    self, Converse, Domain, Guard, If, Loop, Meet, Nominal, Optional, Plus, Range, Sequence, Star, Top, Union, While,
};
use crate::support::term::{Claim, Statement, Term};

pub const ENGINE_ALONE: &[&str] = &["--effort", "0", "--disable", "small-models"];

/// The laws would take most tops, guards and nominals out of an intersection before the search sees them.
const AS_WRITTEN: &[&str] = &["--disable", "small-models,meet-laws,meet-splitting"];

const WORDS: Fragment = fragment(8, &[Meet, Meet, Meet, Union, Sequence, Sequence, Sequence, Star, Plus]);
const TESTS: Fragment = fragment(7, &[Guard, Meet, Meet, Meet, Union, Sequence, Sequence, Sequence, Plus, If]);
const CONVERSE: Fragment =
    fragment(7, &[Converse, Converse, Meet, Meet, Meet, Union, Sequence, Sequence, Sequence, Plus]);
const LOOPS: Fragment = fragment(7, &[Loop, Loop, Meet, Meet, Meet, Union, Sequence, Sequence, Sequence, Plus]);
const TOP: Fragment = fragment(6, &[Top, Domain, Meet, Meet, Meet, Union, Sequence, Sequence, Sequence, Star]);
const NOMINALS: Fragment =
    fragment(6, &[Nominal("m"), Nominal("n"), Top, Meet, Meet, Union, Sequence, Sequence, Sequence, Star]);
#[rustfmt::skip]
pub const EVERYTHING: Fragment = fragment(6, &[
    Top, Guard, Guard, Nominal("m"), Nominal("n"), Meet, Meet, Meet, Meet, Meet, Meet, Union, Union, Sequence, Sequence,
    Sequence, Sequence, Sequence, Star, Plus, Optional, Loop, Loop, Converse, Converse, Domain, Range, If, While,
]);

/// On a cycle, a branch of the larger side can leave in one direction and come back from the other.
fn cycles(generator: &mut Generator) -> Statement {
    let is_small = |claim: &Claim| claim.right.meets() <= 3 && claim.right.size() <= 40;
    let Claim { left, right, .. } = std::iter::repeat_with(|| tours(generator).claim).find(is_small).unwrap();
    let close = |term| Loop.of([Plus.of([term])]);
    Claim::at_most(close(left), Sequence.of([Sequence.of([Top.leaf(), close(right)]), Top.leaf()])).into()
}

fn linear(generator: &mut Generator) -> Statement {
    let shape = generator.pick(&[Shape::RightLinear, Shape::LeftLinear]);
    recursion::statement(generator, shape)
}

macro_rules! fragments {
    ($($name:ident: $fragment:expr, $statement:expr;)*) => {
        $(#[test]
        fn $name() {
            let statements = draw($fragment, 150, $statement);
            let usual = assert_sound_with(&statements, Unknowns::Forbidden, ENGINE_ALONE);
            assert_agreement(&statements, (&usual, ENGINE_ALONE), Unknowns::Forbidden, AS_WRITTEN);
        })*

        /// `count` statements of each fragment.
        pub fn of_each(count: usize) -> Vec<Statement> {
            [$(draw($fragment, count, $statement)),*].concat()
        }
    };
}

fragments! {
    regular_expressions: WORDS, any_comparison;
    tests: TESTS, any_comparison;
    converse: CONVERSE, any_comparison;
    loops: LOOPS, any_comparison;
    top: TOP, any_comparison;
    nominals: NOMINALS, any_comparison;
    all_operators: EVERYTHING, any_comparison;
    tours_with_tests: TESTS, tours;
    tours_with_converse: CONVERSE, tours;
    tours_of_loops: LOOPS, tours;
    tours_with_top: TOP, tours;
    tours_with_nominals: NOMINALS, tours;
    tours_with_all_operators: EVERYTHING, tours;
    tours_round_cycles: Fragment { size: 4, ..CONVERSE }, cycles;
    linear_recursion: fragments::KAT, linear;
    linear_recursion_with_all_operators: EVERYTHING, linear;
}

/// The same relation, with each loop, domain and range as an intersection with `1`.
fn with_meets_for_loops(term: &Term) -> Term {
    let operands: Vec<_> = term.operands.iter().map(with_meets_for_loops).collect();
    let closed = |body| Meet.of([body, Op::One.leaf()]);
    match term.op {
        Loop => closed(operands[0].clone()),
        Domain => closed(Sequence.of([operands[0].clone(), Top.leaf()])),
        Range => closed(Sequence.of([Top.leaf(), operands[0].clone()])),
        op => Term { op, operands },
    }
}

/// This compares the two ways of keeping R and N, and needs no luck in sampling.
#[test]
fn an_intersection_with_one_is_a_loop() {
    let faults = |statements: &[Statement]| -> Vec<_> {
        let respell = |statement: &Statement| statement.substitute(&mut |side| Some(with_meets_for_loops(side)));
        let respelt: Vec<_> = statements.iter().map(respell).collect();
        let pairs = answers(statements, AS_WRITTEN).into_iter().zip(answers(&respelt, AS_WRITTEN));
        pairs.map(|(one, other)| (discriminant(&one) != discriminant(&other)).then_some(Fault::Disagreement)).collect()
    };
    let mut statements = fragments::of_each(100);
    statements.retain(|Statement { claim, .. }| (1..=8).contains(&(claim.left.loops() + claim.right.loops())));
    assert!(statements.len() >= 500, "only {} statements", statements.len());
    for (statement, found) in statements.iter().zip(faults(&statements)) {
        if let Some(found) = found {
            fail(statement, found, AS_WRITTEN, faults);
        }
    }
}

#[test]
fn nesting_is_never_stack_depth() {
    let nest = |core: &str, open: &str, close: &str| format!("{}{core}{}", open.repeat(300), close.repeat(300));
    let right = nest("c", "(", " b & (a + b + c)^+)");
    let given = answers(&[format!("c b^300 <= x + {right}"), format!("c b^299 <= x + {right}")], ENGINE_ALONE);
    assert!(matches!(given[..], [Answer::Valid, Answer::Invalid { .. }]), "{given:?}");
}

/// Each of these has exponentially many states if the branches of the larger side are kept one combination at a time, or
/// if results of the smaller side's branches are told apart by runs that lead nowhere.
#[test]
fn wide_and_deep_intersections_need_little_memory() {
    let wide = |branch: fn(usize) -> String| (0..40).map(branch).collect::<Vec<_>>().join(" & ");
    let deep = |open: &str, close: &str| format!("{}c{}", open.repeat(40), close.repeat(40));
    let claims = [
        format!("x ({}) <= x ({})", wide(|i| format!("a{i} b{i}")), wide(|i| format!("(a{i} b{i} + a{i} b{i}^+ c)"))),
        format!("x ({}) y <= x ({}) y", wide(|i| format!("(a{i} + b{i})")), wide(|i| format!("(a{i}^+ + b{i}^+)"))),
        format!("x ({}) <= x ({})", wide(|i| format!("a [p{i}] b")), wide(|i| format!("a [p{i} | q] b"))),
        format!("({})^+ <= ({})*", wide(|i| format!("a{i}^+ b")), wide(|i| format!("a{i} a{i}^-1 a{i}* b"))),
        format!("{} <= x + x* {}", deep("(a ", " b & d)"), deep("(a^+ ", " b^+ & (d + e)^+)")),
    ];
    for (claim, answer) in claims.iter().zip(answers(&claims, &[ENGINE_ALONE, &["--max-memory", "32M"]].concat())) {
        assert!(matches!(answer, Answer::Valid), "{claim}: {answer:?}");
    }
}
