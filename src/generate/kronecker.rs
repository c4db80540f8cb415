//! The Graph500 Kronecker graph: a tiny diameter and a few huge hubs.

use super::checks::{check_degree, check_room};
use super::simple_graph::simple_graph;
use crate::random::{Random, Shuffle};
use crate::runtime::spans;
use crate::{Error, OwnedGraph, Result, Runtime};

const MAX_SCALE: u32 = 30;
/// Where the first three quadrants end: they take 57%, 19% and 19% of the edges.
const QUADRANT_ENDS: [u64; 3] = [(57 << 16) / 100, (76 << 16) / 100, (95 << 16) / 100];

/// `2^scale` vertices in shuffled numbering, and `degree` undirected edges drawn for each, less
/// loops and repeats. Weights are from 1 to 255.
pub fn kronecker(scale: u32, degree: f64, seed: u64, runtime: &Runtime) -> Result<OwnedGraph> {
    if scale > MAX_SCALE {
        return Err(Error::Invalid(format!("scale must be at most {MAX_SCALE}, not {scale}")));
    }
    check_degree(degree)?;
    let vertices = 1usize << scale;
    check_room(degree * vertices as f64)?;
    let edges = (degree * vertices as f64) as usize;
    let random = Random::new(seed);
    let draws = random.fork(0);
    let weights = random.fork(1);
    let shuffle = Shuffle::new(vertices, random.fork(2));
    simple_graph(
        vertices,
        spans(edges, 1 << 15),
        |mut span, block, _| {
            span.try_for_each(|edge| {
                let (tail, head) = descend(scale, draws.fork(edge as u64));
                block.push(shuffle.get(tail), shuffle.get(head), ())
            })
        },
        |tail, head| 1 + weights.fork_pair(tail, head).below(255) as i32,
        &runtime.streaming_team(edges.saturating_mul(16)),
    )
}

/// Picks a quadrant of the adjacency matrix, then one of that, and so on.
fn descend(scale: u32, mut random: Random) -> (u32, u32) {
    let mut tail = 0;
    let mut head = 0;
    let mut bits = 0;
    for level in 0..scale {
        bits = if level % 4 == 0 { random.bits() } else { bits >> 16 };
        let quadrant: u32 = QUADRANT_ENDS.iter().map(|&end| u32::from(bits & 0xffff >= end)).sum();
        (tail, head) = (2 * tail + quadrant / 2, 2 * head + quadrant % 2);
    }
    (tail, head)
}
