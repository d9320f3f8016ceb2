//! Verdicts, and what is said about them.

use super::options::Options;
use super::sweep::Swept;
use crate::effort::{Cause, Stop};
use crate::model::CounterModel;
use crate::syntax::clipped;
use crate::theory::Prover;

/// The answer to a claim.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// The claim holds in every structure that satisfies its hypotheses.
    Valid,
    /// It fails in this one.
    Invalid(CounterModel),
    /// Neither could be shown, for this reason: a limit, or a claim outside the fragment that is always decided.
    /// The reason may have several lines.
    Unknown(String),
}

/// A verdict, with all that is said about it.
pub(crate) struct Decision {
    pub verdict: Verdict,
    /// For `unknown`.
    pub cause: Option<Cause>,
    /// The verdict is `valid`, but the hypotheses were found to have no model.
    pub is_vacuous: bool,
}

/// What a method comes to.
pub(super) enum Finding {
    Valid(Route),
    Invalid(CounterModel),
    Open(Doubt),
}

/// How a valid claim was proved. Each store extends that of the claim.
pub(crate) enum Route {
    /// By the engine, from the hypotheses that have an exact form.
    Engine,
    Provers(Box<Prover>),
    Sweep(Swept),
}

pub(super) enum Doubt {
    Stopped(Stop),
    /// A limit struck when it was known that there is no counter-model of up to this many vertices.
    CutShort(Stop, usize),
    /// The same, with what was known in words.
    Limited(Stop, String),
    /// `obstacle` keeps the engine from deciding, and there is no counter-model of up to `searched` vertices.
    Incomplete {
        obstacle: String,
        searched: usize,
    },
    /// The options ask for something that covers only the paper's fragment.
    Unsupported(String),
}

/// A hypothesis is quoted up to this many characters.
const LONGEST_QUOTE: usize = 50;

pub(super) fn inexact_hypothesis(text: &str) -> String {
    format!("the hypothesis `{}` has no exact form", clipped(text, LONGEST_QUOTE, "…"))
}

impl Decision {
    pub(super) fn new(finding: Finding, is_vacuous: bool, options: &Options) -> Self {
        let (verdict, cause) = match finding {
            Finding::Valid(_) => (Verdict::Valid, None),
            Finding::Invalid(model) => (Verdict::Invalid(model), None),
            Finding::Open(doubt) => {
                let cause = if let Doubt::Stopped(stop) | Doubt::CutShort(stop, _) | Doubt::Limited(stop, _) = &doubt {
                    stop.cause()
                } else {
                    Cause::Incomplete
                };
                (Verdict::Unknown(doubt.reason(options)), Some(cause))
            }
        };
        Self { verdict, cause, is_vacuous }
    }
}

impl Doubt {
    fn reason(self, options: &Options) -> String {
        let models = |searched| match searched {
            0 => "no counter-model".to_owned(),
            1 => "no counter-model with one vertex".to_owned(),
            _ => format!("no counter-model with up to {searched} vertices"),
        };
        match self {
            Self::Stopped(stop) => stop.to_string(),
            Self::CutShort(stop, searched) => {
                Self::Limited(stop, format!("no proof and {}", models(searched))).reason(options)
            }
            Self::Limited(stop, found) => format!("{stop}\nuntil then, it found {found}"),
            Self::Unsupported(reason) => reason,
            Self::Incomplete { obstacle, searched } => format!(
                "found no proof, and {}\n{obstacle}\ntry --effort {}, or prove a lemma first and assume it",
                models(searched),
                options.more_effort()
            ),
        }
    }
}
