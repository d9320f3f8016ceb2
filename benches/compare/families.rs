//! Families of claims with a size parameter, whose verdicts follow from their construction.

use crate::regex::Regex::{self, Sequence, Union, Word};
use crate::regex::{LOOPKA, WordClaim};

pub struct Family {
    pub name: &'static str,
    pub claim: fn(usize) -> String,
    pub is_valid: bool,
    /// Small, middle and full size.
    pub sizes: [usize; 3],
    /// Whether its search space, or its smallest counter-model, is exponential in the size.
    pub is_exponential: bool,
}

const fn family(name: &'static str, claim: fn(usize) -> String, full: usize) -> Family {
    Family { name, claim, is_valid: true, sizes: [full / 10, full / 2, full], is_exponential: false }
}

pub const NESTED_LOOPS: Family = family("nested_loops", nested_loops, 1000);
const NESTED_LOOPS_FALSE: Family = Family { is_valid: false, ..family("nested_loops_false", nested_loops_false, 300) };
const ROTATION: Family = family("rotation", rotation, 100);
pub const LAPS: Family = family("laps", laps, 1000);
const PRIME_CYCLES: Family =
    Family { name: "prime_cycles", claim: prime_cycles, is_valid: false, sizes: [3, 4, 5], is_exponential: true };

pub const WITH_LOOPS: [Family; 5] = [NESTED_LOOPS, NESTED_LOOPS_FALSE, ROTATION, LAPS, PRIME_CYCLES];

pub const ALL: [Family; 16] = [
    family("suffix", |n| suffix(n).print(&LOOPKA), 1000),
    family("suffix_inclusion", |n| suffix_inclusion(n).print(&LOOPKA), 1000),
    Family { sizes: [10, 13, 16], is_exponential: true, ..family("universal", |n| universal(n).print(&LOOPKA), 16) },
    NESTED_LOOPS,
    NESTED_LOOPS_FALSE,
    ROTATION,
    LAPS,
    PRIME_CYCLES,
    family("domains", domains, 300),
    family("lookahead", lookahead, 300),
    family("zigzag", zigzag, 300),
    family("cases", cases, 1000),
    family("wide_guard", wide_guard, 200),
    family("hoare_chain", hoare_chain, 300),
    family("nominal_ring", nominal_ring, 30),
    family("acyclicity", acyclicity, 100),
];

pub const CHAINS: [Family; 6] = [
    family("optional_steps", |n| format!("(a^?)^{n} <= (a^?)^{}", n + 1), 10_000),
    Family { is_valid: false, ..family("one_step_short", |n| format!("((a b)^?)^{} <= (1 + a b)^{n}", n + 1), 10_000) },
    family("written_out", |n| [n, n + 1].map(|count| vec!["a^?"; count].join(" ")).join(" <= "), 3000),
    family("optional_pairs", |n| format!("(a^? b^?)^{n} <= (a + b)*"), 100_000),
    Family { is_valid: false, ..family("many_letters", many_letters, 100) },
    Family { is_valid: false, ..family("transitive_path", |n| format!("a a <= a |- a^{n} <= b"), 800) },
];

pub const MEETS: [Family; 5] = [
    family("diamonds", diamonds, 300),
    family("side_by_side", side_by_side, 100),
    family("nested_meets", nested_meets, 100),
    family("two_halves", two_halves, 1000),
    Family { is_valid: false, ..family("long_branches", long_branches, 100) },
];

pub fn labelled(claim: &str, is_valid: bool) -> String {
    format!("{}: {claim}\n", if is_valid { "valid" } else { "invalid" })
}

