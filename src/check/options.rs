//! How claims are checked.

use std::time::Duration;

use crate::effort::{Effort, Switches, Technique};
use crate::memory::Limits;

/// The procedure that decides inclusions. Both are complete.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The fast engine.
    #[default]
    Antichain,
    /// A generic inclusion check on the explicit two-way alternating automata: slow, and a second opinion.
    Afa,
}

/// The engine and the limits for each claim.
///
/// ```
/// use std::time::Duration;
///
/// let options = loopka::Options::default().timeout(Duration::from_secs(5)).max_memory(1 << 28);
/// ```
#[derive(Clone, Debug)]
pub struct Options {
    pub(super) engine: Engine,
    pub(super) word: bool,
    /// False for a claim that is known to be valid.
    pub(super) refutes: bool,
    /// Not in the lemmas of a sweep.
    pub(super) sweeps: bool,
    pub(super) effort: f64,
    pub(super) timeout: Option<Duration>,
    pub(super) max_memory: usize,
    pub(super) switches: Switches,
}

impl Default for Options {
    /// The antichain engine, no time limit, and 2 GiB of memory.
    fn default() -> Self {
        Self {
            engine: Engine::default(),
            word: false,
            refutes: true,
            effort: 1.0,
            sweeps: true,
            timeout: None,
            max_memory: 2 << 30,
            switches: Switches::default(),
        }
    }
}

impl Options {
    /// Chooses the engine.
    #[must_use]
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Past this time, the verdict is unknown.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// Past this many bytes of automata and search states, the verdict is unknown.
    #[must_use]
    pub fn max_memory(self, bytes: usize) -> Self {
        Self { max_memory: bytes, ..self }
    }

    /// Whether a counter-model comes with its binary encoding.
    #[must_use]
    pub fn word(self, word: bool) -> Self {
        Self { word, ..self }
    }

    /// Multiplies the work that the incomplete methods may do before the verdict is unknown. With 0 they do none.
    #[must_use]
    pub fn effort(self, factor: f64) -> Self {
        Self { effort: factor, ..self }
    }

    #[must_use]
    pub(crate) fn without_sweeps(self) -> Self {
        Self { sweeps: false, ..self }
    }

    #[must_use]
    pub(crate) fn disable(self, technique: Technique) -> Self {
        Self { switches: self.switches.without(technique), ..self }
    }

    /// The effort to suggest after `unknown`.
    pub(super) fn more_effort(&self) -> f64 {
        if self.effort < 0.5 { 1.0 } else { (10.0 * self.effort).round() }
    }

    pub(super) fn needs_explicit_automata(&self) -> bool {
        self.engine == Engine::Afa || self.word
    }

    /// Starts the clock for the reading of memory models.
    pub(crate) fn reading_limits(&self) -> Limits {
        Limits::new(self.timeout, self.max_memory)
    }

    /// Starts the clock for one claim.
    pub(crate) fn start(&self) -> Effort {
        Effort::new(self.timeout, self.max_memory, self.switches)
    }
}
