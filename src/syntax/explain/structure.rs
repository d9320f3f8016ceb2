//! Tokens of the language in places where they cannot stand. The first rule that applies gives the message.

use super::context::Context;
use crate::syntax::characters::name_length;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::lexer::{Lexeme, keyword_but_for_case};
use crate::syntax::token::Token;

pub(crate) const HOW_TO_CLAIM: &str = "a claim compares two terms with `<=`, `>=` or `=`, as in `a b* <= (a + b)*`";
const TRIPLE: &str = "{P} t {Q}";

pub(super) fn explain(context: &Context<'_>) -> Diagnostic {
    let rules =
        [declaration, missing_bracket, dangling_plus, joined_lines, unclosed, missing_operand, in_condition, claim];
    let diagnostic = rules.iter().find_map(|rule| rule(context)).unwrap_or_else(|| misplaced(context));
    let mut names = context.lexemes_so_far().filter(|lexeme| lexeme.token == Token::Name);
    match names.find_map(|name| Some((context.quoted(name), keyword_but_for_case(context.text(name))?))) {
        Some((name, keyword)) => diagnostic.note(format!("{name} is an ordinary name: the keyword is `{keyword}`")),
        None => diagnostic,
    }
}

/// Whether it can only stand between or before claims, never inside a term. None is the end of the statement.
fn is_outside_terms(token: Option<Token>) -> bool {
    token.is_none_or(|token| {
        token.is_comparison()
            || token.starts_declaration()
            || token.starts_claim()
            || matches!(token, Token::Comma | Token::Turnstile | Token::Label | Token::Colon)
    })
}

fn is_keyword(context: &Context<'_>, lexeme: Lexeme) -> bool {
    lexeme.token != Token::Name && name_length(context.text(lexeme)) > 0
}

fn reserved(context: &Context<'_>, word: Lexeme) -> Diagnostic {
    context
        .error_at(word, format!("{} is reserved, so it cannot be a name", context.quoted(word)))
        .help(format!("choose another name, such as `{}'`, or put it in backquotes", context.text(word)))
}

fn declaration(context: &Context<'_>) -> Option<Diagnostic> {
    let is_recursive = context.lexemes_so_far().nth(1).is_some_and(|second| context.text(second) == "rec");
    let is_in_parameters = context.innermost.is_some();
    let form = match context.head? {
        Token::Let if context.has_comparison => return None,
        Token::Let if is_in_parameters => "parameters are written as in `let box(a, p) = adom(a !p)`",
        Token::Let if is_recursive => "a recursive definition is written `let rec x = t, y = s`, and has no parameters",
        Token::Let => "a definition is written `let x = t`",
        Token::Test => "tests are declared as in `test p q r`",
        Token::Include => "one file is included as in `include \"model.lka\"`",
        _ => return None,
    };
    let wants_name = context.head == Some(Token::Test)
        || matches!(context.previous_token(), Some(Token::Let | Token::Comma | Token::OpenRound))
        || is_recursive && context.previous.is_some_and(|previous| context.text(previous) == "rec");
    let wanted = match (context.previous_token(), context.found) {
        (_, Some(word)) if wants_name && is_keyword(context, word) => return Some(reserved(context, word)),
        _ if wants_name => "a name",
        (Some(Token::Include), _) => "a path in double quotes",
        (Some(Token::Path), _) => "the end of the line",
        _ if is_in_parameters => "`,` or `)`",
        _ => "`=`",
    };
    Some(context.error(format!("expected {wanted}, but found {}", context.found_words())).help(form))
}

fn missing_bracket(context: &Context<'_>) -> Option<Diagnostic> {
    let word = context.previous?;
    let (bracket, rest) = match word.token {
        Token::Function(_) | Token::Empty | Token::Irreflexive | Token::Acyclic => ("(", "(t)".to_owned()),
        Token::Hoare | Token::Incorrectness => ("{", format!(" {TRIPLE}")),
        _ => return None,
    };
    let word = context.text(word);
    let error = context.error(format!("expected `{bracket}` after `{word}`, but found {}", context.found_words()));
    Some(error.help(format!("write `{word}{rest}`; the word is reserved, so it cannot be a name")))
}

