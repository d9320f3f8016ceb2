//! A term and its automaton agree on random structures, before and after reduction.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::*;
use crate::effort::Effort;
use crate::model::{Edge, Evaluator, Structure, Vertex};
use crate::term::{Letter, Nominal, Term, Terms, Test, Var};

/// Draws operands from the terms made so far, so that there is repetition for the reduction to find.
fn random_term(terms: &mut Terms, rng: &mut Rng) -> Term {
    terms.names.variables = vec!["a".into(), "b".into()];
    terms.names.tests = vec!["p".into()];
    terms.names.nominals = vec!["n".into()];
    let p = terms.guards.test(Test(0));
    let [a, b] = [0, 1].map(|var| terms.variable(Var(var)));
    let mut pool =
        vec![Term::ZERO, Term::ONE, Term::TOP, terms.guard(p), terms.guard(!p), terms.nominal(Nominal(0)), a, b, a, b];
    for _ in 0..rng.usize(1..16) {
        let (t, s) = (pool[rng.usize(pool.len() - 3..pool.len())], pool[rng.usize(..pool.len())]);
        pool.push(match rng.u8(..14) {
            0..3 => terms.union(t, s),
            3..5 => terms.compose(t, s),
            5..7 => terms.compose(s, t),
            7 => terms.star(t),
            8 => terms.plus(t),
            9 => terms.graph_loop(t),
            10 => terms.meet(t, s),
            11 | 12 => random_linear_solution(terms, rng, &pool),
            _ => terms.converse(t),
        });
    }
    pool[pool.len() - 1]
}

fn random_linear_solution(terms: &mut Terms, rng: &mut Rng, closed: &[Term]) -> Term {
    let (count, is_right_linear) = (rng.usize(1..4), rng.bool());
    let mut open: Vec<_> = (0..count).map(|index| terms.unknown(index)).collect();
    let side = |_| {
        let [x, y] = [(); 2].map(|()| open[rng.usize(..open.len())]);
        let [t, s] = [(); 2].map(|()| closed[rng.usize(..closed.len())]);
        let step = if is_right_linear { terms.compose(t, x) } else { terms.compose(x, t) };
        open.push(terms.union(step, if rng.bool() { s } else { y }));
        open[open.len() - 1]
    };
    let sides: Vec<_> = (0..count).map(side).collect();
    terms.least_solution(&sides)[rng.usize(..count)]
}

fn random_structure(rng: &mut Rng) -> Structure {
    let vertices = rng.u32(1..5);
    let edges = (0..rng.u32(..3 * vertices))
        .map(|_| Edge { var: Var(rng.u32(..2)), from: rng.u32(..vertices), to: rng.u32(..vertices) })
        .collect();
    let tests = (0..vertices).filter(|_| rng.bool()).map(|vertex| (Test(0), vertex)).collect();
    Structure { vertices, edges, tests, nominals: vec![rng.u32(..vertices)] }
}

/// Where the runs of `body` from `start` end.
fn run(automaton: &LoopAutomaton, body: Body, start: Vertex, structure: &Structure, terms: &Terms) -> Vec<Vertex> {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![(body.start, start)]);
    let has_edge = |letter: Letter, x, y| {
        let (from, to) = if letter.is_backwards() { (y, x) } else { (x, y) };
        structure.edges.contains(&Edge { var: letter.var(), from, to })
    };
    let holds = |guard: crate::term::Guard, x| {
        let is_constant = terms.guards.node(guard) == crate::term::GuardNode::True;
        (is_constant || structure.tests.contains(&(Test(0), x))) != guard.is_negated()
    };
    while let Some((state, x)) = pending.pop() {
        if seen.insert((state, x)) {
            for transition in automaton.outgoing(state) {
                let ends_of = |id: BodyId| run(automaton, automaton.loops[id.index()], x, structure, terms);
                let ends: Vec<_> = transition.label.bodies().map(ends_of).collect();
                let targets = (0..structure.vertices).filter(|&y| match transition.label {
                    Label::Meet(_) => ends[0].contains(&y) && ends[1].contains(&y),
                    Label::Top => true,
                    Label::Letter(letter) => has_edge(letter, x, y),
                    Label::Guard(guard) => x == y && holds(guard, x),
                    Label::Nominal(nominal) => x == y && structure.nominals[nominal.index()] == x,
                    Label::Loop(_) => x == y && ends[0].contains(&x),
                });
                pending.extend(targets.map(|y| (transition.to, y)));
            }
        }
    }
    seen.into_iter().filter(|&(state, _)| state == body.end).map(|(_, vertex)| vertex).collect()
}

