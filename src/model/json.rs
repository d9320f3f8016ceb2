//! Reads the JSON of a structure within the limits on time and memory.
//!
//! It differs from `serde_json::Value`'s own reader in three ways. A repeated key is an error, where that would keep
//! the last in silence. Names are put in Unicode's composed form. And lists of edges are kept apart, and compact.

use std::fmt;

use rustc_hash::FxHashMap;
use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use super::Vertex;
use crate::effort::{Effort, Stop};
use crate::syntax::composed;

/// A value in a growing list, and a list or an entry of an object apart from its values.
const VALUE_BYTES: usize = 48;
const CONTAINER_BYTES: usize = 96;

/// An index into [`Loader::names`], and two numbers that may be vertices.
pub(super) type ListedEdge = (u32, Vertex, Vertex);

#[derive(Default)]
pub(super) struct EdgeList {
    pub edges: Vec<ListedEdge>,
    /// The first item that is no edge. It follows the last of `edges`.
    pub malformed: Option<Value>,
}

/// JSON has one kind of number, and some programs write 3 as `3.0`.
pub(super) fn whole(value: &Value) -> Option<u64> {
    value.as_f64().filter(|&number| number >= 0.0 && number == number as u64 as f64).map(|number| number as u64)
}

pub(super) struct Loader<'a> {
    effort: &'a Effort,
    /// The reason for the error that reading ended with, if the text was not at fault.
    pub stop: Option<Stop>,
    pub names: FxHashMap<String, u32>,
    /// `edges` and `forced`, of the outermost object and of its `counter_model`. In the value they are empty.
    pub lists: [[EdgeList; 2]; 2],
}

#[derive(Clone, Copy)]
enum Place {
    Model { is_inner: bool },
    Edges { is_inner: bool, is_forced: bool },
    Elsewhere,
}

impl<'a> Loader<'a> {
    pub fn new(effort: &'a Effort) -> Self {
        Self { effort, stop: None, names: FxHashMap::default(), lists: Default::default() }
    }

    pub fn read<'de, D: Deserializer<'de>>(&mut self, deserializer: D) -> Result<Value, D::Error> {
        Seed { loader: self, place: Place::Model { is_inner: false } }.deserialize(deserializer)
    }

    fn obey<E: Error>(&mut self, limits: Result<(), Stop>) -> Result<(), E> {
        limits.map_err(|stop| E::custom(self.stop.insert(stop)))
    }

    fn charge<E: Error>(&mut self, bytes: usize) -> Result<(), E> {
        self.obey(self.effort.spend(16).and_then(|()| self.effort.reserve(bytes)))
    }

    fn edge<E: Error>(&mut self, item: &Value) -> Result<Option<ListedEdge>, E> {
        let Some([Value::String(name), from, to]) = item.as_array().map(Vec::as_slice) else { return Ok(None) };
        let [Some(from), Some(to)] = [from, to].map(|end| Vertex::try_from(whole(end)?).ok()) else { return Ok(None) };
        if let Some(&index) = self.names.get(name) {
            return Ok(Some((index, from, to)));
        }
        self.charge(2 * (CONTAINER_BYTES + name.len()))?;
        let index = self.names.len() as u32;
        self.names.insert(name.clone(), index);
        Ok(Some((index, from, to)))
    }
}

struct Seed<'l, 'a> {
    loader: &'l mut Loader<'a>,
    place: Place,
}

impl<'a> Seed<'_, 'a> {
    fn at(&mut self, place: Place) -> Seed<'_, 'a> {
        Seed { loader: self.loader, place }
    }

    fn edge_list<'de, A: SeqAccess<'de>>(&mut self, mut items: A) -> Result<EdgeList, A::Error> {
        let (mut list, effort) = (EdgeList::default(), self.loader.effort);
        while let Some(item) = effort.scoped(|| items.next_element_seed(self.at(Place::Elsewhere)))? {
            match self.loader.edge(&item)? {
                _ if list.malformed.is_some() => {}
                Some(edge) => self.loader.obey(effort.make_room(&mut list.edges, 1)).map(|()| list.edges.push(edge))?,
                None => list.malformed = Some(item),
            }
        }
        Ok(list)
    }
}

impl<'de> DeserializeSeed<'de> for Seed<'_, '_> {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        self.loader.charge(VALUE_BYTES)?;
        deserializer.deserialize_any(self)
    }
}

macro_rules! scalars {
    ($($method:ident($kind:ty),)*) => {$(
        fn $method<E>(self, value: $kind) -> Result<Value, E> {
            Ok(value.into())
        }
    )*};
}

impl<'de> Visitor<'de> for Seed<'_, '_> {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any JSON value")
    }

    scalars! { visit_bool(bool), visit_i64(i64), visit_u64(u64), visit_f64(f64), }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Value, E> {
        self.loader.charge(text.len()).map(|()| composed(text).into())
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<Value, A::Error> {
        let mut values = Vec::new();
        if let Place::Edges { is_inner, is_forced } = self.place {
            self.loader.lists[usize::from(is_inner)][usize::from(is_forced)] = self.edge_list(items)?;
            return Ok(values.into());
        }
        self.loader.charge(CONTAINER_BYTES)?;
        while let Some(value) = items.next_element_seed(self.at(Place::Elsewhere))? {
            values.push(value);
        }
        Ok(Value::Array(values))
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut entries: A) -> Result<Value, A::Error> {
        let mut object = Map::new();
        while let Some(key) = entries.next_key::<String>()?.map(|key| composed(&key).into_owned()) {
            // The first entry brings a whole node of a tree with it.
            self.loader.charge(key.len() + if object.is_empty() { 7 * CONTAINER_BYTES } else { CONTAINER_BYTES })?;
            if object.contains_key(&key) {
                return Err(Error::custom(format_args!("`{}` is given twice", key.escape_debug())));
            }
            let place = match (self.place, key.as_str()) {
                (Place::Model { is_inner: false }, "counter_model") => Place::Model { is_inner: true },
                (Place::Model { is_inner }, "edges" | "forced") => {
                    Place::Edges { is_inner, is_forced: key == "forced" }
                }
                _ => Place::Elsewhere,
            };
            object.insert(key, entries.next_value_seed(self.at(place))?);
        }
        Ok(Value::Object(object))
    }
}
