//! A proof on a few vertices, from the derivation that the tableau of `ground` leaves behind.
//!
//! Each clause of the encoding is an instance of a small lemma about its shape, each learnt clause is a lemma whose
//! hints are the propagations behind it, and each witness is a `?`.

use std::mem::take;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::laws::{Given, Law};
use super::relations::{Op, Rel};
use super::rewriting::Equal;
use super::script::{Clause, Hint, Instance, Justification, Literal, Vertex, Vertices, width};
use super::tableau::Means;
use super::{Certifier, Proved, SMALL_STEP};
use crate::effort::Stop;
use crate::ground::derivation::{self, Derivation, Reason, Shapes, Step, Witness};
use crate::ground::{Reach, Tableau};
use crate::term::{Guard, Inclusion, Node, Nominal, Term};

type Shape = derivation::Rel;

/// For a lemma that was first proved with the help of clauses from other questions.
const REACHES: [Reach; 4] = [Reach::deep(4), Reach::deep(8), Reach::deep(14), Reach::WIDE];

/// For each of those but the last.
const WORK: u64 = 300_000_000;

/// The lemmas about the shapes of one derivation.
struct Replay<'a, 'b> {
    certifier: &'a mut Certifier<'b>,
    shapes: Shapes,
    known: &'a [Proved],
    /// By shape: its relation, and that it is symmetric if it is and is no set.
    rels: Vec<(Rel, Option<Clause>)>,
    /// From the relation of a term to that of its shape.
    bridges: FxHashMap<Term, Equal>,
    hypotheses: FxHashMap<[Shape; 2], Clause>,
    lemmas: FxHashMap<Vec<Literal>, Clause>,
}

impl Certifier<'_> {
    /// `reach` is one that has been enough before.
    pub fn by_tableau(&mut self, goal: Inclusion, known: Rc<[Proved]>, reach: Option<Reach>) -> Clause {
        if let Some(same) = known.iter().find(|proved| proved.claim == goal) {
            return same.lemma;
        }
        let literals = self.clause_of(goal);
        self.later(literals, move |this, literals| {
            let effort = this.effort;
            for (reach, work) in reach.map(|it| (it, u64::MAX)).into_iter().chain(REACHES.map(|it| (it, WORK))) {
                let derive = || Tableau::derive(known.iter().map(|it| it.claim), goal, reach, &mut this.terms, effort);
                if let Some(Some(derivation)) = effort.trial(work, derive)? {
                    let lemma = this.replay(derivation, goal, &known)?;
                    return this.restated(literals, lemma);
                }
            }
            Err(Stop::Fault("a lemma on a few vertices"))
        })
    }

    fn replay(
        &mut self,
        Derivation { shapes, steps }: Derivation,
        goal: Inclusion,
        known: &[Proved],
    ) -> Result<Clause, Stop> {
        let nominals = (0..self.terms.names.nominals.len() as u32).map(|index| self.nominal_exists(Nominal(index)));
        let known = &known.iter().copied().chain(nominals).collect::<Vec<_>>();
        let (rels, bridges, hypotheses, lemmas) = Default::default();
        let mut replay = Replay { certifier: self, shapes, known, rels, bridges, hypotheses, lemmas };
        replay.name_shapes();
        for solution in take(&mut replay.shapes.mirrored) {
            replay.bridges.insert(solution, replay.certifier.converse(solution)?.1.flipped_if(true));
        }
        let mut proved = Vec::<Instance>::new();
        for step in &steps {
            replay.certifier.effort.spend(100 * (1 + step.premises.len()))?;
            proved.push(replay.step(step, &proved)?);
        }
        let sides = [goal.small, goal.large].map(|side| replay.bridge(side));
        let mut means = replay.about([goal.small, goal.large].map(|side| replay.shape_of(side)));
        means.general.push(proved[proved.len() - 1].0);
        let lemma = self.by_means(sides[0].new.within(sides[1].new), means);
        Ok(self.carried_back(lemma, sides))
    }

    /// `1 <= dom(top @n)`.
    pub fn nominal_exists(&mut self, nominal: Nominal) -> Proved {
        let point = self.terms.nominal(nominal);
        let reaching = self.terms.compose(Term::TOP, point);
        let claim = Inclusion { small: Term::ONE, large: self.terms.domain(reaching) };
        let literals = self.clause_of(claim);
        let lemma = self.later(literals, move |this, literals| {
            let parts =
                this.terms.subterms(claim.large).into_iter().map(|term| this.rel(term).pred).collect::<Vec<_>>();
            let general = parts.into_iter().flat_map(|pred| this.script.rules(pred)).collect();
            let (point, means) = (this.rel(point), Means { general, ..Means::default() });
            let facts = [!literals[0].clone(), !literals[1].clone(), point.at(2, 2)];
            let hints = this.refute(&facts, 3, &means)?;
            let hints = hints.filter(|_| this.op(point) == Op::Set).ok_or(SMALL_STEP)?;
            Ok(Justification::Hints([Hint::Name(point.pred)].into_iter().chain(hints).collect()))
        });
        Proved { claim, lemma }
    }
}

