//! `--certify`, `--certificate` and `--coq`: from a valid claim to a proof that the checker has accepted.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Context;
use clap::ValueHint;
use clap::builder::{PathBufValueParser, TypedValueParser};

use super::destination::{self, numbered};
use crate::certify::Digest;
use crate::cli::input::has_extension;
use crate::effort::Effort;
use crate::verify::{Fault, Refusal, verify_within};
use crate::written::Written;
use crate::{Options, Statement, certify, coq};

/// What the checker holds for each byte of a certificate that is dense with terms, and the work of one of its steps.
const CHECKER_BYTES: usize = 16;
const CHECKER_WORK: usize = 8;

#[derive(clap::Args)]
pub(super) struct Wanted {
    /// Make a certificate for each valid claim, and check it before answering
    #[arg(long)]
    certify: bool,

    /// Also write the certificate, for `loopka verify`; a batch numbers the files
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(certificate_name))]
    #[arg(value_hint = ValueHint::FilePath)]
    pub certificate: Option<PathBuf>,

    /// Also write a Coq file, with a theorem claim_N if the Nth claim is valid
    #[arg(long, value_name = "FILE.v", value_parser = PathBufValueParser::new().try_map(coq_name))]
    #[arg(value_hint = ValueHint::FilePath)]
    pub coq: Option<PathBuf>,
}

fn certificate_name(path: PathBuf) -> Result<PathBuf, String> {
    destination::no_input(path, "proof.lkc").and_then(destination::in_a_directory)
}

fn coq_name(path: PathBuf) -> Result<PathBuf, &'static str> {
    if has_extension(&path, &["v"]) { Ok(path) } else { Err("the name must end in .v") }
}

/// What became of a claim that was found valid.
pub(super) enum Certification {
    Checked {
        certificate: String,
        theorem: Option<String>,
    },
    /// The verdict stands, without a proof.
    Missing(String),
    /// The verdict does not stand.
    Refused(String),
}

impl Wanted {
    pub fn is_any(&self) -> bool {
        self.certify || self.certificate.is_some() || self.coq.is_some()
    }

    /// The certification if one is wanted, and what the proof used or why there is none. `number` is the claim's place in
    /// the run.
    pub fn prove(
        &self,
        statement: Statement,
        number: u64,
        options: &Options,
        effort: &Effort,
    ) -> (Option<Certification>, Result<Digest, String>) {
        let proved = statement.written(effort).map_err(|stop| stop.to_string()).and_then(|written| {
            let proof = certify::proof(&written, statement.problem, options, effort);
            Ok((proof.map_err(|failure| failure.to_string())?, written))
        });
        let certification = self.is_any().then(|| {
            let checked = proved
                .as_ref()
                .map_err(String::clone)
                .and_then(|(proof, written)| self.check(written.statement() + &proof.lines, written, number, effort));
            checked.unwrap_or_else(|reason| Certification::Missing(format!("no certificate: {reason}")))
        });
        (certification, proved.map(|(proof, _)| proof.digest))
    }

    /// Fails past a limit.
    fn check(&self, text: String, written: &Written, number: u64, effort: &Effort) -> Result<Certification, String> {
        effort.reserve(CHECKER_BYTES * text.len()).map_err(|stop| stop.to_string())?;
        let spend = |work| effort.spend(CHECKER_WORK * work).map_err(|stop| stop.to_string());
        let proved = match verify_within(text.as_bytes(), &spend) {
            Ok(proved) => proved,
            Err(Refusal { fault: Fault::PastLimit(reason), .. }) => return Err(reason),
            Err(refusal) => {
                let plea = "this is a bug in loopka; please report this claim";
                return Ok(Certification::Refused(format!("the checker refuses the certificate at {refusal}\n{plea}")));
            }
        };
        let theorem = self.coq.as_ref().map(|_| coq::export(number, written, &proved, effort));
        let theorem = theorem.transpose().map_err(|stop| stop.to_string())?;
        Ok(Certification::Checked { certificate: text, theorem })
    }

    /// Writes `proof.lkc`, or with a number `proof-7.lkc`, and returns that name. None if no file is wanted.
    pub fn save(&self, certificate: &str, number: Option<u64>) -> Option<anyhow::Result<String>> {
        let path = numbered(self.certificate.as_ref()?, number);
        let name = path.display().to_string();
        let written = fs::write(&path, certificate).with_context(|| format!("cannot write the certificate `{name}`"));
        Some(written.map(|()| name))
    }
}

/// It is complete after each theorem, so an interrupted run leaves what it has proved.
pub(super) struct CoqFile {
    path: PathBuf,
    file: File,
}

impl CoqFile {
    pub fn create(path: &Path) -> anyhow::Result<Self> {
        let file = File::create(path).with_context(|| unwritable(path))?;
        let mut created = Self { path: path.to_owned(), file };
        created.add(coq::PRELUDE).map(|()| created)
    }

    pub fn add(&mut self, text: &str) -> anyhow::Result<()> {
        self.file.write_all(text.as_bytes()).with_context(|| unwritable(&self.path))
    }
}

fn unwritable(path: &Path) -> String {
    format!("cannot write the Coq file `{}`", path.display())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn checked(claim: &str, proof: &str) -> Certification {
        let effort = Effort::unlimited();
        let written = crate::parse(claim).unwrap().written(&effort).unwrap();
        let wanted = Wanted { certify: true, certificate: None, coq: None };
        wanted.check(written.statement() + proof, &written, 1, &effort).unwrap()
    }

    #[test]
    fn a_wrong_proof_takes_the_verdict_away() {
        assert!(matches!(checked("a <= a + b", "qed : 3.0(0,1)\n"), Certification::Checked { .. }));
        let Certification::Refused(reason) = checked("a <= a + b", "qed : 3.1(0,1)\n") else { panic!("it is wrong") };
        assert!(reason.contains("line 8") && reason.contains("a bug in loopka"), "{reason}");
    }
}
