//! Brandes's method by hops, from a batch of sources in the lanes of a vector.
//!
//! In a graph of small diameter a vertex is at only two or three different levels for the whole
//! batch. Each time, its arcs that any lane needs carry a whole vector: the lanes that are not at
//! that level are zero on the way out, and are masked when they arrive.

use super::tally::Tally;
use crate::graph::{Heads, Index, vertex_entry};
use crate::memory::{self, Grow, Lined};
use crate::runtime::Worker;
use crate::vectors::widest;
use crate::{Error, Result};

/// Sources that are searched together. The result's last bits depend on which those are.
pub const BETWEENNESS_BATCH: usize = 16;
/// From a level of one vertex in this many, a pass over all finds the next one faster.
const DENSE: usize = 64;
/// Counts of paths stay far enough below the greatest float that no sum of them overflows.
const MOST_PATHS: f64 = 1e280;
/// Heads that are sifted at a time.
const SIFTED: usize = 256;

type Vector = [f64; BETWEENNESS_BATCH];
/// A bit for each lane.
type Mask = u16;
const ZERO: Vector = [0.0; BETWEENNESS_BATCH];

/// A vertex, in the lanes for which it is at one level.
#[derive(Clone, Copy)]
struct Visit {
    vertex: u32,
    lanes: Mask,
}

pub(super) struct BrandesBatch {
    /// The shortest paths to each vertex. On the way back, a lane that is done holds its `flow`.
    paths: Lined<Vector>,
    /// On the way out, the paths that are arriving. On the way back, what each path to the vertex
    /// carries on to it and beyond.
    flow: Lined<Vector>,
    seen: Vec<Mask>,
    /// On the way out, the lanes that `flow` has. On the way back, those that are done.
    arriving: Vec<Mask>,
    /// Where paths are arriving, on a sparse level.
    touched: Vec<u32>,
    /// The levels, one after another, and where each starts.
    visits: Vec<Visit>,
    starts: Vec<usize>,
    most_hops: usize,
}

impl BrandesBatch {
    pub const BYTES_PER_VERTEX: usize = 2 * size_of::<Vector>() + 32;

    pub fn new(vertices: usize, most_hops: Option<usize>) -> Result<Self> {
        Ok(Self {
            paths: Lined::zeroed(vertices)?,
            flow: Lined::zeroed(vertices)?,
            seen: memory::zeroed(vertices)?,
            arriving: memory::zeroed(vertices)?,
            touched: Vec::new(),
            visits: Vec::new(),
            starts: Vec::new(),
            most_hops: most_hops.unwrap_or(usize::MAX),
        })
    }

    /// Takes each source with the vertex at which none of its paths ends, if any. Gives false, and
    /// adds nothing, if there are more paths than a float can count.
    pub fn run<I: Index>(
        &mut self,
        rows: Heads<I>,
        ends: &[[u32; 2]],
        tally: &mut Tally,
        worker: &Worker,
    ) -> Result<bool> {
        for (lane, &[source, left_out]) in ends.iter().enumerate() {
            *self.seen.get_mut(source as usize).ok_or_else(Error::changed)? |= 1 << lane;
            self.seen.get_mut(left_out as usize).into_iter().for_each(|it| *it |= 1 << lane);
            self.paths.items()[source as usize][lane] = 1.0;
            self.visits.try_push(Visit { vertex: source, lanes: 1 << lane })?;
        }
        let fits = widest(
            #[inline(always)]
            || self.count_paths(rows, worker),
        )?;
        if fits {
            widest(
                #[inline(always)]
                || self.hand_back(rows, tally, worker),
            )?;
        }
        let paths = self.paths.items();
        let flow = self.flow.items();
        let visited = self.visits.drain(..).map(|visit| visit.vertex);
        for vertex in visited.chain(ends.iter().map(|ends| ends[1])).map(|it| it as usize) {
            if self.seen.get_mut(vertex).is_some_and(|seen| std::mem::take(seen) != 0) {
                (paths[vertex], flow[vertex], self.arriving[vertex]) = (ZERO, ZERO, 0);
            }
        }
        self.starts.clear();
        Ok(fits)
    }

