//! The evaluator against the semantics written out on Boolean matrices, and on inputs that punish a careless one.

use std::time::Duration;

use fastrand::Rng;

use super::*;
use crate::effort::Switches;
use crate::model::Edge;
use crate::term::{Guard, GuardNode, Node, Nominal, Test, Var};

/// Bit `y` of row `x` is the pair `(x, y)`.
type Matrix = Vec<u128>;

fn product(t: &Matrix, s: &Matrix) -> Matrix {
    t.iter().map(|row| (0..s.len()).filter(|y| row >> y & 1 == 1).fold(0, |sum, y| sum | s[y])).collect()
}

fn sum(t: &Matrix, s: &Matrix) -> Matrix {
    t.iter().zip(s).map(|(t, s)| t | s).collect()
}

fn transitive_closure(t: &Matrix) -> Matrix {
    (0..7).fold(t.clone(), |t, _| sum(&t, &product(&t, &t)))
}

fn satisfies(terms: &Terms, structure: &Structure, guard: Guard, x: Vertex) -> bool {
    guard.is_negated()
        != match terms.guards.node(guard) {
            GuardNode::True => true,
            GuardNode::Test(test) => structure.tests.contains(&(test, x)),
            GuardNode::And(a, b) => satisfies(terms, structure, a, x) && satisfies(terms, structure, b, x),
        }
}

fn meaning(terms: &Terms, structure: &Structure, term: Term) -> Matrix {
    meaning_with(terms, structure, term, &[])
}

fn meaning_with(terms: &Terms, structure: &Structure, term: Term, unknowns: &[Matrix]) -> Matrix {
    let vertices = 0..structure.vertices;
    let matrix = |has: &dyn Fn(Vertex, Vertex) -> bool| -> Matrix {
        vertices.clone().map(|x| vertices.clone().filter(|&y| has(x, y)).map(|y| 1 << y).sum()).collect()
    };
    let of = |term| meaning_with(terms, structure, term, unknowns);
    match terms.node(term) {
        Node::Guard(guard) => matrix(&|x, y| x == y && satisfies(terms, structure, guard, x)),
        Node::Top => matrix(&|_, _| true),
        Node::Letter(letter) => matrix(&|x, y| {
            let (from, to) = if letter.is_backwards() { (y, x) } else { (x, y) };
            structure.edges.contains(&Edge { var: letter.var(), from, to })
        }),
        Node::Nominal(nominal) => matrix(&|x, y| x == y && x == structure.nominals[nominal.index()]),
        Node::Union(t, s) => sum(&of(t), &of(s)),
        Node::Compose(t, s) => product(&of(t), &of(s)),
        Node::Star(t) => sum(&of(Term::ONE), &transitive_closure(&of(t))),
        Node::Plus(t) => transitive_closure(&of(t)),
        Node::Meet(t, s) => of(t).iter().zip(of(s)).map(|(t, s)| t & s).collect(),
        Node::Minus(t, s) => of(t).iter().zip(of(s)).map(|(t, s)| t & !s).collect(),
        Node::Unknown(unknown) => unknowns[unknown as usize].clone(),
        Node::Solution(system, unknown) => {
            let sides = terms.equations(system);
            let mut values = vec![of(Term::ZERO); sides.len()];
            loop {
                let next: Vec<_> = sides.iter().map(|&side| meaning_with(terms, structure, side, &values)).collect();
                if std::mem::replace(&mut values, next) == values {
                    break values.swap_remove(unknown as usize);
                }
            }
        }
        Node::Equations(..) => unreachable!(),
        Node::Loop(t) => of(t).iter().enumerate().map(|(x, row)| row & 1 << x).collect(),
    }
}

