//! The meaning of terms in one structure, straight from the semantics. It shares no code with the automata.
//!
//! The one operation is the image of a set of vertices under a term, computed on demand and remembered. A term is
//! applied to about as many larger sets as there are vertices, and after that to one vertex at a time, so the work is
//! polynomial in the size of the term *graph* however the term is shared or nested.

mod fixpoint;
mod flow;
mod sweep;
mod systems;

use rustc_hash::FxHashMap;

use self::systems::Systems;
use super::conditions::Conditions;
use super::sets::{Collector, Set, Sets};
use super::{Structure, Vertex};
use crate::effort::{Effort, HighWater, Stop};
use crate::grouped::Grouped;
use crate::term::{Features, Guard, Inclusion, Letter, Node, Term, Terms};

/// What to do with the image that was computed last.
enum Frame {
    /// It is the image of this set under this term.
    Remember(Term, Set),
    /// Apply the second factor to it.
    Then(Term),
    /// Apply the second summand to this set, then join the two.
    Or(Term, Set),
    Join(Set),
    /// Apply the second operand to this one vertex, then keep what is in both images, or in the first alone.
    Against(Term, Set, bool),
    Sift(Set, bool),
    /// Collect it, and apply the body of the iteration to what was new.
    Iterate(Term),
    /// It belongs to member `index` of `set`. Collect it, or for a loop that member if it came back, and go on.
    Each {
        term: Term,
        set: Set,
        index: usize,
        is_loop: bool,
    },
    /// The innermost sweep of a linear system asked for it.
    Sweep,
    /// The innermost fixpoint asked for it, on the way to the row of this unknown and vertex in this system.
    Fixpoint(Term, u32, Vertex),
}

/// What it reserves counts until the caller's [`Effort::scoped`] ends.
pub(crate) struct Evaluator<'a> {
    terms: &'a Terms,
    structure: &'a Structure,
    effort: &'a Effort,
    /// The sorted steps out of each vertex, along and against its edges.
    steps: Grouped<(Letter, Vertex)>,
    conditions: Option<Conditions>,
    sets: Sets,
    images: FxHashMap<(Term, Set), Set>,
    /// How many sets of several vertices each term has been applied to.
    wide_uses: FxHashMap<Term, u32>,
    systems: Systems,
    frames: Vec<Frame>,
    collector: Collector,
    /// Empty between steps.
    found: Vec<Vertex>,
    memory: HighWater,
}

impl<'a> Evaluator<'a> {
    pub fn new(terms: &'a Terms, structure: &'a Structure, effort: &'a Effort) -> Self {
        let both_ways = structure.edges.iter().flat_map(|edge| {
            let letter = Letter::forwards(edge.var);
            [(edge.from as usize, (letter, edge.to)), (edge.to as usize, (letter.converse(), edge.from))]
        });
        let mut steps = Grouped::new(structure.vertices as usize, both_ways);
        steps.sort_and_dedup();
        Self {
            terms,
            structure,
            effort,
            steps,
            conditions: None,
            sets: Sets::new(structure.vertices),
            images: FxHashMap::default(),
            wide_uses: FxHashMap::default(),
            systems: Systems::default(),
            frames: Vec::new(),
            collector: Collector::default(),
            found: Vec::new(),
            memory: HighWater::default(),
        }
    }

    pub fn holds(&mut self, term: Term, from: Vertex, to: Vertex) -> Result<bool, Stop> {
        let image = self.image(term, Set::single(from))?;
        Ok(self.sets.contains(image, to))
    }

    /// In increasing order.
    pub fn successors(&mut self, term: Term, from: Vertex) -> Result<&[Vertex], Stop> {
        let image = self.image(term, Set::single(from))?;
        Ok(self.sets.members(image))
    }

    /// The least pair that is in the smaller side and not in the larger.
    pub fn violation(&mut self, inclusion: Inclusion) -> Result<Option<(Vertex, Vertex)>, Stop> {
        if self.image(inclusion.small, self.sets.all())? == Set::EMPTY {
            return Ok(None);
        }
        for from in 0..self.structure.vertices {
            let small = self.image(inclusion.small, Set::single(from))?;
            if small == Set::EMPTY {
                continue;
            }
            let large = self.image(inclusion.large, Set::single(from))?;
            if large != small && large != self.sets.all() {
                self.effort.spend(small.len())?;
                if let Some(&to) = self.sets.members(small).iter().find(|&&to| !self.sets.contains(large, to)) {
                    return Ok(Some((from, to)));
                }
            }
        }
        Ok(None)
    }

    fn image(&mut self, term: Term, set: Set) -> Result<Set, Stop> {
        self.run(term, set).inspect_err(|_| {
            // A stop may end only a trial, and the evaluator live on.
            self.frames.clear();
            self.systems.abandon();
            self.found.clear();
            self.collector = Collector::default();
        })
    }

