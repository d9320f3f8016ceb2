//! An execution as a litmus test for herd7. It must be one of the programs that its theory describes.
//!
//! A write stores its place in `co`. The condition names each read, and the last of several writes to a variable. A
//! dependency is the exclusive-or of a value with itself, so that it changes no address and no value.

mod assembly;
mod c;
mod instructions;

use std::borrow::Cow;

use self::instructions::Machine;
use super::Execution;
use crate::memory::{Architecture, Herd, Invocation};
use crate::model::Vertex;

/// No location ever holds it, so a comparison with it fails.
const NEVER: usize = 99;

pub(crate) struct Litmus<'a> {
    herd: &'a Herd,
    header: &'static str,
    name: String,
    /// From the initial state to the condition.
    body: String,
}

/// The commands that show the difference. Its fields are those of the JSON object.
#[derive(serde::Serialize)]
pub(crate) struct Commands {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub allows: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub forbids: Option<String>,
}

/// What a writer makes of the threads.
struct Code {
    text: String,
    /// What the registers and variables hold in the end.
    outcome: Vec<String>,
}

impl<'a> Litmus<'a> {
    /// Fails with the reason.
    pub fn new(execution: &Execution, herd: &'a Herd) -> Result<Self, &'static str> {
        let program = Program(execution);
        if !program.has_values_for_dependencies() {
            return Err("a dependency starts at an event that puts no value into a register");
        }
        // Only in C is there no event for a branch, which the textbook theory lacks.
        let needs_c = !herd.has_own_theory && execution.parts.pairs("ctrl").next().is_some();
        let syntax = if needs_c { Architecture::Textbook } else { herd.syntax };
        let is_lone = |event| program.is("X", event) && execution.parts.after("sibling", event).is_empty();
        let machine = match syntax {
            Architecture::X86 if execution.parts.vertices.clone().any(is_lone) => Some(Machine::X64),
            Architecture::X86 => Some(Machine::X86),
            Architecture::Power => Some(Machine::Power),
            Architecture::Arm => Some(Machine::Arm),
            Architecture::Aarch64 => Some(Machine::Aarch64),
            Architecture::Riscv => Some(Machine::Riscv),
            Architecture::C11 | Architecture::Linux | Architecture::Textbook => None,
        };
        let Code { text, outcome } = match machine {
            Some(machine) => {
                assembly::write(&program, machine).ok_or("a thread would need more registers than there are")?
            }
            None => c::write(&program, syntax),
        };
        let outcome = if outcome.is_empty() { "true".into() } else { outcome.join(" /\\ ") };
        let kind = |&event: &Vertex| execution.events[event as usize].action.chars().next().unwrap_or('E');
        let threads: Vec<String> = execution.threads.iter().map(|thread| thread.iter().map(kind).collect()).collect();
        let body = format!("{text}exists ({outcome})\n");
        // herd refuses two tests of one name in a run.
        let name =
            format!("{}-{:06x}", if threads.is_empty() { "I".into() } else { threads.join("+") }, fingerprint(&body));
        Ok(Self { herd, header: machine.map_or("C", Machine::header), name, body })
    }

    /// The kinds of the events of each thread, and a fingerprint of the text.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// `file` is where it will be.
    pub fn text(&self, file: &str) -> String {
        let Commands { allows, forbids } = self.commands(file);
        let comment = |(what, command): (_, Option<String>)| Some(format!("(* {what} {} *)\n", in_comment(&command?)));
        let comments: String =
            [("allowed:  ", allows), ("forbidden:", forbids)].into_iter().filter_map(comment).collect();
        format!("{} {}\n{comments}{}", self.header, self.name, self.body)
    }

    pub fn commands(&self, file: &str) -> Commands {
        let command = |Invocation { model, options, header }: &Invocation| {
            let is_foreign = header.as_ref().is_some_and(|header| header != self.header);
            let unchecked = ["-archcheck", "false"].into_iter().filter(|_| is_foreign);
            let words = unchecked.chain(options.iter().map(String::as_str)).chain(["-model", model, file]);
            words.fold("herd7".to_owned(), |line, word| line + " " + &for_shell(word))
        };
        Commands { allows: self.herd.premise.as_ref().map(command), forbids: self.herd.goal.as_ref().map(command) }
    }
}

/// 24 bits of FNV-1a, which is the same on every machine.
fn fingerprint(text: &str) -> u32 {
    text.bytes().fold(0x811C_9DC5, |hash: u32, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193)) >> 8
}