fn random_term(rng: &mut Rng, terms: &mut Terms, depth: u32) -> Term {
    if depth == 0 {
        let [p, q] = [0, 1].map(|test| terms.guards.test(Test(test)).negated_if(rng.bool()));
        let both = terms.guards.and(p, q).negated_if(rng.bool());
        return match rng.u8(..12) {
            0 => [Term::TOP, Term::ONE, Term::ZERO][rng.usize(..3)],
            1 => terms.nominal(Nominal(0)),
            2 => terms.guard(p),
            3 => terms.guard(both),
            _ => terms.variable(Var(rng.u32(..2))),
        };
    }
    let other_depth = rng.u32(..depth);
    let (t, s) = (random_term(rng, terms, depth - 1), random_term(rng, terms, other_depth));
    match rng.u8(..15) {
        0 | 1 => terms.union(t, s),
        2 | 3 => terms.compose(t, s),
        4 => terms.compose(s, t),
        5 => terms.star(t),
        6 => terms.plus(t),
        7 => terms.graph_loop(t),
        8 => terms.power(t, 3),
        9 => terms.meet(t, s),
        10 => terms.minus(t, s),
        11 => [terms.domain(t), terms.range(t)][rng.usize(..2)],
        12 if depth < 4 => random_solution(rng, terms, [t, s]),
        _ => terms.converse(t),
    }
}

/// Of a system that is right-linear, left-linear or neither, and uses `closed`.
fn random_solution(rng: &mut Rng, terms: &mut Terms, closed: [Term; 2]) -> Term {
    let (count, shape) = (rng.usize(1..4), rng.u8(..4));
    let mut open: Vec<_> = (0..count).map(|index| terms.unknown(index)).collect();
    let sides = (0..count).map(|_| {
        for _ in 0..rng.u8(1..4) {
            let (x, y) = (open[rng.usize(..open.len())], open[rng.usize(..open.len())]);
            let t = if rng.bool() { closed[rng.usize(..2)] } else { random_term(rng, terms, 0) };
            open.push(match (shape, rng.u8(..10)) {
                (_, 0) => terms.union(x, y),
                (_, 1) => terms.union(t, x),
                (0, _) | (2.., 2) => terms.compose(t, x),
                (1, _) | (_, 3) => terms.compose(x, t),
                (_, 4) => terms.meet(x, y),
                (_, 5) => terms.minus(x, t),
                (_, 6) => terms.plus(x),
                (_, 7) => terms.graph_loop(x),
                _ => terms.compose(x, y),
            });
        }
        let base = random_term(rng, terms, 0);
        terms.union(base, open[open.len() - 1])
    });
    let sides: Vec<_> = sides.collect();
    terms.least_solution(&sides)[rng.usize(..count)]
}

fn random_structure(rng: &mut Rng, vertices: u32) -> Structure {
    let edge = |_| Edge { var: Var(rng.u32(..2)), from: rng.u32(..vertices), to: rng.u32(..vertices) };
    let edges = (0..2 * vertices).map(edge).collect();
    let tests = (0..vertices).map(|_| (Test(rng.u32(..2)), rng.u32(..vertices))).collect();
    Structure { vertices, edges, tests, nominals: vec![rng.u32(..vertices)] }
}

#[test]
fn agrees_with_boolean_matrices() {
    for seed in 0..3000 {
        let rng = &mut Rng::with_seed(seed);
        let mut terms = Terms::default();
        let [small, large] = [(); 2].map(|()| random_term(rng, &mut terms, 5));
        let vertices = if seed % 100 == 0 { 70 } else { rng.u32(1..7) };
        let structure = random_structure(rng, vertices);
        let effort = Effort::unlimited();
        let mut evaluator = Evaluator::new(&terms, &structure, &effort);
        let mut in_bulk = Evaluator { pass: Some(0), ..Evaluator::new(&terms, &structure, &effort) };
        let [in_small, in_large] = [small, large].map(|term| meaning(&terms, &structure, term));
        let has = |matrix: &Matrix, (x, y): (Vertex, Vertex)| matrix[x as usize] >> y & 1 == 1;
        let mut pairs = (0..vertices).flat_map(|x| (0..vertices).map(move |y| (x, y)));
        for (x, y) in pairs.clone() {
            assert_eq!(evaluator.holds(small, x, y), Ok(has(&in_small, (x, y))), "seed {seed}");
            assert_eq!(in_bulk.holds(small, x, y), Ok(has(&in_small, (x, y))), "seed {seed}");
        }
        let first = pairs.find(|&pair| has(&in_small, pair) && !has(&in_large, pair));
        assert_eq!(evaluator.violation(Inclusion { small, large }), Ok(first), "seed {seed}");
        assert_eq!(in_bulk.violation(Inclusion { small, large }), Ok(first), "seed {seed}");
    }
}

