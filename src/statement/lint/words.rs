//! Names that are a keyword, a constant or a function in another tool.

use rustc_hash::FxHashMap;

use super::findings::Findings;
use crate::syntax::tree::{Form, Name, Node, Property, Shape};
use crate::syntax::{Lexeme, Token, keyword_but_for_case, quoted, short};

fn constant(word: &str) -> Option<&'static str> {
    Some(match word {
        "λ" | "Λ" | "ϵ" | "𝜀" | "𝜖" | "𝜆" | "ɛ" | "eps" | "epsilon" | "lambda" | "iden" | "identity" | "one"
        | "nop" | "noop" | "Δ" => "write `1` for the identity, which is the empty word",
        "zero" | "none" | "bot" | "bottom" | "null" | "emptyset" | "abort" | "Ø" | "ø" => {
            "write `0` for the empty relation"
        }
        "nil" => "write `0` for the empty relation, or `1` for the empty word",
        "univ" | "UNIV" | "universe" | "_" => "write `top` for all pairs, or `1` for all vertices",
        "Σ" | "Sigma" => "write the alphabet as a union, as in `(a + b)`",
        _ => return None,
    })
}

/// The words that stand before or between operands.
fn operator(word: &str) -> Option<&'static str> {
    Some(match word {
        "not" => {
            "write `!p` to negate a test, `top - t` for a complement, or `invalid:` before a claim that should fail"
        }
        "and" | "inter" | "intersect" => "write `t & s` for an intersection, or `H1, H2` for two hypotheses",
        "or" | "union" => "write `t + s` for a union",
        "minus" => "write `t - s` for a difference",
        "in" => "write `t <= s` for an inclusion",
        "implies" => "write `[p -> q]` for tests, or `H |- CLAIM` for claims",
        "assert" => "leave it out before a claim; in a program, write `[p]` for the test p",
        _ => return None,
    })
}

/// The words that start a statement.
fn heading(word: &str) -> Option<&'static str> {
    Some(match word {
        "check" | "prove" | "show" | "claim" | "goal" | "lemma" | "theorem" | "corollary" | "require" | "verify" => {
            "leave it out: a claim needs no keyword"
        }
        "axiom" | "fact" | "suppose" | "given" | "hypothesis" | "assumes" => "write `assume` for a hypothesis",
        "def" | "define" | "definition" | "var" | "val" | "fun" => "write `let` for a definition",
        "forall" => "leave it out with its variables: a claim is about all values of its names",
        _ => return None,
    })
}

fn function(word: &str) -> Option<&'static str> {
    Some(match word {
        "inv" | "inverse" | "converse" | "transpose" | "rev" | "reverse" | "cnv" => "write `t^-1` for the converse",
        "cod" | "codom" | "codomain" | "rng" | "img" | "image" => "write `ran(t)` for the range",
        "d" => "write `dom(t)` for the domain",
        "ad" | "antidom" | "antidomain" => "write `adom(t)` for the antidomain",
        "ar" | "antiran" | "antirange" => "write `aran(t)` for the antirange",
        "star" | "rtc" | "rtrancl" | "kleene" => "write `t*` for the reflexive transitive closure",
        "plus" | "tc" | "trancl" | "closure" => "write `t^+` for the transitive closure",
        "opt" | "optional" => "write `t^?` for `1 + t`",
        "neg" | "compl" | "complement" => "write `!p` to negate a test, or `top - t` for the complement",
        _ if Property::named(word).is_some() => {
            "it makes a claim only where it stands alone, as in `transitive(t) |- ...`"
        }
        _ => return None,
    })
}

pub(super) fn foreign_words(findings: &mut Findings<'_>) {
    let tree = findings.tree;
    for name in tree.names.iter().filter(|name| name.text.len() > 1 || &*name.text == "_") {
        let word = &*name.text;
        if word.ends_with(|c: char| c.is_ascii_digit()) || findings.is_full() {
            continue;
        }
        if let Some(keyword) = keyword_but_for_case(word).filter(|_| tree.token(name.at) == word) {
            let message = format!("{} is an ordinary name here, not the keyword `{keyword}`", quoted(word));
            findings.warn(name.at, message, format!("write `{keyword}` if you mean the keyword"));
            continue;
        }
        let is_before_operand = || next_token(findings, name).is_some_and(|next| next.token.starts_operand());
        let is_heading = || name.at == tree.source.token_at(tree.source.after_label()).start && is_used_once(findings);
        let help = constant(word)
            .or_else(|| operator(word).filter(|_| is_before_operand()))
            .or_else(|| heading(word).filter(|_| is_before_operand() && is_heading()));
        if let Some(help) = help.filter(|_| findings.is_unvouched(name) && !findings.is_test(name)) {
            findings.warn(name.at, format!("{} is an ordinary variable here", quoted(word)), help);
        }
    }
}

