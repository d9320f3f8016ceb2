//! Where the vertices go, in units of one edge. Forced edges have no say, so the witness keeps its own shape.
//!
//! Paths, and graphs too large to take in at a glance, run to and fro in rows. The rest is placed by stress
//! minimisation with stochastic gradient descent (Zheng, Pawar and Goodman), from fixed seeds.

use std::collections::VecDeque;

use super::diagram::Diagram;
use super::geometry::{Point, point};
use crate::grouped::Grouped;

/// Stress minimisation is quadratic.
const MOST_VERTICES_UNDER_STRESS: usize = 200;
const SHORTEST_ROW: usize = 8;
const ROUNDS: u32 = 40;

pub(super) fn place(diagram: &Diagram) -> Vec<Point> {
    let count = diagram.notes.len();
    let own = diagram.arrows.iter().filter(|arrow| !arrow.forced);
    let links: Vec<_> = own.map(|arrow| (arrow.from as usize, arrow.to as usize)).collect();
    if count > MOST_VERTICES_UNDER_STRESS || links.iter().all(|&(x, y)| x.abs_diff(y) <= 1) {
        return rows(count);
    }
    let mut pairs = distances(count, links);
    let mut random = Random(1);
    let attempts = (0..(MOST_VERTICES_UNDER_STRESS / count).min(12)).map(|_| descend(count, &mut pairs, &mut random));
    let (_, places) = attempts.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there is an attempt");
    let closest = pairs.iter().map(|&(x, y, _)| (places[x] - places[y]).length()).fold(f64::MAX, f64::min);
    let scale = (0.8 / closest).clamp(1.0, 3.0);
    // A diagram that was cut down may have lost its target.
    let [source, target] = [diagram.source, diagram.target].map(|vertex| (vertex as usize).min(count - 1));
    lay_flat(&places, source, target).map(|place| place * scale).collect()
}

fn rows(count: usize) -> Vec<Point> {
    let length = (2 * count).isqrt().max(SHORTEST_ROW);
    let place = |index: usize| {
        let (row, column) = (index / length, index % length);
        point(if row % 2 == 0 { column } else { length - 1 - column } as f64, row as f64)
    };
    (0..count).map(place).collect()
}

/// The distance of each pair of vertices, with each component tied to the vertex before its first.
fn distances(count: usize, mut links: Vec<(usize, usize)>) -> Vec<(usize, usize, f64)> {
    let adjacency = |links: &[(usize, usize)]| Grouped::new(count, links.iter().flat_map(|&(x, y)| [(x, y), (y, x)]));
    let mut neighbours = adjacency(&links);
    while let Some(apart) = distances_from(0, &neighbours).iter().position(Option::is_none) {
        links.push((apart - 1, apart));
        neighbours = adjacency(&links);
    }
    let earlier = |x| distances_from(x, &neighbours).into_iter().flatten().take(x).enumerate();
    (0..count).flat_map(|x| earlier(x).map(move |(y, distance)| (x, y, distance))).collect()
}

fn distances_from(start: usize, neighbours: &Grouped<usize>) -> Vec<Option<f64>> {
    let mut distances = vec![None; neighbours.groups()];
    let mut queue = VecDeque::from([(start, 0.0)]);
    while let Some((vertex, distance)) = queue.pop_front() {
        if distances[vertex].is_none() {
            distances[vertex] = Some(distance);
            queue.extend(neighbours[vertex].iter().map(|&next| (next, distance + 1.0)));
        }
    }
    distances
}

/// One attempt, and its stress.
fn descend(count: usize, pairs: &mut [(usize, usize, f64)], random: &mut Random) -> (f64, Vec<Point>) {
    let mut coordinate = || random.below(1000) as f64 / 1000.0;
    let mut places: Vec<_> = (0..count).map(|_| point(coordinate(), coordinate())).collect();
    let first_rate = pairs.iter().map(|pair| pair.2 * pair.2).fold(1.0, f64::max);
    for round in 0..ROUNDS {
        let rate = first_rate * libm::pow(0.01 / first_rate, f64::from(round) / f64::from(ROUNDS - 1));
        (1..pairs.len()).for_each(|index| pairs.swap(index, random.below(index + 1)));
        for &(x, y, distance) in &*pairs {
            let gap = places[y] - places[x];
            let pull = gap.unit() * ((gap.length() - distance) / 2.0 * (rate / (distance * distance)).min(1.0));
            (places[x], places[y]) = (places[x] + pull, places[y] - pull);
        }
    }
    let stress = pairs.iter().map(|&(x, y, distance)| ((places[x] - places[y]).length() / distance - 1.0).powi(2));
    (stress.sum(), places)
}

/// Turns the longest axis horizontal, with the source to the left of the target.
fn lay_flat(places: &[Point], source: usize, target: usize) -> impl Iterator<Item = Point> {
    let centre = places.iter().fold(Point::default(), |sum, &place| sum + place) * (places.len() as f64).recip();
    let offsets = places.iter().map(move |&place| place - centre);
    let moment = offsets.clone().fold(Point::default(), |sum, p| sum + point(p.x * p.x - p.y * p.y, 2.0 * p.x * p.y));
    // A round figure has no longest axis.
    let is_round = moment.length() < 0.1 * offsets.clone().map(|offset| offset.dot(offset)).sum::<f64>();
    let onwards = (if source == target { centre } else { places[target] } - places[source]).unit();
    let longest = Point::at_angle(libm::atan2(moment.y, moment.x) / 2.0);
    let agreement = longest.dot(onwards);
    let axis = if is_round || agreement.abs() > 0.9 { onwards } else { longest * agreement.signum() };
    offsets.map(move |offset| point(offset.dot(axis), offset.dot(axis.left())))
}

/// A linear congruential generator, so that a model always gets the same picture.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % bound
    }
}
