//! A short walk in a counter-model of the abstraction, and what the solver says about it.
//!
//! A *stretch* is the word of such a walk, and its *marks* are the values of the tests at its vertices.

use super::abstraction::{Abstraction, Property, Rule};
use crate::effort::{Effort, Stop};
use crate::ground::{Fact, Reach, Tableau};
use crate::model::{Evaluator, Vertex, Witness};
use crate::term::{Guard, Inclusion, Node, Term, Terms};

/// How many vertices the solver may add to a stretch.
const REACH: Reach = Reach::deep(3);

/// How many walks of one length are studied.
const MAX_WALKS: usize = 400;

/// One of [`Abstraction::properties`] with its value, at a position of a stretch.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Mark {
    pub position: usize,
    pub property: usize,
    pub holds: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Stretch {
    /// Abstract terms, mostly letters.
    pub steps: Vec<Term>,
    pub marks: Vec<Mark>,
    /// It is known to end where it starts.
    pub is_closed: bool,
}

/// That a stretch has a target between its ends. Only an answer of the solver makes one.
#[derive(Clone)]
pub(super) struct Entailment {
    stretch: Stretch,
    target: Term,
}

impl Entailment {
    pub fn stretch(&self) -> &Stretch {
        &self.stretch
    }

    pub fn target(&self) -> Term {
        self.target
    }
}

/// The walks of `length` edges that use no edge twice, in both directions, each with its vertices.
pub(super) fn walks(witness: &Witness, length: usize, terms: &mut Terms) -> Vec<(Vec<Term>, Vec<Vertex>)> {
    let mut edges = witness.structure.edges.clone();
    edges.sort_unstable();
    edges.dedup();
    let mut walks: Vec<_> = (0..witness.structure.vertices).map(|x| (Vec::new(), vec![x], Vec::new())).collect();
    for _ in 0..length {
        let mut longer = Vec::new();
        for (steps, vertices, used) in &walks {
            for edge in edges.iter().filter(|edge| !used.contains(*edge)) {
                let forwards = terms.variable(edge.var);
                for (step, from, to) in [(forwards, edge.from, edge.to), (terms.converse(forwards), edge.to, edge.from)]
                {
                    if vertices.last() == Some(&from) && longer.len() < MAX_WALKS {
                        longer.push((
                            [steps, &[step][..]].concat(),
                            [vertices, &[to][..]].concat(),
                            [used, &[*edge][..]].concat(),
                        ));
                    }
                }
            }
        }
        walks = longer;
    }
    walks.into_iter().map(|(steps, vertices, _)| (steps, vertices)).collect()
}

/// By vertex and property.
pub(super) type Valuations = Vec<Vec<bool>>;

impl Stretch {
    pub fn bare(step: Term) -> Self {
        Self { steps: vec![step], marks: Vec::new(), is_closed: false }
    }

    pub fn with_step(&self, position: usize, step: Term) -> Self {
        let mut changed = self.clone();
        changed.steps[position] = step;
        changed
    }

    /// With the value of every property at each of its vertices.
    pub fn along(steps: Vec<Term>, vertices: &[Vertex], valuations: &Valuations) -> Self {
        let mut marks = Vec::new();
        for (position, &vertex) in vertices.iter().enumerate() {
            let values = valuations[vertex as usize].iter().enumerate().rev();
            marks.extend(values.map(|(property, &holds)| Mark { position, property, holds }));
        }
        Self { is_closed: steps.is_empty(), steps, marks }
    }

    /// The solver's vertex for its end. The ends come first, so that all stretches ask about the same pair.
    pub fn end(&self) -> usize {
        usize::from(!self.is_closed)
    }

    fn vertex(&self, position: usize) -> usize {
        match position {
            0 => 0,
            _ if position == self.steps.len() => self.end(),
            _ => position + self.end(),
        }
    }
}

/// The solver, with what it takes to put abstract terms to it.
pub(super) struct Examiner<'a> {
    pub tableau: &'a mut Tableau,
    pub abstraction: &'a mut Abstraction,
    pub terms: &'a mut Terms,
    pub effort: &'a Effort,
}

