//! Where text comes from, and where it may be cut.

use crate::Result;
use crate::io::parse::cursor::Cursor;
use crate::io::parse::record;

/// UTF-8 text, read in pieces of any size.
pub trait Source: Send {
    /// Appends the next piece to `buffer`, or nothing at the end.
    fn read_into(&mut self, buffer: &mut Vec<u8>) -> Result<()>;

    /// The number of the line that the first piece starts.
    fn first_line(&self) -> u64;

    /// Whether the text is known to be too short to be worth more threads.
    fn is_short(&self) -> bool;

    /// The same text, if any thread can read any part of it.
    fn stored(&self) -> Option<&dyn Stored>;

    /// Passes the first `bytes`, which were read through [`Self::stored`]. No piece was read yet.
    fn skip(&mut self, bytes: u64) -> Result<()>;
}

/// Text that lies in a file as it is.
pub trait Stored: Sync {
    /// The size in bytes, when reading began.
    fn size(&self) -> u64;

    /// Whether `buffer` could be filled. If not, the [`Source`] will come to say why.
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> bool;
}

/// A table's delimiter and comment marks, if its quoted fields may span lines.
pub(in crate::io::parse) type Quoting<'a> = Option<(u8, &'a [u8])>;

/// How many bytes of `text`, which starts a record, are whole records.
pub(super) fn whole_records(text: &[u8], quoting: Quoting) -> Option<usize> {
    // A carriage return that comes last may be half of a line end.
    let text = text.strip_suffix(b"\r").unwrap_or(text);
    let last = match quoting {
        Some((delimiter, comments)) => record::last_end(text, delimiter, comments),
        None => memchr::memrchr2(b'\n', b'\r', text),
    };
    last.map(|at| at + 1)
}

/// What came of a block whose place in the file is not yet known.
pub(super) struct Outcome<T> {
    /// An error's line counts from the start of the block.
    pub result: Result<T>,
    pub lines: u64,
}

impl<T> Outcome<T> {
    pub fn of(text: &[u8], parse: impl Fn(&mut Cursor) -> Result<T>) -> Self {
        let mut cursor = Cursor::new(text);
        Self { result: parse(&mut cursor), lines: cursor.lines_passed() }
    }
}
