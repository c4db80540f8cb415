//! Any format with an edge on each line: edge lists, CSV, DIMACS, Matrix Market and TNTP.

mod columns;
mod edges;

use std::mem::take;

use columns::Cells;
pub use columns::{Column, ColumnNumbers};
pub use edges::LinkedGraph;
use edges::ParsedEdges;

use super::blocks::{Parsed, Source, check_count, parse_blocks, team_for};
use super::cursor::Cursor;
use super::dictionary::{self, Examples};
use super::ids::{self, Ends, Ids, Interner};
use super::integer_lines::IntegerLines;
use super::layout::{Declared, Layout, Place, Record, plain_line};
use super::notation::Marks;
use super::record::Field;
use super::weights::ParsedWeights;
use crate::distance::Number;
use crate::graph::{OwnedWeights, check_vertex_count};
use crate::memory::Grow;
use crate::runtime::Team;
use crate::{Error, Result, Runtime};

/// A file's edges, in its order.
pub struct Table {
    blocks: Vec<ParsedEdges>,
    /// What the file calls the vertices.
    pub ids: Ids,
    /// What else the lines hold.
    pub findings: Findings,
}

/// What a table has besides its ends and weights.
#[derive(Debug, Default, PartialEq)]
pub struct Findings {
    /// How many edges have a dict that lacks the weight, where others have it.
    pub lacking_weight: usize,
    /// Dicts that between them show every key.
    pub example_dicts: Vec<Vec<u8>>,
    /// Those that the layout asks for.
    pub columns: Vec<Column>,
    /// The line of each edge, if the layout asks for that.
    pub lines: Vec<u64>,
}

/// The edges of a table, with no graph made of them.
#[derive(Debug, PartialEq)]
pub struct Rows {
    /// The source and the target of each.
    pub ends: Vec<[u32; 2]>,
    pub(crate) weights: OwnedWeights,
    /// What the file calls the vertices.
    pub ids: Ids,
}

impl Table {
    /// The number of edges.
    pub fn count(&self) -> usize {
        self.blocks.iter().map(|block| block.ends.len()).sum()
    }

    /// If not `directed`, each edge gives both arcs.
    pub fn into_graph(self, directed: bool, runtime: &Runtime) -> Result<(LinkedGraph, Ids)> {
        let team = runtime.streaming_team(4 * self.count() + self.ids.count());
        Ok((ParsedEdges::build(self.blocks, self.ids.count(), directed, &team)?, self.ids))
    }

    /// Keeps the file's order.
    pub fn into_rows(self, runtime: &Runtime) -> Result<Rows> {
        let team = runtime.streaming_team(self.count());
        let (ends, weights): (_, Vec<_>) =
            self.blocks.into_iter().map(|block| (block.ends, block.weights)).unzip();
        let weights = ParsedWeights::join_if_any(weights, &team)?;
        Ok(Rows { ends: team.concatenate(ends)?, weights, ids: self.ids })
    }
}

