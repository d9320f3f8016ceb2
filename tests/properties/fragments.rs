//! Close calls without hypotheses. Each fragment takes other paths through the engine, so each is drawn on its own.

use crate::harness::{Unknowns, assert_sound, draw};
use crate::support::generate::{Fragment, Generator};
use crate::support::term::Op::{
    self, Converse, Domain, Guard, If, Loop, Nominal, Optional, Plus, Power, Range, Sequence, Star, Top, Union, While,
};
use crate::support::term::{Claim, Comparison, Name, Signature, Statement};
use crate::support::tour;

const MANY_TESTS: &[Name] =
    &["p", "q", "r", "p1", "p2", "p3", "p4", "p5", "q1", "q2", "q3", "q4", "q5", "r1", "r2", "r3"];

pub const fn fragment(size: usize, ops: &'static [Op]) -> Fragment {
    Fragment { ops, variables: &["a", "b"], tests: &["p", "q"], size }
}

pub const REGULAR: Fragment =
    fragment(12, &[Union, Union, Sequence, Sequence, Sequence, Star, Plus, Optional, Power(2)]);
pub const KAT: Fragment = fragment(9, &[Guard, Union, Sequence, Sequence, Sequence, Star, Plus, If, While]);
const WIDE_KAT: Fragment = Fragment { tests: MANY_TESTS, ..KAT };
const PROGRAMS: Fragment = fragment(9, &[Guard, Sequence, Sequence, Sequence, If, If, While]);
const WIDE_PROGRAMS: Fragment = Fragment { tests: MANY_TESTS, variables: &["a", "b", "c"], ..PROGRAMS };
const LOOPS: Fragment = fragment(8, &[Loop, Loop, Loop, Union, Sequence, Sequence, Sequence, Star, Plus]);
const GUARDED_LOOPS: Fragment = fragment(7, &[Guard, Loop, Loop, Union, Sequence, Sequence, Sequence, Plus]);
const CONVERSE: Fragment = fragment(8, &[Converse, Converse, Union, Sequence, Sequence, Sequence, Star, Plus]);
const TOP: Fragment = fragment(7, &[Top, Domain, Range, Loop, Union, Sequence, Sequence, Sequence, Star]);
const NOMINALS: Fragment = fragment(
    7,
    &[Nominal("m"), Nominal("m"), Nominal("n"), Top, Guard, Loop, Union, Sequence, Sequence, Sequence, Sequence, Star],
);
#[rustfmt::skip]
pub const EVERYTHING: Fragment = fragment(6, &[
    Top, Guard, Guard, Nominal("m"), Nominal("n"), Union, Union, Sequence, Sequence, Sequence, Sequence, Sequence, Star,
    Plus, Optional, Power(2), Loop, Loop, Converse, Converse, Domain, Range, If, While,
]);

pub fn any_comparison(generator: &mut Generator) -> Statement {
    let comparison = generator.pick(&[Comparison::AtMost, Comparison::AtMost, Comparison::AtLeast, Comparison::Equal]);
    generator.close_call(comparison, &[]).into()
}

fn equation(generator: &mut Generator) -> Statement {
    generator.close_call(Comparison::Equal, &[]).into()
}

pub fn tours(generator: &mut Generator) -> Statement {
    tour::claim(generator).into()
}

/// `loop(t) <= s`, where `s` may need several laps of the cycle.
fn loop_below_a_plain_term(generator: &mut Generator) -> Statement {
    let Claim { left, right, .. } = generator.close_call(Comparison::AtMost, &[]);
    let right = match generator.rng.usize(..4) {
        0 => right,
        1 => Power(2).of([right]),
        2 => Sequence.of([right, generator.term(2)]),
        _ => Plus.of([Sequence.of([generator.term(1), generator.term(2)])]),
    };
    Claim::at_most(Loop.of([left]), right).into()
}

/// Most statements of the fragment would have fewer tests than it offers.
fn with_a_dozen_tests(generator: &mut Generator, statement: fn(&mut Generator) -> Statement) -> Statement {
    let is_wide = |drawn: &Statement| drawn.subterms().collect::<Signature>().tests.len() >= 12;
    std::iter::repeat_with(|| statement(generator)).find(is_wide).unwrap()
}

macro_rules! fragments {
    ($($name:ident: $fragment:expr, $statement:expr;)*) => {
        $(#[test]
        fn $name() {
            assert_sound(&draw($fragment, 400, $statement), Unknowns::Forbidden);
        })*

        /// `count` statements of each fragment.
        pub fn of_each(count: usize) -> Vec<Statement> {
            [$(draw($fragment, count, $statement)),*].concat()
        }
    };
}

fragments! {
    regular_expressions: REGULAR, any_comparison;
    kat_with_few_tests: KAT, any_comparison;
    kat_with_many_tests: WIDE_KAT, |generator| with_a_dozen_tests(generator, any_comparison);
    program_equations_with_few_tests: PROGRAMS, equation;
    program_equations_with_many_tests: WIDE_PROGRAMS, |generator| with_a_dozen_tests(generator, equation);
    loops: LOOPS, any_comparison;
    loops_with_tests: GUARDED_LOOPS, any_comparison;
    loops_below_regular_expressions: Fragment { size: 5, ..REGULAR }, loop_below_a_plain_term;
    loops_below_kat: Fragment { size: 4, ..KAT }, loop_below_a_plain_term;
    converse: CONVERSE, any_comparison;
    top_domain_and_range: TOP, any_comparison;
    nominals: NOMINALS, any_comparison;
    all_operators: EVERYTHING, any_comparison;
    tours_of_loops: LOOPS, tours;
    tours_of_loops_with_tests: GUARDED_LOOPS, tours;
    tours_with_converse: CONVERSE, tours;
    tours_with_top: TOP, tours;
    tours_with_nominals: NOMINALS, tours;
    tours_with_all_operators: Fragment { size: 8, ..EVERYTHING }, tours;
}
