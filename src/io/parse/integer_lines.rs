//! The commonest lines of all: two or three unsigned integers, one byte apart.
//!
//! All the gaps in a line are found at once, so its numbers are converted side by side, and the
//! next line does not wait for them.

use super::cursor::Cursor;
use super::digits::{gaps_in, value_of};
use super::layout::{Declared, Layout};
use crate::vectors::widest;

const BATCH: usize = 256;
/// A line, and room to read words past any place in it.
type Window = [u8; 80];

/// A batch of lines.
pub(super) struct IntegerLines {
    ends: [[i64; 2]; BATCH],
    weights: [i64; BATCH],
    len: usize,
}

impl IntegerLines {
    pub fn new() -> Self {
        Self { ends: [[0; 2]; BATCH], weights: [0; BATCH], len: 0 }
    }

    pub fn ends(&self) -> &[[i64; 2]] {
        &self.ends[..self.len]
    }

    pub fn weights(&self) -> &[i64] {
        &self.weights[..self.len]
    }

    /// Reads the next batch, up to a line of another kind. Gives whether it met none.
    pub fn read(&mut self, cursor: &mut Cursor, layout: &Layout) -> bool {
        let bytes = match (layout.weight.is_some(), layout.keyword.is_some()) {
            (true, true) => self.fill::<true, true>(cursor.rest(), layout),
            (true, false) => self.fill::<true, false>(cursor.rest(), layout),
            (false, true) => self.fill::<false, true>(cursor.rest(), layout),
            (false, false) => self.fill::<false, false>(cursor.rest(), layout),
        };
        cursor.pass_lines(self.len, bytes);
        self.len == BATCH
    }

    /// Gives the number of bytes used.
    #[inline(never)]
    fn fill<const WEIGHTED: bool, const KEYWORD: bool>(
        &mut self,
        text: &[u8],
        layout: &Layout,
    ) -> usize {
        widest(
            #[inline(always)]
            || self.fill_as::<WEIGHTED, KEYWORD>(text, layout),
        )
    }

    #[inline(always)]
    fn fill_as<const WEIGHTED: bool, const KEYWORD: bool>(
        &mut self,
        text: &[u8],
        layout: &Layout,
    ) -> usize {
        let mut is_gap = [false; 256];
        for byte in layout.delimiter.map_or(*b" \t", |delimiter| [delimiter; 2]) {
            is_gap[usize::from(byte)] = true;
        }
        let mut rest = text;
        let mut len = 0;
        while len < BATCH {
            let line = match rest {
                _ if !KEYWORD => rest,
                [letter, gap, line @ ..]
                    if Some(*letter) == layout.keyword && is_gap[usize::from(*gap)] =>
                {
                    line
                }
                _ => break,
            };
            let Some(window) = line.first_chunk() else { break };
            let mut fields = Fields::of(window);
            let Some(tail) = fields.number() else { break };
            if !is_gap[usize::from(fields.gap)] {
                break;
            }
            let Some(head) = fields.number() else { break };
            self.ends[len] = [tail, head];
            if WEIGHTED {
                if !is_gap[usize::from(fields.gap)] {
                    break;
                }
                let Some(weight) = fields.number() else { break };
                self.weights[len] = weight;
            }
            rest = match fields.gap {
                b'\n' => &line[fields.at..],
                b'\r' if window[fields.at] == b'\n' => &line[fields.at + 1..],
                _ => break,
            };
            len += 1;
        }
        self.len = len;
        let mut used = text.len() - rest.len();
        if let Some(Declared { first, count }) = layout.declared {
            let ids = self.ends[..len].as_flattened_mut();
            ids.iter_mut().for_each(|id| *id = id.wrapping_sub(first));
            if let Some(bad) = ids.iter().position(|&id| id as u64 >= count as u64) {
                self.len = bad / 2;
                let lines = text.split_inclusive(|&byte| byte == b'\n');
                used = lines.take(self.len).map(<[u8]>::len).sum();
            }
        }
        used
    }
}

struct Fields<'a> {
    window: &'a Window,
    /// A bit for each byte from `at` on that is no digit.
    gaps: u64,
    at: usize,
    /// The byte that ended the last number.
    gap: u8,
}

impl<'a> Fields<'a> {
    #[inline(always)]
    fn of(window: &'a Window) -> Self {
        let (parts, _) = window.as_chunks();
        // Three numbers and their gaps take at most 48 bytes. The top bit stops a longer one.
        let gaps = gaps_in(parts[0]) | gaps_in(parts[1]) << 16 | gaps_in(parts[2]) << 32 | 1 << 63;
        Self { window, gaps, at: 0, gap: 0 }
    }

    /// Passes up to 15 digits that have no leading zero, and the byte after them.
    #[inline(always)]
    fn number(&mut self) -> Option<i64> {
        let (start, end) = (self.at, self.gaps.trailing_zeros() as usize % 64);
        let count = end.wrapping_sub(start);
        let word = |at: usize| self.window[at % 64..].first_chunk().copied();
        if self.window[start] == b'0' && count > 1 {
            return None;
        }
        let value = match count {
            1..=8 => value_of(word(start)?, count),
            9..=15 => value_of(word(start)?, count - 8) * 100_000_000 + value_of(word(end - 8)?, 8),
            _ => return None,
        };
        self.gaps &= self.gaps - 1;
        (self.at, self.gap) = (end + 1, self.window[end]);
        Some(value as i64)
    }
}
