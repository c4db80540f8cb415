//! Orders a part that is too small to be worth cutting: always the vertex with the fewest
//! neighbours.

use smallvec::SmallVec;

use super::part::Part;
use crate::select::Positions;

pub(super) const MOST: usize = 24;

pub(super) fn order(part: &Part) -> SmallVec<[u32; MOST]> {
    let mut neighbours = [0u64; MOST];
    let mut outside = [0u32; MOST];
    for vertex in part.graph.vertices() {
        neighbours[vertex as usize] = part.graph.row(vertex).iter().map(|other| 1 << other).sum();
        outside[vertex as usize] = part.outside[vertex as usize];
    }
    let mut left = (1u64 << part.len()) - 1;
    let mut order = SmallVec::new();
    while let Some(next) =
        Positions(left).min_by_key(|&at| neighbours[at].count_ones() + outside[at])
    {
        left &= !(1 << next);
        order.push(next as u32);
        for other in Positions(neighbours[next]) {
            neighbours[other] = (neighbours[other] | neighbours[next]) & left & !(1 << other);
            // They may be the same vertices, so this is only an estimate.
            outside[other] = outside[other].saturating_add(outside[next]).min(1 << 30);
        }
    }
    order
}