    fn run(&mut self, term: Term, set: Set) -> Result<Set, Stop> {
        let mut image = self.descend(term, set)?;
        while let Some(frame) = self.frames.pop() {
            image = match frame {
                Frame::Remember(term, set) => {
                    self.images_under(term).insert((term, set), image);
                    self.reserve_growth()?;
                    image
                }
                Frame::Then(second) => self.descend(second, image)?,
                Frame::Or(..) if image == self.sets.all() => image,
                Frame::Or(second, set) => {
                    self.frames.push(Frame::Join(image));
                    self.descend(second, set)?
                }
                Frame::Join(first) => self.join(first, image)?,
                Frame::Against(..) if image == Set::EMPTY => image,
                Frame::Against(second, set, is_meet) => {
                    self.frames.push(Frame::Sift(image, is_meet));
                    self.descend(second, set)?
                }
                Frame::Sift(first, is_meet) => {
                    let members = self.sets.members(first).iter();
                    self.found.extend(members.filter(|&&vertex| self.sets.contains(image, vertex) == is_meet));
                    self.sets.intern(&mut self.found, self.effort)?
                }
                Frame::Iterate(body) => self.iterate(body, image)?,
                Frame::Each { term, set, index, is_loop } => {
                    let vertex = self.sets.members(set)[index];
                    if !is_loop {
                        self.collect(image)?;
                        self.found.clear();
                    } else if self.sets.contains(image, vertex) {
                        self.collector.insert(vertex);
                    }
                    match self.sets.members(set).get(index + 1) {
                        Some(&next) => {
                            self.frames.push(Frame::Each { term, set, index: index + 1, is_loop });
                            self.descend(term, Set::single(next))?
                        }
                        None => self.collected()?,
                    }
                }
                Frame::Sweep => self.sweep(image)?,
                Frame::Fixpoint(system, unknown, from) => self.solve(system, unknown, from, image)?,
            };
        }
        Ok(image)
    }

    /// Walks down the first operands, leaving frames for the rest, until an image is at hand.
    fn descend(&mut self, mut term: Term, mut set: Set) -> Result<Set, Stop> {
        if set == Set::EMPTY {
            return Ok(set);
        }
        loop {
            self.effort.spend(4)?;
            let node = self.terms.node(term);
            let is_leaf = node.operands().next().is_none();
            if !is_leaf || set.len() > 1 {
                if let Some(&image) = self.images_under(term).get(&(term, set)) {
                    return Ok(image);
                }
                self.frames.push(Frame::Remember(term, set));
            }
            if !is_leaf && set.len() > 1 && !self.may_take_wide_set(term) {
                set = self.begin_each(term, set, false);
                continue;
            }
            match node {
                Node::Guard(guard) => return self.filter(guard, set),
                Node::Top => return Ok(self.sets.all()),
                Node::Letter(letter) => return self.step(letter, set),
                Node::Nominal(nominal) => {
                    let vertex = self.structure.nominals[nominal.index()];
                    return Ok(if self.sets.contains(set, vertex) { Set::single(vertex) } else { Set::EMPTY });
                }
                Node::Union(first, second) => {
                    self.frames.push(Frame::Or(second, set));
                    term = first;
                }
                Node::Compose(first, second) => {
                    self.frames.push(Frame::Then(second));
                    term = first;
                }
                Node::Star(body) => {
                    self.begin_iteration(body);
                    return Ok(set);
                }
                Node::Plus(body) => {
                    self.begin_iteration(body);
                    term = body;
                }
                Node::Loop(body) => (term, set) = (body, self.begin_each(body, set, true)),
                Node::Meet(..) | Node::Minus(..) if set.len() > 1 => set = self.begin_each(term, set, false),
                Node::Meet(first, second) | Node::Minus(first, second) => {
                    self.frames.push(Frame::Against(second, set, matches!(node, Node::Meet(..))));
                    term = first;
                }
                Node::Solution(system, unknown) if self.is_linear(system) => {
                    self.systems.begin_sweep(self.terms, system, unknown, self.effort)?;
                    self.frames.push(Frame::Sweep);
                    return Ok(set);
                }
                Node::Solution(..) | Node::Unknown(_) if set.len() > 1 => set = self.begin_each(term, set, false),
                Node::Solution(system, unknown) => {
                    let from = self.sets.members(set)[0];
                    self.systems.begin_fixpoint(self.terms, system);
                    self.frames.push(Frame::Fixpoint(system, unknown, from));
                    return Ok(self.systems.fixpoint().read(unknown, from));
                }
                Node::Unknown(unknown) => return Ok(self.systems.fixpoint().read(unknown, self.sets.members(set)[0])),
                Node::Equations(..) => unreachable!("a system is no relation"),
            }
        }
    }

    fn images_under(&mut self, term: Term) -> &mut FxHashMap<(Term, Set), Set> {
        if self.terms.features(term).has(Features::OPEN) {
            &mut self.systems.fixpoint().images
        } else {
            &mut self.images
        }
    }