fn for_shell(word: &str) -> Cow<'_, str> {
    let is_plain = word.chars().all(|c| c.is_alphanumeric() || "+-./_".contains(c));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")).into() }
}

/// A file name may hold what would end the comment, or start a string or the initial state.
fn in_comment(text: &str) -> String {
    text.replace(|c: char| c.is_control() || "*\"{}".contains(c), "?")
}

/// An execution as the writers ask about it.
struct Program<'a>(&'a Execution);

/// One event, or the read and the write of an update. Each end is the event itself if there is only one.
#[derive(Clone, Copy)]
struct Instruction {
    first: Vertex,
    last: Vertex,
}

impl Program<'_> {
    fn threads(&self) -> Vec<Vec<Instruction>> {
        let instructions = |thread: &Vec<Vertex>| {
            let events = thread.chunk_by(|&first, &second| self.0.parts.has("sibling", first, second));
            events.map(|events| Instruction { first: events[0], last: events[events.len() - 1] }).collect()
        };
        self.0.threads.iter().map(instructions).collect()
    }

    /// The writers rely on this, and a replaced theory may not see to it.
    fn has_values_for_dependencies(&self) -> bool {
        let parts = &self.0.parts;
        let has_value = |from| self.is("R", from) && !self.is("NoRet", from) && !self.is("NORETURN", from);
        let is_first = |event| self.threads().iter().flatten().any(|instruction| instruction.first == event);
        let mut pairs = ["addr", "data", "ctrl", "branch-on"].into_iter().flat_map(|relation| parts.pairs(relation));
        pairs.all(|&(from, to)| {
            parts.has("sibling", from, to) || has_value(from) && is_first(from) && parts.has("po", from, to)
        })
    }

    fn is(&self, set: &str, event: Vertex) -> bool {
        self.0.parts.is(set, event)
    }

    /// The events of earlier instructions from which `relation` leads here.
    fn sources(&self, relation: &str, event: Vertex) -> Vec<Vertex> {
        let mut sources = self.0.parts.before(relation, event);
        sources.retain(|&source| !self.0.parts.has("sibling", source, event));
        sources
    }

    fn location(&self, event: Vertex) -> &str {
        self.0.events[event as usize].location.as_deref().unwrap_or_default()
    }

    /// The set that tells which fence it is.
    fn kind_of_fence(&self, fence: Vertex) -> &str {
        self.0.events[fence as usize].sets.first().map_or("", String::as_str)
    }

    fn written(&self, write: Vertex) -> usize {
        match self.0.parts.before("amo", write)[..] {
            [read] if self.is("NORETURN", write) => self.read(read) + c::ADDEND,
            _ => self.0.events[write as usize].value,
        }
    }

    fn read(&self, read: Vertex) -> usize {
        self.0.parts.before("rf", read).first().map_or(0, |&source| self.written(source))
    }

    /// The initial writes, in the order of their locations.
    fn initial(&self) -> Vec<Vertex> {
        let mut writes: Vec<_> = self.0.parts.vertices.clone().filter(|&event| self.is("IW", event)).collect();
        writes.sort_by_key(|&write| "xyzwvu".find(self.location(write)));
        writes
    }

    /// `z=0;` for each location that no instruction names.
    fn idle_locations(&self) -> impl Iterator<Item = String> {
        let idle = self.initial().into_iter().filter(|&write| self.0.parts.after("loc", write).len() == 1);
        idle.map(|write| format!("{}=0;", self.location(write)))
    }

    fn final_values(&self) -> impl Iterator<Item = String> {
        let parts = &self.0.parts;
        self.initial().into_iter().filter_map(|initial| {
            let later = parts.after("co", initial);
            let last = later.iter().find(|&&write| parts.after("co", write).is_empty() && self.is("W", write))?;
            (later.len() > 1).then(|| format!("{}={}", self.location(initial), self.written(*last)))
        })
    }
}
