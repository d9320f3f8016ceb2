//! The one place that knows encodings: drops a byte-order mark, and turns UTF-16 into UTF-8.
//!
//! It waits for more input only while all it has could be the start of a mark, so a typed line is never held back.

use std::io::{self, Read};

use encoding_rs::Encoding;

const UTF_32_MARKS: [&[u8]; 2] = [b"\xFF\xFE\0\0", b"\0\0\xFE\xFF"];
const OTHER_MARKS: [&[u8]; 2] = [b"\xEF\xBB\xBF", b"\xFE\xFF"];

enum Mode {
    Undecided,
    /// UTF-8, or something that only `lines` can judge.
    Bytes,
    Utf16(Box<encoding_rs::Decoder>),
    Ended,
}

pub(crate) struct Decoded<R> {
    input: R,
    mode: Mode,
    /// Output that is ready from `served` on.
    ready: Vec<u8>,
    served: usize,
}

impl<R: Read> Decoded<R> {
    pub fn new(input: R) -> Self {
        Self { input, mode: Mode::Undecided, ready: Vec::new(), served: 0 }
    }

    /// Reads the first bytes into `ready`, using `scratch` on the way.
    fn decide(&mut self, scratch: &mut [u8]) -> io::Result<()> {
        let is_undecided = |seen: &[u8]| {
            UTF_32_MARKS.iter().chain(&OTHER_MARKS).any(|mark| mark.len() > seen.len() && mark.starts_with(seen))
        };
        while is_undecided(&self.ready) {
            let count = self.input.read(scratch)?;
            if count == 0 {
                self.mode = Mode::Ended;
                break;
            }
            self.ready.extend_from_slice(&scratch[..count]);
        }
        if UTF_32_MARKS.iter().any(|mark| self.ready.starts_with(mark)) {
            return Err(io::Error::new(io::ErrorKind::InvalidData, "it is in UTF-32; save it as UTF-8"));
        }
        let (encoding, mark) = Encoding::for_bom(&self.ready).unwrap_or((encoding_rs::UTF_8, 0));
        if encoding == encoding_rs::UTF_8 {
            self.served = mark;
            if let Mode::Undecided = self.mode {
                self.mode = Mode::Bytes;
            }
        } else {
            self.mode = Mode::Utf16(Box::new(encoding.new_decoder_without_bom_handling()));
            let first = std::mem::take(&mut self.ready);
            self.transcode(&first[mark..], false);
        }
        Ok(())
    }

    fn transcode(&mut self, bytes: &[u8], is_last: bool) {
        let Mode::Utf16(decoder) = &mut self.mode else { return };
        // Two bytes give at most three, and the decoder holds back at most three.
        self.ready.resize(2 * bytes.len() + 16, 0);
        let (_, _, written, _) = decoder.decode_to_utf8(bytes, &mut self.ready, is_last);
        self.ready.truncate(written);
        self.served = 0;
        if is_last {
            self.mode = Mode::Ended;
        }
    }
}

impl<R: Read> Read for Decoded<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.mode {
                _ if out.is_empty() => return Ok(0),
                Mode::Undecided => self.decide(out)?,
                _ if self.served < self.ready.len() => {
                    let count = (&self.ready[self.served..]).read(out)?;
                    self.served += count;
                    return Ok(count);
                }
                Mode::Bytes => return self.input.read(out),
                Mode::Utf16(_) => {
                    let count = self.input.read(out)?;
                    self.transcode(&out[..count], count == 0);
                }
                Mode::Ended => return Ok(0),
            }
        }
    }
}
