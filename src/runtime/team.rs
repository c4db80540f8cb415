//! The threads of one call, and the ways to give them work.

use std::any::Any;
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use super::interrupt::Interrupt;
use super::pool::{Pool, cores};
use super::{Spares, Worker, into_inner, lock, meter};
use crate::memory::{self, Grow, Word};
use crate::{Error, Result};

pub(crate) struct Team<'a> {
    interrupt: &'a Interrupt<'a>,
    /// At least `size - 1` threads, lent to this team alone; `None` for a team of one.
    helpers: Option<Pool>,
    size: usize,
    /// Whether there are more threads than cores.
    crowded: bool,
}

enum Failure {
    Error(Error),
    Panic(Box<dyn Any + Send>),
}

impl<'a> Team<'a> {
    pub(super) fn new(interrupt: &'a Interrupt<'a>, size: usize) -> Result<Self> {
        if size <= 1 {
            return Ok(Self::solo(interrupt));
        }
        Ok(Self {
            interrupt,
            helpers: Some(Pool::borrow(size - 1)?),
            size,
            crowded: size > cores(),
        })
    }

    pub(super) fn solo(interrupt: &'a Interrupt<'a>) -> Self {
        Self { interrupt, helpers: None, size: 1, crowded: false }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// The calling thread, for sequential steps that must stay interruptible.
    pub fn leader(&self) -> Worker<'_> {
        static NEVER: AtomicBool = AtomicBool::new(false);
        self.worker(0, &NEVER)
    }

    fn worker<'w>(&'w self, id: usize, stop: &'w AtomicBool) -> Worker<'w> {
        Worker::new(id, self.crowded, self.interrupt, stop)
    }

    /// Runs `job` on the calling thread and on every helper that arrives before that returns, so a
    /// busy machine delays nobody. The first error or panic stops the others at their next tick.
    pub fn run(&self, job: impl Fn(&Worker) -> Result<()> + Sync) -> Result<()> {
        self.run_metered(&job, &Mutex::default())
    }

    fn run_metered(
        &self,
        job: &(dyn Fn(&Worker) -> Result<()> + Sync),
        log: &Mutex<meter::Job>,
    ) -> Result<()> {
        if !meter::is_on() {
            return self.run_erased(job);
        }
        let started = Instant::now();
        self.run_erased(&|worker| {
            job(worker).map(|()| lock(log).ticks.push(worker.total_ticks()))
        })?;
        let seconds = started.elapsed().as_secs_f64();
        meter::record(meter::Job { seconds, ..std::mem::take(&mut lock(log)) });
        Ok(())
    }

    /// Gives `job` a team of up to `size` threads that `leader`, a worker of another team, leads.
    pub fn under<R>(leader: &Worker, size: usize, job: impl FnOnce(&Team) -> R) -> R {
        let check = leader.stop_check();
        let interrupt = Interrupt::new(&check);
        job(&Team::new(&interrupt, size).unwrap_or_else(|_| Team::solo(&interrupt)))
    }

    /// Like [`Self::run`], and gives what each thread that took part returned, in any order.
    pub fn gather<R: Send>(&self, job: impl Fn(&Worker) -> Result<R> + Sync) -> Result<Vec<R>> {
        let results = Mutex::new(Vec::new());
        self.run(|worker| {
            let result = job(worker)?;
            lock(&results).try_push(result)
        })?;
        Ok(into_inner(results))
    }

    fn run_erased(&self, job: &(dyn Fn(&Worker) -> Result<()> + Sync)) -> Result<()> {
        let Some(pool) = &self.helpers else { return job(&self.leader()) };
        let stop = AtomicBool::new(false);
        let first_failure = Mutex::new(None);
        let attempt = |step: &dyn Fn() -> Result<()>| {
            let failure = match panic::catch_unwind(AssertUnwindSafe(step)) {
                Ok(Ok(())) => return,
                Ok(Err(error)) => Failure::Error(error),
                Err(payload) => Failure::Panic(payload),
            };
            lock(&first_failure).get_or_insert(failure);
            stop.store(true, Release);
        };
        let work = |id: usize| attempt(&|| job(&self.worker(id, &stop)));

        // SAFETY: helpers call the job only between entering and leaving the gate. Nothing below
        // unwinds or returns before the gate is closed and empty, so no call outlives `work`.
        let job = unsafe { std::mem::transmute::<&Job<'_>, *const Job<'static>>(&work) };
        let gate = Arc::new(Gate { state: AtomicUsize::new(0), job });
        let invitation = Arc::clone(&gate);
        let size = self.size;
        pool.rayon.spawn_broadcast(move |helper| {
            if helper.index() + 1 < size {
                invitation.pass(helper.index() + 1);
            }
        });
        work(0);
        gate.state.fetch_or(CLOSED, Relaxed);
        let leader = self.worker(0, &stop);
        let mut wait = leader.wait();
        while gate.state.load(Acquire) != CLOSED {
            attempt(&|| leader.poll());
            wait.pause();
        }

        match into_inner(first_failure) {
            None => Ok(()),
            Some(Failure::Error(error)) => Err(error),
            Some(Failure::Panic(payload)) => panic::resume_unwind(payload),
        }
    }

