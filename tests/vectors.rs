//! The distance index and the searches in lanes, which hold the vector code, against plain searches.
//! These also run where there is no Python, as on an emulated processor.

use relaxpq::hierarchy::{Customized, Dissection, Hierarchy, Length, Rows, Shape};
use relaxpq::routing::{ExactSums, Pairs, Router, Scores};
use relaxpq::{Graph, Indices, OwnedGraph, Runtime, Weights};

const SIDE: i32 = 40;
const COUNT: usize = (SIDE * SIDE) as usize;

/// A grid that wraps round, with a step of `down` between its rows.
fn grid(down: i32, weights: Weights, runtime: &Runtime) -> OwnedGraph {
    let tails: Vec<i32> = (0..2 * SIDE * SIDE).map(|edge| edge / 2).collect();
    let head = |edge: i32| (edge / 2 + [1, down][edge as usize % 2]) % (SIDE * SIDE);
    let heads: Vec<i32> = (0..2 * SIDE * SIDE).map(head).collect();
    let (tails, heads) = (Indices::I32(&tails), Indices::I32(&heads));
    OwnedGraph::from_edges(tails, heads, weights, COUNT, false, runtime).unwrap()
}

/// One source at a time, so that no lanes are used.
fn plain_rows(graph: &Graph, sources: &[u32], runtime: &Runtime) -> Vec<f64> {
    let router = Router::new(graph).unwrap();
    let mut rows = vec![0.0; sources.len() * COUNT];
    for (source, row) in sources.chunks(1).zip(rows.chunks_mut(COUNT)) {
        router.distance_matrix(source, None, row, runtime).unwrap();
    }
    rows
}

fn assert_agrees<L: Length>(hierarchy: Hierarchy<L>, graph: &Graph, runtime: &Runtime) {
    let (sources, everyone): (Vec<u32>, Vec<u32>) =
        ((0..11).map(|at| 143 * at).collect(), (0..COUNT as u32).collect());
    let right = plain_rows(graph, &sources, runtime);
    let mut found = vec![0.0; right.len()];
    hierarchy.rows(Rows::whole(&sources), &mut found, runtime).unwrap();
    assert_eq!(found, right);
    let pairs = Pairs { sources: &sources[..1], ends: &[COUNT], targets: &everyone };
    found.fill(-1.0);
    hierarchy.pair_distances(pairs, &mut found[..COUNT], runtime).unwrap();
    assert_eq!(found[..COUNT], right[..COUNT]);
}

#[test]
fn an_index_in_each_type_of_length() {
    let runtime = &Runtime::default();
    let narrow: Vec<i64> = (0..2 * COUNT as i64).map(|edge| edge * 7919 % 100).collect();
    let wide: Vec<i64> = narrow.iter().map(|weight| weight << 33).collect();
    let floats: Vec<f64> = narrow.iter().map(|&weight| weight as f64 / 4.0).collect();
    for weights in [Weights::I64(&narrow), Weights::I64(&wide), Weights::F64(&floats)] {
        let owned = grid(SIDE, weights, runtime);
        let graph = &owned.view(runtime).unwrap();
        let order = Dissection::new(graph, runtime).unwrap().finish(runtime).unwrap();
        match Shape::new(graph, &order, runtime).unwrap().customize(graph, runtime).unwrap() {
            Customized::Narrow(arrays) => assert_agrees(arrays.view(), graph, runtime),
            Customized::Wide(arrays) => assert_agrees(arrays.view(), graph, runtime),
            Customized::Float(arrays) => assert_agrees(arrays.view(), graph, runtime),
        }
    }
}

#[test]
fn many_sources_by_hops() {
    let runtime = &Runtime::default();
    let sources = &(0..70).collect::<Vec<u32>>();
    let owned = grid(57, Weights::Unit, runtime);
    let graph = &owned.view(runtime).unwrap();
    let router = Router::new(graph).unwrap();
    let right = plain_rows(graph, sources, runtime);
    let mut found = vec![0.0; right.len()];
    router.distance_matrix(sources, None, &mut found, runtime).unwrap();
    assert_eq!(found, right);

    let totals: Vec<f64> = right.chunks(COUNT).map(|row| row.iter().sum()).collect();
    assert_eq!(router.closeness::<f64>(sources, &[], runtime).unwrap().total, totals);

    // A path of n edges passes n - 1 vertices.
    let mut words = vec![0; 2 * COUNT];
    let units = f64::from(1 << 30);
    let scores = Scores { sums: ExactSums::new(&mut words), of_arcs: false, units };
    router.betweenness(sources, &[], 0.0, scores, runtime).unwrap();
    let passes = totals.iter().sum::<f64>() - (sources.len() * (COUNT - 1)) as f64;
    assert!((words.iter().sum::<u64>() as f64 / units - passes).abs() < 1e-3);
}
