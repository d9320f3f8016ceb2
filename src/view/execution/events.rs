//! A structure sorted into threads and locations, with the events and edges that a reader needs to see.

use std::collections::BTreeMap;

use super::parts::Parts;
use super::trace::{Step, Walk};
use crate::model::{CounterModel, Vertex};

/// More events than this are no picture of anything.
const MOST_EVENTS: u32 = 40;

/// These are always shown, in this order.
const COMMUNICATION: [&str; 4] = ["po", "rf", "co", "fr"];

/// The other relations that make up a program. The rest follow from them.
const OF_PROGRAMS: [&str; 6] = ["amo", "lxsx", "addr", "data", "ctrl", "rcu-rscs"];

/// The sets that an event's action or its place already shows.
const PLAIN_TO_SEE: [&str; 6] = ["R", "W", "F", "B", "IW", "FW"];

#[derive(Clone, Debug, Default)]
pub(in crate::view) struct Event {
    /// `a`, or `ix` for the initial write to `x`.
    pub name: String,
    /// `W x=1`.
    pub action: String,
    /// Those that it is in, but for its kind.
    pub sets: Vec<String>,
    pub location: Option<String>,
    /// Of a write: its place in `co`.
    pub value: usize,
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
    pub(in crate::view) parts: Parts,
    /// By vertex.
    pub(in crate::view) events: Vec<Event>,
    /// Those that are read, or that are part of what breaks the axiom.
    pub(super) initial: Vec<Vertex>,
    pub(in crate::view) threads: Vec<Vec<Vertex>>,
    /// Those of one name stand together: `po`, `rf`, `co`, `fr`, and then the others.
    pub(super) arrows: Vec<Arrow>,
    pub(super) walks: Vec<Walk>,
    /// The pair in the relation that must be empty.
    pub(super) pair: (Vertex, Vertex),
}

impl Execution {
    /// `trace` is called once the structure is known to be an execution.
    pub(super) fn new(
        model: &CounterModel,
        infers_initial: bool,
        is_program: bool,
        trace: impl FnOnce() -> Vec<Walk>,
    ) -> Option<Self> {
        let parts = Some(model).filter(|model| model.vertices() <= MOST_EVENTS).and_then(Parts::of_execution)?;
        let (mut threads, mut walks) = (parts.threads(), trace());
        if let [cycle] = &mut walks[..] {
            // As a litmus test is written: from a write at the start of its thread.
            let key = |step: &Step| (!parts.is("W", step.from), parts.before("po", step.from).len());
            let start = (0..cycle.len()).min_by_key(|&index| key(&cycle[index]));
            cycle.rotate_left(start.filter(|_| model.source() == model.target()).unwrap_or(0));
        }
        let pair = match &walks[..] {
            [walk] => (walk[0].from, walk[walk.len() - 1].to),
            _ => (model.source(), model.target()),
        };
        let visited: Vec<_> =
            walks.iter().flatten().flat_map(|step| [step.from, step.to]).chain([pair.0, pair.1]).collect();
        threads.sort_by_key(|thread| visited.iter().position(|vertex| thread.contains(vertex)).unwrap_or(usize::MAX));
        let could_be_initial = |write| {
            let is_plain = parts.sets.keys().all(|set| (set == "W") == parts.is(set, write));
            // The only write to a location reads better as a thread.
            is_plain && parts.before("co", write).is_empty() && !parts.after("co", write).is_empty()
        };
        let is_initial = |write| parts.is("IW", write) || (infers_initial && could_be_initial(write));
        let mut initial: Vec<_> =
            threads.extract_if(.., |thread| thread.len() == 1 && is_initial(thread[0])).flatten().collect();
        let events = describe(&parts, &threads, &mut initial);
        let is_idle = |write: &mut Vertex| !visited.contains(write) && parts.after("rf", *write).is_empty();
        let idle: Vec<_> = initial.extract_if(.., is_idle).collect();
        let mut arrows = arrows(&parts, &threads, &walks, is_program);
        arrows.retain(|arrow| !idle.contains(&arrow.from) && !idle.contains(&arrow.to));
        Some(Self { parts, events, initial, threads, arrows, walks, pair })
    }

    pub(super) fn name(&self, vertex: Vertex) -> &str {
        &self.events[vertex as usize].name
    }

