//! What a `.cat` file means.

use super::{Folder, check, decides};

/// Without a theory, so that every name is arbitrary.
#[track_caller]
fn decides_freely(text: &str) {
    Folder::with(&[("m.cat", text), ("none.cat", "")]).decides("m.cat", "--theory none.cat");
}

/// Each expression is the same as the second, and not the same as the third.
#[track_caller]
fn reads(definitions: &str, cases: &[[&str; 3]]) {
    let differ = |a, b| format!("assert empty ({a}) \\ ({b}) | ({b}) \\ ({a})");
    let lines = cases
        .iter()
        .map(|[written, right, wrong]| format!("{}\n{} // invalid\n", differ(written, right), differ(written, wrong)));
    decides_freely(&format!("{definitions}\n{}", lines.collect::<String>()));
}

#[test]
fn precedence() {
    reads(
        "let f(r) = r; c",
        &[
            ["a | b; c", "a | (b; c)", "(a | b); c"],
            ["a; b \\ c", "a; (b \\ c)", "(a; b) \\ c"],
            ["a; b & c", "a; (b & c)", "(a; b) & c"],
            ["a \\ b & c", "a \\ (b & c)", "(a \\ b) & c"],
            ["a \\ b \\ c", "(a \\ b) \\ c", "a \\ (b \\ c)"],
            ["a & b+", "a & (b+)", "(a & b)+"],
            ["a & A * B", "[A]; a; [B]", "[B]; a; [A]"],
            ["~A * B", "~(A * B)", "(~A) * B"],
            ["~a?", "~(a?)", "(~a)?"],
            ["a; b^-1", "a; (b^-1)", "(a; b)^-1"],
            ["f a ^ -1", "c^-1; a^-1", "a^-1; c"],
            ["a+^-1", "(a^-1)^+", "a^*"],
            ["a*; b", "b | a+; b", "a+; b"],
        ],
    );
}

#[test]
fn sets_and_relations() {
    reads(
        "let nothing = 0 let all = _",
        &[
            ["[~A]", "id \\ [A]", "~[A]"],
            ["[~lower]", "id \\ [lower]", "id"],
            ["~Upper; a", "(_ * _ \\ Upper); a", "a"],
            ["[domain(a)]", "(a; a^-1) & id", "(a^-1; a) & id"],
            ["[range(a) & A]", "[A]; (a^-1; a) & id", "[range(a)]"],
            ["(A * B)^-1", "B * A", "A * B"],
            ["[A | nothing]; (a | nothing); [all]", "[A | {}]; a", "a"],
        ],
    );
}

#[test]
fn a_name_means_the_definition_before_it() {
    reads(
        "let x = a  let old = x  let x = x; b  let f(r) = r | x  let x = c
         let p = a and q = b  let p = q and q = p
         let twice g = fun r -> g (g r)
         procedure hide(x) = let old = x end  call hide(c)",
        &[
            ["old", "a", "c"],
            ["f(0)", "a; b", "c"],
            ["p; q", "b; a", "b; b"],
            ["(let x = b in x); x", "b; c", "b; b"],
            ["let (u, v) = (a, b) in v; u", "b; a", "a; b"],
            ["twice (fun x -> x; b) a", "a; b; b", "c; b; b"],
            ["try a with 0", "a", "0"],
            ["try a with b", "b", "a"],
        ],
    );
}

#[test]
fn recursion_is_the_least_solution() {
    reads(
        "let rec chain = a | chain; a
         let rec even = id | odd; a and odd = even; a
         let rec outer = a | (let rec inner = outer | inner; b in inner; c)
         let rec first = a | first; b and second = c \\ first
         let rec nothing = nothing; a",
        &[
            ["chain", "a+", "a*"],
            ["even", "(a; a)*", "a*"],
            ["outer", "a; (b*; c)*", "a; b*; c*"],
            ["second", "c \\ (a; b*)", "c \\ a"],
            ["nothing", "0", "a"],
        ],
    );
    decides_freely(
        "let rec back = a | b; back^-1
         assert empty (b; a^-1) \\ back
         assert empty (b; a) \\ back // invalid",
    );
}