impl Replay<'_, '_> {
    fn rel(&self, shape: Shape) -> Rel {
        self.rels[shape.shape()].0.flipped_if(shape.is_flipped())
    }

    fn shape_of(&self, term: Term) -> Shape {
        self.shapes.seen(term).expect("the tableau has met it")
    }

    /// The closure in a shape that is a star.
    fn starred(&self, shape: Shape) -> Option<Shape> {
        let derivation::Op::Union(Shape::IDENTITY, plus) = self.shapes[shape].op else { return None };
        matches!(self.shapes[plus].op, derivation::Op::Plus(_)).then(|| plus.flipped_if(shape.is_flipped()))
    }

    /// Those of a star include its step.
    fn operands(&self, shape: Shape) -> Vec<Shape> {
        let own = self.shapes[shape].op.operands();
        own.chain(self.starred(shape).into_iter().flat_map(|plus| self.shapes[plus].op.operands())).collect()
    }

    /// What the encoding takes for granted of these shapes, without looking into them.
    fn given(&self, shapes: impl IntoIterator<Item = Shape> + Clone) -> Given {
        let symmetries = shapes.clone().into_iter().filter_map(|shape| self.rels[shape.shape()].1);
        Given::clauses(symmetries).keeping(shapes.into_iter().map(|shape| self.rel(shape)))
    }

    fn name_shapes(&mut self) {
        let mut guards = FxHashMap::from_iter([(Shape::IDENTITY, Guard::TRUE), (Shape::ZERO, Guard::FALSE)]);
        for shape in (0..self.shapes.count()).map(Shape::of_shape) {
            let terms = &mut self.certifier.terms;
            guards.extend(
                match self.shapes[shape].op {
                    derivation::Op::Test(test) => Some(terms.guards.test(test)),
                    derivation::Op::And(p, q) => Some(terms.guards.and(guards[&p], guards[&q])),
                    derivation::Op::Not(p) => Some(!guards[&p]),
                    _ => None,
                }
                .map(|guard| (shape, guard)),
            );
            let term = match self.shapes[shape].op {
                derivation::Op::Top => Some(Term::TOP),
                derivation::Op::Letter(variable) => Some(terms.variable(variable)),
                derivation::Op::Nominal(nominal) => Some(terms.nominal(nominal)),
                derivation::Op::Solution(solution) => Some(solution),
                _ => guards.get(&shape).map(|&guard| terms.guard(guard)),
            };
            let rel = match term {
                Some(term) => self.certifier.rel(term),
                None => self.compound(shape),
            };
            let needs_lemma = term.is_none() && self.shapes[shape].is_symmetric && !self.shapes[shape].is_set;
            let symmetry = needs_lemma.then(|| self.given(self.operands(shape)));
            self.rels.push((rel, symmetry.map(|given| self.certifier.include(rel, rel.converse(), given))));
        }
    }

    /// Of the relations that differ only in what shapes ignore, one that exists, so that its term needs no bridge.
    fn compound(&mut self, shape: Shape) -> Rel {
        if let Some(plus) = self.starred(shape).map(|plus| self.rel(plus)) {
            let Op::Plus(step) = self.certifier.op(Rel::of(plus.pred)) else { unreachable!("it is a closure") };
            return self.certifier.relation(Op::Star(step)).flipped_if(plus.is_flipped);
        }
        let variants = |is_mirror: bool| {
            let of = |operand| self.rel(if is_mirror { self.shapes.converse(operand) } else { operand });
            match self.shapes[shape].op {
                derivation::Op::Union(t, s) => vec![Op::Union(of(t), of(s)), Op::Union(of(s), of(t))],
                derivation::Op::Meet(t, s) => {
                    let are_sets = self.shapes[t].is_set && self.shapes[s].is_set;
                    let (t, s) = (of(t), of(s));
                    let all = [Op::Meet(t, s), Op::Meet(s, t), Op::Compose(t, s), Op::Compose(s, t)];
                    all[..if are_sets { 4 } else { 2 }].to_vec()
                }
                derivation::Op::Minus(t, s) => vec![Op::Minus(of(t), of(s))],
                derivation::Op::Compose(t, s) if is_mirror => vec![Op::Compose(of(s), of(t))],
                derivation::Op::Compose(t, s) => vec![Op::Compose(of(t), of(s))],
                derivation::Op::Plus(t) => vec![Op::Plus(of(t))],
                derivation::Op::Loop(t) => vec![Op::Loop(of(t))],
                _ => unreachable!("a leaf has a term"),
            }
        };
        let existing = |is_mirror: bool| {
            let exists = |op| {
                let star = if let Op::Plus(step) = op { self.certifier.existing(Op::Star(step)) } else { None };
                self.certifier.existing(op).or(star).is_some()
            };
            variants(is_mirror).into_iter().find(|&op| exists(op)).map(|op| (op, is_mirror))
        };
        let (op, is_mirror) = existing(false).or_else(|| existing(true)).unwrap_or_else(|| (variants(false)[0], false));
        self.certifier.relation(op).flipped_if(is_mirror && !self.shapes[shape].is_symmetric)
    }

