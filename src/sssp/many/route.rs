//! The shortest path between two vertices, by searches from both ends.

use super::front::{Front, Kind, Scratch};
use crate::memory::{Grow, Word};
use crate::runtime::Worker;
use crate::sssp::scan::Offer;
use crate::{Error, Graph, Result};

/// The key of the path's length and its vertices, if there is a path. `graphs` are the graph and
/// its reverse.
pub(super) fn search<M: Kind>(
    graphs: [&Graph; 2],
    ends: [u32; 2],
    [ahead, behind]: &mut [Scratch; 2],
    worker: &Worker,
) -> Result<Option<(u64, Vec<u32>)>> {
    let mut sides: [(Front<M>, _); 2] =
        [ahead.start(graphs[0], ends[0], None)?, behind.start(graphs[1], ends[1], None)?];
    let unreached = M::ceiling(None);
    let mut best = (if ends[0] == ends[1] { M::ZERO } else { unreached }, ends[0]);
    // A shorter path would have a vertex that both sides have settled or reached by now.
    while let (Some(forward), Some(backward)) =
        (sides[0].0.settled_below(), sides[1].0.settled_below())
        && (best.0 == unreached || forward + backward < M::float(best.0))
    {
        let turn = usize::from(sides[1].0.edges < sides[0].0.edges);
        let other = sides[1 - turn].0.table;
        let (front, parents) = &mut sides[turn];
        front.step(worker, |Offer { key, head, tail }| {
            parents[head as usize] = tail;
            let rest = other.keys[head as usize].get();
            if rest != unreached {
                let through = if M::IS_FLOAT {
                    M::extend(key, M::float(rest))
                } else {
                    M::extend(key, M::integer(rest))
                };
                best = if through < best.0 { (through, head) } else { best };
            }
        })?;
    }
    if best.0 == unreached {
        return Ok(None);
    }
    let mut path = vec![best.1];
    for ((_, parents), end) in sides.iter().zip(ends) {
        while let Some(&last) = path.last().filter(|&&last| last != end) {
            if path.len() > 2 * parents.len() {
                return Err(Error::GraphChanged);
            }
            path.try_push(parents[last as usize])?;
            worker.tick(1)?;
        }
        if end == ends[0] {
            path.reverse();
        }
    }
    Ok(Some((best.0, path)))
}
