//! Asks the `loopka` binary.

use std::collections::HashSet;
use std::fmt::Display;
use std::process::Output;

use assert_cmd::Command;
use serde::Deserialize;

use super::evidence::CounterModel;

#[derive(Debug, Deserialize)]
#[serde(tag = "verdict", rename_all = "lowercase")]
pub enum Answer {
    Valid,
    Invalid {
        counter_model: Box<CounterModel>,
    },
    Unknown {
        reason: String,
        cause: String,
    },
    /// A refusal, or a crash.
    Error {
        reason: String,
    },
}

fn run(arguments: &[&str], input: String) -> Output {
    Command::new(env!("CARGO_BIN_EXE_loopka")).args(arguments).write_stdin(input).output().expect("loopka starts")
}

/// The statements in one text, where a definition that several share stands only once.
fn script(statements: &[impl Display]) -> String {
    let text: String = statements.iter().map(|statement| format!("{statement}\n")).collect();
    let mut defined = HashSet::new();
    text.split_inclusive('\n').filter(|line| !line.starts_with("let ") || defined.insert(*line)).collect()
}

/// A `valid` that lacks the certificate which was asked for is an error.
fn answer(mut object: serde_json::Value) -> serde_json::Result<Answer> {
    if object["certified"] == false {
        object["verdict"] = "error".into();
    }
    serde_json::from_value(object)
}

/// One answer for each statement. The time limit only turns a hang into a failure.
pub fn answers(statements: &[impl Display], options: &[&str]) -> Vec<Answer> {
    let limit = std::env::var("LOOPKA_TEST_TIMEOUT").unwrap_or("60".into());
    let arguments = [&["check", "--json", "--expect", "any", "--jobs", "1", "--timeout", &limit], options].concat();
    let output = run(&arguments, script(statements));
    let objects = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
    let lines: Result<Vec<Answer>, _> = objects.map(|object| answer(object?)).collect();
    match lines {
        Ok(lines) if lines.len() == statements.len() && matches!(output.status.code(), Some(0 | 2 | 3)) => lines,
        // A crash loses a whole batch, so halve it until the cause stands alone.
        _ if statements.len() > 1 => {
            statements.chunks(statements.len().div_ceil(2)).flat_map(|half| answers(half, options)).collect()
        }
        _ => vec![Answer::Error { reason: format!("{}: {}", output.status, String::from_utf8_lossy(&output.stderr)) }],
    }
}

/// The names that `--disable` takes, as the binary lists them when it gets another.
pub fn techniques() -> Vec<String> {
    let message = String::from_utf8(run(&["check", "--disable", "?"], String::new()).stderr).unwrap();
    let list = message.split_once("[possible values: ").and_then(|(_, rest)| rest.split_once(']'));
    let (list, _) = list.unwrap_or_else(|| panic!("no list of techniques in: {message}"));
    list.split(',').map(|name| name.trim().to_owned()).filter(|name| name != "all").collect()
}
