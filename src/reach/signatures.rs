//! What a small index tests first: sixteen bytes for each vertex, then Bloom filters for each node.
//!
//! Both rule out most pairs in a few instructions, while they fit in the cache. They follow from
//! the records, and so are not saved.

use super::cover::{Cover, covers};
use super::record::{BACKWARD, FORWARD, FiltersView, Record};
use crate::graph::vertex_entry;
use crate::runtime::Worker;
use crate::{Result, memory};

pub(super) const MOST_VERTICES: usize = 1 << 16;
const WORDS: usize = 4;

pub(super) struct Signatures {
    pub by_vertex: Vec<Ranks>,
    pub by_node: Vec<Signature>,
    /// By vertex.
    pub covers: Vec<Cover>,
}

impl Signatures {
    pub fn new(nodes: &[u32], view: FiltersView, worker: &Worker) -> Result<Self> {
        let mut by_vertex = memory::with_capacity(nodes.len())?;
        for &node in nodes {
            let record = vertex_entry(view.records, node as usize)?;
            by_vertex.push(Ranks::of(node, record, view.records.len()));
        }
        let mut covers = covers(view, worker)?;
        if !nodes.is_empty() {
            covers = memory::collect(nodes.iter().map(|&node| covers[node as usize]))?;
        }
        Ok(Self { by_vertex, by_node: sign(view, worker)?, covers })
    }
}

/// Eight numbers of 15 bits, none of which falls along an edge.
#[derive(Clone, Copy)]
#[repr(align(16))]
pub(super) struct Ranks([u64; 2]);

impl Ranks {
    const LARGEST: u32 = 0x7fff;
    /// The bit above each number, which a subtraction borrows if the number falls.
    const GUARDS: u64 = 0x8000_8000_8000_8000;

    fn of(node: u32, record: &Record, nodes: usize) -> Self {
        let shift = (nodes >> 15).checked_ilog2().map_or(0, |bits| bits + 1);
        let rising = |value: u32| (value >> shift).min(Self::LARGEST) as u16;
        let falling = |value: u32| Self::LARGEST as u16 - rising(value);
        let [first, second] = record.intervals;
        Self(bytemuck::cast([
            rising(node),
            rising(first[0]),
            falling(first[1]),
            rising(second[0]),
            falling(second[1]),
            rising(record.depth.into()),
            falling(record.height.into()),
            record.reached_by.count_ones() as u16,
        ]))
    }

    #[inline(always)]
    pub fn may_reach(&self, target: &Self) -> bool {
        let rise = |word: usize| (target.0[word] | Self::GUARDS) - self.0[word];
        rise(0) & rise(1) & Self::GUARDS == Self::GUARDS
    }
}

/// A node that reaches another has all of its descendants, and no ancestor that it lacks. These are
/// the descendants' bits, and the complement of the ancestors', so both shrink along an edge.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct Signature([[u64; WORDS]; 2]);

impl Signature {
    #[inline(always)]
    pub fn may_reach(&self, target: &Self) -> bool {
        let words = self.0.as_flattened().iter().zip(target.0.as_flattened());
        words.fold(0, |extra, (own, other)| extra | other & !own) == 0
    }
}

fn sign(view: FiltersView, worker: &Worker) -> Result<Vec<Signature>> {
    let count = view.records.len();
    // Nodes that are close in a tree share a bit, which keeps the filters sparse.
    let bit_of = |rank: u32| {
        let bit = (u64::from(rank) * 64 * WORDS as u64 / count as u64) as usize;
        std::array::from_fn(|word| u64::from(word == bit / 64) << (bit % 64))
    };
    let mut signatures = memory::collect(
        view.records
            .iter()
            .map(|record| Signature([bit_of(record.intervals[0][1]), bit_of(record.inward[0])])),
    )?;
    for side in [FORWARD, BACKWARD] {
        for step in 0..count {
            let node = if side == FORWARD { count - 1 - step } else { step };
            let row = view.edges_of(side, node)?;
            let mut own = signatures[node].0[side];
            for &next in row {
                let theirs = vertex_entry(&signatures, next as usize)?.0[side];
                own = std::array::from_fn(|word| own[word] | theirs[word]);
            }
            signatures[node].0[side] = own;
            worker.tick(row.len() + 1)?;
        }
    }
    for signature in &mut signatures {
        signature.0[BACKWARD] = signature.0[BACKWARD].map(|word| !word);
    }
    Ok(signatures)
}
