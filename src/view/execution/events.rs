//! A structure sorted into threads and locations, with the edges that a reader needs to see.

use std::collections::{BTreeMap, BTreeSet};

use super::trace::{Step, Walk};
use crate::model::{CounterModel, Vertex};

/// More events than this are no picture of anything.
const MOST_EVENTS: u32 = 40;

type Pairs = BTreeSet<(Vertex, Vertex)>;

#[derive(Clone, Debug, Default)]
pub(super) struct Event {
    /// `a`, or `ix` for the initial write to `x`.
    pub name: String,
    /// `W x=1`.
    pub action: String,
    /// Those that it is in, but for its kind.
    pub sets: Vec<String>,
}

#[derive(Clone, Debug)]
pub(super) struct Arrow {
    pub name: String,
    pub from: Vertex,
    pub to: Vertex,
    /// Whether it is part of what breaks the axiom.
    pub is_marked: bool,
}

pub(crate) struct Execution {
    /// By vertex.
    pub(super) events: Vec<Event>,
    pub(super) initial: Vec<Vertex>,
    pub(super) threads: Vec<Vec<Vertex>>,
    /// Those of one name stand together: `po`, `rf`, `co`, `fr`, and then the others.
    pub(super) arrows: Vec<Arrow>,
    pub(super) walks: Vec<Walk>,
    /// The pair in the relation that must be empty.
    pub(super) pair: (Vertex, Vertex),
}

/// The relations and sets of a structure, by name.
struct Parts<'a> {
    relations: BTreeMap<&'a str, Pairs>,
    sets: BTreeMap<&'a str, &'a [Vertex]>,
    vertices: std::ops::Range<Vertex>,
}

impl Parts<'_> {
    fn has(&self, relation: &str, from: Vertex, to: Vertex) -> bool {
        self.relations.get(relation).is_some_and(|pairs| pairs.contains(&(from, to)))
    }

    fn is(&self, set: &str, vertex: Vertex) -> bool {
        self.sets.get(set).is_some_and(|members| members.contains(&vertex))
    }

    fn before(&self, relation: &str, to: Vertex) -> Vec<Vertex> {
        self.vertices.clone().filter(|&from| self.has(relation, from, to)).collect()
    }

    fn after(&self, relation: &str, from: Vertex) -> Vec<Vertex> {
        self.vertices.clone().filter(|&to| self.has(relation, from, to)).collect()
    }

    /// The chains of a relation, if it is nothing but strict total orders side by side.
    fn chains(&self, relation: &str) -> Option<Vec<Vec<Vertex>>> {
        let chain = |first| {
            let mut chain = [vec![first], self.after(relation, first)].concat();
            chain.sort_by_key(|&vertex| self.before(relation, vertex).len());
            let is_ordered = |(index, &vertex): (usize, &Vertex)| {
                let before = self.before(relation, vertex);
                before.len() == index && chain[..index].iter().all(|earlier| before.contains(earlier))
            };
            chain.iter().enumerate().all(is_ordered).then_some(chain)
        };
        let firsts = self.vertices.clone().filter(|&vertex| self.before(relation, vertex).is_empty());
        let chains: Vec<_> = firsts.map(chain).collect::<Option<_>>()?;
        (chains.iter().map(Vec::len).sum::<usize>() == self.vertices.len()).then_some(chains)
    }

    /// Whether it is an execution, as far as the picture relies on that. A replaced theory may allow anything.
    fn is_execution(&self) -> bool {
        let is_sound = |vertex| {
            let sources = self.before("rf", vertex);
            let same_location = self.after("loc", vertex);
            ["R", "W", "F"].iter().filter(|kind| self.is(kind, vertex)).count() == 1
                && sources.len() == usize::from(self.is("R", vertex))
                && sources
                    .iter()
                    .chain(&self.before("co", vertex))
                    .all(|&w| self.is("W", w) && self.has("loc", w, vertex))
                && same_location.contains(&vertex) != self.is("F", vertex)
                && same_location.iter().all(|&other| self.after("loc", other) == same_location)
        };
        self.vertices.clone().all(is_sound) && self.chains("co").is_some()
    }

    /// The edges that `po`, `co`, `fr` and `ctrl` do not owe to transitivity.
    fn immediate(&self, name: &str) -> Pairs {
        let onwards = match name {
            "po" | "ctrl" => "po",
            "co" | "fr" => "co",
            _ => "",
        };
        let is_immediate = |&(from, to): &(_, _)| !self.after(name, from).iter().any(|&via| self.has(onwards, via, to));
        self.relations.get(name).into_iter().flatten().copied().filter(is_immediate).collect()
    }

    /// The edges in the picture that make up a step.
    fn drawn<'s>(&self, step: &'s Step) -> Vec<(&'s str, Vertex, Vertex)> {
        let (from, mut to) = if step.is_backwards { (step.to, step.from) } else { (step.from, step.to) };
        let (mut edges, name) = (Vec::new(), &*step.name);
        let onwards = if name == "po" { "po" } else { "co" };
        if matches!(name, "po" | "co" | "fr") {
            let last_between = |to| {
                let between = self.before(onwards, to).into_iter().filter(|&via| self.has(name, from, via));
                between.max_by_key(|&via| self.before(onwards, via).len())
            };
            while let Some(via) = last_between(to) {
                edges.push((onwards, via, std::mem::replace(&mut to, via)));
            }
        }
        edges.push((name, from, to));
        edges
    }
}

