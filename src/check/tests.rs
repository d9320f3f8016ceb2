//! Each technique really takes part in some verdict, and hypotheses are read in the forms that they have.

use super::*;
use crate::effort::Technique;

fn run(text: &str, options: &Options) -> (Verdict, Stats) {
    let decision = decide(crate::parse(text).unwrap().problem, options, options.start());
    (decision.verdict, decision.stats)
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
        other => panic!("{other:?} needs a claim that uses it"),
    }
}

#[test]
fn every_technique_is_used_and_changes_no_verdict() {
    // The generic engine's techniques are tested beside it.
    for &technique in Technique::ALL.iter().filter(|technique| !technique.name().starts_with("afa-")) {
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
fn unknown_names_the_hypothesis_that_the_counter_model_breaks() {
    let (verdict, _) = run("c <= 1, a a <= a, a b <= b a |- a b b <= b b a", &Options::default());
    assert!(name(&verdict).starts_with("the hypothesis `a b <= b a`") && name(&verdict).contains(EXACT_FORMS));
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
        .map(|statement| decide(statement.unwrap().problem, &Options::default(), Effort::unlimited()))
        .map(|decision| (decision.verdict, decision.stats))
        .map(|(verdict, stats)| (name(&verdict).to_owned(), counted(&stats, "closure_rounds") > 0))
        .collect();
    assert_eq!(answers, [("valid".into(), true), ("valid".into(), false), ("invalid".into(), false)]);
}
