//! Each technique really takes part in some verdict, and hypotheses are read in the forms that they have.

use super::*;
use crate::effort::{Cause, Stats, Technique};

const METHODS: [Technique; 5] =
    [Technique::SmallModels, Technique::GroundProofs, Technique::Invariants, Technique::Induction, Technique::Learning];

fn run(text: &str, options: &Options) -> (Verdict, Stats) {
    let effort = options.start();
    (decide(crate::parse(text).unwrap().problem, options, &effort).verdict, effort.stats())
}

fn name(verdict: &Verdict) -> &str {
    match verdict {
        Verdict::Valid => "valid",
        Verdict::Invalid(_) => "invalid",
        Verdict::Unknown(reason) => reason,
    }
}

fn counted(stats: &Stats, counter: &str) -> u64 {
    stats.iter().find(|&(name, _)| name == counter).map_or(0, |(_, value)| value)
}

fn numbered(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

/// A technique's counter, and a claim that raises it with a hole where `0` leaves it valid and `x` makes it invalid.
fn showcase(technique: Technique) -> (&'static str, String) {
    let any = "(a + b)";
    let universal = |n| {
        format!(
            "{any}* + {any}^{n} a HOLE <= (1 + a + b)^{n} + {any}* a {any}^{n} (1 + a a) + {any}* b {any}^{n} (1 + b b)"
        )
    };
    let many_tests = format!("[{}] a + HOLE <= [p0] a [p1] + [p3 | p4] a", numbered(20, " & ", |i| format!("p{i}")));
    match technique {
        Technique::Typing => ("typed_hypotheses", "a <= [p] a [!p] |- a^+ + HOLE <= a".into()),
        Technique::Refinement => {
            let commuting = numbered(13, ", ", |i| format!("[p{i}] a = a [p{i}]"));
            ("refinement_rounds", format!("{commuting} |- [p3] a^+ (1 + HOLE) <= a* [p3]"))
        }
        Technique::Reduction => ("states_reduced", universal(10)),
        Technique::AntichainIndex => ("index_splits", universal(7)),
        Technique::Dives => ("dives", universal(12).replace("^12 a HOLE", "^40 a HOLE")),
        Technique::ShortSearch => ("short_search_answers", "a + HOLE <= a*".into()),
        Technique::Bisimulation => ("bisimulation_pairs", "while p do a end + HOLE = ([p] a)* [!p] [!p]".into()),
        Technique::Words => ("word_searches", "a b + HOLE <= a* b".into()),
        Technique::Subsumption => ("states_subsumed", "(a + b)* a (1 + HOLE) <= (a* b*)* + (a + b)* a b".into()),
        Technique::Demand => ("demand_pairs", "dom(a^5) + a HOLE <= dom(a dom(a dom(a dom(a))))".into()),
        Technique::HubSeeds => ("hub_seeds", "acyclic(a b) |- loop(b a) + HOLE <= 0".into()),
        Technique::LazyChoices => ("choices_cut", "a b + a HOLE <= [p] a b + [q] a b* + a b c*".into()),
        Technique::DeterminedLoops => ("determined_loops", "loop(a) b + b HOLE <= loop(a a) b".into()),
        Technique::GuardSamples => ("guards_sampled", "[p & q] a + HOLE <= [p] a".into()),
        Technique::GuardPropagation => ("guards_propagated", many_tests),
        Technique::GuardTableau => ("guard_tableaux", many_tests),
        Technique::MeetLaws => ("meet_laws", "([p] a & b top) + HOLE <= a [p | !p]".into()),
        Technique::MeetSplitting => ("meet_splits", "a b + HOLE <= a^+ b & a b^+".into()),
        Technique::DeadEnds => ("dead_ends", "(a & b) c + HOLE <= a a^? c".into()),
        Technique::LeastTests => ("least_tests", "loop(a) b + HOLE <= [p] a b + [q] a a b + b".into()),
        Technique::ExactEngine => ("short_search_answers", "a b + HOLE <= a b^?".into()),
        Technique::SymmetryBreaking => {
            ("symmetry_clauses", "transitive(a), irreflexive(a), x <= a + b |- a^4 HOLE <= b".into())
        }
        Technique::ClosedForms => ("closed_forms", "let rec t = a + t t\nt + HOLE <= a^+".into()),
        Technique::Sweeping => ("swept_steps", "(a - b)* + HOLE <= ((a + c) - (b & d))*".into()),
        other => panic!("{other:?} needs a claim that uses it"),
    }
}

#[test]
fn every_technique_is_used_and_changes_no_verdict() {
    // The generic engine's techniques are tested beside it, and so are those of the evaluator, the automata, the certifier and memory models.
    let elsewhere = [
        "afa-",
        "repetitions",
        "letter-classes",
        "known-successors",
        "bulk-evaluation",
        "programs",
        "growth",
        "excess",
        "alphabets",
        "direct-proofs",
        "open-loops",
        "first-test",
        "known-tests",
        "known-proofs",
        "rewording",
    ];
    let is_here = |technique: &&Technique| {
        !elsewhere.iter().any(|name| technique.name().starts_with(name)) && !METHODS.contains(technique)
    };
    for &technique in Technique::ALL.iter().filter(is_here) {
        let (counter, template) = showcase(technique);
        let (mut with, mut without) = (0, 0);
        for (hole, expected) in [("0", "valid"), ("x", "invalid")] {
            let claim = template.replace("HOLE", hole);
            for (total, options) in
                [(&mut with, Options::default()), (&mut without, Options::default().disable(technique))]
            {
                let (verdict, stats) = run(&claim, &options);
                assert_eq!(name(&verdict), expected, "{}: {claim}", technique.name());
                *total += counted(&stats, counter);
            }
        }
        // Equal states are dropped even without subsumption.
        assert!(with > 0 && (without == 0 || technique == Technique::Subsumption), "{counter}: {with}, {without}");
    }
}

#[test]
fn a_rewording_proves_what_the_claim_as_it_stands_hides() {
    let claim = "irreflexive(a), irreflexive((a a - a) a*) |- acyclic(a)";
    let (options, false_claim) = (Options::default().effort(0.1), claim.replace("irreflexive(a), ", ""));
    let (verdict, stats) = run(claim, &options);
    assert_eq!((name(&verdict), counted(&stats, "rewordings")), ("valid", 1));
    assert!(matches!(run(claim, &options.clone().disable(Technique::Rewording)).0, Verdict::Unknown(_)));
    assert!(matches!(run(&false_claim, &options.disable(Technique::SmallModels)).0, Verdict::Unknown(_)));
}

#[test]
fn a_dive_finds_a_counter_model_behind_exponentially_many_states() {
    let claim = "(a + b)* a (a + b)^60 <= (a + b)* a (a + b)^59 a + (a + b)* b (a + b)^60";
    let options = Options::default().max_memory(16 << 20);
    assert_eq!(name(&run(claim, &options).0), "invalid");
    assert!(name(&run(claim, &options.disable(Technique::Dives)).0).contains("memory limit of 16 MiB"));
}

#[test]
fn loops_that_the_verdict_does_not_need_are_left_out() {
    let noise = numbered(8, " a ", |i| format!("loop(a^{} a^+ a a)", i + 1));
    let claim = format!("loop((a a)* a) <= loop(a* {noise} a*) + a^+ a a + loop(a^5)");
    let (verdict, stats) = run(&claim, &Options::default().max_memory(64 << 20));
    assert_eq!(name(&verdict), "valid");
    assert!(counted(&stats, "refinement_rounds") > 0);
}

fn is_exact(hypotheses: &str) -> bool {
    let problem = crate::parse(&format!("{hypotheses} |- x <= y")).unwrap().problem;
    match without_hypotheses(problem, &Effort::unlimited()) {
        Ok(_) => true,
        Err(NotCompilable::Inexact(_)) => false,
        Err(other) => panic!("{other}"),
    }
}

#[test]
fn brackets_order_and_definitions_hide_no_exact_form() {
    for hypotheses in [
        "0 >= a b",
        "[p] (a (b + c)) = ((a (c + b)) [p])",
        "a + b <= (b + a) [q]",
        "[p] a + b [q] <= [r] top [s]",
        "let t = a b\n[p] t <= a (b [q])",
        "a b <= c^-1",
        "a a <= [p] a [q]",
        "(a + b) (a + c) <= a",
        "(1 + a)^12 <= a",
        "1 + a^-1 + a a <= a",
        "fr mo <= fr, rf fr <= mo, mo mo <= mo",
        "[p & (q & r)] = a [(p & q) & r]",
        "[p] a^-1 = [p], [q] a = [q]",
    ] {
        assert!(is_exact(hypotheses), "{hypotheses}");
    }
    for hypotheses in ["a b <= b a", "a <= 1", "b a c <= a", "[p] a = [p], a <= b", "[p] a = [q]", "a <= b + c"] {
        assert!(!is_exact(hypotheses), "{hypotheses}");
    }
}

#[test]
fn each_incomplete_method_settles_a_claim_that_the_others_leave_open() {
    let claims = [
        ("a <= b + c |- a <= b", "invalid"),
        ("functional(f) |- f a & f b <= f (a & b)", "valid"),
        ("b a <= a b |- b* a* <= a* b*", "valid"),
        ("a* - b* <= a* (a - b) a*", "valid"),
        ("a <= b + c, acyclic(b + c) |- acyclic(a)", "valid"),
    ];
    let without = |methods: &[Technique]| {
        methods.iter().fold(Options::default().effort(0.02).disable(Technique::Sweeping), |options, &method| {
            options.disable(method)
        })
    };
    for (place, (claim, expected)) in claims.into_iter().enumerate() {
        // Invariants and inductions leave their cases to the tableau.
        let others: Vec<_> = METHODS
            .into_iter()
            .filter(|&method| method != METHODS[place] && (method != Technique::GroundProofs || place == 4))
            .collect();
        assert_eq!(name(&run(claim, &without(&others)).0), expected, "{claim}");
        let verdict = run(claim, &without(&[&others[..], &[METHODS[place]]].concat())).0;
        assert!(matches!(verdict, Verdict::Unknown(_)), "{claim}");
    }
}

fn decision(text: &str, options: &Options) -> Decision {
    decide(crate::parse(text).unwrap().problem, options, &options.start())
}

#[test]
fn a_claim_that_only_infinite_structures_refute_stays_unknown_and_says_why() {
    for claim in ["transitive(r), irreflexive(r) |- r <= (r - r r)^+", "1 <= dom(a), acyclic(a) |- 1 <= 0"] {
        let Decision { verdict, cause, .. } = decision(claim, &Options::default().effort(0.01));
        assert_eq!(cause, Some(Cause::Incomplete));
        assert!(name(&verdict).starts_with("found no proof, and no counter-model with up to "), "{}", name(&verdict));
        assert!(name(&verdict).lines().all(|line| line.len() < 100) && name(&verdict).contains("--effort"));
    }
    let reason = decision("c c <= c, 1 <= dom(a), acyclic(a) |- 1 <= 0", &Options::default().effort(0.0)).verdict;
    assert!(name(&reason).contains("the hypothesis `1 <= dom(a)` has no exact form"), "{}", name(&reason));
}

#[test]
fn a_tiny_counter_model_does_not_wait_for_a_closure_that_never_settles() {
    let (verdict, stats) = run("b dom(a) <= a, b b <= b^-1 |- 1 <= 0", &Options::default());
    assert_eq!(name(&verdict), "invalid");
    assert!(counted(&stats, "work") < 2_000_000, "{}", counted(&stats, "work"));
}

#[test]
fn a_long_counter_model_is_completed_from_the_engines() {
    let Verdict::Invalid(model) = run("functional(a), acyclic(a) |- a^14 - b <= 0", &Options::default()).0 else {
        panic!()
    };
    assert_eq!(model.vertices(), 15);
}

#[test]
fn recursion_is_solved_or_reasoned_about() {
    for (claim, expected) in [
        ("let rec x = a + x x\nx = a^+", "valid"),
        ("let rec x = a + x r x\nx = a (r a)*", "valid"),
        ("let rec x = 1 + a x b\na a b b <= x", "valid"),
        ("let rec x = 1 + a x b\na b b <= x", "invalid"),
        ("let rec x = 1 + a x b\nx <= a* b*", "valid"),
        ("let rec x = 1 + a x b\nx <= 1 + a b", "invalid"),
        ("let rec x = 1 + a x b\na b <= 1 |- x <= 1", "valid"),
        ("let rec x = a + (x x - b)\nx <= a^+", "valid"),
        ("let rec x = a + x y, y = x & c\nacyclic(a + b) |- acyclic(x + b)", "valid"),
        ("let rec x = a + x y, y = x^-1 & c\nacyclic(a + b) |- acyclic(x + b)", "invalid"),
    ] {
        assert_eq!(name(&run(claim, &Options::default()).0), expected, "{claim}");
    }
}

#[test]
fn only_hypotheses_without_a_model_make_a_verdict_vacuous() {
    for (claim, is_vacuous) in [
        ("top <= 0 |- a <= b", true),
        ("1 <= a, irreflexive(a) |- b <= c", true),
        ("1 <= dom(a), a <= 1, irreflexive(a) |- b <= c", true),
        ("1 <= a, irreflexive(a) |- 1 <= 0", false),
        ("1 <= a |- b <= a b", false),
        ("1 <= dom(a), acyclic(a) |- 1 <= dom(a a)", false),
    ] {
        let decision = decision(claim, &Options::default());
        assert_eq!((name(&decision.verdict), decision.is_vacuous), ("valid", is_vacuous), "{claim}");
    }
}

#[test]
fn a_closure_without_a_fixed_point_still_gives_both_verdicts() {
    assert_eq!(name(&run("b a c <= a |- b b a c c <= a", &Options::default()).0), "valid");
    assert_eq!(name(&run("b a c <= a |- b^9 a c^10 <= a", &Options::default()).0), "invalid");
    // This one has a fixed point, but it is too costly to prove.
    assert_eq!(name(&run("(1 + a)^3000 <= a |- a a <= b", &Options::default()).0), "invalid");
}

#[test]
fn assumptions_are_prepared_once() {
    let text = "assume a a <= a\nassume b <= [p] b\na^+ <= a\nirreflexive(a) |- acyclic(a)\nb <= b [p]\n";
    let answers: Vec<_> = crate::Reader::new("file", text.as_bytes())
        .map(|statement| (statement.unwrap().problem, Effort::unlimited()))
        .map(|(problem, effort)| (decide(problem, &Options::default(), &effort).verdict, effort.stats()))
        .map(|(verdict, stats)| (name(&verdict).to_owned(), counted(&stats, "closure_rounds") > 0))
        .collect();
    assert_eq!(answers, [("valid".into(), true), ("valid".into(), false), ("invalid".into(), false)]);
}

#[test]
fn a_premise_that_doubles_is_stopped_before_it_is_written_out() {
    let chain = numbered(21, "\n", |n| format!("let r{} = r{n} r{n}", n + 1));
    let claim = format!("let r0 = a\n{chain}\nacyclic(r21 + b) |- acyclic(a + b + c)");
    let (verdict, stats) = run(&claim, &Options::default().max_memory(10 << 20));
    assert!(name(&verdict).contains("memory limit") && counted(&stats, "work") < 4_000_000, "{}", name(&verdict));
}
