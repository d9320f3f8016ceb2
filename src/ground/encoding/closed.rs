//! The clauses that hold only if there are no other vertices. In a proof they would be unsound.

use super::{Encoding, Place, Task, Way, World};
use crate::ground::sat::Role;
use crate::ground::shapes::{Op, Rel};

impl Encoding {
    /// The way down for a composition, a closure or a solution: it has its path among the vertices.
    pub(super) fn confine(&mut self, Place { rel, x, y }: Place) {
        assert!(self.world == World::Closed, "an open world has more vertices");
        let this = self.bare_literal(rel, x, y);
        match self.shapes[rel].op {
            Op::Compose(t, s) => {
                let mut clause = vec![!this];
                for middle in 0..self.vertices {
                    let path = self.sat.variable(Role::FalseByDefault);
                    self.conjunction(path, &[(t, x, middle), (s, middle, y)], Way::Down);
                    clause.push(path);
                }
                self.sat.add(&clause);
            }
            Op::Plus(step) => self.bound_closure(rel, step),
            Op::Solution(solution) => {
                self.conjunction(this, &[(self.shapes.equation(solution).lower_bound, x, y)], Way::Down)
            }
            _ => unreachable!("no other operator has a path"),
        }
    }

    /// The way down for all pairs of `closure` at once, by Warshall's algorithm: no path can lean on itself.
    fn bound_closure(&mut self, closure: Rel, step: Rel) {
        let size = self.vertices;
        let pairs = || (0..size).flat_map(|x| (0..size).map(move |y| (x, y)));
        let mut paths: Vec<_> = pairs().map(|(x, y)| self.literal(step, x, y, Way::Down)).collect();
        for middle in 0..size {
            for (x, y) in pairs().filter(|&(x, y)| x != middle && y != middle) {
                let (old, new) = (paths[x * size + y], self.sat.variable(Role::FalseByDefault));
                self.sat.add(&[!new, old, paths[x * size + middle]]);
                self.sat.add(&[!new, old, paths[middle * size + y]]);
                paths[x * size + y] = new;
            }
        }
        for (x, y) in pairs() {
            let cell = self.cell(self.place(closure, x, y));
            cell.ways |= Way::Down as u8;
            let clause = [!cell.literal, paths[x * size + y]];
            self.sat.add(&clause);
        }
        let is_done = |task: &Task| matches!(task, Task::Define(place, Way::Down) if place.rel == closure);
        self.tasks.retain(|task| !is_done(task));
    }
}
