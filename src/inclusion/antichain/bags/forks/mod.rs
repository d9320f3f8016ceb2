//! R and N as trees, for a right side with intersections.
//!
//! A run that is inside an intersection is in both branches at once. So besides nodes there are two kinds of *pair*:
//!
//! - a *fork* says where the two branches of a run have got to, as one set for each;
//! - a *join* says from where the two branches can finish at one vertex, as one set for each.
//!
//! The sets of a fork may hold forks, and those of a join may hold joins, as intersections are nested. A run of R leads
//! from a node or a join to a node or a fork. A run that has come to a fork goes on from a join of the same
//! intersection, if each set of the fork has a run to the set of the join beside it. N forbids runs from a node or a
//! fork to a node or a join. There are finitely many pairs over the open vertices, so the search ends.
//!
//! To forget a vertex, each set of a fork is pushed forwards through it, and each set of a join is pulled backwards. A
//! fork and a join then still match if both runs between them pass other vertices. If neither does, they match now. If
//! only one does, nothing would be left to remember the other by, so the first becomes a switch, like a loop bit.
//!
//! | file | job |
//! |---|---|
//! | [`sets`], [`algebra`] | shared sets of nodes and pairs; their order, union and renaming |
//! | [`rows`] | R and N over those sets |
//! | [`junction`], [`build`], [`survey`] | the graph of the steps at a vertex, and what is known before any choice |
//! | [`flood`], [`images`] | one choice: the runs through the vertex, and what they make of each set |
//! | [`choose`] | the switch to choose next |

mod algebra;
mod build;
mod choose;
mod flood;
mod images;
mod junction;
mod rows;
mod sets;
mod survey;

use std::rc::Rc;

use super::relations::{Context, Draft, Relations, Run, Site, Spread, View};
use super::slots::Slot;
use super::switches::{ALWAYS, Choice, Setting, Switch, ignore_idle_guards};
use crate::automaton::State;
use crate::effort::Stop;
use crate::term::Oracle;
use algebra::Algebra;
use build::Index;
use choose::Chooser;
use flood::Flood;
use images::Images;
use junction::{Gate, Junction, Passage};
use rows::{Row, Rows};
use sets::Item;
use survey::Survey;

pub(super) struct Forks<'a> {
    context: Context<'a>,
    algebra: Algebra<'a>,
    junction: Junction,
    index: Index,
    survey: Survey,
    flood: Flood,
    images: Images,
    chooser: Chooser,
    /// The rows of the relations that are being made.
    rows: Vec<Row>,
}

impl<'a> Forks<'a> {
    pub fn new(context: Context<'a>) -> Self {
        let (algebra, index, survey) = (Algebra::new(context), Index::new(context), Survey::new(context.right));
        let (junction, flood, images, chooser, rows) = Default::default();
        Self { context, algebra, junction, index, survey, flood, images, chooser, rows }
    }
}

impl Relations for Forks<'_> {
    type Rest = Rows;
    type Run = Passage;

    fn bytes(rows: &Rows) -> usize {
        32 + size_of_val(&rows[..])
    }

    fn is_within(&mut self, small: &Rows, large: &Rows) -> Result<bool, Stop> {
        rows::is_within(small, large, &mut self.algebra)
    }

    fn extend(&mut self, (_, old): View<Rows>, runs: &[Run], out: &mut Draft<Rows>) -> Result<(), Stop> {
        self.rows.clear();
        self.rows.extend_from_slice(old);
        let name = |run: &Run| (run.is_forbidden, if run.is_forbidden { run.to } else { run.from });
        for runs in runs.chunk_by(|a, b| name(a) == name(b)) {
            let (is_forbidden, name) = name(&runs[0]);
            let set = self.algebra.of_nodes(runs.iter().map(|run| if is_forbidden { run.from } else { run.to }))?;
            self.rows.push(Row { is_forbidden, name: Item::node(name), set });
        }
        rows::store(&mut self.rows, &mut self.algebra, out)
    }

    fn unite(
        &mut self,
        parts: &[View<Rows>],
        place: impl Fn(usize, Slot) -> Slot,
        out: &mut Draft<Rows>,
    ) -> Result<bool, Stop> {
        self.rows.clear();
        for (part, (_, rows)) in parts.iter().enumerate() {
            let renaming = self.algebra.renaming(|slot| place(part, slot))?;
            for row in rows.iter() {
                let row = row.moved(renaming, &mut self.algebra)?;
                if row.is_contradiction(&self.algebra) {
                    return Ok(false);
                }
                self.rows.push(row);
            }
        }
        rows::store(&mut self.rows, &mut self.algebra, out).map(|()| true)
    }

    fn redirect(
        &mut self,
        (_, old): View<Rows>,
        onward: impl FnMut(State) -> Result<Rc<[State]>, Stop>,
        out: &mut Draft<Rows>,
    ) -> Result<bool, Stop> {
        self.rows = rows::redirect(old, self.context.slots, onward, &mut self.algebra)?;
        if self.rows.iter().any(|row| row.is_contradiction(&self.algebra)) {
            return Ok(false);
        }
        rows::store(&mut self.rows, &mut self.algebra, out).map(|()| true)
    }

    fn prepare(
        &mut self,
        site: Site,
        (_, old): View<Rows>,
        oracle: &mut Oracle,
        settings: &mut Vec<Setting>,
    ) -> Result<(), Stop> {
        let Self { context, algebra, junction, index, survey, .. } = self;
        index.build(junction, (site, old), *context, algebra, oracle)?;
        survey.take(junction, *context)?;
        settings.clear();
        settings.resize(junction.switches.len(), Setting::Open);
        settings[ALWAYS as usize] = Setting::On;
        let useful = survey.by_stage.gates.all().iter().filter_map(|link| match link.gate {
            Gate::One(switch) => Some(switch),
            Gate::Both(_) => None,
        });
        ignore_idle_guards(settings, &junction.switches, useful);
        junction.bans.iter().for_each(|&ban| settings[ban as usize] = Setting::Forbidden);
        Ok(())
    }

    fn switches(&self) -> &[Switch<Passage>] {
        &self.junction.switches
    }

    fn spread(&mut self, choice: &mut Choice, oracle: &mut Oracle) -> Result<Spread, Stop> {
        let Self { context, algebra, junction, survey, flood, images, chooser, .. } = self;
        flood.clear(junction, survey, context.effort)?;
        images.clear(junction);
        for stage in 0..survey.stages() {
            images.of_points(stage, junction, survey, algebra)?;
            flood.run(stage, survey, |gate| images.is_passable(gate, junction, choice, oracle))?;
            images.of_flows(stage, junction, survey, flood, algebra)?;
            images.of_targets(stage, junction, survey, flood, algebra)?;
            flood.charge(context.effort)?;
            if !images.answer(stage, survey, flood, choice, algebra)? {
                return Ok(Spread::Dead);
            }
        }
        Ok(Spread::Alive(chooser.next(junction, survey, flood, images, choice)))
    }

    fn assemble(&mut self, choice: &Choice, out: &mut Draft<Rows>) -> Result<(), Stop> {
        self.rows.clone_from(&self.junction.untouched);
        self.images.add_rows(&self.junction, choice, &mut self.algebra, &mut self.rows)?;
        rows::store(&mut self.rows, &mut self.algebra, out)
    }
}
