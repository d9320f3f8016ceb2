//! Forgetting a vertex: try the settings of its switches, and collect what each leaves of R and N.
//!
//! The choices form a tree, which is searched depth first with "off" before "on". A switch is chosen only when some run
//! waits behind it with somewhere new to go; the others may take any value. Choosing more only adds to R and N, so a
//! subtree is cut when a finished leaf is already as weak as its root.

use smallvec::SmallVec;

use super::relations::{Draft, Relations, Site, Spread, View};
use super::switches::{Choice, Setting, Switch, SwitchId};
use crate::effort::{Counter, Effort, Stop, Technique};
use crate::inclusion::antichain::leaves::Leaves;
use crate::term::{Guard, Oracle};

/// The ways to forget a vertex alive, each with the guard that the vertex must satisfy.
pub(super) type Outcomes<Rest> = Leaves<(Guard, Rest)>;

struct Branch {
    choice: Choice,
    /// Whether its last switch was turned on, after the same switch had been tried off.
    is_second: bool,
}

pub(super) struct Forgetter<'a, R: Relations> {
    pub relations: R,
    effort: &'a Effort,
    branches: SmallVec<[Branch; 2]>,
    spare_settings: SmallVec<[Vec<Setting>; 2]>,
    result: Draft<R::Rest>,
}

impl<'a, R: Relations> Forgetter<'a, R> {
    pub fn new(relations: R, effort: &'a Effort) -> Self {
        Self { relations, effort, branches: SmallVec::new(), spare_settings: SmallVec::new(), result: Draft::default() }
    }

    pub fn forget(
        &mut self,
        site: Site,
        old: View<R::Rest>,
        oracle: &mut Oracle,
        outcomes: &mut Outcomes<R::Rest>,
    ) -> Result<(), Stop> {
        outcomes.clear();
        let mut settings = self.spare_settings.pop().unwrap_or_default();
        self.relations.prepare(site, old, oracle, &mut settings)?;
        let choice = Choice { known: site.frame.guard(site.slot), settings };
        self.branches.push(Branch { choice, is_second: false });
        while let Some(mut branch) = self.branches.pop() {
            match self.examine(&mut branch, oracle, outcomes)? {
                Some(switch) if self.takes_least(&mut branch.choice, switch, oracle)? => {
                    self.branches.push(Branch { is_second: false, ..branch })
                }
                Some(switch) => self.split(branch.choice, switch, oracle),
                None => self.spare_settings.push(branch.choice.settings),
            }
        }
        Ok(())
    }

    /// The switch to choose next, unless the branch dies, is cut, or becomes a leaf.
    fn examine(
        &mut self,
        branch: &mut Branch,
        oracle: &mut Oracle,
        outcomes: &mut Outcomes<R::Rest>,
    ) -> Result<Option<SwitchId>, Stop> {
        let Self { relations, effort, result, .. } = self;
        let Spread::Alive(open) = relations.spread(&mut branch.choice, oracle)? else { return Ok(None) };
        let may_cut = !outcomes.is_empty() && effort.uses(Technique::LazyChoices);
        // A first child has little more than its parent, which was not covered.
        if open.is_some() && !(may_cut && branch.is_second) {
            return Ok(open);
        }
        relations.assemble(&branch.choice, result)?;
        if may_cut && outcomes.cover_if(&result.set, effort, |(_, rest)| relations.is_within(rest, &result.rest))? {
            effort.count(Counter::ChoicesCut, 1);
            return Ok(None);
        }
        if open.is_none() {
            outcomes.push(&result.set, (branch.choice.known, result.rest.clone()), effort)?;
        }
        Ok(open)
    }

    fn takes_least(&mut self, choice: &mut Choice, next: SwitchId, oracle: &mut Oracle) -> Result<bool, Stop> {
        let switches = self.relations.switches();
        if !matches!(switches[next as usize], Switch::Guard(_)) || !self.effort.uses(Technique::LeastTests) {
            return Ok(false);
        }
        self.effort.spend(4 * switches.len())?;
        let is_taken = choice.try_least(switches, oracle)?;
        self.effort.count(Counter::LeastTests, usize::from(is_taken));
        Ok(is_taken)
    }

    fn split(&mut self, mut off: Choice, switch: SwitchId, oracle: &mut Oracle) {
        self.effort.count(Counter::Choices, 1);
        let buffer = self.spare_settings.pop().unwrap_or_else(|| {
            self.effort.account(off.settings.len());
            Vec::new()
        });
        let on = off.split(switch, self.relations.switches(), buffer, oracle);
        self.branches.extend([Branch { choice: on, is_second: true }, Branch { choice: off, is_second: false }]);
    }
}
