//! An intersection or a difference beside a written `;`, which .cat files bind the other way round.

use rustc_hash::FxHashSet;

use super::findings::Findings;
use crate::syntax::tree::Node;
use crate::syntax::{Lexeme, Span, Token, short};

/// A run of composed terms.
#[derive(Clone, Copy)]
struct Product {
    span: Span,
    /// Its first and last written `;`.
    semicolons: Option<(Span, Span)>,
}

/// What is being read inside one pair of brackets.
#[derive(Default)]
struct Level {
    product: Option<Product>,
    /// The product before the last `&` or `-`, and that operator.
    left: Option<(Product, Span)>,
}

pub(super) fn meets_beside_semicolons(findings: &mut Findings<'_>) {
    let tree = findings.tree;
    let meets = tree.nodes.iter().filter(|(node, _)| matches!(node, Node::Meet(..) | Node::Minus(..)));
    let meets: FxHashSet<u32> = meets.map(|&(_, at)| at).collect();
    let (mut level, mut outer) = (Level::default(), Vec::new());
    // The last product ends as one does before a comma.
    let end = Lexeme { token: Token::Comma, span: Span { start: u32::MAX, end: u32::MAX } };
    for Lexeme { token, span } in tree.source.lexemes_from(tree.source.after_label()).chain([end]) {
        let is_operand = token.starts_operand() || token.ends_operand() || token == Token::Compose;
        if token.nesting() < 0 || !is_operand {
            let (right, left) = (level.product.take(), level.left.take());
            if let Some(((left, operator), right)) = left.zip(right) {
                warn_of_binding(findings, left, operator, right);
            }
            level.left = right.filter(|_| meets.contains(&span.start)).map(|right| (right, span));
        }
        if token.nesting() < 0 {
            level = outer.pop().unwrap_or_default();
        }
        if is_operand {
            let product = level.product.get_or_insert(Product { span, semicolons: None });
            product.span.end = span.end;
            if matches!(span.of(findings.text()), ";" | "⨾") {
                product.semicolons.get_or_insert((span, span)).1 = span;
            }
        }
        if token.nesting() > 0 {
            outer.push(std::mem::take(&mut level));
        }
    }
}

fn warn_of_binding(findings: &mut Findings<'_>, left: Product, operator: Span, right: Product) {
    if left.semicolons.or(right.semicolons).is_none() || findings.is_full() {
        return;
    }
    let text = |start: u32, end: u32| Span { start, end }.of(findings.text());
    let (start, sign, end) = (left.span.start, text(operator.start, operator.end), right.span.end);
    let (reading, other) = if short(text(start, end)).is_some() {
        let grouped = |Product { span, semicolons }| match semicolons {
            Some(_) => format!("({})", text(span.start, span.end)),
            None => text(span.start, span.end).to_owned(),
        };
        let inner_start = left.semicolons.map_or(start, |(_, last)| findings.tree.source.token_at(last.end).start);
        let inner = text(inner_start, right.semicolons.map_or(end, |(first, _)| first.start)).trim_end();
        let (before, after) = (text(start, inner_start), text(inner_start + inner.len() as u32, end));
        (format!("{} {sign} {}", grouped(left), grouped(right)), format!("{before}({inner}){after}"))
    } else {
        (format!("(t ; s) {sign} (u ; v)"), format!("t ; (s {sign} u) ; v"))
    };
    let message = format!("`;` binds tighter than `{sign}`, so this is read as `{reading}`");
    findings.warn_of_habit(
        operator.start,
        message,
        format!("write those brackets, or `{other}` for the reading of a .cat file"),
    );
}
