//! The image of a set of vertices under a term, computed on demand and remembered.
//!
//! A term is applied to about as many larger sets as there are vertices, and after that to one vertex at a time, so the
//! work is polynomial in the size of the term *graph* however the term is shared or nested.

use rustc_hash::FxHashMap;

use super::flow::is_linear;
use super::reachability::Reachability;
use super::steps::Steps;
use super::systems::Systems;
use crate::effort::{Effort, HighWater, Stop};
use crate::model::conditions::Conditions;
use crate::model::sets::{Collector, Set, Sets};
use crate::model::{Structure, Vertex};
use crate::term::{Features, Guard, Node, Term, Terms};

/// What is known of a term for all vertices at once.
pub(super) enum Answer {
    /// The image of each vertex.
    Rows(Vec<Set>),
    Pairs(Box<Reachability>),
}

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
    /// Collect it, and apply the body of the iteration to what was new, if there is a round left.
    Iterate(Term, u64),
    /// It belongs to member `index` of `set`. Collect it, or for a loop that member if it came back, and go on.
    Each {
        term: Term,
        set: Set,
        index: usize,
        is_loop: bool,
    },
    /// The innermost sweep asked for it.
    Sweep,
    /// The innermost fixpoint asked for it, on the way to the row of this unknown and vertex in this system.
    Fixpoint(Term, u32, Vertex),
}

pub(super) struct Images<'a> {
    terms: &'a Terms,
    structure: &'a Structure,
    effort: &'a Effort,
    steps: Steps,
    pub answers: FxHashMap<Term, Answer>,
    /// The base and the exponent of some powers of terms that contain `1`.
    pub powers: FxHashMap<Term, (Term, u64)>,
    conditions: Option<Conditions>,
    pub sets: Sets,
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

impl<'a> Images<'a> {
    /// Before any question: the steps, the set of all vertices, and the collector's marks.
    pub fn bytes(structure: &Structure) -> usize {
        Steps::bytes(structure) + 2 * structure.vertices as usize * size_of::<Vertex>()
    }

    pub fn new(terms: &'a Terms, structure: &'a Structure, effort: &'a Effort) -> Self {
        // A counter-model is checked by following about one path, with an image for each operator on the way.
        let expected_images = terms.count().min(4 * structure.vertices as usize);
        Self {
            terms,
            structure,
            effort,
            steps: Steps::new(structure),
            answers: FxHashMap::default(),
            powers: FxHashMap::default(),
            conditions: None,
            sets: Sets::new(structure.vertices),
            images: FxHashMap::with_capacity_and_hasher(expected_images, Default::default()),
            wide_uses: FxHashMap::default(),
            systems: Systems::default(),
            frames: Vec::new(),
            collector: Collector::default(),
            found: Vec::new(),
            memory: HighWater::default(),
        }
    }

    pub fn of(&mut self, term: Term, set: Set) -> Result<Set, Stop> {
        // Most arrows of a flow are this.
        if term == Term::ONE {
            return self.effort.spend(4).map(|()| set);
        }
        Ok(self.within(&mut { u64::MAX }, term, set)?.expect("no search takes that many steps"))
    }

    /// `None` if the steps run out.
    pub fn within(&mut self, steps_left: &mut u64, term: Term, set: Set) -> Result<Option<Set>, Stop> {
        let image = self.run(steps_left, term, set);
        // A stop may end only a trial, and the evaluator live on.
        if !matches!(image, Ok(Some(_))) {
            self.frames.clear();
            self.systems.abandon();
            self.found.clear();
            self.collector = Collector::default();
        }
        image
    }

    pub fn is_indexed(&self, term: Term) -> bool {
        matches!(self.answers.get(&term), Some(Answer::Pairs(_)))
    }

    /// The `candidates` whose membership in the image of `from` is as `wanted`, if `term` has an index.
    pub fn sift_by_index(
        &mut self,
        candidates: Set,
        term: Term,
        from: Vertex,
        wanted: bool,
    ) -> Result<Option<Set>, Stop> {
        let Some(Answer::Pairs(index)) = self.answers.get_mut(&term) else { return Ok(None) };
        let mut kept = Vec::new();
        index.sift(from, self.sets.members(candidates), wanted, &mut kept, self.effort)?;
        self.sets.intern(&mut kept, self.effort).map(Some)
    }

