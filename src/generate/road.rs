//! A street grid with gaps and a few fast roads: degree near 3, and a huge diameter.

use super::checks::check_room;
use crate::graph::{Coordinates, EdgeBlock, check_vertex_count};
use crate::random::Random;
use crate::runtime::spans;
use crate::{OwnedGraph, Result, Runtime};

const FAST_ROAD_EVERY: usize = 40;
const FAST_ROAD_SPEED: f64 = 3.0;
const STREETS_KEPT: f64 = 0.7;
/// Travel times are log-normal around this.
const MEDIAN_TIME: f64 = 1000.0;
const TIME_SPREAD: f64 = 0.8;

/// A road network of `vertices` crossings, numbered row by row, with integer travel times.
pub fn road(vertices: usize, seed: u64, runtime: &Runtime) -> Result<(OwnedGraph, Coordinates)> {
    check_vertex_count(vertices)?;
    check_room(1.5 * vertices as f64)?;
    let team = runtime.streaming_team(16 * vertices);
    let side = (vertices as f64).sqrt().ceil() as usize;
    let streets = Random::new(seed).fork(0);
    let places = Random::new(seed).fork(1);
    let blocks = team.map(spans(vertices, 1 << 15), |span, _| {
        let mut block = EdgeBlock::with_capacity(2 * span.len())?;
        for vertex in span {
            let (row, column) = (vertex / side, vertex % side);
            let east = (column + 1 < side).then_some((vertex + 1, row));
            for (next, line) in east.into_iter().chain([(vertex + side, column)]) {
                let mut random = streets.fork_pair(vertex as u32, next as u32);
                let fast = line % FAST_ROAD_EVERY == 0;
                if next < vertices && (fast || random.unit() < STREETS_KEPT) {
                    let speed = if fast { FAST_ROAD_SPEED } else { 1.0 };
                    let time = MEDIAN_TIME * (TIME_SPREAD * random.normal()).exp() / speed;
                    block.push(vertex as u32, next as u32, time as i32 + 1)?;
                }
            }
        }
        Ok(block)
    })?;
    let graph = OwnedGraph::from_blocks(blocks, vertices, false, &team)?;
    let coordinates = team.tabulate(vertices, |vertex| {
        let mut random = places.fork(vertex as u64);
        [vertex % side, vertex / side].map(|line| line as f64 + 0.5 * (random.unit() - 0.5))
    })?;
    Ok((graph, coordinates))
}
