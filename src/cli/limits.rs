//! `--timeout` and `--max-memory`.

use std::time::Duration;

use crate::Options;

#[derive(clap::Args, Debug)]
pub(super) struct Limits {
    /// Give up on a claim after this long [default: never]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    timeout: Option<Duration>,

    /// Give up on a claim that needs more memory, such as 500M or 8G [default: 2G]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    max_memory: Option<usize>,
}

impl Limits {
    pub fn options(&self) -> Options {
        let options = self.timeout.into_iter().fold(Options::default(), Options::timeout);
        self.max_memory.into_iter().fold(options, Options::max_memory)
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.strip_suffix('s').unwrap_or(text).parse::<f64>() {
        Ok(seconds) if seconds > 0.0 => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        _ => Err("write a positive number of seconds, such as 10 or 0.5"),
    }
}

/// Every spelling of a unit means a power of 1024.
fn bytes(text: &str) -> Result<usize, &'static str> {
    let (number, unit) = text.split_at(text.find(|c: char| c.is_alphabetic()).unwrap_or(text.len()));
    let shift = match unit.to_ascii_lowercase().as_str() {
        "" | "b" => Some(0),
        "k" | "kb" | "kib" => Some(10),
        "m" | "mb" | "mib" => Some(20),
        "g" | "gb" | "gib" => Some(30),
        "t" | "tb" | "tib" => Some(40),
        _ => None,
    };
    match (number.trim().parse::<f64>(), shift) {
        (Ok(number), Some(shift)) if number > 0.0 => Ok((number * (1u64 << shift) as f64).ceil() as usize),
        _ => Err("write a positive number of bytes with an optional K, M, G or T, such as 500M"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes() {
        let good = ["4096", "4K", "4 KiB", "4kb", "0.5M", "1G"].map(bytes);
        assert_eq!(good, [4096, 4096, 4096, 4096, 1 << 19, 1 << 30].map(Ok));
        assert_eq!(bytes("99999999999999999999T"), Ok(usize::MAX));
        assert!(["", "0", "-1", "M", "5X", "inf", "1e3"].iter().all(|text| bytes(text).is_err()));
    }

    #[test]
    fn times() {
        assert_eq!(["0.25", "2s"].map(seconds), [250, 2000].map(|ms| Ok(Duration::from_millis(ms))));
        assert_eq!(seconds("1e300"), Ok(Duration::MAX));
        assert!(["", "0", "-1", "NaN", "2m"].iter().all(|text| seconds(text).is_err()));
    }
}
