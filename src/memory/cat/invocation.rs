//! The options with which herd7 reads the models as loopka has.

use std::path::Path;

use super::translate::{Evaluated, Outline};
use crate::memory::architecture::Architecture;
use crate::memory::files::Files;
use crate::memory::question::{Herd, Invocation, Settings};

/// The kernel's .bell file asks for this variant by name.
const CURRENT_LINUX: &str = "lkmmv2";

/// `pointers` are the architectures that the models point to.
pub(super) fn herd(files: &Files, evaluated: &Evaluated, pointers: &[Architecture], settings: &Settings) -> Herd {
    // A model for C needs names that only a test in C defines, while one for a machine does without its fences.
    let needs_c = pointers.iter().any(|it| matches!(it, Architecture::C11 | Architecture::Linux));
    let likeliest = if needs_c { Some(Architecture::Textbook) } else { pointers.first().copied() };
    let syntax = evaluated.architecture.or(likeliest).unwrap_or(Architecture::X86);
    let invocation = |Outline { files: own, header, .. }: &Outline| {
        let mut options = Vec::new();
        let mut add = |option: &str, value: &str| options.extend([option.to_owned(), value.to_owned()]);
        let beside = files.path(own.cat).and_then(Path::parent).filter(|parent| !parent.as_os_str().is_empty());
        for directory in beside.into_iter().chain(settings.include_dirs.iter().map(|directory| &**directory)) {
            add("-I", &directory.to_string_lossy());
        }
        settings.variants.iter().for_each(|variant| add("-variant", variant));
        if syntax == Architecture::Linux {
            add("-macros", "linux-kernel.def");
        }
        if let Some(bell) = own.bell {
            add("-bell", files.name(bell));
            if files.text(bell).contains(CURRENT_LINUX) && !settings.variants.iter().any(|it| it == CURRENT_LINUX) {
                add("-variant", CURRENT_LINUX);
            }
        }
        let first_word = header.first_word.map(|word| files.string(word));
        let header = first_word.filter(|word| Architecture::of_header(word).is_some()).map(str::to_owned);
        own.without.is_none().then(|| Invocation { model: files.name(own.cat).clone(), options, header })
    };
    let (premise, goal) = (invocation(&evaluated.outlines[0]), evaluated.outlines.get(1).and_then(invocation));
    Herd { syntax, has_own_theory: evaluated.architecture.is_some(), premise, goal }
}
