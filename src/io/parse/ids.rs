//! Numbers the vertices of a file that does not declare them: integer ids in ascending order, text
//! in order of first appearance. Memory follows how many ids there are, never how large.

use std::borrow::Cow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use foldhash::HashMap;

use super::cursor::number_of;
use crate::Result;
use crate::distance::Number;
use crate::graph::check_vertex_count;
use crate::memory::{self, Grow, Word};
use crate::runtime::Team;

/// Ids up to this many times the number of edges are marked in a bitmap. Others are sorted.
const DENSE: usize = 16;
const SORTED_PARTS: usize = 256;

/// What a file calls its vertices.
#[derive(Debug, Clone, PartialEq)]
pub enum Ids {
    /// The first, and how many follow on from it.
    Range(i64, usize),
    /// Ascending.
    Integers(Vec<i64>),
    /// Each followed by a zero byte, and how many.
    Text(Vec<u8>, usize),
}

impl Ids {
    pub(super) fn count(&self) -> usize {
        match self {
            Self::Range(_, count) | Self::Text(_, count) => *count,
            Self::Integers(ids) => ids.len(),
        }
    }
}

/// An integer that is written in the one way that gives back the same text.
pub(super) fn plain_integer(text: &[u8]) -> Option<i64> {
    let value = str::from_utf8(text).ok()?.parse().ok()?;
    (itoa::Buffer::new().format(value).as_bytes() == text).then_some(value)
}

/// Also `3.0` and `1e3`, but not `007`.
fn any_integer(text: &[u8]) -> Option<i64> {
    let padded = matches!(text.strip_prefix(b"-").unwrap_or(text), [b'0', b'0'..=b'9', ..]);
    match number_of(text) {
        Some(Number::Integer(value)) if !padded && text[0] != b'+' => Some(value),
        _ => None,
    }
}

/// Numbers names in order of first appearance.
#[derive(Default)]
pub(super) struct Interner<'a> {
    numbers: HashMap<Cow<'a, [u8]>, u32>,
    text: Vec<u8>,
}

impl<'a> Interner<'a> {
    pub fn number(&mut self, name: Cow<'a, [u8]>) -> Result<u32> {
        if let Some(&number) = self.numbers.get(&name) {
            return Ok(number);
        }
        let count = self.numbers.len();
        check_vertex_count(count + 1)?;
        self.numbers.try_reserve(1).map_err(|_| memory::out_of_memory::<[u64; 8]>(count))?;
        self.text.try_extend(&name)?;
        self.text.try_push(0)?;
        self.numbers.insert(name, count as u32);
        Ok(count as u32)
    }

    /// The names, each followed by a zero byte.
    pub fn finish(self) -> Vec<u8> {
        self.text
    }
}

fn names_in(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split_inclusive(|&byte| byte == 0).map(|name| &name[..name.len() - 1])
}

/// The ids of one block's edges.
#[derive(Default)]
pub(super) struct Ends {
    pub low: Vec<[u32; 2]>,
    /// The upper halves, up to the last edge that has any.
    high: Vec<[u32; 2]>,
    /// If there are any, `low` has places in these.
    pub names: Option<Vec<u8>>,
}

impl Ends {
    pub fn with_capacity(edges: usize) -> Result<Self> {
        Ok(Self { low: memory::with_capacity(edges)?, ..Self::default() })
    }

    #[inline(always)]
    pub fn push(&mut self, ids: [i64; 2]) -> Result<()> {
        if (ids[0] | ids[1]) >> 32 != 0 {
            self.high.make_room(self.low.len() + 1 - self.high.len())?;
            self.high.resize(self.low.len(), [0; 2]);
            self.high.push(ids.map(|id| (id >> 32) as u32));
        }
        self.low.try_push(ids.map(|id| id as u32))
    }

    fn ids(&self, at: usize) -> [i64; 2] {
        let high = self.high.get(at).unwrap_or(&[0; 2]);
        [0, 1].map(|side| i64::from(high[side]) << 32 | i64::from(self.low[at][side]))
    }

    fn renumber(&mut self, mut number: impl FnMut(i64) -> Result<u32>) -> Result<()> {
        for at in 0..self.low.len() {
            let [tail, head] = self.ids(at);
            self.low[at] = [number(tail)?, number(head)?];
        }
        self.high = Vec::new();
        Ok(())
    }
}

/// Gives each block's edges as vertices.
pub(super) fn resolve(mut blocks: Vec<Ends>, team: &Team) -> Result<(Vec<Vec<[u32; 2]>>, Ids)> {
    let is_text = |names: &Vec<u8>| names_in(names).any(|name| any_integer(name).is_none());
    let ids = if blocks.iter().filter_map(|block| block.names.as_ref()).any(is_text) {
        number_text(&mut blocks, team)?
    } else {
        let largest = team.map(blocks.iter_mut(), |block, _| {
            if let Some(names) = block.names.take() {
                let values: Vec<_> = names_in(&names).filter_map(any_integer).collect();
                let places = std::mem::take(&mut block.low);
                places
                    .into_iter()
                    .try_for_each(|ends| block.push(ends.map(|place| values[place as usize])))?;
            }
            let largest = block.low.as_flattened().iter().fold(0, |largest, &id| id.max(largest));
            Ok(if block.high.is_empty() { largest as usize } else { usize::MAX })
        })?;
        let edges: usize = blocks.iter().map(|block| block.low.len()).sum();
        match largest.into_iter().max().unwrap_or(0) {
            largest if largest <= DENSE * edges => number_dense(&mut blocks, largest, team)?,
            _ => number_sparse(&mut blocks, team)?,
        }
    };
    Ok((blocks.into_iter().map(|block| block.low).collect(), ids))
}