    #[inline(always)]
    fn count_paths<I: Index>(&mut self, rows: Heads<I>, worker: &Worker) -> Result<bool> {
        let paths = self.paths.items();
        let flow = self.flow.items();
        let seen = &mut self.seen[..flow.len()];
        let arriving = &mut self.arriving[..flow.len()];
        let mut start = 0;
        let mut sifted = [0; SIFTED];
        while start < self.visits.len() {
            self.starts.try_push(start)?;
            if self.starts.len() > self.most_hops {
                break;
            }
            let level = std::mem::replace(&mut start, self.visits.len())..start;
            let is_dense = level.len() * DENSE >= flow.len();
            for &Visit { vertex, lanes } in &self.visits[level] {
                let leaving = only(lanes, paths[vertex as usize]);
                let heads = rows.heads_of(vertex as usize)?;
                for heads in heads.chunks(SIFTED) {
                    for &head in sift(heads, seen, |seen| lanes & !seen != 0, &mut sifted)? {
                        add(&mut flow[head as usize], leaving);
                        if !is_dense {
                            self.touched.push_if(arriving[head as usize] == 0, head)?;
                        }
                        arriving[head as usize] |= lanes;
                    }
                }
                worker.tick(2 * heads.len() + 8)?;
            }
            let mut total = ZERO;
            for at in 0..if is_dense { flow.len() } else { self.touched.len() } {
                let vertex = if is_dense { at } else { self.touched[at] as usize };
                if arriving[vertex] == 0 {
                    continue;
                }
                let lanes = std::mem::take(&mut arriving[vertex]) & !seen[vertex];
                seen[vertex] |= lanes;
                let arrived = only(lanes, std::mem::replace(&mut flow[vertex], ZERO));
                add(&mut paths[vertex], arrived);
                add(&mut total, arrived);
                self.visits.push_if(lanes != 0, Visit { vertex: vertex as u32, lanes })?;
            }
            self.touched.clear();
            if sum(total) > MOST_PATHS {
                return Ok(false);
            }
        }
        Ok(true)
    }

    #[inline(always)]
    fn hand_back<I: Index>(
        &mut self,
        rows: Heads<I>,
        tally: &mut Tally,
        worker: &Worker,
    ) -> Result<()> {
        let paths = self.paths.items();
        let flow = self.flow.items();
        // These are now the lanes in which a vertex is on a later level.
        let later = &mut self.arriving[..flow.len()];
        let mut end = self.visits.len();
        let mut sifted = [0; SIFTED];
        for &start in self.starts.iter().rev() {
            let level = &self.visits[start..std::mem::replace(&mut end, start)];
            for &Visit { vertex, lanes } in level {
                let all = paths[vertex as usize];
                let arcs = rows.indptr.span(vertex as usize)?;
                let own = only(lanes, all);
                let heads = rows.slice(arcs.clone())?.0;
                let mut onward = ZERO;
                for heads in heads.chunks(SIFTED) {
                    for &head in sift(heads, later, |later| lanes & later != 0, &mut sifted)? {
                        add(&mut onward, flow[head as usize]);
                    }
                }
                if tally.is_of_arcs() {
                    for (arc, head) in arcs.zip(heads) {
                        if lanes & vertex_entry(later, head.index())? != 0 {
                            tally.add(arc, sum(times(own, *vertex_entry(flow, head.index())?)))?;
                        }
                    }
                } else if start > 0 {
                    tally.add(vertex as usize, sum(times(own, onward)))?;
                }
                // The rest of the level must not see this yet, so it waits in place of the count.
                add(&mut onward, own.map(|paths| 1.0 / if paths > 1.0 { paths } else { 1.0 }));
                paths[vertex as usize] = only(!lanes, all);
                add(&mut paths[vertex as usize], only(lanes, onward));
                worker.tick(2 * heads.len() + 8)?;
            }
            for &Visit { vertex, lanes } in level {
                add(&mut flow[vertex as usize], only(lanes, paths[vertex as usize]));
                later[vertex as usize] |= lanes;
            }
        }
        Ok(())
    }
}

/// The heads whose mask passes `test`. Masks stay in the cache, where vectors would not.
#[inline(always)]
fn sift<'a, I: Index>(
    heads: &[I],
    masks: &[Mask],
    test: impl Fn(Mask) -> bool,
    kept: &'a mut [u32; SIFTED],
) -> Result<&'a [u32]> {
    let mut count = 0;
    for head in heads.iter().map(|head| head.index()) {
        kept[count % SIFTED] = head as u32;
        count += usize::from(test(*vertex_entry(masks, head)?));
    }
    Ok(&kept[..count])
}

#[inline(always)]
fn add(sums: &mut Vector, more: Vector) {
    sums.iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
}

#[inline(always)]
fn times(mut first: Vector, second: Vector) -> Vector {
    first.iter_mut().zip(second).for_each(|(first, second)| *first *= second);
    first
}

#[inline(always)]
fn sum(vector: Vector) -> f64 {
    let mut four = [0.0; 4];
    for more in vector.as_chunks::<4>().0 {
        four.iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
    }
    (four[0] + four[2]) + (four[1] + four[3])
}

/// Zero in the other lanes. The vector must be finite.
#[inline(always)]
fn only(lanes: Mask, vector: Vector) -> Vector {
    const ONES: [[f64; 4]; 16] = {
        let mut table = [[0.0; 4]; 16];
        let mut at = 0;
        while at < 64 {
            table[at / 4][at % 4] = ((at / 4) >> (at % 4) & 1) as f64;
            at += 1;
        }
        table
    };
    let mut ones = ZERO;
    for (at, four) in ones.as_chunks_mut::<4>().0.iter_mut().enumerate() {
        *four = ONES[(lanes >> (4 * at)) as usize % 16];
    }
    times(vector, ones)
}
