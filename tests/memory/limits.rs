//! Files that are large, deep, endless or oddly saved.

use super::{Folder, check};

#[test]
fn what_does_not_end_is_an_error_at_its_place() {
    let endless = "does not come to an end";
    check("m.cat", "let rec f r = f r\nassert empty f po").refused("m.cat:1:15", endless);
    check("m.cat", "let rec f r = r | f (r; r)\nassert empty f po").refused("m.cat:1:19", endless);
    check("m.cat", "let self f = f f\nassert empty self self").refused("m.cat:1:14", endless);
    check("m.cat", "procedure rec p(r) = call p(r) end\ncall p(po)").refused("m.cat:1", endless);
    let folder = Folder::with(&[("a.cat", "include \"b.cat\""), ("b.cat", "\ninclude \"a.cat\"")]);
    folder.run("check a.cat").refused("b.cat:2:9", "closes a cycle");
}

#[test]
fn includes_that_double_are_stopped() {
    let folder = Folder::with(&[("40.cat", "")]);
    (0..40).for_each(|n| folder.write(&format!("{n}.cat"), format!("include \"{}.cat\"\n", n + 1).repeat(2)));
    folder.run("check 0.cat").refused("", "the `include` lines up to here take millions of steps");
}

#[test]
fn depth_is_not_stack_depth() {
    let (open, close) = ("(".repeat(50_000), ")".repeat(50_000));
    let chain: String = (0..50_000).map(|n| format!("let r{} = r{n}\n", n + 1)).collect();
    for (name, claim) in [("m.cat", "empty r50000"), ("m.kat", "r50000 <= 0")] {
        assert_eq!(check(name, &format!("let r0 = {open}0{close}\n{chain}assert {claim}")).status, 0);
        check(name, &format!("let r = {}", "(".repeat(100_001)))
            .refused(&format!("{name}:1:100009"), "100,000 brackets");
    }
}

#[test]
fn the_size_of_a_claim_is_bounded() {
    let doubling: String = (0..70).map(|n| format!("let r{} = r{n}; r{n}\n", n + 1)).collect();
    for (name, claim) in [("m.cat", "empty r70"), ("m.kat", "r70 <= 0")] {
        check(name, &format!("let r0 = po\n{doubling}assert {claim}")).refused(&format!("{name}:72:1"), "10,000,000");
    }
    check("m.cat", &format!("assert empty {}po", "~".repeat(10_002))).refused("m.cat:1:1", "10,000 deep");
}

#[test]
fn encodings_and_line_ends() {
    let folder = Folder::with(&[]);
    for (name, text) in
        [("m.cat", "// é\nlet r = po\nassert irreflexive r\n"), ("m.kat", "// é\nlet r = po\nassert r <= r\n")]
    {
        let utf16: Vec<u8> = format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let latin1: Vec<u8> = text.chars().map(|c| c as u8).collect();
        let texts = [
            format!("\u{FEFF}{text}"),
            text.replace('\n', "\r\n"),
            text.replace('\n', "\r"),
            text.replace(' ', "\u{A0}"),
        ];
        for bytes in texts.map(String::into_bytes).into_iter().chain([utf16, latin1]) {
            folder.write(name, bytes);
            let run = folder.run(&format!("check --json {name}"));
            assert_eq!((run.column("verdict"), run.column("line")), (vec!["valid".into()], vec![3.into()]));
        }
        folder.write(name, b"let\0r");
        folder.run(&format!("check {name}")).refused(name, "this is not text");
    }
}

#[test]
fn reading_keeps_the_limits() {
    let union = "po|".repeat(100_000);
    for (name, text) in [("m.cat", format!("assert empty {union}po")), ("m.kat", format!("assert {union}po <= po"))] {
        let folder = Folder::with(&[(name, &text)]);
        for (limit, cause) in [("--max-memory 5M", "memory"), ("--timeout 0.000001", "time")] {
            let run = folder.run(&format!("check --json {name} {limit}"));
            assert_eq!((run.column("cause"), run.status), (vec![cause.into()], 3));
            assert!(run.stdout.contains("while the model was being read"), "{}", run.stdout);
        }
    }
}

#[test]
fn a_model_may_come_through_a_pipe() {
    let run = Folder::with(&[]).0.run(&["compare", "--implies", "sc.cat", "/dev/stdin"], "acyclic po | rf");
    assert!(cfg!(not(unix)) || run.stdout.ends_with("sc.cat implies stdin\n"), "{}", run.stderr);
}

#[test]
fn an_unknown_speaks_of_executions_and_of_the_next_effort() {
    let dense = "irreflexive r\nempty (r; r) \\ r\nassert empty r \\ (r \\ (r; r))+";
    let run = Folder::with(&[("m.cat", dense)]).run("check m.cat --effort 0.01");
    assert!(run.stdout.contains("events that breaks the axiom\n  try --effort 1, or"), "{}", run.stdout);
    assert!(!run.stdout.contains("vertices") && !run.stdout.contains("hypothesis"), "{}", run.stdout);
}
