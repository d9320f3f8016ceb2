//! Decides claims from Rust, and reads a counter-model: `cargo run --example library`.

use std::error::Error;
use std::time::Duration;

use loopka::{Options, Verdict, check, parse};

pub fn main() -> Result<(), Box<dyn Error>> {
    let options = Options::default().timeout(Duration::from_secs(60));

    let law = parse("acyclic(po + rf) |- irreflexive(rf po^+)")?;
    assert!(matches!(check(&law, &options), Verdict::Valid));

    let Verdict::Invalid(model) = check(&parse("loop(a b) <= loop(b a)")?, &options) else {
        return Err("expected a counter-model".into());
    };
    println!("{model}");

    // The source lies on a cycle that starts with `a`, and on none that starts with `b`.
    let leaving: Vec<_> = model.edges().filter(|&(_, from, _)| from == model.source()).map(|(name, ..)| name).collect();
    assert_eq!(leaving, ["a"]);
    Ok(())
}