    pub(super) fn shown(&self) -> impl Iterator<Item = usize> {
        self.initial.iter().chain(self.threads.iter().flatten()).map(|&vertex| vertex as usize)
    }
}

/// Names the events and locations in reading order, and sorts `initial` by location.
fn describe(parts: &Parts, threads: &[Vec<Vertex>], initial: &mut [Vertex]) -> Vec<Event> {
    let mut locations = Vec::new();
    for &vertex in threads.iter().flatten().chain(&*initial).filter(|&&vertex| parts.has("loc", vertex, vertex)) {
        if !locations.iter().any(|&known| parts.has("loc", known, vertex)) {
            locations.push(vertex);
        }
    }
    let number = |vertex| locations.iter().position(|&known| parts.has("loc", known, vertex));
    initial.sort_by_key(|&write| number(write));
    let value = |write| {
        let before = parts.before("co", write);
        before.len() + usize::from(!before.iter().chain([&write]).any(|write| initial.contains(write)))
    };
    let mut events = vec![Event::default(); parts.vertices.len()];
    for (index, &vertex) in threads.iter().flatten().chain(&*initial).enumerate() {
        let location = number(vertex).map(|number| letter("xyzwvu", number));
        let sets = parts.sets.keys().filter(|set| !PLAIN_TO_SEE.contains(&set.as_str()) && parts.is(set, vertex));
        let mut sets: Vec<_> = sets.cloned().collect();
        let read = parts.before("rf", vertex).first().map(|&source| value(source));
        let action = match (&location, read, parts.is("W", vertex)) {
            (Some(location), Some(old), true) => format!("RMW {location}={old}>{}", value(vertex)),
            (Some(location), Some(old), false) => format!("R {location}={old}"),
            (Some(location), None, true) => format!("W {location}={}", value(vertex)),
            // Such as a lock, whose set is its kind.
            (Some(location), ..) if !sets.is_empty() => format!("{} {location}", sets.remove(0)),
            _ => ["F", "B"].into_iter().find(|kind| parts.is(kind, vertex)).unwrap_or("event").to_owned(),
        };
        let name = match location.as_ref().filter(|_| initial.contains(&vertex)) {
            Some(location) => format!("i{location}"),
            None => letter("abcdefghjklmnopqrst", index),
        };
        events[vertex as usize] = Event { name, action, sets, location, value: value(vertex) };
    }
    events
}

/// The letters in turn, and then again with a number.
fn letter(alphabet: &str, index: usize) -> String {
    let (round, letter) = (index / alphabet.len(), &alphabet[index % alphabet.len()..][..1]);
    if round == 0 { letter.to_owned() } else { format!("{letter}{round}") }
}

fn arrows(parts: &Parts, threads: &[Vec<Vertex>], walks: &[Walk], is_program: bool) -> Vec<Arrow> {
    let marked: Vec<_> = walks.iter().flatten().flat_map(|step| parts.drawn(step)).collect();
    let is_needed = |name: &str, from, to| match name {
        "po" => threads.iter().any(|thread| thread.windows(2).any(|pair| pair == [from, to])),
        "loc" => false,
        "sibling" => !is_program && from < to && !parts.has("amo", from, to) && !parts.has("amo", to, from),
        _ if COMMUNICATION.contains(&name) || !is_program => true,
        // The cycle may have this dependency under the name of a summary.
        _ => {
            OF_PROGRAMS.contains(&name)
                && !marked.iter().any(|step| (step.1, step.2) == (from, to) && !COMMUNICATION.contains(&step.0))
        }
    };
    let mut edges = BTreeMap::new();
    for name in parts.relations.keys() {
        let needed = parts.immediate(name).into_iter().filter(|&(from, to)| is_needed(name, from, to));
        edges.extend(needed.map(|(from, to)| ((name.as_str(), from, to), false)));
    }
    edges.extend(marked.iter().map(|&edge| (edge, true)));
    let arrow = |((name, from, to), is_marked): ((&str, _, _), _)| Arrow { name: name.to_owned(), from, to, is_marked };
    let mut arrows: Vec<_> = edges.into_iter().map(arrow).collect();
    arrows
        .sort_by_key(|arrow| COMMUNICATION.iter().position(|&name| name == arrow.name).unwrap_or(COMMUNICATION.len()));
    arrows
}
