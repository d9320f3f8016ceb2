//! What a CI job uses: directories and JUnit reports.

use crate::{ENDLESS, Folder, PLAIN, loopka};

#[test]
fn a_directory_stands_for_its_files_in_sorted_order() {
    let folder = Folder::with(&[
        ("laws/z.lka", "z <= z"),
        ("laws/m/defs.lka", "let x = a"),
        ("laws/m/use.lka", "include \"defs.lka\"\nx <= a"),
        ("laws/a.lka", "a <= a\ninvalid: a <= b"),
        ("laws/notes.txt", "no claim"),
        ("laws/model.cat", "no claim"),
        ("laws/dir.lka/b.lka", "b <= b"),
    ]);
    let run = folder.run(&["check", "--json", "laws", "1 <= 1"], "");
    let files: Vec<_> = run.column("file").iter().map(|file| file.as_str().unwrap().replace('\\', "/")).collect();
    assert_eq!(
        files,
        ["laws/a.lka", "laws/a.lka", "laws/dir.lka/b.lka", "laws/m/use.lka", "laws/z.lka", "<argument 2>"]
    );
    assert_eq!((run.status, &*run.stderr), (0, "6 statements: 5 valid, 1 invalid; all as expected\n"));
    assert!(folder.run(&["check", "laws/m"], "").stdout.ends_with("use.lka:2: valid: x <= a\n"));
}

#[test]
fn a_directory_skips_what_is_hidden_and_no_assertion() {
    let hidden = [".git/a.lka", "._a.lka", ".#a.lka", "~$a.lka"].map(|name| (format!(".laws/{name}"), "no claim"));
    let mut files: Vec<_> = hidden.iter().map(|(name, text)| (&**name, *text)).collect();
    files.extend([(".laws/asks.cat", "acyclic po\nassert irreflexive po"), (".laws/model.cat", "acyclic no-assert")]);
    let run = Folder::with(&files).run(&["check", "--json", ".laws"], "");
    assert_eq!((run.column("claim"), run.status), (vec!["assert irreflexive po".into()], 0), "{}", run.stderr);
}

#[test]
fn a_directory_without_claims_is_an_error() {
    loopka(&["check", ".", "a <= a"], "").refused("holds no .lka or .kat file");
    Folder::with(&[("defs.lka", "let x = a")]).run(&["check", "."], "").refused("no claim");
}

#[cfg(unix)]
#[test]
fn links_in_a_directory_neither_loop_nor_hide_a_fault() {
    let folder = Folder::with(&[("laws/a.lka", "a <= a"), ("other", "b <= b")]);
    for (target, link) in [("..", "laws/up"), ("../other", "laws/b.lka"), ("gone", "laws/c.lka")] {
        std::os::unix::fs::symlink(target, folder.path().join(link)).unwrap();
    }
    assert_eq!(folder.run(&["check", "--json", "laws"], "").column("verdict"), ["valid", "valid", "error"]);
}

#[test]
fn a_junit_report_has_a_case_for_each_claim() {
    let claims = format!("a <= a + aa\ninvalid: a <= b\na <= b\ninvalid: a <= a\n{ENDLESS}\n\"&\x1b\u{FFFF}\n");
    let folder = Folder::with(&[("x.lka", &claims), ("y.lka", "b <= b")]);
    let report = |jobs| {
        let options = ["--quiet", "--max-memory", "1M", "--junit", "out.xml", "--jobs", jobs];
        assert_eq!(folder.run(&[&["check", "x.lka", "y.lka"], &PLAIN[..], &options].concat(), "").status, 2);
        folder.read("out.xml")
    };
    let xml = report("1");
    let parts = [
        r#"<testsuites name="loopka" tests="7" skipped="0" failures="2" errors="2""#,
        r#"<testsuite name="x.lka" tests="6""#,
        "<system-err>x.lka:1:10: ",
        r#"<testcase name="x.lka:2: a &lt;= b" classname="x.lka"/>"#,
        r#"<failure message="invalid, but expected valid" type="invalid">"#,
        "edges     0 -a-&gt; 1",
        r#"<failure message="valid, but expected invalid""#,
        r#"type="unknown""#,
        "x.lka:6: &quot;&amp;\u{FFFD}\u{FFFD}",
        r#"<testsuite name="y.lka" tests="1""#,
    ];
    parts.iter().for_each(|part| assert!(xml.contains(part), "no {part:?} in\n{xml}"));
    assert!(!xml.contains(['\x1b', '\u{FFFF}']) && xml == report("3"));
}

#[test]
fn a_report_never_replaces_an_input_and_is_refused_early() {
    let folder = Folder::with(&[("a.lka", "a <= a"), ("b.lka", "b <= b")]);
    folder.run(&["check", "--junit", "a.lka", "b.lka"], "").refused("name of an input");
    assert_eq!(folder.read("a.lka"), "a <= a");
    let run = folder.run(&["check", "--junit", "gone/out.xml", "a.lka"], "");
    run.refused("cannot write the report `gone/out.xml`");
    assert_eq!(run.stdout, "");
}

#[cfg(target_os = "linux")]
#[test]
fn a_report_that_cannot_be_finished_is_an_error() {
    loopka(&["check", "--junit", "/dev/full", "a <= a"], "").refused("cannot write the report");
}