fn number_text(blocks: &mut [Ends], team: &Team) -> Result<Ids> {
    team.for_each(blocks.iter_mut().filter(|block| block.names.is_none()), |block, _| {
        let mut names = Interner::default();
        block.renumber(|id| names.number(id.to_string().into_bytes().into()))?;
        block.names = Some(names.finish());
        Ok(())
    })?;
    let texts: Vec<_> = blocks.iter_mut().filter_map(|block| block.names.take()).collect();
    let (mut all, mut vertices) = (Interner::default(), Vec::new());
    for text in &texts {
        let mut own = Vec::new();
        names_in(text).try_for_each(|name| own.try_push(all.number(name.into())?))?;
        vertices.push(own);
        team.leader().poll()?;
    }
    team.for_each(blocks.iter_mut().zip(vertices), |(block, own), _| {
        block.renumber(|place| Ok(own[place as usize]))
    })?;
    Ok(Ids::Text(all.text, all.numbers.len()))
}

fn number_dense(blocks: &mut [Ends], largest: usize, team: &Team) -> Result<Ids> {
    let mut bitmap = memory::zeroed::<u64>(largest / 64 + 1)?;
    let words = AtomicU64::share(&mut bitmap);
    team.for_each(blocks.iter(), |block, _| {
        for &id in block.low.as_flattened() {
            let (word, bit) = (&words[id as usize / 64], 1 << (id % 64));
            if word.get() & bit == 0 {
                word.fetch_or(bit, Relaxed);
            }
        }
        Ok(())
    })?;
    let mut count = 0;
    let before = memory::collect(bitmap.iter().map(|word| {
        count += word.count_ones() as usize;
        (count - word.count_ones() as usize) as u32
    }))?;
    check_vertex_count(count)?;
    let first = bitmap
        .iter()
        .position(|&word| word != 0)
        .map_or(0, |at| 64 * at + bitmap[at].trailing_zeros() as usize);
    let consecutive = count == 0 || first + count == largest + 1;
    team.for_each(blocks.iter_mut().filter(|_| !consecutive || first > 0), |block, _| {
        let all = block.low.as_flattened_mut().iter_mut();
        match consecutive {
            true => all.for_each(|id| *id -= first as u32),
            false => all.for_each(|id| {
                let at = *id as usize / 64;
                *id = before[at] + (bitmap[at] & ((1 << (*id % 64)) - 1)).count_ones();
            }),
        }
        Ok(())
    })?;
    if consecutive {
        return Ok(Ids::Range(first as i64, count));
    }
    let pieces = team.map(bitmap.chunks(1 << 10).enumerate(), |(piece, words), _| {
        let mut ids =
            memory::with_capacity(words.iter().map(|word| word.count_ones() as usize).sum())?;
        for (at, mut word) in (piece << 10..).zip(words.iter().copied()) {
            while word != 0 {
                ids.push(64 * at as i64 + i64::from(word.trailing_zeros()));
                word &= word - 1;
            }
        }
        Ok(ids)
    })?;
    team.concatenate(pieces).map(Ids::Integers)
}

/// A sample sort of each block's distinct ids.
fn number_sparse(blocks: &mut [Ends], team: &Team) -> Result<Ids> {
    let distinct = |mut ids: Vec<i64>| {
        ids.sort_unstable();
        ids.dedup();
        ids
    };
    let sorted = team.map(blocks.iter_mut(), |block, _| {
        let (mut places, mut ids) = (HashMap::default(), Vec::new());
        places
            .try_reserve(2 * block.low.len())
            .map_err(|_| memory::out_of_memory::<[u64; 4]>(block.low.len()))?;
        ids.make_room(2 * block.low.len())?;
        block.renumber(|id| {
            Ok(*places.entry(id).or_insert_with(|| {
                ids.push((id, ids.len() as u32));
                ids.len() as u32 - 1
            }))
        })?;
        ids.sort_unstable_by_key(|&(id, _)| id);
        let mut ranks = memory::zeroed::<u32>(ids.len())?;
        ids.iter().enumerate().for_each(|(rank, &(_, place))| ranks[place as usize] = rank as u32);
        block.renumber(|place| Ok(ranks[place as usize]))?;
        memory::collect(ids.into_iter().map(|(id, _)| id))
    })?;
    let sample = distinct(sorted.iter().flat_map(|ids| ids.iter().step_by(512)).copied().collect());
    let starts: Vec<_> =
        sample.iter().step_by(sample.len().div_ceil(SORTED_PARTS)).copied().collect();
    let pieces = team.map(0..starts.len(), |part, _| {
        let mut all = Vec::new();
        for ids in &sorted {
            let bound = |part: usize| {
                starts.get(part).map_or(ids.len(), |start| ids.partition_point(|id| id < start))
            };
            all.try_extend(&ids[bound(part)..bound(part + 1)])?;
        }
        Ok(distinct(all))
    })?;
    let all = team.concatenate(pieces)?;
    check_vertex_count(all.len())?;
    team.for_each(blocks.iter_mut().zip(sorted), |(block, mut own), _| {
        // Both lists ascend, so each search gallops on from the last.
        let mut at = 0;
        for id in &mut own {
            let mut reach = 1;
            while all.get(at + reach).is_some_and(|next| next <= id) {
                reach *= 2;
            }
            at += all[at..all.len().min(at + reach)].partition_point(|other| other < id);
            *id = at as i64;
        }
        block.renumber(|rank| Ok(own[rank as usize] as u32))
    })?;
    Ok(Ids::Integers(all))
}
