//! Formats with a vertex on each line: `.gra` and METIS.
//!
//! Rows come in order, so blocks of heads are simply joined, and memory never doubles.

use super::blocks::{Parsed, Source, check_count, parse_blocks, team_for};
use super::weights::ParsedWeights;
use crate::graph::{OwnedIndices, OwnedWeights, check_vertex_count};
use crate::memory::{self, Grow};
use crate::runtime::Team;
use crate::{Error, OwnedGraph, Result, Runtime};

#[derive(Default)]
struct Block {
    rows: Vec<Row>,
    heads: Vec<i32>,
    weights: ParsedWeights,
}

#[derive(Clone, Copy)]
struct Row {
    /// In a `.gra` file, its vertex. In a METIS file, whether the line has anything on it.
    label: u32,
    degree: u32,
    line: u32,
}

impl Block {
    fn for_bytes(bytes: usize, weighted: bool) -> Result<Self> {
        let weights = ParsedWeights::with_capacity(0, weighted)?;
        Ok(Self { rows: Vec::new(), heads: memory::with_capacity(bytes / 6)?, weights })
    }
}

/// Each row, with its line in the file.
fn rows_of(blocks: &[Parsed<Block>]) -> impl Iterator<Item = (Row, u64)> {
    blocks.iter().flat_map(|block| {
        block.value.rows.iter().map(|&row| (row, block.first_line + u64::from(row.line)))
    })
}

fn join(
    blocks: Vec<Parsed<Block>>,
    mut degrees: Vec<i64>,
    weighted: bool,
    team: &Team,
) -> Result<OwnedGraph> {
    (1..degrees.len()).for_each(|at| degrees[at] += degrees[at - 1]);
    let (heads, weights) =
        blocks.into_iter().map(|block| (block.value.heads, block.value.weights)).unzip();
    let weights = if weighted { ParsedWeights::join(weights, team)? } else { OwnedWeights::Unit };
    Ok(OwnedGraph {
        indptr: OwnedIndices::narrowest(degrees, team)?,
        indices: team.concatenate(heads)?,
        weights,
    })
}

/// Reads the `vertex: head head #` lines that follow the count, in any order.
pub fn read_gra(source: &mut dyn Source, vertices: usize, runtime: &Runtime) -> Result<OwnedGraph> {
    check_vertex_count(vertices)?;
    let team = team_for(source, runtime);
    let header_line = source.first_line() - 1;
    let blocks = parse_blocks(source, None, &team, |cursor| {
        let mut block = Block::for_bytes(cursor.bytes_left(), false)?;
        while let Some(first) = cursor.next_record() {
            if matches!(first, b'#' | b'%') {
                cursor.skip_line();
                continue;
            }
            let label = cursor.vertex(0, vertices)?;
            let known = block.heads.len();
            if !cursor.take_after_blanks(b':') {
                return Err(cursor.unexpected("a colon after the vertex"));
            }
            while !cursor.take_after_blanks(b'#') {
                if cursor.at_line_end() {
                    return Err(cursor.unexpected("a vertex id or the closing #"));
                }
                block.heads.try_push(cursor.vertex(0, vertices)? as i32)?;
            }
            let degree = (block.heads.len() - known) as u32;
            let line = cursor.lines_passed() as u32;
            block.rows.try_push(Row { label, degree, line })?;
            cursor.end_line()?;
        }
        Ok(block)
    })?;
    check_count(&blocks, |block| block.rows.len(), vertices as u64, "vertices", header_line)?;
    let mut degrees = memory::zeroed(vertices + 1)?;
    let mut places = memory::zeroed::<u32>(vertices)?;
    for ((row, line), place) in rows_of(&blocks).zip(1..) {
        if std::mem::replace(&mut places[row.label as usize], place) != 0 {
            return Err(Error::Format {
                line,
                message: format!("vertex {} has a line already", row.label),
            });
        }
        degrees[place as usize] = row.degree.into();
    }
    let listed = join(blocks, degrees, false, &team)?;
    if places.is_sorted() {
        return Ok(listed);
    }
    let (mut indptr, mut indices) =
        (memory::zeroed(vertices + 1)?, memory::with_capacity(listed.indices.len())?);
    for (end, place) in indptr[1..].iter_mut().zip(places) {
        indices.extend_from_slice(&listed.indices[listed.indptr.view().span(place as usize - 1)?]);
        *end = indices.len() as i64;
    }
    Ok(OwnedGraph { indptr: OwnedIndices::narrowest(indptr, &team)?, indices, ..listed })
}

/// What a METIS header declares.
#[derive(Debug, Clone, Copy)]
pub struct Metis {
    /// The number of vertices.
    pub vertices: usize,
    /// The numbers that come before a vertex's neighbours: its size and weights.
    pub vertex_fields: usize,
    /// Whether a weight follows each neighbour.
    pub weighted: bool,
}

/// Reads the lines that follow the header. A blank one is a vertex without edges.
pub fn read_metis(source: &mut dyn Source, header: Metis, runtime: &Runtime) -> Result<OwnedGraph> {
    let Metis { vertices, vertex_fields, weighted } = header;
    check_vertex_count(vertices)?;
    let team = team_for(source, runtime);
    let header_line = source.first_line() - 1;
    let mut blocks = parse_blocks(source, None, &team, |cursor| {
        let mut block = Block::for_bytes(cursor.bytes_left(), weighted)?;
        while cursor.bytes_left() > 0 {
            if !cursor.take_after_blanks(b'%') {
                let filled = !cursor.at_line_end();
                let known = block.heads.len();
                for _ in 0..if filled { vertex_fields } else { 0 } {
                    cursor.number("a vertex weight")?;
                }
                while !cursor.skip_blanks().at_line_end() {
                    block.heads.try_push(cursor.vertex(1, vertices)? as i32)?;
                    if weighted {
                        block.weights.push(cursor.number("a weight")?)?;
                    }
                }
                let degree = (block.heads.len() - known) as u32;
                let line = cursor.lines_passed() as u32;
                block.rows.try_push(Row { label: filled.into(), degree, line })?;
            }
            cursor.skip_line();
        }
        Ok(block)
    })?;
    if let Some((_, line)) = rows_of(&blocks).skip(vertices).find(|(row, _)| row.label != 0) {
        let message = format!("the header on line {header_line} declares only {vertices} vertices");
        return Err(Error::Format { line, message });
    }
    let mut left = vertices;
    for block in &mut blocks {
        block.value.rows.truncate(left);
        left -= block.value.rows.len();
    }
    // The last line is lost with its line end if it is blank.
    check_count(
        &blocks,
        |block| block.rows.len(),
        (vertices - usize::from(left == 1)) as u64,
        "vertices",
        header_line,
    )?;
    let mut degrees = memory::zeroed(vertices + 1)?;
    degrees[1..]
        .iter_mut()
        .zip(rows_of(&blocks))
        .for_each(|(degree, (row, _))| *degree = row.degree.into());
    join(blocks, degrees, weighted, &team)
}
