//! The queue, as a Rust program uses it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::thread;

use relaxpq::multiqueue::{BATCH, Item, Kind, MultiQueue, Options};
use relaxpq::queue_trial::Trial;
use relaxpq::{Runtime, Threads};

const KINDS: [Kind; 3] = [Kind::LockFree, Kind::TryLock, Kind::SingleLock];

fn options(kind: Kind, threads: usize, k: usize) -> Options {
    let mut options = Options::new(threads);
    (options.kind, options.k) = (kind, k);
    options
}

fn scramble(number: u64) -> u64 {
    number.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

#[test]
fn one_sub_queue_is_exact() {
    for kind in KINDS {
        let queue = MultiQueue::new(options(kind, 1, 1)).unwrap();
        let mut handle = queue.handle();
        let mut oracle = BinaryHeap::new();
        for step in 0..3000 {
            // Ties, and the very greatest item, which an empty run must not be mistaken for.
            let item = |at| match scramble(step * 1000 + at) >> 54 {
                0..20 => Item { priority: u64::MAX, value: u64::MAX },
                priority => Item { priority, value: at % 3 },
            };
            let count =
                if step < 2000 { scramble(step) % [3, 200][step as usize / 50 % 2] } else { 0 };
            let mut items: Vec<_> = (0..count).map(item).collect();
            oracle.extend(items.iter().map(|item| Reverse(item.priority)));
            handle.push_many(&mut items).unwrap();
            let mut buffer = [Item::default(); BATCH];
            let wanted = if step < 2000 { step as usize % 40 } else { BATCH };
            for item in handle.pop_batch(&mut buffer[..wanted]).unwrap() {
                assert_eq!(oracle.pop(), Some(Reverse(item.priority)));
            }
            assert_eq!(queue.len(), oracle.len());
        }
        assert!(queue.is_empty());
    }
}

#[test]
fn every_item_comes_out_once_under_stress() {
    const EACH: u64 = 20_000;
    for (kind, threads, k) in KINDS.into_iter().flat_map(|kind| [(kind, 2, 1), (kind, 12, 2)]) {
        let queue = &MultiQueue::new(options(kind, threads as usize, k)).unwrap();
        let work = move |id: u64| {
            let mut handle = queue.handle();
            let mut popped = Vec::new();
            let mut next = id * EACH;
            let mut buffer = [Item::default(); 20];
            while next < (id + 1) * EACH {
                let end = (next + 1 + (scramble(next) >> 58)).min((id + 1) * EACH);
                let item = |value| Item { priority: scramble(value) >> 50, value };
                handle.push_many(&mut (next..end).map(item).collect::<Vec<_>>()).unwrap();
                popped.extend_from_slice(handle.pop_batch(&mut buffer).unwrap());
                next = end;
            }
            popped.extend(std::iter::from_fn(|| handle.pop().unwrap()));
            popped
        };
        let mut all: Vec<Item> = thread::scope(|scope| {
            let workers: Vec<_> = (0..threads).map(|id| scope.spawn(move || work(id))).collect();
            workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
        });
        assert!(all.iter().all(|item| item.priority == scramble(item.value) >> 50));
        all.sort_unstable_by_key(|item| item.value);
        assert!(all.iter().map(|item| item.value).eq(0..threads * EACH));
    }
}

#[test]
fn mean_rank_error_follows_walzer_and_williams() {
    let runtime = Runtime::new(Threads::Exactly(1));
    let mean = |kind, k| {
        let trial = Trial { options: options(kind, 1, k), held: 30_000, pops: 60_000, batch: 1 };
        trial.quality(&runtime).unwrap().mean
    };
    for (kind, k) in [(Kind::LockFree, 4), (Kind::LockFree, 32), (Kind::TryLock, 16)] {
        let q = k as f64;
        let expected = 5.0 * q / 6.0 - 1.0 + 1.0 / (6.0 * q);
        let found = mean(kind, k);
        assert!((found / expected - 1.0).abs() < 0.06, "{found} for {expected}");
    }
    assert_eq!(mean(Kind::SingleLock, 8), 0.0);
}
