//! The tentative distances that a search lowers, and their conversion to the answer.

use std::sync::atomic::AtomicU32;

use bytemuck::allocation::try_cast_vec;

use super::trace::{Stage, Trace};
use super::{Offer, Ticket};
use crate::Result;
use crate::distance::{Convert, Distances, Metric, Number, convert_key, write_all};
use crate::graph::vertex_entry;
use crate::memory::{self, Word, prefetch};
use crate::runtime::Team;

type Plain<M> = <<M as Metric>::Word as Word>::Plain;

pub(crate) struct Table<'a, M: Metric> {
    /// One for each vertex. While a search runs they only fall, and each is that of a real walk.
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

    /// Whether `key` is below the vertex's. Also true out of range, so that such an edge is
    /// noticed.
    #[inline(always)]
    pub fn may_lower(&self, vertex: usize, key: u64) -> bool {
        self.keys.get(vertex).is_none_or(|word| key < word.get())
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

    /// Like [`Self::lower`], for offers that mostly win: it writes even if the key stays, and so
    /// has no branch to mispredict. Gives the old key.
    #[inline(always)]
    pub fn lower_blindly(&self, vertex: u32, key: u64, only_writer: bool) -> u64 {
        let word = &self.keys[vertex as usize];
        let mut old = word.get();
        if only_writer {
            word.set(old.min(key));
            return old;
        }
        while let Err(now) = word.replace(old, old.min(key)) {
            old = now;
        }
        old
    }

    /// Every method calls this when an offer has lowered its head.
    #[inline(always)]
    pub fn note(&self, Offer { key, head, tail }: Offer, stage: Stage) {
        if M::IS_SIGNED {
            self.parents[head as usize].set(u64::from(tail) + 1);
        }
        if let Some(trace) = self.trace {
            trace.record(tail, head, M::number(key), stage);
        }
    }

    /// The distance that a ticket stands for, unless it is stale.
    #[inline(always)]
    pub fn distance(&self, ticket: Ticket) -> Option<f64> {
        let key = self.keys[ticket.vertex as usize].get();
        (M::tag(key) == ticket.tag).then(|| M::float(key))
    }

    /// The distance of a vertex, if its key is below `ceiling`.
    #[inline(always)]
    pub fn number_below(&self, vertex: u32, ceiling: u64) -> Option<Number> {
        let key = self.keys[vertex as usize].get();
        (key < ceiling).then(|| M::number(key))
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

/// Owns the memory of a [`Table`].
pub(crate) struct OwnedTable<M: Metric> {
    words: Vec<Plain<M>>,
    parents: Vec<u32>,
    ceiling: u64,
}

impl<M: Metric> OwnedTable<M> {
    pub fn unreached(vertices: usize, limit: Option<Number>, team: &Team) -> Result<Self> {
        let ceiling = M::ceiling(limit);
        let word = M::Word::plain(ceiling);
        let parents = memory::zeroed(if M::IS_SIGNED { vertices } else { 0 })?;
        Ok(Self { words: team.tabulate(vertices, move |_| word)?, parents, ceiling })
    }

    pub fn share<'a>(&'a mut self, trace: Option<&'a Trace>) -> Table<'a, M> {
        trace.inspect(|trace| trace.clear());
        let keys = M::Word::share(&mut self.words);
        let parents = Word::share(&mut self.parents);
        Table { keys, unreached: self.ceiling, parents, trace }
    }

    pub fn into_distances(self, integers: bool, team: &Team) -> Result<Distances> {
        match integers {
            true => self.convert(team).map(Distances::Integer),
            false => self.convert(team).map(Distances::Float),
        }
    }

    /// Those of some vertices, which are in range.
    pub fn distances_of(&self, vertices: &[u32], integers: bool, team: &Team) -> Result<Distances> {
        match integers {
            true => self.gather(vertices, team).map(Distances::Integer),
            false => self.gather(vertices, team).map(Distances::Float),
        }
    }

    fn gather<T: Convert>(&self, vertices: &[u32], team: &Team) -> Result<Vec<T>> {
        const AT_ONCE: usize = 1024;
        let mut distances = memory::zeroed(vertices.len())?;
        team.for_chunks(&mut distances, |first, chunk| {
            // Apart, the loads overlap and the conversion is a loop of vectors.
            let mut keys = [0; AT_ONCE];
            for (cells, vertices) in
                chunk.chunks_mut(AT_ONCE).zip(vertices[first..].chunks(AT_ONCE))
            {
                keys.iter_mut()
                    .zip(vertices)
                    .for_each(|(key, &at)| *key = self.words[at as usize].into());
                write_all(cells, |at, _| convert_key::<M, T>(keys[at % AT_ONCE], self.ceiling))?;
            }
            Ok(())
        })?;
        Ok(distances)
    }

    /// `T` has 64 bits, so 64-bit keys turn in place.
    fn convert<T: Convert>(self, team: &Team) -> Result<Vec<T>> {
        let ceiling = self.ceiling;
        match try_cast_vec::<_, T>(self.words) {
            Ok(mut distances) => {
                team.for_chunks(&mut distances, |_, chunk| {
                    write_all(chunk, |_, key| convert_key::<M, T>(bytemuck::cast(key), ceiling))
                })?;
                Ok(distances)
            }
            Err((_, narrow)) => {
                let mut distances = memory::zeroed(narrow.len())?;
                team.for_chunks(&mut distances, |first, chunk| {
                    let keys = &narrow[first..][..chunk.len()];
                    write_all(chunk, |at, _| convert_key::<M, T>(keys[at].into(), ceiling))
                })?;
                Ok(distances)
            }
        }
    }
}
