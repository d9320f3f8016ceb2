//! What a `.kat` file means.

use super::{Folder, check, decides};

const NAMES: &str = "relation a relation b relation c predicate P predicate Q\n";

#[track_caller]
fn decides_with_names(text: &str) {
    decides("m.kat", &format!("{NAMES}{text}"));
}

#[test]
fn precedence() {
    decides_with_names(
        "assert a;b & c = (a;b) & c
         assert a;b & c = a;(b & c) // invalid
         assert a | b & c = a | (b & c)
         assert a \\ b & c = (a \\ b) & c
         assert a \\ b & c = a \\ (b & c) // invalid
         assert a;b+ = a;b;b*
         assert a;b^-1 = (b;a^-1)^-1
         assert a^= = a | a^-1
         assert [P;Q];[] = Q;P
         assert [a] = a",
    );
}

#[test]
fn the_theory_is_katers() {
    decides(
        "m.kat",
        "assert rf = rfe | rfi
         assert rfi | moi | fri | rmw <= po-loc
         assert rf; fr; mo <= mo
         assert [SC] <= [ACQ]; [REL]
         assert rmw <= UR; po; UW
         assert ctrl | addr | data <= po
         assert addr <= po-loc // invalid
         assert mo <= moe | moi // invalid
         assert po & id = 0 // invalid
         assert id <= R | W | F // invalid",
    );
}

#[test]
fn declarations() {
    decides_with_names(
        "disjoint P # Q # R
         export acyclic undeclared unless a = 0
         view rec left = a | left; b and both = left^=
         let po = c
         assert [P; R] | [Q; P] = 0
         assert [P; W] = 0 // invalid
         assert a-loc <= a
         assert a <= a-loc // invalid
         assert left = a; b*
         assert po; po <= po // invalid
         assert b | a^-1 | rf <= any
         assert a; b <= any // invalid
         assert c <= b
         assume c <= b",
    );
}

#[test]
fn cycles() {
    decides_with_names(
        "assert a;b & id <= rot (b;a)
         assert a;b & id <= b;a // invalid
         assert a;b & id <= rot ((c | b;a)*)
         assert a;b & id <= rot (c*) // invalid
         assert a & id <= b* // invalid
         assert a & id <= [P] | b? // invalid
         assert a* & id <= a*
         assert [P];a? & id <= a | [P]
         assert a? & id <= a // invalid
         assert [P];(rot (a;b));[P] & id <= a;b
         assert a;b & id | c & id <= c | a;b
         assert (a;b | c) & id <= c | rot (b;a)
         let rec any-a = id | any-a; a
         assert b & id <= any-a // invalid
         assert a;a & id <= any-a",
    );
    let both = Folder::with(&[("m.kat", "assert po* & id = (po | rf)* & id")]).run("check --json m.kat");
    assert_eq!(both.column("verdict"), ["valid", "invalid"]);
}

#[test]
fn the_names_of_an_included_file_have_its_prefix() {
    let main = "include \"lib/one.kat\"\ninclude \"lib/two.kat\"\nlet r = mo
                assert two::s = po; rf
                assert one::r <= r // invalid";
    let two = "include \"one.kat\"\nlet r = rf\nlet s = one::r; r";
    let folder = Folder::with(&[("m.kat", main), ("lib/one.kat", "relation n\nlet r = po"), ("lib/two.kat", two)]);
    folder.decides("m.kat", "");
    folder.write("m.kat", "include \"lib/one.kat\"\nlet s = r");
    folder.run("check m.kat").refused("m.kat:2:9", "`r` is not declared");
}

#[test]
fn an_assertion_may_use_an_undeclared_name() {
    let run = check("m.kat", "assert typo <= typo+");
    assert_eq!(
        (run.status, &*run.stderr),
        (0, "note: theory kater.kat: the file is Kater's\nnote: read as arbitrary sets or relations: typo\n")
    );
}

#[test]
fn errors_have_their_place() {
    for (text, place, words) in [
        ("let x = y | po", "1:9", "`y` is not declared"),
        ("let rec x = x | y", "1:17", "`y` is not declared"),
        ("predicate x\nlet x = po", "2:5", "already declared, at m.kat:1"),
        ("relation po", "1:10", "already declared"),
        ("let rec x = po and x = rf", "1:20", "two definitions"),
        ("disjoint R # po", "1:14", "takes predicates"),
        ("assert po <= rot po", "1:14", "no meaning on relations"),
        ("assert po & id <= rf; rot po", "1:23", "no meaning on relations"),
        ("assert po & id <= rot po+", "1:19", "binds tightest"),
        ("let rec x = po \\ x\nassert x <= po", "1:9", "subtracts"),
        ("assume total mo", "1:1", "`total` is not translated"),
        ("assert po rf <= po", "1:11", "an operator such as `;`"),
        ("assert po", "1:8", "`<=`"),
        ("assert (po <= po", "1:12", "`)`"),
        ("include \"m.kat\"", "1:9", "closes a cycle"),
    ] {
        check("m.kat", text).refused(&format!("m.kat:{place}"), words);
    }
}

#[test]
fn the_example() {
    Folder::with(&[]).decides("questions.kat", "");
}
