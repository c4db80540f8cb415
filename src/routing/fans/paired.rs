//! A search from both ends for each leaf.

use std::sync::Mutex;

use super::shape::{Fan, leaf_at};
use super::sheet::Sheet;
use crate::memory::{self, Grow};
use crate::routing::router::Router;
use crate::routing::two_sided::{Outcome, TwoSided};
use crate::runtime::{into_inner, lock};
use crate::{Error, Result, Runtime};

/// A pair reads some times the square root of the edges. From this share of that root on, a look
/// at the whole graph costs less than what it spares the pairs.
const MANY_PAIRS: usize = 64;

struct Pair<'a> {
    ends: [u32; 2],
    cell: Sheet<'a>,
}

pub(super) fn run(
    router: &Router,
    fans: Vec<Fan>,
    is_backward: bool,
    runtime: &Runtime,
) -> Result<()> {
    let mut pairs = memory::with_capacity(fans.iter().map(|fan| fan.sheet.len()).sum())?;
    for mut fan in fans {
        for at in 0..fan.sheet.len() {
            let leaf = leaf_at(fan.leaves, at);
            let ends = if is_backward { [leaf, fan.root] } else { [fan.root, leaf] };
            pairs.push(Pair { ends, cell: fan.sheet.split_off(1)? });
        }
    }
    let mut searches = TwoSided::new(router, runtime)?;
    if pairs.len() > 1 + router.graph.num_edges().isqrt() / MANY_PAIRS {
        searches.refresh(runtime)?;
        if !pairs[0].cell.needs_paths() {
            searches.count_hops_if_weights_are_equal(runtime)?;
        }
    }
    let left = find_all(&searches, pairs, runtime)?;
    if !left.is_empty() {
        searches.refresh(runtime)?;
        if !find_all(&searches, left, runtime)?.is_empty() {
            return Err(Error::GraphChanged);
        }
    }
    Ok(())
}

/// Gives back the pairs that met a weight which has been changed in place.
fn find_all<'a>(
    searches: &TwoSided,
    pairs: Vec<Pair<'a>>,
    runtime: &Runtime,
) -> Result<Vec<Pair<'a>>> {
    let left = Mutex::new(Vec::new());
    searches.side_by_side(pairs.into_iter(), runtime, |mut pair, memory, worker| {
        let mut arcs = match searches.find(pair.ends, memory, worker)? {
            Outcome::Path(arcs) => Some(arcs),
            Outcome::NoPath => None,
            Outcome::Stale => return lock(&left).try_push(pair),
        };
        pair.cell.follow_each(|_, path| {
            let Some(arcs) = arcs.take() else { return Ok(None) };
            *path = arcs;
            Ok(searches.router.length_of(path))
        })
    })?;
    Ok(into_inner(left))
}
