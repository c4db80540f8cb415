//! The crate's public paths and signatures, as released. A break fails to compile.

use relaxpq::dag::{self, DfsLabels};
use relaxpq::multiqueue::{self, Handle, Item, Kind, MultiQueue};
use relaxpq::sssp::{
    self, Detail, DistanceSlice, Distances, Method, Number, Query, Queue, Schedule, Solution,
    Stats, Strategy, Synchronization,
};
use relaxpq::{Error, Graph, Indices, OwnedGraph, Result, Runtime, Threads, Weights, reach};

/// The path 0 -> 1 -> 2.
fn path(runtime: &Runtime) -> Graph<'static> {
    let (indptr, indices) = (Indices::I32(&[0, 1, 2, 2]), Indices::I64(&[1, 2]));
    Graph::new(indptr, indices, Weights::I32(&[4, 5]), runtime).unwrap()
}

#[test]
fn constants_keep_their_types_and_never_shrink() {
    let limits: [(usize, usize); 5] = [
        (relaxpq::MAX_VERTICES, (1 << 31) - 1),
        (relaxpq::MAX_THREADS, 4096),
        (multiqueue::MAX_SUB_QUEUES, 1 << 16),
        (multiqueue::BATCH, 128),
        (reach::MAX_LABELS, 64),
    ];
    assert!(limits.iter().all(|(now, released)| now >= released));
    assert_eq!(sssp::UNREACHABLE, i64::MAX);
}

#[test]
fn runtimes_and_graphs() -> Result<()> {
    let never = || false;
    for threads in [Threads::default(), Threads::AtMost(2), Threads::Exactly(2)] {
        // Exhaustive, as a released program's match may be.
        let (Threads::Available | Threads::AtMost(_) | Threads::Exactly(_)) = threads;
        let runtime = Runtime::new(threads).with_interrupt(&never);
        let reverse: OwnedGraph = path(&runtime).reversed(&runtime)?;
        let (tails, heads) = (Indices::I32(&[1, 2]), Indices::I32(&[0, 1]));
        let (Indices::I32(_) | Indices::I64(_)) = tails;
        let weights = Weights::I32(&[4, 5]);
        let (Weights::Unit | Weights::I32(_) | Weights::I64(_) | Weights::F32(_) | Weights::F64(_)) =
            weights;
        assert_eq!(
            reverse.clone(),
            OwnedGraph::from_edges(tails, heads, weights, 3, true, &runtime)?
        );
        let view: Graph = reverse.view(&runtime)?;
        assert_eq!((view.num_vertices(), view.num_edges()), (3, 2));
    }
    relaxpq::stop_idle_threads();
    Ok(())
}

#[test]
fn errors() {
    let text = String::new;
    let errors = [
        Error::Invalid(text()),
        Error::OutOfRange(text()),
        Error::GraphChanged,
        Error::NegativeWeight,
        Error::NegativeCycle(vec![0u32]),
        Error::Cycle(vec![0u32]),
        Error::InexactFloat,
        Error::Overflow,
        Error::OutOfMemory(1usize),
        Error::Threads(text()),
        Error::Interrupted,
        Error::Format { line: 7u64, message: "cut short".into() },
    ];
    let last: Box<dyn std::error::Error + Send + Sync> = Box::new(errors[11].clone());
    assert_eq!(last.to_string(), "line 7: cut short");
}

