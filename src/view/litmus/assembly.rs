//! Tests in machine code: a column for each thread, with the addresses in registers from the start.

use std::collections::BTreeMap;

use super::instructions::{Access, Machine};
use super::{Code, Instruction, Program};
use crate::model::Vertex;

/// The registers that hold a value for one instruction only.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Scratch {
    Value,
    Address,
    Part,
}

struct Thread<'a> {
    program: &'a Program<'a>,
    machine: Machine,
    number: usize,
    lines: Vec<String>,
    registers: usize,
    addresses: BTreeMap<&'a str, usize>,
    scratch: BTreeMap<Scratch, usize>,
    results: BTreeMap<Vertex, usize>,
    outcome: Vec<String>,
}

pub(super) fn write(program: &Program<'_>, machine: Machine) -> Option<Code> {
    let (mut columns, mut state, mut outcome) = (Vec::new(), Vec::from_iter(program.idle_locations()), Vec::new());
    let mut threads = program.threads();
    // herd needs a thread.
    threads.resize(threads.len().max(1), Vec::new());
    for (number, instructions) in threads.into_iter().enumerate() {
        let (registers, addresses, scratch, results) = Default::default();
        let lines = vec![format!("P{number}")];
        let mut thread = Thread { program, machine, number, lines, registers, addresses, scratch, results, outcome };
        instructions.into_iter().for_each(|instruction| thread.write(instruction));
        if thread.registers > machine.registers() {
            return None;
        }
        let held = |(location, &register)| format!("{number}:{}={location};", machine.whole(register));
        state.extend(thread.addresses.iter().map(held));
        outcome = thread.outcome;
        columns.push(thread.lines);
    }
    let mut text = if state.is_empty() { "{}\n".into() } else { format!("{{ {} }}\n", state.join(" ")) };
    for row in 0..columns.iter().map(Vec::len).max().unwrap_or(0).max(2) {
        let cell = |column: &Vec<String>| {
            let width = column.iter().map(String::len).max().unwrap_or(0);
            format!(" {:width$} ", column.get(row).map_or("", String::as_str))
        };
        text += &(columns.iter().map(cell).collect::<Vec<_>>().join("|") + ";\n");
    }
    outcome.extend(program.final_values());
    Some(Code { text, outcome })
}

impl<'a> Thread<'a> {
    fn write(&mut self, Instruction { first, last }: Instruction) {
        let (program, machine) = (self.program, self.machine);
        if program.is("F", first) {
            return self.emit(machine.fence(program.kind_of_fence(first)));
        }
        if program.is("B", first) {
            let register = self.scratch(Scratch::Value);
            self.constant(register, 0, "branch-on", first);
            return self.emit(machine.branch(register, &format!("L{}{}", self.number, self.lines.len())));
        }
        let has = |set| program.is(set, first) || program.is(set, last);
        let access = Access {
            address: self.address(first, !program.sources("data", last).is_empty()),
            acquires: has("A") || has("Acq") || has("AcqRel"),
            acquires_weakly: has("Q"),
            releases: has("L") || has("Rel") || has("AcqRel"),
            is_exclusive: has("EX"),
            is_locked: has("X"),
        };
        let result = (has("R") && !has("NoRet") || access.is_exclusive).then(|| self.fresh());
        let value = has("W").then(|| {
            let register = result.filter(|_| machine.is_intel()).unwrap_or_else(|| self.scratch(Scratch::Value));
            self.constant(register, program.written(last), "data", last);
            register
        });
        self.emit(match (value, result) {
            (Some(value), _) if has("R") => machine.swap(&access, value, result),
            (Some(value), _) => machine.store(&access, value, result),
            (None, Some(result)) => machine.load(&access, result),
            (None, None) => "NOP".into(),
        });
        if let Some(result) = result {
            let holds = format!("{}:{}", self.number, machine.whole(result));
            self.outcome.push(if has("R") {
                format!("{holds}={}", program.read(first))
            } else {
                machine.has_stored(&holds)
            });
            self.results.insert(first, result);
        }
    }

    fn emit(&mut self, instructions: String) {
        self.lines.extend(instructions.split("; ").map(str::to_owned));
    }

    fn fresh(&mut self) -> usize {
        self.registers += 1;
        self.registers - 1
    }

    fn scratch(&mut self, purpose: Scratch) -> usize {
        let register = self.scratch.get(&purpose).copied().unwrap_or_else(|| self.fresh());
        *self.scratch.entry(purpose).or_insert(register)
    }

    /// Puts `value` into the register, so that it depends on what `relation` leads from to the event.
    fn constant(&mut self, register: usize, value: usize, relation: &str, event: Vertex) {
        let sources = self.program.sources(relation, event);
        for (index, &source) in sources.iter().enumerate() {
            let part = if index == 0 { register } else { self.scratch(Scratch::Part) };
            let is_picked = self.program.0.parts.has("picked", source, event);
            self.emit(self.machine.zero_from(part, self.results[&source], is_picked));
            if index > 0 {
                self.emit(self.machine.merge(register, part));
            }
        }
        if sources.is_empty() {
            self.emit(self.machine.set(register, value));
        } else if value > 0 {
            self.emit(self.machine.increase(register, value));
        }
    }

    /// The operand for the event's location. On x86, herd sees a data dependency only if the address is in a register.
    fn address(&mut self, event: Vertex, has_data: bool) -> String {
        let (location, is_dependent) = (self.program.location(event), !self.program.sources("addr", event).is_empty());
        if self.machine.is_intel() && !is_dependent && !has_data {
            return location.to_owned();
        }
        let base = self.addresses.get(location).copied().unwrap_or_else(|| self.fresh());
        self.addresses.insert(location, base);
        if !is_dependent {
            return self.machine.pointer(base);
        }
        let register = self.scratch(Scratch::Address);
        self.constant(register, 0, "addr", event);
        self.emit(self.machine.offset(register, base));
        self.machine.pointer(register)
    }
}
