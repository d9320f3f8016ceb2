//! The `.cat` files that are built in: the theories, the prelude, and stand-ins for herd's files about coherence.

use crate::memory::architecture::Architecture;

pub(super) const PRELUDE: (&str, &str) = ("prelude.cat", include_str!("library/prelude.cat"));

/// What an `include` falls back on.
const FILES: [(&str, &str); 7] = [
    ("cos.cat", include_str!("library/cos.cat")),
    ("cos-no-opt.cat", include_str!("library/cos.cat")),
    ("cos-opt.cat", include_str!("library/cos-opt.cat")),
    ("cos-ok-opt.cat", include_str!("library/cos-ok-opt.cat")),
    ("cosllh.cat", include_str!("library/cosllh.cat")),
    ("cross.cat", include_str!("library/cross.cat")),
    ("from-reads.cat", include_str!("library/from-reads.cat")),
];

/// What the theories share, each before those that it includes.
const SHARED_FACTS: [(&str, &str); 3] = [
    ("machine.cat", include_str!("theories/machine.cat")),
    ("c.cat", include_str!("theories/c.cat")),
    ("herd.cat", include_str!("theories/herd.cat")),
];

pub(in crate::memory) fn files() -> impl Iterator<Item = (&'static str, &'static str)> {
    [PRELUDE].into_iter().chain(FILES)
}

pub(super) fn included(name: &str) -> Option<(&'static str, &'static str)> {
    FILES.into_iter().find(|(known, _)| *known == name)
}

/// As one file, which `--theory` takes back.
pub(in crate::memory) fn theory(architecture: Architecture) -> String {
    let own = match architecture {
        Architecture::X86 => include_str!("theories/x86.cat"),
        Architecture::Power => include_str!("theories/power.cat"),
        Architecture::Arm => include_str!("theories/arm.cat"),
        Architecture::Aarch64 => include_str!("theories/aarch64.cat"),
        Architecture::Riscv => include_str!("theories/riscv.cat"),
        Architecture::C11 => include_str!("theories/c11.cat"),
        Architecture::Linux => include_str!("theories/linux.cat"),
        Architecture::Textbook => include_str!("theories/textbook.cat"),
    };
    let splice = |text: String, (name, part)| text.replace(&format!("include \"{name}\"\n"), &format!("\n{part}\n"));
    SHARED_FACTS.into_iter().fold(own.to_owned(), splice)
}