/// `a+` with nothing after it, or at the end of a line that was joined to a statement of its own.
fn dangling_plus(context: &Context<'_>) -> Option<Diagnostic> {
    let is_plus = |lexeme: &Lexeme| context.text(*lexeme) == "+" && !context.in_condition();
    let before = |plus: Lexeme| context.source.lexemes().take_while(|other| other.span.end <= plus.span.start).last();
    let joint = context.joint.filter(|plus| is_plus(plus) && is_outside_terms(context.token()));
    let joint = joint.filter(|&plus| before(plus).is_some_and(|operand| operand.span.end == plus.span.start));
    let is_before_word = context.found.is_some_and(|word| word.token.nesting() == 0 && is_keyword(context, word));
    let is_last = !is_before_word || context.token() == Some(Token::Else) || context.joint.is_some();
    // After a difference, the grammar takes no union at all.
    let is_refused = |plus: &Lexeme| is_plus(plus) && context.touches_operand() && !context.is_after_whole_claim();
    let plus =
        joint.or(context.previous.filter(|plus| is_plus(plus) && is_last)).or(context.found.filter(is_refused))?;
    let t = before(plus).filter(|name| name.token == Token::Name).map_or("t", |name| context.text(name));
    let t = if t.len() <= 30 { t } else { "t" };
    let help = format!("write `{t}^+` for the transitive closure, or `{t} + s` for a union");
    Some(context.error_at(plus, "this `+` is a union, and has no term after it").help(help))
}

/// A line that ends in an operator, followed by what looks like a statement of its own.
fn joined_lines(context: &Context<'_>) -> Option<Diagnostic> {
    let (joint, found) = (context.joint?, context.found?);
    (context.innermost.is_none() && is_outside_terms(Some(found.token))).then(|| {
        let message = format!("this line ends in {}, but the next does not continue it", context.quoted(joint));
        let what = format!("{} cannot stand in the same statement", context.quoted(found));
        context.error_at(joint, message).related(context.source, found.span.start, what)
    })
}

fn unclosed(context: &Context<'_>) -> Option<Diagnostic> {
    let frame = context.innermost?;
    let is_after_operand = context.is_after_operand();
    let is_other_closer = |token: Token| token.nesting() < 0 || matches!(token, Token::Then | Token::Else | Token::Do);
    let is_open = match context.token() {
        Some(token) if is_other_closer(token) => is_after_operand,
        // A condition that runs into a term.
        Some(Token::Name | Token::OpenRound) if matches!(frame.phase, Token::If | Token::While) => is_after_operand,
        token => !context.is_closed_later && (is_outside_terms(token) || frame.is_condition && is_after_operand),
    };
    is_open.then(|| {
        let (opener, closer) = (context.quoted(frame.opener), frame.closer());
        let message = match frame.opener.token {
            Token::If | Token::While => format!("this {opener} has no {closer}"),
            _ => format!("this {opener} is never closed"),
        };
        let error = context.error_at(frame.opener, message);
        if let Some(help) = foreign_keyword(context).filter(|_| matches!(frame.opener.token, Token::If | Token::While))
        {
            return error.help(help);
        }
        match context.found {
            Some(found) => error.related(
                context.source,
                found.span.start,
                format!("expected {closer} before {}", context.quoted(found)),
            ),
            None => error.help(format!("add the missing {closer}")),
        }
    })
}

/// The way out if a program holds a keyword of another language, which was read as a name.
fn foreign_keyword(context: &Context<'_>) -> Option<String> {
    if let Some(word) = context.earlier_name(&["od", "fi", "done", "endif", "endwhile"]) {
        return Some(format!("write `end` in place of {}", context.quoted(word)));
    }
    let word = context.earlier_name(&["elif", "elsif", "elseif"])?;
    Some(format!("write `else if` in place of {}, and close each `if` with its own `end`", context.quoted(word)))
}

fn missing_operand(context: &Context<'_>) -> Option<Diagnostic> {
    if context
        .previous_token()
        .is_some_and(|last| last.ends_operand() || last == Token::CloseCurly && context.conditions == 2)
    {
        return None;
    }
    let found = context.found_words();
    let Some(previous) = context.previous else {
        return Some(match context.token() {
            None => context.error("there is no claim after this label").help(HOW_TO_CLAIM),
            Some(Token::Label) => label(context),
            Some(Token::OpenCurly) => {
                context.error("a triple needs its keyword").help(format!("write `hoare {TRIPLE}`"))
            }
            Some(token) if token.is_infix() => context
                .error(format!("a statement cannot start with {found}"))
                .help("to go on over several lines, end each with the operator, or use brackets"),
            Some(_) => context.error(format!("a statement cannot start with {found}")).help(HOW_TO_CLAIM),
        });
    };
    let wanted = match previous.token {
        _ if context.in_condition() => "a test",
        Token::Comma | Token::Turnstile | Token::Assume if context.innermost.is_none() => "a claim",
        _ => "a term",
    };
    let error = context.error(format!("expected {wanted} after {}, but found {found}", context.quoted(previous)));
    Some(match context.found {
        Some(word) if word.token == Token::Top => error.help("the test that always holds is `true`"),
        Some(word) if is_keyword(context, word) && !matches!(word.token, Token::Else | Token::End) => {
            error.help(format!("{found} is reserved, so it cannot be a name"))
        }
        _ if matches!(previous.token, Token::Then | Token::Else | Token::Do | Token::CloseCurly) => {
            error.help("write `skip` for a program that does nothing")
        }
        _ => error,
    })
}

