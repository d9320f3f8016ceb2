//! Structures read from JSON: a `counter_model` object, or a whole line of `check --json`.
//!
//! Only `vertices` is required. Whatever is there is checked, and an error names its field.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use serde_json::{Map, Value};

use super::distinct_keys::DistinctKeys;
use super::{Edge, Structure, Vertex};
use crate::term::{Names, Test, Var};

const MOST_VERTICES: u64 = 1_000_000;

const FIELDS: [&str; 10] =
    ["vertices", "edges", "tests", "nominals", "source", "target", "direction", "forced", "bags", "word"];

#[derive(Debug, thiserror::Error)]
pub(crate) enum ModelError {
    #[error("it is not JSON: {0}")]
    Syntax(#[from] serde_json::Error),
    #[error("{0}")]
    Repeated(serde_json::Error),
    #[error("it holds several JSON values; keep the one line with the model")]
    Several,
    #[error("it must be a JSON object such as {{\"vertices\": 2, \"edges\": [[\"a\", 0, 1]]}}")]
    NoObject,
    #[error("`{field}` {fault}")]
    Field { field: String, fault: String },
}

fn fault<T>(field: impl ToString, fault: impl ToString) -> Result<T, ModelError> {
    Err(ModelError::Field { field: field.to_string(), fault: fault.to_string() })
}

fn mismatch<T>(field: impl ToString, expected: &str, found: &Value) -> Result<T, ModelError> {
    let found = found.to_string();
    let shown: String = found.chars().take(40).collect();
    fault(field, format!("must be {expected}, not {shown}{}", if shown.len() < found.len() { "…" } else { "" }))
}

/// JSON has one kind of number, and some programs write 3 as `3.0`.
fn whole(value: &Value) -> Option<u64> {
    value.as_f64().filter(|&number| number >= 0.0 && number == number as u64 as f64).map(|number| number as u64)
}

/// A structure over names, not yet tied to a statement.
#[derive(Debug)]
pub(crate) struct StoredModel {
    vertices: u32,
    /// The source and the target.
    pub pair: Option<(Vertex, Vertex)>,
    edges: FxHashMap<String, Vec<(Vertex, Vertex)>>,
    tests: BTreeMap<String, Vec<Vertex>>,
    nominals: BTreeMap<String, Vertex>,
}

impl StoredModel {
    pub fn from_json(text: &str) -> Result<Self, ModelError> {
        let mut values = serde_json::Deserializer::from_str(text).into_iter::<Value>();
        let Some(Value::Object(object)) = values.next().transpose()? else { return Err(ModelError::NoObject) };
        if values.next().transpose()?.is_some() {
            return Err(ModelError::Several);
        }
        serde_json::from_str::<DistinctKeys>(text).map_err(ModelError::Repeated)?;
        match (object.get("counter_model"), object.get("verdict")) {
            (Some(Value::Object(model)), _) => Self::from_object(model),
            (Some(other), _) => mismatch("counter_model", "an object", other),
            (None, Some(verdict)) => fault("counter_model", format!("is missing: the verdict is {verdict}")),
            (None, None) => Self::from_object(&object),
        }
    }

    fn from_object(object: &Map<String, Value>) -> Result<Self, ModelError> {
        if let Some(stray) = object.keys().find(|key| !FIELDS.contains(&key.as_str())) {
            return fault(stray.escape_debug(), format!("is not a field of a model, which has {}", FIELDS.join(", ")));
        }
        let Some(count) = object.get("vertices") else { return fault("vertices", "is missing") };
        let Some(vertices @ 1..=MOST_VERTICES) = whole(count) else {
            return mismatch("vertices", &format!("a number from 1 to the limit of {MOST_VERTICES}"), count);
        };
        let fields = Fields { object, vertices };
        let mut model = Self {
            vertices: vertices as u32,
            pair: fields.pair()?,
            edges: FxHashMap::default(),
            tests: BTreeMap::new(),
            nominals: BTreeMap::new(),
        };
        let edges = fields.edges("edges")?;
        for &(name, from, to) in &edges {
            model.edges.entry(name.to_owned()).or_default().push((from, to));
        }
        for (name, value) in fields.entries("tests")? {
            let field = format!("tests.{}", name.escape_debug());
            if model.edges.contains_key(name) {
                return fault(field, "also has edges; a name is a test or a variable, not both");
            }
            model.tests.insert(name.clone(), fields.vertex_list(&field, value)?);
        }
        for (name, value) in fields.entries("nominals")? {
            let vertex = fields.vertex(|| format!("nominals.{}", name.escape_debug()), value)?;
            model.nominals.insert(name.clone(), vertex);
        }
        fields.check_remarks(&edges)?;
        Ok(model)
    }

