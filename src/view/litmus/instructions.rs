//! The few instructions that tests need, in herd's spelling for each machine. Several are separated by `; `.

use self::Machine::{Aarch64, Arm, Power, Riscv, X64, X86};
use super::NEVER;

const X86_REGISTERS: [&str; 7] = ["EAX", "EBX", "ECX", "EDX", "ESI", "EDI", "EBP"];

/// `rax` is kept for `cmpxchg`.
const X64_REGISTERS: [&str; 6] = ["bx", "cx", "dx", "si", "di", "bp"];

/// Registers are numbered from 0, whatever their names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Machine {
    X86,
    /// Only here has herd a locked instruction that may not write.
    X64,
    Power,
    Arm,
    Aarch64,
    Riscv,
}

pub(super) struct Access {
    /// A register, or on x86 a location.
    pub address: String,
    pub acquires: bool,
    pub acquires_weakly: bool,
    pub releases: bool,
    pub is_exclusive: bool,
    pub is_locked: bool,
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
    pub fn header(self) -> &'static str {
        ["X86", "X86_64", "PPC", "ARM", "AArch64", "RISCV"][self as usize]
    }

    pub fn registers(self) -> usize {
        match self {
            X86 => X86_REGISTERS.len(),
            X64 => X64_REGISTERS.len(),
            Arm => 13,
            _ => 27,
        }
    }

    /// Its instructions name locations, and its swap has one register.
    pub fn is_intel(self) -> bool {
        matches!(self, X86 | X64)
    }

    /// The register as it holds an address, and as a condition names it.
    pub fn whole(self, register: usize) -> String {
        match self {
            X86 => X86_REGISTERS[register % X86_REGISTERS.len()].into(),
            X64 => format!("r{}", X64_REGISTERS[register % X64_REGISTERS.len()]),
            Power => format!("r{}", register + 1),
            Arm => format!("R{register}"),
            Riscv => format!("x{}", register + 5),
            _ => format!("X{register}"),
        }
    }

    /// The register as it holds a value.
    fn word(self, register: usize) -> String {
        match self {
            X64 => format!("%e{}", X64_REGISTERS[register % X64_REGISTERS.len()]),
            Aarch64 => format!("W{register}"),
            _ => self.whole(register),
        }
    }

    /// The register as an instruction takes an address from it.
    pub fn pointer(self, register: usize) -> String {
        format!("{}{}", when(self == X64, "%"), self.whole(register))
    }

    pub fn set(self, register: usize, value: usize) -> String {
        let r = self.word(register);
        match self {
            X86 => format!("MOV {r},${value}"),
            X64 => format!("movl ${value},{r}"),
            Power | Riscv => format!("li {r},{value}"),
            _ => format!("MOV {r},#{value}"),
        }
    }

    pub fn increase(self, register: usize, value: usize) -> String {
        let r = self.word(register);
        match self {
            X86 => format!("ADD {r},${value}"),
            X64 => format!("addl ${value},{r}"),
            Power | Riscv => format!("addi {r},{r},{value}"),
            _ => format!("ADD {r},{r},#{value}"),
        }
    }

    /// Zero, computed from `source`, or picked by it.
    pub fn zero_from(self, register: usize, source: usize, is_picked: bool) -> String {
        let (r, s) = (self.word(register), self.word(source));
        match self {
            X86 => format!("MOV {r},{s}; XOR {r},{s}"),
            X64 => format!("movl {s},{r}; xorl {s},{r}"),
            Power | Riscv => format!("xor {r},{s},{s}"),
            _ if is_picked => format!("CMP {s},#0; CSEL {r},WZR,WZR,EQ"),
            _ => format!("EOR {r},{s},{s}"),
        }
    }

    pub fn merge(self, register: usize, other: usize) -> String {
        let (r, s) = (self.word(register), self.word(other));
        match self {
            X86 => format!("ADD {r},{s}"),
            X64 => format!("addl {s},{r}"),
            Power | Riscv => format!("add {r},{r},{s}"),
            _ => format!("ADD {r},{r},{s}"),
        }
    }

    /// Adds an address to the value in the register.
    pub fn offset(self, register: usize, base: usize) -> String {
        match self {
            X64 => format!("addq {},{}", self.pointer(base), self.pointer(register)),
            Aarch64 => format!("ADD X{register},X{base},W{register},SXTW"),
            _ => self.merge(register, base),
        }
    }

    /// To the next line.
    pub fn branch(self, register: usize, label: &str) -> String {
        let r = self.word(register);
        match self {
            X86 => format!("CMP {r},$0; JNE {label}; {label}:"),
            X64 => format!("cmpl $0,{r}; jne {label}; {label}:"),
            Power => format!("cmpwi {r},0; bne {label}; {label}:"),
            Arm => format!("CMP {r},#0; BNE {label}; {label}:"),
            Riscv => format!("bne {r},x0,{label}; {label}:"),
            _ => format!("CBNZ {r},{label}; {label}:"),
        }
    }

    /// `kind` is the name of its set.
    pub fn fence(self, kind: &str) -> String {
        match self {
            X64 | Power => kind.to_lowercase(),
            Riscv => match kind.split('.').collect::<Vec<_>>()[..] {
                [_, before, after] => format!("fence {before},{after}"),
                _ => kind.to_lowercase(),
            },
            _ => kind.replace('.', " "),
        }
    }

    pub fn load(self, access: &Access, result: usize) -> String {
        let (r, Access { address, acquires, is_exclusive, .. }) = (self.word(result), access);
        let name = match (self, acquires, is_exclusive) {
            (X86, ..) => return format!("MOV {r},[{address}]"),
            (X64, ..) if access.is_locked => {
                return format!("movl ${NEVER},%eax; lock cmpxchgl ({address}),{r}; movl %eax,{r}");
            }
            (X64, ..) => return format!("movl ({address}),{r}"),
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
        let name = match (self, releases, status.is_some()) {
            (X86, ..) => return format!("MOV [{address}],{v}"),
            (X64, ..) => return format!("movl {v},({address})"),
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
        if self == Power { format!("~({status}=0)") } else { format!("{status}=0") }
    }

    pub fn swap(self, access: &Access, value: usize, result: Option<usize>) -> String {
        let (v, address) = (self.word(value), &access.address);
        let r = result.map_or("WZR".into(), |result| self.word(result));
        match self {
            X86 => format!("XCHG [{address}],{v}"),
            X64 => format!("xchgl {v},({address})"),
            Riscv => format!("amoswap.w{} {r},{v},({address})", access.riscv_suffix()),
            _ => format!("SWP{}{} {v},{r},[{address}]", when(access.acquires, "A"), when(access.releases, "L")),
        }
    }
}