/// The number of names and operators in a claim once its powers are written out.
pub fn expanded_length(claim: &str) -> usize {
    let (mut length, mut operand_start, mut open) = (0, 0, Vec::new());
    let mut rest = claim;
    while let Some(first) = rest.chars().next() {
        let run = |text: &str| text.bytes().take_while(u8::is_ascii_alphanumeric).count();
        let width = if first == '^' { 1 + run(&rest[1..]) } else { run(rest).max(first.len_utf8()) };
        let (token, after) = rest.split_at(width);
        rest = after;
        match (first, token.strip_prefix('^').and_then(|digits| digits.parse::<usize>().ok())) {
            (_, Some(exponent)) => length = operand_start + (length - operand_start) * exponent,
            (' ' | '^' | '-', _) => (),
            ('(', _) => open.push(length),
            (')', _) => operand_start = open.pop().expect("balanced brackets"),
            _ => (operand_start, length) = (length, length + 1),
        }
    }
    length
}

fn joined(indices: impl Iterator<Item = usize>, separator: &str, part: impl Fn(usize) -> String) -> String {
    indices.map(part).collect::<Vec<_>>().join(separator)
}

fn nested(depth: usize, before: &str, core: &str, after: &str) -> String {
    [&before.repeat(depth), core, &after.repeat(depth)].concat()
}

fn letter() -> Regex {
    Union(vec![Word("a"), Word("b")])
}

/// The words that have `marker` before their last `n` letters.
fn marked(marker: &'static str, n: usize) -> Regex {
    Sequence(vec![letter().star(), Word(marker), letter().power(n)])
}

/// One language, written twice, whose minimal DFA has 2^(n+1) states.
pub fn suffix(n: usize) -> WordClaim {
    let anything = Sequence(vec![Word("a").star(), Word("b").star()]).star();
    WordClaim { left: marked("a", n), comparison: "=", right: Sequence(vec![anything, Word("a"), letter().power(n)]) }
}

/// The words of that language are longer than `n`.
pub fn suffix_inclusion(n: usize) -> WordClaim {
    WordClaim { left: marked("a", n), comparison: "<=", right: Sequence(vec![letter().star(), letter().power(n + 1)]) }
}

/// Every word is short, or is marked by one of the two letters. The optional endings keep the two cases apart.
pub fn universal(n: usize) -> WordClaim {
    let short = Union(vec![Word(""), Word("a"), Word("b")]).power(n);
    let long = |marker, ending| Sequence(vec![marked(marker, n), Union(vec![Word(""), Word(ending)])]);
    WordClaim { left: letter().star(), comparison: "<=", right: Union(vec![short, long("a", "aa"), long("b", "bb")]) }
}

/// Loops `n` deep, each a little more liberal on the right.
fn nested_loops(n: usize) -> String {
    format!("{} <= {}", nested(n, "loop(a ", "c", " b)"), nested(n, "loop(a^+ ", "(c + d)", " (b + d))"))
}

/// Only the innermost loop tells the sides apart.
fn nested_loops_false(n: usize) -> String {
    ["loop(c + d)", "loop(c)"].map(|core| nested(n, "loop(a ", core, " b)")).join(" <= ")
}

/// Each vertex on a cycle of `n` letters lies on a rotation of that cycle.
fn rotation(n: usize) -> String {
    let cycle_from = |start: usize| format!("loop({})", joined(start..start + n, " ", |i| format!("a{}", i % n)));
    format!("{} <= {}", cycle_from(0), joined(0..n, " ", |i| format!("a{i} {}", cycle_from(i + 1))))
}

/// Any cycle, taken `n` times, has a length that `n` divides.
fn laps(n: usize) -> String {
    format!("loop(a^+) <= (a^{n})^+")
}

/// Fails only on cycles where each of the first `n` primes divides the number of `a`.
fn prime_cycles(n: usize) -> String {
    let primes = (2..).filter(|&p| (2..p).all(|divisor| p % divisor != 0)).take(n);
    format!("loop(a^+ b) <= {}", joined(primes, " + ", |p| format!("loop((a^{p})* a (1 + a)^{} b)", p - 2)))
}

/// Domains commute.
fn domains(n: usize) -> String {
    let flat = joined(0..n, " ", |i| format!("dom(a{i} b{i})"));
    format!("{flat} = {}", joined((0..n).rev(), " ", |i| format!("dom(a{i} dom(b{i}))")))
}

