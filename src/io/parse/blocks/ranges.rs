//! Parses stored text with each thread reading for itself.
//!
//! The text is cut into ranges of equal size, and each takes the records that end in it. It guesses
//! that the first of them starts after the last line end before the range, which is wrong if that
//! lies inside quotes. So a block counts only if it starts where the one before it ended.
//!
//! The text is copied, not mapped: a map would crash the process if the file were cut short.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::source::{Outcome, Quoting, Stored, whole_records};
use crate::Result;
use crate::io::parse::cursor::Cursor;
use crate::memory::Grow;
use crate::runtime::{Spares, Team};

const RANGES: u64 = 128;
/// A fuzzer's texts are short, and must still span ranges.
const MIN_RANGE: u64 = if cfg!(fuzzing) { 16 } else { 1 << 16 };
const MAX_RANGE: u64 = 1 << 20;
const USUAL_LINE: u64 = MIN_RANGE / 16;

/// The blocks that the text starts with.
pub(super) struct Prefix<T> {
    pub outcomes: Vec<Outcome<T>>,
    pub bytes: u64,
}

struct Block<T> {
    span: Range<u64>,
    outcome: Outcome<T>,
}

/// Stops at an error, and at whatever is unusual: a record longer than a range, a failed read,
/// or a last line with no end.
pub(super) fn parse_ranges<T: Send>(
    text: &dyn Stored,
    quoting: Quoting,
    team: &Team,
    parse: impl Fn(&mut Cursor) -> Result<T> + Sync,
) -> Result<Prefix<T>> {
    let step = (text.size() / RANGES).clamp(MIN_RANGE, MAX_RANGE);
    let mut blocks: Vec<Option<Block<T>>> = Vec::new();
    blocks.resize_with(text.size().div_ceil(step) as usize, || None);
    let buffers = Spares::default();
    let first_failure = AtomicU64::new(u64::MAX);
    let read_block = |range: u64, start: Option<u64>, buffer: &mut Vec<u8>| {
        if range > first_failure.load(Relaxed) {
            return Ok(None);
        }
        let is_guess = start.is_none();
        let start = if is_guess { line_start(text, range * step, step, buffer)? } else { start };
        let Some(start) = start else { return Ok(None) };
        let Some(bytes) = read(text, start..text.size().min((range + 1) * step), buffer)? else {
            return Ok(None);
        };
        let bytes = &bytes[..whole_records(bytes, quoting).unwrap_or(0)];
        let outcome = Outcome::of(bytes, &parse);
        if outcome.result.is_err() && !(is_guess && quoting.is_some() && bytes.contains(&b'"')) {
            first_failure.fetch_min(range, Relaxed);
        }
        Ok(Some(Block { span: start..start + bytes.len() as u64, outcome }))
    };
    // A wrong start seldom moves a block's end, so a second round puts nearly all of them right.
    let mut wanted: Vec<_> = (0..blocks.len()).map(|range| (range == 0).then_some(0)).collect();
    for is_first_round in [true, false] {
        let jobs = (0..).zip(&mut blocks).zip(wanted).filter(|((_, block), start)| {
            let has_start = |start| block.as_ref().is_some_and(|block| block.span.start == start);
            is_first_round || start.is_some_and(|start| !has_start(start))
        });
        team.for_each_with(
            jobs,
            &buffers,
            || Ok(Vec::new()),
            |((range, block), start), buffer, _| {
                *block = None;
                *block = read_block(range, start, buffer)?;
                Ok(())
            },
        )?;
        let ends = blocks.iter().map(|block| block.as_ref().map(|block| block.span.end));
        wanted = [Some(0)].into_iter().chain(ends).collect();
    }

    let mut prefix = Prefix { outcomes: Vec::new(), bytes: 0 };
    for block in blocks {
        let Some(block) = block.filter(|block| block.span.start == prefix.bytes) else { break };
        prefix.bytes = block.span.end;
        if !block.span.is_empty() {
            prefix.outcomes.try_push(block.outcome)?;
        }
    }
    Ok(prefix)
}

/// Where the line starts that `offset` is in, if that is within `reach`.
fn line_start(
    text: &dyn Stored,
    offset: u64,
    reach: u64,
    buffer: &mut Vec<u8>,
) -> Result<Option<u64>> {
    for from in [offset - USUAL_LINE, offset - reach] {
        let before = read(text, from..offset, buffer)?;
        if let Some(len) = before.and_then(|bytes| whole_records(bytes, None)) {
            return Ok(Some(from + len as u64));
        }
    }
    Ok(None)
}

fn read<'a>(
    text: &dyn Stored,
    span: Range<u64>,
    buffer: &'a mut Vec<u8>,
) -> Result<Option<&'a [u8]>> {
    let len = (span.end - span.start) as usize;
    if buffer.len() < len {
        buffer.make_room(len - buffer.len())?;
        buffer.resize(len, 0);
    }
    Ok(text.read_at(&mut buffer[..len], span.start).then_some(&buffer[..len]))
}
