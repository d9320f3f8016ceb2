//! The relations and sets of a structure by name, read as those of an execution.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::trace::Step;
use crate::model::{CounterModel, Vertex};

pub(in crate::view) type Pairs = BTreeSet<(Vertex, Vertex)>;

pub(in crate::view) struct Parts {
    pub relations: BTreeMap<String, Pairs>,
    pub sets: BTreeMap<String, Vec<Vertex>>,
    pub vertices: Range<Vertex>,
}

impl Parts {
    /// With `fr`. None if the structure is no execution, as far as the views rely on that: a replaced theory may allow
    /// anything.
    pub(super) fn of_execution(model: &CounterModel) -> Option<Self> {
        let sets = model.tests().map(|(name, members)| (name.to_owned(), members.to_vec())).collect();
        let mut parts = Self { relations: BTreeMap::new(), sets, vertices: 0..model.vertices() };
        model
            .edges()
            .for_each(|(name, from, to)| _ = parts.relations.entry(name.into()).or_default().insert((from, to)));
        let is_sound = |vertex| {
            let (sources, same_location) = (parts.before("rf", vertex), parts.after("loc", vertex));
            let is_access = parts.is("R", vertex) || parts.is("W", vertex);
            sources.len() == usize::from(parts.is("R", vertex))
                && sources.iter().chain(&parts.before("co", vertex)).all(|&write| parts.has("loc", write, vertex))
                && same_location.contains(&vertex) == (is_access || !same_location.is_empty())
                && same_location.iter().all(|&other| parts.after("loc", other) == same_location)
        };
        let is_execution = parts.vertices.clone().all(is_sound)
            && parts.sets.contains_key("W")
            && ["po", "co"].iter().all(|order| parts.is_strict_order(order))
            && !parts.relations.contains_key("fr");
        let later =
            |&(write, read): &(Vertex, Vertex)| parts.after("co", write).into_iter().map(move |later| (read, later));
        let from_reads = parts.pairs("rf").flat_map(later).filter(|(read, write)| read != write).collect();
        parts.relations.insert("fr".into(), from_reads);
        is_execution.then_some(parts)
    }

    pub fn pairs(&self, relation: &str) -> impl Iterator<Item = &(Vertex, Vertex)> + use<'_> {
        self.relations.get(relation).into_iter().flatten()
    }

    pub fn has(&self, relation: &str, from: Vertex, to: Vertex) -> bool {
        self.relations.get(relation).is_some_and(|pairs| pairs.contains(&(from, to)))
    }

    pub fn is(&self, set: &str, vertex: Vertex) -> bool {
        self.sets.get(set).is_some_and(|members| members.contains(&vertex))
    }

    pub fn before(&self, relation: &str, to: Vertex) -> Vec<Vertex> {
        self.vertices.clone().filter(|&from| self.has(relation, from, to)).collect()
    }

    pub fn after(&self, relation: &str, from: Vertex) -> Vec<Vertex> {
        self.vertices.clone().filter(|&to| self.has(relation, from, to)).collect()
    }

    fn is_strict_order(&self, relation: &str) -> bool {
        let leads_on = |from, to| self.after(relation, to).into_iter().all(|next| self.has(relation, from, next));
        self.pairs(relation).all(|&(from, to)| from != to && leads_on(from, to))
    }

    /// Each in program order, and within an instruction the read first.
    pub(super) fn threads(&self) -> Vec<Vec<Vertex>> {
        let are_together =
            |x, y| x == y || ["po", "sibling"].iter().any(|name| self.has(name, x, y) || self.has(name, y, x));
        let mut threads: Vec<Vec<Vertex>> = Vec::new();
        for vertex in self.vertices.clone() {
            match threads.iter_mut().find(|thread| are_together(thread[0], vertex)) {
                Some(thread) => thread.push(vertex),
                None => threads.push(vec![vertex]),
            }
        }
        let place = |&vertex: &Vertex| (self.before("po", vertex).len(), self.is("W", vertex));
        threads.iter_mut().for_each(|thread| thread.sort_by_key(place));
        threads
    }

    /// The edges that `po`, `co`, `fr` and `ctrl` do not owe to transitivity.
    pub(super) fn immediate(&self, name: &str) -> Pairs {
        let onwards = match name {
            "po" | "ctrl" => "po",
            "co" | "fr" => "co",
            _ => "",
        };
        let is_immediate = |&(from, to): &(_, _)| !self.after(name, from).iter().any(|&via| self.has(onwards, via, to));
        self.pairs(name).copied().filter(is_immediate).collect()
    }

    /// The edges in the picture that make up a step.
    pub(super) fn drawn<'s>(&self, step: &'s Step) -> Vec<(&'s str, Vertex, Vertex)> {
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
