//! The tentative distances that a search lowers, and their conversion to the answer.

use std::sync::atomic::AtomicU32;

use bytemuck::allocation::try_cast_vec;

use super::metric::Metric;
use super::scan::Offer;
use super::trace::{Stage, Trace};
use super::{Distances, Number, Query, UNREACHABLE};
use crate::graph::vertex_entry;
use crate::memory::{self, Word, prefetch};
use crate::runtime::Team;
use crate::{Error, Result};

type Plain<M> = <<M as Metric>::Word as Word>::Plain;

/// A claim that a vertex needs scanning. It goes stale when the vertex is lowered again, so queues
/// never have to delete anything.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ticket {
    pub vertex: u32,
    /// The fingerprint of the key that the vertex was lowered to.
    pub tag: u32,
}

impl Ticket {
    #[inline(always)]
    pub fn new<M: Metric>(vertex: u32, key: u64) -> Self {
        Self { vertex, tag: M::tag(key) }
    }
}

pub(super) struct Table<'a, M: Metric> {
    pub keys: &'a [M::Word],
    /// The key of a vertex that has not been reached.
    pub unreached: u64,
    /// One more than the vertex that lowered each last, or zero. Empty unless the metric is signed.
    pub parents: &'a [AtomicU32],
    pub trace: Option<&'a Trace>,
}

impl<M: Metric> Clone for Table<'_, M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M: Metric> Copy for Table<'_, M> {}

impl<M: Metric> Table<'_, M> {
    /// The word of a vertex that was read from the graph, and so may be anything.
    #[inline(always)]
    pub fn word(&self, vertex: usize) -> Result<&M::Word> {
        vertex_entry(self.keys, vertex)
    }

    /// Lowers a vertex to `key`, and gives its old key if that was larger. A thread that is the
    /// `only_writer` of that vertex spares the compare-and-swap.
    #[inline(always)]
    pub fn lower(&self, vertex: u32, key: u64, only_writer: bool) -> Option<u64> {
        let word = &self.keys[vertex as usize];
        if !only_writer {
            return word.lower(key);
        }
        let old = word.get();
        (key < old).then(|| {
            word.set(key);
            old
        })
    }

    /// Every method calls this when an offer has lowered its head.
    #[inline(always)]
    pub fn note(&self, Offer { key, head, tail }: Offer, stage: Stage) {
        if M::IS_SIGNED {
            self.parents[head as usize].set(u64::from(tail) + 1);
        }
        if let Some(trace) = self.trace {
            let distance = if M::IS_FLOAT {
                Number::Float(M::float(key))
            } else {
                Number::Integer(M::integer(key))
            };
            trace.record(tail, head, distance, stage);
        }
    }

    /// The distance that a ticket stands for, unless it is stale.
    #[inline(always)]
    pub fn distance(&self, ticket: Ticket) -> Option<f64> {
        let key = self.keys[ticket.vertex as usize].get();
        (M::tag(key) == ticket.tag).then(|| M::float(key))
    }

    #[inline(always)]
    pub fn prefetch(&self, vertex: usize) {
        prefetch(self.keys, vertex);
    }

    /// Puts the sources at zero, and gives one ticket for each distinct one.
    pub fn start(&self, sources: &[u32]) -> Result<Vec<Ticket>> {
        let mut tickets = memory::with_capacity(sources.len())?;
        let new = sources.iter().filter(|&&source| self.lower(source, M::ZERO, true).is_some());
        tickets.extend(new.map(|&source| Ticket::new::<M>(source, M::ZERO)));
        Ok(tickets)
    }
}

/// Owns the keys of a [`Table`].
pub(super) struct Keys<M: Metric> {
    words: Vec<Plain<M>>,
    parents: Vec<u32>,
    ceiling: u64,
}

impl<M: Metric> Keys<M> {
    pub fn unreached(vertices: usize, query: &Query, team: &Team) -> Result<Self> {
        let ceiling = M::ceiling(query.limit);
        let word = M::Word::plain(ceiling);
        let parents = memory::zeroed(if M::IS_SIGNED { vertices } else { 0 })?;
        Ok(Self { words: team.tabulate(vertices, move |_| word)?, parents, ceiling })
    }

    pub fn table<'a>(&'a mut self, query: &Query<'a>) -> Table<'a, M> {
        query.trace.inspect(|trace| trace.clear());
        let (keys, parents) = (M::Word::share(&mut self.words), Word::share(&mut self.parents));
        Table { keys, unreached: self.ceiling, parents, trace: query.trace }
    }

    pub fn into_distances(self, query: &Query, team: &Team) -> Result<Distances> {
        let ceiling = self.ceiling;
        if query.integers {
            let bits = self.convert(team, move |key| match key == ceiling {
                true => (UNREACHABLE as u64, false),
                false => (M::integer(key) as u64, M::integer(key) == UNREACHABLE),
            });
            return bits.map(bytemuck::cast_vec).map(Distances::Integer);
        }
        let inexact = |key| !M::IS_FLOAT && M::integer(key).unsigned_abs() > 1 << 53;
        let bits = self.convert(team, move |key| match key == ceiling {
            true => (f64::INFINITY.to_bits(), false),
            false => (M::float(key).to_bits(), inexact(key)),
        });
        bits.map(bytemuck::cast_vec).map(Distances::Float).map_err(|error| match error {
            Error::Overflow => Error::InexactFloat,
            other => other,
        })
    }

    /// Applies `output`, which also says whether a key overflows. 64-bit keys turn in place.
    fn convert(self, team: &Team, output: impl Fn(u64) -> (u64, bool) + Sync) -> Result<Vec<u64>> {
        let put = |slot: &mut u64, key: u64| {
            let overflows;
            (*slot, overflows) = output(key);
            overflows
        };
        let verdict = |overflows: bool| if overflows { Err(Error::Overflow) } else { Ok(()) };
        match try_cast_vec::<_, u64>(self.words) {
            Ok(mut words) => {
                team.for_chunks(&mut words, |_, chunk| {
                    verdict(chunk.iter_mut().fold(false, |any, slot| any | put(slot, *slot)))
                })?;
                Ok(words)
            }
            Err((_, narrow)) => {
                let mut words = memory::zeroed(narrow.len())?;
                team.for_chunks(&mut words, |first, chunk| {
                    let pairs = chunk.iter_mut().zip(&narrow[first..]);
                    verdict(pairs.fold(false, |any, (slot, &key)| any | put(slot, key.into())))
                })?;
                Ok(words)
            }
        }
    }
}
