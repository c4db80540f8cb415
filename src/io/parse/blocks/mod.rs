//! Cuts text into blocks of whole lines and parses them side by side.

mod ranges;
mod source;
mod stream;

use source::Quoting;
pub use source::{Source, Stored};

use super::cursor::Cursor;
use crate::runtime::Team;
use crate::{Error, Result, Runtime};

/// The bytes of text that are worth a thread.
const THREAD_SHARE: u64 = 1 << 17;

pub(super) fn team_for<'a>(source: &dyn Source, runtime: &'a Runtime) -> Team<'a> {
    runtime.fastest_team(match source.stored() {
        _ if source.is_short() => 1,
        Some(text) => (text.size() / THREAD_SHARE) as usize,
        None => usize::MAX,
    })
}

/// What came of one block.
pub(super) struct Parsed<T> {
    pub value: T,
    pub first_line: u64,
    /// The last line that the block has any of.
    pub last_line: u64,
}

/// Applies `parse` to each block. An error names the first bad line in the file.
pub(super) fn parse_blocks<T: Send>(
    source: &mut dyn Source,
    quoting: Quoting,
    team: &Team,
    parse: impl Fn(&mut Cursor) -> Result<T> + Sync,
) -> Result<Vec<Parsed<T>>> {
    let mut next_line = source.first_line();
    let mut outcomes = Vec::new();
    if let Some(text) = source.stored() {
        let prefix = ranges::parse_ranges(text, quoting, team, &parse)?;
        source.skip(prefix.bytes)?;
        outcomes = prefix.outcomes;
    }
    if outcomes.iter().all(|outcome| outcome.result.is_ok()) {
        outcomes.extend(stream::parse_stream(source, quoting, team, &parse)?);
    }
    let in_order = outcomes.into_iter().map(|outcome| match outcome.result {
        Ok(value) => {
            let first_line = next_line;
            next_line += outcome.lines;
            Ok(Parsed { value, first_line, last_line: next_line - 1 })
        }
        Err(Error::Format { line, message }) => {
            Err(Error::Format { line: next_line + line, message })
        }
        Err(other) => Err(other),
    });
    in_order.collect()
}

pub(super) fn check_count<T>(
    blocks: &[Parsed<T>],
    len: impl Fn(&T) -> usize,
    declared: u64,
    what: &str,
    header_line: u64,
) -> Result<()> {
    let found: u64 = blocks.iter().map(|block| len(&block.value) as u64).sum();
    if found == declared {
        return Ok(());
    }
    let hint = if found < declared { "; is it cut short?" } else { "" };
    Err(Error::Format {
        line: blocks.last().map_or(header_line, |block| block.last_line),
        message: format!(
            "the file ends after {found} {what}, but the header on line {header_line} \
             declares {declared}{hint}"
        ),
    })
}
