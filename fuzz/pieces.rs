//! What the parsers' targets share.

use std::fmt::Debug;

use relaxpq::parse::{Source, Stored};
use relaxpq::{Result, Runtime, Threads};

struct Pieces<'a> {
    rest: &'a [u8],
    piece: usize,
    is_stored: bool,
}

impl Stored for Pieces<'_> {
    fn size(&self) -> u64 {
        self.rest.len() as u64
    }

    fn read_at(&self, buffer: &mut [u8], offset: u64) -> bool {
        buffer.copy_from_slice(&self.rest[offset as usize..][..buffer.len()]);
        true
    }
}

impl Source for Pieces<'_> {
    fn read_into(&mut self, buffer: &mut Vec<u8>) -> Result<()> {
        let len = self.piece.min(self.rest.len());
        buffer.extend_from_slice(&self.rest[..len]);
        self.skip(len as u64)
    }

    fn stored(&self) -> Option<&dyn Stored> {
        self.is_stored.then_some(self)
    }

    fn skip(&mut self, bytes: u64) -> Result<()> {
        self.rest = &self.rest[bytes as usize..];
        Ok(())
    }

    fn first_line(&self) -> u64 {
        1
    }

    fn is_short(&self) -> bool {
        true
    }
}

/// A parser must not panic, and where the pieces end must change neither its graph nor its error.
pub fn parse_both_ways<T: PartialEq + Debug>(
    text: &[u8],
    piece: u8,
    parse: impl Fn(&mut dyn Source, &Runtime) -> Result<T>,
) {
    let run = |piece: usize, is_stored: bool| {
        parse(&mut Pieces { rest: text, piece, is_stored }, &Runtime::new(Threads::Exactly(1)))
    };
    let whole = run(text.len() + 1, false);
    for is_stored in [false, true] {
        assert_eq!(whole, run(usize::from(piece) + 1, is_stored));
    }
}
