//! The smaller side as stations and links. A station collects search states, each about a piece of a structure with two
//! open vertices: its anchor, and the vertex that it has got to.
//!
//! A link joins each state of one station with each state of another. A letter, a guard and top are stations with one
//! state, and a loop or an intersection is searched once for all its uses.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::is_operator;
use crate::effort::{Effort, Stop};
use crate::term::{Node, Term, Terms};

pub(super) type StationId = usize;

/// Its one state has no fact and is at its anchor. Every body starts there.
pub(super) const STILL: StationId = 0;

/// The main path starts here. Its anchor is the target of the claim.
pub(super) const SOURCE: StationId = 1;

/// A state that comes here is a counter-model.
pub(super) const REFUTED: StationId = 2;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Joint {
    /// The second piece starts where the first has got to.
    Series,
    /// Both pieces have the same two vertices.
    Parallel,
    /// The path has got to its anchor, and that last vertex is forgotten.
    Last,
}

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub joint: Joint,
    pub pieces: [StationId; 2],
    pub to: StationId,
}

#[derive(Default)]
pub(super) struct Station {
    pub states: SmallVec<[usize; 4]>,
    /// The links that it is a piece of, each with which piece.
    pub links: SmallVec<[(usize, usize); 2]>,
}

/// A subterm that leads from one station to another.
#[derive(Clone, Copy)]
pub(super) struct Occurrence {
    pub term: Term,
    pub from: StationId,
    pub to: StationId,
    /// The first of the occurrences of its operands, and of its links, as far as it has any.
    pub operands: usize,
    pub links: usize,
}

/// A subterm as a station.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub station: StationId,
    /// For a loop or an intersection: the first occurrence of an operand, and the link that joins the branches.
    pub operands: usize,
    pub link: usize,
}

#[derive(Default)]
pub(super) struct Smaller {
    pub stations: Vec<Station>,
    /// The first ends the main path.
    pub links: Vec<Link>,
    /// The first is the whole side.
    pub occurrences: Vec<Occurrence>,
    pub pieces: FxHashMap<Term, Piece>,
}

impl Smaller {
    pub fn new(terms: &Terms, small: Term, effort: &Effort) -> Result<Self, Stop> {
        let mut this = Self::default();
        let [_, _, _, end] = [(); 4].map(|()| this.station());
        this.pieces.insert(Term::ONE, Piece { station: STILL, operands: 0, link: 0 });
        this.link(Joint::Last, [end, STILL], REFUTED);
        this.occur(small, SOURCE, end);
        let mut next = 0;
        while let Some(&Occurrence { term, from, to, .. }) = this.occurrences.get(next) {
            effort.spend(100)?;
            effort.reserve(200)?;
            let node = terms.node(term);
            let piece = if is_operator(node) { STILL } else { this.piece(term, node) };
            (this.occurrences[next].operands, this.occurrences[next].links) =
                (this.occurrences.len(), this.links.len());
            match node {
                Node::Union(t, s) => [t, s].into_iter().for_each(|part| this.occur(part, from, to)),
                Node::Compose(t, s) => {
                    let middle = this.station();
                    this.occur(t, from, middle);
                    this.occur(s, middle, to);
                }
                Node::Star(step) | Node::Plus(step) => {
                    let before = this.station();
                    let after = if matches!(node, Node::Star(_)) { before } else { this.station() };
                    this.occur(step, before, after);
                    let moves = [(from, before), (after, to), (after, before)].into_iter();
                    moves
                        .filter(|(from, to)| from != to)
                        .for_each(|(from, to)| this.link(Joint::Series, [from, STILL], to));
                }
                _ => this.link(Joint::Series, [from, piece], to),
            }
            next += 1;
        }
        Ok(this)
    }

    fn station(&mut self) -> StationId {
        self.stations.push(Station::default());
        self.stations.len() - 1
    }

    fn link(&mut self, joint: Joint, pieces: [StationId; 2], to: StationId) {
        for (side, &station) in pieces.iter().enumerate() {
            self.stations[station].links.push((self.links.len(), side));
        }
        self.links.push(Link { joint, pieces, to });
    }

    fn occur(&mut self, term: Term, from: StationId, to: StationId) {
        self.occurrences.push(Occurrence { term, from, to, operands: 0, links: 0 });
    }

    fn piece(&mut self, term: Term, node: Node) -> StationId {
        if let Some(piece) = self.pieces.get(&term) {
            return piece.station;
        }
        let piece = Piece { station: self.station(), operands: self.occurrences.len(), link: self.links.len() };
        let mut ends = [STILL; 2];
        for (operand, end) in node.operands().zip(&mut ends) {
            *end = self.station();
            self.occur(operand, STILL, *end);
        }
        if ends[0] != STILL {
            self.link(Joint::Parallel, ends, piece.station);
        }
        self.pieces.insert(term, piece);
        piece.station
    }
}
