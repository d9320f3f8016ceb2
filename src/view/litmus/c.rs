//! Tests in C: with the atomics of C11, with the macros of Linux, or with plain accesses alone.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::{Code, Instruction, NEVER, Program};
use crate::memory::Architecture;
use crate::model::Vertex;

/// What an update without a result adds. It is more than any write stores.
pub(super) const ADDEND: usize = 20;

const C11_ORDERS: [(&str, &str); 5] =
    [("CON", "consume"), ("ACQ", "acquire"), ("REL", "release"), ("ACQ_REL", "acq_rel"), ("SC", "seq_cst")];

const LINUX_ORDERS: [(&str, &str); 3] = [("ACQUIRE", "_acquire"), ("RELEASE", "_release"), ("FullyOrdered", "")];

const LINUX_FENCES: [(&str, &str); 12] = [
    ("Mb", "smp_mb"),
    ("Rmb", "smp_rmb"),
    ("Wmb", "smp_wmb"),
    ("Barrier", "barrier"),
    ("Before-atomic", "smp_mb__before_atomic"),
    ("After-atomic", "smp_mb__after_atomic"),
    ("After-spinlock", "smp_mb__after_spinlock"),
    ("After-unlock-lock", "smp_mb__after_unlock_lock"),
    ("After-srcu-read-unlock", "smp_mb__after_srcu_read_unlock"),
    ("Rcu-lock", "rcu_read_lock"),
    ("Rcu-unlock", "rcu_read_unlock"),
    ("Sync-rcu", "synchronize_rcu"),
];

struct Writer<'a> {
    program: &'a Program<'a>,
    dialect: Architecture,
    /// The registers of the thread's reads.
    results: BTreeMap<Vertex, String>,
}

pub(super) fn write(program: &Program<'_>, dialect: Architecture) -> Code {
    let idle: String = program.idle_locations().map(|location| format!(" {location} ")).collect();
    let (mut text, mut outcome) = (format!("{{{idle}}}\n"), Vec::new());
    let mut threads = program.threads();
    // herd needs a thread.
    threads.resize(threads.len().max(1), Vec::new());
    for (number, instructions) in threads.iter().enumerate() {
        let is_observed = |event: &Vertex| program.is("R", *event) && !program.is("NORETURN", *event);
        let reads: Vec<_> = instructions.iter().map(|instruction| instruction.first).filter(is_observed).collect();
        outcome.extend(reads.iter().zip(0..).map(|(&read, index)| format!("{number}:r{index}={}", program.read(read))));
        let results = reads.iter().zip(0..).map(|(&read, index)| (read, format!("r{index}"))).collect();
        let writer = Writer { program, dialect, results };
        writer.thread(number, instructions, &mut text).expect("a string takes any text");
    }
    outcome.extend(program.final_values());
    Code { text: text + "\n", outcome }
}

