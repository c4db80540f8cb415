//! The commonest lines of all: two or three unsigned integers, one byte apart.
//!
//! A window of text is cut at every byte that is no digit. Its fields are then checked and
//! converted in loops that have no branch, so that they run in vectors. Only the first line is
//! compared with the layout. Each other line must be like the one before it.

use super::cursor::Cursor;
use super::digits::{gaps_in, last_digits, to_values};
use super::layout::{Declared, Layout};
use crate::vectors::widest;

const WINDOW: usize = 2048;
/// Lines of another kind should cost little, so a run of batches starts with this many bytes.
const FIRST_WINDOW: usize = 128;
const MOST_LINES: usize = WINDOW / b"0 0\n".len();
const MOST_DIGITS: u16 = 16;
/// Room to read two words before the byte that ends any field.
const MARGIN: usize = 17;
/// Positions are taken modulo twice the window, which spares the checks of bounds.
type Text = [u8; MARGIN + 2 * WINDOW];
/// Gaps that are noted for 64 bytes before asking whether there are more.
const GAPS_AT_ONCE: usize = 12;

/// A field's kind is the byte that ends it, with these bits.
const EMPTY: u16 = 1 << 8;
/// Too long, or with a leading zero.
const UNUSUAL: u16 = 1 << 9;
const LINE_ENDS: [&[u16]; 2] = [&[b'\n' as u16], &[b'\r' as u16, EMPTY | b'\n' as u16]];

/// A batch of lines.
pub(super) struct IntegerLines {
    fields: Fields,
    ends: [[i64; 2]; MOST_LINES],
    weights: [i64; MOST_LINES],
    len: usize,
    is_running: bool,
}

impl IntegerLines {
    pub fn new() -> Box<Self> {
        Box::new(Self {
            fields: bytemuck::Zeroable::zeroed(),
            ends: [[0; 2]; MOST_LINES],
            weights: [0; MOST_LINES],
            len: 0,
            is_running: false,
        })
    }

    pub fn ends(&self) -> &[[i64; 2]] {
        &self.ends[..self.len]
    }

    pub fn weights(&self) -> &[i64] {
        &self.weights[..self.len]
    }

    /// Reads the next batch, up to a line of another kind. Gives whether it met none.
    pub fn read(&mut self, cursor: &mut Cursor, layout: &Layout) -> bool {
        let most = if self.is_running { WINDOW } else { FIRST_WINDOW };
        let text = &cursor.rest()[..most.min(cursor.bytes_left())];
        let bytes = widest(
            #[inline(always)]
            || self.fill(text, layout),
        );
        cursor.pass_lines(self.len, bytes);
        self.is_running
    }

    /// Gives the number of bytes used.
    #[inline(always)]
    fn fill(&mut self, text: &[u8], layout: &Layout) -> usize {
        self.fields.cut(text);
        self.len = 0;
        self.is_running = false;
        let kinds = &self.fields.kinds[..self.fields.count];
        let Some(Shape { fields, before_tail }) = Shape::of(kinds, layout) else { return 0 };
        let whole_lines = kinds.len() / fields;
        self.len = (fields + common_prefix(kinds, &kinds[fields..])) / fields;

        let lines = self.fields.values(self.len * fields).chunks_exact(fields);
        for ((line, ends), weight) in lines.zip(&mut self.ends).zip(&mut self.weights) {
            *ends = [line[before_tail] as i64, line[before_tail + 1] as i64];
            *weight = line.get(before_tail + 2).map_or(0, |&value| value as i64);
        }
        if let Some(Declared { first, count }) = layout.declared {
            let ids = self.ends[..self.len].as_flattened_mut();
            ids.iter_mut().for_each(|id| *id = id.wrapping_sub(first));
            if let Some(bad) = ids.iter().position(|&id| id as u64 >= count as u64) {
                self.len = bad / 2;
            }
        }
        self.is_running = self.len == whole_lines;
        self.fields.starts[self.len * fields].into()
    }
}

/// How a line is cut into fields. A keyword makes two empty ones, and a carriage return one.
struct Shape {
    fields: usize,
    /// The fields that come before the first id.
    before_tail: usize,
}

impl Shape {
    /// That of the first line, if it is an edge of `layout`.
    fn of(kinds: &[u16], layout: &Layout) -> Option<Self> {
        let gaps = layout.delimiter.map_or(*b" \t", |delimiter| [delimiter; 2]).map(u16::from);
        let before_tail = match (layout.keyword, kinds) {
            (None, _) => 0,
            (Some(keyword), &[letter, gap, ..])
                if letter == EMPTY | u16::from(keyword) && gaps.contains(&(gap ^ EMPTY)) =>
            {
                2
            }
            _ => return None,
        };
        let last = before_tail + 1 + usize::from(layout.weight.is_some());
        if !kinds.get(before_tail..last)?.iter().all(|kind| gaps.contains(kind)) {
            return None;
        }
        let ending = LINE_ENDS.into_iter().find(|ending| kinds[last..].starts_with(ending))?;
        Some(Self { fields: last + ending.len(), before_tail })
    }
}

