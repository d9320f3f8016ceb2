//! The work on a file's assumptions is done once on each thread, not for each claim.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Arc, Weak};

use super::removal::{Patience, Theory};
use crate::effort::{Counter, Effort, Stop, Switches};
use crate::term::{Assumptions, Claim, Hypothesis, Importer, Names, Problem, Terms};

/// The claims of a file may differ in which names are tests, and so alternate between a few readings.
const KEPT: usize = 8;

struct Entry {
    assumptions: Weak<Assumptions>,
    switches: Switches,
    patience: Patience,
    prepared: Rc<(Terms, Theory)>,
}

thread_local! {
    /// The latest last.
    static ENTRIES: RefCell<Vec<Entry>> = const { RefCell::new(Vec::new()) };
}

/// The problem's claim and theory, in one store. A theory is too large to move from stage to stage.
pub(crate) fn prepare(
    problem: Problem,
    patience: Patience,
    effort: &Effort,
) -> Result<(Terms, Box<Theory>, Claim), Stop> {
    let Problem { mut terms, assumed, mut hypotheses, mut claim } = problem;
    let mut theory = Box::<Theory>::default();
    if let Some(assumed) = assumed {
        let own_terms = terms;
        (terms, *theory) = Rc::unwrap_or_clone(theory_of(&assumed, patience, effort)?);
        theory.assumed = Some(assumed);
        let mut importer = Importer::new(&own_terms, &mut terms);
        for claim in hypotheses.iter_mut().map(|Hypothesis { claim, .. }| claim).chain([&mut claim]) {
            [claim.left, claim.right] = [claim.left, claim.right].map(|side| importer.term(side, &mut terms));
        }
    }
    theory.extend(hypotheses, patience, &mut terms, effort)?;
    Ok((terms, theory, claim))
}

fn theory_of(assumed: &Arc<Assumptions>, patience: Patience, effort: &Effort) -> Result<Rc<(Terms, Theory)>, Stop> {
    let is_same = |entry: &&Entry| {
        entry.assumptions.as_ptr() == Arc::as_ptr(assumed)
            && (entry.switches, entry.patience) == (effort.switches(), patience)
    };
    if let Some(prepared) =
        ENTRIES.with_borrow(|entries| entries.iter().find(is_same).map(|entry| entry.prepared.clone()))
    {
        effort.count(Counter::AssumptionsReused, 1);
        return Ok(prepared);
    }
    let (mut terms, mut theory) = (assumed.terms.clone(), Theory::default());
    let hypotheses = assumed.hypotheses.clone();
    // Scoped, so that the claim that happens to come first has as much memory left as the others.
    effort.scoped(|| theory.extend(hypotheses, patience, &mut terms, effort))?;
    // Each claim brings its own.
    terms.names = Names::default();
    let prepared = Rc::new((terms, theory));
    ENTRIES.with_borrow_mut(|entries| {
        entries.drain(..entries.len().saturating_sub(KEPT - 1));
        entries.push(Entry {
            assumptions: Arc::downgrade(assumed),
            switches: effort.switches(),
            patience,
            prepared: prepared.clone(),
        });
    });
    Ok(prepared)
}