#[test]
fn shortest_paths() -> Result<()> {
    let mut methods = vec![Method::Auto, Method::Dijkstra];
    for strategy in [Strategy::Shared, Strategy::Channels] {
        assert!(Strategy::NAMED.iter().any(|named| named.1 == strategy));
        methods.push(Method::DeltaStepping { delta: Some(1.0), strategy });
    }
    for queue in [Queue::LockFree, Queue::TryLock, Queue::DecreaseKey, Queue::SingleLock] {
        assert!(Queue::NAMED.iter().any(|named| named.1 == queue));
        methods.push(Method::MultiQueue { queue, k: 2, reserve: None });
    }
    use Synchronization::{Cas, CasDeferred, GraphMutex, VertexMutex, VertexSpinlock};
    for sync in [Cas, CasDeferred, VertexSpinlock, VertexMutex, GraphMutex] {
        assert!(Synchronization::NAMED.iter().any(|named| named.1 == sync));
        for schedule in [Schedule::Frontier, Schedule::Sweep] {
            assert!(Schedule::NAMED.iter().any(|named| named.1 == schedule));
            methods.push(Method::BellmanFord { sync, schedule });
        }
    }

    let runtime = Runtime::default();
    let graph = path(&runtime);
    let mut query = Query::new(&[0]);
    let limit = Number::Float(100.0);
    let (Number::Integer(_) | Number::Float(_)) = limit;
    (query.limit, query.integers) = (Some(limit), true);
    for method in methods {
        let Solution { distances, unlimited, stats, .. } =
            sssp::solve(&graph, &query, method, &runtime)?;
        let (Distances::Float(_) | Distances::Integer(_)) = distances;
        assert_eq!((&distances, unlimited), (&Distances::Integer(vec![0, 4, 9]), None));

        let Stats { method, threads, relaxations, scans, details, .. } = stats;
        let _: (&'static str, usize, u64, u64) = (method, threads, relaxations, scans);
        let details: Vec<(&'static str, Detail)> = details;
        for (_, detail) in details {
            assert!(matches!(detail, Detail::Count(_) | Detail::Distance(_) | Detail::Name(_)));
        }

        let slice = distances.as_slice();
        let (DistanceSlice::Float(_) | DistanceSlice::Integer(_)) = slice;
        let parents: Vec<i32> = sssp::predecessors(&graph, query.sources, slice, &runtime)?;
        assert_eq!(sssp::path_to(&parents, 2, &runtime)?, [0u32, 1, 2]);
    }
    Ok(())
}

#[test]
fn dags_and_reachability() -> Result<()> {
    let runtime = Runtime::default();
    let graph = path(&runtime);
    for method in [dag::Method::Auto, dag::Method::Sweeps, dag::Method::Sequential] {
        let DfsLabels { parent, preorder, postorder, subtree_size, inner, .. } =
            dag::dfs_labels(&graph, method, &runtime)?;
        let labels: [Vec<i32>; 5] = [parent, preorder, postorder, subtree_size, inner];
        assert_eq!(labels, [[-1, 0, 1], [0, 1, 2], [2, 1, 0], [3, 2, 1], [1, 1, 1]]);
    }
    assert_eq!(dag::topological_order(&graph, &runtime)?, [0u32, 1, 2]);
    assert_eq!(dag::strong_components(&graph, &runtime)?, [2u32, 1, 0]);
    assert_eq!(dag::descendants(&graph, &[1], &runtime)?, [2u32]);

    let mut options = reach::Options::default();
    assert_eq!((options.num_labels, options.filters, options.seed), (None, true, 0u64));
    options.num_labels = Some(3usize);
    let index = reach::Index::new(&graph, options, &runtime)?;
    assert_eq!(index.reaches(&[0, 2], &[2, 0], &runtime)?, [true, false]);
    Ok(())
}

#[test]
fn queues() -> Result<()> {
    let mut options = multiqueue::Options::new(1);
    let defaults = (options.threads, options.k, options.kind, options.reserve, options.seed);
    assert_eq!(defaults, (1usize, 4usize, Kind::default(), None::<usize>, 0u64));
    for kind in [Kind::LockFree, Kind::TryLock, Kind::SingleLock] {
        (options.kind, options.k) = (kind, 1);
        let queue = MultiQueue::new(options)?;
        let _: &(dyn Send + Sync) = &queue;
        let mut handle: Handle = queue.handle();
        let item = |priority: u64| Item { priority, value: 0u64 };
        handle.push(item(3))?;
        handle.push_many(&mut [item(2), item(1)])?;
        assert_eq!((queue.len(), handle.len()), (3, 3));
        assert_eq!(handle.pop()?, Some(item(1)));
        assert_eq!(handle.pop_batch(&mut [Item::default()])?, [item(2)]);
        assert!(!queue.is_empty() && !handle.is_empty());
    }
    Ok(())
}
