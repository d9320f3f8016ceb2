//! `loopka verify`, mostly on what is no proof.

use crate::{Folder, loopka};

/// `|` stands for a line end.
fn certificate(lines: &str) -> String {
    format!("loopka certificate 1\n{}\n", lines.replace('|', "\n"))
}

/// The claim `a <= b`, up to its proof, which starts on line 6.
const FALSE: &str = "variable 1 a|variable 2 b|claim 1 2|proof";

/// `r^+ <= s`, if `r <= s` and `r s <= s`.
const CLOSURE: &str = "variable 1 r|variable 2 s|compose 3 1 2|plus 4 1|assume 1 2|assume 3 2|claim 4 2|proof|\
    induction 0 4 2 : h0(0,1) 3.0(0,1,2) h1(0,1)|qed : l0(0,1)";

#[track_caller]
fn assert_refused(text: impl Into<Vec<u8>>, line: usize, words: &str) {
    let run = loopka(&["verify", "-"], text);
    assert!(run.stderr.contains(&format!("at line {line}: ")) && run.stderr.contains(words), "{words}: {}", run.stderr);
    assert_eq!((run.status, &*run.stdout), (1, ""));
}

fn statement(lines: &str) -> String {
    let run = loopka(&["verify", "-"], certificate(lines));
    assert_eq!((run.status, &*run.stderr), (0, ""));
    run.stdout.strip_prefix("# - proves:\n").unwrap().to_owned()
}

#[test]
fn the_worst_file_gives_the_status_and_all_are_checked() {
    let folder = Folder::with(&[("good", &certificate(CLOSURE)), ("bad", &certificate(FALSE))]);
    for (files, status) in
        [(&["good"][..], 0), (&["bad", "good"], 1), (&["gone", "bad", "good"], 2), (&[".", "good"], 2)]
    {
        let run = folder.run(&[&["verify"], files].concat(), "");
        assert_eq!((run.status, &*run.stdout), (status, "# good proves:\nr <= s, r s <= s |- r^+ <= s\n"));
    }
}

#[test]
fn no_fallacy_proves_a_false_claim() {
    for (proof, line, words) in [
        ("qed :", 6, "leave a branch open"),
        ("qed : /2(1,1) =(1)", 6, "leave a branch open"),
        ("qed : l0(0,1)", 6, "no lemma 0"),
        ("qed : h0(0,1)", 6, "no hypothesis 0"),
        ("qed : 2.0(0,1)", 6, "no rule 0"),
        ("qed : ?1(0,1)", 6, "not defined by rules"),
        ("qed : @2()", 6, "no nominal"),
        ("qed : =(2)", 6, "no vertex 2"),
        ("qed : =1.2(0,1,1)", 6, "no argument 2"),
        ("qed : =1.0(0,1)", 6, "2 vertices stand in place of 3"),
        ("lemma 0 2(0,1) : l0(0,1)", 6, "no lemma 0"),
        ("lemma 1 0(0,0) : =(0)", 6, "the next lemma is 0"),
        ("lemma 0 0(0,0) : =(0) =(0)", 6, "hint 2, `=(0)`, is left over"),
        ("lemma 0 0(0) :", 6, "1 vertices stand in place of 2"),
        ("assume 1 2", 6, "no line of a proof"),
        ("induction 0 1 2 :", 6, "not the first of a block"),
        ("define 3/2|qed : ?3(0,1)", 7, "does not hold"),
        ("define 3/2|lemma 0 3(0,1) : ?3(0,1)", 7, "does not hold"),
        ("define 3/2|rule 2 1(0,1)", 7, "not in the last `define`"),
        ("define 3/1 4/1|rule 3 !4(0)", 7, "may negate only"),
        ("define 3/1|lemma 0 !3(0) : ?3(0)|rule 3", 8, "directly after"),
        ("define 3/2 4/2|rule 3|induction 0 4 2 :", 8, "not the first of a block"),
        ("define 3/2 4/2|rule 4|induction 0 3 2 :", 8, "one for each member"),
        ("define 3/1|induction 0 3 2 :", 7, "differ in arity"),
        ("define 3/2|rule 3 1(0,1)|induction 0 3 2 :", 8, "leave a branch open"),
        ("define 4/2", 6, "the next predicate is 3"),
    ] {
        assert_refused(certificate(&format!("{FALSE}|{proof}")), line, words);
    }
}

