//! Generates the parsers from their grammars, and the table of characters that look alike. It also sets how the
//! program is linked.

use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs, iter};

use unicode_normalization::UnicodeNormalization;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=grammar");
    fs::write(Path::new(&env::var("OUT_DIR")?).join("look_alikes.rs"), look_alikes()?)?;
    link_at_a_fixed_address()?;
    lalrpop::Configuration::new().process_dir("grammar")
}

/// Otherwise the loader relocates some 25 pages of pointers at every start, which is a tenth of a small claim's time.
/// The price is that only the libraries, the heap and the stack lie at random addresses.
fn link_at_a_fixed_address() -> Result<(), env::VarError> {
    let is_static = env::var("CARGO_CFG_TARGET_FEATURE").is_ok_and(|features| features.contains("crt-static"));
    if env::var("TARGET")?.ends_with("-linux-gnu") && !is_static {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
    Ok(())
}

/// The skeletons of unicode-security, without pointers: the loader would relocate thousands of them at every start.
fn look_alikes() -> Result<String, Box<dyn Error>> {
    let (mut entries, mut skeletons) = (String::new(), String::new());
    for c in ('\0'..=char::MAX).filter(|&c| iter::once(c).nfkd().eq([c])) {
        let skeleton: String = unicode_security::skeleton(c.encode_utf8(&mut [0; 4])).collect();
        if skeleton.chars().ne([c]) {
            write!(entries, "({c:?}, {}, {}),", skeletons.len(), skeletons.len() + skeleton.len())?;
            skeletons += &skeleton;
        }
    }
    Ok(format!("const LOOK_ALIKES: &[(char, u16, u16)] = &[{entries}]; const SKELETONS: &str = {skeletons:?};"))
}
