//! Any format with an edge on each line: edge lists, CSV, DIMACS, Matrix Market and TNTP.

use super::blocks::{Source, check_count, parse_blocks, team_for};
use super::cursor::{Cursor, number_of, quoted};
use super::ids::{self, Ends, Ids, Interner};
use super::layout::{Declared, Layout, plain_line};
use super::record::Field;
use super::weights::{ParsedEdges, ParsedWeights};
use crate::distance::Number;
use crate::graph::check_vertex_count;
use crate::runtime::Team;
use crate::{Error, OwnedGraph, Result, Runtime};

/// A file's edges, in its order.
pub struct Table {
    blocks: Vec<ParsedEdges>,
    /// What the file calls the vertices.
    pub ids: Ids,
}

impl Table {
    /// If not `directed`, each edge gives both arcs.
    pub fn into_graph(self, directed: bool, runtime: &Runtime) -> Result<(OwnedGraph, Ids)> {
        let edges: usize = self.blocks.iter().map(|block| block.ends.len()).sum();
        let team = runtime.streaming_team(4 * edges + self.ids.count());
        Ok((ParsedEdges::build(self.blocks, self.ids.count(), directed, &team)?, self.ids))
    }

    /// The source and the target of each edge.
    pub fn into_pairs(self, runtime: &Runtime) -> Result<(Vec<[u32; 2]>, Ids)> {
        let pieces = self.blocks.into_iter().map(|block| block.ends).collect();
        Ok((runtime.solo().concatenate(pieces)?, self.ids))
    }
}

/// Reads the rest of a file.
pub fn read_table(source: &mut dyn Source, layout: &Layout, runtime: &Runtime) -> Result<Table> {
    check_vertex_count(layout.declared.map_or(0, |declared| declared.count))?;
    let (team, header_line) = (team_for(source, runtime), source.first_line() - 1);
    let quoting = layout.delimiter.map(|delimiter| {
        (delimiter, if layout.marks_may_be_ids { &[][..] } else { &layout.comments })
    });
    let blocks = parse_blocks(source, quoting, &team, |cursor| {
        let start = cursor.clone();
        match Block::parse(cursor, layout, None)? {
            Some(block) => Ok(block),
            None => {
                *cursor = start;
                Ok(Block::parse(cursor, layout, Some(Interner::default()))?.unwrap_or_default())
            }
        }
    })?;
    if let Some(count) = layout.count {
        check_count(&blocks, |block| block.lines, count, "edges", header_line)?;
    }
    let grouped =
        blocks.iter().find_map(|block| Some(block.first_line + block.value.grouping_point?));
    if let Some(line) = grouped.filter(|_| blocks.iter().any(|block| block.value.decimal_comma)) {
        let message = "other weights have decimal commas, so this point may group thousands".into();
        return Err(Error::Format { line, message });
    }
    let (ends, mut weights): (_, Vec<_>) =
        blocks.into_iter().map(|block| (block.value.ends, block.value.weights)).unzip();
    // With no edge at all, this still says whether there are weights.
    weights.push(ParsedWeights::with_capacity(0, layout.weight.is_some())?);
    let (ends, ids) = resolve(ends, layout, &team)?;
    let blocks = ends.into_iter().chain([Vec::new()]).zip(weights);
    Ok(Table { blocks: blocks.map(|(ends, weights)| ParsedEdges { ends, weights }).collect(), ids })
}

fn resolve(blocks: Vec<Ends>, layout: &Layout, team: &Team) -> Result<(Vec<Vec<[u32; 2]>>, Ids)> {
    match layout.declared {
        Some(Declared { first, count }) => {
            Ok((blocks.into_iter().map(|ends| ends.low).collect(), Ids::Range(first, count)))
        }
        None => ids::resolve(blocks, team),
    }
}

#[derive(Default)]
struct Block {
    ends: Ends,
    weights: ParsedWeights,
    lines: usize,
    decimal_comma: bool,
    /// The line of the first weight like `1.234`.
    grouping_point: Option<u64>,
}

impl Block {
    /// Without `names` to put them in, gives `None` at the first id that is not a plain integer.
    fn parse<'a>(
        cursor: &mut Cursor<'a>,
        layout: &Layout,
        mut names: Option<Interner<'a>>,
    ) -> Result<Option<Self>> {
        let lines = cursor.bytes_left() / 14;
        let weights = ParsedWeights::with_capacity(lines, layout.weight.is_some())?;
        let mut block = Self { ends: Ends::with_capacity(lines)?, weights, ..Self::default() };
        let (plain, mut fields) = (names.is_none() && layout.is_plain(), Vec::new());
        while cursor.bytes_left() > 0 {
            if plain {
                while let Some((ends, weight)) = plain_line(cursor, layout) {
                    block.push(ends, weight)?;
                    block.lines += 1;
                }
            }
            if layout.next_record(cursor, &mut fields)? {
                let mut end = |column: usize| layout.id(&fields[column], names.as_mut(), cursor);
                let (Some(tail), Some(head)) = (end(layout.source)?, end(layout.target)?) else {
                    return Ok(None);
                };
                block.push_record([tail, head], &fields, layout, cursor)?;
            }
            cursor.skip_line();
        }
        block.ends.names = names.map(Interner::finish);
        Ok(Some(block))
    }

    #[inline(always)]
    fn push(&mut self, ends: [i64; 2], weight: Number) -> Result<()> {
        self.ends.push(ends)?;
        self.weights.push(weight)
    }

    fn push_record(
        &mut self,
        [tail, head]: [i64; 2],
        fields: &[Field],
        layout: &Layout,
        cursor: &Cursor,
    ) -> Result<()> {
        let weight = match layout.weight {
            Some(column) => self.weight(fields[column].text.trim_ascii(), layout, cursor)?,
            None => Number::Integer(1),
        };
        self.lines += 1;
        self.push([tail, head], weight)?;
        let back = match layout
            .direction
            .map(|column| fields[column].text.to_ascii_lowercase())
            .as_deref()
        {
            Some(b"undirected" | b"mutual") => weight,
            Some(b"directed" | b"") => return Ok(()),
            Some(other) => {
                return Err(cursor
                    .error(format!("expected Directed or Undirected, found {}", quoted(other))));
            }
            None if layout.skew => weight
                .negated()
                .ok_or_else(|| cursor.error("this weight has no opposite".into()))?,
            None => return Ok(()),
        };
        if tail == head { Ok(()) } else { self.push([head, tail], back) }
    }

    fn weight(&mut self, text: &[u8], layout: &Layout, cursor: &Cursor) -> Result<Number> {
        let groups_thousands = |mark: u8| {
            let digits = text.strip_prefix(b"-").unwrap_or(text);
            (5..=7).contains(&digits.len()) && digits[digits.len() - 4] == mark && digits[0] != b'0'
        };
        let semicolons = layout.delimiter == Some(b';');
        if semicolons && groups_thousands(b'.') {
            self.grouping_point.get_or_insert(cursor.lines_passed());
        }
        let number = if !text.contains(&b',') {
            number_of(text)
        } else if !semicolons && groups_thousands(b',') {
            return Err(cursor.error(format!(
                "the comma in {} may mark decimals or thousands; save the file with decimal points",
                quoted(text)
            )));
        } else {
            self.decimal_comma = true;
            number_of(
                &text
                    .iter()
                    .map(|&byte| if byte == b',' { b'.' } else { byte })
                    .collect::<Vec<_>>(),
            )
        };
        number.ok_or_else(|| cursor.not_a_number("a weight", text))
    }
}
