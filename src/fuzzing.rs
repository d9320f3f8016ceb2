//! Ways in for the targets under `fuzz/`. They do what the commands do, but on bytes and without printing.

use std::time::Duration;

use crate::afa::read_json;
use crate::effort::Effort;
use crate::model::{Evaluator, StoredModel};
use crate::statement::{Query, parse_query};
use crate::{Options, Reader, Statement, Verdict};

fn effort() -> Effort {
    Options::default().timeout(Duration::from_millis(20)).max_memory(64 << 20).start()
}

/// Whether reading these bytes, in any encoding, could open a file. The targets skip them.
pub fn may_include(bytes: &[u8]) -> bool {
    let bytes: Vec<u8> = bytes.iter().copied().filter(|&byte| byte != 0).collect();
    memchr::memmem::find(&bytes, b"include").is_some()
}

/// `loopka eval`.
pub fn eval(model: &str, query: &str) -> Option<()> {
    let model = StoredModel::from_json(model, &effort()).ok().filter(|_| !may_include(query.as_bytes()))?;
    let query = parse_query("f", query, model.test_names()).ok()?;
    let (terms, term) = match &query {
        Query::Term { terms, term, .. } => (terms, *term),
        Query::Claim(statement) => (&statement.problem.terms, statement.problem.claim.left),
    };
    let (structure, effort) = (model.structure(&terms.names, &effort()).ok()?, effort());
    let mut evaluator = Evaluator::new(terms, &structure, &effort);
    let (source, target) = model.pair.unwrap_or((0, 0));
    let is_successor = evaluator.successors(term, source).ok()?.contains(&target);
    assert_eq!(evaluator.holds(term, source, target).ok()?, is_successor);
    if let Query::Claim(statement) = &query {
        for (_, inclusion) in statement.problem.claim.inclusions() {
            if let Some((x, y)) = evaluator.violation(inclusion).ok()? {
                assert!(evaluator.holds(inclusion.small, x, y).ok()? && !evaluator.holds(inclusion.large, x, y).ok()?);
            }
        }
    }
    Some(())
}

/// `loopka verify`. What it takes for proved must read back, and have no counter-model.
pub fn verify(bytes: &[u8]) {
    let verified = crate::verify::verify(bytes);
    let shown = verified.as_ref().map_or_else(ToString::to_string, ToString::to_string);
    assert!(!shown.contains(|c: char| c.is_control() && c != '\n'));
    // Escaped names may coincide.
    if verified.is_ok() && !shown.contains('\\') {
        let options = Options::default().timeout(Duration::from_millis(5));
        for read in Reader::new("f", shown.as_bytes()) {
            match read {
                Ok(statement) => assert!(!matches!(crate::check(&statement, &options), Verdict::Invalid(_)), "{shown}"),
                Err(error) => assert!(error.reason().contains("limit"), "{shown}{error}"),
            }
        }
    }
}

/// A statement as written must be one that the checker reads.
pub fn check_written(statement: &Statement) {
    if let Ok(written) = statement.written(&effort()) {
        let text = written.statement();
        let refusal = crate::verify::verify(text.as_bytes()).err().expect("there is no proof");
        assert!(refusal.to_string().contains("`qed` of claim 1"), "{text}{refusal}");
    }
}

/// `loopka accepts`.
pub fn accepts(json: &[u8]) {
    let effort = effort();
    for automaton in read_json(json, &effort).into_iter().flatten() {
        for word in [&[][..], &[true], &[false, true, true, false, false]] {
            let _ = automaton.accepts(word, &effort);
        }
    }
}

/// `loopka check` and `loopka compare` on a `.cat` or `.kat` text, up to the claims. Returns the messages.
pub fn memory_model(text: &str, is_kat: bool) -> Vec<String> {
    use crate::memory::{Question, translate_text};

    let mut messages = Vec::new();
    for translation in translate_text(text, is_kat) {
        let Ok(translation) = translation.map_err(|error| messages.push(error.render(false))) else { continue };
        messages.extend(translation.warnings.iter().map(|warning| warning.render(false)));
        for question in translation.questions {
            messages.push(match question {
                Question::Claim(statement, _) => {
                    check_written(&statement);
                    let problem = &statement.problem;
                    let claims = problem.all_hypotheses().map(|hypothesis| hypothesis.claim).chain([problem.claim]);
                    let is_open = |term| problem.terms.features(term).has(crate::term::Features::OPEN);
                    assert!(!claims.flat_map(|claim| [claim.left, claim.right]).any(is_open));
                    let names = &problem.terms.names;
                    let distinct: rustc_hash::FxHashSet<_> = names.variables.iter().chain(&names.tests).collect();
                    assert_eq!(distinct.len(), names.variables.len() + names.tests.len());
                    statement.claim().to_owned()
                }
                Question::Error(error) => error.render(false),
            });
        }
    }
    messages
}
