//! What a set of vertices reaches, by a breadth-first search.

use std::collections::HashSet;

use foldhash::fast::FixedState;

use super::visit::visit;
use crate::graph::{Index, with_heads};
use crate::memory::{self, Grow};
use crate::{Error, Graph, Result, Runtime};

/// A bit for every vertex is worth clearing once one in this many has been seen.
const SPARSE: usize = 2048;

/// The vertices that one edge or more lead to from any of `vertices`, ascending.
pub fn descendants(graph: &Graph, vertices: &[u32], runtime: &Runtime) -> Result<Vec<u32>> {
    graph.check_vertices("vertex", vertices)?;
    let team = runtime.solo();
    let count = graph.num_vertices();
    let worker = team.leader();
    let mut seen = Seen { count, few: HashSet::default(), bits: Vec::new() };
    let mut found = Vec::new();
    let mut next = Vec::new();
    let mut level = vertices;
    while !level.is_empty() {
        with_heads!(graph, |rows| {
            let mut follow = |heads: &[_]| seen.add_new(heads, &mut next);
            visit(rows, level.len(), |at| level[at], |_| (), &worker, |_, heads| follow(heads))
        })?;
        let known = found.len();
        found.try_extend(&next)?;
        next.clear();
        level = &found[known..];
    }
    if seen.bits.is_empty() || found.len() < count / 64 {
        found.sort_unstable();
    } else {
        found.clear();
        found.extend((0..count as u32).filter(|&vertex| seen.has_bit(vertex)));
    }
    Ok(found)
}

/// A set that costs only what it holds.
struct Seen {
    count: usize,
    /// In use until there are `bits`.
    few: HashSet<u32, FixedState>,
    bits: Vec<u64>,
}

impl Seen {
    fn has_bit(&self, vertex: u32) -> bool {
        self.bits[vertex as usize / 64] >> (vertex % 64) & 1 == 1
    }

    /// Adds `heads`, and lists in `new` those that it did not have.
    #[inline]
    fn add_new(&mut self, heads: &[impl Index], new: &mut Vec<u32>) -> Result<()> {
        if self.bits.is_empty() {
            self.make_room(heads.len())?;
        }
        for head in heads.iter().map(|head| head.index()) {
            if head >= self.count {
                return Err(Error::GraphChanged);
            }
            let is_new = match self.bits.get_mut(head / 64) {
                Some(word) => std::mem::replace(word, *word | 1 << (head % 64)) != *word,
                None => self.few.insert(head as u32),
            };
            new.push_if(is_new, head as u32)?;
        }
        Ok(())
    }

    fn make_room(&mut self, more: usize) -> Result<()> {
        if self.few.len() + more <= self.count / SPARSE {
            return self.few.try_reserve(more).map_err(|_| memory::out_of_memory::<u64>(more));
        }
        self.bits = memory::zeroed(self.count.div_ceil(64))?;
        self.few.drain().for_each(|vertex| self.bits[vertex as usize / 64] |= 1 << (vertex % 64));
        Ok(())
    }
}
