//! The arrays that a `.rpq` file hands over: refused, or else solved alike by every method.

#![no_main]

use relaxpq::sssp::{self, Method, Query, Schedule, Synchronization};
use relaxpq::{Graph, Indices, Runtime, Threads, Weights, dag, reach};

libfuzzer_sys::fuzz_target!(|arrays: (Vec<i8>, Vec<(i8, i8, u8)>)| {
    let (offsets, edges) = arrays;
    let indptr: Vec<i32> = [0]
        .into_iter()
        .chain(offsets.into_iter().map(i32::from))
        .chain([edges.len() as i32])
        .collect();
    let indices: Vec<i64> = edges.iter().map(|edge| edge.0.into()).collect();
    let weights: Vec<i64> = edges.iter().map(|edge| i64::from(edge.1) << (edge.2 % 64)).collect();
    let runtime = &Runtime::new(Threads::Exactly(1));
    let graph =
        Graph::new(Indices::I32(&indptr), Indices::I64(&indices), Weights::I64(&weights), runtime);
    let Ok(graph) = &graph else { return };

    let mut query = Query::new(&[0]);
    query.integers = true;
    let solve = |method| sssp::solve(graph, &query, method, runtime).map(|found| found.distances);
    let sync = Synchronization::Cas;
    let schedule = Schedule::Frontier;
    assert_eq!(solve(Method::Auto), solve(Method::BellmanFord { sync, schedule }));
    let labels = |method| dag::dfs_labels(graph, method, runtime);
    assert_eq!(labels(dag::Method::Sweeps), labels(dag::Method::Sequential));

    let everyone: Vec<u32> = (0..graph.num_vertices() as u32).collect();
    let index = reach::Index::new(graph, reach::Options::default(), runtime).unwrap();
    let answers = index.reaches(&vec![0; everyone.len()], &everyone, runtime).unwrap();
    let reached = dag::descendants(graph, &[0], runtime).unwrap();
    assert!(everyone.iter().all(|at| answers[*at as usize] == (*at == 0 || reached.contains(at))));
});