impl Writer<'_> {
    fn thread(&self, number: usize, instructions: &[Instruction], out: &mut String) -> std::fmt::Result {
        let program = self.program;
        let is_used =
            |&initial: &Vertex| instructions.iter().any(|it| program.location(it.first) == program.location(initial));
        let parameters: Vec<_> = program.initial().into_iter().filter(is_used).map(|it| self.parameter(it)).collect();
        writeln!(out, "\nP{number}({})\n{{", parameters.join(", "))?;
        // herd takes no empty body.
        (0..self.results.len().max(usize::from(instructions.is_empty())))
            .try_for_each(|index| writeln!(out, "\tint r{index} = -1;"))?;
        // Each run of instructions that depend on the same reads stands in branches of its own.
        let guards = |instruction: &Instruction| program.sources("ctrl", instruction.first);
        for run in instructions.chunk_by(|one, next| guards(one) == guards(next)) {
            let reads = guards(&run[0]);
            for (&read, depth) in reads.iter().zip(1..) {
                writeln!(out, "{}if ({} == {}) {{", "\t".repeat(depth), self.results[&read], program.read(read))?;
            }
            for &instruction in run {
                let result =
                    self.results.get(&instruction.first).map_or(String::new(), |result| format!("{result} = "));
                writeln!(out, "{}{result}{};", "\t".repeat(reads.len() + 1), self.expression(instruction))?;
            }
            (1..=reads.len()).rev().try_for_each(|depth| writeln!(out, "{}}}", "\t".repeat(depth)))?;
        }
        writeln!(out, "}}")
    }

    fn parameter(&self, initial: Vertex) -> String {
        let users = self.program.0.parts.after("loc", initial);
        let has = |sets: &[&str]| users.iter().any(|&user| sets.iter().any(|set| self.program.is(set, user)));
        let kind = match self.dialect {
            Architecture::Linux if has(&["LKR"]) => "spinlock_t",
            Architecture::Linux if has(&["Srcu-lock", "Srcu-unlock", "Sync-srcu"]) => "struct srcu_struct",
            Architecture::C11 if users.iter().any(|&user| user != initial && !self.program.is("Plain", user)) => {
                "atomic_int"
            }
            _ => "int",
        };
        format!("{kind} *{}", self.program.location(initial))
    }

    /// `term`, so that it depends on what `relation` leads from to the event.
    fn dependent(&self, term: &str, relation: &str, event: Vertex) -> String {
        let zero = |source| format!(" + ({0} ^ {0})", self.results[&source]);
        self.program.sources(relation, event).into_iter().map(zero).fold(term.to_owned(), |sum, zero| sum + &zero)
    }

    fn expression(&self, Instruction { first, last }: Instruction) -> String {
        let program = self.program;
        let has = |set| program.is(set, first);
        let named = |table: &[(&str, &'static str)]| {
            table.iter().find(|(set, _)| program.is(set, first)).map(|&(_, name)| name)
        };
        let pointer = self.dependent(program.location(first), "addr", first);
        let place = if pointer.contains(' ') { format!("*({pointer})") } else { format!("*{pointer}") };
        let value = self.dependent(&program.written(last).to_string(), "data", last);
        let (reads, writes) = (has("R"), program.is("W", last));
        if has("Plain") || self.dialect == Architecture::Textbook {
            return if writes { format!("{place} = {value}") } else { place };
        }
        if self.dialect == Architecture::C11 {
            let order = format!("memory_order_{}", named(&C11_ORDERS).unwrap_or("relaxed"));
            return match (reads, writes) {
                (true, true) => format!("atomic_exchange_explicit({pointer}, {value}, {order})"),
                (true, false) => format!("atomic_load_explicit({pointer}, {order})"),
                (false, true) => format!("atomic_store_explicit({pointer}, {value}, {order})"),
                (false, false) => format!("atomic_thread_fence({order})"),
            };
        }
        let order = named(&LINUX_ORDERS).unwrap_or("_relaxed");
        match (reads, writes) {
            _ if has("F") => format!("{}()", named(&LINUX_FENCES).unwrap_or("barrier")),
            _ if has("LKR") => format!("spin_lock({pointer})"),
            _ if has("UL") => format!("spin_unlock({pointer})"),
            _ if has("Sync-srcu") => format!("synchronize_srcu({pointer})"),
            _ if has("Srcu-lock") => format!("srcu_read_lock({pointer})"),
            _ if has("Srcu-unlock") => format!("srcu_read_unlock({pointer}, {value})"),
            _ if has("NORETURN") => format!("atomic_add({ADDEND}, {pointer})"),
            (true, true) => format!("xchg{order}({pointer}, {value})"),
            (true, _) if has("X") => format!("cmpxchg{order}({pointer}, {NEVER}, {NEVER})"),
            (true, _) if has("ACQUIRE") => format!("smp_load_acquire({pointer})"),
            (true, _) => format!("READ_ONCE({place})"),
            _ if has("RELEASE") => format!("smp_store_release({pointer}, {value})"),
            _ => format!("WRITE_ONCE({place}, {value})"),
        }
    }
}
