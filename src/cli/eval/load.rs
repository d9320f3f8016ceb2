//! Reads the structure within the limits on time and memory.

use std::io::{self, BufRead, BufReader};
use std::path::Path;

use anyhow::Context;

use crate::Options;
use crate::cli::input;
use crate::effort::{Effort, Stop};
use crate::model::{ModelError, StoredModel};

/// The clock starts with the first byte, because a program that feeds a pipe may think for long before it writes.
pub(super) fn load(path: &Path, options: &Options) -> anyhow::Result<Result<(StoredModel, Effort), ModelError>> {
    let unreadable = || format!("cannot read `{}`", path.display());
    let mut input = BufReader::with_capacity(1 << 16, input::open(path).with_context(unreadable)?);
    input.fill_buf().with_context(unreadable)?;
    let effort = options.start();
    let model = effort.scoped(|| match bytes(input, &effort)? {
        Ok(bytes) => parse(&bytes, &effort),
        Err(stop) => Ok(Err(stop.into())),
    });
    Ok(model.with_context(unreadable)?.map(|model| (model, effort)))
}

fn bytes(mut input: impl BufRead, effort: &Effort) -> io::Result<Result<Vec<u8>, Stop>> {
    let mut bytes = Vec::new();
    while let chunk @ [_, ..] = input.fill_buf()? {
        let length = chunk.len();
        if let Err(stop) = effort.spend(length).and_then(|()| effort.make_room(&mut bytes, length)) {
            return Ok(Err(stop));
        }
        bytes.extend_from_slice(chunk);
        input.consume(length);
    }
    Ok(Ok(bytes))
}

/// Decodes by the byte-order mark, because some shells redirect output as UTF-16.
fn parse(bytes: &[u8], effort: &Effort) -> io::Result<Result<StoredModel, ModelError>> {
    let is_converted = encoding_rs::Encoding::for_bom(bytes).is_some_and(|(code, _)| code != encoding_rs::UTF_8);
    if let Err(stop) = effort.reserve(if is_converted { bytes.len() / 2 * 3 } else { 0 }) {
        return Ok(Err(stop.into()));
    }
    match encoding_rs::UTF_8.decode(bytes) {
        (text, _, false) => Ok(StoredModel::from_json(&text, effort)),
        _ => Err(io::Error::other("it is not UTF-8 text")),
    }
}
