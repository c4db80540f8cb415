//! Turns the failure of a small allocation, which would abort the process, into a `MemoryError`.
//!
//! Large allocations are fallible, but they can leave too little for the next box or buffer. So some
//! untouched memory is held back. It is given up when a small allocation fails, and running kernels
//! then stop at their next tick.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicPtr, Ordering::SeqCst};

use crate::runtime::MEMORY_IS_LOW;

type Reserve = [u8; 32 << 20];

const SMALL: usize = 1 << 20;

static BALLAST: AtomicPtr<u8> = AtomicPtr::new(null_mut());

#[global_allocator]
static ALLOCATOR: WithBallast = WithBallast;

struct WithBallast;

/// Holds memory back, unless that is done already or there is none.
pub(super) fn restore() {
    if BALLAST.load(SeqCst).is_null() {
        // SAFETY: the size is not zero.
        let new = unsafe { System.alloc(Layout::new::<Reserve>()) };
        free(BALLAST.swap(new, SeqCst));
        MEMORY_IS_LOW.fetch_and(new.is_null(), SeqCst);
    }
}

fn free(ballast: *mut u8) {
    if !ballast.is_null() {
        // SAFETY: `restore` allocated it with this layout, and the caller's swap took it out.
        unsafe { System.dealloc(ballast, Layout::new::<Reserve>()) };
    }
}

#[inline(always)]
fn retrying(size: usize, allocate: impl Fn() -> *mut u8) -> *mut u8 {
    let pointer = allocate();
    if pointer.is_null() && size <= SMALL { retry(&allocate) } else { pointer }
}

#[cold]
fn retry(allocate: &dyn Fn() -> *mut u8) -> *mut u8 {
    MEMORY_IS_LOW.store(true, SeqCst);
    free(BALLAST.swap(null_mut(), SeqCst));
    // Another thread may have taken the ballast, and not freed it yet.
    let after_a_pause = |_| {
        std::thread::sleep(std::time::Duration::from_millis(1));
        allocate()
    };
    (0..100).map(after_a_pause).find(|pointer| !pointer.is_null()).unwrap_or(null_mut())
}

// SAFETY: every call goes to `System` unchanged, and is repeated only if it failed and did nothing.
unsafe impl GlobalAlloc for WithBallast {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` needs.
        retrying(layout.size(), || unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        retrying(layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above; a failure leaves `pointer` valid.
        retrying(size, || unsafe { System.realloc(pointer, layout, size) })
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}
