//! The path decomposition that the order of a structure's edges stands for.

use super::{Structure, Vertex};
use crate::effort::{Effort, Stop};

/// A vertex of a bag, and its text in the output.
const MEMBER_BYTES: usize = 16;

/// Each vertex lives from its first edge to its last. The bags are sorted, and none is part of another.
pub(crate) fn path_decomposition(structure: &Structure, effort: &Effort) -> Result<Vec<Vec<Vertex>>, Stop> {
    let mut last_edge = vec![None; structure.vertices as usize];
    for (index, edge) in structure.edges.iter().enumerate() {
        last_edge[edge.from as usize] = Some(index);
        last_edge[edge.to as usize] = Some(index);
    }
    let mut bags = Vec::new();
    let mut seen = vec![false; last_edge.len()];
    // The last bag and the vertices that came after it; the dead are swept out only when a bag is due.
    let mut live = Vec::new();
    let mut grown = false;
    for (index, edge) in structure.edges.iter().enumerate() {
        let ends = [edge.from, edge.to];
        for vertex in ends {
            if !std::mem::replace(&mut seen[vertex as usize], true) {
                live.push(vertex);
                grown = true;
            }
        }
        if grown && ends.iter().any(|&vertex| last_edge[vertex as usize] == Some(index)) {
            live.retain(|&vertex| last_edge[vertex as usize] >= Some(index));
            live.sort_unstable();
            effort.spend(4 * live.len())?;
            effort.reserve(live.len() * MEMBER_BYTES)?;
            bags.push(live.clone());
            grown = false;
        }
    }
    bags.extend((0..structure.vertices).filter(|&vertex| !seen[vertex as usize]).map(|vertex| vec![vertex]));
    Ok(bags)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Edge;
    use crate::term::Var;

    fn bags(vertices: u32, edges: &[(Vertex, Vertex)]) -> Vec<Vec<Vertex>> {
        let edges = edges.iter().map(|&(from, to)| Edge { var: Var(0), from, to }).collect();
        path_decomposition(&Structure { vertices, edges, ..Structure::default() }, &Effort::unlimited()).unwrap()
    }

    #[test]
    fn a_cycle_keeps_its_anchor_and_isolated_vertices_come_last() {
        assert_eq!(bags(1, &[]), [[0]]);
        let expected = [&[0, 1, 2][..], &[0, 2, 3], &[0, 5], &[4]];
        assert_eq!(bags(6, &[(0, 1), (1, 2), (2, 3), (3, 0), (0, 5), (5, 5)]), expected);
    }

    #[test]
    fn the_bags_are_the_maximal_sets_of_live_vertices() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let edges: Vec<_> = (0..rng.usize(..9)).map(|_| (rng.u32(..7), rng.u32(..7))).collect();
            let touch = |edges: &[(Vertex, Vertex)], vertex| edges.iter().any(|&(x, y)| x == vertex || y == vertex);
            let live = |i| (0..7).filter(|&v| touch(&edges[..=i], v) && touch(&edges[i..], v)).collect::<Vec<_>>();
            let mut all: Vec<_> = (0..edges.len()).map(live).collect();
            all.dedup();
            all.extend((0..7).filter(|&vertex| !touch(&edges, vertex)).map(|vertex| vec![vertex]));
            let is_maximal =
                |bag: &&Vec<_>| all.iter().all(|other| other == *bag || bag.iter().any(|v| !other.contains(v)));
            assert_eq!(bags(7, &edges), all.iter().filter(is_maximal).cloned().collect::<Vec<_>>(), "{edges:?}");
        }
    }
}
