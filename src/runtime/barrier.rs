//! A barrier at which every thread tells the others a few words.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use crossbeam_utils::CachePadded;

use super::Worker;
use crate::Result;

/// Each thread writes only its own cache line, so arrivals do not queue up on a counter.
pub(crate) struct Barrier<const WORDS: usize> {
    seats: Vec<CachePadded<Seat<WORDS>>>,
}

#[repr(C)]
struct Seat<const WORDS: usize> {
    /// How often its thread has arrived. Storing it publishes that arrival's words.
    arrivals: AtomicU64,
    /// Used in turn: a thread can be one arrival ahead of a reader, never two.
    words: [[AtomicU64; WORDS]; 2],
}

impl<const WORDS: usize> Barrier<WORDS> {
    pub fn new(threads: usize) -> Self {
        let words = || std::array::from_fn(|_| AtomicU64::new(0));
        let seat = |_| Seat { arrivals: AtomicU64::new(0), words: [words(), words()] }.into();
        Self { seats: (0..threads).map(seat).collect() }
    }

    /// Waits for every thread and gives what each said, or fails when the team stops.
    pub fn exchange(
        &self,
        worker: &Worker,
        words: [u64; WORDS],
    ) -> Result<impl Iterator<Item = [u64; WORDS]>> {
        let own = &self.seats[worker.id()];
        let arrival = own.arrivals.load(Relaxed) + 1;
        let side = (arrival % 2) as usize;
        own.words[side].iter().zip(words).for_each(|(slot, word)| slot.store(word, Relaxed));
        own.arrivals.store(arrival, Release);
        let mut wait = worker.wait();
        for seat in &self.seats {
            while seat.arrivals.load(Acquire) < arrival {
                wait.snooze()?;
            }
        }
        worker.tick(64)?;
        Ok(self.seats.iter().map(move |seat| seat.words[side].each_ref().map(|w| w.load(Relaxed))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Runtime, Threads};

    #[test]
    fn every_thread_hears_every_round() {
        let runtime = Runtime::new(Threads::Exactly(6));
        let barrier = Barrier::new(6);
        let outcome = runtime.team(1).unwrap().run(|worker| {
            for round in 0..2000 {
                let heard = barrier.exchange(worker, [round, worker.id() as u64])?;
                assert!(heard.eq((0..6).map(|id| [round, id])));
            }
            Ok(())
        });
        assert_eq!(outcome, Ok(()));
    }
}
