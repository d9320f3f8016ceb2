//! Tokens. All spellings of one operator give the same token, and no text is a lexical error: what means nothing
//! becomes a token that the grammar lacks, so that `explain` sees it in its context.

use logos::Logos;
use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

use super::tree::Postfix;
use super::{Span, spelling};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\x0B\x0C\r]+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
pub(crate) enum Token {
    /// The pattern covers ASCII, and [`next`] does the rest: Unicode classes here would multiply the build time.
    #[regex("[A-Za-z_][A-Za-z0-9_']*")]
    Name,
    #[token("@")]
    Nominal,
    #[regex(r#""[^"\n]*""#)]
    Path,
    #[regex("0|∅|fail|false", priority = 9)]
    Zero,
    #[regex("1|id|skip|true", priority = 9)]
    One,
    #[token("I", priority = 9)]
    Identity,
    #[regex("top|⊤", priority = 9)]
    Top,
    #[regex(r"\+|\||∪")]
    Union,
    #[regex(r";|\.|·|⋅|⨾")]
    Compose,
    #[regex(r"\*|∗|⋆", |_| Postfix::Star)]
    #[token("⁺", |_| Postfix::Plus)]
    #[regex("⟲|↺", |_| Postfix::Loop)]
    #[regex("˘|°|ᵀ|⌣", |_| Postfix::Converse)]
    Postfix(Postfix),
    #[token("loop", |_| Postfix::Loop)]
    #[token("conv", |_| Postfix::Converse)]
    #[regex("dom|domain", |_| Postfix::Domain)]
    #[regex("ran|range", |_| Postfix::Range)]
    #[token("adom", |_| Postfix::Antidomain)]
    #[token("aran", |_| Postfix::Antirange)]
    Function(Postfix),
    #[token("!")]
    Bang,
    /// A negation that only conditions allow.
    #[regex("~|¬")]
    Not,
    #[regex("&&?|∧|∩")]
    And,
    #[regex(r"-|−|\\|∖")]
    Minus,
    /// A disjunction that only conditions allow.
    #[regex(r"\|\||∨")]
    Or,
    #[token("(")]
    OpenRound,
    #[token(")")]
    CloseRound,
    #[token("[")]
    OpenSquare,
    #[token("]")]
    CloseSquare,
    #[regex(r"\\?\{")]
    OpenCurly,
    #[regex(r"\\?\}")]
    CloseCurly,
    #[regex("<=|≤|⊆|⩽|≦")]
    AtMost,
    #[regex(">=|≥|⊇|⩾|≧")]
    AtLeast,
    #[regex("==?")]
    Equal,
    #[token(",")]
    Comma,
    #[regex(r"\|-|⊢")]
    Turnstile,
    #[token(":")]
    Colon,
    #[token("if")]
    If,
    #[token("then")]
    Then,
    #[token("else")]
    Else,
    #[token("while")]
    While,
    #[token("do")]
    Do,
    #[token("end")]
    End,
    #[token("let")]
    Let,
    #[token("test")]
    Test,
    #[token("assume")]
    Assume,
    #[token("include")]
    Include,
    #[token("empty")]
    Empty,
    #[token("irreflexive")]
    Irreflexive,
    #[token("acyclic")]
    Acyclic,
    #[token("hoare")]
    Hoare,
    #[token("incorrectness")]
    Incorrectness,
    #[regex("valid|invalid")]
    Label,
    /// An exponent. [`next`] leaves this only if it means nothing.
    #[token("^")]
    #[regex("[⁻⁰¹²³⁴-⁹][⁰¹²³⁴-⁹]*")]
    Exponent,
    /// LaTeX. [`next`] leaves this only if it means nothing.
    #[regex(r"\\([A-Za-z]+|[,;:!])")]
    Command,
    #[regex("[0-9]+|!=|=>|=<|->|:=|<=>|<->|\\|=", priority = 1)]
    #[regex(r"\x1B\[[0-9;]*[A-Za-z]")]
    Unknown,
}

impl Token {
    /// How it changes the number of brackets, `if` and `while` that are open.
    pub fn nesting(self) -> isize {
        match self {
            Self::OpenRound | Self::OpenSquare | Self::OpenCurly | Self::If | Self::While => 1,
            Self::CloseRound | Self::CloseSquare | Self::CloseCurly | Self::End => -1,
            _ => 0,
        }
    }