impl Execution {
    /// `trace` is called once the structure is known to be an execution.
    pub(super) fn new(model: &CounterModel, infers_initial: bool, trace: impl FnOnce() -> Vec<Walk>) -> Option<Self> {
        let vertices = Some(0..model.vertices()).filter(|vertices| vertices.end <= MOST_EVENTS)?;
        let mut parts = Parts { relations: BTreeMap::new(), sets: model.tests().collect(), vertices };
        model.edges().for_each(|(name, from, to)| _ = parts.relations.entry(name).or_default().insert((from, to)));
        let mut threads = parts.chains("po").filter(|_| parts.is_execution() && !parts.relations.contains_key("fr"))?;
        let reads = parts.relations.get("rf").into_iter().flatten();
        let from_reads =
            reads.flat_map(|&(write, read)| parts.after("co", write).into_iter().map(move |later| (read, later)));
        parts.relations.insert("fr", from_reads.collect());

        let mut walks = trace();
        if let [cycle] = &mut walks[..] {
            // As a litmus test is written: from a write at the start of its thread.
            let key = |step: &Step| (!parts.is("W", step.from), parts.before("po", step.from).len());
            let start = (0..cycle.len()).min_by_key(|&index| key(&cycle[index]));
            cycle.rotate_left(start.filter(|_| model.source() == model.target()).unwrap_or(0));
        }
        let visited: Vec<_> = walks.iter().flatten().flat_map(|step| [step.from, step.to]).collect();
        threads.sort_by_key(|thread| visited.iter().position(|vertex| thread.contains(vertex)).unwrap_or(usize::MAX));
        let could_be_initial = |write| {
            let is_plain = parts.sets.keys().all(|&set| (set == "W") == parts.is(set, write));
            // The only write to a location reads better as a thread.
            is_plain && parts.before("co", write).is_empty() && !parts.after("co", write).is_empty()
        };
        let is_initial = |write| parts.is("IW", write) || (infers_initial && could_be_initial(write));
        let mut initial: Vec<_> =
            threads.extract_if(.., |thread| thread.len() == 1 && is_initial(thread[0])).flatten().collect();
        let events = describe(&parts, &threads, &mut initial);
        let pair = match &walks[..] {
            [walk] => (walk[0].from, walk[walk.len() - 1].to),
            _ => (model.source(), model.target()),
        };
        Some(Self { events, initial, threads, arrows: arrows(&parts, &walks), walks, pair })
    }

    pub(super) fn name(&self, vertex: Vertex) -> &str {
        &self.events[vertex as usize].name
    }
}

/// Names the events and locations in reading order, and sorts `initial` by location. A value is a place in `co`.
fn describe(parts: &Parts<'_>, threads: &[Vec<Vertex>], initial: &mut [Vertex]) -> Vec<Event> {
    let mut locations = Vec::new();
    for &vertex in threads.iter().flatten().chain(&*initial).filter(|&&vertex| !parts.is("F", vertex)) {
        if !locations.iter().any(|&known| parts.has("loc", known, vertex)) {
            locations.push(vertex);
        }
    }
    let number = |vertex| locations.iter().position(|&known| parts.has("loc", known, vertex));
    initial.sort_by_key(|&write| number(write));
    let location = |vertex| number(vertex).map(|number| letter("xyzwvu", number));
    let value = |write| {
        let before = parts.before("co", write);
        before.len() + usize::from(!before.iter().chain([&write]).any(|write| initial.contains(write)))
    };
    let mut events = vec![Event::default(); parts.vertices.len()];
    for (index, &vertex) in threads.iter().flatten().chain(&*initial).enumerate() {
        let action = match (location(vertex), parts.before("rf", vertex).first()) {
            (Some(location), Some(&write)) => format!("R {location}={}", value(write)),
            (Some(location), None) => format!("W {location}={}", value(vertex)),
            (None, _) => "F".to_owned(),
        };
        let name = match location(vertex).filter(|_| initial.contains(&vertex)) {
            Some(location) => format!("i{location}"),
            None => letter("abcdefghjklmnopqrst", index),
        };
        let sets = parts.sets.keys().filter(|&&set| !["R", "W", "F", "IW"].contains(&set) && parts.is(set, vertex));
        events[vertex as usize] = Event { name, action, sets: sets.map(|&set| set.to_owned()).collect() };
    }
    events
}

/// The letters in turn, and then again with a number.
fn letter(alphabet: &str, index: usize) -> String {
    let (round, letter) = (index / alphabet.len(), &alphabet[index % alphabet.len()..][..1]);
    if round == 0 { letter.to_owned() } else { format!("{letter}{round}") }
}

fn arrows(parts: &Parts<'_>, walks: &[Walk]) -> Vec<Arrow> {
    const FIRST: [&str; 4] = ["po", "rf", "co", "fr"];
    let mut edges = BTreeMap::new();
    for &name in parts.relations.keys().filter(|&&name| name != "loc") {
        edges.extend(parts.immediate(name).into_iter().map(|(from, to)| ((name, from, to), false)));
    }
    edges.extend(walks.iter().flatten().flat_map(|step| parts.drawn(step)).map(|edge| (edge, true)));
    let arrow = |((name, from, to), is_marked): ((&str, _, _), _)| Arrow { name: name.to_owned(), from, to, is_marked };
    let mut arrows: Vec<_> = edges.into_iter().map(arrow).collect();
    arrows.sort_by_key(|arrow| FIRST.iter().position(|&name| name == arrow.name).unwrap_or(FIRST.len()));
    arrows
}
