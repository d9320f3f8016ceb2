//! Pictures of counter-models.
//!
//! A `diagram` says what to show. DOT leaves the rest to Graphviz; for SVG and TikZ, `layout` places the vertices and
//! `figure` everything else, so the two look alike.

mod diagram;
mod dot;
pub(super) mod escape;
mod figure;
pub(super) mod frame;
pub(super) mod geometry;
mod layout;
mod svg;
pub(super) mod text;
mod tikz;

pub(crate) use escape::escape_for_dot;

use std::fmt;

use crate::model::CounterModel;
use diagram::Diagram;
use figure::Figure;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PictureFormat {
    Svg,
    Dot,
    Tikz,
}

impl PictureFormat {
    /// `claim` is the text of what the model refutes.
    pub fn draw(self, model: &CounterModel, claim: &str) -> String {
        let mut diagram = Diagram::new(model, claim);
        let mut text = String::new();
        let written: fmt::Result = match self {
            Self::Svg => svg::write(&mut text, &diagram, &Figure::new(&diagram)),
            Self::Dot => dot::write(&mut text, &diagram),
            Self::Tikz => {
                tikz::fit(&mut diagram);
                tikz::write(&mut text, &diagram, &Figure::new(&diagram))
            }
        };
        written.expect("a string takes any text");
        text
    }
}
