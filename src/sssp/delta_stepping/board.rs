//! What the threads of a work-stealing search show each other.

use std::sync::Mutex;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};

use crossbeam_utils::CachePadded;

use crate::search::{BATCH, Piece, Ticket};

pub(super) struct Board {
    /// One for each thread.
    pub posts: Vec<CachePadded<Post>>,
    /// Threads that hold work. A thief joins the count before it lets go of its victim's shelf, so
    /// zero means that the search is over.
    active: CachePadded<AtomicUsize>,
    /// Set, and never cleared, by a thread that has passed its budget.
    abandoned: CachePadded<AtomicBool>,
}

/// What the posts said a moment ago.
pub(super) struct Survey<'a> {
    pub lowest_level: f64,
    /// The best stocked thread that is behind the one who asks.
    pub victim: Option<&'a Post>,
}

impl Board {
    /// Thread 0, which has the sources, begins active.
    pub fn new(threads: usize) -> Self {
        let posts = (0..threads).map(|_| CachePadded::default()).collect();
        Self { posts, active: AtomicUsize::new(1).into(), abandoned: CachePadded::default() }
    }

    pub fn join(&self) {
        self.active.fetch_add(1, AcqRel);
    }

    pub fn leave(&self) {
        self.active.fetch_sub(1, AcqRel);
    }

    pub fn is_finished(&self) -> bool {
        self.active.load(Acquire) == 0
    }

    pub fn abandon(&self) {
        self.abandoned.store(true, Relaxed);
    }

    pub fn is_abandoned(&self) -> bool {
        self.abandoned.load(Relaxed)
    }

    /// For a thread at `level`, to which less than `least_stock` is not worth stealing.
    pub fn survey(&self, level: f64, least_stock: usize) -> Survey<'_> {
        let (mut survey, mut to_beat) = (Survey { lowest_level: level, victim: None }, least_stock);
        for post in &self.posts {
            let (theirs, stock) = (post.level(), post.stock.load(Relaxed));
            survey.lowest_level = survey.lowest_level.min(theirs);
            if theirs < level && stock >= to_beat {
                survey.victim = Some(post);
                to_beat = stock + 1;
            }
        }
        survey
    }
}

/// One thread's notice to the others. `level` and `stock` are hints: no result depends on them.
pub(super) struct Post {
    /// The bits of the distance at which its bucket starts; infinite when it has none. Only its
    /// owner writes it.
    level: AtomicU64,
    /// What the shelf held when its lock was last let go.
    stock: AtomicUsize,
    /// Only its owner fills it, and stays active until it is empty.
    pub shelf: CachePadded<Mutex<Shelf>>,
}

impl Default for Post {
    fn default() -> Self {
        Self { level: f64::INFINITY.to_bits().into(), stock: 0.into(), shelf: Default::default() }
    }
}

impl Post {
    pub fn level(&self) -> f64 {
        f64::from_bits(self.level.load(Relaxed))
    }

    pub fn show_level(&self, level: f64) {
        self.level.store(level.to_bits(), Relaxed);
    }

    pub fn show_stock(&self, shelf: &Shelf) {
        self.stock.store(shelf.stock(), Relaxed);
    }
}

/// The part of a thread's round that nobody has begun.
#[derive(Default)]
pub(super) struct Shelf {
    /// The owner takes from `next` on, and thieves from the end.
    pub tickets: Vec<Ticket>,
    pub next: usize,
    pub pieces: Vec<Piece>,
}

impl Shelf {
    /// In tickets, of which a piece is worth a batch.
    pub fn stock(&self) -> usize {
        self.tickets.len() - self.next + BATCH * self.pieces.len()
    }
}
