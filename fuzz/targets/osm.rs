//! Both readers of OpenStreetMap, and the cutting of what they find. Run it with `-O`: `osmpbf`
//! adds up deltas with no check, as a release build lets it.

#![no_main]

use relaxpq::maps::osm::{Bans, Keys, Streets, read_pbf, read_xml};

/// A frame with a blob that is not compressed, so that mutations reach the decoder.
fn frame(kind: &str, block: &[u8]) -> Vec<u8> {
    let three_bytes =
        |size: usize| [size as u8 | 0x80, (size >> 7) as u8 | 0x80, (size >> 14) as u8];
    let blob = [&[0x0A], &three_bytes(block.len())[..], block].concat();
    let header =
        [&[0x0A, kind.len() as u8], kind.as_bytes(), &[0x18], &three_bytes(blob.len())].concat();
    [&(header.len() as u32).to_be_bytes()[..], &header, &blob].concat()
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[mode, piece, ref content @ ..] = data else { return };
    let framed = [frame("OSMHeader", &[]), frame("OSMData", content)].concat();
    let read = if mode % 3 == 0 { read_xml } else { read_pbf };
    let keys = Keys::new(vec!["highway".into(), "restriction".into()], None);
    let file = if mode % 3 == 1 { &framed } else { content };
    relaxpq_fuzz::parse_both_ways(file, piece, |source, runtime| {
        let map = read(source, &keys, runtime)?;
        let [ways, barriers, restrictions] = map.rules()?;
        let directions: Vec<u8> = ways.iter().map(|&set| 3 - set as u8 % 3).collect();
        let streets = Streets::of(&map, &directions, &vec![true; barriers.len()], runtime)?;
        let meanings: Vec<u8> = restrictions.iter().map(|&set| 1 + set as u8 % 2).collect();
        let bans = Bans::of(&map, &streets, &meanings, runtime)?;
        Ok((streets.ids, streets.sources, streets.targets, bans.steps))
    });
});
