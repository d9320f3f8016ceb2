//! Notations of other tools that take several tokens, or that use a token of this language in another way.

use super::context::Context;
use crate::syntax::characters::name_length;
use crate::syntax::diagnostic::{Diagnostic, quoted, short};
use crate::syntax::lexer::Lexeme;
use crate::syntax::span::Span;
use crate::syntax::spelling;
use crate::syntax::token::{Postfix, Token};

const COMMENT: &str = "a comment starts with `#`, and runs to the end of the line";

pub(super) fn explain(context: &Context<'_>) -> Option<Diagnostic> {
    let rules = [
        comment,
        terminator,
        latex_layout,
        program_text,
        relational_override,
        letter_class,
        prefix_operator,
        counted_repetition,
        modality,
        prefixed_name,
        triple,
        word_in_condition,
        difference_beside_union,
    ];
    rules.iter().find_map(|rule| rule(context))
}

fn comment(context: &Context<'_>) -> Option<Diagnostic> {
    let (found, rest) = (context.found?, context.rest());
    let opener = match context.text(found) {
        "*" => {
            context.previous.filter(|bracket| context.text(*bracket) == "(" && bracket.span.end == found.span.start)?
        }
        "/" if rest.starts_with('*') || rest.starts_with('/') && !context.touches_operand() => found,
        "%" => found,
        dashes if dashes.starts_with("--") => found,
        _ => return None,
    };
    // `(*r).s` is Alloy.
    let is_closure = opener.token == Token::OpenRound && name_length(rest) > 0 && !rest.contains("*)");
    (!is_closure).then(|| context.error_at(opener, "comments are not written like this").help(COMMENT))
}

/// A `;` or `.` that is meant to end the statement.
fn terminator(context: &Context<'_>) -> Option<Diagnostic> {
    let is_last_of_line = |mark: &Lexeme| {
        let next = context.source.lexemes_from(mark.span.end).next();
        next.is_none_or(|next| {
            Span { start: mark.span.end, end: next.span.start }.of(&context.source.text).contains('\n')
        })
    };
    let starts_anew = |token: Token| {
        token.is_comparison() || token.starts_declaration() || token.starts_claim() || token == Token::Label
    };
    let mark = match context.token() {
        _ if context.innermost.is_some() => return None,
        None => context.previous?,
        Some(token) if starts_anew(token) => context.joint?,
        Some(_) => context.found.filter(|_| context.previous.is_some())?,
    };
    (matches!(context.text(mark), ";" | ".") && is_last_of_line(&mark)).then(|| {
        let shown = context.quoted(mark);
        context
            .error_at(mark, format!("this {shown} is a composition, and has no term after it"))
            .help(format!("remove the {shown}: a statement ends with its line"))
    })
}

fn latex_layout(context: &Context<'_>) -> Option<Diagnostic> {
    let (found, previous) = (context.found?, context.previous.map_or("", |previous| context.text(previous)));
    let is_after_comparison = context.previous_token().is_some_and(Token::is_comparison);
    let is_before_comparison = context.next().is_some_and(|next| next.token.is_comparison());
    let (mark, what) = match context.text(found) {
        _ if previous == "&" && found.token.is_comparison() => (context.previous?, "the `&` that aligns"),
        "&" if is_after_comparison || is_before_comparison => (found, "the `&` that aligns"),
        "\\\\" => (found, "the `\\\\` that breaks the line"),
        "$" => (found, "the dollar signs"),
        "\\" if context.rest().starts_with(['[', '(']) && !context.is_after_operand() => {
            (found, "the `\\[ \\]` or `\\( \\)`")
        }
        "\\begin" | "\\end" | "\\label" | "\\tag" | "\\nonumber" => (found, "the environment and its labels"),
        _ => return None,
    };
    let message = format!("{} is layout for LaTeX here", context.quoted(mark));
    Some(context.error_at(mark, message).help(format!("leave out {what}, and put each claim on a line of its own")))
}

