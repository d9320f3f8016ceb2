//! The few instructions that tests need, in herd's spelling for each machine. Several are separated by `; `.

use crate::memory::Architecture::{self, Aarch64, Arm, Power, Riscv, X86};

const X86_REGISTERS: [&str; 7] = ["EAX", "EBX", "ECX", "EDX", "ESI", "EDI", "EBP"];

/// Registers are numbered from 0, whatever their names.
#[derive(Clone, Copy)]
pub(super) struct Machine(pub Architecture);

pub(super) struct Access {
    /// A register, or on x86 a location.
    pub address: String,
    pub acquires: bool,
    pub acquires_weakly: bool,
    pub releases: bool,
    pub is_exclusive: bool,
}

fn when(condition: bool, text: &str) -> &str {
    if condition { text } else { "" }
}

impl Access {
    fn riscv_suffix(&self) -> String {
        format!("{}{}", when(self.acquires, ".aq"), when(self.releases, ".rl"))
    }
}

impl Machine {
    pub fn registers(self) -> usize {
        match self.0 {
            X86 => X86_REGISTERS.len(),
            Arm => 13,
            _ => 27,
        }
    }

    pub fn names_locations(self) -> bool {
        self.0 == X86
    }

    pub fn swaps_in_place(self) -> bool {
        self.0 == X86
    }

    /// The register as it holds an address, and as a condition names it.
    pub fn whole(self, register: usize) -> String {
        match self.0 {
            X86 => X86_REGISTERS[register % X86_REGISTERS.len()].into(),
            Power => format!("r{}", register + 1),
            Arm => format!("R{register}"),
            Riscv => format!("x{}", register + 5),
            _ => format!("X{register}"),
        }
    }

    /// The register as it holds a value.
    fn word(self, register: usize) -> String {
        if self.0 == Aarch64 { format!("W{register}") } else { self.whole(register) }
    }

    pub fn set(self, register: usize, value: usize) -> String {
        let r = self.word(register);
        match self.0 {
            X86 => format!("MOV {r},${value}"),
            Power | Riscv => format!("li {r},{value}"),
            _ => format!("MOV {r},#{value}"),
        }
    }

    pub fn increase(self, register: usize, value: usize) -> String {
        let r = self.word(register);
        match self.0 {
            X86 => format!("ADD {r},${value}"),
            Power | Riscv => format!("addi {r},{r},{value}"),
            _ => format!("ADD {r},{r},#{value}"),
        }
    }

    /// Zero, computed from `source`, or picked by it.
    pub fn zero_from(self, register: usize, source: usize, is_picked: bool) -> String {
        let (r, s) = (self.word(register), self.word(source));
        match self.0 {
            X86 => format!("MOV {r},{s}; XOR {r},{s}"),
            Power | Riscv => format!("xor {r},{s},{s}"),
            _ if is_picked => format!("CMP {s},#0; CSEL {r},WZR,WZR,EQ"),
            _ => format!("EOR {r},{s},{s}"),
        }
    }

    pub fn merge(self, register: usize, other: usize) -> String {
        let (r, s) = (self.word(register), self.word(other));
        match self.0 {
            X86 => format!("ADD {r},{s}"),
            Power | Riscv => format!("add {r},{r},{s}"),
            _ => format!("ADD {r},{r},{s}"),
        }
    }

    /// Adds an address to the value in the register.
    pub fn offset(self, register: usize, base: usize) -> String {
        match self.0 {
            Aarch64 => format!("ADD X{register},X{base},W{register},SXTW"),
            _ => self.merge(register, base),
        }
    }

    /// To the next line.
    pub fn branch(self, register: usize, label: &str) -> String {
        let r = self.word(register);
        match self.0 {
            X86 => format!("CMP {r},$0; JNE {label}; {label}:"),
            Power => format!("cmpwi {r},0; bne {label}; {label}:"),
            Arm => format!("CMP {r},#0; BNE {label}; {label}:"),
            Riscv => format!("bne {r},x0,{label}; {label}:"),
            _ => format!("CBNZ {r},{label}; {label}:"),
        }
    }

    /// `kind` is the name of its set.
    pub fn fence(self, kind: &str) -> String {
        match self.0 {
            Power => kind.to_lowercase(),
            Riscv => match kind.split('.').collect::<Vec<_>>()[..] {
                [_, before, after] => format!("fence {before},{after}"),
                _ => kind.to_lowercase(),
            },
            _ => kind.replace('.', " "),
        }
    }

    pub fn load(self, access: &Access, result: usize) -> String {
        let (r, Access { address, acquires, is_exclusive, .. }) = (self.word(result), access);
        let name = match (self.0, acquires, is_exclusive) {
            (X86, ..) => return format!("MOV {r},[{address}]"),
            (Power, _, true) => return format!("lwarx {r},r0,{address}"),
            (Power, ..) => return format!("lwz {r},0({address})"),
            (Riscv, _, true) => return format!("lr.w{} {r},0({address})", access.riscv_suffix()),
            (Riscv, ..) => return format!("lw{} {r},0({address})", access.riscv_suffix()),
            (Arm, true, true) => "LDAEX",
            (Arm, true, false) => "LDA",
            (Arm, false, true) => "LDREX",
            (_, true, true) => "LDAXR",
            (_, true, false) => "LDAR",
            (_, false, true) => "LDXR",
            _ if access.acquires_weakly => "LDAPR",
            _ => "LDR",
        };
        format!("{name} {r},[{address}]")
    }

    /// An exclusive store has a register that tells whether it took place.
    pub fn store(self, access: &Access, value: usize, status: Option<usize>) -> String {
        let (v, Access { address, releases, .. }) = (self.word(value), access);
        let s = status.map_or(String::new(), |status| self.word(status));
        let name = match (self.0, releases, status.is_some()) {
            (X86, ..) => return format!("MOV [{address}],{v}"),
            (Power, _, true) => return format!("stwcx. {v},r0,{address}; mfcr {s}"),
            (Power, ..) => return format!("stw {v},0({address})"),
            (Riscv, _, true) => return format!("sc.w{} {s},{v},0({address})", access.riscv_suffix()),
            (Riscv, ..) => return format!("sw{} {v},0({address})", access.riscv_suffix()),
            (Arm, true, true) => "STLEX",
            (Arm, true, false) => "STL",
            (Arm, false, true) => "STREX",
            (_, true, true) => "STLXR",
            (_, true, false) => "STLR",
            (_, false, true) => "STXR",
            _ => "STR",
        };
        format!("{name} {s}{}{v},[{address}]", when(status.is_some(), ","))
    }

    /// The condition on the status of an exclusive store.
    pub fn has_stored(self, status: &str) -> String {
        if self.0 == Power { format!("~({status}=0)") } else { format!("{status}=0") }
    }

    pub fn swap(self, access: &Access, value: usize, result: Option<usize>) -> String {
        let (v, address) = (self.word(value), &access.address);
        let r = result.map_or("WZR".into(), |result| self.word(result));
        match self.0 {
            X86 => format!("XCHG [{address}],{v}"),
            Riscv => format!("amoswap.w{} {r},{v},({address})", access.riscv_suffix()),
            _ => format!("SWP{}{} {v},{r},[{address}]", when(access.acquires, "A"), when(access.releases, "L")),
        }
    }
}
