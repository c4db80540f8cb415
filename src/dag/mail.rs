//! Messages along edges, with no lock and no atomic instruction.
//!
//! The vertices are dealt into parts. In one wave, threads first sort messages by their head's
//! part, and then each part's are delivered by one thread, to memory that no other is writing.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::Result;
use crate::memory::{Grow, prefetch_for_write};
use crate::runtime::{Team, Worker, lock};

/// A part is made of blocks of `1 << BLOCK_BITS` consecutive vertices.
const BLOCK_BITS: u32 = if cfg!(test) { 2 } else { 11 };
/// The messages that each thread adds to a wave: few enough to stay in the cache.
const WAVE: usize = if cfg!(test) { 64 } else { 1 << 16 };

/// One thread's messages, by part.
pub(super) struct Outbox<M>(Vec<Vec<M>>);

impl<M> Outbox<M> {
    #[inline(always)]
    pub fn post(&mut self, head: u32, message: M) -> Result<()> {
        let part = (head >> BLOCK_BITS) as usize & (self.0.len() - 1);
        let messages = &mut self.0[part];
        // Another thread read these lines last, and there are too many runs for the hardware to
        // follow.
        if let Some(later) = messages.spare_capacity_mut().get(192 / size_of::<M>()) {
            prefetch_for_write(later);
        }
        messages.try_push(message)
    }

    fn len(&self) -> usize {
        self.0.iter().map(Vec::len).sum()
    }
}

pub(super) struct Mail<M> {
    /// One for each thread, which alone locks it.
    outboxes: Vec<Mutex<Outbox<M>>>,
    parts: usize,
}

impl<M: Send + Sync> Mail<M> {
    pub fn new(team: &Team) -> Self {
        let parts = (4 * team.size()).next_power_of_two().clamp(32, 256);
        Self { outboxes: (0..team.size()).map(|_| Mutex::new(Outbox(Vec::new()))).collect(), parts }
    }

    /// Calls `send` for each of `0..turns`, and `deliver` on each part's messages, wave by wave.
    pub fn exchange(
        &mut self,
        turns: usize,
        team: &Team,
        send: impl Fn(usize, &mut Outbox<M>, &Worker) -> Result<()> + Sync,
        deliver: impl Fn(&[&[M]], &Worker) -> Result<()> + Sync,
    ) -> Result<()> {
        let next = AtomicUsize::new(0);
        let parts = self.parts;
        while next.load(Relaxed) < turns {
            let sent = AtomicUsize::new(0);
            let most = WAVE * team.size().min(16);
            team.run(|worker| {
                let mut outbox = lock(&self.outboxes[worker.id()]);
                outbox.0.resize_with(parts, Vec::new);
                for messages in &mut outbox.0 {
                    messages.shrink_to(4 * WAVE / parts);
                }
                let mut counted = 0;
                while sent.load(Relaxed) < most
                    && let turn = next.fetch_add(1, Relaxed)
                    && turn < turns
                {
                    send(turn, &mut outbox, worker)?;
                    let before = std::mem::replace(&mut counted, outbox.len());
                    sent.fetch_add(counted - before, Relaxed);
                }
                Ok(())
            })?;
            let mut guards: Vec<_> = self.outboxes.iter().map(lock).collect();
            let outboxes: Vec<&Outbox<M>> = guards.iter().map(|outbox| &**outbox).collect();
            team.for_each(0..parts, |part, worker| {
                let runs = outboxes.iter().filter_map(|outbox| outbox.0.get(part));
                deliver(&runs.map(Vec::as_slice).collect::<Vec<_>>(), worker)
            })?;
            // A thread may miss the next wave, so it cannot be left to empty its own.
            guards.iter_mut().for_each(|outbox| outbox.0.iter_mut().for_each(Vec::clear));
        }
        Ok(())
    }
}
