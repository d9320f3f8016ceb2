//! A counter-model while it is being rebuilt from back pointers: vertices may still merge, and tests are guards.

use crate::effort::{Effort, Stop};
use crate::model::{Edge, Structure, Vertex, Witness};
use crate::term::{Guard, Letter, Oracle};
use crate::union_find::UnionFind;

pub(super) struct Sketch<'a> {
    effort: &'a Effort,
    vertices: UnionFind,
    edges: Vec<Edge>,
    guards: Vec<(Vertex, Guard)>,
}

impl<'a> Sketch<'a> {
    /// Vertex 0 is the source, and nominal `n` is vertex `n + 1`.
    pub fn new(nominals: usize, effort: &'a Effort) -> Self {
        Self { effort, vertices: UnionFind::new(nominals + 1), edges: Vec::new(), guards: Vec::new() }
    }

    /// A fresh vertex, reached from `from` by `letter` or by no edge.
    pub fn step(&mut self, from: Vertex, letter: Option<Letter>) -> Result<Vertex, Stop> {
        self.effort.spend(20)?;
        self.effort.reserve(128)?;
        let to = self.vertices.add();
        self.edges.extend(letter.map(|letter| {
            let (from, to) = if letter.is_backwards() { (to, from) } else { (from, to) };
            Edge { var: letter.var(), from, to }
        }));
        Ok(to)
    }

    /// Once for each vertex of the result.
    pub fn settle(&mut self, vertex: Vertex, guard: Guard) {
        self.guards.push((vertex, guard));
    }

    pub fn merge(&mut self, a: Vertex, b: Vertex) {
        self.vertices.merge(a, b);
    }

    /// Numbers the vertices in the order in which the walk meets them.
    pub fn finish(mut self, target: Vertex, nominals: usize, oracle: &mut Oracle) -> Result<Witness, Stop> {
        let all = self.vertices.size();
        let mut numbers = vec![Vertex::MAX; all as usize];
        let mut vertices = 0;
        for vertex in [0].into_iter().chain(nominals as Vertex + 1..all).chain(1..=nominals as Vertex) {
            let root = self.vertices.root(vertex) as usize;
            if numbers[root] == Vertex::MAX {
                numbers[root] = vertices;
                vertices += 1;
            }
            numbers[vertex as usize] = numbers[root];
        }
        let number = |vertex: Vertex| numbers[vertex as usize];
        let mut tests = Vec::new();
        for &(vertex, guard) in &self.guards {
            tests.extend(oracle.example(guard)?.into_iter().map(|test| (test, number(vertex))));
        }
        let edges =
            self.edges.iter().map(|&edge| Edge { from: number(edge.from), to: number(edge.to), ..edge }).collect();
        let nominals = (1..=nominals as Vertex).map(number).collect();
        Ok(Witness { structure: Structure { vertices, edges, tests, nominals }, source: 0, target: number(target) })
    }

    /// The path that reads `steps` and ends in a vertex where `last` holds. Nominals play no part, and name the source.
    pub fn path(
        steps: impl Iterator<Item = (Guard, Letter)>,
        last: Guard,
        nominals: usize,
        oracle: &mut Oracle,
        effort: &'a Effort,
    ) -> Result<Witness, Stop> {
        let (mut sketch, mut vertex) = (Self::new(nominals, effort), 0);
        (1..=nominals as Vertex).for_each(|nominal| sketch.merge(0, nominal));
        for (guard, letter) in steps {
            sketch.settle(vertex, guard);
            vertex = sketch.step(vertex, Some(letter))?;
        }
        sketch.settle(vertex, last);
        sketch.finish(vertex, nominals, oracle)
    }
}
