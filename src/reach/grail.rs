//! GRAIL's labels (Yildirim, Chaoji and Zaki).
//!
//! A depth-first search in random order gives each vertex an interval: from the least outer rank
//! that it reaches to its own. If one vertex reaches another, its interval contains the other's in
//! every labelling. Labellings come in pairs, of which the second takes all in the reverse order.

use crate::Result;
use crate::dag::depth_first::{EdgeOrder, search};
use crate::graph::{Heads, Index};
use crate::memory;
use crate::random::{Random, Shuffle};
use crate::runtime::Team;

/// The inner and the outer rank.
pub(super) type Interval = [u32; 2];

pub(super) struct Labelling {
    pub inner: Vec<u32>,
    /// The least outer rank in each vertex's subtree, and its own. It reaches all between.
    pub subtree: Vec<Interval>,
}

impl Labelling {
    #[inline(always)]
    pub fn interval(&self, vertex: usize) -> Interval {
        [self.inner[vertex], self.subtree[vertex][1]]
    }
}

/// Goes round each row from a random edge.
struct Rotated {
    random: Random,
    reversed: bool,
}

impl EdgeOrder for Rotated {
    #[inline(always)]
    fn of(&self, vertex: u32, degree: usize) -> impl Fn(usize) -> usize {
        let (first, reversed) = (self.random.fork(vertex.into()).below(degree), self.reversed);
        move |step| {
            let at = first + if reversed { degree - 1 - step } else { step };
            at.min(at.wrapping_sub(degree))
        }
    }
}

pub(super) fn label<I: Index>(
    rows: Heads<I>,
    roots: &[u32],
    count: usize,
    seed: u64,
    team: &Team,
) -> Result<Vec<Labelling>> {
    team.map(0..count, |number, worker| {
        let (random, reversed) = (Random::new(seed).fork(number as u64 / 2), number % 2 == 1);
        let shuffle = Shuffle::new(roots.len(), random.fork(0));
        let starts = (0..roots.len()).map(|at| {
            roots[shuffle.get(if reversed { roots.len() - 1 - at } else { at } as u32) as usize]
        });
        let mut subtree = memory::zeroed(rows.num_vertices())?;
        let order = Rotated { random: random.fork(1), reversed };
        let inner = search(rows, starts, &order, worker, |left| {
            subtree[left.vertex as usize] =
                [left.postorder + 2 - left.subtree_size, left.postorder + 1];
            Ok(())
        })?;
        Ok(Labelling { inner, subtree })
    })
}

#[inline(always)]
pub(super) fn contain(outside: &[Interval], inside: &[Interval]) -> bool {
    outside.iter().zip(inside).fold(true, |all, (a, b)| all & (a[0] <= b[0]) & (b[1] <= a[1]))
}