#[test]
fn automata_agree_with_their_terms() {
    let (mut rng, effort) = (Rng::with_seed(2026), Effort::unlimited());
    let (mut states_saved, mut pairs) = (0, 0);
    for _ in 0..1500 {
        let mut terms = Terms::default();
        let term = random_term(&mut terms, &mut rng);
        let plain = thompson(&terms, term, &effort).unwrap();
        let reduced = reduce(plain.clone(), &effort).unwrap();
        states_saved += plain.states() - reduced.states();
        for body in reduced.bodies() {
            assert!(reduced.outgoing(body.end).is_empty() && reduced.transitions().iter().all(|t| t.to != body.start));
        }
        for _ in 0..4 {
            let structure = random_structure(&mut rng);
            let mut evaluator = Evaluator::new(&terms, &structure, &effort);
            for start in 0..structure.vertices {
                let expected = evaluator.successors(term, start).unwrap();
                pairs += expected.len();
                for automaton in [&plain, &reduced] {
                    assert_eq!(run(automaton, automaton.main, start, &structure, &terms), expected, "{automaton:?}");
                }
            }
        }
    }
    assert!(states_saved > 1500 && pairs > 5000);
}

#[test]
fn nesting_repetitions_keeps_the_meaning() {
    let (mut rng, effort) = (Rng::with_seed(12), Effort::unlimited());
    let mut changed = 0;
    for _ in 0..100 {
        let mut terms = Terms::default();
        let mut term = Term::ONE;
        for _ in 0..rng.u8(1..3) {
            let mut block = if rng.bool() { term } else { Term::ONE };
            for _ in 0..rng.u8(1..4) {
                let body =
                    if rng.bool() { random_term(&mut terms, &mut rng) } else { terms.variable(Var(rng.u32(..2))) };
                let factor = [terms.union(Term::ONE, body), terms.union(body, Term::ONE), terms.star(body), body];
                block = terms.compose(block, factor[rng.choice([0, 0, 0, 1, 1, 1, 2, 3]).unwrap()]);
            }
            let power = terms.power(block, rng.u64(6..30));
            term = terms.compose(power, term);
        }
        // A path that is longer than most repetitions, so that the number of copies matters.
        let edges = (0..40).map(|from| Edge { var: Var(rng.u32(..4) / 3), from, to: from + 1 }).collect();
        let structure = Structure { vertices: 41, edges, tests: vec![(Test(0), rng.u32(..41))], nominals: vec![0] };
        for skips in [Skips::Last, Skips::First] {
            let nested = nest_repetitions(&mut terms, term, skips, &effort).unwrap();
            changed += usize::from(nested != term);
            let mut evaluator = Evaluator::new(&terms, &structure, &effort);
            for start in [0, 1, 20] {
                let expected = evaluator.successors(term, start).unwrap().to_vec();
                assert_eq!(evaluator.successors(nested, start).unwrap(), expected);
            }
        }
    }
    assert!(changed > 100, "{changed}");
}

