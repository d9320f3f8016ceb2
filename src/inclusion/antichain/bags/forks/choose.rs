//! Which switch has to be chosen next.
//!
//! A flow is *live* if the result depends on it: it is the set of a row, it belongs to a fork that a live flow has
//! reached, or it starts a loop that a live flow waits for. A switch matters only if it holds a live flow back from a
//! useful point. When none does, the result is the same for all values of the open switches.

use super::flood::Flood;
use super::images::Images;
use super::junction::{Flow, Gate, Junction, Kind, Link};
use super::survey::Survey;
use crate::inclusion::antichain::bags::switches::{Choice, Setting, SwitchId};

/// Some flows of each stage, laid out as in a [`Flood`].
#[derive(Default)]
struct Flows {
    bits: Vec<u64>,
    width: usize,
}

impl Flows {
    fn clear(&mut self, stages: usize, width: usize) {
        self.width = width;
        self.bits.clear();
        self.bits.resize(stages * width, 0);
    }

    fn insert(&mut self, flow: Flow, survey: &Survey) {
        let (stage, place) = survey.place(flow);
        self.bits[stage * self.width + place / 64] |= 1 << (place % 64);
    }

    fn any_in(&self, stage: usize, words: impl Iterator<Item = u64>) -> bool {
        self.bits[stage * self.width..].iter().zip(words).any(|(own, other)| own & other != 0)
    }
}

#[derive(Default)]
pub(super) struct Chooser {
    live: Flows,
    /// Those that must not reach the goal.
    main: Flows,
}

impl Chooser {
    /// On the way, it forbids the passages that would lead straight to the goal.
    pub fn next(
        &mut self,
        junction: &Junction,
        survey: &Survey,
        flood: &Flood,
        images: &Images,
        choice: &mut Choice,
    ) -> Option<SwitchId> {
        if survey.by_stage.gates.all().is_empty() {
            return None;
        }
        self.start_with_rows(junction, survey, flood, images, choice);
        for stage in (0..survey.stages()).rev() {
            self.enter_forks(stage, junction, survey, flood);
            for &Link { from, gate, to } in &survey.by_stage.gates[stage] {
                let held_back = flood.at(from).iter().zip(flood.at(to)).map(|(before, after)| before & !after);
                if !self.live.any_in(stage, held_back.clone()) {
                    continue;
                }
                if let Gate::One(switch) = gate {
                    junction.passage(switch).into_iter().for_each(|passage| self.live.insert(passage.from, survey));
                }
                let Some(switch) = images.waits_for(gate, junction, choice) else { continue };
                if junction.passage(switch).is_none() || !survey.is_fatal(to) || !self.main.any_in(stage, held_back) {
                    return Some(switch);
                }
                choice.settings[switch as usize] = Setting::Forbidden;
            }
        }
        None
    }

    fn start_with_rows(
        &mut self,
        junction: &Junction,
        survey: &Survey,
        flood: &Flood,
        images: &Images,
        choice: &Choice,
    ) {
        self.live.clear(survey.stages(), flood.width());
        self.main.clear(survey.stages(), flood.width());
        for &(flow, _) in junction.entries.iter().filter(|&&(_, name)| images.survives(name)) {
            self.live.insert(flow, survey);
        }
        for &(switch, passage) in survey.by_stage.passages.all() {
            if choice.settings[switch as usize] == Setting::Forbidden {
                self.live.insert(passage.from, survey);
                if junction.goal.is_some_and(|(_, goal)| passage.to == goal) {
                    self.main.insert(passage.from, survey);
                }
            }
        }
    }

    fn enter_forks(&mut self, stage: usize, junction: &Junction, survey: &Survey, flood: &Flood) {
        for &point in &survey.by_stage.points[stage] {
            if let Kind::Fork(_, sides) = junction.kind(point)
                && self.live.any_in(stage, flood.at(point).iter().copied())
            {
                sides.into_iter().for_each(|flow| self.live.insert(flow, survey));
            }
        }
    }
}
