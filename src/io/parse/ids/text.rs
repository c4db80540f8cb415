//! Numbers text ids in order of first appearance.
//!
//! Each block has numbered its own names. They are dealt by hash into shards, and each shard finds
//! in which block each of its names comes first. Then each block numbers the names that it brings.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use foldhash::HashMap;
use foldhash::fast::RandomState;

use super::ends::{Ends, Ids};
use crate::Result;
use crate::graph::check_vertex_count;
use crate::memory::{self, Grow};
use crate::runtime::{Team, running_totals};

const MAX_SHARDS: usize = 256;

/// Numbers names in order of first appearance.
#[derive(Default)]
pub(in crate::io::parse) struct Interner<'a> {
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

    pub fn count(&self) -> usize {
        self.numbers.len()
    }

    /// The names, each followed by a zero byte.
    pub fn finish(self) -> Vec<u8> {
        self.text
    }
}

pub(in crate::io::parse) fn names_in(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split_inclusive(|&byte| byte == 0).map(|name| &name[..name.len() - 1])
}

pub(super) fn number_text(blocks: &mut [Ends], team: &Team) -> Result<Ids> {
    let hasher = RandomState::default();
    let shard_count = blocks.len().min(MAX_SHARDS);
    let dealt = team.map(blocks.iter_mut(), |block, _| Dealt::of(block, shard_count, &hasher))?;
    let shards = team.map(0..shard_count, |shard, _| Shard::of(shard, &dealt))?;
    let brought = |at: usize| shards.iter().map(|shard| shard.brought_by(at).len()).sum::<usize>();
    let count = (0..blocks.len()).map(brought).sum();
    check_vertex_count(count)?;

    let firsts = running_totals((0..blocks.len()).map(brought));
    let texts = team.map(
        dealt.iter().zip(&*blocks).zip(firsts).enumerate(),
        |(at, ((own, block), first)), _| own.number_new_names(block, at, first as u32, &shards),
    )?;
    team.for_each(blocks.iter_mut().zip(dealt), |(block, own), _| {
        let mut vertices = memory::with_capacity(own.numbers.len())?;
        for (at, shard) in shards.iter().enumerate() {
            vertices.extend(own.numbers_in(at).map(|number| shard.vertices[number].load(Relaxed)));
        }
        block.renumber(|place| Ok(vertices[place as usize]))
    })?;
    Ok(Ids::Text(team.concatenate(texts)?, count))
}

/// One block's names, sorted by shard.
struct Dealt {
    text: Vec<u8>,
    /// Where each shard starts, and the last one ends.
    starts: Vec<Start>,
    /// Each name's number in its shard.
    numbers: Vec<AtomicU32>,
}

#[derive(Clone, Copy, Default)]
struct Start {
    byte: usize,
    place: usize,
}

impl Dealt {
    /// Takes the block's names, and leaves its edges with their new places.
    fn of(block: &mut Ends, shards: usize, hasher: &RandomState) -> Result<Self> {
        let names = match block.names.take() {
            Some(names) => names,
            None => {
                let mut names = Interner::default();
                block.renumber(|id| names.number(id.to_string().into_bytes().into()))?;
                names.finish()
            }
        };
        let mut starts = vec![Start::default(); shards + 1];
        let mut homes = Vec::new();
        for name in names_in(&names) {
            let shard = (((hasher.hash_one(name) >> 32) * shards as u64) >> 32) as usize;
            starts[shard + 1].byte += name.len() + 1;
            starts[shard + 1].place += 1;
            homes.try_push((name, shard))?;
        }
        for shard in 0..shards {
            starts[shard + 1].byte += starts[shard].byte;
            starts[shard + 1].place += starts[shard].place;
        }
        let mut text = memory::zeroed(names.len())?;
        let mut next = starts.clone();
        let places = memory::collect(homes.into_iter().map(|(name, shard)| {
            let Start { byte, place } = next[shard];
            text[byte..][..name.len()].copy_from_slice(name);
            next[shard] = Start { byte: byte + name.len() + 1, place: place + 1 };
            place as u32
        }))?;
        block.renumber(|place| Ok(places[place as usize]))?;
        Ok(Self { text, starts, numbers: counters(places.len())? })
    }

    fn names_in(&self, shard: usize) -> impl Iterator<Item = &[u8]> {
        names_in(&self.text[self.starts[shard].byte..self.starts[shard + 1].byte])
    }

    fn numbers_in(&self, shard: usize) -> impl Iterator<Item = usize> {
        let numbers = &self.numbers[self.starts[shard].place..self.starts[shard + 1].place];
        numbers.iter().map(|number| number.load(Relaxed) as usize)
    }

    /// Gives vertices from `next` on to the names that no earlier block has, and lists them.
    fn number_new_names(
        &self,
        block: &Ends,
        position: usize,
        mut next: u32,
        shards: &[Shard],
    ) -> Result<Vec<u8>> {
        let mut new = memory::with_capacity(self.numbers.len())?;
        for (at, shard) in shards.iter().enumerate() {
            let brought = shard.brought_by(position);
            new.extend(self.names_in(at).zip(self.numbers_in(at)).map(|(name, number)| {
                brought.contains(&number).then(|| (name, &shard.vertices[number]))
            }));
        }
        let mut text = Vec::new();
        for &place in block.low.as_flattened() {
            if let Some((name, vertex)) = new[place as usize].take() {
                vertex.store(next, Relaxed);
                next += 1;
                text.try_extend(name)?;
                text.try_push(0)?;
            }
        }
        Ok(text)
    }
}

/// The names of all blocks that hash alike, numbered block by block.
struct Shard {
    /// How many there are before each block, and after the last.
    known: Vec<usize>,
    vertices: Vec<AtomicU32>,
}

impl Shard {
    fn of(shard: usize, blocks: &[Dealt]) -> Result<Self> {
        let mut numbers = HashMap::default();
        let mut known = vec![0];
        for block in blocks {
            let slots = &block.numbers[block.starts[shard].place..block.starts[shard + 1].place];
            numbers
                .try_reserve(slots.len())
                .map_err(|_| memory::out_of_memory::<[u64; 8]>(numbers.len()))?;
            for (name, slot) in block.names_in(shard).zip(slots) {
                let next = numbers.len() as u32;
                slot.store(*numbers.entry(name).or_insert(next), Relaxed);
            }
            check_vertex_count(numbers.len())?;
            known.try_push(numbers.len())?;
        }
        Ok(Self { known, vertices: counters(numbers.len())? })
    }

    /// The numbers of the names that come first in this block.
    fn brought_by(&self, block: usize) -> Range<usize> {
        self.known[block]..self.known[block + 1]
    }
}

fn counters(len: usize) -> Result<Vec<AtomicU32>> {
    memory::collect((0..len).map(|_| AtomicU32::new(0)))
}
