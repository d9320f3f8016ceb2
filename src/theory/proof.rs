//! The steps of a proof, and their text.

use crate::term::{Inclusion, Printer, Term, Terms};

/// How a lemma follows from the hypotheses and the lemmas before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    /// By the tableau.
    Ground,
    /// The same, for a lemma whose larger side lists cases.
    Cases,
    /// By the engine.
    Engine,
    /// On this closure or solution.
    Induction(Term),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Lemma {
    pub claim: Inclusion,
    pub method: Method,
}

/// A claim that follows from the hypotheses and the steps before it, or a definition that later steps use.
pub(crate) struct ProofStep {
    /// In the syntax of `.lka` files.
    pub lemma: String,
    /// A few words, such as "by induction on a*".
    pub method: String,
}

pub(super) fn describe(lemmas: &[Lemma], terms: &Terms) -> Vec<ProofStep> {
    let subject = |lemma: &Lemma| if let Method::Induction(subject) = lemma.method { subject } else { Term::ZERO };
    let printer =
        Printer::new(terms, lemmas.iter().flat_map(|lemma| [lemma.claim.small, lemma.claim.large, subject(lemma)]));
    let definitions =
        printer.definitions().iter().map(|line| ProofStep { lemma: line.clone(), method: "a definition".into() });
    let steps = lemmas.iter().map(|lemma| ProofStep {
        lemma: printer.inclusion(lemma.claim),
        method: match lemma.method {
            Method::Ground => "by reasoning on a few vertices".into(),
            Method::Cases => "a case split, by reasoning on a few vertices".into(),
            Method::Engine => "by the decision procedure".into(),
            Method::Induction(subject) => format!("by induction on {}", printer.term(subject)),
        },
    });
    definitions.chain(steps).collect()
}
