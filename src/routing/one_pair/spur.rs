//! The shortest way to leave a path at one of its vertices, and reach its target without a loop.
//!
//! It is A* with distances to the target for estimates, so it mostly walks straight there. Such a
//! thin search needs no table: it keeps what it visits in a hash map.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use foldhash::fast::FixedState;

use crate::distance::WideMetric;
use crate::graph::{Index, Rows, Weight};
use crate::memory::{self, Grow, Word, out_of_memory};
use crate::runtime::Worker;
use crate::search::Table;
use crate::{Error, Result};

/// A path that has been accepted.
pub(super) struct Path {
    pub arcs: Vec<usize>,
    pub vertices: Vec<u32>,
    /// Of the distance along it to each vertex.
    pub keys: Vec<u64>,
    /// The position of each of its vertices.
    places: HashMap<u32, usize, FixedState>,
}

impl Path {
    pub fn new<I: Index, W: Weight, M: WideMetric>(
        rows: Rows<I, W>,
        source: u32,
        arcs: Vec<usize>,
    ) -> Result<Self> {
        let mut vertices = vec![source];
        let mut keys = vec![M::ZERO];
        for (at, &arc) in arcs.iter().enumerate() {
            vertices.try_push(rows.heads[arc].index() as u32)?;
            keys.try_push(M::extend(keys[at], rows.weights[arc]))?;
        }
        let mut places = HashMap::default();
        places
            .try_reserve(vertices.len())
            .map_err(|_| out_of_memory::<[u64; 2]>(vertices.len()))?;
        places.extend(vertices.iter().copied().zip(0..));
        Ok(Self { arcs, vertices, keys, places })
    }
}

/// The paths that follow another up to `position`, and then take none of the `banned` arcs.
pub(super) struct Spur {
    pub path: usize,
    pub position: usize,
    pub banned: Vec<usize>,
}

/// How far apart two keys may be and still count as equal.
///
/// On a flat raster, millions of paths tie but for the order in which their floats are added. To
/// tell those apart, each spur would have to search them all.
#[derive(Clone, Copy)]
pub(super) struct Ties(u64);

impl Ties {
    /// A path of fewer arcs has too few equals to matter.
    const FEWEST_ARCS: usize = 32;

    /// Each addition rounds by at most half a key.
    pub fn along<M: WideMetric>(shortest: &Path) -> Self {
        let arcs = shortest.arcs.len();
        Self(if M::IS_FLOAT && arcs >= Self::FEWEST_ARCS { arcs as u64 } else { 0 })
    }

    /// The least key that ties with `key`.
    pub fn least_with(self, key: u64) -> u64 {
        key.saturating_sub(self.0)
    }

    /// `key`, or `known` if the two tie.
    fn snap(self, key: u64, known: u64) -> u64 {
        if key.abs_diff(known) <= self.0 { known } else { key }
    }
}

/// What a search backwards from the target has found so far.
pub(super) struct Estimates<'a, M: WideMetric> {
    pub table: Table<'a, M>,
    /// Keys below this are final. `None` if all are.
    pub settled: Option<u64>,
    pub ties: Ties,
}

impl<M: WideMetric> Estimates<'_, M> {
    /// `None` if the vertex has no path to the target.
    fn of(&self, vertex: usize) -> Result<Option<u64>> {
        let key = self.table.word(vertex)?.get();
        Ok(Some(self.settled.map_or(key, |settled| key.min(settled)))
            .filter(|&key| key != self.table.unreached))
    }
}

pub(super) enum Outcome {
    /// The key of the whole path's length, and all its arcs.
    Found {
        key: u64,
        arcs: Vec<usize>,
    },
    /// Every such path is at least this long.
    AtLeast(u64),
    NoPath,
}

#[derive(Clone, Copy)]
struct Visit {
    key: u64,
    tail: u32,
    arc: usize,
}

/// The greatest comes first. Of equal estimates that is the furthest, which is nearest the target.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Open {
    estimate: Reverse<u64>,
    key: u64,
    vertex: u32,
}

/// Looks no further than the key `bound`.
pub(super) fn search<I: Index, W: Weight, M: WideMetric>(
    rows: Rows<I, W>,
    path: &Path,
    spur: &Spur,
    estimates: &Estimates<M>,
    bound: u64,
    worker: &Worker,
) -> Result<Outcome> {
    let start = path.vertices[spur.position];
    let target = path.vertices[path.arcs.len()];
    let mut visits: HashMap<u32, Visit, FixedState> = HashMap::default();
    let mut open = BinaryHeap::from([Open {
        estimate: Reverse(0),
        key: path.keys[spur.position],
        vertex: start,
    }]);
    while let Some(Open { estimate: Reverse(estimate), key, vertex }) = open.pop() {
        if visits.get(&vertex).is_some_and(|visit| visit.key < key) {
            continue;
        } else if estimate > bound {
            return Ok(Outcome::AtLeast(estimate));
        } else if vertex == target {
            return Ok(Outcome::Found { key, arcs: arcs_to(target, path, spur, &visits)? });
        }
        let span = rows.indptr.span(vertex as usize)?;
        let (heads, weights) = rows.slice(span.clone())?;
        let no_room = |_| out_of_memory::<[u64; 8]>(heads.len());
        visits.try_reserve(heads.len()).and(open.try_reserve(heads.len())).map_err(no_room)?;
        for ((arc, head), &weight) in span.zip(heads).zip(weights) {
            let offer = M::extend(key, weight);
            M::check(M::evidence(key, weight, offer))?;
            let Some(rest) = estimates.of(head.index())? else { continue };
            let head = head.index() as u32;
            let is_barred = path.places.get(&head).is_some_and(|&place| place <= spur.position)
                || vertex == start && spur.banned.contains(&arc);
            let is_better = |old: &Visit| {
                offer < old.key
                    || offer == old.key && old.tail == vertex && weight < rows.weights[old.arc]
            };
            if !is_barred
                && offer < estimates.table.unreached
                && visits.get(&head).is_none_or(is_better)
            {
                visits.insert(head, Visit { key: offer, tail: vertex, arc });
                open.push(Open {
                    estimate: Reverse(estimates.ties.snap(M::add(offer, rest), estimate)),
                    key: offer,
                    vertex: head,
                });
            }
        }
        worker.tick(16 * heads.len())?;
    }
    Ok(Outcome::NoPath)
}

fn arcs_to(
    target: u32,
    path: &Path,
    spur: &Spur,
    visits: &HashMap<u32, Visit, FixedState>,
) -> Result<Vec<usize>> {
    let mut arcs = memory::collect(path.arcs[..spur.position].iter().copied())?;
    let mut vertex = target;
    while let Some(visit) = visits.get(&vertex) {
        if arcs.len() > spur.position + visits.len() {
            return Err(Error::GraphChanged);
        }
        arcs.try_push(visit.arc)?;
        vertex = visit.tail;
    }
    arcs[spur.position..].reverse();
    Ok(arcs)
}
