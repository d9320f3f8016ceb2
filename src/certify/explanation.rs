//! What a finished proof has used, in the user's own words.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::script::{Clause, Justification};
use super::{Certifier, Proved};
use crate::syntax::spelled_name;
use crate::term::{Inclusion, Node, Printer, Term, Terms};
use crate::written::Written;

/// How a lemma follows from the hypotheses and the lemmas before it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Remark {
    /// It is a hypothesis.
    Given,
    Tableau,
    Engine,
    /// On this closure or solution.
    Induction(Term),
    /// One half of the equation between a solution and a term without recursion.
    ClosedForm,
    /// Where two terms differ that are otherwise alike, and what is passed up from there.
    Difference,
    Monotony,
}

/// The parts of a proof that a reader may ask for. No text is made until then.
pub(crate) struct Digest {
    hypotheses: Vec<Arc<str>>,
    steps: Vec<(Inclusion, Remark)>,
    goals: Vec<Inclusion>,
    terms: Terms,
    names: Vec<(Term, Arc<str>)>,
}

#[derive(serde::Serialize)]
pub(crate) struct Explanation {
    /// As they were written, in order.
    pub hypotheses: Vec<String>,
    /// In the syntax of `.lka` files. Each follows from the hypotheses and those before it, or is a definition.
    pub lemmas: Vec<String>,
    /// For each lemma a few words, such as "by induction on a*". And the same for the claim.
    pub methods: Vec<String>,
    pub last_step: String,
}

impl Certifier<'_> {
    /// The same lemma, which is to be shown if the proof uses it.
    pub fn note(&mut self, Proved { claim, lemma }: Proved, remark: Remark) -> Clause {
        let literals = self.script.literals(lemma).to_vec();
        let own = Clause::Lemma(self.script.state(literals, Justification::Same(lemma)));
        self.remarks.insert(own, (claim, remark));
        own
    }

    /// `used` are the lemmas and hypotheses of the certificate, in order.
    pub fn digest(
        self,
        written: &Written,
        used: &[Clause],
        goals: Vec<Inclusion>,
        mut names: Vec<(Term, Arc<str>)>,
    ) -> Digest {
        let cited: FxHashSet<_> = used.iter().filter(|clause| matches!(clause, Clause::Hypothesis(_))).collect();
        let assumed = written.assumed().zip(0..).filter(|&(_, index)| cited.contains(&Clause::Hypothesis(index)));
        let mut hypotheses: Vec<_> = assumed.map(|((hypothesis, _), _)| hypothesis.text.clone()).collect();
        hypotheses.dedup();
        let mut seen = FxHashSet::default();
        let steps = used.iter().filter_map(|clause| self.remarks.get(clause).copied());
        let steps = steps.filter(|step| seen.insert(step.0)).collect();
        let simplified = names.iter().filter_map(|(term, name)| Some((self.simplified.get(term)?.0, name.clone())));
        names.extend(simplified.collect::<Vec<_>>());
        Digest { hypotheses, steps, goals, terms: self.terms, names }
    }
}

impl Digest {
    pub fn explain(mut self) -> Explanation {
        let subject = |remark| if let Remark::Induction(subject) = remark { subject } else { Term::ZERO };
        let (last, mut lemmas): (Vec<_>, Vec<(Inclusion, Remark)>) =
            self.steps.iter().partition(|step| self.goals.contains(&step.0));
        lemmas.retain(|step| step.1 != Remark::Given);
        let names = self.spelled_names();
        let roots = lemmas.iter().flat_map(|(claim, _)| [claim.small, claim.large]);
        let printer = Printer::new(&self.terms, names, roots.chain(self.steps.iter().map(|step| subject(step.1))));
        let method = |&(_, remark): &(Inclusion, Remark)| match remark {
            Remark::Given => "at once".into(),
            Remark::Tableau => "by reasoning on a few vertices".into(),
            Remark::Engine => "by the decision procedure".into(),
            Remark::Induction(subject) => format!("by induction on {}", printer.term(subject)),
            Remark::Difference => "where the terms differ".into(),
            Remark::Monotony => "since the operators are monotone".into(),
            Remark::ClosedForm => "a closed form, by the decision procedure".into(),
        };
        let mut ways: Vec<_> = last.iter().map(method).collect();
        ways.extend(
            self.goals.iter().any(|&goal| last.iter().all(|step| step.0 != goal)).then(|| "by rewriting".into()),
        );
        ways.dedup();
        let definitions = printer.definitions().iter();
        Explanation {
            hypotheses: self.hypotheses.iter().map(|text| text.to_string()).collect(),
            lemmas: definitions.clone().cloned().chain(lemmas.iter().map(|step| printer.inclusion(step.0))).collect(),
            methods: definitions.map(|_| "a definition".into()).chain(lemmas.iter().map(method)).collect(),
            last_step: ways.join(" and "),
        }
    }

    /// A name also serves the converse of its term.
    fn spelled_names(&mut self) -> FxHashMap<Term, String> {
        let (mut spelled, mut turned) = (FxHashMap::default(), Vec::new());
        for (term, name) in &self.names {
            if !term.is_constant() && !matches!(self.terms.node(*term), Node::Letter(_) | Node::Nominal(_)) {
                let name = spelled.entry(*term).or_insert_with(|| spelled_name(name).into_owned());
                turned.push((self.terms.converse(*term), format!("{name}^-1")));
            }
        }
        turned.into_iter().for_each(|(term, name)| _ = spelled.entry(term).or_insert(name));
        spelled
    }
}
