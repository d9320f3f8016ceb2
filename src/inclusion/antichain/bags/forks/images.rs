//! What becomes of each item and set when the vertex goes, under one choice: its *image*.
//!
//! The image of a flow is all that it reaches beyond the vertex. That of a target is what it has beyond the vertex, and
//! the names of the rows of R that reach it at the vertex. The image of a pair is the pair of the images of its sets.

use super::algebra::Algebra;
use super::flood::Flood;
use super::junction::{Gate, Junction, Kind, Passage, Point};
use super::rows::Row;
use super::sets::{Item, Set};
use super::survey::Survey;
use crate::effort::{Counter, HighWater, Stop, Technique};
use crate::inclusion::antichain::bags::switches::{Choice, Setting, SwitchId};
use crate::term::Oracle;

/// What is known about a passage.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Answer {
    /// No structure around the vertex gives it a run, or it need not be chosen.
    No,
    Maybe,
    /// It has a run within the vertex, of which the images keep no trace.
    Inside,
    /// The two images share an item.
    Beyond,
}

#[derive(Default)]
pub(super) struct Images {
    points: Vec<Option<Item>>,
    flows: Vec<Set>,
    targets: Vec<Set>,
    /// By switch.
    answers: Vec<Answer>,
    /// The items of the sets that are being made.
    lists: Vec<Vec<Item>>,
    memory: HighWater,
}

impl Images {
    /// Each image is written before it is read, so old values may stay.
    pub fn clear(&mut self, junction: &Junction) {
        self.points.resize(junction.points.len(), None);
        self.flows.resize(junction.flows.len(), Set::EMPTY);
        self.targets.resize(junction.targets.len(), Set::EMPTY);
        self.answers.resize(junction.switches.len(), Answer::No);
    }

    /// Of a point that is no node at the vertex.
    pub fn survives(&self, point: Point) -> bool {
        self.points[point.index()].is_some()
    }

    /// The inner stages are done.
    pub fn of_points(
        &mut self,
        stage: usize,
        junction: &Junction,
        survey: &Survey,
        algebra: &mut Algebra,
    ) -> Result<(), Stop> {
        for &point in &survey.by_stage.points[stage] {
            self.points[point.index()] = match junction.kind(point) {
                Kind::Inner => None,
                Kind::Outer(item) => Some(item),
                Kind::Fork(meet, sides) => algebra.pair((meet, sides.map(|flow| self.flows[flow.index()])))?,
                Kind::Join(meet, sides) => algebra.pair((meet, sides.map(|target| self.targets[target.index()])))?,
            };
        }
        Ok(())
    }

    pub fn is_passable(
        &self,
        gate: Gate,
        junction: &Junction,
        choice: &mut Choice,
        oracle: &mut Oracle,
    ) -> Result<bool, Stop> {
        Ok(match gate {
            Gate::One(switch) if junction.passage(switch).is_none() => {
                choice.setting(switch, &junction.switches, oracle)? == Setting::On
            }
            Gate::One(switch) => self.holds(switch, choice),
            Gate::Both(switches) => switches.iter().all(|&switch| self.holds(switch, choice)),
        })
    }

    /// The open switch that has to be chosen if a flow waits at this gate.
    pub fn waits_for(&self, gate: Gate, junction: &Junction, choice: &Choice) -> Option<SwitchId> {
        let answer = |switch: SwitchId| self.answers[switch as usize];
        let switch = match gate {
            Gate::One(switch) => switch,
            Gate::Both([inside, other]) | Gate::Both([other, inside]) if answer(inside) == Answer::Inside => other,
            Gate::Both(_) => return None,
        };
        let may_hold = junction.passage(switch).is_none() || answer(switch) == Answer::Maybe;
        (may_hold && choice.settings[switch as usize] == Setting::Open).then_some(switch)
    }

    pub fn of_flows(
        &mut self,
        stage: usize,
        junction: &Junction,
        survey: &Survey,
        flood: &Flood,
        algebra: &mut Algebra,
    ) -> Result<(), Stop> {
        let flows = &survey.by_stage.flows[stage];
        self.lists.resize_with(flows.len().max(self.lists.len()), Vec::new);
        self.lists[..flows.len()].iter_mut().for_each(Vec::clear);
        let mut listed = 0;
        for &point in
            survey.by_stage.points[stage].iter().filter(|&&point| !matches!(junction.kind(point), Kind::Join(..)))
        {
            if let Some(item) = self.points[point.index()] {
                listed += flood.places_at(point).map(|place| self.lists[place].push(item)).count();
                self.memory.raise(2 * listed * size_of::<Item>(), algebra.effort)?;
            }
        }
        for (flow, list) in flows.iter().zip(&mut self.lists) {
            self.flows[flow.index()] = algebra.of_items(list)?;
        }
        algebra.effort.spend(2 * survey.by_stage.points[stage].len())
    }

