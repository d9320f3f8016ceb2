//! Strongly connected components, each after all that it depends on: Gabow's path-based search.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// A translation that takes the nodes of a graph one component at a time.
pub(super) trait ByComponents {
    type Node: Copy + Eq + Hash;
    type Error;

    fn successors(&self, node: Self::Node) -> [Option<Self::Node>; 2];

    fn is_done(&self, node: Self::Node) -> bool;

    /// Afterwards each of its nodes is done.
    fn translate_component(&mut self, component: &mut [Self::Node]) -> Result<(), Self::Error>;

    /// Translates all that `root` depends on and is not done yet.
    fn translate(&mut self, root: Self::Node) -> Result<(), Self::Error> {
        // The nodes that are in no component yet, their places there, and where a component may start.
        let (mut open, mut places, mut starts) = (Vec::new(), FxHashMap::default(), Vec::new());
        let mut path = Vec::new();
        let mut next = Some(root);
        loop {
            match next.map(|node| (node, places.get(&node).copied())) {
                Some((node, _)) if self.is_done(node) => {}
                Some((_, Some(place))) => starts.truncate(starts.partition_point(|&start| start <= place)),
                Some((node, None)) => {
                    places.insert(node, open.len());
                    starts.push(open.len());
                    path.push((open.len(), self.successors(node).into_iter().flatten()));
                    open.push(node);
                }
                None => {
                    let (place, _) = path.pop().expect("the successors of its last node have run out");
                    if starts.pop_if(|start| *start == place).is_some() {
                        self.translate_component(&mut open[place..])?;
                        open.truncate(place);
                    }
                }
            }
            let Some((_, successors)) = path.last_mut() else { return Ok(()) };
            next = successors.next();
        }
    }
}