#[test]
fn a_statement_must_have_one_meaning() {
    for (lines, line, words) in [
        ("star 1 1", 2, "no predicate 1"),
        ("union 1 0", 2, "no line of a statement"),
        ("variable 1 a|test 2 a", 3, "is taken"),
        ("nominal 1", 2, "a number and a name"),
        ("unknown 1|minus 2 0 1", 3, "must be older"),
        ("unknown 1|test 2 p", 3, "between `unknown` and `solve`"),
        ("unknown 1|unknown 2|solve 0", 4, "one side for each"),
        ("claim 0 0|unknown 1|proof", 4, "between `unknown` and `solve`"),
        ("assume 0 0|proof", 3, "no `claim`"),
        ("claim 0 0|proof|qed :|qed :", 5, "no claim is left"),
        ("top 1|claim 0 0|claim 1 0|proof|qed :", 6, "`qed` of claim 2"),
    ] {
        assert_refused(certificate(lines), line, words);
    }
}

#[test]
fn a_file_that_is_cut_anywhere_is_refused() {
    let whole = certificate(CLOSURE);
    let names: Vec<_> = (0..whole.len() - 1).map(|length| length.to_string()).collect();
    let files: Vec<_> = names.iter().enumerate().map(|(length, name)| (&**name, &whole[..length])).collect();
    let run = Folder::with(&files).run(&Vec::from_iter(["verify"].into_iter().chain(files.iter().map(|it| it.0))), "");
    assert_eq!((run.status, &*run.stdout, run.stderr.matches("is refused at line").count()), (1, "", files.len()));
}

#[test]
fn what_is_no_text_or_past_a_limit_is_refused_with_its_line() {
    assert_refused("", 1, "starts with the line");
    assert_refused(certificate(CLOSURE).replace('\n', "\r\n"), 1, "CRLF");
    assert_refused([certificate("top 1").as_bytes(), b"\xFF"].concat(), 3, "not UTF-8");
    assert_refused(certificate("\x1b[2J"), 2, "`\\u{1b}[2J`");
    assert_refused(certificate(&format!("{FALSE}|qed : =(99999999999999999999)")), 6, "above the limit");
    assert_refused(certificate(&format!("{FALSE}|define 3/999999999")), 6, "at most 10000 arguments");
    let wide = "0(0,999999999)";
    let proof = format!("define 3/0|rule 3 3() {wide}|lemma 0 !3() :{}", " ?3()".repeat(9));
    assert_refused(certificate(&format!("{FALSE}|{proof}")), 8, "too many vertices");
    // Each short hint walks over a long clause.
    let proof = format!("lemma 0 {}0(0,0) : =(0)|qed :{}", "!1(0,1) ".repeat(9000), " l0(0,1)".repeat(9000));
    assert_refused(certificate(&format!("{FALSE}|{proof}")), 7, "steps for each byte");
}

#[test]
fn neither_depth_nor_sharing_is_a_burden() {
    const DEPTH: usize = 200_000;
    let stars: String = (1..DEPTH).map(|term| format!("star {} {term}|", term + 1)).collect();
    let steps: String = (1..DEPTH).map(|term| format!(" {0}.0(1,1) {0}.1(0,1,1)", term + 1)).collect();
    let shown = statement(&format!("variable 1 a|{stars}claim 1 {DEPTH}|proof|qed : =(1){steps}"));
    assert_eq!(shown, format!("a <= a{}\n", "*".repeat(DEPTH - 1)));

    let squares: String = (1..1000).map(|term| format!("compose {} {term} {term}|", term + 1)).collect();
    assert!(statement(&format!("variable 1 {}|{squares}claim 1000 1000|proof|qed :", "a".repeat(9000))).len() < 40_000);
}

#[test]
fn the_statement_reads_back_whatever_its_names_are() {
    let names = "variable 1 t1|test 2 end|nominal 3 a b|variable 4 x`\x1b <= 0 #|variable 5 人";
    let terms = "unknown 6|compose 7 1 6|union 8 2 7|solve 8|minus 9 3 4|meet 10 9 5|union 11 10 6";
    let shown =
        statement(&format!("{names}|{terms}|assume 1 2|assume 2 1|claim 6 11|claim 9 9|proof|qed : 11.1(0,1)|qed :"));
    let difference = r"@`a b` - `x\u{60}\u{1b} <= 0 #`";
    let claims = format!("t2 <= (({difference}) & `人`) + t2\n{difference} <= {difference}\n");
    assert_eq!(shown, format!("let rec t2 = [`end`] + t1 t2\nassume t1 = [`end`]\n{claims}"));
    assert_eq!(loopka(&["check", "--json"], shown).column("verdict"), ["valid", "valid"]);
}