    fn run(&mut self, steps_left: &mut u64, term: Term, set: Set) -> Result<Option<Set>, Stop> {
        let mut image = self.descend(term, set)?;
        while let Some(frame) = self.frames.pop() {
            let Some(rest) = steps_left.checked_sub(1 + image.len() as u64) else { return Ok(None) };
            *steps_left = rest;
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
                Frame::Against(second, set, is_meet) => self.against(image, second, set, is_meet)?,
                Frame::Sift(first, is_meet) => {
                    let members = self.sets.members(first).iter();
                    self.found.extend(members.filter(|&&vertex| self.sets.contains(image, vertex) == is_meet));
                    self.sets.intern(&mut self.found, self.effort)?
                }
                Frame::Iterate(body, rounds) => self.iterate(body, rounds, image)?,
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
        Ok(Some(image))
    }

    fn against(&mut self, first: Set, second: Term, set: Set, is_meet: bool) -> Result<Set, Stop> {
        if let Some(kept) = self.sift_by_index(first, second, self.sets.members(set)[0], is_meet)? {
            return Ok(kept);
        }
        self.frames.push(Frame::Sift(first, is_meet));
        self.descend(second, set)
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
            if !is_leaf
                && let Some(Answer::Rows(rows)) = self.answers.get(&term)
                && let &[only] = self.sets.members(set)
            {
                return Ok(rows[only as usize]);
            }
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
                Node::Letter(letter) => {
                    self.steps.follow(letter, self.sets.members(set), &mut self.found, self.effort)?;
                    return self.sets.intern(&mut self.found, self.effort);
                }
                Node::Nominal(nominal) => {
                    let vertex = self.structure.nominals[nominal.index()];
                    return Ok(if self.sets.contains(set, vertex) { Set::single(vertex) } else { Set::EMPTY });
                }
                Node::Union(..) | Node::Solution(..) if self.is_swept(term) => {
                    self.systems.begin_sweep(self.terms, term, self.effort)?;
                    self.frames.push(Frame::Sweep);
                    return Ok(set);
                }
                Node::Union(first, second) => {
                    self.frames.push(Frame::Or(second, set));
                    term = first;
                }
                Node::Compose(first, second) => {
                    if let Some(&(base, exponent)) = self.powers.get(&term) {
                        self.begin_iteration(base, exponent);
                        return Ok(set);
                    }
                    self.frames.push(Frame::Then(second));
                    term = first;
                }
                Node::Star(body) => {
                    self.begin_iteration(body, u64::MAX);
                    return Ok(set);
                }
                Node::Plus(body) => {
                    self.begin_iteration(body, u64::MAX);
                    term = body;
                }
                Node::Loop(body) if self.is_indexed(body) => {
                    if set.len() == 1 {
                        return self.against(set, body, set, true);
                    }
                    set = self.begin_each(term, set, false);
                }
                Node::Loop(body) => (term, set) = (body, self.begin_each(body, set, true)),
                Node::Meet(..) | Node::Minus(..) if set.len() > 1 => set = self.begin_each(term, set, false),
                Node::Meet(first, second) if self.is_indexed(first) => {
                    self.frames.push(Frame::Against(first, set, true));
                    term = second;
                }
                Node::Meet(first, second) | Node::Minus(first, second) => {
                    self.frames.push(Frame::Against(second, set, matches!(node, Node::Meet(..))));
                    term = first;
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

    /// A linear system is followed by one search, and so is a sum, which may name thousands of its unknowns.
    fn is_swept(&self, term: Term) -> bool {
        let features = self.terms.features(term);
        match self.terms.node(term) {
            Node::Solution(system, _) => is_linear(self.terms, system),
            _ => features.has(Features::RECURSION) && !features.has(Features::OPEN | Features::NONLINEAR),
        }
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

    fn begin_iteration(&mut self, body: Term, rounds: u64) {
        self.collector.open(self.structure.vertices);
        self.frames.push(Frame::Iterate(body, rounds));
    }

    fn iterate(&mut self, body: Term, rounds: u64, reached: Set) -> Result<Set, Stop> {
        if reached == self.sets.all() {
            self.collector.close(&mut self.found);
            self.found.clear();
            return Ok(reached);
        }
        self.collect(reached)?;
        if self.found.is_empty() || rounds == 0 {
            self.found.clear();
            return self.collected();
        }
        let frontier = self.sets.intern(&mut self.found, self.effort)?;
        self.frames.push(Frame::Iterate(body, rounds - 1));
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