#[inline(always)]
fn common_prefix(one: &[u16], other: &[u16]) -> usize {
    let pairs = || one.iter().zip(other);
    // With no early exit, the usual case is compared in vectors.
    match pairs().fold(0, |differences, (one, other)| differences | (one ^ other)) {
        0 => pairs().len(),
        _ => pairs().take_while(|(one, other)| one == other).count(),
    }
}

/// The runs of digits in a window, each with the one byte that ends it.
#[derive(bytemuck::Zeroable)]
struct Fields {
    /// The window, after the margin.
    text: Text,
    count: usize,
    /// Where each starts in the window, and where the next would.
    starts: [u16; WINDOW + 2 * 64],
    /// The byte before each start, and the one at it.
    borders: [u16; WINDOW + 1],
    lengths: [u16; WINDOW],
    kinds: [u16; WINDOW],
    /// The last eight bytes of each, and the eight before them, until they turn into values.
    low: [u64; WINDOW],
    high: [u64; WINDOW],
}

impl Fields {
    #[inline(always)]
    fn cut(&mut self, window: &[u8]) {
        let padded = &mut self.text[MARGIN..][..window.len().next_multiple_of(64)];
        padded[..window.len()].copy_from_slice(window);
        padded[window.len()..].fill(b'0');
        let mut count = 0;
        for (offset, bytes) in (1..).step_by(64).zip(padded.as_chunks::<64>().0) {
            let quarters = bytes.as_chunks().0.iter().rev();
            let mut gaps = quarters.fold(0, |gaps, &quarter| gaps << 16 | gaps_in(quarter));
            let mut next = count + 1;
            count += gaps.count_ones() as usize;
            while next <= count {
                for start in &mut self.starts[next..][..GAPS_AT_ONCE] {
                    *start = offset + gaps.trailing_zeros() as u16;
                    gaps &= gaps.wrapping_sub(1);
                }
                next += GAPS_AT_ONCE;
            }
        }
        self.count = count;
        self.borders[0] = u16::from_le_bytes(bytes_before(&self.text, 0, 1));
        let ends = &self.starts[1..=count];
        for ((&end, border), low) in ends.iter().zip(&mut self.borders[1..]).zip(&mut self.low) {
            *border = u16::from_le_bytes(bytes_before(&self.text, end, 1));
            *low = u64::from_le_bytes(bytes_before(&self.text, end, 9));
        }
        for at in 0..count.min(WINDOW) {
            let length = self.starts[at + 1].wrapping_sub(self.starts[at] + 1);
            let has_leading_zero = (self.borders[at] >> 8 == u16::from(b'0')) & (length > 1);
            self.lengths[at] = length;
            self.kinds[at] = (self.borders[at + 1] & 0xff)
                | (EMPTY * u16::from(length == 0))
                | (UNUSUAL * u16::from(has_leading_zero | (length > MOST_DIGITS)));
        }
    }

    /// Those of the first `count`, of which none is unusual.
    #[inline(always)]
    fn values(&mut self, count: usize) -> &[u64] {
        let lengths = &self.lengths[..count];
        let low = &mut self.low[..count];
        for (word, &length) in low.iter_mut().zip(lengths) {
            *word = last_digits(*word, length.min(8).into());
        }
        to_values(low);
        if lengths.iter().fold(0, |longest, &length| length.max(longest)) > 8 {
            let high = &mut self.high[..count];
            for (word, &end) in high.iter_mut().zip(&self.starts[1..]) {
                *word = u64::from_le_bytes(bytes_before(&self.text, end, 17));
            }
            for (word, &length) in high.iter_mut().zip(lengths) {
                *word = last_digits(*word, length.saturating_sub(8).into());
            }
            to_values(high);
            for (value, &high) in low.iter_mut().zip(&*high) {
                *value += u64::from(high as u32) * 100_000_000;
            }
        }
        low
    }
}

/// From `back` bytes before a position in the window.
#[inline(always)]
fn bytes_before<const N: usize>(text: &Text, position: u16, back: usize) -> [u8; N] {
    let at = MARGIN - back + usize::from(position) % (2 * WINDOW);
    std::array::from_fn(|byte| text[at + byte])
}