    fn bridge(&mut self, root: Term) -> Equal {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            let node = self.certifier.terms.node(term);
            let operands = node.operands().filter(|_| !matches!(node, Node::Solution(..)));
            let operands: Vec<_> = operands.collect();
            if self.bridges.contains_key(&term) {
                pending.pop();
            } else if let Some(&operand) = operands.iter().find(|operand| !self.bridges.contains_key(operand)) {
                pending.push(operand);
            } else {
                let (old, new) = (self.certifier.rel(term), self.rel(self.shape_of(term)));
                let given = self.given(operands.iter().map(|&operand| self.shape_of(operand)));
                let operands: Vec<_> = operands.iter().map(|operand| self.bridges[operand]).collect();
                self.bridges.insert(term, self.certifier.step(old, &operands, new, given));
            }
        }
        self.bridges[&root]
    }

    /// What links the literals of these shapes to their relations.
    fn about(&mut self, shapes: impl IntoIterator<Item = Shape>) -> Means {
        let mut means = Means { general: vec![Clause::Reflexivity], ..Means::default() };
        for shape in shapes {
            let (pred, symmetry) = (self.rel(shape).pred, self.rels[shape.shape()].1);
            match self.shapes[shape].op {
                derivation::Op::Identity => {}
                // The encoding has no literals of their own for these.
                derivation::Op::Zero | derivation::Op::Top | derivation::Op::Not(_) => {
                    means.open.push(pred);
                    means.general.extend(self.certifier.script.rules(pred));
                }
                _ if self.shapes[shape].is_set => means.general.push(self.certifier.law(Law::IsSet(pred))),
                _ => means.general.extend(symmetry),
            }
        }
        means
    }

    fn definition(&mut self, shape: Shape) -> Means {
        let (own, mut means) = (self.rel(shape).pred, self.about(self.operands(shape).into_iter().chain([shape])));
        match self.shapes[shape].op {
            derivation::Op::Solution(solution) => {
                let Node::Solution(system, index) = self.certifier.terms.node(solution) else {
                    unreachable!("it is a solution")
                };
                let solutions = self.certifier.terms.least_solution(&self.certifier.terms.equations(system));
                let first = self.certifier.block_of(system);
                let (side, instance) = self.certifier.instantiated(system, &solutions)[index as usize];
                let links = [self.certifier.unfolded(first)[index as usize], instance, self.bridge(side)];
                means = self.about([self.shape_of(side)]);
                means.general.extend(self.certifier.chain(&links).clauses());
                return means;
            }
            derivation::Op::Plus(step) => {
                means.general.push(self.certifier.law(Law::Transitive(own)));
                means.general.extend(self.shapes[step].is_set.then(|| self.certifier.law(Law::PlusOfSet(own))));
            }
            derivation::Op::Test(_) | derivation::Op::Nominal(_) => {}
            _ => match self.starred(shape).map(|plus| self.rel(plus).pred) {
                Some(plus) => {
                    let laws = [Law::PlusInStar(plus, own), Law::StarInPlus(own, plus)];
                    means.general.extend(laws.map(|law| self.certifier.law(law)));
                }
                None => means.open.push(own),
            },
        }
        means.general.extend(self.certifier.script.rules(own));
        means
    }

    fn hypothesis(&mut self, shapes: [Shape; 2]) -> Means {
        if !self.hypotheses.contains_key(&shapes) {
            let sides = |proved: &Proved| [proved.claim.small, proved.claim.large];
            let is_it = |proved: &&Proved| sides(proved).map(|side| self.shapes.seen(side)) == shapes.map(Some);
            let proved = *self.known.iter().find(is_it).expect("the tableau had no other hypotheses");
            let bridges = sides(&proved).map(|side| self.bridge(side));
            self.hypotheses.insert(shapes, self.certifier.carried_to(proved.lemma, bridges));
        }
        let mut means = self.about(shapes);
        means.general.push(self.hypotheses[&shapes]);
        means
    }

    fn step(&mut self, step: &Step, proved: &[Instance]) -> Result<Instance, Stop> {
        let cell = |&(place, holds): &(derivation::Place, bool)| {
            self.rel(place.rel).at(place.x as Vertex, place.y as Vertex).negated_if(!holds)
        };
        let mut literals: Vec<_> = step.literals.iter().map(cell).collect();
        // A proof needs a vertex to speak of.
        literals.extend(literals.is_empty().then(|| !Rel::ONE.at(0, 0)));
        let premises = step.premises.iter().map(|&premise| proved[premise].clone());
        let lemma = match step.reason {
            Reason::Learnt => self.certifier.by_instances(literals.clone(), None, premises.collect(), Means::default()),
            Reason::Witness(witness) => self.witness(literals.clone(), witness, proved[step.premises[0]].clone()),
            reason => return Ok(self.axiom(literals, reason)),
        };
        Ok((lemma, (0..width(&literals)).collect()))
    }

    /// One lemma serves a clause at all vertices.
    fn axiom(&mut self, literals: Vec<Literal>, reason: Reason) -> Instance {
        let mut vertices = Vertices::new();
        let mut number = |vertex| {
            vertices.extend((!vertices.contains(&vertex)).then_some(vertex));
            vertices.iter().position(|&known| known == vertex).expect("it was just added") as Vertex
        };
        let general: Vec<_> = literals.iter().map(|literal| literal.renamed(&mut number)).collect();
        if !self.lemmas.contains_key(&general) {
            let means = match reason {
                Reason::Definition(shape) => self.definition(shape),
                Reason::Hypothesis(shapes) => self.hypothesis(shapes),
                Reason::Congruence(shape) => self.about([shape]),
                Reason::Learnt | Reason::Witness(_) => unreachable!("it is derived"),
            };
            self.lemmas.insert(general.clone(), self.certifier.by_means(general.clone(), means));
        }
        (self.lemmas[&general], vertices)
    }

    fn witness(&mut self, literals: Vec<Literal>, witness: Witness, inner: Instance) -> Clause {
        let Witness { subject, ends: [x, y], parts, vertex, is_apart } = witness;
        let (mut means, given) = (self.about(parts), self.given(self.operands(subject)));
        let mut outer = self.about([subject]);
        let (subject, [mut first, second]) = (self.rel(subject), parts.map(|part| self.rel(part)));
        let certifier = &mut *self.certifier;
        if is_apart {
            first = certifier.relation(Op::Minus(first, Rel::ONE));
            means.open.push(first.pred);
        }
        let path = certifier.compose(first, second);
        let either = if is_apart { certifier.relation(Op::Union(Rel::ONE, path)) } else { path };
        if subject != either {
            let exists = self.lemmas.entry(subject.within(either));
            outer.general.push(*exists.or_insert_with(|| certifier.include(subject, either, given)));
            outer.open.extend(is_apart.then_some(either.pred));
        }
        let (fact, mut through) = (path.at(x as Vertex, y as Vertex), literals.clone());
        through.extend((!literals.contains(&!fact.clone())).then(|| !fact.clone()));
        let lemma = certifier.by_instances(through.clone(), Some((fact, vertex as Vertex)), vec![inner], means);
        if through == literals {
            return lemma;
        }
        let instances = vec![(lemma, (0..width(&through)).collect())];
        certifier.by_instances(literals, None, instances, outer)
    }
}

impl Certifier<'_> {
    /// A lemma from instances that may name more vertices than it has. One of those may be the witness of a fact, and
    /// any vertex will do for the others.
    pub fn by_instances(
        &mut self,
        literals: Vec<Literal>,
        opened: Option<(Literal, Vertex)>,
        mut instances: Vec<Instance>,
        means: Means,
    ) -> Clause {
        let (count, (first, witness)) = (width(&literals), opened.unzip());
        for vertex in instances.iter_mut().flat_map(|(_, vertices)| vertices) {
            if Some(*vertex) == witness {
                *vertex = count;
            } else if *vertex >= count {
                *vertex = 0;
            }
        }
        instances.push(Clause::Reflexivity.at(&[0]));
        self.by_means(literals, Means { instances, first, ..means })
    }
}