/// Mostly a path of `a`, in a random numbering, so that the rows of a star are long and all differ.
fn nearly_a_path(rng: &mut Rng, vertices: u32, strays: u32) -> Structure {
    let mut order: Vec<_> = (0..vertices).collect();
    rng.shuffle(&mut order);
    let mut edges: Vec<_> = order.windows(2).map(|pair| Edge { var: Var(0), from: pair[0], to: pair[1] }).collect();
    edges.extend((0..strays).map(|_| Edge {
        var: Var(rng.u32(..2)),
        from: rng.u32(..vertices),
        to: rng.u32(..vertices),
    }));
    let last = order[order.len() - 1];
    Structure { vertices, edges, tests: vec![(Test(0), last), (Test(1), order[0])], nominals: vec![last] }
}

#[test]
fn an_index_agrees_with_boolean_matrices() {
    let mut indexed = 0;
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let mut terms = Terms::default();
        let a = terms.variable(Var(0));
        let [t, s, u] = [(); 3].map(|()| random_term(rng, &mut terms, 1));
        let [far, further] = [t, s].map(|other| {
            let step = terms.union(a, other);
            let iterated = if rng.bool() { terms.star(step) } else { terms.plus(a) };
            [iterated, terms.compose(iterated, u), terms.compose(other, iterated)][rng.usize(..3)]
        });
        let choices =
            [far, t, terms.graph_loop(far), terms.meet(far, u), terms.minus(u, far), terms.meet(far, further)];
        let (small, strays) = (choices[rng.usize(..choices.len())], [0, 2, 8, 2000][rng.usize(..4)]);
        let (structure, effort) = (nearly_a_path(rng, 40, strays), Effort::unlimited());
        let mut evaluator = Evaluator { pass: Some(0), ..Evaluator::new(&terms, &structure, &effort) };
        let [in_small, in_large] = [small, further].map(|term| meaning(&terms, &structure, term));
        let pairs = || (0..40).flat_map(|x| (0..40).map(move |y| (x, y)));
        let has = |matrix: &Matrix, (x, y): (Vertex, Vertex)| matrix[x as usize] >> y & 1 == 1;
        let first = pairs().find(|&pair| has(&in_small, pair) && !has(&in_large, pair));
        assert_eq!(evaluator.violation(Inclusion { small, large: further }), Ok(first), "seed {seed}");
        for (term, matrix) in [(small, &in_small), (further, &in_large)] {
            assert!(pairs().all(|(x, y)| evaluator.holds(term, x, y) == Ok(has(matrix, (x, y)))), "seed {seed}");
        }
        indexed += usize::from(evaluator.images.is_indexed(further));
    }
    assert!(indexed > 100, "{indexed}");
}

#[test]
fn a_power_of_an_optional_step_is_one_search() {
    let problem = crate::parse("(a^? b^?)^9000 <= (1 + a)^7 (1 + a)^8993").unwrap().problem;
    let edges = (0..10_000).map(|from| Edge { var: Var(0), from, to: from + 1 }).collect();
    let (structure, effort) = (Structure { vertices: 10_001, edges, ..Structure::default() }, Effort::unlimited());
    for term in [problem.claim.left, problem.claim.right] {
        let reached = || Evaluator::new(&problem.terms, &structure, &effort).successors(term, 5).map(<[_]>::to_vec);
        assert_eq!(effort.trial(2_000_000, reached), Ok(Some((5..=9005).collect())));
    }
}

#[test]
fn claims_about_a_path_take_linear_work() {
    let claims = [
        "acyclic(a)",
        "irreflexive(a^+ a)",
        "1 <= dom(a* [p])",
        "dom(a^+) <= ran(a^-1 (a^-1)*)",
        "a <= a*",
        "a a <= a^+",
        "a* a* <= a*",
        "a* = 1 + a a*",
        "a* <= top",
        "a <= a* [p] top",
        "top <= (a + a^-1)*",
        "a^+ & a^-1 <= 0",
        "a - a* <= 0",
    ];
    let vertices = 20_000;
    let structure = nearly_a_path(&mut Rng::with_seed(0), vertices, 0);
    for claim in claims {
        let (problem, effort) = (crate::parse(claim).unwrap().problem, Effort::unlimited());
        for (_, inclusion) in problem.claim.inclusions() {
            let violation = || Evaluator::new(&problem.terms, &structure, &effort).violation(inclusion);
            assert_eq!(effort.trial(1000 * u64::from(vertices), violation), Ok(Some(None)), "{claim}");
        }
    }
}

