//! Changes to the smaller side, for a counter-model that no lemma about a walk rejects.
//!
//! A letter for an intersection hides the paths inside it, and may get them back beside it. And a step that entails
//! only a disjunction is split into those cases.

use rustc_hash::FxHashSet;

use super::chase::Addition;
use super::lessons::Basis;
use super::query::{Change, Refinement, refined};
use super::stretch::{Stretch, walks};
use super::study::Study;
use crate::effort::Stop;
use crate::ground::Fact;
use crate::model::Vertex;
use crate::term::{Guard, Inclusion, Node, Term, Terms};

/// A case of a split is at most this large, unless it rejects the structure by itself.
const CASE_SIZE: u64 = 5;

/// What has been tried on the smaller side.
#[derive(Default)]
pub(super) struct Refiner {
    opened: FxHashSet<Term>,
    /// A step with its cases.
    splits: FxHashSet<(Term, Vec<Term>)>,
}

/// Which targets may be the cases of a split.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Cases {
    /// Each rejects the structure.
    Decisive,
    /// Letters other than complements.
    Letters,
    Short,
}

impl Refiner {
    /// `small` is the smaller side as it stands. False if there is nothing left to change.
    pub fn refine(&mut self, small: Term, study: &mut Study) -> Result<bool, Stop> {
        Ok(self.split(small, Cases::Decisive, study)?
            || self.open(study, |term, terms| terms.has_closure(term))
            || self.unfold(study)
            || self.split(small, Cases::Letters, study)?
            || self.open(study, has_inner_vertex)
            || self.split(small, Cases::Short, study)?)
    }

    fn open(&mut self, study: &mut Study, is_worth_it: fn(Term, &Terms) -> bool) -> bool {
        let (terms, mut has_changed) = (&mut *study.examiner.terms, false);
        for edge in &study.witness.structure.edges {
            let letter = terms.variable(edge.var);
            let conjuncts = study.examiner.abstraction.conjuncts.get(&edge.var).into_iter().flatten().copied();
            let paths: Vec<_> = conjuncts.filter(|&conjunct| is_worth_it(conjunct, terms)).collect();
            if !paths.is_empty() && self.opened.insert(letter) {
                let mut parts = Vec::new();
                let to = paths.into_iter().fold(letter, |all, path| {
                    let path = study.examiner.abstraction.folded(path, terms);
                    parts.push(path);
                    let path = refined(path, &study.lessons.changes, terms);
                    terms.meet(all, path)
                });
                study.lessons.add(Change::Refinement(Refinement { from: letter, to }), Basis::Parts(parts));
                has_changed = true;
            }
        }
        has_changed
    }

    /// Puts the shared subterms back for their letters, one level deep.
    fn unfold(&mut self, study: &mut Study) -> bool {
        let (terms, abstraction, count) =
            (&mut *study.examiner.terms, &*study.examiner.abstraction, study.lessons.changes.len());
        for edge in &study.witness.structure.edges {
            let letter = terms.variable(edge.var);
            if let Some(term) = abstraction.unfolded(letter) {
                let node = terms.node(term).map_operands(|operand| abstraction.folded(operand, terms));
                let unfolded = terms.build(node);
                let to = refined(unfolded, &study.lessons.changes, terms);
                study.lessons.add(Change::Refinement(Refinement { from: letter, to }), Basis::Parts(vec![unfolded]));
            }
        }
        study.lessons.changes.len() > count
    }

    /// Splits letters of the structure, and compositions of two that stand in the smaller side.
    fn split(&mut self, small: Term, cases: Cases, study: &mut Study) -> Result<bool, Stop> {
        let subterms: FxHashSet<_> = study.examiner.terms.subterms(small).into_iter().collect();
        let mut done = FxHashSet::default();
        for length in 1..=2 {
            for (steps, vertices) in walks(study.witness, length, study.examiner.terms) {
                let step = steps.into_iter().fold(Term::ONE, |walk, step| study.examiner.terms.compose(walk, step));
                let ends = [vertices[0], vertices[length]];
                if subterms.contains(&step) && !done.contains(&step) && self.split_step(step, ends, cases, study)? {
                    done.insert(step);
                }
            }
        }
        Ok(!done.is_empty())
    }

