//! Close calls under hypotheses of each exact form, of mixtures of them, and of no exact form.

use crate::fragments::{EVERYTHING, KAT};
use crate::harness::{Unknowns, assert_sound, draw};
use crate::intersection;
use crate::support::binary::{Answer, answers};
use crate::support::generate::{Fragment, Generator};
use crate::support::laws::Binding;
use crate::support::parse;
use crate::support::term::{Claim, Comparison, Name, Op, Statement};

/// Patterns of hypotheses, with the variables that may occur in the terms that fill them in.
#[derive(Clone, Copy)]
struct Form {
    patterns: &'static [&'static str],
    variables: &'static [Name],
}

const ALL_VARIABLES: &[Name] = &["a", "b", "c"];

const EMPTINESS: Form = Form {
    patterns: &["empty(x y)", "a x = 0", "irreflexive(a x)", "acyclic(b x)", "acyclic(a + b)", "hoare {f} x {g}"],
    variables: ALL_VARIABLES,
};
const TYPING: Form = Form {
    patterns: &[
        "[f] <= [g]",
        "x <= [f] x",
        "x <= x [g]",
        "x <= [f] x [g]",
        "[f] x <= x [g]",
        "[f] x = x [f]",
        "[f] x [g] <= [p] x [q]",
        "x <= [f] top [g]",
        "a + b <= [f] top",
        "a + b <= (a + b) [g]",
    ],
    variables: ALL_VARIABLES,
};
/// Only `a` grows, and by terms without `a`, so the closure exists. `c` is left free for `FIXING`.
const CLOSURE: Form = Form {
    patterns: &["x <= a", "x + y <= a", "1 <= a", "a^-1 <= a", "a a <= a", "x a <= a", "a x <= a"],
    variables: &["b"],
};
const FIXING: Form = Form { patterns: &["[f] c = [f]", "c [f] = [f]"], variables: ALL_VARIABLES };
const SYSTEM: Form = Form {
    patterns: &["x <= a", "x <= b", "a b <= a", "b a <= a", "b b <= b", "c a <= b", "a <= c", "b^-1 <= a"],
    variables: ALL_VARIABLES,
};
const INEXACT: Form = Form {
    patterns: &[
        "a b = b a",
        "a <= a a",
        "b a c <= a",
        "a x <= y a",
        "a^-1 a <= 1",
        "1 <= dom(a)",
        "a <= x",
        "[f] <= a b",
    ],
    variables: ALL_VARIABLES,
};

fn hypothesis(generator: &mut Generator, form: Form) -> Claim {
    let pattern = parse::statement(generator.pick(form.patterns)).claim;
    let fragment = Fragment { variables: form.variables, ..generator.fragment };
    let mut filler = Generator { rng: generator.rng.fork(), fragment };
    let mut binding = Binding::default();
    let mut fill = |side| binding.apply(side, |like| filler.small_like(like));
    Claim { left: fill(&pattern.left), comparison: pattern.comparison, right: fill(&pattern.right) }
}

fn statement(generator: &mut Generator, forms: &[Form]) -> Statement {
    let hypotheses: Vec<_> = (0..generator.rng.usize(1..=3))
        .map(|_| {
            let form = generator.pick(forms);
            hypothesis(generator, form)
        })
        .collect();
    let comparison = generator.pick(&[Comparison::AtMost, Comparison::AtMost, Comparison::AtMost, Comparison::Equal]);
    let mut claim = generator.close_call(comparison, &hypotheses);
    if generator.rng.usize(..6) == 0 {
        // The shape of weak-memory claims: one relation has no cycle if another has none.
        let acyclic = |term| Claim::at_most(Op::Loop.of([Op::Plus.of([term])]), Op::Zero.leaf());
        let hypotheses = [hypotheses, vec![acyclic(claim.right)]].concat();
        claim = acyclic(claim.left);
        return Statement { hypotheses, claim };
    }
    Statement { hypotheses, claim }
}

/// `count` statements over KAT, and as many over all operators.
fn statements(forms: &[Form], count: usize) -> Vec<Statement> {
    [over(KAT, forms, count), over(EVERYTHING, forms, count)].concat()
}

fn over(fragment: Fragment, forms: &[Form], count: usize) -> Vec<Statement> {
    draw(Fragment { variables: ALL_VARIABLES, size: 3, ..fragment }, count, |generator| statement(generator, forms))
}

pub fn with_meets(count: usize) -> Vec<Statement> {
    over(intersection::EVERYTHING, &[EMPTINESS, EMPTINESS, TYPING, CLOSURE, FIXING], count)
}

pub fn of_exact_forms(count: usize) -> Vec<Statement> {
    statements(&[EMPTINESS, TYPING, CLOSURE, FIXING], count)
}

/// Also requires that the hypotheses matter: a fair share of the statements is valid only with them.
fn assert_sound_and_needed(statements: &[Statement]) {
    let given = assert_sound(statements, Unknowns::Forbidden);
    let valid = statements.iter().zip(given).filter(|(_, answer)| matches!(answer, Answer::Valid));
    let bare: Vec<_> = valid.map(|(statement, _)| &statement.claim).collect();
    let needed = answers(&bare, &[]).iter().filter(|answer| matches!(answer, Answer::Invalid { .. })).count();
    assert!(needed * 10 >= statements.len(), "only {needed} of {} need their hypotheses", statements.len());
}

#[test]
fn emptiness() {
    assert_sound_and_needed(&statements(&[EMPTINESS], 120));
}

#[test]
fn typing() {
    assert_sound_and_needed(&statements(&[TYPING], 120));
}

#[test]
fn closure_of_one_variable() {
    assert_sound_and_needed(&statements(&[CLOSURE], 120));
}

#[test]
fn variables_that_fix_a_test() {
    assert_sound_and_needed(&statements(&[FIXING], 120));
}

#[test]
fn mixtures_of_exact_forms() {
    assert_sound_and_needed(&of_exact_forms(150));
}

#[test]
fn exact_forms_with_intersection() {
    assert_sound_and_needed(&with_meets(300));
}

#[test]
fn recursive_systems_are_never_wrong() {
    assert_sound(&statements(&[SYSTEM, SYSTEM, SYSTEM, EMPTINESS, FIXING], 60), Unknowns::Allowed);
}

#[test]
fn inexact_hypotheses_are_never_wrong() {
    assert_sound(&statements(&[INEXACT, INEXACT, EMPTINESS, TYPING, CLOSURE], 60), Unknowns::Allowed);
}
