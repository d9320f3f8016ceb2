//! Makes a failing statement as small as it will go while it still fails.

use super::term::{Claim, Comparison, Op, Statement, Term};

/// `first_failing` gives the index of the first of some statements that fails like the original.
/// With `keep_forms`, hypotheses may be dropped but not edited, since an edit can make an exact one inexact.
pub fn shrink(
    mut statement: Statement,
    keep_forms: bool,
    first_failing: impl Fn(&[Statement]) -> Option<usize>,
) -> Statement {
    loop {
        let mut candidates = smaller_statements(&statement, keep_forms);
        candidates.sort_by_cached_key(|candidate| (candidate.size(), candidate.to_string()));
        candidates.dedup();
        match candidates.chunks(64).find_map(|chunk| Some(&chunk[first_failing(chunk)?])) {
            Some(smaller) => statement = smaller.clone(),
            None => return statement,
        }
    }
}

fn smaller_terms(term: &Term) -> impl Iterator<Item = Term> {
    let leaves = if term.is_condition() { [Op::True, Op::False] } else { [Op::One, Op::Variable("a")] };
    let leaves = leaves.map(Op::leaf).into_iter().filter(|_| !term.operands.is_empty());
    let fits = |operand: &&Term| {
        operand.is_condition() == term.is_condition() && (operand.is_closed() || !matches!(term.op, Op::Solution(_)))
    };
    term.operands.iter().filter(fits).cloned().chain(leaves)
}

fn smaller_claims(claim: &Claim) -> Vec<Claim> {
    let edits = |side: &Term| -> Vec<Term> {
        let subterms = side.subterms().into_iter().enumerate();
        subterms.flat_map(|(at, old)| smaller_terms(old).map(move |new| side.replace_at(at, &new))).collect()
    };
    let mut claims = Vec::new();
    claims.extend(edits(&claim.left).into_iter().map(|left| Claim { left, ..claim.clone() }));
    claims.extend(edits(&claim.right).into_iter().map(|right| Claim { right, ..claim.clone() }));
    // The two sides of a close call share most subterms, and it stays close only if they shrink together.
    for old in claim.subterms() {
        claims.extend(smaller_terms(old).map(|new| claim.substitute(&mut |term| (term == old).then(|| new.clone()))));
    }
    if claim.comparison == Comparison::Equal {
        claims.extend(claim.inclusions().iter().map(|half| Claim::at_most(half.small.clone(), half.large.clone())));
    }
    claims
}

fn smaller_statements(statement: &Statement, keep_forms: bool) -> Vec<Statement> {
    let Statement { hypotheses, claim } = statement;
    let mut statements: Vec<_> =
        smaller_claims(claim).into_iter().map(|claim| Statement { hypotheses: hypotheses.clone(), claim }).collect();
    for (index, hypothesis) in hypotheses.iter().enumerate() {
        let edits = if keep_forms { Vec::new() } else { smaller_claims(hypothesis) };
        for replacement in edits.into_iter().map(Some).chain([None]) {
            let mut smaller = statement.clone();
            smaller.hypotheses.splice(index..=index, replacement);
            statements.push(smaller);
        }
    }
    statements
}
