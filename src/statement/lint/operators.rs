//! Operators that other tools read in another way.

use smallvec::{SmallVec, smallvec};

use super::binding::meets_beside_semicolons;
use super::findings::Findings;
use crate::syntax::tree::{Node, NodeId};
use crate::syntax::{PRODUCT, Postfix, Token, short};

pub(super) fn misread_operators(findings: &mut Findings<'_>) {
    let bytes = findings.text().as_bytes();
    let mut has_meets = false;
    for &(node, at) in &findings.tree.nodes {
        match node {
            Node::Union(..)
                if matches!(bytes[at as usize - 1..], [b'!'..=b'~' | 0x80.., b'+', b' ' | b'\t' | b'\n', ..]) =>
            {
                postfix_plus(findings, at);
            }
            Node::Postfix(t, operator) => postfix(findings, t, operator, at),
            Node::Meet(..) => has_meets = true,
            Node::Minus(..) => {
                has_meets = true;
                hyphen(findings, at);
            }
            _ => {}
        }
    }
    if has_meets && (bytes.contains(&b';') || findings.text().contains('⨾')) {
        meets_beside_semicolons(findings);
    }
}

/// The name that ends just before `at`, or else `t`.
fn name_before<'a>(findings: &Findings<'a>, at: u32) -> &'a str {
    let before = findings.text()[..at as usize].trim_end();
    let word = &before[before.trim_end_matches(|c: char| c.is_alphanumeric() || "_'".contains(c)).len()..];
    let is_name =
        word.starts_with(char::is_alphabetic) && !before[..before.len() - word.len()].ends_with(['^', '@', '\\']);
    short(word).filter(|_| is_name).unwrap_or("t")
}

/// `a+ b`.
fn postfix_plus(findings: &mut Findings<'_>, at: u32) {
    if findings.is_full() || findings.text()[..at as usize].ends_with(char::is_whitespace) {
        return;
    }
    let t = name_before(findings, at);
    let help = format!("write `{t}^+` for the transitive closure, or `{t} + s`, with both spaces, for the union");
    findings.warn(at, "this `+` is a union with the term after it", help);
}

fn postfix(findings: &mut Findings<'_>, operand: NodeId, operator: Postfix, at: u32) {
    let (tree, text) = (findings.tree, findings.text());
    let repeats = matches!(operator, Postfix::Star | Postfix::Plus | Postfix::Optional | Postfix::Power);
    let (before, rest) = text.split_at(at as usize);
    let is_infix = rest.starts_with("* ")
        && before.ends_with(' ')
        && tree.source.lexemes_from(at + 1).next().is_some_and(|next| next.token.starts_operand());
    if is_infix && !findings.is_full() {
        let t = name_before(findings, at);
        let help = format!("{PRODUCT}, `t ; s` for a composition, or `{t}* s` for the star");
        findings.warn(at, format!("this `*` is the star `{t}*`, composed with the term after it"), help);
    } else if let (Node::Not(_), bang) = tree.nodes[operand.index()]
        && at > bang
        && !text[..bang as usize].trim_end().ends_with('(')
    {
        let sign = short(tree.token(at)).unwrap_or("*");
        let help = format!("write `!(t{sign})` to negate a domain, range or loop, or `top - t{sign}` for a complement");
        findings.warn(at, format!("`!t{sign}` is `(!t){sign}`, in which t is a test"), help);
    } else if repeats && let Some(kind) = test_kind(findings, operand) {
        repeated_test(findings, kind, operator, at);
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum TestKind {
    Constant,
    Name,
    Negation,
    Condition,
}

/// None unless the term is made of tests. It stops at a postfix operator, so all calls together visit a node once.
fn test_kind(findings: &Findings<'_>, root: NodeId) -> Option<TestKind> {
    let tree = findings.tree;
    let (mut kind, mut pending): (_, SmallVec<[_; 16]>) = (TestKind::Constant, smallvec![root]);
    while let Some(id) = pending.pop() {
        match tree.node(id) {
            Node::Zero | Node::One => {}
            Node::Name { tested: true, .. } => kind = TestKind::Condition,
            Node::Name { index, .. } if findings.is_test(&tree.names[index as usize]) => {
                kind = kind.max(TestKind::Name)
            }
            Node::Not(t) => {
                kind = kind.max(TestKind::Negation);
                pending.push(t);
            }
            Node::Union(t, s) | Node::Compose(t, s) | Node::Meet(t, s) | Node::Minus(t, s) => pending.extend([t, s]),
            _ => return None,
        }
    }
    Some(kind)
}

fn repeated_test(findings: &mut Findings<'_>, kind: TestKind, operator: Postfix, at: u32) {
    let sign = short(findings.tree.token(at)).unwrap_or("*");
    let result = if matches!(operator, Postfix::Star | Postfix::Optional) { "gives just `1`" } else { "adds nothing" };
    let (what, help) = match kind {
        TestKind::Constant => (
            "`0` and `1` are the empty relation and the identity",
            format!("for digits as letters, put them in backquotes: `0`{sign} and `1`{sign}"),
        ),
        TestKind::Name => ("this is a test", format!("{PRODUCT}, or give the relation another name than the test")),
        TestKind::Negation => (
            "`!` makes a test",
            "write `top - p` for the complement of a relation p, or the other letters as a union, as in `(q + r)`"
                .into(),
        ),
        TestKind::Condition => {
            ("square brackets hold a test", format!("write `(x + y){sign}` for a class of letters; {PRODUCT}"))
        }
    };
    findings.warn(at, format!("{what}, so this `{sign}` {result}"), help);
}

/// `po-loc`, `a-1`, and the space `a\ b` of LaTeX.
fn hyphen(findings: &mut Findings<'_>, at: u32) {
    let (text, source) = (findings.text(), &findings.tree.source);
    if findings.is_full() || text[..at as usize].ends_with(char::is_whitespace) {
        return;
    }
    let mut lexemes = source.lexemes_from(at);
    let (Some(sign), Some(next)) = (lexemes.next(), lexemes.next()) else { return };
    let (t, s) =
        (name_before(findings, at), short(next.span.of(text)).filter(|_| next.token.ends_operand()).unwrap_or("s"));
    // `a-b` is a formula.
    let touches_name = text[..at as usize].ends_with(t) && t.chars().count() + s.chars().count() > 2;
    let help = match (sign.span.of(text), next.span.start == sign.span.end) {
        ("\\", false) => format!("write `{t} {s}` for a composition, or `{t} - {s}` for the difference"),
        ("-" | "−", true) if s == "1" => format!("write `{t}^-1` for the converse, or `{t} - 1` for the difference"),
        ("-", true)
            if touches_name && next.token == Token::Name && !(findings.is_declared(t) && findings.is_declared(s)) =>
        {
            format!("for one name, put it in backquotes: `{t}-{s}`; for the difference, write `{t} - {s}`")
        }
        _ => return,
    };
    findings.warn(at, format!("this `{}` is a difference", sign.span.of(text)), help);
}