    pub fn test_names(&self) -> impl Iterator<Item = &str> {
        self.tests.keys().map(String::as_str)
    }

    /// The structure over a statement's names. A variable without edges is empty, and an unlisted test is false.
    pub fn structure(&self, names: &Names) -> Result<Structure, ModelError> {
        let mut structure = Structure { vertices: self.vertices, ..Structure::default() };
        for (var, name) in (0..).map(Var).zip(&names.variables) {
            let pairs = self.edges.get(&**name).into_iter().flatten().copied();
            structure.edges.extend(pairs.map(|(from, to)| Edge { var, from, to }));
        }
        for (test, name) in (0..).map(Test).zip(&names.tests) {
            if self.edges.contains_key(&**name) {
                return fault("edges", format!("has `{name}`, which is used as a test; list it under `tests`"));
            }
            structure.tests.extend(self.tests.get(&**name).into_iter().flatten().map(|&vertex| (test, vertex)));
        }
        for name in &names.nominals {
            match self.nominals.get(&**name) {
                Some(&vertex) => structure.nominals.push(vertex),
                None => return fault("nominals", format!("does not place @{name}; add \"{name}\": VERTEX to it")),
            }
        }
        Ok(structure)
    }
}

type NamedEdge<'a> = (&'a str, Vertex, Vertex);

struct Fields<'a> {
    object: &'a Map<String, Value>,
    vertices: u64,
}

impl<'a> Fields<'a> {
    fn vertex(&self, field: impl FnOnce() -> String, value: &Value) -> Result<Vertex, ModelError> {
        match whole(value) {
            Some(vertex) if vertex < self.vertices => Ok(vertex as Vertex),
            _ => mismatch(field(), &format!("a vertex from 0 to {}", self.vertices - 1), value),
        }
    }

    fn vertex_list(&self, field: &str, value: &Value) -> Result<Vec<Vertex>, ModelError> {
        let Some(items) = value.as_array() else { return mismatch(field, "a list of vertices", value) };
        items.iter().enumerate().map(|(index, item)| self.vertex(|| format!("{field}[{index}]"), item)).collect()
    }

    fn items(&self, field: &str) -> Result<&'a [Value], ModelError> {
        match self.object.get(field) {
            None => Ok(&[]),
            Some(Value::Array(items)) => Ok(items),
            Some(other) => mismatch(field, "a list", other),
        }
    }

    fn entries(&self, field: &str) -> Result<impl Iterator<Item = (&'a String, &'a Value)>, ModelError> {
        match self.object.get(field) {
            Some(other) if !other.is_object() => mismatch(field, "an object with a field for each name", other),
            value => Ok(value.and_then(Value::as_object).into_iter().flatten()),
        }
    }

    fn pair(&self) -> Result<Option<(Vertex, Vertex)>, ModelError> {
        let end = |field: &str| self.object.get(field).map(|value| self.vertex(|| field.to_owned(), value)).transpose();
        match (end("source")?, end("target")?) {
            (Some(_), None) => fault("target", "is missing, though `source` is there"),
            (None, Some(_)) => fault("source", "is missing, though `target` is there"),
            (source, target) => Ok(source.zip(target)),
        }
    }

    fn edges(&self, field: &str) -> Result<Vec<NamedEdge<'a>>, ModelError> {
        let edge = |(index, item): (usize, &'a Value)| match item.as_array().map(Vec::as_slice) {
            Some([Value::String(name), from, to]) => {
                let end = |place, value| self.vertex(|| format!("{field}[{index}][{place}]"), value);
                Ok((name.as_str(), end(1, from)?, end(2, to)?))
            }
            _ => mismatch(format!("{field}[{index}]"), "a name and two vertices, such as [\"a\", 0, 1]", item),
        };
        self.items(field)?.iter().enumerate().map(edge).collect()
    }

    /// The fields that have no bearing on the value of a term.
    fn check_remarks(&self, edges: &[NamedEdge]) -> Result<(), ModelError> {
        let forced = self.edges("forced")?;
        if !forced.is_empty() {
            let all: BTreeSet<_> = edges.iter().collect();
            if let Some(index) = forced.iter().position(|edge| !all.contains(edge)) {
                return fault(format!("forced[{index}]"), "is not among `edges`");
            }
        }
        for (index, bag) in self.items("bags")?.iter().enumerate() {
            self.vertex_list(&format!("bags[{index}]"), bag)?;
        }
        match (self.object.get("direction"), self.object.get("word")) {
            (Some(other), _) if other != "<=" && other != ">=" => mismatch("direction", "\"<=\" or \">=\"", other),
            (_, Some(other)) if !other.is_string() => mismatch("word", "a string", other),
            _ => Ok(()),
        }
    }
}
