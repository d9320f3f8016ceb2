//! Notations that other tools and papers have and this language lacks, each with its way out.

use super::context::Context;
use crate::syntax::characters::name_length;
use crate::syntax::diagnostic::{Diagnostic, quoted};
use crate::syntax::limits::{self, grouped};
use crate::syntax::spelling;
use crate::syntax::token::Token;

const EXPONENTS: &str = "an exponent is `*`, `+`, `?`, `-1`, `loop`, `d`, `r` or a number";
const NEGATE_A_TEST: &str = "only tests can be negated, as `!p` or `[p & !q]`";

pub(super) fn explain(context: &Context<'_>) -> Option<Diagnostic> {
    let found = context.found?;
    let (text, shown) = (context.text(found), context.quoted(found));
    let error = |message: String, help: &str| context.error(message).help(help);
    Some(match found.token {
        Token::Or if !context.in_condition() => {
            error(format!("{shown} joins tests only inside a condition"), "write `t + s` for a union, or `[p | q]`")
        }
        Token::Not if !context.in_condition() => complement(context),
        Token::Exponent => exponent(context, text),
        Token::Command => command(context, text),
        Token::Unknown => symbol(context, text, &context.source.text[found.span.end as usize..]),
        _ => return None,
    })
}

fn complement(context: &Context<'_>) -> Diagnostic {
    context.error("the complement of a relation is not supported").help(NEGATE_A_TEST)
}

fn difference(context: &Context<'_>) -> Diagnostic {
    context
        .error("difference and complement of relations are not supported")
        .help(format!("a claim `t - s <= u` can be written `t <= s + u`; {NEGATE_A_TEST}"))
}

fn exponent(context: &Context<'_>, text: &str) -> Diagnostic {
    let (body, t) = (spelling::exponent_body(text), context.operand());
    let is_number = |digits: &str| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    if is_number(&body) {
        let limit = grouped(limits::EXPONENT);
        return context
            .error(format!("the exponent {} is above the limit of {limit}", quoted(&body)))
            .help(format!("`{t}*` stands for any number of repetitions"));
    }
    let help = match body.as_str() {
        "" => return context.error("`^` needs an exponent").help(EXPONENTS),
        "c" | "C" | "∁" | "\\complement" => return complement(context),
        "T" | "t" | "⊤" | "top" | "\\top" | "†" | "\\dagger" | "-" | "~" | "o" | "op" => {
            format!("write `{t}^-1` for the converse")
        }
        "(" => format!("an exponent may stand in braces, as in `{t}^{{-1}}`"),
        negative if negative.strip_prefix(['-', '−']).is_some_and(is_number) => {
            format!("the only negative exponent is the converse: write `({t}^-1)^2` for `{t}^-2`")
        }
        _ => EXPONENTS.into(),
    };
    context.error(format!("{} is not an exponent", quoted(text))).help(help)
}

fn command(context: &Context<'_>, text: &str) -> Diagnostic {
    let help = match &text[1..] {
        "setminus" | "smallsetminus" | "backslash" => return difference(context),
        "overline" | "bar" | "complement" => return complement(context),
        "lt" | "gt" | "subset" | "supset" | "subsetneq" | "supsetneq" => return strict(context),
        "ne" | "neq" | "not" | "nleq" | "nsubseteq" => return negated_claim(context),
        "circ" => "write `t ; s` for t followed by s, or `t^-1` for the converse",
        "bot" => "write `0` for the empty relation, or `false` in a condition",
        "breve" | "check" => "write `t^-1` for the converse",
        "circlearrowright" | "looparrowleft" | "looparrowright" => "write `t^\\circlearrowleft` or `loop(t)`",
        "equiv" | "approx" | "doteq" => "write `=`",
        "sqsubseteq" | "preceq" => "write `<=`",
        "sqsupseteq" | "succeq" => "write `>=`",
        "sqcup" | "oplus" => "write `t + s` for a union",
        "models" | "vDash" | "implies" | "Rightarrow" | "to" | "rightarrow" => return implication(context),
        "mathrm" | "mathsf" | "mathit" | "mathtt" | "mathbf" | "mathcal" | "mathbb" | "text" | "texttt"
        | "operatorname" => "leave out the font: write the name or keyword alone, as in `dom(t)`",
        _ => {
            return context
                .error(format!("{} is no LaTeX command that loopka knows", quoted(text)))
                .help("write names without a backslash, as `alpha` or `α`; the difference `t \\ s` is not supported");
        }
    };
    context.error(format!("the LaTeX command {} is not supported", quoted(text))).help(help)
}

