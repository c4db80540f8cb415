//! Freezes one thread at each step of its pushes and pops, while another drains the queue.

use std::cell::RefCell;
use std::sync::mpsc::channel;
use std::thread;
use std::time::Duration;

use super::{Item, Kind, MultiQueue, Options};

const HELD: u64 = 12;

thread_local! {
    static ON_STEP: RefCell<Option<Box<dyn FnMut()>>> = const { RefCell::new(None) };
}

pub(in crate::multiqueue) fn step() {
    ON_STEP.with_borrow_mut(|hook| hook.as_mut().map(|hook| hook()));
}

fn item(value: u64) -> Item {
    Item { priority: value * 7 % 5, value }
}

/// Whether the other thread got through all items; `None` if there are not that many steps.
fn drains_despite_a_freeze(
    kind: Kind,
    sticky: bool,
    at_step: usize,
    patience: Duration,
) -> Option<bool> {
    let queue = &MultiQueue::new(Options { kind, k: 1, ..Options::new(2) }).unwrap();
    (0..HELD).for_each(|value| queue.handle().push(item(value)).unwrap());
    let handle_for = move |thread| if sticky { queue.handle_for(thread) } else { queue.handle() };
    let drain = move || {
        let mut handle = handle_for(1);
        std::iter::from_fn(|| handle.pop().unwrap()).map(|item| item.value).collect::<Vec<_>>()
    };
    let (frozen, is_frozen) = channel();
    let (thaw, is_thawed) = channel::<()>();
    thread::scope(|scope| {
        let victim = scope.spawn(move || {
            let mut steps = 0..;
            ON_STEP.set(Some(Box::new(move || {
                if steps.next() == Some(at_step) {
                    frozen.send(()).unwrap();
                    is_thawed.recv().unwrap_err();
                }
            })));
            let mut handle = handle_for(0);
            for value in (HELD..2 * HELD).step_by(2) {
                handle.push_many(&mut [item(value), item(value + 1)]).unwrap();
            }
            let popped = handle.pop().unwrap();
            ON_STEP.set(None);
            popped.map(|item| item.value)
        });
        is_frozen.recv().ok()?;
        let (done, is_done) = channel();
        let other = scope.spawn(move || {
            handle_for(1).push_many(&mut [item(2 * HELD), item(2 * HELD + 1)]).unwrap();
            let drained = drain();
            done.send(()).unwrap();
            drained
        });
        let unhindered = is_done.recv_timeout(patience).is_ok();
        drop(thaw);
        let drained = other.join().unwrap();
        let popped = victim.join().unwrap();
        let late = drain();
        let mut all: Vec<_> = drained.iter().chain(&popped).chain(&late).copied().collect();
        all.sort_unstable();
        assert!(all.into_iter().eq(0..2 * HELD + 2), "an item was lost or popped twice");
        Some(unhindered && late.iter().all(|value| (HELD..2 * HELD).contains(value)))
    })
}

#[test]
fn a_frozen_thread_stops_nobody_when_lock_free() {
    for sticky in [false, true] {
        let freeze =
            |step| drains_despite_a_freeze(Kind::LockFree, sticky, step, Duration::from_secs(30));
        let outcomes: Vec<_> = (0..).map_while(freeze).collect();
        assert!(outcomes.len() > 40, "merges should be among the steps");
        assert!(!outcomes.contains(&false));
    }
}

#[test]
fn a_frozen_thread_hides_items_behind_a_try_lock() {
    let patience = Duration::from_millis(300);
    assert!(
        (0..)
            .map_while(|step| drains_despite_a_freeze(Kind::TryLock, false, step, patience))
            .any(|ok| !ok)
    );
}
