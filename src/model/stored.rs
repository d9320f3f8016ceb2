//! Structures read from JSON: a `counter_model` object, or a whole line of `check --json`.
//!
//! Only `vertices` is required. Whatever is there is checked, and an error names its field.

use std::collections::BTreeMap;

use serde_json::{Map, Value};

use super::json::{EdgeList, ListedEdge, Loader, whole};
use super::{Edge, Structure, Vertex};
use crate::effort::{Effort, Stop};
use crate::term::{Names, Test, Var};

const MOST_VERTICES: u64 = 100_000_000;

/// An entry of one of the tables by name, apart from its name and its list.
const NAME_BYTES: usize = 128;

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
    #[error(transparent)]
    Stopped(#[from] Stop),
}

fn fault<T>(field: impl ToString, fault: impl ToString) -> Result<T, ModelError> {
    Err(ModelError::Field { field: field.to_string(), fault: fault.to_string() })
}

fn mismatch<T>(field: impl ToString, expected: &str, found: &Value) -> Result<T, ModelError> {
    let found = found.to_string();
    let shown: String = found.chars().take(40).collect();
    fault(field, format!("must be {expected}, not {shown}{}", if shown.len() < found.len() { "…" } else { "" }))
}

/// A structure over names, not yet tied to a statement.
#[derive(Debug)]
pub(crate) struct StoredModel {
    vertices: u32,
    /// The source and the target.
    pub pair: Option<(Vertex, Vertex)>,
    /// The claim of the answer that the structure came in.
    pub claim: Option<String>,
    /// The theory of executions that this answer assumed.
    pub theory: Option<String>,
    edges: BTreeMap<String, Vec<(Vertex, Vertex)>>,
    tests: BTreeMap<String, Vec<Vertex>>,
    nominals: BTreeMap<String, Vertex>,
}

impl StoredModel {
    /// What it reserves includes the text's tree, which is gone when it returns. [`Self::bytes`] is what stays.
    pub fn from_json(text: &str, effort: &Effort) -> Result<Self, ModelError> {
        if text.trim_ascii().is_empty() {
            return Err(ModelError::NoObject);
        }
        let (mut loader, mut input) = (Loader::new(effort), serde_json::Deserializer::from_str(text));
        let value = loader.read(&mut input).map_err(|error| match loader.stop.take() {
            Some(stop) => ModelError::Stopped(stop),
            None if error.is_data() => ModelError::Repeated(error),
            None => ModelError::Syntax(error),
        })?;
        let Value::Object(object) = value else { return Err(ModelError::NoObject) };
        if input.into_iter::<serde::de::IgnoredAny>().next().transpose()?.is_some() {
            return Err(ModelError::Several);
        }
        let claim = object.get("claim").and_then(Value::as_str).map(str::to_owned);
        let theory = object.get("assumed").and_then(|it| it.get("theory")?.as_str()).map(str::to_owned);
        match (object.get("counter_model"), object.get("verdict")) {
            (Some(Value::Object(model)), _) => {
                Ok(Self { claim, theory, ..Self::from_object(model, &loader, 1, effort)? })
            }
            (Some(other), _) => mismatch("counter_model", "an object", other),
            (None, Some(verdict)) => fault("counter_model", format!("is missing: the verdict is {verdict}")),
            (None, None) => Self::from_object(&object, &loader, 0, effort),
        }
    }

    fn from_object(
        object: &Map<String, Value>,
        loader: &Loader,
        depth: usize,
        effort: &Effort,
    ) -> Result<Self, ModelError> {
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
            claim: None,
            theory: None,
            edges: BTreeMap::new(),
            tests: BTreeMap::new(),
            nominals: BTreeMap::new(),
        };
        let [edges, forced] = &loader.lists[depth];
        let edges = fields.edges("edges", edges)?;
        let mut by_name = vec![Vec::new(); loader.names.len()];
        for &(name, from, to) in edges {
            effort.spend(2)?;
            effort.make_room(&mut by_name[name as usize], 1)?;
            by_name[name as usize].push((from, to));
        }
        let named = loader.names.iter().map(|(name, &id)| (name.clone(), std::mem::take(&mut by_name[id as usize])));
        model.edges.extend(named.filter(|(_, pairs)| !pairs.is_empty()));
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
        fields.check_remarks(edges, forced, effort)?;
        Ok(model)
    }

    pub fn bytes(&self) -> usize {
        let edges = self.edges.iter().map(|(name, pairs)| name.len() + size_of_val(&pairs[..]));
        let tests = self.tests.iter().map(|(name, vertices)| name.len() + size_of_val(&vertices[..]));
        edges.chain(tests).chain(self.nominals.keys().map(String::len)).map(|bytes| bytes + NAME_BYTES).sum()
    }

    pub fn variable_names(&self) -> impl Iterator<Item = &str> {
        self.edges.keys().map(String::as_str)
    }

    /// Whether it has edges of this name, or lists it as a test.
    pub fn has(&self, name: &str) -> bool {
        self.edges.contains_key(name) || self.tests.contains_key(name)
    }

    pub fn test_names(&self) -> impl Iterator<Item = &str> {
        self.tests.keys().map(String::as_str)
    }

    /// The structure over a statement's names. A variable without edges is empty, and an unlisted test is false.
    pub fn structure(&self, names: &Names, effort: &Effort) -> Result<Structure, ModelError> {
        let mut structure = Structure { vertices: self.vertices, ..Structure::default() };
        for (var, name) in (0..).map(Var).zip(&names.variables) {
            let pairs = self.edges.get(&**name).map_or(&[][..], Vec::as_slice);
            effort.make_room(&mut structure.edges, pairs.len())?;
            structure.edges.extend(pairs.iter().map(|&(from, to)| Edge { var, from, to }));
        }
        for (test, name) in (0..).map(Test).zip(&names.tests) {
            if self.edges.contains_key(&**name) {
                return fault("edges", format!("has `{name}`, which is used as a test; list it under `tests`"));
            }
            let vertices = self.tests.get(&**name).map_or(&[][..], Vec::as_slice);
            effort.make_room(&mut structure.tests, vertices.len())?;
            structure.tests.extend(vertices.iter().map(|&vertex| (test, vertex)));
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

    fn edges<'l>(&self, field: &str, list: &'l EdgeList) -> Result<&'l [ListedEdge], ModelError> {
        self.items(field)?;
        let end = |index: usize, place: u8, value: &Value| self.vertex(|| format!("{field}[{index}][{place}]"), value);
        if let Some(index) = list.edges.iter().position(|&(_, from, to)| u64::from(from.max(to)) >= self.vertices) {
            let (_, from, to) = list.edges[index];
            end(index, 1, &from.into()).and(end(index, 2, &to.into()))?;
        }
        let (index, Some(item)) = (list.edges.len(), &list.malformed) else { return Ok(&list.edges) };
        if let Some([Value::String(_), from, to]) = item.as_array().map(Vec::as_slice) {
            end(index, 1, from).and(end(index, 2, to))?;
        }
        mismatch(format!("{field}[{index}]"), "a name and two vertices, such as [\"a\", 0, 1]", item)
    }

    /// The fields that have no bearing on the value of a term.
    fn check_remarks(&self, edges: &[ListedEdge], forced: &EdgeList, effort: &Effort) -> Result<(), ModelError> {
        let forced = self.edges("forced", forced)?;
        if !forced.is_empty() {
            effort.reserve(size_of_val(edges))?;
            effort.spend(20 * edges.len())?;
            let mut all = edges.to_vec();
            all.sort_unstable();
            if let Some(index) = forced.iter().position(|edge| all.binary_search(edge).is_err()) {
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
