//! Hypotheses that have no model make every claim valid, which is seldom meant.

use super::decision::Finding;
use super::exact::Exact;
use crate::effort::{Effort, Stop, Technique};
use crate::ground::{Reach, SmallModels, Tableau};
use crate::inclusion::refinement;
use crate::model::Structure;
use crate::term::{Inclusion, Term};

/// For each way of finding out.
const WORK: u64 = 3_000_000;

const LARGEST_MODEL: usize = 3;
const REACH: Reach = Reach::deep(6);

const NO_VERTEX: Inclusion = Inclusion { small: Term::ONE, large: Term::ZERO };

/// Whether the claim is valid under hypotheses that a short search shows to be contradictory.
pub(super) fn is_vacuous(finding: &Finding, exact: &mut Exact) -> bool {
    let says_so = |(_, goal): (_, Inclusion)| goal.large == Term::ZERO && [Term::ONE, Term::TOP].contains(&goal.small);
    if !matches!(finding, Finding::Valid(_)) || exact.theory.is_empty() || exact.claim.inclusions().any(says_so) {
        return false;
    }
    let (known, effort) = (exact.theory.has_no_model.clone(), exact.effort);
    if known.get().is_none() {
        // A limit that strikes now costs the warning, and not the verdict.
        known.set(effort.scoped(|| has_no_model(exact, effort)).ok());
    }
    known.get() == Some(true)
}

fn has_no_model(exact: &mut Exact, effort: &Effort) -> Result<bool, Stop> {
    let point = Structure { vertices: 1, nominals: vec![0; exact.terms.names.nominals.len()], ..Structure::default() };
    if exact.theory.broken_in(&point, &exact.terms, effort)?.is_none() {
        return Ok(false);
    }
    let Exact { terms, theory, .. } = exact;
    let mut models = SmallModels::new(theory.inclusions().collect(), vec![NO_VERTEX]);
    if models.exists(LARGEST_MODEL, WORK, terms, effort)? {
        return Ok(false);
    }
    if effort.trial(WORK, || Tableau::new(theory.inclusions()).proves(NO_VERTEX, REACH, terms, effort))? == Some(true) {
        return Ok(true);
    }
    if !effort.uses(Technique::ExactEngine) {
        return Ok(false);
    }
    let (question, invariant) = theory.remove_by_typing(NO_VERTEX, terms);
    Ok(effort.trial(WORK, || refinement::refute(terms, question, invariant, Vec::new(), effort))? == Some(None))
}