fn in_condition(context: &Context<'_>) -> Option<Diagnostic> {
    let closer = context.innermost.filter(|frame| frame.is_condition)?.closer();
    let error =
        context.error(format!("expected `&`, `|` or {closer} in this condition, but found {}", context.found_words()));
    Some(error.help(match context.token() {
        Some(Token::Postfix(_)) => {
            "write `dom(t)`, `ran(t)` or `loop(t)` to make a test of a term, and `adom(t !p)` for the box `[t]p`"
        }
        _ => "a condition joins tests with `&`, `|`, `->` and `!`",
    }))
}

/// After a finished term or claim, outside all brackets.
fn claim(context: &Context<'_>) -> Option<Diagnostic> {
    if context.innermost.is_some() {
        return None;
    }
    let (found, head) = (context.found_words(), context.claim_head?);
    let is_triple = matches!(head.token, Token::Hoare | Token::Incorrectness);
    let is_definition = context.head == Some(Token::Let);
    Some(match context.token() {
        Some(token) if token.nesting() < 0 || matches!(token, Token::Label | Token::Colon) => return None,
        _ if is_triple && context.conditions < 2 => context
            .error(format!("expected the postcondition in braces, but found {found}"))
            .help(format!("write `{} {TRIPLE}`", context.text(head))),
        token @ (None | Some(Token::Comma | Token::Turnstile)) if !is_definition => match token {
            _ if !context.has_comparison && !head.token.starts_claim() && !context.is_after_property() => {
                context.error(format!("expected a comparison, but found {found}")).help(HOW_TO_CLAIM)
            }
            None => context
                .error("these hypotheses have no claim")
                .help("write `H1, H2 |- CLAIM`, or one claim on each line"),
            _ if context.has_turnstile => context
                .error(format!("only one claim can follow `|-`, but {found} comes after it"))
                .help("write `H1, H2 |- CLAIM`"),
            _ => context.error("an assumption cannot have hypotheses of its own").help("write `assume H1, H2`"),
        },
        _ if head.token.starts_claim() => {
            context.error(format!("{} makes a whole claim, so {found} cannot follow it", context.quoted(head)))
        }
        Some(Token::Comma | Token::Equal) if is_definition => context
            .error(format!("{found} cannot stand in a definition"))
            .help("`let` gives one name to one term; write `let rec x = t, y = s` for several that use each other, or `assume H` for a hypothesis"),
        Some(token) if is_definition && token.is_infix() => context
            .error(format!("{found} cannot stand in a definition"))
            .help("`let` gives one name to one term; write `assume H` for a hypothesis"),
        Some(token) if token.is_comparison() => {
            context.error("comparisons cannot be chained").help("write each claim on its own line, or join hypotheses with `,`")
        }
        _ => return None,
    })
}

fn label(context: &Context<'_>) -> Diagnostic {
    context
        .error(format!("{} can stand only in a label at the start of a claim", context.found_words()))
        .help("the labels are `valid:` and `invalid:`, with the colon")
}

fn misplaced(context: &Context<'_>) -> Diagnostic {
    let found = context.found_words();
    let Some(lexeme) = context.found else { return context.error("the statement is unfinished") };
    let error = |fault: &str| context.error(format!("{found} {fault}"));
    match lexeme.token {
        Token::Colon if context.rest().starts_with('>') => {
            error("is not an operator").help("write `r [S]` to restrict the range of r, and `[S] r` for its domain")
        }
        Token::Label | Token::Colon => label(context),
        Token::Comma => error("cannot stand inside a term")
            .help("only a name that `let f(x, y) = t` has defined takes arguments; write `t + s` for a union"),
        Token::CloseRound | Token::CloseSquare | Token::CloseCurly => error("closes no bracket"),
        Token::Then | Token::Else => error("belongs to no `if`").help("write `if C then t else s end`"),
        Token::Do => error("belongs to no `while`").help("write `while C do t end`"),
        Token::End => error("closes no `if` or `while`"),
        Token::OpenCurly => error("cannot stand in a term")
            .help(format!("braces hold an exponent or the conditions of `hoare {TRIPLE}`; write `(t)` to group, and `a_1` for an index")),
        Token::Path => error("cannot stand in a term").help("a name stands in backquotes, and only the path of an `include` in quotes"),
        token if token.is_infix() => error("cannot stand inside a term").help("brackets hold terms, not claims"),
        _ if is_keyword(context, lexeme) => error("cannot stand inside a term")
            .help("it starts a statement of its own, and is reserved, so it cannot be a name"),
        _ => error("cannot stand here"),
    }
}
