//! The six languages of words that stand for no intended structure (sections 6.2, 6.3 and 7 of the paper), and the
//! check that a word is made of blocks at all.

use super::block::Premise::{After, Bit, Here, NextBit};
use super::block::{AfaState, RuleTable};
use super::layout::{Layout, Relation};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Defect {
    /// Two neighbouring bags share no vertex.
    Inac,
    /// Two neighbouring bags disagree on a pair of shared vertices.
    Incon,
    /// c⊤ is not full in some bag.
    Top,
    /// A test and its negation do not partition the identity of some bag.
    Test,
    /// The converse of a variable is not its converse in some bag.
    Conv,
    /// A nominal is not exactly one self-loop.
    Nom,
}

impl Defect {
    pub const ALL: [Self; 6] = [Self::Inac, Self::Incon, Self::Top, Self::Test, Self::Conv, Self::Nom];
}

/// Accepts a non-empty word of whole blocks, each with a vertex and with pairs only between its vertices.
pub(crate) fn well_formed(layout: &Layout) -> RuleTable {
    let mut table = RuleTable::default();
    let (rest, inhabited) = (table.end_state(), table.state());
    table.rule(rest, [Here(RuleTable::INITIAL)]);
    for x in layout.slots() {
        table.rule(inhabited, [Bit(layout.present(x), true)]);
    }
    // A move by a whole block ends on the anchor only if the last block is complete.
    let mut checks = vec![Here(inhabited), After(rest)];
    for (x, y) in layout.slot_pairs() {
        let inside = table.state();
        table.rule(inside, [Bit(layout.present(x), true), Bit(layout.present(y), true)]);
        table.rule(inside, layout.relations().iter().map(|&relation| Bit(layout.bit(relation, x, y), false)));
        checks.push(Here(inside));
    }
    table.rule(RuleTable::INITIAL, checks);
    table
}

/// Among the words of [`well_formed`], accepts those that have one of the `defects`.
pub(crate) fn ill_formed(layout: &Layout, defects: &[Defect]) -> RuleTable {
    let mut table = RuleTable::default();
    let found = table.state();
    table.rule(RuleTable::INITIAL, [Here(found)]);
    table.rule(found, [After(found)]);
    let mut search = Search { layout, table, found };
    for defect in defects {
        match defect {
            Defect::Inac => search.inaccessible(),
            Defect::Incon => search.inconsistent(),
            Defect::Top => search.top(),
            Defect::Test => search.tests(),
            Defect::Conv => search.converses(),
            Defect::Nom => search.nominals(),
        }
    }
    search.table
}

struct Search<'a> {
    layout: &'a Layout,
    table: RuleTable,
    /// A defect starts at this block or a later one.
    found: AfaState,
}

impl Search<'_> {
    fn inaccessible(&mut self) {
        let mut all_apart = Vec::new();
        for present in self.layout.slots().map(|x| self.layout.present(x)) {
            // Some slot holds a vertex, so the second rule is needed, and it asks for a next block.
            let apart = self.table.state();
            self.table.rule(apart, [Bit(present, false)]);
            self.table.rule(apart, [NextBit(present, false)]);
            all_apart.push(Here(apart));
        }
        self.table.rule(self.found, all_apart);
    }

    fn inconsistent(&mut self) {
        let layout = self.layout;
        for (x, y) in layout.slot_pairs() {
            let (x_bit, y_bit) = (layout.present(x), layout.present(y));
            for bit in layout.relations().iter().map(|&relation| layout.bit(relation, x, y)) {
                // The bag that has the pair has both its vertices.
                let (here, next) = (Bit(bit, true), NextBit(bit, true));
                self.table.rule(self.found, [here, NextBit(bit, false), NextBit(x_bit, true), NextBit(y_bit, true)]);
                self.table.rule(self.found, [next, Bit(bit, false), Bit(x_bit, true), Bit(y_bit, true)]);
            }
        }
    }

    fn top(&mut self) {
        let layout = self.layout;
        for (x, y) in layout.slot_pairs() {
            let missing = Bit(layout.bit(Relation::Top, x, y), false);
            self.table.rule(self.found, [missing, Bit(layout.present(x), true), Bit(layout.present(y), true)]);
        }
    }

    fn tests(&mut self) {
        let layout = self.layout;
        for &relation in layout.relations() {
            let Relation::Test(test, value) = relation else { continue };
            self.off_diagonal(relation);
            for x in layout.slots() {
                let agree = [true, false].map(|side| Bit(layout.bit(Relation::Test(test, side), x, x), value));
                self.table.rule(self.found, agree.into_iter().chain([Bit(layout.present(x), true)]));
            }
        }
    }

    fn converses(&mut self) {
        let layout = self.layout;
        for &relation in layout.relations() {
            let Relation::Letter(letter) = relation else { continue };
            let converse = Relation::Letter(letter.converse());
            for (x, y) in layout.slot_pairs().filter(|_| layout.has(converse)) {
                let pair = [Bit(layout.bit(relation, x, y), true), Bit(layout.bit(converse, y, x), false)];
                self.table.rule(self.found, pair);
            }
        }
    }

    fn nominals(&mut self) {
        let layout = self.layout;
        for &nominal in layout.relations().iter().filter(|relation| matches!(relation, Relation::Nominal(_))) {
            let never = self.table.end_state();
            let empty = layout.slot_pairs().map(|(x, y)| Bit(layout.bit(nominal, x, y), false));
            self.table.rule(never, empty.chain([After(never)]));
            self.table.rule(RuleTable::INITIAL, [Here(never)]);

            self.off_diagonal(nominal);

            let at = |x| Bit(layout.bit(nominal, x, x), true);
            let occurs = self.table.state();
            self.table.rule(occurs, [After(occurs)]);
            for x in layout.slots() {
                self.table.rule(occurs, [at(x)]);
                let elsewhere = self.table.state();
                self.table.rule(self.found, [at(x), Here(elsewhere)]);
                self.table.rule(elsewhere, [After(elsewhere)]);
                self.table.rule(elsewhere, [Bit(layout.present(x), false), Here(occurs)]);
                for y in layout.slots().filter(|&y| y != x) {
                    self.table.rule(elsewhere, [at(y)]);
                }
            }
        }
    }

    fn off_diagonal(&mut self, relation: Relation) {
        for (x, y) in self.layout.slot_pairs().filter(|(x, y)| x != y) {
            self.table.rule(self.found, [Bit(self.layout.bit(relation, x, y), true)]);
        }
    }
}
