//! A witness as users see it: with names, with its bags, in words and in JSON.

use std::fmt;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::ser::{SerializeMap, Serializer};

use super::{Edge, Structure, Vertex, Witness, fault, path_decomposition};
use crate::effort::{Effort, Stop};
use crate::grouped::Grouped;
use crate::term::{Direction, Names, Test, Var};

/// Transitivity can force quadratically many edges. If there are more than this, the text shows only a few.
const MOST_FORCED_SHOWN: usize = 24;

/// A finite structure with a pair of vertices that is in one side of a claim and not in the other.
///
/// Vertices are the numbers below [`vertices`](Self::vertices). `Display` describes the structure in a few lines.
#[derive(Clone, Debug)]
pub struct CounterModel(Box<Parts>);

#[derive(Clone, Debug)]
struct Parts {
    names: Names,
    direction: Direction,
    vertices: u32,
    source: Vertex,
    target: Vertex,
    /// Without repeats. The first `own_edges` are the witness's, and the rest are forced.
    edges: Vec<Edge>,
    own_edges: usize,
    tests: Grouped<Vertex>,
    nominals: Vec<Vertex>,
    bags: Vec<Vec<Vertex>>,
    word: Option<String>,
    /// The word, such as `acyclic`, that the claim was written with.
    form: Option<&'static str>,
}

impl CounterModel {
    /// `forced` are the edges that hypotheses add to the witness's own. Vertices are renumbered in reading order.
    pub(crate) fn new(
        names: &Names,
        direction: Direction,
        witness: &Witness,
        forced: &[Edge],
        word: Option<String>,
        effort: &Effort,
    ) -> Result<Self, Stop> {
        let structure = &witness.structure;
        let number = reading_order(witness);
        let renumber = |vertex: Vertex| number[vertex as usize];
        let renumbered = |edge: &Edge| Edge { var: edge.var, from: renumber(edge.from), to: renumber(edge.to) };
        let mut own = FxHashSet::default();
        let mut edges: Vec<_> = structure.edges.iter().map(renumbered).filter(|&edge| own.insert(edge)).collect();
        let own_edges = edges.len();
        let mut forced: Vec<_> = forced.iter().map(renumbered).filter(|edge| !own.contains(edge)).collect();
        effort.spend(8 * forced.len())?;
        forced.sort_unstable_by_key(|edge| (edge.from, edge.to, edge.var));
        forced.dedup();
        edges.extend(forced);
        let true_tests = structure.tests.iter().map(|&(test, vertex)| (test.index(), renumber(vertex)));
        let mut tests = Grouped::new(names.tests.len(), true_tests);
        tests.sort_and_dedup();
        Ok(Self(Box::new(Parts {
            names: names.clone(),
            direction,
            vertices: structure.vertices,
            source: renumber(witness.source),
            target: renumber(witness.target),
            bags: bags(structure.vertices, &edges, own_edges, effort)?,
            edges,
            own_edges,
            tests,
            nominals: structure.nominals.iter().copied().map(renumber).collect(),
            word,
            form: None,
        })))
    }

    /// Makes the text speak of a claim written with this word, which has no left and right side.
    pub(crate) fn with_form(mut self, form: Option<&'static str>) -> Self {
        self.0.form = form;
        self
    }

    /// What the structure shows, in one sentence.
    pub(crate) fn headline(&self) -> String {
        fault(self.0.form, self.direction(), (self.source(), self.target()), true)
    }

    /// The inclusion that fails: the pair is in its smaller side and not in its larger.
    pub fn direction(&self) -> Direction {
        self.0.direction
    }

    /// The number of vertices, at least one.
    pub fn vertices(&self) -> u32 {
        self.0.vertices
    }

    /// The first vertex of the pair.
    pub fn source(&self) -> u32 {
        self.0.source
    }

    /// The second vertex of the pair.
    pub fn target(&self) -> u32 {
        self.0.target
    }

    /// Each edge once, as `(variable, from, to)`, including those that hypotheses force.
    pub fn edges(&self) -> impl Iterator<Item = (&str, u32, u32)> {
        self.named(&self.0.edges)
    }

    /// Each test of the statement, with the vertices where it is true.
    pub fn tests(&self) -> impl Iterator<Item = (&str, &[u32])> {
        self.0.names.tests.iter().enumerate().map(|(index, name)| (&**name, &self.0.tests[index]))
    }

    /// Each nominal of the statement, without its `@`, and the vertex that it names.
    pub fn nominals(&self) -> impl Iterator<Item = (&str, u32)> {
        self.0.names.nominals.iter().map(Arc::as_ref).zip(self.0.nominals.iter().copied())
    }

    /// A path decomposition: each edge lies in a bag, and the bags with any one vertex are adjacent.
    pub fn bags(&self) -> impl Iterator<Item = &[u32]> {
        self.0.bags.iter().map(Vec::as_slice)
    }