/// The start of a path of `n` steps satisfies `n` nested domains.
fn lookahead(n: usize) -> String {
    format!("(a + b)^{n} c <= {} (a + b)* c", nested(n, "dom((a + b) ", "1", ")"))
}

/// There, back, and there again.
fn zigzag(n: usize) -> String {
    let there = format!("(a + b)^{n}");
    format!("{there} <= {there} ((a + b)^-1)^{n} {there}")
}

/// A chain of `n` conditionals, and the same with every branch swapped.
fn cases(n: usize) -> String {
    let outermost_first = || (0..n).rev();
    let direct = joined(outermost_first(), "", |i| format!("if p{i} then a{i} else ")) + "c" + &" end".repeat(n);
    let swapped = joined(outermost_first(), "", |i| format!("if !p{i} then "))
        + "c"
        + &joined(0..n, "", |i| format!(" else a{i} end"));
    format!("(({direct}) d)* = ({swapped} d)*")
}

/// De Morgan's law on a conjunction of `n` clauses.
fn wide_guard(n: usize) -> String {
    let go_on = joined(0..n, " & ", |i| format!("(p{i} | q{i})"));
    let stop = joined(0..n, " | ", |i| format!("!p{i} & !q{i}"));
    format!("while {go_on} do a end = ([!({stop})] a)* [{stop}]")
}

/// A loop invariant that `n` triples carry round the body.
fn hoare_chain(n: usize) -> String {
    let triples = joined(0..n, ", ", |i| format!("hoare {{p{i}}} a{i} {{p{}}}", (i + 1) % n));
    format!("{triples} |- hoare {{p0}} while g do {} end {{p0 & !g}}", joined(0..n, " ", |i| format!("a{i}")))
}

/// A ring of `n` nominals can be read from its second one.
fn nominal_ring(n: usize) -> String {
    let ring_from = |start: usize| joined(start..=start + n, " a ", |i| format!("@n{}", i % n));
    format!("{} <= top {} top", ring_from(0), ring_from(1))
}

/// A cycle of the second relation, cut at other places, is a cycle of the first.
fn acyclicity(n: usize) -> String {
    let steps = joined(0..n, " + ", |i| format!("b{i} (c + d)* a{}", (i + 1) % n));
    format!("acyclic({steps}) |- acyclic({})", joined(0..n, " ", |i| format!("a{i} b{i} (c* d*)*")))
}

/// The smaller side allows one more letter after the last marker. All letters but the marker are alike.
fn many_letters(n: usize) -> String {
    let any = format!("({})", joined(0..n, " + ", |i| format!("a{i}")));
    [201, 200].map(|count| format!("{any}* a0 ({any}^?)^{count}")).join(" <= ")
}

/// A row of diamonds has a path along its top and one along its bottom.
fn diamonds(n: usize) -> String {
    format!("(a b & c d)^{n} <= (a b)* & (c d)*")
}

/// Intersection commutes, and is monotone.
fn side_by_side(n: usize) -> String {
    let liberal = joined((0..n).rev(), " & ", |i| format!("(a{i} + c) b^+"));
    format!("{} <= {liberal}", joined(0..n, " & ", |i| format!("a{i} b")))
}

/// Intersections `n` deep, each a little more liberal on the right.
fn nested_meets(n: usize) -> String {
    format!("{} <= {}", nested(n, "(b & a ", "c", ")"), nested(n, "((b + d) & a^+ ", "c^+", ")"))
}

/// Both halves of a cycle lead to its middle, one of them backwards.
fn two_halves(n: usize) -> String {
    format!("loop(a^{n} b^{n}) <= (a^+ & (b^-1)^+) b^+")
}

/// The smallest counter-model has two branches of `n + 1` edges.
fn long_branches(n: usize) -> String {
    format!("a^+ & b^+ <= (a^?)^{n} + (b^?)^{n}")
}
