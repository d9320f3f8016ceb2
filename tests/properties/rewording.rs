//! A claim that the provers prove stays proved when it is put another way.

use fastrand::Rng;
use loopka::{Options, Verdict};

use crate::harness::seeded_rng;

/// Hypotheses, and the two sides of an inclusion that the engine cannot decide. `{t}` stands for `(t)^+`.
const PROVED: [(&[&str], &str, &str); 7] = [
    (&[], "a* - b*", "a* (a - b) a*"),
    (&[], "{a} - {b}", "a* (a - b) a*"),
    (&["b a <= a b"], "{b} a", "a {b}"),
    (&["functional(f)"], "{f^-1} {f}", "f* + f^-1*"),
    (&["functional(f)", "injective(f)"], "loop({f}) f", "{f^-1}"),
    (&["irreflexive(a)", "irreflexive((a a - a) a*)"], "loop({a})", "0"),
    (&["transitive(a)", "b <= a + c", "c & b <= a"], "{b}", "a"),
];

/// None of them mentions a letter of the claims, and some owe vertices without end.
const NEEDLESS: [&str; 4] = ["functional(u)", "1 <= v v^-1", "u v <= v u", "transitive(w)"];

fn reworded((hypotheses, small, large): (&[&str], &str, &str), rng: &mut Rng) -> String {
    let mut spelled = |text: &str| {
        let mut pieces = text.split(['{', '}']);
        let mut spelled = pieces.next().unwrap().to_owned();
        while let (Some(step), Some(rest)) = (pieces.next(), pieces.next()) {
            let ways = [format!("({step})^+"), format!("(({step}) ({step})*)"), format!("(({step})* ({step}))")];
            spelled += &(rng.choice(ways).unwrap() + rest);
        }
        spelled
    };
    let (mut small, large) = (spelled(small), spelled(large));
    let mut hypotheses: Vec<_> = hypotheses.iter().map(|&text| text.to_owned()).collect();
    hypotheses.extend(NEEDLESS.iter().filter(|_| rng.u8(..3) == 0).map(|&text| text.to_owned()));
    if rng.bool() {
        hypotheses.push(format!("@x top @y <= {small}"));
        small = "@x top @y".into();
    }
    rng.shuffle(&mut hypotheses);
    format!("{}{}{small} <= {large}", hypotheses.join(", "), if hypotheses.is_empty() { "" } else { " |- " })
}

#[test]
fn points_closures_and_further_hypotheses_lose_no_proof() {
    let mut rng = seeded_rng();
    let claims = PROVED.into_iter().cycle().take(4 * PROVED.len()).map(|claim| reworded(claim, &mut rng));
    let is_proved =
        |text: &String| matches!(loopka::check(&loopka::parse(text).unwrap(), &Options::default()), Verdict::Valid);
    assert_eq!(claims.filter(|text| !is_proved(text)).collect::<Vec<_>>(), [""; 0]);
}
