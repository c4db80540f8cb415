//! Finds a negative cycle while a parallel search runs.
//!
//! Each vertex remembers who lowered it last. Once a negative cycle has closed, those parents lead
//! into it from every vertex that it keeps lowering. So each thread now and then walks up from a
//! vertex that it has just lowered. Parents change under its feet, so a cycle counts only when its
//! edges are found in the graph and their exact sum is negative.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::graph::{Index, Rows, Weight, with_rows};
use crate::memory::{self, Grow};
use crate::runtime::Worker;
use crate::{Error, Graph, Result};

/// Edges to scan for each step of a walk, which keeps walking to a few percent of the time.
const EDGES_PER_STEP: u64 = 128;
/// What a batch costs beyond its edges.
const EDGES_PER_BATCH: u64 = 64;

pub(crate) struct CycleWatch<'a> {
    graph: &'a Graph<'a>,
    /// One more than each vertex's parent, or zero. Empty if no weight is negative.
    parents: &'a [AtomicU32],
    edges_until_walk: u64,
}

impl<'a> CycleWatch<'a> {
    pub fn new(graph: &'a Graph<'a>, parents: &'a [AtomicU32]) -> Self {
        Self { graph, parents, edges_until_walk: 0 }
    }

    /// Notes a batch of `edges` that lowered `vertex`, and fails if it finds a negative cycle.
    #[inline]
    pub fn review(&mut self, vertex: u32, edges: u64, worker: &Worker) -> Result<()> {
        self.edges_until_walk = self.edges_until_walk.saturating_sub(edges + EDGES_PER_BATCH);
        if self.edges_until_walk > 0 || self.parents.is_empty() {
            return Ok(());
        }
        let mut steps = 0;
        if let Some(cycle) = self.walk(vertex, &mut steps, worker)?
            && with_rows!(self.graph, |rows| is_negative(rows, &cycle, &mut steps, worker))?
        {
            return Err(Error::NegativeCycle(crate::graph::least_first(cycle)));
        }
        self.edges_until_walk = EDGES_PER_STEP * steps;
        Ok(())
    }

    fn parent(&self, vertex: u32) -> Option<u32> {
        self.parents[vertex as usize].load(Relaxed).checked_sub(1)
    }

    /// Brent's method: the walk is in a cycle when it comes back to a mark, which it moves up after
    /// twice as many steps each time.
    fn walk(&self, mut vertex: u32, steps: &mut u64, worker: &Worker) -> Result<Option<Vec<u32>>> {
        let mut since_mark = vec![vertex];
        while *steps <= 4 * self.parents.len() as u64 {
            let Some(parent) = self.parent(vertex) else { break };
            (vertex, *steps) = (parent, *steps + 1);
            if vertex == since_mark[0] {
                let mut sorted = memory::collect(since_mark.iter().copied())?;
                sorted.sort_unstable();
                since_mark.reverse();
                return Ok(sorted.is_sorted_by(|a, b| a < b).then_some(since_mark));
            }
            if steps.is_power_of_two() {
                since_mark.clear();
            }
            since_mark.try_push(vertex)?;
            worker.tick(8)?;
        }
        Ok(None)
    }
}

fn is_negative<I: Index, W: Weight>(
    rows: Rows<I, W>,
    cycle: &[u32],
    steps: &mut u64,
    worker: &Worker,
) -> Result<bool> {
    let mut integers = 0i128;
    let mut floats = ExactSum::default();
    for (&tail, &next) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
        let edges = rows.edges(tail as usize)?;
        *steps += 1 + edges.len() as u64 / 16;
        worker.tick(edges.len())?;
        let weights = edges.filter(|&(head, _)| head == next as usize).map(|(_, weight)| weight);
        if W::IS_FLOAT {
            match weights.map(W::float).fold(f64::INFINITY, f64::min) {
                lightest if lightest.is_finite() => floats.add(lightest),
                _ => return Ok(false),
            }
        } else {
            let Some(lightest) = weights.map(W::integer).min() else { return Ok(false) };
            integers += i128::from(lightest);
        }
    }
    Ok(integers < 0 || floats.is_negative())
}

/// A sum of finite floats as one long integer in units of the least float, 32 bits to a digit.
struct ExactSum([i128; 64]);

impl Default for ExactSum {
    fn default() -> Self {
        Self([0; 64])
    }
}

impl ExactSum {
    fn add(&mut self, float: f64) {
        let exponent = float.to_bits() >> 52 & 0x7ff;
        let fraction = float.to_bits() & ((1 << 52) - 1);
        let size = i128::from(fraction | u64::from(exponent > 0) << 52);
        let shift = exponent.saturating_sub(1) as usize;
        self.0[shift / 32] += if float < 0.0 { -size } else { size } << (shift % 32);
    }

    fn is_negative(&self) -> bool {
        // Carries round down, so the digits that they leave behind are never negative.
        self.0.iter().fold(0, |carry, digit| (carry >> 32) + digit) < 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_are_exact() {
        let is_negative = |floats: &[f64]| {
            let mut sum = ExactSum::default();
            floats.iter().for_each(|&float| sum.add(float));
            sum.is_negative()
        };
        assert!(is_negative(&[0.1, 0.7, -0.8]));
        assert!(is_negative(&[f64::MAX, -5e-324, f64::MAX, f64::MIN, f64::MIN]));
        assert!(is_negative(&[f64::MIN_POSITIVE / 2.0, -f64::MIN_POSITIVE]));
        assert!(!is_negative(&[
            f64::MIN_POSITIVE / 2.0,
            f64::MIN_POSITIVE / 2.0,
            -f64::MIN_POSITIVE
        ]));
        assert!(!is_negative(&[1e300, -0.1, -1e300, 0.1]));
        assert!(!is_negative(&[-1.0, 1e-300, 1.0]));
    }
}
