//! The five ways in which Bellman-Ford's threads keep out of each other's way.

use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Release};

use crate::Result;
use crate::distance::Metric;
use crate::memory::{self, Grow, Word, prefetch_for_write};
use crate::runtime::lock;
use crate::search::trace::Stage;
use crate::search::{Offer, Table, Ticket};
use crate::sssp::Synchronization;

enum Outcome {
    Lowered,
    Kept,
    /// Another thread was in the way.
    Busy,
}

/// How one edge is relaxed.
trait RelaxEdge: Sync {
    /// A lock is held to read a distance too, so no edge may be dropped beforehand.
    const LOCKS: bool;

    fn relax(&self, word: &impl Word, head: usize, key: u64) -> Outcome;
}

fn relax_alone(word: &impl Word, key: u64) -> Outcome {
    if key >= word.get() {
        return Outcome::Kept;
    }
    word.set(key);
    Outcome::Lowered
}

struct GraphMutex(Mutex<()>);
struct VertexMutex(Vec<Mutex<()>>);
struct VertexSpinlock(Vec<AtomicBool>);
struct Cas;
struct CasDeferred;

impl RelaxEdge for GraphMutex {
    const LOCKS: bool = true;

    fn relax(&self, word: &impl Word, _: usize, key: u64) -> Outcome {
        let _held = lock(&self.0);
        relax_alone(word, key)
    }
}

impl RelaxEdge for VertexMutex {
    const LOCKS: bool = true;

    fn relax(&self, word: &impl Word, head: usize, key: u64) -> Outcome {
        let _held = lock(&self.0[head]);
        relax_alone(word, key)
    }
}

impl RelaxEdge for VertexSpinlock {
    const LOCKS: bool = true;

    fn relax(&self, word: &impl Word, head: usize, key: u64) -> Outcome {
        if self.0[head].swap(true, Acquire) {
            return Outcome::Busy;
        }
        let outcome = relax_alone(word, key);
        self.0[head].store(false, Release);
        outcome
    }
}

impl RelaxEdge for Cas {
    const LOCKS: bool = false;

    fn relax(&self, word: &impl Word, _: usize, key: u64) -> Outcome {
        word.lower(key).map_or(Outcome::Kept, |_| Outcome::Lowered)
    }
}

impl RelaxEdge for CasDeferred {
    const LOCKS: bool = false;

    fn relax(&self, word: &impl Word, _: usize, key: u64) -> Outcome {
        match word.get() {
            old if key >= old => Outcome::Kept,
            old => word.replace(old, key).map_or(Outcome::Busy, |()| Outcome::Lowered),
        }
    }
}

/// What came of a thread's offers.
#[derive(Default)]
pub(super) struct Outcomes {
    /// Lowered to at most `threshold`.
    pub lowered: Vec<Ticket>,
    /// Of the distances in `lowered`.
    pub sum: f64,
    /// Lowered to more than that.
    pub parked: Vec<Ticket>,
    pub threshold: f64,
    /// Vertices that came down past the threshold, less those that were below it already.
    pub credit: i64,
    pub round: u64,
    pub aside: Vec<Offer>,
}

/// A [`RelaxEdge`] applied to a batch, so that only this small loop is compiled for each.
pub(super) trait Relax<M: Metric>: Sync {
    fn takes_every_edge(&self) -> bool;
    fn relax_all(&self, offers: &[Offer], table: Table<M>, outcomes: &mut Outcomes) -> Result<()>;
}

impl<M: Metric, P: RelaxEdge> Relax<M> for P {
    fn takes_every_edge(&self) -> bool {
        P::LOCKS
    }

    fn relax_all(&self, offers: &[Offer], table: Table<M>, outcomes: &mut Outcomes) -> Result<()> {
        if !P::LOCKS {
            offers.iter().for_each(|offer| prefetch_for_write(&table.keys[offer.head as usize]));
        }
        for &offer in offers {
            let word = &table.keys[offer.head as usize];
            // Read outside any lock, since it only steers the threshold.
            let old = word.get();
            match self.relax(word, offer.head as usize, offer.key) {
                Outcome::Lowered => {
                    table.note(offer, Stage { number: outcomes.round, delta: f64::NAN });
                    let ticket = Ticket::new::<M>(offer.head, offer.key);
                    if M::float(offer.key) > outcomes.threshold {
                        outcomes.parked.try_push(ticket)?;
                        continue;
                    }
                    let is_repeat =
                        (old != table.unreached) & (M::float(old) <= outcomes.threshold);
                    outcomes.credit += 1 - 2 * i64::from(is_repeat);
                    outcomes.sum += M::float(offer.key);
                    outcomes.lowered.try_push(ticket)?;
                }
                Outcome::Kept => {}
                Outcome::Busy => outcomes.aside.try_push(offer)?,
            }
        }
        Ok(())
    }
}

pub(super) fn relaxer_for<M: Metric>(
    sync: Synchronization,
    vertices: usize,
) -> Result<Box<dyn Relax<M>>> {
    fn each<T: Default>(vertices: usize) -> Result<Vec<T>> {
        memory::collect((0..vertices).map(|_| T::default()))
    }
    Ok(match sync {
        Synchronization::Cas => Box::new(Cas),
        Synchronization::CasDeferred => Box::new(CasDeferred),
        Synchronization::VertexSpinlock => Box::new(VertexSpinlock(each(vertices)?)),
        Synchronization::VertexMutex => Box::new(VertexMutex(each(vertices)?)),
        Synchronization::GraphMutex => Box::new(GraphMutex(Mutex::new(()))),
    })
}
