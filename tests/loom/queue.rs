//! The MultiQueue.

use std::sync::Arc;

use loom::thread;

use crate::multiqueue::{Activity, Item, Kind, MultiQueue, Options};

/// Runs `model` on each kind of queue, with one sub-queue and with two.
fn explore(model: fn(Arc<MultiQueue>)) {
    for kind in [Kind::LockFree, Kind::TryLock, Kind::SingleLock] {
        for k in [1, 2] {
            let mut builder = loom::model::Builder::new();
            // Loom explores every step of crossbeam-epoch too.
            builder.preemption_bound.get_or_insert(if kind == Kind::LockFree { 3 - k } else { 2 });
            builder.max_branches = 100_000;
            let options = Options { kind, k, ..Options::new(1) };
            builder.check(move || model(Arc::new(MultiQueue::new(options).unwrap())));
        }
    }
}

fn item(value: u64) -> Item {
    Item { priority: value * 3 % 4, value }
}

fn assert_each_once(mut values: Vec<u64>, count: u64) {
    values.sort_unstable();
    assert_eq!(values, (0..count).collect::<Vec<_>>());
}

#[test]
fn nothing_is_lost_or_popped_twice() {
    explore(|queue| {
        queue.handle().push_many(&mut [item(0), item(1)]).unwrap();
        // Each of these pushes closes a run, and so starts a merge that races the other's pop.
        let push_and_pop = |queue: &MultiQueue, first: u64| {
            let mut handle = queue.handle();
            handle.push_many(&mut [item(first), item(first + 1)]).unwrap();
            handle.pop().unwrap().expect("the queue is never empty").value
        };
        let shared = Arc::clone(&queue);
        let other = thread::spawn(move || push_and_pop(&shared, 2));
        let mut values = vec![push_and_pop(&queue, 4), other.join().unwrap()];
        assert_eq!(queue.len(), 4);
        let mut handle = queue.handle();
        values.extend(std::iter::from_fn(|| handle.pop().unwrap()).map(|item| item.value));
        assert_each_once(values, 6);
    });
}

#[test]
fn threads_stop_when_all_work_is_done_and_not_before() {
    explore(|queue| {
        let activity = Arc::new(Activity::new());
        let done = Arc::new(loom::sync::atomic::AtomicUsize::new(0));
        let relaxed = std::sync::atomic::Ordering::Relaxed;
        // Item 0 gives rise to item 1.
        let work = move |mut active: bool| {
            let mut handle = queue.handle();
            let mut buffer = [item(9)];
            let mut values = Vec::new();
            if active {
                handle.push(item(0)).unwrap();
            }
            let pause = || {
                thread::yield_now();
                Ok(())
            };
            while activity.next_batch(&mut active, &mut handle, &mut buffer, pause).unwrap() > 0 {
                values.push(buffer[0].value);
                if buffer[0].value == 0 {
                    handle.push(item(1)).unwrap();
                }
                done.fetch_add(1, relaxed);
            }
            assert_eq!(done.load(relaxed), 2, "a thread left early");
            values
        };
        let helper = work.clone();
        let other = thread::spawn(move || helper(false));
        assert_each_once([work(true), other.join().unwrap()].concat(), 2);
    });
}

#[test]
fn a_sticky_thread_frees_nothing_that_a_thief_still_reads() {
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound.get_or_insert(1);
    builder.max_branches = 100_000;
    builder.check(|| {
        let queue = Arc::new(MultiQueue::new(Options { k: 1, ..Options::new(2) }).unwrap());
        let shared = Arc::clone(&queue);
        let thief = thread::spawn(move || shared.handle_for(1).pop().unwrap());
        let mut handle = queue.handle_for(0);
        let mut buffer = [item(9); 8];
        for first in [0, 2, 4] {
            handle.push_many(&mut [item(first), item(first + 1)]).unwrap();
        }
        let mut values = Vec::new();
        while let popped @ [_, ..] = handle.pop_batch(&mut buffer).unwrap() {
            values.extend(popped.iter().map(|item| item.value));
        }
        values.extend(thief.join().unwrap().map(|item| item.value));
        assert_each_once(values, 6);
    });
}
