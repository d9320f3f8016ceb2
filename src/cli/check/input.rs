//! Where statements come from. No claim waits for its answer while the reader waits for more input.

use std::borrow::Cow;
use std::cell::RefCell;
use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;
use std::time::Duration;

use super::dispatch::Dispatcher;
use crate::{Error, Reader};

pub(super) enum Input<'a> {
    Standard,
    File(&'a Path),
    Text { name: Cow<'static, str>, text: &'a OsStr },
}

impl<'a> Input<'a> {
    pub fn file(path: &'a Path) -> Self {
        if path.as_os_str() == "-" { Self::Standard } else { Self::File(path) }
    }

    /// For argument `index` of `count`.
    pub fn guess(text: &'a OsStr, index: usize, count: usize) -> Self {
        let bytes = text.as_encoded_bytes();
        // Such as `laws.txt`: it cannot be a claim, so a missing file is the better error.
        let is_like_a_path = bytes.iter().any(|byte| b"./".contains(byte))
            && bytes.iter().all(|byte| byte.is_ascii_alphanumeric() || b"./_-".contains(byte));
        if text == "-" || bytes.ends_with(b".lka") || is_like_a_path || Path::new(text).exists() {
            return Self::file(Path::new(text));
        }
        Self::Text {
            name: if count == 1 { "<argument>".into() } else { format!("<argument {}>", index + 1).into() },
            text,
        }
    }

    pub fn name(&self) -> Cow<'_, str> {
        match self {
            Self::Standard => "-".into(),
            Self::File(path) => path.to_string_lossy(),
            Self::Text { name, .. } => name.as_ref().into(),
        }
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self, Self::Standard) && io::stdin().is_terminal()
    }

    pub fn read(&self, dispatcher: &RefCell<Dispatcher>) {
        let name = self.name();
        match *self {
            Self::Standard => drain(Reader::new(&name, Stream { source: io::stdin(), dispatcher }), dispatcher),
            Self::Text { text, .. } => {
                let before = dispatcher.borrow().jobs();
                drain(Reader::new(&name, text.as_encoded_bytes()), dispatcher);
                if dispatcher.borrow().jobs() == before {
                    dispatcher.borrow_mut().push(Err(Error::no_claim(&name)));
                }
            }
            Self::File(path) => {
                if path.metadata().is_ok_and(|kind| !kind.is_file() && !kind.is_dir()) {
                    // Even opening a named pipe waits.
                    dispatcher.borrow_mut().before_waiting(|_| false);
                    if let Ok(source) = File::open(path) {
                        return drain(Reader::new(&name, Stream { source, dispatcher }), dispatcher);
                    }
                }
                match Reader::open(path) {
                    Ok(reader) => drain(reader, dispatcher),
                    Err(error) => dispatcher.borrow_mut().push(Err(error)),
                }
            }
        }
    }
}

fn drain(mut reader: Reader<impl Read>, dispatcher: &RefCell<Dispatcher>) {
    while let Some(pending) = reader.next_pending() {
        dispatcher.borrow_mut().push(Ok(pending));
    }
}

/// An input that may make its reader wait.
struct Stream<'a, 'scope, 'env, R> {
    source: R,
    dispatcher: &'a RefCell<Dispatcher<'scope, 'env>>,
}

impl<R: Read + Pollable> Read for Stream<'_, '_, '_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.dispatcher.borrow_mut().before_waiting(|patience| self.source.is_ready_within(patience));
        self.source.read(buffer)
    }
}

trait Pollable {
    /// Whether more input, or its end, arrives in that time.
    fn is_ready_within(&self, patience: Duration) -> bool;
}

#[cfg(unix)]
impl<R: std::os::fd::AsFd> Pollable for R {
    fn is_ready_within(&self, patience: Duration) -> bool {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};
        let timeout = Timespec::try_from(patience).unwrap_or_default();
        poll(&mut [PollFd::new(self, PollFlags::IN)], Some(&timeout)) == Ok(1)
    }
}

#[cfg(not(unix))]
impl<R> Pollable for R {
    fn is_ready_within(&self, _: Duration) -> bool {
        false
    }
}
