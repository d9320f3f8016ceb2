//! For tests: the paper's languages, straight from their definitions and without any automaton.

use std::collections::BTreeSet;

use crate::afa::{Block, Defect, Layout, Relation, Slot, glue};
use crate::term::{Guard, GuardNode, Node, Term, Terms};

type Pairs = BTreeSet<(u32, u32)>;

/// A word of bags.
pub(super) struct Bags<'a> {
    layout: &'a Layout,
    blocks: Vec<Block>,
}

impl<'a> Bags<'a> {
    /// `None` unless `word` encodes one or more structures.
    pub fn decode(layout: &'a Layout, word: &[bool]) -> Option<Self> {
        let size = layout.block_bits() as usize;
        let set_bits = |block: &[bool]| (0..block.len() as u32).filter(|&bit| block[bit as usize]).collect();
        let bags = Self { layout, blocks: word.chunks(size).map(set_bits).collect() };
        let is_structure = |bag| {
            let square = square(&bags.universe(bag));
            !square.is_empty()
                && layout.relations().iter().all(|&relation| bags.pairs(bag, relation).is_subset(&square))
        };
        (!word.is_empty() && word.len().is_multiple_of(size) && (0..bags.blocks.len()).all(is_structure))
            .then_some(bags)
    }

    fn universe(&self, bag: usize) -> BTreeSet<Slot> {
        self.layout.slots().filter(|&x| self.blocks[bag].contains(&self.layout.present(x))).collect()
    }

    fn pairs(&self, bag: usize, relation: Relation) -> Pairs {
        self.layout.slot_pairs().filter(|&(x, y)| self.blocks[bag].contains(&self.layout.bit(relation, x, y))).collect()
    }

    pub fn has(&self, defect: Defect) -> bool {
        let mut bags = 0..self.blocks.len();
        let mut relations = self.layout.relations().iter().copied();
        let shared = |bag: usize| square(&(&self.universe(bag - 1) & &self.universe(bag)));
        match defect {
            Defect::Inac => bags.skip(1).any(|bag| shared(bag).is_empty()),
            Defect::Incon => relations.any(|relation| {
                let differ =
                    |bag| !(&self.pairs(bag - 1, relation) ^ &self.pairs(bag, relation)).is_disjoint(&shared(bag));
                bags.clone().skip(1).any(differ)
            }),
            Defect::Top => bags.any(|bag| self.pairs(bag, Relation::Top) != square(&self.universe(bag))),
            Defect::Test => relations.any(|relation| {
                let Relation::Test(test, _) = relation else { return false };
                bags.clone().any(|bag| {
                    let [yes, no] = [true, false].map(|value| self.pairs(bag, Relation::Test(test, value)));
                    !yes.is_disjoint(&no) || &yes | &no != self.universe(bag).iter().map(|&x| (x, x)).collect()
                })
            }),
            Defect::Conv => relations.any(|relation| match relation {
                Relation::Letter(letter) if letter.is_backwards() => bags.clone().any(|bag| {
                    let forwards = self.pairs(bag, Relation::Letter(letter.converse()));
                    self.pairs(bag, relation) != forwards.iter().map(|&(x, y)| (y, x)).collect()
                }),
                _ => false,
            }),
            Defect::Nom => relations.filter(|relation| matches!(relation, Relation::Nominal(_))).any(|nominal| {
                let on_slots = |bag| self.pairs(bag, nominal).iter().all(|(x, y)| x == y);
                self.glued().relation(nominal).len() != 1 || !bags.clone().all(on_slots)
            }),
        }
    }

    fn glued(&self) -> Structure {
        let glued = glue(self.layout, &self.blocks);
        Structure { identity: (0..glued.vertices).map(|x| (x, x)).collect(), pairs: glued.pairs }
    }

    /// Whether `c⊤* l term r c⊤*` relates two vertices of the first bag in the glued structure.
    pub fn has_run(&self, terms: &Terms, term: Term) -> bool {
        let glued = self.glued();
        let (top, [l, r]) =
            (glued.meaning(terms, Term::TOP), [Relation::Source, Relation::Target].map(|m| glued.relation(m)));
        let whole = [&l, &glued.meaning(terms, term), &r, &top].into_iter().fold(top.clone(), |t, s| compose(&t, s));
        // Gluing numbers the vertices of the first bag first.
        whole.iter().any(|&(x, y)| (x.max(y) as usize) < self.universe(0).len())
    }
}

fn square(set: &BTreeSet<u32>) -> Pairs {
    set.iter().flat_map(|&x| set.iter().map(move |&y| (x, y))).collect()
}

fn compose(t: &Pairs, s: &Pairs) -> Pairs {
    t.iter().flat_map(|&(x, y)| s.range((y, 0)..(y + 1, 0)).map(move |&(_, z)| (x, z))).collect()
}

fn closure(t: Pairs) -> Pairs {
    let longer = &t | &compose(&t, &t);
    if longer == t { t } else { closure(longer) }
}

/// Every relation is free here, whatever its name says.
struct Structure {
    identity: Pairs,
    pairs: Vec<(Relation, u32, u32)>,
}

impl Structure {
    fn relation(&self, relation: Relation) -> Pairs {
        self.pairs.iter().filter(|pair| pair.0 == relation).map(|&(_, x, y)| (x, y)).collect()
    }

    fn condition(&self, terms: &Terms, guard: Guard) -> Pairs {
        match (terms.guards.node(guard), guard.is_negated()) {
            (GuardNode::True, false) => self.identity.clone(),
            (GuardNode::True, true) => Pairs::new(),
            (GuardNode::Test(test), negated) => &self.relation(Relation::Test(test, !negated)) & &self.identity,
            (GuardNode::And(a, b), false) => &self.condition(terms, a) & &self.condition(terms, b),
            (GuardNode::And(a, b), true) => &self.condition(terms, !a) | &self.condition(terms, !b),
        }
    }

    fn meaning(&self, terms: &Terms, term: Term) -> Pairs {
        let of = |term| self.meaning(terms, term);
        match terms.node(term) {
            Node::Guard(guard) => self.condition(terms, guard),
            Node::Top => &self.identity | &closure(self.relation(Relation::Top)),
            Node::Letter(letter) => self.relation(Relation::Letter(letter)),
            Node::Nominal(nominal) => &self.relation(Relation::Nominal(nominal)) & &self.identity,
            Node::Union(t, s) => &of(t) | &of(s),
            Node::Compose(t, s) => compose(&of(t), &of(s)),
            Node::Star(t) => &self.identity | &closure(of(t)),
            Node::Plus(t) => closure(of(t)),
            Node::Loop(t) => &of(t) & &self.identity,
            _ => unreachable!("the paper's fragment"),
        }
    }
}
