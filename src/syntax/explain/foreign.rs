//! Symbols that other tools and papers have and this language lacks, each with its way out.

use super::context::Context;
use crate::syntax::characters::name_length;
use crate::syntax::diagnostic::{Diagnostic, quoted, short};
use crate::syntax::limits::{self, grouped};
use crate::syntax::spelling;
use crate::syntax::token::Token;

const EXPONENTS: &str = "an exponent is `*`, `+`, `?`, `-1`, `loop`, `d`, `r` or a number";
pub(crate) const PRODUCT: &str = "write `[R] top [W]` for the product of two sets";

pub(super) fn explain(context: &Context<'_>) -> Option<Diagnostic> {
    let found = context.found?;
    let (text, shown) = (context.text(found), context.quoted(found));
    let error = |message: String, help: &str| context.error(message).help(help);
    Some(match found.token {
        Token::Or if !context.in_condition() => {
            error(format!("{shown} joins tests only inside a condition"), "write `t + s` for a union, or `[p | q]`")
        }
        Token::Implies if !context.in_condition() => implication(context),
        Token::Exponent => exponent(context, text),
        Token::Command => command(context, text),
        Token::Unknown => symbol(context, text),
        _ => return None,
    })
}

fn complement(context: &Context<'_>, t: &str) -> Diagnostic {
    context
        .error(format!("a complement is not written with {}", context.found_words()))
        .help(format!("write `!{t}` to negate a test, or `top - {t}` for the complement of a relation"))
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
        "c" | "C" | "∁" | "\\complement" | "\\bot" | "⊥" => return complement(context, t),
        "-" | "−" | "–" => format!("write `!{t}` to negate a test, or `{t}^-1` for the converse"),
        "ω" | "\\omega" | "∞" | "\\infty" => {
            format!("there is no infinite iteration: `{t}*` repeats finitely often")
        }
        "=" => format!("write `{t}^?` for the reflexive closure"),
        "T" | "t" | "⊤" | "top" | "\\top" | "†" | "\\dagger" | "~" | "o" | "op" => {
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
        "overline" | "bar" | "complement" | "sim" => {
            let operand = context.rest().trim_start_matches([' ', '{']);
            let name = short(&operand[..name_length(operand)]).filter(|name| !name.is_empty());
            return complement(context, name.unwrap_or("t"));
        }
        "times" => PRODUCT,
        "sqcap" => "write `t & s` for an intersection",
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
        "models" | "vDash" => return implication(context),
        "mathrm" | "mathsf" | "mathit" | "mathtt" | "mathbf" | "mathcal" | "mathbb" | "text" | "texttt"
        | "operatorname" => "leave out the font: write the name or keyword alone, as in `dom(t)`",
        _ => {
            return context.error(format!("{} is no LaTeX command that loopka knows", quoted(text))).help(
                match (context.is_after_operand(), short(&text[1..])) {
                    (true, Some(s)) => format!(
                        "write `{} \\ {s}`, with a space, for a difference; a name has no backslash",
                        context.operand()
                    ),
                    _ => "write names without a backslash, as `alpha` or `α`".into(),
                },
            );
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
    let help = match context.has_comparison && context.innermost.is_none() {
        true => "write `H |- CLAIM` for a claim under a hypothesis",
        false => "write `[p -> q]` for an implication between tests, or `H |- CLAIM` for a claim under a hypothesis",
    };
    let other = if context.found_words() == "`=>`" { "write `>=` for a comparison" } else { PRODUCT };
    context.error(format!("{} is not an operator on terms", context.found_words())).help(format!("{help}; {other}"))
}

/// Why a backquote starts no name.
fn backquote(context: &Context<'_>) -> Diagnostic {
    let message = match context.rest().split_once('`') {
        None => "this backquote is never closed",
        Some(("", _)) => "a name in backquotes cannot be empty",
        Some((name, _)) if name.contains(char::REPLACEMENT_CHARACTER) => "this name is not valid UTF-8",
        Some(_) => "a name in backquotes cannot hold a control character",
    };
    context.error(message).help("a name such as `po-loc` stands between two backquotes, on one line")
}

fn symbol(context: &Context<'_>, text: &str) -> Diagnostic {
    let (t, s, rest) = (context.operand(), context.next_name_or("s"), context.rest());
    let help = match text {
        "`" => return backquote(context),
        "\u{FFFD}" => {
            return context
                .error("this line is not valid UTF-8")
                .help("save the file as UTF-8, or use the ASCII spellings");
        }
        _ if text.starts_with("\x1B[") => {
            return context.error("this is a terminal's colour code").help("save the text without colours");
        }
        "–" | "—" | "‐" | "‑" => {
            "write the ASCII `-` for a difference; a name with a hyphen stands in backquotes".into()
        }
        "¯" if context.touches_operand() => {
            format!("write `{t}^-1` for the converse, as Isabelle means it, or `top - {t}` for the complement")
        }
        "∁" | "‾" | "¯" => {
            return complement(context, if context.touches_operand() { t } else { context.next_name_or("t") });
        }
        "<" if rest.starts_with('>') => return negated_claim(context),
        "<" if rest.starts_with(':') => {
            format!("write `[{t}] r` to restrict the domain of r, and `r [{t}]` for its range")
        }
        "<" | ">" | "⊂" | "⊃" | "⊊" | "⊋" => return strict(context),
        "!=" | "≠" | "≰" | "⊈" => return negated_claim(context),
        "|=" | "⊨" => return implication(context),
        "?" => {
            let test = if context.is_after_operand() { t } else { "p" };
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
        "≈" | "<=>" | "<->" => "write `=`".into(),
        "∘" => "write `t ; s` for t followed by s".into(),
        "⊥" => "write `0` for the empty relation, or `false` in a condition".into(),
        "º" | "˚" | "†" | "ᵗ" | "\u{306}" => format!("write `{t}°` or `{t}^-1` for the converse"),
        "\u{304}" | "\u{305}" => return complement(context, t),
        "⟳" | "↻" => format!("write `{t}⟲` or `loop({t})`"),
        "ᵈ" | "ʳ" => format!("write `{t}^d` for the domain and `{t}^r` for the range"),
        "’" | "′" | "ʼ" | "´" => "a prime is the ASCII character `'`".into(),
        "'" | "“" | "”" | "‘" if context.head == Some(Token::Include) => {
            "a path stands in plain double quotes".into()
        }
        "'" => format!("a prime belongs to a name; write `!{t}` to negate a test, or `{t}^-1` for the converse"),
        "×" => PRODUCT.into(),
        "⊓" => "write `t & s` for an intersection".into(),
        "⊔" | "⊕" => "write `t + s` for a union".into(),
        "/" if rest.starts_with('/') => {
            format!("write `{t} child* s` for a step through descendants; a comment starts with `#`")
        }
        "/" => format!("write `{t} ; {s}` for a path of one step after the other"),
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