    pub fn is_comparison(self) -> bool {
        matches!(self, Self::AtMost | Self::AtLeast | Self::Equal)
    }

    /// Whether a line that ends in it goes on.
    pub fn is_infix(self) -> bool {
        self.is_comparison()
            || matches!(
                self,
                Self::Union | Self::Compose | Self::And | Self::Minus | Self::Or | Self::Comma | Self::Turnstile
            )
    }

    pub fn starts_declaration(self) -> bool {
        matches!(self, Self::Let | Self::Test | Self::Assume | Self::Include)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Lexeme {
    pub token: Token,
    pub span: Span,
}

/// The first token of `text` from `offset` on.
pub(super) fn next(text: &str, offset: u32) -> Option<Lexeme> {
    next_inlined(text, offset)
}

#[inline(always)]
pub(super) fn next_inlined(text: &str, offset: u32) -> Option<Lexeme> {
    let mut offset = offset as usize;
    loop {
        // Most tokens follow one space or none, and this saves the patterns a round.
        offset += usize::from(text.as_bytes().get(offset) == Some(&b' '));
        let mut lexer = Token::lexer(&text[offset..]);
        let token = lexer.next()?;
        let (start, end) = (offset + lexer.span().start, offset + lexer.span().end);
        let (token, end) = match token {
            Ok(Token::Nominal | Token::Exponent | Token::Command) | Err(()) => refine(token, text, start, end),
            Ok(_) if text.as_bytes().get(end).is_some_and(|byte| !byte.is_ascii()) => refine(token, text, start, end),
            Ok(token) => (Some(token), end),
        };
        match token {
            Some(token) => return Some(Lexeme { token, span: Span { start: start as u32, end: end as u32 } }),
            None => offset = end,
        }
    }
}

/// Finishes what the patterns only begin. Gives no token for a space.
#[inline(never)]
fn refine(token: Result<Token, ()>, text: &str, start: usize, end: usize) -> (Option<Token>, usize) {
    let rest = &text[start..];
    let name_end = start + name_length(rest);
    match token {
        Ok(Token::Nominal) => match name_length(&text[end..]) {
            0 => (Some(Token::Unknown), end),
            length => (Some(Token::Nominal), end + length),
        },
        Ok(Token::Exponent) => {
            let (operator, length) = spelling::exponent(rest, end - start);
            (Some(operator.map_or(Token::Exponent, Token::Postfix)), start + length)
        }
        Ok(Token::Command) => (spelling::command(&text[start + 1..end]), end),
        Ok(token) if name_end <= end => (Some(token), end),
        _ if &text[start..name_end] == "ε" => (Some(Token::One), name_end),
        _ if name_end > start => (Some(Token::Name), name_end),
        _ => {
            let first = rest.chars().next().unwrap_or(' ');
            ((!is_space(first)).then_some(Token::Unknown), start + first.len_utf8())
        }
    }
}

/// White space, and the marks of no width that editors and web pages leave behind.
pub(super) fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{180E}' | '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}')
}

/// The length in bytes of the name that `text` starts with, or zero.
pub(super) fn name_length(text: &str) -> usize {
    // These are letters to Unicode, but look like operators.
    let is_allowed = |c: char| {
        c.is_ascii()
            || !(matches!(c, '·' | '\u{387}' | 'º')
                || is_space(c)
                || c.general_category() == GeneralCategory::ModifierLetter)
    };
    if !text.starts_with(|c| c == '_' || unicode_ident::is_xid_start(c)) {
        return 0;
    }
    let continues = |c| matches!(c, '\'' | '₀'..='₉') || unicode_ident::is_xid_continue(c) && is_allowed(c);
    text.find(|c| !continues(c)).unwrap_or(text.len())
}

/// The keyword that `name` would be in lower case.
pub(crate) fn keyword_but_for_case(name: &str) -> Option<String> {
    if name.len() < 2 || !name.bytes().all(|b| b.is_ascii_alphabetic()) || name.bytes().all(|b| b.is_ascii_lowercase())
    {
        return None;
    }
    let lower = name.to_ascii_lowercase();
    (next(&lower, 0)?.token != Token::Name).then_some(lower)
}
