//! The arrays that a saved index hands over: queries may fail, but neither panic nor hang.

#![no_main]

type Arrays = (Vec<u8>, Vec<[u8; 16]>, [Vec<i8>; 2], u8);

libfuzzer_sys::fuzz_target!(|arrays: Arrays| {
    let (nodes, fields, edges, labels) = arrays;
    let nodes: Vec<u32> = nodes.into_iter().map(u32::from).collect();
    // Small numbers in each 32-bit field, so that searches get somewhere.
    let record = |fields: [u8; 16]| {
        std::array::from_fn(|at| u64::from(fields[2 * at]) | u64::from(fields[2 * at + 1]) << 32)
    };
    let mut records: Vec<[u64; 8]> = fields.into_iter().map(record).collect();
    records.iter_mut().for_each(|record| record[4] |= u64::from(u32::MAX) << 32);
    let [forward, backward] =
        edges.map(|edges| edges.into_iter().map(i32::from).collect::<Vec<_>>());
    let _ = relaxpq::reach::query_any_arrays(
        &nodes,
        &records,
        [&forward, &backward],
        usize::from(labels % 4),
    );
});