    /// The binary encoding of the path decomposition, if the options asked for it.
    pub fn word(&self) -> Option<&str> {
        self.0.word.as_deref()
    }

    /// The `counter_model` object of `loopka check --json`, on one line.
    pub fn to_json(&self) -> String {
        serde_json::to_string(&self.json()).expect("all keys are strings")
    }

    pub(crate) fn json(&self) -> impl serde::Serialize {
        Json(self)
    }

    /// Over other ids for the same names. It has no nominals, and lacks the names that are not among these.
    pub(crate) fn structure(&self, names: &Names) -> Structure {
        let numbers = |names: &'_ [Arc<str>]| names.iter().cloned().zip(0..).collect::<FxHashMap<_, _>>();
        let (variables, tests) = (numbers(&names.variables), numbers(&names.tests));
        let edges =
            self.edges().filter_map(|(name, from, to)| Some(Edge { var: Var(*variables.get(name)?), from, to }));
        let sets = self.tests().filter_map(|(name, vertices)| Some((Test(*tests.get(name)?), vertices)));
        let tests = sets.flat_map(|(test, vertices)| vertices.iter().map(move |&vertex| (test, vertex)));
        Structure { vertices: self.vertices(), edges: edges.collect(), tests: tests.collect(), ..Structure::default() }
    }

    /// The edges that are there whatever the hypotheses say.
    pub(crate) fn own_edges(&self) -> impl Iterator<Item = (&str, u32, u32)> {
        self.named(&self.0.edges[..self.0.own_edges])
    }

    pub(crate) fn forced_edges(&self) -> impl Iterator<Item = (&str, u32, u32)> {
        self.named(&self.0.edges[self.0.own_edges..])
    }

    pub(crate) fn width(&self) -> usize {
        self.bags().map(|bag| bag.len() - 1).max().unwrap_or(0)
    }

    fn named<'a>(&'a self, edges: &'a [Edge]) -> impl Iterator<Item = (&'a str, u32, u32)> {
        edges.iter().map(|edge| (&*self.0.names.variables[edge.var.index()], edge.from, edge.to))
    }
}

/// New numbers: the source first, then the vertices as the edges meet them.
fn reading_order(witness: &Witness) -> Vec<Vertex> {
    let structure = &witness.structure;
    let ends = structure.edges.iter().flat_map(|edge| [edge.from, edge.to]);
    let mut number = vec![Vertex::MAX; structure.vertices as usize];
    let mut next = 0;
    for vertex in [witness.source].into_iter().chain(ends).chain([witness.target]).chain(0..structure.vertices) {
        if number[vertex as usize] == Vertex::MAX {
            number[vertex as usize] = next;
            next += 1;
        }
    }
    number
}

/// A forced edge is read as soon as both its ends have appeared, which keeps the bags narrow.
fn bags(vertices: u32, edges: &[Edge], own_edges: usize, effort: &Effort) -> Result<Vec<Vec<Vertex>>, Stop> {
    let mut edges = edges.to_vec();
    if own_edges < edges.len() {
        let mut first_edge = vec![own_edges; vertices as usize];
        for (index, edge) in edges[..own_edges].iter().enumerate().rev() {
            first_edge[edge.from as usize] = index;
            first_edge[edge.to as usize] = index;
        }
        let earliest = |edge: &Edge| first_edge[edge.from as usize].max(first_edge[edge.to as usize]);
        let place = |(index, edge): (usize, &Edge)| (if index < own_edges { index } else { earliest(edge) }, *edge);
        let mut placed: Vec<_> = edges.iter().enumerate().map(place).collect();
        placed.sort_by_key(|&(place, _)| place);
        edges = placed.into_iter().map(|(_, edge)| edge).collect();
    }
    path_decomposition(&Structure { vertices, edges, ..Structure::default() }, effort)
}

/// `{0, 1, 2}`.
pub(crate) struct Braced<'a>(pub &'a [Vertex]);

impl fmt::Display for Braced<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.0).finish()
    }
}

/// Writes a heading and its items on new lines, wrapped. Without items it writes nothing.
fn write_row(f: &mut fmt::Formatter<'_>, heading: &str, items: impl Iterator<Item = String>) -> fmt::Result {
    const ROOM: usize = 68;
    let mut used = None;
    for item in items {
        let length = item.chars().count();
        used = Some(match used {
            None => write!(f, "\n  {heading:<10}{item}").map(|()| length)?,
            Some(used) if used + 3 + length > ROOM => write!(f, "\n  {:<10}{item}", "").map(|()| length)?,
            Some(used) => write!(f, "   {item}").map(|()| used + 3 + length)?,
        });
    }
    Ok(())
}

