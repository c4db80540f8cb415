//! Parses text that can only be read from start to end.
//!
//! The calling thread reads, so a source need not be shared, and it parses too whenever the others
//! fall behind. Only a few blocks of text for each thread are in memory at once.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crossbeam_channel::{TrySendError, bounded};

use super::source::{Outcome, Quoting, Source, whole_records};
use crate::io::parse::cursor::Cursor;
use crate::memory::Grow;
use crate::runtime::{Team, into_inner, lock};
use crate::{Error, Result};

/// The longest line, in bytes.
const MAX_LINE: usize = 1 << 28;

/// The blocks in order, at least up to the first that fails.
pub(super) fn parse_stream<T: Send>(
    source: &mut dyn Source,
    quoting: Quoting,
    team: &Team,
    parse: impl Fn(&mut Cursor) -> Result<T> + Sync,
) -> Result<Vec<Outcome<T>>> {
    let results = Mutex::new(Vec::new());
    let failed = AtomicBool::new(false);
    let (spare_sender, spare) = bounded(4 * team.size());
    let handle = |(position, text): (usize, Vec<u8>)| {
        let outcome = Outcome::of(&text, &parse);
        failed.fetch_or(outcome.result.is_err(), Relaxed);
        // If the channel is full there are buffers enough.
        let _ = spare_sender.try_send(text);
        lock(&results).try_push((position, outcome))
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
                        let outcome = Outcome { result: Err(error), lines: 0 };
                        lock(&results).try_push((position, outcome))?;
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
    Ok(results.into_iter().map(|(_, outcome)| outcome).collect())
}

struct Splitter<'a> {
    source: &'a mut dyn Source,
    quoting: Quoting<'a>,
    /// The start of a line whose end has not been read.
    rest: Vec<u8>,
}

impl Splitter<'_> {
    /// Fills `block` with whole lines, each with its end, or leaves it empty at the end of the
    /// text.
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
            // Without quotes, what was searched before need not be searched again.
            let from = if self.quoting.is_some() { 0 } else { known.saturating_sub(1) };
            if let Some(len) = whole_records(&block[from..], self.quoting) {
                self.rest.try_extend(&block[from + len..])?;
                block.truncate(from + len);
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
