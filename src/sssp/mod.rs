//! Shortest paths from one source, or from the nearest of several.
//!
//! Every method lowers entries of one table until no edge can lower any. Adding a weight is
//! monotone even when it rounds, so that end state is unique: methods, thread counts and timing
//! cannot change a single bit of it.

mod acyclic;
mod bellman_ford;
mod buckets;
mod channels;
mod choice;
mod cycles;
mod dijkstra;
#[cfg(feature = "python")]
pub(crate) mod many;
mod metric;
mod negative;
mod policies;
mod predecessors;
mod radix_heap;
mod relaxed;
mod scan;
mod shared;
mod table;
mod tarjan;
pub(crate) mod trace;
mod tuner;

pub use choice::solve;
pub use predecessors::{path_to, predecessors};

/// The distance of an unreachable vertex in [`Distances::Integer`].
pub const UNREACHABLE: i64 = i64::MAX;

/// What to search for.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Query<'a> {
    /// Each distance is from the nearest of these.
    pub sources: &'a [u32],
    /// A distance above this counts as no path.
    pub limit: Option<Number>,
    /// Asks for [`Distances::Integer`], which needs integer weights.
    pub integers: bool,
    pub(crate) trace: Option<&'a trace::Trace>,
}

impl<'a> Query<'a> {
    /// Float distances from `sources`, with no limit.
    pub fn new(sources: &'a [u32]) -> Self {
        Self { sources, limit: None, integers: false, trace: None }
    }
}

/// A number that keeps integers exact.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Number {
    /// An integer.
    Integer(i64),
    /// A float.
    Float(f64),
}

impl Number {
    pub(crate) fn float(self) -> f64 {
        match self {
            Self::Integer(value) => value as f64,
            Self::Float(value) => value,
        }
    }

    pub(crate) fn negated(self) -> Option<Self> {
        match self {
            Self::Integer(value) => value.checked_neg().map(Self::Integer),
            Self::Float(value) => value.is_finite().then_some(Self::Float(-value)),
        }
    }

    fn float_at_most(self) -> f64 {
        match self {
            Self::Integer(value) if self.float() as i128 > value.into() => self.float().next_down(),
            _ => self.float(),
        }
    }

    fn floor(self) -> i64 {
        match self {
            Self::Integer(value) => value,
            Self::Float(value) => value.floor() as i64,
        }
    }
}

/// The algorithm to run.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Method {
    /// Whichever suits the graph, on as many threads as pay.
    Auto,
    /// Sequential Dijkstra.
    Dijkstra,
    /// Δ-stepping.
    DeltaStepping {
        /// The width of a bucket. `None` adapts it during the run.
        delta: Option<f64>,
        /// How threads cooperate.
        strategy: Strategy,
    },
    /// Parallel Dijkstra on a relaxed priority queue.
    MultiQueue {
        /// The kind of queue.
        queue: Queue,
        /// Sub-queues for each thread.
        k: usize,
        /// Items to make room for in each heap; 256 by default. [`Queue::LockFree`] refuses it.
        reserve: Option<usize>,
    },
    /// Parallel Bellman-Ford. Like [`Method::Auto`], it takes negative weights.
    BellmanFord {
        /// How an edge is relaxed.
        sync: Synchronization,
        /// Which vertices a round scans.
        schedule: Schedule,
    },
}

/// Defines a public enum of options, each with the name that Python and [`Stats`] use.
macro_rules! named_options {
    ($(#[$doc:meta])* $type:ident { $($(#[$variant_doc:meta])* $variant:ident = $name:literal,)* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $type {
            $($(#[$variant_doc])* $variant,)*
        }

        impl $type {
            /// Every option, with its name.
            pub const NAMED: &[(&str, Self)] = &[$(($name, Self::$variant)),*];

            fn detail(self) -> Detail {
                Detail::Name(Self::NAMED[self as usize].0)
            }
        }
    };
}

named_options! {
    /// The queue of [`Method::MultiQueue`]. All but one push a vertex again when it is lowered.
    Queue {
        /// Immutable snapshots, swapped atomically.
        LockFree = "lock-free",
        /// Heaps behind spin flags.
        TryLock = "try-lock",
        /// Such heaps, in which a vertex has at most one entry, which is lowered in place.
        DecreaseKey = "decrease-key",
        /// One exact heap behind a mutex.
        SingleLock = "single-lock",
    }
}

named_options! {
    /// How the threads of Δ-stepping cooperate.
    Strategy {
        /// Atomic distances and work stealing, with no barriers.
        Shared = "shared",
        /// Each vertex has an owner, and others send it requests.
        Channels = "channels",
    }
}

named_options! {
    /// What a thread of Bellman-Ford does to relax an edge.
    Synchronization {
        /// Compare-and-swap on the head's distance, until it holds or is no longer needed.
        Cas = "cas",
        /// One compare-and-swap; on failure the edge is put aside, and retried after the others.
        CasDeferred = "cas-deferred",
        /// One try at the head's lock; on failure the edge is put aside likewise.
        VertexSpinlock = "vertex-spinlock",
        /// It holds the head's mutex.
        VertexMutex = "vertex-mutex",
        /// It holds the one mutex of the whole graph.
        GraphMutex = "graph-mutex",
    }
}

named_options! {
    /// Which vertices a round of Bellman-Ford scans.
    Schedule {
        /// Those that the round before lowered, shared out as threads come free.
        Frontier = "frontier",
        /// All that are reached, in fixed and even shares.
        Sweep = "sweep",
    }
}

/// One distance for each vertex.
#[derive(Debug, Clone, PartialEq)]
pub enum Distances {
    /// Infinite where there is no path.
    Float(Vec<f64>),
    /// [`UNREACHABLE`] where there is no path.
    Integer(Vec<i64>),
}

/// Borrowed [`Distances`].
#[derive(Debug, Clone, Copy)]
pub enum DistanceSlice<'a> {
    /// Infinite where there is no path.
    Float(&'a [f64]),
    /// [`UNREACHABLE`] where there is no path.
    Integer(&'a [i64]),
}

impl Distances {
    /// Borrows the distances.
    pub fn as_slice(&self) -> DistanceSlice<'_> {
        match self {
            Self::Float(distances) => DistanceSlice::Float(distances),
            Self::Integer(distances) => DistanceSlice::Integer(distances),
        }
    }
}

/// What a search found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Solution {
    /// The answer.
    pub distances: Distances,
    /// With negative weights and a limit, the distances before it was applied: a shortest path may
    /// then lead through vertices beyond the limit.
    pub unlimited: Option<Distances>,
    /// How it was found.
    pub stats: Stats,
}

/// The work that a search did. Unlike distances, it varies between parallel runs.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Stats {
    /// The algorithm that ran.
    pub method: &'static str,
    /// The threads that it ran on.
    pub threads: usize,
    /// Edges examined.
    pub relaxations: u64,
    /// Vertices whose edges were examined, counting repeats.
    pub scans: u64,
    /// What the method adds, by name.
    pub details: Vec<(&'static str, Detail)>,
}

/// A value in [`Stats::details`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Detail {
    /// How many or how often.
    Count(u64),
    /// In the unit of the weights.
    Distance(f64),
    /// The variant that ran.
    Name(&'static str),
}

impl Stats {
    fn new(method: &'static str, threads: usize, work: scan::Work) -> Self {
        Self { method, threads, relaxations: work.edges, scans: work.scans, details: Vec::new() }
    }

    fn with(mut self, name: &'static str, detail: Detail) -> Self {
        self.details.push((name, detail));
        self
    }
}