#[test]
fn a_definition_of_a_model_does_not_change_the_prelude() {
    decides(
        "m.cat",
        "let po = 0  let ext = 0
         assert empty po
         assert empty po-loc // invalid
         assert empty rfe // invalid",
    );
}

#[test]
fn only_what_an_axiom_needs_is_translated() {
    let library = "let rec size s = match s with || {} -> 0 || e ++ rest -> e ++ size rest end
                   let rec spin x = spin x
                   let mixed = po | W
                   let first(a, b) = a
                   flag ~empty spin(po) as never  show mixed  undefined_unless empty po\n";
    decides(
        "m.cat",
        &format!("{library}assert irreflexive first(po, spin(0)) | size {{}}\nassert empty po // invalid"),
    );
    check("m.cat", &format!("{library}assert empty size(W)")).refused("m.cat:1:18", "cannot be translated");
}

#[test]
fn what_depends_on_an_empty_name_is_gone() {
    let model = "let rec order = [Sync] | order; order\nacyclic po | order; builtin(po)\nassert acyclic po";
    let folder = Folder::with(&[("m.cat", model), ("none.cat", "empty Other\nempty Sync \\ Other")]);
    folder.run("check m.cat").refused("m.cat:2:21", "no function of this name");
    folder.decides("m.cat", "--given none.cat");
}

#[test]
fn an_assertion_has_the_axioms_before_it() {
    let model =
        "assert acyclic a // invalid\ninclude \"lib/more.cat\"\nassert acyclic a\nassert empty b // invalid\nempty b";
    Folder::with(&[("m.cat", model), ("lib/more.cat", "assert empty _\nacyclic a | b")]).decides("m.cat", "");
}

#[test]
fn tests_in_procedures_negations_and_when() {
    decides_freely(
        "procedure below(r, s) = empty r \\ s end
         call below(a, b)
         let rec c = d | c; d when irreflexive c
         let e = a*  ~empty e & a
         assert empty a \\ b
         assert acyclic d
         assert ~empty b
         assert ~acyclic b // invalid",
    );
}

#[test]
fn variants_and_include_directories() {
    let model =
        "if \"x\" && not \"y\" include \"lib.cat\" else let r = po end\nassert empty (if variant \"x\" then r else po)";
    let folder = Folder::with(&[("m.cat", model), ("far/lib.cat", "let r = 0")]);
    assert_eq!(folder.run("check m.cat").status, 1);
    folder.run("check m.cat --variant x").refused("m.cat:1:27", "-I DIR");
    assert_eq!(folder.run("check m.cat --variant x -I far").status, 0);
    assert_eq!(folder.run("check m.cat --variant x --variant y").status, 1);
}

#[test]
fn cos_needs_no_file_and_co_stays_the_primitive() {
    decides("m.cat", "let co = 0\ninclude \"cos.cat\"\nassert empty ca \\ ((rf^-1)?; co)\nassert empty co // invalid");
}

#[test]
fn comments() {
    decides(
        "m.cat",
        "ARCH \"a title\" (* a (* nested *) empty _ *) /* empty _ */ # empty _
         (* the address (*p) *) // empty _
         let a.b-c' = po
         assert irreflexive a.b-c'
         assert empty po // invalid",
    );
    let run = check("m.cat", "(* forgotten\nacyclic rf\n(* next *)\nassert irreflexive po");
    assert!(run.stderr.contains("this comment hides statements"), "{}", run.stderr);
}

#[test]
fn a_mistyped_keyword_is_not_lost_in_silence() {
    let run = check("m.cat", "let hb = po | rf\nacylic hb\nassert irreflexive po");
    assert!(run.stderr.contains("`acylic` is no keyword"), "{}", run.stderr);
}

#[test]
fn undefined_names_are_listed_once() {
    let run = check("m.cat", "assert empty [Acq & DMB.SY & IW]; pol \\ pol\nassert empty pol \\ pol");
    let notes: Vec<_> = run.stderr.lines().filter(|line| line.starts_with("note")).collect();
    assert_eq!(notes[1..], ["note: read as arbitrary sets or relations: Acq, pol"]);
}

