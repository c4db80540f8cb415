//! The methods and their options.

use crate::search::Detail;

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

/// Defines a public enum of options, each with the name that Python and `Stats` use.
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

            pub(super) fn detail(self) -> Detail {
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
