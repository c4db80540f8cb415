//! What the parsers' targets share.

use std::fmt::Debug;

use relaxpq::parse::Source;
use relaxpq::{Result, Runtime, Threads};

struct Pieces<'a>(std::slice::Chunks<'a, u8>);

impl Source for Pieces<'_> {
    fn read_into(&mut self, buffer: &mut Vec<u8>) -> Result<()> {
        buffer.extend_from_slice(self.0.next().unwrap_or_default());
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
    let run =
        |piece: usize| parse(&mut Pieces(text.chunks(piece)), &Runtime::new(Threads::Exactly(1)));
    assert_eq!(run(text.len() + 1), run(usize::from(piece) + 1));
}
