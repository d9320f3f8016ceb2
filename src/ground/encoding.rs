//! A literal for each relation and pair of vertices, and the clauses that tie it to its operands.
//!
//! Clauses come in two [`Way`]s, and a cell gets only those that its uses need. In an open world every clause holds in
//! every structure that satisfies the hypotheses, whichever of its vertices the numbers stand for. In a closed world the
//! vertices are distinct and there are no others, so a true composition or closure must have its path among them.

mod closed;

use std::collections::VecDeque;

use super::sat::{Lit, Role, Sat};
use super::shapes::{Op, Rel, Shapes};
use super::trace::Reason;
use crate::effort::{Effort, Stop};
use crate::term::{Inclusion, Nominal, Term, Terms};

pub(super) type Vertex = usize;

/// The table of a shape starts with room for so many.
const FEW_VERTICES: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum World {
    Open,
    Closed,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Way {
    /// The operands make the literal true. This is what it takes to deny it.
    Up = 1,
    /// The literal says something of the operands. This is what it takes to assume it.
    Down = 2,
}

/// A shape, not its converse, at a pair.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub rel: Rel,
    pub x: Vertex,
    pub y: Vertex,
}

#[derive(Clone, Copy)]
struct Cell {
    literal: Lit,
    /// The ways that it has been asked for.
    ways: u8,
}

/// A step of encoding. A limit may strike between two, and the rest are done later.
#[derive(Clone, Copy)]
enum Task {
    Define(Place, Way),
    /// The way up through one middle vertex.
    Through(Place, Vertex),
    Hypothesis([Rel; 2], Vertex, Vertex),
}

pub(super) struct Encoding {
    pub shapes: Shapes,
    pub sat: Sat,
    world: World,
    vertices: usize,
    /// By shape, then by [`cell_index`].
    cells: Vec<Vec<Option<Cell>>>,
    tasks: VecDeque<Task>,
    hypotheses: Vec<[Rel; 2]>,
    /// The compositions and closures that any middle vertex makes true.
    joints: Vec<Place>,
    /// In an open world: the *promises*, those that say that a middle vertex exists.
    pub promises: Vec<Place>,
}

/// Numbers the pairs so that a new vertex only adds numbers at the end.
fn cell_index(x: Vertex, y: Vertex) -> usize {
    if x >= y { x * x + y } else { y * y + y + 1 + x }
}

impl Encoding {
    pub fn new(world: World, vertices: usize) -> Self {
        let shapes = Shapes::new((world == World::Closed).then_some(vertices + 2));
        let (cells, tasks, hypotheses, joints, promises) = Default::default();
        Self {
            shapes,
            sat: Sat::new(world == World::Open),
            world,
            vertices,
            cells,
            tasks,
            hypotheses,
            joints,
            promises,
        }
    }

    pub fn vertices(&self) -> usize {
        self.vertices
    }

    pub fn assume(&mut self, hypothesis: Inclusion, terms: &mut Terms, effort: &Effort) -> Result<(), Stop> {
        let sides =
            [self.shapes.of(hypothesis.small, terms, effort)?, self.shapes.of(hypothesis.large, terms, effort)?];
        self.hypotheses.push(sides);
        let pairs = (0..self.vertices).flat_map(|x| (0..self.vertices).map(move |y| Task::Hypothesis(sides, x, y)));
        self.tasks.extend(pairs);
        Ok(())
    }

    /// Says that the nominal names a vertex.
    pub fn assume_nominal(&mut self, nominal: Nominal, terms: &mut Terms, effort: &Effort) -> Result<(), Stop> {
        let point = terms.nominal(nominal);
        let reaching = terms.compose(Term::TOP, point);
        self.assume(Inclusion { small: Term::ONE, large: terms.domain(reaching) }, terms, effort)
    }

    /// In an open world, makes room for this many vertices.
    pub fn widen(&mut self, vertices: usize) {
        for new in self.vertices..vertices {
            self.tasks.extend(self.joints.iter().map(|&place| Task::Through(place, new)));
            for &sides in &self.hypotheses {
                self.tasks.extend((0..=new).map(|old| Task::Hypothesis(sides, new, old)));
                self.tasks.extend((0..new).map(|old| Task::Hypothesis(sides, old, new)));
            }
            self.vertices += 1;
        }
    }

    pub fn solve(&mut self, assumptions: &[Lit], effort: &Effort) -> Result<bool, Stop> {
        self.encode(effort)?;
        self.sat.solve(assumptions, effort)
    }

