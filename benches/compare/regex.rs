//! Claims about regular expressions over `a` and `b`, in the syntax of each tool.

#[derive(Clone)]
pub enum Regex {
    /// A word, which may be empty.
    Word(&'static str),
    Union(Vec<Regex>),
    Sequence(Vec<Regex>),
    Star(Box<Regex>),
    Power(Box<Regex>, usize),
}

pub struct Syntax {
    one: &'static str,
    open: &'static str,
    or: &'static str,
    then: &'static str,
    has_powers: bool,
    has_capital_letters: bool,
}

pub const LOOPKA: Syntax =
    Syntax { one: "1", open: "(", or: " + ", then: " ", has_powers: true, has_capital_letters: false };
/// RE2 has counted repetition, but only up to 1000.
const RE2: Syntax = Syntax { one: "(?:)", open: "(?:", or: "|", then: "", has_powers: false, ..LOOPKA };
const SYMKAT: Syntax = Syntax { or: "+", then: "", has_powers: false, has_capital_letters: true, ..LOOPKA };
const KATER: Syntax = Syntax { one: "id", or: "|", then: ";", has_powers: false, ..LOOPKA };

impl Regex {
    pub fn star(self) -> Self {
        Self::Star(Box::new(self))
    }

    pub fn power(self, exponent: usize) -> Self {
        Self::Power(Box::new(self), exponent)
    }

    fn print(&self, syntax: &Syntax) -> String {
        let each = |parts: &[Self]| parts.iter().map(|part| part.print(syntax)).collect::<Vec<_>>();
        let bracketed = |text: String| format!("{}{text})", syntax.open);
        let atom = |operand: &Self| match operand {
            Self::Union(_) => operand.print(syntax),
            Self::Word(word) if word.len() <= 1 => operand.print(syntax),
            _ => bracketed(operand.print(syntax)),
        };
        match self {
            Self::Word("") => syntax.one.to_owned(),
            Self::Word(word) => {
                let word = if syntax.has_capital_letters { word.to_uppercase() } else { word.to_string() };
                word.chars().map(String::from).collect::<Vec<_>>().join(syntax.then)
            }
            Self::Union(parts) => bracketed(each(parts).join(syntax.or)),
            Self::Sequence(parts) => each(parts).join(syntax.then),
            Self::Star(body) => format!("{}*", atom(body)),
            Self::Power(base, exponent) if syntax.has_powers => format!("{}^{exponent}", atom(base)),
            Self::Power(base, exponent) => vec![atom(base); *exponent].join(syntax.then),
        }
    }
}

pub struct WordClaim {
    pub left: Regex,
    /// `<=` or `=`.
    pub comparison: &'static str,
    pub right: Regex,
}

impl WordClaim {
    pub fn print(&self, syntax: &Syntax) -> String {
        format!("{} {} {}", self.left.print(syntax), self.comparison, self.right.print(syntax))
    }

    pub fn for_mata(&self) -> String {
        format!("{}\n{}\n{}\n", self.comparison, self.left.print(&RE2), self.right.print(&RE2))
    }

    pub fn for_kater(&self) -> String {
        format!("relation a\nrelation b\nassert {}\n", self.print(&KATER))
    }

    /// Two equal expressions. Given a strict inclusion, symkat would also spend time on refuting its converse.
    pub fn for_symkat(&self) -> [String; 2] {
        let (left, right) = (self.left.print(&SYMKAT), self.right.print(&SYMKAT));
        [if self.comparison == "=" { left } else { format!("{left}+{right}") }, right]
    }
}
