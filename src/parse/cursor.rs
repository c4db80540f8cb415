//! Reads fields and lines from one block of text. Lines end in LF, CRLF or a bare CR.

use crate::sssp::Number;
use crate::{Error, Result};

const SHOWN_BYTES: usize = 40;

pub(super) struct Cursor<'a> {
    text: &'a [u8],
    at: usize,
    /// Counted from 0 in this block.
    line: u64,
}

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | 0x0b | 0x0c | 0x1a)
}

fn ends_field(byte: u8) -> bool {
    is_blank(byte) || matches!(byte, b'\n' | b'\r')
}

/// Text from a file, fit for a message.
fn quoted(field: &[u8]) -> String {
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
    fn peek(&self) -> u8 {
        self.text.get(self.at).copied().unwrap_or(b'\n')
    }

    #[inline(always)]
    fn skip_blanks(&mut self) {
        while self.peek() <= b' ' && is_blank(self.peek()) {
            self.at += 1;
        }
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
    fn pass_line_end(&mut self) {
        self.at +=
            1 + usize::from(self.peek() == b'\r' && self.text.get(self.at + 1) == Some(&b'\n'));
        self.line += 1;
    }

    pub fn skip_line(&mut self) {
        let rest = &self.text[self.at..];
        self.at += memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        self.pass_line_end();
    }

    /// Passes the end of the line, where no field may be left.
    #[inline(always)]
    pub fn end_line(&mut self) -> Result<()> {
        self.skip_blanks();
        if !matches!(self.peek(), b'\n' | b'\r') {
            return Err(self.unexpected("the end of the line"));
        }
        self.pass_line_end();
        Ok(())
    }

    /// Passes a field that is just `letter`, in either case.
    #[inline(always)]
    pub fn take_letter(&mut self, letter: u8) -> bool {
        let alone = self.text.get(self.at + 1).is_some_and(|&next| ends_field(next));
        let found = self.peek() | 0x20 == letter && alone;
        self.at += usize::from(found);
        found
    }

    fn peek_field(&self) -> &'a [u8] {
        let rest = &self.text[self.at..];
        &rest[..rest.iter().position(|&byte| ends_field(byte)).unwrap_or(rest.len())]
    }

    #[cold]
    pub fn unexpected(&self, expected: &str) -> Error {
        match self.peek_field() {
            [] => self.error(format!("expected {expected}, but the line ends")),
            field => self.error(format!("expected {expected}, found {}", quoted(field))),
        }
    }

    /// Reads a field of one to eight digits with a few word operations and no loop.
    #[inline(always)]
    fn short_digits(&mut self) -> Option<u64> {
        const EACH: u64 = u64::MAX / 255;
        let bytes = self.text.get(self.at..)?.first_chunk::<9>()?;
        let values = u64::from_le_bytes(*bytes.first_chunk()?) ^ (EACH * u64::from(b'0'));
        let not_digits = (values.wrapping_add(EACH * (0x80 - 10)) | values) & (EACH * 0x80);
        let count = not_digits.trailing_zeros() as usize / 8;
        if count == 0 || !matches!(bytes[count], b' ' | b'\t' | b'\n' | b'\r') {
            return None;
        }
        self.at += count;
        // Joins neighbouring digits, then pairs of them, then fours.
        let ones = values << (64 - 8 * count);
        let pairs = (ones.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
        let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
        Some(fours.wrapping_mul(10_000 << 32 | 1) >> 32)
    }

    /// The next field as a number. `what` names it in an error.
    #[inline(always)]
    pub fn number(&mut self, what: &str) -> Result<Number> {
        self.skip_blanks();
        match self.short_digits() {
            Some(value) => Ok(Number::Integer(value as i64)),
            None => self.any_number(what),
        }
    }

    fn any_number(&mut self, what: &str) -> Result<Number> {
        let field = self.peek_field();
        let digits = field.strip_prefix(b"-").or(field.strip_prefix(b"+")).unwrap_or(field);
        let number = if !digits.is_empty() && digits.iter().all(u8::is_ascii_digit) {
            let value = str::from_utf8(field).ok().and_then(|text| text.parse().ok());
            let too_large = || self.error(format!("{} does not fit in 64 bits", quoted(field)));
            Number::Integer(value.ok_or_else(too_large)?)
        } else {
            match fast_float2::parse::<f64, _>(field) {
                // `3.0` and `1e3` are integers as some programs write them.
                Ok(value) if value.fract() == 0.0 && value.abs() < (1u64 << 53) as f64 => {
                    Number::Integer(value as i64)
                }
                Ok(value) if value >= f64::MIN => Number::Float(value),
                _ => return Err(self.unexpected(what)),
            }
        };
        self.at += field.len();
        Ok(number)
    }

    /// The next field as one of `count` vertices that the file numbers from `first`.
    #[inline(always)]
    pub fn vertex(&mut self, first: i64, count: usize) -> Result<u32> {
        match self.number("a vertex id")? {
            Number::Integer(id) if (id.wrapping_sub(first) as u64) < count as u64 => {
                Ok((id - first) as u32)
            }
            id => Err(self.bad_vertex(id, first, count)),
        }
    }

    #[cold]
    fn bad_vertex(&self, id: Number, first: i64, count: usize) -> Error {
        self.error(match id {
            Number::Float(id) => format!("vertex id {id} is not an integer"),
            Number::Integer(id) => {
                format!("vertex id {id} is out of range: the header declares {count}, numbered from {first}")
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_integers_of_every_length() {
        for digits in 1..=18 {
            let text = &"918273645091827364"[..digits];
            for padding in ["", "\n", " 1234567890"] {
                let line = format!("{text}{padding}");
                let expected = Number::Integer(text.parse().unwrap());
                assert_eq!(Cursor::new(line.as_bytes()).number("it"), Ok(expected));
            }
        }
    }

    #[test]
    fn refuses_what_is_not_a_number() {
        for text in ["", "12x 34567890", "1:2 3456789", "nan", "-inf", "-", "99999999999999999999"]
        {
            assert!(Cursor::new(text.as_bytes()).number("it").is_err(), "{text}");
        }
    }
}