    /// Adds the clauses for all that has been asked for.
    pub fn encode(&mut self, effort: &Effort) -> Result<(), Stop> {
        while let Some(task) = self.tasks.pop_front() {
            self.sat.because(|| match task {
                Task::Define(place, _) | Task::Through(place, _) => Reason::Definition(place.rel),
                Task::Hypothesis(sides, ..) => Reason::Hypothesis(sides),
            });
            match task {
                Task::Define(place, way) => self.define(place, way),
                Task::Through(place, middle) => self.through(place, middle),
                Task::Hypothesis([small, large], x, y) if x == y || !self.shapes[small].is_set => {
                    let clause = [!self.literal(small, x, y, Way::Up), self.literal(large, x, y, Way::Down)];
                    self.sat.add(&clause);
                }
                Task::Hypothesis(..) => {}
            }
            self.sat.pay(effort)?;
        }
        Ok(())
    }

    /// Its literal, if it has one yet.
    #[inline]
    pub fn existing(&self, rel: Rel, x: Vertex, y: Vertex) -> Option<Lit> {
        let Place { x, y, .. } = self.place(rel, x, y);
        Some((*self.cells.get(rel.shape())?.get(cell_index(x, y))?)?.literal)
    }

    /// By variable of the solver: the cell that it was made for.
    pub fn places(&self) -> Vec<Option<Place>> {
        let mut places = vec![None; self.sat.variables()];
        let pairs = || (0..self.vertices).flat_map(|x| (0..self.vertices).map(move |y| (x, y)));
        for (rel, cells) in self.cells.iter().enumerate().map(|(shape, cells)| (Rel::of_shape(shape), cells)) {
            for (x, y) in pairs().filter(|_| !cells.is_empty()) {
                // A negated test borrows the variable of an older shape.
                if let Some(Some(cell)) = cells.get(cell_index(x, y)) {
                    places[cell.literal.var().idx() as usize].get_or_insert(Place { rel, x, y });
                }
            }
        }
        places
    }

    /// In the last model.
    #[inline]
    pub fn holds(&self, rel: Rel, x: Vertex, y: Vertex) -> bool {
        let is_constant = rel == Rel::TOP || (rel == Rel::IDENTITY && x == y);
        is_constant || self.existing(rel, x, y).is_some_and(|literal| self.sat.value(literal))
    }

    pub fn literal(&mut self, rel: Rel, x: Vertex, y: Vertex, way: Way) -> Lit {
        let place = self.place(rel, x, y);
        // A leaf has its clauses whichever way it is used.
        let way = if matches!(self.shapes[rel].op, Op::And(..) | Op::Nominal(_)) && x == y { Way::Up } else { way };
        let cell = self.cell(place);
        let Cell { literal, ways } = *cell;
        cell.ways |= way as u8;
        if ways & way as u8 == 0 && literal.var() != self.sat.truth.var() {
            self.tasks.push_back(Task::Define(place, way));
        }
        literal
    }

    /// The literal, without asking for clauses.
    pub fn bare_literal(&mut self, rel: Rel, x: Vertex, y: Vertex) -> Lit {
        self.cell(self.place(rel, x, y)).literal
    }

    #[inline]
    pub fn place(&self, rel: Rel, x: Vertex, y: Vertex) -> Place {
        let is_swapped = rel.is_flipped() || (x < y && self.shapes[rel].is_symmetric);
        let (x, y) = if is_swapped { (y, x) } else { (x, y) };
        Place { rel: Rel::of_shape(rel.shape()), x, y }
    }

    #[inline]
    fn cell(&mut self, place @ Place { rel, x, y }: Place) -> &mut Cell {
        let index = cell_index(x, y);
        if !matches!(self.cells.get(rel.shape()).and_then(|cells| cells.get(index)), Some(Some(_))) {
            self.add_cell(place);
        }
        self.cells[rel.shape()][index].as_mut().expect("it has been added")
    }

    fn add_cell(&mut self, Place { rel, x, y }: Place) {
        let shape = self.shapes[rel];
        let literal = match shape.op {
            Op::Zero => !self.sat.truth,
            Op::Top => self.sat.truth,
            Op::Identity if x == y => self.sat.truth,
            _ if shape.is_set && x != y && self.world == World::Closed => !self.sat.truth,
            Op::Identity => self.sat.variable(Role::Chosen),
            Op::Test(_) if x == y => self.sat.variable(Role::Chosen),
            Op::Not(condition) if x == y => !self.literal(condition, x, x, Way::Up),
            Op::And(..) if x == y => self.sat.variable(Role::Determined),
            _ => self.sat.variable(Role::FalseByDefault),
        };
        if rel.shape() >= self.cells.len() {
            self.cells.resize_with(self.shapes.count(), Vec::new);
        }
        let cells = &mut self.cells[rel.shape()];
        if cell_index(x, y) >= cells.len() {
            cells.resize((1 + x.max(y)).max(FEW_VERTICES).pow(2), None);
        }
        cells[cell_index(x, y)] = Some(Cell { literal, ways: 0 });
    }

