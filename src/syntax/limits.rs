//! The limits on one statement. They keep reading within seconds and a gigabyte or so, whatever the input.

/// Bytes of UTF-8 in a statement, comments included.
pub(crate) const STATEMENT_BYTES: usize = 16 << 20;

/// Brackets, `if` and `while` open at once.
pub(crate) const NESTING: usize = 100_000;

/// Loops, domains, ranges, intersections and differences inside one another.
pub(crate) const LOOP_NESTING: usize = 10_000;

pub(crate) const EXPONENT: u32 = 1_000_000;

/// Operators and operands once all definitions and powers are written out.
pub(crate) const EXPANDED_SIZE: u64 = 10_000_000;

/// `1234567` as `1,234,567`.
pub(crate) fn grouped(number: impl ToString) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}
