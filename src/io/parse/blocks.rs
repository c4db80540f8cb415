//! Cuts a stream into blocks of whole lines and parses them side by side.
//!
//! The calling thread reads, so a source need not be shared, and it parses too whenever the others
//! fall behind. Only a few blocks of text are in memory at once.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crossbeam_channel::{TrySendError, bounded};

use super::cursor::Cursor;
use crate::memory::Grow;
use crate::runtime::{Team, into_inner, lock};
use crate::{Error, Result, Runtime};

/// The longest line, in bytes.
const MAX_LINE: usize = 1 << 28;

/// UTF-8 text, read in pieces of any size.
pub trait Source: Send {
    /// Appends the next piece to `buffer`, or nothing at the end.
    fn read_into(&mut self, buffer: &mut Vec<u8>) -> Result<()>;

    /// The number of the line that the first piece starts.
    fn first_line(&self) -> u64;

    /// Whether the text is known to be too short to be worth more threads.
    fn is_short(&self) -> bool;
}

pub(super) fn team_for<'a>(source: &dyn Source, runtime: &'a Runtime) -> Team<'a> {
    // One thread reads, and cannot feed more than this many.
    runtime.fastest_team(if source.is_short() { 1 } else { 16 })
}

/// A table's delimiter and comment marks, if its quoted fields may span lines.
pub(super) type Quoting<'a> = Option<(u8, &'a [u8])>;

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
    let (results, failed) = (Mutex::new(Vec::new()), AtomicBool::new(false));
    let (spare_sender, spare) = bounded(4 * team.size());
    let handle = |(position, text): (usize, Vec<u8>)| {
        let mut cursor = Cursor::new(&text);
        let result = parse(&mut cursor).map(|value| (value, cursor.lines_passed()));
        failed.fetch_or(result.is_err(), Relaxed);
        // If the channel is full there are buffers enough.
        let _ = spare_sender.try_send(text);
        lock(&results).try_push((position, result))
    };
    let (sender, receiver) = bounded(2 * (team.size() - 1));
    let reader = Mutex::new(Some((Splitter { source, quoting, rest: Vec::new() }, sender)));
    team.run(|worker| {
        let own = if worker.id() == 0 { lock(&reader).take() } else { None };
        if let Some((mut splitter, sender)) = own {
            for position in (0..).take_while(|_| !failed.load(Relaxed)) {
                match splitter.next(spare.try_recv().unwrap_or_default()) {
                    Ok(text) if text.is_empty() => break,
                    Ok(text) => match sender.try_send((position, text)) {
                        Ok(()) => {}
                        Err(TrySendError::Full(block) | TrySendError::Disconnected(block)) => {
                            handle(block)?;
                        }
                    },
                    Err(error) => {
                        lock(&results).try_push((position, Err(error)))?;
                        break;
                    }
                }
                worker.poll()?;
            }
        }
        receiver.iter().try_for_each(handle)
    })?;

    let mut results = into_inner(results);
    results.sort_unstable_by_key(|&(position, _)| position);
    let in_order = results.into_iter().map(|(_, result)| match result {
        Ok((value, lines)) => {
            let first_line = next_line;
            next_line += lines;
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

struct Splitter<'a> {
    source: &'a mut dyn Source,
    quoting: Quoting<'a>,
    /// The start of a line whose end has not been read.
    rest: Vec<u8>,
}

impl Splitter<'_> {
    /// Fills `block` with whole lines, each with its end, or leaves it empty at the end of the text.
    fn next(&mut self, mut block: Vec<u8>) -> Result<Vec<u8>> {
        block.clear();
        block.try_extend(&self.rest)?;
        self.rest.clear();
        loop {
            let known = block.len();
            self.source.read_into(&mut block)?;
            if block.len() == known {
                if known > 0 && block[known - 1] != b'\n' {
                    block.try_push(b'\n')?;
                }
                return Ok(block);
            }
            // A carriage return that comes last may be half of a line end.
            let end = block.len() - usize::from(block.ends_with(b"\r"));
            let from = known.saturating_sub(1);
            let last = match self.quoting {
                Some((delimiter, comments)) => {
                    super::record::last_end(&block[..end], delimiter, comments)
                }
                None => memchr::memrchr2(b'\n', b'\r', &block[from..end]).map(|at| from + at),
            };
            if let Some(at) = last {
                self.rest.try_extend(&block[at + 1..])?;
                block.truncate(at + 1);
                return Ok(block);
            }
            if block.len() > MAX_LINE {
                let message = format!(
                    "the line is longer than {} MiB, or a quote is never closed",
                    MAX_LINE >> 20
                );
                return Err(Error::Format { line: 0, message });
            }
        }
    }
}
