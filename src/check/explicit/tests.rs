//! The explicit automata against their definitions, and the generic engine against the evaluator and the automata.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::time::Duration;

use fastrand::Rng;

use super::definitions::Bags;
use super::*;
use crate::afa::{Size, StoredRules, measure};
use crate::effort::Switches;
use crate::model::{Edge, Evaluator, Structure, path_decomposition};
use crate::term::{Names, Nominal, Term, Test, Var};

/// The names are out of order, so that a mix-up of ids and block order shows.
fn terms(tests: usize, nominals: usize) -> Terms {
    let names = |all: [&str; 2], count| all.into_iter().take(count).map(Into::into).collect();
    let mut terms = Terms::default();
    terms.names = Names {
        variables: names(["b", "a"], 2),
        tests: names(["q", "p"], tests),
        nominals: names(["n", "m"], nominals),
    };
    terms
}

/// A term with `size` operators and at most `loops` nested loops.
fn random_term(rng: &mut Rng, terms: &mut Terms, size: u32, loops: u32) -> Term {
    let (tests, nominals) = (terms.names.tests.len() as u32, terms.names.nominals.len() as u32);
    let Some(size) = size.checked_sub(1) else {
        return match rng.u8(..10) {
            0 => [Term::TOP, Term::TOP, Term::ONE, Term::ZERO][rng.usize(..4)],
            1 | 2 if nominals > 0 => terms.nominal(Nominal(rng.u32(..nominals))),
            3..=5 if tests > 0 => {
                let [p, q] = [(); 2].map(|()| terms.guards.test(Test(rng.u32(..tests))).negated_if(rng.bool()));
                let both = terms.guards.and(p, q).negated_if(rng.bool());
                terms.guard(both)
            }
            _ => terms.variable(Var(rng.u32(..3) / 2)),
        };
    };
    let unary = [Terms::star, Terms::plus, Terms::converse, Terms::graph_loop, Terms::graph_loop, Terms::domain];
    let choice = rng.usize(..12);
    if choice < 3 || choice < unary.len() && loops > 0 {
        let operand = random_term(rng, terms, size, loops - u32::from(choice >= 3));
        return unary[choice](terms, operand);
    }
    let split = rng.u32(..=size);
    let [t, s] = [split, size - split].map(|size| random_term(rng, terms, size, loops));
    if choice.is_multiple_of(3) { terms.union(t, s) } else { terms.compose(t, s) }
}

fn random_inclusion(rng: &mut Rng, size: u32, loops: u32) -> (Terms, Inclusion) {
    let mut terms = terms(rng.usize(..3), rng.usize(..5).saturating_sub(2));
    let [small, large] = [rng.u32(..=size), rng.u32(..=size)].map(|size| random_term(rng, &mut terms, size, loops));
    (terms, Inclusion { small, large })
}

/// The automata over bits grow with the fourth power of k, so few seeds get more than three slots.
fn narrow_inclusion(rng: &mut Rng, seed: u64) -> (Terms, Inclusion) {
    let slots = if seed.is_multiple_of(10) { 4..=4 } else { 2..=3 };
    let mut drawn = std::iter::repeat_with(|| random_inclusion(rng, 4, 2));
    drawn.find(|(terms, inclusion)| slots.contains(&shape(terms, *inclusion).slots)).unwrap()
}

/// A structure whose edges are in an order that fits bags of `k` vertices.
fn random_witness(rng: &mut Rng, names: &Names, k: u32) -> Witness {
    let vertices = rng.u32(1..5);
    let mut structure = Structure { vertices, ..Structure::default() };
    for _ in 0..rng.u32(..3 * vertices) {
        structure.edges.push(Edge { var: Var(rng.u32(..2)), from: rng.u32(..vertices), to: rng.u32(..vertices) });
        if path_decomposition(&structure, &Effort::unlimited()).unwrap().iter().any(|bag| bag.len() > k as usize) {
            structure.edges.pop();
        }
    }
    let places = (0..names.tests.len() as u32).flat_map(|test| (0..vertices).map(move |vertex| (Test(test), vertex)));
    structure.tests = places.filter(|_| rng.bool()).collect();
    structure.nominals = names.nominals.iter().map(|_| rng.u32(..vertices)).collect();
    Witness { structure, source: rng.u32(..vertices), target: rng.u32(..vertices) }
}

