//! Tokens. All spellings of one operator give the same token.

use logos::Logos;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Postfix {
    Star,
    Plus,
    Optional,
    /// The tree reads the number from the text. With the number here, tokens would be eight times as large.
    Power,
    Loop,
    Converse,
    Domain,
    Range,
    Antidomain,
    Antirange,
}

impl Postfix {
    /// Whether it gives a set of vertices, whatever its operand is.
    pub fn gives_test(self) -> bool {
        matches!(self, Self::Loop | Self::Domain | Self::Range) || self.negates()
    }

    pub fn negates(self) -> bool {
        matches!(self, Self::Antidomain | Self::Antirange)
    }
}

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\x0B\x0C\r]+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
pub(crate) enum Token {
    /// The pattern covers ASCII, and the lexer does the rest: Unicode classes here would multiply the build time.
    #[regex("[A-Za-z_][A-Za-z0-9_']*")]
    Name,
    /// The lexer makes a name of this and what it quotes, or else an unknown token.
    #[token("`")]
    Backquote,
    /// A name that has parameters, before its `(`. Only the parser tells it from other names.
    Callee,
    /// The word after `let` that starts a system of equations. Only the parser tells it from a name.
    Rec,
    #[token("@")]
    Nominal,
    #[regex(r#""[^"\n]*""#)]
    Path,
    #[regex("0|∅₂?|fail|false", priority = 9)]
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
    #[regex(r"\*|∗|⋆|＊", |_| Postfix::Star)]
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
    /// A negation that outside a condition only declared tests allow.
    #[regex("~|¬")]
    Not,
    #[regex("&&?|∧|∩")]
    And,
    #[regex(r"-|−|\\|∖")]
    Minus,
    /// A disjunction that only conditions allow.
    #[regex(r"\|\||∨")]
    Or,
    #[regex("->|=>|→|⇒|⟹|⟶")]
    Implies,
    #[token("(")]
    OpenRound,
    #[token(")")]
    CloseRound,
    #[regex(r"\[|⦗")]
    OpenSquare,
    #[regex(r"\]|⦘")]
    CloseSquare,
    #[regex(r"\\?\{")]
    OpenCurly,
    #[regex(r"\\?\}")]
    CloseCurly,
    #[regex("<=|≤|⊆|⩽|≦")]
    AtMost,
    #[regex(">=|≥|⊇|⩾|≧")]
    AtLeast,
    #[regex("==?|≡")]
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
    /// An exponent. The lexer leaves this only if it means nothing.
    #[token("^")]
    #[regex("[⁻⁰¹²³⁴-⁹][⁰¹²³⁴-⁹]*")]
    Exponent,
    /// LaTeX. The lexer leaves this only if it means nothing.
    #[regex(r"\\([A-Za-z]+|[,;:!])")]
    Command,
    #[regex(r"[0-9]+|!=|=<|--+|\\\\|:=|<=>|<->|\|=", priority = 1)]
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
            || matches!(self, Self::Union | Self::Compose | Self::And | Self::Minus | Self::Or | Self::Implies)
            || matches!(self, Self::Comma | Self::Turnstile)
    }

    pub fn starts_declaration(self) -> bool {
        matches!(self, Self::Let | Self::Test | Self::Assume | Self::Include)
    }

    pub fn starts_operand(self) -> bool {
        matches!(self, Self::Name | Self::Nominal | Self::Zero | Self::One | Self::Identity | Self::Top)
            || matches!(self, Self::Function(_) | Self::Bang | Self::Not | Self::OpenRound | Self::OpenSquare)
            || matches!(self, Self::If | Self::While)
    }

    pub fn ends_operand(self) -> bool {
        matches!(self, Self::Name | Self::Nominal | Self::Zero | Self::One | Self::Identity | Self::Top)
            || matches!(self, Self::Postfix(_) | Self::CloseRound | Self::CloseSquare | Self::End)
    }

    /// Whether it is the reserved word of a claim that is no comparison.
    pub fn starts_claim(self) -> bool {
        matches!(self, Self::Empty | Self::Irreflexive | Self::Acyclic | Self::Hoare | Self::Incorrectness)
    }
}
