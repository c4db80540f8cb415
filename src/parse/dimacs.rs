//! The bodies of the 9th DIMACS Challenge's files: arcs (`.gr`) and coordinates (`.co`).

use super::Source;
use super::blocks::{Parsed, parse_blocks};
use super::cursor::Cursor;
use super::weights::ParsedEdges;
use crate::generate::Coordinates;
use crate::graph::check_vertex_count;
use crate::memory::{self, Grow};
use crate::runtime::Team;
use crate::sssp::Number;
use crate::{Error, OwnedGraph, Result, Runtime};

/// What the header declares, and how the caller wants the arcs read.
#[derive(Debug, Clone, Copy)]
pub struct Layout {
    /// The number of vertices.
    pub vertices: usize,
    /// The number of `a` lines.
    pub arcs: u64,
    /// If false, each line gives both arcs.
    pub directed: bool,
    /// If false, weights are ignored.
    pub weighted: bool,
}

/// Reads the `a tail head weight` lines that follow the header.
pub fn read_arcs(source: &mut dyn Source, layout: Layout, runtime: &Runtime) -> Result<OwnedGraph> {
    let Layout { vertices, arcs, directed, weighted } = layout;
    check_vertex_count(vertices)?;
    let (team, header_line) = (team_for(arcs, runtime), source.first_line() - 1);
    let blocks = parse_blocks(source, &team, |cursor| {
        let mut edges = ParsedEdges::with_capacity(cursor.bytes_left() / 16, weighted)?;
        while next_record(cursor, b'a')? {
            let (tail, head) = (cursor.vertex(1, vertices)?, cursor.vertex(1, vertices)?);
            if weighted {
                edges.push(tail, head, cursor.number("a weight")?)?;
                cursor.end_line()?;
            } else {
                edges.push(tail, head, Number::Integer(1))?;
                cursor.skip_line();
            }
        }
        Ok(edges)
    })?;
    check_count(&blocks, ParsedEdges::len, arcs, "arcs", header_line)?;
    let mut blocks: Vec<_> = blocks.into_iter().map(|block| block.value).collect();
    blocks.push(ParsedEdges::with_capacity(0, weighted)?);
    ParsedEdges::build(blocks, vertices, directed, &team)
}

/// Reads the `v id x y` lines that follow the header.
pub fn read_coordinates(
    source: &mut dyn Source,
    vertices: usize,
    runtime: &Runtime,
) -> Result<Coordinates> {
    let (team, header_line) = (team_for(vertices as u64, runtime), source.first_line() - 1);
    let blocks = parse_blocks(source, &team, |cursor| {
        let mut places = Vec::new();
        while next_record(cursor, b'v')? {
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
    let (mut coordinates, mut seen) = (memory::zeroed(vertices)?, memory::zeroed(vertices)?);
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

fn team_for<'a>(lines: u64, runtime: &'a Runtime) -> Team<'a> {
    runtime.streaming_team((lines as usize).saturating_mul(4))
}

/// Passes comments and the `letter` that starts the next record. False at the end of the block.
#[inline(always)]
fn next_record(cursor: &mut Cursor, letter: u8) -> Result<bool> {
    while let Some(first) = cursor.next_record() {
        if cursor.take_letter(letter) {
            return Ok(true);
        }
        if !matches!(first, b'c' | b'C' | b'#' | b'%') {
            return Err(
                cursor.unexpected(&format!("a line that starts with \"{}\"", letter as char))
            );
        }
        cursor.skip_line();
    }
    Ok(false)
}

fn check_count<T>(
    blocks: &[Parsed<T>],
    len: impl Fn(&T) -> usize,
    declared: u64,
    what: &str,
    header_line: u64,
) -> Result<()> {
    let found: u64 = blocks.iter().map(|block| len(&block.value) as u64).sum();
    if found == declared {
        return Ok(());
    }
    let hint = if found < declared { "; is it cut short?" } else { "" };
    Err(Error::Format {
        line: blocks.last().map_or(header_line, |block| block.last_line),
        message: format!(
            "the file ends after {found} {what}, but the header on line {header_line} \
             declares {declared}{hint}"
        ),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Indices, Threads, Weights};

    impl Source for std::slice::Chunks<'_, u8> {
        fn read_into(&mut self, buffer: &mut Vec<u8>) -> Result<()> {
            buffer.try_extend(self.next().unwrap_or_default())
        }

        fn first_line(&self) -> u64 {
            2
        }
    }

    fn read(text: &str, piece: usize) -> Result<OwnedGraph> {
        let layout = Layout { vertices: 3, arcs: 3, directed: true, weighted: true };
        read_arcs(&mut text.as_bytes().chunks(piece), layout, &Runtime::new(Threads::Exactly(3)))
    }

    #[test]
    fn pieces_may_end_anywhere() {
        let (tails, heads) = (Indices::I32(&[2, 0, 0]), Indices::I32(&[0, 2, 1]));
        let weights = Weights::F64(&[7.0, 3e9, 0.5]);
        let expected = OwnedGraph::from_edges(tails, heads, weights, 3, true, &Runtime::default());
        for end in ["\n", "\r\n", "\r"] {
            let good = "a 3 1 7\n\nc note\n a\t1  3 3000000000 \na 1 2 0.5".replace('\n', end);
            let bad = good.replace("1 2", "1 4");
            for piece in 1..=good.len() {
                assert_eq!(read(&good, piece), expected);
                assert!(matches!(read(&bad, piece), Err(Error::Format { line: 6, .. })));
            }
        }
    }
}