#[test]
fn the_theory() {
    decides(
        "m.cat",
        "assert empty (MFENCE | DMB.ISHST | Fence.rw.w | lwsync | After-anything) & M
         assert empty Mb & M // invalid
         assert empty amo \\ (R * W & po-loc)
         assert empty (rf; fr) \\ co
         assert empty (rf^-1; rf) \\ id // invalid
         assert empty co0 \\ co
         assert empty [IW]; rfi
         assert empty ctrl; [F] // invalid
         assert acyclic po | rf // invalid",
    );
}

#[test]
fn a_chosen_order_is_a_premise_and_as_a_goal_unknown() {
    let total = "with order from linearisations(M, po)\nempty (rf | co | fr) \\ order";
    let folder = Folder::with(&[("total.cat", total), ("cycle.cat", "acyclic [M]; po; [M] | rf | co | fr")]);
    let verdicts = |pair: &str| folder.run(&format!("compare --implies --json {pair}")).column("verdict");
    assert_eq!(verdicts("total.cat cycle.cat"), ["valid"]);
    assert_eq!(verdicts("total.cat total.cat"), ["valid", "valid"]);
    assert_eq!(verdicts("sc.cat total.cat"), ["valid", "unknown"]);
    // As in herd, a path may pass through events that the order leaves out.
    decides_freely("with order from linearisations(A, r)\nassert empty ([A]; r; r; [A]) \\ order");
}

#[test]
fn a_model_without_axioms_is_implied() {
    let run = Folder::with(&[("free.cat", "let r = po")]).run("compare --implies --json sc.cat free.cat");
    assert_eq!((run.column("verdict"), run.status), (vec!["valid".into()], 0));
}

#[test]
fn a_verdict_names_its_axiom() {
    let goal = "procedure small(r) =\n  empty r end\n\ncall small(po) as first\nacyclic po (* why *)\n  | rf as second";
    let run = Folder::with(&[("goal.cat", goal)]).run("compare --implies --json sc.cat goal.cat");
    assert_eq!(run.column("claim"), ["call small(po) as first: empty r", "acyclic po | rf as second"]);
    assert_eq!(run.column("line"), [4, 5]);
}

#[test]
fn errors_have_their_place() {
    for (text, place, words) in [
        ("assert acyclic W", "1:16", "a relation is needed here"),
        ("assert empty DMB.ST & W * W", "1:14", "combines a set with a relation"),
        ("assert empty [po]", "1:15", "a set is needed here"),
        ("let r = po & W\nassert empty r", "1:9", "combines a relation with a set"),
        ("let order = mfence | rfe\nassert acyclic order", "1:13", "combines a set with a relation"),
        ("assert empty [x]; x", "1:19", "a relation is needed here"),
        ("assert empty po* rf", "1:14", "a set is needed here"),
        ("assert empty po rf", "1:14", "a sequence needs `;`"),
        ("assert empty rfe po", "1:14", "this is no function"),
        ("assert empty fencerel", "1:14", "this is a function"),
        ("assert empty nodetour(po, po)", "1:23", "3 values are needed"),
        ("let rec r = po \\ r\nassert empty r", "1:9", "subtracts or complements itself"),
        ("with r from {po, rf}\nassert empty r", "1:1", "this `with` cannot be translated"),
        ("forall e in W do empty e end\nassert empty po", "1:1", "`forall` cannot be translated"),
        ("call missing(po)", "1:6", "no procedure"),
        ("acyclic (po | rf\nempty rmw", "1:9", "never closed"),
        ("acyclic po | rf)", "1:16", "closes nothing"),
        ("acyclic [W); po", "1:11", "`]` is expected"),
        ("acyclic po |\nempty rmw", "1:12", "`|` needs a set or relation after it"),
        ("acyclic po + rf", "1:12", "a union is `|`"),
        ("acyclic po - rf", "1:12", "a difference is"),
        ("let = po", "1:5", "cannot stand here"),
        ("let r = po (* open", "1:12", "never closed"),
    ] {
        check("m.cat", text).refused(&format!("m.cat:{place}"), words);
    }
}