/// Reads the rest of a file.
pub fn read_table(source: &mut dyn Source, layout: &Layout, runtime: &Runtime) -> Result<Table> {
    check_vertex_count(layout.declared.map_or(0, |declared| declared.count))?;
    let team = team_for(source, runtime);
    let header_line = source.first_line() - 1;
    let quoting = layout.delimiter.map(|delimiter| {
        (delimiter, if layout.marks_may_be_ids { &[][..] } else { &layout.comments })
    });
    let mut blocks = parse_blocks(source, quoting, &team, |cursor| {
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
    let mut marks = Marks::default();
    let mut marked = MarkedLines::default();
    let mut lines = 0;
    let mut lacking_weight = 0;
    for block in &blocks {
        marks.add(block.value.marks, block.first_line);
        marked.add(block.value.marked, block.first_line);
        lines += block.value.lines;
        lacking_weight += block.value.lacking_weight;
    }
    marks.check()?;
    let findings = findings_of(&mut blocks, layout, &team)?;
    let (ends, mut weights): (_, Vec<_>) =
        blocks.into_iter().map(|block| (block.value.ends, block.value.weights)).unzip();
    // With no edge at all, this still says whether there are weights.
    weights.push(ParsedWeights::with_capacity(0, layout.weight.is_some())?);
    if layout.dictionary.is_some() && lacking_weight == lines {
        weights.fill_with(ParsedWeights::default);
        lacking_weight = 0;
    }
    let (ends, ids) = resolve(ends, layout, &team)?;
    marked.check(layout, lines, &ids)?;
    let blocks = ends.into_iter().chain([Vec::new()]).zip(weights);
    let blocks = blocks.map(|(ends, weights)| ParsedEdges { ends, weights }).collect();
    Ok(Table { blocks, ids, findings: Findings { lacking_weight, ..findings } })
}

fn findings_of(blocks: &mut [Parsed<Block>], layout: &Layout, team: &Team) -> Result<Findings> {
    let mut findings = Findings::default();
    for at in 0..layout.columns.len() {
        let cells: Vec<_> =
            blocks.iter_mut().map(|block| take(&mut block.value.cells[at])).collect();
        findings.columns.push(Column::of(&cells, layout, team)?);
    }
    if layout.keeps_lines {
        findings.lines = team.concatenate(team.map(blocks.iter_mut(), |block, _| {
            let mut lines = take(&mut block.value.edge_lines);
            lines.iter_mut().for_each(|line| *line += block.first_line);
            Ok(lines)
        })?)?;
    }
    for block in blocks {
        findings.example_dicts.append(&mut block.value.examples.dicts);
    }
    Ok(findings)
}

/// After this many plain lines in a row, it is worth trying whether they are all integers.
const LINES_BETWEEN_BATCHES: usize = if cfg!(fuzzing) { 1 } else { 128 };

const COMMENT_OR_EDGE: &str =
    "this may be a comment or an edge: put a space after the mark, or quote the first field";

/// Lines like `#a,b`. They are judged by the whole file, so that their place makes no difference.
#[derive(Default, Clone, Copy)]
struct MarkedLines {
    first: Option<u64>,
    count: usize,
    /// Whether an id further along a line starts with a mark too.
    ids_have_marks: bool,
}

impl MarkedLines {
    fn add(&mut self, later: Self, first_line: u64) {
        self.first = self.first.or(later.first.map(|line| first_line + line));
        self.count += later.count;
        self.ids_have_marks |= later.ids_have_marks;
    }

    fn check(&self, layout: &Layout, edges: usize, ids: &Ids) -> Result<()> {
        let is_clear = if layout.marks_may_be_ids {
            self.ids_have_marks || self.count == edges || layout.source == layout.target
        } else {
            !matches!(ids, Ids::Text(..))
        };
        match self.first {
            Some(line) if !is_clear => Err(Error::Format { line, message: COMMENT_OR_EDGE.into() }),
            _ => Ok(()),
        }
    }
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
    lacking_weight: usize,
    marks: Marks,
    marked: MarkedLines,
    /// For each further column.
    cells: Vec<Cells>,
    edge_lines: Vec<u64>,
    examples: Examples,
}

impl Block {
    /// Without `names` to put them in, gives `None` at the first id that is not a plain integer.
    fn parse<'a>(
        cursor: &mut Cursor<'a>,
        layout: &Layout,
        mut names: Option<Interner<'a>>,
    ) -> Result<Option<Self>> {
        // Blank lines must not take room for an edge each.
        let lines = memchr::memchr_iter(b'\n', cursor.rest()).count().min(cursor.bytes_left() / 6);
        let weights = ParsedWeights::with_capacity(lines, layout.weight.is_some())?;
        let mut block = Self { ends: Ends::with_capacity(lines)?, weights, ..Self::default() };
        block.cells = vec![Cells::default(); layout.columns.len()];
        let plain = names.is_none() && layout.is_plain();
        let mut fields = Vec::new();
        let mut batch = None;
        while cursor.bytes_left() > 0 {
            if plain {
                block.push_plain_lines(cursor, layout, &mut batch)?;
            }
            let line = cursor.lines_passed();
            let record = layout.next_record(cursor, &mut fields)?;
            if record == Record::Marked {
                block.marked.first.get_or_insert(line);
                block.marked.count += 1;
            }
            if record == Record::Edge || record == Record::Marked && layout.marks_may_be_ids {
                block.marked.ids_have_marks |= [layout.source, layout.target]
                    .iter()
                    .any(|&column| column > 0 && layout.is_marked(&fields[column]));
                let mut end = |column: usize| layout.id(&fields[column], names.as_mut(), cursor);
                let (Some(tail), Some(head)) = (end(layout.source)?, end(layout.target)?) else {
                    return Ok(None);
                };
                if layout.keeps_lines {
                    block.edge_lines.try_push(line)?;
                }
                match block.push_record([tail, head], &fields, layout, cursor) {
                    Err(Error::Format { .. }) if record == Record::Marked => {
                        return Err(cursor.error(COMMENT_OR_EDGE.into()));
                    }
                    pushed => pushed?,
                }
            }
            cursor.skip_line();
        }
        block.ends.names = names.map(Interner::finish);
        Ok(Some(block))
    }

    /// On its own, so that the general case does not compete with it for registers.
    #[inline(never)]
    fn push_plain_lines(
        &mut self,
        cursor: &mut Cursor,
        layout: &Layout,
        batch: &mut Option<Box<IntegerLines>>,
    ) -> Result<()> {
        loop {
            let mut own = cursor.clone();
            for _ in 0..LINES_BETWEEN_BATCHES {
                let Some((ends, weight)) = plain_line(&mut own, layout, &mut self.marks) else {
                    *cursor = own;
                    return Ok(());
                };
                self.push(ends, weight)?;
                self.lines += 1;
            }
            *cursor = own;
            self.push_integer_lines(cursor, layout, batch.get_or_insert_with(IntegerLines::new))?;
        }
    }

    #[inline(never)]
    fn push_integer_lines(
        &mut self,
        cursor: &mut Cursor,
        layout: &Layout,
        batch: &mut IntegerLines,
    ) -> Result<()> {
        let mut has_more = true;
        while has_more {
            has_more = batch.read(cursor, layout);
            self.ends.extend(batch.ends())?;
            self.weights.extend(batch.weights())?;
            self.lines += batch.ends().len();
        }
        Ok(())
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
        let weight = self.weight(fields, layout, cursor)?;
        self.lines += 1;
        self.push([tail, head], weight)?;
        let field = |column: usize| fields.get(column).map(|field| &*field.text);
        for (place, cells) in layout.columns.iter().zip(&mut self.cells) {
            let text = match place {
                Place::Field(column) => field(*column),
                Place::Key(key) => match layout.dictionary.and_then(field) {
                    Some(dict) => dictionary::value(dict, key, cursor)?,
                    None => None,
                },
            };
            cells.push(text.unwrap_or_default(), cursor)?;
        }
        Ok(())
    }

    fn weight(&mut self, fields: &[Field], layout: &Layout, cursor: &Cursor) -> Result<Number> {
        let text = match layout.dictionary {
            Some(column) => {
                let text = fields.get(column).map_or(&b"{}"[..], |field| &field.text);
                let value = self.examples.value(text, &layout.weight_key, cursor)?;
                self.lacking_weight += usize::from(layout.weight.is_some() && value.is_none());
                value.filter(|_| layout.weight.is_some())
            }
            None => layout.weight.map(|column| fields[column].text.trim_ascii()),
        };
        match text {
            Some(text) => layout.notation.read(text, &mut self.marks, cursor),
            None => Ok(Number::Integer(1)),
        }
    }
}