    fn split_step(&mut self, step: Term, ends: [Vertex; 2], cases: Cases, study: &mut Study) -> Result<bool, Stop> {
        let Some(mut candidates) = candidates(ends, cases, study)? else { return Ok(false) };
        let examiner = &mut *study.examiner;
        let stretch = Stretch::along(vec![step], &ends, &study.valuations);
        let denials = |candidates: &[(Term, Fact)]| candidates.iter().map(|&(_, denial)| denial).collect::<Vec<_>>();
        let Some(core) = examiner.contradiction(&stretch, &denials(&candidates))? else { return Ok(false) };
        candidates.retain(|(_, denial)| core.contains(denial));
        for place in (0..candidates.len()).rev() {
            let case = candidates.remove(place);
            if examiner.contradiction(&stretch, &denials(&candidates))?.is_none() {
                candidates.insert(place, case);
            }
        }
        let stretch = examiner.drop_marks(stretch, &denials(&candidates))?;
        if !self.splits.insert((step, candidates.iter().map(|&(case, _)| case).collect())) {
            return Ok(false);
        }

        // Where the marks fail, the step stays as it is.
        let (meaning, (_, Inclusion { small, .. })) = (examiner.meaning(step), examiner.state(&stretch, Term::ZERO));
        let [before, after] = [0, 1].map(|position| examiner.condition(&stretch, position).0);
        let (mut to, mut large, mut letters) = (Term::ZERO, Term::ZERO, vec![step]);
        for (from, into) in [(!before, Guard::TRUE), (before, !after)] {
            if from != Guard::FALSE && into != Guard::FALSE {
                let unsplit = examiner.terms.guarded(from, step, into);
                to = examiner.terms.union(to, unsplit);
            }
        }
        for (case, denial) in candidates {
            let terms = &mut *examiner.terms;
            let case_meaning = if denial.pair == (0, 1) { denial.term } else { terms.converse(denial.term) };
            let both = terms.meet(meaning, case_meaning);
            let letter = examiner.abstraction.letter(both, vec![step, case], terms);
            let part = terms.guarded(before, letter, after);
            letters.push(letter);
            (to, large) = (terms.union(to, part), terms.union(large, case_meaning));
        }
        let lemma = Basis::Lemma { claim: Inclusion { small, large }, terms: letters };
        study.lessons.add(Change::Refinement(Refinement { from: step, to }), lemma);
        Ok(true)
    }
}

/// The targets that the structure lacks between `ends`, each as a term from the first to the second and with its denial.
fn candidates([x, y]: [Vertex; 2], cases: Cases, study: &mut Study) -> Result<Option<Vec<(Term, Fact)>>, Stop> {
    study.rejects(None)?;
    let both_ways = study.lessons.targets.iter().flat_map(|&target| [(target, x, y), (target, y, x)]);
    let absent: Vec<_> =
        both_ways.enumerate().filter(|&(_, (target, from, to))| !study.chase.holds(target, from, to)).collect();
    let mut candidates = Vec::new();
    for (index, (target, from, to)) in absent {
        let meaning = study.examiner.meaning(target);
        let is_case = match cases {
            _ if study.examiner.terms.is_set(target) => false,
            Cases::Decisive => study.rejects(Some(Addition::Pair(target, from, to)))?,
            Cases::Letters => study.examiner.is_plain_letter(target),
            Cases::Short => study.examiner.terms.size(target) <= CASE_SIZE,
        };
        if is_case && index % 2 == 0 {
            candidates.push((target, Fact::is_outside(meaning, 0, 1)));
        } else if is_case {
            candidates.push((study.examiner.terms.converse(target), Fact::is_outside(meaning, 1, 0)));
        }
    }
    Ok((candidates.len() > 1).then_some(candidates))
}

fn has_inner_vertex(term: Term, terms: &Terms) -> bool {
    let is_path = |part| matches!(terms.node(part), Node::Compose(t, s) if !terms.is_set(t) && !terms.is_set(s));
    terms.has_closure(term) || terms.subterms(term).into_iter().any(is_path)
}
