//! The architectures that have a theory, and how a model shows which one it is written for.

use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub(crate) enum Architecture {
    X86,
    Power,
    Arm,
    Aarch64,
    Riscv,
    C11,
    Linux,
    Textbook,
}

use Architecture::{Aarch64, Arm, C11, Linux, Power, Riscv, Textbook, X86};

/// herd's names. It has no theory here for the last few.
const HEADERS: [(&str, Architecture); 13] = [
    ("X86", X86),
    ("X86_64", X86),
    ("PPC", Power),
    ("ARM", Arm),
    ("AArch32", Arm),
    ("AArch64", Aarch64),
    ("RISCV", Riscv),
    ("C", C11),
    ("MIPS", Textbook),
    ("BPF", Textbook),
    ("LISA", Textbook),
    ("Java", Textbook),
    ("ASL", Textbook),
];

/// Names that herd gives to the tests of one architecture only.
const OWN_NAMES: [(&str, Architecture); 7] = [
    ("MFENCE LFENCE SFENCE", X86),
    ("LWSYNC ISYNC EIEIO", Power),
    ("DMB DSB", Arm),
    ("DMB.SY DMB.LD DMB.ISHLD DMB.ISHST DSB.SY DSB.LD NoRet", Aarch64),
    ("Fence.rw.rw Fence.r.rw Fence.rw.w Fence.r.r Fence.w.w Fence.tso", Riscv),
    ("RLX ACQ REL ACQ_REL", C11),
    ("Mb Rmb Wmb Once ONCE Rcu-lock Sync-rcu LKR LKW", Linux),
];

/// The variants with which herd builds other events than the theories describe, or other edges between them.
const VARIANTS_OUT_OF_SCOPE: &str = "vmsa kvm memtag tagmem mte ifetch self mixed unaligned morello neon sve sme \
    shadowstack pauth1 pauth2 fpac deps success specialx0 amox0 x0 normw splittedrmw acqrelasfence lrscdiffok \
    fullscdepend scdepend switchdepscwrite switchdepscresult constrainedunpredictable cu asl cutoff";

/// What the header and the names of one model say.
pub(super) struct Signs<'a> {
    pub file: &'a str,
    pub first_word: Option<&'a str>,
    pub names: Vec<&'a str>,
    pub chooses_co: bool,
    pub uses_co: bool,
    pub has_bell: bool,
}

impl Architecture {
    pub const ALL: [Self; 8] = [X86, Power, Arm, Aarch64, Riscv, C11, Linux, Textbook];

    pub fn name(self) -> &'static str {
        ["x86", "power", "arm", "aarch64", "riscv", "c11", "linux", "textbook"][self as usize]
    }

    pub(super) fn of_header(word: &str) -> Option<Self> {
        HEADERS.iter().find(|(header, _)| *header == word).map(|&(_, architecture)| architecture)
    }

    pub(super) fn is_out_of_scope(variant: &str) -> bool {
        VARIANTS_OUT_OF_SCOPE.split_whitespace().any(|known| known.eq_ignore_ascii_case(variant))
    }

    /// The theory for these models, and why.
    pub(super) fn choose(models: &[Signs<'_>]) -> (Self, String) {
        let is_herds = |model: &Signs| model.chooses_co || model.has_bell;
        if let Some(other) = models.iter().find(|model| model.uses_co && !is_herds(model)) {
            return (Textbook, format!("{} uses co without choosing it, as no model for herd does", other.file));
        }
        if !models.iter().any(is_herds) {
            return (Textbook, "no model chooses co or has a .bell file, as models for herd do".into());
        }
        let mut pointers: Vec<_> = models.iter().flat_map(Signs::pointers).collect();
        let architectures: BTreeSet<_> = pointers.iter().map(|&(architecture, _)| architecture).collect();
        match architectures.len() {
            0 => (Textbook, "no header and no name points to an architecture".into()),
            1 => pointers.swap_remove(0),
            _ => {
                let names: Vec<_> =
                    architectures.iter().map(|&it| if it == Textbook { "another" } else { it.name() }).collect();
                (Textbook, format!("the models point to several architectures: {}", names.join(", ")))
            }
        }
    }
}

impl Signs<'_> {
    /// Each architecture that the model points to, with the evidence.
    pub fn pointers(&self) -> Vec<(Architecture, String)> {
        let Self { file, first_word, names, .. } = self;
        let own = |&(own, architecture): &(&str, Architecture)| {
            let name = own.split(' ').find(|name| names.contains(name))?;
            Some((architecture, format!("{file} uses {name}")))
        };
        let by_names: Vec<_> = OWN_NAMES.iter().filter_map(own).collect();
        match first_word.and_then(|word| Some((Architecture::of_header(word)?, word))) {
            Some((C11, _)) if by_names.iter().map(|(architecture, _)| architecture).eq([&Linux]) => by_names,
            Some((Textbook, word)) => vec![(Textbook, format!("{file} is for {word}, which has no theory here"))],
            Some((architecture, word)) => vec![(architecture, format!("{file} starts with {word}"))],
            None => by_names,
        }
    }
}