    /// Hands out `items` one at a time. Each should be worth some tens of microseconds.
    pub fn for_each<T>(
        &self,
        items: impl Iterator<Item = T> + Send,
        job: impl Fn(T, &Worker) -> Result<()> + Sync,
    ) -> Result<()> {
        self.for_each_with(
            items,
            &Spares::default(),
            || Ok(()),
            |item, (), worker| job(item, worker),
        )
    }

    /// Like [`Self::for_each`], with scratch memory for each thread. It is taken from `spares` or
    /// made, and goes back there unless a job fails.
    pub fn for_each_with<T, S: Send>(
        &self,
        items: impl Iterator<Item = T> + Send,
        spares: &Spares<S>,
        make: impl Fn() -> Result<S> + Sync,
        job: impl Fn(T, &mut S, &Worker) -> Result<()> + Sync,
    ) -> Result<()> {
        let alone = items.size_hint().1.is_some_and(|most| most <= 1);
        let items = Mutex::new(items);
        self.drain(alone, &|worker, timer| {
            let mut scratch = None;
            loop {
                let Some(item) = lock(&items).next() else { break };
                let scratch = match &mut scratch {
                    Some(scratch) => scratch,
                    None => scratch.insert(spares.take().map_or_else(&make, Ok)?),
                };
                timer.start();
                job(item, scratch, worker)?;
                timer.stop();
                worker.poll()?;
            }
            if let Some(scratch) = scratch {
                spares.keep(scratch);
            }
            Ok(())
        })
    }

    /// Not generic, so that it is compiled once and not for each of hundreds of loops.
    #[inline(never)]
    fn drain(
        &self,
        alone: bool,
        take_items: &(dyn Fn(&Worker, &mut meter::ItemTimer) -> Result<()> + Sync),
    ) -> Result<()> {
        let log = Mutex::default();
        let job = |worker: &Worker| take_items(worker, &mut meter::ItemTimer::new(&log));
        if alone { job(&self.leader()) } else { self.run_metered(&job, &log) }
    }

    /// Like [`Self::for_each`], and gives the results in the order of `items`.
    pub fn map<T, R: Send>(
        &self,
        items: impl Iterator<Item = T> + Send,
        job: impl Fn(T, &Worker) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let results = Mutex::new(Vec::new());
        self.for_each(items.enumerate(), |(position, item), worker| {
            let result = job(item, worker)?;
            let mut results = lock(&results);
            while results.len() <= position {
                results.try_push(None)?;
            }
            results[position] = Some(result);
            Ok(())
        })?;
        let results = into_inner(results).into_iter();
        memory::collect(results.map(|result| result.expect("every item was handed out")))
    }

    /// Calls `job` on consecutive parts of `items`, each with the position of its first item.
    pub fn for_chunks<T: Send>(
        &self,
        items: &mut [T],
        job: impl Fn(usize, &mut [T]) -> Result<()> + Sync,
    ) -> Result<()> {
        // Up to a huge page each, or two threads would fault the same one.
        let len = (items.len() / (4 * self.size)).clamp(1 << 14, 1 << 19);
        self.for_each(items.chunks_mut(len).enumerate(), |(at, chunk), _| job(at * len, chunk))
    }

    /// Joins `pieces`, and frees each as it goes, so that memory does not double.
    pub fn concatenate<T: bytemuck::Pod + Send>(&self, pieces: Vec<Vec<T>>) -> Result<Vec<T>> {
        let mut whole = memory::zeroed(pieces.iter().map(Vec::len).sum())?;
        let mut free = &mut whole[..];
        let shares = pieces
            .into_iter()
            .filter_map(|piece| Some((free.split_off_mut(..piece.len())?, piece)));
        self.for_each(shares, |(share, mut piece), _| {
            share.copy_from_slice(&piece);
            memory::release(&mut piece, 0);
            Ok(())
        })?;
        Ok(whole)
    }

