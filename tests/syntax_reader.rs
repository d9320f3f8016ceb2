//! Lines, encodings, streams, `include` and the limits on input.

use std::fs;
use std::io::{self, Read};
use std::path::Path;

use loopka::{Expected, Reader, parse};

/// `line: claim` for a statement, and `line! reason` for an error.
fn outline(reader: Reader<impl Read>) -> Vec<String> {
    let line = |read: Result<loopka::Statement, loopka::Error>| match read {
        Ok(statement) => format!("{}: {}", statement.line(), statement.claim()),
        Err(error) => format!("{}! {}", error.line(), error.reason()),
    };
    reader.map(line).collect()
}

fn read(bytes: impl AsRef<[u8]>) -> Vec<String> {
    outline(Reader::new("f", bytes.as_ref()))
}

/// Each expected entry is a start, and may name further words after ` ~ `.
#[track_caller]
fn assert_outline(found: &[String], expected: &[&str]) {
    let fits = |(found, expected): (&String, &&str)| {
        let mut words = expected.split(" ~ ");
        words.next().is_some_and(|start| found.starts_with(start)) && words.all(|word| found.contains(word))
    };
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(fits), "{found:#?}");
}

/// Gives one byte at a time, and panics where a terminal would wait.
struct Typed<'a>(&'a [u8]);

impl Read for Typed<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        assert!(!self.0.is_empty(), "the reader waits for input that it does not need");
        self.0.read(&mut out[..1])
    }
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn write_all(directory: &Path, files: &[(&str, &str)]) {
    for (name, text) in files {
        let path = directory.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
}

#[test]
fn labels_in_any_case_are_no_part_of_the_claim() {
    for (text, expected) in
        [("a <= b", None), (" VALID : a <= b # c", Some(Expected::Valid)), ("Invalid:a <= b", Some(Expected::Invalid))]
    {
        let statement = parse(text).unwrap();
        assert_eq!((statement.claim(), statement.expected()), ("a <= b", expected));
    }
}

#[test]
fn a_statement_goes_on_while_it_is_open() {
    let text = "(a # (\n\n + b) <=\n  c\nwhile p do\n a\nend = a;\n b\nb <= a,\n c <= a |-\n b |\n c <= a^+\na* <= a*";
    let expected =
        ["1: (a + b) <= c", "5: while p do a end = a; b", "9: b <= a, c <= a |- b | c <= a^+", "13: a* <= a*"];
    assert_eq!(read(text), expected);
}

#[test]
fn after_a_bad_statement_reading_resumes_at_its_second_line() {
    let found = read("a <= (b\n# comment\nlet x = a\nx <= (\na)\n(\nb\n");
    assert_outline(
        &found,
        &["1! ~ lines 1 to 3 ~ resumes at line 2", "4: x <= ( a)", "6! ~ lines 6 to 7", "7! ~ no claim"],
    );
}

#[test]
fn each_of_many_unfinished_lines_gets_its_error() {
    let found = read("(\n".repeat(20_000) + "a <=\n a\n");
    assert_eq!(found.len(), 20_001);
    assert!(found[..20_000].iter().zip(1..).all(|(entry, line)| entry.starts_with(&format!("{line}! "))));
    assert_eq!(found[20_000], "20001: a <= a");
}

#[test]
fn all_encodings_and_line_ends_read_alike() {
    let text = "# 𝒜\nvalid: α^⟲ ≤\n\u{A0}α\n\n𝒜\t= b\n";
    for end in ["\n", "\r\n", "\r"] {
        let text = text.replace('\n', end);
        let marked = format!("\u{FEFF}{text}");
        for bytes in [
            text.clone().into(),
            marked.clone().into(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
        ] {
            assert_eq!(read(&bytes), ["2: α^⟲ ≤ α", "5: 𝒜\t= b"]);
            let typed = Reader::new("-", Typed(&bytes)).take(2).map(|read| read.unwrap().line());
            assert_eq!(typed.collect::<Vec<_>>(), [2, 5]);
        }
    }
}

#[test]
fn an_error_is_given_without_waiting_for_more_input() {
    for text in ["a\n", "a\r", "(a <= b\n", "a <= (\nb <= b\n"] {
        assert!(Reader::new("-", Typed(text.as_bytes())).next().unwrap().is_err());
    }
}

#[test]
fn other_encodings_matter_only_outside_comments() {
    assert_outline(
        &read(b"# caf\xE9\na <= a # \xB0\na\xB0 <= a\nb <= b"),
        &["2: a <= a", "3! ~ not valid UTF-8", "4: b <= b"],
    );
    assert_outline(&read(utf16("a <= a\nb <= b\n", u16::to_le_bytes)), &["1! ~ UTF-16 without a byte-order mark"]);
    assert_outline(&read(b"\xFF\xFE\0\0a\0\0\0"), &["1! ~ UTF-32"]);
    assert_outline(&read(b"\xEF\xBB"), &["1! ~ not valid UTF-8"]);
    assert_outline(&read(b"\xFF\xFEa\0=\0a\0b"), &["1! ~ not valid"]);
}

#[test]
fn binary_data_gets_one_refusal_but_a_stray_byte_does_not() {
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<_> = (0..100_000).map(|_| random.u8(..)).collect();
    assert_outline(&read([b"\x89PNG\r\n", &noise[..]].concat()), &["1! ~ binary"]);
    assert_outline(&read("let x = (a\n\0\0\0\0"), &["1! ~ binary"]);
    assert_outline(
        &read("#\n".repeat(600) + "a\0\nb <= b\n\0\0\0\0"),
        &["601! ~ U+0000", "602: b <= b", "603! ~ binary"],
    );
    assert_outline(&read("a\0 <= a\nb <= b"), &["1! ~ U+0000", "2: b <= b"]);
}

#[test]
fn a_failure_of_the_input_is_an_error() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("the disk is gone"))
        }
    }
    assert_outline(
        &outline(Reader::new("f", b"a <= a\nb <= b".chain(Broken))),
        &["1: a <= a", "2! ~ the disk is gone"],
    );
}

