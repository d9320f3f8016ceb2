//! A flow laid over a structure: the graph of its *places*, and that graph's strongly connected components.
//!
//! A place is a point at a vertex. Place `v` is the start at vertex `v`, and place `vertices + v` is the goal there.

use crate::effort::{Effort, Stop};
use crate::model::Vertex;
use crate::model::sets::{Set, Sets};

pub(super) type Place = u32;

pub(super) struct Product {
    pub vertices: u32,
    /// The successors of place `p` are `targets[bounds[p]..bounds[p + 1]]`.
    pub bounds: Vec<u32>,
    pub targets: Vec<Place>,
}

impl Product {
    pub fn places(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn successors(&self, place: Place) -> &[Place] {
        &self.targets[self.bounds[place as usize] as usize..self.bounds[place as usize + 1] as usize]
    }

    fn goal_at(&self, place: Place) -> Option<Vertex> {
        place.checked_sub(self.vertices).filter(|&vertex| vertex < self.vertices)
    }

    /// The image of each vertex, built from the sinks upwards so that places with equal images share them. `None` as
    /// soon as that takes more than linear work, as it would for `a*` on a path.
    pub fn rows(&self, components: &Components, sets: &mut Sets, effort: &Effort) -> Result<Option<Vec<Set>>, Stop> {
        let mut allowance = self.places() + self.targets.len();
        let (mut images, mut parts, mut members) = (Vec::<Set>::new(), Vec::new(), Vec::new());
        for places in components.members() {
            parts.clear();
            parts.extend(self.goal_at(places[0]).map(Set::single));
            for &target in places.iter().flat_map(|&place| self.successors(place)) {
                parts.extend(images.get(components.of(target) as usize).filter(|&&image| image != Set::EMPTY));
            }
            effort.spend(4 + parts.len())?;
            parts.sort_unstable();
            parts.dedup();
            images.push(match parts[..] {
                [] => Set::EMPTY,
                [only] => only,
                _ if parts.contains(&sets.all()) => sets.all(),
                _ => {
                    let Some(rest) = allowance.checked_sub(parts.iter().map(|part| part.len()).sum()) else {
                        return Ok(None);
                    };
                    allowance = rest;
                    parts.iter().for_each(|&part| members.extend_from_slice(sets.members(part)));
                    sets.intern(&mut members, effort)?
                }
            });
        }
        Ok(Some((0..self.vertices).map(|start| images[components.of(start) as usize]).collect()))
    }
}

pub(super) const UNREACHED: u32 = u32::MAX;

/// Numbered as a depth-first search finishes them, so that no edge leads to a higher number.
pub(super) struct Components {
    /// By place.
    pub numbers: Vec<u32>,
    /// By component: those from this number up to it were finished during its own search, so it reaches them all.
    pub firsts: Vec<u32>,
    /// The places that were reached, by component.
    order: Vec<Place>,
}

impl Components {
    /// What the search and its result take for each place.
    pub const PLACE_BYTES: usize = 40;

    /// Gabow's path-based search.
    pub fn new(product: &Product, roots: impl Iterator<Item = Place>, effort: &Effort) -> Result<Self, Stop> {
        let mut found = Self { numbers: vec![UNREACHED; product.places()], firsts: Vec::new(), order: Vec::new() };
        // The places that were entered and have no component yet, each one's index there, and where components may start.
        let (mut open, mut depths, mut boundaries) = (Vec::new(), vec![UNREACHED; product.places()], Vec::new());
        // A place, how many of its successors were tried, and how many components there were when it was entered.
        let mut path: Vec<(Place, u32, u32)> = Vec::new();
        for root in roots {
            let mut next = Some(root);
            loop {
                effort.spend(2)?;
                match next.filter(|&place| found.of(place) == UNREACHED).map(|place| (place, depths[place as usize])) {
                    Some((place, UNREACHED)) => {
                        depths[place as usize] = open.len() as u32;
                        boundaries.push(open.len() as u32);
                        open.push(place);
                        path.push((place, 0, found.firsts.len() as u32));
                    }
                    Some((_, depth)) => while boundaries.pop_if(|boundary| *boundary > depth).is_some() {},
                    None => {}
                }
                let Some((place, tried, first)) = path.last_mut() else { break };
                next = product.successors(*place).get(*tried as usize).copied();
                *tried += 1;
                if next.is_none() {
                    if let Some(depth) = boundaries.pop_if(|boundary| *boundary == depths[*place as usize]) {
                        found.add(open.drain(depth as usize..), *first);
                    }
                    path.pop();
                }
            }
        }
        Ok(found)
    }

    fn add(&mut self, places: impl Iterator<Item = Place>, first: u32) {
        for place in places {
            self.numbers[place as usize] = self.firsts.len() as u32;
            self.order.push(place);
        }
        self.firsts.push(first);
    }

    pub fn of(&self, place: Place) -> u32 {
        self.numbers[place as usize]
    }

    /// The places of each component in turn.
    pub fn members(&self) -> impl Iterator<Item = &[Place]> {
        self.order.chunk_by(|&one, &other| self.of(one) == self.of(other))
    }

    /// A value for each component: `own` of its number, combined with the value of each other component that it enters.
    pub fn fold(&self, product: &Product, own: impl Fn(u32) -> u32, combine: impl Fn(u32, u32) -> u32) -> Vec<u32> {
        let mut values = Vec::with_capacity(self.firsts.len());
        for places in self.members() {
            let targets = places.iter().flat_map(|&place| product.successors(place));
            let below = targets.filter_map(|&target| values.get(self.of(target) as usize).copied());
            values.push(below.fold(own(values.len() as u32), &combine));
        }
        values
    }
}