/// Cycles of `a` with the given lengths, and a `b` from vertex 0 to the first vertex of each.
fn cycles(lengths: &[u32]) -> Structure {
    let mut structure = Structure::default();
    for &length in lengths {
        let first = structure.vertices;
        structure.edges.push(Edge { var: Var(1), from: 0, to: first });
        structure.edges.extend((0..length).map(|i| Edge {
            var: Var(0),
            from: first + i,
            to: first + (i + 1) % length,
        }));
        structure.vertices += length;
    }
    structure
}

#[test]
fn a_shared_term_is_not_expanded_even_when_its_sets_never_repeat() {
    let primes = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43];
    let exponent = 1 << 60;
    let mut terms = Terms::default();
    let (a, b) = (terms.variable(Var(0)), terms.variable(Var(1)));
    let power = terms.power(a, exponent);
    let term = terms.compose(b, power);
    let mut first = 0;
    let expected = primes.map(|prime| {
        first += prime;
        first - prime + (exponent % u64::from(prime)) as u32
    });
    let (structure, effort) = (cycles(&primes), Effort::unlimited());
    assert_eq!(Evaluator::new(&terms, &structure, &effort).successors(term, 0), Ok(&expected[..]));
}

#[test]
fn depth_is_not_stack_depth() {
    let mut terms = Terms::default();
    let a = terms.variable(Var(0));
    let nested = (0..100_000).fold(a, |inner, _| {
        let step = terms.compose(inner, a);
        let iterated = terms.plus(step);
        terms.graph_loop(iterated)
    });
    let (structure, effort) = (cycles(&[3]), Effort::unlimited());
    assert_eq!(Evaluator::new(&terms, &structure, &effort).successors(nested, 1), Ok(&[1][..]));
}

#[test]
fn systems_nest_without_recursion() {
    let mut terms = Terms::default();
    let (a, x) = (terms.variable(Var(0)), terms.unknown(0));
    let nested = (0..20_000).fold(a, |inner, level| {
        let longer = terms.compose(if level % 2 == 0 { a } else { x }, x);
        let side = terms.union(inner, longer);
        terms.least_solution(&[side])[0]
    });
    let (structure, effort) = (cycles(&[2]), Effort::unlimited());
    assert_eq!(Evaluator::new(&terms, &structure, &effort).successors(nested, 1), Ok(&[0, 1][..]));
}

#[test]
fn a_linear_system_costs_its_size_times_the_structure() {
    let (count, length) = (3000, 7);
    for is_right_linear in [true, false] {
        let mut terms = Terms::default();
        let a = terms.variable(Var(0));
        let side = |index: usize| {
            let next = terms.unknown((index + 1) % count);
            let step = if is_right_linear { terms.compose(a, next) } else { terms.compose(next, a) };
            terms.union(step, if index == 1 { Term::ONE } else { Term::ZERO })
        };
        let sides: Vec<_> = (0..count).map(side).collect();
        let first = terms.least_solution(&sides)[0];
        let (structure, effort) = (cycles(&[length]), Effort::unlimited());
        let size = || Evaluator::new(&terms, &structure, &effort).successors(first, 0).map(<[_]>::len);
        assert_eq!(effort.trial(40 * count as u64 * u64::from(length), size), Ok(Some(length as usize)));
    }
}

#[test]
fn obeys_its_limits_and_survives_a_trial() {
    let mut terms = Terms::default();
    let a = terms.variable(Var(0));
    let power = terms.power(a, 1 << 40);
    let term = terms.plus(power);
    let structure = cycles(&[1001]);
    let run = |effort: Effort| Evaluator::new(&terms, &structure, &effort).holds(term, 0, 0);
    assert_eq!(run(Effort::new(None, 1000, Switches::default())), Err(Stop::Memory(1000)));
    assert_eq!(run(Effort::new(Some(Duration::ZERO), 1 << 30, Switches::default())), Err(Stop::Time(Duration::ZERO)));

    let effort = Effort::unlimited();
    let mut evaluator = Evaluator::new(&terms, &structure, &effort);
    assert_eq!(effort.trial(1000, || evaluator.holds(term, 0, 0)), Ok(None));
    assert_eq!(evaluator.successors(term, 0).map(<[_]>::len), Ok(1001));
}
