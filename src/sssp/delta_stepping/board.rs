//! What the threads of a work-stealing search show each other.

use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};

use crossbeam_utils::CachePadded;

use crate::sync::{AtomicBool, AtomicU64, AtomicUsize, Mutex};

/// A piece is worth this many tickets.
const PIECE_STOCK: usize = 128;
/// The posts that one survey reads, besides the laggard's. Reading all would be threads² of
/// traffic.
const SURVEYED: usize = 4;

pub(crate) struct Board<Ticket, Piece> {
    /// One for each thread.
    pub posts: Vec<CachePadded<Post<Ticket, Piece>>>,
    /// Threads that hold work. A thief joins the count before it lets go of its victim's shelf, so
    /// zero means that the search is over.
    active: CachePadded<AtomicUsize>,
    /// The thread with the lowest level that any survey has seen lately. It is only a hint.
    laggard: CachePadded<AtomicUsize>,
    /// Edges that the threads have reported. Each reports once in many thousands.
    spent: CachePadded<AtomicU64>,
    /// Set, and never cleared, when the search has passed its budget.
    abandoned: CachePadded<AtomicBool>,
}

/// What some posts said a moment ago.
pub(crate) struct Survey {
    /// Of the thread that is furthest behind.
    pub lowest: Progress,
    /// The best stocked thread that is behind the one who asks.
    pub victim: Option<usize>,
}

/// While this changes, a thread still has its core.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Progress {
    pub level: f64,
    stock: usize,
}

impl<Ticket, Piece> Board<Ticket, Piece> {
    /// Thread 0, which has the sources, begins active.
    pub fn new(threads: usize) -> Self {
        Self {
            posts: (0..threads).map(|_| Post::new().into()).collect(),
            active: AtomicUsize::new(1).into(),
            laggard: AtomicUsize::new(0).into(),
            spent: AtomicU64::new(0).into(),
            abandoned: AtomicBool::new(false).into(),
        }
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

    pub fn has_idle_threads(&self) -> bool {
        self.active.load(Relaxed) < self.posts.len()
    }

    /// Adds to the edges scanned, and gives the team's total.
    pub fn spend(&self, edges: u64) -> u64 {
        self.spent.fetch_add(edges, Relaxed) + edges
    }

    pub fn abandon(&self) {
        self.abandoned.store(true, Relaxed);
    }

    pub fn is_abandoned(&self) -> bool {
        self.abandoned.load(Relaxed)
    }

    /// For `thread`, which is at `level`, and to which less than `least_stock` is not worth
    /// stealing. Each `turn` reads other posts, and so does each thread, so thieves spread over the
    /// victims.
    pub fn survey(&self, thread: usize, turn: usize, level: f64, least_stock: usize) -> Survey {
        let threads = self.posts.len();
        let hint = (threads > SURVEYED + 1).then(|| self.laggard.load(Relaxed));
        let turns = turn.wrapping_mul(SURVEYED)..;
        let others = turns.take(SURVEYED.min(threads - 1));
        let others = others.map(|turn| (thread + 1 + turn % (threads - 1)) % threads);
        let mut survey = Survey { lowest: Progress { level, stock: 0 }, victim: None };
        let mut laggard = thread;
        let mut to_beat = least_stock;
        for other in hint.into_iter().chain(others) {
            let theirs = self.posts[other].progress();
            if theirs.level < survey.lowest.level || Some(other) == hint && theirs.level == level {
                (survey.lowest, laggard) = (theirs, other);
            }
            if theirs.level < level && theirs.stock >= to_beat {
                (survey.victim, to_beat) = (Some(other), theirs.stock + 1);
            }
        }
        if hint.is_some_and(|hint| hint != laggard) {
            self.laggard.store(laggard, Relaxed);
        }
        survey
    }
}

/// One thread's notice to the others. `level` and `stock` are hints: no result depends on them.
pub(crate) struct Post<Ticket, Piece> {
    /// The bits of the distance at which its bucket starts; infinite when it has none. Only its
    /// owner writes it.
    level: AtomicU64,
    /// What the shelf held when its lock was last let go.
    stock: AtomicUsize,
    /// Only its owner fills it, and stays active until it is empty.
    pub shelf: CachePadded<Mutex<Shelf<Ticket, Piece>>>,
}

impl<Ticket, Piece> Post<Ticket, Piece> {
    fn new() -> Self {
        let shelf = Shelf { tickets: Vec::new(), next: 0, pieces: Vec::new(), delta: 0.0 };
        let level = AtomicU64::new(f64::INFINITY.to_bits());
        Self { level, stock: AtomicUsize::new(0), shelf: Mutex::new(shelf).into() }
    }

    pub fn progress(&self) -> Progress {
        Progress {
            level: f64::from_bits(self.level.load(Relaxed)),
            stock: self.stock.load(Relaxed),
        }
    }

    pub fn show_level(&self, level: f64) {
        self.level.store(level.to_bits(), Relaxed);
    }

    pub fn show_stock(&self, shelf: &Shelf<Ticket, Piece>) {
        self.stock.store(shelf.stock(), Relaxed);
    }
}

/// The part of a thread's round that nobody has begun.
pub(crate) struct Shelf<Ticket, Piece> {
    /// The owner takes from `next` on, and thieves from the end.
    pub tickets: Vec<Ticket>,
    pub next: usize,
    pub pieces: Vec<Piece>,
    /// The owner's, for a thief that has nothing to tune its own on.
    pub delta: f64,
}

impl<Ticket, Piece> Shelf<Ticket, Piece> {
    /// In tickets.
    pub fn stock(&self) -> usize {
        self.tickets.len() - self.next + PIECE_STOCK * self.pieces.len()
    }
}
