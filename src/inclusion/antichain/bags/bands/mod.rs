//! R and N as bit sets, for a right side without intersection.
//!
//! Both relations are kept as *rows*. A row is a set of nodes with a *name*, which is a node too:
//!
//! - the row of R named `x` holds the nodes that a run from `x` reaches;
//! - the row of N named `y` holds the nodes from which no run may reach `y`.
//!
//! Either kind of row spreads forwards: if a node is in it, so is every node that it leads to. A row of N that spreads
//! to its own name is a contradiction. The 64 rows with neighbouring names form a *band*. One machine word says which
//! rows of a band hold a node, so one step moves 64 rows at once.
//!
//! A vertex is forgotten in four steps, one to a file:
//!
//! 1. [`junction`] builds the graph of the right side's steps at the vertex.
//! 2. [`survey`] settles the loop bits that need no choice, and finds the parts of the graph that lead anywhere.
//! 3. [`flood`] spreads a band through the graph, under one choice of the switches.
//! 4. [`remainder`] keeps what has reached the other vertices.

mod flood;
mod junction;
mod remainder;
mod runs;
mod survey;

use std::cell::Cell;
use std::rc::Rc;

use super::reach::Reach;
use super::relations::{Context, Draft, Relations, Run, Site, Spread, View};
use super::slots::Slot;
use super::switches::{Choice, Setting, Switch};
use crate::automaton::State;
use crate::bits::normalise;
use crate::effort::Stop;
use crate::term::Oracle;
use flood::Flood;
use junction::{Junction, LoopRun, Point};
use remainder::Remainder;
use runs::Runs;
use survey::Survey;

/// A workspace is kept only after a search with at most so many nodes in a bag, which bounds its size.
const MAX_SPARE_NODES: u64 = 256;

thread_local! {
    /// That of the last search. Allocating its many vectors would be a good part of the time of a small claim.
    static SPARE: Cell<Option<Box<Workspace>>> = const { Cell::new(None) };
}

pub(super) struct Bands<'a> {
    context: Context<'a>,
    reach: Reach<'a>,
    workspace: &'a mut Workspace,
}

/// Filled anew for each vertex.
#[derive(Default)]
struct Workspace {
    junction: Junction,
    survey: Survey,
    /// The junction's seeds and those of the loop bits that are off, sorted by band.
    seeds: Vec<Runs<Point>>,
    flood: Flood,
    remainder: Remainder,
}

pub(super) fn with_bands<T>(context: Context, search: impl FnOnce(Bands) -> T) -> T {
    let mut workspace = SPARE.take().unwrap_or_default();
    let found = search(Bands { context, reach: Reach::new(context.right, context.effort), workspace: &mut workspace });
    if context.slots.nodes() <= MAX_SPARE_NODES {
        workspace.reset();
        SPARE.set(Some(workspace));
    }
    found
}

impl Workspace {
    /// For another search, which pays for the memory again. This one may have been stopped anywhere.
    fn reset(&mut self) {
        self.junction.reset();
        self.flood.reset();
        self.remainder.reset();
    }

    fn gather_seeds(&mut self, choice: &Choice) {
        self.seeds.clear();
        for (setting, switch) in choice.settings.iter().zip(&self.junction.switches) {
            if let (Setting::Forbidden, &Switch::Run(LoopRun { start, end, .. })) = (setting, switch) {
                self.seeds.push(Runs::forbidden(self.junction.node(start), self.junction.node(end)).at(start));
            }
        }
        let has_false_bits = !self.seeds.is_empty();
        self.seeds.extend(&self.junction.seeds);
        if has_false_bits {
            self.seeds.sort_by_key(|seed| seed.band);
        }
    }
}

impl Relations for Bands<'_> {
    type Rest = ();
    type Run = LoopRun;

    fn bytes((): &()) -> usize {
        0
    }

    fn is_within(&mut self, (): &(), (): &()) -> Result<bool, Stop> {
        Ok(true)
    }

    fn extend(&mut self, (old, ()): View<()>, runs: &[Run], out: &mut Draft<()>) -> Result<(), Stop> {
        out.set.clear();
        out.set.reserve(old.len() + runs.len());
        out.set.extend_from_slice(old);
        runs.iter().for_each(|&run| Runs::from(run).add_to(&mut out.set));
        normalise(&mut out.set);
        Ok(())
    }

    fn unite(
        &mut self,
        parts: &[View<()>],
        place: impl Fn(usize, Slot) -> Slot,
        out: &mut Draft<()>,
    ) -> Result<bool, Stop> {
        out.set.clear();
        for (part, (set, ())) in parts.iter().enumerate() {
            for runs in set.iter().map(|block| Runs::from(block).moved(self.context.slots, |slot| place(part, slot))) {
                if runs.is_contradiction() {
                    return Ok(false);
                }
                runs.add_to(&mut out.set);
            }
        }
        normalise(&mut out.set);
        Ok(true)
    }

    fn redirect(
        &mut self,
        (old, ()): View<()>,
        mut onward: impl FnMut(State) -> Result<Rc<[State]>, Stop>,
        out: &mut Draft<()>,
    ) -> Result<bool, Stop> {
        let Context { slots, effort, .. } = self.context;
        out.set.clear();
        for runs in old.iter().map(Runs::from) {
            if slots.slot_of(runs.at) != slots.current() {
                runs.add_to(&mut out.set);
                continue;
            }
            let states = onward(slots.state_of(runs.at))?;
            effort.spend(8 * states.len())?;
            for runs in states.iter().map(|&state| runs.at(slots.node(slots.current(), state))) {
                if runs.is_contradiction() {
                    return Ok(false);
                }
                runs.add_to(&mut out.set);
            }
        }
        normalise(&mut out.set);
        Ok(true)
    }

    fn prepare(
        &mut self,
        site: Site,
        (old, ()): View<()>,
        oracle: &mut Oracle,
        settings: &mut Vec<Setting>,
    ) -> Result<(), Stop> {
        let Workspace { junction, survey, flood, .. } = self.workspace;
        junction.build(site, old, self.context, oracle)?;
        flood.fit(junction);
        survey.take(junction, self.context, &mut self.reach, settings)
    }

    fn switches(&self) -> &[Switch<LoopRun>] {
        &self.workspace.junction.switches
    }

    fn spread(&mut self, choice: &mut Choice, oracle: &mut Oracle) -> Result<Spread, Stop> {
        self.workspace.gather_seeds(choice);
        let Self { context, reach, workspace: Workspace { junction, survey, seeds, flood, remainder } } = self;
        context.effort.spend(choice.settings.len() + seeds.len())?;
        remainder.clear();
        let mut open = None;
        for band in seeds.chunk_by(|a, b| a.band == b.band) {
            flood.run(band, junction, choice, oracle, context.effort)?;
            open = open.or_else(|| flood.switch_that_matters(survey));
            if !remainder.record(band[0].band, flood, junction, *context)? {
                return Ok(Spread::Dead);
            }
        }
        Ok(if remainder.rename_escapes(reach, *context)? { Spread::Alive(open) } else { Spread::Dead })
    }

    fn assemble(&mut self, _: &Choice, out: &mut Draft<()>) -> Result<(), Stop> {
        let slots = self.context.slots;
        out.set.clear();
        for runs in [&self.workspace.junction.untouched[..], self.workspace.remainder.passed()] {
            runs.iter().for_each(|runs| runs.moved(slots, |slot| slots.after_step(slot)).add_to(&mut out.set));
        }
        normalise(&mut out.set);
        Ok(())
    }
}