#[test]
fn include_reads_the_declarations_of_each_file_once() {
    let directory = tempfile::tempdir().unwrap();
    write_all(
        directory.path(),
        &[
            ("main.lka", "x <= a\ninclude \"sub/one.lka\"\ninclude \"sub/#two.lka\" # again\nx <= a\ny z <= a a\n"),
            ("sub/one.lka", "include \"../base.lka\"\nlet y = x\n1 <= 0\n"),
            ("sub/#two.lka", "include \"./../base.lka\"\nlet z = b\n"),
            ("base.lka", "let x = a\nassume b <= a"),
        ],
    );
    let verdicts = Reader::open(directory.path().join("main.lka")).unwrap().map(|read| {
        let statement = read.unwrap();
        (statement.line(), matches!(loopka::check(&statement, &loopka::Options::default()), loopka::Verdict::Valid))
    });
    assert_eq!(verdicts.collect::<Vec<_>>(), [(1, false), (4, true), (5, true)]);
}

#[test]
fn a_bad_include_ends_the_including_file() {
    for (other, place, words) in [
        ("include \"main.lka\"", "other.lka:1:9", "cycle"),
        ("include \"other.lka\"", "other.lka:1:9", "cycle"),
        ("\ninclude \"missing.lka\"", "other.lka:2:9", "no such file"),
        ("include \".\"", "other.lka:1:9", "directory"),
        ("let x = b", "other.lka:1:5", "defined twice"),
        ("a <= (", "other.lka:1:6", "never closed"),
        ("Assume a <= b", "other.lka:1:1", "write `assume`"),
        ("\0\0\0\0", "other.lka:1:1", "binary"),
    ] {
        let directory = tempfile::tempdir().unwrap();
        write_all(directory.path(), &[("main.lka", "let x = a\ninclude \"other.lka\"\na <= a"), ("other.lka", other)]);
        let read: Vec<_> = Reader::open(directory.path().join("main.lka")).unwrap().collect();
        let [Err(error)] = &read[..] else { panic!("{other}: {read:?}") };
        let parts = [place, words, "main.lka:2:1", "main.lka` gets no verdicts"];
        assert!(parts.iter().all(|part| error.to_string().contains(part)), "{other}: {error}");
    }
}

#[test]
fn only_files_can_be_opened() {
    let directory = tempfile::tempdir().unwrap();
    assert!(Reader::open(directory.path()).unwrap_err().reason().contains("directory"));
    assert!(Reader::open(directory.path().join("x.lka")).unwrap_err().reason().contains("no such file"));
}

#[test]
fn depth_within_the_limits_needs_no_stack() {
    let lets: String = (0..20_000).map(|i| format!("let x{} = x{i} a\n", i + 1)).collect();
    let calls: String = (0..20_000).map(|i| format!("let f{}(t) = f{i}(t) a\n", i + 1)).collect();
    for term in [
        "(".repeat(100_000) + "a" + &" b)^-1".repeat(100_000),
        "a".to_owned() + &"*".repeat(1_000_000),
        "!".repeat(200_000) + "p",
        "loop(".repeat(10_000) + "a" + &")".repeat(10_000),
        format!("(a{})", "#\n".repeat(200_000)),
        "a^1000000".into(),
        lets + "x20000",
        "let f0(t) = t a\n".to_owned() + &calls + "f20000(b)",
        "let f(t) = t a\n".to_owned() + &"f(".repeat(50_000) + "a" + &")".repeat(50_000),
        format!("[{}p]", "p -> ".repeat(200_000)),
        format!("let rec x = a + ({}x{})^-1\nx", "a (".repeat(50_000), ")".repeat(50_000)),
    ] {
        assert!(parse(&(term + " <= a")).is_ok());
    }
}

