//! No prover proves a claim that fails in a structure where its hypotheses hold, and no lemma fails there either.

use fastrand::Rng;

use super::{Prover, Stage};
use crate::effort::{Effort, Switches, Technique};
use crate::ground::tests::Planter;
use crate::term::{Inclusion, Terms};

const METHODS: [Technique; 4] =
    [Technique::GroundProofs, Technique::Learning, Technique::Induction, Technique::Invariants];

/// Whether the goal was proved, and all that was concluded on the way.
fn run(
    planter: &Planter,
    hypotheses: &[Inclusion],
    goal: Inclusion,
    switches: Switches,
) -> (bool, Vec<Inclusion>, Terms) {
    let effort = Effort::new(None, usize::MAX, switches);
    let mut prover = Prover::new(planter.terms.clone(), hypotheses, &[goal], Default::default(), &effort).unwrap();
    let is_proved =
        (0..5).any(|turn| Stage::ALL.into_iter().any(|stage| prover.take(stage, turn, 200_000, &effort).unwrap()));
    (is_proved, prover.conclusions(), prover.terms().clone())
}

#[test]
fn nothing_that_fails_in_a_planted_structure_is_concluded() {
    let scale = std::env::var("LOOPKA_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    let (mut lemmas, mut proved) = (0, 0);
    for seed in 0..100 * scale {
        let mut planter = Planter::new(Rng::with_seed(seed));
        let hypotheses = planter.hypotheses();
        // All methods together, and then each without those that would come before it.
        let switches =
            METHODS[..seed as usize % 3].iter().fold(Switches::default(), |switches, &method| switches.without(method));
        let switches = if seed % 6 == 2 { Switches::default().without(Technique::Learning) } else { switches };
        for holds in [false, true] {
            let goal = planter.goal(&hypotheses, holds);
            let (is_proved, conclusions, terms) = run(&planter, &hypotheses, goal, switches);
            assert!(holds || !is_proved, "seed {seed}: proved {}", planter.text(&hypotheses, goal, &terms));
            for &lemma in &conclusions {
                assert!(
                    planter.satisfies(lemma, &terms),
                    "seed {seed}: concluded {}",
                    planter.text(&hypotheses, lemma, &terms)
                );
            }
            lemmas += conclusions.len();
            proved += u64::from(is_proved);
        }
    }
    assert!(lemmas as u64 > 600 * scale && proved > 20 * scale, "{lemmas} lemmas, {proved} proofs");
}
