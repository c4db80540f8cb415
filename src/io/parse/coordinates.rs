//! The 9th DIMACS Challenge's coordinates (`.co`).

use super::blocks::{Source, check_count, parse_blocks, team_for};
use crate::graph::Coordinates;
use crate::memory::{self, Grow};
use crate::{Error, Result, Runtime};

/// Reads the `v id x y` lines that follow the header.
pub fn read_coordinates(
    source: &mut dyn Source,
    vertices: usize,
    runtime: &Runtime,
) -> Result<Coordinates> {
    let team = team_for(source, runtime);
    let header_line = source.first_line() - 1;
    let blocks = parse_blocks(source, None, &team, |cursor| {
        let mut places = Vec::new();
        while let Some(first) = cursor.next_record() {
            if b"cC#%".contains(&first) {
                cursor.skip_line();
                continue;
            }
            if !cursor.take(b'v') && !cursor.take(b'V') {
                return Err(cursor.unexpected("a line that starts with \"v\""));
            }
            let vertex = cursor.vertex(1, vertices)?;
            let place = [cursor.number("x")?.float(), cursor.number("y")?.float()];
            if place.iter().any(|value| value.is_infinite()) {
                return Err(cursor.error("a coordinate is infinite".into()));
            }
            places.try_push((vertex, cursor.lines_passed() as u32, place))?;
            cursor.end_line()?;
        }
        Ok(places)
    })?;
    check_count(&blocks, Vec::len, vertices as u64, "vertices", header_line)?;
    let mut coordinates = memory::zeroed(vertices)?;
    let mut seen = memory::zeroed(vertices)?;
    for block in blocks {
        for (vertex, line, place) in block.value {
            if std::mem::replace(&mut seen[vertex as usize], true) {
                let message = format!("vertex id {} has coordinates already", vertex + 1);
                return Err(Error::Format { line: block.first_line + u64::from(line), message });
            }
            coordinates[vertex as usize] = place;
        }
        team.leader().poll()?;
    }
    Ok(coordinates)
}