    /// For each of `0..len`, where it stands in `permutation`.
    pub fn invert(&self, permutation: &[u32]) -> Result<Vec<u32>> {
        let mut inverse = memory::zeroed::<u32>(permutation.len())?;
        let slots = AtomicU32::share(&mut inverse);
        self.for_each(spans(permutation.len(), 1 << 15), |span, _| {
            for position in span {
                let slot = slots.get(permutation[position] as usize).ok_or_else(Error::changed)?;
                slot.set(position as u64);
            }
            Ok(())
        })?;
        Ok(inverse)
    }

    /// A vector of `item(0), item(1), ...`.
    pub fn tabulate<T: bytemuck::Zeroable + Send>(
        &self,
        len: usize,
        item: impl Fn(usize) -> T + Sync,
    ) -> Result<Vec<T>> {
        let mut items = memory::zeroed(len)?;
        self.for_chunks(&mut items, |first, chunk| {
            chunk.iter_mut().enumerate().for_each(|(at, slot)| *slot = item(first + at));
            Ok(())
        })?;
        Ok(items)
    }
}

impl Drop for Team<'_> {
    fn drop(&mut self) {
        if let Some(pool) = self.helpers.take() {
            pool.give_back();
        }
    }
}

/// `0..len` in consecutive ranges of `step`.
pub(crate) fn spans(len: usize, step: usize) -> impl ExactSizeIterator<Item = Range<usize>> + Send {
    (0..len).step_by(step).map(move |start| start..len.min(start + step))
}

/// For each of `sizes`, the sum of those before it.
pub(crate) fn running_totals(sizes: impl Iterator<Item = usize>) -> impl Iterator<Item = usize> {
    sizes.scan(0, |sum, size| Some(std::mem::replace(sum, *sum + size)))
}

type Job<'a> = dyn Fn(usize) + Sync + 'a;

const CLOSED: usize = 1 << (usize::BITS - 1);

/// Admits helpers to a job until the leader closes it.
struct Gate {
    /// The number of helpers inside, and the `CLOSED` bit.
    state: AtomicUsize,
    /// Dangles once the gate is closed and empty.
    job: *const Job<'static>,
}

// SAFETY: the pointer stands for a shared reference to a `Sync` closure.
unsafe impl Send for Gate {}
// SAFETY: as above.
unsafe impl Sync for Gate {}

impl Gate {
    fn pass(&self, id: usize) {
        let enter = |state: usize| (state & CLOSED == 0).then_some(state + 1);
        if self.state.fetch_update(Acquire, Relaxed, enter).is_ok() {
            // SAFETY: the leader keeps the job alive while any helper is inside.
            unsafe { (*self.job)(id) };
            self.state.fetch_sub(1, Release);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::Barrier;
    use crate::{Runtime, Threads};

    #[test]
    fn map_keeps_the_order() {
        let runtime = Runtime::new(Threads::Exactly(5));
        let squares = runtime.team(1).unwrap().map(0..1000, |at, _| Ok(at * at)).unwrap();
        assert!(squares.into_iter().eq((0..1000).map(|at| at * at)));
    }

    #[test]
    fn an_error_releases_a_barrier() {
        let runtime = Runtime::new(Threads::Exactly(4));
        let team = runtime.team(1).unwrap();
        let barrier = Barrier::<0>::new(4);
        let outcome = team.run(|worker| match worker.id() {
            2 => Err(Error::Overflow),
            _ => barrier.exchange(worker, []).map(drop),
        });
        assert_eq!(outcome, Err(Error::Overflow));
    }

    #[test]
    fn a_panic_releases_a_barrier_and_reaches_the_caller() {
        let runtime = Runtime::new(Threads::Exactly(3));
        let team = runtime.team(1).unwrap();
        let barrier = Barrier::<0>::new(3);
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
            team.run(|worker| match worker.id() {
                1 => panic::resume_unwind(Box::new("on purpose")),
                _ => barrier.exchange(worker, []).map(drop),
            })
        }));
        assert_eq!(outcome.unwrap_err().downcast_ref(), Some(&"on purpose"));
        assert_eq!(team.map(0..3, |at, _| Ok(at)), Ok(vec![0, 1, 2]));
    }

    #[test]
    fn an_interrupt_stops_every_worker() {
        let runtime = Runtime::new(Threads::Exactly(3)).with_interrupt(&|| true);
        let outcome = runtime.team(1).unwrap().run(|worker| {
            loop {
                worker.tick(100)?;
            }
        });
        assert_eq!(outcome, Err(Error::Interrupted));
    }
}
