//! Brandes's method by weight, in loops that go by arc and have almost no branches.
//!
//! The fastest search finds the distances. The vertices are then sorted by those, and the arcs of
//! the shortest paths are listed in that order. Counting the paths is one pass down that list, and
//! handing them back one pass up.

use super::path_count::PathCount;
use super::tally::Tally;
use crate::distance::{Number, UNREACHABLE, WideMetric};
use crate::graph::{Index, Rows, Weight, vertex_entry, with_rows};
use crate::memory::{self, Grow, prefetch};
use crate::routing::local_search::{DistancesOnly, Reached, SearchMemory};
use crate::runtime::Worker;
use crate::select::{BLOCK, passing};
use crate::{Error, Graph, Result};

/// Rows are read in groups of so many arcs.
const GROUP: usize = 4;
/// How many rows early one is fetched.
const AHEAD: usize = 16;
/// Arcs whose heads are fetched together.
const BATCH: usize = 256;

/// An arc of a shortest path. Its ends are positions in the order.
#[derive(Clone, Copy, Default)]
struct Step {
    tail: u32,
    head: u32,
    arc: usize,
}

pub(super) struct BrandesFlat {
    search: SearchMemory,
    /// Nearest first.
    order: Vec<Reached>,
    unsorted: Vec<Reached>,
    bins: Vec<u32>,
    /// Of each vertex in the order. Other entries are left from earlier searches.
    positions: Vec<u32>,
    steps: Vec<Step>,
    paths: Vec<PathCount>,
    /// How many paths go on from each position.
    onward: Vec<f64>,
    /// A float length ties with one that is up to this many times as long.
    stretch: f64,
}

impl BrandesFlat {
    pub const BYTES_PER_VERTEX: usize = 112;

    pub fn new(vertices: usize, tolerance: f64) -> Result<Self> {
        Ok(Self {
            search: SearchMemory::new(vertices)?,
            order: Vec::new(),
            unsorted: Vec::new(),
            bins: Vec::new(),
            positions: memory::zeroed(vertices)?,
            steps: Vec::new(),
            paths: Vec::new(),
            onward: Vec::new(),
            stretch: 1.0 + tolerance,
        })
    }

    /// No path ends at `left_out`, if that is a vertex. Gives false, and adds nothing, if a weight is
    /// so small that distances do not show which end of its arc comes first.
    pub fn run<M: WideMetric>(
        &mut self,
        graph: &Graph,
        [source, left_out]: [u32; 2],
        limit: Option<Number>,
        tally: &mut Tally,
        worker: &Worker,
    ) -> Result<bool> {
        let mut search = self.search.start::<M>(graph, source, limit, worker)?.search;
        search.finish(None, &mut DistancesOnly)?;
        let counted = search.touched().iter().filter(|&&vertex| vertex != left_out);
        self.unsorted.clear();
        self.unsorted.make_room(search.touched().len())?;
        self.unsorted.extend(counted.map(|&vertex| Reached { key: search.key(vertex), vertex }));
        let ceiling = search.ceiling;
        drop(search);
        self.sort::<M>()?;
        if !M::IS_FLOAT && self.order.last().is_some_and(|it| it.key == UNREACHABLE as u64) {
            return Err(Error::Overflow);
        }
        let is_ordered =
            with_rows!(graph, |rows| self.list_steps::<_, _, M>(rows, left_out, ceiling, worker))?;
        if is_ordered {
            self.hand_back(tally)?;
        }
        worker.tick(4 * self.order.len()).map(|()| is_ordered)
    }

    /// Deals the vertices into about a bin each, which leaves little to compare.
    fn sort<M: WideMetric>(&mut self) -> Result<()> {
        let count = self.unsorted.len();
        let furthest = self.unsorted.iter().map(|it| it.key).max().unwrap_or(M::ZERO);
        let scale = count as f64 / M::float(furthest);
        let bin = |it: &Reached| ((M::float(it.key) * scale) as usize).min(count);
        refill(&mut self.bins, count + 1, 0)?;
        self.unsorted.iter().for_each(|it| self.bins[bin(it)] += 1);
        let mut total = 0;
        let mut fullest = 0;
        for size in &mut self.bins {
            fullest = fullest.max(*size);
            total += std::mem::replace(size, total);
        }
        refill(&mut self.order, count, Reached { key: 0, vertex: 0 })?;
        for item in &self.unsorted {
            let next = &mut self.bins[bin(item)];
            self.order[*next as usize] = *item;
            *next += 1;
        }
        if fullest > 64 {
            self.order.sort_by_key(|it| it.key);
        }
        for at in 1..count {
            let item = self.order[at];
            let mut hole = at;
            while hole > 0 && self.order[hole - 1].key > item.key {
                self.order[hole] = self.order[hole - 1];
                hole -= 1;
            }
            self.order[hole] = item;
        }
        for (position, item) in self.order.iter().enumerate() {
            self.positions[item.vertex as usize] = position as u32;
        }
        Ok(())
    }

