//! Inputs that may make their reader wait.

use std::io::{self, Read};
use std::time::Duration;

/// Tells whether more input, or its end, arrives in the given time.
pub(super) type Readiness<'a> = &'a mut dyn FnMut(Duration) -> bool;

/// Calls `before_waiting` before each read.
pub(super) fn stream(source: impl Source, before_waiting: impl FnMut(Readiness)) -> impl Read {
    #[cfg(not(unix))]
    let source = read_ahead::ReadAhead::new(source);
    Stream { source, before_waiting }
}

struct Stream<R, F> {
    source: R,
    before_waiting: F,
}

impl<R: Read + Pollable, F: FnMut(Readiness)> Read for Stream<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (self.before_waiting)(&mut |patience| self.source.is_ready_within(patience));
        self.source.read(buffer)
    }
}

pub(super) trait Pollable {
    fn is_ready_within(&mut self, patience: Duration) -> bool;
}

#[cfg(unix)]
pub(super) trait Source: Read + std::os::fd::AsFd {}
#[cfg(not(unix))]
pub(super) trait Source: Read + Send + 'static {}

impl Source for io::Stdin {}
impl Source for std::fs::File {}

#[cfg(unix)]
impl<R: Source> Pollable for R {
    fn is_ready_within(&mut self, patience: Duration) -> bool {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};
        let timeout = Timespec::try_from(patience).unwrap_or_default();
        poll(&mut [PollFd::new(self, PollFlags::IN)], Some(&timeout)) == Ok(1)
    }
}

/// Where there is no `poll`, a thread does the waiting.
#[cfg(any(not(unix), test))]
mod read_ahead {
    use std::io::{self, Cursor, Read};
    use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
    use std::thread;
    use std::time::Duration;

    const CHUNK_BYTES: usize = 64 << 10;

    pub struct ReadAhead {
        chunks: Receiver<io::Result<Vec<u8>>>,
        next: Option<io::Result<Cursor<Vec<u8>>>>,
    }

    impl ReadAhead {
        pub fn new(mut source: impl Read + Send + 'static) -> Self {
            let (sender, chunks) = sync_channel(1);
            let pump = move || {
                let mut buffer = vec![0; CHUNK_BYTES];
                loop {
                    let chunk = source.read(&mut buffer).map(|count| buffer[..count].to_vec());
                    if chunk.as_ref().is_ok_and(Vec::is_empty) || sender.send(chunk).is_err() {
                        break;
                    }
                }
            };
            Self { chunks, next: thread::Builder::new().spawn(pump).err().map(Err) }
        }
    }

    impl super::Pollable for ReadAhead {
        fn is_ready_within(&mut self, patience: Duration) -> bool {
            if self.next.is_none() {
                match self.chunks.recv_timeout(patience) {
                    Ok(chunk) => self.next = Some(chunk.map(Cursor::new)),
                    Err(why) => return why == RecvTimeoutError::Disconnected,
                }
            }
            true
        }
    }

    impl Read for ReadAhead {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let next = self.next.take().or_else(|| Some(self.chunks.recv().ok()?.map(Cursor::new)));
            let Some(mut chunk) = next.transpose()? else { return Ok(0) };
            let count = chunk.read(buffer)?;
            self.next = (chunk.position() < chunk.get_ref().len() as u64).then_some(Ok(chunk));
            Ok(count)
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_thread_tells_silence_from_input_and_from_its_end() {
        let (reader, mut writer) = io::pipe().unwrap();
        let (mut ahead, long) = (read_ahead::ReadAhead::new(reader), Duration::from_secs(60));
        assert!(!ahead.is_ready_within(Duration::ZERO));
        writer.write_all(b"abc").unwrap();
        assert!(ahead.is_ready_within(long));
        let mut start = [0; 2];
        ahead.read_exact(&mut start).unwrap();
        assert!(ahead.is_ready_within(Duration::ZERO));
        drop(writer);
        assert_eq!((&start, &*io::read_to_string(&mut ahead).unwrap()), (b"ab", "c"));
        assert!(ahead.is_ready_within(long));
    }
}
