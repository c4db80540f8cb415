//! Gathers the heads of a list of vertices into batches, since a loop over those predicts where
//! one over each row would not.

use crate::Result;
use crate::graph::{Heads, Index};
use crate::runtime::Worker;

/// A row of up to this many edges is copied with no branch on its length.
const SHORT_ROW: usize = 8;
const BATCH: usize = 256;
/// How many vertices ahead a row is fetched.
pub(super) const AHEAD: usize = 16;

pub(super) struct Follower([u32; BATCH + SHORT_ROW]);

impl Follower {
    pub fn new() -> Self {
        Self([0; BATCH + SHORT_ROW])
    }

    /// Gives the number of edges. The heads that `take` is given are not checked.
    #[inline(always)]
    pub fn follow<I: Index>(
        &mut self,
        rows: Heads<I>,
        tails: &[u32],
        worker: &Worker,
        mut take: impl FnMut(&mut [u32]) -> Result<()>,
    ) -> Result<u64> {
        let batch = &mut self.0;
        let mut waiting = 0;
        let mut edges = 0;
        for (at, &tail) in tails.iter().enumerate() {
            if let Some(soon) = tails.get(at..=at + 2 * AHEAD) {
                rows.indptr.prefetch(soon[2 * AHEAD] as usize);
                let start = rows.indptr.span(soon[AHEAD] as usize)?.start;
                rows.prefetch_edge(start);
                rows.prefetch_edge(start.wrapping_add(SHORT_ROW - 1));
            }
            let row = rows.indptr.span(tail as usize)?;
            edges += row.len() as u64;
            let padded = rows.heads.get(row.start..).and_then(<[I]>::first_chunk::<SHORT_ROW>);
            if let Some(padded) = padded.filter(|_| row.len() <= SHORT_ROW) {
                batch[waiting..][..SHORT_ROW].copy_from_slice(&padded.map(|it| it.index() as u32));
                waiting += row.len();
            } else {
                let mut heads = rows.slice(row)?.0;
                loop {
                    let (now, later) = heads.split_at(heads.len().min(BATCH - waiting));
                    let slots = batch[waiting..].iter_mut().zip(now);
                    slots.for_each(|(slot, head)| *slot = head.index() as u32);
                    (waiting, heads) = (waiting + now.len(), later);
                    if heads.is_empty() {
                        break;
                    }
                    take(&mut batch[..waiting])?;
                    worker.tick(std::mem::take(&mut waiting))?;
                }
            }
            if waiting >= BATCH {
                take(&mut batch[..waiting])?;
                worker.tick(std::mem::take(&mut waiting))?;
            }
        }
        take(&mut batch[..waiting])?;
        worker.tick(waiting + 8).map(|()| edges)
    }
}
