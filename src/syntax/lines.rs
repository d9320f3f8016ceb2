//! Splits decoded input at LF, CRLF and CR, in bounded memory, and tells text from binary data.
//!
//! Bytes that are not UTF-8 become U+FFFD, which is harmless in a comment and an error anywhere else.

use std::io::{self, BufRead, BufReader, Read};

use super::decode::Decoded;
use super::limits;

/// How far the end of an overlong line is looked for, so that an endless one ends.
pub(super) const LONGEST_SKIPPED: usize = 16 * limits::STATEMENT_BYTES;

/// A doubtful line is binary if it holds a few control characters. Those that follow it count too, within this many
/// bytes from the start of the input: further on, what has already arrived depends on how reads happen to be cut.
const LOOK_AHEAD: usize = 1024;

#[derive(Debug)]
pub(super) enum Fault {
    /// The start of the line, and its length in bytes.
    TooLong(String, usize),
    /// After this one and the following, there are no more lines.
    Endless,
    Binary,
    Unreadable(io::Error),
}

pub(super) struct Lines<R> {
    input: BufReader<Decoded<R>>,
    /// A line is given as soon as its CR is seen; an LF that follows is dropped by the next call.
    after_cr: bool,
    ended: bool,
    /// What is left of [`LOOK_AHEAD`].
    look_ahead: usize,
}

impl<R: Read> Lines<R> {
    pub fn new(input: R) -> Self {
        Self {
            input: BufReader::with_capacity(16 << 10, Decoded::new(input)),
            after_cr: false,
            ended: false,
            look_ahead: LOOK_AHEAD,
        }
    }

    /// The first bytes of the next line, up to the limit, and its full length.
    fn read_line(&mut self) -> Result<(Vec<u8>, usize), Fault> {
        let (mut line, mut length) = (Vec::new(), 0);
        while length <= LONGEST_SKIPPED {
            let buffer = match self.input.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                other => other.map_err(Fault::Unreadable)?,
            };
            if std::mem::take(&mut self.after_cr) && buffer.starts_with(b"\n") {
                self.input.consume(1);
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            let part = &buffer[..end.unwrap_or(buffer.len())];
            if length <= limits::STATEMENT_BYTES {
                line.extend_from_slice(part);
            }
            length += part.len();
            self.ended = buffer.is_empty();
            self.after_cr = end.is_some_and(|end| buffer[end] == b'\r');
            let used = part.len() + usize::from(end.is_some());
            self.input.consume(used);
            if end.is_some() || self.ended {
                break;
            }
        }
        Ok((line, length))
    }

    fn judge(&mut self, line: Vec<u8>, length: usize) -> Result<String, Fault> {
        self.look_ahead = self.look_ahead.saturating_sub(length + 1);
        let controls = count_controls(&line);
        let text = String::from_utf8(line);
        if controls > 0 || text.is_err() {
            let ahead = self.input.buffer();
            if controls + count_controls(&ahead[..ahead.len().min(self.look_ahead)]) >= 4 {
                return Err(Fault::Binary);
            }
        }
        let text = text.unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned());
        match length {
            ..=limits::STATEMENT_BYTES => Ok(text),
            _ if length > LONGEST_SKIPPED => Err(Fault::Endless),
            _ => Err(Fault::TooLong(text.chars().take(60).collect(), length)),
        }
    }
}

impl<R: Read> Iterator for Lines<R> {
    type Item = Result<String, Fault>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        let line = match self.read_line() {
            Ok((_, 0)) if self.ended => return None,
            read => read.and_then(|(line, length)| self.judge(line, length)),
        };
        self.ended |= matches!(line, Err(Fault::Endless | Fault::Binary | Fault::Unreadable(_)));
        Some(line)
    }
}

/// Counts the bytes that no text holds: control characters but for spaces, line ends and escape.
fn count_controls(bytes: &[u8]) -> usize {
    let is_control = |byte: u8| (byte < 0x20) & !(0x09..=0x0D).contains(&byte) & (byte != 0x1B);
    // Sums of bytes, which cannot overflow in a chunk, vectorise well.
    bytes.chunks(128).map(|chunk| usize::from(chunk.iter().map(|&byte| u8::from(is_control(byte))).sum::<u8>())).sum()
}
