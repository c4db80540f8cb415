//! Which sources of each crowd reach each vertex. With that, other amounts need no search.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::vectors::widest;
use crate::{Error, Graph, Result, Runtime, memory};

/// Sources that share a search, with a bit of an [`Entry`] for each.
pub(crate) const CROWD: usize = 32;
/// Entries that may be kept: so many, and some more for each arc of the graph.
const SPARE_ENTRIES: usize = 1 << 25;
const ENTRIES_PER_ARC: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub vertex: u32,
    /// A bit for each source of the crowd.
    pub lanes: u32,
}

/// Listens to one call. It gives up, at no further cost, once that has found too much.
pub(crate) struct Recorder {
    crowds: Vec<OnceLock<Vec<Entry>>>,
    found: AtomicUsize,
    room: usize,
    fingerprint: u64,
}

pub(crate) struct Recorded {
    crowds: Vec<Vec<Entry>>,
    /// Of the graph.
    fingerprint: u64,
}

impl Recorder {
    pub fn new(graph: &Graph, sources: usize, runtime: &Runtime) -> Result<Self> {
        Ok(Self {
            crowds: memory::collect((0..sources.div_ceil(CROWD)).map(|_| OnceLock::new()))?,
            found: AtomicUsize::new(0),
            room: SPARE_ENTRIES + ENTRIES_PER_ARC * graph.num_edges(),
            fingerprint: graph.fingerprint(&runtime.streaming_team(graph.num_edges()))?,
        })
    }

    pub(super) fn keep(
        &self,
        crowd: usize,
        count: usize,
        list: impl FnOnce() -> Result<Vec<Entry>>,
    ) {
        if self.found.fetch_add(count, Relaxed) + count <= self.room
            && let Ok(entries) = list()
        {
            _ = self.crowds[crowd].set(entries);
        }
    }

    /// `None` unless it has every crowd.
    pub fn finish(self) -> Option<Recorded> {
        let crowds = self.crowds.into_iter().map(OnceLock::into_inner).collect::<Option<_>>()?;
        Some(Recorded { crowds, fingerprint: self.fingerprint })
    }
}

impl Recorded {
    /// A sum for each lane of each crowd, with the bits of a search's. `None` if `graph` has changed.
    pub fn sums(
        &self,
        graph: &Graph,
        amounts: &[f64],
        runtime: &Runtime,
    ) -> Result<Option<Vec<f64>>> {
        let team = runtime.fastest_team(self.crowds.len() / 64);
        if amounts.len() != graph.num_vertices() {
            return Err(Error::misfit());
        } else if graph.fingerprint(&team)? != self.fingerprint {
            return Ok(None);
        }
        let mut sums = memory::zeroed::<[f64; CROWD]>(self.crowds.len())?;
        team.for_each(sums.chunks_mut(16).zip(self.crowds.chunks(16)), |(sums, crowds), _| {
            for (sums, entries) in sums.iter_mut().zip(crowds) {
                *sums = widest(
                    #[inline(always)]
                    || add_up(entries, amounts),
                )?;
            }
            Ok(())
        })?;
        Ok(Some(sums.into_flattened()))
    }
}

#[inline(always)]
fn add_up(entries: &[Entry], amounts: &[f64]) -> Result<[f64; CROWD]> {
    let mut sums = [0.0; CROWD];
    for &Entry { vertex, lanes } in entries {
        let amount = *amounts.get(vertex as usize).ok_or_else(Error::misfit)?;
        for (lane, sum) in sums.iter_mut().enumerate() {
            *sum += if u64::from(lanes) & 1 << lane != 0 { amount } else { 0.0 };
        }
    }
    Ok(sums)
}