#[test]
fn bounded_repetition_takes_linear_work() {
    let written_out = |factor: &str, count| vec![factor; count].join(" ");
    let claims = [
        ("(a^?)^3000 <= (a^?)^3001".to_owned(), true),
        ("(a^?)^3001 <= (a^?)^3000".to_owned(), false),
        ("((a b)^?)^3000 = (a b + 1)^3000".to_owned(), true),
        ("(([p] a + b)^?)^3000 <= ((a + b)^?)^3000".to_owned(), true),
        (format!("{} <= (1 + a)^3001", written_out("a^?", 3000)), true),
        (format!("{} <= (a + b)*", written_out("a^? b^?", 3000)), true),
    ];
    for (claim, is_valid) in claims {
        let (mut problem, effort) = (crate::parse(&claim).unwrap().problem, Effort::unlimited());
        let (_, inclusion) = problem.claim.inclusions().next().unwrap();
        let refute =
            || crate::inclusion::fast::refute(&mut problem.terms, inclusion, crate::term::Guard::TRUE, &effort);
        let answer = effort.trial(3000 * 2000, refute).unwrap();
        assert_eq!(answer.map(|witness| witness.is_none()), Some(is_valid), "{claim:.40}");
    }
}

#[test]
fn letters_merge_only_if_both_sides_treat_them_alike() {
    let problem = crate::parse("(a + b + c + d + e^-1)^20 <= (a + b + c + e^-1)^20 d").unwrap().problem;
    let effort = Effort::unlimited();
    let mut sides =
        [problem.claim.left, problem.claim.right].map(|side| thompson(&problem.terms, side, &effort).unwrap());
    merge_letters(sides.each_mut(), 5, &effort).unwrap();
    let name = |transition: &Transition| match transition.label {
        Label::Letter(letter) => &*problem.terms.names.variables[letter.var().index()],
        _ => "",
    };
    for side in &sides {
        assert_eq!(side.transitions().iter().map(name).collect::<BTreeSet<_>>(), ["a", "d", "e"].into());
    }
}

#[test]
fn simulation_removes_a_summand_that_another_covers() {
    let problem = crate::parse("(a + b)* c + a* b a c <= 0").unwrap().problem;
    let effort = Effort::unlimited();
    let reduced = reduce(thompson(&problem.terms, problem.claim.left, &effort).unwrap(), &effort).unwrap();
    assert_eq!(reduced.states(), 3);
}

#[test]
fn the_techniques_for_long_claims_keep_every_verdict() {
    use crate::effort::{Switches, Technique};

    let claims = [
        "(a + b + c)* a ((a + b + c)^?)^30 <= (a + b + c)* a ((a + b + c)^?)^29",
        "(a^? b^?)^20 <= ((a + b)^?)^40",
        "(a^? b^?)^20 <= ((a + b)^?)^39",
        "(a + b)^20 (a + b)^20 + (a + b)^40 [p] <= (a + b)* ([p] a + b + a) (a + b)^20",
        "(a + b)^20 (a + b)^20 + (a + b)^41 <= (a + b)* ([p] a + b) (a + b)^6 (a + b)*",
    ];
    let techniques = [
        (Technique::Repetitions, "repetitions_nested"),
        (Technique::LetterClasses, "letters_merged"),
        (Technique::KnownSuccessors, "successors_reused"),
    ];
    for (technique, counter) in techniques {
        let mut was_used = false;
        for (claim, is_valid) in claims.into_iter().zip([false, true, false, true, false]) {
            for switches in [Switches::default(), Switches::default().without(technique)] {
                let (mut problem, effort) =
                    (crate::parse(claim).unwrap().problem, Effort::new(None, 1 << 30, switches));
                let (_, inclusion) = problem.claim.inclusions().next().unwrap();
                let answer =
                    crate::inclusion::fast::refute(&mut problem.terms, inclusion, crate::term::Guard::TRUE, &effort);
                assert_eq!(answer.unwrap().is_none(), is_valid, "{claim}");
                let is_counted = effort.stats().iter().any(|(name, _)| name == counter);
                assert!(switches.is_on(technique) || !is_counted);
                was_used |= is_counted;
            }
        }
        assert!(was_used, "{counter}");
    }
}
