//! Mutations of files in the whole language give statements or errors, and never a panic.
//!
//! `LOOPKA_MUTATIONS` sets their number.

use loopka::Reader;

const SEEDS: [&str; 3] = [
    r"test p q
let x = (a + b^-1)* @n  # comment
assume hoare {p & !q} x {I}, a a <= a
valid: if p then a^⟲ else dom(b) end ⊆
  while ¬q do x^{2}; α⁺ end \cup [p ∨ q]^? |- acyclic(x)
incorrectness {p} aa !q {true}",
    r"test p
let box(a, q) = adom(a !q)
let rec x = 1 + a y + x^-1,
  y = (`po-loc` & b) x - @`n m`
assume transitive(a), functional(b)
valid: [box(a, p) -> dom(x) | !@n] y ∖ aran(y) <= ~p (top - x)*
|- hoare {a^d} if loop(b) then box(x, box(y, p & !r)) end {@n}",
    r"[xy]* 0*1* + R * W <= knows[likes] likes + (ab)*a
d(a) a+ b ; c & λ = b̄ + µ μ + po-loc + !a^d
assert <a>p / ^q <= foaf:knows{2,5} -- comment
while not p do [a-z] od &= $a^{0,4}$ (* comment *);",
];

/// A text in the pieces that a mutation moves: words, and single other characters.
fn pieces(text: &str) -> Vec<&str> {
    let mut pieces = Vec::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let word = rest.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(rest.len());
        let (piece, after) = rest.split_at(word.max(first.len_utf8()));
        pieces.push(piece);
        rest = after;
    }
    pieces
}

#[test]
fn mutated_files_are_read_to_their_end() {
    let rounds = std::env::var("LOOPKA_MUTATIONS").map_or(3_000, |rounds| rounds.parse().unwrap());
    let seeds = SEEDS.map(pieces);
    let (all, mut random) = (seeds.concat(), fastrand::Rng::with_seed(9));
    let (mut accepted, mut refused) = (0, 0);
    for _ in 0..rounds {
        let mut mutant = seeds[random.usize(..seeds.len())].clone();
        for _ in 0..random.usize(1..6) {
            let (at, from) = (random.usize(..=mutant.len()), random.usize(..all.len()));
            let removed = at..mutant.len().min(at + [0, 1, 1, 3, 12][random.usize(..5)]);
            let added = &all[from..all.len().min(from + [0, 1, 1, 2, 8][random.usize(..5)])];
            mutant.splice(removed, added.iter().copied());
        }
        let text = mutant.concat();
        let lines = std::panic::catch_unwind(|| {
            let line = |read: Result<loopka::Statement, loopka::Error>| match read {
                Ok(statement) => {
                    assert!(statement.warnings().iter().all(|warning| warning.render(false).contains('^')));
                    (statement.line(), true)
                }
                Err(error) => {
                    assert!(error.render(false).contains('^'));
                    (error.line(), false)
                }
            };
            Reader::new("f", text.as_bytes()).map(line).collect::<Vec<_>>()
        });
        let lines = lines.unwrap_or_else(|_| panic!("reading this panicked:\n{text}"));
        assert!(lines.is_sorted_by(|a, b| a.0 < b.0), "{text}");
        accepted += lines.iter().filter(|(_, is_read)| *is_read).count();
        refused += lines.iter().filter(|(_, is_read)| !is_read).count();
    }
    assert!(accepted > rounds / 10 && refused > rounds / 10, "{accepted} accepted and {refused} refused");
}