    fn define(&mut self, place @ Place { rel, x, y }: Place, way: Way) {
        let (shape, this) = (self.shapes[rel], self.bare_literal(rel, x, y));
        match shape.op {
            Op::Zero | Op::Top | Op::Identity | Op::Letter(_) => {}
            _ if shape.is_set && x != y => self.conjunction(this, &[(Rel::IDENTITY, x, y), (rel, x, x)], way),
            Op::Test(_) | Op::Not(_) => {}
            Op::Nominal(_) => self.name_one_vertex(rel, x),
            Op::And(p, q) => {
                [Way::Up, Way::Down].into_iter().for_each(|way| self.conjunction(this, &[(p, x, x), (q, x, x)], way))
            }
            Op::Union(t, s) => {
                let [t, s] = [t, s].map(|operand| self.literal(operand, x, y, way));
                self.both(!this, &[!t, !s], way.opposite());
            }
            Op::Meet(t, s) => self.conjunction(this, &[(t, x, y), (s, x, y)], way),
            Op::Minus(t, s) => {
                let parts = [self.literal(t, x, y, way), !self.literal(s, x, y, way.opposite())];
                self.both(this, &parts, way);
            }
            Op::Loop(t) => self.conjunction(this, &[(t, x, x)], way),
            Op::Compose(t, s) if self.shapes[t].is_set => self.conjunction(this, &[(t, x, x), (s, x, y)], way),
            Op::Compose(t, s) if self.shapes[s].is_set => self.conjunction(this, &[(t, x, y), (s, y, y)], way),
            Op::Compose(_, Rel::TOP) if x != y => self.conjunction(this, &[(rel, x, x)], way),
            Op::Compose(Rel::TOP, _) if x != y => self.conjunction(this, &[(rel, y, y)], way),
            Op::Plus(t) if shape.is_set => self.conjunction(this, &[(t, x, x)], way),
            Op::Compose(..) | Op::Plus(_) if way == Way::Up => {
                if let Op::Plus(t) = shape.op {
                    self.conjunction(this, &[(t, x, y)], way);
                }
                self.joints.push(place);
                (0..self.vertices).for_each(|middle| self.through(place, middle));
            }
            Op::Compose(..) | Op::Plus(_) | Op::Solution(_) if self.world == World::Closed && way == Way::Down => {
                self.confine(place)
            }
            Op::Compose(..) | Op::Plus(_) => self.promises.push(place),
            Op::Solution(solution) => self.conjunction(this, &[(self.shapes.equation(solution).side, x, y)], way),
        }
    }

    fn conjunction(&mut self, this: Lit, parts: &[(Rel, Vertex, Vertex)], way: Way) {
        let mut literals = [self.sat.truth; 2];
        for (literal, &(rel, x, y)) in literals.iter_mut().zip(parts) {
            *literal = self.literal(rel, x, y, way);
        }
        self.both(this, &literals, way);
    }

    /// One way of: `this` is the conjunction of the two.
    fn both(&mut self, this: Lit, &[first, second]: &[Lit; 2], way: Way) {
        if way == Way::Up {
            self.sat.add(&[!first, !second, this]);
        } else {
            self.sat.add(&[!this, first]);
            self.sat.add(&[!this, second]);
        }
    }

    fn through(&mut self, Place { rel, x, y }: Place, middle: Vertex) {
        let (first, second) = match self.shapes[rel].op {
            Op::Compose(t, s) => (t, s),
            _ if middle == x || middle == y => return,
            _ => (rel, rel),
        };
        let this = self.bare_literal(rel, x, y);
        self.conjunction(this, &[(first, x, middle), (second, middle, y)], Way::Up);
    }

    fn name_one_vertex(&mut self, nominal: Rel, x: Vertex) {
        for y in (0..self.vertices).filter(|&y| y != x) {
            if let Some(other) = self.existing(nominal, y, y) {
                let clause = [!self.bare_literal(nominal, x, x), !other, self.bare_literal(Rel::IDENTITY, x, y)];
                self.sat.add(&clause);
            }
        }
    }
}

impl Way {
    fn opposite(self) -> Self {
        if self == Self::Up { Self::Down } else { Self::Up }
    }
}
