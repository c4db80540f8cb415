//! A distance index, and then the same with some words changed, as a damaged file could give them.
//! The first must agree with the plain search. Queries on the second may fail, but neither panic
//! nor hang.

#![no_main]

use relaxpq::hierarchy::{Arrays, Customized, Dissection, Hierarchy, Rows, Shape, Table};
use relaxpq::routing::{ExactSums, Pairs, Places, Router};
use relaxpq::{Indices, OwnedGraph, Result, Runtime, Threads, Weights};

const VERTICES: usize = 32;

/// Which array, where in it, and the new word.
type Change = (u8, u16, u8);

libfuzzer_sys::fuzz_target!(|input: (Vec<[u8; 3]>, Vec<Change>)| {
    let (edges, changes) = input;
    let runtime = &Runtime::new(Threads::Exactly(1));
    let [tails, heads, weights] = [0, 1, 2].map(|at| {
        edges.iter().map(|edge| i32::from(edge[at]) % VERTICES as i32).collect::<Vec<_>>()
    });
    let (tails, heads) = (Indices::I32(&tails), Indices::I32(&heads));
    let owned =
        OwnedGraph::from_edges(tails, heads, Weights::I32(&weights), VERTICES, true, runtime);
    let owned = owned.unwrap();
    let graph = &owned.view(runtime).unwrap();

    let mut dissection = Dissection::new(graph, runtime).unwrap();
    while dissection.step(runtime).unwrap() > 0.0 {}
    let shape = Shape::new(graph, &dissection.finish(runtime).unwrap(), runtime).unwrap();
    let Customized::Narrow(mut arrays) = shape.customize(graph, runtime).unwrap() else {
        panic!("small weights fit 32 bits");
    };
    let everyone: Vec<u32> = (0..VERTICES as u32).collect();
    let mut found = [0i64; VERTICES * VERTICES];
    let mut right = [0; VERTICES * VERTICES];
    arrays.view().rows(Rows::whole(&everyone), &mut found, runtime).unwrap();
    Router::new(graph).unwrap().distance_matrix(&everyone, None, &mut right, runtime).unwrap();
    assert_eq!(found, right);

    changes.into_iter().for_each(|change| apply(change, &mut arrays));
    if arrays.view().validate(edges.len(), runtime).is_ok() {
        ask_everything(arrays.view(), &everyone, edges.len(), runtime);
    }
});

fn apply((array, at, word): Change, arrays: &mut Arrays<u32>) {
    fn set<T: From<u8>>(items: &mut [T], at: u16, word: u8) {
        items[usize::from(at) % items.len()] = word.into();
    }
    match array % 6 {
        0 => set(&mut arrays.ranks, at, word),
        1 => set(&mut arrays.depths, at, word),
        2 => set(bytemuck::cast_slice_mut::<_, u32>(&mut arrays.nodes), at, word),
        3 => set(&mut arrays.edge_depths, at, word),
        4 => set(&mut arrays.lengths, at, word),
        _ => set(arrays.parts.as_flattened_mut(), at, word),
    }
}

fn ask_everything(hierarchy: Hierarchy<u32>, everyone: &[u32], arcs: usize, runtime: &Runtime) {
    let pairs = Pairs { sources: &[3, 20], ends: &[VERTICES / 2, VERTICES], targets: everyone };
    let mut distances = [0.0; VERTICES * VERTICES];
    let mut sums = [0.0; VERTICES * VERTICES];
    let _ = hierarchy.rows(Rows::whole(everyone), &mut distances, runtime);
    let _ = hierarchy.paths::<f64>(pairs, None, runtime);
    let mut loads = vec![0; 2 * (arcs + 1)];
    let _ = hierarchy.load(pairs, &[1.0; VERTICES], ExactSums::new(&mut loads), None, runtime);
    for for_all in [false, true] {
        let places = Places { vertices: &[1, 30], positions: &[0, 1] };
        let _ = hierarchy.nearest::<f64>(everyone, places, (2, for_all), None, runtime);
    }
    let _: Result<()> = hierarchy.edge_sums(&vec![1.0; arcs], runtime).and_then(|values| {
        let values = &[&values[..]];
        let sums = &mut [&mut sums[..]];
        let sources = everyone;
        let targets = everyone;
        let distances = &mut distances[..];
        hierarchy.table(Table { sources, targets, limit: None, values, distances, sums }, runtime)
    });
}
