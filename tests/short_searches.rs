//! A short search costs what it visits. Memory that is allocated stands for that cost.

// The extension module has an allocator of its own.
#![cfg(not(feature = "python"))]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use relaxpq::routing::Router;
use relaxpq::sssp::Number;
use relaxpq::{Graph, Indices, Runtime, Threads, Weights, dag};

const VERTICES: usize = 1 << 21;

thread_local! {
    static ALLOCATED: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call goes to `System` unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATED.set(ALLOCATED.get() + layout.size());
        // SAFETY: as above.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

fn allocated_by(call: impl FnOnce()) -> usize {
    let before = ALLOCATED.get();
    call();
    ALLOCATED.get() - before
}

fn with_path(test: impl FnOnce(&Graph, &Runtime)) {
    let last = VERTICES as i32 - 1;
    let (indptr, heads): (Vec<_>, Vec<_>) =
        ((0..=last).chain([last]).collect(), (1..=last).collect());
    let runtime = Runtime::new(Threads::Exactly(1));
    test(
        &Graph::new(Indices::I32(&indptr), Indices::I32(&heads), Weights::Unit, &runtime).unwrap(),
        &runtime,
    );
}

#[test]
fn descendants_near_a_leaf() {
    with_path(|graph, runtime| {
        let near_the_end = VERTICES as u32 - 4;
        let search =
            || assert_eq!(dag::descendants(graph, &[near_the_end], runtime).unwrap().len(), 3);
        assert!(allocated_by(search) < 1000);
        assert_eq!(dag::descendants(graph, &[9], runtime).unwrap().len(), VERTICES - 10);
    });
}

#[test]
fn many_callers_at_once() {
    const CALLERS: usize = 5;
    with_path(|graph, _| {
        let router = Router::new(graph).unwrap().with_limit(Some(Number::Integer(3))).unwrap();
        let all_in_flight = Barrier::new(CALLERS);
        let search = || {
            // The check is first run 40 ms into a call. It holds this one until all are under way.
            let met = AtomicBool::new(false);
            let meet = || {
                if !met.swap(true, Relaxed) {
                    all_in_flight.wait();
                }
                false
            };
            let runtime = Runtime::new(Threads::Exactly(1)).with_interrupt(&meet);
            let mut most = 0;
            while !met.load(Relaxed) {
                let call =
                    || assert_eq!(router.within::<i64>(&[7, 9], &runtime).unwrap().counts, [4, 4]);
                most = allocated_by(call).max(most);
            }
            most
        };
        let most_allocated = || {
            std::thread::scope(|scope| {
                let callers = [(); CALLERS].map(|()| scope.spawn(search));
                callers.map(|caller| caller.join().unwrap()).into_iter().max().unwrap()
            })
        };
        assert!(most_allocated() > VERTICES, "the first searches make their memory");
        assert!(most_allocated() < VERTICES);
    });
}

#[test]
fn pairs_come_back_in_the_order_given() {
    with_path(|graph, runtime| {
        let router = Router::new(graph).unwrap().with_limit(Some(Number::Integer(20))).unwrap();
        let found = router.pair_distances::<f64>(&[5, 1, 5, 3], &[9, 2, 5, 0], runtime);
        assert_eq!(found.unwrap(), [4.0, 1.0, 0.0, f64::INFINITY]);
    });
}
