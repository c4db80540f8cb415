//! The parsers of `.gra`, METIS and coordinates.

#![no_main]

use relaxpq::parse::{Metis, read_coordinates, read_gra, read_metis};
use relaxpq_fuzz::parse_both_ways;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [piece, shape, text @ ..] = data else { return };
    let vertices = usize::from(shape % 8);
    let vertex_fields = usize::from(shape / 8 % 3);
    let header = Metis { vertices, vertex_fields, weighted: *shape >= 128 };
    parse_both_ways(text, *piece, |source, runtime| read_gra(source, vertices, runtime));
    parse_both_ways(text, *piece, |source, runtime| read_metis(source, header, runtime));
    parse_both_ways(text, *piece, |source, runtime| read_coordinates(source, vertices, runtime));
});
