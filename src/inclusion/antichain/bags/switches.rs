//! What has to be chosen at a vertex before it can be forgotten.
//!
//! Some steps of the right automaton depend on things that the structure built so far does not settle: a test of the
//! vertex, or whether some run exists, such as that of a loop's body. Each such thing is a *switch*, and the search
//! tries both values. A run that is switched off goes into N, so the choice is checked later. One that is switched on
//! needs no proof, since it can only help the right side.

use crate::effort::Stop;
use crate::term::{Guard, Oracle};

/// An index into the list of a vertex's switches.
pub(super) type SwitchId = u32;

/// The first switch of every list, for the steps that depend on nothing.
pub(super) const ALWAYS: SwitchId = 0;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Switch<Run> {
    Always,
    Guard(Guard),
    Run(Run),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Setting {
    On,
    Off,
    /// A run that is off, and goes into N.
    Forbidden,
    Open,
    /// A guard that was open before the last choice of a test, and may be settled now.
    Stale,
}

/// Turns off the open guards that are not among the `useful` switches. They may take any value.
pub(super) fn ignore_idle_guards<Run>(
    settings: &mut [Setting],
    switches: &[Switch<Run>],
    useful: impl Iterator<Item = SwitchId>,
) {
    let is_guard = |switch: &Switch<Run>| matches!(switch, Switch::Guard(_));
    if !switches.iter().any(is_guard) {
        return;
    }
    settings
        .iter_mut()
        .zip(switches)
        .filter(|(_, switch)| is_guard(switch))
        .for_each(|(setting, _)| *setting = Setting::Off);
    useful.filter(|&id| is_guard(&switches[id as usize])).for_each(|id| settings[id as usize] = Setting::Open);
}

/// The settings so far.
pub(super) struct Choice {
    /// What the vertex satisfies.
    pub known: Guard,
    /// By switch.
    pub settings: Vec<Setting>,
}

impl Choice {
    /// The setting of a switch, which is never [`Setting::Stale`].
    #[inline]
    pub fn setting<Run>(
        &mut self,
        id: SwitchId,
        switches: &[Switch<Run>],
        oracle: &mut Oracle,
    ) -> Result<Setting, Stop> {
        let setting = &mut self.settings[id as usize];
        if *setting == Setting::Stale
            && let Switch::Guard(guard) = switches[id as usize]
        {
            let value = oracle.value_under(self.known, guard)?;
            *setting = value.map_or(Setting::Open, |holds| if holds { Setting::On } else { Setting::Off });
        }
        Ok(*setting)
    }

    /// Turns all open guards off, if one vertex can do that. It is then the best choice, as it gives the fewest runs.
    pub fn try_least<Run>(&mut self, switches: &[Switch<Run>], oracle: &mut Oracle) -> Result<bool, Stop> {
        let mut known = self.known;
        for (switch, id) in switches.iter().zip(0..) {
            if let &Switch::Guard(guard) = switch
                && self.setting(id, switches, oracle)? == Setting::Open
            {
                known = oracle.and(known, !guard);
            }
        }
        if !oracle.is_satisfiable(known)? {
            return Ok(false);
        }
        self.known = known;
        for (setting, switch) in self.settings.iter_mut().zip(switches) {
            if *setting == Setting::Open && matches!(switch, Switch::Guard(_)) {
                *setting = Setting::Off;
            }
        }
        Ok(true)
    }

    /// Turns an open switch off, and returns the choice with it on, made in `buffer`.
    pub fn split<Run>(
        &mut self,
        id: SwitchId,
        switches: &[Switch<Run>],
        mut buffer: Vec<Setting>,
        oracle: &mut Oracle,
    ) -> Self {
        let mut known = self.known;
        if let Switch::Guard(guard) = switches[id as usize] {
            for (setting, switch) in self.settings.iter_mut().zip(switches) {
                if *setting == Setting::Open && matches!(switch, Switch::Guard(_)) {
                    *setting = Setting::Stale;
                }
            }
            (known, self.known) = (oracle.and(known, guard), oracle.and(known, !guard));
            self.settings[id as usize] = Setting::Off;
        } else {
            self.settings[id as usize] = Setting::Forbidden;
        }
        buffer.clone_from(&self.settings);
        buffer[id as usize] = Setting::On;
        Self { known, settings: buffer }
    }
}
