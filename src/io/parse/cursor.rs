//! Reads fields and lines from one block of text. Lines end in LF, CRLF or a bare CR.

use super::digits::leading_digits;
use crate::distance::Number;
use crate::{Error, Result};

const SHOWN_BYTES: usize = 40;

#[derive(Clone)]
pub(super) struct Cursor<'a> {
    text: &'a [u8],
    at: usize,
    /// Counted from 0 in this block.
    line: u64,
}

pub(super) fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | 0x0b | 0x0c | 0x1a)
}

pub(super) fn ends_field(byte: u8) -> bool {
    is_blank(byte) || matches!(byte, b'\n' | b'\r')
}

/// Text from a file, fit for a message.
pub(super) fn quoted(field: &[u8]) -> String {
    let more = if field.len() > SHOWN_BYTES { "..." } else { "" };
    format!("{:?}{more}", String::from_utf8_lossy(&field[..field.len().min(SHOWN_BYTES)]))
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { text, at: 0, line: 0 }
    }

    pub fn bytes_left(&self) -> usize {
        self.text.len().saturating_sub(self.at)
    }

    pub fn lines_passed(&self) -> u64 {
        self.line
    }

    #[cold]
    pub fn error(&self, message: String) -> Error {
        Error::Format { line: self.line, message }
    }

    #[inline(always)]
    pub fn peek(&self) -> u8 {
        self.text.get(self.at).copied().unwrap_or(b'\n')
    }

    #[inline(always)]
    pub fn skip_blanks(&mut self) -> &mut Self {
        while self.peek() <= b' ' && is_blank(self.peek()) {
            self.at += 1;
        }
        self
    }

    #[inline(always)]
    pub fn at_line_end(&self) -> bool {
        matches!(self.peek(), b'\n' | b'\r')
    }

    /// Passes `byte` if it comes next.
    #[inline(always)]
    pub fn take(&mut self, byte: u8) -> bool {
        let found = self.text.get(self.at) == Some(&byte);
        if found {
            self.at += 1;
        }
        found
    }

    #[inline(always)]
    pub fn take_after_blanks(&mut self, byte: u8) -> bool {
        self.skip_blanks().take(byte)
    }

    /// Passes `lines` whole lines, which take `bytes`.
    pub fn pass_lines(&mut self, lines: usize, bytes: usize) {
        self.at += bytes;
        self.line += lines as u64;
    }

    pub fn rest(&self) -> &'a [u8] {
        self.text.get(self.at..).unwrap_or_default()
    }

    #[inline(always)]
    pub fn take_while(&mut self, test: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = self.rest();
        let taken = &rest[..rest.iter().position(|&byte| !test(byte)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    /// For text that was passed without a look at its line ends.
    pub fn count_lines_in(&mut self, text: &[u8]) {
        let is_end = |&at: &usize| text[at] == b'\n' || text.get(at + 1) != Some(&b'\n');
        self.line += memchr::memchr2_iter(b'\n', b'\r', text).filter(is_end).count() as u64;
    }

    /// Moves to the next line that is not blank and gives its first byte, or `None` at the end.
    #[inline(always)]
    pub fn next_record(&mut self) -> Option<u8> {
        loop {
            self.skip_blanks();
            match *self.text.get(self.at)? {
                b'\n' | b'\r' => self.pass_line_end(),
                byte => return Some(byte),
            }
        }
    }

    #[inline(always)]
    pub fn pass_line_end(&mut self) {
        self.at +=
            1 + usize::from(self.peek() == b'\r' && self.text.get(self.at + 1) == Some(&b'\n'));
        self.line += 1;
    }

    pub fn skip_line(&mut self) {
        if let Some(end) = memchr::memchr2(b'\n', b'\r', self.rest()) {
            self.at += end;
            self.pass_line_end();
        } else {
            self.at = self.text.len();
        }
    }

    /// Passes the end of the line, where no field may be left.
    #[inline(always)]
    pub fn end_line(&mut self) -> Result<()> {
        if !self.skip_blanks().at_line_end() {
            return Err(self.unexpected("the end of the line"));
        }
        self.pass_line_end();
        Ok(())
    }

    pub fn peek_field(&self) -> &'a [u8] {
        self.clone().take_while(|byte| !ends_field(byte))
    }

    #[cold]
    pub fn unexpected(&self, expected: &str) -> Error {
        match self.peek_field() {
            [] => self.error(format!("expected {expected}, but the line ends")),
            field => self.error(format!("expected {expected}, found {}", quoted(field))),
        }
    }

    #[cold]
    pub fn not_a_number(&self, expected: &str, field: &[u8]) -> Error {
        self.error(match field.strip_prefix(b"-").unwrap_or(field) {
            [] => format!("expected {expected}, but there is none"),
            digits if digits.iter().all(u8::is_ascii_digit) => {
                format!("{} does not fit in 64 bits", quoted(field))
            }
            _ => format!("expected {expected}, found {}", quoted(field)),
        })
    }

    /// Passes up to 15 digits that have no leading zero, whatever follows them.
    #[inline(always)]
    pub fn plain_digits(&mut self) -> Option<i64> {
        const POWERS: [u64; 8] = [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000];
        let bytes = self.text.get(self.at..)?.first_chunk::<16>()?;
        let (mut value, mut count) = leading_digits(*bytes.first_chunk()?)?;
        if count == 8
            && let Some((more, digits)) = leading_digits(*bytes.last_chunk()?)
        {
            (value, count) = (value * POWERS.get(digits)? + more, 8 + digits);
        }
        (bytes[0] != b'0' || count == 1).then(|| {
            self.at += count;
            value as i64
        })
    }

    /// Passes a number that ends the line. At anything else the cursor may be left anywhere.
    /// One that is more than digits needs leave from `accept`, which gets its text and value.
    #[inline(always)]
    pub fn plain_number(&mut self, accept: impl FnOnce(&[u8], f64) -> bool) -> Option<Number> {
        let start = self.at;
        match self.plain_digits() {
            Some(value) if self.at_line_end() => Some(Number::Integer(value)),
            _ => {
                let (value, len) =
                    fast_float2::parse_partial::<f64, _>(self.text.get(start..)?).ok()?;
                self.at = start + len;
                // A long integer needs more care than a float gets.
                (value.abs() < EXACT
                    && self.at_line_end()
                    && accept(&self.text[start..self.at], value))
                .then(|| from_float(value))
            }
        }
    }

    /// The next field as a number. `what` names it in an error.
    #[inline(always)]
    pub fn number(&mut self, what: &str) -> Result<Number> {
        let start = self.skip_blanks().at;
        match self.plain_digits() {
            Some(value) if ends_number(self.peek()) => Ok(Number::Integer(value)),
            _ => {
                self.at = start;
                let field = self.take_while(|byte| !ends_number(byte));
                number_of(field).ok_or_else(|| self.not_a_number(what, field))
            }
        }
    }

    /// The next field as one of `count` vertices that the file numbers from `first`.
    #[inline(always)]
    pub fn vertex(&mut self, first: i64, count: usize) -> Result<u32> {
        let id = self.number("a vertex id")?;
        self.vertex_of(id, first, count)
    }

    #[inline(always)]
    pub fn vertex_of(&self, id: Number, first: i64, count: usize) -> Result<u32> {
        match id {
            Number::Integer(id) if (id.wrapping_sub(first) as u64) < count as u64 => {
                Ok(id.wrapping_sub(first) as u32)
            }
            id => Err(self.bad_vertex(id, first, count)),
        }
    }

    #[cold]
    fn bad_vertex(&self, id: Number, first: i64, count: usize) -> Error {
        self.error(match id {
            Number::Float(id) => format!("vertex id {id} is not an integer"),
            Number::Integer(id) => {
                format!("vertex id {id} is out of range: there are {count}, numbered from {first}")
            }
        })
    }
}

#[inline(always)]
fn ends_number(byte: u8) -> bool {
    byte == b' ' || ends_field(byte) || matches!(byte, b':' | b'#')
}

/// Floats hold every integer below this.
const EXACT: f64 = (1u64 << 53) as f64;

/// `3.0` and `1e3` are integers as some programs write them.
#[inline(always)]
fn from_float(value: f64) -> Number {
    let whole = value as i64;
    if whole as f64 == value && value.abs() < EXACT {
        Number::Integer(whole)
    } else {
        Number::Float(value)
    }
}

/// Refuses NaN, minus infinity, and integers past 64 bits.
pub(super) fn number_of(field: &[u8]) -> Option<Number> {
    let whole = field.strip_suffix(b".0").unwrap_or(field);
    let digits = whole.strip_prefix(b"-").or(whole.strip_prefix(b"+")).unwrap_or(whole);
    if !digits.is_empty() && digits.iter().all(u8::is_ascii_digit) {
        let value = str::from_utf8(whole).ok()?.parse().ok();
        if value.is_some() || whole.len() == field.len() {
            return value.map(Number::Integer);
        }
    }
    fast_float2::parse(field).ok().filter(|&value| value >= f64::MIN).map(from_float)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_integers_of_every_length() {
        for digits in 1..=18 {
            let text = &"918273645091827364"[..digits];
            for padding in ["", "\n", " 1234567890123456"] {
                let line = format!("{text}{padding}");
                let expected = Number::Integer(text.parse().unwrap());
                assert_eq!(Cursor::new(line.as_bytes()).number("it"), Ok(expected));
            }
        }
    }

    #[test]
    fn refuses_what_is_not_a_number() {
        for text in
            ["", "12x 34567890", "1/2 345678901234567", "nan", "-inf", "-", "99999999999999999999"]
        {
            assert!(Cursor::new(text.as_bytes()).number("it").is_err(), "{text}");
        }
    }
}