    pub fn of_targets(
        &mut self,
        stage: usize,
        junction: &Junction,
        survey: &Survey,
        flood: &Flood,
        algebra: &mut Algebra,
    ) -> Result<(), Stop> {
        self.lists.resize_with(self.lists.len().max(1), Vec::new);
        let (list, flows) = (&mut self.lists[0], &survey.by_stage.flows[stage]);
        for target in &survey.by_stage.targets[stage] {
            list.clear();
            for &member in &survey.tables.members[target.index()] {
                if !matches!(junction.kind(member), Kind::Inner) {
                    list.extend(self.points[member.index()]);
                }
                if !matches!(junction.kind(member), Kind::Outer(_)) {
                    let names = flood.places_at(member).flat_map(|place| &survey.tables.names[flows[place].index()]);
                    list.extend(names.filter_map(|name| self.points[name.index()]));
                }
            }
            self.targets[target.index()] = algebra.of_items(list)?;
        }
        Ok(())
    }

    /// Answers the passages of a stage. False if a forbidden one has a run.
    pub fn answer(
        &mut self,
        stage: usize,
        survey: &Survey,
        flood: &Flood,
        choice: &Choice,
        algebra: &mut Algebra,
    ) -> Result<bool, Stop> {
        for &(switch, passage) in &survey.by_stage.passages[stage] {
            let (exits, entries) = self.ends(passage);
            let (members, setting) = (&survey.tables.members[passage.to.index()], choice.settings[switch as usize]);
            algebra.effort.spend(4 + members.len() + 2 * algebra.items(entries).len())?;
            let answer = if algebra.items(entries).iter().any(|&entry| algebra.contains(exits, entry)) {
                Answer::Beyond
            } else if members.iter().any(|&member| flood.reaches(passage.from, member, survey)) {
                Answer::Inside
            } else if setting == Setting::Open && may_have_run(exits, entries, algebra)? {
                Answer::Maybe
            } else {
                Answer::No
            };
            if setting == Setting::Forbidden && answer != Answer::No {
                return Ok(false);
            }
            self.answers[switch as usize] = answer;
        }
        Ok(true)
    }

    /// Adds the images of the rows, and the passages that have been switched off.
    pub fn add_rows(
        &self,
        junction: &Junction,
        choice: &Choice,
        algebra: &mut Algebra,
        rows: &mut Vec<Row>,
    ) -> Result<(), Stop> {
        for &(flow, name) in &junction.entries {
            let (set, name) = (self.flows[flow.index()], self.points[name.index()]);
            rows.extend(name.filter(|_| set != Set::EMPTY).map(|name| Row { is_forbidden: false, name, set }));
        }
        let forbidden = (0..).zip(&choice.settings).filter(|&(_, &setting)| setting == Setting::Forbidden);
        for passage in forbidden.filter_map(|(switch, _)| junction.passage(switch)) {
            let (exits, entries) = self.ends(passage);
            for &name in algebra.items(entries).clone().iter().filter(|_| exits != Set::EMPTY) {
                let set = algebra.towards(exits, name)?;
                rows.extend((set != Set::EMPTY).then_some(Row { is_forbidden: true, name, set }));
            }
        }
        Ok(())
    }

    fn ends(&self, passage: Passage) -> (Set, Set) {
        (self.flows[passage.from.index()], self.targets[passage.to.index()])
    }

    fn holds(&self, switch: SwitchId, choice: &Choice) -> bool {
        matches!(self.answers[switch as usize], Answer::Inside | Answer::Beyond)
            || choice.settings[switch as usize] == Setting::On
    }
}

fn may_have_run(exits: Set, entries: Set, algebra: &mut Algebra) -> Result<bool, Stop> {
    if exits == Set::EMPTY || entries == Set::EMPTY {
        return Ok(false);
    }
    for &entry in &algebra.items(entries).clone()[..] {
        if !algebra.effort.uses(Technique::DeterminedLoops) || algebra.towards(exits, entry)? != Set::EMPTY {
            return Ok(true);
        }
    }
    algebra.effort.count(Counter::DeterminedLoops, 1);
    Ok(false)
}