fn strict(context: &Context<'_>) -> Diagnostic {
    context
        .error(format!("strict inclusion with {} is not supported", context.found_words()))
        .help("write `<=` or `>=`; to show that the sides differ, also check `invalid: t = s`")
}

fn negated_claim(context: &Context<'_>) -> Diagnostic {
    context.error("a claim cannot be negated").help("to say that a claim fails, label it, as in `invalid: t = s`")
}

fn implication(context: &Context<'_>) -> Diagnostic {
    let help = match context.in_condition() {
        true => "write `!p | q` for an implication between tests",
        false => "write `H |- CLAIM` for a claim under a hypothesis, or `>=` for a comparison",
    };
    context.error(format!("{} is not an operator", context.found_words())).help(help)
}

/// `rest` is the text after it.
fn symbol(context: &Context<'_>, text: &str, rest: &str) -> Diagnostic {
    let t = context.operand();
    let touches_name = context
        .previous
        .zip(context.found)
        .is_some_and(|(previous, found)| previous.token == Token::Name && previous.span.end == found.span.start);
    let help = match text {
        "\u{FFFD}" => {
            return context
                .error("this line is not valid UTF-8")
                .help("save the file as UTF-8, or use the ASCII spellings");
        }
        _ if text.starts_with("\x1B[") => {
            return context.error("this is a terminal's colour code").help("save the text without colours");
        }
        "-" | "−" if touches_name && rest.starts_with('1') => format!("write `{t}^-1` for the converse"),
        "-" if touches_name && name_length(rest) > 0 => {
            return difference(context).note("a name may hold `_`, but not `-`");
        }
        "-" | "−" | "–" | "\\" | "∖" => return difference(context),
        "∁" | "‾" | "¯" => return complement(context),
        "<" | ">" | "⊂" | "⊃" | "⊊" | "⊋" => return strict(context),
        "!=" | "≠" | "≰" | "⊈" => return negated_claim(context),
        "=>" | "->" | "|=" | "⇒" | "→" | "⟹" | "⊨" => return implication(context),
        "?" => {
            let test = if t == "t" && !touches_name { "p" } else { t };
            return context
                .error("a bare `?` is ambiguous")
                .help(format!("write `{t}^?` for `1 + {t}`, or `[{test}]` for a test"));
        }
        "\"" => {
            return context.error("this `\"` is never closed").help("a path stands in quotes: `include \"model.lka\"`");
        }
        "@" => return context.error("`@` needs a name right after it").help("a nominal is written `@n`"),
        _ if text.starts_with(|c: char| c.is_ascii_digit()) => {
            return context
                .error(format!("the number {} is not a term", quoted(text)))
                .help("the only numbers are `0` and `1`; a power is written `t^3`, and a name starts with a letter");
        }
        "=<" | "⊑" | "≼" => "write `<=`".into(),
        "⊒" | "≽" => "write `>=`".into(),
        ":=" | "≔" => "a definition is written `let x = t`".into(),
        "≡" | "≈" | "<=>" | "<->" => "write `=`".into(),
        "∘" => "write `t ; s` for t followed by s".into(),
        "⊥" => "write `0` for the empty relation, or `false` in a condition".into(),
        "º" | "˚" | "†" | "ᵗ" | "\u{306}" => format!("write `{t}°` or `{t}^-1` for the converse"),
        "⟳" | "↻" => format!("write `{t}⟲` or `loop({t})`"),
        "ᵈ" | "ʳ" => format!("write `{t}^d` for the domain and `{t}^r` for the range"),
        "’" | "′" | "ʼ" | "´" => "a prime is the ASCII character `'`".into(),
        "'" | "“" | "”" | "‘" if context.head == Some(Token::Include) => {
            "a path stands in plain double quotes".into()
        }
        "'" => format!("a prime belongs to a name, as in `t'`; {NEGATE_A_TEST}"),
        "$" => "leave out the dollar signs of LaTeX".into(),
        "/" | "%" => "a comment starts with `#`".into(),
        _ => {
            let code = text.chars().next().map_or(0, u32::from);
            let what = match text.starts_with(char::is_control) {
                true => format!("control character U+{code:04X}"),
                false => format!("character {} (U+{code:04X})", quoted(text)),
            };
            return context.error(format!("the {what} has no meaning here"));
        }
    };
    context.error(format!("{} is not an operator", quoted(text))).help(help)
}