/// `r O s` and `r o s`, if the letter stands nowhere but between two operands.
pub(super) fn letters_for_composition(findings: &mut Findings<'_>) {
    let tree = findings.tree;
    for (letter, neighbour) in [("O", "N"), ("o", "n")] {
        let Some(name) = tree.names.iter().find(|name| &*name.text == letter) else { continue };
        // Those who name their relations m, n, o and p mean a letter.
        if !findings.is_unvouched(name) || tree.names.iter().any(|name| &*name.text == neighbour) {
            continue;
        }
        let lexemes: Vec<_> = tree.source.lexemes().collect();
        let is_infix = |place: usize| {
            let (before, after) = (place.checked_sub(1).map(|place| lexemes[place]), lexemes.get(place + 1));
            before.is_some_and(|it| it.token.ends_operand()) && after.is_some_and(|it| it.token.starts_operand())
        };
        if (0..lexemes.len()).filter(|&place| lexemes[place].span.of(findings.text()) == letter).all(is_infix) {
            let help = "write `r ; s` for r followed by s, which is Isabelle's `r O s` and, for functions, `s o r`";
            findings.warn(name.at, format!("`{letter}` is an ordinary variable here, not a composition"), help);
        }
    }
}

/// Beside these two, `total` is likely to be meant as relation algebra has it.
pub(super) fn total_function(findings: &mut Findings<'_>) {
    let claims = findings.tree.claims.iter();
    if let Some(total) = claims.clone().find(|claim| matches!(claim.shape, Shape::Property(Property::Total, _)))
        && claims
            .clone()
            .any(|claim| matches!(claim.shape, Shape::Property(Property::Functional | Property::Injective, _)))
    {
        let help = "write `1 <= dom(t)` if every vertex is to have a successor, or else `top <= 1 + t + t^-1`";
        findings.warn(total.span.start, "`total` says that any two vertices are related, as in a total order", help);
    }
}

/// Of the name that the statement starts with. An action that is called `check` will be on both sides.
fn is_used_once(findings: &Findings<'_>) -> bool {
    findings.tree.nodes.iter().filter(|(node, _)| matches!(node, Node::Name { index: 0, .. })).count() == 1
}

fn next_token(findings: &Findings<'_>, name: &Name) -> Option<Lexeme> {
    findings.tree.source.lexemes_from(name.at).nth(1)
}

/// How a name stands before brackets.
#[derive(Default)]
struct Application {
    is_ever_plain: bool,
    /// The text of the first pair of brackets after it that a composition would not need.
    needless: Option<(u32, u32)>,
}

/// `d(a)`. A name counts as a function if a bracket always follows it, and either other tools know it as one or some
/// such bracket groups nothing.
pub(super) fn applied_names(findings: &mut Findings<'_>) {
    let (tree, text) = (findings.tree, findings.text());
    let mut suspects = FxHashMap::default();
    for name in &tree.names {
        let is_applied = match text.as_bytes().get(name.at as usize + name.text.len()..) {
            Some([b'(', ..]) => true,
            Some([b' ', b'(', ..]) => name.text.len() > 1 && function(&name.text).is_some(),
            _ => false,
        };
        if is_applied && !findings.bindings.has_parameters(&name.text) {
            suspects.insert(&*name.text, Application::default());
        }
    }
    if suspects.is_empty() || matches!(tree.form, Form::Test) {
        return;
    }
    survey_brackets(findings, &mut suspects);
    for name in &tree.names {
        let Some(application) = suspects.get(&*name.text).filter(|it| !it.is_ever_plain) else { continue };
        let known = function(&name.text).filter(|_| !findings.is_declared(&name.text));
        let guess = match &*name.text {
            "r" => "write `ran(t)` for the range",
            "a" => "write `adom(t)` for the antidomain",
            _ => "write `let f(x) = t` to define a function",
        };
        let Some(help) = known.or(application.needless.map(|_| guess)) else { continue };
        let f = short(&name.text).unwrap_or("f");
        let t = application.needless.and_then(|(start, end)| short(&text[start as usize..end as usize])).unwrap_or("t");
        let message = format!("`{f}` is no function, so `{f}({t})` is the composition `{f} ; {t}`");
        findings.warn(name.at, message, help);
    }
}

fn survey_brackets(findings: &Findings<'_>, suspects: &mut FxHashMap<&str, Application>) {
    struct Bracket<'a> {
        name: Option<&'a str>,
        start: u32,
        groups: bool,
    }
    let (mut open, mut name) = (Vec::<Bracket<'_>>::new(), None);
    let mut lexemes = findings.tree.source.lexemes().peekable();
    while let Some(Lexeme { token, span }) = lexemes.next() {
        let (before, next) = (name.take(), lexemes.peek().map(|next| next.token));
        match token {
            Token::Name if next == Some(Token::OpenRound) => name = Some(span.of(findings.text())),
            Token::Name => {
                if let Some(suspect) = suspects.get_mut(span.of(findings.text())) {
                    suspect.is_ever_plain = true;
                }
            }
            Token::OpenRound => open.push(Bracket { name: before, start: span.end, groups: false }),
            Token::Union | Token::And | Token::Minus => open.last_mut().into_iter().for_each(|it| it.groups = true),
            Token::CloseRound => {
                if let Some(Bracket { name: Some(name), start, groups: false }) = open.pop()
                    && let Some(suspect) = suspects.get_mut(name)
                    && !matches!(next, Some(Token::Postfix(_)))
                {
                    suspect.needless.get_or_insert((start, span.start));
                }
            }
            _ => {}
        }
    }
}