fn store(afa: &BitAfa) -> StoredRules {
    let mut stored = StoredRules::default();
    let Ok(_) = afa.rules(|head, symbol, premises| {
        stored.push(head, symbol, premises);
        Ok::<_, Infallible>(())
    });
    stored
}

fn accepts(afa: &StoredRules, word: &[bool]) -> bool {
    afa.accepts(0, word, &Effort::unlimited()).unwrap()
}

fn bits(word: &str) -> Vec<bool> {
    word.chars().map(|bit| bit == '1').collect()
}

fn holds(terms: &Terms, term: Term, witness: &Witness) -> bool {
    Evaluator::new(terms, &witness.structure, &Effort::unlimited()).holds(term, witness.source, witness.target).unwrap()
}

/// Damages a word, mostly so that it is still made of blocks.
fn mutate(rng: &mut Rng, layout: &Layout, word: &mut Vec<bool>) {
    let size = layout.block_bits() as usize;
    let blocks = word.len() / size;
    if blocks == 0 {
        return;
    }
    let start = rng.usize(..blocks) * size;
    let held: Vec<u32> = layout.slots().filter(|&x| word[start + layout.present(x) as usize]).collect();
    match rng.u8(..12) {
        0 => word.truncate(rng.usize(..word.len())),
        1 => word[start + rng.usize(..size)] ^= true,
        2 => drop(word.drain(start..start + size)),
        3 => word.extend_from_within(start..start + size),
        4 | 5 => {
            let gone = rng.u32(layout.slots());
            let uses = |bit| layout.pair(bit).map_or(bit == layout.present(gone), |(_, x, y)| x == gone || y == gone);
            (0..size as u32).filter(|&bit| uses(bit)).for_each(|bit| word[start + bit as usize] = false);
        }
        _ => {
            if let (Some(&x), Some(&y)) = (rng.choice(&held), rng.choice(&held)) {
                word[start + layout.bit(*rng.choice(layout.relations()).unwrap(), x, y) as usize] ^= true;
            }
        }
    }
}

#[test]
fn each_automaton_agrees_with_its_definition_on_random_words() {
    let mut outcomes = BTreeMap::<_, u32>::new();
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let (terms, inclusion) = narrow_inclusion(rng, seed);
        let effort = Effort::unlimited();
        let layout = paper_layout(&terms, inclusion, &effort).unwrap();
        let [left, right] = Compiled::new(&terms, inclusion, &effort).unwrap().over_bits(&layout).unwrap();
        let (left, right) = (store(&left), store(&right));
        let languages = Defect::ALL.map(|defect| store(&BitAfa { layout: &layout, runs: None, defects: &[defect] }));
        for _ in 0..12 {
            let witness = random_witness(rng, &terms.names, layout.k());
            let mut word = bits(&word(&terms, inclusion, &witness, &effort).unwrap());
            (0..rng.u8(1..4)).for_each(|_| mutate(rng, &layout, &mut word));
            let bags = Bags::decode(&layout, &word);
            let has = |defect| bags.as_ref().is_some_and(|bags| bags.has(defect));
            let has_run = |term| bags.as_ref().is_some_and(|bags| bags.has_run(&terms, term));
            let mut expect = |name: String, afa, expected| {
                assert_eq!(accepts(afa, &word), expected, "{name}, seed {seed}");
                *outcomes.entry((name, expected)).or_default() += 1;
            };
            expect("left".into(), &left, has_run(inclusion.small));
            expect("right".into(), &right, has_run(inclusion.large) || Defect::ALL.into_iter().any(has));
            for (defect, language) in Defect::ALL.into_iter().zip(&languages) {
                expect(format!("{defect:?}"), language, has(defect));
            }
        }
    }
    assert!(outcomes.len() == 16 && outcomes.values().all(|&count| count >= 5), "{outcomes:?}");
}

