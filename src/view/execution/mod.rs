//! A counter-model to an axiom of a `.cat` file, as people read executions: threads, locations, and a cycle.
//!
//! `parts` holds the structure by name, `events` sorts it into threads, `trace` finds the walk that breaks the axiom, and `text` and `draw` show
//! both. It is only a view: the verdict rests on the structure, which the JSON holds in full.

mod draw;
mod events;
mod figure;
mod parts;
mod text;
mod trace;

pub(crate) use events::Execution;

use self::figure::Figure;
use super::PictureFormat;
use crate::memory::Legend;
use crate::model::CounterModel;

impl Execution {
    /// None if the structure is no execution, as under Kater's theory or a replaced one.
    pub fn of(model: &CounterModel, legend: &Legend, is_program: bool) -> Option<Self> {
        let axiom = legend.axiom.as_ref()?;
        Self::new(model, axiom.ignores_initial_writes, is_program, || trace::trace(model, axiom, &legend.definitions))
    }

    /// `parties` says which model allows it and which forbids it.
    pub fn draw(&self, format: PictureFormat, claim: &str, parties: Option<&str>) -> String {
        let write = match format {
            PictureFormat::Svg => draw::write_svg,
            PictureFormat::Dot => draw::write_dot,
            PictureFormat::Tikz => draw::write_tikz,
        };
        let mut text = String::new();
        write(&mut text, self, &Figure::new(self, claim, parties)).expect("a string takes any text");
        text
    }
}