impl Examiner<'_> {
    pub fn meaning(&mut self, term: Term) -> Term {
        if term.is_constant() { term } else { self.abstraction.meaning(term, self.terms) }
    }

    /// Nearly every edge is in some complement, so those are left until a counter-model asks for them.
    pub fn is_plain_letter(&mut self, term: Term) -> bool {
        let meaning = self.meaning(term);
        matches!(self.terms.node(term), Node::Letter(_))
            && !matches!(self.terms.node(meaning), Node::Minus(Term::TOP, _))
    }

    pub fn valuations(&mut self, witness: &Witness) -> Result<Valuations, Stop> {
        let guards: Vec<_> =
            self.abstraction.properties.iter().map(|property| self.terms.guard(property.guard)).collect();
        let mut evaluator = Evaluator::new(self.terms, &witness.structure, self.effort);
        (0..witness.structure.vertices)
            .map(|x| guards.iter().map(|&guard| evaluator.holds(guard, x, x)).collect())
            .collect()
    }

    /// What the marks ask of the vertex at `position`: as a guard, and as a set in the problem's own terms.
    pub fn condition(&mut self, stretch: &Stretch, position: usize) -> (Guard, Term) {
        stretch.marks.iter().filter(|mark| mark.position == position).fold(
            (Guard::TRUE, Term::ONE),
            |(guard, set), mark| {
                let Property { guard: own, meanings } = self.abstraction.properties[mark.property];
                (
                    self.terms.guards.and(guard, own.negated_if(!mark.holds)),
                    self.terms.compose(set, meanings[usize::from(!mark.holds)]),
                )
            },
        )
    }

    pub fn mark_fact(&self, stretch: &Stretch, mark: Mark) -> Fact {
        let vertex = stretch.vertex(mark.position);
        Fact { term: self.abstraction.properties[mark.property].meanings[0], pair: (vertex, vertex), holds: mark.holds }
    }

    /// Facts that contradict the stretch, from among its own and `denials`, if the solver finds any.
    pub fn contradiction(&mut self, stretch: &Stretch, denials: &[Fact]) -> Result<Option<Vec<Fact>>, Stop> {
        let mut facts = Vec::new();
        for (position, &step) in stretch.steps.iter().enumerate() {
            facts.push(Fact::is_in(self.meaning(step), stretch.vertex(position), stretch.vertex(position + 1)));
        }
        facts.extend(denials);
        facts.extend(stretch.marks.iter().map(|&mark| self.mark_fact(stretch, mark)));
        self.tableau.contradiction(&facts, REACH, self.terms, self.effort)
    }

    pub fn denial(&mut self, stretch: &Stretch, target: Term) -> Fact {
        Fact::is_outside(self.meaning(target), 0, stretch.end())
    }

    /// It keeps only the marks that the solver used.
    pub fn entails(&mut self, stretch: &Stretch, target: Term) -> Result<Option<Entailment>, Stop> {
        let denial = self.denial(stretch, target);
        Ok(self
            .contradiction(stretch, &[denial])?
            .map(|core| Entailment { stretch: self.within(stretch, &core), target }))
    }

    /// The same with all the marks.
    pub fn confirm(&mut self, stretch: Stretch, target: Term) -> Result<Option<Entailment>, Stop> {
        Ok(self.entails(&stretch, target)?.map(|_| Entailment { stretch, target }))
    }

    pub fn with_fewest_marks(&mut self, Entailment { stretch, target }: Entailment) -> Result<Entailment, Stop> {
        let denial = self.denial(&stretch, target);
        Ok(Entailment { stretch: self.drop_marks(stretch, &[denial])?, target })
    }

    pub fn within(&self, stretch: &Stretch, core: &[Fact]) -> Stretch {
        let marks =
            stretch.marks.iter().copied().filter(|&mark| core.contains(&self.mark_fact(stretch, mark))).collect();
        Stretch { steps: stretch.steps.clone(), marks, is_closed: stretch.is_closed }
    }

    /// Makes [`Self::keep_likely`] speak of these targets.
    pub fn watch(&mut self, targets: &[Term]) -> Result<(), Stop> {
        for property in self.abstraction.properties.iter().rev() {
            for end in [0, 1] {
                self.tableau.watch(property.meanings[0], end, end, self.terms, self.effort)?;
            }
        }
        for &target in targets {
            let meaning = self.meaning(target);
            for end in [0, 1] {
                self.tableau.watch(meaning, 0, end, self.terms, self.effort)?;
            }
        }
        Ok(())
    }

    /// After a call that found the stretch possible: keeps the targets that held in the solver's model.
    pub fn keep_likely(&mut self, stretch: &Stretch, targets: &mut Vec<Term>) {
        targets.retain(|&target| {
            let meaning = self.meaning(target);
            self.tableau.may_hold(meaning, 0, stretch.end())
        });
    }

    /// Drops the marks that the stretch does not need to contradict `denials`.
    pub fn drop_marks(&mut self, mut stretch: Stretch, denials: &[Fact]) -> Result<Stretch, Stop> {
        // The single tests go first, which leaves the guards that they are in.
        let mut order = stretch.marks.clone();
        order.sort_by_key(|mark| mark.property);
        for mark in order {
            let mut fewer = stretch.clone();
            fewer.marks.retain(|&other| other != mark);
            if fewer.marks.len() < stretch.marks.len()
                && let Some(core) = self.contradiction(&fewer, denials)?
            {
                stretch = self.within(&fewer, &core);
            }
        }
        Ok(stretch)
    }

    /// That the stretch lies in `target`: as a rule, and as a claim about the problem's own terms.
    pub fn state(&mut self, stretch: &Stretch, target: Term) -> (Rule, Inclusion) {
        let [mut premise, mut small] = [Term::ONE; 2];
        for position in 0..=stretch.steps.len() {
            let (guard, set) = self.condition(stretch, position);
            (premise, small) = (self.terms.guarded(Guard::TRUE, premise, guard), self.terms.compose(small, set));
            if let Some(&step) = stretch.steps.get(position) {
                let meaning = self.meaning(step);
                (premise, small) = (self.terms.compose(premise, step), self.terms.compose(small, meaning));
            }
        }
        if stretch.is_closed {
            [premise, small] = [premise, small].map(|walk| self.terms.build_pruned(Node::Loop(walk)));
        }
        (Rule { premise, target }, Inclusion { small, large: self.meaning(target) })
    }
}