#[test]
fn the_word_of_a_structure_is_accepted_by_the_sides_that_hold_in_it() {
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let (terms, inclusion) = narrow_inclusion(rng, seed);
        let effort = Effort::unlimited();
        let layout = paper_layout(&terms, inclusion, &effort).unwrap();
        let automata = Compiled::new(&terms, inclusion, &effort).unwrap().over_bits(&layout).unwrap();
        let stored = automata.each_ref().map(store);
        for (stored, Size { rules, premises, .. }) in stored.iter().zip(measure(&automata, &effort).unwrap()) {
            assert_eq!(stored.size(), (rules as usize, premises as usize));
        }
        for _ in 0..6 {
            let witness = random_witness(rng, &terms.names, layout.k());
            let word = bits(&word(&terms, inclusion, &witness, &effort).unwrap());
            let bags = Bags::decode(&layout, &word).unwrap();
            assert_eq!(Defect::ALL.into_iter().find(|&defect| bags.has(defect)), None, "seed {seed}");
            let expected = [inclusion.small, inclusion.large].map(|term| holds(&terms, term, &witness));
            assert_eq!(stored.each_ref().map(|afa| accepts(afa, &word)), expected, "seed {seed}");
        }
    }
}

#[test]
fn the_engine_refutes_with_narrow_counter_models_whatever_its_switches() {
    let techniques = [Technique::AfaRunsToGoal, Technique::AfaTrimming, Technique::AfaLifting];
    let mut valid = 0;
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let (terms, inclusion) = random_inclusion(rng, 5, 2);
        let effort = Effort::unlimited();
        let k = shape(&terms, inclusion).slots;
        let refutes =
            |terms: &Terms, w: &Witness| holds(terms, inclusion.small, w) && !holds(terms, inclusion.large, w);
        let plain = Switches::default().without(techniques[seed as usize % techniques.len()]);
        let answers = [&effort, &Effort::new(None, usize::MAX, plain)].map(|e| refute(&terms, inclusion, e).unwrap());
        assert_eq!(answers[0].is_some(), answers[1].is_some(), "seed {seed}");
        for witness in answers.iter().flatten() {
            assert!(refutes(&terms, witness), "seed {seed}");
            assert!(
                path_decomposition(&witness.structure, &Effort::unlimited()).unwrap().iter().all(|bag| bag.len() <= k),
                "seed {seed}"
            );
        }
        if answers[0].is_none() {
            valid += 1;
            assert!((0..200).all(|_| !refutes(&terms, &random_witness(rng, &terms.names, 4))), "seed {seed}");
        }
    }
    assert!((60..340).contains(&valid), "{valid}");
}

/// `loop(a^+) <= (a^40)^+`, with `depth` more loops nested in the left one.
fn cycles(depth: usize) -> (Terms, Inclusion) {
    let mut terms = terms(0, 0);
    let a = terms.variable(Var(0));
    let small = (0..=depth).fold(Term::ONE, |inner, _| {
        let step = terms.compose(a, inner);
        let steps = terms.plus(step);
        terms.graph_loop(steps)
    });
    let power = terms.power(a, 40);
    let large = terms.plus(power);
    (terms, Inclusion { small, large })
}

#[test]
fn the_engine_obeys_its_limits() {
    let (terms, inclusion) = cycles(2);
    let run = |timeout, memory| refute(&terms, inclusion, &Effort::new(timeout, memory, Switches::default()));
    assert_eq!(run(Some(Duration::ZERO), usize::MAX), Err(Stop::Time(Duration::ZERO)));
    for memory in [1 << 10, 1 << 17, 1 << 19] {
        assert_eq!(run(None, memory), Err(Stop::Memory(memory)));
    }
    // This much work ends inside the search.
    let effort = Effort::unlimited();
    assert_eq!(effort.trial(3_000_000, || refute(&terms, inclusion, &effort)), Ok(None));
    assert!(effort.stats().iter().any(|(name, _)| name == "sat_calls"));
}

#[test]
fn a_huge_problem_is_refused_with_little_work() {
    let (terms, inclusion) = cycles(40);
    let effort = Effort::unlimited();
    let layout = paper_layout(&terms, inclusion, &effort).unwrap();
    let automata = Compiled::new(&terms, inclusion, &effort).unwrap().over_bits(&layout).unwrap();
    assert!(matches!(effort.trial(1, || measure(&automata, &effort)), Err(Stop::TooLarge { .. })));
}