/// `x > 0` in a condition, and the assignment `x := x + 1`.
fn program_text(context: &Context<'_>) -> Option<Diagnostic> {
    let (found, variable) = (context.found?, context.previous.filter(|it| it.token == Token::Name)?);
    let is_assignment = matches!(context.text(found), ":=" | "≔");
    let is_comparison = found.token.is_comparison() || matches!(context.text(found), "<" | ">" | "!=" | "≠");
    // In a condition that is never closed, a comparison is more likely that of the claim.
    if !(is_assignment || is_comparison && context.in_condition() && context.is_closed_later) {
        return None;
    }
    let mut depth = 0;
    let is_arithmetic = |lexeme: &Lexeme| {
        depth += lexeme.token.nesting();
        let is_operand = matches!(lexeme.token, Token::Name | Token::Zero | Token::One | Token::Unknown);
        depth >= 0 && (is_operand || matches!(context.text(*lexeme), "+" | "-" | "*" | "(" | ")"))
    };
    let value: Vec<_> = context.source.lexemes_from(found.span.end).take_while(is_arithmetic).collect();
    let end = value.last()?.span.end;
    let is_whole_statement = context.head == Some(Token::Name)
        && context.claim_head.is_some_and(|head| head.span == variable.span)
        && context.source.lexemes_from(end).next().is_none();
    let mentions_itself = value.iter().any(|&lexeme| context.text(lexeme) == context.text(variable));
    let is_named_by_let = context.head == Some(Token::Let) && !context.has_comparison;
    if is_assignment && (is_named_by_let || is_whole_statement && !mentions_itself) {
        return None;
    }
    let text = short(Span { start: variable.span.start, end }.of(&context.source.text)).unwrap_or("...");
    let (what, kind) = if is_assignment { ("assignments", "command") } else { ("comparisons of values", "test") };
    let help = format!("in backquotes, `{text}` is the name of a {kind}; say what you need of it in hypotheses");
    Some(context.error(format!("there are no {what}")).help(help))
}

/// Alloy's `r ++ s`.
fn relational_override(context: &Context<'_>) -> Option<Diagnostic> {
    let (first, second) = (context.previous?, context.found?);
    let is_double = context.text(first) == "+" && context.text(second) == "+" && first.span.end == second.span.start;
    let is_spaced = context.source.text[..first.span.start as usize].ends_with(' ');
    let next = context.next().filter(|next| next.token.starts_operand())?;
    // In `a++ b`, the first may be a closure.
    (is_double && (is_spaced || next.span.start == second.span.end)).then(|| {
        let help = "write `adom(s) r + s` for the override `r ++ s`, or `r^+ + s` for a closure and a union";
        context.error_at(first, "`++` is not an operator").help(help)
    })
}

/// `[a-z]`, `[^a]` and `[a, b]`.
fn letter_class(context: &Context<'_>) -> Option<Diagnostic> {
    let (found, frame) = (context.found?, context.innermost.filter(|frame| frame.is_condition)?);
    let is_square = frame.phase == Token::OpenSquare;
    let is_range = context.touches_operand() && context.rest().starts_with(char::is_alphanumeric);
    let (p, q) = (context.operand(), context.next_name_or("q"));
    let help = match found.token {
        Token::Minus if is_square && is_range && p.chars().count() == 1 => {
            "brackets hold a condition, not a class of letters: write each letter in a union, as in `(a + b + c)`"
                .into()
        }
        Token::Minus if is_range && context.previous_token() == Some(Token::Name) => {
            format!(
                "a name with a hyphen stands in backquotes: `{p}-{q}`; for a difference of tests, write `{p} & !{q}`"
            )
        }
        Token::Minus if context.is_after_operand() => format!("write `{p} & !{q}` for a difference of tests"),
        Token::Minus => format!("write `!{q}` to negate a test"),
        Token::Comma if is_square => format!("write `[{p} & {q}]` for two tests, or `({p} + {q})` for either letter"),
        _ if is_square
            && context.previous_token() == Some(Token::OpenSquare)
            && context.text(found).starts_with('^') =>
        {
            "brackets hold a condition, not a class of letters: write the union of the other letters, as in `(b + c)`"
                .into()
        }
        _ => return None,
    };
    Some(context.error(format!("{} cannot stand in a condition", context.quoted(found))).help(help))
}