impl fmt::Display for CounterModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "  {}", self.headline())?;
        let vertices = match self.vertices() {
            1 => "0".to_owned(),
            2 => "0 and 1".to_owned(),
            count => format!("0 to {}", count - 1),
        };
        write_row(f, "vertices", [vertices].into_iter())?;
        let arrow = |(name, from, to)| format!("{from} -{name}-> {to}");
        write_row(f, "edges", self.own_edges().map(arrow).chain((self.0.own_edges == 0).then(|| "none".to_owned())))?;
        let (shown, note) = match self.0.edges.len() - self.0.own_edges {
            0 => (0, None),
            count @ ..=MOST_FORCED_SHOWN => (count, Some("(by the hypotheses)".to_owned())),
            count => (MOST_FORCED_SHOWN / 2, Some(format!("... ({count} in all, by the hypotheses)"))),
        };
        write_row(f, "forced", self.forced_edges().take(shown).map(arrow).chain(note))?;
        write_row(f, "tests", self.tests().map(|(name, vertices)| format!("{name} = {}", Braced(vertices))))?;
        write_row(f, "nominals", self.nominals().map(|(name, vertex)| format!("@{name} = {vertex}")))?;
        let width = format!("(width {})", self.width());
        write_row(f, "bags", self.bags().map(|bag| Braced(bag).to_string()).chain([width]))?;
        write_row(f, "word", self.word().map(str::to_owned).into_iter())
    }
}

struct Json<'a>(&'a CounterModel);

/// A JSON array of the items that the function yields.
struct Array<F>(F);

/// A JSON object of the pairs that the function yields.
struct Object<F>(F);

impl<F: Fn() -> I, I: Iterator<Item: serde::Serialize>> serde::Serialize for Array<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}

impl<'a, F: Fn() -> I, I: Iterator<Item = (&'a str, V)>, V: serde::Serialize> serde::Serialize for Object<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0())
    }
}

impl serde::Serialize for Json<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let model = self.0;
        let mut object = serializer.serialize_map(None)?;
        object.serialize_entry("direction", if model.direction() == Direction::LeftInRight { "<=" } else { ">=" })?;
        object.serialize_entry("vertices", &model.vertices())?;
        object.serialize_entry("source", &model.source())?;
        object.serialize_entry("target", &model.target())?;
        object.serialize_entry("edges", &Array(|| model.edges()))?;
        if model.forced_edges().next().is_some() {
            object.serialize_entry("forced", &Array(|| model.forced_edges()))?;
        }
        object.serialize_entry("tests", &Object(|| model.tests()))?;
        object.serialize_entry("nominals", &Object(|| model.nominals()))?;
        object.serialize_entry("bags", &model.0.bags)?;
        if let Some(word) = model.word() {
            object.serialize_entry("word", word)?;
        }
        object.end()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn example() -> CounterModel {
        let list = |names: &[&str]| names.iter().copied().map(Arc::from).collect();
        let names = Names { variables: list(&["a"]), tests: list(&["p", "q"]), nominals: list(&["n"]) };
        let edge = |from, to| Edge { var: Var(0), from, to };
        let (edges, tests) = (vec![edge(3, 2), edge(3, 2), edge(2, 1), edge(1, 0)], vec![(Test(0), 1), (Test(0), 1)]);
        let witness =
            Witness { structure: Structure { vertices: 4, edges, tests, nominals: vec![0] }, source: 3, target: 0 };
        CounterModel::new(
            &names,
            Direction::RightInLeft,
            &witness,
            &[edge(2, 1), edge(3, 1)],
            Some("01".to_owned()),
            &Effort::unlimited(),
        )
        .unwrap()
    }

    #[test]
    fn in_words() {
        let expected = "  the pair (source 0, target 3) is in the right side and not in the left side
  vertices  0 to 3
  edges     0 -a-> 1   1 -a-> 2   2 -a-> 3
  forced    0 -a-> 2   (by the hypotheses)
  tests     p = {2}   q = {}
  nominals  @n = 3
  bags      {0, 1, 2}   {2, 3}   (width 2)
  word      01";
        assert_eq!(example().to_string(), expected);
    }

    #[test]
    fn many_forced_edges_are_counted_in_the_text_and_listed_in_json() {
        let statement = crate::parse("a a <= a |- a^100 <= b").unwrap();
        let crate::Verdict::Invalid(model) = crate::check(&statement, &crate::Options::default()) else { panic!() };
        let text = model.to_string();
        assert!(text.contains("... (4950 in all, by the hypotheses)"), "{text}");
        assert_eq!((text.matches("-a->").count(), model.edges().count()), (100 + 12, 5050));
    }

    #[test]
    fn a_named_form_has_no_sides() {
        assert_eq!(example().with_form(Some("acyclic")).headline(), "vertex 0 lies on a cycle");
    }

    #[test]
    fn in_json() {
        let expected = concat!(
            r#"{"direction":">=","vertices":4,"source":0,"target":3,"#,
            r#""edges":[["a",0,1],["a",1,2],["a",2,3],["a",0,2]],"forced":[["a",0,2]],"#,
            r#""tests":{"p":[2],"q":[]},"nominals":{"n":3},"bags":[[0,1,2],[2,3]],"word":"01"}"#
        );
        assert_eq!(example().to_json(), expected);
    }
}
