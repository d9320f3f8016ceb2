//! `loopka check --draw`.

use crate::{Folder, loopka};

/// Its counter-model has a self-loop, parallel edges, a forced edge, a test, a nominal and awkward names.
const ORNATE: &str = "α <= f |- @n α [p_1] @m loop(t') top @n 关 @m + 0 <= @n top @m loop(z) + f z";

fn picture(claim: &str, name: &str) -> String {
    let folder = Folder::with(&[]);
    let run = folder.run(&["check", claim, "--draw", name], "");
    assert!(run.status == 1 && run.stdout.ends_with(&format!("  picture   {name}\n")), "{}{}", run.stdout, run.stderr);
    folder.read(name)
}

#[track_caller]
fn assert_shows(picture: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(picture.contains(part), "no {part:?} in\n{picture}"));
}

/// The centres of the vertices of an SVG.
fn centres(svg: &str) -> Vec<[f64; 2]> {
    let centre = |line: &str| [1, 3].map(|index| line.split('"').nth(index).unwrap().parse().unwrap());
    svg.lines().filter(|line| line.starts_with("<circle") && line.contains(r#"r="16""#)).map(centre).collect()
}

#[test]
fn every_format_shows_every_part() {
    let common = ["source", "target", "@n", "@m", "in the left side and not", "Bags, of width 1"];
    let [svg, dot, tex] = ["m.svg", "m.dot", "m.TEX"].map(|name| picture(ORNATE, name));
    [&svg, &dot, &tex].iter().for_each(|picture| assert_shows(picture, &common));
    assert_shows(&svg, &[">α, 关<", ">t'<", "[p_1]", "stroke-dasharray", ">{0, 1}<"]);
    assert_shows(
        &dot,
        &[r#"0 -> 1 [label="α, 关"]"#, r#"1 -> 1 [label="t'"]"#, r#"[label="f", style=dashed"#, "{0, 1}"],
    );
    assert_shows(&tex, &[r"$\alpha$, \glyph{关}{5173}", "t$'$", r"[p\_1]", r"\draw[->, forced]", r"$\{$0, 1$\}$"]);
}

#[test]
fn vertices_never_overlap() {
    let shapes = [
        ("1 <= 0", 1),
        ("a^29 <= 0", 30),
        ("loop(a^30) <= 0", 30),
        ("a loop(b loop(c^3) b^3) top loop(a^5) @n <= @m", 13),
        ("(dom(a) dom(b) dom(c) dom(d)) dom(e) dom(f) dom(g) dom(h) dom(i) dom(j) dom(k) dom(l) <= 0", 13),
        ("loop(a^2000) <= 0", 2000),
    ];
    for (claim, vertices) in shapes {
        let centres = centres(&picture(claim, "m.svg"));
        assert_eq!(centres.len(), vertices, "{claim}");
        for (index, [x, y]) in centres.iter().enumerate() {
            assert!(centres[..index].iter().all(|[u, v]| (x - u).hypot(y - v) > 48.0), "{claim}");
        }
    }
}

#[test]
fn a_batch_numbers_its_pictures_by_statement() {
    let folder = Folder::with(&[]);
    let run = folder.run(&["check", "--json", "--draw", "out.v1.dot"], "a <= b\na <= a\n\ninvalid: b <= a\n");
    assert_eq!(folder.files(), ["out.v1-1.dot", "out.v1-3.dot"]);
    assert_eq!(run.json()[2]["picture"], "out.v1-3.dot");
    assert_shows(&folder.read("out.v1-3.dot"), &[r#"[label="b"]"#]);
}

#[test]
fn without_a_counter_model_nothing_is_drawn() {
    let folder = Folder::with(&[]);
    let run = folder.run(&["check", "a <= a", "--draw", "m.svg"], "");
    assert!(run.status == 0 && run.stderr.contains("nothing was drawn") && folder.files().is_empty());
}

#[test]
fn a_picture_that_cannot_be_written_is_an_error_but_costs_no_verdict() {
    loopka(&["check", "a <= b", "--draw", "m.png"], "").refused(".svg, .dot or .tex");
    loopka(&["check", "a <= b", "--draw", "gone/m.svg"], "").refused("no directory `gone`");
    let folder = Folder::with(&[]);
    std::fs::create_dir(folder.path().join("m.svg")).unwrap();
    let run = folder.run(&["check", "a <= b", "--draw", "m.svg"], "");
    run.refused("cannot write the picture `m.svg`");
    assert!(run.stdout.starts_with("invalid\n"));
}

#[test]
fn the_picture_in_the_readme_is_current() {
    let drawn = picture("((a (b^+)^⟲ a)^⟲ c)^+ <= a (b + b b) a c* + c a b a c*", "m.svg");
    let stored = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/counter-model.svg")).unwrap();
    assert!(drawn.lines().eq(stored.lines()), "redraw docs/counter-model.svg with `loopka check --draw`");
}

#[test]
fn every_format_shows_the_claim() {
    assert_shows(
        &picture("a b <= b a", "m.svg"),
        &["<title>Counter-model to: a b &lt;= b a<", ">Counter-model to: a b &lt;= b a</text>"],
    );
    assert_shows(&picture("a b <= b a", "m.dot"), &["Counter-model to: a b <= b a"]);
    assert_shows(&picture("a b ≤ b a", "m.tex"), &[r"a b $\leq$ b a"]);
    let long = picture(&format!("{} <= goal", "a + ".repeat(500) + "a"), "m.dot");
    assert!(long.len() < 2000 && long.contains("goal"), "{long}");
}

#[test]
fn a_very_long_name_is_shown_whole_on_short_lines() {
    let claim = format!("{} <= b", "z".repeat(20_000));
    for name in ["m.svg", "m.dot", "m.tex"] {
        let picture = picture(&claim, name);
        let runs = || picture.split(|c| c != 'z').map(str::len);
        assert!(runs().max() <= Some(300) && runs().sum::<usize>() >= 20_000, "{name}");
    }
}

#[test]
fn tikz_stays_within_the_limits_of_tex() {
    for claim in ["a^20000 <= 0".to_owned(), format!("({})^20 <= 0", "z".repeat(20_000))] {
        let tex = picture(&claim, "m.tex");
        let numbers = tex.split(|c: char| !c.is_ascii_digit() && c != '.').filter(|number| number.contains('.'));
        assert!(numbers.filter_map(|number| number.parse::<f64>().ok()).all(|number| number < 16_383.0));
        assert!(tex.matches("node[").count() <= 5000 && tex.contains("TeX has room for only"));
    }
}

#[test]
fn forced_edges_are_left_out_where_they_would_bury_the_others() {
    let dot = picture("a a <= a, b <= c |- a^7 b <= 0", "m.dot");
    assert_shows(&dot, &["Not drawn: 21 more edges of a", r#"[label="c", style=dashed"#]);
    assert_eq!(dot.matches(" -> ").count(), 9);
    assert_eq!(picture("a a <= a |- a^3 <= 0", "m.dot").matches("dashed").count(), 3);
}
