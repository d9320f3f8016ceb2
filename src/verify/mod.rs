//! The checker of certificates. Whoever relies on a certificate trusts this module and nothing else of loopka.
//!
//! It imports nothing from the crate and does not search. `statement` reads what is claimed into a `theory` of
//! predicates with rules, and `proof` adds definitions and lemmas to it, each of which `tableau` checks by following
//! its hints. `words` reads the parts of a line, and `print` says what was proved. docs/certificates.md has the format.
#![forbid(unsafe_code)]

mod print;
mod proof;
mod statement;
mod tableau;
mod theory;
mod words;

pub(crate) use proof::Step;
use statement::Statement;
pub(crate) use theory::{Atom, Goal, Invariant, Kind, Lemma, Literal, Theory};
pub(crate) use words::{Hint, Source, hints};

const HEADER: &str = "loopka certificate 1";

pub(crate) const MAX_BYTES: usize = 256 << 20;

/// A certificate that is a proof. It displays as its statement.
pub(crate) struct Proved<'a> {
    statement: Statement<'a>,
    pub theory: Theory,
    pub steps: Vec<Step<'a>>,
}

/// Why a text is not taken for a proof.
#[derive(Debug, thiserror::Error)]
#[error("line {line}: {fault}")]
pub(crate) struct Refusal {
    pub line: usize,
    pub fault: Fault,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Fault {
    #[error("{0}")]
    Wrong(String),
    /// It may be a proof all the same.
    #[error("{0}")]
    PastLimit(String),
}

type Checked<T = ()> = Result<T, Fault>;

fn wrong<T>(reason: impl Into<String>) -> Checked<T> {
    Err(Fault::Wrong(reason.into()))
}

/// Checks a certificate, in time linear in its length.
pub(crate) fn verify(bytes: &[u8]) -> Result<Proved<'_>, Refusal> {
    verify_within(bytes, &|_| Ok(()))
}

/// The same. `spend` hears of all work in small portions, and can end it with a reason.
pub(crate) fn verify_within<'a>(
    bytes: &'a [u8],
    spend: &dyn Fn(usize) -> Result<(), String>,
) -> Result<Proved<'a>, Refusal> {
    let text = decode(bytes)?;
    let mut line = 1;
    let lines = text.split_terminator('\n').zip(1..).skip(1).inspect(|&(_, number)| line = number);
    let lines = lines.filter(|(text, _)| !text.is_empty() && !text.starts_with('#'));
    let lines = lines.map(|(text, _)| words::cut(text, b' ').unwrap_or((text, "")));
    follow(lines, tableau::Tableau::new(bytes.len(), spend)).map_err(|fault| Refusal { line, fault })
}

/// Each line is its first word and the rest.
fn follow<'a>(mut lines: impl Iterator<Item = (&'a str, &'a str)>, tableau: tableau::Tableau) -> Checked<Proved<'a>> {
    let (statement, mut theory) = statement::read(&mut lines)?;
    let steps = proof::check(lines, &statement.claims, &mut theory, tableau)?;
    Ok(Proved { statement, theory, steps })
}

fn decode(bytes: &[u8]) -> Result<&str, Refusal> {
    let refusal = |offset: usize, fault| {
        Err(Refusal { line: 1 + bytes[..offset].iter().filter(|&&byte| byte == b'\n').count(), fault })
    };
    match bytes.strip_prefix(HEADER.as_bytes()) {
        Some([] | [b'\n', ..]) => {}
        Some([b'\r', ..]) => return refusal(0, Fault::Wrong("the lines of a certificate end in LF, not CRLF".into())),
        _ => return refusal(0, Fault::Wrong(format!("a certificate starts with the line `{HEADER}`"))),
    }
    if bytes.len() > MAX_BYTES {
        return refusal(MAX_BYTES, Fault::PastLimit(format!("a certificate has at most {} MiB", MAX_BYTES >> 20)));
    }
    str::from_utf8(bytes).or_else(|error| refusal(error.valid_up_to(), Fault::Wrong("this is not UTF-8".into())))
}