#[test]
fn past_a_limit_the_refusal_names_it_and_the_batch_goes_on() {
    let doubling: String = (0..70).map(|i| format!("let x{} = x{i} x{i}\n", i + 1)).collect();
    let twice: String = (0..70).map(|i| format!("let f{}(t) = f{i}(f{i}(t))\n", i + 1)).collect();
    let systems: String = (0..70).map(|i| format!("let rec x{} = x{i} x{i}\n", i + 1)).collect();
    for (term, refusal) in [
        ("a & ".repeat(10_001) + "a", "1! ~ intersections ~ 10,001 deep ~ limit is 10,000"),
        (format!("let f0(t) = t t\n{twice}f70(a)"), "72! ~ limit is 10,000,000"),
        (format!("let f0(t) = [t & p | q]{}\n{twice}f70(r)", " 1".repeat(200)), "72! ~ calls ~ limit of 10,000,000"),
        (systems + "x70", "71! ~ limit is 10,000,000"),
        ("(".repeat(150_000) + "a" + &")".repeat(150_000), "1! ~ 150,000 deep ~ limit is 100,000"),
        ("loop(".repeat(100_000) + "a" + &")".repeat(100_000), "1! ~ 10,001 deep ~ limit is 10,000"),
        ("a^99999999999999999999".into(), "1! ~ 99999999999999999999 ~ limit of 1,000,000"),
        ("((a^1000)^1000)^1000".into(), "1! ~ 1,999,999,999 ~ limit is 10,000,000"),
        ("(a^1000)^3000 <= a |- (a^1000)^3000".into(), "1! ~ 12,000,000 ~ limit is 10,000,000"),
        (doubling + "x70", "71! ~ 16,777,215 ~ limit is 10,000,000"),
        ("a".repeat(17_000_000), "1! ~ 17,000,005 bytes ~ limit is 16,777,216"),
    ] {
        assert_outline(&read(term + " <= a\nb <= b"), &[refusal, " ~ : b <= b"]);
    }
}

#[test]
fn the_summands_that_share_a_system_count_it_once() {
    let count = 5_000;
    let system = |x: &str, side: fn(String) -> String| {
        let equations = (0..count).map(|i| format!("{x}{i} = 1 + {}", side(format!("{x}{}", (i + 1) % count))));
        format!("let rec {}\n", equations.collect::<Vec<_>>().join(",\n"))
    };
    let all = |join: &str, part: fn(usize) -> String| (0..count).map(part).collect::<Vec<_>>().join(join);
    let systems = system("r", |next| format!("a {next}")) + &system("l", |next| format!("{next} a"));
    for term in [
        all(" + ", |i| format!("r{i}")) + " + " + &all(" + ", |i| format!("l{i}")),
        all(" + ", |i| format!("b r{i}")),
        all(" + ", |i| format!("l{i} b")),
    ] {
        assert_outline(&read(format!("{systems}{term} <= a*")), &["10001: "]);
    }
    assert_outline(
        &read(format!("{systems}{} <= a*", all(" ", |i| format!("r{i}")))),
        &["10001! ~ limit is 10,000,000"],
    );
}

#[test]
fn a_name_in_backquotes_may_hold_the_sign_of_a_comment() {
    assert_eq!(read("`a#b` <= ( # `c`\n `#`) # d"), ["1: `a#b` <= ( `#`)"]);
}

#[test]
fn a_bad_claim_after_a_declaration_costs_only_its_line() {
    assert_outline(&read("let x = a\nx < a\nlet y = b\ntransitive(y)\n+ b\nx <= y"), &["2! ", "4: ", "5! ", "6: "]);
}

#[test]
fn endless_input_ends() {
    assert_outline(&outline(Reader::new("f", io::repeat(b'a'))), &["1! ~ limit is 16,777,216 ~ not read"]);
    assert_outline(&outline(Reader::new("f", io::repeat(0))), &["1! ~ binary"]);
}

#[test]
fn the_limit_on_length_counts_all_lines_of_a_statement() {
    let comments = format!("#{}\n", "-".repeat(1 << 20)).repeat(17);
    assert_outline(&read(format!("a <=\n{comments}b <= b")), &["1! ~ limit is 16,777,216", "19: b <= b"]);
}
