//! Turns a certificate into a Coq theorem with its proof.
//!
//! `prelude.v` has the operators, and a lemma for each of their rules. `theorem` states the claim under the user's
//! names. The proof stands in a module, where all names are numbered: `steps` has its lines, `refutation` makes a term
//! of their hints, and `clauses` states each clause that a hint names.
//! None of this is trusted: what counts is the theorem as Coq prints it.

mod clauses;
mod induction;
mod names;
mod operators;
mod refutation;
mod steps;
mod syntax;
#[cfg(test)]
mod tests;
mod theorem;

use rustc_hash::FxHashSet;

use crate::effort::{Effort, Stop};
use crate::verify::{Proved, Theory};
use crate::written::Written;

/// The start of a file, before any number of [`export`]s.
pub(crate) const PRELUDE: &str = include_str!("prelude.v");

/// The module `Claim_N` and the theorem `claim_N`. The certificate must state `written`.
pub(crate) fn export(number: u64, written: &Written, proved: &Proved, effort: &Effort) -> Result<String, Stop> {
    let text = format!("\nModule Claim_{number}.\nSection Proof.\n");
    let (hypotheses, stated) = Default::default();
    let mut module = Module { written, theory: &proved.theory, effort, text, hypotheses, stated };
    module.statement();
    module.proof(&proved.steps)?;
    Ok(format!("{}End Proof.\nEnd Claim_{number}.\n\n{}", module.text, theorem::theorem(number, written)))
}

/// The module that holds a proof. Predicate 7 is `p7` there, and `s7` its set if it is a condition.
struct Module<'a> {
    written: &'a Written,
    theory: &'a Theory,
    effort: &'a Effort,
    text: String,
    /// A proof of the clause of each hypothesis.
    hypotheses: Vec<String>,
    /// The names of the clauses and case analyses so far.
    stated: FxHashSet<String>,
}

impl Module<'_> {
    fn line(&mut self, line: impl AsRef<str>) {
        self.text.push_str(line.as_ref());
        self.text.push('\n');
    }
}