/// `^p`, `*r` and `-r`.
fn prefix_operator(context: &Context<'_>) -> Option<Diagnostic> {
    let found = context.found?;
    let (text, is_in_front) = (context.text(found), !context.is_after_operand());
    let touches_next =
        context.next().is_some_and(|next| next.span.start == found.span.end && next.token.starts_operand());
    let t = context.next_name_or("t");
    let help = match text.strip_prefix('^') {
        Some(body) if (name_length(body) > 0 || body == "(") && !context.touches_operand() => {
            let t = short(body).filter(|&body| body != "(").unwrap_or("t");
            format!("write `{t}^-1` for the converse, or `{t}^+` for the transitive closure")
        }
        _ if !is_in_front => return None,
        _ if text == "*" && context.previous.is_some_and(|dot| context.text(dot) == ".") => {
            format!("write `{t}*` for a closure; `.` is a composition, and any word over a and b is `(a + b)*`")
        }
        _ if !touches_next => return None,
        _ if found.token == Token::Postfix(Postfix::Star) => {
            format!("write `{t}*` for the reflexive transitive closure")
        }
        _ if found.token == Token::Minus => {
            format!("write `top - {t}` for the complement of a relation, or `!{t}` to negate a test")
        }
        _ => return None,
    };
    let sign: String = text.chars().take(1).collect();
    Some(context.error(format!("{} cannot stand before its operand", quoted(&sign))).help(help))
}

/// `a{2,5}`, `a{3}` and `a^{0,4}`.
fn counted_repetition(context: &Context<'_>) -> Option<Diagnostic> {
    let (found, t) = (context.found.filter(|_| context.is_after_operand())?, context.operand());
    let bounds = match found.token {
        Token::OpenCurly if !t.ends_with('_') => context.rest().split_once('}')?.0.trim_end_matches('\\').to_owned(),
        Token::Exponent => spelling::exponent_body(context.text(found)),
        _ => return None,
    };
    let bounds = bounds.replace(' ', "");
    let at_most = ["<=", "≤", "\\leq", "\\le"].iter().find_map(|sign| Some(("", bounds.strip_prefix(sign)?)));
    let range = [",", "...", "..", ":", "-"].iter().find_map(|sign| bounds.split_once(sign));
    let range = at_most.or(range.filter(|_| !bounds.starts_with('-')));
    let (least, most) = range.or((found.token == Token::OpenCurly).then_some((&bounds, &bounds)))?;
    let least = if least.is_empty() && !most.is_empty() { 0 } else { spelling::power(least)? };
    let more = match most {
        "" => format!("{t}*"),
        _ => match spelling::power(most)?.checked_sub(least)? {
            0 => String::new(),
            count => format!("({t}^?)^{count}"),
        },
    };
    let fixed = if least > 0 || more.is_empty() { format!("{t}^{least} ") } else { String::new() };
    let help = format!("write `{}`", (fixed + &more).trim_end());
    Some(context.error("repetitions are not counted in braces like this").help(help))
}

/// `<a>p`, `|a>p` and `<http://example.org/p>`.
fn modality(context: &Context<'_>) -> Option<Diagnostic> {
    let (found, rest) = (context.found?, context.rest());
    let (a, after) = match context.text(found) {
        "<" if !rest.starts_with([' ', '>', ':']) => {
            rest.split_once('>').filter(|(_, after)| !after.starts_with('='))?
        }
        "⟨" => rest.split_once('⟩')?,
        "〈" => rest.split_once('〉')?,
        "\\langle" => rest.split_once("\\rangle")?,
        "|" if !context.is_after_operand() && !rest.starts_with(' ') => rest.split_once(['>', '⟩', ']'])?,
        _ => return None,
    };
    if a.contains(':') {
        let help = format!("any text in backquotes is a name: `{}`", short(a).unwrap_or("..."));
        return Some(context.error("a name cannot stand in angle brackets").help(help));
    }
    let after = after.trim_start();
    let p = short(&after[..name_length(after)]).filter(|p| !p.is_empty()).unwrap_or("p");
    let a = short(a.trim()).unwrap_or("t");
    let a = if a.contains(['+', '|', '∪', '&', '∩', '-', '\\']) { format!("({a})") } else { a.into() };
    let help = format!("write `dom({a} [{p}])` for the diamond, and `adom({a} [!{p}])` for the box");
    Some(context.error("modalities are written with domains").help(help))
}