    fn is_linear(&self, system: Term) -> bool {
        self.terms.features(system).is_right_linear() || self.terms.features(system).is_left_linear()
    }

    fn sweep(&mut self, image: Set) -> Result<Set, Stop> {
        let request = self.systems.sweep().advance(image, &mut self.sets, &mut self.found, self.effort)?;
        self.reserve_growth()?;
        let Some((term, set)) = request else {
            return self.sets.intern(&mut self.systems.end_sweep().into_reached(), self.effort);
        };
        self.frames.push(Frame::Sweep);
        self.descend(term, set)
    }

    fn solve(&mut self, system: Term, unknown: u32, from: Vertex, image: Set) -> Result<Set, Stop> {
        self.reserve_growth()?;
        let Some((side, set)) = self.systems.fixpoint().advance(image) else {
            let row = self.systems.fixpoint().read(unknown, from);
            self.systems.end_fixpoint(system);
            return Ok(row);
        };
        self.frames.push(Frame::Fixpoint(system, unknown, from));
        self.descend(side, set)
    }

    fn may_take_wide_set(&mut self, term: Term) -> bool {
        let uses = self.wide_uses.entry(term).or_default();
        *uses = uses.saturating_add(1);
        *uses <= self.structure.vertices
    }

    /// Returns the first singleton.
    fn begin_each(&mut self, term: Term, set: Set, is_loop: bool) -> Set {
        self.collector.open(self.structure.vertices);
        self.frames.push(Frame::Each { term, set, index: 0, is_loop });
        Set::single(self.sets.members(set)[0])
    }

    fn begin_iteration(&mut self, body: Term) {
        self.collector.open(self.structure.vertices);
        self.frames.push(Frame::Iterate(body));
    }

    fn iterate(&mut self, body: Term, reached: Set) -> Result<Set, Stop> {
        if reached == self.sets.all() {
            self.collector.close(&mut self.found);
            self.found.clear();
            return Ok(reached);
        }
        self.collect(reached)?;
        if self.found.is_empty() {
            return self.collected();
        }
        let frontier = self.sets.intern(&mut self.found, self.effort)?;
        self.frames.push(Frame::Iterate(body));
        self.descend(body, frontier)
    }

    /// Adds `set` to the innermost open set, and leaves its new members in `found`.
    fn collect(&mut self, set: Set) -> Result<(), Stop> {
        self.found.extend(self.sets.members(set).iter().filter(|&&vertex| self.collector.insert(vertex)));
        self.reserve_growth()?;
        self.effort.spend(set.len())
    }

    fn collected(&mut self) -> Result<Set, Stop> {
        self.collector.close(&mut self.found);
        self.sets.intern(&mut self.found, self.effort)
    }

    fn join(&mut self, first: Set, second: Set) -> Result<Set, Stop> {
        if first == Set::EMPTY || first == second || second == self.sets.all() {
            return Ok(second);
        }
        if second == Set::EMPTY {
            return Ok(first);
        }
        self.found.extend_from_slice(self.sets.members(first));
        self.found.extend_from_slice(self.sets.members(second));
        self.sets.intern(&mut self.found, self.effort)
    }

    fn step(&mut self, letter: Letter, set: Set) -> Result<Set, Stop> {
        self.effort.spend(set.len())?;
        for &vertex in self.sets.members(set) {
            let steps = &self.steps[vertex as usize];
            let from_letter = &steps[steps.partition_point(|step| step.0 < letter)..];
            self.found.extend(from_letter.iter().take_while(|step| step.0 == letter).map(|step| step.1));
        }
        self.sets.intern(&mut self.found, self.effort)
    }

    fn filter(&mut self, guard: Guard, set: Set) -> Result<Set, Stop> {
        let conditions = match (guard, &mut self.conditions) {
            (Guard::TRUE, _) => return Ok(set),
            (Guard::FALSE, _) => return Ok(Set::EMPTY),
            (_, Some(conditions)) => conditions,
            (_, absent) => absent.insert(Conditions::new(self.terms, self.structure, self.effort)?),
        };
        self.effort.spend(set.len())?;
        for &vertex in self.sets.members(set) {
            if conditions.holds(self.terms, guard, vertex, self.effort)? {
                self.found.push(vertex);
            }
        }
        self.sets.intern(&mut self.found, self.effort)
    }

    fn reserve_growth(&mut self) -> Result<(), Stop> {
        // A table that doubles holds its old and its new buckets for a moment.
        let bytes = 2 * self.images.capacity() * size_of::<((Term, Set), Set)>()
            + self.frames.capacity() * size_of::<Frame>()
            + self.systems.bytes()
            + self.collector.bytes();
        self.memory.raise(bytes, self.effort)
    }
}

#[cfg(test)]
mod tests;