    /// Lists the steps, with vertices for heads until those are looked up. Gives false at an arc
    /// that ties and leads no further.
    #[inline(never)]
    fn list_steps<I: Index, W: Weight, M: WideMetric>(
        &mut self,
        rows: Rows<I, W>,
        left_out: u32,
        ceiling: u64,
        worker: &Worker,
    ) -> Result<bool> {
        // A constant condition, so that mismatched pairs are never compiled.
        if const { W::IS_FLOAT != M::IS_FLOAT } {
            unreachable!();
        }
        let keys = self.search.keys();
        let stretch = self.stretch;
        let ties = |offer: u64, best: u64| match M::IS_FLOAT {
            true => (M::float(offer) <= M::float(best) * stretch) & (best < ceiling),
            false => (offer == best) & (best < ceiling),
        };
        let mut offers = [(0, Step::default()); BATCH + GROUP];
        let mut count = 0;
        let steps = &mut self.steps;
        let positions = &self.positions;
        let order = &self.order;
        steps.clear();
        let mut is_ordered = true;
        let mut keep_tight = |offers: &[(u64, Step)]| {
            offers.iter().for_each(|(_, step)| prefetch(keys, step.head as usize));
            steps.make_room(offers.len())?;
            for block in offers.chunks(BLOCK) {
                let may_tie = |&(offer, step): &(u64, Step)| {
                    keys.get(step.head as usize).is_none_or(|&best| ties(offer, best))
                };
                for &(_, step) in passing(block.iter().map(may_tie)).map(|at| &block[at]) {
                    let tail = order[step.tail as usize];
                    let there = *vertex_entry(keys, step.head as usize)?;
                    prefetch(positions, step.head as usize);
                    match there > tail.key {
                        true if step.head != left_out => steps.push(step),
                        true => {}
                        false => is_ordered &= step.head == tail.vertex,
                    }
                }
            }
            worker.tick(2 * offers.len())
        };
        for (position, &Reached { key, vertex }) in order.iter().enumerate() {
            if let Some(soon) = order.get(position..=position + 2 * AHEAD) {
                rows.indptr.prefetch(soon[2 * AHEAD].vertex as usize);
                rows.prefetch_edge(rows.indptr.span(soon[AHEAD].vertex as usize)?.start);
            }
            let row = rows.indptr.span(vertex as usize)?;
            for first in row.clone().step_by(GROUP) {
                let mut offer = |(heads, weights): (&[I], &[W])| {
                    for (lane, (head, &weight)) in heads.iter().zip(weights).enumerate() {
                        let head = head.index().min(u32::MAX as usize) as u32;
                        let step = Step { tail: position as u32, head, arc: first + lane };
                        offers[count + lane] = (M::extend(key, weight), step);
                    }
                };
                // A whole group is read where there is one, so that a row's length is no branch.
                match rows.slice(first..first + GROUP) {
                    Ok(group) => offer(group),
                    Err(_) => offer(rows.slice(first..row.end)?),
                }
                count += GROUP.min(row.end - first);
                if count >= BATCH {
                    keep_tight(&offers[..std::mem::take(&mut count)])?;
                }
            }
        }
        keep_tight(&offers[..count]).map(|()| is_ordered)
    }

    fn hand_back(&mut self, tally: &mut Tally) -> Result<()> {
        refill(&mut self.paths, self.order.len(), bytemuck::Zeroable::zeroed())?;
        refill(&mut self.onward, self.order.len(), 0.0)?;
        let paths = &mut self.paths[..];
        let onward = &mut self.onward[..];
        paths[0] = PathCount::ONE;
        // By itself, so that these loads do not wait for the stores below.
        self.steps.iter_mut().for_each(|step| step.head = self.positions[step.head as usize]);
        for step in &self.steps {
            let arriving = paths[step.tail as usize].settled();
            paths[step.tail as usize] = arriving;
            let sum = paths.get_mut(step.head as usize).ok_or_else(Error::changed)?;
            *sum = sum.plus(arriving);
        }
        for &Step { tail, head, arc } in self.steps.iter().rev() {
            let (before, after) = (paths[tail as usize], paths[head as usize]);
            let share = before.digits_beside(after) / after.digits * (1.0 + onward[head as usize]);
            onward[tail as usize] += share;
            if tally.is_of_arcs() {
                tally.add(arc, share)?;
            }
        }
        if !tally.is_of_arcs() {
            for (at, item) in self.order.iter().enumerate().skip(1) {
                tally.prefetch(self.order.get(at + 2 * AHEAD).map_or(0, |it| it.vertex as usize));
                tally.add(item.vertex as usize, onward[at])?;
            }
        }
        Ok(())
    }
}

fn refill<T: Clone>(items: &mut Vec<T>, len: usize, item: T) -> Result<()> {
    items.clear();
    items.make_room(len).map(|()| items.resize(len, item))
}