/// `foaf:knows`.
fn prefixed_name(context: &Context<'_>) -> Option<Diagnostic> {
    let (colon, rest) = (context.found.filter(|found| found.token == Token::Colon)?, context.rest());
    let local = rest.split(|c: char| c.is_whitespace() || "/|()[]*+?^;,=<>&".contains(c)).next();
    let local = local.filter(|local| name_length(local) > 0)?;
    let prefix = context.previous.filter(|_| context.touches_operand()).unwrap_or(colon);
    let name = Span { start: prefix.span.start, end: colon.span.end + local.len() as u32 }.of(&context.source.text);
    let help = format!("put the name in backquotes: `{}`", short(name).unwrap_or("foaf:knows"));
    Some(context.error("a bare name cannot hold `:`").help(help))
}

/// `{P} t {Q}` without its word.
fn triple(context: &Context<'_>) -> Option<Diagnostic> {
    let found = context.found.filter(|found| found.token == Token::OpenCurly && context.claim_head.is_none())?;
    let after = context.source.lexemes_from(found.span.end);
    let close = after.filter(|lexeme| lexeme.token == Token::CloseCurly).nth(1)?;
    let text = Span { start: found.span.start, end: close.span.end }.of(&context.source.text);
    let help = format!("write `hoare {}`", short(text).unwrap_or("{P} t {Q}"));
    Some(context.error("a triple needs its keyword").help(help))
}

/// `not p`, `p and q`.
fn word_in_condition(context: &Context<'_>) -> Option<Diagnostic> {
    let (found, previous) = (context.found?, context.previous.filter(|_| context.in_condition())?);
    let p = if found.token == Token::Name { short(context.text(found)).unwrap_or("p") } else { "p" };
    let (word, help) = match (&*context.text(previous).to_lowercase(), &*context.text(found).to_lowercase()) {
        ("not", _) if found.token.starts_operand() => (previous, format!("write `!{p}`")),
        (_, word) => {
            let (p, q) = (context.operand(), context.next_name_or("q"));
            let q = if q == "not" { "!q" } else { q };
            match word {
                "and" => (found, format!("write `{p} & {q}`")),
                "or" => (found, format!("write `{p} | {q}`")),
                "implies" => (found, format!("write `{p} -> {q}`")),
                "iff" | "<->" | "<=>" | "↔" | "⇔" => (found, format!("write `({p} -> {q}) & ({q} -> {p})`")),
                "xor" | "⊕" => (found, format!("write `({p} & !{q} | !{p} & {q})`")),
                _ => return None,
            }
        }
    };
    Some(context.error_at(word, format!("{} is not an operator", context.quoted(word))).help(help))
}

fn difference_beside_union(context: &Context<'_>) -> Option<Diagnostic> {
    let is_between_terms = context.is_after_operand() && context.next().is_none_or(|next| next.token.starts_operand());
    let is_whole_claim = context.is_after_whole_claim();
    let is_in_head = matches!(context.head?, Token::Let | Token::Test) && !context.has_comparison;
    let readings = match context.token()? {
        _ if !is_between_terms || is_whole_claim || is_in_head || context.in_condition() => return None,
        Token::Union if context.next().is_some() || !context.touches_operand() => "`(t - s) + u` or `t - (s + u)`",
        Token::Minus => "`(t + s) - u` or `t + (s - u)`",
        _ => return None,
    };
    let error = context.error("a difference beside a union needs brackets, because tools read it in different ways");
    Some(error.help(format!("write {readings}")))
}
