//! Compares paths from the roots of a DAG, in the order in which a depth-first search would try
//! them.
//!
//! A path is first known by a 64-bit code: its root, then the position of each edge in as few bits
//! as its tail's degree needs, then a 1 that marks the end. Codes order like their paths, so nearly
//! all comparisons in a shallow graph end there. A code that runs out of bits is full. Two equal
//! full codes went the same way up to the vertex where they filled up, and below that vertex each
//! keeps its depth and a skew-binary jump pointer, which find their fork in O(log depth) steps.
//!
//! A deep, narrow graph has few unfinished paths at a time. Their codes are shortened before they
//! fill up: the second half is replaced by a rank among those that share the first.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::memory::{self, Word};
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Code(pub u64);

impl Code {
    pub const EMPTY: Self = Self(1 << 63);

    /// The codes of the paths that go on by each of `count` choices.
    #[inline(always)]
    pub fn choices(self, count: usize) -> impl Fn(usize) -> Self {
        let room = self.0.trailing_zeros() % 64;
        let bits = count.next_power_of_two().ilog2();
        let dropped = bits.saturating_sub(room);
        let kept = bits.min(room);
        let start = self.0 & self.0.wrapping_sub(1);
        move |choice| Self(start | ((choice as u64 >> dropped) << 1 | 1) << (room - kept))
    }

    /// Whether it has used its first half.
    pub fn is_long(self) -> bool {
        self.0 as u32 != 0
    }

    pub fn is_nearly_full(self) -> bool {
        self.0.trailing_zeros() < 12
    }

    /// The code of the first half of a long code.
    pub fn first_half(self) -> Self {
        Self(self.0 >> 32 << 32 | 1 << 31)
    }

    pub fn is_full(self) -> bool {
        self.0 & 1 == 1
    }
}

/// The end of a path: a vertex of the tree, and the position of one of its edges.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub tail: u32,
    pub position: u32,
}

/// The part of the tree whose codes are full. Any other vertex reads as a root, at depth zero.
pub(super) struct DeepTree<'a>(&'a [[AtomicU32; 4]]);

const PARENT: usize = 0;
const POSITION: usize = 1;
const DEPTH: usize = 2;
const JUMP: usize = 3;

impl<'a> DeepTree<'a> {
    /// Untouched, and so free, until a code fills up.
    pub fn storage(vertices: usize) -> Result<Vec<u32>> {
        memory::zeroed(4 * vertices)
    }

    pub fn new(storage: &'a mut [u32]) -> Self {
        Self(AtomicU32::share(storage).as_chunks().0)
    }

    #[inline(always)]
    fn get(&self, vertex: u32, field: usize) -> u32 {
        self.0[vertex as usize][field].load(Relaxed)
    }

    #[inline(always)]
    pub fn prefetch(&self, vertex: usize) {
        memory::prefetch(self.0, vertex);
    }

    #[inline(always)]
    pub fn edge_into(&self, vertex: u32) -> Edge {
        Edge { tail: self.get(vertex, PARENT), position: self.get(vertex, POSITION) }
    }

    #[inline(always)]
    pub fn propose(&self, vertex: u32, edge: Edge) -> Result<()> {
        // A new parent for an attached vertex could close a cycle.
        if self.get(vertex, DEPTH) > 0 {
            return Err(Error::GraphChanged);
        }
        self.0[vertex as usize][PARENT].store(edge.tail, Relaxed);
        self.0[vertex as usize][POSITION].store(edge.position, Relaxed);
        Ok(())
    }

    /// Makes the last proposal final.
    #[inline]
    pub fn attach(&self, vertex: u32) {
        let parent = self.get(vertex, PARENT);
        let jump = |from: u32| if self.get(from, DEPTH) == 0 { from } else { self.get(from, JUMP) };
        let hops = [parent, jump(parent), jump(jump(parent))];
        let depth_of = |hop: usize| self.get(hops[hop], DEPTH);
        let depth = depth_of(0);
        let once = depth_of(1);
        let twice = depth_of(2);
        let target = if depth - once == once - twice { hops[2] } else { parent };
        self.0[vertex as usize][DEPTH].store(depth + 1, Relaxed);
        self.0[vertex as usize][JUMP].store(target, Relaxed);
    }

    /// Whether the path that ends in `a` comes before the one that ends in `b`. Their codes are
    /// equal and full.
    pub fn precedes(&self, a: Edge, b: Edge) -> bool {
        let depth = self.get(a.tail, DEPTH).min(self.get(b.tail, DEPTH));
        let (mut a, mut b) = (self.climb(a, depth), self.climb(b, depth));
        while a.tail != b.tail && self.get(a.tail, DEPTH) > 0 {
            let jumps = (self.get(a.tail, JUMP), self.get(b.tail, JUMP));
            if jumps.0 == jumps.1 {
                (a, b) = (self.edge_into(a.tail), self.edge_into(b.tail));
            } else {
                // Still below the fork, so the positions do not matter yet.
                (a.tail, b.tail) = jumps;
            }
        }
        a.position < b.position
    }

    /// The edge of the path whose tail is at `depth`.
    #[inline(always)]
    fn climb(&self, mut edge: Edge, depth: u32) -> Edge {
        while self.get(edge.tail, DEPTH) > depth {
            match self.get(edge.tail, JUMP) {
                jump if self.get(jump, DEPTH) > depth => edge.tail = jump,
                _ => edge = self.edge_into(edge.tail),
            }
        }
        edge
    }
}
